//! `replace` and `replaceAll`, and the `$` patterns that regular expressions use too.

use chad_core::{Args, JsResult, JsString, Member, StringBuilder, Units, Value, get, members, symbols, type_error};

use crate::search::find;
use crate::{is_regexp, require_receiver};

members! { StringPrototype:
    "replace" => Member::method(2, |args: &Args| replace(args, false)),
    "replaceAll" => Member::method(2, |args: &Args| replace(args, true)),
}

/// The groups of a match, as a replacement refers to them.
pub trait Captures {
    /// Not counting the whole match.
    fn count(&self) -> usize;
    /// Zero is the whole match. A group that took no part adds nothing.
    fn write(&self, index: usize, output: &mut StringBuilder);
    fn has_names(&self) -> bool;
    fn write_named(&self, name: JsString, output: &mut StringBuilder) -> JsResult<()>;
}

/// A match with no groups.
impl Captures for JsString {
    fn count(&self) -> usize {
        0
    }

    fn write(&self, _index: usize, output: &mut StringBuilder) {
        output.push_string(*self);
    }

    fn has_names(&self) -> bool {
        false
    }

    fn write_named(&self, _name: JsString, _output: &mut StringBuilder) -> JsResult<()> {
        Ok(())
    }
}

/// A match, and where it lies in the text.
pub struct Found<'a> {
    pub text: Units<'a>,
    pub start: usize,
    pub end: usize,
    pub captures: &'a dyn Captures,
}

/// GetSubstitution.
pub fn substitute(template: JsString, found: &Found<'_>, output: &mut StringBuilder) -> JsResult<()> {
    let (units, text, captures) = (template.units(), found.text, found.captures);
    let byte = |index: usize| units.get(index).and_then(|unit| u8::try_from(unit).ok());
    let digit = |index: usize| byte(index).filter(u8::is_ascii_digit).map(|digit| usize::from(digit - b'0'));
    let mut done = 0;
    while let Some(dollar) = find(units, Units::Latin1(b"$"), done) {
        output.push_units(units.slice(done, dollar));
        done = dollar + 2;
        let two_digits = digit(dollar + 1).zip(digit(dollar + 2)).map(|(tens, ones)| tens * 10 + ones);
        let is_group = |index: &usize| (1..=captures.count()).contains(index);
        match byte(dollar + 1) {
            Some(b'$') => output.push_byte(b'$'),
            Some(b'&') => captures.write(0, output),
            Some(b'`') => output.push_units(text.slice(0, found.start)),
            Some(b'\'') => output.push_units(text.slice(found.end.min(text.len()), text.len())),
            Some(b'<')
                if captures.has_names()
                    && let Some(close) = find(units, Units::Latin1(b">"), done) =>
            {
                captures.write_named(template.slice(done, close), output)?;
                done = close + 1;
            }
            _ if let Some(index) = two_digits.filter(is_group) => {
                captures.write(index, output);
                done += 1;
            }
            _ if let Some(index) = digit(dollar + 1).filter(is_group) => captures.write(index, output),
            _ => {
                output.push_byte(b'$');
                done -= 1;
            }
        }
    }
    output.push_units(units.slice(done, units.len()));
    output.check_length()
}

/// Throws if the first argument is a regular expression without `g`.
pub fn require_global(args: &Args) -> JsResult<()> {
    if !is_regexp(args.at(0))? {
        return Ok(());
    }
    let (flags, method) = (get!(args.at(0), "flags")?, args.callee.initial_name());
    if flags.is_nullish() {
        return Err(match method.is("matchAll") {
            true => type_error!(
                "The .flags property of the argument to String.prototype.matchAll cannot be null or undefined"
            ),
            false => type_error!("String.prototype.", method, " called on null or undefined"),
        });
    }
    if !flags.to_js_string()?.units().iter().any(|unit| unit == b'g'.into()) {
        return Err(type_error!("String.prototype.", method, " called with a non-global RegExp argument"));
    }
    Ok(())
}

#[inline(never)]
fn replace(args: &Args, all: bool) -> JsResult {
    let (this, pattern, replacement) = (require_receiver(args)?, args.at(0), args.at(1));
    if !pattern.is_nullish() {
        if all {
            require_global(args)?;
        }
        if let Some(replacer) = get!(pattern, symbols::replace)?.as_method()? {
            return replacer.call(pattern, &[this, replacement]);
        }
    }
    let (string, needle) = (this.to_js_string()?, pattern.to_js_string()?);
    let template = if replacement.is_callable() { None } else { Some(replacement.to_js_string()?) };
    let text = string.units();
    let mut next = find(text, needle.units(), 0);
    if next.is_none() {
        return Ok(string.into());
    }
    let (mut output, mut done) = (StringBuilder::new(), 0);
    while let Some(start) = next {
        output.push_units(text.slice(done, start));
        done = start + needle.len();
        if let Some(template) = template {
            substitute(template, &Found { text, start, end: done, captures: &needle }, &mut output)?;
        } else {
            let result = replacement.call(Value::UNDEFINED, &[needle.into(), start.into(), string.into()])?;
            output.push_string(result.to_js_string()?);
        }
        let from = done.max(start + 1);
        next = if all && from <= text.len() { find(text, needle.units(), from) } else { None };
    }
    output.push_units(text.slice(done, text.len()));
    Ok(output.finish()?.into())
}
