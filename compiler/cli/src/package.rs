//! `chad package`.

use crate::arguments::{Package, PackageFormat};
use crate::build;
use crate::output::Outputs;
use anyhow::{Context, Result, ensure};
use chad_sdk::download::Mirror;
use chad_sdk::installation::{Installation, Profile};
use chad_sdk::release::Release;
use chad_sdk::release::package::{Artifact, Notice};
use chad_sdk::{files, manifest, store::Slot};
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub fn command(installation: &Installation, package: &Package) -> Result<()> {
    let is_release = installation.identity.profile == Profile::Release;
    ensure!(is_release, "a package is made with the release runtime: set CHAD_SDK_PROFILE=release");
    let targets = package.targets.or_host()?;
    let (name, version) = name_and_version(package)?;
    let release = Release::new(&package.output, &name, &version)?;
    let mirror = package.url.as_deref().map(|url| Mirror::new(url, false)).transpose()?;
    match package.format {
        PackageFormat::Archive if mirror.is_some() => release.check_installer_is_replaceable()?,
        PackageFormat::Archive => {}
        PackageFormat::Oci => {
            ensure!(mirror.is_none(), "--url is for an install.sh, which an image does not have");
            release.check_image(&targets)?;
        }
    }

    let outputs = Outputs { executables: Vec::new(), others: release.generated_paths() };
    let linked = build::link_all(installation, &package.compile, &targets, &outputs)?;
    let dependencies = npm_notices(&linked.inputs)?;
    let mut artifacts = Vec::new();
    for (&target, executable) in targets.iter().zip(&linked.executables) {
        let mut notices = dependencies.clone();
        for &platform in &target.platforms {
            let sdk = Slot { installation, platform }.require()?;
            notices.extend(Notice::parse(&String::from_utf8_lossy(&files::read(&sdk.folder.join(manifest::NOTICES))?)));
        }
        artifacts.push(Artifact { target, executable: files::read(executable)?, notices });
    }
    match package.format {
        PackageFormat::Archive => release.write_archives(&artifacts, mirror.as_ref()),
        PackageFormat::Oci => release.write_image(&artifacts),
    }
}

fn read_package_json(path: &Path) -> Result<Value> {
    let bytes = files::read(path)?;
    let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    serde_json::from_slice(json).with_context(|| format!("{} is not valid JSON", path.display()))
}

fn name_and_version(package: &Package) -> Result<(String, String)> {
    let entry = &package.compile.source.entry;
    let entry = entry.canonicalize().with_context(|| format!("cannot read {}", entry.display()))?;
    let mut found = Value::Null;
    if package.name.is_none() || package.version.is_none() {
        // One that only sets `type`, as a sub-folder's may, does not describe the program.
        for path in entry.ancestors().skip(1).map(|folder| folder.join("package.json")).filter(|path| path.is_file()) {
            found = read_package_json(&path)?;
            if found.get("name").or(found.get("version")).is_some() {
                break;
            }
        }
    }
    let field = |given: &Option<String>, key: &str, text: Option<&str>| {
        let value = given.as_deref().or(text).map(str::to_owned);
        value.with_context(|| format!("the package has no {key}: add \"{key}\" to package.json, or give --{key}"))
    };
    let unscoped = found["name"].as_str().map(|name| {
        name.strip_prefix('@').and_then(|scoped| scoped.split_once('/')).map_or(name, |(_scope, name)| name)
    });
    Ok((field(&package.name, "name", unscoped)?, field(&package.version, "version", found["version"].as_str())?))
}

/// The npm packages that any of `inputs` belongs to.
fn npm_notices(inputs: &[PathBuf]) -> Result<Vec<Notice>> {
    let is_package = |folder: &&Path| {
        let parent = files::parent(folder);
        let is_scope = parent.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@"));
        let holder = if is_scope { files::parent(parent) } else { parent };
        holder.ends_with("node_modules") && folder.join("package.json").is_file()
    };
    let folders: BTreeSet<_> = inputs.iter().filter_map(|input| input.ancestors().skip(1).find(is_package)).collect();
    let mut notices = Vec::new();
    for folder in folders {
        let json = read_package_json(&folder.join("package.json"))?;
        let field = |key: &str| json[key].as_str().unwrap_or("unknown");
        notices.push(Notice::of_package(
            format!("{} {} ({})", field("name"), field("version"), field("license")),
            folder,
        )?);
    }
    notices.sort_by(|first, second| first.title.cmp(&second.title));
    Ok(notices)
}
