//! `TextEncoder` and `TextDecoder`: <https://encoding.spec.whatwg.org/#api>, with Node's errors.

mod decoder;
mod encoder;
mod encodings;

use chad_core::{Args, Host, JsResult, Payload, type_error};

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
