//! The boxed value.
#![allow(unsafe_code)]

use std::marker::PhantomData;

use chad_abi::cell::Header;
use chad_abi::value::{self as bits, PAYLOAD_MASK, RawValue};

use crate::raw::Ptr;
use crate::{Array, BigInt, Function, JsResult, JsString, Object, Symbol, Throw, TypedArray};

/// Any JavaScript value. `==` compares the bits: see [`Value::strict_equals`] and [`Value::same_value`].
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value(RawValue, PhantomData<*const ()>);

/// A [`Value`] to match on.
#[derive(Clone, Copy)]
pub enum Unpacked {
    Undefined,
    Null,
    Boolean(bool),
    Number(f64),
    String(JsString),
    Symbol(Symbol),
    BigInt(BigInt),
    Object(Object),
}

impl Value {
    pub const UNDEFINED: Self = Self::from_bits(bits::UNDEFINED);
    pub const NULL: Self = Self::from_bits(bits::NULL);
    pub const FALSE: Self = Self::from_bits(bits::FALSE);
    pub const TRUE: Self = Self::from_bits(bits::TRUE);
    pub const NAN: Self = Self::from_bits(bits::CANONICAL_NAN);
    /// A missing element. It must never reach the program.
    pub const HOLE: Self = Self::from_bits(bits::HOLE);
    pub(crate) const EXCEPTION: Self = Self::from_bits(bits::EXCEPTION);

    #[inline(always)]
    pub(crate) const fn from_bits(bits: RawValue) -> Self {
        Self(bits, PhantomData)
    }

    /// # Safety
    /// The bits must be those of a live value.
    #[inline(always)]
    pub const unsafe fn from_raw(bits: RawValue) -> Self {
        Self::from_bits(bits)
    }

    #[inline(always)]
    pub const fn to_bits(self) -> RawValue {
        self.0
    }

    #[inline(always)]
    pub(crate) fn from_returned(bits: RawValue) -> JsResult {
        if bits == bits::EXCEPTION { Err(Throw::pending()) } else { Ok(Self::from_bits(bits)) }
    }

    /// A result as generated code expects it.
    #[inline(always)]
    pub fn returned<T: Into<Self>>(result: JsResult<T>) -> Self {
        result.map_or(Self::EXCEPTION, Into::into)
    }

    /// Any NaN is made canonical.
    #[inline(always)]
    pub const fn number(number: f64) -> Self {
        if number.is_nan() { Self::NAN } else { Self::from_bits(number.to_bits()) }
    }

    #[inline(always)]
    pub const fn boolean(truth: bool) -> Self {
        Self::from_bits(bits::FALSE | truth as u64)
    }

    #[inline(always)]
    pub(crate) fn tagged<T>(tag: u64, cell: Ptr<T>) -> Self {
        Self::from_bits(tag | cell.address() as u64)
    }

    #[inline(always)]
    pub(crate) fn internal<T>(cell: Ptr<T>) -> Self {
        Self::tagged(bits::TAG_INTERNAL, cell)
    }

    #[inline(always)]
    pub(crate) fn pointer<T>(self) -> Ptr<T> {
        Ptr::at((self.0 & PAYLOAD_MASK) as usize)
    }

    #[inline(always)]
    fn has_tag(self, tag: u64) -> bool {
        self.0 >> bits::TAG_SHIFT == tag >> bits::TAG_SHIFT
    }

    #[inline(always)]
    pub(crate) fn as_cell(self) -> Option<Ptr<Header>> {
        self.is_cell().then(|| self.pointer())
    }

    #[inline(always)]
    pub fn is_cell(self) -> bool {
        self.0 >= bits::TAG_INTERNAL
    }

    #[inline(always)]
    pub(crate) fn is_internal(self) -> bool {
        self.has_tag(bits::TAG_INTERNAL)
    }

    #[inline(always)]
    pub fn is_undefined(self) -> bool {
        self == Self::UNDEFINED
    }

    #[inline(always)]
    pub fn is_null(self) -> bool {
        self == Self::NULL
    }

    #[inline(always)]
    pub fn is_nullish(self) -> bool {
        self.0 & !1 == bits::UNDEFINED
    }

    #[inline(always)]
    pub fn is_hole(self) -> bool {
        self == Self::HOLE
    }

    #[inline(always)]
    pub fn is_boolean(self) -> bool {
        self.0 & !1 == bits::FALSE
    }

    #[inline(always)]
    pub fn is_number(self) -> bool {
        self.0 < bits::TAG_SPECIAL
    }

    #[inline(always)]
    pub fn is_string(self) -> bool {
        self.has_tag(bits::TAG_STRING)
    }

    #[inline(always)]
    pub fn is_symbol(self) -> bool {
        self.has_tag(bits::TAG_SYMBOL)
    }

    #[inline(always)]
    pub fn is_bigint(self) -> bool {
        self.has_tag(bits::TAG_BIGINT)
    }

    #[inline(always)]
    pub fn is_object(self) -> bool {
        self.0 >= bits::TAG_OBJECT
    }

    #[inline]
    pub fn is_callable(self) -> bool {
        self.as_object().is_some_and(Object::is_callable)
    }

    #[inline]
    pub fn is_constructor(self) -> bool {
        self.as_object().is_some_and(Object::is_constructor)
    }

    /// `None` for `undefined`.
    #[inline(always)]
    pub fn defined(self) -> Option<Self> {
        (!self.is_undefined()).then_some(self)
    }

    #[inline(always)]
    pub(crate) fn present(self) -> Option<Self> {
        (!self.is_hole()).then_some(self)
    }

    #[inline(always)]
    pub fn as_boolean(self) -> Option<bool> {
        self.is_boolean().then_some(self == Self::TRUE)
    }

    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        self.is_number().then_some(f64::from_bits(self.0))
    }

    /// A number that is a whole `u32`. Minus zero counts as zero.
    #[inline(always)]
    pub fn as_u32(self) -> Option<u32> {
        // Every other value is a NaN, which equals nothing. Adding 2^52 leaves the integer in the low bits.
        let number = f64::from_bits(self.0);
        let integer = (number + 4_503_599_627_370_496.0).to_bits() as u32;
        (f64::from(integer) == number).then_some(integer)
    }

    #[inline(always)]
    pub fn as_string(self) -> Option<JsString> {
        self.is_string().then(|| JsString(self.pointer()))
    }

    #[inline(always)]
    pub fn as_symbol(self) -> Option<Symbol> {
        self.is_symbol().then(|| Symbol(self.pointer()))
    }

    #[inline(always)]
    pub fn as_bigint(self) -> Option<BigInt> {
        self.is_bigint().then(|| BigInt(self.pointer()))
    }

    #[inline(always)]
    pub fn as_object(self) -> Option<Object> {
        self.is_object().then(|| Object(self.pointer()))
    }

    #[inline(always)]
    pub fn as_array(self) -> Option<Array> {
        self.as_object()?.as_array()
    }

    /// Any callable but a proxy.
    #[inline(always)]
    pub fn as_function(self) -> Option<Function> {
        self.as_object()?.as_function()
    }

    #[inline(always)]
    pub fn as_typed_array(self) -> Option<TypedArray> {
        self.as_object()?.as_typed_array()
    }

    #[inline(always)]
    pub fn unpack(self) -> Unpacked {
        match self.0 & !PAYLOAD_MASK {
            _ if self.is_number() => Unpacked::Number(f64::from_bits(self.0)),
            bits::TAG_OBJECT => Unpacked::Object(Object(self.pointer())),
            bits::TAG_STRING => Unpacked::String(JsString(self.pointer())),
            bits::TAG_BIGINT => Unpacked::BigInt(BigInt(self.pointer())),
            bits::TAG_SYMBOL => Unpacked::Symbol(Symbol(self.pointer())),
            _ if self.is_null() => Unpacked::Null,
            _ if self.is_boolean() => Unpacked::Boolean(self == Self::TRUE),
            _ => Unpacked::Undefined,
        }
    }

    /// Asks the processor to fetch the start of the cell, if the value has one.
    #[inline(always)]
    pub fn prefetch(self) {
        if let Some(cell) = self.as_cell() {
            crate::raw::prefetch(cell.address());
        }
    }

    /// A hash of the bits. Cells never move, so for an object or a symbol it is a hash of its identity.
    #[inline(always)]
    pub fn identity_hash(self) -> u32 {
        let product = u128::from(self.0 ^ self.0 >> 32) * 0x9E37_79B9_7F4A_7C15;
        (product >> 64) as u32 ^ (product >> 32) as u32
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::UNDEFINED
    }
}

macro_rules! conversions {
    ($($source:ty: |$it:pat_param| $value:expr;)*) => {$(
        impl From<$source> for Value {
            #[inline(always)]
            fn from($it: $source) -> Self {
                $value
            }
        }
    )*};
}

conversions! {
    (): |()| Self::UNDEFINED;
    bool: |truth| Self::boolean(truth);
    f64: |number| Self::number(number);
    u8: |number| Self::from(u32::from(number));
    u16: |number| Self::from(u32::from(number));
    i32: |number| Self::from_bits(f64::from(number).to_bits());
    u32: |number| Self::from_bits(f64::from(number).to_bits());
    i64: |number| Self::from_bits((number as f64).to_bits());
    u64: |number| Self::from_bits((number as f64).to_bits());
    usize: |number| Self::from_bits((number as f64).to_bits());
    &str: |text| JsString::new(text).into();
    JsString: |string| Self::tagged(bits::TAG_STRING, string.0);
    Symbol: |symbol| Self::tagged(bits::TAG_SYMBOL, symbol.0);
    BigInt: |bigint| Self::tagged(bits::TAG_BIGINT, bigint.0);
    Object: |object| Self::tagged(bits::TAG_OBJECT, object.0);
}

/// Declares a handle for one kind of object, which dereferences to [`Object`].
macro_rules! object_handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[repr(transparent)]
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub struct $name(pub(crate) $crate::Object);

        impl std::ops::Deref for $name {
            type Target = $crate::Object;

            #[inline(always)]
            fn deref(&self) -> &$crate::Object {
                &self.0
            }
        }

        impl From<$name> for $crate::Object {
            #[inline(always)]
            fn from(handle: $name) -> Self {
                handle.0
            }
        }

        impl From<$name> for $crate::Value {
            #[inline(always)]
            fn from(handle: $name) -> Self {
                handle.0.into()
            }
        }
    };
}
pub(crate) use object_handle;
