//! The fields of a certificate, which the verifier does not show, and will not read from one of version 1:
//! <https://www.rfc-editor.org/rfc/rfc5280#section-4.1>.

use std::net::{Ipv4Addr, Ipv6Addr};

use chad_core::*;
use ring::digest;

const BOOLEAN: u8 = 1;
const UTC_TIME: u8 = 0x17;
const VERSION: u8 = 0xA0;
const EXTENSIONS: u8 = 0xA3;
const ALTERNATIVE_NAMES: &[u8] = &[0x55, 0x1D, 0x11];
const BASIC_CONSTRAINTS: &[u8] = &[0x55, 0x1D, 0x13];

/// One element of DER.
#[derive(Clone, Copy)]
struct Element<'a> {
    tag: u8,
    content: &'a [u8],
    whole: &'a [u8],
}

/// It stops at anything malformed.
fn elements(mut input: &[u8]) -> impl Iterator<Item = Element<'_>> {
    std::iter::from_fn(move || {
        let (&[tag, first], rest) = input.split_first_chunk()?;
        let (digits, rest) = rest.split_at_checked(if first < 0x80 { 0 } else { usize::from(first - 0x80) })?;
        let append = |total: usize, &digit: &u8| Some(total.checked_mul(256)? + usize::from(digit));
        let length = if first < 0x80 { first.into() } else { digits.iter().try_fold(0, append)? };
        let (content, rest) = rest.split_at_checked(length)?;
        let whole = &input[..input.len() - rest.len()];
        input = rest;
        Some(Element { tag, content, whole })
    })
}

/// The elements inside the first one.
fn inside(input: &[u8]) -> impl Iterator<Item = Element<'_>> {
    elements(elements(input).next().map_or(&[], |outer| outer.content))
}

pub struct Certificate<'a> {
    der: &'a [u8],
    serial: &'a [u8],
    pub issuer: &'a [u8],
    pub subject: &'a [u8],
    pub public_key: &'a [u8],
    validity: [Time; 2],
    extensions: &'a [u8],
}

/// The year, month, day, hour, minute and second.
#[derive(Clone, Copy)]
struct Time([i64; 6]);

impl Time {
    fn parse(element: Element) -> Option<Self> {
        let mut pairs = element.content.as_chunks().0.iter().map(|&[high, low]: &[u8; 2]| {
            Some(i64::from(char::from(high).to_digit(10)? * 10 + char::from(low).to_digit(10)?))
        });
        let mut next = || pairs.next().flatten();
        let year = match (element.tag, next()?) {
            (UTC_TIME, year) => year + if year < 50 { 2000 } else { 1900 },
            (_, century) => century * 100 + next()?,
        };
        let month = next().filter(|month| (1..=12).contains(month))?;
        Some(Self([year, month, next()?, next()?, next()?, next()?]))
    }

    fn unix_seconds(self) -> i64 {
        let [year, month, day, hour, minute, second] = self.0;
        // A year that starts in March has its leap day last.
        let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
        let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day - 719_469;
        ((days * 24 + hour) * 60 + minute) * 60 + second
    }

    fn text(self) -> String {
        let [year, month, day, hour, minute, second] = self.0;
        let month = &"JanFebMarAprMayJunJulAugSepOctNovDec"[(month as usize - 1) * 3..][..3];
        format!("{month} {day:2} {hour:02}:{minute:02}:{second:02} {year} GMT")
    }
}

impl<'a> Certificate<'a> {
    pub fn parse(der: &'a [u8]) -> Option<Self> {
        let mut fields = elements(inside(der).next()?.content).skip_while(|field| field.tag == VERSION);
        let (serial, issuer) = (fields.next()?.content, fields.nth(1)?.content);
        let mut times = elements(fields.next()?.content);
        let validity = [Time::parse(times.next()?)?, Time::parse(times.next()?)?];
        let (subject, public_key) = (fields.next()?.content, fields.next()?.whole);
        let extensions = fields.find(|field| field.tag == EXTENSIONS).map_or(&[][..], |field| field.content);
        Some(Self { der, serial, issuer, subject, public_key, validity, extensions })
    }

    /// Its first and last second.
    pub fn validity(&self) -> [i64; 2] {
        self.validity.map(Time::unix_seconds)
    }

    fn extension(&self, id: &[u8]) -> Option<&'a [u8]> {
        let is_it = |extension: &Element| elements(extension.content).next().is_some_and(|first| first.content == id);
        Some(elements(inside(self.extensions).find(is_it)?.content).last()?.content)
    }

    /// As `getPeerCertificate` gives it. `like` is a sample of a `Buffer`.
    pub fn describe(&self, like: Value) -> JsResult<Object> {
        let object = Object::new();
        object.init(key!("subject"), describe_name(self.subject)?);
        object.init(key!("issuer"), describe_name(self.issuer)?);
        if let Some(names) = self.extension(ALTERNATIVE_NAMES) {
            let names: Vec<_> = inside(names).filter_map(alternative_name).collect();
            object.init(key!("subjectaltname"), names.join(", ").as_str());
        }
        let first_constraint = self.extension(BASIC_CONSTRAINTS).and_then(|value| inside(value).next());
        object.init(key!("ca"), first_constraint.is_some_and(|flag| flag.tag == BOOLEAN && flag.content != [0]));
        object.init(key!("pubkey"), chad_io::chunk_like(like, self.visible_key())?);
        object.init(key!("valid_from"), self.validity[0].text().as_str());
        object.init(key!("valid_to"), self.validity[1].text().as_str());
        let fingerprint = |algorithm| hex(digest::digest(algorithm, self.der).as_ref(), ":");
        object.init(key!("fingerprint"), fingerprint(&digest::SHA1_FOR_LEGACY_USE_ONLY));
        object.init(key!("fingerprint256"), fingerprint(&digest::SHA256));
        object.init(key!("fingerprint512"), fingerprint(&digest::SHA512));
        let unsigned = self.serial.strip_prefix(&[0]).filter(|rest| !rest.is_empty()).unwrap_or(self.serial);
        object.init(key!("serialNumber"), hex(unsigned, ""));
        object.init(key!("raw"), chad_io::chunk_like(like, self.der)?);
        Ok(object)
    }

    /// Node shows the bare point of a key on a curve, and any other key with its algorithm.
    fn visible_key(&self) -> &'a [u8] {
        match inside(self.public_key).nth(1).map(|bits| bits.content) {
            Some([0, point @ ..]) if point.first() == Some(&4) && point.len() % 2 == 1 => point,
            _ => self.public_key,
        }
    }
}

fn hex(bytes: &[u8], joint: &str) -> JsString {
    JsString::new(&bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(joint))
}

fn describe_name(name: &[u8]) -> JsResult<Object> {
    let object = Object::with_prototype(None);
    for attribute in elements(name).flat_map(|set| elements(set.content)) {
        let mut parts = elements(attribute.content);
        let (Some(id), Some(value)) = (parts.next(), parts.next()) else { continue };
        let key = Key::from(match id.content {
            [0x55, 4, 3] => "CN",
            [0x55, 4, 5] => "serialNumber",
            [0x55, 4, 6] => "C",
            [0x55, 4, 7] => "L",
            [0x55, 4, 8] => "ST",
            [0x55, 4, 10] => "O",
            [0x55, 4, 11] => "OU",
            [0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 1, 9, 1] => "emailAddress",
            _ => continue,
        });
        let text = Value::from(JsString::from_utf8(value.content)?);
        match object.get_data(key).map(|earlier| (earlier, earlier.as_array())) {
            None => object.init(key, text),
            Some((_, Some(list))) => list.append(text)?,
            Some((earlier, None)) => {
                Value::from(object).assign(key, Array::from_slice(&[earlier, text]).into(), true)?
            }
        }
    }
    Ok(object)
}

fn alternative_name(name: Element) -> Option<String> {
    let label = match name.tag {
        0x81 => "email",
        0x82 => "DNS",
        0x86 => "URI",
        0x87 => {
            if let Ok(bytes) = <[u8; 4]>::try_from(name.content) {
                return Some(format!("IP Address:{}", Ipv4Addr::from(bytes)));
            }
            let groups = Ipv6Addr::from(<[u8; 16]>::try_from(name.content).ok()?).segments();
            return Some(format!("IP Address:{}", groups.map(|group| format!("{group:X}")).join(":")));
        }
        _ => return None,
    };
    // A comma is escaped, or one name could pass for two.
    let escape = |&byte: &u8| match byte {
        b',' | b'"' | b'\\' | ..b' ' | 0x7F.. => format!("\\u{byte:04x}"),
        _ => char::from(byte).to_string(),
    };
    let text: String = name.content.iter().map(escape).collect();
    Some(if text.len() == name.content.len() { format!("{label}:{text}") } else { format!("{label}:\"{text}\"") })
}
