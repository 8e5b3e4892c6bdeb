//! What a released `chad` knows of its release. `chad sdk dist` writes it into a space kept inside the executable, so
//! the checksums travel with `chad`, wherever it is copied, and no mirror has a say in them.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const SPACE: usize = 8192;
/// Makes the space findable. The digit is the version of what follows it: JSON, padded with zeros.
const MARK: &[u8] = b"chad release stamp 1\0";

static STAMP: [u8; SPACE] = {
    let mut bytes = [0; SPACE];
    bytes.split_at_mut(MARK.len()).0.copy_from_slice(MARK);
    bytes
};

#[derive(Serialize, Deserialize)]
pub struct Stamp {
    pub url: String,
    /// The SHA-256 of each target's SDK archive.
    pub sdks: BTreeMap<String, String>,
}

/// The compiler must not assume that the space still holds what it put there.
fn own_bytes() -> &'static [u8; SPACE] {
    std::hint::black_box(&STAMP)
}

impl Stamp {
    /// `None` in a `chad` that was built from source.
    pub fn own() -> Result<Option<Stamp>> {
        let json = own_bytes()[MARK.len()..].split(|&byte| byte == 0).next().unwrap_or_default();
        (!json.is_empty())
            .then(|| serde_json::from_slice(json).context("this chad is damaged: install it again"))
            .transpose()
    }

    /// `executable` is a copy of the running one.
    pub fn write_into(&self, executable: &mut [u8]) -> Result<()> {
        let own = own_bytes();
        let mut json = serde_json::to_vec(self)?;
        ensure!(json.len() < SPACE - MARK.len(), "the URL is too long");
        json.resize(SPACE - MARK.len(), 0);
        let start = executable.windows(SPACE).position(|window| window[0] == own[0] && window == own);
        let start = start.context("this chad has been packed or altered, and cannot be stamped")?;
        executable[start + MARK.len()..start + SPACE].copy_from_slice(&json);
        Ok(())
    }
}
