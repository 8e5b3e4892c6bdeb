//! Type conversion: <https://tc39.es/ecma262/#sec-type-conversion>.

use crate::number::{self, MAX_SAFE_INTEGER};
use crate::{
    BigInt, JsResult, JsString, Key, Object, Throw, Unpacked, Value, bigint, get, string, symbols, type_error,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hint {
    Default,
    Number,
    String,
}

#[cold]
fn no_primitive() -> Throw {
    type_error!("Cannot convert object to primitive value")
}

impl Object {
    fn to_primitive(self, hint: Hint) -> JsResult {
        let Some(method) = get!(self, symbols::toPrimitive)?.as_method()? else {
            return self.ordinary_to_primitive(hint);
        };
        let hint = match hint {
            Hint::Default => string!("default"),
            Hint::Number => string!("number"),
            Hint::String => string!("string"),
        };
        Some(method.call(self.into(), &[hint.into()])?).filter(|result| !result.is_object()).ok_or_else(no_primitive)
    }

    pub fn ordinary_to_primitive(self, hint: Hint) -> JsResult {
        for wants_string in [hint == Hint::String, hint != Hint::String] {
            let method = if wants_string { get!(self, "toString")? } else { get!(self, "valueOf")? };
            if method.is_callable() {
                let result = method.call(self.into(), &[])?;
                if !result.is_object() {
                    return Ok(result);
                }
            }
        }
        Err(no_primitive())
    }
}

impl Value {
    #[inline]
    pub fn to_primitive(self, hint: Hint) -> JsResult {
        self.as_object().map_or(Ok(self), |object| object.to_primitive(hint))
    }

    #[inline]
    pub fn to_boolean(self) -> bool {
        match self.unpack() {
            Unpacked::Undefined | Unpacked::Null => false,
            Unpacked::Boolean(truth) => truth,
            Unpacked::Number(number) => number.abs() > 0.0,
            Unpacked::String(string) => !string.is_empty(),
            Unpacked::BigInt(bigint) => !bigint.is_zero(),
            Unpacked::Symbol(_) | Unpacked::Object(_) => true,
        }
    }

    #[inline(always)]
    pub fn to_number(self) -> JsResult<f64> {
        self.as_number().map_or_else(|| self.to_number_slow(), Ok)
    }

    #[inline(never)]
    fn to_number_slow(self) -> JsResult<f64> {
        match self.unpack() {
            Unpacked::Undefined => Ok(f64::NAN),
            Unpacked::Null => Ok(0.0),
            Unpacked::Boolean(truth) => Ok(f64::from(u8::from(truth))),
            Unpacked::Number(number) => Ok(number),
            Unpacked::String(string) => Ok(string.to_number()),
            Unpacked::Symbol(_) => Err(type_error!("Cannot convert a Symbol value to a number")),
            Unpacked::BigInt(_) => Err(type_error!("Cannot convert a BigInt value to a number")),
            Unpacked::Object(object) => object.to_primitive(Hint::Number)?.to_number(),
        }
    }

    /// A number or a BigInt.
    #[inline]
    pub fn to_numeric(self) -> JsResult {
        let primitive = self.to_primitive(Hint::Number)?;
        if primitive.is_bigint() { Ok(primitive) } else { primitive.to_number().map(Self::number) }
    }

    /// ToIntegerOrInfinity.
    #[inline]
    pub fn to_integer(self) -> JsResult<f64> {
        self.to_number().map(number::to_integer)
    }

    #[inline]
    pub fn to_uint32(self) -> JsResult<u32> {
        self.to_number().map(number::to_uint32)
    }

    #[inline]
    pub fn to_int32(self) -> JsResult<i32> {
        self.to_uint32().map(u32::cast_signed)
    }

    #[inline]
    pub fn to_length(self) -> JsResult<u64> {
        Ok((self.to_number()? as u64).min(MAX_SAFE_INTEGER as u64))
    }

    /// ToIndex. `None` where the caller must throw its own `RangeError`.
    pub fn to_index(self) -> JsResult<Option<u64>> {
        let integer = self.to_integer()?;
        Ok((0.0..=MAX_SAFE_INTEGER).contains(&integer).then_some(integer as u64))
    }

    /// A position as `slice` takes it: negative from the end, and clamped. `undefined` gives the default.
    #[inline]
    pub fn to_relative_index(self, length: u64, default: u64) -> JsResult<u64> {
        if self.is_undefined() {
            return Ok(default);
        }
        let position = self.to_number()? as i64;
        Ok(if position < 0 { length.saturating_add_signed(position) } else { length.min(position as u64) })
    }

    #[inline(always)]
    pub fn to_js_string(self) -> JsResult<JsString> {
        self.as_string().map_or_else(|| self.to_string_slow(), Ok)
    }

    #[inline(never)]
    fn to_string_slow(self) -> JsResult<JsString> {
        match self.unpack() {
            Unpacked::Undefined => Ok(string!("undefined")),
            Unpacked::Null => Ok(string!("null")),
            Unpacked::Boolean(truth) => Ok(if truth { string!("true") } else { string!("false") }),
            Unpacked::Number(number) => Ok(JsString::from_number(number)),
            Unpacked::String(string) => Ok(string),
            Unpacked::Symbol(_) => Err(type_error!("Cannot convert a Symbol value to a string")),
            Unpacked::BigInt(bigint) => (bigint::operations().to_string)(bigint),
            Unpacked::Object(object) => object.to_primitive(Hint::String)?.to_js_string(),
        }
    }

    /// ToPropertyKey.
    #[inline]
    pub fn to_key(self) -> JsResult<Key> {
        self.as_string().and_then(Key::of_plain_atom).map_or_else(|| self.convert_to_key(), Ok)
    }

    #[inline(never)]
    fn convert_to_key(self) -> JsResult<Key> {
        match self.unpack() {
            Unpacked::String(string) => Ok(string.into()),
            Unpacked::Number(number) => Ok(Key::from_number(number)),
            Unpacked::Symbol(symbol) => Ok(symbol.into()),
            Unpacked::Object(object) => object.to_primitive(Hint::String)?.to_key(),
            Unpacked::Undefined | Unpacked::Null | Unpacked::Boolean(_) | Unpacked::BigInt(_) => {
                self.to_js_string().map(Key::from)
            }
        }
    }

    #[inline]
    pub fn to_object(self) -> JsResult<Object> {
        self.as_object().map_or_else(|| self.to_wrapper(), Ok)
    }

    #[inline(never)]
    fn to_wrapper(self) -> JsResult<Object> {
        let prototype = self.primitive_prototype();
        Ok(Object::wrap(
            self,
            prototype.ok_or_else(|| type_error!("Cannot convert undefined or null to object"))?.get(),
        ))
    }

    /// ToBigInt. The BigInt operations must have been installed.
    pub fn to_bigint(self) -> JsResult<BigInt> {
        let primitive = self.to_primitive(Hint::Number)?;
        match primitive.unpack() {
            Unpacked::BigInt(bigint) => Ok(bigint),
            Unpacked::Boolean(truth) => Ok(BigInt::from_u64(truth.into())),
            Unpacked::String(text) => (bigint::operations().parse)(text)
                .ok_or_else(|| crate::syntax_error!("Cannot convert ", text, " to a BigInt")),
            _ => Err(type_error!("Cannot convert ", primitive, " to a BigInt")),
        }
    }

    /// `typeof`, as an atom.
    pub fn type_of(self) -> JsString {
        match self.unpack() {
            Unpacked::Undefined => string!("undefined"),
            Unpacked::Boolean(_) => string!("boolean"),
            Unpacked::Number(_) => string!("number"),
            Unpacked::String(_) => string!("string"),
            Unpacked::Symbol(_) => string!("symbol"),
            Unpacked::BigInt(_) => string!("bigint"),
            Unpacked::Object(object) if object.is_callable() => string!("function"),
            Unpacked::Null | Unpacked::Object(_) => string!("object"),
        }
    }
}
