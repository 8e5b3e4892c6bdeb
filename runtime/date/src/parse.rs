//! `Date.parse`: the ISO format, and then the loose forms that V8 accepts, such as "Mar 5, 2024 2:07 PM EST".

use chad_core::number::is_whitespace;
use chad_core::{JsString, Units};

use crate::Zone;
use crate::calendar::{MONTHS, compose, time_clip};

const MAX_DIGITS: usize = 9;
const ZONES: [(&str, i32); 12] = [
    ("z", 0),
    ("ut", 0),
    ("utc", 0),
    ("gmt", 0),
    ("edt", -4),
    ("est", -5),
    ("cdt", -5),
    ("cst", -6),
    ("mdt", -6),
    ("mst", -7),
    ("pdt", -7),
    ("pst", -8),
];

#[derive(Clone, Copy, PartialEq)]
enum Token {
    /// The value is that of the first nine significant digits.
    Number {
        value: i32,
        length: usize,
    },
    Symbol(u8),
    Month(i32),
    Zone {
        hours: i32,
        is_z: bool,
    },
    /// The hours that "am" or "pm" adds.
    HalfDay(i32),
    TimeSeparator,
    OtherWord,
    Space,
    Ignored,
    End,
}

struct Parser<'a> {
    text: Units<'a>,
    position: usize,
    next: Token,
    day: Fields<3>,
    named_month: Option<i32>,
    is_iso: bool,
    time: Fields<4>,
    half_day: Option<i32>,
    zone: Option<Offset>,
}

/// Numbers in the order they came.
struct Fields<const N: usize> {
    values: [i32; N],
    count: usize,
}

#[derive(Clone, Copy)]
struct Offset {
    sign: i32,
    hours: i32,
    /// `None` after "+05:", until they come.
    minutes: Option<i32>,
}

impl Offset {
    fn of_hours(hours: i32) -> Self {
        Self { sign: 1, hours, minutes: Some(0) }
    }
}

impl<const N: usize> Fields<N> {
    fn add(&mut self, value: i32) -> Option<()> {
        *self.values.get_mut(self.count)? = value;
        self.count += 1;
        Some(())
    }
}

/// NaN for what is no date.
pub fn parse(text: JsString) -> f64 {
    let (day, time) = (Fields { values: [1; 3], count: 0 }, Fields { values: [0; 4], count: 0 });
    let (text, next) = (text.units(), Token::End);
    let mut parser =
        Parser { text, position: 0, next, day, named_month: None, is_iso: false, time, half_day: None, zone: None };
    parser.advance();
    let time = parser.iso().and_then(|token| parser.loose(token)).and_then(|()| parser.finish());
    time.map_or(f64::NAN, time_clip)
}

fn word(letters: Units<'_>) -> Token {
    let starts =
        |known: &str| letters.iter().zip(known.bytes()).take(3).all(|(unit, byte)| unit | 0x20 == (byte | 0x20).into());
    let is = |known: &str| letters.len() == known.len() && starts(known);
    if let Some(month) = MONTHS.iter().position(|month| letters.len() >= 3 && starts(month)) {
        return Token::Month(month as i32 + 1);
    }
    match ZONES.iter().find(|(name, _)| is(name)) {
        Some(&(name, hours)) => Token::Zone { hours, is_z: name == "z" },
        None if is("am") => Token::HalfDay(0),
        None if is("pm") => Token::HalfDay(12),
        None if is("t") => Token::TimeSeparator,
        None => Token::OtherWord,
    }
}

/// The first three digits of a fraction.
fn milliseconds(value: i32, length: usize) -> i32 {
    (i64::from(value) * 1000 / 10_i64.pow(length.min(MAX_DIGITS) as u32)) as i32
}

impl Parser<'_> {
    fn take_while(&mut self, mut belongs: impl FnMut(u16) -> bool) -> Units<'_> {
        let start = self.position;
        while self.text.get(self.position).is_some_and(&mut belongs) {
            self.position += 1;
        }
        self.text.slice(start, self.position)
    }

    fn scan(&mut self) -> Token {
        let is_letter = |unit: u16| unit >= 0x41 && !is_whitespace(unit);
        match self.text.get(self.position) {
            None | Some(0) => Token::End,
            Some(0x30..=0x39) => {
                let digits = self.take_while(|unit| matches!(unit, 0x30..=0x39));
                let significant = digits.iter().skip_while(|&digit| digit == 0x30).take(MAX_DIGITS);
                Token::Number {
                    value: significant.fold(0, |sum, digit| sum * 10 + i32::from(digit - 0x30)),
                    length: digits.len(),
                }
            }
            Some(unit) if is_letter(unit) => word(self.take_while(is_letter)),
            Some(0x28) => {
                let mut depth = 0;
                self.take_while(|unit| {
                    depth += i32::from(unit == 0x28) - i32::from(unit == 0x29);
                    depth > 0
                });
                self.position += 1;
                Token::Ignored
            }
            Some(unit) => {
                self.position += 1;
                match unit as u8 {
                    _ if is_whitespace(unit) => Token::Space,
                    symbol @ (b':' | b'-' | b'+' | b'.' | b')') => Token::Symbol(symbol),
                    _ => Token::Ignored,
                }
            }
        }
    }

    #[inline(never)]
    fn advance(&mut self) -> Token {
        let next = self.scan();
        std::mem::replace(&mut self.next, next)
    }

    fn accept(&mut self, symbol: u8) -> bool {
        let is_there = self.next == Token::Symbol(symbol);
        if is_there {
            self.advance();
        }
        is_there
    }

    fn sign(&mut self) -> Option<i32> {
        if self.accept(b'-') { Some(-1) } else { self.accept(b'+').then_some(1) }
    }

    /// A number of just so many digits, in this range.
    fn fixed(&mut self, digits: usize, least: i32, most: i32) -> Option<i32> {
        let Token::Number { value, length } = self.next else { return None };
        (length == digits && (least..=most).contains(&value)).then(|| self.advance()).and(Some(value))
    }

    fn fraction(&mut self) -> Option<i32> {
        let Token::Number { value, length } = self.advance() else { return None };
        Some(milliseconds(value, length))
    }

    /// Reads as much as is in the ISO format, and gives the first token that is not.
    fn iso(&mut self) -> Option<Token> {
        let first = self.next;
        let year = match self.sign() {
            Some(sign) => self.fixed(6, 0, i32::MAX).filter(|&year| year > 0 || sign > 0).map(|year| sign * year),
            None if let Some(year) = self.fixed(4, 0, i32::MAX) => Some(year),
            None => return Some(self.advance()),
        };
        let Some(year) = year else { return Some(first) };
        self.day.add(year)?;
        for most in [12, 31] {
            if !self.accept(b'-') {
                break;
            }
            let Some(field) = self.fixed(2, 1, most) else { return Some(self.advance()) };
            self.day.add(field)?;
        }
        match self.advance() {
            Token::End => self.zone = Some(Offset::of_hours(0)),
            Token::TimeSeparator => self.iso_time()?,
            other => return Some(other),
        }
        self.is_iso = true;
        Some(Token::End)
    }

    fn iso_time(&mut self) -> Option<()> {
        self.time.values[0] = self.fixed(2, 0, 24).filter(|_| self.accept(b':'))?;
        self.time.values[1] = self.fixed(2, 0, 59)?;
        if self.accept(b':') {
            self.time.values[2] = self.fixed(2, 0, 59)?;
            if self.accept(b'.') {
                self.time.values[3] = self.fraction()?;
            }
        }
        if let Token::Zone { is_z: true, .. } = self.next {
            self.advance();
            self.zone = Some(Offset::of_hours(0));
        } else if let Some(sign) = self.sign() {
            let (hours, minutes) = match self.fixed(4, 0, 2359) {
                Some(both) => (both / 100, Some(both % 100).filter(|&minutes| minutes < 60)?),
                None => (self.fixed(2, 0, 23).filter(|_| self.accept(b':'))?, self.fixed(2, 0, 59)?),
            };
            self.zone = Some(Offset { sign, hours, minutes: Some(minutes) });
        }
        (self.next == Token::End).then_some(())
    }

    fn loose(&mut self, mut token: Token) -> Option<()> {
        // Unknown words may come only before the first number.
        let mut has_number = self.day.count > 0;
        loop {
            let is_universal = matches!(self.zone, Some(Offset { hours: 0, minutes: Some(0), .. }));
            match token {
                Token::End => return Some(()),
                Token::Number { value, .. } => {
                    has_number = true;
                    self.loose_number(value)?;
                }
                Token::HalfDay(hours) if self.time.count > 0 => self.half_day = Some(hours),
                Token::Month(month) => {
                    self.named_month = Some(month);
                    self.accept(b'-');
                }
                Token::Zone { hours, .. } if has_number => self.zone = Some(Offset::of_hours(hours)),
                Token::HalfDay(_) | Token::Zone { .. } | Token::TimeSeparator | Token::OtherWord => {
                    if has_number || matches!(self.next, Token::Number { .. }) {
                        return None;
                    }
                }
                Token::Symbol(sign @ (b'+' | b'-')) if is_universal || self.time.count > 0 => {
                    self.loose_offset(if sign == b'-' { -1 } else { 1 })?;
                }
                Token::Symbol(b'+' | b'-' | b')') if has_number => return None,
                Token::Symbol(_) | Token::Space | Token::Ignored => {}
            }
            token = self.advance();
        }
    }

    fn loose_number(&mut self, value: i32) -> Option<()> {
        let continues_time = matches!((self.time.count, value), (1 | 2, ..60) | (3, ..1000));
        if self.accept(b':') {
            self.time.add(value)?;
            if self.accept(b':') {
                return self.time.add(0).filter(|()| self.time.count == 2);
            }
            self.accept(b'.');
        } else if self.accept(b'.') && continues_time {
            self.time.add(value)?;
            let fraction = self.fraction()?;
            self.time.add(fraction);
            self.time.count = self.time.values.len();
        } else if let Some(Offset { minutes: minutes @ None, .. }) = &mut self.zone
            && value < 60
        {
            *minutes = Some(value);
        } else if continues_time {
            self.time.add(value)?;
            self.time.count = self.time.values.len();
            let may_follow = matches!(
                self.next,
                Token::End | Token::Space | Token::Zone { is_z: true, .. } | Token::Symbol(b'+' | b'-')
            );
            return may_follow.then_some(());
        } else {
            self.day.add(value)?;
            self.accept(b'-');
        }
        Some(())
    }

    fn loose_offset(&mut self, sign: i32) -> Option<()> {
        let (value, length) = match self.next {
            Token::Number { value, length } => {
                self.advance();
                (value, length)
            }
            _ => (0, 0),
        };
        let (hours, minutes) = match length {
            _ if self.next == Token::Symbol(b':') => (value, None),
            1 | 2 => (value, Some(0)),
            3 | 4 => (value / 100, Some(value % 100)),
            _ => return None,
        };
        self.zone = Some(Offset { sign, hours, minutes });
        Some(())
    }

    fn finish(&self) -> Option<f64> {
        let [first, second, third] = self.day.values;
        let starts_with_year = self.is_iso || !(1..=31).contains(&first);
        let (year, month, date) = match self.named_month {
            None if starts_with_year => (first, second, third),
            None => (third, first, second),
            Some(month) if starts_with_year => (first, month, second),
            Some(month) => (second, month, first),
        };
        let year = match year {
            0..50 if !self.is_iso => year + 2000,
            50..100 if !self.is_iso => year + 1900,
            _ => year,
        };
        let [mut hour, minute, second, millisecond] = self.time.values;
        if let Some(added) = self.half_day {
            hour = Some(hour).filter(|&hour| hour <= 12)? % 12 + added;
        }
        let is_time = matches!([hour, minute, second, millisecond], [..24, ..60, ..60, ..1000] | [24, 0, 0, 0]);
        if self.day.count == 0 || !is_time || !matches!((month, date), (1..=12, 1..=31)) {
            return None;
        }
        let time = compose([year, month - 1, date, hour, minute, second, millisecond].map(f64::from));
        Some(match self.zone {
            Some(Offset { sign, hours, minutes }) => {
                time - f64::from(sign) * (f64::from(hours) * 60.0 + f64::from(minutes.unwrap_or(0))) * 60_000.0
            }
            None => Zone::local().to_universal(time),
        })
    }
}
