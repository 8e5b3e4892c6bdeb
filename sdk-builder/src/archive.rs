//! `.tar.gz` files: written so that the same files give the same bytes, and read without trusting them.

use crate::files;
use anyhow::{Context, Result, bail, ensure};
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::{Component, Path};
use tar::{EntryType, Header};

const MAX_UNPACKED_BYTES: u64 = 512 << 20;
const MAX_ENTRIES: usize = 10_000;

pub struct Entry<'a> {
    /// A name that ends in `/` is a folder.
    pub name: &'a str,
    pub mode: u32,
    pub content: &'a [u8],
}

/// No owner, time or order of the file system reaches the result.
pub fn tar(entries: &[Entry]) -> Result<Vec<u8>> {
    let mut builder = tar::Builder::new(Vec::new());
    for entry in entries {
        let mut header = Header::new_gnu();
        header.set_entry_type(if entry.name.ends_with('/') { EntryType::Directory } else { EntryType::Regular });
        header.set_size(entry.content.len() as u64);
        header.set_mode(entry.mode);
        header.set_uid(0);
        header.set_gid(0);
        header.set_mtime(0);
        builder.append_data(&mut header, entry.name, entry.content)?;
    }
    Ok(builder.into_inner()?)
}

pub fn gzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

pub fn write(path: &Path, entries: &[Entry]) -> Result<()> {
    files::replace(path, gzip(&tar(entries)?)?.as_slice(), 0o666)
}

/// Unpacks into an empty `folder`. Only plain files and folders are accepted: with no links, nothing can lead out.
pub fn unpack(archive: &Path, folder: &Path) -> Result<()> {
    let file = File::open(archive).with_context(|| format!("cannot read {}", archive.display()))?;
    // The outer limit also bounds what the tar reader buffers for itself, such as a long name.
    let mut reader = tar::Archive::new(GzDecoder::new(BufReader::new(file)).take(MAX_UNPACKED_BYTES + (16 << 20)));
    let mut total: u64 = 0;
    for (index, entry) in reader.entries()?.enumerate() {
        let mut entry = entry.context("it is not a whole .tar.gz file")?;
        let name = entry.path()?.into_owned();
        let shown = name.display();
        ensure!(index < MAX_ENTRIES, "it holds more than {MAX_ENTRIES} files");
        let is_inside = name.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        ensure!(is_inside, "the path `{shown}` leads outside the folder");
        total = total.saturating_add(entry.size());
        ensure!(total <= MAX_UNPACKED_BYTES, "it is too large: the size limit is {} MiB", MAX_UNPACKED_BYTES >> 20);
        let path = folder.join(&name);
        match entry.header().entry_type() {
            EntryType::Directory => files::create_dir(&path)?,
            EntryType::Regular => {
                files::create_dir(files::parent(&path))?;
                let written = File::create_new(&path).and_then(|mut file| io::copy(&mut entry, &mut file));
                ensure!(
                    written.with_context(|| format!("cannot unpack `{shown}`"))? == entry.size(),
                    "`{shown}` is cut short"
                );
            }
            EntryType::Symlink | EntryType::Link => bail!("`{shown}` is a link, which could lead outside the folder"),
            _ => bail!("`{shown}` is neither a file nor a folder"),
        }
    }
    // Reading to the end checks gzip's own checksum.
    io::copy(&mut reader.into_inner(), &mut io::sink()).context("it is not a whole .tar.gz file")?;
    Ok(())
}
