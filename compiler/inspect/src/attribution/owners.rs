//! Whom a piece counts towards.

use chad_abi::members::{MEMBER_PREFIX, OWNER_PREFIX, TABLE_PREFIX};
use chad_ir::{Function, Program, Source};

use super::map::Piece;

pub const MODULES: &str = "modules";
pub const PACKAGES: &str = "packages";
pub const LIBRARY: &str = "library";
pub const RUNTIME: &str = "runtime";
pub const ASSETS: &str = "assets";
pub const LINKED: &str = "linked";
pub const TABLES: &str = "tables";
pub const OTHER: &str = "other";

const STANDARD_CRATES: [&str; 6] = ["core", "alloc", "std", "hashbrown", "compiler_builtins", "__rustc"];

/// A group, and then ever smaller parts of it.
pub type Owner = Vec<String>;

pub fn owner(parts: &[&str]) -> Owner {
    parts.iter().map(|&part| part.to_owned()).collect()
}

pub fn of_module(path: &str) -> Owner {
    if let Some((_, within)) = path.rsplit_once("node_modules/") {
        let name_parts = if within.starts_with('@') { 2 } else { 1 };
        let end = within.match_indices('/').nth(name_parts - 1).map_or(within.len(), |(at, _)| at);
        return owner(&[PACKAGES, &within[..end], within[end..].trim_start_matches('/')]);
    }
    owner(&[if Source::is_library(path) { LIBRARY } else { MODULES }, path])
}

pub fn is_own_module(path: &str) -> bool {
    of_module(path)[0] == MODULES
}

/// The index of the source that a function is in.
pub fn source_of(program: &Program, function: &Function) -> usize {
    program.sources.partition_point(|source| source.start <= function.first_offset()).saturating_sub(1)
}

/// What an input is to the build.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Program,
    Runtime,
    CLibrary,
    /// From `--link-obj` or `--link-lib`.
    User,
    Linker,
}

/// `None` where the piece does not say, so that it goes with whatever refers to it.
pub fn of_piece(program: &Program, piece: &Piece, role: Role) -> Option<Owner> {
    let (name, (path, member)) = (piece.name(), piece.path_and_member());
    let file_name = path.rsplit('/').next().unwrap_or(path);
    Some(match role {
        _ if name.starts_with(".eh_frame") || name.contains("unwind info") => owner(&[RUNTIME, "unwind tables"]),
        Role::Program => {
            match piece.function().or(piece.numbered(&["cs.info."])).and_then(|id| program.functions.get(id)) {
                Some(function) => of_module(&program.sources[source_of(program, function)].path),
                None if name.starts_with(TABLE_PREFIX) => owner(&[TABLES, "built-ins"]),
                None if name.starts_with("cs.matcher.") => owner(&[TABLES, "regular expressions"]),
                None if name == "cs.code" => owner(&[TABLES, "stack traces"]),
                None if name.starts_with("cs.") => return None,
                None => fallback(piece, role),
            }
        }
        Role::Runtime if [MEMBER_PREFIX, OWNER_PREFIX].iter().any(|prefix| name.starts_with(prefix)) => {
            owner(&[RUNTIME, "built-in objects", name.split('.').nth(1).unwrap_or_default()])
        }
        Role::Runtime if name.starts_with("cs_") || name == "main" => owner(&[RUNTIME, "core", "operations"]),
        Role::Runtime => of_rust_path(&format!("{:#}", rustc_demangle::try_demangle(piece.label).ok()?)),
        Role::CLibrary => owner(&[RUNTIME, "C library"]),
        Role::User => owner(&[LINKED, file_name].into_iter().chain(member).collect::<Vec<&str>>()),
        Role::Linker => fallback(piece, role),
    })
}

/// For a piece that nothing known refers to.
pub fn fallback(piece: &Piece, role: Role) -> Owner {
    match role {
        Role::Program => owner(&[TABLES, "strings and shapes"]),
        Role::Linker if piece.label.starts_with(".rodata") => owner(&[RUNTIME, "shared constants"]),
        Role::Linker => owner(&[OTHER, "the linker's tables"]),
        Role::Runtime | Role::CLibrary | Role::User => owner(&[RUNTIME, "shared constants"]),
    }
}

/// The first crate in the path that is not the standard library, as `rustls` in `<Vec<rustls::Cert> as Drop>::drop`.
/// The core's generic code counts towards the crate that it was made for.
fn of_rust_path(path: &str) -> Owner {
    let paths = path.split(|letter: char| !letter.is_alphanumeric() && !matches!(letter, '_' | ':'));
    let crates = paths.filter_map(|path| path.split_once("::")).filter(|(name, _)| !name.is_empty());
    match crates.filter(|(name, _)| !STANDARD_CRATES.contains(name)).min_by_key(|&(name, _)| name == "chad_core") {
        Some(("chad_runtime", _)) => owner(&[RUNTIME, "core", "allocator"]),
        Some((name, rest)) => {
            let module = rest.split("::").next().filter(|module| !module.is_empty() && *module != "_");
            owner(&[RUNTIME, name.strip_prefix("chad_").unwrap_or(name), module.unwrap_or("members")])
        }
        None => owner(&[RUNTIME, "Rust's standard library"]),
    }
}
