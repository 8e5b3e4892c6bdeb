//! One real release of the `chad` under test, served on loopback and shared by all tests.

use super::server::{Server, send_file};
use super::{Expect, Sandbox, words};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

pub const HOST: &str = "x86_64-linux";

pub struct Release {
    pub folder: PathBuf,
    /// At the URL that the release is stamped with.
    pub server: Server,
    /// Unpacked from its archive.
    pub chad: PathBuf,
}

pub static RELEASE: LazyLock<Release> = LazyLock::new(|| {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("release");
    let _ = fs::remove_dir_all(&root);
    let (folder, served) = (root.join("files"), root.join("files"));
    let server = Server::http(move |path, stream| send_file(stream, &served, path));
    let sandbox = Sandbox::new();
    sandbox.chad("sdk dist --target aarch64-linux,aarch64-macos --url").arg(&server.url).arg(&folder).succeeds();
    let release = Release { folder, server, chad: root.join("chad") };
    sandbox.command("tar").arg("-xzf").arg(release.chad_archive()).arg("-C").arg(&root).succeeds();
    release
});

impl Release {
    fn archive(&self, is_sdk: bool, target: &str) -> PathBuf {
        let mut paths = fs::read_dir(&self.folder).unwrap().map(|entry| entry.unwrap().path());
        let is_wanted =
            |name: &str| name.starts_with("chad-sdk-") == is_sdk && name.ends_with(&format!("-{target}.tar.gz"));
        paths.find(|path| is_wanted(&path.file_name().unwrap().to_string_lossy())).unwrap()
    }

    pub fn chad_archive(&self) -> PathBuf {
        self.archive(false, HOST)
    }

    pub fn sdk_archive(&self, target: &str) -> PathBuf {
        self.archive(true, target)
    }
}

impl Sandbox {
    /// The released `chad`, with this sandbox's own home, which starts with no SDK.
    pub fn released(&self, arguments: &str) -> Command {
        let mut chad = self.command(&RELEASE.chad);
        chad.env("PATH", "").args(words(arguments));
        chad
    }

    pub fn released_from(&self, mirror: &str, arguments: &str) -> Command {
        let mut chad = self.released(arguments);
        chad.env("CHAD_DIST_URL", mirror);
        chad
    }

    pub fn sdk_folder(&self, target: &str) -> PathBuf {
        self.released("sdk path").arg(target).succeeds().trim_end().into()
    }

    pub fn sdk_state(&self, target: &str) -> String {
        let list: serde_json::Value = serde_json::from_str(&self.released("sdk list --json").succeeds()).unwrap();
        let row = list["targets"].as_array().unwrap().iter().find(|row| row["target"] == target).unwrap();
        row["state"].as_str().unwrap().to_owned()
    }

    /// The files in the home that hold anything worth the name; locks and markers do not.
    pub fn kept_files(&self) -> Vec<PathBuf> {
        super::tree(&self.home()).into_iter().filter(|(_, content)| content.len() > 2).map(|(name, _)| name).collect()
    }
}
