//! The files that are embedded in an executable.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::record::Record;
use crate::{container, printable};

#[derive(Serialize)]
pub struct Asset<'d> {
    pub name: String,
    pub size: usize,
    pub sha256: String,
    #[serde(skip)]
    pub bytes: &'d [u8],
}

/// Every slice of a universal file has the same.
pub fn read(bytes: &[u8]) -> Result<Vec<Asset<'_>>> {
    let parts = container::parts(bytes)?;
    let record = parts.first().map(|part| Record::find(&part.file)).transpose()?.flatten();
    let record = record.context("it is not an executable that chad built, or it has been packed since")?;
    let assets = record.assets()?.into_iter().map(|file| Asset {
        name: name_of(file.key),
        size: file.bytes.len(),
        sha256: Sha256::digest(file.bytes).iter().map(|byte| format!("{byte:02x}")).collect(),
        bytes: file.bytes,
    });
    Ok(assets.collect())
}

/// A later file with an earlier one's name has the key `\0COPY/NAME`.
pub(crate) fn name_of(key: &str) -> String {
    match key.strip_prefix('\0').and_then(|rest| rest.split_once('/')) {
        Some((copy, name)) => format!("{name}~{copy}"),
        None => key.to_owned(),
    }
}

impl Asset<'_> {
    /// Its name as a path that stays within whatever folder it is joined to.
    pub fn relative_path(&self) -> Result<PathBuf> {
        let is_plain = |part: &str| !matches!(part, "" | "." | "..") && !part.contains('\0');
        ensure!(
            self.name.split('/').all(is_plain),
            "the asset `{}` would lie outside the folder",
            printable(&self.name)
        );
        Ok(self.name.clone().into())
    }
}

pub fn text(assets: &[Asset]) -> String {
    let mut text = String::new();
    assets.iter().for_each(|it| _ = writeln!(text, "{:>10}  {}  {}", it.size, it.sha256, printable(&it.name)));
    text
}
