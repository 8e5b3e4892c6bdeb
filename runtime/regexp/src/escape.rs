//! `RegExp.escape`.

use chad_core::number::is_whitespace;
use chad_core::{Args, JsResult, StringBuilder, type_error};

pub fn escape(args: &Args) -> JsResult {
    let text = args.at(0).as_string().ok_or_else(|| type_error!("input must be a string"))?;
    let mut output = StringBuilder::new();
    for decoded in char::decode_utf16(text.units().iter()) {
        match decoded {
            Ok(first) if output.is_empty() && first.is_ascii_alphanumeric() => push_hex(&mut output, first as u16),
            Ok(syntax) if "^$\\.*+?()[]{}|/".contains(syntax) => output.push_latin1(&[b'\\', syntax as u8]),
            Ok(control @ '\t'..='\r') => output.push_latin1(&[b'\\', b"tnvfr"[control as usize - 9]]),
            Ok(other) if ",-=<>#&!%:;@~'`\"".contains(other) || u16::try_from(other).is_ok_and(is_whitespace) => {
                push_hex(&mut output, other as u16);
            }
            Ok(other) => output.push_char(other),
            Err(lone) => push_hex(&mut output, lone.unpaired_surrogate()),
        }
    }
    Ok(output.finish()?.into())
}

fn push_hex(output: &mut StringBuilder, unit: u16) {
    let digits = [12, 8, 4, 0].map(|shift| b"0123456789abcdef"[usize::from(unit >> shift & 15)]);
    output.push_str(if unit > 0xFF { "\\u" } else { "\\x" });
    output.push_latin1(&digits[if unit > 0xFF { 0 } else { 2 }..]);
}
