//! `localeCompare` and `Intl.Collator`. Strings differ first by their letters, then by accents, and last by case.

mod order;

use std::cmp::Ordering;

use chad_core::{
    Args, Host, JsResult, JsString, Member, Template, Units, Value, members, owner, payload, trace_fields,
};

use crate::locale::Service;
use crate::normalization::{Character, decompose};
use crate::options::{Options, resolved};
use crate::{bound, captured};

struct Collator {
    locale: JsString,
    usage: &'static str,
    sensitivity: &'static str,
    case_first: &'static str,
    is_numeric: bool,
    ignores_punctuation: bool,
}
trace_fields!(Collator: locale);
payload!(Collator, "Collator");

owner! {
    static COLLATOR: Collator = Template::constructor("Collator", 0, construct, &PROTOTYPE);
    static PROTOTYPE: CollatorPrototype = Template::object();
}

members! { StringPrototype: "localeCompare" => Member::method(1, locale_compare) }
members! { Intl: "Collator" => Member::builtin(&COLLATOR) }
members! { Collator: "supportedLocalesOf" => Member::method(1, |args: &Args| Service::Sorting.supported(args)) }

members! { CollatorPrototype:
    always "constructor" => Member::builtin(&COLLATOR),
    "resolvedOptions" => Member::method(0, resolved_options),
    "compare" => Member::getter(|args: &Args| bound(args.receiver::<Collator>("Intl.Collator.prototype.compare")?, 2, compare)),
    [toStringTag] => Member::tag("Intl.Collator"),
}

/// What a character weighs at each of the three levels. A zero is skipped.
type Weights = [u32; 3];

const UPPER: u32 = 4;
const VARIANT: u32 = 2;

fn locale_compare(args: &Args) -> JsResult {
    let (left, right) = (chad_string::receiver(args)?, args.at(0).to_js_string()?);
    if args.at(1).is_undefined()
        && args.at(2).is_undefined()
        && let Some(order) = compare_ascii(left.units(), right.units())
    {
        return Ok((order as i32).into());
    }
    Ok((Collator::new(args.at(1), args.at(2), "String.prototype.localeCompare")?.compare(left, right) as i32).into())
}

fn construct(args: &Args) -> JsResult {
    Ok(Host::new(args.instance_prototype(&PROTOTYPE)?, Collator::new(args.at(0), args.at(1), "Intl.Collator")?).into())
}

fn compare(args: &Args) -> JsResult {
    let (left, right) = (args.at(0).to_js_string()?, args.at(1).to_js_string()?);
    Ok((captured::<Collator>(args)?.borrow().compare(left, right) as i32).into())
}

fn resolved_options(args: &Args) -> JsResult {
    let host = args.receiver::<Collator>("Intl.Collator.prototype.resolvedOptions")?;
    let collator = host.borrow();
    resolved(&[
        ("locale", collator.locale.into()),
        ("usage", collator.usage.into()),
        ("sensitivity", collator.sensitivity.into()),
        ("ignorePunctuation", collator.ignores_punctuation.into()),
        ("collation", "default".into()),
        ("numeric", collator.is_numeric.into()),
        ("caseFirst", collator.case_first.into()),
    ])
}

/// The default order, if printable ASCII settles it.
fn compare_ascii(left: Units<'_>, right: Units<'_>) -> Option<Ordering> {
    let (Units::Latin1(left), Units::Latin1(right)) = (left, right) else { return None };
    let weight = |byte: u8| order::ASCII.get(usize::from(byte)).filter(|&&weight| weight != 0);
    let mut by_case = Ordering::Equal;
    for (&one, &other) in left.iter().zip(right).filter(|(one, other)| one != other) {
        match weight(one)?.cmp(weight(other)?) {
            Ordering::Equal => by_case = by_case.then(other.cmp(&one)),
            order => return Some(order),
        }
    }
    match left.get(right.len()).or(right.get(left.len())) {
        Some(&next) => weight(next).map(|_| left.len().cmp(&right.len())),
        None => Some(by_case),
    }
}

impl Collator {
    fn new(locales: Value, options: Value, owner: &'static str) -> JsResult<Self> {
        let (locale, options) = (Service::Sorting.resolve(locales)?, Options::new(options, owner)?);
        let usage = options.choice_or_first("usage", "sort search")?;
        options.only("collation", "default")?;
        Ok(Self {
            locale,
            usage,
            is_numeric: options.flag("numeric")? == Some(true),
            case_first: options.choice_or_first("caseFirst", "false upper lower")?,
            sensitivity: options.choice_or_first("sensitivity", "variant base accent case")?,
            ignores_punctuation: options.flag("ignorePunctuation")? == Some(true),
        })
    }

    fn compare(&self, left: JsString, right: JsString) -> Ordering {
        let is_default = self.sensitivity == "variant"
            && self.case_first != "upper"
            && !self.is_numeric
            && !self.ignores_punctuation;
        if is_default && let Some(order) = compare_ascii(left.units(), right.units()) {
            return order;
        }
        let (left, right) = (self.weigh(left), self.weigh(right));
        let levels: &[usize] = match self.sensitivity {
            "base" => &[0],
            "accent" => &[0, 1],
            "case" => &[0, 2],
            _ => &[0, 1, 2],
        };
        let at = |&level: &usize| {
            let [left, right] =
                [&left, &right].map(|all| all.iter().map(|weights| weights[level]).filter(|&weight| weight != 0));
            left.cmp(right)
        };
        levels.iter().map(at).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    fn weigh(&self, string: JsString) -> Vec<Weights> {
        let characters = decompose(string.units(), true);
        let (mut weights, mut rest) = (Vec::with_capacity(characters.len() + 2), &*characters);
        while let [Character { point, is_variant, .. }, after @ ..] = rest {
            let digits = if self.is_numeric {
                rest.iter().take_while(|digit| matches!(digit.point, 0x30..=0x39)).count()
            } else {
                0
            };
            if digits > 0 {
                weigh_number(&rest[..digits], &mut weights);
                rest = &rest[digits..];
                continue;
            }
            rest = after;
            let mut lower =
                char::from_u32(*point).and_then(|letter| letter.to_lowercase().next()).map_or(*point, u32::from);
            let mut form = if (lower != *point) != (self.case_first == "upper") { UPPER } else { 0 }
                | if *is_variant { VARIANT } else { 0 };
            match (lower, after) {
                // The short i of Cyrillic is a letter of its own.
                (0x438, [Character { point: 0x306, .. }, after @ ..]) => (lower, rest) = (0x439, after),
                // Katakana sort with hiragana.
                (0x30A1..=0x30F6, _) => (lower, form) = (lower - 0x60, form | VARIANT),
                _ => {}
            }
            match order::spelling(lower) {
                Some(spelling) => {
                    spelling.chars().for_each(|part| self.weigh_one(part.into(), form | VARIANT, &mut weights))
                }
                None => self.weigh_one(lower, form, &mut weights),
            }
        }
        weights
    }

    fn weigh_one(&self, point: u32, form: u32, weights: &mut Vec<Weights>) {
        if let Some(accent) = order::secondary(point) {
            return weights.push([0, accent, 0]);
        }
        let primary = order::primary(point);
        if primary != 0 && !(self.ignores_punctuation && order::is_punctuation(primary)) {
            weights.push([primary, 1, 1 + if self.sensitivity == "case" { form & UPPER } else { form }]);
        }
    }
}

/// A run of digits sorts where zero does, by how many there are and then by each.
fn weigh_number(digits: &[Character], weights: &mut Vec<Weights>) {
    let significant = &digits[digits.iter().take_while(|digit| digit.point == 0x30).count()..];
    weights.extend([[order::ASCII[0x30], 1, 1], [significant.len() as u32 + 1, 0, 0]]);
    weights.extend(significant.iter().map(|digit| [digit.point, 0, 0]));
}
