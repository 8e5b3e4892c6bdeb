//! Compiled patterns, and the cache that lets a literal in a loop be compiled once.

use std::cell::Cell;

use chad_abi::members::OPTIONAL_UNICODE_PATTERNS;
use chad_core::owners::OPTIONAL;
use chad_core::{
    Array, Dense, Host, JsResult, JsString, Key, Member, NativeMatcher, StaticRoot, Throw, Trace, Tracer, Value,
    add_external, check_stack, members, payload, syntax_error,
};
use chad_pattern::{Environment, Flags, Program};

/// The cache starts afresh when it holds this many.
const MAX_CACHED: usize = 2048;

pub struct Compiled {
    pub source: JsString,
    pub flags: JsString,
    /// One for each of the program's names.
    pub keys: Vec<Key>,
    pub program: Program,
    pub native: Option<NativeMatcher>,
}
payload!(Compiled, "Pattern");

impl Trace for Compiled {
    fn trace(&self, tracer: &mut Tracer) {
        (self.source, self.flags).trace(tracer);
        self.keys.trace(tracer);
    }
}

/// A table with open addressing, at most half full, and how many it holds.
static CACHE: StaticRoot = StaticRoot::new();
static CACHED: StaticRoot = StaticRoot::new();

thread_local!(static ENVIRONMENT: Cell<Environment> = const { Cell::new(Environment::new(has_stack)) });

members! { Optional: "unicodePatterns" => Member::lazy(use_unicode_tables) }

/// It runs when the optional part is looked up, if the compiler has linked that.
fn use_unicode_tables() -> Value {
    // LLVM could otherwise turn the one value ever stored into a constant, which would link the tables everywhere.
    ENVIRONMENT.set(std::hint::black_box(Environment::with_unicode(has_stack)));
    Value::UNDEFINED
}

fn has_stack() -> bool {
    check_stack().map_err(Throw::catch).is_ok()
}

#[inline]
fn text_of(value: Value) -> JsResult<JsString> {
    if value.is_undefined() { Ok(JsString::empty()) } else { value.to_js_string() }
}

/// The part of RegExpInitialize that can fail.
#[inline(never)]
pub fn compile(source: Value, flags: Value) -> JsResult<Host<Compiled>> {
    let (source, flags) = (text_of(source)?, text_of(flags)?);
    let cached = CACHE.get().as_array().and_then(Array::dense).and_then(|table| find(table, source, flags).ok());
    cached.map_or_else(|| compile_anew(source, flags), Ok)
}

/// The pattern, or else the free place where it belongs.
#[inline]
fn find(table: Dense, source: JsString, flags: JsString) -> Result<Host<Compiled>, usize> {
    let mut place = source.hash() as usize;
    loop {
        place &= table.len() - 1;
        let known = table.get(place).and_then(Value::downcast::<Compiled>).ok_or(place)?;
        if known.borrow().source == source && known.borrow().flags == flags {
            return Ok(known);
        }
        place += 1;
    }
}

#[cold]
fn compile_anew(source: JsString, flags: JsString) -> JsResult<Host<Compiled>> {
    OPTIONAL.find_member(OPTIONAL_UNICODE_PATTERNS);
    let environment = ENVIRONMENT.get();
    let parsed = Flags::parse(flags.units().iter());
    let parsed = parsed.ok_or_else(|| syntax_error!("Invalid flags supplied to RegExp constructor '", flags, "'"))?;
    let program = environment.compile(&source.units().iter().collect::<Vec<u16>>(), parsed);
    let program = program.map_err(|reason| {
        syntax_error!("Invalid regular expression: /", source, "/", crate::accessors::letters(parsed), ": ", reason)
    })?;
    add_external(program.footprint());
    let native = NativeMatcher::find(source, flags);
    let compiled = Host::with_prototype(None, Compiled { source, flags, keys: Vec::new(), program, native });
    let name_count = compiled.borrow().program.names.len();
    for index in 0..name_count {
        let key = JsString::from_utf16(&compiled.borrow().program.names[index].name).into();
        compiled.borrow_mut().keys.push(key);
    }
    remember(compiled);
    Ok(compiled)
}

fn remember(compiled: Host<Compiled>) {
    let insert = |table: Dense, compiled: Host<Compiled>| {
        let pattern = compiled.borrow();
        if let Err(place) = find(table, pattern.source, pattern.flags) {
            table.set(place, compiled.into());
        }
    };
    let count = CACHED.get().as_u32().unwrap_or(0) as usize % MAX_CACHED;
    let old = CACHE.get().as_array().and_then(Array::dense).filter(|_| count > 0);
    let table = old.filter(|table| count * 2 < table.len()).unwrap_or_else(|| {
        let table = Dense::with_capacity(0);
        table.grow_to((count * 4).max(32));
        let kept = old.into_iter().flat_map(|old| (0..old.len()).filter_map(move |place| old.get(place)?.downcast()));
        kept.for_each(|known| insert(table, known));
        CACHE.set(table.array().into());
        table
    });
    insert(table, compiled);
    CACHED.set((count + 1).into());
}
