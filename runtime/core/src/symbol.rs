//! Symbols and private names.

use chad_abi::cell::{self, SYMBOL_PRIVATE};

use crate::raw::{Ptr, header};
use crate::{JsResult, JsString, heap, kind, string};

#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Symbol(pub(crate) Ptr<cell::Symbol>);

/// In `Header::flags`: `Symbol.for` made it.
const REGISTERED: u16 = 2;

impl Symbol {
    fn allocate(description: Option<JsString>, flags: u16) -> Self {
        let symbol = heap::allocate::<cell::Symbol>(size_of::<cell::Symbol>());
        let description = description.map_or(std::ptr::null_mut(), |text| text.0.raw());
        symbol.write(cell::Symbol { header: header(kind::SYMBOL, flags, 0), description });
        Self(symbol)
    }

    pub fn new(description: Option<JsString>) -> Self {
        Self::allocate(description, 0)
    }

    /// A `#private` name. The description includes the `#`.
    pub fn new_private(description: JsString) -> Self {
        Self::allocate(Some(description), SYMBOL_PRIVATE)
    }

    /// `Symbol.for`.
    pub fn registered(name: JsString) -> Self {
        static REGISTRY: crate::StaticRoot = crate::StaticRoot::new();
        let registry = crate::Object(REGISTRY.get_or_init(|| crate::Object::with_prototype(None).into()).pointer());
        let key = crate::Key::from(name);
        registry.get_own_data(key).and_then(crate::Value::as_symbol).unwrap_or_else(|| {
            let symbol = Self::allocate(Some(name), REGISTERED);
            registry.init(key, symbol);
            symbol
        })
    }

    pub fn is_registered(self) -> bool {
        self.0.header.flags & REGISTERED != 0
    }

    #[inline]
    pub fn is_private(self) -> bool {
        self.0.header.flags & SYMBOL_PRIVATE != 0
    }

    pub fn description(self) -> Option<JsString> {
        Ptr::nullable(self.0.description as usize).map(JsString)
    }

    /// `Symbol(description)`.
    pub fn descriptive_string(self) -> JsResult<JsString> {
        string!("Symbol(").concat(self.description().unwrap_or_else(JsString::empty))?.concat(string!(")"))
    }
}

/// The well-known symbols, by their names as properties of `Symbol`: `symbols::iterator.key()`.
#[allow(non_upper_case_globals)]
pub mod symbols {
    use crate::StaticKey;

    macro_rules! well_known {
        ($($name:ident)*) => {$(
            pub static $name: StaticKey = StaticKey::symbol(concat!("Symbol.", stringify!($name)));
        )*};
    }

    well_known! {
        asyncDispose asyncIterator dispose hasInstance isConcatSpreadable iterator matchAll replace search species
        split toPrimitive toStringTag unscopables
    }
    pub static r#match: StaticKey = StaticKey::symbol("Symbol.match");
}
