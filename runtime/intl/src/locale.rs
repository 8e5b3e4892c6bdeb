//! Language tags, and which of them are supported.

use chad_core::{Args, Array, JsResult, JsString, List, Member, Value, members, range_error, string, type_error};
use chad_string::{receiver, to_lower_case, to_upper_case};

members! { StringPrototype:
    "toLocaleLowerCase" => Member::method(0, |args: &Args| change_case(args, to_lower_case)),
    "toLocaleUpperCase" => Member::method(0, |args: &Args| change_case(args, to_upper_case)),
}

/// The languages that sort as English does.
const SORTED_ALIKE: [&str; 10] = ["en", "und", "de", "fr", "it", "pt", "nl", "id", "ms", "ca"];
/// The languages with rules of their own for upper and lower case.
const CASED_APART: [&str; 4] = ["az", "el", "lt", "tr"];

/// What a locale is wanted for.
#[derive(Clone, Copy)]
pub enum Service {
    Formatting,
    Sorting,
    Casing,
    Segmenting,
}

impl Service {
    fn supports(self, tag: JsString) -> bool {
        let language = tag.slice(0, tag.units().iter().take_while(|&unit| unit != b'-'.into()).count());
        match self {
            Self::Formatting => ["en", "en-US", "und"].iter().any(|known| tag.is(known)),
            // A longer tag than a language and a region may ask for another order.
            Self::Sorting => tag.len() <= language.len() + 4 && SORTED_ALIKE.iter().any(|known| language.is(known)),
            Self::Casing => !CASED_APART.iter().any(|known| language.is(known)),
            Self::Segmenting => true,
        }
    }

    /// The locale to use, of those that the argument lists.
    pub fn resolve(self, locales: Value) -> JsResult<JsString> {
        if locales.is_undefined() {
            return Ok(string!("en-US"));
        }
        // "default" names no language, and programs write it to get the default.
        match list(locales)?.iter().filter_map(|tag| tag.as_string()).find(|tag| !tag.is("default")) {
            Some(tag) if self.supports(tag) => Ok(tag),
            Some(tag) => Err(range_error!("The locale ", tag, " is not supported here: use en-US")),
            None => Ok(string!("en-US")),
        }
    }

    /// `supportedLocalesOf`.
    pub fn supported(self, args: &Args) -> JsResult {
        let tags = list(args.at(0))?;
        let supported = tags.iter().copied().filter(|tag| tag.as_string().is_some_and(|tag| self.supports(tag)));
        Ok(supported.collect::<List>().into_array().into())
    }
}

/// CanonicalizeLocaleList.
fn list(locales: Value) -> JsResult<List> {
    let mut tags = List::<Value>::new();
    let given = match locales.defined() {
        None => return Ok(tags),
        Some(tag) if tag.is_string() => *Array::from_slice(&[tag]),
        Some(locales) => locales.to_object()?,
    };
    for index in 0..given.length()? {
        if !given.has_property(index.into())? {
            continue;
        }
        let item = given.get_index(index)?;
        if !item.is_string() && !item.is_object() {
            return Err(type_error!("Language ID should be string or object."));
        }
        let tag =
            canonical(item.to_js_string()?).ok_or_else(|| range_error!("Incorrect locale information provided"))?;
        if !tags.iter().any(|known| known.as_string() == Some(tag)) {
            tags.push(tag.into());
        }
    }
    Ok(tags)
}

/// The tag with each part in its proper case. `None` if it is not well formed.
fn canonical(tag: JsString) -> Option<JsString> {
    let mut text = tag.units().iter().map(|unit| u8::try_from(unit).ok()).collect::<Option<Vec<u8>>>()?;
    let mut in_extension = false;
    for (index, part) in text.split_mut(|&byte| byte == b'-').enumerate() {
        part.make_ascii_lowercase();
        match (index, part.len()) {
            _ if !part.iter().all(u8::is_ascii_alphanumeric) => return None,
            (0, 2 | 3 | 5..=8) if part.iter().all(u8::is_ascii_alphabetic) => {}
            (0, _) | (_, 0 | 9..) => return None,
            (_, 1) => in_extension = true,
            (_, 2) if !in_extension => part.make_ascii_uppercase(),
            (1, 4) => part[0].make_ascii_uppercase(),
            _ => {}
        }
    }
    Some(JsString::from_latin1(&text))
}

pub fn canonical_locales(args: &Args) -> JsResult {
    Ok(list(args.at(0))?.into_array().into())
}

fn change_case(args: &Args, change: fn(JsString) -> JsResult<JsString>) -> JsResult {
    let string = receiver(args)?;
    Service::Casing.resolve(args.at(0))?;
    change(string).map(Value::from)
}
