//! Hello world, rebuilds, and how costs grow with a program and its heap.

use crate::measure::{self, bun_build, c_build, chad_build};
use anyhow::Result;
use chad_harness::checkout;
use std::fs;
use std::path::Path;
use std::process::Command;

const START_UP_RUNS: usize = 500;
const BUILD_RUNS: usize = 9;
const HEAP_RUNS: usize = 11;
const FEW_MODULES: usize = 100;
/// Several, since where the major collections fall moves any one ratio.
const FEW_RECORDS: [usize; 3] = [100_000, 200_000, 500_000];

/// The median wall time of each, in milliseconds. They take turns.
fn race(mut commands: [Command; 2], runs: usize) -> Result<[f64; 2]> {
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..runs {
        for (command, times) in commands.iter_mut().zip(&mut times) {
            times.push(measure::run(command, None)?.wall_seconds * 1000.0);
        }
    }
    Ok(times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    }))
}

fn report(title: &str, [ours, other]: [f64; 2], other_name: &str) {
    let decimals = if ours < 10.0 { 2 } else { 0 };
    println!("| {title} | {ours:.decimals$} ms | {:.2} of {other_name} ({other:.decimals$} ms) |", ours / other);
}

pub fn hello(scratch: &Path) -> Result<()> {
    let (source, [ours, buns, empty]) =
        (scratch.join("hello.ts"), ["hello", "bun", "empty"].map(|name| scratch.join(name)));
    fs::copy(checkout().join("examples/hello.ts"), &source)?;
    let builds = race([chad_build(&source, &ours, &["--no-cache"]), bun_build(&source, &buns)], BUILD_RUNS)?;
    fs::write(empty.with_extension("c"), "int main(void) { return 0; }\n")?;
    let starts = race([Command::new(&ours), c_build(&empty.with_extension("c"), &empty)?], START_UP_RUNS)?;
    let [size, buns_size] = [fs::metadata(ours)?.len(), fs::metadata(buns)?.len()];
    println!("\n| Hello world: size | {size} bytes | {:.3} of Bun's |", size as f64 / buns_size as f64);
    report("Hello world: start-up", starts, "an empty C program's");
    report("Hello world: build, with its type check", builds, "Bun's");
    Ok(())
}

/// Adds a statement at the top of the `zod` benchmark, which moves and renumbers all that follows it.
pub fn rebuild(folder: &Path, scratch: &Path) -> Result<()> {
    let (original, source, executable) = (folder.join("zod.ts"), folder.join("edited.ts"), scratch.join("edited"));
    let text = fs::read_to_string(original)?;
    fs::write(&source, &text)?;
    let cold = measure::run(&mut chad_build(&source, &executable, &["--no-cache"]), None)?;
    measure::run(&mut chad_build(&source, &executable, &[]), None)?;
    // The edit must be one that no earlier run has left in the cache.
    let unique = std::time::UNIX_EPOCH.elapsed()?.as_millis();
    fs::write(&source, format!("const edit = process.argv.length * {unique}; console.log(\"edited\", edit);\n{text}"))?;
    let again = measure::run(&mut chad_build(&source, &executable, &[]), None)?;
    report(
        "Rebuild after a one-line edit, with `zod`",
        [again, cold].map(|it| it.wall_seconds * 1000.0),
        "the cold build",
    );
    Ok(())
}

pub fn scaling(scratch: &Path) -> Result<()> {
    let executable = scratch.join("scaled");
    let build = |count: usize| -> Result<Command> {
        Ok(chad_build(&write_modules(&scratch.join(count.to_string()), count)?, &executable, &["--no-cache"]))
    };
    report("Building ten times the source", race([build(FEW_MODULES * 10)?, build(FEW_MODULES)?], 1)?, "the smaller");
    Ok(())
}

pub fn heap(scratch: &Path) -> Result<()> {
    let executable = scratch.join("heap");
    measure::run(&mut chad_build(&checkout().join("tests/bench/support/live-heap.ts"), &executable, &[]), None)?;
    for few in FEW_RECORDS {
        let heaps = [few * 10, few].map(|count| {
            let mut command = Command::new(&executable);
            command.arg(count.to_string());
            command
        });
        let title = format!("Running with ten times a live heap of {},000 records", few / 1000);
        report(&title, race(heaps, HEAP_RUNS)?, "the smaller");
    }
    Ok(())
}

/// Returns the entry.
fn write_modules(folder: &Path, count: usize) -> Result<std::path::PathBuf> {
    fs::create_dir(folder)?;
    let mut entry = String::from("let total = 0;\n");
    for index in 0..count {
        let module = format!(
            "class Ledger {{
  entries{index}: number[] = [];
  add{index}(amount: number): void {{ this.entries{index}.push(amount * {index}); }}
}}
export function run(count: number): number {{
  const ledger = new Ledger();
  for (let amount = 0; amount < count; amount++) ledger.add{index}(amount);
  return ledger.entries{index}.filter((amount) => amount % 3 === 1).length + `${{count}} of {index}`.length;
}}
"
        );
        fs::write(folder.join(format!("part{index}.ts")), module)?;
        entry += &format!(
            "import {{ run as run{index} }} from './part{index}.ts';\ntotal += run{index}(process.argv.length);\n"
        );
    }
    fs::write(folder.join("main.ts"), entry + "console.log(total);\n")?;
    Ok(folder.join("main.ts"))
}
