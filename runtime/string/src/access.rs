//! Reading units and parts of a string.

use chad_core::{Args, JsResult, JsString, Member, StringBuilder, Units, Value, members};

use crate::{clamped, receiver};

members! { StringPrototype:
    "at" => Member::method(1, at),
    "charAt" => Member::method(1, char_at),
    "charCodeAt" => Member::method(1, char_code_at),
    "codePointAt" => Member::method(1, code_point_at),
    "concat" => Member::method(1, concat),
    "isWellFormed" => Member::method(0, |args: &Args| Ok(is_well_formed(receiver(args)?).into())),
    "slice" => Member::method(2, slice),
    "substr" => Member::method(2, substr),
    "substring" => Member::method(2, substring),
    "toWellFormed" => Member::method(0, to_well_formed),
}

/// A negative position becomes one that is past any end.
#[inline(always)]
fn position(args: &Args) -> JsResult<usize> {
    Ok(args.at(0).to_number()? as i32 as usize)
}

fn at(args: &Args) -> JsResult {
    let string = receiver(args)?;
    let relative = args.at(0).to_number()? as isize;
    let index = if relative < 0 { string.len().wrapping_add_signed(relative) } else { relative as usize };
    Ok(string.unit_at(index).map_or(Value::UNDEFINED, |unit| JsString::from_unit(unit).into()))
}

fn char_at(args: &Args) -> JsResult {
    Ok(receiver(args)?.unit_at(position(args)?).map_or_else(JsString::empty, JsString::from_unit).into())
}

fn char_code_at(args: &Args) -> JsResult {
    Ok(receiver(args)?.unit_at(position(args)?).map_or(Value::NAN, Value::from))
}

fn code_point_at(args: &Args) -> JsResult {
    let (string, index) = (receiver(args)?, position(args)?);
    Ok(string.units().code_point_at(index).map_or(Value::UNDEFINED, Value::from))
}

fn concat(args: &Args) -> JsResult {
    args.iter().try_fold(receiver(args)?, |joined, part| joined.concat(part.to_js_string()?)).map(Value::from)
}

fn slice(args: &Args) -> JsResult {
    let string = receiver(args)?;
    let length = string.len() as u64;
    let (start, end) = (args.at(0).to_relative_index(length, 0)?, args.at(1).to_relative_index(length, length)?);
    Ok(string.slice(start as usize, end as usize).into())
}

fn substr(args: &Args) -> JsResult {
    let string = receiver(args)?;
    let start = args.at(0).to_relative_index(string.len() as u64, 0)? as usize;
    Ok(string.slice(start, start + clamped(args.at(1), string.len(), string.len())?).into())
}

fn substring(args: &Args) -> JsResult {
    let string = receiver(args)?;
    let (start, end) = (clamped(args.at(0), string.len(), 0)?, clamped(args.at(1), string.len(), string.len())?);
    Ok(string.slice(start.min(end), start.max(end)).into())
}

fn is_well_formed(string: JsString) -> bool {
    match string.units() {
        Units::Latin1(_) => true,
        Units::Wide(units) => char::decode_utf16(units.iter().copied()).all(|decoded| decoded.is_ok()),
    }
}

fn to_well_formed(args: &Args) -> JsResult {
    let string = receiver(args)?;
    if is_well_formed(string) {
        return Ok(string.into());
    }
    let mut output = StringBuilder::new();
    for decoded in char::decode_utf16(string.units().iter()) {
        output.push_char(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    Ok(output.finish()?.into())
}
