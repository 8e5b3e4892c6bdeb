//! The `arguments` object, and calls with spread arguments.

use chad_core::*;

use crate::{array, object};

struct Arguments;
trace_fields!(Arguments);
payload!(Arguments, "Arguments");

/// The elements are where the parameters live. One that is deleted or locked leaves its parameter here.
struct Aliased {
    /// One for each argument: a hole while the element is the parameter.
    detached: List,
}
trace_fields!(Aliased: detached);
payload!(Aliased = Class::exotic("Arguments", &ALIASED));

static ALIASED: Exotic = Exotic { define_own_property: Some(define), delete: Some(delete), ..Exotic::ORDINARY };

fn fill(arguments: Object, values: Dense, callee: Value) -> Value {
    for index in 0..values.len() {
        arguments.init(index.into(), values.get(index).unwrap_or_default());
    }
    arguments.init_with(key!("length"), values.len(), Attributes::HIDDEN);
    if callee.is_undefined() {
        let thrower = chad_objects::restricted_accessor();
        arguments.init_property(key!("callee"), Property::accessor(thrower, thrower, Attributes::NONE));
    } else {
        arguments.init_with(key!("callee"), callee, Attributes::HIDDEN);
    }
    arguments.init_with(symbols::iterator.key(), chad_arrays::VALUES.value(), Attributes::HIDDEN);
    arguments.into()
}

/// The parameter's value once it has parted from the element, a hole before that, and nothing if it was not passed.
fn detached(arguments: Object, key: Key) -> Option<Value> {
    arguments.downcast::<Aliased>()?.borrow().detached.get(key.as_index()? as usize).copied()
}

fn detach(arguments: Object, key: Key, value: Value) {
    if let (Some(host), Some(index)) = (arguments.downcast::<Aliased>(), key.as_index()) {
        host.borrow_mut().detached.set(index as usize, value);
    }
}

/// The value of an element that is still a parameter.
fn attached(arguments: Object, key: Key) -> Option<Value> {
    detached(arguments, key).filter(|value| value.is_hole())?;
    arguments.ordinary_get_own_property(key)?.value()
}

fn define(arguments: Object, key: Key, descriptor: &Descriptor) -> JsResult<bool> {
    let before = attached(arguments, key);
    let defined = arguments.ordinary_define_own_property(key, descriptor)?;
    if let Some(before) = before.filter(|_| defined && (descriptor.is_accessor() || descriptor.writable == Some(false)))
    {
        detach(arguments, key, descriptor.value.unwrap_or(before));
    }
    Ok(defined)
}

fn delete(arguments: Object, key: Key) -> JsResult<bool> {
    let before = attached(arguments, key);
    let deleted = arguments.ordinary_delete(key);
    if let Some(before) = before.filter(|_| deleted) {
        detach(arguments, key, before);
    }
    Ok(deleted)
}

fn index_key(index: Value) -> Key {
    index.as_u32().unwrap_or_default().into()
}

/// Passes on a copy of an array's values, since nothing may borrow an array while the program's code runs.
fn with_spread<R>(arguments: Value, call: impl FnOnce(&[Value]) -> JsResult<R>) -> JsResult<R> {
    let (values, mut few) = (array(arguments), [Value::UNDEFINED; 8]);
    if let Some(copy) = few.get_mut(..values.len()) {
        values.with_values(|values| copy.copy_from_slice(values));
        return call(copy);
    }
    if values.len() > Value::MAX_ARGUMENTS {
        return Err(range_error!("Maximum call stack size exceeded"));
    }
    let mut list = List::with_capacity(values.len());
    values.with_values(|values| list.extend_from_slice(values));
    call(&list)
}

helpers! {
    fn cs_sloppy_this(this: Value) -> Value {
        let wrapped = if this.is_nullish() { None } else { this.to_object().ok() };
        wrapped.unwrap_or_else(|| owners::GLOBAL.get()).into()
    }

    fn cs_new_arguments(values: Value, callee: Value) -> Value {
        fill(*Host::new(owners::OBJECT_PROTOTYPE.get(), Arguments), array(values), callee)
    }

    fn cs_new_aliased_arguments(values: Value, callee: Value) -> Value {
        let detached = std::iter::repeat_n(Value::HOLE, array(values).len()).collect();
        fill(*Host::new(owners::OBJECT_PROTOTYPE.get(), Aliased { detached }), array(values), callee)
    }

    fn cs_get_aliased_parameter(arguments: Value, index: Value, own: Value) -> Value {
        let (arguments, key) = (object(arguments), index_key(index));
        attached(arguments, key).or_else(|| detached(arguments, key).filter(|value| !value.is_hole())).unwrap_or(own)
    }

    fn cs_set_aliased_parameter(arguments: Value, index: Value, value: Value) -> Value {
        let (arguments, key) = (object(arguments), index_key(index));
        match detached(arguments, key) {
            Some(earlier) if earlier.is_hole() => {
                // It is a writable data property, so this cannot fail.
                _ = arguments.ordinary_define_own_property(key, &Descriptor { value: Some(value), ..Descriptor::default() });
            }
            Some(_) => detach(arguments, key, value),
            None => {}
        }
        Value::UNDEFINED
    }

    fn cs_call_spread(callee: Value, this: Value, arguments: Value, text: Value) -> JsResult {
        if !callee.is_callable() {
            return Err(type_error!(text, " is not a function"));
        }
        with_spread(arguments, |values| callee.call(this, values))
    }

    fn cs_construct_spread(callee: Value, new_target: Value, arguments: Value, text: Value) -> JsResult<Object> {
        if !callee.is_constructor() {
            return Err(type_error!(text, " is not a constructor"));
        }
        with_spread(arguments, |values| callee.construct_with(values, new_target))
    }
}
