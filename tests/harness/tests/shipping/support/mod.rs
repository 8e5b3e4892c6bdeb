pub mod release;
pub mod server;

use chad_harness::process::{self, Outcome};
use chad_harness::tool;
use chad_target::Target;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use tempfile::TempDir;

pub const HELLO: &str = "console.log('hello');\n";
pub const SYSTEM_PATH: &str = "/usr/sbin:/usr/bin:/sbin:/bin";
/// The targets whose SDKs `tests/run` has installed, even without `--full`.
pub const TARGETS: [&str; 5] = ["x86_64-linux", "aarch64-linux", "x86_64-macos", "aarch64-macos", "universal-macos"];

/// A user's folder and home. Commands run in it with none of this process's environment.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Sandbox {
        let sandbox = Sandbox(TempDir::with_prefix("chad-test-").unwrap());
        fs::create_dir(sandbox.path("tmp")).unwrap();
        fs::create_dir(sandbox.home()).unwrap();
        sandbox
    }

    /// With `source` as its `main.ts`.
    pub fn with(source: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("main.ts", source);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn home(&self) -> PathBuf {
        self.path("the user's home")
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().env("HOME", self.home()).env("TMPDIR", self.path("tmp")).env("PATH", SYSTEM_PATH);
        command.current_dir(self.0.path());
        command
    }

    pub fn shell(&self, script: &str) -> Command {
        let mut shell = self.command("sh");
        shell.args(["-ec", script]);
        shell
    }

    /// The `chad` under test, with its SDKs installed and nothing on the PATH. It does not check types.
    pub fn chad(&self, arguments: &str) -> Command {
        match arguments.split_once(' ').unwrap_or((arguments, "")) {
            (command @ ("build" | "run" | "package"), rest) => self.checking(&format!("{command} --no-check {rest}")),
            _ => self.checking(arguments),
        }
    }

    pub fn checking(&self, arguments: &str) -> Command {
        let mut chad = self.command(tool("CHAD"));
        chad.env("CHAD_HOME", tool("CHAD_HOME")).env("CHAD_VERIFY_IR", "1").env("PATH", "").args(words(arguments));
        chad
    }

    /// Builds `main.ts` as `program`, and returns the command that runs it.
    pub fn build(&self) -> Command {
        self.chad("build main.ts -o program").succeeds();
        self.command(self.path("program"))
    }

    pub fn launcher(&self, target: &str, executable: &str) -> Command {
        process::launcher(Target::find(target).unwrap().platforms[0], &self.path(executable)).unwrap()
    }
}

pub fn words(line: &str) -> Vec<String> {
    shlex::split(line).unwrap()
}

pub trait Expect {
    fn outcome(&mut self) -> Outcome;

    /// Returns stdout.
    #[track_caller]
    fn succeeds(&mut self) -> String {
        self.outcome().succeeded().unwrap().stdout
    }

    /// It exits with 1 and no panic, and its message holds each of `causes`.
    #[track_caller]
    fn is_refused(&mut self, causes: &[&str]) {
        let Outcome { status, stdout, stderr } = self.outcome();
        assert!(status.code() == Some(1) && !stderr.contains("panicked"), "{status}\n{stdout}{stderr}");
        for cause in causes {
            assert!(stderr.contains(cause), "{cause:?} is not in:\n{stderr}");
        }
    }
}

impl Expect for Command {
    fn outcome(&mut self) -> Outcome {
        process::run(self, Duration::from_secs(600)).unwrap()
    }
}

/// Every file under `folder`, with its content.
pub fn tree(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let (name, path) = entry.map(|entry| (PathBuf::from(entry.file_name()), entry.path())).unwrap();
        if path.is_dir() {
            files.extend(tree(&path).into_iter().map(|(inner, content)| (name.join(inner), content)));
        } else {
            files.push((name, fs::read(path).unwrap()));
        }
    }
    files.sort();
    files
}

pub fn contains(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}
