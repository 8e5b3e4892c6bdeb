//! The iteration protocol.

use chad_abi::cell::{Header, shape as fixed};

use crate::object::shape;
use crate::raw::{Local, header};
use crate::{
    Array, Attributes, JsResult, JsString, List, Object, Protector, Throw, Value, get, heap, key, kind, symbols,
    type_error,
};

/// Advances a built-in iterator, given as `this`, with no result object. It checks the receiver as `next` does.
///
/// Iteration uses it whenever the iterator's `next` turns out to be the function that it was declared with.
pub type Step = fn(Value) -> JsResult<Option<Value>>;

/// An Iterator Record.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Iter {
    /// The iterator, or a plain array that is walked directly.
    source: Value,
    /// The `next` method. For a plain array, [`Value::HOLE`].
    next: Value,
    /// For a plain array, the next index. [`Value::TRUE`] once the iteration has ended or a step has thrown.
    progress: Value,
}

crate::trace_fields!(Iter: source, next);

/// The record as generated code holds it. The collector takes it for a scope.
#[repr(C)]
struct IterCell {
    header: Header,
    iter: Iter,
}

#[cold]
pub(crate) fn not_iterable(value: Value, text: Option<JsString>) -> Throw {
    match text.filter(|text| !text.is_empty()) {
        Some(text) => type_error!(text, " is not iterable"),
        None => {
            type_error!(value.typed_description(), " is not iterable (cannot read property Symbol(Symbol.iterator))")
        }
    }
}

#[inline(always)]
fn directly_iterable(value: Value) -> Option<Array> {
    let object = value.as_object()?;
    (object.shape_id() == fixed::ARRAY && Protector::ARRAY_ITERATION.holds()).then_some(Array(object))
}

/// Whether the count of steps is all that iterating over it needs.
#[inline(always)]
pub(crate) fn is_own_iterator(value: Value) -> bool {
    let is_plain = match value.as_object() {
        Some(object) => (fixed::ARRAY..fixed::STRING).contains(&object.shape_id()),
        None => value.as_string().is_some_and(|string| !string.is_wide()),
    };
    is_plain && Protector::ARRAY_ITERATION.holds()
}

#[inline(never)]
fn step_other_own(source: Value, index: usize) -> JsResult<Option<Value>> {
    match source.as_object().and_then(Object::as_typed_array) {
        Some(array) if array.is_out_of_bounds() => {
            Err(type_error!("Cannot perform Array Iterator.prototype.next on a detached ArrayBuffer"))
        }
        Some(array) => Ok(array.element(index)),
        None => {
            Ok(source.as_string().and_then(|string| string.unit_at(index)).map(|unit| JsString::from_unit(unit).into()))
        }
    }
}

#[inline(always)]
fn step_array(array: Array, index: u32) -> JsResult<Option<Value>> {
    if index < array.len() { array.get_index(index.into()).map(Some) } else { Ok(None) }
}

impl Iter {
    /// GetIterator.
    #[inline]
    pub fn open(iterable: Value) -> JsResult<Self> {
        Self::open_named(iterable, None)
    }

    /// As [`Iter::open`], with the source text that the error should name.
    pub fn open_named(iterable: Value, text: Option<JsString>) -> JsResult<Self> {
        if directly_iterable(iterable).is_some() {
            return Ok(Self { source: iterable, next: Value::HOLE, progress: 0.into() });
        }
        let method = if iterable.is_nullish() { iterable } else { get!(iterable, symbols::iterator)? };
        if !method.is_callable() {
            return Err(not_iterable(iterable, text));
        }
        Self::from_method(iterable, method)
    }

    /// GetIteratorFromMethod.
    pub fn from_method(iterable: Value, method: Value) -> JsResult<Self> {
        let iterator = method.call(iterable, &[])?.as_object();
        Self::direct(iterator.ok_or_else(|| type_error!("Result of the Symbol.iterator method is not an object"))?)
    }

    /// GetIteratorDirect.
    pub fn direct(iterator: Object) -> JsResult<Self> {
        Ok(Self { source: iterator.into(), next: get!(iterator, "next")?, progress: Value::FALSE })
    }

    /// The iterator and its `next`. `None` where [`Iter::open`] made no iterator, for a plain array.
    pub fn parts(&self) -> Option<(Value, Value)> {
        self.next.present().map(|next| (self.source, next))
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.progress == Value::TRUE
    }

    /// IteratorStepValue. It gives `None` from the end on, and after it has thrown.
    #[inline]
    pub fn step(&mut self) -> JsResult<Option<Value>> {
        if self.is_done() {
            return Ok(None);
        }
        let result = match self.progress.as_u32() {
            Some(index) => {
                self.progress = (f64::from(index) + 1.0).into();
                step_array(Array(Object(self.source.pointer())), index)
            }
            None => step_iterator(self.source, self.next),
        };
        // Taking the result apart keeps it from being copied whole, which would stall on the stores that made it.
        if let Ok(Some(value)) = result {
            return Ok(Some(value));
        }
        self.progress = Value::TRUE;
        result.map(|_| None)
    }

    /// IteratorClose for a normal completion. It does nothing if the iteration is done.
    pub fn close(&mut self) -> JsResult<()> {
        if std::mem::replace(&mut self.progress, Value::TRUE) != Value::FALSE {
            return Ok(());
        }
        match get!(self.source, "return")?.as_method()? {
            Some(method) => require_result(method.call(self.source, &[])?).map(drop),
            None => Ok(()),
        }
    }

    /// IteratorClose for a throw, which goes on whatever `return` does.
    pub fn close_after(&mut self, thrown: Throw) -> Throw {
        let exception = thrown.catch();
        _ = self.close();
        crate::throw(exception)
    }

    /// Visits each value that is left. If `visit` throws, the iterator is closed.
    #[inline]
    pub fn for_each(mut self, mut visit: impl FnMut(Value) -> JsResult<()>) -> JsResult<()> {
        while let Some(value) = self.step()? {
            visit(value).map_err(|thrown| self.close_after(thrown))?;
        }
        Ok(())
    }

    /// The values that are left.
    pub fn collect(self) -> JsResult<List> {
        let mut list = List::new();
        self.for_each(|value| {
            if list.len() == crate::Dense::MAX_LENGTH {
                return Err(crate::array::invalid_length());
            }
            list.push(value);
            Ok(())
        })?;
        Ok(list)
    }

    /// The record as `cs_iterator_step` and `cs_iterator_close` take it.
    pub fn boxed(self) -> Value {
        let cell = heap::allocate::<IterCell>(size_of::<IterCell>());
        cell.write(IterCell { header: header(kind::SCOPE, 0, 0), iter: self });
        Value::internal(cell)
    }
}

#[inline]
fn require_result(result: Value) -> JsResult {
    if result.is_object() { Ok(result) } else { Err(type_error!("Iterator result ", result, " is not an object")) }
}

#[inline]
fn step_iterator(iterator: Value, next: Value) -> JsResult<Option<Value>> {
    if let Some(step) = next.as_function().and_then(|next| next.step()) {
        crate::check_stack()?;
        return step(iterator);
    }
    unpack_iterator_result(next.call(iterator, &[])?)
}

/// IteratorComplete and then IteratorValue, on what `next` returned.
pub fn unpack_iterator_result(result: Value) -> JsResult<Option<Value>> {
    if get!(require_result(result)?, "done")?.to_boolean() { Ok(None) } else { get!(result, "value").map(Some) }
}

/// CreateIteratorResultObject.
#[inline]
pub fn iterator_result(value: Value, done: bool) -> Object {
    static SHAPE: Local<u32> = Local::new(0);
    #[cold]
    fn make_shape() -> u32 {
        let add = |id, key| shape::child(id, key, Attributes::ALL);
        shape::make_permanent([key!("value"), key!("done")].into_iter().fold(shape::plain(2), add))
    }
    if *SHAPE.get() == 0 {
        *SHAPE.get() = make_shape();
    }
    Object::ordinary(*SHAPE.get(), 2, &[value, done.into()])
}

fn unboxed<'a>(record: Value) -> &'a mut Iter {
    assert!(record.is_internal());
    &mut record.pointer::<IterCell>().edit().iter
}

/// Steps what `cs_iterator_open` returned. `index` counts the earlier steps.
#[inline(always)]
pub fn step_opened(record: Value, index: u32) -> JsResult<Option<Value>> {
    match record.as_array() {
        Some(array) => step_array(array, index),
        None if record.is_internal() => unboxed(record).step(),
        None => step_other_own(record, index as usize),
    }
}

/// Closes what `cs_iterator_open` returned. If `quiet`, an exception that is on its way stays in place.
pub(crate) fn close_opened(record: Value, quiet: bool) -> JsResult<()> {
    if !record.is_internal() {
        return Ok(());
    }
    if quiet {
        _ = unboxed(record).close_after(Throw::pending());
        return Ok(());
    }
    unboxed(record).close()
}
