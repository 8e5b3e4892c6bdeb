//! Objects that carry Rust data, declared by other crates.
#![allow(unsafe_code)]

use std::cell::{Cell, Ref, RefCell};
use std::marker::PhantomData;
use std::ops::Deref;

use chad_abi::cell;

use crate::object::shape;
use crate::raw::{Ptr, header};
use crate::{Descriptor, JsResult, Key, List, Mutable, Object, Property, Trace, Tracer, Value, fatal, heap, kind};

/// In an exotic object's `Header::flags`.
pub(crate) const CALLABLE: u16 = 1;
pub(crate) const CONSTRUCTOR: u16 = 2;

/// The payload follows, in a `RefCell`.
#[repr(C)]
pub(crate) struct HostCell {
    object: cell::Object,
    pub class: &'static RawClass,
}

/// Data that an object can carry. [`payload!`](crate::payload) implements it.
///
/// Its `Drop` runs during a collection, so it must not allocate or look at any value.
pub trait Payload: Trace + Sized + 'static {
    fn class() -> &'static Class<Self>;
}

/// Makes a type a [`Payload`]: `payload!(MapData, "Map")`, or `payload!(Proxy = Class::exotic("Object", &HOOKS))`.
#[macro_export]
macro_rules! payload {
    ($type:ty, $name:literal) => {
        $crate::payload!($type = $crate::Class::new($name));
    };
    ($type:ty = $class:expr) => {
        impl $crate::Payload for $type {
            #[inline(always)]
            fn class() -> &'static $crate::Class<Self> {
                static CLASS: $crate::Class<$type> = $class;
                &CLASS
            }
        }
    };
}

/// A payload with references that [`Trace`] leaves out. Both methods run during a collection and must not allocate.
pub trait Weak {
    /// Visits the values whose keys are live. It is called again until nothing more is reached.
    fn trace_ephemerons(&self, _tracer: &mut Tracer) {}

    /// Forgets every weak reference that is not [`Tracer::is_live`].
    fn sweep(&mut self, tracer: &Tracer);
}

/// A payload that can be printed or cloned by code that does not link it.
pub trait Reveal {
    /// What [`Object::reveal`] gives. It may allocate, and must not run the program's code.
    fn reveal(&self) -> [Value; 2];

    /// What `structuredClone` makes of it, if it can be cloned.
    fn duplicate(&self) -> Option<Object> {
        None
    }
}

/// The internal methods that an exotic object does its own way.
///
/// A missing hook means the ordinary method, which for `get`, `has` and `set` is built on the other hooks.
#[derive(Clone, Copy)]
#[allow(clippy::type_complexity)]
pub struct Exotic {
    /// Errors then blame a trap for each refusal.
    pub is_proxy: bool,
    pub get_prototype_of: Option<fn(Object) -> JsResult<Option<Object>>>,
    pub set_prototype_of: Option<fn(Object, Option<Object>) -> JsResult<bool>>,
    pub is_extensible: Option<fn(Object) -> JsResult<bool>>,
    pub prevent_extensions: Option<fn(Object) -> JsResult<bool>>,
    pub get_own_property: Option<fn(Object, Key) -> JsResult<Option<Property>>>,
    pub define_own_property: Option<fn(Object, Key, &Descriptor) -> JsResult<bool>>,
    pub has: Option<fn(Object, Key) -> JsResult<bool>>,
    /// With the receiver.
    pub get: Option<fn(Object, Key, Value) -> JsResult>,
    /// With the value and the receiver.
    pub set: Option<fn(Object, Key, Value, Value) -> JsResult<bool>>,
    pub delete: Option<fn(Object, Key) -> JsResult<bool>>,
    pub own_keys: Option<fn(Object) -> JsResult<List<Key>>>,
    /// With `this` and the arguments, for objects that [`Host::set_callable`] has marked.
    pub call: Option<fn(Object, Value, &[Value]) -> JsResult>,
    /// With the arguments and the new target.
    pub construct: Option<fn(Object, &[Value], Value) -> JsResult<Object>>,
    pub is_array: Option<fn(Object) -> JsResult<bool>>,
}

impl Exotic {
    pub const ORDINARY: Self = Self {
        is_proxy: false,
        get_prototype_of: None,
        set_prototype_of: None,
        is_extensible: None,
        prevent_extensions: None,
        get_own_property: None,
        define_own_property: None,
        has: None,
        get: None,
        set: None,
        delete: None,
        own_keys: None,
        call: None,
        construct: None,
        is_array: None,
    };
}

pub(crate) struct WeakHooks {
    pub trace_ephemerons: fn(usize, &mut Tracer),
    pub sweep: fn(usize, &Tracer),
}

/// The functions take the address of the cell.
pub(crate) struct RawClass {
    name: &'static str,
    pub trace: fn(usize, &mut Tracer),
    pub drop: Option<fn(usize)>,
    pub weak: Option<WeakHooks>,
    exotic: Option<&'static Exotic>,
    reveal: Option<fn(usize) -> &'static dyn Reveal>,
    /// The shape that the last object got. It may have been freed since, and its id used again.
    last_shape: Cell<u32>,
}

/// What the runtime knows of one type of payload.
pub struct Class<T>(RawClass, PhantomData<fn(T)>);

// SAFETY: only the program's thread runs the runtime.
unsafe impl<T> Sync for Class<T> {}

#[inline(always)]
fn payload_of<T>(cell: usize) -> Ptr<RefCell<T>> {
    Ptr::<HostCell>::at(cell).tail()
}

/// For the collector, which never runs during a mutable borrow.
#[inline(always)]
fn content_of<T>(cell: usize) -> Ptr<T> {
    Ptr::of(payload_of::<T>(cell).as_ptr())
}

impl<T: Trace> Class<T> {
    /// The name is what [`Object::class_name`] gives.
    pub const fn new(name: &'static str) -> Self {
        assert!(align_of::<T>() <= 8);
        // SAFETY: the collector calls it once, on a dead cell.
        let drop = |cell| unsafe { payload_of::<T>(cell).raw().drop_in_place() };
        let drop: Option<fn(usize)> = if std::mem::needs_drop::<T>() { Some(drop) } else { None };
        let trace = |cell, tracer: &mut Tracer| T::trace(&content_of(cell), tracer);
        Self(
            RawClass { name, trace, drop, weak: None, exotic: None, reveal: None, last_shape: Cell::new(0) },
            PhantomData,
        )
    }

    pub const fn exotic(name: &'static str, hooks: &'static Exotic) -> Self {
        let mut class = Self::new(name);
        class.0.exotic = Some(hooks);
        class
    }

    pub const fn revealing(mut self) -> Self
    where
        T: Reveal + 'static,
    {
        self.0.reveal = Some(|cell| content_of::<T>(cell).edit());
        self
    }

    pub const fn weak(name: &'static str) -> Self
    where
        T: Weak,
    {
        let mut class = Self::new(name);
        class.0.weak = Some(WeakHooks {
            trace_ephemerons: |cell, tracer| T::trace_ephemerons(&content_of(cell), tracer),
            sweep: |cell, tracer| T::sweep(content_of::<T>(cell).edit(), tracer),
        });
        class
    }
}

/// An object with a payload of type `T`.
#[repr(transparent)]
pub struct Host<T>(Object, PhantomData<T>);

impl RawClass {
    #[inline]
    fn allocate(&'static self, prototype: Option<Object>, size: usize) -> Object {
        let kind = if self.exotic.is_some() { kind::EXOTIC } else { kind::HOST };
        let fits = |shape: Ptr<shape::Shape>| {
            shape.prototype == prototype && shape.kind == kind && shape.count == 0 && shape.flags == 0
        };
        if !shape::existing(self.last_shape.get()).is_some_and(fits) {
            self.last_shape.set(shape::root(prototype, kind, 0, 0));
        }
        let object = Object::allocate(size, header(kind, 0, shape::keep(self.last_shape.get())));
        object.0.tail::<&Self>().write(self);
        if self.drop.is_some() {
            heap::add_finalizer(object.0.cast());
        }
        object
    }
}

impl<T: Payload> Host<T> {
    #[inline]
    pub fn new(prototype: Object, payload: T) -> Self {
        Self::with_prototype(Some(prototype), payload)
    }

    /// With no prototype, it also serves as a record that the program never sees.
    #[inline]
    pub fn with_prototype(prototype: Option<Object>, payload: T) -> Self {
        // A payload that owns memory may hold values that nothing else sees until it is in its cell.
        let pause = std::mem::needs_drop::<T>().then(heap::Pause::begin);
        let object = T::class().0.allocate(prototype, size_of::<HostCell>() + size_of::<RefCell<T>>());
        payload_of::<T>(object.0.address()).write(RefCell::new(payload));
        let host = Self(object, PhantomData);
        if let Some(pause) = pause {
            pause.end_and_collect();
        }
        host
    }

    #[inline(always)]
    fn cell(&self) -> &RefCell<T> {
        payload_of::<T>(self.0.0.address()).edit()
    }

    /// Drop it before the program's code runs, if that could change the payload.
    #[inline(always)]
    pub fn borrow(&self) -> Ref<'_, T> {
        self.cell().try_borrow().unwrap_or_else(|_| fatal("a payload was read while it was being changed"))
    }

    /// It takes the write barrier. Drop it before the program's code runs.
    #[inline(always)]
    pub fn borrow_mut(&self) -> Mutable<'_, T> {
        let content = Mutable::new(self.cell());
        self.0.0.barrier();
        content
    }

    /// As [`Host::borrow_mut`] with no barrier, for changes that store no cell, which keeps a big payload from being
    /// traced again. Call [`Host::note_store`] before the borrow ends if one is stored after all.
    #[inline(always)]
    pub fn borrow_mut_untraced(&self) -> Mutable<'_, T> {
        Mutable::new(self.cell())
    }

    /// The write barrier for one value.
    #[inline(always)]
    pub fn note_store(self, value: Value) {
        if value.is_cell() {
            self.0.0.barrier();
        }
    }

    /// Gives a new exotic object `[[Call]]`, and perhaps `[[Construct]]`.
    pub fn set_callable(self, is_constructor: bool) {
        self.0.0.head().flags = CALLABLE | if is_constructor { CONSTRUCTOR } else { 0 };
    }
}

impl Object {
    #[inline(always)]
    fn class(self) -> Option<&'static RawClass> {
        matches!(self.kind(), kind::HOST | kind::EXOTIC).then(|| self.0.cast::<HostCell>().class)
    }

    #[inline(always)]
    pub(crate) fn hooks(self) -> Option<&'static Exotic> {
        if self.is_exotic() { self.0.cast::<HostCell>().class.exotic } else { None }
    }

    /// The name of the payload's class, if there is one. It lets code tell kinds apart without linking them.
    pub fn class_name(self) -> Option<&'static str> {
        self.class().map(|class| class.name)
    }

    /// A proxy's target and handler (`null` once revoked), a date's ISO text and time value, or a regular expression's
    /// source and flags.
    pub fn reveal(self) -> Option<[Value; 2]> {
        self.class()?.reveal.map(|reveal| reveal(self.0.address()).reveal())
    }

    /// A new date or regular expression like this one.
    pub fn duplicate(self) -> Option<Self> {
        self.class()?.reveal?(self.0.address()).duplicate()
    }

    #[inline(always)]
    pub fn downcast<T: Payload>(self) -> Option<Host<T>> {
        std::ptr::eq(self.class()?, &T::class().0).then_some(Host(self, PhantomData))
    }
}

impl Value {
    #[inline(always)]
    pub fn downcast<T: Payload>(self) -> Option<Host<T>> {
        self.as_object()?.downcast()
    }
}

impl<T> Clone for Host<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Host<T> {}

impl<T> PartialEq for Host<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Deref for Host<T> {
    type Target = Object;

    #[inline(always)]
    fn deref(&self) -> &Object {
        &self.0
    }
}

impl<T> From<Host<T>> for Object {
    #[inline(always)]
    fn from(host: Host<T>) -> Self {
        host.0
    }
}

impl<T> From<Host<T>> for Value {
    #[inline(always)]
    fn from(host: Host<T>) -> Self {
        host.0.into()
    }
}

impl<T> Trace for Host<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        tracer.cell(self.0.0);
    }
}
