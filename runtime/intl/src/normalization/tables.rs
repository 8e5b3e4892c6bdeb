//! Unicode's decompositions and combining classes, unpacked on first use.
//!
//! The build script writes one record for each character that has either, in numbers of seven bits a byte: a header
//! (`length << 4 | has_gap << 3 | has_class << 2 | kind`), the gap since the last character, the class, and each
//! character of the mapping as a signed step from the one before.

use std::collections::BinaryHeap;
use std::sync::OnceLock;

static PACKED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/normalization.bin"));

const COMPATIBLE: u8 = 0;
const COMPOSITE: u8 = 2;
const POINT_BITS: u32 = 21;

struct Entry {
    point: u32,
    start: u16,
    length: u8,
    class: u8,
    kind: u8,
}

pub struct Tables {
    /// By code point.
    entries: Vec<Entry>,
    mappings: Vec<u32>,
    /// Two characters and their composite in each word, sorted.
    composites: Vec<u64>,
}

fn pair_key(first: u32, second: u32) -> u64 {
    u64::from(first) << POINT_BITS | u64::from(second)
}

impl Tables {
    pub fn get() -> &'static Self {
        static TABLES: OnceLock<Tables> = OnceLock::new();
        TABLES.get_or_init(Self::unpack)
    }

    #[cold]
    fn unpack() -> Self {
        let mut numbers = PACKED
            .split_inclusive(|&byte| byte < 0x80)
            .map(|bytes| bytes.iter().rfold(0, |number, &byte| number << 7 | u32::from(byte & 0x7F)));
        let (mut entries, mut mappings, mut composites) = (Vec::new(), Vec::new(), BinaryHeap::new());
        let (mut point, mut part) = (0, 0_u32);
        while let Some(header) = numbers.next() {
            let mut optional = |bit: u32| if header & bit != 0 { numbers.next().unwrap_or(0) } else { 0 };
            point += 1 + optional(8);
            let (class, kind, length, start) =
                (optional(4) as u8, header as u8 & 3, (header >> 4) as u8, mappings.len());
            for step in numbers.by_ref().take(length.into()) {
                part = part.wrapping_add(step >> 1 ^ (step & 1).wrapping_neg());
                mappings.push(part);
            }
            if kind == COMPOSITE {
                composites.push(pair_key(mappings[start], part) << POINT_BITS | u64::from(point));
            }
            entries.push(Entry { point, start: start as u16, length, class, kind });
        }
        Self { entries, mappings, composites: composites.into_sorted_vec() }
    }

    /// The combining class, and one step of the decomposition, which is empty if there is none.
    pub fn look_up(&self, point: u32, compatible: bool) -> (u8, &[u32]) {
        let Ok(index) = self.entries.binary_search_by_key(&point, |entry| entry.point) else { return (0, &[]) };
        let entry = &self.entries[index];
        let length = if compatible || entry.kind != COMPATIBLE { entry.length.into() } else { 0 };
        (entry.class, &self.mappings[entry.start.into()..][..length])
    }

    pub fn composite(&self, first: u32, second: u32) -> Option<u32> {
        let index = self.composites.binary_search_by_key(&pair_key(first, second), |word| word >> POINT_BITS).ok()?;
        Some(self.composites[index] as u32 & ((1 << POINT_BITS) - 1))
    }
}
