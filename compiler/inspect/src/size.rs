//! The sizes of sections, added up as `llvm-size` does.

use std::fmt::Write;

use anyhow::Result;
use object::{BinaryFormat, File, Object, ObjectKind, ObjectSection, ObjectSegment, SectionFlags, elf};
use serde::Serialize;

use crate::container::{self, Place};
use crate::{Radix, printable};

#[derive(Serialize)]
pub struct Sizes {
    #[serde(flatten)]
    pub place: Place,
    #[serde(flatten)]
    pub totals: Totals,
    /// Of those.
    pub total: u64,
    pub sections: Vec<Section>,
}

/// Mach-O goes by segments, so its `data` includes what starts as zeros, and `others` the 4 GiB of `__PAGEZERO`.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Totals {
    Elf { text: u64, data: u64, bss: u64 },
    MachO { text: u64, data: u64, objc: u64, others: u64 },
}

impl Totals {
    fn columns(&self) -> Vec<(&'static str, u64)> {
        match *self {
            Self::Elf { text, data, bss } => vec![("text", text), ("data", data), ("bss", bss)],
            Self::MachO { text, data, objc, others } => {
                vec![("__TEXT", text), ("__DATA", data), ("__OBJC", objc), ("others", others)]
            }
        }
    }
}

#[derive(Serialize)]
pub struct Section {
    pub name: String,
    pub size: u64,
    pub address: u64,
}

fn sum(sizes: impl IntoIterator<Item = u64>) -> u64 {
    sizes.into_iter().fold(0, u64::saturating_add)
}

pub fn read(bytes: &[u8]) -> Result<Vec<Sizes>> {
    let of_part = |container::Part { place, file }| {
        let totals = if file.format() == BinaryFormat::Elf { elf_totals(&file) } else { macho_totals(&file) };
        let section = |section: object::Section| Section {
            name: String::from_utf8_lossy(section.name_bytes().unwrap_or_default()).into_owned(),
            size: section.size(),
            address: section.address(),
        };
        let sections = file.sections().filter(|section| !is_for_linkers(section.flags())).map(section).collect();
        Sizes { place, total: sum(totals.columns().into_iter().map(|(_, size)| size)), totals, sections }
    };
    Ok(container::parts(bytes)?.into_iter().map(of_part).collect())
}

fn is_for_linkers(flags: SectionFlags) -> bool {
    let SectionFlags::Elf { sh_type, sh_flags } = flags else { return false };
    [elf::SHT_NULL, elf::SHT_SYMTAB].contains(&sh_type)
        || [elf::SHT_STRTAB, elf::SHT_REL, elf::SHT_RELA].contains(&sh_type) && !sh_flags.contains(elf::SHF_ALLOC)
}

fn elf_totals(file: &File) -> Totals {
    let mut sizes = [0u64; 3];
    for section in file.sections() {
        let SectionFlags::Elf { sh_type, sh_flags } = section.flags() else { continue };
        let column = match sh_type {
            _ if !sh_flags.contains(elf::SHF_ALLOC) => continue,
            _ if sh_flags.contains(elf::SHF_EXECINSTR) || !sh_flags.contains(elf::SHF_WRITE) => 0,
            elf::SHT_NOBITS => 2,
            _ => 1,
        };
        sizes[column] = sizes[column].saturating_add(section.size());
    }
    let [text, data, bss] = sizes;
    Totals::Elf { text, data, bss }
}

fn macho_totals(file: &File) -> Totals {
    let mut sizes = [0u64; 4];
    let mut count = |segment: Option<&str>, size: u64| {
        let column = ["__TEXT", "__DATA", "__OBJC"].iter().position(|&name| Some(name) == segment).unwrap_or(3);
        sizes[column] = sizes[column].saturating_add(size);
    };
    // An object file has one segment with no name, and each section says where it will go.
    if file.kind() == ObjectKind::Relocatable {
        file.sections().for_each(|section| count(section.segment_name().ok().flatten(), section.size()));
    } else {
        file.segments().for_each(|segment| count(segment.name().ok().flatten(), segment.size()));
    }
    let [text, data, objc, others] = sizes;
    Totals::MachO { text, data, objc, others }
}

pub fn totals_text(file: &str, all: &[Sizes], radix: Radix) -> String {
    let (mut text, mut last_heading) = (String::new(), String::new());
    for sizes in all {
        let columns = sizes.totals.columns();
        let (sum_name, sum_radix) = if radix == Radix::Octal { ("oct", radix) } else { ("dec", Radix::Decimal) };
        let names = columns.iter().map(|&(name, _)| name).chain([sum_name, "hex"]);
        let heading: String = names.map(|name| format!("{name:>11} ")).collect();
        if heading != last_heading {
            _ = writeln!(text, "{heading} filename");
            last_heading = heading;
        }
        let sums = [sum_radix.digits(sizes.total), Radix::Hexadecimal.digits(sizes.total)];
        columns.iter().map(|&(_, size)| radix.literal(size)).chain(sums).for_each(|it| _ = write!(text, "{it:>11} "));
        _ = writeln!(text, " {}", sizes.place.label(file));
    }
    text
}

pub fn sections_text(file: &str, all: &[Sizes], radix: Radix) -> String {
    let mut text = String::new();
    for sizes in all {
        let names: Vec<String> = sizes.sections.iter().map(|section| printable(&section.name)).collect();
        let width = names.iter().map(String::len).max().unwrap_or(0).clamp("section".len(), 60);
        _ = writeln!(text, "{}:\n{:width$} {:>12} {:>14}", sizes.place.label(file), "section", "size", "addr");
        for (name, section) in names.iter().zip(&sizes.sections) {
            _ = writeln!(
                text,
                "{name:width$} {:>12} {:>14}",
                radix.literal(section.size),
                radix.literal(section.address)
            );
        }
        let total = sum(sizes.sections.iter().map(|section| section.size));
        _ = writeln!(text, "{:width$} {:>12}\n", "Total", radix.literal(total));
    }
    text
}
