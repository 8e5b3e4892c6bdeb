//! Built-in objects, made on first use from the tables that the compiler links: see `chad_abi::members`.
#![allow(unsafe_code)]

use std::cell::Cell;

use chad_abi::program::NativeCode;

use crate::iterator::Step;
use crate::native::{Args, Native, conjure, native_code};
use crate::object::dictionary::BUILTIN;
use crate::object::property::AccessorPair;
use crate::raw::Ptr;
use crate::{
    Attributes, Function, JsResult, JsString, Key, Object, Protector, StaticKey, StaticRoot, Value, heap,
    iterator_result, key, owners,
};

#[derive(Clone, Copy)]
enum Base {
    Object,
    Function { name: &'static str, length: u8, code: NativeCode },
    Constructor { name: &'static str, length: u8, code: NativeCode, prototype: Option<&'static Owner> },
    Custom(fn() -> Object),
}

/// What an owner is before it has members.
#[derive(Clone, Copy)]
pub struct Template {
    base: Base,
    parent: Option<&'static Owner>,
    protector: Protector,
}

impl Template {
    const fn of(base: Base) -> Self {
        Self { base, parent: None, protector: Protector::NONE }
    }

    pub const fn object() -> Self {
        Self::of(Base::Object)
    }

    /// A function that cannot be constructed.
    pub const fn function(name: &'static str, length: u8, body: impl Native) -> Self {
        Self::of(Base::Function { name, length, code: native_code(body) })
    }

    /// `body` serves calls as well as `new`, and returns an object for the latter.
    pub const fn constructor(name: &'static str, length: u8, body: impl Native, prototype: &'static Owner) -> Self {
        Self::of(Base::Constructor { name, length, code: native_code(body), prototype: Some(prototype) })
    }

    /// A constructor with no `prototype`, as `Proxy` is.
    pub const fn bare_constructor(name: &'static str, length: u8, body: impl Native) -> Self {
        Self::of(Base::Constructor { name, length, code: native_code(body), prototype: None })
    }

    /// Any new object.
    pub const fn custom(make: fn() -> Object) -> Self {
        Self::of(Base::Custom(make))
    }

    /// Its own prototype, in place of `Object.prototype` or `Function.prototype`.
    pub const fn inherits(mut self, parent: &'static Owner) -> Self {
        self.parent = Some(parent);
        self
    }

    /// Puts every member under a protector.
    pub const fn protected_by(mut self, protector: Protector) -> Self {
        self.protector = protector;
        self
    }
}

/// The first pointer of a table of members.
#[doc(hidden)]
#[repr(transparent)]
pub struct Table(Option<&'static Member>);

/// A built-in object. [`owner!`](crate::owner) declares one.
pub struct Owner {
    made: Cell<Option<Object>>,
    table: *const Table,
    template: Template,
}

// SAFETY: only the program's thread runs the runtime.
unsafe impl Sync for Owner {}

impl Owner {
    /// # Safety
    /// The table must be the compiler's: pointers to members, ended by a null.
    #[doc(hidden)]
    pub const unsafe fn new(table: *const Table, template: Template) -> Self {
        Self { made: Cell::new(None), table, template }
    }

    #[inline(always)]
    pub fn get(&self) -> Object {
        self.made.get().unwrap_or_else(|| self.make())
    }

    #[inline(always)]
    pub fn value(&self) -> Value {
        self.get().into()
    }

    /// The object, if it has been made.
    #[inline(always)]
    pub fn peek(&self) -> Option<Object> {
        self.made.get()
    }

    /// Whether the value is this object, without making it.
    #[inline(always)]
    pub fn is(&self, value: Value) -> bool {
        self.peek().is_some_and(|object| value == object.into())
    }

    fn members(&self) -> impl Iterator<Item = &'static Member> {
        (0..).map_while(|index| Ptr::of(self.table).add(index).0)
    }

    /// The value of the linked member with this name. It makes nothing else, and makes the value anew each time.
    pub fn find_member(&self, name: &str) -> Option<Value> {
        let member = self.members().find(|member| matches!(member.name, Name::Text(text) if text == name))?;
        Some(member.make(name.into()))
    }

    #[cold]
    #[inline(never)]
    fn make(&self) -> Object {
        let template = &self.template;
        let parent = template.parent.map(Self::get);
        let object = match template.base {
            Base::Object => Object::with_prototype(Some(parent.unwrap_or_else(|| owners::OBJECT_PROTOTYPE.get()))),
            Base::Function { name, length, code } => {
                *Function::from_code(code, JsString::intern_str(name), length, None)
            }
            Base::Constructor { name, length, code, prototype } => {
                let function = Function::constructor_from_code(code, JsString::intern_str(name), length);
                if let Some(prototype) = prototype {
                    function.init_with(key::PROTOTYPE.key(), prototype.get(), Attributes::NONE);
                }
                *function
            }
            Base::Custom(make) => make(),
        };
        if parent.is_some() {
            object.ordinary_set_prototype_of(parent);
        }
        heap::pin(object.into());
        self.made.set(Some(object));
        self.add_members(object);
        object
    }

    #[cold]
    fn add_members(&self, object: Object) {
        let members: Vec<&Member> = self.members().collect();
        let mut order: Vec<u64> = members.iter().zip(0..).map(|(member, index)| member.order << 16 | index).collect();
        crate::object::sort_words(&mut order);
        let dictionary = object.reserve_entries(members.len());
        for member in order.into_iter().map(|word| members[word as u16 as usize]) {
            let key = match member.name {
                Name::Text(text) => text.into(),
                Name::Key(key) => key.key(),
            };
            if let Some(replaced) = dictionary.find(key) {
                dictionary.remove(replaced);
            }
            let is_accessor = matches!(member.content, Made::Accessor { .. } | Made::SharedAccessor(_));
            let attributes = match is_accessor {
                true => member.attributes.without(Attributes::WRITABLE) | Attributes::ACCESSOR,
                false => member.attributes,
            };
            // An address is a number to the collector.
            let address = Value::from_bits(std::ptr::from_ref(member) as u64);
            dictionary.insert(
                key,
                address,
                attributes | Attributes::LAZY,
                member.protector.and(self.template.protector),
            );
        }
        dictionary.head().flags |= BUILTIN;
        object.make_unique();
    }
}

/// A function that several members share, as `values` and `Symbol.iterator` do, or that Rust code needs to recognise.
pub struct SharedFunction {
    made: StaticRoot,
    name: &'static str,
    length: u8,
    code: NativeCode,
}

impl SharedFunction {
    pub const fn new(name: &'static str, length: u8, body: impl Native) -> Self {
        Self { made: StaticRoot::new(), name, length, code: native_code(body) }
    }

    pub fn value(&'static self) -> Value {
        self.made
            .get_or_init(|| Function::from_code(self.code, JsString::intern_str(self.name), self.length, None).into())
    }

    /// Whether the value is this function, without making it.
    #[inline]
    pub fn is(&self, value: Value) -> bool {
        value.is_object() && value == self.made.get()
    }
}

#[doc(hidden)]
#[derive(Clone, Copy)]
pub enum Name {
    Text(&'static str),
    Key(&'static StaticKey),
}

#[derive(Clone, Copy)]
enum Made {
    Method { length: u8, code: NativeCode, step: Option<Step> },
    Accessor { get: Option<NativeCode>, set: Option<NativeCode> },
    SharedAccessor(fn() -> Value),
    Shared(&'static SharedFunction),
    Builtin(&'static Owner),
    Lazy(fn() -> Value),
    Number(f64),
    Text(&'static str),
}

/// One property of an owner, whose value is made when it is first needed. [`members!`](crate::members) lists them.
///
/// Unless said otherwise, it is writable and configurable, and not enumerable.
#[derive(Clone, Copy)]
pub struct Member {
    name: Name,
    content: Made,
    order: u64,
    protector: Protector,
    attributes: Attributes,
}

impl Member {
    const fn of(content: Made) -> Self {
        Self { name: Name::Text(""), content, order: 0, protector: Protector::NONE, attributes: Attributes::HIDDEN }
    }

    pub const fn method(length: u8, body: impl Native) -> Self {
        Self::of(Made::Method { length, code: native_code(body), step: None })
    }

    /// An iterator's `next`, written from its [`Step`].
    pub const fn next<F: Fn(Value) -> JsResult<Option<Value>> + Copy + 'static>(_step: F) -> Self {
        fn step<F: Fn(Value) -> JsResult<Option<Value>> + Copy>(iterator: Value) -> JsResult<Option<Value>> {
            // SAFETY: `next` was given one.
            unsafe { conjure::<F>()(iterator) }
        }
        let next = |args: &Args| {
            step::<F>(args.this).map(|value| iterator_result(value.unwrap_or_default(), value.is_none()).into())
        };
        Self::stepping(0, next, step::<F>)
    }

    /// A `next` with a body of its own, and the [`Step`] that does the same for a call with no argument.
    pub const fn stepping(length: u8, body: impl Native, step: Step) -> Self {
        Self::of(Made::Method { length, code: native_code(body), step: Some(step) })
    }

    pub const fn getter(get: impl Native) -> Self {
        Self::of(Made::Accessor { get: Some(native_code(get)), set: None })
    }

    pub const fn accessor(get: impl Native, set: impl Native) -> Self {
        Self::of(Made::Accessor { get: Some(native_code(get)), set: Some(native_code(set)) })
    }

    /// An accessor with the function that `make` gives as both its getter and its setter.
    pub const fn shared_accessor(make: fn() -> Value) -> Self {
        Self::of(Made::SharedAccessor(make))
    }

    pub const fn shared(function: &'static SharedFunction) -> Self {
        Self::of(Made::Shared(function))
    }

    /// Another owner: a global such as `Math`, or a prototype's `constructor`.
    pub const fn builtin(owner: &'static Owner) -> Self {
        Self::of(Made::Builtin(owner))
    }

    /// `make` must not run the program's code.
    pub const fn lazy(make: fn() -> Value) -> Self {
        Self::of(Made::Lazy(make))
    }

    /// A constant: it has no attribute.
    pub const fn number(number: f64) -> Self {
        Self::of(Made::Number(number)).attributes(Attributes::NONE)
    }

    pub const fn text(text: &'static str) -> Self {
        Self::of(Made::Text(text))
    }

    /// A `Symbol.toStringTag`: it is only configurable.
    pub const fn tag(text: &'static str) -> Self {
        Self::text(text).attributes(Attributes::CONFIGURABLE)
    }

    pub const fn attributes(mut self, attributes: Attributes) -> Self {
        self.attributes = attributes;
        self
    }

    pub const fn enumerable(self) -> Self {
        self.attributes(self.attributes.with(Attributes::ENUMERABLE))
    }

    pub const fn protected_by(mut self, protector: Protector) -> Self {
        self.protector = self.protector.and(protector);
        self
    }

    /// Names the member, and orders it by module, by the line of its list and by its place in that list.
    #[doc(hidden)]
    pub const fn declared(mut self, name: Name, module: &str, line: u32, list: &[&str], label: &str) -> Self {
        let mut place = 0;
        while text_hash(list[place]) != text_hash(label) {
            place += 1;
        }
        self.name = name;
        self.order = (text_hash(module) >> 44) << 28 | (line as u64 & 0xFFFF) << 12 | place as u64;
        self
    }

    #[cold]
    pub(crate) fn make(&self, key: Key) -> Value {
        let accessor = |code: Option<NativeCode>, prefix: &str, length| {
            let name = crate::error::message(&[prefix.into(), key.function_name().into()]);
            code.map_or(Value::UNDEFINED, |code| Function::from_code(code, name, length, None).into())
        };
        match self.content {
            Made::Method { length, code, step } => Function::from_code(code, key.function_name(), length, step).into(),
            Made::Accessor { get, set } => AccessorPair::boxed(accessor(get, "get ", 0), accessor(set, "set ", 1)),
            Made::SharedAccessor(make) => AccessorPair::boxed(make(), make()),
            Made::Shared(function) => function.value(),
            Made::Builtin(owner) => owner.value(),
            Made::Lazy(make) => make(),
            Made::Number(number) => number.into(),
            Made::Text(text) => JsString::intern_str(text).into(),
        }
    }
}

/// FNV-1a.
const fn text_hash(text: &str) -> u64 {
    let (mut hash, mut index) = (0xCBF2_9CE4_8422_2325_u64, 0);
    while index < text.len() {
        hash = (hash ^ text.as_bytes()[index] as u64).wrapping_mul(0x100_0000_01B3);
        index += 1;
    }
    hash
}

/// Declares built-in objects. The name after the colon is the one that [`members!`](crate::members) takes.
///
/// ```ignore
/// owner! {
///     pub static MAP: Map = Template::constructor("Map", 0, construct, &MAP_PROTOTYPE);
///     pub static MAP_PROTOTYPE: MapPrototype = Template::object();
/// }
/// ```
#[macro_export]
macro_rules! owner {
    ($($(#[$doc:meta])* $visibility:vis static $static:ident: $name:ident = $template:expr;)*) => {$(
        $(#[$doc])*
        #[allow(unsafe_code)]
        #[unsafe(export_name = concat!("cs_builtin.", stringify!($name)))]
        $visibility static $static: $crate::Owner = {
            #[allow(improper_ctypes)]
            unsafe extern "C" {
                #[link_name = concat!("cs_members.", stringify!($name))]
                static TABLE: $crate::builtin::Table;
            }
            let template: $crate::Template = $template;
            // SAFETY: the compiler defines the table of every owner.
            unsafe { $crate::Owner::new(&raw const TABLE, template) }
        };
    )*};
}

/// Adds members to an owner of any crate.
///
/// A plain name is linked only where the program may ask for it. `always` links it with its owner, which is needed for
/// whatever the runtime itself looks up. A name in brackets is a well-known symbol, or a [`StaticKey`] in scope.
///
/// ```ignore
/// members! { MapPrototype:
///     always "constructor" => Member::builtin(&MAP),
///     "get" => Member::method(1, get),
///     [toStringTag] => Member::tag("Map"),
/// }
/// ```
#[macro_export]
macro_rules! members {
    ($owner:ident: $($($always:ident)? $($name:literal)? $([$symbol:ident])? => $member:expr),* $(,)?) => {
        const _: () = {
            const LIST: &[&str] = &[$($crate::members!(@label $($always)? $($name)? $([$symbol])?)),*];
            $(const _: () = {
                #[allow(unsafe_code)]
                #[unsafe(export_name = concat!(
                    "cs_member.", stringify!($owner), ".", $crate::members!(@label $($always)? $($name)? $([$symbol])?)
                ))]
                static MEMBER: $crate::Member = $crate::Member::declared(
                    $member,
                    $crate::members!(@name $($name)? $([$symbol])?),
                    module_path!(),
                    line!(),
                    LIST,
                    $crate::members!(@label $($always)? $($name)? $([$symbol])?),
                );
            };)*
        };
    };
    (@label always $name:literal) => { concat!("$", $name) };
    (@label $name:literal) => { $name };
    (@label [$symbol:ident]) => { concat!("$symbol_", stringify!($symbol)) };
    (@name $name:literal) => { $crate::builtin::Name::Text($name) };
    (@name [$symbol:ident]) => {{
        #[allow(unused_imports)]
        use $crate::symbols::*;
        $crate::builtin::Name::Key(&$symbol)
    }};
}
