//! The released `install.sh`, `chad self update` and `chad self uninstall`.

use crate::support::release::{HOST, RELEASE};
use crate::support::server::{Server, send, send_file, stall};
use crate::support::{Expect, HELLO, SYSTEM_PATH, Sandbox, tree};
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

impl Sandbox {
    /// With no terminal, as every command here.
    fn installer(&self, options: &str) -> Command {
        self.shell(&format!("curl -fsSL {}/install.sh | sh -s -- {options}", RELEASE.server.url))
    }

    fn installed_chad(&self) -> PathBuf {
        self.home().join(".chad/bin/chad")
    }

    #[track_caller]
    fn assert_chad_works(&self) {
        self.write("main.ts", HELLO);
        assert_eq!(self.command(self.installed_chad()).args(["run", "main.ts", "--offline"]).succeeds(), "hello\n");
    }
}

#[test]
fn i1_a_script_that_is_cut_short_changes_nothing() {
    let sandbox = Sandbox::new();
    let server = Server::http(|path, stream| send_file(stream, &RELEASE.folder, path));
    for path in [RELEASE.folder.join("install.sh"), chad_harness::checkout().join("install.sh")] {
        let script = fs::read_to_string(path).unwrap();
        let whole = script.trim_end().len();
        for cut in script.match_indices('\n').map(|(at, _)| at + 1).chain(whole - 12..whole).filter(|&cut| cut < whole)
        {
            sandbox.write("cut.sh", &script[..cut]);
            for shell in ["dash", "bash"] {
                let outcome = sandbox.shell(&format!("{shell} <cut.sh")).env("CHAD_DIST_URL", &server.url).outcome();
                let has_run = !outcome.stdout.is_empty() || outcome.stderr.starts_with("error:");
                assert!(!has_run && fs::read_dir(sandbox.home()).unwrap().next().is_none(), "{shell}, cut at {cut}");
            }
        }
    }
    assert!(server.take_requests().is_empty());
    sandbox.command("bash").arg(RELEASE.folder.join("install.sh")).succeeds();
    sandbox.assert_chad_works();
}

#[test]
fn i2_one_path_line_is_added_and_uninstall_takes_it_back() {
    let sandbox = Sandbox::new();
    sandbox.write("dotfiles/bashrc", "alias l=ls");
    symlink(sandbox.path("dotfiles/bashrc"), sandbox.home().join(".bashrc")).unwrap();
    for _ in 0..2 {
        sandbox.installer("").env("SHELL", "/bin/bash").succeeds();
    }
    let startup = String::from_utf8(sandbox.read("dotfiles/bashrc")).unwrap();
    assert!(
        matches!(startup.lines().collect::<Vec<_>>()[..], ["alias l=ls", added] if added.contains(".chad/bin")),
        "{startup}"
    );
    sandbox.assert_chad_works();

    fs::write(sandbox.home().join(".chad/sdk/notes.txt"), "mine").unwrap();
    sandbox.command(sandbox.installed_chad()).args(["self", "uninstall"]).succeeds();
    assert!(sandbox.home().join(".bashrc").is_symlink());
    let left = [(".bashrc", "alias l=ls\n"), (".chad/sdk/notes.txt", "mine")];
    assert_eq!(tree(&sandbox.home()), left.map(|(name, content)| (name.into(), content.into())));
}

#[test]
fn i3_i7_the_start_up_file_is_left_alone_and_the_printed_line_works() {
    for (mode, options) in [(0o444, ""), (0o644, "--no-modify-path")] {
        let sandbox = Sandbox::new();
        let profile = sandbox.home().join(".profile");
        fs::write(&profile, "# mine\n").unwrap();
        fs::set_permissions(&profile, Permissions::from_mode(mode)).unwrap();
        let printed = sandbox.installer(options).succeeds();
        assert_eq!(fs::read_to_string(profile).unwrap(), "# mine\n");
        // The home's name holds spaces and a quote.
        let line = printed.lines().find(|line| line.contains("export PATH")).unwrap();
        assert!(sandbox.shell(&format!("{line}; chad --version")).succeeds().starts_with("chad "));
    }
}

#[test]
fn i4_chad_can_be_replaced_while_it_runs() {
    let sandbox = Sandbox::new();
    sandbox.installer("").succeeds();
    let (asked, has_asked) = mpsc::channel();
    let server = Server::http(move |_, stream| {
        let _ = asked.send(());
        stall(stream)
    });
    let mut running = sandbox.command(sandbox.installed_chad());
    running.args(["sdk", "install", "aarch64-linux"]).env("CHAD_DIST_URL", &server.url).env("CHAD_HTTP_TIMEOUT", "600");
    let mut running = running.stderr(Stdio::null()).spawn().unwrap();
    has_asked.recv_timeout(Duration::from_secs(600)).unwrap();
    let upgrade = sandbox.installer("").outcome();
    let was_running = running.try_wait().unwrap().is_none();
    running.kill().unwrap();
    running.wait().unwrap();
    assert!(upgrade.status.success() && was_running, "{upgrade:?}");
    sandbox.assert_chad_works();
}

#[test]
fn i5_a_corrupt_or_missing_archive_leaves_the_old_chad() {
    let (sandbox, fresh) = (Sandbox::new(), Sandbox::new());
    sandbox.installer("").succeeds();
    let corrupt = Server::http(|_, stream| send(stream, "200 OK", &fs::read(RELEASE.sdk_archive(HOST)).unwrap()));
    let missing = Server::http(|_, stream| send(stream, "404 Not Found", b""));
    for (server, cause) in [(corrupt, "checksum"), (missing, "404")] {
        for user in [&sandbox, &fresh] {
            user.installer("").env("CHAD_DIST_URL", &server.url).is_refused(&[cause]);
        }
        sandbox.assert_chad_works();
        assert!(fs::read_dir(fresh.home()).unwrap().next().is_none());
    }
    let no_sdk = Server::http(|path, stream| send_file(stream, &RELEASE.folder, &path.replace("sdk", "gone")));
    fresh.installer("").env("CHAD_DIST_URL", &no_sdk.url).is_refused(&["404"]);
    assert!(fresh.kept_files().is_empty());
}

#[test]
fn i6_each_platform_gets_its_native_archive() {
    let sandbox = Sandbox::with(HELLO);
    let served = sandbox.path("release");
    let server = Server::http(move |path, stream| send_file(stream, &served, path));
    let targets = "x86_64-linux,aarch64-linux,x86_64-macos,aarch64-macos";
    sandbox
        .chad(&format!("package main.ts -o release --name app --version 1 --target {targets} --url {}", server.url))
        .succeeds();
    sandbox.write("uname", "#!/bin/sh\nif [ \"$1\" = -s ]; then echo \"$SYSTEM\"; else echo \"$CPU\"; fi\n");
    sandbox.write("sysctl", "#!/bin/sh\n[ -n \"$APPLE_SILICON\" ] && echo 1\n");
    sandbox.shell("mkdir stubs && install uname sysctl stubs").succeeds();
    for (system, cpu, apple_silicon, expected) in [
        ("Linux", "x86_64", "", Some("x86_64-linux")),
        ("Linux", "aarch64", "", Some("aarch64-linux")),
        ("Darwin", "arm64", "yes", Some("aarch64-macos")),
        ("Darwin", "x86_64", "", Some("x86_64-macos")),
        ("Darwin", "x86_64", "yes", Some("aarch64-macos")),
        ("Linux", "mips", "", None),
        ("FreeBSD", "amd64", "", None),
    ] {
        let mut install = sandbox.shell("sh release/install.sh");
        install.env("PATH", format!("{}:{SYSTEM_PATH}", sandbox.path("stubs").display()));
        install.env("SYSTEM", system).env("CPU", cpu).env("APPLE_SILICON", apple_silicon);
        if expected.is_some() {
            install.succeeds();
        } else {
            install.is_refused(&["no build for", system]);
        }
        assert_eq!(
            server.take_requests(),
            Vec::from_iter(expected.map(|target| format!("GET /app-1-{target}.tar.gz")))
        );
    }
}

#[test]
fn self_update_takes_the_release_that_is_on_offer() {
    let sandbox = Sandbox::new();
    sandbox.installer("").succeeds();
    let update = |mirror: &str| {
        let mut chad = sandbox.command(sandbox.installed_chad());
        chad.args(["self", "update"]).env("CHAD_DIST_URL", mirror);
        chad
    };
    assert!(update("").outcome().succeeded().unwrap().stderr.contains("up to date"));

    // Another URL in its stamp makes it another executable.
    let next = format!("file://{}", sandbox.path("next").display());
    sandbox.chad("sdk dist next --target x86_64-linux --url").arg(&next).succeeds();
    let served = sandbox.path("next");
    let corrupt = Server::http(move |path, stream| {
        send_file(stream, &served, if path.ends_with(".gz") { "SHA256SUMS" } else { path })
    });
    update(&corrupt.url).is_refused(&["checksum"]);
    assert!(fs::read(sandbox.installed_chad()).unwrap() == fs::read(&RELEASE.chad).unwrap());

    assert!(update(&next).outcome().succeeded().unwrap().stderr.contains("Updated"));
    assert!(sandbox.command(sandbox.installed_chad()).arg("doctor").succeeds().contains(&next));
    sandbox.assert_chad_works();
}
