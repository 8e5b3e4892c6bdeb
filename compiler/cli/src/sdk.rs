//! `chad sdk`.

use crate::arguments::{SdkCommand, SdkTargets};
use crate::{Reported, print};
use anyhow::{Result, bail};
use chad_sdk::installation::Installation;
use chad_sdk::manifest::Check;
use chad_sdk::status;
use chad_sdk::store::{Slot, State};
use chad_target::{Platform, Target};
use serde_json::json;
use std::{sync::Mutex, thread};

pub fn command(installation: &Installation, command: &SdkCommand) -> Result<()> {
    let each = |targets: &SdkTargets, action: &dyn Fn(&Slot, &str) -> Result<()>| {
        platforms(targets)?.into_iter().try_for_each(|platform| action(&Slot { installation, platform }, platform.name))
    };
    match command {
        SdkCommand::List { json } => list(installation, *json),
        SdkCommand::Install { targets, from: Some(archive) } => {
            chad_sdk::install_archive(installation, archive, &platforms_of(&targets.targets))
        }
        SdkCommand::Dist { folder, url, targets } => {
            let platforms = if targets.is_empty() { Platform::all().iter().collect() } else { platforms_of(targets) };
            chad_sdk::release::dist::write(installation, folder, url, &platforms)
        }
        SdkCommand::Install { targets, from: None } => make_each(installation, targets, |slot| {
            if !slot.ensure_installed()? {
                status(&format!("The {} SDK is already installed", slot.platform.name));
            }
            Ok(())
        }),
        SdkCommand::Build(targets) => make_each(installation, targets, |slot| slot.build_from_source()),
        SdkCommand::Remove { targets, all_versions } => each(targets, &|slot, name| {
            let outcome = if slot.remove(*all_versions)? { "removed" } else { "not installed" };
            status(&format!("{name}: {outcome}"));
            Ok(())
        }),
        SdkCommand::Checker => print(&format!("{}\n", chad_check::unpack_checker(installation)?.display())),
        SdkCommand::Verify(targets) => verify(installation, targets),
        SdkCommand::Path(targets) => each(targets, &|slot, name| match slot.state(Check::Quick) {
            State::Ready(_) | State::Damaged(_) => print(&format!("{}\n", slot.folder().display())),
            State::Absent | State::Stale(_) => bail!("the {name} SDK is not installed. Run `chad sdk install {name}`."),
        }),
    }
}

/// A build from source ends in a long step on one CPU, so builds run side by side. Downloads take turns.
fn make_each(
    installation: &Installation,
    targets: &SdkTargets,
    make: impl Fn(&Slot) -> Result<()> + Sync,
) -> Result<()> {
    let is_download = installation.mirror()?.is_some();
    let workers = if is_download { 1 } else { thread::available_parallelism().map_or(1, usize::from) };
    let queue = Mutex::new(platforms(targets)?.into_iter());
    let next = || queue.lock().ok()?.next();
    let work = || std::iter::from_fn(next).try_for_each(|platform| make(&Slot { installation, platform }));
    thread::scope(|scope| {
        let workers: Vec<_> = (0..workers).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

fn platforms(chosen: &SdkTargets) -> Result<Vec<&'static Platform>> {
    Ok(match chosen.targets.as_slice() {
        [] if chosen.all => Platform::all().iter().collect(),
        [] => Target::host()?.platforms.clone(),
        targets => platforms_of(targets),
    })
}

fn platforms_of(targets: &[&Target]) -> Vec<&'static Platform> {
    Platform::all().iter().filter(|platform| targets.iter().any(|target| target.platforms.contains(platform))).collect()
}

fn verify(installation: &Installation, chosen: &SdkTargets) -> Result<()> {
    let named = !chosen.targets.is_empty();
    let (mut checked, mut faults) = (0, 0);
    for platform in if named { platforms(chosen)? } else { Platform::all().iter().collect() } {
        let name = platform.name;
        let fault = match (Slot { installation, platform }).state(Check::EveryHash) {
            State::Absent if !named => continue,
            State::Ready(sdk) => {
                print(&format!("{name}: ok, {} files\n", sdk.manifest.files.len()))?;
                checked += 1;
                continue;
            }
            State::Absent => "not installed".to_owned(),
            State::Stale(other) => format!("made for chad {other}"),
            State::Damaged(cause) => format!("damaged: {cause:#}"),
        };
        status(&format!("error: {name}: {fault}. Run `chad sdk install {name}`."));
        faults += 1;
    }
    if checked + faults == 0 {
        status("No SDK is installed.");
    }
    if faults == 0 { Ok(()) } else { Err(Reported.into()) }
}

fn list(installation: &Installation, as_json: bool) -> Result<()> {
    let host = Target::host().ok();
    let (mut rows, mut table) = (Vec::new(), String::new());
    for target in Target::all() {
        let slots: Vec<_> = target.platforms.iter().map(|&platform| Slot { installation, platform }).collect();
        let mut faults = slots.iter().filter_map(|slot| match slot.state(Check::Quick) {
            State::Ready(_) => None,
            State::Damaged(_) => Some("damaged"),
            State::Absent | State::Stale(_) => Some("available"),
        });
        let state = faults.next().unwrap_or("installed");
        let (installed, is_host) = (state == "installed", host == Some(target));
        let mut other_versions: Vec<_> =
            slots.iter().flat_map(Slot::other_versions).map(|(other, _)| other.label()).collect();
        other_versions.sort();
        other_versions.dedup();
        let mut notes = if is_host { " (this machine)" } else { "" }.to_owned();
        if !other_versions.is_empty() {
            notes += &format!(" (also present for chad {})", other_versions.join(", "));
        }
        table += &format!("{:<19}{state:<11}{}{notes}\n", target.name, target.description);
        rows.push(json!({
            "target": target.name,
            "description": target.description,
            "state": state,
            "installed": installed,
            "host": is_host,
            "paths": slots.iter().filter(|_| installed).map(|slot| slot.folder().display().to_string()).collect::<Vec<_>>(),
            "other_versions": other_versions,
        }));
    }
    let report = json!({ "format": 1, "chad": installation.identity, "targets": rows });
    print(&if as_json { format!("{report:#}\n") } else { table })
}
