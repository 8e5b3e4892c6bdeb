//! Packs the data of `unicode-normalization` into a fifth of its size: see `src/normalization/tables.rs`.

use std::path::Path;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{canonical_combining_class, compose};

/// No later plane has a mark or a decomposition.
const LAST: char = '\u{2FFFF}';
const HANGUL: std::ops::RangeInclusive<char> = '\u{AC00}'..='\u{D7A3}';

fn push_number(packed: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        packed.push(number as u8 | 0x80);
        number >>= 7;
    }
    packed.push(number as u8);
}

/// The two characters that compose to this one.
fn pair(character: char, parts: &[char]) -> Option<Vec<char>> {
    (1..parts.len()).find_map(|index| {
        let others = parts[..index].iter().chain(&parts[index + 1..]).copied();
        let first = others.nfc().next()?;
        (compose(first, parts[index]) == Some(character)).then(|| vec![first, parts[index]])
    })
}

/// The kind of mapping, as the tables number them, and its characters.
fn mapping(character: char) -> (u32, Vec<char>) {
    let canonical: Vec<char> = [character].into_iter().nfd().collect();
    if canonical == [character] {
        return (0, [character].into_iter().nfkd().filter(|&part| part != character).collect());
    }
    if [character].into_iter().nfc().eq([character]) {
        return (2, pair(character, &canonical).expect("a composite is made of two characters"));
    }
    (1, canonical)
}

fn main() -> std::io::Result<()> {
    let (mut packed, mut previous, mut previous_part) = (Vec::new(), 0, 0);
    for character in ('\u{A0}'..=LAST).filter(|character| !HANGUL.contains(character)) {
        let (class, (kind, parts)) = (canonical_combining_class(character), mapping(character));
        if class == 0 && parts.is_empty() {
            continue;
        }
        let gap = u32::from(character) - std::mem::replace(&mut previous, character.into()) - 1;
        push_number(
            &mut packed,
            (parts.len() as u32) << 4 | u32::from(gap > 0) << 3 | u32::from(class > 0) << 2 | kind,
        );
        [gap, class.into()]
            .into_iter()
            .filter(|&number| number > 0)
            .for_each(|number| push_number(&mut packed, number));
        for part in parts {
            let step = part as i32 - std::mem::replace(&mut previous_part, part as i32);
            push_number(&mut packed, (step << 1 ^ step >> 31).cast_unsigned());
        }
    }
    println!("cargo::rerun-if-changed=build.rs");
    std::fs::write(
        Path::new(&std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("normalization.bin"),
        packed,
    )
}
