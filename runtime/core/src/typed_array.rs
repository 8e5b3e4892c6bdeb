//! The cell of a typed array, and access to its elements.

use chad_abi::cell::{self, Element, shape as fixed};

use crate::builtin::Owner;
use crate::number::to_uint32;
use crate::object::shape;
use crate::raw::{Ptr, header};
use crate::value::object_handle;
use crate::{BigInt, Bytes, JsResult, JsString, Key, Object, Tracer, Value, kind};

object_handle! {
    /// A view of [`Bytes`]. Whoever detaches or resizes a buffer calls [`TypedArray::rebind`] on its views.
    TypedArray
}

/// In `Header::flags`.
const OUT_OF_BOUNDS: u16 = 1;

#[repr(C)]
pub(crate) struct TypedArrayCell {
    shared: cell::TypedArray,
    bytes: Bytes,
    buffer: Value,
    byte_offset: usize,
    extra: Value,
}

pub(crate) fn trace(array: Ptr<TypedArrayCell>, tracer: &mut Tracer) {
    tracer.cell(array.bytes.0);
    tracer.visit(array.buffer);
    tracer.visit(array.extra);
}

/// Whether a typed array takes the key for an element, present or not: CanonicalNumericIndexString.
pub(crate) fn is_numeric_key(key: Key) -> bool {
    let Some(name) = key.as_string() else { return !key.is_symbol() };
    name.unit_at(0).is_some_and(|first| matches!(first as u8, b'0'..=b'9' | b'-' | b'I' | b'N'))
        && (name.is("-0") || JsString::from_number(name.to_number()) == name)
}

impl TypedArray {
    /// The most elements.
    pub const MAX_LENGTH: usize = u32::MAX as usize;

    /// A view of `length` elements, which must be aligned and lie within the bytes. `builtin` is the prototype of
    /// this element type, and `prototype` that of a subclass.
    ///
    /// The BigInt operations must be installed before an array of BigInts is made.
    #[inline]
    pub fn new(
        element: Element,
        builtin: &'static Owner,
        prototype: Option<Object>,
        bytes: Bytes,
        byte_offset: usize,
        length: usize,
    ) -> Self {
        let (kind, fixed_id) = (kind::FIRST_TYPED_ARRAY + element as u8, fixed::FIRST_TYPED_ARRAY + element as u32);
        shape::define_fixed(fixed_id, builtin.get(), kind, 0);
        let id = if prototype.is_some() { shape::root(prototype, kind, 0, 0) } else { fixed_id };
        Self::allocate(kind, id, bytes, byte_offset, length)
    }

    /// As [`TypedArray::new`], with this array's element type and the built-in prototype of that type.
    pub fn sibling(self, bytes: Bytes, byte_offset: usize, length: usize) -> Self {
        Self::allocate(self.kind(), fixed::FIRST_TYPED_ARRAY + self.element_type() as u32, bytes, byte_offset, length)
    }

    #[inline]
    fn allocate(kind: u8, id: u32, bytes: Bytes, byte_offset: usize, length: usize) -> Self {
        let array = Self(Object::allocate(size_of::<TypedArrayCell>(), header(kind, 0, id)));
        let cell = array.cell().edit();
        (cell.buffer, cell.extra) = (Value::UNDEFINED, Value::UNDEFINED);
        array.rebind(bytes, byte_offset, length);
        array
    }

    #[inline(always)]
    fn cell(self) -> Ptr<TypedArrayCell> {
        self.0.0.cast()
    }

    /// Points the view at other bytes or another range. With a length of zero, the offset may be anything.
    #[inline]
    pub fn rebind(self, bytes: Bytes, byte_offset: usize, length: usize) {
        let size = self.element_type().size();
        let start = if length == 0 { 0 } else { byte_offset };
        assert!(length <= Self::MAX_LENGTH && start & (size - 1) == 0);
        let cell = self.cell().edit();
        cell.shared.data = bytes.cells()[start..][..length * size].as_ptr() as *mut u8;
        (cell.shared.length, cell.bytes, cell.byte_offset) = (length, bytes, byte_offset);
        self.cell().barrier();
    }

    /// IsTypedArrayOutOfBounds, which a view of a detached buffer also is.
    #[inline]
    pub fn is_out_of_bounds(self) -> bool {
        self.cell().head().flags == OUT_OF_BOUNDS
    }

    pub fn set_out_of_bounds(self, is_out: bool) {
        self.cell().head().flags = if is_out { OUT_OF_BOUNDS } else { 0 };
    }

    #[inline(always)]
    pub fn element_type(self) -> Element {
        Element::ALL[usize::from(self.kind() - kind::FIRST_TYPED_ARRAY)]
    }

    #[inline]
    pub fn holds_bigints(self) -> bool {
        matches!(self.element_type(), Element::BigInt64 | Element::BigUint64)
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.cell().shared.length
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    pub fn byte_length(self) -> usize {
        self.len() * self.element_type().size()
    }

    pub fn byte_offset(self) -> usize {
        self.cell().byte_offset
    }

    /// All the bytes of the buffer.
    pub fn bytes(self) -> Bytes {
        self.cell().bytes
    }

    /// The `ArrayBuffer`, or `undefined` until one is set.
    pub fn buffer(self) -> Value {
        self.cell().buffer
    }

    pub fn set_buffer(self, buffer: Value) {
        self.cell().edit().buffer = buffer;
        self.cell().barrier();
    }

    /// A slot for the built-ins' own use, such as the length that a view of a resizable buffer was given.
    pub fn extra(self) -> Value {
        self.cell().extra
    }

    pub fn set_extra(self, extra: Value) {
        self.cell().edit().extra = extra;
        self.cell().barrier();
    }

    /// The bytes in view. `look` must not write them or run the program's code.
    #[inline]
    pub fn with_bytes<R>(self, look: impl FnOnce(&[u8]) -> R) -> R {
        look(self.place::<u8>(0).slice(self.byte_length()))
    }

    /// The bytes in view. `change` must not reach them in another way or run the program's code.
    #[inline]
    pub fn with_bytes_mut<R>(self, change: impl FnOnce(&mut [u8]) -> R) -> R {
        change(self.place::<u8>(0).slice_mut(self.byte_length()))
    }

    #[inline(always)]
    fn place<T>(self, index: usize) -> Ptr<T> {
        Ptr::of(self.cell().shared.data).cast::<T>().add(index)
    }

    /// `None` past the end.
    pub fn element(self, index: usize) -> Option<Value> {
        (index < self.len()).then(|| match self.element_type() {
            Element::Int8 => Self::decode(Element::Int8, (*self.place::<u8>(index)).into()),
            Element::Uint8 | Element::Uint8Clamped => Self::decode(Element::Uint8, (*self.place::<u8>(index)).into()),
            Element::Int16 => Self::decode(Element::Int16, (*self.place::<u16>(index)).into()),
            Element::Uint16 => Self::decode(Element::Uint16, (*self.place::<u16>(index)).into()),
            Element::Float16 => Self::decode(Element::Float16, (*self.place::<u16>(index)).into()),
            Element::Int32 => Self::decode(Element::Int32, (*self.place::<u32>(index)).into()),
            Element::Uint32 => Self::decode(Element::Uint32, (*self.place::<u32>(index)).into()),
            Element::Float32 => Self::decode(Element::Float32, (*self.place::<u32>(index)).into()),
            Element::Float64 => Self::decode(Element::Float64, *self.place::<u64>(index)),
            Element::BigInt64 => Self::decode(Element::BigInt64, *self.place::<u64>(index)),
            Element::BigUint64 => Self::decode(Element::BigUint64, *self.place::<u64>(index)),
        })
    }

    /// TypedArraySetElement: converts the value, and then stores it unless the index is past the end.
    pub fn set_element(self, index: usize, value: Value) -> JsResult<()> {
        let element = self.element_type();
        let bits = Self::encode(element, value)?;
        match element.size() {
            _ if index >= self.len() => {}
            1 => self.place::<u8>(index).write(bits as u8),
            2 => self.place::<u16>(index).write(bits as u16),
            4 => self.place::<u32>(index).write(bits as u32),
            _ => self.place::<u64>(index).write(bits),
        }
        Ok(())
    }

    /// The value of an element whose bits are the low ones of these.
    #[inline(always)]
    pub fn decode(element: Element, bits: u64) -> Value {
        match element {
            Element::Int8 => i32::from(bits as i8).into(),
            Element::Uint8 | Element::Uint8Clamped => (bits as u8).into(),
            Element::Int16 => i32::from(bits as i16).into(),
            Element::Uint16 => (bits as u16).into(),
            Element::Int32 => (bits as i32).into(),
            Element::Uint32 => (bits as u32).into(),
            Element::Float16 => from_half(bits as u16).into(),
            Element::Float32 => f64::from(f32::from_bits(bits as u32)).into(),
            Element::Float64 => f64::from_bits(bits).into(),
            Element::BigInt64 => BigInt::from_i64(bits as i64).into(),
            Element::BigUint64 => BigInt::from_u64(bits).into(),
        }
    }

    /// Converts a value for an element, whose bits are the low ones of the result.
    #[inline(always)]
    pub fn encode(element: Element, value: Value) -> JsResult<u64> {
        Ok(match element {
            Element::Int8 | Element::Uint8 | Element::Int16 | Element::Uint16 | Element::Int32 | Element::Uint32 => {
                to_uint32(value.to_number()?).into()
            }
            Element::Uint8Clamped => (value.to_number()?.round_ties_even() as u8).into(),
            Element::Float16 => to_half(value.to_number()?).into(),
            Element::Float32 => (value.to_number()? as f32).to_bits().into(),
            Element::Float64 => value.to_number()?.to_bits(),
            Element::BigInt64 | Element::BigUint64 => value.to_bigint()?.wrap_to_u64(),
        })
    }
}

fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

fn from_half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction * power_of_two(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (fraction + 1024.0) * power_of_two(exponent - 25),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}

fn to_half(number: f64) -> u16 {
    let (sign, magnitude) = ((number.to_bits() >> 48) as u16 & 0x8000, number.abs());
    if number.is_nan() {
        return 0x7E00;
    }
    if magnitude >= 65520.0 {
        return sign | 0x7C00;
    }
    // A fraction that rounds up to 2048 carries into the exponent, as it should.
    let exponent = ((magnitude.to_bits() >> 52) as i32 - 1023).max(-14);
    let fraction = (magnitude * power_of_two(10 - exponent)).round_ties_even() as u16;
    sign | ((((exponent + 14) as u16) << 10) + fraction)
}
