//! Many tests as one program, which runs the one that its argument names. A build costs far more than a run.

use crate::case::{Case, first_lines};
use anyhow::{Context, Result, bail};
use chad_harness::process::{self, Outcome};
use chad_harness::tool;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub const HOST: &str = include_str!("../../../../test262/host.cjs");
const BUILD_DEADLINE: Duration = Duration::from_secs(900);

/// Where test262's own harness makes code from text only for convenience, and what does the same without.
const HARNESS_EDITS: [(&str, &str); 2] = [
    ("Function(\"return this;\")()", "globalThis"),
    (
        "new Function('return class My' + type + ' extends ' + type + ' {}')()",
        "({ ['My' + type]: class extends globalThis[type] {} })['My' + type]",
    ),
];

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub checkout: &'a Path,
    pub strict: bool,
    pub optimize: bool,
    pub stress: bool,
    pub deadline: Duration,
}

pub struct Batch<'a> {
    settings: Settings<'a>,
    folder: PathBuf,
    /// Each is in a folder named after its index.
    cases: &'a [Case],
}

/// Why each test failed, by its index. One that passed is missing.
pub type Faults = BTreeMap<usize, String>;

/// A file of the harness as a module, which makes its top-level declarations global.
fn harness_module(source: &str) -> String {
    let mut text = HARNESS_EDITS.iter().fold(source.to_owned(), |text, (old, new)| text.replace(old, new));
    for line in source.lines() {
        let keywords = ["function ", "function* ", "async function ", "class ", "var ", "let ", "const "];
        let Some(rest) = keywords.iter().find_map(|keyword| line.strip_prefix(keyword)) else { continue };
        let name: String = rest.chars().take_while(|&c| c.is_ascii_alphanumeric() || c == '_' || c == '$').collect();
        if !name.is_empty() {
            text += &format!("\n;if (typeof {name} !== \"undefined\") globalThis.{name} = {name};");
        }
    }
    text
}

/// Copies the files beside `from` that the text names, and those that they name.
fn copy_imports(text: &str, from: &Path, folder: &Path) -> Result<()> {
    for name in text.split(['\'', '"', '`']).filter_map(|piece| piece.strip_prefix("./")) {
        let (source, target) = (from.with_file_name(name), folder.join(name));
        if !name.contains('/') && source.is_file() && !target.exists() {
            fs::copy(&source, &target)?;
            copy_imports(&String::from_utf8_lossy(&fs::read(&source)?), from, folder)?;
        }
    }
    Ok(())
}

fn file_name(case: &Case) -> &str {
    // A module may import itself.
    if case.has_flag("module") { case.name.rsplit('/').next().unwrap_or_default() } else { "test.cjs" }
}

impl<'a> Batch<'a> {
    pub fn write(settings: Settings<'a>, folder: PathBuf, cases: &'a [Case]) -> Result<Self> {
        fs::create_dir_all(folder.join("harness"))?;
        fs::write(folder.join("package.json"), r#"{ "type": "module" }"#)?;
        fs::write(folder.join("host.cjs"), HOST)?;
        for name in cases.iter().flat_map(Case::harness_files).collect::<BTreeSet<_>>() {
            let path = settings.checkout.join("harness").join(name);
            let source = fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
            fs::write(folder.join(harness_path(name)), harness_module(&source))?;
        }
        for (index, case) in cases.iter().enumerate() {
            let own = folder.join(index.to_string());
            fs::create_dir_all(&own)?;
            fs::write(own.join(file_name(case)), case.text(settings.strict))?;
            copy_imports(&case.source, &case.path, &own)?;
        }
        Ok(Self { settings, folder, cases })
    }

    fn write_entry(&self, name: &str, indices: &[usize]) -> Result<()> {
        let mut text = String::from("const host = require(\"./host.cjs\");\nconst tests = {\n");
        for &index in indices {
            let case = &self.cases[index];
            let harness: String =
                case.harness_files().iter().map(|name| format!("require(\"./{}\"), ", harness_path(name))).collect();
            let (run, load) = if case.has_flag("module") { ("runModule", "import") } else { ("runScript", "require") };
            text +=
                &format!("  {index}: () => host.{run}(() => ({harness}{load}(\"./{index}/{}\"))),\n", file_name(case));
        }
        Ok(fs::write(self.folder.join(name), text + "};\ntests[process.argv[2]]();\n")?)
    }

    fn fault_in(&self, index: usize, command: &mut Command) -> Option<String> {
        command.arg(index.to_string()).current_dir(&self.folder).env("TZ", "UTC");
        match process::run(command, self.settings.deadline) {
            Ok(outcome) => self.cases[index].fault_in(&outcome),
            Err(error) => Some(format!("{error:#}")),
        }
    }

    pub fn passes_in_node(&self, index: usize) -> Result<bool> {
        self.write_entry("node.cjs", &[index])?;
        let mut node = Command::new(tool("CHAD_TEST_NODE"));
        Ok(self.fault_in(index, node.args(["--disallow-code-generation-from-strings", "node.cjs"])).is_none())
    }

    pub fn run(&self) -> Result<Faults> {
        let mut faults = Faults::new();
        // Apart, the invalid ones do not make the others be parsed twice.
        let (invalid, valid) = (0..self.cases.len()).partition(|&index| self.cases[index].is_invalid());
        self.build_and_run(invalid, &mut faults)?;
        self.build_and_run(valid, &mut faults)?;
        Ok(faults)
    }

    fn build(&self, indices: &[usize]) -> Result<Outcome> {
        self.write_entry("main.cjs", indices)?;
        let mut chad = Command::new(tool("CHAD"));
        chad.args(["build", "main.cjs", "--no-check", "-o", "main"]).args((!self.settings.optimize).then_some("-O0"));
        process::run(chad.current_dir(&self.folder), BUILD_DEADLINE)
    }

    fn build_and_run(&self, mut indices: Vec<usize>, faults: &mut Faults) -> Result<()> {
        while !indices.is_empty() {
            let build = self.build(&indices)?;
            if build.status.success() {
                break;
            }
            let refusals = refusals(&build.stderr);
            if !indices.iter().any(|index| refusals.contains_key(index)) {
                return self.find_crash(indices, &build, faults);
            }
            indices.retain(|index| !refusals.contains_key(index));
            let is_right = |index: usize, error: &str| {
                self.cases[index].is_invalid() && (error.starts_with("syntax]") || error.starts_with("missing-"))
            };
            let wrong = refusals.into_iter().filter(|(index, error)| !is_right(*index, error));
            faults.extend(wrong.map(|(index, error)| (index, format!("refused: [{error}"))));
        }
        for index in indices {
            let mut program = Command::new(self.folder.join("main"));
            program.envs(self.settings.stress.then_some(("CHAD_GC_STRESS", "1")));
            faults.extend(self.fault_in(index, &mut program).map(|fault| (index, fault)));
        }
        Ok(())
    }

    /// Halves a batch whose build failed with no test to blame.
    fn find_crash(&self, mut indices: Vec<usize>, build: &Outcome, faults: &mut Faults) -> Result<()> {
        if let [index] = indices[..] {
            if !self.build(&[])?.status.success() {
                bail!("chad cannot build a program with no test in it:\n{}", build.stderr);
            }
            faults.insert(index, format!("the build failed: {}", first_lines(&build.stderr)));
            return Ok(());
        }
        let second_half = indices.split_off(indices.len() / 2);
        self.build_and_run(indices, faults)?;
        self.build_and_run(second_half, faults)
    }
}

fn harness_path(name: &str) -> String {
    format!("harness/{}.cjs", name.trim_end_matches(".js").replace('/', "-"))
}

/// The first error in each test's folder, from its code on.
fn refusals(stderr: &str) -> BTreeMap<usize, &str> {
    let refusal = |line| {
        let (place, error) = str::split_once(line, ": error[")?;
        Some((place.rsplit('/').nth(1)?.parse().ok()?, error))
    };
    stderr.lines().rev().filter_map(refusal).collect()
}
