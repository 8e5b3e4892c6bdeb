//! The colours of values.

use chad_core::{JsString, Key, Object, Value, key};

use crate::inspect_function;
use crate::text::Text;

/// A name in `inspect.styles`, and the codes that switch its usual colour on and off.
#[derive(Clone, Copy)]
pub struct Style(&'static str, u8, u8);

impl Style {
    pub const SPECIAL: Self = Self("special", 36, 39);
    pub const NUMBER: Self = Self("number", 33, 39);
    pub const BIGINT: Self = Self("bigint", 33, 39);
    pub const BOOLEAN: Self = Self("boolean", 33, 39);
    pub const UNDEFINED: Self = Self("undefined", 90, 39);
    pub const NULL: Self = Self("null", 1, 22);
    pub const STRING: Self = Self("string", 32, 39);
    pub const SYMBOL: Self = Self("symbol", 32, 39);
    pub const DATE: Self = Self("date", 35, 39);
    pub const REGEXP: Self = Self("regexp", 31, 39);
    pub const MODULE: Self = Self("module", 4, 24);

    pub fn named(name: JsString) -> Option<Self> {
        const ALL: [Style; 11] = [
            Style::SPECIAL,
            Style::NUMBER,
            Style::BIGINT,
            Style::BOOLEAN,
            Style::UNDEFINED,
            Style::NULL,
            Style::STRING,
            Style::SYMBOL,
            Style::DATE,
            Style::REGEXP,
            Style::MODULE,
        ];
        ALL.iter().find(|style| name.is(style.0)).copied()
    }

    pub fn apply(self, text: &[u16]) -> Text {
        match self.codes() {
            Some([on, off]) => text!["\x1b[", on, "m", text, "\x1b[", off, "m"],
            None => text![text],
        }
    }

    /// `node:util` puts `styles` and `colors` on the function, where the program may change them.
    fn codes(self) -> Option<[usize; 2]> {
        let table = |key: Key| inspect_function().as_object()?.get_own_data(key)?.as_object();
        let Some(styles) = table(key!("styles")) else { return Some([self.1.into(), self.2.into()]) };
        let color = styles.get_data(self.0.into())?.as_string()?;
        let codes: Object = table(key!("colors"))?.get_data(color.into())?.as_object()?;
        let code = |index: &str| codes.get_data(index.into()).and_then(Value::as_number).map(|code| code as usize);
        Some([code("0")?, code("1")?])
    }
}
