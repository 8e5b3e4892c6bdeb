//! `chad inspect`.

mod arguments;
mod extract;
mod program;

pub use arguments::Inspect;

use crate::{output, print};
use anyhow::{Context, Result, ensure};
use arguments::Form;
use chad_inspect::{assets, bitcode, size, strings, symbols};
use chad_sdk::installation::Installation;
use chad_sdk::{files, status};
use serde::Serialize;
use serde_json::json;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

const JSON_FORMAT: u32 = 1;

/// Only a form that builds a program asks for the installation.
pub fn command(installation: impl FnOnce() -> Result<Installation>, Inspect { form, json }: &Inspect) -> Result<()> {
    match form {
        Form::Size(options) if options.files.iter().any(|file| output::is_source(file)) => {
            program::size(&installation()?, options, *json)
        }
        Form::Size(options) => file_sizes(options, *json),
        Form::Symbols(options) => list_symbols(options, *json),
        Form::Strings(options) => list_strings(options, *json),
        Form::Assets(options) => list_assets(options, *json),
        Form::Bitcode(arguments::Bitcode { file, dump: true }) => {
            let entries = bitcode::dump(&read(file)?).with_context(|| refusal(file))?;
            show(*json, &json!({ "entries": entries }), || bitcode::dump_text(&entries))
        }
        Form::Bitcode(arguments::Bitcode { file, dump: false }) => {
            let statistics = bitcode::statistics(&read(file)?).with_context(|| refusal(file))?;
            show(*json, &statistics, || statistics.to_string())
        }
        Form::Summary(options) => program::summary(&installation()?, options, *json),
    }
}

/// `value` serialises as an object.
fn show(json: bool, value: &impl Serialize, text: impl FnOnce() -> String) -> Result<()> {
    #[derive(Serialize)]
    struct Versioned<T> {
        format: u32,
        #[serde(flatten)]
        value: T,
    }
    print(&if json { serde_json::to_string(&Versioned { format: JSON_FORMAT, value })? + "\n" } else { text() })
}

fn refusal(file: &Path) -> String {
    format!("cannot inspect {}", file.display())
}

/// A device could go on for ever.
fn read(file: &Path) -> Result<Vec<u8>> {
    ensure!(!file.is_dir(), "{}: it is a folder", refusal(file));
    ensure!(file.is_file() || !file.exists(), "{}: it is not an ordinary file", refusal(file));
    files::read(file)
}

fn file_sizes(options: &arguments::Size, json: bool) -> Result<()> {
    let for_entry = options.why.is_some() || options.html.is_some() || options.building.target.is_some();
    ensure!(
        !for_entry,
        "--why, --html and --target need a program's entry, such as main.ts, in place of its executable"
    );
    let (mut all, mut text) = (Vec::new(), String::new());
    for file in &options.files {
        let (name, sizes) = (file.to_string_lossy(), size::read(&read(file)?).with_context(|| refusal(file))?);
        text += &if options.sections { size::sections_text } else { size::totals_text }(&name, &sizes, options.radix);
        all.push(json!({ "file": name, "objects": sizes }));
    }
    show(json, &json!({ "files": all }), || text)
}

fn list_symbols(options: &arguments::Symbols, json: bool) -> Result<()> {
    let &arguments::Symbols { ref file, defined, undefined, external, dynamic, raw, demangle, sort } = options;
    let (defined_only, undefined_only, external_only) = (defined, undefined, external);
    let wanted = symbols::Options { defined_only, undefined_only, external_only, dynamic, raw, demangle, order: sort };
    let all = symbols::read(&read(file)?, wanted).with_context(|| refusal(file))?;
    if all.iter().all(|object| object.symbols.is_empty()) {
        let hint = if dynamic { "" } else { "; if it is stripped, --dynamic lists those that the loader needs" };
        status(&format!("{}: no symbols{hint}", file.display()));
    }
    let name = file.to_string_lossy();
    show(json, &json!({ "file": name, "objects": all }), || symbols::text(&name, &all, sort))
}

fn list_strings(options: &arguments::Strings, json: bool) -> Result<()> {
    let standard_input = [PathBuf::from("-")];
    let (mut out, mut all) = (BufWriter::new(io::stdout().lock()), Vec::new());
    for file in if options.files.is_empty() { &standard_input } else { &options.files[..] } {
        let unreadable = || format!("cannot read {}", file.display());
        let (name, input): (_, Box<dyn BufRead>) = match file.to_str() {
            Some("-") => ("{standard input}".into(), Box::new(io::stdin().lock())),
            _ => (file.to_string_lossy(), Box::new(BufReader::new(File::open(file).with_context(unreadable)?))),
        };
        let mut runs = Vec::new();
        let scanned = strings::scan(input, options.bytes as usize, |run| {
            if json {
                runs.push(run);
                return Ok(());
            }
            out.write_all(run.line(options.print_file_name.then_some(&name), options.radix).as_bytes())
        });
        match scanned.and_then(|()| out.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(()),
            other => other.with_context(|| refusal(file))?,
        }
        all.push(json!({ "file": name, "strings": runs }));
    }
    show(json, &json!({ "files": all }), String::new)
}

fn list_assets(options: &arguments::Assets, json: bool) -> Result<()> {
    let (file, bytes) = (&options.file, read(&options.file)?);
    let all = assets::read(&bytes).with_context(|| refusal(file))?;
    if all.is_empty() {
        status(&format!("{}: no embedded files", file.display()));
    }
    if let Some(folder) = &options.extract {
        extract::write_all(&all, folder)?;
    }
    show(json, &json!({ "file": file.to_string_lossy(), "assets": all }), || assets::text(&all))
}
