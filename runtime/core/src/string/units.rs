//! A view of code units of either width.

use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub enum Units<'a> {
    Latin1(&'a [u8]),
    /// These may all be below 256 too.
    Wide(&'a [u16]),
}

impl<'a> Units<'a> {
    #[inline(always)]
    pub fn len(self) -> usize {
        match self {
            Self::Latin1(units) => units.len(),
            Self::Wide(units) => units.len(),
        }
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<u16> {
        match self {
            Self::Latin1(units) => units.get(index).map(|&unit| u16::from(unit)),
            Self::Wide(units) => units.get(index).copied(),
        }
    }

    /// The code point that starts here, or a lone surrogate.
    #[inline]
    pub fn code_point_at(self, index: usize) -> Option<u32> {
        let first = u32::from(self.get(index)?);
        Some(match (first, self.get(index + 1).map(u32::from)) {
            (0xD800..0xDC00, Some(second @ 0xDC00..0xE000)) => 0x10000 + ((first - 0xD800) << 10) + (second - 0xDC00),
            _ => first,
        })
    }

    #[inline(always)]
    pub fn slice(self, start: usize, end: usize) -> Self {
        match self {
            Self::Latin1(units) => Self::Latin1(&units[start..end]),
            Self::Wide(units) => Self::Wide(&units[start..end]),
        }
    }

    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = u16> + ExactSizeIterator + Clone + 'a {
        (0..self.len()).map(move |index| self.get(index).unwrap_or(0))
    }

    /// Fills a target of the same length with the low byte of each unit.
    #[inline]
    pub fn copy_to_latin1(self, target: &mut [u8]) {
        match self {
            Self::Latin1(units) => copy_bytes(target, units),
            Self::Wide(units) => target.iter_mut().zip(units).for_each(|(target, &unit)| *target = unit as u8),
        }
    }

    /// Fills a target of the same length.
    #[inline]
    pub fn copy_to_wide(self, target: &mut [u16]) {
        match self {
            Self::Latin1(units) => target.iter_mut().zip(units).for_each(|(target, &unit)| *target = unit.into()),
            Self::Wide(units) => target.copy_from_slice(units),
        }
    }

    pub fn compare(self, other: Units<'_>) -> Ordering {
        let (Self::Latin1(left), Units::Latin1(right)) = (self, other) else {
            return self.iter().cmp(other.iter());
        };
        let words = left.as_chunks::<8>().0.iter().zip(right.as_chunks::<8>().0);
        let same = words.take_while(|(left, right)| left == right).count() * 8;
        left[same..].iter().cmp(&right[same..])
    }
}

impl PartialEq for Units<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && match (*self, *other) {
                (Self::Latin1(left), Self::Latin1(right)) => same_bytes(left, right),
                (left, right) => left.iter().eq(right.iter()),
            }
    }
}

/// Compares slices of one length. The C library's `memcmp` is slow on some targets, and a call on all.
#[inline]
fn same_bytes(left: &[u8], right: &[u8]) -> bool {
    if left.len() < 4 {
        let middle = left.len() / 2;
        return (left.first(), left.get(middle), left.last()) == (right.first(), right.get(middle), right.last());
    }
    if left.len() < 8 {
        return left.first_chunk::<4>() == right.first_chunk::<4>()
            && left.last_chunk::<4>() == right.last_chunk::<4>();
    }
    left.last_chunk::<8>() == right.last_chunk::<8>()
        && left.as_chunks::<8>().0.iter().zip(right.as_chunks::<8>().0).all(|(left, right)| left == right)
}

/// Copies between slices of one length, the short ones without a call.
#[inline(always)]
pub(super) fn copy_bytes(target: &mut [u8], source: &[u8]) {
    #[inline(always)]
    fn both_ends<const N: usize>(target: &mut [u8], source: &[u8]) {
        let last = source.len() - N;
        target[..N].copy_from_slice(&source[..N]);
        target[last..last + N].copy_from_slice(&source[last..]);
    }
    let target = &mut target[..source.len()];
    match source.len() {
        0 => {}
        1 => target[0] = source[0],
        2..4 => both_ends::<2>(target, source),
        4..8 => both_ends::<4>(target, source),
        8..16 => both_ends::<8>(target, source),
        16..=32 => both_ends::<16>(target, source),
        _ => target.copy_from_slice(source),
    }
}

#[inline]
pub(super) fn fits_latin1(units: &[u16]) -> bool {
    units.chunks(64).all(|chunk| chunk.iter().fold(0, |all, unit| all | unit) < 256)
}
