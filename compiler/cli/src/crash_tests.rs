//! Real panics in each stage, caused by a file system that panics and by IR that has been broken.

use crate::arguments::{Compile, Source};
use crate::compile;
use chad_frontend::{Diagnostic, Disk, Entry, Sources};
use chad_ir::{Block, Id, Program, Terminator};
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const PROGRAM: &str = "export function parseRow(row: string) {
  return row + ChadScript.embedFile('suffix.txt');
}
console.log([parseRow]);
";

struct PanicsOnAssets;

impl Sources for PanicsOnAssets {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        assert!(!path.ends_with("suffix.txt"), "no assets today");
        Disk.read(path)
    }

    fn entry(&self, path: &Path) -> io::Result<Entry> {
        Disk.entry(path)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        Disk.read_link(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        Disk.canonicalize(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        Disk.list(folder)
    }

    fn share(&self) -> Arc<dyn Sources> {
        Arc::new(Self)
    }
}

/// Makes `parseRow` jump to a block that it does not have.
fn sabotage(program: &mut Program) {
    let name = program.strings.find("parseRow").unwrap();
    let function = program.functions.values_mut().find(|function| function.name == name).unwrap();
    let entry = function.entry();
    function.blocks[entry].terminator = Terminator::Jump(Block::from_index(9999).into());
}

/// The lines of the cause depend on the compiler's own source.
#[track_caller]
fn assert_shows(diagnostic: &Diagnostic, what_crashed: &str) {
    let (heading, cause) = diagnostic.message.split_once('\n').unwrap();
    assert!(cause.contains(".rs:"), "{cause}");
    assert!(diagnostic.file.ends_with("main.ts"), "{diagnostic}");
    let masked = Diagnostic { file: "main.ts".into(), message: heading.to_owned(), ..diagnostic.clone() };
    let expected = format!(
        "main.ts:1:8: error[crash]: chad crashed while {what_crashed}
  1 | export function parseRow(row: string) {{
    |        ^
  hint: this is a bug in chad: please report it with this code; -O0 may avoid it"
    );
    assert_eq!(masked.to_string(), expected);
}

/// One test, since a process notes one panic at a time.
#[test]
fn a_panic_names_the_function_that_was_being_compiled() {
    let folder = tempfile::tempdir().unwrap();
    let entry = folder.path().join("main.ts");
    std::fs::write(&entry, PROGRAM).unwrap();
    std::fs::write(folder.path().join("suffix.txt"), "!").unwrap();
    let load = || chad_frontend::load(&entry, &Disk).unwrap().program;
    let options =
        Compile { source: Source { entry: entry.clone(), level: Some("0".to_owned()) }, ..Compile::default() };

    let Err(diagnostics) = chad_frontend::load(&entry, &PanicsOnAssets) else { panic!("it was lowered") };
    assert_shows(&diagnostics[0], "lowering the function `parseRow`");

    let mut program = load();
    sabotage(&mut program);
    let crash = chad_ir::crash::catch(|| chad_optimizer::optimize(&mut program, chad_optimizer::Level::None));
    let diagnostic = crate::report::of_crash(&crash.unwrap_err(), "optimising", &program, &entry);
    assert_shows(&diagnostic, "optimising the function `parseRow`, in the pass `ssa`");

    let mut program = load();
    compile::optimize(&mut program, &options.source, |_, _| {}).unwrap();
    sabotage(&mut program);
    let platform = chad_target::Target::host().unwrap().platforms[0];
    let error = compile::emit(&program, platform, &platform.cpu, &options, &[], None).unwrap_err();
    assert_shows(error.downcast_ref().unwrap(), "generating code for the function `parseRow`");
}
