//! Memory from the system, in aligned chunks, and the way from any address to its cell.
//!
//! The first block of a chunk holds its records. Each other block is free, holds cells of one size, or is part of one
//! large cell. A cell too big for a chunk gets a longer mapping to itself, with the same records in front.
#![allow(unsafe_code)]

use chad_abi::cell::GRANULE;

use crate::raw::{Local, Ptr};

const CHUNK_SHIFT: usize = 20;
pub const CHUNK_SIZE: usize = 1 << CHUNK_SHIFT;
pub const BLOCK_SIZE: usize = 16 << 10;
pub const BLOCKS: usize = CHUNK_SIZE / BLOCK_SIZE;
const MARK_WORDS: usize = BLOCK_SIZE / GRANULE / 64;
/// `Chunk::free` when nothing is in use.
pub const ALL_FREE: u64 = !1;
/// `Chunk::huge` while the mapping is spare.
pub const NO_CELL: usize = 1;
/// A multiple of every page size.
const MAPPING_UNIT: usize = 64 << 10;

#[repr(C)]
pub struct Chunk {
    /// A bit for each free block.
    pub free: u64,
    pub mapped: usize,
    /// The size of the one cell of a longer mapping, or zero.
    pub huge: usize,
    /// That mapping has held another cell before.
    pub reused: bool,
    records: [BlockRecord; BLOCKS],
    /// A bit for the first granule of each old cell.
    marks: [[u64; MARK_WORDS]; BLOCKS],
}

const _: () = assert!(size_of::<Chunk>() <= BLOCK_SIZE && BLOCKS == 64);

#[derive(Clone, Copy, Default)]
pub struct BlockRecord {
    /// Zero in a free block.
    pub cell_size: u32,
    /// 2^32 / `cell_size`, rounded up. Zero for a large cell.
    pub reciprocal: u32,
    /// Every cell below this offset is old or was allocated since the last collection. Above it, only old ones are.
    pub allocated: u16,
    pub class: u8,
    /// How many blocks back a large cell starts.
    pub back: u8,
}

/// The address of a block.
#[derive(Clone, Copy)]
pub struct Block(pub usize);

impl Block {
    #[inline(always)]
    pub fn containing(address: usize) -> Self {
        Self(address & !(BLOCK_SIZE - 1))
    }

    #[inline(always)]
    pub fn chunk(self) -> Ptr<Chunk> {
        Ptr::at(self.0 & !(CHUNK_SIZE - 1))
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 / BLOCK_SIZE % BLOCKS
    }

    #[inline(always)]
    pub fn record<'a>(self) -> &'a mut BlockRecord {
        &mut self.chunk().edit().records[self.index()]
    }

    #[inline(always)]
    pub fn marks<'a>(self) -> &'a mut [u64; MARK_WORDS] {
        &mut self.chunk().edit().marks[self.index()]
    }

    #[inline(always)]
    pub fn is_marked(self, offset: usize) -> bool {
        self.marks()[offset / GRANULE / 64 % MARK_WORDS] >> (offset / GRANULE % 64) & 1 != 0
    }

    /// The offset of the first old cell at or after this one.
    pub fn next_marked(self, offset: usize) -> Option<usize> {
        let mut ignored = offset / GRANULE % 64;
        for (index, &word) in self.marks().iter().enumerate().skip(offset / GRANULE / 64) {
            let word = word >> ignored << ignored;
            if word != 0 {
                return Some((index * 64 + word.trailing_zeros() as usize) * GRANULE);
            }
            ignored = 0;
        }
        None
    }

    /// About how many runs of free cells lie between the old ones.
    pub fn gap_count(self, cell_size: usize) -> usize {
        let gaps = |&word: &u64| (word & !word.unbounded_shl((cell_size / GRANULE) as u32)).count_ones() as usize;
        self.marks().iter().filter(|&&word| word != 0).map(gaps).sum()
    }

    pub fn marked_count(self) -> usize {
        self.marks().iter().filter(|&&word| word != 0).map(|word| word.count_ones() as usize).sum()
    }
}

#[inline(always)]
pub fn set_mark(cell: usize) {
    Block::containing(cell).marks()[cell / GRANULE / 64 % MARK_WORDS] |= 1 << (cell / GRANULE % 64);
}

/// The size of a cell of the heap, with its padding.
#[inline(always)]
pub fn cell_size(cell: usize) -> usize {
    let block = Block::containing(cell);
    if block.chunk().huge != 0 { block.chunk().huge } else { block.record().cell_size as usize }
}

const LEVEL_BITS: usize = 14;
const LEVEL_SIZE: usize = 1 << LEVEL_BITS;
type Level = [Option<Ptr<Chunk>>; LEVEL_SIZE];

/// The chunk of each megabyte of the 48-bit address space. Only the pages in use are ever touched.
static DIRECTORY: Local<[Option<Ptr<Level>>; LEVEL_SIZE]> = Local::new([None; LEVEL_SIZE]);

/// The start of the place that this address lies in, whether or not a cell is there now.
#[inline(always)]
pub fn place_containing(address: usize) -> Option<usize> {
    let number = address >> CHUNK_SHIFT;
    let chunk = DIRECTORY.get()[(number >> LEVEL_BITS) % LEVEL_SIZE]?[number % LEVEL_SIZE]?;
    if chunk.huge != 0 {
        let cell = chunk.address() + BLOCK_SIZE;
        return (chunk.huge != NO_CELL && address.wrapping_sub(cell) < chunk.huge).then_some(cell);
    }
    let block = Block::containing(address);
    let record = *block.record();
    let index = ((address - block.0) * record.reciprocal as usize) >> 32;
    let start = block.0 - usize::from(record.back) * BLOCK_SIZE;
    (record.cell_size != 0).then_some(start + index * record.cell_size as usize)
}

/// The cell that any word points into, if it is one that may be traced.
#[inline]
pub fn live_cell_containing(address: usize) -> Option<usize> {
    let cell = place_containing(address)?;
    let block = Block::containing(cell);
    let (record, offset) = (*block.record(), cell - block.0);
    // Large cells are freed as soon as they are found dead.
    let live = record.reciprocal == 0 || offset < usize::from(record.allocated) || block.is_marked(offset);
    live.then_some(cell)
}

fn map(size: usize) -> Option<usize> {
    let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: a new anonymous mapping disturbs nothing.
    let start = unsafe { libc::mmap(std::ptr::null_mut(), size, access, flags, -1, 0) };
    (start != libc::MAP_FAILED).then_some(start as usize)
}

fn map_aligned(size: usize, alignment: usize) -> Option<usize> {
    let mapping = map(size + alignment)?;
    // The highest aligned start, so that the next mapping, which the system puts below, joins this one.
    let start = (mapping + alignment) & !(alignment - 1);
    unmap(mapping, start - mapping);
    unmap(start + size, mapping + alignment - start);
    Some(start)
}

/// A larger cell may be a buffer that is meant to stay mostly untouched.
const HUGE_PAGE_SIZES: std::ops::Range<usize> = 4 << 20..128 << 20;

#[cfg(target_os = "linux")]
fn prefer_huge_pages(start: usize, size: usize) {
    // SAFETY: it is advice about a mapping of the heap's, and changes no contents.
    unsafe { libc::madvise(start as *mut libc::c_void, size, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_start: usize, _size: usize) {}

fn unmap(start: usize, size: usize) {
    if size != 0 {
        // SAFETY: callers pass a part of a mapping of the heap's that nothing uses.
        unsafe { libc::munmap(start as *mut libc::c_void, size) };
    }
}

fn register(start: usize, size: usize, chunk: Option<Ptr<Chunk>>) -> Option<()> {
    for number in start >> CHUNK_SHIFT..(start + size).div_ceil(CHUNK_SIZE) {
        let level = DIRECTORY.get().get_mut(number >> LEVEL_BITS)?;
        if level.is_none() {
            *level = Some(Ptr::at(map(size_of::<Level>())?));
        }
        (*level)?.edit()[number % LEVEL_SIZE] = chunk;
    }
    Some(())
}

impl Chunk {
    /// A zeroed chunk of at least this size.
    pub fn map(size: usize) -> Option<Ptr<Self>> {
        let size = size.next_multiple_of(MAPPING_UNIT);
        let start = map_aligned(size, CHUNK_SIZE)?;
        if HUGE_PAGE_SIZES.contains(&size) {
            prefer_huge_pages(start, size);
        }
        Self::adopt(start, size)
    }

    /// Two chunks that can share a huge page, which costs one fault in place of five hundred.
    pub fn map_pair() -> Option<[Ptr<Self>; 2]> {
        let start = map_aligned(CHUNK_SIZE * 2, CHUNK_SIZE * 2)?;
        prefer_huge_pages(start, CHUNK_SIZE * 2);
        Some([Self::adopt(start, CHUNK_SIZE)?, Self::adopt(start + CHUNK_SIZE, CHUNK_SIZE)?])
    }

    fn adopt(start: usize, size: usize) -> Option<Ptr<Self>> {
        let chunk = Ptr::<Self>::at(start);
        chunk.edit().mapped = size;
        register(start, size, Some(chunk))?;
        Some(chunk)
    }

    pub fn release(chunk: Ptr<Self>) {
        register(chunk.address(), chunk.mapped, None);
        unmap(chunk.address(), chunk.mapped);
    }

    /// The blocks of a shared chunk where cells start.
    pub fn used_blocks(chunk: Ptr<Self>) -> impl Iterator<Item = Block> {
        let blocks = (1..BLOCKS).map(move |index| Block(chunk.address() + index * BLOCK_SIZE));
        blocks.filter(|block| block.record().cell_size != 0 && block.record().back == 0)
    }
}
