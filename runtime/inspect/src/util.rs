//! The natives under `node:util`.

use chad_buffers::Buffer;
use chad_core::*;

use crate::inspect_function;
use crate::options::{DEFAULT_OPTIONS, defaults};

owner! { static UTIL: UtilBinding = Template::object(); }
members! { Optional: "utilBinding" => Member::builtin(&UTIL) }
members! { UtilBinding:
    "nativeInspect" => Member::lazy(inspect_function),
    "inspectDefaults" => Member::lazy(default_options),
    "internalKind" => Member::method(1, |args: &Args| Ok(args.at(0).as_object().map_or("", kind).into())),
    "boxedValue" => Member::method(1, |args: &Args| Ok(args.at(0).as_object().and_then(Object::wrapped).unwrap_or_default())),
    "namedKeys" => Member::method(1, named_keys),
}

fn default_options() -> Value {
    DEFAULT_OPTIONS.get_or_init(|| {
        let options = Object::new();
        defaults().into_iter().for_each(|(name, value)| options.init(name.into(), value));
        options.into()
    })
}

/// What an object is inside, whatever its prototype and tag say.
fn kind(object: Object) -> &'static str {
    match Value::from(object).as_function().map(Function::function_kind) {
        Some(FunctionKind::Async) => "AsyncFunction",
        Some(FunctionKind::Generator) => "GeneratorFunction",
        Some(FunctionKind::AsyncGenerator) => "AsyncGeneratorFunction",
        _ if object.is_error() => "Error",
        _ if object.downcast::<Buffer>().is_some_and(|buffer| buffer.borrow().is_shared()) => "SharedArrayBuffer",
        _ => object.class_name().unwrap_or_else(|| crate::names::internal_name(object)),
    }
}

/// The enumerable keys that are no indices, without a visit to each element.
fn named_keys(args: &Args) -> JsResult {
    let object = args.at(0).to_object()?;
    let mut keys = List::new();
    for &key in object.named_keys().iter() {
        if object.has_enumerable(key)? {
            keys.push(key.to_value());
        }
    }
    Ok(keys.into_array().into())
}
