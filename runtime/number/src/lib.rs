//! `Number`: <https://tc39.es/ecma262/#sec-number-objects>.

mod decimal;
mod format;
mod parse;

use chad_core::number::{MAX_SAFE_INTEGER, to_integer};
use chad_core::owners::NUMBER_PROTOTYPE;
use chad_core::{
    Args, BigInt, JsResult, JsString, Member, Object, Protector, SharedFunction, Template, Value, members, owner,
    range_error, type_error,
};

pub use self::decimal::Decimal;
pub use self::parse::{parse_float, parse_int};

owner! {
    static NUMBER: Number = Template::constructor("Number", 1, construct, &NUMBER_PROTOTYPE).protected_by(Protector::NUMBER);
}

static PARSE_FLOAT: SharedFunction = SharedFunction::new("parseFloat", 1, |args: &Args| parse_float(args.at(0)));
static PARSE_INT: SharedFunction = SharedFunction::new("parseInt", 2, |args: &Args| parse_int(args.at(0), args.at(1)));

members! { Global:
    "Number" => Member::builtin(&NUMBER).protected_by(Protector::NUMBER),
    "parseFloat" => Member::shared(&PARSE_FLOAT),
    "parseInt" => Member::shared(&PARSE_INT),
    "isFinite" => Member::method(1, |args: &Args| Ok(args.at(0).to_number()?.is_finite().into())),
    "isNaN" => Member::method(1, |args: &Args| Ok(args.at(0).to_number()?.is_nan().into())),
}

macro_rules! predicate {
    ($test:expr) => {
        Member::method(1, |args: &Args| Ok(args.at(0).as_number().is_some_and($test).into()))
    };
}

members! { Number:
    "isFinite" => predicate!(f64::is_finite),
    "isInteger" => predicate!(is_integer),
    "isNaN" => predicate!(f64::is_nan),
    "isSafeInteger" => predicate!(|number| is_integer(number) && number.abs() <= MAX_SAFE_INTEGER),
    "parseFloat" => Member::shared(&PARSE_FLOAT),
    "parseInt" => Member::shared(&PARSE_INT),
    "MAX_VALUE" => Member::number(f64::MAX),
    "MIN_VALUE" => Member::number(f64::from_bits(1)),
    "NaN" => Member::number(f64::NAN),
    "NEGATIVE_INFINITY" => Member::number(f64::NEG_INFINITY),
    "POSITIVE_INFINITY" => Member::number(f64::INFINITY),
    "MAX_SAFE_INTEGER" => Member::number(MAX_SAFE_INTEGER),
    "MIN_SAFE_INTEGER" => Member::number(-MAX_SAFE_INTEGER),
    "EPSILON" => Member::number(f64::EPSILON),
}

members! { NumberPrototype:
    always "constructor" => Member::builtin(&NUMBER),
    "toExponential" => Member::method(1, to_exponential),
    "toFixed" => Member::method(1, to_fixed),
    "toPrecision" => Member::method(1, to_precision),
    always "toString" => Member::method(1, to_string),
    always "valueOf" => Member::method(0, |args: &Args| this_number(args, "valueOf").map(Value::from)),
}

pub fn is_integer(number: f64) -> bool {
    number.is_finite() && to_integer(number) == number
}

fn construct(args: &Args) -> JsResult {
    let numeric = args.first().map_or(Ok(0.into()), |value| value.to_numeric())?;
    let number = numeric.as_bigint().map_or(numeric, |bigint| bigint_to_number(bigint).into());
    if args.new_target.is_undefined() {
        return Ok(number);
    }
    Ok(Object::wrap(number, args.instance_prototype(&NUMBER_PROTOTYPE)?).into())
}

/// The nearest number, with ties to even.
pub fn bigint_to_number(bigint: BigInt) -> f64 {
    let size = match bigint.digits() {
        [] => 0.0,
        &[only] => only as f64,
        [lower @ .., next, top] => {
            // The lowest bit is far below the 53 that count, and only breaks ties.
            let sticky = u128::from(lower.iter().any(|&digit| digit != 0));
            let leading = (u128::from(*top) << 64 | u128::from(*next) | sticky) as f64;
            lower.iter().take(16).fold(leading, |size, _| size * (1_u128 << 64) as f64)
        }
    };
    if bigint.is_negative() { -size } else { size }
}

/// ThisNumberValue.
pub fn this_number(args: &Args, method: &str) -> JsResult<f64> {
    let primitive = args.this.as_object().and_then(Object::wrapped).unwrap_or(args.this);
    primitive.as_number().ok_or_else(|| type_error!("Number.prototype.", method, " requires that 'this' be a Number"))
}

/// The argument of `toString`.
pub fn to_radix(value: Value) -> JsResult<u32> {
    let radix = value.defined().map_or(Ok(10.0), Value::to_integer)?;
    if !(2.0..=36.0).contains(&radix) {
        return Err(range_error!("toString() radix argument must be between 2 and 36"));
    }
    Ok(radix as u32)
}

fn to_string(args: &Args) -> JsResult {
    let number = this_number(args, "toString")?;
    Ok(match to_radix(args.at(0))? {
        radix if radix != 10 && number.is_finite() => format::in_radix(number, radix).into(),
        _ => JsString::from_number(number).into(),
    })
}

fn to_fixed(args: &Args) -> JsResult {
    let number = this_number(args, "toFixed")?;
    let places = args.at(0).to_integer()?;
    if !(0.0..=100.0).contains(&places) {
        return Err(range_error!("toFixed() digits argument must be between 0 and 100"));
    }
    Ok(if number.abs() < 1e21 { format::fixed(number, places as i32)? } else { JsString::from_number(number) }.into())
}

fn to_exponential(args: &Args) -> JsResult {
    let number = this_number(args, "toExponential")?;
    let places = args.at(0).to_integer()?;
    if !number.is_finite() {
        return Ok(JsString::from_number(number).into());
    }
    if !(0.0..=100.0).contains(&places) {
        return Err(range_error!("toExponential() argument must be between 0 and 100"));
    }
    Ok(format::exponential(number, args.at(0).defined().map(|_| places as i32))?.into())
}

fn to_precision(args: &Args) -> JsResult {
    let number = this_number(args, "toPrecision")?;
    let precision = args.at(0).to_integer()?;
    if args.at(0).is_undefined() || !number.is_finite() {
        return Ok(JsString::from_number(number).into());
    }
    if !(1.0..=100.0).contains(&precision) {
        return Err(range_error!("toPrecision() argument must be between 1 and 100"));
    }
    Ok(format::with_precision(number, precision as i32)?.into())
}
