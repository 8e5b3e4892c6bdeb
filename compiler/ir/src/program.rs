//! A whole program: its functions and the tables that they refer to.

use chad_abi::program::FunctionKind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::foreign::Foreign;
use crate::function::Function;
use crate::ids::{ForeignId, FuncId, GlobalId, IdMap, InliningId, LayoutId, LayoutSetId, PrivateId, ScopeId, StrId};
use crate::op::{Hint, Key};

/// Where an executable keeps its `chad_abi::program::Program`, for `chad inspect`. It ends in the version of that layout.
pub const RECORD_SECTION: &str = ".chad.program1";

/// A place in the sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Location {
    /// `Source::start` plus a byte offset into its text. Zero for none.
    pub offset: u32,
    pub inlined: Option<InliningId>,
}

/// A call that was replaced by the body of its callee.
#[derive(Clone, Copy)]
pub struct Inlining {
    pub callee: FuncId,
    pub call: Location,
}

pub struct Source {
    /// Relative to the entry's folder, so that the build folder leaves no trace.
    pub path: String,
    pub text: String,
    /// Above zero, and past the end of the source before it.
    pub start: u32,
}

impl Source {
    /// Whether a path is that of a module inside `chad`. Those have no extension, unlike a user's `chadscript/a.ts`.
    pub fn is_library(path: &str) -> bool {
        ["node:", "chad:", "chadscript/"].iter().any(|prefix| path.starts_with(prefix)) && !path.ends_with(".ts")
    }
}

pub struct Asset {
    pub key: String,
    pub bytes: Vec<u8>,
    /// Of the call that embeds it, as in a `Location`.
    pub offset: u32,
}

/// Interned strings, as UTF-16, since a literal may hold a lone surrogate.
#[derive(Default)]
pub struct Strings {
    units: IdMap<StrId, Box<[u16]>>,
    ids: FxHashMap<Box<[u16]>, StrId>,
}

impl Strings {
    pub fn intern(&mut self, text: &str) -> StrId {
        self.intern_units(&text.encode_utf16().collect::<Vec<u16>>())
    }

    pub fn intern_units(&mut self, units: &[u16]) -> StrId {
        if let Some(&id) = self.ids.get(units) {
            return id;
        }
        let id = self.units.push(units.into());
        self.ids.insert(units.into(), id);
        id
    }

    pub fn find(&self, text: &str) -> Option<StrId> {
        self.ids.get(text.encode_utf16().collect::<Vec<u16>>().as_slice()).copied()
    }

    pub fn units(&self, id: StrId) -> &[u16] {
        &self.units[id]
    }

    pub fn is(&self, id: StrId, text: &str) -> bool {
        self.units[id].iter().copied().eq(text.encode_utf16())
    }

    /// With lone surrogates replaced.
    pub fn text(&self, id: StrId) -> String {
        String::from_utf16_lossy(&self.units[id])
    }
}

/// Which built-ins the program may ask for. The optimiser fills it in.
#[derive(Default)]
pub struct Reach {
    /// Every name that it uses as a key or holds as a string.
    pub names: FxHashSet<StrId>,
    /// A computed key or reflection may reach any member of a built-in object.
    pub any_member: bool,
    /// The same, for the global object.
    pub any_global: bool,
    /// It may have to print an object.
    pub inspect: bool,
    /// It may compile a regular expression with `u` or `v`.
    pub unicode_patterns: bool,
    /// It may want more of `Date` than `Date.now`.
    pub dates: bool,
    /// It may ask for the text of a function.
    pub function_text: bool,
}

pub struct Program {
    pub functions: IdMap<FuncId, Function>,
    /// See `chad_abi::program::Program::main`.
    pub main: FuncId,
    pub strings: Strings,
    /// Each one's description, such as `#count`.
    pub private_names: IdMap<PrivateId, StrId>,
    /// Each one's name, for people.
    pub globals: IdMap<GlobalId, StrId>,
    /// Each one's number of slots.
    pub scopes: IdMap<ScopeId, u32>,
    /// Each one's keys: distinct, and at most `MAX_INLINE_SLOTS`.
    pub layouts: IdMap<LayoutId, Vec<Key>>,
    pub layout_sets: IdMap<LayoutSetId, Vec<LayoutId>>,
    /// The annotations of the fields of classes, interfaces and type literals, by name alone.
    pub field_hints: Vec<(Key, Hint)>,
    /// In the order of their `start`.
    pub sources: Vec<Source>,
    /// Which source loads which, by their indices.
    pub imports: Vec<(usize, usize)>,
    pub inlinings: IdMap<InliningId, Inlining>,
    /// With distinct keys.
    pub assets: Vec<Asset>,
    pub foreign: IdMap<ForeignId, Foreign>,
    /// Where each of those is declared, as in a `Location`.
    pub foreign_offsets: IdMap<ForeignId, u32>,
    pub reach: Reach,
    /// The source and the flags of each regular expression that is worth machine code.
    pub patterns: Vec<[StrId; 2]>,
    pub entry_is_commonjs: bool,
    literal_layouts: FxHashMap<Vec<Key>, LayoutId>,
}

impl Default for Program {
    /// A program whose `main` is yet to be filled in.
    fn default() -> Self {
        let mut strings = Strings::default();
        let mut functions = IdMap::default();
        let main = functions.push(Function::new(strings.intern(""), FunctionKind::Method, 0));
        Self {
            functions,
            main,
            strings,
            private_names: IdMap::default(),
            globals: IdMap::default(),
            scopes: IdMap::default(),
            layouts: IdMap::default(),
            layout_sets: IdMap::default(),
            field_hints: Vec::new(),
            sources: Vec::new(),
            imports: Vec::new(),
            inlinings: IdMap::default(),
            assets: Vec::new(),
            foreign: IdMap::default(),
            foreign_offsets: IdMap::default(),
            reach: Reach::default(),
            patterns: Vec::new(),
            entry_is_commonjs: false,
            literal_layouts: FxHashMap::default(),
        }
    }
}

impl Program {
    /// The layout that all object literals with these keys share.
    pub fn literal_layout(&mut self, keys: &[Key]) -> LayoutId {
        *self.literal_layouts.entry(keys.to_vec()).or_insert_with(|| self.layouts.push(keys.to_vec()))
    }

    /// The source that holds an offset of a `Location`.
    pub fn source_at(&self, offset: u32) -> Option<&Source> {
        self.sources[..self.sources.partition_point(|source| source.start <= offset)].last()
    }

    pub fn function_text(&self, function: &Function) -> Option<&str> {
        let source = self.source_at(function.text.start)?;
        let (start, end) = (function.text.start - source.start, function.text.end.checked_sub(source.start)?);
        source.text.get(start as usize..end as usize)
    }

    pub fn key_text(&self, key: Key) -> String {
        match key {
            Key::Name(name) => self.strings.text(name),
            Key::Private(private) => self.strings.text(self.private_names[private]),
        }
    }
}
