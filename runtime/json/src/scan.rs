//! What reading and writing need from code units of either width.

use chad_core::Units;

pub trait Unit: Copy + Into<u16> {
    fn view(units: &[Self]) -> Units<'_>;

    /// How many units come before the first quote, backslash or control character.
    fn plain_length(units: &[Self]) -> usize;

    /// The unit, or for a wide one a byte that means nothing in JSON.
    #[inline(always)]
    fn byte(self) -> u8 {
        self.into().min(0xFF) as u8
    }
}

#[inline(always)]
pub fn is_plain(unit: impl Unit) -> bool {
    !matches!(unit.byte(), ..0x20 | b'"' | b'\\')
}

/// The high bit of each special byte. Only the lowest mark is sure to be true.
#[inline(always)]
pub fn special_bytes(word: u64) -> u64 {
    const ONES: u64 = u64::MAX / 255;
    // Flipping one bit puts the quote just above the control characters.
    let quote_or_control = (word ^ (ONES * 0x02)).wrapping_sub(ONES * 0x21);
    let backslash = (word ^ (ONES * u64::from(b'\\'))).wrapping_sub(ONES);
    (quote_or_control | backslash) & !word & ONES << 7
}

impl Unit for u8 {
    #[inline(always)]
    fn view(units: &[Self]) -> Units<'_> {
        Units::Latin1(units)
    }

    #[inline(always)]
    fn plain_length(units: &[Self]) -> usize {
        let (words, rest) = units.as_chunks::<8>();
        for (index, &word) in words.iter().enumerate() {
            let marks = special_bytes(u64::from_le_bytes(word));
            if marks != 0 {
                return index * 8 + marks.trailing_zeros() as usize / 8;
            }
        }
        words.len() * 8 + rest.iter().take_while(|&&unit| is_plain(unit)).count()
    }
}

impl Unit for u16 {
    #[inline(always)]
    fn view(units: &[Self]) -> Units<'_> {
        Units::Wide(units)
    }

    #[inline]
    fn plain_length(units: &[Self]) -> usize {
        units.iter().take_while(|&&unit| is_plain(unit)).count()
    }
}
