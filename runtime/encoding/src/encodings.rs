//! The encodings that can be decoded. The others of the standard need tables that are larger than most programs.

use chad_core::StringBuilder;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
}

const LABELS: [(Encoding, &str); 4] = [
    (Encoding::Utf8, "utf-8 utf8 unicode-1-1-utf-8 unicode11utf8 unicode20utf8 x-unicode20utf8"),
    (Encoding::Utf16Le, "utf-16le utf-16 ucs-2 unicode unicodefeff csunicode iso-10646-ucs-2"),
    (Encoding::Utf16Be, "utf-16be unicodefffe"),
    (
        Encoding::Windows1252,
        "windows-1252 latin1 l1 ascii us-ascii ansi_x3.4-1968 cp1252 x-cp1252 cp819 ibm819 csisolatin1 iso-8859-1 \
         iso8859-1 iso88591 iso_8859-1 iso_8859-1:1987 iso-ir-100",
    ),
];

/// What windows-1252 has in place of Latin-1's control characters, from 0x80 on.
const WINDOWS_1252: [u16; 32] = [
    0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0x008D,
    0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A,
    0x0153, 0x009D, 0x017E, 0x0178,
];

/// How a run of bytes was decoded.
#[derive(Default)]
pub struct Outcome {
    /// The bytes at the end that are only the start of a character.
    pub unfinished: usize,
    /// Whether U+FFFD was written for any others.
    pub has_errors: bool,
}

impl Encoding {
    pub fn from_label(label: &str) -> Option<Self> {
        let is_named = |labels: &str| labels.split(' ').any(|known| known.eq_ignore_ascii_case(label.trim_ascii()));
        LABELS.iter().find(|(_, labels)| is_named(labels)).map(|&(encoding, _)| encoding)
    }

    pub fn name(self) -> &'static str {
        LABELS[self as usize].1.split(' ').next().unwrap_or_default()
    }

    pub fn decode(self, bytes: &[u8], text: &mut StringBuilder) -> Outcome {
        match self {
            Self::Utf8 => decode_utf8(bytes, text),
            Self::Utf16Le => decode_utf16(bytes, u16::from_le_bytes, text),
            Self::Utf16Be => decode_utf16(bytes, u16::from_be_bytes, text),
            Self::Windows1252 => {
                let unit = |byte: u8| WINDOWS_1252.get(usize::from(byte ^ 0x80)).copied().unwrap_or(byte.into());
                bytes.iter().for_each(|&byte| text.push_unit(unit(byte)));
                Outcome::default()
            }
        }
    }
}

fn decode_utf8(mut bytes: &[u8], text: &mut StringBuilder) -> Outcome {
    let mut has_errors = false;
    loop {
        let error = match str::from_utf8(bytes) {
            Ok(valid) => {
                text.push_str(valid);
                return Outcome { unfinished: 0, has_errors };
            }
            Err(error) => error,
        };
        let (valid, rest) = bytes.split_at(error.valid_up_to());
        text.push_str(str::from_utf8(valid).unwrap_or_default());
        let Some(invalid) = error.error_len() else { return Outcome { unfinished: rest.len(), has_errors } };
        text.push_char(char::REPLACEMENT_CHARACTER);
        (bytes, has_errors) = (&rest[invalid..], true);
    }
}

fn decode_utf16(bytes: &[u8], read: fn([u8; 2]) -> u16, text: &mut StringBuilder) -> Outcome {
    let mut units = bytes.as_chunks().0;
    if let Some((&last, rest)) = units.split_last()
        && (0xD800..0xDC00).contains(&read(last))
    {
        units = rest;
    }
    let mut outcome = Outcome { unfinished: bytes.len() - 2 * units.len(), has_errors: false };
    for decoded in char::decode_utf16(units.iter().copied().map(read)) {
        outcome.has_errors |= decoded.is_err();
        text.push_char(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    outcome
}
