//! `chad watch`. Each round is a `chad run` in a child process, which reports the facts that its build rested on, so
//! no fault of the program or of the compiler ends the watch.
//!
//! It asks those facts again at intervals. Unlike the system's notices, that covers files and folders that do not
//! exist yet, links, network mounts and every editor's way of saving.

mod processes;
mod terminal;

use crate::arguments::Run;
use crate::facts::{Fact, Question, Record, Renewal};
use crate::{build, shebang};
use anyhow::{Context, Result};
use chad_sdk::installation::Installation;
use chad_sdk::status;
use processes::Family;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use terminal::Terminal;

const INTERVAL: Duration = Duration::from_millis(100);
/// A large project is looked at less often, so that looking takes one part in this many of the time.
const REST_PER_LOOK: u32 = 20;
/// A file that never rests must not hold up the build for ever.
const LONGEST_DEBOUNCE: Duration = Duration::from_secs(2);
/// Ctrl-C reaches the program too, which gets this long to act on it.
const INTERRUPT_GRACE: Duration = Duration::from_secs(1);

pub fn command(installation: &Installation, run: &Run) -> Result<()> {
    let signal = Arc::new(AtomicUsize::new(0));
    for number in [SIGINT, SIGTERM, SIGHUP, SIGQUIT] {
        signal_hook::flag::register_usize(number, signal.clone(), number as usize)?;
    }
    let scratch = build::scratch_folder(installation)?;
    let report = scratch.path().join("facts.json");
    let mut chad_run = chad_run(&report);
    let facts = vec![Fact::ask(Question::Content, &run.compile.source.entry)];
    let mut watch = Watch { signal, report, facts, family: Family::new(), terminal: Terminal::save() };
    loop {
        _ = std::fs::remove_file(&watch.report);
        watch.family.start(&mut chad_run).context("cannot start `chad run`")?;
        let changed = watch.wait_for_change();
        let is_interrupt = watch.signal.load(Ordering::Relaxed) == SIGINT as usize;
        watch.family.stop(if is_interrupt { INTERRUPT_GRACE } else { Duration::ZERO });
        watch.terminal.restore();
        let Some(changed) = changed.filter(|_| !watch.is_ending()) else { return Ok(()) };
        let here = std::env::current_dir().unwrap_or_default();
        let shown = changed.strip_prefix(here).ok().filter(|path| *path != Path::new("")).unwrap_or(&changed);
        status(&format!("[watch] {} changed; restarting", shown.display()));
    }
}

/// This very command, with `run` for `watch`.
fn chad_run(report: &Path) -> Command {
    let mut words = shebang::command_line().into_iter();
    let name = words.next().unwrap_or_default();
    let mut command = Command::new(std::env::current_exe().unwrap_or_else(|_| name.into()));
    command.args(words.by_ref().take_while(|word| word != "watch"));
    command.args(["run", "--report-to"]).arg(report).args(words);
    command
}

struct Watch {
    /// The one that asked the watch to end, or zero.
    signal: Arc<AtomicUsize>,
    report: PathBuf,
    facts: Vec<Fact>,
    family: Family,
    terminal: Terminal,
}

impl Watch {
    fn is_ending(&self) -> bool {
        self.signal.load(Ordering::Relaxed) != 0
    }

    /// Returns the first path that changed, once the changes have stopped, or None when the watch is to end.
    fn wait_for_change(&mut self) -> Option<PathBuf> {
        let (mut is_building, mut next_look) = (true, Instant::now());
        loop {
            std::thread::sleep(INTERVAL);
            let ended = self.family.reap();
            if self.is_ending() {
                return None;
            }
            if is_building && let Some(record) = Record::read(&self.report) {
                (self.facts, is_building) = (record.facts, false);
            }
            if let Some(ending) = ended {
                // If the compiler died before it could report, the facts of the round before will do.
                is_building = false;
                self.terminal.restore();
                status(&format!("[watch] {}; waiting for changes", describe(ending)));
            }
            let now = Instant::now();
            if is_building || now < next_look {
                continue;
            }
            if let Some(changed) = self.look() {
                while now.elapsed() < LONGEST_DEBOUNCE && !self.is_ending() {
                    std::thread::sleep(INTERVAL);
                    if self.look().is_none() {
                        break;
                    }
                }
                return Some(changed);
            }
            next_look = now + now.elapsed() * REST_PER_LOOK;
        }
    }

    /// Renews every fact, and returns the path of the first that changed.
    fn look(&mut self) -> Option<PathBuf> {
        let changed = self.facts.iter_mut().filter_map(|fact| (fact.renew() == Renewal::Changed).then(|| fact.path()));
        changed.reduce(|first, _| first)
    }
}

fn describe(ending: ExitStatus) -> String {
    match (ending.code(), ending.signal().and_then(signal_hook::low_level::signal_name)) {
        (Some(0), _) => "done".to_owned(),
        (Some(code), _) => format!("failed with exit code {code}"),
        (None, name) => format!("killed by {}", name.unwrap_or("a signal")),
    }
}
