//! Where cells go: runs of free cells in blocks of one size class, runs of blocks, or mappings of their own.

use chad_abi::cell::{GRANULE, MAX_INLINE_ALLOCATION};
use chad_abi::program::Region;

use super::chunk::{ALL_FREE, BLOCK_SIZE, BLOCKS, Block, BlockRecord, CHUNK_SIZE, Chunk, NO_CELL};
use super::collect;
use crate::raw::{Local, Ptr};
use crate::state::{STATE, fatal};

const INLINE_CLASSES: usize = MAX_INLINE_ALLOCATION / GRANULE;
/// The sizes above the inline ones. The larger are the most that fits so many times in a block.
const MEDIUM_SIZES: [u16; 18] =
    [320, 384, 448, 528, 640, 768, 896, 1088, 1360, 1632, 1808, 2048, 2336, 2720, 3264, 4096, 5456, 8192];
const CLASSES: usize = INLINE_CLASSES + MEDIUM_SIZES.len();
const MAX_SMALL: usize = BLOCK_SIZE / 2;
/// By the number of granules: the first medium size that is enough.
const MEDIUM_INDICES: [u8; MAX_SMALL / GRANULE + 1] = {
    let (mut indices, mut granules, mut index) = ([0; MAX_SMALL / GRANULE + 1], 0, 0);
    while granules < indices.len() {
        if (MEDIUM_SIZES[index] as usize) < granules * GRANULE {
            index += 1;
        }
        indices[granules] = index as u8;
        granules += 1;
    }
    indices
};
/// The most blocks that one cell takes in a shared chunk.
const MAX_RUN: usize = BLOCKS - 1;
/// A block with more gaps than this is slow to allocate from, so it is left alone while such blocks waste little.
const MAX_GAPS: usize = 20;
const MAX_FRAGMENTED_FREE: usize = 4 << 20;
/// Beyond so many, the heap grows by huge pages.
const SMALL_HEAP_CHUNKS: usize = 6;
const MAX_SPARE: usize = 48 << 20;
/// An object at an address that is never mapped, and a header of no kind.
const POISON: u64 = 0xFFFF_FFDE_ADDE_ADDE;

pub struct Space {
    chunks: Vec<Ptr<Chunk>>,
    /// By length: no chunk before this one has a run of so many free blocks.
    search_from: [u32; MAX_RUN + 1],
    medium_regions: [Region; MEDIUM_SIZES.len()],
    /// By class: the block whose free runs are being handed out.
    current: [Option<Block>; CLASSES],
    /// By class: blocks with both old and free cells.
    recyclable: [Vec<Block>; CLASSES],
    /// Those of them with many gaps, and their free bytes.
    fragmented: [Vec<Block>; CLASSES],
    fragmented_free: usize,
    /// Blocks allocated from since the last collection, and how many old cells each had before.
    young: Vec<(Block, usize)>,
    /// The cells with mappings of their own that have survived a collection.
    old_huge: Vec<Block>,
    /// The mappings of dead ones, oldest first. Using one again costs far less than faulting in fresh pages.
    spare_huge: Vec<Ptr<Chunk>>,
}

pub static SPACE: Local<Space> = Local::new(Space {
    chunks: Vec::new(),
    search_from: [0; MAX_RUN + 1],
    medium_regions: [Region { cursor: 0, limit: 0 }; MEDIUM_SIZES.len()],
    current: [None; CLASSES],
    recyclable: [const { Vec::new() }; CLASSES],
    fragmented: [const { Vec::new() }; CLASSES],
    fragmented_free: 0,
    young: Vec::new(),
    old_huge: Vec::new(),
    spare_huge: Vec::new(),
});

/// The class of a small size, and the size of its cells.
#[inline]
fn classify(size: usize) -> (usize, usize) {
    if size <= MAX_INLINE_ALLOCATION {
        return (size / GRANULE - 1, size);
    }
    let index = usize::from(MEDIUM_INDICES[size / GRANULE]);
    (INLINE_CLASSES + index, usize::from(MEDIUM_SIZES[index]))
}

/// How much can be asked for at the same cost as this size.
#[inline]
pub fn usable_size(size: usize) -> usize {
    let size = size.next_multiple_of(GRANULE);
    if size <= MAX_SMALL { classify(size).1 } else { size.next_multiple_of(BLOCK_SIZE) }
}

/// Memory for a multiple of the granule. Whatever the cell has beyond that size is zero.
#[inline(never)]
pub fn allocate_slow(size: usize) -> usize {
    let cell = if size <= MAX_SMALL { allocate_small(size) } else { allocate_large(size) };
    cell.unwrap_or_else(|| fatal("JavaScript heap out of memory"))
}

pub fn try_allocate_zeroed(size: usize) -> Option<usize> {
    let size = size.checked_next_multiple_of(GRANULE).filter(|&size| size < 1 << 46)?;
    let cell = if size <= MAX_SMALL { allocate_small(size) } else { allocate_large(size) }?;
    // A fresh mapping of its own is zero already, and stays untouched until it is used.
    let chunk = Block::containing(cell).chunk();
    if chunk.huge == 0 || chunk.reused {
        Ptr::<u8>::at(cell).slice_mut(size).fill(0);
    }
    Some(cell)
}

fn allocate_small(size: usize) -> Option<usize> {
    let (class, cell_size) = classify(size);
    let region = *SPACE.get().region(class);
    if region.cursor + cell_size > region.limit {
        collect::collect_if_due();
        let run = retrying(|| SPACE.get().next_run(class, cell_size))?;
        collect::count_allocation(run.limit - run.cursor);
        *SPACE.get().region(class) = run;
    }
    let region = SPACE.get().region(class);
    let cell = region.cursor;
    region.cursor += cell_size;
    if cell_size > size {
        Ptr::<u8>::at(cell + size).slice_mut(cell_size - size).fill(0);
    }
    Some(cell)
}

fn allocate_large(size: usize) -> Option<usize> {
    collect::collect_if_due();
    let block = retrying(|| SPACE.get().place_large(size))?;
    collect::count_allocation(size.next_multiple_of(BLOCK_SIZE));
    Some(block.0)
}

/// Tries once more, after a full collection, when the system refuses memory.
#[inline(always)]
fn retrying<T>(attempt: impl Fn() -> Option<T>) -> Option<T> {
    attempt().or_else(|| {
        collect::collect_garbage();
        attempt()
    })
}

impl Space {
    fn region(&mut self, class: usize) -> &mut Region {
        match class.checked_sub(INLINE_CLASSES) {
            None => &mut STATE.get().regions[class],
            Some(medium) => &mut self.medium_regions[medium],
        }
    }

    #[inline(never)]
    fn next_run(&mut self, class: usize, size: usize) -> Option<Region> {
        loop {
            if let Some(block) = self.current[class] {
                let mut start = usize::from(block.record().allocated);
                while start + size <= BLOCK_SIZE && block.is_marked(start) {
                    start += size;
                }
                if start + size <= BLOCK_SIZE {
                    let end = match collect::is_stressed() {
                        true => start + size,
                        false => block.next_marked(start).unwrap_or_else(|| BLOCK_SIZE / size * size),
                    };
                    block.record().allocated = end as u16;
                    return Some(Region { cursor: block.0 + start, limit: block.0 + end });
                }
            }
            let block = match self.recyclable[class].pop().or_else(|| self.take_fragmented(class, size)) {
                Some(block) => block,
                None => {
                    let block = self.take_blocks(1)?;
                    let (cell_size, reciprocal) = (size as u32, u32::MAX / size as u32 + 1);
                    *block.record() = BlockRecord { cell_size, reciprocal, allocated: 0, class: class as u8, back: 0 };
                    block
                }
            };
            self.young.push((block, block.marked_count()));
            self.current[class] = Some(block);
            *self.region(class) = Region { cursor: 0, limit: 0 };
        }
    }

    fn take_fragmented(&mut self, class: usize, size: usize) -> Option<Block> {
        let block = self.fragmented[class].pop_if(|_| self.fragmented_free > MAX_FRAGMENTED_FREE)?;
        self.fragmented_free -= BLOCK_SIZE - block.marked_count() * size;
        Some(block)
    }

    /// The first fit in a fixed order, so that each cycle reuses the memory that the last one left in the cache.
    fn take_blocks(&mut self, count: usize) -> Option<Block> {
        loop {
            let position = self.search_from[count] as usize;
            if position == self.chunks.len() {
                if position < SMALL_HEAP_CHUNKS {
                    let chunk = self.map(CHUNK_SIZE)?;
                    self.chunks.push(chunk);
                } else {
                    self.limit_spare(self.spare_bytes().saturating_sub(CHUNK_SIZE * 2));
                    self.chunks.extend(Chunk::map_pair()?);
                }
                self.chunks[position..].iter().for_each(|chunk| chunk.edit().free = ALL_FREE);
            }
            let chunk = self.chunks[position];
            let starts = (1..count).fold(chunk.free, |starts, _| starts & starts >> 1);
            if starts != 0 {
                let index = starts.trailing_zeros() as usize;
                chunk.edit().free &= !(((1 << count) - 1) << index);
                return Some(Block(chunk.address() + index * BLOCK_SIZE));
            }
            self.search_from[count] += 1;
        }
    }

    /// As many spare bytes go back to the system first, so that keeping them never raises the peak.
    fn map(&mut self, size: usize) -> Option<Ptr<Chunk>> {
        self.limit_spare(self.spare_bytes().saturating_sub(size));
        Chunk::map(size)
    }

    fn take_spare(&mut self, size: usize) -> Option<Ptr<Chunk>> {
        let position = self.spare_huge.iter().rposition(|chunk| (size..=size + size / 2).contains(&chunk.mapped))?;
        let chunk = self.spare_huge.remove(position);
        chunk.edit().reused = true;
        Some(chunk)
    }

    fn spare_bytes(&self) -> usize {
        self.spare_huge.iter().map(|chunk| chunk.mapped).sum()
    }

    fn limit_spare(&mut self, bytes: usize) {
        while self.spare_bytes() > bytes {
            Chunk::release(self.spare_huge.remove(0));
        }
    }

    #[inline(never)]
    fn place_large(&mut self, size: usize) -> Option<Block> {
        let count = size.div_ceil(BLOCK_SIZE);
        let block = if count > MAX_RUN {
            let chunk = self.take_spare(BLOCK_SIZE + size).or_else(|| self.map(BLOCK_SIZE + size))?;
            chunk.edit().huge = size;
            Block(chunk.address() + BLOCK_SIZE)
        } else {
            let first = self.take_blocks(count)?;
            for back in 0..count {
                *Block(first.0 + back * BLOCK_SIZE).record() =
                    BlockRecord { cell_size: size as u32, back: back as u8, ..BlockRecord::default() };
            }
            first
        };
        self.young.push((block, 0));
        Some(block)
    }

    /// Takes back the unused ends of the regions, so that each block knows which of its cells exist.
    pub fn close_regions(&mut self) {
        for class in 0..CLASSES {
            let region = std::mem::replace(self.region(class), Region { cursor: 0, limit: 0 });
            if let Some(block) = self.current[class].take()
                && region.cursor != 0
            {
                block.record().allocated = (region.cursor - block.0) as u16;
            }
        }
    }

    pub fn clear_marks(&mut self) {
        for &chunk in &self.chunks {
            Chunk::used_blocks(chunk).for_each(|block| block.marks().fill(0));
        }
        self.old_huge.iter().for_each(|block| block.marks().fill(0));
    }

    /// After a minor collection. Returns the bytes that became old.
    pub fn sweep_young(&mut self) -> usize {
        let mut promoted = 0;
        while let Some((block, old_cells)) = self.young.pop() {
            let before = old_cells * block.record().cell_size as usize;
            promoted += self.sweep(block, usize::from(block.record().allocated)) - before;
        }
        self.search_from.fill(0);
        promoted
    }

    /// Before the sweep of a major collection: about how many bytes of small cells have survived their first.
    pub fn small_young_survivors(&self) -> usize {
        let small = self.young.iter().filter(|(block, _)| block.record().reciprocal != 0);
        small.map(|(block, old)| block.marked_count().saturating_sub(*old) * block.record().cell_size as usize).sum()
    }

    /// After a major collection. Returns the bytes that live.
    pub fn sweep_all(&mut self) -> usize {
        self.recyclable.iter_mut().chain(&mut self.fragmented).for_each(Vec::clear);
        self.fragmented_free = 0;
        let mut huge = std::mem::take(&mut self.old_huge);
        huge.extend(self.young.drain(..).map(|(block, _)| block).filter(|block| block.chunk().huge != 0));
        let mut live: usize = huge.into_iter().map(|block| self.sweep(block, 0)).sum();
        for position in (0..self.chunks.len()).rev() {
            for block in Chunk::used_blocks(self.chunks[position]) {
                live += self.sweep(block, BLOCK_SIZE);
            }
        }
        self.search_from.fill(0);
        live
    }

    /// Files a block by what lives in it, and returns those bytes. Cells may have died below the offset `changed`.
    fn sweep(&mut self, block: Block, changed: usize) -> usize {
        let (chunk, record, count) = (block.chunk(), *block.record(), block.marked_count());
        if chunk.huge != 0 {
            if count == 0 {
                chunk.edit().huge = NO_CELL;
                self.spare_huge.push(chunk);
                self.limit_spare(if collect::is_stressed() { 0 } else { MAX_SPARE });
                return 0;
            }
            self.old_huge.push(block);
            return chunk.huge;
        }
        let size = record.cell_size as usize;
        if collect::is_stressed() {
            poison(block, size, if record.reciprocal == 0 { size } else { changed });
        }
        block.record().allocated = 0;
        if count == 0 {
            for index in 0..size.div_ceil(BLOCK_SIZE) {
                *Block(block.0 + index * BLOCK_SIZE).record() = BlockRecord::default();
                chunk.edit().free |= 1 << (block.index() + index);
            }
        } else if record.reciprocal != 0 && (count + 1) * size <= BLOCK_SIZE && count * size <= BLOCK_SIZE / 4 * 3 {
            // A fuller block would cost more in short runs than its free cells are worth.
            let is_fragmented = count > MAX_GAPS && block.gap_count(size) > MAX_GAPS;
            self.fragmented_free += if is_fragmented { BLOCK_SIZE - count * size } else { 0 };
            let lists = if is_fragmented { &mut self.fragmented } else { &mut self.recyclable };
            lists[usize::from(record.class)].push(block);
        }
        count * size
    }

    /// Returns empty chunks to the system, but for this many bytes of free blocks.
    pub fn release_beyond(&mut self, mut spare: usize) {
        self.chunks.retain(|&chunk| {
            let keep = chunk.free != ALL_FREE || spare > 0;
            spare = spare.saturating_sub(chunk.free.count_ones() as usize * BLOCK_SIZE);
            if !keep {
                Chunk::release(chunk);
            }
            keep
        });
    }

    pub fn mapped_bytes(&self) -> usize {
        let large = self.young.iter().map(|(block, _)| block).chain(&self.old_huge);
        self.chunks.len() * CHUNK_SIZE + self.spare_bytes() + large.map(|block| block.chunk().huge).sum::<usize>()
    }
}

#[cold]
fn poison(block: Block, size: usize, end: usize) {
    for offset in (0..end / size).map(|index| index * size) {
        let cell = Ptr::<u64>::at(block.0 + offset);
        if !block.is_marked(offset) && *cell != POISON {
            cell.slice_mut(size / 8).fill(POISON);
        }
    }
}
