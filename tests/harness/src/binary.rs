//! Checks on the structure of a linked file. They also cover the targets that cannot run here.

use anyhow::{Context, Result, bail, ensure};
use chad_target::{Os, Platform, Target};
use object::read::elf::{ElfFile64, ProgramHeader};
use object::{Endianness, Object, elf};
use sha2::{Digest, Sha256};

const OLDEST_GLIBC: [u32; 2] = [2, 28];

pub fn check(target: &Target, file: &[u8]) -> Result<()> {
    let slices = if target.platforms.len() == 1 { vec![file] } else { universal_slices(file)? };
    ensure!(slices.len() == target.platforms.len(), "it has {} slices", slices.len());
    target.platforms.iter().zip(slices).try_for_each(|(platform, file)| match platform.os {
        Os::Linux => check_elf(platform, file),
        Os::Macos => check_macho(platform, file),
    })
}

fn check_elf(platform: &Platform, file: &[u8]) -> Result<()> {
    let elf = ElfFile64::<Endianness>::parse(file)?;
    let endian = elf.endian();
    let arch = format!("{:?}", elf.architecture()).to_lowercase();
    ensure!(arch == platform.arch, "it is for {arch}");
    let mut interpreter = None;
    for header in elf.elf_program_headers() {
        interpreter = interpreter.or(header.interpreter(endian, file)?);
        ensure!(!platform.is_static() || header.p_type(endian) != elf::PT_DYNAMIC, "it has a dynamic section");
        if header.p_type(endian) == elf::PT_LOAD {
            let page = platform.max_page_size;
            let is_aligned =
                header.p_align(endian) >= page && header.p_vaddr(endian) % page == header.p_offset(endian) % page;
            ensure!(is_aligned, "a segment is not aligned for pages of {page} bytes");
        }
    }
    ensure!(interpreter == platform.interpreter.as_deref().map(str::as_bytes), "its interpreter is wrong");
    let versions = file.split(|&byte| byte == 0).filter_map(|text| str::from_utf8(text).ok()?.strip_prefix("GLIBC_"));
    for version in versions.filter(|_| !platform.is_static()) {
        let numbers: Vec<u32> = version.split('.').map(|number| number.parse().unwrap_or(u32::MAX)).collect();
        ensure!(numbers[..] <= OLDEST_GLIBC[..], "it needs GLIBC_{version}");
    }
    Ok(())
}

// Mach-O is read by hand, so that nothing is shared with the code that wrote it.

fn word(bytes: &[u8], offset: usize) -> Result<[u8; 4]> {
    bytes.get(offset..).and_then(<[u8]>::first_chunk).copied().context("the file is cut short")
}

fn little(bytes: &[u8], offset: usize) -> Result<usize> {
    Ok(u32::from_le_bytes(word(bytes, offset)?) as usize)
}

fn big(bytes: &[u8], offset: usize) -> Result<usize> {
    Ok(u32::from_be_bytes(word(bytes, offset)?) as usize)
}

fn universal_slices(file: &[u8]) -> Result<Vec<&[u8]>> {
    ensure!(big(file, 0)? == 0xcafe_babe, "it is not a universal file");
    let slice = |index: usize| {
        let [cpu, _subtype, offset, size, alignment] = [0, 4, 8, 12, 16].map(|field| big(file, 8 + index * 20 + field));
        let offset = offset?;
        let slice = file.get(offset..offset + size?).context("a slice lies outside the file")?;
        ensure!(offset % (1 << alignment?) == 0 && cpu? == little(slice, 4)?, "the table of slices is wrong");
        Ok(slice)
    };
    (0..big(file, 4)?).map(slice).collect()
}

fn check_macho(platform: &Platform, file: &[u8]) -> Result<()> {
    const LOAD_DYLIB: usize = 0xc;
    const CODE_SIGNATURE: usize = 0x1d;
    const BUILD_VERSION: usize = 0x32;
    ensure!(little(file, 0)? == 0xfeed_facf, "it is not a 64-bit Mach-O file");
    let cpu = if platform.arch == "aarch64" { 0x0100_000c } else { 0x0100_0007 };
    ensure!(little(file, 4)? == cpu, "it is for another CPU");
    let (mut offset, mut signature, mut libraries, mut min_version) = (32, None, Vec::new(), None);
    for _ in 0..little(file, 16)? {
        match little(file, offset)? {
            LOAD_DYLIB => libraries.extend(file[offset + little(file, offset + 8)?..].split(|&byte| byte == 0).next()),
            CODE_SIGNATURE => signature = Some((little(file, offset + 8)?, little(file, offset + 12)?)),
            BUILD_VERSION => min_version = Some(little(file, offset + 12)?),
            _ => {}
        }
        offset += little(file, offset + 4)?;
    }
    ensure!(libraries == [b"/usr/lib/libSystem.B.dylib"], "it needs other libraries than libSystem");
    ensure!(min_version == Some(13 << 16), "it is not for macOS 13.0");
    let Some((start, size)) = signature else { bail!("it has no signature") };
    ensure!(start + size == file.len(), "the signature is not last in the file");
    check_signature(&file[..start], &file[start..])
}

fn check_signature(code: &[u8], signature: &[u8]) -> Result<()> {
    ensure!(big(signature, 0)? == 0xfade_0cc0 && big(signature, 12)? == 0, "the signature has no code directory");
    let directory = &signature[big(signature, 16)?..];
    ensure!(big(directory, 0)? == 0xfade_0c02 && big(directory, 12)? & 2 != 0, "the signature is not ad hoc");
    let [hash_size, hash_type, _platform, page_bits] = word(directory, 36)?;
    ensure!((hash_size, hash_type) == (32, 2), "the hashes are not SHA-256");
    let pages = code.chunks(1 << page_bits);
    ensure!(big(directory, 32)? == code.len() && big(directory, 28)? == pages.len(), "the signature misses some pages");
    let hashes = &directory[big(directory, 16)?..];
    for (index, page) in pages.enumerate() {
        ensure!(
            hashes.get(index * 32..index * 32 + 32) == Some(&Sha256::digest(page)),
            "the hash of page {index} is wrong"
        );
    }
    Ok(())
}
