//! The watched program and all that it starts. They stay in the watch's process group, so that the terminal's input,
//! Ctrl-C and Ctrl-Z reach them as they would without it, and are found by their parents instead.

use rustix::process::{Pid, Signal, WaitOptions, getpid, kill_process, wait};
use std::collections::BTreeSet;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};
use std::{io, thread};

/// Between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_secs(2);
/// After SIGKILL, for a process that is another user's or is stuck in the kernel.
const PATIENCE: Duration = Duration::from_secs(5);
const INTERVAL: Duration = Duration::from_millis(10);

pub struct Family {
    program: Option<i32>,
    /// The children that the shell left to this process, as for `> >(tee log)`.
    inherited: BTreeSet<i32>,
}

impl Family {
    pub fn new() -> Family {
        // Orphans become this process's children, and so are still found.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::set_child_subreaper(Some(getpid()));
        let children = table().into_iter().filter(|&(_, parent)| parent == own_id());
        Family { program: None, inherited: children.map(|(id, _)| id).collect() }
    }

    pub fn start(&mut self, command: &mut Command) -> io::Result<()> {
        self.program = Some(command.spawn()?.id() as i32);
        Ok(())
    }

    /// Collects the children that have ended. Returns how the program did, if it is one of them.
    pub fn reap(&mut self) -> Option<ExitStatus> {
        let mut ending = None;
        while let Ok(Some((id, status))) = wait(WaitOptions::NOHANG) {
            if self.program.take_if(|program| *program == id.as_raw_pid()).is_some() {
                ending = Some(ExitStatus::from_raw(status.as_raw()));
            }
        }
        ending
    }

    /// Returns when they are all gone. The program has `delay` to end by itself.
    pub fn stop(&mut self, delay: Duration) {
        let (mut living, start) = (self.living(&BTreeSet::new()), Instant::now());
        while self.program.is_some() && start.elapsed() < delay {
            thread::sleep(INTERVAL);
            self.reap();
        }
        let (mut asked, start) = (BTreeSet::new(), Instant::now());
        while start.elapsed() < GRACE + PATIENCE {
            self.reap();
            living = self.living(&living);
            if living.is_empty() {
                break;
            }
            for &id in &living {
                let signal =
                    if start.elapsed() > GRACE { Some(Signal::KILL) } else { asked.insert(id).then_some(Signal::TERM) };
                if let (Some(id), Some(signal)) = (Pid::from_raw(id), signal) {
                    _ = kill_process(id, signal);
                }
            }
            thread::sleep(INTERVAL);
        }
    }

    /// Those of `known` that are left, this process's children, and all their descendants.
    fn living(&self, known: &BTreeSet<i32>) -> BTreeSet<i32> {
        let table = table();
        let is_root = |id: i32, parent: i32| known.contains(&id) || parent == own_id() && !self.inherited.contains(&id);
        let roots = table.iter().filter(|&&(id, parent)| is_root(id, parent)).map(|&(id, _)| id);
        let (mut pending, mut found): (Vec<i32>, _) = (roots.chain(self.program).collect(), BTreeSet::new());
        while let Some(next) = pending.pop() {
            if found.insert(next) {
                pending.extend(table.iter().filter(|&&(_, parent)| parent == next).map(|&(id, _)| id));
            }
        }
        found
    }
}

fn own_id() -> i32 {
    getpid().as_raw_pid()
}

/// Each process, with its parent.
fn table() -> Vec<(i32, i32)> {
    if cfg!(target_os = "linux") { table_from_proc() } else { table_from_ps().unwrap_or_default() }
}

fn table_from_proc() -> Vec<(i32, i32)> {
    let row = |entry: std::fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        // "ID (NAME) STATE PARENT ...", where the name may hold anything.
        let stat = std::fs::read(entry.path().join("stat")).ok()?;
        Some((id, String::from_utf8_lossy(&stat).rsplit_once(") ")?.1.split(' ').nth(1)?.parse().ok()?))
    };
    std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(row).collect()
}

fn table_from_ps() -> io::Result<Vec<(i32, i32)>> {
    let ps = Command::new("/bin/ps")
        .args(["-A", "-o", "pid=", "-o", "ppid="])
        .stdout(std::process::Stdio::piped())
        .spawn()?;
    let itself = ps.id() as i32;
    let row = |line: &str| {
        let (id, parent) = line.trim().split_once(' ')?;
        Some((id.parse().ok()?, parent.trim().parse().ok()?))
    };
    let printed = ps.wait_with_output()?.stdout;
    Ok(String::from_utf8_lossy(&printed).lines().filter_map(row).filter(|&(id, _)| id != itself).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_tables_know_this_process_and_its_parent() {
        let row = (own_id(), std::os::unix::process::parent_id() as i32);
        assert!(table().contains(&row));
        assert!(!std::path::Path::new("/bin/ps").exists() || table_from_ps().unwrap().contains(&row));
    }
}
