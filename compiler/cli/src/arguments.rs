//! The command line.

use crate::{inspect::Inspect, ir::Ir};
use chad_target::Target;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::{ffi::OsString, path::PathBuf};

/// Compiles a TypeScript program into one small native executable.
#[derive(Parser)]
#[command(name = "chad", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Never download or build a missing SDK, and open no connection
    #[arg(long, global = true)]
    pub offline: bool,
    /// How to show errors and warnings
    #[arg(long, global = true, value_enum, value_name = "FORMAT", default_value_t = DiagnosticsFormat::Text)]
    pub diagnostics: DiagnosticsFormat,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DiagnosticsFormat {
    /// For people
    Text,
    /// One object on each line
    Json,
}

#[derive(Subcommand)]
pub enum Command {
    /// Start a project: main.ts, tsconfig.json and the declarations that an editor needs
    Init {
        /// Where; nothing in it is overwritten
        #[arg(value_name = "DIR", default_value = ".")]
        folder: PathBuf,
    },
    /// Compile a program to an executable
    Build(Build),
    /// Run a program, compiling it first if it has changed
    Run(Run),
    /// Run a program, and restart it whenever a source or an asset changes
    Watch(Run),
    /// Report a program's errors, those of types included, and write nothing
    Check(Check),
    /// Print a program or one function as IR, LLVM's IR, bitcode or assembly
    Ir(Ir),
    /// See what is in an executable or a program, and why
    Inspect(Inspect),
    /// Manage the SDKs that programs are linked with
    #[command(subcommand)]
    Sdk(SdkCommand),
    /// Write a release of a program: archives and an installer, or a container image
    Package(Package),
    /// Build and run a program, and say how to mend what fails
    Doctor,
    /// Delete the executables in .build and the caches of earlier builds
    Clean,
    /// Print a script that completes chad's commands in a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Update or remove chad itself
    #[command(subcommand, name = "self")]
    Itself(SelfCommand),
}

#[derive(Subcommand)]
pub enum SelfCommand {
    /// Install the version that chad's release folder now offers
    Update,
    /// Remove chad, its SDKs and its line in the shell's start-up file
    Uninstall,
}

#[derive(Args, Default)]
pub struct Source {
    /// The program's entry module
    pub entry: PathBuf,
    /// 0 skips optimisation; the program behaves the same [default: 2]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = ["0", "2"])]
    pub level: Option<String>,
}

impl Source {
    pub fn optimize(&self) -> bool {
        self.level.as_deref() != Some("0")
    }
}

#[derive(Args, Default)]
pub struct Compile {
    #[command(flatten)]
    pub source: Source,
    /// Build without checking types
    #[arg(long)]
    pub no_check: bool,
    /// Check types, whatever package.json says
    #[arg(long, overrides_with = "no_check")]
    pub check: bool,
    /// Neither use nor keep the machine code of earlier builds
    #[arg(long)]
    pub no_cache: bool,
    /// Keep symbols, for debuggers and profilers
    #[arg(short = 'g')]
    pub keep_symbols: bool,
    /// Keep no symbols, whatever package.json says
    #[arg(long, overrides_with = "keep_symbols")]
    pub no_debug: bool,
    /// Use the instructions of this CPU, not only those that every CPU of the target has
    #[arg(long, value_name = "CPU")]
    pub target_cpu: Option<String>,
    #[command(flatten)]
    pub link: LinkInputs,
    /// Report how long each stage took
    #[arg(long)]
    pub timings: bool,
    /// Keep the object files, and say where they are
    #[arg(long)]
    pub keep_temps: bool,
    /// Show the linker's command line and each file written
    #[arg(short, long)]
    pub verbose: bool,
    /// Link as for shipping, and keep what `chad inspect` needs to say how the program came to be
    #[arg(skip)]
    pub for_inspection: bool,
}

#[derive(Args, Clone, Default)]
pub struct LinkInputs {
    /// Link these object files or libraries, for `declare function`
    #[arg(long, value_name = "FILE", value_delimiter = ',')]
    pub link_obj: Vec<PathBuf>,
    /// Link these libraries: NAME means libNAME.a, or a shared libNAME
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub link_lib: Vec<String>,
    /// Look for libraries in these folders, before the system's
    #[arg(long, value_name = "DIR", value_delimiter = ',')]
    pub link_path: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Check {
    /// The program's entry module
    pub entry: PathBuf,
}

#[derive(Args)]
pub struct Targets {
    /// What to build for [default: this machine]; `chad sdk list` shows the choices
    #[arg(long = "target", value_name = "TARGET", value_delimiter = ',', value_parser = Target::find)]
    pub targets: Vec<&'static Target>,
}

impl Targets {
    pub fn or_host(&self) -> anyhow::Result<Vec<&'static Target>> {
        let mut targets = if self.targets.is_empty() { vec![Target::host()?] } else { self.targets.clone() };
        targets.sort_by_key(|target| target.name);
        targets.dedup();
        Ok(targets)
    }
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub compile: Compile,
    /// The executable to write [default: .build/NAME]; with several targets, a folder for NAME-TARGET files
    #[arg(short, long)]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub targets: Targets,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub compile: Compile,
    /// What to build for [default: this machine]; another Linux CPU runs under qemu
    #[arg(long, value_parser = Target::find)]
    pub target: Option<&'static Target>,
    /// Passed to the program; put `--` before them if one begins with a dash
    #[arg(value_name = "ARGS")]
    pub program_arguments: Vec<OsString>,
    /// Where `chad watch` reads what the build rested on
    #[arg(long, hide = true)]
    pub report_to: Option<PathBuf>,
}

#[derive(Args)]
pub struct Package {
    #[command(flatten)]
    pub compile: Compile,
    #[command(flatten)]
    pub targets: Targets,
    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Where the folder will be served; adds an install.sh
    #[arg(long)]
    pub url: Option<String>,
    /// What to write
    #[arg(long, value_enum, default_value_t = PackageFormat::Archive)]
    pub format: PackageFormat,
    /// The program's name [default: from package.json]
    #[arg(long)]
    pub name: Option<String>,
    /// The program's version [default: from package.json]
    #[arg(long)]
    pub version: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum PackageFormat {
    /// A .tar.gz file for each target
    Archive,
    /// An OCI image layout with one multi-architecture image
    Oci,
}

#[derive(Args)]
pub struct SdkTargets {
    /// The targets [default: this machine]
    #[arg(value_name = "TARGET", value_delimiter = ',', value_parser = Target::find)]
    pub targets: Vec<&'static Target>,
    /// Every target
    #[arg(long, conflicts_with = "targets")]
    pub all: bool,
}

#[derive(Subcommand)]
pub enum SdkCommand {
    /// Show every target, and whether its SDK is installed
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Install or repair SDKs
    Install {
        #[command(flatten)]
        targets: SdkTargets,
        /// Install this SDK archive, with no download
        #[arg(long, value_name = "FILE", conflicts_with = "all")]
        from: Option<PathBuf>,
    },
    /// Build SDKs from the runtime's sources, and install them
    Build(SdkTargets),
    /// Delete SDKs
    #[command(mut_arg("targets", |targets| targets.required_unless_present("all").help("The targets")))]
    Remove {
        #[command(flatten)]
        targets: SdkTargets,
        /// Also delete those that other versions of chad installed
        #[arg(long)]
        all_versions: bool,
    },
    /// Check every file of SDKs against its checksum
    #[command(mut_arg("targets", |targets| targets.help("The targets [default: those installed]")))]
    Verify(SdkTargets),
    /// Print the folder of an installed SDK
    Path(SdkTargets),
    /// Unpack the type checker and Node's declarations, and print their folder
    Checker,
    /// Write a release of chad: this machine's chad, SDKs, checksums and an installer
    Dist {
        /// The folder to write or add to
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Where the folder will be served
        #[arg(long)]
        url: String,
        /// The SDKs to include besides this machine's [default: all]
        #[arg(long = "target", value_name = "TARGET", value_delimiter = ',', value_parser = Target::find)]
        targets: Vec<&'static Target>,
    },
}
