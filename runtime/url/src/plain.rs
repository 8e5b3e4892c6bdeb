//! Recognises the HTTP URLs that parsing would leave as they are, which is nearly all that a server sees.

use chad_core::{JsResult, JsString, Units};

/// `None` leaves it to the parser.
pub fn serialize(input: JsString, base: Option<JsString>) -> JsResult<Option<JsString>> {
    let Units::Latin1(text) = input.units() else { return Ok(None) };
    let Some(base) = base else {
        return Ok(origin_length(text).filter(|&length| is_plain_target(&text[length..])).map(|_| input));
    };
    let Units::Latin1(base_text) = base.units() else { return Ok(None) };
    match origin_length(base_text) {
        Some(length) if !text.starts_with(b"//") && is_plain_target(text) => {
            base.slice(0, length).concat(input).map(Some)
        }
        _ => Ok(None),
    }
}

/// Where the path starts, if the scheme, host and port are in their final form.
fn origin_length(text: &[u8]) -> Option<usize> {
    let (rest, default_port) = match text.strip_prefix(b"http://") {
        Some(rest) => (rest, 80),
        None => (text.strip_prefix(b"https://")?, 443),
    };
    let authority = rest.split(|&byte| byte == b'/').next()?;
    let mut parts = authority.splitn(2, |&byte| byte == b':');
    let is_plain = is_plain_host(parts.next()?)
        && parts.next().is_none_or(|port| decimal(port).is_some_and(|port| port != default_port && port <= 65535));
    is_plain.then_some(text.len() - rest.len() + authority.len())
}

fn is_plain_host(host: &[u8]) -> bool {
    let labels = || host.split(|&byte| byte == b'.');
    let is_name = |label: &[u8]| {
        !label.starts_with(b"xn--") && label.iter().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'))
    };
    match labels().next_back().and_then(<[u8]>::first) {
        Some(b'a'..=b'z') => labels().all(is_name),
        _ => labels().count() == 4 && labels().all(|label| decimal(label).is_some_and(|number| number <= 255)),
    }
}

/// Up to five digits, with no needless zero.
fn decimal(digits: &[u8]) -> Option<u32> {
    let is_plain = matches!(digits, [_] | [b'1'..=b'9', ..]) && digits.len() <= 5;
    (is_plain && digits.iter().all(u8::is_ascii_digit))
        .then(|| digits.iter().fold(0, |number, digit| number * 10 + u32::from(digit - b'0')))
}

/// Whether it starts at the root, has nothing to encode, and has no segment that could be `.` or `..`.
fn is_plain_target(text: &[u8]) -> bool {
    text.first() == Some(&b'/')
        && text.iter().enumerate().all(|(index, byte)| match byte {
            b'/' => !matches!(text[index + 1..], [b'.', ..] | [b'%', b'2', b'e' | b'E', ..]),
            b'"' | b'\'' | b'<' | b'>' | b'\\' | b'^' | b'`' | b'{' | b'}' => false,
            _ => byte.is_ascii_graphic(),
        })
}
