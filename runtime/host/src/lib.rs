//! What surrounds the language: the event loop, timers, output, `console` and `process`.

mod console;
pub mod output;

use chad_core::*;
use output::Stream;

/// Runs the program to its end.
pub fn run() -> ! {
    output::ignore_broken_pipes();
    let outcome = initialize(|| {
        let result = run_modules().and_then(|_| chad_tasks::run_microtasks());
        result.map_err(|thrown| output::write_line(Stream::Error, thrown.catch().describe()))
    });
    output::flush();
    std::process::exit(i32::from(outcome.is_err()))
}
