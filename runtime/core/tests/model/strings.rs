//! Ropes, slices and atoms of both widths.

use chad_core::{JsResult, JsString, List, Value};

use crate::Random;

const STRINGS: usize = 16;

pub fn follow_their_model(random: &mut Random, steps: usize) -> JsResult<()> {
    let mut strings: List = (0..STRINGS).map(|_| JsString::empty().into()).collect();
    let mut models: Vec<Vec<u16>> = vec![Vec::new(); STRINGS];
    for _ in 0..steps {
        let (target, first, second) = (random.below(STRINGS), random.below(STRINGS), random.below(STRINGS));
        let (left, right) = (strings[first].to_js_string()?, strings[second].to_js_string()?);
        let joined = || [models[first].as_slice(), &models[second]].concat();
        let (string, model) = match random.below(8) {
            0..2 if left.len() + right.len() < 2000 => (left.concat(right)?, joined()),
            2 if left.len() + right.len() < 2000 => (JsString::join(&[left.into(), right.into()])?, joined()),
            3 => {
                let end = random.below(left.len() + 1);
                let start = random.below(end + 1);
                (left.slice(start, end), models[first][start..end].to_vec())
            }
            4 => {
                assert_eq!(left.cmp(&right), models[first].cmp(&models[second]));
                assert_eq!(left == right, models[first] == models[second]);
                assert_eq!(left.to_utf8(), String::from_utf16_lossy(&models[first]));
                continue;
            }
            5 => {
                let (atom, again) = (left.intern(), JsString::from_utf16(&models[first]).intern());
                assert!(Value::from(atom) == again.into() && atom.hash() == left.hash());
                assert_eq!(atom.is_wide(), models[first].iter().any(|&unit| unit > 0xFF));
                (atom, models[first].clone())
            }
            _ => {
                let alphabet = &[0x61, 0x62, 0xE9, 0x20AC, 0xD83D, 0xDE00][..[2, 3, 3, 6][random.below(4)]];
                let units: Vec<u16> = (0..random.below(30)).map(|_| alphabet[random.below(alphabet.len())]).collect();
                (JsString::from_utf16(&units), units)
            }
        };
        assert_eq!(string.len(), model.len());
        strings.set(target, string.into());
        models[target] = model;
    }
    Ok(())
}
