//! What `chad inspect` reports. Bytes go in, and out come values that print as text and serialise as JSON.
//!
//! **Invariant:** a file may be anything, so no content makes a reader panic or go round for ever.

pub mod assets;
pub mod attribution;
pub mod bitcode;
mod container;
mod record;
pub mod size;
pub mod strings;
pub mod summary;
pub mod symbols;
pub mod treemap;

use chad_ir::{Function, Program};

/// A name from a file, with the characters that a terminal would act on spelt out.
pub fn printable(name: &str) -> String {
    let spelt = |letter: char| if letter.is_control() { letter.escape_default().to_string() } else { letter.into() };
    if name.contains(char::is_control) { name.chars().map(spelt).collect() } else { name.to_owned() }
}

/// What people call a function, such as `Ledger.add`.
pub fn function_name(program: &Program, function: &Function) -> String {
    if function.text.is_empty() {
        return "<module>".to_owned();
    }
    qualified(&program.strings.text(function.name), function.holder.as_deref().unwrap_or_default())
}

fn qualified(name: &str, holder: &str) -> String {
    match (name, holder) {
        ("", _) => "<anonymous>".to_owned(),
        (_, "") => name.to_owned(),
        _ => format!("{holder}.{name}"),
    }
}

/// With a comma between thousands.
fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<&str> = digits.as_bytes().rchunks(3).rev().filter_map(|group| str::from_utf8(group).ok()).collect();
    groups.join(",")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Radix {
    Octal,
    Decimal,
    Hexadecimal,
}

impl Radix {
    fn digits(self, number: u64) -> String {
        match self {
            Self::Octal => format!("{number:o}"),
            Self::Decimal => number.to_string(),
            Self::Hexadecimal => format!("{number:x}"),
        }
    }

    /// As C would write it.
    fn literal(self, number: u64) -> String {
        match self {
            Self::Octal if number != 0 => format!("0{number:o}"),
            Self::Hexadecimal if number != 0 => format!("{number:#x}"),
            Self::Octal | Self::Decimal | Self::Hexadecimal => number.to_string(),
        }
    }
}
