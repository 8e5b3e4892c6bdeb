//! A release is a folder of static files: archives, their checksums and an installer. `chad`'s own releases and those
//! of users' programs are written by the same code.

pub mod dist;
pub mod oci;
pub mod package;
pub mod stamp;
pub mod update;

use crate::download::Mirror;
use crate::{files, shell_quote};
use anyhow::{Result, ensure};
use chad_target::Target;
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

pub const CHECKSUMS: &str = "SHA256SUMS";
pub const INSTALLER: &str = "install.sh";
pub const NOTICES: &str = "THIRD-PARTY-NOTICES.txt";

const TEMPLATE: &str = include_str!("../../installer/template.sh");
const PATH_FUNCTIONS: &str = include_str!("../../installer/path.sh");
const INSTALLER_MARK: &str = "# Installer written by chad";

pub struct Release<'a> {
    folder: &'a Path,
    name: &'a str,
    version: &'a str,
}

impl<'a> Release<'a> {
    /// Writes nothing yet.
    pub fn new(folder: &'a Path, name: &'a str, version: &'a str) -> Result<Release<'a>> {
        for (what, text) in [("name", name), ("version", version)] {
            let is_plain = text.chars().all(|letter| letter.is_ascii_alphanumeric() || "._+-".contains(letter));
            ensure!(
                is_plain && text.starts_with(|first: char| first.is_ascii_alphanumeric()) && text.len() <= 100,
                "the {what} {text:?} cannot be part of a file name: it must begin with a letter or digit, and have at \
                 most 100 letters, digits and `._+-`. Give another with --{what}."
            );
        }
        ensure!(folder.is_dir() || !folder.exists(), "{} is not a folder", folder.display());
        Ok(Release { folder, name, version })
    }

    pub fn archive_name(&self, target: &str) -> String {
        format!("{}-{}-{target}.tar.gz", self.name, self.version)
    }

    /// The SHA-256 of each target's archive of this version, whichever run or host wrote it.
    fn archives(&self) -> Result<BTreeMap<&'static str, String>> {
        let paths = Target::all().iter().map(|target| (target.name, self.folder.join(self.archive_name(target.name))));
        paths
            .filter(|(_, path)| path.is_file())
            .map(|(target, path)| Ok((target, files::sha256_of_file(&path)?)))
            .collect()
    }

    fn write(&self, name: &str, content: &str, mode: u32) -> Result<()> {
        files::replace(&self.folder.join(name), content.as_bytes(), mode)
    }

    /// Covers every archive in the folder, since those of older versions may still be served.
    fn write_checksums(&self) -> Result<()> {
        let mut lines = String::new();
        for name in files::list(self.folder, &|name| !name.ends_with(".tar.gz"))? {
            lines += &format!("{}  {}\n", files::sha256_of_file(&self.folder.join(&name))?, name.display());
        }
        self.write(CHECKSUMS, &lines, 0o666)
    }

    fn has_own_installer(&self) -> bool {
        fs::read_to_string(self.folder.join(INSTALLER)).is_ok_and(|script| script.contains(INSTALLER_MARK))
    }

    pub fn check_installer_is_replaceable(&self) -> Result<()> {
        let path = self.folder.join(INSTALLER);
        ensure!(
            !path.exists() || self.has_own_installer(),
            "{} was not written by chad; choose another folder",
            path.display()
        );
        Ok(())
    }

    /// `additions` is shell code that may replace the template's hooks.
    fn write_installer(&self, mirror: &Mirror, additions: &str) -> Result<()> {
        let mut prefix = self.name.to_ascii_uppercase().replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        if prefix.starts_with(|first: char| first.is_ascii_digit()) {
            prefix.insert(0, '_');
        }
        let archives: Vec<_> =
            self.archives()?.iter().map(|(target, sha256)| format!("\n  {target}={sha256}")).collect();
        let settings = [
            ("name", self.name),
            ("version", self.version),
            ("stamped_url", mirror.address()),
            ("home_variable", &format!("{prefix}_HOME")),
            ("url_variable", &format!("{prefix}_DIST_URL")),
            ("archives", &archives.concat()),
        ];
        let settings: String =
            settings.iter().map(|(name, value)| format!("{name}={}\n", shell_quote(value))).collect();
        let script = TEMPLATE.replacen("# @STAMP@\n", &["", &settings, additions, PATH_FUNCTIONS].join("\n"), 1);
        self.write(INSTALLER, &script, 0o777)
    }
}
