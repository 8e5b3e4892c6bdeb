//! Symbols with the letters of `llvm-nm`, and the names that the table for stack traces gives our functions.

use std::fmt::Write;

use anyhow::Result;
use object::read::elf::{ElfFile, FileHeader};
use object::{File, Object, ObjectSection, ObjectSymbol, SectionFlags, SymbolFlags, SymbolIndex, SymbolKind, elf};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::container::{self, Place};
use crate::printable;
use crate::record::{Record, TracedFunction};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Name,
    Address,
    /// The largest last, and each with its size.
    Size,
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub defined_only: bool,
    pub undefined_only: bool,
    pub external_only: bool,
    /// The table that the loader reads, which `strip` keeps.
    pub dynamic: bool,
    /// The symbol table and nothing else.
    pub raw: bool,
    pub demangle: bool,
    pub order: Order,
}

#[derive(Serialize)]
pub struct Symbols {
    #[serde(flatten)]
    pub place: Place,
    pub symbols: Vec<Symbol>,
    #[serde(skip)]
    address_digits: usize,
}

#[derive(Serialize)]
pub struct Symbol {
    /// `None` if it is undefined.
    pub address: Option<u64>,
    pub size: u64,
    pub kind: char,
    pub name: String,
    pub external: bool,
    pub source: Option<Origin>,
}

/// The function in TypeScript that some code was compiled from.
#[derive(Serialize)]
pub struct Origin {
    pub name: String,
    pub file: String,
    pub line: u64,
}

impl From<&TracedFunction> for Origin {
    fn from(function: &TracedFunction) -> Self {
        Self { name: function.name.clone(), file: function.path.clone(), line: function.line }
    }
}

pub fn read(bytes: &[u8], options: Options) -> Result<Vec<Symbols>> {
    let of_part = |container::Part { place, file }| {
        let mut symbols = table(&file, options);
        if !options.raw
            && !options.dynamic
            && let Some(record) = Record::find(&file)?
        {
            add_functions(&mut symbols, &record.functions()?);
        }
        symbols.retain(|symbol| {
            (!options.external_only || symbol.external)
                && if symbol.address.is_some() { !options.undefined_only } else { !options.defined_only }
        });
        symbols.sort_by(|left, right| match options.order {
            Order::Name => (&left.name, left.size, left.address).cmp(&(&right.name, right.size, right.address)),
            Order::Address => (left.address, &left.name).cmp(&(right.address, &right.name)),
            Order::Size => (left.size, &left.name).cmp(&(right.size, &right.name)),
        });
        Ok(Symbols { place, symbols, address_digits: if file.is_64() { 16 } else { 8 } })
    };
    container::parts(bytes)?.into_iter().map(of_part).collect()
}

fn table(file: &File, options: Options) -> Vec<Symbol> {
    let versions = match file {
        File::Elf32(elf) if options.dynamic => versions(elf),
        File::Elf64(elf) if options.dynamic => versions(elf),
        _ => FxHashMap::default(),
    };
    let is_macho = file.format() == object::BinaryFormat::MachO;
    // Mach-O has one table, and no sizes in it.
    let entries = if options.dynamic && !is_macho { file.dynamic_symbols() } else { file.symbols() };
    let entries: Vec<object::Symbol> = entries.filter(|it| !options.dynamic || !is_macho || it.is_global()).collect();
    let mut starts: Vec<u64> =
        entries.iter().filter(|it| is_macho && !it.is_undefined()).map(|it| it.address()).collect();
    starts.sort_unstable();
    let symbol = |entry: &object::Symbol| {
        let name = String::from_utf8_lossy(entry.name_bytes().unwrap_or_default());
        let section = entry.section_index().and_then(|index| file.section_by_index(index).ok());
        let (kind, mut size) = (letter(entry, section.as_ref(), &name)?, entry.size());
        if let Some(section) = section.filter(|_| is_macho) {
            let next = starts.get(starts.partition_point(|&start| start <= entry.address())).copied();
            let end = section.address().saturating_add(section.size()).min(next.unwrap_or(u64::MAX));
            size = end.saturating_sub(entry.address());
        }
        let demangled = rustc_demangle::try_demangle(&name).ok().filter(|_| options.demangle);
        let name = demangled.map_or_else(|| name.to_string(), |name| format!("{name:#}"));
        let name = name + versions.get(&entry.index()).map_or("", String::as_str);
        let address = (!entry.is_undefined()).then(|| if entry.is_common() { size } else { entry.address() });
        Some(Symbol { address, size, kind, name, external: entry.is_global(), source: None })
    };
    entries.iter().filter_map(symbol).collect()
}

/// What follows the name of each dynamic symbol that has a version.
fn versions<Header: FileHeader>(file: &ElfFile<Header>) -> FxHashMap<SymbolIndex, String> {
    let Ok(Some(table)) = file.elf_section_table().versions(file.endian(), file.data()) else {
        return FxHashMap::default();
    };
    let suffix = |symbol: object::read::elf::ElfSymbol<Header>| {
        let index = table.version_index(file.endian(), symbol.index());
        let version = table.version(index.index()).ok()??;
        let mark = if version.file().is_none() && !index.is_hidden() && !symbol.is_undefined() { "@@" } else { "@" };
        Some((symbol.index(), format!("{mark}{}", String::from_utf8_lossy(version.name()))))
    };
    file.dynamic_symbols().filter_map(suffix).collect()
}

/// `None` for the symbols that only tools care about.
fn letter(symbol: &object::Symbol, section: Option<&object::Section>, name: &str) -> Option<char> {
    let by_scope = |letter: char| if symbol.is_global() { letter.to_ascii_uppercase() } else { letter };
    let SymbolFlags::Elf { st_info, .. } = symbol.flags() else {
        let place =
            section.map(|it| (it.segment_name().ok().flatten().unwrap_or_default(), it.name().unwrap_or_default()));
        return Some(match place {
            _ if symbol.is_common() => 'C',
            _ if symbol.is_undefined() => 'U',
            None => by_scope('a'),
            Some(("__TEXT" | "__TEXT_EXEC", "__text")) => by_scope('t'),
            Some(("__DATA", "__data")) => by_scope('d'),
            Some(("__DATA", "__bss")) => by_scope('b'),
            Some(_) => by_scope('s'),
        });
    };
    // ARM and RISC-V mark where code and data take turns.
    let is_mark = symbol.kind() != SymbolKind::Text && (["$x", "$d", "$a", "$t"].iter().any(|it| name.starts_with(it)));
    if matches!(symbol.kind(), SymbolKind::File | SymbolKind::Section) || is_mark && symbol.is_local() || name == ".L0 "
    {
        return None;
    }
    let is_object = st_info.st_type() == elf::STT_OBJECT;
    Some(match section.map(|section| (section.flags(), section.name().unwrap_or_default())) {
        _ if symbol.is_undefined() && symbol.is_weak() => {
            if is_object {
                'v'
            } else {
                'w'
            }
        }
        _ if symbol.is_undefined() => 'U',
        _ if st_info.st_type() == elf::STT_GNU_IFUNC => 'i',
        _ if symbol.is_weak() => {
            if is_object {
                'V'
            } else {
                'W'
            }
        }
        _ if symbol.is_common() => 'C',
        _ if st_info.st_bind() == elf::STB_GNU_UNIQUE => 'u',
        Some((SectionFlags::Elf { sh_type, sh_flags }, section_name)) => by_scope(match sh_type {
            _ if sh_flags.contains(elf::SHF_EXECINSTR) => 't',
            elf::SHT_NOBITS => 'b',
            _ if sh_flags.contains(elf::SHF_ALLOC) => {
                if sh_flags.contains(elf::SHF_WRITE) {
                    'd'
                } else {
                    'r'
                }
            }
            _ if section_name.starts_with(".debug") => 'N',
            _ if sh_flags.contains(elf::SHF_WRITE) => '?',
            _ => 'n',
        }),
        _ => by_scope('a'),
    })
}

/// Names the symbols of compiled functions, and stands in for those that were stripped.
fn add_functions(symbols: &mut Vec<Symbol>, functions: &[TracedFunction]) {
    let by_address: FxHashMap<u64, &TracedFunction> = functions.iter().map(|it| (it.addresses.start, it)).collect();
    let mut named = FxHashSet::default();
    for symbol in symbols.iter_mut().filter(|symbol| matches!(symbol.kind, 't' | 'T')) {
        symbol.source = symbol.address.and_then(|address| by_address.get(&address)).map(|&it| it.into());
        named.extend(symbol.address);
    }
    symbols.extend(functions.iter().filter(|it| !named.contains(&it.addresses.start)).map(|function| Symbol {
        address: Some(function.addresses.start),
        size: function.addresses.end - function.addresses.start,
        kind: 't',
        name: function.name.clone(),
        external: false,
        source: Some(function.into()),
    }));
}

pub fn text(file: &str, all: &[Symbols], order: Order) -> String {
    let mut text = String::new();
    for Symbols { place, symbols, address_digits: width } in all {
        if !place.is_whole_file() {
            _ = writeln!(text, "\n{}:", place.label(file));
        }
        for symbol in symbols {
            let address = symbol.address.map_or(" ".repeat(*width), |address| format!("{address:0width$x}"));
            let size = if order == Order::Size { format!(" {:>9}", symbol.size) } else { String::new() };
            let origin = symbol.source.as_ref().map_or(String::new(), |Origin { name, file, line }| {
                if *name == symbol.name { format!("  {file}:{line}") } else { format!("  {name}  {file}:{line}") }
            });
            _ = writeln!(text, "{address}{size} {} {}", symbol.kind, printable(&format!("{}{origin}", symbol.name)));
        }
    }
    text
}
