//! The `chad` command. It owns the files, the environment and the terminal; the stages it drives only map values.

mod arguments;
mod build;
mod check;
mod checkout;
mod clean;
mod compile;
#[cfg(test)]
mod crash_tests;
mod disk;
mod doctor;
mod facts;
mod foreign;
mod help;
mod init;
mod inspect;
mod ir;
mod journal;
mod output;
mod package;
mod package_options;
mod report;
mod run;
mod run_cache;
mod sdk;
mod shebang;
#[cfg(all(target_env = "gnu", target_feature = "crt-static"))]
mod static_glibc;
mod unit_cache;
mod watch;

use anyhow::Result;
use arguments::{Arguments, Command, SelfCommand};
use chad_frontend::Code;
use chad_sdk::installation::{Installation, RuntimeSources};
use chad_sdk::release::update;
use clap::FromArgMatches;
use std::io::{self, Write};
use std::process::ExitCode;
use std::thread::JoinHandle;

const RUNTIME_SOURCES: RuntimeSources = include!(concat!(env!("OUT_DIR"), "/runtime_sources.rs"));

/// The parser and the passes recurse as deeply as the program nests. Only the pages in use cost memory.
const STACK_SIZE: usize = 1 << 30;

/// A failure that has been explained to the user already.
#[derive(Debug)]
struct Reported;

impl std::fmt::Display for Reported {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("see above")
    }
}

impl std::error::Error for Reported {}

fn main() -> ExitCode {
    #[cfg(all(target_env = "gnu", target_feature = "crt-static"))]
    static_glibc::use_built_in_name_services();
    let matches = help::command().get_matches_from(shebang::command_line());
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    report::configure(&arguments);
    let work = || std::thread::Builder::new().stack_size(STACK_SIZE).spawn(|| execute(arguments));
    let joined = |worker: JoinHandle<Result<()>>| worker.join().unwrap_or_else(|it| std::panic::resume_unwind(it));
    match chad_ir::crash::catch(|| work().map(joined)) {
        Ok(Ok(Ok(()))) => return ExitCode::SUCCESS,
        Ok(Ok(Err(error))) if error.is::<Reported>() => {}
        Ok(Ok(Err(error))) => match error.downcast_ref() {
            Some(diagnostic) => report::show_one(diagnostic),
            None => report::show_failure(Code::Environment, format!("{error:#}")),
        },
        Ok(Err(error)) => {
            report::show_failure(Code::Environment, format!("cannot start the compiler's thread: {error}"))
        }
        Err(crash) => report::show_failure(Code::Crash, format!("chad crashed, which is a bug: {}", crash.cause)),
    }
    _ = journal::report([]);
    ExitCode::FAILURE
}

fn execute(mut arguments: Arguments) -> Result<()> {
    if let Command::Run(run) = &arguments.command {
        journal::start(run.report_to.clone());
    }
    package_options::apply(&mut arguments.command)?;
    let sources = checkout::choose_sources(RUNTIME_SOURCES)?;
    let installation = || Installation::from_environment(sources, env!("CHAD_ABI_HASH"), arguments.offline);
    match &arguments.command {
        Command::Build(build) => build::command(&installation()?, build),
        Command::Run(run) => run::command(&installation()?, run),
        Command::Watch(run) => watch::command(&installation()?, run),
        Command::Init { folder } => init::command(&installation()?, folder),
        Command::Clean => clean::command(&installation()?),
        Command::Completions { shell } => help::completions(*shell),
        Command::Check(check) => check::command(&installation()?, check),
        Command::Ir(options) => ir::command(options),
        Command::Inspect(options) => inspect::command(installation, options),
        Command::Package(package) => package::command(&installation()?, package),
        Command::Doctor => doctor::command(&installation()?),
        Command::Itself(SelfCommand::Update) => update::update(&installation()?),
        Command::Itself(SelfCommand::Uninstall) => update::uninstall(&installation()?),
        Command::Sdk(command) => sdk::command(&installation()?, command),
    }
}

/// Writes to stdout. A reader that leaves early, as `head` does, is not an error.
fn print(text: &str) -> Result<()> {
    print_bytes(text.as_bytes())
}

fn print_bytes(bytes: &[u8]) -> Result<()> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
