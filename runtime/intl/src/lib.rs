//! `Intl` and the methods that take a locale: <https://tc39.es/ecma402/>. Only American English is built in.
//!
//! Any other locale is a `RangeError` wherever it would change the result, as is an option that is not supported.

mod collation;
mod date;
mod locale;
mod normalization;
mod number;
mod options;
mod parts;
mod segmenter;

use chad_core::{
    Args, Function, Host, JsResult, JsString, Member, Payload, StaticKey, Template, Value, members, owner,
};

owner! {
    static INTL: Intl = Template::object();
}

members! { Global: "Intl" => Member::builtin(&INTL) }

members! { Intl:
    "getCanonicalLocales" => Member::method(1, locale::canonical_locales),
    [toStringTag] => Member::tag("Intl"),
}

/// The function that a getter such as `format` gives: made once, and with the object as its one capture.
fn bound<T: Payload>(host: Host<T>, length: u8, body: impl chad_core::Native) -> JsResult {
    static BOUND: StaticKey = StaticKey::private("bound");
    Ok(host.get_own_data(BOUND.key()).unwrap_or_else(|| {
        let function = Value::from(Function::new(JsString::empty(), length, &[host.into()], body));
        host.init(BOUND.key(), function);
        function
    }))
}

/// The capture of a [`bound`] function.
fn captured<T: Payload>(args: &Args) -> JsResult<Host<T>> {
    args.capture(0).downcast().ok_or_else(|| chad_core::incompatible_receiver("Intl", args.capture(0)))
}
