//! `chad ir`.

use crate::arguments::Ir;
use crate::output::Outputs;
use crate::{check, compile, print};
use anyhow::{Result, ensure};

pub fn command(options: &Ir) -> Result<()> {
    let (mut stages, mut printed) = (Vec::new(), Vec::new());
    let mut program = std::thread::scope(|scope| {
        let (loaded, mut warnings) = check::load(scope, None, &options.source.entry, &Outputs::default())?;
        warnings.wait().map(|()| loaded.program)
    })?;
    // Printed at once, so that the IR is there to read even if a later pass fails.
    compile::optimize(&mut program, &options.source, |stage, program| {
        stages.push(stage.to_owned());
        if options.after.as_deref() == Some(stage) {
            printed.push(print(&format!("; after {stage}\n{program}")));
        }
    })?;
    let Some(wanted) = &options.after else { return print(&program.to_string()) };
    ensure!(!printed.is_empty(), "no pass is called `{wanted}`. These ran: {}", stages.join(", "));
    printed.into_iter().collect()
}
