//! The chain that brought something into an executable: imports first, and then references between symbols.

use std::collections::VecDeque;
use std::fmt;

use anyhow::{Result, bail};
use chad_abi::members::{
    ALWAYS_MARK, GLOBAL_OWNER, MEMBER_PREFIX, OPTIONAL_INSPECT, OPTIONAL_OWNER, OPTIONAL_UNICODE_PATTERNS, TABLE_PREFIX,
};
use chad_ir::{Constant, Function, Key, Op, Program};
use serde::Serialize;

use super::owners::{self, ASSETS, LIBRARY, MODULES, Owner, PACKAGES, TABLES};
use super::references::path_to;
use super::{Attribution, Piece};
use crate::{function_name, grouped, printable};

#[derive(Serialize)]
pub struct Why {
    pub name: String,
    pub bytes: u64,
    pub chain: Vec<Step>,
}

#[derive(Serialize)]
pub struct Step {
    /// What the step before does to this one, such as "imports". Empty for the first.
    pub relation: &'static str,
    pub name: String,
}

fn step(relation: &'static str, name: impl Into<String>) -> Step {
    Step { relation, name: name.into() }
}

/// The built-in object and the key of a member's record.
fn member<'m>(piece: &Piece<'m>) -> Option<(&'m str, &'m str)> {
    piece.name().strip_prefix(MEMBER_PREFIX)?.split_once('.')
}

fn demangled(piece: &Piece) -> String {
    rustc_demangle::try_demangle(piece.label).map_or_else(|_| piece.name().to_owned(), |name| format!("{name:#}"))
}

fn is_module(owner: &Owner) -> bool {
    [MODULES, PACKAGES, LIBRARY].contains(&owner[0].as_str())
}

/// How many parts of the owner the name picks out, as `zod`, `zod/index.js`, `runtime/sqlite` or `fs` do.
fn picked(owner: &Owner, name: &str) -> Option<usize> {
    let is_named = |parts: &[String]| {
        let path = parts.join("/");
        path == name || path.strip_prefix("node:") == Some(name)
    };
    (2..=owner.len()).find(|&end| is_named(&owner[..end]) || is_named(&owner[1..end]))
}

impl Attribution<'_> {
    pub fn why(&self, name: &str) -> Result<Why> {
        let name = name.trim_start_matches("./");
        let exact = self.sizes.keys().find_map(|owner| Some(&owner[..picked(owner, name)?]));
        let near = || self.sizes.keys().map(|owner| &owner[..2]).filter(|owner| owner[1].contains(name));
        let Some(owner) = exact.or_else(|| near().next().filter(|first| near().all(|other| other == *first))) else {
            let symbols: Vec<usize> =
                (0..self.pieces.len()).filter(|&it| demangled(&self.pieces[it]) == name).collect();
            let bytes = symbols.iter().map(|&piece| self.pieces[piece].size).sum();
            let mut near: Vec<&str> = near().map(|owner| owner[1].as_str()).collect();
            near.dedup();
            match &near[..] {
                _ if bytes > 0 => {
                    return Ok(Why { name: name.to_owned(), bytes, chain: self.reference_chain(&symbols) });
                }
                [] => bail!("nothing in the executable is called `{name}`; without --why, the names are listed"),
                _ => bail!("`{name}` could be any of these: {}", printable(&near.join(", "))),
            }
        };
        let bytes = self.sizes.iter().filter(|(other, _)| other.starts_with(owner)).map(|(_, size)| size).sum();
        let program = self.program;
        let chain = match owner[0].as_str() {
            MODULES | PACKAGES | LIBRARY => {
                import_chain(program, |source| owners::of_module(&program.sources[source].path).starts_with(owner))
            }
            ASSETS => asset_chain(program, &owner[1]),
            TABLES => vec![step("", "every program"), step("has", owner.join("/"))],
            _ => {
                let pieces = (0..self.pieces.len()).filter(|&piece| self.owners[piece].starts_with(owner));
                self.reference_chain(&pieces.collect::<Vec<usize>>())
            }
        };
        Ok(Why { name: owner.join("/"), bytes, chain })
    }

    /// The most direct way to one of the pieces. The stages go from what no program can avoid to what any may reach.
    fn reference_chain(&self, wanted: &[usize]) -> Vec<Step> {
        let (program, pieces) = (self.program, &self.pieces);
        let is_named = |key: &str| program.strings.find(key).is_some_and(|key| program.reach.names.contains(&key));
        let all = || 0..pieces.len();
        let mut parents = vec![None; pieces.len()];
        for stage in 0..3 {
            let is_root = |piece: &Piece| match (stage, member(piece)) {
                (0, _) => piece.name() == "main",
                (_, Some((GLOBAL_OWNER | OPTIONAL_OWNER, key))) => is_named(key),
                _ => piece.function().is_some(),
            };
            let follows = |source: usize, target: usize| match member(&pieces[target]) {
                Some((_, key)) if pieces[source].name().starts_with(TABLE_PREFIX) => {
                    key.starts_with(ALWAYS_MARK) || stage >= 1 && is_named(key) || stage == 2
                }
                _ => !is_module(&self.owners[target]),
            };
            let roots: Vec<usize> =
                all().filter(|&piece| parents[piece].is_some() || is_root(&pieces[piece])).collect();
            self.references.search(&mut parents, roots.into_iter(), follows);
            // A few bytes of a large part may be in every program, which is not what was asked.
            let reached = || wanted.iter().copied().filter(|&piece| parents[piece].is_some());
            let size =
                |pieces_here: &mut dyn Iterator<Item = usize>| pieces_here.map(|it| pieces[it].size).sum::<u64>();
            if stage == 2 || size(&mut reached()) * 2 >= size(&mut wanted.iter().copied()) {
                let Some(largest) = reached().max_by_key(|&piece| pieces[piece].size) else { break };
                let mut path = path_to(&parents, largest);
                let outside = path.iter().rposition(|piece| !wanted.contains(piece));
                path.truncate(outside.map_or(1, |last| last + 2));
                return self.explain(&path, is_named);
            }
        }
        vec![step("", "the linker, with no reference that can be followed")]
    }

    fn explain(&self, path: &[usize], is_named: impl Fn(&str) -> bool) -> Vec<Step> {
        let program = self.program;
        let is_cause = |&piece: &usize| {
            let piece = &self.pieces[piece];
            piece.function().is_some() || member(piece).is_some_and(|(_, key)| !key.starts_with(ALWAYS_MARK))
        };
        let Some(cause) = path.iter().position(is_cause) else {
            return std::iter::once(step("", "every program")).chain(self.reference_steps(path)).collect();
        };
        let piece = &self.pieces[path[cause]];
        let in_function = |function: &Function| {
            let home = owners::source_of(program, function);
            let mut chain = import_chain(program, |source| source == home);
            chain.push(step("has", function_name(program, function)));
            chain
        };
        let mut chain = match (piece.function(), member(piece).unwrap_or_default()) {
            (Some(id), _) => in_function(&program.functions[id]),
            (None, (holder, key)) => {
                let user = program.functions.values().find(|function| is_named(key) && names(program, function, key));
                let shown = if matches!(holder, GLOBAL_OWNER | OPTIONAL_OWNER) {
                    key.into()
                } else {
                    format!("{holder}.{key}")
                };
                let mut chain = user.map_or_else(|| vec![step("", "the program")], in_function);
                chain.push(match holder {
                    _ if is_named(key) => step("names", shown),
                    OPTIONAL_OWNER if key == OPTIONAL_UNICODE_PATTERNS => {
                        step("may compile", "a regular expression with `u` or `v`, or with computed flags")
                    }
                    OPTIONAL_OWNER if key.starts_with(OPTIONAL_INSPECT) => step("may print", "an object"),
                    OPTIONAL_OWNER => step("may need", shown),
                    _ => step("has a computed key or reflection that may reach", shown),
                });
                chain
            }
        };
        chain.extend(self.reference_steps(&path[cause + 1..]));
        chain
    }

    /// One step for each part of the runtime on the way.
    fn reference_steps(&self, path: &[usize]) -> Vec<Step> {
        let mut shown = path.to_vec();
        shown.retain(|&piece| self.owners[piece][0] != TABLES);
        shown.dedup_by_key(|piece| &self.owners[*piece][..2]);
        let name = |piece: usize| format!("{} ({})", demangled(&self.pieces[piece]), self.owners[piece][..2].join("/"));
        shown.into_iter().map(|piece| step("uses", name(piece))).collect()
    }
}

fn names(program: &Program, function: &Function, key: &str) -> bool {
    let is_key = |value| match function.op(value) {
        Op::GetGlobal { name, .. } | Op::Get(Key::Name(name)) | Op::Const(Constant::String(name)) => {
            program.strings.is(name, key)
        }
        _ => false,
    };
    function.body().any(|value| is_key(value) || function.args(value).iter().any(|&arg| is_key(arg)))
}

/// The shortest way from the entry to one of the wanted sources.
fn import_chain(program: &Program, is_wanted: impl Fn(usize) -> bool) -> Vec<Step> {
    let sources = &program.sources;
    let (mut parents, mut relations) = (vec![None; sources.len()], vec![""; sources.len()]);
    let mut edges = vec![Vec::new(); sources.len()];
    program.imports.iter().for_each(|&(importer, imported)| edges[importer].push((imported, "imports")));
    let globals =
        sources.iter().enumerate().filter_map(|(index, it)| Some((index, it.path.strip_prefix("chad:globals/")?)));
    for (global, name) in globals {
        let users = sources.iter().enumerate().filter(|(_, source)| has_word(&source.text, name));
        users.for_each(|(user, _)| edges[user].push((global, "uses a global from")));
    }
    // The entry comes first. What it does not lead to, lowering has added.
    for root in 0..sources.len() {
        let mut pending = VecDeque::from_iter(parents[root].is_none().then_some(root));
        parents[root].get_or_insert(root);
        while let Some(source) = pending.pop_front() {
            if is_wanted(source) {
                let added = (root != 0).then(|| step("", "the compiler"));
                relations[root] = if root == 0 { "" } else { "adds" };
                let steps = path_to(&parents, source).into_iter().map(|it| step(relations[it], &*sources[it].path));
                return added.into_iter().chain(steps).collect();
            }
            for &(target, relation) in &edges[source] {
                if parents[target].is_none() {
                    (parents[target], relations[target]) = (Some(source), relation);
                    pending.push_back(target);
                }
            }
        }
    }
    Vec::new()
}

fn has_word(text: &str, word: &str) -> bool {
    let joins = |letter: char| letter.is_alphanumeric() || letter == '_';
    text.match_indices(word).any(|(at, _)| !text[..at].ends_with(joins) && !text[at + word.len()..].starts_with(joins))
}

fn asset_chain(program: &Program, name: &str) -> Vec<Step> {
    let asset = program.assets.iter().find(|asset| crate::assets::name_of(&asset.key) == name);
    let home = asset.map(|asset| program.sources.partition_point(|source| source.start <= asset.offset));
    let mut chain = import_chain(program, |source| Some(source + 1) == home);
    chain.push(step("embeds", name));
    chain
}

impl fmt::Display for Why {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{} takes {} bytes, because", printable(&self.name), grouped(self.bytes))?;
        self.chain.iter().try_for_each(|Step { relation, name }| match *relation {
            "" => writeln!(out, "  {}", printable(name)),
            _ => writeln!(out, "    {relation} {}", printable(name)),
        })
    }
}
