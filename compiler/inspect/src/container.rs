//! The object files within a file: itself, the slices of a universal file, or the members of an archive.

use anyhow::{Context, Result, anyhow, bail, ensure};
use object::read::archive::ArchiveFile;
use object::read::macho::{FatArch, MachOFatFile32, MachOFatFile64};
use object::{Architecture, File, FileKind, Object, ObjectSection, ObjectSegment};
use serde::Serialize;

use crate::printable;

/// Where in its file an object lies.
#[derive(Clone, Default, Serialize)]
pub struct Place {
    /// The slice of a universal file.
    pub architecture: Option<String>,
    pub member: Option<String>,
}

impl Place {
    pub fn label(&self, file: &str) -> String {
        let member = self.member.as_ref().map_or(String::new(), |member| format!("({member})"));
        let slice = self.architecture.as_ref().map_or(String::new(), |name| format!(" (for architecture {name})"));
        printable(&format!("{file}{member}{slice}"))
    }

    pub fn is_whole_file(&self) -> bool {
        self.architecture.is_none() && self.member.is_none()
    }
}

pub struct Part<'d> {
    pub place: Place,
    pub file: File<'d>,
}

/// Formats that are easily taken for an object file, by how they start.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"BC\xc0\xde", "LLVM bitcode, which `chad inspect bitcode` reads"),
    (b"\xde\xc0\x17\x0b", "LLVM bitcode, which `chad inspect bitcode` reads"),
    (b"MZ", "a Windows executable"),
    (b"\x64\x86", "a Windows object file"),
    (b"\0asm", "WebAssembly"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\x89PNG", "a PNG image"),
    (b"#!", "a script"),
];
const MAGICS: &[(&[u8], &str)] = &[
    (b"\x7fELF", "ELF file"),
    (b"\xcf\xfa\xed\xfe", "Mach-O file"),
    (b"\xce\xfa\xed\xfe", "Mach-O file"),
    (b"\xca\xfe\xba\xbe", "universal file"),
    (b"\xca\xfe\xba\xbf", "universal file"),
    (b"!<arch>\n", "archive"),
];

/// What the bytes are, to finish "it is ...".
pub fn describe(bytes: &[u8]) -> String {
    let find =
        |table: &[(&[u8], &'static str)]| table.iter().find(|(start, _)| bytes.starts_with(start)).map(|it| it.1);
    let head = &bytes[..bytes.len().min(512)];
    let is_text = head.iter().all(|&byte| byte >= b' ' || byte.is_ascii_whitespace());
    match (find(FOREIGN), find(MAGICS)) {
        _ if bytes.is_empty() => "empty".to_owned(),
        _ if is_java_class(bytes) => "a Java class".to_owned(),
        (Some(foreign), _) => foreign.to_owned(),
        (_, Some(known)) => format!("{} {known}", if known.starts_with(['E', 'a']) { "an" } else { "a" }),
        _ if is_text => "text".to_owned(),
        _ => "of no known format".to_owned(),
    }
}

/// It starts as a universal file does, and then has a version where that has a small count.
fn is_java_class(bytes: &[u8]) -> bool {
    matches!(bytes, [0xca, 0xfe, 0xba, 0xbe, 0, 0, 0, 45..=99, ..])
}

pub fn parts(bytes: &[u8]) -> Result<Vec<Part<'_>>> {
    let known = MAGICS.iter().find(|(start, _)| bytes.starts_with(start)).filter(|_| !is_java_class(bytes));
    let format = match known {
        Some((_, format)) => format,
        None if FileKind::parse(bytes).is_ok() => "file",
        None => bail!("it is {}, not ELF, Mach-O or an archive", describe(bytes)),
    };
    ensure!(!bytes.starts_with(b"!<thin>"), "it is a thin archive, which only names its members");
    let mut found = Vec::new();
    collect(bytes, Place::default(), &mut found).with_context(|| format!("the {format} is cut short or damaged"))?;
    Ok(found)
}

fn collect<'d>(bytes: &'d [u8], place: Place, found: &mut Vec<Part<'d>>) -> Result<()> {
    if bytes == b"!<arch>\n" {
        return Ok(());
    }
    match FileKind::parse(bytes).map_err(|_| anyhow!("it has no whole header"))? {
        FileKind::MachOFat32 if place.is_whole_file() => slices(MachOFatFile32::parse(bytes)?.arches(), bytes, found),
        FileKind::MachOFat64 if place.is_whole_file() => slices(MachOFatFile64::parse(bytes)?.arches(), bytes, found),
        FileKind::Archive if place.member.is_none() => {
            for member in ArchiveFile::parse(bytes)?.members() {
                let member = member?;
                let (name, content) = (String::from_utf8_lossy(member.name()).into_owned(), member.data(bytes)?);
                // An archive may hold anything besides, as Rust's hold their metadata.
                if FileKind::parse(content).is_ok() {
                    let place = Place { member: Some(name.clone()), ..place.clone() };
                    collect(content, place, found).with_context(|| format!("in {}", printable(&name)))?;
                }
            }
            Ok(())
        }
        _ => {
            let file = File::parse(bytes)?;
            let sections = file.sections().filter_map(|section| section.file_range());
            let ranges = file.segments().map(|segment| segment.file_range()).chain(sections);
            let ends = ranges.filter(|&(_, size)| size > 0).map(|(start, size)| start.saturating_add(size));
            let (needed, length) = (ends.max().unwrap_or(0), bytes.len() as u64);
            ensure!(needed <= length, "its headers describe {needed} bytes, and it has {length}");
            found.push(Part { place, file });
            Ok(())
        }
    }
}

fn slices<'d>(slices: &[impl FatArch], bytes: &'d [u8], found: &mut Vec<Part<'d>>) -> Result<()> {
    let total = slices.iter().fold(0, |total: u64, slice| total.saturating_add(slice.file_range().1));
    ensure!(total <= bytes.len() as u64, "its slices take {total} bytes, and it has {}", bytes.len());
    slices.iter().try_for_each(|slice| {
        let name = match slice.architecture() {
            Architecture::Aarch64 => "arm64".to_owned(),
            other => format!("{other:?}").to_lowercase(),
        };
        collect(slice.data(bytes)?, Place { architecture: Some(name), member: None }, found)
    })
}
