//! Interned strings: the program's static table, and a weak one of those made while it runs.

use chad_abi::cell::string_flags::ATOM;
use chad_abi::cell::{self, hash_units};

use super::{JsString, SLICE, Units};
use crate::raw::{Local, Ptr};
use crate::state::program;
use crate::{Tracer, heap};

#[derive(Clone, Copy)]
struct Bucket {
    hash: u32,
    atom: Option<JsString>,
}

const VACANT: Bucket = Bucket { hash: 0, atom: None };
const MIN_BUCKETS: usize = 256;

struct Atoms {
    /// Open addressing with linear probing, at most half full.
    buckets: Vec<Bucket>,
    count: usize,
    /// Those added since the last collection.
    young: Vec<JsString>,
}

static ATOMS: Local<Atoms> = Local::new(Atoms { buckets: Vec::new(), count: 0, young: Vec::new() });
#[allow(unsafe_code)]
#[unsafe(export_name = "cs_singles")]
static SINGLES: Local<[Option<JsString>; 256]> = Local::new([None; 256]);

/// The atom of one Latin-1 unit.
#[inline(always)]
pub(crate) fn single(unit: u8) -> JsString {
    #[cold]
    fn make(unit: u8) -> JsString {
        let atom = JsString::intern_latin1(&[unit]);
        heap::pin(atom.into());
        SINGLES.get()[usize::from(unit)] = Some(atom);
        atom
    }
    SINGLES.get()[usize::from(unit)].unwrap_or_else(|| make(unit))
}

fn find(units: Units<'_>, hash: u32) -> Option<JsString> {
    let buckets = &ATOMS.get().buckets;
    let mask = buckets.len().wrapping_sub(1);
    let mut index = hash as usize;
    while let Some(&Bucket { hash: found, atom: Some(atom) }) = buckets.get(index & mask) {
        if found == hash && atom.flat_units() == units {
            return Some(atom);
        }
        index += 1;
    }
    let (table, mask) = (Ptr::of(program().atoms), program().atom_mask);
    let mut index = hash as usize;
    while let Some(atom) = Ptr::<cell::String>::nullable(*table.add(index & mask) as usize).map(JsString) {
        if atom.hash() == hash && atom.flat_units() == units {
            return Some(atom);
        }
        index += 1;
    }
    None
}

/// Turns a flat string that no atom equals into one.
fn add(string: JsString, hash: u32) -> JsString {
    string.0.edit().hash = hash;
    string.0.head().flags |= ATOM;
    let atoms = ATOMS.get();
    if atoms.count * 2 >= atoms.buckets.len() {
        atoms.rebuild();
    }
    atoms.place(Bucket { hash, atom: Some(string) });
    atoms.count += 1;
    atoms.young.push(string);
    string
}

impl JsString {
    /// The one atom with this text.
    #[inline(always)]
    pub fn intern(self) -> Self {
        if self.is_atom() { self } else { self.intern_slow() }
    }

    /// The atom with this text, if there is one.
    pub(crate) fn find_atom(self) -> Option<Self> {
        find(self.units(), self.hash())
    }

    #[inline(never)]
    fn intern_slow(self) -> Self {
        let (hash, units) = (self.hash(), self.units());
        find(units, hash).unwrap_or_else(|| {
            // An atom should not keep a longer string alive, and must be Latin-1 where it can.
            let atom = match units {
                Units::Latin1(_) if self.0.header.flags & SLICE == 0 => self,
                Units::Latin1(units) => Self::build_latin1(units.len(), |target| target.copy_from_slice(units)),
                Units::Wide(wide) if super::units::fits_latin1(wide) => {
                    Self::build_latin1(wide.len(), |target| units.copy_to_latin1(target))
                }
                Units::Wide(units) => Self::build_wide(units.len(), |target| target.copy_from_slice(units)),
            };
            add(atom, hash)
        })
    }

    /// The atom with this text. It allocates only if there is none yet.
    pub fn intern_latin1(units: &[u8]) -> Self {
        let hash = hash_units(units);
        find(Units::Latin1(units), hash)
            .unwrap_or_else(|| add(Self::build_latin1(units.len(), |target| target.copy_from_slice(units)), hash))
    }

    #[inline(never)]
    pub fn intern_str(text: &str) -> Self {
        if text.is_ascii() { Self::intern_latin1(text.as_bytes()) } else { Self::new(text).intern() }
    }
}

impl Atoms {
    fn place(&mut self, bucket: Bucket) {
        let mask = self.buckets.len() - 1;
        let mut index = bucket.hash as usize & mask;
        while self.buckets[index].atom.is_some() {
            index = (index + 1) & mask;
        }
        self.buckets[index] = bucket;
    }

    fn rebuild(&mut self) {
        let size = (self.count * 3).next_power_of_two().max(MIN_BUCKETS);
        for bucket in std::mem::replace(&mut self.buckets, vec![VACANT; size]) {
            if bucket.atom.is_some() {
                self.place(bucket);
            }
        }
    }

    /// Closes the gap by moving later entries back, so that the table needs no tombstones.
    fn remove(&mut self, atom: JsString) {
        let mask = self.buckets.len() - 1;
        let mut gap = atom.0.hash as usize & mask;
        while self.buckets[gap].atom.is_none_or(|found| found.0 != atom.0) {
            gap = (gap + 1) & mask;
        }
        let mut index = (gap + 1) & mask;
        while self.buckets[index].atom.is_some() {
            let home = self.buckets[index].hash as usize;
            if index.wrapping_sub(home) & mask >= index.wrapping_sub(gap) & mask {
                self.buckets[gap] = self.buckets[index];
                gap = index;
            }
            index = (index + 1) & mask;
        }
        self.buckets[gap] = VACANT;
        self.count -= 1;
    }
}

/// Forgets the atoms that were not marked.
pub(crate) fn sweep(tracer: &Tracer, major: bool) {
    let atoms = ATOMS.get();
    while let Some(atom) = atoms.young.pop() {
        if !major && !tracer.is_marked(atom.0) {
            atoms.remove(atom);
        }
    }
    if major {
        let before = atoms.count;
        for bucket in &mut atoms.buckets {
            if bucket.atom.is_some_and(|atom| !tracer.is_marked(atom.0)) {
                *bucket = VACANT;
                atoms.count -= 1;
            }
        }
        if atoms.count != before {
            atoms.rebuild();
        }
    }
}
