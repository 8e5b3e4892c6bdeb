//! The names by which object files refer to each other.
//!
//! A symbol is a prefix and a number. While a unit is compiled, the number counts the unit's own symbols; afterwards
//! the program's numbers are written over them. So an edit that renumbers the program leaves other units the same.

use chad_ir::{FuncId, GlobalId, Id, Key, LayoutId, PrivateId, Program, StrId};
use object::{Object, ObjectSymbol};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Access {
    Get,
    Set,
    Define,
    Global,
}

/// A piece of static data. Each refers only to variants before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Datum {
    String(StrId),
    Private(PrivateId),
    Layout(LayoutId),
    Cache(Access, Key),
    Info(FuncId),
    Global(GlobalId),
}

impl Datum {
    pub fn of_key(key: Key) -> Self {
        match key {
            Key::Name(name) => Self::String(name),
            Key::Private(private) => Self::Private(private),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    Datum(Datum),
    GenericEntry(FuncId),
    DirectEntry(FuncId),
    /// By its place in `Plan::patterns`.
    Matcher(usize),
}

impl Symbol {
    /// Its name in the executable.
    pub fn name(self, program: &Program) -> String {
        self.numbered(program, None)
    }

    fn numbered(self, program: &Program, local: Option<usize>) -> String {
        let function = |role: &str, id: FuncId| {
            let name = program.strings.text(program.functions[id].name);
            let letters = name.chars().filter(|&letter| letter.is_ascii_alphanumeric() || letter == '_');
            (format!("{role}.{}", letters.take(48).collect::<String>()), id.index())
        };
        let (prefix, number) = match self {
            Self::Datum(Datum::String(id)) => ("cs.string".into(), id.index()),
            Self::Datum(Datum::Private(id)) => ("cs.private".into(), id.index()),
            Self::Datum(Datum::Layout(id)) => ("cs.layout".into(), id.index()),
            Self::Datum(Datum::Cache(access, Key::Name(id))) => (format!("cs.cache.{access:?}"), id.index()),
            Self::Datum(Datum::Cache(access, Key::Private(id))) => (format!("cs.cache.Private{access:?}"), id.index()),
            Self::Datum(Datum::Info(id)) => ("cs.info".into(), id.index()),
            Self::Datum(Datum::Global(id)) => ("cs.global".into(), id.index()),
            Self::GenericEntry(id) => function("entry", id),
            Self::DirectEntry(id) => function("js", id),
            Self::Matcher(index) => ("cs.matcher".into(), index),
        };
        // Of one width, so that a name can be overwritten in place.
        format!("{prefix}.{:08}", local.unwrap_or(number))
    }
}

/// The symbols that one unit has mentioned, with their names there.
#[derive(Default)]
pub struct LocalNames(FxHashMap<Symbol, String>);

impl LocalNames {
    pub fn name(&mut self, symbol: Symbol, program: &Program) -> &str {
        let next = self.0.len();
        self.0.entry(symbol).or_insert_with(|| symbol.numbered(program, Some(next)))
    }

    pub fn data(&self) -> impl Iterator<Item = Datum> {
        self.0.keys().filter_map(|&symbol| if let Symbol::Datum(datum) = symbol { Some(datum) } else { None })
    }

    /// Gives the symbols of the unit's object file their names in the executable.
    pub fn rename(&self, object: &mut [u8], program: &Program) -> object::Result<()> {
        let by_name: FxHashMap<&[u8], Symbol> =
            self.0.iter().map(|(&symbol, name)| (name.as_bytes(), symbol)).collect();
        let mut places = Vec::new();
        for entry in object::File::parse(&*object)?.symbols() {
            let name = entry.name_bytes()?;
            // Mach-O puts an underscore first.
            let name = name.strip_prefix(b"_").unwrap_or(name);
            places.extend(by_name.get(name).map(|&symbol| (name.as_ptr().addr() - object.as_ptr().addr(), symbol)));
        }
        for (start, symbol) in places {
            let name = symbol.name(program);
            object[start..][..name.len()].copy_from_slice(name.as_bytes());
        }
        Ok(())
    }
}
