//! The arguments of `console.log` as one string, with their format specifiers.

use chad_core::*;

use super::inspect;
use super::values::inspect_with;
use crate::output::Stream;

const PERCENT: u16 = b'%' as u16;

/// How values are shown, with `more` options that a specifier asks for.
pub trait Look: Copy {
    fn show(self, value: Value, more: &[(Key, Value)]) -> JsResult<JsString>;
    fn show_plain(self, value: Value, more: &[(Key, Value)]) -> JsResult<JsString>;
}

/// In colour if it is meant for a stream that has them.
impl Look for Option<Stream> {
    fn show(self, value: Value, more: &[(Key, Value)]) -> JsResult<JsString> {
        inspect(value, self, more)
    }

    fn show_plain(self, value: Value, more: &[(Key, Value)]) -> JsResult<JsString> {
        inspect(value, None, more)
    }
}

/// The options that a program gave, if any.
#[derive(Clone, Copy)]
struct Given(Value);

impl Given {
    fn with(self, more: &[(Key, Value)]) -> JsResult<Object> {
        let options = Object::new();
        options.copy_data_properties(self.0, &[])?;
        more.iter().try_for_each(|&(key, value)| options.define(key, value))?;
        Ok(options)
    }
}

impl Look for Given {
    fn show(self, value: Value, more: &[(Key, Value)]) -> JsResult<JsString> {
        inspect_with(value, self.with(more)?)
    }

    fn show_plain(self, value: Value, more: &[(Key, Value)]) -> JsResult<JsString> {
        let options = self.with(more)?;
        options.define(key!("colors"), Value::FALSE)?;
        inspect_with(value, options)
    }
}

members! { HostBinding:
    "formatValues" => Member::method(1, |args: &Args| format(args.rest(1), Given(args.at(0))).map(Value::from)),
}

/// As `util.format`.
pub fn format(values: &[Value], look: impl Look) -> JsResult<JsString> {
    let show = |value: Value| value.as_string().map_or_else(|| look.show(value, &[]), Ok);
    let Some((&first, mut rest)) = values.split_first() else { return Ok(JsString::empty()) };
    if rest.is_empty() {
        return show(first);
    }
    let mut result = StringBuilder::new();
    match first.as_string() {
        Some(template) => rest = fill_in(template, rest, look, &mut result)?,
        None => result.push_string(show(first)?),
    }
    for &value in rest {
        result.push_byte(b' ');
        result.push_string(show(value)?);
    }
    result.finish()
}

/// Gives back the values that no specifier took.
fn fill_in<'a>(
    template: JsString,
    mut values: &'a [Value],
    look: impl Look,
    result: &mut StringBuilder,
) -> JsResult<&'a [Value]> {
    let (units, mut copied, mut index) = (template.units(), 0, 0);
    while let Some(specifier) = units.get(index + 1) {
        if units.get(index) != Some(PERCENT) {
            index += 1;
            continue;
        }
        let replacement = match (u8::try_from(specifier), values) {
            (Ok(b'%'), _) => Some(string!("%")),
            (Ok(letter), [value, rest @ ..]) => convert(letter, *value, look)?.inspect(|_| values = rest),
            _ => None,
        };
        if let Some(replacement) = replacement {
            result.push_units(units.slice(copied, index));
            result.push_string(replacement);
            copied = index + 2;
        }
        index += 2;
    }
    result.push_units(units.slice(copied, units.len()));
    Ok(values)
}

/// `None` if the letter is no specifier.
#[inline(never)]
fn convert(letter: u8, value: Value, look: impl Look) -> JsResult<Option<JsString>> {
    let plain = |value: Value| look.show_plain(value, &[]);
    Ok(Some(match letter {
        b's' => match value.as_object() {
            Some(object) if !object.is_callable() && has_builtin_to_string(object)? => {
                look.show_plain(value, &[(key!("depth"), 0.into())])?
            }
            None if !value.is_string() => plain(value)?,
            _ => value.to_js_string()?,
        },
        b'd' | b'i' | b'f' if value.is_symbol() => string!("NaN"),
        b'd' | b'i' if value.is_bigint() => plain(value)?,
        b'd' => plain(value.to_number()?.into())?,
        b'i' => plain(chad_number::parse_int(value, Value::UNDEFINED)?)?,
        b'f' => plain(chad_number::parse_float(value)?)?,
        b'j' => to_json(value)?,
        b'O' => look.show(value, &[])?,
        b'o' => {
            let more = [(key!("showHidden"), Value::TRUE), (key!("showProxy"), Value::TRUE), (key!("depth"), 4.into())];
            look.show(value, &more)?
        }
        b'c' => JsString::empty(),
        _ => return Ok(None),
    }))
}

members! { Optional:
    "inspectAsJson" => Member::method(1, |args: &Args| chad_json::stringify(args.at(0), Value::UNDEFINED, Value::UNDEFINED)),
}

/// Objects need all of `JSON.stringify`, which is linked along with the formatting of objects.
fn to_json(value: Value) -> JsResult<JsString> {
    if let Some(stringify) = owners::OPTIONAL.find_member("inspectAsJson") {
        return stringify.call(Value::UNDEFINED, &[value]).map_or_else(excuse_cycle, Value::to_js_string);
    }
    match value.unpack() {
        Unpacked::String(text) => {
            let mut quoted = StringBuilder::new();
            chad_json::quote(text, &mut quoted);
            quoted.finish()
        }
        Unpacked::Number(number) if !number.is_finite() => Ok(string!("null")),
        Unpacked::Null | Unpacked::Boolean(_) | Unpacked::Number(_) => value.to_js_string(),
        Unpacked::Undefined | Unpacked::Symbol(_) | Unpacked::Object(_) => Ok(string!("undefined")),
        Unpacked::BigInt(_) => Err(type_error!("Do not know how to serialize a BigInt")),
    }
}

fn excuse_cycle(thrown: Throw) -> JsResult<JsString> {
    let error = thrown.catch();
    match error.as_object().and_then(|error| error.get_data(key!("message"))?.as_string()) {
        Some(text) if text.to_utf8().starts_with("Converting circular structure") => Ok(string!("[Circular]")),
        _ => Err(throw(error)),
    }
}

/// Whether the nearest `toString` or `Symbol.toPrimitive` is on the prototype of a built-in class, or there is none.
fn has_builtin_to_string(object: Object) -> JsResult<bool> {
    let mut next = Some(object);
    while let Some(holder) = next {
        for key in [key!("toString"), symbols::toPrimitive.key()] {
            if holder.has_own_property(key)? && object.get(key)?.is_callable() {
                let class = holder.get_own_data(key!("constructor")).and_then(Value::as_function);
                let is_builtin = class.is_some_and(|class| class.function_kind() == FunctionKind::NativeConstructor);
                return Ok(is_builtin && holder != object);
            }
        }
        next = holder.prototype();
    }
    Ok(true)
}
