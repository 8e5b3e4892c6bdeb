//! The record that an executable of ours hands to its runtime. It has a section of its own, which `strip` keeps.

use std::mem::offset_of;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use chad_abi::program::{Asset, Program};
use chad_abi::trace::CodeRange;
use chad_ir::RECORD_SECTION;
use object::{BinaryFormat, File, Object, ObjectKind, ObjectSection, ObjectSegment};
use rustc_hash::FxHashMap;

use crate::qualified;

// Executables outlive the `chad` that made them. If one of these moves, count up the version in `RECORD_SECTION`.
const _: () = assert!(offset_of!(Program, assets) == 40 && offset_of!(Program, code) == 56 && size_of::<Asset>() == 32);
const _: () = assert!(offset_of!(Program, trace) == 72 && size_of::<CodeRange>() == 16);

/// The bits of a Mach-O pointer that hold its target. The others chain it to the next one that the loader moves.
const CHAINED_TARGET: u64 = (1 << 36) - 1;
/// The optimiser inlines far less deeply than this.
const MAX_INLINED: usize = 256;
/// The bytes of a name or a path that are shown, since any number of functions may share one.
const MAX_TEXT: usize = 1024;

pub struct Record<'d> {
    /// Each segment's address and the bytes that the file has of it.
    segments: Vec<(u64, &'d [u8])>,
    is_macho: bool,
    fields: &'d [u8],
}

pub struct EmbeddedFile<'d> {
    pub key: &'d str,
    pub address: u64,
    pub bytes: &'d [u8],
}

/// A compiled function, as stack traces know it.
pub struct TracedFunction {
    pub addresses: Range<u64>,
    pub name: String,
    pub path: String,
    pub line: u64,
}

fn number<const SIZE: usize>(bytes: &[u8], offset: usize) -> Result<u64> {
    let field = bytes.get(offset..offset + SIZE).context("it ends early")?;
    Ok(field.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

impl<'d> Record<'d> {
    /// `None` if the file is not an executable of ours.
    pub fn find(file: &File<'d>) -> Result<Option<Self>> {
        let stem = RECORD_SECTION.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let section = file.sections().find(|section| section.name().is_ok_and(|name| name.starts_with(stem)));
        let Some(section) = section.filter(|_| file.kind() != ObjectKind::Relocatable) else { return Ok(None) };
        if section.name()? != RECORD_SECTION {
            bail!("another version of chad made it, whose tables this one cannot read");
        }
        let segments = file.segments().map(|segment| Ok((segment.address(), segment.data()?)));
        let is_macho = file.format() == BinaryFormat::MachO;
        Ok(Some(Self { segments: segments.collect::<Result<_>>()?, is_macho, fields: section.data()? }))
    }

    fn pointer(&self, bytes: &[u8], offset: usize) -> Result<u64> {
        let word = number::<8>(bytes, offset)?;
        if !self.is_macho {
            return Ok(word);
        }
        // One format of chains has addresses, and the other has offsets from the first segment.
        let base = self.segments.iter().find(|(_, bytes)| !bytes.is_empty()).map_or(0, |&(address, _)| address);
        let target = word & CHAINED_TARGET;
        Ok(if target < base { base.saturating_add(target) } else { target })
    }

    /// The items that a pointer and the count after it stand for, and their address.
    fn slice(&self, bytes: &[u8], offset: usize, item_size: usize) -> Result<(u64, &'d [u8])> {
        let (address, count) = (self.pointer(bytes, offset)?, number::<8>(bytes, offset + 8)?);
        let within = |&(start, bytes): &(u64, &'d [u8])| {
            bytes.get(address.checked_sub(start)? as usize..)?.get(..(count as usize).checked_mul(item_size)?)
        };
        let found = if count == 0 { Some(&[][..]) } else { self.segments.iter().find_map(within) };
        Ok((address, found.context("it points outside the file")?))
    }

    pub fn assets(&self) -> Result<Vec<EmbeddedFile<'d>>> {
        let mut room: usize = self.segments.iter().map(|(_, bytes)| bytes.len()).max().unwrap_or(0);
        let read = |entry: &[u8]| {
            let (_, key) = self.slice(entry, offset_of!(Asset, key), 1)?;
            let (address, bytes) = self.slice(entry, offset_of!(Asset, bytes), 1)?;
            room = room.checked_sub(key.len() + bytes.len()).context("its files overlap")?;
            Ok(EmbeddedFile { key: str::from_utf8(key).ok().context("a name is not UTF-8")?, address, bytes })
        };
        let table = self.slice(self.fields, offset_of!(Program, assets), size_of::<Asset>());
        let all: Result<Vec<_>> = table.and_then(|(_, table)| table.chunks(size_of::<Asset>()).map(read).collect());
        all.context("its table of assets is damaged")
    }

    /// The address and the bytes of the table that `chad_abi::trace` describes.
    pub fn trace_table(&self) -> Result<(u64, &'d [u8])> {
        self.slice(self.fields, offset_of!(Program, trace), 1)
    }

    /// Only a function that can throw or call is among them.
    pub fn functions(&self) -> Result<Vec<TracedFunction>> {
        let all = || {
            let (_, ranges) = self.slice(self.fields, offset_of!(Program, code), size_of::<CodeRange>())?;
            let (table, mut outermost) = (Trace(self.trace_table()?.1), FxHashMap::default());
            let mut functions = Vec::new();
            for range in ranges.chunks(size_of::<CodeRange>()) {
                let rows = number::<4>(range, offset_of!(CodeRange, rows))?;
                let Some(function) = *outermost.entry(rows).or_insert_with(|| table.function_of(rows)) else {
                    continue;
                };
                let [name, holder, path, _, position, line] = table.numbers(function).context("it ends early")?;
                let [name, holder, path] = [name, holder, path].map(|text| table.text(text).unwrap_or_default());
                let start = self.pointer(range, offset_of!(CodeRange, start))?;
                let length = number::<4>(range, offset_of!(CodeRange, length))?;
                ensure!(start.checked_add(length).is_some(), "a function lies outside the file");
                let name = if position == 0 { "<module>".to_owned() } else { qualified(&name, &holder) };
                functions.push(TracedFunction { addresses: start..start + length, name, path, line });
            }
            Ok(functions)
        };
        all().context("its table for stack traces is damaged")
    }
}

/// As `chad_abi::trace::Table`, which trusts its bytes.
struct Trace<'d>(&'d [u8]);

impl Trace<'_> {
    fn number(&self, at: &mut u64) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.get(*at as usize)?;
            *at += 1;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    fn numbers<const COUNT: usize>(&self, mut at: u64) -> Option<[u64; COUNT]> {
        let mut numbers = [0; COUNT];
        numbers.iter_mut().try_for_each(|number| self.number(&mut at).map(|read| *number = read))?;
        Some(numbers)
    }

    fn text(&self, mut at: u64) -> Option<String> {
        let length = (self.number(&mut at)? as usize).min(MAX_TEXT);
        Some(String::from_utf8_lossy(self.0.get(at as usize..)?.get(..length)?).into_owned())
    }

    /// The function that these rows are of: that of a site which was inlined into nothing.
    fn function_of(&self, mut rows: u64) -> Option<u64> {
        // Neighbouring rows differ, so one of the first two has a site.
        let count = self.number(&mut rows)?.min(2);
        let mut sites = (0..count).map_while(|_| self.number(&mut rows).and_then(|_| self.number(&mut rows)));
        let mut site = sites.find(|&site| site != 0)?;
        for _ in 0..MAX_INLINED {
            match self.numbers(site)? {
                [function, _, _, 0] => return Some(function),
                [.., caller] => site = caller,
            }
        }
        None
    }
}
