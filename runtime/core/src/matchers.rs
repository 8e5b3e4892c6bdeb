//! The regular expressions that the compiler has turned into machine code.
#![allow(unsafe_code)]

use chad_abi::program::{Matcher, Search};

use crate::JsString;
use crate::raw::{Ptr, slice_or_empty};
use crate::state::program;

#[derive(Clone, Copy)]
pub struct NativeMatcher(&'static Matcher);

impl NativeMatcher {
    pub fn find(source: JsString, flags: JsString) -> Option<Self> {
        let is_it =
            |known: &&Matcher| JsString(Ptr::of(known.source)) == source && JsString(Ptr::of(known.flags)) == flags;
        slice_or_empty(program().matchers, program().matcher_count).iter().find(is_it).map(Self)
    }

    /// A match replaces `spans`.
    #[inline(always)]
    pub fn search(self, text: &[u8], start: usize, sticky: bool, spans: &mut Vec<u32>) -> Search {
        spans.reserve(self.0.span_count.saturating_sub(spans.len()));
        // SAFETY: the code reads only the text, and there is room for the spans that it writes.
        let outcome = unsafe { (self.0.search)(text.as_ptr(), text.len(), start, sticky.into(), spans.as_mut_ptr()) };
        if outcome == Search::Found {
            // SAFETY: it has written so many.
            unsafe { spans.set_len(self.0.span_count) };
        }
        outcome
    }
}
