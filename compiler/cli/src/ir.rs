//! `chad ir`.

use crate::arguments::Ir;
use crate::output::Outputs;
use crate::{compile, print};
use anyhow::{Result, ensure};

pub fn command(options: &Ir) -> Result<()> {
    let (mut stages, mut printed) = (Vec::new(), Vec::new());
    // Printed at once, so that the IR is there to read even if a later pass fails.
    let analyzed = compile::analyze(&options.source, &Outputs::default(), |stage, program| {
        stages.push(stage.to_owned());
        if options.after.as_deref() == Some(stage) {
            printed.push(print(&format!("; after {stage}\n{program}")));
        }
    })?;
    let Some(wanted) = &options.after else { return print(&analyzed.program.to_string()) };
    ensure!(!printed.is_empty(), "no pass is called `{wanted}`. These ran: {}", stages.join(", "));
    printed.into_iter().collect()
}
