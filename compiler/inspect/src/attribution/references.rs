//! Which pieces refer to which, from the relocations of the objects that were linked.

use std::collections::VecDeque;

use anyhow::Result;
use object::read::archive::ArchiveFile;
use object::{File, Object, ObjectSection, ObjectSymbol, RelocationKind, RelocationTarget, SectionIndex};
use rustc_hash::FxHashMap;

use super::map::{Piece, is_temporary};

/// For each piece, those that it refers to.
pub struct References(Vec<Vec<usize>>);

/// How each piece was first reached: from another, or from itself if the search started there.
pub type Parents = Vec<Option<usize>>;

impl References {
    pub fn read(pieces: &[Piece], read_file: &dyn Fn(&str) -> Result<Vec<u8>>) -> Result<Self> {
        let mut by_file: FxHashMap<&str, FxHashMap<Option<&str>, Labels>> = FxHashMap::default();
        let mut anywhere = Labels::default();
        for (index, piece) in pieces.iter().enumerate() {
            let (path, member) = piece.path_and_member();
            by_file.entry(path).or_default().entry(member).or_default().insert(piece.label, index);
            anywhere.entry(piece.label).or_insert(index);
        }
        let mut references = Self(vec![Vec::new(); pieces.len()]);
        // What the linker made itself has no path.
        for (path, members) in by_file.iter().filter(|(path, _)| path.contains('/')) {
            let bytes = read_file(path)?;
            let mut objects = vec![(None, &bytes[..])];
            for member in ArchiveFile::parse(&*bytes).iter().flat_map(ArchiveFile::members).flatten() {
                objects.extend(member.data(&*bytes).ok().map(|content| (str::from_utf8(member.name()).ok(), content)));
            }
            for (member, content) in objects {
                if let Some(own) = members.get(&member)
                    && let Ok(file) = File::parse(content)
                {
                    references.add(&file, own, &anywhere);
                }
            }
        }
        Ok(references)
    }

    fn add(&mut self, file: &File, own: &Labels, anywhere: &Labels) {
        // The pieces of each section that were kept, by the address where each starts.
        let mut starts: FxHashMap<SectionIndex, Vec<(u64, Option<usize>)>> = FxHashMap::default();
        for section in file.sections() {
            let whole = section.name().ok().and_then(|name| own.get(name).copied());
            starts.insert(section.index(), vec![(section.address(), whole)]);
        }
        for symbol in file.symbols().filter(|symbol| symbol.kind() != object::SymbolKind::Section) {
            let name = symbol.name().unwrap_or_default();
            let section =
                symbol.section_index().and_then(|index| starts.get_mut(&index)).filter(|_| !is_temporary(name));
            section.into_iter().for_each(|list| list.push((symbol.address(), own.get(name).copied())));
        }
        starts.values_mut().for_each(|list| list.sort());
        let piece_at = |section: SectionIndex, address: u64| {
            let list = starts.get(&section)?;
            list[list.partition_point(|&(start, _)| start <= address).max(1) - 1].1
        };
        for section in file.sections().filter(|it| starts[&it.index()].iter().any(|(_, piece)| piece.is_some())) {
            for (offset, relocation) in section.relocations() {
                let target = || {
                    let RelocationTarget::Symbol(index) = relocation.target() else { return None };
                    let symbol = file.symbol_by_index(index).ok()?;
                    let Some(home) = symbol.section_index() else { return anywhere.get(symbol.name().ok()?).copied() };
                    // x86 counts from the end of the field.
                    let slack = if relocation.kind() == RelocationKind::Absolute { 0 } else { 4 };
                    let addend =
                        if symbol.kind() == object::SymbolKind::Section { relocation.addend() + slack } else { 0 };
                    piece_at(home, symbol.address().saturating_add_signed(addend))
                };
                if let Some(source) = piece_at(section.index(), section.address() + offset) {
                    self.0[source].extend(target());
                }
            }
        }
    }

    /// Goes on by the shortest ways from `roots`, to the pieces that have no parent yet.
    pub fn search(
        &self,
        parents: &mut Parents,
        roots: impl Iterator<Item = usize>,
        follows: impl Fn(usize, usize) -> bool,
    ) {
        let mut pending: VecDeque<usize> = roots.collect();
        pending.iter().for_each(|&root| _ = parents[root].get_or_insert(root));
        while let Some(source) = pending.pop_front() {
            for &target in &self.0[source] {
                if parents[target].is_none() && follows(source, target) {
                    parents[target] = Some(source);
                    pending.push_back(target);
                }
            }
        }
    }
}

type Labels<'m> = FxHashMap<&'m str, usize>;

/// From where the search started to this piece.
pub fn path_to(parents: &Parents, piece: usize) -> Vec<usize> {
    let steps = std::iter::successors(Some(piece), |&step| parents[step].filter(|&parent| parent != step));
    let mut path: Vec<usize> = steps.collect();
    path.reverse();
    path
}
