//! Dates as text, in the forms that do not depend on a locale.

use chad_core::{JsResult, JsString, StringBuilder, string};

use crate::Zone;
use crate::calendar::{DATE, HOUR, MILLISECOND, MINUTE, MONTH, MONTHS, SECOND, WEEKDAYS, YEAR, split, weekday};

#[derive(Clone, Copy)]
pub enum Form {
    Whole,
    Day,
    Time,
}

/// The size of a number, with zeros in front up to this width.
pub fn push_padded(output: &mut StringBuilder, number: i32, width: u32) {
    let size = number.unsigned_abs();
    for place in (0..width.max(size.checked_ilog10().unwrap_or(0) + 1)).rev() {
        output.push_byte(b'0' + (size / 10_u32.pow(place) % 10) as u8);
    }
}

/// In the template, a lower-case letter stands for a field.
#[inline(never)]
fn expand(template: &str, time: f64) -> StringBuilder {
    let (fields, mut output) = (split(time), StringBuilder::new());
    let year = fields[YEAR];
    for letter in template.bytes() {
        match letter {
            b'w' => output.push_str(&WEEKDAYS[weekday(time)][..3]),
            b'n' => output.push_str(&MONTHS[fields[MONTH] as usize][..3]),
            b'i' if !(0..=9999).contains(&year) => {
                output.push_byte(if year < 0 { b'-' } else { b'+' });
                push_padded(&mut output, year, 6);
            }
            b'y' | b'i' => {
                output.push_str(if year < 0 { "-" } else { "" });
                push_padded(&mut output, year, 4);
            }
            b'o' => push_padded(&mut output, fields[MONTH] + 1, 2),
            b'd' => push_padded(&mut output, fields[DATE], 2),
            b'h' => push_padded(&mut output, fields[HOUR], 2),
            b'm' => push_padded(&mut output, fields[MINUTE], 2),
            b's' => push_padded(&mut output, fields[SECOND], 2),
            b'f' => push_padded(&mut output, fields[MILLISECOND], 3),
            _ => output.push_byte(letter),
        }
    }
    output
}

fn invalid() -> JsResult<JsString> {
    Ok(string!("Invalid Date"))
}

pub fn iso(time: f64) -> JsResult<JsString> {
    if time.is_nan() { invalid() } else { expand("i-o-dTh:m:s.fZ", time).finish() }
}

pub fn utc(time: f64) -> JsResult<JsString> {
    if time.is_nan() { invalid() } else { expand("w, d n y h:m:s GMT", time).finish() }
}

pub fn local(time: f64, form: Form) -> JsResult<JsString> {
    if time.is_nan() {
        return invalid();
    }
    let (zone, local) = (Zone::local(), Zone::local().to_local(time));
    let mut output = match form {
        Form::Day => return expand("w n d y", local).finish(),
        Form::Time => expand("h:m:s GMT", local),
        Form::Whole => expand("w n d y h:m:s GMT", local),
    };
    let minutes = (local - time) as i32 / 60_000;
    output.push_byte(if minutes < 0 { b'-' } else { b'+' });
    push_padded(&mut output, minutes / 60 * 100 + minutes % 60, 4);
    output.push_str(" (");
    zone.write_present_name(time, &mut output);
    output.push_str(")");
    output.finish()
}
