//! Where the bits of an LLVM bitcode file go, counted as `llvm-bcanalyzer` does.

mod names;
mod reader;

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use anyhow::{Context, Result, bail};
use object::{Object, ObjectSection};
use serde::Serialize;

use self::reader::Event;
use crate::container::describe;

const MAGIC: &[u8] = b"BC\xc0\xde";
/// Apple's header, whose third and fourth words are the stream's offset and size.
const WRAPPER: &[u8] = b"\xde\xc0\x17\x0b";

#[derive(Serialize)]
pub struct Statistics {
    pub bits: u64,
    pub top_level_blocks: u64,
    pub blocks: Vec<Block>,
}

/// All the blocks of one kind.
#[derive(Default, Serialize)]
pub struct Block {
    pub id: u64,
    pub name: String,
    pub instances: u64,
    /// Without those of the blocks within.
    pub bits: u64,
    pub sub_blocks: u64,
    pub abbreviations: u64,
    pub records: u64,
    /// The most frequent first.
    pub record_kinds: Vec<RecordKind>,
}

#[derive(Default, Serialize)]
pub struct RecordKind {
    pub code: u64,
    pub name: String,
    pub count: u64,
    pub bits: u64,
    pub abbreviated: u64,
}

/// One line of a dump.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Entry {
    Block {
        depth: usize,
        id: u64,
        name: String,
    },
    Record {
        depth: usize,
        code: u64,
        name: String,
        abbreviation: Option<u64>,
        operands: Vec<u64>,
        blob: Option<Vec<u8>>,
    },
}

/// The stream within a file: all of it, what a wrapper holds, or what `-fembed-bitcode` left in an object file.
fn stream(mut bytes: &[u8]) -> Result<&[u8]> {
    let embedded = |file: object::File<'_>| {
        let section = [".llvmbc", "__bitcode", ".llvm.lto"].iter().find_map(|name| file.section_by_name(name))?;
        section.file_range()
    };
    let range = |start: u64, size: u64| start as usize..start.saturating_add(size) as usize;
    if let Some((start, size)) = object::File::parse(bytes).ok().and_then(embedded) {
        bytes = bytes.get(range(start, size)).context("the section with bitcode is cut short")?;
    }
    if bytes.starts_with(WRAPPER) {
        let word = |index: usize| Some(u32::from_le_bytes(*bytes.get(index * 4..)?.first_chunk()?).into());
        let wrapped = word(2).zip(word(3)).and_then(|(start, size)| bytes.get(range(start, size)));
        bytes = wrapped.context("the bitcode is cut short: its wrapper describes more than the file has")?;
    }
    if !bytes.starts_with(MAGIC) {
        bail!("it is {}, not LLVM bitcode; `chad ir --emit bc` writes a program's", describe(bytes));
    }
    Ok(bytes)
}

pub fn statistics(bytes: &[u8]) -> Result<Statistics> {
    let (stream, mut top_level_blocks) = (stream(bytes)?, 0);
    let (mut blocks, mut kinds) = (BTreeMap::<u64, Block>::new(), BTreeMap::<(u64, u64), RecordKind>::new());
    reader::read(stream, &mut |event| match event {
        Event::Enter { block, parent } => {
            blocks.entry(block).or_default().instances += 1;
            *parent.map_or(&mut top_level_blocks, |parent| &mut blocks.entry(parent).or_default().sub_blocks) += 1;
        }
        Event::Leave { block, bits } => blocks.entry(block).or_default().bits += bits,
        Event::Abbreviation { block } => blocks.entry(block).or_default().abbreviations += 1,
        Event::Record(record) => {
            let kind = kinds.entry((record.block, record.code)).or_default();
            kind.count += 1;
            kind.bits += record.bits;
            kind.abbreviated += u64::from(record.abbreviation.is_some());
        }
    })?;
    for ((id, code), kind) in kinds {
        let block = blocks.entry(id).or_default();
        block.records += kind.count;
        block.record_kinds.push(RecordKind { code, name: names::record(id, code), ..kind });
    }
    let finish = |(id, mut block): (u64, Block)| {
        block.record_kinds.sort_by_key(|kind| std::cmp::Reverse(kind.count));
        Block { id, name: names::block(id), ..block }
    };
    Ok(Statistics { bits: stream.len() as u64 * 8, top_level_blocks, blocks: blocks.into_iter().map(finish).collect() })
}

pub fn dump(bytes: &[u8]) -> Result<Vec<Entry>> {
    let (mut entries, mut depth) = (Vec::new(), 0);
    reader::read(stream(bytes)?, &mut |event| match event {
        Event::Enter { block, .. } => {
            entries.push(Entry::Block { depth, id: block, name: names::block(block) });
            depth += 1;
        }
        Event::Leave { .. } => depth -= 1,
        Event::Abbreviation { .. } => {}
        Event::Record(reader::Record { block, code, abbreviation, operands, blob, .. }) => {
            let (name, operands, blob) = (names::record(block, code), operands.to_vec(), blob.map(<[u8]>::to_vec));
            entries.push(Entry::Record { depth, code, name, abbreviation, operands, blob });
        }
    })?;
    Ok(entries)
}

pub fn dump_text(entries: &[Entry]) -> String {
    let mut text = String::new();
    for entry in entries {
        match entry {
            Entry::Block { depth, name, .. } => _ = write!(text, "{}{name}", "  ".repeat(*depth)),
            Entry::Record { depth, name, operands, blob, .. } => {
                _ = write!(text, "{}{name}", "  ".repeat(*depth));
                operands.iter().for_each(|operand| _ = write!(text, " {operand}"));
                let letters = operands.iter().map(|&it| u8::try_from(it).ok().filter(|it| matches!(it, b' '..=b'~')));
                let spelt = letters.collect::<Option<Vec<u8>>>().filter(|letters| letters.len() > 2);
                if let Some(bytes) = blob.as_ref().or(spelt.as_ref()) {
                    _ = write!(text, " \"{}\"", bytes.escape_ascii());
                }
            }
        }
        text.push('\n');
    }
    text
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{} bits ({} bytes) in {} top-level blocks", self.bits, self.bits / 8, self.top_level_blocks)?;
        for Block { id, name, instances, bits, sub_blocks, abbreviations, records, record_kinds } in &self.blocks {
            let share = *bits as f64 * 100.0 / self.bits as f64;
            writeln!(out, "\nBlock {id}, {name}: {bits} bits, {share:.1}% of the file")?;
            writeln!(
                out,
                "  instances {instances}, sub-blocks {sub_blocks}, abbreviations {abbreviations}, records {records}"
            )?;
            if !record_kinds.is_empty() {
                writeln!(out, "  {:>9} {:>11} {:>12}  record", "count", "bits", "abbreviated")?;
            }
            for RecordKind { name, count, bits, abbreviated, .. } in record_kinds {
                writeln!(out, "  {count:>9} {bits:>11} {abbreviated:>12}  {name}")?;
            }
        }
        Ok(())
    }
}
