//! Each file in `snapshots` holds sources, each after a line `--- PATH`, and then after `===` what the user reads.
//! `UPDATE_SNAPSHOTS=1` rewrites that part.

use std::fs;
use std::path::Path;

use crate::memory::{compile, load};

#[test]
fn snapshots_match() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frontend/snapshots");
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let text = fs::read_to_string(&path).unwrap();
        let (sources, expected) = text.split_once("===\n").unwrap();
        let files: Vec<_> = sources.split("--- ").skip(1).map(|file| file.split_once('\n').unwrap()).collect();
        let diagnostics = load(&files).map_or_else(|errors| errors, |loaded| loaded.warnings);
        let actual: String = diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n")).collect();
        assert!(!actual.is_empty(), "{}", path.display());
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(&path, format!("{sources}===\n{actual}")).unwrap();
        } else {
            assert_eq!(actual, expected, "{}", path.display());
        }
    }
}

fn encodings(text: &str) -> [Vec<u8>; 4] {
    let marked = format!("\u{feff}{text}");
    [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}

#[test]
fn every_encoding_gives_the_same_program() {
    let main = "#!/usr/bin/env chad\nimport { word } from '@word';\nconsole.log(`é😀\n${word}`, String.raw`a\nb`);\n";
    let config = "{\n// paths\n\"compilerOptions\": { \"paths\": { \"@word\": [\"./word.ts\"] } }\n}\n";
    let build = |main: &[u8], config: &[u8]| {
        compile(&[("main.ts", main), ("tsconfig.json", config), ("word.ts", b"export const word = 'w';")]).to_string()
    };
    let expected = build(main.as_bytes(), config.as_bytes());
    for (main, config) in encodings(main).iter().zip(encodings(config)) {
        assert_eq!(build(main, &config), expected);
    }
}

#[test]
fn every_encoding_gives_the_same_line_and_column() {
    for source in encodings("// é\nlet a = '😀', a;\n") {
        let errors = load(&[("main.ts", source)]).err().unwrap();
        assert_eq!((errors[0].line, errors[0].column), (2, 15));
    }
}

#[test]
fn invalid_utf8_is_named_with_its_line() {
    let errors = load(&[("main.ts", b"// fine\nconsole.log('caf\xE9');\n")]).err().unwrap();
    assert!(errors[0].to_string().starts_with("main.ts:2:17: error[encoding]"), "{}", errors[0]);
    let errors = load(&[("main.ts", &b""[..]), ("tsconfig.json", b"{\n// \xE9\n}")]).err().unwrap();
    assert!(errors[0].message.contains("tsconfig.json") && errors[0].message.contains("line 2"), "{}", errors[0]);
}
