//! The messages for text that is not JSON.

use chad_core::{JsString, Throw, syntax_error};

/// How many units are quoted on each side of an unexpected one.
const CONTEXT: usize = 10;

#[derive(Clone, Copy)]
pub enum Fault {
    /// The unit there, or the end, is described by what it is.
    Unexpected,
    /// A message that the place follows.
    Said(&'static str),
}

impl Fault {
    #[cold]
    #[inline(never)]
    pub fn report(self, text: JsString, position: usize) -> Throw {
        let message = match (self, text.unit_at(position)) {
            (Self::Said(message), _) => message,
            (Self::Unexpected, None) => return syntax_error!("Unexpected end of JSON input"),
            (Self::Unexpected, Some(0x2D | 0x30..=0x39)) => "Unexpected number in",
            (Self::Unexpected, Some(0x22)) => "Unexpected string in",
            (Self::Unexpected, Some(_)) => return unexpected_token(text, position),
        };
        let (line, column) = line_and_column(text, position);
        syntax_error!(message, " JSON at position ", position, " (line ", line, " column ", column, ")")
    }
}

fn unexpected_token(text: JsString, position: usize) -> Throw {
    if ["undefined", "NaN", "Infinity", "[object Object]"].iter().any(|mistake| text.is(mistake)) {
        return syntax_error!("\"", text, "\" is not valid JSON");
    }
    let (before, excerpt, after) = if text.len() <= 2 * CONTEXT {
        ("", text, "")
    } else if position < CONTEXT {
        ("", text.slice(0, position + CONTEXT), "...")
    } else {
        let after = if position < text.len() - CONTEXT { "..." } else { "" };
        ("...", text.slice(position - CONTEXT, position + CONTEXT), after)
    };
    let token = text.slice(position, position + 1);
    syntax_error!("Unexpected token '", token, "', ", before, "\"", excerpt, "\"", after, " is not valid JSON")
}

fn line_and_column(text: JsString, position: usize) -> (usize, usize) {
    let (mut line, mut line_start, mut previous) = (1, 0, 0);
    for (index, unit) in text.units().iter().take(position).enumerate() {
        if matches!(unit, 0x0A | 0x0D) {
            line += usize::from((previous, unit) != (0x0D, 0x0A));
            line_start = index + 1;
        }
        previous = unit;
    }
    (line, position - line_start + 1)
}
