//! Times the programs in `tests/bench` under chad, C, Node and Bun, and measures hello world.

use anyhow::{Context, Result, ensure};
use chad_harness::{checkout, fixture, node, tool};
use clap::Parser;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use wait4::Wait4;

const START_UP_RUNS: usize = 500;
const BUILD_RUNS: usize = 9;

#[derive(Parser)]
#[command(bin_name = "tests/bench/run")]
struct Options {
    /// Only these programs; `hello` is one too
    names: Vec<String>,
    /// How often to run each; the best time is shown
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
}

#[derive(Clone, Copy)]
struct Sample {
    seconds: f64,
    peak_bytes: u64,
}

fn main() -> Result<ExitCode> {
    let options = Options::parse();
    let is_chosen = |name: &str| options.names.is_empty() || options.names.iter().any(|chosen| chosen == name);
    let scratch = tempfile::tempdir()?;
    measure(Command::new(tool("CHAD")).args(["sdk", "install"]), None)?;

    println!("{:<12}{:>19}{:>19}{:>19}{:>19}{:>9}{:>11}", "program", "chad", "C", "Node", "Bun", "chad/C", "chad/Node");
    let (mut ratios_to_c, mut all_ran) = (Vec::new(), true);
    for program in fixture::find(&checkout().join("tests/bench"))? {
        let name = program.file_stem().unwrap_or_default().to_string_lossy();
        if !is_chosen(&name) {
            continue;
        }
        match compare(&program, scratch.path(), options.runs) {
            Ok(samples @ [chad, c, node, _]) => {
                let cell = |sample: Option<Sample>| {
                    sample.map_or("-".into(), |best| format!("{:.3} s {:>4} MiB", best.seconds, best.peak_bytes >> 20))
                };
                let [to_c, to_node] = [c, node].map(|other| Some(chad?.seconds / other?.seconds));
                ratios_to_c.extend(to_c);
                let [to_c, to_node] =
                    [to_c, to_node].map(|ratio| ratio.map_or("-".into(), |ratio| format!("{ratio:.2}")));
                println!(
                    "{name:<12}{}{to_c:>9}{to_node:>11}",
                    samples.map(|sample| format!("{:>19}", cell(sample))).concat()
                );
            }
            Err(error) => {
                println!("{name:<12}FAILED: {error:#}");
                all_ran = false;
            }
        }
    }
    if !ratios_to_c.is_empty() {
        let mean = ratios_to_c.iter().product::<f64>().powf(1.0 / ratios_to_c.len() as f64);
        println!("\nchad/C, geometric mean of {}: {mean:.2}", ratios_to_c.len());
    }
    if is_chosen("hello") {
        hello(scratch.path())?;
    }
    Ok(if all_ran { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn chad_build(source: &Path, executable: &Path) -> Command {
    let mut chad = Command::new(tool("CHAD"));
    chad.arg("build").arg(source).arg("-o").arg(executable);
    chad
}

fn c_build(source: &Path, executable: &Path) -> Result<Command> {
    measure(Command::new(tool("CHAD_TEST_CC")).arg("-O2").arg(source).args(["-lm", "-o"]).arg(executable), None)?;
    Ok(Command::new(executable))
}

/// chad, C, Node and Bun, each with its best time and its highest peak. They take turns, so that a busy spell on the
/// machine does not fall on one alone.
fn compare(program: &Path, scratch: &Path, runs: u32) -> Result<[Option<Sample>; 4]> {
    let expected = fs::read_to_string(program.with_extension("out"))?;
    measure(&mut chad_build(program, &scratch.join("chad")), None)?;
    let twin = program.with_extension("c");
    let c = twin.exists().then(|| c_build(&twin, &scratch.join("c"))).transpose()?;
    let [node, bun] = [node(), Command::new(tool("CHAD_TEST_BUN"))].map(|mut peer| {
        peer.arg(program);
        Some(peer)
    });
    let mut commands = [Some(Command::new(scratch.join("chad"))), c, node, bun];
    let mut best: [Option<Sample>; 4] = [None; 4];
    let stdout = scratch.join("stdout");
    for _ in 0..runs {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let Some(command) = command else { continue };
            let new = measure(command, Some(&stdout))?;
            fixture::compare(&expected, &fs::read_to_string(&stdout)?).with_context(|| format!("{command:?}"))?;
            let old = best.unwrap_or(new);
            *best =
                Some(Sample { seconds: old.seconds.min(new.seconds), peak_bytes: old.peak_bytes.max(new.peak_bytes) });
        }
    }
    Ok(best)
}

fn hello(scratch: &Path) -> Result<()> {
    let executable = scratch.join("hello");
    let mut build = chad_build(&checkout().join("examples/hello.ts"), &executable);
    let builds = (0..BUILD_RUNS).map(|_| Ok(measure(&mut build, None)?.seconds)).collect::<Result<_>>()?;
    fs::write(scratch.join("empty.c"), "int main(void) { return 0; }\n")?;
    let mut empty = c_build(&scratch.join("empty.c"), &scratch.join("empty"))?;
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..START_UP_RUNS {
        ours.push(measure(&mut Command::new(&executable), None)?.seconds);
        theirs.push(measure(&mut empty, None)?.seconds);
    }
    let [build, ours, theirs] = [builds, ours, theirs].map(median_milliseconds);
    println!("\nhello world: {} bytes, built in {build:.0} ms", fs::metadata(&executable)?.len());
    println!("start-up: {ours:.3} ms, {:.2} times an empty C program's {theirs:.3} ms (medians)", ours / theirs);
    Ok(())
}

fn median_milliseconds(mut seconds: Vec<f64>) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2] * 1000.0
}

fn measure(command: &mut Command, stdout: Option<&Path>) -> Result<Sample> {
    command.stdin(Stdio::null()).stdout(stdout.map(File::create).transpose()?.map_or(Stdio::null(), Stdio::from));
    let started = Instant::now();
    let ended = command.spawn().with_context(|| format!("cannot start {command:?}"))?.wait4()?;
    let seconds = started.elapsed().as_secs_f64();
    ensure!(ended.status.success(), "{command:?} ended with {}", ended.status);
    Ok(Sample { seconds, peak_bytes: ended.rusage.maxrss })
}
