//! The universal Mach-O format: a big-endian table, then each CPU's file unchanged, so its signature holds.

use anyhow::{Context, Result};

const MAGIC: u32 = 0xcafe_babe;
/// Slices begin on a page of the CPU with the largest pages, 16 KiB.
const ALIGNMENT_BITS: u32 = 14;

pub fn join_universal(slices: &[Vec<u8>]) -> Result<Vec<u8>> {
    let narrow = |number: usize| u32::try_from(number).context("a universal file cannot pass 4 GiB");
    let mut table = vec![MAGIC, narrow(slices.len())?];
    let mut file = vec![0; 1 << ALIGNMENT_BITS];
    for slice in slices {
        let [cpu_type, cpu_subtype] = [4, 8].map(|offset| header_word(slice, offset));
        file.resize(file.len().next_multiple_of(1 << ALIGNMENT_BITS), 0);
        table.extend([cpu_type?, cpu_subtype?, narrow(file.len())?, narrow(slice.len())?, ALIGNMENT_BITS]);
        file.extend_from_slice(slice);
    }
    let table: Vec<u8> = table.into_iter().flat_map(u32::to_be_bytes).collect();
    file[..table.len()].copy_from_slice(&table);
    Ok(file)
}

fn header_word(slice: &[u8], offset: usize) -> Result<u32> {
    let word = slice.get(offset..).and_then(<[u8]>::first_chunk).context("a slice has no Mach-O header")?;
    Ok(u32::from_le_bytes(*word))
}
