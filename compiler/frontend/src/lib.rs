//! From an entry file to the IR of the whole program: resolving, parsing and lowering.

mod diagnostic;
mod files;
mod graph;
mod lower;
mod sources;
mod syntax;

use std::path::{Path, PathBuf};

use chad_ir::Program;

pub use diagnostic::{Code, Diagnostic, Part, Severity};
pub use files::{decode, shown_path};
pub use graph::replace_library;
pub use sources::{Disk, Entry, EntryKind, Sources};

/// Parsing and lowering recurse over the syntax. Only the part that deep nesting touches takes memory.
const STACK_SIZE: usize = 1 << 30;

pub struct Loaded {
    pub program: Program,
    /// Every source and asset that was read.
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

/// On failure, returns all the errors and warnings, in the order of the sources.
pub fn load(entry: &Path, sources: &dyn Sources) -> Result<Loaded, Vec<Diagnostic>> {
    let work = || swc_core::common::GLOBALS.set(&Default::default(), || load_here(entry, sources));
    std::thread::scope(|scope| {
        match std::thread::Builder::new().name("frontend".to_owned()).stack_size(STACK_SIZE).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Err(vec![Diagnostic::of_file(
                Code::Limit,
                entry,
                format!("cannot start a thread to compile on: {error}"),
            )]),
        }
    })
}

fn load_here(entry: &Path, sources: &dyn Sources) -> Result<Loaded, Vec<Diagnostic>> {
    let mut graph = graph::Graph::load(entry, sources.share()).map_err(|diagnostic| vec![*diagnostic])?;
    let mut program = lower::lower_program(&mut graph);
    lower::drop_unused_foreign(&mut program);
    let diagnostics = graph.files.take_diagnostics();
    if diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
        return Err(diagnostics);
    }
    for module in &graph.modules {
        let loaded = module.imported.values().chain(module.required.values());
        program.imports.extend(loaded.map(|&other| (module.file, graph.modules[other].file)));
    }
    let inputs;
    (program.sources, inputs) = graph.files.finish();
    Ok(Loaded { program, inputs, warnings: diagnostics })
}
