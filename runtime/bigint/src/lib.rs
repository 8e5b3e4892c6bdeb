//! `BigInt`: <https://tc39.es/ecma262/#sec-bigint-objects>.

mod arithmetic;
mod large;

use chad_core::number::is_whitespace;
use chad_core::owners::BIGINT_PROTOTYPE;
use chad_core::{
    Args, Array, BigInt, BigIntOperations, Hint, JsResult, JsString, Member, Object, Operator, StaticRoot, Template,
    Units, Value, fatal, helpers, members, owner, range_error, type_error,
};
use chad_number::{is_integer, to_radix};

use self::arithmetic::{binary, from_wide};

static OPERATIONS: BigIntOperations = BigIntOperations { binary, to_string: |bigint| Ok(to_text(bigint, 10)), parse };

/// The latest literals, each as its digits and its value, so that one in a loop is read once.
static LITERALS: StaticRoot = StaticRoot::new();
const REMEMBERED: usize = 128;

owner! {
    static BIGINT: BigInt = Template::constructor("BigInt", 1, construct, &BIGINT_PROTOTYPE);
}

members! { Global: "BigInt" => Member::builtin(&BIGINT) }

members! { BigInt:
    "asUintN" => Member::method(2, |args: &Args| wrap(args, false)),
    "asIntN" => Member::method(2, |args: &Args| wrap(args, true)),
}

members! { BigIntPrototype:
    always "constructor" => Member::builtin(&BIGINT),
    always "toString" => Member::method(0, |args: &Args| Ok(to_text(this_bigint(args)?, to_radix(args.at(0))?).into())),
    always "valueOf" => Member::method(0, |args: &Args| this_bigint(args).map(Value::from)),
    [toStringTag] => Member::tag("BigInt"),
}

helpers! {
    fn cs_new_bigint(digits: Value) -> Value {
        let place = digits.identity_hash() as usize % REMEMBERED * 2;
        let known = LITERALS.get().as_array().and_then(Array::dense).filter(|known| known.get(place) == Some(digits));
        known.and_then(|known| known.get(place + 1)).unwrap_or_else(|| read_literal(digits, place))
    }
}

#[inline(never)]
fn read_literal(digits: Value, place: usize) -> Value {
    install();
    let bigint = digits.as_string().and_then(parse).unwrap_or_else(|| fatal("a BigInt literal is not made of digits"));
    let known = LITERALS.get_or_init(|| Array::with_length(REMEMBERED as u32 * 2).into());
    if let Some(known) = known.as_array().and_then(Array::dense) {
        known.set(place, digits);
        known.set(place + 1, bigint.into());
    }
    bigint.into()
}

/// Whatever gives the program a BigInt, or a typed array of them, calls this first.
#[inline]
pub fn install() {
    BigInt::install(&OPERATIONS);
}

/// ThisBigIntValue.
pub fn this_bigint(args: &Args) -> JsResult<BigInt> {
    let primitive = args.this.as_object().and_then(Object::wrapped).unwrap_or(args.this);
    let refuse = || type_error!("BigInt.prototype.", args.callee.initial_name(), " requires that 'this' be a BigInt");
    primitive.as_bigint().ok_or_else(refuse)
}

fn construct(args: &Args) -> JsResult {
    if !args.new_target.is_undefined() {
        return Err(type_error!("BigInt is not a constructor"));
    }
    install();
    let primitive = args.at(0).to_primitive(Hint::Number)?;
    primitive.as_number().map_or_else(|| primitive.to_bigint(), from_number).map(Value::from)
}

/// NumberToBigInt.
fn from_number(number: f64) -> JsResult<BigInt> {
    if !is_integer(number) {
        return Err(range_error!(
            "The number ",
            number,
            " cannot be converted to a BigInt because it is not an integer"
        ));
    }
    if number.abs() < i64::MAX as f64 {
        return Ok(BigInt::from_i64(number as i64));
    }
    let (fraction, biased) = (number.to_bits() & ((1 << 52) - 1), number.to_bits() >> 52 & 0x7FF);
    binary(Operator::ShiftLeft, BigInt::new(number < 0.0, &[fraction | 1 << 52]), BigInt::from_u64(biased - 1075))
}

/// `asIntN` and `asUintN`.
fn wrap(args: &Args, is_signed: bool) -> JsResult {
    install();
    let bits =
        args.at(0).to_index()?.ok_or_else(|| range_error!("Invalid value: not (convertible to) a safe integer"))?;
    let bigint = args.at(1).to_bigint()?;
    Ok(match bits {
        0 => BigInt::from_u64(0),
        1..=64 if is_signed => BigInt::from_i64((bigint.wrap_to_u64() << (64 - bits)).cast_signed() >> (64 - bits)),
        1..=64 => BigInt::from_u64(bigint.wrap_to_u64() & u64::MAX >> (64 - bits)),
        _ if large::bit_length(bigint) < bits && (is_signed || !bigint.is_negative()) => bigint,
        _ => large::wrap(bigint, bits, is_signed)?,
    }
    .into())
}

pub fn to_text(bigint: BigInt, radix: u32) -> JsString {
    match *bigint.digits() {
        [] => JsString::from_number(0.0),
        [size @ ..0x20_0000_0000_0000] if radix == 10 => {
            JsString::from_number(if bigint.is_negative() { -(size as f64) } else { size as f64 })
        }
        _ => large::to_text(bigint, radix),
    }
}

/// StringToBigInt.
fn parse(string: JsString) -> Option<BigInt> {
    let units = string.units();
    let start = units.iter().take_while(|&unit| is_whitespace(unit)).count();
    let end = units.iter().rposition(|unit| !is_whitespace(unit)).map_or(start, |last| last + 1);
    let trimmed = JsString::from_units(units.slice(start, end));
    let Units::Latin1(text) = trimmed.units() else { return None };
    let (negative, radix, digits) = match text {
        [] => return Some(BigInt::from_u64(0)),
        [b'0', b'x' | b'X', digits @ ..] => (false, 16, digits),
        [b'0', b'o' | b'O', digits @ ..] => (false, 8, digits),
        [b'0', b'b' | b'B', digits @ ..] => (false, 2, digits),
        [sign @ (b'+' | b'-'), digits @ ..] => (*sign == b'-', 10, digits),
        digits => (false, 10, digits),
    };
    let mut values = digits.iter().map(|&digit| char::from(digit).to_digit(radix));
    match digits.len() {
        0 => None,
        1..=32 => Some(from_wide(
            negative,
            values.try_fold(0, |sum, digit| Some(sum * u128::from(radix) + u128::from(digit?)))?,
        )),
        _ => large::from_digits(negative, &values.map(|digit| Some(digit? as u8)).collect::<Option<Vec<u8>>>()?, radix),
    }
}
