//! Functions: closures of compiled code, natives and bound functions.
#![allow(unsafe_code)]

use chad_abi::cell::{self, shape as fixed};
use chad_abi::program::{FunctionInfo, FunctionKind, NativeCode, inline_capacity};
use chad_abi::value::{RawValue, UNDEFINED};

use crate::builtin::Owner;
use crate::iterator::Step;
use crate::native::{Args, Native, native_code};
use crate::object::named::Origin;
use crate::object::property::store;
use crate::object::{resolve_layout, shape};
use crate::raw::{Local, Ptr, header, slice_or_empty};
use crate::value::object_handle;
use crate::{Array, Attributes, Dense, JsResult, JsString, Key, List, Object, Value, key, kind, owners};

object_handle! {
    /// Any callable but a proxy.
    ///
    /// A native one has values behind its cell, counted by `Header::flags`: its name, its length and its captures.
    Function
}

const NATIVE_NAME: usize = 0;
const NATIVE_LENGTH: usize = 1;
const FIRST_CAPTURE: usize = 2;

extern "C" fn return_undefined(_: RawValue, _: RawValue, _: usize, _: *const RawValue, _: RawValue) -> RawValue {
    UNDEFINED
}

/// Natives share their info. Each has its code in its own cell.
const fn native_info(kind: FunctionKind) -> Local<FunctionInfo> {
    let (name, instance_layout, source) = (std::ptr::null(), std::ptr::null_mut(), std::ptr::null());
    let (code, source_length, length, strict) = (return_undefined as NativeCode, 0, 0, true);
    Local::new(FunctionInfo { code, name, instance_layout, source, source_length, position: 0, length, kind, strict })
}

static NATIVE: Local<FunctionInfo> = native_info(FunctionKind::Native);
static NATIVE_CONSTRUCTOR: Local<FunctionInfo> = native_info(FunctionKind::NativeConstructor);
/// An iterator's `next`, whose `scope` is the address of its [`Step`].
static STEPPING: Local<FunctionInfo> = native_info(FunctionKind::Native);
/// The `scope` is the target.
static BOUND: Local<FunctionInfo> = native_info(FunctionKind::Native);
static BOUND_CONSTRUCTOR: Local<FunctionInfo> = native_info(FunctionKind::NativeConstructor);

/// Whether the program has given anything a `Symbol.hasInstance`.
static CUSTOM_HAS_INSTANCE: Local<bool> = Local::new(false);

pub(crate) fn note_custom_has_instance() {
    *CUSTOM_HAS_INSTANCE.get() = true;
}

#[inline(always)]
pub(crate) fn has_custom_has_instance() -> bool {
    *CUSTOM_HAS_INSTANCE.get()
}

pub(crate) fn is_lazy_key(key: Key) -> bool {
    key == key::LENGTH.key() || key == key::NAME.key() || key == key::PROTOTYPE.key()
}

/// The prototype of new closures of the `FunctionKind` with this number.
pub(crate) fn default_prototype(kind: u32) -> Object {
    let owner = match kind {
        _ if kind == FunctionKind::Async as u32 => &owners::ASYNC_FUNCTION_PROTOTYPE,
        _ if kind == FunctionKind::Generator as u32 => &owners::GENERATOR_FUNCTION_PROTOTYPE,
        _ if kind == FunctionKind::AsyncGenerator as u32 => &owners::ASYNC_GENERATOR_FUNCTION_PROTOTYPE,
        _ => &owners::FUNCTION_PROTOTYPE,
    };
    owner.get()
}

impl Function {
    #[inline(always)]
    pub(crate) fn cell(self) -> Ptr<cell::Function> {
        self.0.0.cast()
    }

    #[inline(always)]
    fn info(self) -> Ptr<FunctionInfo> {
        Ptr::of(self.cell().info)
    }

    #[inline(always)]
    fn allocate(info: Ptr<FunctionInfo>, code: NativeCode, scope: Value, extra: usize) -> Self {
        let header = header(kind::FUNCTION, extra as u16, fixed::FIRST_FUNCTION + info.kind as u32);
        let function = Self(Object::allocate(size_of::<cell::Function>() + extra * 8, header));
        let cell = function.cell().edit();
        (cell.code, cell.info, cell.scope, cell.instance_header) = (code, info.raw(), scope.to_bits(), 0);
        function
    }

    #[inline]
    pub(crate) fn closure(info: Ptr<FunctionInfo>, scope: Value) -> Self {
        Self::allocate(info, info.code, scope, 0)
    }

    fn from_parts(
        info: &Local<FunctionInfo>,
        code: NativeCode,
        name: JsString,
        length: Value,
        captures: &[Value],
    ) -> Self {
        assert!(captures.len() < 256);
        let function = Self::allocate(Ptr::of(info.get()), code, Value::UNDEFINED, FIRST_CAPTURE + captures.len());
        let extra = function.extra();
        (extra[NATIVE_NAME], extra[NATIVE_LENGTH]) = (name.into(), length);
        extra[FIRST_CAPTURE..].copy_from_slice(captures);
        function
    }

    pub(crate) fn from_code(code: NativeCode, name: JsString, length: u8, step: Option<Step>) -> Self {
        let function =
            Self::from_parts(if step.is_some() { &STEPPING } else { &NATIVE }, code, name, length.into(), &[]);
        function.cell().edit().scope = step.map_or(UNDEFINED, |step| step as usize as u64);
        function
    }

    pub(crate) fn constructor_from_code(code: NativeCode, name: JsString, length: u8) -> Self {
        Self::from_parts(&NATIVE_CONSTRUCTOR, code, name, length.into(), &[])
    }

    /// A native function. `body` reads what it captured with [`Args::capture`].
    #[inline]
    pub fn new(name: JsString, length: u8, captures: &[Value], body: impl Native) -> Self {
        Self::from_parts(&NATIVE, native_code(body), name, length.into(), captures)
    }

    /// BoundFunctionCreate, with the prototype, the `name` and the `length` that `bind` has worked out.
    pub fn bind(
        target: Object,
        prototype: Option<Object>,
        this: Value,
        arguments: &[Value],
        name: JsString,
        length: f64,
    ) -> Self {
        let arguments = if arguments.is_empty() { Value::UNDEFINED } else { Array::from_slice(arguments).into() };
        let info = if target.is_constructor() { &BOUND_CONSTRUCTOR } else { &BOUND };
        let function = Self::from_parts(info, native_code(call_bound), name, length.into(), &[this, arguments]);
        function.cell().edit().scope = Value::from(target).to_bits();
        function.ordinary_set_prototype_of(prototype);
        function
    }

    #[inline]
    pub fn bound_target(self) -> Option<Object> {
        (self.has_info(&BOUND) || self.has_info(&BOUND_CONSTRUCTOR))
            .then(|| Object(Value::from_bits(self.cell().scope).pointer()))
    }

    #[inline(always)]
    fn has_info(self, info: &Local<FunctionInfo>) -> bool {
        std::ptr::eq(self.cell().info, info.get())
    }

    #[inline(always)]
    pub(crate) fn step(self) -> Option<Step> {
        // SAFETY: `from_code` put a `Step` in the scope of every function with this info.
        self.has_info(&STEPPING).then(|| unsafe { std::mem::transmute::<usize, Step>(self.cell().scope as usize) })
    }

    #[inline(always)]
    fn extra<'a>(self) -> &'a mut [Value] {
        self.cell().trailing_mut(usize::from(self.cell().head().flags))
    }

    #[inline]
    pub fn capture(self, index: usize) -> Value {
        self.extra()[FIRST_CAPTURE + index]
    }

    #[inline]
    pub fn set_capture(self, index: usize, value: Value) {
        store(self.cell(), Ptr::of(&raw mut self.extra()[FIRST_CAPTURE + index]), value);
    }

    #[inline(always)]
    pub fn function_kind(self) -> FunctionKind {
        self.info().kind
    }

    pub fn is_class(self) -> bool {
        matches!(self.function_kind(), FunctionKind::BaseConstructor | FunctionKind::DerivedConstructor)
    }

    /// None for a native or a bound function.
    pub(crate) fn source_position(self) -> Option<u32> {
        Some(self.info().position).filter(|&position| position != 0)
    }

    pub fn is_strict(self) -> bool {
        self.info().strict
    }

    /// The name it was made with, whatever its `name` property says now.
    pub fn initial_name(self) -> JsString {
        let compiled = Ptr::nullable(self.info().name as usize).map(JsString);
        compiled.or_else(|| self.extra().get(NATIVE_NAME)?.as_string()).unwrap_or_else(JsString::empty)
    }

    fn initial_length(self) -> Value {
        self.extra().get(NATIVE_LENGTH).copied().unwrap_or_else(|| self.info().length.into())
    }

    /// The `name` and the `length`, if nothing can have changed them. Reading them as properties costs more.
    pub fn untouched_name_and_length(self) -> Option<(JsString, Value)> {
        self.is_lazy_function().then(|| (self.initial_name(), self.initial_length()))
    }

    /// The source text in UTF-8, if the program has it.
    pub fn source(self) -> Option<&'static [u8]> {
        let info = self.info();
        (!info.source.is_null()).then(|| slice_or_empty(info.source, info.source_length as usize))
    }

    /// What `Function.prototype.toString` gives.
    pub fn source_text(self) -> JsResult<JsString> {
        if let Some(source) = self.source() {
            return JsString::from_utf8(source);
        }
        let name = if self.bound_target().is_some() { JsString::empty() } else { self.initial_name() };
        Ok(crate::error::message(&["function ".into(), name.into(), "() { [native code] }".into()]))
    }

    /// SetFunctionName.
    pub fn set_name(self, name: JsString) {
        self.init_with(key::NAME.key(), name, Attributes::CONFIGURABLE);
    }

    #[inline(never)]
    pub(crate) fn make_own_properties(self) {
        let (name, kind) = (self.initial_name(), self.function_kind());
        self.cell().head().shape = shape::root(self.prototype(), kind::FUNCTION, 0, 0);
        if self.is_class() {
            // Generated code can read the statics of a dictionary by their addresses.
            self.reserve_entries(4);
        }
        self.add_named(key::LENGTH.key(), self.initial_length(), Attributes::CONFIGURABLE, Origin::Literal);
        self.add_named(key::NAME.key(), name.into(), Attributes::CONFIGURABLE, Origin::Literal);
        let prototype = match kind {
            FunctionKind::Plain | FunctionKind::BaseConstructor | FunctionKind::DerivedConstructor => {
                let prototype = Object::new();
                if self.is_class() {
                    prototype.reserve_entries(4);
                }
                prototype.init_with(key::CONSTRUCTOR.key(), self, Attributes::HIDDEN);
                prototype
            }
            FunctionKind::Generator => Object::with_prototype(Some(owners::GENERATOR_PROTOTYPE.get())),
            FunctionKind::AsyncGenerator => Object::with_prototype(Some(owners::ASYNC_GENERATOR_PROTOTYPE.get())),
            FunctionKind::Method | FunctionKind::Async | FunctionKind::Native | FunctionKind::NativeConstructor => {
                return;
            }
        };
        let attributes = Attributes::WRITABLE.when(!self.is_class());
        self.add_named(key::PROTOTYPE.key(), prototype.into(), attributes, Origin::Literal);
    }

    /// The value of `prototype`, if `new` or `instanceof` has used it and it has not changed since.
    #[inline(always)]
    pub(crate) fn known_instance_prototype(self) -> Option<Object> {
        shape::existing((self.cell().instance_header >> 32) as u32)?.prototype
    }

    /// The header of the empty instances, if the function has an object as its own `prototype`.
    #[inline(always)]
    pub(crate) fn instance_header(self) -> Option<u64> {
        Some(self.cell().instance_header).filter(|&word| word != 0).or_else(|| self.prepare_instances())
    }

    #[cold]
    fn prepare_instances(self) -> Option<u64> {
        let prototype = self.get_own_data(key::PROTOTYPE.key())?.as_object()?;
        let layout = Ptr::<chad_abi::program::Layout>::nullable(self.info().instance_layout as usize);
        let capacity = inline_capacity(layout.map_or(0, |layout| layout.key_count));
        let root = shape::root(Some(prototype), kind::OBJECT, capacity as u8, 0);
        if let Some(layout) = layout.filter(|layout| layout.header == 0) {
            resolve_layout(layout, root);
        }
        self.cell().edit().instance_header = cell::header_word(kind::OBJECT, 0, capacity as u16, root);
        Some(self.cell().instance_header)
    }
}

impl Object {
    /// OrdinaryCreateFromConstructor with `Object.prototype` as the default.
    #[inline]
    pub fn from_constructor(new_target: Value) -> JsResult<Self> {
        Ok(match new_target.as_function().and_then(Function::instance_header) {
            Some(word) => Self::from_header_word(word, &[]),
            None => Self::with_prototype(Some(prototype_from_constructor(new_target, &owners::OBJECT_PROTOTYPE)?)),
        })
    }
}

/// GetPrototypeFromConstructor. With `undefined` as the new target, it is the default.
pub fn prototype_from_constructor(new_target: Value, default: &'static Owner) -> JsResult<Object> {
    let found = if new_target.is_undefined() { None } else { crate::get!(new_target, key::PROTOTYPE)?.as_object() };
    Ok(found.unwrap_or_else(|| default.get()))
}

fn call_bound(args: &Args) -> JsResult {
    let target = Value::from_bits(args.callee.cell().scope);
    let invoke = |values: &[Value]| match args.new_target {
        new_target if new_target.is_undefined() => target.call(args.capture(0), values),
        new_target if new_target == args.callee.into() => target.construct(values).map(Value::from),
        new_target => target.construct_with(values, new_target).map(Value::from),
    };
    let Some(bound) = args.capture(1).as_array().map(Dense) else { return invoke(args.values) };
    let mut values = List::with_capacity(bound.len() + args.len());
    values.extend_from_slice(bound.values());
    values.extend_from_slice(args.values);
    invoke(&values)
}
