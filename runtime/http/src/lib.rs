//! Reads HTTP/1.1 messages from bytes: <https://www.rfc-editor.org/rfc/rfc9112>.
//!
//! A message whose length two readers could see differently is refused, since that is how requests are smuggled.

mod binding;
mod body;
mod date;
mod head;
mod text;

pub use httparse::Header;

pub use self::body::{Body, Step};
pub use self::date::{DateText, date_text, unix_seconds};
pub use self::head::{Framing, Head, Kind, list_items, parse_head};
pub use self::text::{is_field_value, is_token, reason_of, utf8_length};

/// Why a message is refused, with the code and the reason that Node gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fault(pub &'static str, pub &'static str);

impl Fault {
    pub const HEADER_OVERFLOW: Self = Self("HPE_HEADER_OVERFLOW", "Header overflow");
    pub const EXTENSIONS_OVERFLOW: Self = Self("HPE_CHUNK_EXTENSIONS_OVERFLOW", "Chunk extensions overflow");
    const HEADER_TOKEN: Self = Self("HPE_INVALID_HEADER_TOKEN", "Invalid header token");
    const BARE_LINE_FEED: Self = Self("HPE_CR_EXPECTED", "Missing expected CR after header value");
    const CUT_SHORT: Self = Self("HPE_INVALID_EOF_STATE", "Invalid EOF state");
}
