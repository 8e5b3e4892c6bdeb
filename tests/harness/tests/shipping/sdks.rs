//! The store of SDKs, and what `chad sdk dist` writes.

use crate::support::release::{HOST, RELEASE};
use crate::support::server::{Server, send_file};
use crate::support::{Expect, HELLO, Sandbox, tree};
use flate2::{Compression, write::GzEncoder};
use std::fs::{self, File};
use tar::{EntryType, Header};

fn installed() -> Sandbox {
    let sandbox = Sandbox::with(HELLO);
    sandbox.released("sdk install").succeeds();
    sandbox
}

#[test]
fn s1_a_missing_sdk_is_installed_first_unless_offline() {
    let sandbox = Sandbox::with(HELLO);
    sandbox.released("build main.ts --offline").is_refused(&["chad 0.", "chad sdk install x86_64-linux"]);
    assert_eq!(sandbox.sdk_state(HOST), "available");
    assert_eq!(sandbox.released("run main.ts").succeeds(), "hello\n");
    assert_eq!(sandbox.sdk_state(HOST), "installed");
    sandbox.released("sdk remove x86_64-linux").succeeds();
    assert!(sandbox.kept_files().iter().all(|name| !name.starts_with(".chad/sdk")));
}

#[test]
fn s1_an_sdk_of_another_version_or_abi_is_never_linked() {
    for (field, value) in [("version", "0.0.7"), ("abi", "0123456789ab")] {
        let sandbox = installed();
        let folder = sandbox.sdk_folder(HOST);
        let mut manifest: serde_json::Value =
            serde_json::from_slice(&fs::read(folder.join("manifest.json")).unwrap()).unwrap();
        manifest[field] = value.into();
        fs::write(folder.join("manifest.json"), manifest.to_string()).unwrap();
        let older = sandbox.home().join(".chad/sdk/older");
        sandbox.command("cp").arg("-r").arg(folder.parent().unwrap()).arg(&older).succeeds();
        let before = tree(&older);

        sandbox.released("build main.ts --offline").is_refused(&[value, "chad sdk install x86_64-linux"]);
        assert_eq!(sandbox.released("run main.ts").succeeds(), "hello\n");
        assert!(tree(&older) == before, "versions live side by side");
    }
}

#[test]
fn s3_racing_installs_and_a_build_agree_with_a_lone_install() {
    let (sandbox, lone) = (Sandbox::with(HELLO), installed());
    let server = Server::http(|path, stream| send_file(stream, &RELEASE.folder, path));
    let from_file = format!("sdk install --from '{}'", RELEASE.sdk_archive(HOST).display());
    // The first round installs once between them; the second replaces the SDK under the builds.
    for install in ["sdk install", &from_file] {
        std::thread::scope(|scope| {
            for arguments in [install, "run main.ts", install, install, "run main.ts", install] {
                scope.spawn(|| sandbox.released_from(&server.url, arguments).succeeds());
            }
        });
        assert!(tree(&sandbox.sdk_folder(HOST)) == tree(&lone.sdk_folder(HOST)));
    }
    assert_eq!(server.take_requests().len(), 1);
}

#[test]
fn s7_with_the_sdk_installed_a_build_opens_no_connection() {
    let (sandbox, server) = (installed(), Server::http(|_, _| Ok(())));
    assert_eq!(sandbox.released_from(&server.url, "run main.ts").succeeds(), "hello\n");
    sandbox.released_from(&server.url, "sdk install").succeeds();
    assert!(server.take_requests().is_empty());
}

#[test]
fn s8_a_damaged_sdk_is_refused_until_it_is_reinstalled() {
    let sandbox = installed();
    let library = sandbox.sdk_folder(HOST).join("lib/libc.a");
    let sound = fs::read(&library).unwrap();
    for damaged in [sound[..sound.len() / 2].to_vec(), [&[0; 8], &sound[8..]].concat()] {
        fs::write(&library, damaged).unwrap();
        // File times are coarse, and the damage must come after the install.
        sandbox.command("touch").args(["-d", "1 minute"]).arg(&library).succeeds();
        sandbox.released("build main.ts -o program").is_refused(&["libc.a", "chad sdk install x86_64-linux"]);
        assert!(!sandbox.path("program").exists());
        sandbox.released("sdk verify").is_refused(&["libc.a"]);
        let doctor = sandbox.released("doctor").outcome();
        assert!(
            doctor.status.code() == Some(1) && doctor.stdout.contains("chad sdk install x86_64-linux"),
            "{doctor:?}"
        );

        sandbox.released("sdk install").succeeds();
        sandbox.released("sdk verify").succeeds();
        assert!(sandbox.released("doctor").succeeds().contains("built and ran a program"));
    }
}

#[test]
fn a_folder_is_a_mirror_and_an_archive_installs_by_itself() {
    let sandbox = Sandbox::new();
    let mirror = format!("file://{}", RELEASE.folder.display());
    sandbox.released_from(&mirror, "sdk install aarch64-linux --offline").succeeds();
    sandbox.released("sdk install --offline --from").arg(RELEASE.sdk_archive("aarch64-macos")).succeeds();
    assert_eq!(sandbox.released("sdk verify").succeeds().lines().count(), 2);
    sandbox.released("sdk install riscv64-linux").is_refused(&["chad sdk build riscv64-linux"]);

    // The same files in another archive: only the checksum that came with chad can tell.
    sandbox
        .command("tar")
        .args(["-czf", "repacked.tar.gz", "-C"])
        .arg(sandbox.sdk_folder("aarch64-linux"))
        .arg(".")
        .succeeds();
    sandbox.released("sdk install --from repacked.tar.gz").is_refused(&["checksum"]);
}

#[test]
fn a_hostile_archive_writes_nothing() {
    let sandbox = Sandbox::new();
    let absolute = sandbox.path("escaped").display().to_string();
    for (name, kind, size, cause) in [
        ("../../../../escaped", EntryType::Regular, 0, "outside"),
        (&absolute, EntryType::Regular, 0, "outside"),
        ("lib", EntryType::Symlink, 0, "link"),
        ("lib", EntryType::Link, 0, "link"),
        ("pipe", EntryType::Fifo, 0, "neither a file nor a folder"),
        ("bomb", EntryType::Regular, 8 << 30, "too large"),
    ] {
        let mut header = Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_entry_type(kind);
        header.set_link_name(sandbox.path("")).unwrap();
        header.set_size(size);
        header.set_cksum();
        let mut archive =
            tar::Builder::new(GzEncoder::new(File::create(sandbox.path("bad.tar.gz")).unwrap(), Compression::fast()));
        archive.append(&header, &[][..]).unwrap();
        drop(archive);
        sandbox.released("sdk install --from bad.tar.gz").is_refused(&[cause]);
        assert!(!sandbox.path("escaped").exists() && tree(&sandbox.home()).is_empty());
    }
}

#[test]
fn a_release_has_true_checksums_and_small_downloads() {
    Sandbox::new().command("sha256sum").args(["--strict", "-c", "SHA256SUMS"]).current_dir(&RELEASE.folder).succeeds();
    assert!(fs::metadata(RELEASE.chad_archive()).unwrap().len() <= 60_000_000);
    for target in [HOST, "aarch64-linux", "aarch64-macos"] {
        assert!(fs::metadata(RELEASE.sdk_archive(target)).unwrap().len() <= 25_000_000);
    }
}

#[test]
fn a_release_is_reproducible_and_takes_in_other_hosts() {
    let sandbox = Sandbox::new();
    let other_host = RELEASE.chad_archive().file_name().unwrap().to_string_lossy().replace(HOST, "aarch64-macos");
    sandbox.write(&format!("again/{other_host}"), "made on a Mac");
    sandbox.released("sdk dist again --target aarch64-linux,aarch64-macos --url").arg(&RELEASE.server.url).succeeds();
    for archive in [RELEASE.chad_archive(), RELEASE.sdk_archive(HOST), RELEASE.sdk_archive("aarch64-macos")] {
        let name = archive.file_name().unwrap().display();
        assert!(sandbox.read(&format!("again/{name}")) == fs::read(&archive).unwrap(), "{name} differs");
    }
    let checksum = sandbox.shell(&format!("grep {other_host} again/SHA256SUMS")).succeeds();
    assert!(crate::support::contains(&sandbox.read("again/install.sh"), &format!("aarch64-macos={}", &checksum[..64])));
    sandbox.released("sdk dist again --url file:///elsewhere").is_refused(&["give the same --url"]);
}
