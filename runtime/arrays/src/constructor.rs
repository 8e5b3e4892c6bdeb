//! The `Array` constructor and its own methods.

use chad_core::{
    Args, Array, Iter, JsResult, Member, Object, Protector, Template, Value, get, members, owner, owners, symbols,
    type_error,
};

use crate::VALUES;
use crate::elements::{define, fill_holes, invalid_length, set_length};

owner! {
    pub static ARRAY: Array =
        Template::constructor("Array", 1, construct, &owners::ARRAY_PROTOTYPE).protected_by(Protector::ARRAY);
}

members! { Global: "Array" => Member::builtin(&ARRAY).protected_by(Protector::ARRAY) }

members! { Array:
    "isArray" => Member::method(1, is_array),
    "from" => Member::method(1, from),
    "of" => Member::method(0, of),
    [species] => Member::getter(|args: &Args| Ok(args.this)).protected_by(Protector::SPECIES),
}

fn construct(args: &Args) -> JsResult {
    let prototype = args.instance_prototype(&owners::ARRAY_PROTOTYPE)?;
    let prototype = Some(prototype).filter(|&prototype| !owners::ARRAY_PROTOTYPE.is(prototype.into()));
    match *args.values {
        [length] if length.is_number() => {
            Ok(Array::create(length.as_u32().ok_or_else(invalid_length)?.into(), prototype)?.into())
        }
        _ if prototype.is_none() => Ok(Array::from_slice(args).into()),
        _ => {
            let array = Array::create(0, prototype)?;
            args.iter().try_for_each(|&value| array.append(value))?;
            Ok(array.into())
        }
    }
}

fn is_array(args: &Args) -> JsResult {
    args.at(0).as_object().map_or(Ok(false), Object::is_array).map(Value::from)
}

/// Whether `Array.from` and `Array.of` make an ordinary array when they are called on this.
#[inline]
fn makes_plain_array(this: Value) -> bool {
    ARRAY.is(this) || !this.is_constructor()
}

fn create(this: Value, length: u64) -> JsResult<Object> {
    if makes_plain_array(this) {
        Array::create(length, None).map(Object::from)
    } else {
        this.construct(&[length.into()])
    }
}

fn from(args: &Args) -> JsResult {
    let (items, this) = (args.at(0), args.at(2));
    let mapper = args.at(1).defined().map(Value::require_callable).transpose()?;
    if mapper.is_none()
        && Protector::ARRAY_ITERATION.holds()
        && makes_plain_array(args.this)
        && let Some(dense) = items.as_array().and_then(Array::plain)
    {
        return Ok(fill_holes(dense.slice(0, dense.len())).into());
    }
    let map = |value: Value, index: u64| mapper.map_or(Ok(value), |mapper| mapper.call(this, &[value, index.into()]));

    let method = get!(items, symbols::iterator)?;
    if method.is_nullish() {
        let source = items.to_object()?;
        let length = source.length()?;
        let target = create(args.this, length)?;
        for index in 0..length {
            // "Array.from({ length }, f)" reads nothing but absent elements.
            let value = if source.lacks_elements() { Value::UNDEFINED } else { source.get_index(index)? };
            define(target, index, map(value, index)?)?;
        }
        set_length(target, length)?;
        return Ok(target.into());
    }

    if !method.is_callable() {
        return Err(type_error!(
            "%Array%.from requires that the property of the first argument, items[Symbol.iterator], when exists, be a \
             function"
        ));
    }
    let target = if makes_plain_array(args.this) { Array::with_capacity(4).into() } else { args.this.construct(&[])? };
    // Walking an array directly is the same as long as the constructor has left the iteration alone.
    let is_direct = VALUES.is(method)
        && Protector::ARRAY_ITERATION.holds()
        && items.as_array().is_some_and(|it| it.plain().is_some());
    let source = if is_direct { Iter::open(items)? } else { Iter::from_method(items, method)? };
    let mut length = 0;
    source.for_each(|value| {
        define(target, length, map(value, length)?)?;
        length += 1;
        Ok(())
    })?;
    set_length(target, length)?;
    Ok(target.into())
}

fn of(args: &Args) -> JsResult {
    if makes_plain_array(args.this) {
        return Ok(Array::from_slice(args).into());
    }
    let target = create(args.this, args.len() as u64)?;
    for (&value, index) in args.iter().zip(0..) {
        define(target, index, value)?;
    }
    set_length(target, args.len() as u64)?;
    Ok(target.into())
}
