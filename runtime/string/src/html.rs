//! The methods of Annex B that wrap a string in an HTML tag.

use chad_core::{Args, JsResult, Member, StringBuilder, members};

use crate::receiver;

macro_rules! tag {
    ($tag:literal) => {
        Member::method(0, |args: &Args| wrap(args, $tag, ""))
    };
    ($tag:literal, $attribute:literal) => {
        Member::method(1, |args: &Args| wrap(args, $tag, $attribute))
    };
}

members! { StringPrototype:
    "anchor" => tag!("a", "name"),
    "big" => tag!("big"),
    "blink" => tag!("blink"),
    "bold" => tag!("b"),
    "fontcolor" => tag!("font", "color"),
    "fontsize" => tag!("font", "size"),
    "fixed" => tag!("tt"),
    "italics" => tag!("i"),
    "link" => tag!("a", "href"),
    "small" => tag!("small"),
    "strike" => tag!("strike"),
    "sub" => tag!("sub"),
    "sup" => tag!("sup"),
}

/// CreateHTML.
#[cold]
#[inline(never)]
fn wrap(args: &Args, tag: &str, attribute: &str) -> JsResult {
    let content = receiver(args)?;
    let mut output = StringBuilder::new();
    ["<", tag].iter().for_each(|part| output.push_str(part));
    if !attribute.is_empty() {
        [" ", attribute, "=\""].iter().for_each(|part| output.push_str(part));
        for unit in args.at(0).to_js_string()?.units().iter() {
            if unit == b'"'.into() { output.push_str("&quot;") } else { output.push_unit(unit) }
        }
        output.push_str("\"");
    }
    output.push_str(">");
    output.push_string(content);
    ["</", tag, ">"].iter().for_each(|part| output.push_str(part));
    Ok(output.finish()?.into())
}
