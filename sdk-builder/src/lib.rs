//! SDKs: what a program is linked with on one target, and how that is built, stored, downloaded and released.

pub mod archive;
mod build;
pub mod download;
pub mod files;
mod install;
pub mod installation;
pub mod manifest;
pub mod release;
pub mod sources;
pub mod store;

pub use build::check_tools;
pub use install::install_archive;

use std::io::Write;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Tells the user what is going on. A closed stderr is no reason to stop.
pub fn status(message: &str) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

/// `text` as one word of a POSIX shell, whatever it holds.
pub fn shell_quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
