//! `chad sdk dist`: a release of `chad` itself.

use super::{NOTICES, Release, stamp::Stamp};
use crate::archive::{self, Entry};
use crate::download::Mirror;
use crate::installation::{Identity, Installation, Profile, RuntimeSources};
use crate::manifest;
use crate::store::Slot;
use crate::{files, status};
use anyhow::{Context, Result, ensure};
use chad_target::{Platform, Target};
use object::read::elf::{ElfFile64, ProgramHeader};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

pub const INDEX: &str = "release.json";
const INDEX_FORMAT: u32 = 1;

/// `release.json`: the version that the folder offers now.
#[derive(Serialize, Deserialize)]
pub struct Index {
    pub format: u32,
    #[serde(flatten)]
    pub identity: Identity,
    pub url: String,
    pub hosts: BTreeMap<String, HostArchive>,
}

#[derive(Serialize, Deserialize)]
pub struct HostArchive {
    pub file: String,
    pub sha256: String,
    /// Lets `chad self update` see that it has nothing to download.
    pub executable_sha256: Option<String>,
}

impl Index {
    pub fn parse(bytes: &[u8]) -> Result<Index> {
        let invalid = || format!("{INDEX} does not describe a release of chad");
        let json: serde_json::Value = serde_json::from_slice(bytes).with_context(invalid)?;
        let format = json["format"].as_u64().with_context(invalid)?;
        ensure!(
            format == u64::from(INDEX_FORMAT),
            "{INDEX} has format {format}, which this chad cannot read; run its install.sh"
        );
        serde_json::from_value(json).with_context(invalid)
    }
}

pub fn sdk_archive_name(identity: &Identity, platform: &Platform) -> String {
    format!("chad-sdk-{}-{}.tar.gz", identity.label(), platform.name)
}

/// The host's SDK is always included, since the installer needs it.
pub fn write(installation: &Installation, folder: &Path, url: &str, platforms: &[&'static Platform]) -> Result<()> {
    let identity = &installation.identity;
    let mirror = Mirror::new(url, false)?;
    let host = Target::host()?;
    let release = Release::new(folder, "chad", &identity.version)?;
    release.check_installer_is_replaceable()?;
    let mut executable = releasable_executable(installation)?;
    let mut hosts = other_hosts(&release, identity, &mirror, host)?;

    for &platform in platforms.iter().chain(&host.platforms) {
        let path = folder.join(sdk_archive_name(identity, platform));
        // One that is there stays: another host's chad may already be stamped with its checksum.
        if !path.exists() {
            write_sdk_archive(&Slot { installation, platform }, &path)?;
        }
    }
    let mut stamp = Stamp { url: mirror.address().to_owned(), sdks: BTreeMap::new() };
    for platform in Platform::all() {
        let path = folder.join(sdk_archive_name(identity, platform));
        if path.exists() {
            stamp.sdks.insert(platform.name.to_owned(), files::sha256_of_file(&path)?);
        }
    }
    stamp.write_into(&mut executable)?;
    if cfg!(target_os = "macos") {
        executable = signed_again(&executable)?;
    }
    let entries = [
        Entry { name: "chad", mode: 0o755, content: &executable },
        Entry { name: "LICENSE", mode: 0o644, content: include_bytes!("../../../LICENSE") },
        Entry { name: NOTICES, mode: 0o644, content: include_bytes!("../../installer/notices.txt") },
    ];
    archive::write(&folder.join(release.archive_name(host.name)), &entries)?;

    for (target, sha256) in release.archives()? {
        let known =
            hosts.remove(target).filter(|known| known.sha256 == sha256).and_then(|known| known.executable_sha256);
        let executable_sha256 = if target == host.name { Some(files::sha256(&executable)) } else { known };
        hosts.insert(target.to_owned(), HostArchive { file: release.archive_name(target), sha256, executable_sha256 });
    }
    let names = |names: Vec<&str>| names.join(", ");
    let summary = format!(
        "chad for {}; SDKs for {}",
        names(hosts.keys().map(String::as_str).collect()),
        names(stamp.sdks.keys().map(String::as_str).collect())
    );
    let index = Index { format: INDEX_FORMAT, identity: identity.clone(), url: stamp.url, hosts };
    release.write(INDEX, &serde_json::to_string_pretty(&index)?, 0o666)?;
    release.write_checksums()?;
    release.write_installer(&mirror, include_str!("../../installer/chad.sh"))?;
    status(&format!("{} holds {summary}", folder.display()));
    Ok(())
}

fn releasable_executable(installation: &Installation) -> Result<Vec<u8>> {
    let advice = "Use the chad that ./install.sh builds.";
    let is_embedded = matches!(installation.sources, RuntimeSources::Embedded { .. });
    ensure!(is_embedded, "a development build of chad needs its checkout, so it cannot be released. {advice}");
    ensure!(installation.identity.profile == Profile::Release, "SDKs of the dev profile cannot be released");
    let executable = files::read(&std::env::current_exe().context("cannot find chad's own executable")?)?;
    if let Ok(elf) = ElfFile64::<object::Endianness>::parse(executable.as_slice()) {
        let is_static =
            elf.elf_program_headers().iter().all(|header| header.p_type(elf.endian()) != object::elf::PT_DYNAMIC);
        ensure!(is_static, "this chad needs shared libraries, so it cannot be released. {advice}");
    }
    Ok(executable)
}

/// What other hosts have put in the folder for this version. They must have been run with the same sources and URL.
fn other_hosts(
    release: &Release,
    identity: &Identity,
    mirror: &Mirror,
    host: &Target,
) -> Result<BTreeMap<String, HostArchive>> {
    let path = release.folder.join(INDEX);
    if !path.exists() {
        return Ok(BTreeMap::new());
    }
    let mut index = Index::parse(&files::read(&path)?)?;
    let is_same_version = index.identity.version == identity.version;
    index.hosts.retain(|target, archive| {
        is_same_version && target != host.name && release.folder.join(&archive.file).exists()
    });
    if let Some(other) = index.hosts.keys().next() {
        let holds = format!("{} holds a chad for {other}", release.folder.display());
        ensure!(index.identity == *identity, "{holds} that is {}, but this one is {identity}", index.identity);
        ensure!(index.url == mirror.address(), "{holds} that is stamped with {}; give the same --url", index.url);
    }
    Ok(index.hosts)
}

fn write_sdk_archive(slot: &Slot, path: &Path) -> Result<()> {
    if !slot.installation.offline {
        slot.ensure_installed()?;
    }
    let sdk = slot.require()?;
    let names = std::iter::once(manifest::FILE_NAME).chain(sdk.manifest.files.keys().map(String::as_str));
    let contents = names.map(|name| Ok((name, files::read(&sdk.folder.join(name))?))).collect::<Result<Vec<_>>>()?;
    archive::write(
        path,
        &contents.iter().map(|(name, content)| Entry { name, mode: 0o644, content }).collect::<Vec<_>>(),
    )
}

/// Stamping breaks the signature that macOS demands.
fn signed_again(executable: &[u8]) -> Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("chad");
    files::write(&path, executable)?;
    let signed = Command::new("/usr/bin/codesign").args(["--force", "--sign", "-"]).arg(&path).status();
    ensure!(signed.context("cannot run codesign")?.success(), "codesign failed");
    files::read(&path)
}
