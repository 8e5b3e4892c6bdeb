//! The methods that turn an array into text.

use chad_core::{
    Args, Array, Dense, JsResult, JsString, Object, SharedFunction, StaticRoot, StringBuilder, Value, get, string,
    type_error,
};

/// `Array.prototype.toString`, which typed arrays share.
pub static TO_STRING: SharedFunction = SharedFunction::new("toString", 0, to_string);

/// The objects that are being joined further up the stack.
static IN_PROGRESS: StaticRoot = StaticRoot::new();

fn in_progress() -> Option<Dense> {
    IN_PROGRESS.get().as_array()?.dense()
}

/// Runs a conversion during which the object, if it is met again, joins to nothing. All engines end cycles so.
fn guarded(object: Object, convert: impl FnOnce() -> JsResult<JsString>) -> JsResult<JsString> {
    let stack = in_progress().unwrap_or_else(|| Dense::with_capacity(4));
    IN_PROGRESS.set(stack.array().into());
    stack.push(object.into());
    let text = convert();
    stack.pop();
    text
}

/// Joins the first `length` elements. `convert` gives the text of each that is not nullish, in place of ToString.
pub fn join_elements(
    object: Object,
    length: u64,
    separator: JsString,
    convert: Option<&dyn Fn(Value) -> JsResult<JsString>>,
) -> JsResult<JsString> {
    if length == 0 || in_progress().is_some_and(|stack| stack.with_values(|all| all.contains(&object.into()))) {
        return Ok(JsString::empty());
    }
    if length > u32::MAX.into() {
        return Err(type_error!("Invalid array length"));
    }
    let separator = separator.units();
    let mut text = StringBuilder::new();
    for index in 0..length {
        if index > 0 {
            text.push_units(separator);
        }
        let element = object.get_index(index)?;
        match (convert, element.as_string(), element.as_number()) {
            (None, Some(string), _) => text.push_units(string.units()),
            (None, _, Some(number)) => text.push_number(number),
            _ if element.is_nullish() => {}
            (None, ..) => text.push_string(guarded(object, || element.to_js_string())?),
            (Some(convert), ..) => text.push_string(guarded(object, || convert(element))?),
        }
        text.check_length()?;
    }
    text.finish()
}

pub fn join(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    let length = object.length()?;
    let separator = args.at(0).defined().map_or_else(|| Ok(string!(",")), Value::to_js_string)?;
    if length == 1
        && let Some(only) = object.as_array().and_then(Array::dense).and_then(|dense| dense.get(0))
        && only.is_string()
    {
        return Ok(only);
    }
    join_elements(object, length, separator, None).map(Value::from)
}

/// `toLocaleString` of the first `length` elements, with the locales and options in `args`.
pub fn locale_string_of(object: Object, length: u64, args: &Args) -> JsResult {
    let convert =
        |element: Value| get!(element, "toLocaleString")?.call(element, &[args.at(0), args.at(1)])?.to_js_string();
    join_elements(object, length, string!(","), Some(&convert)).map(Value::from)
}

pub fn to_locale_string(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    locale_string_of(object, object.length()?, args)
}

fn to_string(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    match get!(object, "join")? {
        join if join.is_callable() => join.call(object.into(), &[]),
        _ => chad_objects::object_to_string(object.into()),
    }
}
