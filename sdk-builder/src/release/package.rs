//! `chad package`: a release of a user's program.

use super::{CHECKSUMS, INSTALLER, NOTICES, Release};
use crate::archive::{self, Entry};
use crate::download::Mirror;
use crate::{files, status};
use anyhow::Result;
use chad_target::Target;
use std::path::PathBuf;

/// A program built for one target.
pub struct Artifact {
    pub target: &'static Target,
    pub executable: Vec<u8>,
    /// The licences of what is linked into it.
    pub notices: Vec<Notice>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Notice {
    pub title: String,
    pub text: String,
}

const RULE: &str = "===============================================================================";

impl Notice {
    /// Each notice once, in the order given.
    pub fn render<'a>(notices: impl IntoIterator<Item = &'a Notice>) -> String {
        let mut seen = Vec::new();
        for notice in notices {
            if !seen.contains(&notice) {
                seen.push(notice);
            }
        }
        seen.iter().map(|notice| format!("{RULE}\n### {}\n\n{}\n\n", notice.title, notice.text.trim())).collect()
    }

    pub fn parse(rendered: &str) -> Vec<Notice> {
        let separator = format!("{RULE}\n### ");
        let sections = rendered.split(&separator).filter_map(|section| section.split_once('\n'));
        sections.map(|(title, text)| Notice { title: title.to_owned(), text: text.trim().to_owned() }).collect()
    }

    /// Gathers the licence files at the top of a package's folder.
    pub fn of_package(title: String, folder: &std::path::Path) -> Result<Notice> {
        let starts = ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE"];
        let mut texts = Vec::new();
        for name in files::list(folder, &|name| !starts.iter().any(|start| name.to_uppercase().starts_with(start)))? {
            texts.push(String::from_utf8_lossy(&files::read(&folder.join(name))?).into_owned());
        }
        Ok(Notice { title, text: texts.join("\n") })
    }
}

impl Release<'_> {
    /// Everything that packaging this version may have written, in either format.
    pub fn generated_paths(&self) -> Vec<PathBuf> {
        let archives = Target::all().iter().map(|target| self.archive_name(target.name));
        let mut names: Vec<_> = archives.chain([CHECKSUMS, NOTICES].map(str::to_owned)).collect();
        names.extend(self.has_own_installer().then(|| INSTALLER.to_owned()));
        if self.folder.join(super::oci::LAYOUT).exists() {
            names.extend([super::oci::LAYOUT, super::oci::INDEX, super::oci::BLOBS].map(str::to_owned));
        }
        names.iter().map(|name| self.folder.join(name)).collect()
    }

    pub fn write_archives(&self, artifacts: &[Artifact], mirror: Option<&Mirror>) -> Result<()> {
        for artifact in artifacts {
            let notices = Notice::render(&artifact.notices);
            let entries = [
                Entry { name: self.name, mode: 0o755, content: &artifact.executable },
                Entry { name: NOTICES, mode: 0o644, content: notices.as_bytes() },
            ];
            let path = self.folder.join(self.archive_name(artifact.target.name));
            archive::write(&path, &entries)?;
            status(&format!("Wrote {}", path.display()));
        }
        self.write(NOTICES, &Notice::render(artifacts.iter().flat_map(|artifact| &artifact.notices)), 0o666)?;
        self.write_checksums()?;
        match mirror {
            Some(mirror) => self.write_installer(mirror, "")?,
            None if self.has_own_installer() => {
                status(&format!(
                    "warning: {INSTALLER} is from an earlier run; give --url to bring its checksums up to date"
                ));
            }
            None => {}
        }
        Ok(())
    }
}
