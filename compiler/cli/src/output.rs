//! Guards what an output path would replace.

use anyhow::{Result, bail, ensure};
use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

const SOURCE_EXTENSIONS: &[&str] = &["ts", "tsx", "mts", "cts", "js", "jsx", "mjs", "cjs", "json"];
/// ELF, Mach-O and universal Mach-O.
const EXECUTABLE_MAGICS: &[[u8; 4]] = &[*b"\x7fELF", [0xcf, 0xfa, 0xed, 0xfe], [0xca, 0xfe, 0xba, 0xbe]];

/// What can be refused before the program is read.
pub fn check(output: &Path) -> Result<()> {
    check_for("-o", output)
}

pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| SOURCE_EXTENSIONS.iter().any(|known| extension == *known))
        && !is_executable(path)
}

pub fn check_for(flag: &str, output: &Path) -> Result<()> {
    let shown = output.display();
    let found = fs::metadata(output).ok();
    if found.as_ref().is_some_and(fs::Metadata::is_dir) || output.as_os_str().as_encoded_bytes().ends_with(b"/") {
        bail!("the output {shown} is a folder; give {flag} the path of a file");
    }
    let Some(found) = found else { return Ok(()) };
    ensure!(found.is_file(), "the output {shown} is not an ordinary file; give {flag} another path");
    ensure!(!is_source(output), "the output {shown} is a source file; give {flag} another path");
    Ok(())
}

/// The files that a command means to write. A program must not be made from them.
#[derive(Default)]
pub struct Outputs {
    pub executables: Vec<PathBuf>,
    /// Files whose names chad chose.
    pub others: Vec<PathBuf>,
}

impl Outputs {
    /// What earlier builds left, which an embedded folder must not take in. Any other file at an executable's path is
    /// the user's: it stays visible, so that [`Outputs::check_against`] refuses to replace it.
    pub fn earlier_results(&self) -> Vec<&Path> {
        let executables = self.executables.iter().filter(|path| is_executable(path));
        executables.chain(self.others.iter().filter(|path| path.exists())).map(PathBuf::as_path).collect()
    }

    pub fn check_against(&self, inputs: &[PathBuf]) -> Result<()> {
        for output in self.executables.iter().chain(&self.others).filter(|output| output.exists()) {
            if inputs.iter().any(|input| is_same_file(input, output)) {
                bail!("the output {} is a source or an asset of the program; give -o another path", output.display());
            }
        }
        Ok(())
    }
}

/// Sees through links and other spellings of a path.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|found| (found.dev(), found.ino()));
    identity(first).is_some_and(|first| Some(first) == identity(second))
}

pub fn is_executable(path: &Path) -> bool {
    let mut magic = [0; 4];
    File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok() && EXECUTABLE_MAGICS.contains(&magic)
}
