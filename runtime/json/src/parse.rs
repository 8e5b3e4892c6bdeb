//! Reads JSON with no recursion, so any depth will do.

use chad_core::number::parse_decimal;
use chad_core::{Array, JsResult, JsString, Key, List, Object, StringBuilder, Throw, Units, Value};

use crate::revive::Snapshots;
use crate::scan::Unit;
use crate::syntax_error::Fault;

const RECENT_KEYS: usize = 64;
/// The powers of ten that a number holds exactly, for as many digits as a `u64` does.
const POWERS_OF_TEN: [f64; 20] = {
    let (mut powers, mut index) = ([1.0; 20], 1);
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10.0;
        index += 1;
    }
    powers
};

/// `JSON.parse` with no reviver.
pub fn parse(text: JsString) -> JsResult {
    parse_recording(text, None)
}

pub fn parse_recording(source: JsString, snapshots: Option<&mut Snapshots>) -> JsResult {
    match source.units() {
        Units::Latin1(text) => Parser { source, text, position: 0, recent: [None; _] }.document(snapshots),
        Units::Wide(text) => Parser { source, text, position: 0, recent: [None; _] }.document(snapshots),
    }
}

struct Parser<'a, U> {
    source: JsString,
    text: &'a [U],
    position: usize,
    /// Keys met before, which spare the table of atoms a lookup. The collector sees them on the stack.
    recent: [Option<(JsString, Key)>; RECENT_KEYS],
}

/// An array or an object whose end has not come yet.
#[derive(Clone, Copy)]
struct Open {
    /// Where its values start in the list of pending ones.
    first: usize,
    is_object: bool,
}

impl<U: Unit> Parser<'_, U> {
    #[inline(never)]
    fn document(&mut self, mut snapshots: Option<&mut Snapshots>) -> JsResult {
        let (mut values, mut keys) = (List::<Value>::with_capacity(24), List::<Key>::with_capacity(16));
        let (mut innermost, mut outer) = (None::<Open>, Vec::new());
        loop {
            let first = self.skip_space();
            let start = self.position;
            let mut value = match first {
                b'"' => self.string()?.into(),
                b'-' | b'0'..=b'9' => self.number()?.into(),
                b't' => self.word(b"true", Value::TRUE)?,
                b'f' => self.word(b"false", Value::FALSE)?,
                b'n' => self.word(b"null", Value::NULL)?,
                b'[' | b'{' => {
                    self.position += 1;
                    let is_object = first == b'{';
                    if self.accept(if is_object { b'}' } else { b']' }) {
                        if is_object { Object::new().into() } else { Array::new().into() }
                    } else {
                        outer.extend(innermost.replace(Open { first: values.len(), is_object }));
                        if is_object {
                            keys.push(self.key("Expected property name or '}' in")?);
                        }
                        continue;
                    }
                }
                _ => return Err(self.fail(Fault::Unexpected)),
            };
            if let Some(snapshots) = &mut snapshots {
                snapshots.add_leaf(value, self.source.slice(start, self.position));
            }

            // The value may be the last of several containers.
            loop {
                let Some(open) = innermost else { return self.end(value) };
                values.push(value);
                if self.accept(b',') {
                    if open.is_object {
                        keys.push(self.key("Expected double-quoted property name in")?);
                    }
                    break;
                }
                let members = &values[open.first..];
                let first_key = keys.len() - if open.is_object { members.len() } else { 0 };
                value = if open.is_object && self.accept(b'}') {
                    Object::from_entries(&keys[first_key..], members).into()
                } else if open.is_object {
                    return Err(self.fail(Fault::Said("Expected ',' or '}' after property value in")));
                } else if self.accept(b']') {
                    Array::from_slice(members).into()
                } else {
                    return Err(self.fail(Fault::Said("Expected ',' or ']' after array element in")));
                };
                if let Some(snapshots) = &mut snapshots {
                    snapshots.add_container(value, &keys[first_key..], members.len());
                }
                values.truncate(open.first);
                keys.truncate(first_key);
                innermost = outer.pop();
            }
        }
    }

    #[inline(always)]
    fn fail(&self, fault: Fault) -> Throw {
        fault.report(self.source, self.position)
    }

    /// The next unit, or zero at the end.
    #[inline(always)]
    fn peek(&self) -> u8 {
        self.text.get(self.position).map_or(0, |unit| unit.byte())
    }

    #[inline(always)]
    fn skip_space(&mut self) -> u8 {
        loop {
            let byte = self.peek();
            if byte > b' ' || !matches!(byte, b' ' | b'\n' | b'\r' | b'\t') {
                return byte;
            }
            self.position += 1;
        }
    }

    #[inline(always)]
    fn accept(&mut self, byte: u8) -> bool {
        let is_there = self.skip_space() == byte;
        if is_there {
            self.position += 1;
        }
        is_there
    }

    fn end(&mut self, value: Value) -> JsResult {
        self.skip_space();
        if self.position < self.text.len() {
            return Err(self.fail(Fault::Said("Unexpected non-whitespace character after")));
        }
        Ok(value)
    }

    #[inline(always)]
    fn word(&mut self, word: &[u8], value: Value) -> JsResult {
        for &letter in word {
            if self.peek() != letter {
                return Err(self.fail(Fault::Unexpected));
            }
            self.position += 1;
        }
        Ok(value)
    }

    /// Passes at least one digit, and adds them all to the end of the integer, which may wrap.
    #[inline(always)]
    fn digits(&mut self, integer: &mut u64, missing: &'static str) -> JsResult<usize> {
        let start = self.position;
        while let digit @ b'0'..=b'9' = self.peek() {
            *integer = integer.wrapping_mul(10).wrapping_add((digit - b'0').into());
            self.position += 1;
        }
        if self.position == start { Err(self.fail(Fault::Said(missing))) } else { Ok(self.position - start) }
    }

    #[inline(always)]
    fn number(&mut self) -> JsResult<f64> {
        let negative = self.peek() == b'-';
        self.position += usize::from(negative);
        let (start, first, mut integer) = (self.position, self.peek(), 0);
        let whole = self.digits(&mut integer, "No number after minus sign in")?;
        if first == b'0' && whole > 1 {
            return Err(Fault::Unexpected.report(self.source, start + 1));
        }
        let mut places = 0;
        if self.peek() == b'.' {
            self.position += 1;
            places = self.digits(&mut integer, "Unterminated fractional number in")?;
        }
        let size = if whole + places >= POWERS_OF_TEN.len() || integer > 1 << 53 || self.peek() | 0x20 == b'e' {
            self.long_number(start)?
        } else if places == 0 {
            integer.cast_signed() as f64
        } else {
            // Both sides are exact, so the one rounding is the right one.
            integer.cast_signed() as f64 / POWERS_OF_TEN[places]
        };
        Ok(if negative { -size } else { size })
    }

    #[inline(never)]
    fn long_number(&mut self, start: usize) -> JsResult<f64> {
        if self.peek() | 0x20 == b'e' {
            self.position += 1;
            self.position += usize::from(matches!(self.peek(), b'+' | b'-'));
            self.digits(&mut 0, "Exponent part is missing a number in")?;
        }
        let number = match U::view(&self.text[start..self.position]) {
            Units::Latin1(text) => parse_decimal(text),
            wide => parse_decimal(&wide.iter().map(|unit| unit as u8).collect::<Vec<u8>>()),
        };
        Ok(number.unwrap_or(f64::NAN))
    }

    /// Passes the opening quote and the plain units after it.
    #[inline(always)]
    fn plain_run(&mut self) -> (usize, usize) {
        let start = self.position + 1;
        self.position = start + U::plain_length(&self.text[start..]);
        (start, self.position)
    }

    /// It copies, since a slice would keep the whole document alive.
    #[inline(always)]
    fn string(&mut self) -> JsResult<JsString> {
        let (start, end) = self.plain_run();
        if self.peek() != b'"' {
            return self.escaped_string(start);
        }
        self.position += 1;
        Ok(JsString::from_units(U::view(&self.text[start..end])))
    }

    /// A key and its colon.
    #[inline]
    fn key(&mut self, missing: &'static str) -> JsResult<Key> {
        if self.skip_space() != b'"' {
            return Err(self.fail(Fault::Said(missing)));
        }
        let key = self.name()?;
        if self.accept(b':') { Ok(key) } else { Err(self.fail(Fault::Said("Expected ':' after property name in"))) }
    }

    #[inline(always)]
    fn name(&mut self) -> JsResult<Key> {
        let (start, end) = self.plain_run();
        if self.peek() != b'"' {
            return self.escaped_string(start).map(Key::from);
        }
        self.position += 1;
        let byte = |index: usize| usize::from(self.text[index].byte());
        let mixed = byte(start) * 5 + byte(end - 1) * 3 + byte((start + end) / 2) * 7 + (end - start) * 11;
        let (recent, name) = (&mut self.recent[mixed % RECENT_KEYS], U::view(&self.text[start..end]));
        if let Some((known, key)) = *recent
            && known.units() == name
        {
            return Ok(key);
        }
        let key = match name {
            Units::Latin1(name) => Key::from_latin1(name),
            Units::Wide(name) => JsString::from_utf16(name).into(),
        };
        *recent = key.as_string().zip(Some(key));
        Ok(key)
    }

    /// Goes on from the first unit that is not plain.
    #[inline(never)]
    fn escaped_string(&mut self, mut start: usize) -> JsResult<JsString> {
        let mut output = StringBuilder::new();
        loop {
            output.push_units(U::view(&self.text[start..self.position]));
            match self.peek() {
                b'"' => break,
                b'\\' => output.push_unit(self.escape()?),
                _ if self.position == self.text.len() => return Err(self.fail(Fault::Said("Unterminated string in"))),
                _ => return Err(self.fail(Fault::Said("Bad control character in string literal in"))),
            }
            start = self.plain_run().0;
        }
        self.position += 1;
        output.finish()
    }

    /// Moves from the backslash to the escape's last unit.
    #[inline(always)]
    fn escape(&mut self) -> JsResult<u16> {
        self.position += 1;
        Ok(match self.peek() {
            same @ (b'"' | b'\\' | b'/') => same.into(),
            b'b' => 0x08,
            b'f' => 0x0C,
            b'n' => 0x0A,
            b'r' => 0x0D,
            b't' => 0x09,
            b'u' => (0..4).try_fold(0, |unit, _| {
                self.position += 1;
                let digit = char::from(self.peek()).to_digit(16);
                Ok(unit << 4 | digit.ok_or_else(|| self.fail(Fault::Said("Bad Unicode escape in")))? as u16)
            })?,
            _ if self.text.get(self.position).is_none_or(|&unit| unit.into() > 0xFF) => {
                return Err(self.fail(Fault::Unexpected));
            }
            _ => return Err(self.fail(Fault::Said("Bad escaped character in"))),
        })
    }
}
