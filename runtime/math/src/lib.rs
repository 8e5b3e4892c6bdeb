//! `Math`: <https://tc39.es/ecma262/#sec-math-object>.

mod elementary;
mod random;

use chad_abi::functions::MathFunction;
use chad_core::{Args, JsResult, Member, Protector, Template, members, number, owner, runtime_functions};
use std::f64::consts;

owner! {
    static MATH: Math = Template::object().protected_by(Protector::MATH);
}

members! { Global: "Math" => Member::builtin(&MATH).protected_by(Protector::MATH) }

macro_rules! unary {
    ($function:expr) => {
        Member::method(1, |args: &Args| Ok($function(args.at(0).to_number()?).into()))
    };
}

macro_rules! binary {
    ($function:expr) => {
        Member::method(2, |args: &Args| Ok($function(args.at(0).to_number()?, args.at(1).to_number()?).into()))
    };
}

members! { Math:
    "abs" => unary!(f64::abs),
    "acos" => unary!(elementary::acos),
    "acosh" => unary!(elementary::acosh),
    "asin" => unary!(elementary::asin),
    "asinh" => unary!(elementary::asinh),
    "atan" => unary!(elementary::atan),
    "atanh" => unary!(elementary::atanh),
    "atan2" => binary!(elementary::atan2),
    "ceil" => unary!(libm::ceil),
    "cbrt" => unary!(elementary::cbrt),
    "expm1" => unary!(elementary::expm1),
    "clz32" => unary!(|x| number::to_uint32(x).leading_zeros()),
    "cos" => unary!(elementary::cos),
    "cosh" => unary!(elementary::cosh),
    "exp" => unary!(elementary::exp),
    "floor" => unary!(libm::floor),
    "fround" => unary!(|x| f64::from(x as f32)),
    "hypot" => Member::method(2, hypot),
    "imul" => binary!(|x, y| number::to_uint32(x).wrapping_mul(number::to_uint32(y)).cast_signed()),
    "log" => unary!(elementary::log),
    "log1p" => unary!(elementary::log1p),
    "log2" => unary!(elementary::log2),
    "log10" => unary!(elementary::log10),
    "max" => Member::method(2, |args: &Args| fold(args, f64::NEG_INFINITY, larger)),
    "min" => Member::method(2, |args: &Args| fold(args, f64::INFINITY, |x, y| -larger(-x, -y))),
    "pow" => binary!(number::power),
    "random" => Member::method(0, |_: &Args| Ok(random::next().into())),
    "round" => unary!(round),
    "sign" => unary!(|x: f64| if x.abs() > 0.0 { 1.0_f64.copysign(x) } else { x }),
    "sin" => unary!(elementary::sin),
    "sinh" => unary!(elementary::sinh),
    "sqrt" => unary!(f64::sqrt),
    "tan" => unary!(elementary::tan),
    "tanh" => unary!(elementary::tanh),
    "trunc" => unary!(libm::trunc),
    "E" => Member::number(consts::E),
    "LN10" => Member::number(consts::LN_10),
    "LN2" => Member::number(consts::LN_2),
    "LOG10E" => Member::number(consts::LOG10_E),
    "LOG2E" => Member::number(consts::LOG2_E),
    "PI" => Member::number(consts::PI),
    "SQRT1_2" => Member::number(consts::FRAC_1_SQRT_2),
    "SQRT2" => Member::number(consts::SQRT_2),
    "f16round" => unary!(f16round),
    [toStringTag] => Member::tag("Math"),
}

runtime_functions! {
    fn cs_f64_math(function: usize, number: f64) -> f64 {
        const SIN: usize = MathFunction::Sin as usize;
        const COS: usize = MathFunction::Cos as usize;
        const TAN: usize = MathFunction::Tan as usize;
        const ATAN: usize = MathFunction::Atan as usize;
        const EXP: usize = MathFunction::Exp as usize;
        const LOG: usize = MathFunction::Log as usize;
        const LOG2: usize = MathFunction::Log2 as usize;
        const LOG10: usize = MathFunction::Log10 as usize;
        match function {
            SIN => elementary::sin(number),
            COS => elementary::cos(number),
            TAN => elementary::tan(number),
            ATAN => elementary::atan(number),
            EXP => elementary::exp(number),
            LOG => elementary::log(number),
            LOG2 => elementary::log2(number),
            LOG10 => elementary::log10(number),
            _ => chad_core::fatal("generated code asked for an unknown function of Math"),
        }
    }
}

#[inline(always)]
fn fold(args: &Args, start: f64, pick: impl Fn(f64, f64) -> f64) -> JsResult {
    args.iter().try_fold(start, |best, value| Ok(pick(best, value.to_number()?))).map(Into::into)
}

/// Unlike `f64::max`, it keeps NaN and puts zero above minus zero.
#[inline(always)]
fn larger(x: f64, y: f64) -> f64 {
    if x == y {
        f64::from_bits(x.to_bits() & y.to_bits())
    } else if x > y || x.is_nan() {
        x
    } else {
        y
    }
}

/// Halves go up. Adding a half first would round 0.49999999999999994 to one.
fn round(x: f64) -> f64 {
    let above = libm::ceil(x);
    if above - 0.5 > x { above - 1.0 } else { above }
}

fn f16round(x: f64) -> f64 {
    const FIRST_OVERFLOW: f64 = 65520.0;
    const SMALLEST_NORMAL: f64 = 1.0 / 16384.0;
    if x.abs() >= FIRST_OVERFLOW {
        return f64::INFINITY.copysign(x);
    }
    // Adding 2^42 times the leading bit leaves the 11 bits of a half, rounded to even.
    let leading = f64::from_bits(x.to_bits() & f64::INFINITY.to_bits()).max(SMALLEST_NORMAL);
    let rounder = leading * (1_u64 << 42) as f64;
    (x.abs() + rounder - rounder).copysign(x)
}

/// Scales by the largest argument and sums with Kahan's compensation, which fixes the last bit as V8 has it.
fn hypot(args: &Args) -> JsResult {
    let (mut few, mut many) = ([0.0; 4], Vec::new());
    let sizes = few.get_mut(..args.len()).unwrap_or_else(|| {
        many.resize(args.len(), 0.0);
        &mut many
    });
    for (size, value) in sizes.iter_mut().zip(args.iter()) {
        *size = value.to_number()?.abs();
    }
    let largest = sizes.iter().copied().fold(0.0, f64::max);
    if largest.is_infinite() || sizes.iter().all(|&size| size == 0.0) {
        return Ok(largest.into());
    }
    let (mut sum, mut excess) = (0.0_f64, 0.0);
    for size in sizes {
        let scaled = *size / largest;
        let term = scaled * scaled - excess;
        let next = sum + term;
        (sum, excess) = (next, next - sum - term);
    }
    Ok((sum.sqrt() * largest).into())
}
