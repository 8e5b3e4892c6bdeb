//! The ways to make a typed array: <https://tc39.es/ecma262/2025/#sec-typedarray-constructors>.

use chad_core::number::MAX_SAFE_INTEGER;
use chad_core::{
    Args, Bytes, Element, Host, Iter, JsResult, Member, Object, Owner, Protector, Template, TypedArray, Value, get,
    members, owner, range_error, symbols, type_error,
};

use super::prototype::TYPED_ARRAY_PROTOTYPE;
use super::{attach, convert, copying, create_with, length_in_bounds, require_same_content};
use crate::buffer::{Buffer, allocate, detached_error};

owner! {
    pub static TYPED_ARRAY: TypedArray = Template::constructor(
        "TypedArray",
        0,
        |_: &Args| Err(type_error!("Abstract class TypedArray not directly constructable")),
        &TYPED_ARRAY_PROTOTYPE,
    );
}

members! { TypedArray:
    "of" => Member::method(0, of),
    "from" => Member::method(1, from),
    [species] => Member::getter(|args: &Args| Ok(args.this)),
}

fn to_length(value: Value) -> JsResult<u64> {
    value.to_index()?.ok_or_else(|| range_error!("Invalid typed array length: ", value))
}

pub fn construct(args: &Args, element: Element, builtin: &'static Owner) -> JsResult<TypedArray> {
    args.require_new()?;
    let source = args.at(0);
    let length = if source.is_object() { 0 } else { to_length(source)? };
    if length * element.size() as u64 > MAX_SAFE_INTEGER as u64 {
        return Err(range_error!("Invalid typed array length: ", source));
    }
    let prototype = Some(args.instance_prototype(builtin)?).filter(|&prototype| !builtin.is(prototype.into()));
    let view = |bytes, offset, length| TypedArray::new(element, builtin, prototype, bytes, offset, length);
    let zeroed = |length: u64| Ok(view(allocate(length * element.size() as u64)?, 0, length as usize));

    let Some(object) = source.as_object() else { return zeroed(length) };
    if let Some(buffer) = object.downcast::<Buffer>() {
        return view_buffer(buffer, element, args.at(1), args.at(2), &view);
    }
    if let Some(source) = object.as_typed_array() {
        let array = zeroed(length_in_bounds(source, "Construct")? as u64)?;
        require_same_content(array, source)?;
        return copying::transfer(array, 0, source, 0, array.len()).map(|()| array);
    }
    let object = match plain_numbers(source) {
        Some(numbers) => numbers,
        None => iterated(source, "TypedArray's constructor")?,
    };
    let array = zeroed(object.length()?)?;
    copying::assign(array, 0, object, array.len()).map(|()| array)
}

/// InitializeTypedArrayFromArrayBuffer.
fn view_buffer(
    buffer: Host<Buffer>,
    element: Element,
    byte_offset: Value,
    length: Value,
    view: &dyn Fn(Bytes, usize, usize) -> TypedArray,
) -> JsResult<TypedArray> {
    let size = element.size();
    let misaligned = |what| range_error!(what, " of ", element.constructor_name(), " should be a multiple of ", size);
    let outside = || range_error!("Start offset ", byte_offset, " is outside the bounds of the buffer");
    let offset = byte_offset.to_index()?.ok_or_else(outside)? as usize;
    if !offset.is_multiple_of(size) {
        return Err(misaligned("start offset"));
    }
    let mut requested = length.defined().map(to_length).transpose()?.map(|length| length as usize);
    let content = buffer.borrow();
    if content.is_detached() {
        return Err(detached_error("Construct"));
    }
    let is_fixed = content.max_length().is_none();
    if requested.is_none() && is_fixed && !content.len().is_multiple_of(size) {
        return Err(misaligned("byte length"));
    }
    let span = content.span(offset, requested.map(|length| length * size)).ok_or_else(|| match requested {
        Some(length) => range_error!("Invalid typed array length: ", length),
        None => outside(),
    })?;
    if is_fixed {
        requested = Some(span / size);
    }
    let array = view(content.bytes(), offset, span / size);
    drop(content);
    Ok(attach(array, buffer, requested))
}

/// An array that need not be iterated first, since neither that nor converting its elements can run any code.
fn plain_numbers(source: Value) -> Option<Object> {
    let array = source.as_array().filter(|_| Protector::ARRAY_ITERATION.holds())?;
    array.plain()?.with_values(convert::are_numbers).then_some(*array)
}

/// An array of the values of an iterable, or else the source as an array-like object.
fn iterated(source: Value, method: &str) -> JsResult<Object> {
    if source.is_nullish() {
        return Iter::open(source)?.collect().map(|values| *values.into_array());
    }
    match get!(source, symbols::iterator)? {
        absent if absent.is_nullish() => source.to_object(),
        open if open.is_callable() => Iter::from_method(source, open)?.collect().map(|values| *values.into_array()),
        _ => Err(type_error!(
            method,
            " requires that the property of the first argument, items[Symbol.iterator], when exists, be a function"
        )),
    }
}

fn require_constructor(value: Value) -> JsResult {
    if value.is_constructor() { Ok(value) } else { Err(type_error!(value, " is not a constructor")) }
}

fn of(args: &Args) -> JsResult {
    let array = create_with(require_constructor(args.this)?, &[args.len().into()], args.len(), "%TypedArray%.of")?;
    args.iter().enumerate().try_for_each(|(index, &value)| array.set_element(index, value))?;
    Ok(array.into())
}

fn from(args: &Args) -> JsResult {
    let (constructor, method) = (require_constructor(args.this)?, "%TypedArray%.from");
    let mapper = args.at(1).defined().map(Value::require_callable).transpose()?;
    let source = match plain_numbers(args.at(0)).and_then(|numbers| numbers.as_array()?.plain()) {
        Some(numbers) => *numbers.slice(0, numbers.len()),
        None => iterated(args.at(0), method)?,
    };
    let length = source.length()? as usize;
    let array = create_with(constructor, &[length.into()], length, method)?;
    match mapper {
        None => copying::assign(array, 0, source, length)?,
        Some(mapper) => (0..length).try_for_each(|index| {
            array.set_element(index, mapper.call(args.at(2), &[source.get_index(index as u64)?, index.into()])?)
        })?,
    }
    Ok(array.into())
}
