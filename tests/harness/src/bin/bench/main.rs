//! Measures chad against C, Node and Bun, and prints the tables of docs/performance.md.

mod builds;
mod chart;
mod measure;
mod programs;

use anyhow::Result;
use chad_harness::{checkout, tool};
use clap::Parser;
use std::path::PathBuf;
use std::process::Command;

#[derive(Parser)]
#[command(bin_name = "tests/bench/run")]
struct Options {
    /// Only these programs or groups: `core`, `other`, `npm`, `hello`, `rebuild`, `scaling`, `heap`
    names: Vec<String>,
    /// How often to run each; the best time is shown
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Draw the programs' times in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let is_chosen = |name: &str| options.names.is_empty() || options.names.iter().any(|chosen| chosen == name);
    let scratch = tempfile::tempdir()?;
    measure::run(Command::new(tool("CHAD")).args(["sdk", "install"]), None)?;

    let (bench, npm) = (checkout().join("tests/bench"), tool("CHAD_TEST_PACKAGES").join("bench"));
    let mut all = Vec::new();
    for (group, folder) in [("core", bench.clone()), ("other", bench.join("other")), ("npm", npm.clone())] {
        let mut chosen = programs::find(&folder)?;
        chosen.retain(|program| is_chosen(group) || is_chosen(&programs::name(program)));
        if !chosen.is_empty() {
            all.extend(programs::compare_all(group, &chosen, scratch.path(), options.runs)?);
        }
    }
    if is_chosen("hello") {
        builds::hello(scratch.path())?;
    }
    if is_chosen("rebuild") {
        builds::rebuild(&npm, scratch.path())?;
    }
    if is_chosen("scaling") {
        builds::scaling(scratch.path())?;
    }
    if is_chosen("heap") {
        builds::heap(scratch.path())?;
    }
    Ok(options.chart.map_or(Ok(()), |path| std::fs::write(path, chart::draw(&all)))?)
}
