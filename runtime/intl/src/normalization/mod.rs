//! `String.prototype.normalize`: <https://unicode.org/reports/tr15/>.

mod tables;

use std::collections::BinaryHeap;

use chad_core::{Args, JsResult, Member, StringBuilder, Units, Value, members, range_error};

use self::tables::Tables;

members! { StringPrototype: "normalize" => Member::method(0, normalize) }

// A Hangul syllable is worked out from its leading consonant, its vowel and perhaps a trailing consonant.
const SYLLABLES: u32 = 0xAC00;
const LEADS: u32 = 0x1100;
const VOWELS: u32 = 0x1161;
const TRAILS: u32 = 0x11A7;
const VOWEL_COUNT: u32 = 21;
const TRAIL_COUNT: u32 = 28;

#[derive(Clone, Copy)]
pub struct Character {
    pub point: u32,
    pub class: u8,
    /// Whether it stands for another form of itself, such as a superscript.
    pub is_variant: bool,
}

fn normalize(args: &Args) -> JsResult {
    let string = chad_string::receiver(args)?;
    let form = args.at(0).defined().map(Value::to_js_string).transpose()?;
    let form = form.map_or(Some(0), |form| ["NFC", "NFD", "NFKC", "NFKD"].iter().position(|known| form.is(known)));
    let form = form.ok_or_else(|| range_error!("The normalization form should be one of NFC, NFD, NFKC, NFKD."))?;
    let first_changed = [0x300, 0xC0, 0xA0, 0xA0][form];
    if string.units().iter().all(|unit| unit < first_changed) {
        return Ok(string.into());
    }
    let mut characters = decompose(string.units(), form >= 2);
    if form % 2 == 0 {
        compose(&mut characters);
    }
    let mut output = StringBuilder::new();
    characters.iter().for_each(|character| output.push_code_point(character.point));
    Ok(output.finish()?.into())
}

/// NFD, or NFKD if `compatible`.
pub fn decompose(units: Units<'_>, compatible: bool) -> Vec<Character> {
    let (mut characters, mut index) = (Vec::with_capacity(units.len() + 4), 0);
    while let Some(point) = units.code_point_at(index) {
        index += if point > 0xFFFF { 2 } else { 1 };
        expand(point, compatible, false, &mut characters);
    }
    for marks in characters.split_mut(|character| character.class == 0) {
        if !marks.is_sorted_by_key(|mark| mark.class) {
            sort_marks(marks);
        }
    }
    characters
}

fn expand(point: u32, compatible: bool, is_variant: bool, output: &mut Vec<Character>) {
    if let SYLLABLES..=0xD7A3 = point {
        let (rest, trail) = ((point - SYLLABLES) / TRAIL_COUNT, (point - SYLLABLES) % TRAIL_COUNT);
        let letters = [LEADS + rest / VOWEL_COUNT, VOWELS + rest % VOWEL_COUNT, TRAILS + trail];
        let count = if trail == 0 { 2 } else { 3 };
        return output.extend(letters[..count].iter().map(|&point| Character { point, class: 0, is_variant }));
    }
    match if point < 0xA0 { (0, &[][..]) } else { Tables::get().look_up(point, compatible) } {
        (class, []) => output.push(Character { point, class, is_variant }),
        (_, parts) => {
            let is_variant = is_variant || compatible && Tables::get().look_up(point, false).1.is_empty();
            parts.iter().for_each(|&part| expand(part, compatible, is_variant, output));
        }
    }
}

/// By class, and otherwise in the order they came. A heap sort is a fraction of the size of the standard library's.
fn sort_marks(marks: &mut [Character]) {
    let order: BinaryHeap<u64> =
        marks.iter().zip(0..).map(|(mark, index)| u64::from(mark.class) << 32 | index).collect();
    let unsorted = marks.to_vec();
    marks.iter_mut().zip(order.into_sorted_vec()).for_each(|(mark, word)| *mark = unsorted[word as u32 as usize]);
}

fn composite(first: u32, second: u32) -> Option<u32> {
    match (first, second) {
        (_, ..0x300) => None,
        (LEADS..=0x1112, VOWELS..=0x1175) => {
            Some(SYLLABLES + ((first - LEADS) * VOWEL_COUNT + second - VOWELS) * TRAIL_COUNT)
        }
        (SYLLABLES..=0xD7A3, 0x11A8..=0x11C2) if (first - SYLLABLES).is_multiple_of(TRAIL_COUNT) => {
            Some(first + second - TRAILS)
        }
        _ => Tables::get().composite(first, second),
    }
}

fn compose(characters: &mut Vec<Character>) {
    let (mut kept, mut starter) = (0, None::<usize>);
    for index in 0..characters.len() {
        let character = characters[index];
        // A mark of the same class or a higher one in between blocks it.
        if let Some(starter) =
            starter.filter(|&starter| starter + 1 == kept || characters[kept - 1].class < character.class)
            && let Some(point) = composite(characters[starter].point, character.point)
        {
            characters[starter].point = point;
            continue;
        }
        if character.class == 0 {
            starter = Some(kept);
        }
        characters[kept] = character;
        kept += 1;
    }
    characters.truncate(kept);
}
