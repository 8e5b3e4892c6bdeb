//! The decimal digits of a number's size.

use std::ops::Range;

use chad_core::StringBuilder;
use chad_core::number::NumberText;

const LIMB: u64 = 1_000_000_000;

/// `0.digits` times ten to the `point`. Zero has no digits.
#[derive(Clone)]
pub struct Decimal {
    /// ASCII, with no zero at either end.
    digits: Vec<u8>,
    /// How many digits stand before the decimal point. It may be negative.
    pub point: i32,
}

/// A finite number's size as an integer times a power of two.
pub(crate) fn decompose(number: f64) -> (u64, i32) {
    let fraction = number.to_bits() & ((1 << 52) - 1);
    match (number.to_bits() >> 52 & 0x7FF) as i32 {
        0 => (fraction, -1074),
        biased => (fraction | 1 << 52, biased - 1075),
    }
}

impl Decimal {
    /// From ASCII digits, of which `point` stand before the decimal point.
    pub fn new(mut digits: Vec<u8>, point: i32) -> Self {
        let zeros = digits.iter().take_while(|&&digit| digit == b'0').count();
        digits.drain(..zeros);
        let mut decimal = Self { digits, point: point - zeros as i32 };
        decimal.trim();
        decimal
    }

    /// Every digit of a finite number.
    pub fn exact(number: f64) -> Self {
        let (integer, exponent) = decompose(number);
        let mut limbs = vec![integer % LIMB, integer / LIMB];
        // Halving is multiplying by five and moving the point.
        let (base, mut left) = (if exponent < 0 { 5_u64 } else { 2 }, exponent.unsigned_abs());
        while left > 0 {
            let (factor, mut carry) = (base.pow(left.min(12)), 0);
            left = left.saturating_sub(12);
            for limb in &mut limbs {
                let product = *limb * factor + carry;
                (*limb, carry) = (product % LIMB, product / LIMB);
            }
            if carry > 0 {
                limbs.push(carry);
            }
        }
        let mut digits = vec![0; limbs.len() * 9];
        for (group, mut limb) in digits.rchunks_mut(9).zip(limbs) {
            for digit in group.iter_mut().rev() {
                (*digit, limb) = (b'0' + (limb % 10) as u8, limb / 10);
            }
        }
        let point = digits.len() as i32 + exponent.min(0);
        Self::new(digits, point)
    }

    /// The digits that `String(number)` shows, for a finite number.
    pub fn shortest(number: f64) -> Self {
        let mut room = NumberText::new();
        let mut parts = room.format(number.abs()).as_bytes().split(|&byte| byte == b'e');
        let (mantissa, exponent) = (parts.next().unwrap_or_default(), parts.next().unwrap_or(b"+"));
        let size = exponent[1..].iter().fold(0, |size, digit| size * 10 + i32::from(digit - b'0'));
        let point = mantissa.iter().take_while(|&&byte| byte != b'.').count() as i32;
        let digits = mantissa.iter().copied().filter(u8::is_ascii_digit).collect();
        Self::new(digits, if exponent[0] == b'-' { point - size } else { point + size })
    }

    fn trim(&mut self) {
        while self.digits.pop_if(|digit| *digit == b'0').is_some() {}
        if self.digits.is_empty() {
            self.point = 1;
        }
    }

    /// How many significant digits there are.
    pub fn count(&self) -> i32 {
        self.digits.len() as i32
    }

    /// The ASCII digit at this place, counted from the first significant one.
    pub fn digit(&self, place: i32) -> u8 {
        self.digits.get(place as usize).copied().unwrap_or(b'0')
    }

    pub fn write(&self, places: Range<i32>, output: &mut StringBuilder) {
        places.for_each(|place| output.push_byte(self.digit(place)));
    }

    /// Keeps so many significant digits. A half goes up.
    pub fn round(&mut self, count: i32) {
        self.cut(count, self.digit(count) >= b'5');
    }

    /// Keeps so many significant digits, and adds one in the last place if asked.
    pub fn cut(&mut self, count: i32, goes_up: bool) {
        self.digits.truncate(count.max(0) as usize);
        if goes_up {
            while self.digits.pop_if(|digit| *digit == b'9').is_some() {}
            if let Some(last) = self.digits.last_mut() {
                *last += 1;
            } else {
                self.digits.push(b'1');
                self.point += 1 - count.min(0);
            }
        }
        self.trim();
    }
}
