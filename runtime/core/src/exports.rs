//! The functions that generated code calls: see `chad_abi::functions`.

use std::cmp::Ordering;

use chad_abi::program::inline_capacity;

use crate::iterator;
use crate::object::{resolve_layout, shape};
use crate::raw::{Ptr, slice_or_empty};
use crate::signature::{Cache, Cell, Info, LayoutPointer, Values};
use crate::{
    Array, Function, Hint, Iter, JsResult, JsString, Object, Operator, Throw, Value, heap, number, reference_error,
    state, type_error,
};

fn text_of(text: Cell) -> Option<JsString> {
    Ptr::nullable(text as usize).map(JsString)
}

#[cold]
fn not_a(role: &str, callee: Value, text: Cell) -> Throw {
    type_error!(text_of(text).filter(|text| !text.is_empty()).unwrap_or_else(|| callee.describe()), " is not a ", role)
}

macro_rules! arithmetic {
    ($($symbol:ident = $operator:ident,)*) => {
        runtime_functions! {$(
            fn $symbol(left: Value, right: Value) -> JsResult { Operator::$operator.apply(left, right) }
        )*}
    };
}

arithmetic! {
    cs_subtract = Subtract,
    cs_multiply = Multiply,
    cs_divide = Divide,
    cs_remainder = Remainder,
    cs_power = Power,
    cs_bit_and = BitAnd,
    cs_bit_or = BitOr,
    cs_bit_xor = BitXor,
    cs_shift_left = ShiftLeft,
    cs_shift_right = ShiftRight,
    cs_shift_right_unsigned = ShiftRightUnsigned,
}

macro_rules! relational {
    ($($symbol:ident = $test:ident,)*) => {
        runtime_functions! {$(
            fn $symbol(left: Value, right: Value) -> JsResult<bool> {
                let numbers = left.as_number().zip(right.as_number());
                let order = numbers.map_or_else(|| left.compare(right), |(left, right)| Ok(left.partial_cmp(&right)))?;
                Ok(order.is_some_and(Ordering::$test))
            }
        )*}
    };
}

relational! {
    cs_less = is_lt,
    cs_less_equal = is_le,
    cs_greater = is_gt,
    cs_greater_equal = is_ge,
}

runtime_functions! {
    fn cs_allocate(size: usize) -> Cell { heap::allocate_slow(size) as Cell }
    fn cs_remember(cell: Cell) -> () { Ptr::of(cell).barrier() }
    fn cs_remember_element(array: Cell, stored: Value) -> () { heap::remember_element(Ptr::of(array).cast(), stored) }
    fn cs_stack_overflow() -> JsResult { Err(state::stack_overflow()) }

    fn cs_throw_uninitialized(name: Cell) -> JsResult {
        let name = JsString(Ptr::of(name).cast());
        Err(if name.is("this") {
            reference_error!(
                "Must call super constructor in derived class before accessing 'this' ",
                "or returning from derived constructor"
            )
        } else {
            reference_error!("Cannot access '", name, "' before initialization")
        })
    }

    fn cs_add(left: Value, right: Value) -> JsResult {
        let numbers = left.as_number().zip(right.as_number());
        numbers.map_or_else(|| left.plus(right), |(left, right)| Ok((left + right).into()))
    }
    fn cs_negate(operand: Value) -> JsResult { operand.negate() }
    fn cs_bit_not(operand: Value) -> JsResult { operand.with_integer(Operator::BitXor, -1) }
    fn cs_increment(numeric: Value) -> JsResult { numeric.with_integer(Operator::Add, 1) }
    fn cs_decrement(numeric: Value) -> JsResult { numeric.with_integer(Operator::Subtract, 1) }
    fn cs_loose_equal(left: Value, right: Value) -> JsResult<bool> { left.loose_equals(right) }
    fn cs_strict_equal(left: Value, right: Value) -> usize { left.strict_equals(right).into() }
    fn cs_instance_of(value: Value, class: Value) -> JsResult<bool> { value.instance_of(class) }
    fn cs_in(key: Value, object: Value) -> JsResult<bool> { object.has_keyed(key) }
    fn cs_to_boolean(value: Value) -> usize { value.to_boolean().into() }
    fn cs_to_number(value: Value) -> JsResult<f64> { value.to_number() }
    fn cs_to_numeric(value: Value) -> JsResult { value.to_numeric() }
    fn cs_to_string(value: Value) -> JsResult<JsString> { value.to_js_string() }

    fn cs_to_property_key(value: Value) -> JsResult {
        let primitive = value.to_primitive(Hint::String)?;
        if primitive.is_number() || primitive.is_symbol() {
            return Ok(primitive);
        }
        primitive.to_js_string().map(Value::from)
    }

    fn cs_type_of(value: Value) -> Value { value.type_of().into() }
    fn cs_is_callable(value: Value) -> usize { value.is_callable().into() }
    fn cs_concat(count: usize, parts: Values) -> JsResult<JsString> { JsString::join(slice_or_empty(parts, count)) }
    fn cs_f64_remainder(left: f64, right: f64) -> f64 { number::remainder(left, right) }
    fn cs_f64_power(base: f64, exponent: f64) -> f64 { number::power(base, exponent) }
    fn cs_f64_to_uint32(number: f64) -> usize { number::to_uint32(number) as usize }

    fn cs_get(base: Value, cache: Cache) -> JsResult { Ptr::of(cache).get(base) }
    fn cs_set(base: Value, value: Value, cache: Cache, strict: usize) -> JsResult<()> {
        Ptr::of(cache).set(base, value, strict != 0)
    }
    fn cs_define(object: Value, value: Value, cache: Cache) -> JsResult<()> {
        Ptr::of(cache).define(object.to_object()?, value)
    }
    fn cs_get_keyed(base: Value, key: Value) -> JsResult { base.get_keyed(key) }
    fn cs_set_keyed(base: Value, key: Value, value: Value, strict: usize) -> JsResult<()> {
        base.set_keyed(key, value, strict != 0)
    }
    fn cs_define_keyed(object: Value, key: Value, value: Value) -> JsResult<()> {
        object.to_object()?.define(key.to_key()?, value)
    }
    fn cs_get_global(cache: Cache, lenient: usize) -> JsResult {
        let cache = Ptr::of(cache);
        let missing = || reference_error!(cache.property_key(), " is not defined");
        cache.get_global()?.or((lenient != 0).then_some(Value::UNDEFINED)).ok_or_else(missing)
    }

    fn cs_call(callee: Value, this: Value, argc: usize, argv: Values, text: Cell) -> JsResult {
        if !callee.is_callable() {
            return Err(not_a("function", callee, text));
        }
        callee.call(this, slice_or_empty(argv, argc))
    }

    fn cs_construct(callee: Value, new_target: Value, argc: usize, argv: Values, text: Cell) -> JsResult<Object> {
        if !callee.is_constructor() {
            return Err(not_a("constructor", callee, text));
        }
        callee.construct_with(slice_or_empty(argv, argc), new_target)
    }

    fn cs_new_this(new_target: Value) -> JsResult<Object> { Object::from_constructor(new_target) }

    fn cs_new_object(layout: LayoutPointer, values: Values) -> Value {
        let layout = Ptr::of(layout);
        if layout.header == 0 {
            resolve_layout(layout, shape::plain(inline_capacity(layout.key_count)));
        }
        Object::from_header_word(layout.header, slice_or_empty(values, layout.key_count)).into()
    }

    fn cs_new_array(count: usize, values: Values) -> Value { Array::from_slice(slice_or_empty(values, count)).into() }
    fn cs_new_closure(info: Info, scope: Value) -> Value { Function::closure(Ptr::of(info), scope).into() }

    fn cs_find_atom(string: Value) -> Value { string.as_string().and_then(JsString::find_atom).map_or(string, Value::from) }

    fn cs_string_from_unit(unit: usize) -> Value { JsString::from_unit(unit as u16).into() }

    fn cs_iterator_open(iterable: Value, text: Cell) -> JsResult {
        if iterator::is_own_iterator(iterable) {
            return Ok(iterable);
        }
        Iter::open_named(iterable, text_of(text)).map(Iter::boxed)
    }

    fn cs_iterator_step(record: Value, index: Value) -> JsResult {
        Ok(iterator::step_opened(record, index.as_u32().unwrap_or(u32::MAX))?.unwrap_or(Value::HOLE))
    }

    fn cs_iterator_close(record: Value, quiet: usize) -> JsResult<()> { iterator::close_opened(record, quiet != 0) }
}
