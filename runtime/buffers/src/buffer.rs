//! The state of an `ArrayBuffer` or a `SharedArrayBuffer`.

use chad_core::{
    Bytes, Class, Host, JsResult, Throw, Tracer, TypedArray, Weak, payload, range_error, trace_fields, type_error,
};

use crate::typed::requested_length;
use crate::views::Views;

pub struct Buffer {
    /// A resizable buffer may have more than it uses.
    bytes: Bytes,
    length: usize,
    /// `None` unless it is resizable.
    max_length: Option<usize>,
    is_detached: bool,
    is_shared: bool,
    views: Views,
}

trace_fields!(Buffer: bytes, views);
payload!(Buffer = Class::weak("ArrayBuffer"));

impl Weak for Buffer {
    fn sweep(&mut self, tracer: &Tracer) {
        self.views.sweep(tracer);
    }
}

/// Zeroed bytes, or a `RangeError`. No buffer is longer than a `Uint8Array` can be.
#[inline]
pub fn allocate(length: u64) -> JsResult<Bytes> {
    let bytes = if length <= TypedArray::MAX_LENGTH as u64 { Bytes::zeroed(length as usize) } else { None };
    bytes.ok_or_else(allocation_failed)
}

#[cold]
pub fn allocation_failed() -> Throw {
    range_error!("Array buffer allocation failed")
}

/// V8 says the same of a view that is out of bounds.
#[cold]
pub fn detached_error(method: &str) -> Throw {
    type_error!("Cannot perform ", method, " on a detached ArrayBuffer")
}

impl Buffer {
    pub(crate) fn new(bytes: Bytes, max_length: Option<usize>, is_shared: bool) -> Self {
        Self { bytes, length: bytes.len(), max_length, is_detached: false, is_shared, views: Views::default() }
    }

    /// Only the first [`Buffer::len`] are the buffer's.
    #[inline]
    pub fn bytes(&self) -> Bytes {
        self.bytes
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.length
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    #[inline]
    pub fn max_length(&self) -> Option<usize> {
        self.max_length
    }

    #[inline]
    pub fn is_detached(&self) -> bool {
        self.is_detached
    }

    pub fn is_shared(&self) -> bool {
        self.is_shared
    }

    /// The bytes in a view from this offset, of this size or else to the end. `None` if it is out of bounds.
    #[inline]
    pub(crate) fn span(&self, offset: usize, size: Option<usize>) -> Option<usize> {
        let available = self.length.checked_sub(offset).filter(|_| !self.is_detached)?;
        size.map_or(Some(available), |size| (size <= available).then_some(size))
    }

    pub(crate) fn add_view(&mut self, view: TypedArray) {
        self.views.push(view);
    }

    pub(crate) fn resize(&mut self, length: usize) -> JsResult<()> {
        if length > self.bytes.len() || length < self.bytes.len() / 4 {
            let spare = if length > self.length { self.max_length.unwrap_or(0).min(self.length * 2) } else { 0 };
            let bytes = allocate(length.max(spare.min(TypedArray::MAX_LENGTH)) as u64)?;
            bytes.copy_from(0, self.bytes, 0, length.min(self.length));
            self.bytes = bytes;
        } else if length > self.length {
            self.bytes.with_mut(|bytes| bytes[self.length..length].fill(0));
        }
        self.length = length;
        self.update_views();
        Ok(())
    }

    fn update_views(&self) {
        for view in self.views.iter() {
            let size = view.element_type().size();
            let span = self.span(view.byte_offset(), requested_length(view).map(|length| length * size));
            view.rebind(self.bytes, view.byte_offset(), span.unwrap_or(0) / size);
            view.set_out_of_bounds(span.is_none());
        }
    }
}

/// DetachArrayBuffer. The buffer must not be shared.
pub fn detach(buffer: Host<Buffer>) {
    let nothing = Bytes::from_slice(&[]);
    let mut buffer = buffer.borrow_mut();
    (buffer.bytes, buffer.length, buffer.is_detached) = (nothing, 0, true);
    buffer.update_views();
    buffer.views = Views::default();
}
