//! Times programs under chad and its peers, with their output checked.

use crate::measure::{self, Sample};
use anyhow::{Context, Result};
use chad_harness::{fixture, node};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Comparison {
    pub name: String,
    pub chad: Sample,
    pub node: Sample,
    /// None where Bun cannot compile the program.
    pub bun: Option<Sample>,
    pub c: Option<Sample>,
    build: Sample,
}

impl Comparison {
    /// CPU time to Node's, Bun's and C's, and then peak memory to Node's and Bun's.
    fn ratios(&self) -> [Option<f64>; 5] {
        let time = |peer: Option<Sample>| Some(self.chad.cpu_seconds / peer?.cpu_seconds);
        let memory = |peer: Option<Sample>| Some(self.chad.peak_bytes as f64 / peer?.peak_bytes as f64);
        [time(Some(self.node)), time(self.bun), time(self.c), memory(Some(self.node)), memory(self.bun)]
    }
}

/// The programs directly in a folder that have a recorded output.
pub fn find(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = fixture::find(folder)?;
    found.retain(|program| program.parent() == Some(folder) && program.with_extension("out").exists());
    Ok(found)
}

pub fn name(program: &Path) -> String {
    program.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn compare_all(group: &str, programs: &[PathBuf], scratch: &Path, runs: u32) -> Result<Vec<Comparison>> {
    let cells =
        |ratios: [Option<f64>; 5]| ratios.map(|ratio| ratio.map_or(String::new(), |ratio| format!("{ratio:.2}")));
    println!("\n| `{group}` | CPU time | To Node | To Bun | To C | Memory | To Node | To Bun | Cold build |");
    println!("{}|", "|---".repeat(9));
    let mut all = Vec::new();
    for program in programs {
        let row = compare(program, scratch, runs).with_context(|| name(program))?;
        let (ratios, time, memory) = (cells(row.ratios()), row.chad.cpu_seconds, row.chad.peak_bytes >> 20);
        let (times, memories, build) = (ratios[..3].join(" | "), ratios[3..].join(" | "), row.build.wall_seconds);
        println!("| `{}` | {time:.2} s | {times} | {memory} MiB | {memories} | {build:.1} s |", row.name);
        all.push(row);
    }
    let means = cells(std::array::from_fn(|column| {
        let logarithms: Vec<f64> = all.iter().filter_map(|row| row.ratios()[column]).map(f64::ln).collect();
        (!logarithms.is_empty()).then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
    }));
    println!("| Geometric mean | | {} | | {} | |", means[..3].join(" | "), means[3..].join(" | "));
    Ok(all)
}

/// Each one's best time and highest peak. They take turns, so that a busy spell on the machine does not fall on one.
fn compare(program: &Path, scratch: &Path, runs: u32) -> Result<Comparison> {
    let expected = fs::read_to_string(program.with_extension("out"))?;
    let [ours, buns, stdout] = ["chad", "bun", "stdout"].map(|name| scratch.join(name));
    let build = measure::run(&mut measure::chad_build(program, &ours, &["--no-cache"]), None)?;
    let bun = measure::run(&mut measure::bun_build(program, &buns), None).ok().map(|_| Command::new(&buns));
    let twin = program.with_extension("c");
    let c = twin.exists().then(|| measure::c_build(&twin, &scratch.join("c"))).transpose()?;
    let mut node = node();
    node.arg(program);
    let mut commands = [Some(Command::new(&ours)), Some(node), bun, c];
    let mut best: [Option<Sample>; 4] = [None; 4];
    for _ in 0..runs {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let Some(command) = command else { continue };
            let new = measure::run(command, Some(&stdout))?;
            fixture::compare(&expected, &fs::read_to_string(&stdout)?).with_context(|| format!("{command:?}"))?;
            let old = best.unwrap_or(new);
            let faster = if new.cpu_seconds < old.cpu_seconds { new } else { old };
            *best = Some(Sample { peak_bytes: old.peak_bytes.max(new.peak_bytes), ..faster });
        }
    }
    let [Some(chad), Some(node), bun, c] = best else { unreachable!("there is at least one run") };
    Ok(Comparison { name: name(program), chad, node, bun, c, build })
}
