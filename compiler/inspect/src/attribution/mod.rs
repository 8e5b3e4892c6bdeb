//! Whose the bytes of an executable are. The linker's map says where each symbol went, a symbol's name says whose it is,
//! and data with no name goes with the nearest code that refers to it.

mod map;
mod owners;
mod references;
mod why;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use anyhow::{Context, Result};
use chad_ir::{FuncId, Program};
use object::{File, Object, ObjectSection};
use rustc_hash::FxHashMap;
use serde::Serialize;

use self::map::Piece;
use self::owners::{ASSETS, OTHER, Owner, TABLES, owner};
pub use self::owners::{Role, is_own_module};
use self::references::{References, path_to};
pub use self::why::Why;
use crate::record::Record;
use crate::{grouped, printable};

/// How many parts of each group the text lists.
const LISTED: usize = 12;

pub struct Build<'b> {
    pub program: &'b Program,
    pub executable: &'b [u8],
    pub map: &'b str,
    /// Of the path of one of the linker's inputs.
    pub role: &'b dyn Fn(&str) -> Role,
    pub read_file: &'b dyn Fn(&str) -> Result<Vec<u8>>,
}

pub struct Attribution<'b> {
    program: &'b Program,
    pieces: Vec<Piece<'b>>,
    /// Of each piece.
    owners: Vec<Owner>,
    references: References,
    /// They add up to the size of the file.
    sizes: BTreeMap<Owner, u64>,
}

#[derive(Serialize)]
pub struct Report {
    /// All but `other`.
    pub attributed: u64,
    #[serde(flatten)]
    pub root: Node,
}

#[derive(Default, Serialize)]
pub struct Node {
    pub name: String,
    pub bytes: u64,
    /// The largest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Node>,
}

/// The bytes of machine code of each function that has any.
pub fn function_sizes(map: &str) -> FxHashMap<FuncId, u64> {
    let mut sizes = FxHashMap::default();
    for piece in map::parse(map) {
        piece.function().into_iter().for_each(|id| *sizes.entry(id).or_default() += piece.size);
    }
    sizes
}

impl<'b> Attribution<'b> {
    pub fn new(build: &Build<'b>) -> Result<Self> {
        let (program, pieces) = (build.program, map::parse(build.map));
        let references = References::read(&pieces, build.read_file)?;
        let roles: Vec<Role> = pieces.iter().map(|piece| (build.role)(piece.path_and_member().0)).collect();
        let named: Vec<Option<Owner>> =
            pieces.iter().zip(&roles).map(|(piece, &role)| owners::of_piece(program, piece, role)).collect();
        let mut parents = vec![None; pieces.len()];
        let is_heir = |_, target: usize| named[target].is_none();
        // A table refers to much that it does not own, so it has the last claim.
        for tables in [false, true] {
            let claims = |&piece: &usize| named[piece].as_ref().is_some_and(|owner| (owner[0] == TABLES) == tables);
            references.search(&mut parents, (0..pieces.len()).filter(claims), is_heir);
        }
        let inherited = |piece: usize| named[path_to(&parents, piece)[0]].clone();
        let owner_of =
            |piece: usize| inherited(piece).unwrap_or_else(|| owners::fallback(&pieces[piece], roles[piece]));
        let owners = (0..pieces.len()).map(owner_of).collect();
        let mut attribution = Self { program, pieces, owners, references, sizes: BTreeMap::new() };
        attribution.count(build.executable, &roles)?;
        Ok(attribution)
    }

    fn count(&mut self, executable: &[u8], roles: &[Role]) -> Result<()> {
        let file = File::parse(executable)?;
        let sections = file.sections().filter(|section| section.address() > 0);
        let stored: Vec<(u64, &[u8])> = sections.filter_map(|it| Some((it.address(), it.data().ok()?))).collect();
        // `None` for memory that starts as zeros, which the file does not hold.
        let content = |piece: &Piece| {
            let within = |&(start, bytes): &(u64, &'_ [u8])| {
                let offset = piece.address.checked_sub(start)? as usize;
                (offset + piece.size as usize <= bytes.len()).then_some(offset..offset + piece.size as usize)
            };
            stored.iter().find_map(|section| Some(&section.1[within(section)?]))
        };
        let record = Record::find(&file)?.context("the executable has no record of its program")?;
        let range = |address: u64, bytes: &[u8]| address..address + bytes.len() as u64;
        let (trace_address, trace) = record.trace_table()?;
        let mut claims: Vec<(Range<u64>, Owner)> =
            vec![(range(trace_address, trace), owner(&[TABLES, "stack traces"]))];
        for asset in record.assets()? {
            claims.push((range(asset.address, asset.bytes), owner(&[ASSETS, &crate::assets::name_of(asset.key)])));
        }
        // The compiler's constants share one piece, or have a nameless one each.
        for (index, piece) in self.pieces.iter().enumerate() {
            let Some(bytes) = content(piece) else { continue };
            let mut left = piece.size;
            if roles[index] == Role::Program && self.owners[index][0] == TABLES && !piece.name().starts_with("cs") {
                let mut here = claims.clone();
                here.retain(|(range, _)| (piece.address..piece.address + piece.size).contains(&range.start));
                here.extend(source_texts(self.program, piece.address, bytes, &here));
                for (range, owner) in here {
                    let size = (range.end - range.start).min(left);
                    *self.sizes.entry(owner).or_default() += size;
                    left -= size;
                }
            }
            *self.sizes.entry(self.owners[index].clone()).or_default() += left;
        }
        let rest = (executable.len() as u64).saturating_sub(self.sizes.values().sum());
        self.sizes.insert(owner(&[OTHER, "headers and padding"]), rest);
        self.sizes.retain(|_, size| *size > 0);
        Ok(())
    }

    pub fn report(&self, name: &str) -> Report {
        let mut root = Node { name: name.to_owned(), ..Node::default() };
        for (owner, &size) in &self.sizes {
            let mut node = &mut root;
            node.bytes += size;
            // The owners are sorted, so an earlier one with the same start has made the last part.
            for part in owner {
                if node.parts.last().is_none_or(|last| last.name != *part) {
                    node.parts.push(Node { name: part.clone(), ..Node::default() });
                }
                let last = node.parts.len() - 1;
                node = &mut node.parts[last];
                node.bytes += size;
            }
        }
        root.sort();
        let attributed = root.parts.iter().filter(|group| group.name != OTHER).map(|group| group.bytes).sum();
        Report { attributed, root }
    }
}

/// Where the texts of modules lie among constants, each at a multiple of eight bytes, outside what is `taken`.
fn source_texts(
    program: &Program,
    address: u64,
    bytes: &[u8],
    taken: &[(Range<u64>, Owner)],
) -> Vec<(Range<u64>, Owner)> {
    const PROBE: usize = 16;
    let mut by_start: FxHashMap<&[u8], Vec<&chad_ir::Source>> = FxHashMap::default();
    for source in program.sources.iter().filter(|source| source.text.len() >= PROBE) {
        by_start.entry(&source.text.as_bytes()[..PROBE]).or_default().push(source);
    }
    let skips: FxHashMap<u64, u64> = taken.iter().map(|(range, _)| (range.start, range.end - range.start)).collect();
    let (mut found, mut offset) = (Vec::new(), 0);
    while let Some(probe) = bytes.get(offset..offset + PROBE) {
        let start = address + offset as u64;
        let mut length = skips.get(&start).copied().unwrap_or(0) as usize;
        if length == 0
            && let Some(sources) = by_start.get_mut(probe)
        {
            let matching = (0..sources.len()).filter(|&it| bytes[offset..].starts_with(sources[it].text.as_bytes()));
            if let Some(source) = matching.max_by_key(|&it| sources[it].text.len()).map(|it| sources.remove(it)) {
                length = source.text.len();
                found.push((start..start + length as u64, owners::of_module(&source.path)));
            }
        }
        offset += length.max(1).next_multiple_of(8);
    }
    found
}

impl Node {
    fn sort(&mut self) {
        self.parts.sort_by_key(|part| std::cmp::Reverse(part.bytes));
        self.parts.iter_mut().for_each(Self::sort);
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let share = |bytes: u64| bytes as f64 * 100.0 / self.root.bytes as f64;
        let (name, total) = (printable(&self.root.name), grouped(self.root.bytes));
        writeln!(out, "{name}: {total} bytes, of which {:.1}% are attributed", share(self.attributed))?;
        let mut line = |bytes: u64, name: &str| writeln!(out, "{:>12} {:>5.1}%  {name}", grouped(bytes), share(bytes));
        for group in &self.root.parts {
            line(group.bytes, &group.name)?;
            let (listed, rest) =
                group.parts.split_at(if group.parts.len() > LISTED + 1 { LISTED } else { group.parts.len() });
            listed.iter().try_for_each(|part| line(part.bytes, &format!("  {}", printable(&part.name))))?;
            if !rest.is_empty() {
                line(rest.iter().map(|part| part.bytes).sum(), &format!("  {} more", rest.len()))?;
            }
        }
        Ok(())
    }
}
