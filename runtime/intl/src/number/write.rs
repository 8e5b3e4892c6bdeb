//! Rounds a number and writes it out.

use std::cmp::Ordering;

use chad_core::{JsString, Units};
use chad_number::Decimal;

use super::{NumberFormat, currency};
use crate::parts::Parts;

const SCALES: [[&str; 2]; 5] = [["", ""], ["K", "thousand"], ["M", "million"], ["B", "billion"], ["T", "trillion"]];

pub struct Amount {
    is_negative: bool,
    /// For NaN and infinity, the type of the part and its text.
    size: Result<Decimal, (&'static str, &'static str)>,
}

impl Amount {
    pub fn of_number(number: f64) -> Self {
        let size = match number {
            _ if number.is_nan() => Err(("nan", "NaN")),
            _ if number.is_infinite() => Err(("infinity", "∞")),
            _ => Ok(Decimal::shortest(number)),
        };
        Self { is_negative: number.is_sign_negative() && !number.is_nan(), size }
    }

    /// If the text is digits, perhaps with a minus sign and a point.
    pub fn of_digits(text: JsString) -> Option<Self> {
        let Units::Latin1(text) = text.units() else { return None };
        let size = text.strip_prefix(b"-").unwrap_or(text);
        let digits: Vec<u8> = size.iter().copied().filter(u8::is_ascii_digit).collect();
        let point = size.iter().position(|&byte| byte == b'.');
        let is_plain = !digits.is_empty() && digits.len() + usize::from(point.is_some()) == size.len();
        let size = Ok(Decimal::new(digits, point.unwrap_or(size.len()) as i32));
        is_plain.then_some(Self { is_negative: text.starts_with(b"-"), size })
    }
}

impl NumberFormat {
    pub(super) fn write(&self, Amount { is_negative, size }: Amount) -> Parts {
        let rounded = size.map(|size| self.scale(size, is_negative));
        let is_zero = rounded.as_ref().map_or_else(|&(kind, _)| kind == "nan", |(size, _)| size.count() == 0);
        let sign = match self.sign_display {
            "never" => "",
            "exceptZero" | "negative" if is_zero => "",
            _ if is_negative && self.currency.is_some() && self.currency_sign == "accounting" => "(",
            _ if is_negative => "-",
            "always" | "exceptZero" => "+",
            _ => "",
        };
        let mut parts = Parts::default();
        parts.push(
            if sign == "(" {
                "literal"
            } else if is_negative {
                "minusSign"
            } else {
                "plusSign"
            },
            sign,
        );
        if let Some(code) = &self.currency {
            let code = code.to_utf8();
            let symbol = match self.currency_display {
                "code" => &code,
                display => currency::symbol(&code, display == "narrowSymbol"),
            };
            parts.push("currency", symbol);
            if rounded.is_ok() && symbol.ends_with(|last: char| last.is_ascii_alphabetic() || matches!(last, '.' | 'ł'))
            {
                parts.push("literal", "\u{A0}");
            }
        }
        match rounded {
            Ok((size, exponent)) => {
                self.write_digits(&size, &mut parts);
                self.write_exponent(exponent, &mut parts);
            }
            Err((kind, text)) => parts.push(kind, text),
        }
        parts.push("percentSign", if self.style == "percent" { "%" } else { "" });
        parts.push("literal", if sign == "(" { ")" } else { "" });
        parts
    }

    /// The rounded digits, and the power of ten that the notation takes out of them.
    fn scale(&self, mut size: Decimal, is_negative: bool) -> (Decimal, i32) {
        if size.count() == 0 {
            return (size, 0);
        }
        size.point += if self.style == "percent" { 2 } else { 0 };
        // Rounding may reach the next power, as 999,999 does in "1M", so it is worked out twice.
        let mut exponent = 0;
        for _ in 0..2 {
            let magnitude = size.point - 1 + exponent;
            let wanted = match self.notation {
                "scientific" => magnitude,
                "engineering" => magnitude.div_euclid(3) * 3,
                "compact" => (magnitude / 3).clamp(0, SCALES.len() as i32 - 1) * 3,
                _ => 0,
            };
            size.point -= wanted - std::mem::replace(&mut exponent, wanted);
            self.round(&mut size, is_negative);
        }
        (size, exponent)
    }

    fn round(&self, size: &mut Decimal, is_negative: bool) {
        let by_fraction = self.fraction_digits.map(|(_, most)| size.point + most);
        let Some(kept) = by_fraction.max(self.significant_digits.map(|(_, most)| most)) else { return };
        if size.count() == 0 || size.count() <= kept {
            return;
        }
        let against_half = size.digit(kept).cmp(&b'5').then(size.count().cmp(&(kept + 1)));
        let goes_up = match self.rounding_mode {
            mode if mode.starts_with("half") && against_half != Ordering::Equal => against_half == Ordering::Greater,
            "ceil" | "halfCeil" => !is_negative,
            "floor" | "halfFloor" => is_negative,
            "trunc" | "halfTrunc" => false,
            "halfEven" => size.digit(kept - 1) % 2 == 1,
            _ => true,
        };
        size.cut(kept, goes_up);
    }

    fn write_digits(&self, size: &Decimal, parts: &mut Parts) {
        let whole = size.point.max(self.integer_digits);
        let is_grouped = self.grouping.is_some_and(|grouping| grouping != "min2" || whole > 4);
        for left in (0..whole).rev() {
            parts.text.push_byte(size.digit(size.point - 1 - left));
            if is_grouped && left > 0 && left % 3 == 0 {
                parts.close("integer");
                parts.push("group", ",");
            }
        }
        parts.close("integer");
        let needed = size.count() - size.point;
        let least = self
            .fraction_digits
            .map(|(least, _)| least)
            .or(self.significant_digits.map(|(least, _)| least - size.point));
        let places = needed.max(least.unwrap_or(0));
        if places > 0 && (needed > 0 || self.trailing_zero_display == "auto") {
            parts.push("decimal", ".");
            size.write(size.point..size.point + places, &mut parts.text);
            parts.close("fraction");
        }
    }

    fn write_exponent(&self, exponent: i32, parts: &mut Parts) {
        match self.notation {
            "standard" => {}
            "compact" => {
                let is_long = self.compact_display == "long" && self.currency.is_none();
                parts.push("literal", if is_long && exponent > 0 { " " } else { "" });
                parts.push("compact", SCALES[exponent as usize / 3][usize::from(is_long)]);
            }
            _ => {
                parts.push("exponentSeparator", "E");
                parts.push("exponentMinusSign", if exponent < 0 { "-" } else { "" });
                parts.text.push_number(exponent.abs().into());
                parts.close("exponentInteger");
            }
        }
    }
}
