//! Runs tc39/test262 against chad, and reports by folder. See docs/test262.md.

mod batch;
mod case;
mod verdicts;

use anyhow::{Result, ensure};
use batch::{Batch, Settings};
use case::Case;
use clap::Parser;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;
use verdicts::Verdicts;

const SUITES: [&str; 3] = ["annexB", "built-ins", "language"];

#[derive(Parser)]
#[command(bin_name = "tests/test262/run [--dev]")]
struct Options {
    /// A checkout of https://github.com/tc39/test262
    checkout: PathBuf,
    /// Only the tests whose path, such as built-ins/Array/from/source-array-boundary.js, holds one of these
    filters: Vec<String>,
    /// Only so many of them
    #[arg(long)]
    sample: Option<usize>,
    /// Chooses the sample
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Run in strict mode the tests that allow either mode
    #[arg(long)]
    strict: bool,
    /// Build with the optimiser, in place of -O0
    #[arg(long)]
    optimize: bool,
    /// Collect garbage at every allocation
    #[arg(long)]
    stress: bool,
    /// Ask Node only about failures, and count every test that chad passes
    #[arg(long)]
    quick: bool,
    /// How many levels of folders the report shows
    #[arg(long, default_value_t = 2)]
    depth: usize,
    /// How many tests share an executable
    #[arg(long, default_value = "250")]
    batch: NonZero<usize>,
    /// How many batches to run at once [default: one per CPU]
    #[arg(short, long)]
    jobs: Option<NonZero<usize>>,
    /// Seconds after which a test counts as hung
    #[arg(long, default_value_t = 30)]
    timeout: u64,
    /// Keep the programs in this folder, which must not exist yet
    #[arg(long)]
    keep: Option<PathBuf>,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    all: usize,
    passed: usize,
    /// Those that Node passes and that need nothing that is left out.
    counted: usize,
    counted_passed: usize,
}

/// By folder, at each level down to `depth`.
struct Report {
    depth: usize,
    folders: BTreeMap<String, Tally>,
}

impl Report {
    fn add(&mut self, name: &str, passed: bool, counts: bool) {
        for (end, _) in name.match_indices('/').take(self.depth.max(1)) {
            let tally = self.folders.entry(name[..end].to_owned()).or_default();
            tally.all += 1;
            tally.passed += usize::from(passed);
            tally.counted += usize::from(counts);
            tally.counted_passed += usize::from(counts && passed);
        }
    }

    fn print(&self) {
        let share = |part: usize, whole: usize| match whole {
            0 => "-".to_owned(),
            // Rounded down, so that only a clean run shows 100%.
            _ => format!("{part}/{whole} {:5.1}%", (1000 * part / whole) as f64 / 10.0),
        };
        println!("\n{:<52}{:>22}{:>22}", "folder", "counted", "unfiltered");
        let (suites, folders): (Vec<_>, Vec<_>) = self.folders.iter().partition(|(name, _)| !name.contains('/'));
        for (name, it) in folders.into_iter().chain(suites) {
            println!("{name:<52}{:>22}{:>22}", share(it.counted_passed, it.counted), share(it.passed, it.all));
        }
    }
}

fn choose(options: &Options, root: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for suite in SUITES {
        names.extend(case::find(root, suite)?);
    }
    names.retain(|name| options.filters.is_empty() || options.filters.iter().any(|filter| name.contains(filter)));
    ensure!(!names.is_empty(), "no test matches");
    if let Some(size) = options.sample {
        // By a hash of the name, a sample stays nearly the same when test262 gains tests.
        names.sort_by_cached_key(|name| Sha256::digest(format!("{} {name}", options.seed)));
        names.truncate(size);
        names.sort();
    }
    Ok(names)
}

fn main() -> Result<ExitCode> {
    let options = Options::parse();
    let root = options.checkout.join("test");
    ensure!(root.is_dir(), "{} is not a checkout of test262: it has no test folder", options.checkout.display());
    let cases = choose(&options, &root)?.iter().map(|name| Case::read(&root, name)).collect::<Result<Vec<_>>>()?;
    let (left_out, cases): (Vec<_>, Vec<_>) = cases.into_iter().partition(Case::is_left_out);
    let mut report = Report { depth: options.depth, folders: BTreeMap::new() };
    left_out.iter().for_each(|case| report.add(&case.name, false, false));

    let temporary = tempfile::tempdir()?;
    let work = std::path::absolute(options.keep.as_deref().unwrap_or(temporary.path()))?;
    ensure!(options.keep.is_none() || !work.exists(), "{} exists already", work.display());
    let Options { strict, optimize, stress, .. } = options;
    let deadline = Duration::from_secs(options.timeout);
    let settings = Settings { checkout: &options.checkout, strict, optimize, stress, deadline };
    let (verdicts, report) = (Verdicts::open()?, Mutex::new(report));
    let waiting = Mutex::new(cases.chunks(options.batch.get()).enumerate());
    let next_batch = || waiting.lock().expect("no worker panics").next();
    let worker = || -> Result<()> {
        while let Some((number, cases)) = next_batch() {
            let folder = work.join(format!("batch-{number}"));
            let batch = Batch::write(settings, folder.clone(), cases)?;
            let faults = batch.run()?;
            for (index, case) in cases.iter().enumerate() {
                let fault = faults.get(&index);
                let counts = options.quick && fault.is_none()
                    || verdicts.get(&case.text(strict), || batch.passes_in_node(index))?;
                if let Some(fault) = fault.filter(|_| counts) {
                    let place = options.keep.as_ref().map(|_| format!(" (batch-{number}/{index})"));
                    println!("FAIL {}{}: {fault}", case.name, place.unwrap_or_default());
                }
                report.lock().expect("no worker panics").add(&case.name, fault.is_none(), counts);
            }
            if options.keep.is_none() {
                std::fs::remove_dir_all(folder)?;
            }
        }
        Ok(())
    };
    let jobs = options.jobs.map_or_else(thread::available_parallelism, Ok)?.get();
    thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(worker)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("no worker panics"))
    })?;

    let report = report.into_inner().expect("no worker panics");
    report.print();
    let all_passed = report.folders.values().all(|tally| tally.counted_passed == tally.counted);
    Ok(if all_passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
