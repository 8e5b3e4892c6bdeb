use crate::support::{Expect, Sandbox};
use std::fs::{self, File};
use std::os::unix::fs::symlink;

/// Prints the length and the FNV-1a hash of each asset that its arguments name.
const READER: &str = "
ChadScript.embedDir('./public');
for (const key of process.argv.slice(2)) {
  const bytes = ChadScript.getEmbeddedFileAsUint8Array(key);
  let hash = 0x811c9dc5;
  for (let i = 0; i < bytes.length; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  console.log(bytes.length, hash >>> 0);
}";

fn line_for(content: &[u8]) -> String {
    let hash = content.iter().fold(0x811c_9dc5_u32, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    format!("{} {hash}\n", content.len())
}

#[track_caller]
fn reads_back(assets: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Sandbox {
    let sandbox = Sandbox::with(READER);
    for (name, content) in assets {
        sandbox.write(&format!("public/{}", name.as_ref()), content);
    }
    let printed = sandbox.build().args(assets.iter().map(|(name, _)| name.as_ref())).succeeds();
    assert_eq!(printed, assets.iter().map(|(_, content)| line_for(content.as_ref())).collect::<String>());
    sandbox
}

#[test]
fn a1_any_name_reads_back() {
    let names = [
        ".hidden",
        "_under",
        ".git/config",
        "with space",
        "it's \"quoted\"",
        "a:b",
        "é/日本語 🎉",
        "back\\slash",
        "__proto__",
    ];
    reads_back(&names.map(|name| (name, format!("content of {name}"))));
}

#[test]
fn a2_exact_bytes_come_back() {
    let every_byte: Vec<u8> = (0..=255).collect();
    let sandbox = reads_back(&[
        ("empty", &[][..]),
        ("bytes.bin", &every_byte),
        ("text.txt", "é 日本 🎉\r\nnext\r\n".as_bytes()),
        ("broken.js", b"function ( {{{ import 'nothing'"),
    ]);
    sandbox.write(
        "main.ts",
        "process.stdout.write(ChadScript.embed('./public/text.txt') + ChadScript.embedFile('./public/broken.js'));",
    );
    assert_eq!(sandbox.build().succeeds(), "é 日本 🎉\r\nnext\r\nfunction ( {{{ import 'nothing'");
}

#[test]
fn a3_a_link_is_embedded_or_named() {
    let sandbox = Sandbox::with(READER);
    sandbox.write("elsewhere/file", "outside");
    sandbox.write("public/plain", "plain");
    symlink("../elsewhere/file", sandbox.path("public/to-file")).unwrap();
    symlink("../elsewhere", sandbox.path("public/to-folder")).unwrap();
    assert_eq!(sandbox.build().args(["to-file", "to-folder/file"]).succeeds(), line_for(b"outside").repeat(2));
    for (name, destination) in [("dangling", "nothing"), ("circular", "circular"), ("upward", ".")] {
        let link = sandbox.path(&format!("public/{name}"));
        symlink(destination, &link).unwrap();
        let outcome = sandbox.chad("build main.ts -o program").outcome();
        assert!(outcome.stderr.contains(name) && matches!(outcome.status.code(), Some(0 | 1)), "{outcome:?}");
        fs::remove_file(link).unwrap();
    }
}

#[test]
fn a4_five_thousand_files() {
    reads_back(&(0..5000).map(|n| (format!("{}/{n}", n % 70), n.to_string().repeat(n % 9))).collect::<Vec<_>>());
}

#[test]
fn a4_a_large_asset_stays_out_of_memory_until_it_is_read() {
    let large = (0..=250).collect::<Vec<u8>>().repeat((200 << 20) / 251);
    let sandbox = reads_back(&[("large", &large[..]), ("small", b"small")]);
    // Through `time`: a direct child's peak would count this process's memory.
    let mut shell = sandbox.shell("/usr/bin/time -f %M ./program small 2>&1 >/dev/null");
    let peak_kib: u64 = shell.succeeds().trim().parse().unwrap();
    assert!(peak_kib < 50 << 10, "{peak_kib} KiB");
}

#[test]
fn a4_past_the_size_limit_is_refused() {
    let sandbox = Sandbox::with(READER);
    sandbox.write("public/small", "small");
    File::create(sandbox.path("public/sparse")).unwrap().set_len(5 << 30).unwrap();
    sandbox.chad("build main.ts -o program").is_refused(&["sparse"]);
    assert!(!sandbox.path("program").exists());
}

#[test]
fn a5_the_output_is_never_embedded() {
    for (options, output) in
        [("-o public/app", "public/app"), ("-o public --target linux-x64,linux-arm64", "public/main-x86_64-linux")]
    {
        let sandbox = reads_back(&[("page", "page")]);
        let [first, second] = [(); 2].map(|()| {
            sandbox.chad(&format!("build main.ts {options}")).succeeds();
            sandbox.read(output)
        });
        assert!(first == second && first == sandbox.read("program"), "{options}");
    }
}

#[test]
fn a6_an_edited_asset_shows_and_a_missing_one_is_refused() {
    let sandbox = Sandbox::with("console.log(ChadScript.embedFile('./note.txt'));");
    for text in ["first", "again"] {
        sandbox.write("note.txt", text);
        sandbox.shell("touch -d 2020-01-01 note.txt").succeeds();
        assert_eq!(sandbox.build().succeeds(), format!("{text}\n"));
    }
    fs::remove_file(sandbox.path("note.txt")).unwrap();
    sandbox.chad("build main.ts -o program").is_refused(&["main.ts:1:", "note.txt"]);
}

#[test]
fn a7_assets_outlive_their_sources() {
    let (sandbox, elsewhere) = (reads_back(&[("css/a.css", "body {}")]), Sandbox::new());
    fs::rename(sandbox.path("program"), elsewhere.path("moved")).unwrap();
    drop(sandbox);
    assert_eq!(elsewhere.command(elsewhere.path("moved")).arg("css/a.css").succeeds(), line_for(b"body {}"));
}
