//! Where characters sort, after the root order of the Unicode CLDR.
//!
//! Symbols and scripts that are not listed here go by code point, after the listed ones.

/// Spaces and punctuation, which `ignorePunctuation` leaves out.
const PUNCTUATION: &str = "\
    \u{9}\u{A}\u{B}\u{C}\u{D}\u{85}\u{2028}\u{2029}\u{20}_-‐‒–—―⁓,、;⁏:!¡?¿‽.。·⁕⁖⁘⁙⁚⁛⁜⁝⁞'‹›\"«»(\
    )[]{}⁅⁆〈〉《》「」『』【】‖§¶⁋@*⁎⁑/\\&⁊#%‰‱†‡•‣‧⁃⁌⁍′‵〃‸※‿⁔⁀⁐⁁⁂";
const SYMBOLS: &str = "\
    `^͵°҂©®϶+±÷×<=>¬|¦~−⁒⁄〄々";
/// Currency signs, digits, and the Latin, Greek and Cyrillic letters in lower case.
const LETTERS: &str = "\
    ¤¢$£¥₠₡₢₣₤₥₦₩₪₫€₭₮₯₰₱₲₳₴₵₶₷₸₹₺₻₼₽₾₿0123456789aɐɑɒbʙƀɓƃcȼƈɕdʥʤɖɗƌȡeɇǝəɛɘɚɜɝɞʚɤfʩƒgɡɢǥɠʛɣƣhʜƕ\
    ɦɧiıɪɨɩjȷɉʝɟʄkƙʞlʟƚɫɬɭȴɮƛʎmɱnɴɲƞɳȵŋoɶɔɵɷȣp₧ƥɸqʠɋĸrʀɍɹɺɻɼɽɾɿʁsʂȿʃƪʅʆtʨʧŧƫƭʈȶʇuʉɥʮʯɯɰʊvʋʌwʍxy\
    ʏɏƴȝzƶȥʐʑɀʒƹƺʓþƿƻƨƽƅʔɂʕʡʢʖǀǁǂǃʗʘʬʭαβγδεϝͷϛζͱηθιϳκϗλμνξοπϻϟϙρϼσͼͻͽτυφχψωϡͳϸϣϥϧϩϫϭϯаәӕбвгғӻҕӷ\
    дђҙеєжҗзѕӡиҋійјкқӄҡҟҝлӆљмӎнӊңӈҥњоөпҧҁрҏсҫтҭћуүұѹфхӽӿҳһѡѿѽѻцҵчҷӌҹҽҿџшщъыьҍѣэюяѥѧѫѩѭѯѱѳѵҩӏ";
/// The low bytes of the marks from U+0300 on. 0x4F stands for the join of a ligature.
const MARKS: &[u8] = b"\x32\x13\x14\x01\x00\x06\x02\x0C\x0A\x42\x08\x0B\x03\x07\x38\x27\x28\x04\x35\x05\x09\x0F\x11\x4F\x1B\x23\x24\x25\x26";

const FIRST_SYMBOL: u32 = 1 << 10;
const FIRST_OTHER_SYMBOL: u32 = 2 << 10;
const FIRST_LETTER: u32 = 1 << 18;
const FIRST_OTHER_LETTER: u32 = 1 << 19;

/// The primary weight of each ASCII character, or zero if it is ignored.
pub static ASCII: [u32; 128] = {
    let (mut weights, mut list) = ([0; 128], 0);
    while list < LISTS.len() {
        let (bytes, mut offset) = (LISTS[list].0.as_bytes(), 0);
        while offset < bytes.len() {
            if bytes[offset].is_ascii() {
                weights[bytes[offset] as usize] = LISTS[list].1 + offset as u32;
                weights[bytes[offset].to_ascii_uppercase() as usize] = weights[bytes[offset] as usize];
            }
            offset += 1;
        }
        list += 1;
    }
    weights
};

const LISTS: [(&str, u32); 3] = [(PUNCTUATION, 1), (SYMBOLS, FIRST_SYMBOL), (LETTERS, FIRST_LETTER)];

pub fn is_punctuation(primary: u32) -> bool {
    (1..FIRST_SYMBOL).contains(&primary)
}

/// Of a decomposed character in lower case. Zero if it is ignored.
pub fn primary(point: u32) -> u32 {
    let listed = || LISTS.iter().find_map(|&(list, first)| Some(first + list.find(char::from_u32(point)?)? as u32));
    match point {
        ..0x80 => ASCII[point as usize],
        0x80..0x85
        | 0x86..0xA0
        | 0xAD
        | 0x200B..=0x200F
        | 0x202A..=0x202E
        | 0x2060..=0x206F
        | 0xFE00..=0xFE0F
        | 0xFEFF => 0,
        ..0x3012 if let Some(weight) = listed() => weight,
        0x2100..0x2C00 | 0x3012..0x3040 | 0x1F000..0x1FB00 => FIRST_OTHER_SYMBOL + point,
        _ => FIRST_OTHER_LETTER + point,
    }
}

/// The secondary weight of an accent. That of a letter is one.
pub fn secondary(point: u32) -> Option<u32> {
    let listed = MARKS.iter().position(|&low| 0x300 + u32::from(low) == point);
    matches!(point, 0x300..0x363 | 0x591..0x5BE | 0x3099 | 0x309A)
        .then(|| listed.map_or(point, |place| place as u32 + 2))
}

/// What a character with no decomposition sorts as, if that is not itself.
pub fn spelling(point: u32) -> Option<&'static str> {
    Some(match char::from_u32(point)? {
        'æ' => "a\u{34F}e",
        'œ' => "o\u{34F}e",
        'ß' => "s\u{34F}s",
        'ø' => "o\u{338}",
        'đ' => "d\u{335}",
        'ð' => "d\u{35F}",
        'ħ' => "h\u{335}",
        'ł' => "l\u{335}",
        'ґ' => "г\u{34F}",
        'ς' => "σ",
        '‘' | '’' | '‚' | '‛' => "'",
        '“' | '”' | '„' | '‟' => "\"",
        _ => return None,
    })
}
