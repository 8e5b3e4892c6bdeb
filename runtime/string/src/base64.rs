//! `atob` and `btoa`: <https://html.spec.whatwg.org/multipage/webappapis.html#atob>.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use chad_core::owners::{ERROR_PROTOTYPE, GLOBAL, TYPE_ERROR_PROTOTYPE};
use chad_core::{Args, Attributes, JsResult, JsString, Member, Throw, key, members, new_error, string, throw};

use crate::require_length;

members! { Global:
    "atob" => Member::method(1, atob).enumerable(),
    "btoa" => Member::method(1, btoa).enumerable(),
}

static FORGIVING: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::RequireNone),
);

/// A `DOMException` where the program has that class, and otherwise an error with the same name and code.
#[cold]
fn invalid_character(message: &str) -> Throw {
    let (message, name) = (JsString::new(message), string!("InvalidCharacterError"));
    if let Some(class) = GLOBAL.get().get_own_data(key!("DOMException")) {
        return class.construct(&[message.into(), name.into()]).map_or_else(|thrown| thrown, throw);
    }
    let error = new_error(ERROR_PROTOTYPE.get(), Some(message));
    error.init_with(key!("name"), name, Attributes::HIDDEN);
    error.init_with(key!("code"), 5, Attributes::HIDDEN);
    throw(error)
}

/// The argument's units, which must all be bytes.
fn input(args: &Args) -> JsResult<Vec<u8>> {
    let Some(value) = args.first() else {
        let error = new_error(TYPE_ERROR_PROTOTYPE.get(), Some(string!("The \"input\" argument must be specified")));
        error.init(key!("code"), "ERR_MISSING_ARGS");
        return Err(throw(error));
    };
    let bytes = value.to_js_string()?.units().iter().map(|unit| u8::try_from(unit).ok()).collect::<Option<_>>();
    bytes.ok_or_else(|| invalid_character("Invalid character"))
}

fn btoa(args: &Args) -> JsResult {
    let bytes = input(args)?;
    let length = require_length((bytes.len().div_ceil(3) * 4) as f64)?;
    Ok(JsString::build_latin1(length, |target| _ = FORGIVING.encode_slice(&bytes, target)).into())
}

fn atob(args: &Args) -> JsResult {
    let mut text = input(args)?;
    text.retain(|byte| !byte.is_ascii_whitespace());
    if text.len().is_multiple_of(4) {
        for _ in 0..2 {
            text.pop_if(|byte| *byte == b'=');
        }
    }
    if !text.iter().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/')) {
        return Err(invalid_character("Invalid character"));
    }
    let mut bytes = vec![0; base64::decoded_len_estimate(text.len())];
    let length = FORGIVING.decode_slice(&text, &mut bytes);
    let length = length.map_err(|_| invalid_character("The string to be decoded is not correctly encoded."))?;
    Ok(JsString::from_latin1(&bytes[..length]).into())
}
