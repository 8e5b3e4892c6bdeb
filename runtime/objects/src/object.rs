//! The `Object` constructor and its own methods: <https://tc39.es/ecma262/#sec-object-objects>.

use chad_core::{
    Args, Array, Descriptor, Integrity, Iter, JsResult, Key, List, Member, Object, Property, Template, Value, members,
    owner, owners, type_error,
};

owner! {
    pub static OBJECT: Object = Template::constructor("Object", 1, construct, &owners::OBJECT_PROTOTYPE);
}

members! { Global: "Object" => Member::builtin(&OBJECT) }

members! { Object:
    "assign" => Member::method(2, assign),
    "getOwnPropertyDescriptor" => Member::method(2, get_own_property_descriptor),
    "getOwnPropertyDescriptors" => Member::method(1, get_own_property_descriptors),
    "getOwnPropertyNames" => Member::method(1, |args: &Args| own_keys_of_type(args.at(0), false)),
    "getOwnPropertySymbols" => Member::method(1, |args: &Args| own_keys_of_type(args.at(0), true)),
    "hasOwn" => Member::method(2, has_own),
    "is" => Member::method(2, |args: &Args| Ok(args.at(0).same_value(args.at(1)).into())),
    "preventExtensions" => Member::method(1, prevent_extensions),
    "seal" => Member::method(1, |args: &Args| set_integrity(args.at(0), Integrity::Sealed)),
    "create" => Member::method(2, create),
    "defineProperties" => Member::method(2, define_properties),
    "defineProperty" => Member::method(3, define_property),
    "freeze" => Member::method(1, |args: &Args| set_integrity(args.at(0), Integrity::Frozen)),
    "getPrototypeOf" => Member::method(1, |args: &Args| prototype_value(args.at(0).to_object()?)),
    "setPrototypeOf" => Member::method(2, set_prototype_of),
    "isExtensible" => Member::method(1, is_extensible),
    "isFrozen" => Member::method(1, |args: &Args| has_integrity(args.at(0), Integrity::Frozen)),
    "isSealed" => Member::method(1, |args: &Args| has_integrity(args.at(0), Integrity::Sealed)),
    "keys" => Member::method(1, keys),
    "entries" => Member::method(1, entries),
    "fromEntries" => Member::method(1, from_entries),
    "values" => Member::method(1, values),
    "groupBy" => Member::method(2, group_by),
}

fn construct(args: &Args) -> JsResult {
    let object = match args.at(0) {
        _ if !args.new_target.is_undefined() && args.new_target != args.callee.into() => {
            Object::from_constructor(args.new_target)?
        }
        value if value.is_nullish() => Object::new(),
        value => value.to_object()?,
    };
    Ok(object.into())
}

fn assign(args: &Args) -> JsResult {
    let target = args.at(0).to_object()?;
    for source in args.rest(1).iter().filter(|source| !source.is_nullish()) {
        source.to_object()?.for_each_enumerable(&mut |key, value| target.set(key, value))?;
    }
    Ok(target.into())
}

/// FromPropertyDescriptor.
pub fn descriptor_value(property: Option<Property>) -> Value {
    property.map_or(Value::UNDEFINED, |property| Descriptor::from(property).to_object().into())
}

fn get_own_property_descriptor(args: &Args) -> JsResult {
    args.at(0).to_object()?.get_own_property(args.at(1).to_key()?).map(descriptor_value)
}

fn get_own_property_descriptors(args: &Args) -> JsResult {
    let object = args.at(0).to_object()?;
    let descriptors = Object::new();
    for &key in &object.own_keys()? {
        if let Some(descriptor) = descriptor_value(object.get_own_property(key)?).defined() {
            descriptors.define(key, descriptor)?;
        }
    }
    Ok(descriptors.into())
}

fn own_keys_of_type(value: Value, symbols: bool) -> JsResult {
    let keys = value.to_object()?.own_keys()?;
    Ok(keys.iter().copied().filter(|key| key.is_symbol() == symbols).collect::<List<Key>>().into_array().into())
}

fn has_own(args: &Args) -> JsResult {
    args.at(0).to_object()?.has_own_property(args.at(1).to_key()?).map(Value::from)
}

fn prevent_extensions(args: &Args) -> JsResult {
    args.at(0).as_object().map_or(Ok(()), Object::prevent_extensions_or_throw).map(|()| args.at(0))
}

fn is_extensible(args: &Args) -> JsResult {
    args.at(0).as_object().map_or(Ok(false), Object::is_extensible).map(Value::from)
}

fn set_integrity(value: Value, level: Integrity) -> JsResult {
    value.as_object().map_or(Ok(()), |object| object.set_integrity(level)).map(|()| value)
}

fn has_integrity(value: Value, level: Integrity) -> JsResult {
    value.as_object().map_or(Ok(true), |object| object.has_integrity(level)).map(Value::from)
}

/// An object's prototype as a program sees it.
pub fn prototype_value(object: Object) -> JsResult {
    Ok(object.get_prototype_of()?.map_or(Value::NULL, Value::from))
}

/// An argument that must be an object or `null`.
pub fn to_prototype(value: Value) -> JsResult<Option<Object>> {
    if !value.is_object() && !value.is_null() {
        return Err(type_error!("Object prototype may only be an Object or null: ", value));
    }
    Ok(value.as_object())
}

fn set_prototype_of(args: &Args) -> JsResult {
    if args.at(0).is_nullish() {
        return Err(type_error!("Object.setPrototypeOf called on null or undefined"));
    }
    let prototype = to_prototype(args.at(1))?;
    args.at(0).as_object().map_or(Ok(()), |object| object.set_prototype_or_throw(prototype)).map(|()| args.at(0))
}

fn create(args: &Args) -> JsResult {
    let object = Object::with_prototype(to_prototype(args.at(0))?);
    args.at(1).defined().map_or(Ok(object.into()), |properties| define_all(object, properties))
}

/// The first argument of the function with this name, which must be an object.
pub fn target(args: &Args, function: &str) -> JsResult<Object> {
    args.at(0).as_object().ok_or_else(|| type_error!(function, " called on non-object"))
}

fn define_property(args: &Args) -> JsResult {
    let object = target(args, "Object.defineProperty")?;
    object.define_property(args.at(1).to_key()?, &Descriptor::from_value(args.at(2))?)?;
    Ok(object.into())
}

fn define_properties(args: &Args) -> JsResult {
    define_all(target(args, "Object.defineProperties")?, args.at(1))
}

/// ObjectDefineProperties: every descriptor is read before the first is applied.
fn define_all(object: Object, properties: Value) -> JsResult {
    let mut definitions = Vec::new();
    // The collector does not see into the vector.
    let mut held = List::new();
    properties.to_object()?.for_each_enumerable(&mut |key, value| {
        let descriptor = Descriptor::from_value(value)?;
        held.extend([key.as_index().is_none().then(|| key.to_value()), descriptor.value].into_iter().flatten());
        held.extend([descriptor.get, descriptor.set].into_iter().flatten());
        definitions.push((key, descriptor));
        Ok(())
    })?;
    definitions.iter().try_for_each(|(key, descriptor)| object.define_property(*key, descriptor))?;
    drop(held);
    Ok(object.into())
}

fn keys(args: &Args) -> JsResult {
    let object = args.at(0).to_object()?;
    match object.map_stored_entries(|key, _| key.to_value()) {
        Some(keys) => Ok(keys.into()),
        None => Ok(object.enumerable_keys()?.into_array().into()),
    }
}

#[inline(always)]
fn map_entries(args: &Args, make: impl Fn(Key, Value) -> Value) -> JsResult {
    let object = args.at(0).to_object()?;
    if let Some(made) = object.map_stored_entries(&make) {
        return Ok(made.into());
    }
    let made = Array::with_capacity(4);
    object.for_each_entry(&mut |key, value| made.append(make(key, value)))?;
    Ok(made.into())
}

fn values(args: &Args) -> JsResult {
    map_entries(args, |_, value| value)
}

fn entries(args: &Args) -> JsResult {
    map_entries(args, |key, value| Array::from_slice(&[key.to_value(), value]).into())
}

fn from_entries(args: &Args) -> JsResult {
    if args.at(0).is_nullish() {
        return Err(type_error!("undefined is not iterable"));
    }
    let object = Object::new();
    Iter::open(args.at(0))?.for_each(|entry| {
        let entry =
            entry.as_object().ok_or_else(|| type_error!("Iterator value ", entry, " is not an entry object"))?;
        let (key, value) = (entry.get_index(0)?, entry.get_index(1)?);
        object.define(key.to_key()?, value)
    })?;
    Ok(object.into())
}

fn group_by(args: &Args) -> JsResult {
    if args.at(0).is_nullish() {
        return Err(type_error!("Object.groupBy called on null or undefined"));
    }
    let classify = args.at(1);
    if !classify.is_callable() {
        return Err(type_error!(classify, " is not a function"));
    }
    let groups = Object::with_prototype(None);
    let mut index = 0_u64;
    Iter::open(args.at(0))?.for_each(|value| {
        let key = classify.call(Value::UNDEFINED, &[value, index.into()])?.to_key()?;
        index += 1;
        match groups.get_own_data(key).and_then(Value::as_array) {
            Some(group) => group.append(value),
            None => groups.define(key, Array::from_slice(&[value])),
        }
    })?;
    Ok(groups.into())
}
