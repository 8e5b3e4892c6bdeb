//! `TextEncoder` and `TextDecoder`: <https://encoding.spec.whatwg.org/#api>, with Node's errors.

mod decoder;
mod encoder;
mod encodings;

use chad_core::{Args, Host, JsResult, Payload, Throw, Value, key, message, type_error};

fn require_new(args: &Args) -> JsResult<()> {
    if args.new_target.is_undefined() {
        return Err(type_error!("Class constructor ", args.callee.initial_name(), " cannot be invoked without 'new'"));
    }
    Ok(())
}

fn receiver<T: Payload>(args: &Args, class: &str) -> JsResult<Host<T>> {
    let refusal = || type_error!("Value of \"this\" must be of type ", class).with_code("ERR_INVALID_THIS");
    args.this.downcast().ok_or_else(refusal)
}

#[cold]
fn invalid_argument(name: &str, expected: &str, value: Value) -> Throw {
    let class = value.as_object().and_then(|object| object.get_data(key!("constructor"))?.as_function());
    let quote = if value.is_string() { "'" } else { "" };
    let received = match class {
        Some(class) => message(&["an instance of ".into(), class.initial_name().into()]),
        None if value.is_nullish() => value.describe(),
        None => {
            let kind = value.type_of();
            message(&["type ".into(), kind.into(), " (".into(), quote.into(), value.into(), quote.into(), ")".into()])
        }
    };
    type_error!("The \"", name, "\" argument must be ", expected, ". Received ", received)
        .with_code("ERR_INVALID_ARG_TYPE")
}
