//! The error for a structure that contains itself.

use chad_core::{JsString, Key, Object, Throw, Value, key, message, string, symbols, type_error};

/// `path` leads from the object that was met twice to the one whose `closing` key holds it again.
#[cold]
pub fn circular(path: &[(Key, Object)], closing: Key) -> Throw {
    let mut text = string!("Converting circular structure to JSON");
    for (index, &(key, object)) in path.iter().enumerate() {
        let step = match index {
            0 => string!("\n    --> starting at"),
            _ if index <= 2 || index == path.len() - 1 => {
                message(&["\n    |     ".into(), describe(key).into(), " ->".into()])
            }
            3 => {
                text = message(&[text.into(), "\n    |     ...".into()]);
                continue;
            }
            _ => continue,
        };
        let class = constructor_name(object).unwrap_or_else(|| string!("Object"));
        text = message(&[text.into(), step.into(), " object with constructor '".into(), class.into(), "'".into()]);
    }
    type_error!(text, "\n    --- ", describe(closing), " closes the circle")
}

fn describe(key: Key) -> JsString {
    match key.as_string() {
        Some(name) if name.is_empty() => string!("<anonymous>"),
        Some(name) => message(&["property '".into(), name.into(), "'".into()]),
        None => message(&["index ".into(), key.into()]),
    }
}

fn constructor_name(object: Object) -> Option<JsString> {
    let constructor = object.prototype()?.get_data(key!("constructor")).and_then(Value::as_function);
    let name =
        constructor.map(|function| function.initial_name()).filter(|name| !name.is_empty() && !name.is("Object"));
    name.or_else(|| object.get_data(symbols::toStringTag.key())?.as_string())
}
