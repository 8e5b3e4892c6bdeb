//! `chad self update` and `chad self uninstall`.

use super::dist::{INDEX, Index};
use crate::installation::{Installation, PROGRAMS_FOLDER, variable};
use crate::store::{self, Slot};
use crate::{archive, files, shell_quote, status};
use anyhow::{Context, Result, ensure};
use chad_target::{Platform, Target};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

fn installed_executable(installation: &Installation) -> Result<PathBuf> {
    let executable = installation.home.join("bin/chad");
    ensure!(
        executable.is_file(),
        "chad is not installed in {}; set CHAD_HOME to where it is",
        installation.home.display()
    );
    Ok(executable)
}

fn release_numbers(version: &str) -> Vec<u64> {
    version.split(['.', '-', '+']).take(3).map(|number| number.parse().unwrap_or(0)).collect()
}

pub fn update(installation: &Installation) -> Result<()> {
    let executable = installed_executable(installation)?;
    let mirror = installation.mirror()?.context(
        "this chad was built from source, and knows of no release. Run install.sh again, or set CHAD_DIST_URL",
    )?;
    let index = Index::parse(&mirror.read(INDEX)?)?;
    let (current, offered) = (&installation.identity.version, &index.identity.version);
    let host = Target::host()?;
    let offer = index.hosts.get(host.name).with_context(|| format!("chad {offered} has no build for {}", host.name))?;
    if release_numbers(offered) < release_numbers(current) {
        status(&format!("chad {current} is newer than the {offered} at {}; nothing was changed", mirror.show("")));
        return Ok(());
    }
    if offer.executable_sha256 == Some(files::sha256_of_file(&executable)?) {
        status(&format!("chad {current} is up to date"));
        return Ok(());
    }

    let stage = tempfile::TempDir::with_prefix_in(files::PARTIAL_PREFIX, &installation.home)
        .with_context(|| format!("cannot write to {}", installation.home.display()))?;
    let download = mirror.fetch_verified(&offer.file, &offer.sha256, stage.path())?;
    let unpacked = stage.path().join("files");
    archive::unpack(download.path(), &unpacked).with_context(|| format!("cannot unpack {}", offer.file))?;
    let incoming = stage.path().join("chad");
    files::replace(&incoming, File::open(unpacked.join("chad")).context("the archive holds no chad")?, 0o777)?;

    // The new chad fetches its SDKs beside the old ones, so until the rename the old installation is whole.
    let install_sdk = |target: &str| {
        let mut chad = Command::new(&incoming);
        chad.args(["sdk", "install", target])
            .env("CHAD_HOME", &installation.home)
            .env("CHAD_DIST_URL", mirror.address());
        chad.status().map(|status| status.success()).context("the new chad does not start")
    };
    ensure!(install_sdk(host.name)?, "chad {offered} could not install its SDK; chad {current} is still in place");
    for platform in Platform::all() {
        let was_installed = platform.name != host.name && Slot { installation, platform }.folder().exists();
        if was_installed && !install_sdk(platform.name)? {
            status(&format!("warning: chad {offered} has no {} SDK yet", platform.name));
        }
    }
    fs::rename(&incoming, &executable).with_context(|| format!("cannot replace {}", executable.display()))?;
    status(&format!("Updated chad from {current} to {offered}"));
    Ok(())
}

/// Removes only what chad made: `CHAD_HOME` may be a folder that holds other things too.
pub fn uninstall(installation: &Installation) -> Result<()> {
    let executable = installed_executable(installation)?;
    let [sdks, cache, bin] = ["sdk", "cache", "bin"].map(|name| installation.home.join(name));
    let children = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    for root in children(&sdks).filter(|root| store::is_sdk_root(root)) {
        files::remove_dir(&root)?;
    }
    let _ = fs::remove_file(sdks.join(store::MARKER));
    for path in children(&cache) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if ["std", "runtime", "checker", PROGRAMS_FOLDER].contains(&&*name)
            || ["zig-", "units-"].iter().any(|start| name.starts_with(start))
        {
            files::remove_dir(&path)?;
        }
    }
    fs::remove_file(&executable).with_context(|| format!("cannot remove {}", executable.display()))?;
    for folder in [&sdks, &cache, &bin, &installation.home] {
        // Fails, as it should, on a folder that is not empty.
        let _ = fs::remove_dir(folder);
    }
    for startup_file in startup_files() {
        if let Err(error) = remove_path_line(&startup_file, &bin) {
            status(&format!("warning: remove chad's PATH line from {} yourself: {error}", startup_file.display()));
        }
    }
    status(&format!("Removed chad from {}", installation.home.display()));
    Ok(())
}

/// Those that `installer/path.sh` may have written to.
fn startup_files() -> Vec<PathBuf> {
    let Some(home) = std::env::home_dir() else { return Vec::new() };
    let mut paths = [".profile", ".bashrc", ".bash_profile", ".bash_login"].map(|name| home.join(name)).to_vec();
    paths.push(variable("XDG_CONFIG_HOME").unwrap_or(home.join(".config")).join("fish/config.fish"));
    paths.push(variable("ZDOTDIR").unwrap_or(home).join(".zshrc"));
    paths
}

fn remove_path_line(startup_file: &Path, bin: &Path) -> Result<()> {
    let Ok(content) = fs::read(startup_file) else { return Ok(()) };
    let is_ours = |line: &[u8]| {
        let line = String::from_utf8_lossy(line);
        // The installer may have spelt the folder differently, and the folder is gone by now.
        let folder = line.split_once('\'').and_then(|(_, rest)| rest.rsplit_once('\'')).map(|(folder, _)| folder);
        let names_ours = line.contains(&shell_quote(&bin.to_string_lossy()))
            || folder.is_some_and(|folder| !Path::new(folder).exists());
        line.trim_end().ends_with("# added by the chad installer") && names_ours
    };
    let kept: Vec<u8> =
        content.split_inclusive(|&byte| byte == b'\n').filter(|line| !is_ours(line)).flatten().copied().collect();
    if kept != content {
        ensure!(!fs::metadata(startup_file)?.permissions().readonly(), "it is read-only");
        // In place, so that a link stays a link.
        fs::write(startup_file, kept)?;
    }
    Ok(())
}
