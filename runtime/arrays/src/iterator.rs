//! Array iterators, which also serve typed arrays and `arguments`.

use std::cell::Cell;

use chad_core::{
    Args, Array, Host, JsResult, Member, Object, Protector, SharedFunction, Template, Value, incompatible_receiver,
    members, owner, owners, payload, trace_fields, type_error,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IterationKind {
    Keys,
    Values,
    Entries,
}

pub struct ArrayIterator {
    source: Object,
    /// `None` once the end has been reached.
    index: Cell<Option<u64>>,
    kind: IterationKind,
}
trace_fields!(ArrayIterator: source);
payload!(ArrayIterator, "Array Iterator");

owner! {
    static PROTOTYPE: ArrayIteratorPrototype = Template::object().inherits(&owners::ITERATOR_PROTOTYPE);
}

members! { ArrayIteratorPrototype:
    always "next" => Member::next(step).protected_by(Protector::ARRAY_ITERATION),
    [toStringTag] => Member::tag("Array Iterator"),
}

/// `Array.prototype.values`, which is also the `Symbol.iterator` of arrays and of `arguments`.
pub static VALUES: SharedFunction =
    SharedFunction::new("values", 0, |args: &Args| iterate(args, IterationKind::Values));

impl ArrayIterator {
    /// CreateArrayIterator.
    pub fn create(source: Object, kind: IterationKind) -> Value {
        Host::new(PROTOTYPE.get(), Self { source, index: Cell::new(Some(0)), kind }).into()
    }
}

fn iterate(args: &Args, kind: IterationKind) -> JsResult {
    Ok(ArrayIterator::create(args.this.to_object()?, kind))
}

pub fn keys(args: &Args) -> JsResult {
    iterate(args, IterationKind::Keys)
}

pub fn entries(args: &Args) -> JsResult {
    iterate(args, IterationKind::Entries)
}

fn step(this: Value) -> JsResult<Option<Value>> {
    const NEXT: &str = "Array Iterator.prototype.next";
    let host = this.downcast::<ArrayIterator>().ok_or_else(|| incompatible_receiver(NEXT, this))?;
    // Nothing borrows it mutably, so the borrow may last while the program's code runs.
    let iterator = host.borrow();
    let (source, Some(index)) = (iterator.source, iterator.index.get()) else { return Ok(None) };
    if iterator.kind == IterationKind::Values
        && let Some(value) = source.as_typed_array().and_then(|array| array.element(index as usize))
    {
        iterator.index.set(Some(index + 1));
        return Ok(Some(value));
    }
    let length = match source.as_typed_array() {
        Some(array) if array.is_out_of_bounds() => {
            return Err(type_error!("Cannot perform ", NEXT, " on a detached ArrayBuffer"));
        }
        Some(array) => array.len() as u64,
        None => source.length()?,
    };
    if index >= length {
        iterator.index.set(None);
        return Ok(None);
    }
    iterator.index.set(Some(index + 1));
    Ok(Some(match iterator.kind {
        IterationKind::Keys => index.into(),
        IterationKind::Values => source.get_index(index)?,
        IterationKind::Entries => Array::from_slice(&[index.into(), source.get_index(index)?]).into(),
    }))
}
