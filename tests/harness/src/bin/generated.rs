//! Compares random programs, optimised and at `-O0`, with Node.

use anyhow::{Context, Result};
use chad_harness::{fixture, generator, node, process, tool};
use clap::Parser;
use std::fs;
use std::ops::Range;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Duration;

/// Programs are modules of one executable, which shares out the cost of starting the tools. The
/// optimiser treats a small program differently from a large one, so the batches of a hundred have several sizes.
const BATCHES: [u64; 3] = [10, 30, 60];
const DEADLINE: Duration = Duration::from_secs(300);

#[derive(Parser)]
#[command(bin_name = "tests/run generated")]
struct Options {
    /// The seed of the first program; the others follow it
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[arg(long, default_value_t = 100)]
    count: u64,
    /// Print the program of the first seed, and run nothing
    #[arg(long)]
    print: bool,
}

fn main() -> Result<ExitCode> {
    let options = Options::parse();
    if options.print {
        print!("{}", generator::program(options.seed));
        return Ok(ExitCode::SUCCESS);
    }
    let (folder, end) = (tempfile::tempdir()?, options.seed + options.count);
    let (mut first, mut failed) = (options.seed, 0);
    for size in BATCHES.into_iter().cycle() {
        if first >= end {
            break;
        }
        failed += count_failures(folder.path(), first..end.min(first + size));
        first += size;
    }
    println!("generated: {} passed, {failed} failed", options.count - failed);
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Halves a batch that fails, down to the programs at fault.
fn count_failures(folder: &Path, seeds: Range<u64>) -> u64 {
    let Err(error) = compare(folder, seeds.clone()) else { return 0 };
    let middle = seeds.start.midpoint(seeds.end);
    let alone = if middle > seeds.start {
        count_failures(folder, seeds.start..middle) + count_failures(folder, middle..seeds.end)
    } else {
        0
    };
    if alone == 0 {
        println!("FAILED --seed {} --count {}: {error:#}", seeds.start, seeds.end - seeds.start);
    }
    alone.max(1)
}

fn compare(folder: &Path, seeds: Range<u64>) -> Result<()> {
    let (entry, executable) = (folder.join("main.mts"), folder.join("main"));
    let mut imports = String::new();
    for seed in seeds {
        let name = format!("program{}.mts", seed % 100);
        fs::write(folder.join(&name), generator::program(seed))?;
        imports += &format!("import './{name}';\n");
    }
    fs::write(&entry, imports)?;
    let expected = process::run(node().arg(&entry), DEADLINE)?.succeeded().context("under Node")?.stdout;
    for level in ["-O2", "-O0"] {
        let mut build = Command::new(tool("CHAD"));
        process::run(
            build.arg("build").arg(&entry).args([level, "--no-check", "--no-cache", "-o"]).arg(&executable),
            DEADLINE,
        )?
        .succeeded()?;
        let printed = process::run(&mut Command::new(&executable), DEADLINE)?.succeeded().context(level)?.stdout;
        fixture::compare(&expected, &printed).context(level)?;
    }
    Ok(())
}
