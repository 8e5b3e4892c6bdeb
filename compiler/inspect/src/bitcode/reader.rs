//! LLVM's bitstream: <https://llvm.org/docs/BitCodeFormat.html>.

use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashMap;

const END_BLOCK: u64 = 0;
const ENTER_BLOCK: u64 = 1;
const DEFINE_ABBREVIATION: u64 = 2;
const UNABBREVIATED: u64 = 3;
/// The block that gives abbreviations to the others, and its record that says to which.
const BLOCK_INFO: u64 = 0;
const SET_BLOCK: u64 = 1;

/// LLVM nests three deep.
const MAX_DEPTH: usize = 64;
/// A literal operand takes no bits, so this bounds how much a short record can stand for. LLVM's longest has about 20.
const MAX_OPERANDS: u64 = 256;
const CHAR6: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";

#[derive(Clone, Copy)]
enum Operand {
    Literal(u64),
    Fixed(u32),
    Variable(u32),
    Char6,
    /// Of the operand that follows.
    Array,
    Blob,
}

type Abbreviation = Rc<[Operand]>;

pub struct Record<'r> {
    pub block: u64,
    pub code: u64,
    pub abbreviation: Option<u64>,
    pub operands: &'r [u64],
    pub blob: Option<&'r [u8]>,
    pub bits: u64,
}

pub enum Event<'r> {
    Enter {
        block: u64,
        parent: Option<u64>,
    },
    /// Its bits leave out those of the blocks within it.
    Leave {
        block: u64,
        bits: u64,
    },
    Abbreviation {
        block: u64,
    },
    Record(Record<'r>),
}

/// Reads a stream, from its magic number on.
pub fn read(bytes: &[u8], visit: &mut dyn FnMut(Event)) -> Result<()> {
    let mut reader = Reader { bytes, position: 32, shared: FxHashMap::default(), visit };
    let end = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last as u64 + 1) * 8;
    let mut blocks = || {
        ensure!(reader.position < end, "it has no blocks");
        while reader.position < end {
            ensure!(reader.fixed(2)? == ENTER_BLOCK, "something other than a block is at the top");
            reader.block(None, 0)?;
        }
        Ok(())
    };
    blocks().with_context(|| format!("the bitcode is cut short or damaged at byte {}", reader.position / 8))
}

struct Reader<'d, 'v> {
    bytes: &'d [u8],
    /// In bits.
    position: u64,
    /// The abbreviations that each kind of block starts with.
    shared: FxHashMap<u64, Vec<Abbreviation>>,
    visit: &'v mut dyn FnMut(Event),
}

impl<'d> Reader<'d, '_> {
    fn remaining(&self) -> u64 {
        (self.bytes.len() as u64 * 8).saturating_sub(self.position)
    }

    /// At most 32 bits.
    fn fixed(&mut self, width: u32) -> Result<u64> {
        ensure!(u64::from(width) <= self.remaining(), "the file ends within a block");
        let window = self.bytes[(self.position / 8) as usize..].iter().take(5).rev();
        let bits = window.fold(0, |bits, &byte| bits << 8 | u64::from(byte)) >> (self.position % 8);
        self.position += u64::from(width);
        Ok(bits & ((1 << width) - 1))
    }

    /// Chunks of at least two bits, each of whose highest says that another follows.
    fn variable(&mut self, width: u32) -> Result<u64> {
        let (mut number, more) = (0, 1 << (width - 1));
        for shift in (0..64).step_by(width as usize - 1) {
            let chunk = self.fixed(width)?;
            number |= (chunk & !more) << shift;
            if chunk & more == 0 {
                return Ok(number);
            }
        }
        bail!("a number has more than 64 bits")
    }

    /// How many of something follow, each of which takes at least a bit.
    fn count(&mut self) -> Result<u64> {
        let count = self.variable(6)?;
        ensure!(count <= self.remaining(), "a record is longer than the rest of the file");
        Ok(count)
    }

    fn align(&mut self) {
        self.position = self.position.next_multiple_of(32);
    }

    /// Returns its bits, with those of the blocks within it.
    fn block(&mut self, parent: Option<u64>, depth: usize) -> Result<u64> {
        ensure!(depth < MAX_DEPTH, "blocks nest more than {MAX_DEPTH} deep");
        let block = self.variable(8)?;
        let (start, width) = (self.position, self.variable(4)?);
        ensure!((2..=32).contains(&width), "a block's codes are {width} bits wide");
        self.align();
        let length = self.fixed(32)? * 32;
        ensure!(length <= self.remaining(), "a block is longer than the rest of the file");
        let end = self.position + length;
        (self.visit)(Event::Enter { block, parent });
        if block == BLOCK_INFO {
            self.shared.clear();
        }
        let inherited = self.shared.get(&block).map_or(0, Vec::len);
        let (mut own, mut operands, mut described, mut inner_bits) = (Vec::new(), Vec::new(), None, 0);
        loop {
            let entry_start = self.position;
            match self.fixed(width as u32)? {
                END_BLOCK => break,
                ENTER_BLOCK => inner_bits += self.block(Some(block), depth + 1)?,
                DEFINE_ABBREVIATION => {
                    let abbreviation = self.abbreviation()?;
                    match block {
                        BLOCK_INFO => {
                            self.shared.entry(described.context("an abbreviation is for no block")?).or_default()
                        }
                        _ => &mut own,
                    }
                    .push(abbreviation);
                    (self.visit)(Event::Abbreviation { block });
                }
                id => {
                    operands.clear();
                    let blob = match (id as usize).checked_sub(UNABBREVIATED as usize + 1) {
                        None => self.unabbreviated(&mut operands).map(|()| None)?,
                        Some(index) => {
                            let shared = || self.shared.get(&block)?.get(index);
                            let found = if index < inherited { shared() } else { own.get(index - inherited) };
                            let found = found.context("a record has an unknown abbreviation")?.clone();
                            self.abbreviated(&found, &mut operands)?
                        }
                    };
                    let (&code, operands) = operands.split_first().context("a record has no code")?;
                    if block == BLOCK_INFO && code == SET_BLOCK {
                        described = operands.first().copied();
                    }
                    let (abbreviation, bits) = ((id != UNABBREVIATED).then_some(id), self.position - entry_start);
                    (self.visit)(Event::Record(Record { block, code, abbreviation, operands, blob, bits }));
                }
            }
        }
        self.align();
        ensure!(self.position == end, "a block does not end where its length says");
        (self.visit)(Event::Leave { block, bits: end - start - inner_bits });
        Ok(end - start)
    }

    fn abbreviation(&mut self) -> Result<Abbreviation> {
        let count = self.variable(5)?;
        ensure!(count <= MAX_OPERANDS, "an abbreviation has more than {MAX_OPERANDS} operands");
        let operand = |_| {
            if self.fixed(1)? == 1 {
                return Ok(Operand::Literal(self.variable(8)?));
            }
            Ok(match self.fixed(3)? {
                encoding @ (1 | 2) => match (encoding, self.variable(5)?) {
                    (_, 0) => Operand::Literal(0),
                    (1, width @ 1..=32) => Operand::Fixed(width as u32),
                    (_, width @ 2..=32) => Operand::Variable(width as u32),
                    (_, width) => bail!("an operand is {width} bits wide"),
                },
                3 => Operand::Array,
                4 => Operand::Char6,
                5 => Operand::Blob,
                other => bail!("an operand has the unknown encoding {other}"),
            })
        };
        (0..count).map(operand).collect()
    }

    fn unabbreviated(&mut self, values: &mut Vec<u64>) -> Result<()> {
        values.push(self.variable(6)?);
        (0..self.count()?).try_for_each(|_| self.variable(6).map(|value| values.push(value)))
    }

    fn abbreviated(&mut self, operands: &[Operand], values: &mut Vec<u64>) -> Result<Option<&'d [u8]>> {
        for (index, &operand) in operands.iter().enumerate() {
            match (operand, &operands[index + 1..]) {
                (Operand::Array, &[item @ (Operand::Fixed(_) | Operand::Variable(_) | Operand::Char6)]) => {
                    (0..self.count()?).try_for_each(|_| self.scalar(item).map(|value| values.push(value)))?;
                    break;
                }
                (Operand::Blob, []) => {
                    let length = self.count()?;
                    self.align();
                    let blob =
                        self.bytes.get((self.position / 8) as usize..).and_then(|rest| rest.get(..length as usize));
                    let blob = blob.context("a blob is longer than the rest of the file")?;
                    self.position += length * 8;
                    self.align();
                    return Ok(Some(blob));
                }
                _ => values.push(self.scalar(operand)?),
            }
        }
        Ok(None)
    }

    fn scalar(&mut self, operand: Operand) -> Result<u64> {
        match operand {
            Operand::Literal(value) => Ok(value),
            Operand::Fixed(width) => self.fixed(width),
            Operand::Variable(width) => self.variable(width),
            Operand::Char6 => Ok(CHAR6[self.fixed(6)? as usize].into()),
            Operand::Array | Operand::Blob => bail!("an array or a blob is out of place in an abbreviation"),
        }
    }
}
