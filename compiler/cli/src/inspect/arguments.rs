//! The command line of `chad inspect`.

use chad_inspect::{Radix, symbols::Order};
use chad_target::Target;
use clap::{Args, Subcommand};
use std::path::PathBuf;

#[derive(Args)]
#[command(after_help = "Example:\n  chad inspect size main.ts")]
pub struct Inspect {
    #[command(subcommand)]
    pub form: Form,
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Form {
    /// Show the sizes of a file's sections, or whose bytes a program's are
    #[command(
        after_help = "Examples:\n  chad inspect size --sections .build/main\n  chad inspect size main.ts --html sizes.html"
    )]
    Size(Size),
    /// List a file's symbols, with TypeScript's names for compiled functions
    #[command(after_help = "Example:\n  chad inspect symbols --defined --sort size .build/main")]
    Symbols(Symbols),
    /// Print the runs of printable characters in files
    #[command(after_help = "Example:\n  chad inspect strings -n 12 -t x .build/main")]
    Strings(Strings),
    /// List or extract the files that are embedded in an executable
    #[command(after_help = "Example:\n  chad inspect assets .build/main --extract assets")]
    Assets(Assets),
    /// Count the bits of LLVM bitcode, by block and record
    #[command(after_help = "Example:\n  chad ir main.ts --emit bc -o main.bc\n  chad inspect bitcode main.bc")]
    Bitcode(Bitcode),
    /// Show each function's size, callees and types, and the hot places that stayed generic
    #[command(after_help = "Example:\n  chad inspect summary main.ts")]
    Summary(Summary),
}

/// What changes the executable that is made of an entry.
#[derive(Args)]
#[command(next_help_heading = "For a program's entry")]
pub struct Building {
    /// What to build for [default: this machine]
    #[arg(long, value_parser = Target::find)]
    pub target: Option<&'static Target>,
    #[command(flatten)]
    pub link: crate::arguments::LinkInputs,
}

#[derive(Args)]
pub struct Size {
    /// Executables, object files or archives; or a program's entry, which is built to see what takes the room
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// List each section
    #[arg(long, short = 'A')]
    pub sections: bool,
    /// 8, 10 or 16
    #[arg(long, default_value = "10", value_parser = radix)]
    pub radix: Radix,
    #[command(flatten)]
    pub building: Building,
    /// Show the chain that pulled in this module, package, asset, part of the runtime or symbol
    #[arg(long, value_name = "NAME")]
    pub why: Option<String>,
    /// Write a treemap, as a page that needs no other file
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

#[derive(Args)]
pub struct Symbols {
    /// An executable, an object file, a library or an archive
    pub file: PathBuf,
    /// Only those that it defines
    #[arg(long, visible_alias = "defined-only", short = 'U', conflicts_with = "undefined")]
    pub defined: bool,
    /// Only those that it needs
    #[arg(long, visible_alias = "undefined-only", short = 'u')]
    pub undefined: bool,
    /// Only those that other files can see
    #[arg(long, visible_alias = "extern-only", short = 'g')]
    pub external: bool,
    /// Read the loader's table, which stripped libraries and dynamic executables keep
    #[arg(long, short = 'D')]
    pub dynamic: bool,
    /// Only the symbol table, with nothing from the table for stack traces
    #[arg(long)]
    pub raw: bool,
    /// Spell out Rust's names
    #[arg(long, short = 'C')]
    pub demangle: bool,
    /// By name, address or size; the last also shows the sizes
    #[arg(long, value_name = "KEY", default_value = "name", value_parser = order)]
    pub sort: Order,
}

#[derive(Args)]
pub struct Strings {
    /// Files of any kind [default: standard input]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The shortest run to print
    #[arg(short = 'n', long, value_name = "MIN", default_value_t = 4, value_parser = clap::value_parser!(u32).range(1..))]
    pub bytes: u32,
    /// Print each run's offset, in octal, decimal or hexadecimal
    #[arg(short = 't', long, value_name = "o|d|x", value_parser = radix)]
    pub radix: Option<Radix>,
    /// Print the file's name before each run
    #[arg(short = 'f', long)]
    pub print_file_name: bool,
}

#[derive(Args)]
pub struct Assets {
    /// An executable that chad built, stripped or not
    pub file: PathBuf,
    /// Write the files into this folder, replacing none
    #[arg(long, value_name = "DIR")]
    pub extract: Option<PathBuf>,
}

#[derive(Args)]
pub struct Bitcode {
    /// Bitcode, or an object file that has some embedded
    pub file: PathBuf,
    /// Print every record
    #[arg(long)]
    pub dump: bool,
}

#[derive(Args)]
pub struct Summary {
    /// The program's entry module
    pub entry: PathBuf,
    /// Also the functions of packages and of Node's modules
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub building: Building,
}

fn radix(text: &str) -> Result<Radix, &'static str> {
    match text {
        "8" | "o" => Ok(Radix::Octal),
        "10" | "d" => Ok(Radix::Decimal),
        "16" | "x" => Ok(Radix::Hexadecimal),
        _ => Err("write 8, 10 or 16, or else o, d or x"),
    }
}

fn order(text: &str) -> Result<Order, &'static str> {
    match text {
        "name" => Ok(Order::Name),
        "address" => Ok(Order::Address),
        "size" => Ok(Order::Size),
        _ => Err("write name, address or size"),
    }
}
