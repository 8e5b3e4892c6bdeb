//! The npm packages that the checker is made of. An installed `chad` has them inside it, and unpacks them once.

use anyhow::{Context, Result, ensure};
use chad_sdk::installation::{Installation, RuntimeSources};
use chad_sdk::{archive, files};
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

struct Package {
    name: &'static str,
    sha256: &'static str,
    archive: Option<&'static [u8]>,
}

const PACKAGES: &[Package] = include!(concat!(env!("OUT_DIR"), "/packages.rs"));

/// Begins the name of the unpacked folder, and changes with its layout.
const FORMAT: u32 = 1;
pub const EXECUTABLE: &str = "typescript/lib/tsc";
pub const TYPE_ROOT: &str = "node_modules/@types";

impl Package {
    fn folder(&self) -> PathBuf {
        if self.name.starts_with("@typescript/") {
            "typescript".into()
        } else {
            Path::new("node_modules").join(self.name)
        }
    }
}

/// Returns the folder that holds the checker and Node's declarations.
pub fn unpack(installation: &Installation) -> Result<PathBuf> {
    let checksums: String = PACKAGES.iter().map(|package| package.sha256).collect();
    let folder = installation.cache.join(format!("checker/{FORMAT}-{:.12}", files::sha256(checksums.as_bytes())));
    let is_whole = |folder: &Path| {
        folder.join(EXECUTABLE).is_file()
            && PACKAGES.iter().all(|package| folder.join(package.folder()).join("package.json").is_file())
    };
    if folder.is_dir() && !is_whole(&folder) {
        files::remove_dir(&folder)?;
    }
    files::cached_dir(folder, "the type checker", |stage| fill(installation, stage))
}

pub fn are_inside_chad() -> bool {
    PACKAGES.iter().all(|package| package.archive.is_some())
}

pub fn fill(installation: &Installation, folder: &Path) -> Result<()> {
    let has_executable = PACKAGES.iter().any(|package| package.folder().ends_with("typescript"));
    ensure!(has_executable, "there is none for this kind of machine");
    let work = tempfile::tempdir_in(folder)?;
    if !are_inside_chad() {
        fetch(installation, work.path())?;
    }
    for package in PACKAGES {
        let path = work.path().join(format!("{}.tgz", package.sha256));
        if let Some(bytes) = package.archive {
            files::write(&path, bytes)?;
        }
        ensure!(files::sha256_of_file(&path)? == package.sha256, "{} does not match its checksum", package.name);
        let unpacked = work.path().join(package.sha256);
        archive::unpack(&path, &unpacked).with_context(|| format!("cannot unpack {}", package.name))?;
        // A package's files lie in one folder, of any name.
        let top = fs::read_dir(&unpacked)?.next().with_context(|| format!("{} is empty", package.name))??;
        let destination = folder.join(package.folder());
        files::create_dir(files::parent(&destination))?;
        fs::rename(top.path(), destination)?;
    }
    Ok(fs::set_permissions(folder.join(EXECUTABLE), Permissions::from_mode(0o755))?)
}

/// A development build gets them as `install.sh` would.
fn fetch(installation: &Installation, folder: &Path) -> Result<()> {
    let RuntimeSources::Checkout(checkout) = installation.sources else {
        anyhow::bail!("this chad was built without it; ./install.sh builds one that has it");
    };
    ensure!(!installation.offline, "it has not been downloaded, and --offline forbids that");
    let script = Path::new(checkout).join("scripts/fetch-checker");
    let status =
        Command::new(&script).arg(folder).status().with_context(|| format!("cannot run {}", script.display()))?;
    ensure!(status.success(), "it could not be downloaded");
    Ok(())
}
