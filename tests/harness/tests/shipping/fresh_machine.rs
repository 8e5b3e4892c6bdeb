//! Installs into a minimal Debian 12. These need root and Debian's packages, so only `tests/run --full` runs them.

use crate::support::release::RELEASE;
use crate::support::{Expect, HELLO, SYSTEM_PATH, Sandbox};
use chad_harness::{binary, checkout, process, tool};
use chad_target::Target;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

const BUILD_AND_RUN: &str = "
    . ~/.profile
    chad build main.ts --target aarch64-linux,aarch64-macos -o out
    chad build main.ts -o host
    ./host >printed";

static DEBIAN: LazyLock<PathBuf> = LazyLock::new(|| {
    let root = tool("CHAD_CACHE_DIR").join("debian-12-with-curl");
    if !root.exists() {
        let script = r#"rm -rf "$0.partial"; debootstrap --variant=minbase --include=curl bookworm "$0.partial"; mv "$0.partial" "$0""#;
        run_slowly(Command::new("sh").args(["-ec", script]).arg(&root));
    }
    root
});

fn run_slowly(command: &mut Command) {
    process::run(command, Duration::from_secs(2 * 60 * 60)).unwrap().succeeded().unwrap();
}

/// A copy of Debian in `root`, with a program in `/home/user`.
fn machine() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.command("cp").arg("-a").arg(&*DEBIAN).arg("root").succeeds();
    sandbox.write("root/home/user/main.ts", HELLO);
    sandbox
}

/// The mounts are private, so they go when the script ends.
fn run_inside(sandbox: &Sandbox, user_id: u32, script: &str) {
    let mut unshare = sandbox.command("unshare");
    unshare.args(["--mount", "--mount-proc=root/proc", "chroot", &format!("--userspec={user_id}:{user_id}"), "root"]);
    unshare.env_clear().env("PATH", SYSTEM_PATH).env("HOME", "/home/user");
    run_slowly(unshare.args(["sh", "-ec", &format!("cd; {script}")]));
}

fn check_results(sandbox: &Sandbox) {
    assert_eq!(sandbox.read("root/home/user/printed"), b"hello\n");
    assert_eq!(sandbox.launcher("aarch64-linux", "root/home/user/out/main-aarch64-linux").succeeds(), "hello\n");
    binary::check(Target::find("aarch64-macos").unwrap(), &sandbox.read("root/home/user/out/main-aarch64-macos"))
        .unwrap();
}

#[test]
#[ignore = "needs root and debootstrap: tests/run --full"]
fn a_release_installs_by_one_line_with_only_curl() {
    let sandbox = machine();
    sandbox.shell("chown -R 1000:1000 root/home/user").succeeds();
    run_inside(&sandbox, 1000, &format!("curl -fsSL {}/install.sh | sh {BUILD_AND_RUN}", RELEASE.server.url));
    check_results(&sandbox);
}

/// It builds the last commit, not the working tree.
#[test]
#[ignore = "needs root and debootstrap, and builds everything from nothing: tests/run --full"]
fn a_clone_installs_with_nothing_there_beforehand() {
    let sandbox = machine();
    sandbox.command("git").args(["clone", "--bare", "--no-local"]).arg(checkout()).arg("root/srv/chad.git").succeeds();
    sandbox.command("cp").arg(checkout().join("install.sh")).arg("root/home/user").succeeds();
    // What Debian's own installer sets up and debootstrap does not: this network's settings, and the update suites.
    sandbox.shell("cp -rL --parents /etc/resolv.conf /etc/hosts /usr/local/share/ca-certificates root").succeeds();
    let suites = "deb http://deb.debian.org/debian bookworm-updates main\ndeb http://deb.debian.org/debian-security bookworm-security main\n";
    sandbox.write("root/etc/apt/sources.list.d/updates.list", suites);
    let script = "apt-get update && apt-get install -y --no-install-recommends git
                  sh -s -- --git file:///srv/chad.git <install.sh
                  rm -r /srv/chad.git ~/.chad/cache/runtime/*/sources";
    run_inside(&sandbox, 0, &format!("{script} {BUILD_AND_RUN}"));
    check_results(&sandbox);
}
