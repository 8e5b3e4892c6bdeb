//! Throwing, catching and error objects.

use chad_abi::cell;

use crate::builtin::Owner;
use crate::object::shape;
use crate::raw::header;
use crate::state::STATE;
use crate::{Attributes, JsString, Key, Object, StringBuilder, Unpacked, Value, key, kind, owners, string, symbols};

/// Proof that an exception is pending. The value itself is in the runtime's state.
#[derive(Clone, Copy)]
#[must_use]
pub struct Throw(());

pub type JsResult<T = Value> = Result<T, Throw>;

impl Throw {
    #[inline(always)]
    pub(crate) fn pending() -> Self {
        Self(())
    }

    /// Gives the error that has just been made a `code`, as Node's own errors have.
    #[cold]
    pub fn with_code(self, code: &str) -> Self {
        let error = self.catch();
        if let Some(error) = error.as_object() {
            error.init(key!("code"), code);
        }
        throw(error)
    }

    /// Takes the thrown value.
    pub fn catch(self) -> Value {
        Value::from_bits(std::mem::replace(&mut STATE.get().exception, Value::UNDEFINED.to_bits()))
    }
}

pub fn throw(value: impl Into<Value>) -> Throw {
    STATE.get().exception = value.into().to_bits();
    Throw(())
}

/// A part of a message. A value is shown as V8 shows it, with none of the program's code run.
#[derive(Clone, Copy)]
pub enum Piece<'a> {
    Text(&'a str),
    Value(Value),
}

impl<'a> From<&'a str> for Piece<'a> {
    #[inline(always)]
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl From<Key> for Piece<'_> {
    #[inline]
    fn from(key: Key) -> Self {
        Self::Value(key.as_index().map_or(key.0, Value::from))
    }
}

macro_rules! pieces {
    ($($type:ty),*) => {$(
        impl From<$type> for Piece<'_> {
            #[inline(always)]
            fn from(value: $type) -> Self {
                Self::Value(value.into())
            }
        }
    )*};
}
pieces!(Value, Object, JsString, crate::Symbol, crate::BigInt, crate::Array, crate::Function, crate::TypedArray);
pieces!(f64, i32, u32, i64, u64, usize);

/// Joins pieces. Whatever would pass the longest string is left out.
pub fn message(pieces: &[Piece<'_>]) -> JsString {
    let mut joined = JsString::empty();
    for piece in pieces {
        let part = match *piece {
            Piece::Text(text) => JsString::new(text),
            Piece::Value(value) => value.describe(),
        };
        if joined.len() + part.len() <= JsString::MAX_LENGTH {
            joined = joined.concat(part).unwrap_or(joined);
        }
    }
    joined
}

/// A new error with that prototype, thrown.
#[cold]
#[inline(never)]
pub fn throw_error(prototype: &'static Owner, pieces: &[Piece<'_>]) -> Throw {
    throw(new_error(prototype.get(), Some(message(pieces))))
}

/// Throws an error of the class with this prototype, with a message of [`Piece`]s. It evaluates to a [`Throw`].
#[macro_export]
macro_rules! error {
    ($prototype:expr, $($piece:expr),+ $(,)?) => {
        $crate::throw_error(&$prototype, &[$($crate::Piece::from($piece)),+])
    };
}

/// `return Err(type_error!(value, " is not a function"))`.
#[macro_export]
macro_rules! type_error {
    ($($piece:tt)+) => { $crate::error!($crate::owners::TYPE_ERROR_PROTOTYPE, $($piece)+) };
}

#[macro_export]
macro_rules! range_error {
    ($($piece:tt)+) => { $crate::error!($crate::owners::RANGE_ERROR_PROTOTYPE, $($piece)+) };
}

#[macro_export]
macro_rules! reference_error {
    ($($piece:tt)+) => { $crate::error!($crate::owners::REFERENCE_ERROR_PROTOTYPE, $($piece)+) };
}

#[macro_export]
macro_rules! syntax_error {
    ($($piece:tt)+) => { $crate::error!($crate::owners::SYNTAX_ERROR_PROTOTYPE, $($piece)+) };
}

/// An error object with its `stack`, and its `message` if it has one.
pub fn new_error(prototype: Object, message: Option<JsString>) -> Object {
    new_error_above(prototype, message, Value::UNDEFINED)
}

/// As [`new_error`], with a stack that starts at the caller of `constructor`.
pub fn new_error_above(prototype: Object, message: Option<JsString>, constructor: Value) -> Object {
    let header = header(kind::ERROR, 0, shape::root(Some(prototype), kind::ERROR, 0, 0));
    let error = Object::allocate(size_of::<cell::Object>(), header);
    crate::attach_stack(error, constructor);
    if let Some(message) = message {
        error.init_with(key::MESSAGE.key(), message, Attributes::HIDDEN);
    }
    error
}

/// "Name: message", from data properties alone.
fn error_heading(error: Object) -> JsString {
    let part = |key| error.get_data(key).and_then(Value::defined).filter(|part| !part.is_object()).map(Value::describe);
    let name = part(key::NAME.key()).unwrap_or_else(|| string!("Error"));
    match part(key::MESSAGE.key()).filter(|text| !text.is_empty()) {
        Some(text) if name.is_empty() => text,
        Some(text) => message(&[name.into(), ": ".into(), text.into()]),
        None => name,
    }
}

impl Value {
    /// The value as V8's messages show it, with none of the program's code run.
    #[cold]
    pub fn describe(self) -> JsString {
        match self.unpack() {
            Unpacked::Object(object) => describe_object(object),
            Unpacked::Symbol(symbol) if symbol.is_private() => symbol.description().unwrap_or_else(JsString::empty),
            Unpacked::Symbol(symbol) => symbol.descriptive_string().unwrap_or_else(|_| JsString::empty()),
            _ => self.to_js_string().unwrap_or_else(|_| JsString::empty()),
        }
    }

    /// The value as V8 names one that has no source text: `undefined`, `number 5`, `string "a"`, `object`.
    #[cold]
    pub fn typed_description(self) -> JsString {
        match self.unpack() {
            Unpacked::String(text) => message(&["string \"".into(), text.into(), "\"".into()]),
            Unpacked::Null | Unpacked::Boolean(_) | Unpacked::Number(_) => {
                message(&[self.type_of().into(), " ".into(), self.into()])
            }
            Unpacked::Undefined | Unpacked::Symbol(_) | Unpacked::BigInt(_) | Unpacked::Object(_) => self.type_of(),
        }
    }
}

fn describe_object(object: Object) -> JsString {
    if let Some(function) = object.as_function() {
        return abridge(function.source_text().unwrap_or_else(|_| JsString::empty()));
    }
    if object.is_error() {
        return error_heading(object);
    }
    let to_string = key!("toString");
    if object.hooks().is_some_and(|hooks| hooks.is_proxy) {
        return string!("#<Object>");
    }
    if object.as_array().is_none()
        && object.get_data(to_string) == owners::OBJECT_PROTOTYPE.get().get_own_data(to_string)
        && let Some(constructor) = object.get_data(key::CONSTRUCTOR.key()).and_then(Value::as_function)
        && let Some(name) =
            constructor.get_data(key::NAME.key()).and_then(Value::as_string).filter(|name| !name.is_empty())
    {
        return message(&["#<".into(), name.into(), ">".into()]);
    }
    let tag = object.get_data(symbols::toStringTag.key()).filter(|tag| tag.is_string());
    message(&["[object ".into(), tag.map_or(object.builtin_tag().into(), Piece::Value), "]".into()])
}

/// V8 cuts the middle out of a long function.
fn abridge(source: JsString) -> JsString {
    if source.len() <= 128 {
        return source;
    }
    let mut builder = StringBuilder::new();
    builder.push_string(source.slice(0, 111));
    builder.push_str("...<omitted>...");
    builder.push_string(source.slice(source.len() - 2, source.len()));
    builder.finish().unwrap_or(source)
}

impl Object {
    /// What `Object.prototype.toString` says where there is no `Symbol.toStringTag`, leaving proxies of arrays aside.
    pub fn builtin_tag(self) -> &'static str {
        match self.wrapped().map(Value::unpack) {
            Some(Unpacked::String(_)) => "String",
            Some(Unpacked::Number(_)) => "Number",
            Some(Unpacked::Boolean(_)) => "Boolean",
            _ if self.as_array().is_some() => "Array",
            _ if self.is_callable() => "Function",
            _ if self.is_error() => "Error",
            _ => self.class_name().filter(|name| matches!(*name, "Arguments" | "Date" | "RegExp")).unwrap_or("Object"),
        }
    }
}
