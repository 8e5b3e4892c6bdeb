//! The weak list of a buffer's typed arrays. It lies in the heap, so a buffer needs no finalizer.
#![allow(unsafe_code)]

use chad_core::{Bytes, Tracer, TypedArray, Value, fatal, trace_fields};

/// Its owner must call [`Views::sweep`] in every collection that traces it.
#[derive(Default)]
pub struct Views {
    /// Boxed typed arrays, which the collector does not see.
    words: Option<Bytes>,
    count: usize,
    /// So many have survived a collection.
    old: usize,
}

trace_fields!(Views: words);

const WORD: usize = size_of::<u64>();

fn read(words: Bytes, index: usize) -> Value {
    let bits = words.with(|bytes| u64::from_ne_bytes(bytes.as_chunks().0[index]));
    // SAFETY: only views are written, and `sweep` forgets each before it is freed.
    unsafe { Value::from_raw(bits) }
}

fn write(words: Bytes, index: usize, view: Value) {
    words.with_mut(|bytes| bytes.as_chunks_mut().0[index] = view.to_bits().to_ne_bytes());
}

impl Views {
    pub fn push(&mut self, view: TypedArray) {
        let size = self.count * WORD;
        let words = self.words.filter(|words| words.len() > size).unwrap_or_else(|| {
            let larger = Bytes::zeroed(size * 2 + 2 * WORD).unwrap_or_else(|| fatal("JavaScript heap out of memory"));
            self.words.inspect(|&words| larger.copy_from(0, words, 0, size));
            larger
        });
        write(words, self.count, view.into());
        self.words = Some(words);
        self.count += 1;
    }

    pub fn iter(&self) -> impl Iterator<Item = TypedArray> {
        (0..self.count).filter_map(|index| read(self.words?, index).as_typed_array())
    }

    pub fn sweep(&mut self, tracer: &Tracer) {
        let Some(words) = self.words else { return };
        let start = if tracer.is_major() { 0 } else { self.old };
        let mut kept = start;
        for view in (start..self.count).map(|index| read(words, index)).filter(|&view| tracer.is_live(view)) {
            write(words, kept, view);
            kept += 1;
        }
        (self.count, self.old) = (kept, kept);
    }
}
