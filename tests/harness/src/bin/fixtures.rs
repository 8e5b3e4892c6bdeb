//! Builds and runs the programs in `tests/fixtures`. See docs/testing.md.

use anyhow::{Context, Result, ensure};
use chad_harness::fixture::{self, Fixture};
use chad_harness::process::{self, Outcome};
use chad_harness::{binary, checkout, node, tool};
use chad_target::Target;
use clap::Parser;
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{fs, thread};

/// Every program in this folder is in the sample, with one in `SAMPLE_ONE_IN` of the others.
const ALWAYS_SAMPLED: &str = "core/";
const SAMPLE_ONE_IN: u8 = 8;
const SAMPLE_TARGETS: [&str; 2] = ["aarch64-linux", "aarch64-macos"];
const WORTH_MENTIONING: Duration = Duration::from_secs(10);

#[derive(Parser)]
#[command(bin_name = "tests/run fixtures")]
struct Options {
    /// Only the fixtures whose path holds one of these
    filters: Vec<String>,
    /// Only the optimised build on this machine
    #[arg(long)]
    quick: bool,
    /// No sample on other targets
    #[arg(long)]
    native_only: bool,
    /// Every fixture on these targets too, in place of the sample
    #[arg(long, value_delimiter = ',', value_parser = Target::find)]
    target: Vec<&'static Target>,
    /// Every fixture on every target
    #[arg(long)]
    all_targets: bool,
    /// Write each fixture's .out file from what Node prints
    #[arg(long, requires = "filters")]
    record: bool,
    /// Take the fixtures from this folder
    #[arg(long)]
    folder: Option<PathBuf>,
    /// How many fixtures to run at once [default: one per CPU]
    #[arg(short, long)]
    jobs: Option<std::num::NonZero<usize>>,
    /// Seconds after which a build or a run counts as hung
    #[arg(long, default_value_t = 300)]
    timeout: u64,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    skipped: usize,
    failed: Vec<String>,
}

fn main() -> Result<ExitCode> {
    let options = Options::parse();
    let root = options.folder.clone().unwrap_or_else(|| checkout().join("tests/fixtures")).canonicalize()?;
    let name_of = |path: &Path| path.strip_prefix(&root).unwrap_or(path).display().to_string();
    let is_chosen = |name: String| {
        let full_name = format!("tests/fixtures/{name}");
        options.filters.is_empty()
            || options.filters.iter().any(|filter| {
                if filter.starts_with("tests/") { full_name.starts_with(filter) } else { name.contains(filter) }
            })
    };
    let paths: Vec<_> = fixture::find(&root)?.into_iter().filter(|path| is_chosen(name_of(path))).collect();
    ensure!(!paths.is_empty(), "no fixture matches");
    if !options.record {
        install_sdks(paths.iter().flat_map(|path| options.other_targets(&name_of(path))))?;
    }

    let (queue, tally) = (Mutex::new(paths.iter()), Mutex::new(Tally::default()));
    let next = || queue.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..options.jobs.or(thread::available_parallelism().ok()).map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(path) = next() {
                    options.try_fixture(path, &name_of(path), &tally);
                }
            });
        }
    });
    let Tally { passed, skipped, mut failed } = tally.into_inner()?;
    failed.sort();
    failed.iter().for_each(|name| println!("failed: {name}"));
    let skipped = if skipped == 0 { String::new() } else { format!(", {skipped} skipped") };
    println!("{passed} passed, {} failed{skipped}", failed.len());
    Ok(if failed.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Up front, so that building an SDK shows its progress and does not count against a fixture's time-out.
fn install_sdks(others: impl Iterator<Item = &'static Target>) -> Result<()> {
    let names: std::collections::BTreeSet<_> = others.chain([Target::host()?]).map(|target| target.name).collect();
    ensure!(
        Command::new(tool("CHAD")).args(["sdk", "install"]).args(names).status()?.success(),
        "an SDK did not install"
    );
    Ok(())
}

impl Options {
    fn other_targets(&self, name: &str) -> Vec<&'static Target> {
        let is_sampled = name.starts_with(ALWAYS_SAMPLED) || Sha256::digest(name)[0].is_multiple_of(SAMPLE_ONE_IN);
        let is_wanted = |target: &&'static Target| match self.target.as_slice() {
            _ if self.all_targets => true,
            [] => is_sampled && !self.quick && !self.native_only && SAMPLE_TARGETS.contains(&target.name),
            chosen => chosen.contains(target),
        };
        Target::all().iter().filter(is_wanted).filter(|&target| Target::host().ok() != Some(target)).collect()
    }

    fn try_fixture(&self, path: &Path, name: &str, tally: &Mutex<Tally>) {
        let started = Instant::now();
        let result = Fixture::read(path).and_then(|fixture| {
            if fixture.skip.is_none() {
                let result = if self.record { self.record(&fixture) } else { self.test(&fixture, name) };
                result.map_err(|error| match &fixture.description {
                    Some(description) => error.context(description.clone()),
                    None => error,
                })?;
            }
            Ok(fixture.skip)
        });
        let mut tally = tally.lock().unwrap();
        if started.elapsed() > WORTH_MENTIONING {
            println!("slow {name}: {} s", started.elapsed().as_secs());
        }
        match result {
            Ok(None) => tally.passed += 1,
            Ok(Some(reason)) => {
                println!("skip {name}: {reason}");
                tally.skipped += 1;
            }
            Err(error) => {
                println!("FAIL {name}: {}", format!("{error:#}").trim_end().replace('\n', "\n    "));
                tally.failed.push(name.to_owned());
            }
        }
    }

    fn record(&self, fixture: &Fixture) -> Result<()> {
        if fixture.build_errors.is_empty() {
            let outcome = self.run(node().arg(&fixture.path), fixture)?;
            fixture.check_exit(&outcome).context("under Node")?;
            fs::write(fixture.recording(), outcome.stdout)?;
        }
        Ok(())
    }

    fn test(&self, fixture: &Fixture, name: &str) -> Result<()> {
        let folder = tempfile::tempdir()?;
        let executable = folder.path().join("program");
        let build = |target: &Target, level: &str| {
            let mut chad = Command::new(tool("CHAD"));
            chad.arg("build").arg(&fixture.path).args(["--target", target.name, level, "-o"]).arg(&executable);
            chad.arg("--no-check");
            process::run(&mut chad, Duration::from_secs(self.timeout))
        };
        let host = Target::host()?;
        if !fixture.build_errors.is_empty() {
            return fixture.check_refusal(&build(host, "-O2")?);
        }
        let build_and_run = |target: &Target, level: &str| {
            build(target, level)?.succeeded().context("the build failed")?;
            binary::check(target, &fs::read(&executable)?)?;
            let launcher = target.platforms.iter().find_map(|platform| process::launcher(platform, &executable));
            launcher.map_or(Ok(()), |mut command| fixture.check_run(&self.run(&mut command, fixture)?))
        };
        build_and_run(host, "-O2").context("optimised")?;
        if !self.quick {
            if fixture.no_stress.is_none() {
                let stressed = self.run(Command::new(&executable).env("CHAD_GC_STRESS", "1"), fixture);
                stressed.and_then(|outcome| fixture.check_run(&outcome)).context("with CHAD_GC_STRESS=1")?;
            }
            build_and_run(host, "-O0").context("at -O0")?;
        }
        self.other_targets(name).into_iter().try_for_each(|target| build_and_run(target, "-O2").context(target.name))
    }

    /// Each run starts in an empty folder.
    fn run(&self, command: &mut Command, fixture: &Fixture) -> Result<Outcome> {
        let folder = tempfile::tempdir()?;
        command.args(&fixture.arguments).current_dir(folder.path()).env("TZ", "UTC").env_remove("FORCE_COLOR");
        process::run(command, Duration::from_secs(self.timeout))
    }
}
