//! `chad package`.

use crate::support::server::{Server, send_file};
use crate::support::{Expect, HELLO, Sandbox, contains, tree};

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("src/main.ts", HELLO);
    sandbox.write("package.json", r#"{ "name": "@acme/my-tool", "version": "1.2.3" }"#);
    sandbox
}

#[test]
fn a_packaged_program_installs_by_its_own_script() {
    let sandbox = project();
    let served = sandbox.path("release");
    let server = Server::http(move |path, stream| send_file(stream, &served, path));
    for folder in ["release", "again"] {
        sandbox
            .chad(&format!("package src/main.ts --target linux-x64,universal-macos -o {folder} --url {}", server.url))
            .succeeds();
    }
    let files = tree(&sandbox.path("release"));
    assert!(files == tree(&sandbox.path("again")));
    let names: Vec<_> = files.iter().map(|(name, _)| name.to_str().unwrap()).collect();
    let archives = ["my-tool-1.2.3-universal-macos.tar.gz", "my-tool-1.2.3-x86_64-linux.tar.gz"];
    assert_eq!(names, [&["SHA256SUMS", "THIRD-PARTY-NOTICES.txt", "install.sh"][..], &archives].concat());
    assert!(contains(&sandbox.read("release/THIRD-PARTY-NOTICES.txt"), "musl"));
    sandbox.shell("cd release && sha256sum --strict -c SHA256SUMS").succeeds();

    sandbox.shell(&format!("curl -fsSL {}/install.sh | sh", server.url)).succeeds();
    assert_eq!(sandbox.shell(". \"$HOME/.profile\"; my-tool").succeeds(), "hello\n");
}

#[test]
fn the_notices_cover_npm_packages() {
    let sandbox = project();
    sandbox.write("src/main.ts", "import '../node_modules/@acme/pad/lib/index.mjs';");
    sandbox.write("node_modules/@acme/pad/lib/index.mjs", HELLO);
    sandbox.write(
        "node_modules/@acme/pad/package.json",
        r#"{ "name": "@acme/pad", "version": "2.0.0", "license": "ISC" }"#,
    );
    sandbox.write("node_modules/@acme/pad/LICENSE.md", "The terms of pad.");
    sandbox.chad("package src/main.ts -o release").succeeds();
    assert!(contains(&sandbox.read("release/THIRD-PARTY-NOTICES.txt"), "@acme/pad 2.0.0 (ISC)\n\nThe terms of pad."));
}

#[test]
fn an_image_is_read_by_skopeo_and_unpacked_by_umoci() {
    let sandbox = project();
    sandbox.chad("package src/main.ts --target x86_64-linux,aarch64-linux --format oci -o image").succeeds();
    for (architecture, target) in [("amd64", "x86_64-linux"), ("arm64", "aarch64-linux")] {
        let script = format!(
            "skopeo --insecure-policy --override-arch {architecture} copy oci:image:1.2.3 oci:{architecture}:one
             umoci unpack --rootless --image {architecture}:one {target}"
        );
        sandbox.shell(&script).succeeds();
        assert!(contains(&sandbox.read(&format!("{target}/config.json")), "\"/my-tool\""));
        assert_eq!(sandbox.launcher(target, &format!("{target}/rootfs/my-tool")).succeeds(), "hello\n");
    }
}

#[test]
fn what_cannot_be_packaged_is_refused_before_anything_is_written() {
    let sandbox = project();
    sandbox.write("scripts/install.sh", "echo mine");
    for (options, cause) in [
        ("-o out --name ../up", "--name"),
        ("-o out --version '1; echo'", "--version"),
        ("-o out --url ftp://localhost", "https://"),
        ("-o out --format oci --target aarch64-macos", "static Linux target"),
        ("-o out --format oci --target x86_64-linux-gnu", "static Linux target"),
        ("-o package.json", "not a folder"),
        ("-o scripts --url file:///srv", "not written by chad"),
    ] {
        sandbox.chad(&format!("package src/main.ts {options}")).is_refused(&[cause]);
    }
    sandbox.write("package.json", r#"{ "name": "tool" }"#);
    sandbox.chad("package src/main.ts -o out").is_refused(&["--version"]);
    assert!(!sandbox.path("out").exists() && sandbox.read("scripts/install.sh") == b"echo mine");
}

#[test]
fn a_url_stays_text_in_the_installer() {
    let sandbox = project();
    let url = format!("file://{}", sandbox.path("it's $(touch ran) here").display());
    sandbox.chad("package src/main.ts -o \"it's $(touch ran) here\" --url").arg(url).succeeds();
    sandbox.shell("sh it*/install.sh --no-modify-path").env("MY_TOOL_HOME", "elsewhere").succeeds();
    assert_eq!(sandbox.command(sandbox.path("elsewhere/bin/my-tool")).succeeds(), "hello\n");
    assert!(!sandbox.path("ran").exists());
}
