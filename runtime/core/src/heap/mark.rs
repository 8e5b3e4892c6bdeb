//! Marking: what each kind of cell refers to.

use chad_abi::cell::{self, GRANULE, Header, gc};

use super::chunk;
use crate::host::HostCell;
use crate::object::{dictionary, named, shape};
use crate::raw::{Ptr, prefetch};
use crate::state::fatal;
use crate::{Value, kind, string, typed_array};

/// Old cells carry one of these two bits of `Header::gc`. A major collection unmarks them all by changing which counts.
pub const MARK_BITS: u8 = 4 | 8;
const ELEMENTS_AT_ONCE: usize = 256;
/// How many cells are on their way into the cache at once.
const FETCHED_AHEAD: usize = 64;

/// Marks what it is shown.
pub struct Tracer {
    /// The mark bit in force, and `gc::STATIC`.
    live: u8,
    pub(super) major: bool,
    /// A ring of the addresses of cells that have been reached but not looked at, and how many have entered and left it.
    arriving: [usize; FETCHED_AHEAD],
    entered: usize,
    left: usize,
    /// Marked, but not traced.
    pending: Vec<Ptr<Header>>,
    /// Parts of long arrays, whose elements would swell `pending` and leave the cache before their turn.
    pending_elements: Vec<&'static [Value]>,
    /// The traced objects that hold weak references.
    pub(super) weak: Vec<Ptr<HostCell>>,
    /// Roughly how many values have been looked at.
    pub(super) work: usize,
}

impl Tracer {
    pub(super) const fn new() -> Self {
        Self {
            live: 4 | gc::STATIC,
            major: false,
            arriving: [0; FETCHED_AHEAD],
            entered: 0,
            left: 0,
            pending: Vec::new(),
            pending_elements: Vec::new(),
            weak: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn begin(&mut self, major: bool) {
        (self.major, self.work) = (major, 0);
        if major {
            self.live ^= MARK_BITS;
        }
    }

    #[inline(always)]
    pub fn visit(&mut self, value: Value) {
        self.work += 1;
        if let Some(cell) = value.as_cell() {
            self.cell(cell);
        }
    }

    /// For weak hooks: the value [is live](Self::is_live) afterwards, so that one pass follows a chain of entries.
    pub fn visit_at_once(&mut self, value: Value) {
        self.visit(value);
        while self.left < self.entered {
            self.mark_oldest();
        }
    }

    #[inline]
    pub fn visit_all(&mut self, values: &[Value]) {
        self.work += values.len();
        for value in values {
            if let Some(cell) = value.as_cell() {
                self.cell(cell);
            }
        }
    }

    /// Whether old cells are being traced too. If not, a payload may skip what it held at the last collection.
    #[inline]
    pub fn is_major(&self) -> bool {
        self.major
    }

    /// For weak hooks: whether the value has been reached so far. What is no cell always has.
    #[inline]
    pub fn is_live(&self, value: Value) -> bool {
        value.as_cell().is_none_or(|cell| self.is_marked(cell))
    }

    #[inline(always)]
    pub(crate) fn is_marked<T>(&self, cell: Ptr<T>) -> bool {
        cell.cast::<Header>().gc & self.live != 0
    }

    /// It is marked by the end of the next `drain`.
    #[inline(always)]
    pub(crate) fn cell<T>(&mut self, cell: Ptr<T>) {
        // Most cells end within three granules, often in the next line of the cache.
        prefetch(cell.address());
        prefetch(cell.address() + GRANULE * 2);
        if self.entered - self.left == FETCHED_AHEAD {
            self.mark_oldest();
        }
        self.arriving[self.entered % FETCHED_AHEAD] = cell.address();
        self.entered += 1;
    }

    #[inline(always)]
    fn mark_oldest(&mut self) {
        let cell = Ptr::<Header>::at(self.arriving[self.left % FETCHED_AHEAD]);
        self.left += 1;
        if !self.is_marked(cell) {
            cell.head().gc = self.live & MARK_BITS | gc::NEEDS_BARRIER;
            chunk::set_mark(cell.address());
            self.pending.push(cell);
        }
    }

    #[inline(always)]
    pub(crate) fn nullable<T>(&mut self, cell: *const T) {
        if let Some(cell) = Ptr::<T>::nullable(cell as usize) {
            self.cell(cell);
        }
    }

    /// Traces an old cell again.
    pub(super) fn revisit(&mut self, cell: Ptr<Header>) {
        self.pending.push(cell);
    }

    /// Traces all that has been reached. Returns whether any of it was new.
    #[inline(never)]
    pub(super) fn drain(&mut self) -> bool {
        let mut any = false;
        loop {
            while let Some(cell) = self.pending.pop() {
                any = true;
                self.trace(cell);
            }
            match self.pending_elements.pop() {
                Some(elements) => self.visit_elements(elements),
                None if self.left < self.entered => self.mark_oldest(),
                None => return any,
            }
        }
    }

    /// The same, with more roots, which must not change meanwhile.
    pub(super) fn drain_from(&mut self, roots: &'static [Value]) {
        self.pending_elements.push(roots);
        self.drain();
    }

    #[inline(always)]
    fn visit_elements(&mut self, elements: &'static [Value]) {
        let (now, later) = elements.split_at(elements.len().min(ELEMENTS_AT_ONCE));
        if !later.is_empty() {
            self.pending_elements.push(later);
        }
        self.visit_all(now);
    }

    /// The values from `offset` bytes to the end of the cell.
    fn rest(&mut self, cell: Ptr<Header>, offset: usize) {
        let count = (chunk::cell_size(cell.address()) - offset) / 8;
        self.visit_all(Ptr::<Value>::at(cell.address() + offset).slice(count));
    }

    #[inline(always)]
    fn object(&mut self, object: Ptr<cell::Object>) {
        self.nullable(object.overflow);
        if self.major {
            shape::mark(object.header.shape, self);
        }
    }

    #[inline(always)]
    fn trace(&mut self, cell: Ptr<Header>) {
        let object = cell.cast::<cell::Object>();
        if cell.kind == kind::OBJECT {
            self.object(object);
            return self.visit_all(object.trailing(usize::from(cell.flags)));
        }
        match cell.kind {
            kind::STRING => string::trace(cell.cast(), self),
            kind::SYMBOL => self.nullable(cell.cast::<cell::Symbol>().description),
            kind::SCOPE => self.rest(cell, size_of::<cell::Scope>()),
            kind::COROUTINE => self.rest(cell, std::mem::offset_of!(cell::Coroutine, owner)),
            kind::BIGINT | kind::LEAF => {}
            kind::SLOTS => named::trace_slots(cell.cast(), self),
            kind::DICTIONARY => dictionary::trace(cell.cast(), self),
            kind::ARRAY => {
                self.object(object);
                self.elements(cell.cast());
            }
            kind::FUNCTION => {
                let function = cell.cast::<cell::Function>();
                self.object(object);
                self.visit(Value::from_bits(function.scope));
                self.visit_all(function.trailing(usize::from(cell.flags)));
                if self.major && function.instance_header != 0 {
                    shape::mark((function.instance_header >> 32) as u32, self);
                }
            }
            kind::FIRST_TYPED_ARRAY..=kind::LAST_TYPED_ARRAY => {
                self.object(object);
                typed_array::trace(cell.cast(), self);
            }
            kind::SPARSE_ARRAY | kind::ERROR => self.object(object),
            kind::WRAPPER | kind::STRING_WRAPPER => {
                self.object(object);
                self.visit(*object.tail());
            }
            kind::HOST | kind::EXOTIC => {
                let host = cell.cast::<HostCell>();
                self.object(object);
                (host.class.trace)(host.address(), self);
                if host.class.weak.is_some() {
                    self.weak.push(host);
                }
            }
            _ => fatal("the collector reached a freed cell"),
        }
    }

    #[inline(always)]
    fn elements(&mut self, array: Ptr<cell::Array>) {
        // With no capacity, the pointer may be the start of the next cell.
        if array.capacity == 0 {
            return;
        }
        let elements = array.elements as usize;
        if elements != array.add(1).address()
            && let Some(storage) = chunk::place_containing(elements)
        {
            self.cell(Ptr::<Header>::at(storage));
        }
        self.visit_elements(Ptr::<Value>::at(elements).slice(array.length as usize));
    }
}
