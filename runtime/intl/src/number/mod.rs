//! `toLocaleString` of numbers and BigInts, and `Intl.NumberFormat`.

mod currency;
mod write;

use chad_core::{
    Args, Hint, Host, JsResult, JsString, Member, Template, Value, members, owner, payload, range_error, trace_fields,
    type_error,
};

use self::write::Amount;
use crate::locale::Service;
use crate::options::{Options, or_undefined, out_of_range, resolved};
use crate::parts::Parts;
use crate::{bound, captured};

/// The least and the most.
type Digits = (i32, i32);

/// Each text is a value of the option of that name.
struct NumberFormat {
    locale: JsString,
    style: &'static str,
    currency: Option<JsString>,
    currency_display: &'static str,
    currency_sign: &'static str,
    notation: &'static str,
    compact_display: &'static str,
    integer_digits: i32,
    /// With both, the one that keeps more digits counts.
    fraction_digits: Option<Digits>,
    significant_digits: Option<Digits>,
    rounding_mode: &'static str,
    trailing_zero_display: &'static str,
    grouping: Option<&'static str>,
    sign_display: &'static str,
}
trace_fields!(NumberFormat: locale, currency);
payload!(NumberFormat, "NumberFormat");

owner! {
    static NUMBER_FORMAT: NumberFormat = Template::constructor("NumberFormat", 0, construct, &PROTOTYPE);
    static PROTOTYPE: NumberFormatPrototype = Template::object();
}

members! { NumberPrototype: "toLocaleString" => Member::method(0, number_to_locale_string) }
members! { BigIntPrototype: "toLocaleString" => Member::method(0, bigint_to_locale_string) }
members! { Intl: "NumberFormat" => Member::builtin(&NUMBER_FORMAT) }
members! { NumberFormat: "supportedLocalesOf" => Member::method(1, |args: &Args| Service::Formatting.supported(args)) }

members! { NumberFormatPrototype:
    always "constructor" => Member::builtin(&NUMBER_FORMAT),
    "resolvedOptions" => Member::method(0, resolved_options),
    "formatToParts" => Member::method(1, |args: &Args| format(args.receiver("Intl.NumberFormat.prototype.formatToParts")?, args)?.into_array()),
    "format" => Member::getter(|args: &Args| {
        let host = args.receiver::<NumberFormat>("Intl.NumberFormat.prototype.format")?;
        bound(host, 1, |args: &Args| format(captured(args)?, args)?.into_string())
    }),
    [toStringTag] => Member::tag("Intl.NumberFormat"),
}

fn number_to_locale_string(args: &Args) -> JsResult {
    let amount = Amount::of_number(chad_number::this_number(args, "toLocaleString")?);
    NumberFormat::new(args, "Number.prototype.toLocaleString")?.write(amount).into_string()
}

fn bigint_to_locale_string(args: &Args) -> JsResult {
    let amount = amount_of(chad_bigint::this_bigint(args)?.into())?;
    NumberFormat::new(args, "BigInt.prototype.toLocaleString")?.write(amount).into_string()
}

fn construct(args: &Args) -> JsResult {
    Ok(Host::new(args.instance_prototype(&PROTOTYPE)?, NumberFormat::new(args, "Intl.NumberFormat")?).into())
}

/// ToIntlMathematicalValue: a BigInt or a string of digits keeps them all.
fn amount_of(value: Value) -> JsResult<Amount> {
    let primitive = value.to_primitive(Hint::Number)?;
    if (primitive.is_bigint() || primitive.is_string())
        && let Some(amount) = Amount::of_digits(primitive.to_js_string()?)
    {
        return Ok(amount);
    }
    primitive.to_number().map(Amount::of_number)
}

fn format(host: Host<NumberFormat>, args: &Args) -> JsResult<Parts> {
    let amount = amount_of(args.at(0))?;
    Ok(host.borrow().write(amount))
}

fn resolved_options(args: &Args) -> JsResult {
    let host = args.receiver::<NumberFormat>("Intl.NumberFormat.prototype.resolvedOptions")?;
    let format = host.borrow();
    let (fraction, significant) = (format.fraction_digits.unzip(), format.significant_digits.unzip());
    resolved(&[
        ("locale", format.locale.into()),
        ("numberingSystem", "latn".into()),
        ("style", format.style.into()),
        ("currency", or_undefined(format.currency)),
        ("currencyDisplay", or_undefined(format.currency.and(Some(format.currency_display)))),
        ("currencySign", or_undefined(format.currency.and(Some(format.currency_sign)))),
        ("minimumIntegerDigits", format.integer_digits.into()),
        ("minimumFractionDigits", or_undefined(fraction.0)),
        ("maximumFractionDigits", or_undefined(fraction.1)),
        ("minimumSignificantDigits", or_undefined(significant.0)),
        ("maximumSignificantDigits", or_undefined(significant.1)),
        ("useGrouping", format.grouping.map_or(Value::FALSE, Value::from)),
        ("notation", format.notation.into()),
        ("compactDisplay", or_undefined((format.notation == "compact").then_some(format.compact_display))),
        ("signDisplay", format.sign_display.into()),
        ("roundingIncrement", 1.into()),
        ("roundingMode", format.rounding_mode.into()),
        ("roundingPriority", fraction.0.and(significant.0).map_or("auto", |_| "morePrecision").into()),
        ("trailingZeroDisplay", format.trailing_zero_display.into()),
    ])
}

impl NumberFormat {
    /// From the first two arguments.
    #[inline(never)]
    fn new(args: &Args, owner: &'static str) -> JsResult<Self> {
        let (locale, options) = (Service::Formatting.resolve(args.at(0))?, Options::new(args.at(1), owner)?);
        options.only("numberingSystem", "latn")?;
        let style = options.choice_or_first("style", "decimal percent currency unit")?;
        if style == "unit" {
            return Err(options.unsupported("style", style.into()));
        }
        let currency = currency_code(options, style)?;
        let currency_display = options.choice_or_first("currencyDisplay", "symbol code narrowSymbol name")?;
        if currency.is_some() && currency_display == "name" {
            return Err(options.unsupported("currencyDisplay", currency_display.into()));
        }
        let currency_sign = options.choice_or_first("currencySign", "standard accounting")?;
        let notation = options.choice_or_first("notation", "standard scientific engineering compact")?;
        let integer_digits = options.integer("minimumIntegerDigits", 1, 21)?.unwrap_or(1);
        let usual = match currency.map(|code| currency::fraction_digits(&code.to_utf8())) {
            Some(digits) if notation == "standard" => (digits, digits),
            _ => (0, if style == "percent" { 0 } else { 3 }),
        };
        let (fraction_digits, significant_digits) = digit_options(options, usual, notation)?;
        options.only("roundingIncrement", "1")?;
        let modes = "halfExpand ceil floor expand trunc halfCeil halfFloor halfTrunc halfEven";
        let rounding_mode = options.choice_or_first("roundingMode", modes)?;
        options.only("roundingPriority", "auto")?;
        Ok(Self {
            trailing_zero_display: options.choice_or_first("trailingZeroDisplay", "auto stripIfInteger")?,
            compact_display: options.choice_or_first("compactDisplay", "short long")?,
            grouping: match options.get("useGrouping")? {
                None => Some(if notation == "compact" { "min2" } else { "auto" }),
                Some(Value::TRUE) => Some("always"),
                Some(value) if !value.to_boolean() => None,
                Some(value) => Some(options.choose("useGrouping", value, "min2 auto always true false")?),
            },
            sign_display: options.choice_or_first("signDisplay", "auto never always exceptZero negative")?,
            locale,
            style,
            currency,
            currency_display,
            currency_sign,
            notation,
            integer_digits,
            fraction_digits,
            significant_digits,
            rounding_mode,
        })
    }
}

/// In upper case, if the style is `currency`.
fn currency_code(options: Options, style: &str) -> JsResult<Option<JsString>> {
    match options.get("currency")?.map(Value::to_js_string).transpose()? {
        Some(code) if code.len() != 3 || !code.units().iter().all(|unit| matches!(unit | 0x20, 0x61..=0x7A)) => {
            Err(range_error!("Invalid currency code : ", code))
        }
        _ if style != "currency" => Ok(None),
        Some(code) => chad_string::to_upper_case(code).map(Some),
        None => Err(type_error!("Currency code is required with currency style.")),
    }
}

/// SetNumberFormatDigitOptions: the fraction digits and the significant ones.
fn digit_options(options: Options, usual: Digits, notation: &str) -> JsResult<(Option<Digits>, Option<Digits>)> {
    let fraction =
        (options.integer("minimumFractionDigits", 0, 100)?, options.integer("maximumFractionDigits", 0, 100)?);
    let least = options.integer("minimumSignificantDigits", 1, 21)?;
    let most = options.integer("maximumSignificantDigits", least.unwrap_or(1), 21)?;
    Ok(match fraction {
        _ if least.or(most).is_some() => (None, Some((least.unwrap_or(1), most.unwrap_or(21)))),
        (None, None) if notation == "compact" => (Some((0, 0)), Some((1, 2))),
        (None, None) => (Some(usual), None),
        (None, Some(most)) => (Some((usual.0.min(most), most)), None),
        (Some(least), None) => (Some((least, usual.1.max(least))), None),
        (Some(least), Some(most)) if least > most => return Err(out_of_range("maximumFractionDigits")),
        (Some(least), Some(most)) => (Some((least, most)), None),
    })
}
