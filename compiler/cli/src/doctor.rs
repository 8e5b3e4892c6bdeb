//! `chad doctor`: tries what a user would do, and says how to mend what fails.

use crate::arguments::{Compile, Source};
use crate::output::is_same_file;
use crate::{Reported, build, print};
use anyhow::{Context, Result, anyhow, bail, ensure};
use chad_sdk::installation::Installation;
use chad_sdk::manifest::Check;
use chad_sdk::release::dist::{INDEX, Index};
use chad_sdk::store::{Slot, State};
use chad_sdk::{files, shell_quote};
use chad_target::Target;
use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

const PROGRAM: &str =
    "const squares: number[] = [1, 2, 3].map((n) => n * n);\nconsole.log(`squares: ${squares.join(\" \")}`);\n";
const EXPECTED: &str = "squares: 1 4 9\n";

#[derive(Default)]
struct Report {
    faults: usize,
}

impl Report {
    /// Something without which `chad build` fails. Returns whether it holds.
    fn require(&mut self, outcome: Result<String>) -> Result<bool> {
        let holds = outcome.is_ok();
        self.faults += usize::from(!holds);
        Report::line("FAULT", outcome).map(|()| holds)
    }

    fn advise(&self, outcome: Result<String>) -> Result<()> {
        Report::line("note", outcome)
    }

    fn line(label_of_failure: &str, outcome: Result<String>) -> Result<()> {
        let (label, text) = outcome.map_or_else(|error| (label_of_failure, format!("{error:#}")), |text| ("ok", text));
        print(&format!("{label:<7}{}\n", text.replace('\n', "\n       ")))
    }
}

pub fn command(installation: &Installation) -> Result<()> {
    let mut report = Report::default();
    print(&format!("chad {}\n", installation.identity))?;
    let host = Target::host()?;
    report.advise(check_path())?;
    report.advise(check_home(&installation.home))?;
    report.advise(check_sdk_source(installation))?;
    for target in Target::all() {
        let [platform] = target.platforms[..] else { continue };
        let name = target.name;
        match (Slot { installation, platform }).state(Check::EveryHash) {
            State::Absent | State::Stale(_) if target != host => {}
            State::Damaged(cause) => {
                report.require(Err(anyhow!("the {name} SDK is damaged: {cause:#}\nRun `chad sdk install {name}`.")))?;
            }
            State::Ready(_) | State::Absent | State::Stale(_) => {
                report.require(check_build(installation, target, target == host))?;
            }
        }
    }
    match report.faults {
        0 => print("No faults found.\n"),
        1 => print("Found 1 fault.\n").and(Err(Reported.into())),
        faults => print(&format!("Found {faults} faults.\n")).and(Err(Reported.into())),
    }
}

fn check_path() -> Result<String> {
    let own = env::current_exe().context("cannot tell where chad is, because /proc is not mounted")?;
    let folder = shell_quote(&files::parent(&own).to_string_lossy());
    let advice = format!("Add to your shell's start-up file: export PATH={folder}:\"$PATH\"");
    let path = env::var_os("PATH").unwrap_or_default();
    match env::split_paths(&path).map(|folder| folder.join("chad")).find(|candidate| candidate.is_file()) {
        Some(found) if is_same_file(&found, &own) => Ok(format!("chad is on the PATH, as {}", found.display())),
        Some(found) => bail!("the PATH leads to another chad, {}\n{advice}", found.display()),
        None => bail!("chad is not on the PATH\n{advice}"),
    }
}

fn check_home(home: &Path) -> Result<String> {
    match files::create_dir(home).and_then(|()| Ok(tempfile::tempfile_in(home)?)) {
        Ok(_) => Ok(format!("{} is writable", home.display())),
        Err(error) => bail!(
            "no SDK can be installed in {}: {}\nSet CHAD_HOME to a folder that you can write to.",
            home.display(),
            error.root_cause()
        ),
    }
}

fn check_sdk_source(installation: &Installation) -> Result<String> {
    let Some(mirror) = installation.mirror()? else {
        chad_sdk::check_tools(installation)?;
        return Ok("missing SDKs can be built from source".to_owned());
    };
    if installation.offline {
        return Ok(format!("missing SDKs come from {} (not tried: --offline)", mirror.show("")));
    }
    match mirror.read(INDEX).and_then(|bytes| Index::parse(&bytes)) {
        Ok(index) if index.identity == installation.identity => {
            Ok(format!("missing SDKs come from {}", mirror.show("")))
        }
        Ok(index) => bail!("{} now offers chad {}\nRun `chad self update`.", mirror.show(""), index.identity),
        Err(error) => bail!("{error:#}\nCheck the network and HTTPS_PROXY, or set CHAD_DIST_URL to a mirror."),
    }
}

fn check_build(installation: &Installation, target: &'static Target, run: bool) -> Result<String> {
    let folder = build::programs_folder(installation)?;
    let [entry, executable]: [PathBuf; 2] = ["doctor.ts", "doctor"].map(|name| folder.path().join(name));
    files::write(&entry, PROGRAM.as_bytes())?;
    let options = Compile { source: Source { entry, level: None }, ..Compile::default() };
    build::write_executables(installation, &options, &[(target, executable.clone())])
        .with_context(|| format!("cannot build for {}", target.name))?;
    if !run {
        return Ok(format!("built a program for {}", target.name));
    }
    let output = Command::new(&executable).output().map_err(|error| {
        let folder = files::parent(folder.path()).display();
        anyhow!("cannot run programs in {folder}: {error}\nSet CHAD_HOME to a folder that is not mounted `noexec`.")
    })?;
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    ensure!(
        output.status.success() && stdout == EXPECTED,
        "the test program printed {stdout:?} and {stderr:?} ({})\nRun `chad sdk remove {1}`, then `chad sdk install {1}`. \
         If that does not help, it is a bug in chad.",
        output.status,
        target.name
    );
    Ok(format!("built and ran a program for {}", target.name))
}
