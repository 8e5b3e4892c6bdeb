//! Early errors inside tokens, which the parser lets pass.

use chad_pattern::{Environment, Flags};

/// Deeper groups are left for the program to refuse, with the stack that it has.
const MAX_CHECKED_GROUPS: usize = 10_000;

pub fn check_regexp(pattern: &str, flags: &str) -> Result<(), String> {
    let parsed = Flags::parse(flags.encode_utf16()).ok_or("Invalid regular expression flags")?;
    if pattern.contains(['\u{2028}', '\u{2029}']) {
        return Err("Invalid regular expression: missing /".to_owned());
    }
    if pattern.matches(['(', '[']).count() > MAX_CHECKED_GROUPS {
        return Ok(());
    }
    let compiled = Environment::with_unicode(|| true).compile(&pattern.encode_utf16().collect::<Vec<u16>>(), parsed);
    compiled.map(drop).map_err(|reason| format!("Invalid regular expression: {reason}"))
}

/// For the source of a string or a template. Octal escapes, `\8` and `\9` are for sloppy strings alone.
pub fn check_escapes(raw: &str, allows_octal: bool) -> Result<(), &'static str> {
    let mut rest = raw;
    while let Some((_, escape)) = rest.split_once('\\') {
        match escape.as_bytes() {
            [b'1'..=b'9', ..] | [b'0', b'0'..=b'9', ..] if !allows_octal => {
                return Err("Octal escape sequences are not allowed in strict mode or in templates");
            }
            [b'u', b'{', digits @ ..] if digits.iter().find(|digit| !digit.is_ascii_hexdigit()) != Some(&b'}') => {
                return Err("Invalid Unicode escape sequence");
            }
            _ => rest = escape.strip_prefix('\\').unwrap_or(escape),
        }
    }
    Ok(())
}

/// The parser takes one for a name if it is written with an escape.
pub fn is_reserved(name: &str) -> bool {
    matches!(
        name,
        "break"
            | "case"
            | "catch"
            | "class"
            | "const"
            | "continue"
            | "debugger"
            | "default"
            | "delete"
            | "do"
            | "else"
            | "enum"
            | "export"
            | "extends"
            | "false"
            | "finally"
            | "for"
            | "function"
            | "if"
            | "import"
            | "in"
            | "instanceof"
            | "new"
            | "null"
            | "return"
            | "super"
            | "switch"
            | "this"
            | "throw"
            | "true"
            | "try"
            | "typeof"
            | "var"
            | "void"
            | "while"
            | "with"
    )
}

pub fn is_reserved_in_strict_code(name: &str) -> bool {
    matches!(
        name,
        "implements" | "interface" | "let" | "package" | "private" | "protected" | "public" | "static" | "yield"
    )
}
