//! Property keys.
#![allow(unsafe_code)]

use std::cell::Cell;

use chad_abi::cell::Header;

use crate::raw::Ptr;
use crate::{JsString, Symbol, Units, Value, heap, kind};

/// An array index, an atom that is no array index, or a symbol. Equal keys have equal bits.
///
/// An index is held as it is, which the collector takes for a number.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key(pub(crate) Value);

impl Key {
    pub const MAX_INDEX: u32 = u32::MAX - 1;
    /// Equals no key.
    pub(crate) const NONE: Self = Self(Value::HOLE);

    #[inline(always)]
    pub(crate) fn from_cell(cell: Ptr<Header>) -> Self {
        Self(if cell.kind == kind::STRING { JsString(cell.cast()).into() } else { Symbol(cell.cast()).into() })
    }

    #[inline(always)]
    pub(crate) fn bits(self) -> u64 {
        self.0.to_bits()
    }

    #[inline(always)]
    pub fn as_index(self) -> Option<u32> {
        u32::try_from(self.bits()).ok()
    }

    /// The atom, unless the key is an index or a symbol.
    #[inline(always)]
    pub fn as_string(self) -> Option<JsString> {
        self.0.as_string()
    }

    #[inline(always)]
    pub fn as_symbol(self) -> Option<Symbol> {
        self.0.as_symbol()
    }

    #[inline(always)]
    pub fn is_symbol(self) -> bool {
        self.0.is_symbol()
    }

    #[inline]
    pub fn is_private(self) -> bool {
        self.as_symbol().is_some_and(Symbol::is_private)
    }

    /// The key as a program sees it: a string or a symbol.
    #[inline]
    pub fn to_value(self) -> Value {
        self.as_index().map_or(self.0, |index| JsString::from_number(index.into()).into())
    }

    /// `None` for a symbol.
    #[inline]
    pub fn to_js_string(self) -> Option<JsString> {
        self.to_value().as_string()
    }

    /// The name that a function gets from this key: `[description]` for a symbol.
    pub fn function_name(self) -> JsString {
        let Some(symbol) = self.as_symbol() else { return JsString(self.to_value().pointer()) };
        match symbol.description() {
            Some(name) if symbol.is_private() => name,
            Some(name) => crate::error::message(&["[".into(), name.into(), "]".into()]),
            None => JsString::empty(),
        }
    }

    /// The key with this text. It allocates only if the text is new.
    #[inline(never)]
    pub fn from_latin1(units: &[u8]) -> Self {
        parse_index(Units::Latin1(units)).map_or_else(|| Self(JsString::intern_latin1(units).into()), Self::from)
    }

    /// The key of an atom that is plainly no array index.
    #[inline(always)]
    pub(crate) fn of_plain_atom(string: JsString) -> Option<Self> {
        let is_plain = string.is_atom() && string.units().get(0).is_some_and(|first| first > b'9'.into());
        is_plain.then(|| Self(string.into()))
    }

    pub fn from_number(number: f64) -> Self {
        match Value::number(number).as_u32() {
            Some(index) if index <= Self::MAX_INDEX => Self(Value::from_bits(index.into())),
            _ => Self(JsString::from_number(number).intern().into()),
        }
    }
}

#[inline(always)]
fn parse_index(units: Units<'_>) -> Option<u32> {
    fn parse(units: Units<'_>) -> Option<u32> {
        if units.len() > 10 || units.len() > 1 && units.get(0) == Some(b'0'.into()) {
            return None;
        }
        let digit = |unit: u16| unit.checked_sub(b'0'.into()).filter(|&digit| digit < 10).map(u64::from);
        let index = units.iter().try_fold(0, |index, unit| Some(index * 10 + digit(unit)?))?;
        u32::try_from(index).ok().filter(|&index| index <= Key::MAX_INDEX)
    }
    if matches!(units.get(0)?, 0x30..=0x39) { parse(units) } else { None }
}

impl From<JsString> for Key {
    #[inline]
    fn from(string: JsString) -> Self {
        parse_index(string.units()).map_or_else(|| Self(string.intern().into()), Self::from)
    }
}

impl From<&str> for Key {
    #[inline(never)]
    fn from(text: &str) -> Self {
        if text.is_ascii() { Self::from_latin1(text.as_bytes()) } else { JsString::new(text).into() }
    }
}

impl From<Symbol> for Key {
    #[inline(always)]
    fn from(symbol: Symbol) -> Self {
        Self(symbol.into())
    }
}

impl From<u32> for Key {
    #[inline(always)]
    fn from(index: u32) -> Self {
        if index <= Self::MAX_INDEX { Self(Value::from_bits(index.into())) } else { Self::from_number(index.into()) }
    }
}

impl From<u64> for Key {
    #[inline(always)]
    fn from(index: u64) -> Self {
        u32::try_from(index).map_or_else(|_| Self::from_number(index as f64), Self::from)
    }
}

impl From<usize> for Key {
    #[inline(always)]
    fn from(index: usize) -> Self {
        Self::from(index as u64)
    }
}

#[derive(Clone, Copy)]
enum Flavour {
    Atom,
    Symbol,
    Private,
    Registered,
}

/// An atom or a symbol in a `static`, made on first use and kept for ever.
pub struct StaticKey {
    /// Zero until then.
    made: Cell<u64>,
    text: &'static str,
    flavour: Flavour,
}

// SAFETY: only the program's thread runs the runtime.
unsafe impl Sync for StaticKey {}

impl StaticKey {
    const fn with(text: &'static str, flavour: Flavour) -> Self {
        Self { made: Cell::new(0), text, flavour }
    }

    /// As a key, the text must not be an array index.
    pub const fn atom(text: &'static str) -> Self {
        Self::with(text, Flavour::Atom)
    }

    pub const fn symbol(description: &'static str) -> Self {
        Self::with(description, Flavour::Symbol)
    }

    /// A key that programs cannot see, for an internal slot of an ordinary object.
    pub const fn private(description: &'static str) -> Self {
        Self::with(description, Flavour::Private)
    }

    /// `Symbol.for(name)`.
    pub const fn registered(name: &'static str) -> Self {
        Self::with(name, Flavour::Registered)
    }

    #[inline(always)]
    pub fn key(&self) -> Key {
        Key(self.value())
    }

    #[inline(always)]
    pub fn value(&self) -> Value {
        if self.made.get() == 0 { self.make() } else { Value::from_bits(self.made.get()) }
    }

    /// The atom, or the symbol's description.
    #[inline(always)]
    pub fn string(&self) -> JsString {
        self.value().as_string().unwrap_or_else(|| JsString::new(self.text))
    }

    /// Whether the key is this symbol, without making it.
    #[inline(always)]
    pub(crate) fn is_symbol(&self, key: Key) -> bool {
        key.is_symbol() && self.made.get() == key.bits()
    }

    #[cold]
    #[inline(never)]
    fn make(&self) -> Value {
        let text = JsString::intern_str(self.text);
        let made: Value = match self.flavour {
            Flavour::Atom => text.into(),
            Flavour::Symbol => Symbol::new(Some(text)).into(),
            Flavour::Private => Symbol::new_private(text).into(),
            Flavour::Registered => Symbol::registered(text).into(),
        };
        heap::pin(made);
        self.made.set(made.to_bits());
        made
    }
}

/// The [`Key`] with this text, which must not be an array index.
#[macro_export]
macro_rules! key {
    ($text:expr) => {{
        static KEY: $crate::StaticKey = $crate::StaticKey::atom($text);
        KEY.key()
    }};
}

/// The [`JsString`] with this text, an atom that is made once.
#[macro_export]
macro_rules! string {
    ($text:expr) => {{
        static KEY: $crate::StaticKey = $crate::StaticKey::atom($text);
        KEY.string()
    }};
}

/// Keys that the core compares with.
pub(crate) static LENGTH: StaticKey = StaticKey::atom("length");
pub(crate) static NAME: StaticKey = StaticKey::atom("name");
pub(crate) static PROTOTYPE: StaticKey = StaticKey::atom("prototype");
pub(crate) static CONSTRUCTOR: StaticKey = StaticKey::atom("constructor");
pub(crate) static MESSAGE: StaticKey = StaticKey::atom("message");
