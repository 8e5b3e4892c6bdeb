//! The traps for an object as a whole, and the invariants that their results must keep.

use chad_core::{Array, Dense, JsResult, Key, List, Object, Value, range_error, type_error};

use super::{Trap, forwarded, trap, violation};

pub fn get_prototype_of(proxy: Object) -> JsResult<Option<Object>> {
    let trap = trap!(proxy, "getPrototypeOf")?;
    let Some(result) = trap.call(|target| [target])? else { return forwarded(trap.target.get_prototype_of()) };
    if !result.is_object() && !result.is_null() {
        return Err(violation!(trap, "trap returned neither object nor null"));
    }
    if !trap.target.is_extensible()? && trap.target.get_prototype_of()? != result.as_object() {
        return Err(violation!(
            trap,
            "proxy target is non-extensible but the trap did not return its actual prototype"
        ));
    }
    Ok(result.as_object())
}

pub fn set_prototype_of(proxy: Object, prototype: Option<Object>) -> JsResult<bool> {
    let trap = trap!(proxy, "setPrototypeOf")?;
    let Some(result) = trap.call(|target| [target, prototype.map_or(Value::NULL, Value::from)])? else {
        return forwarded(trap.target.set_prototype_of(prototype));
    };
    if result.to_boolean() && !trap.target.is_extensible()? && trap.target.get_prototype_of()? != prototype {
        return Err(violation!(
            trap,
            "trap returned truish for setting a new prototype on the non-extensible proxy target"
        ));
    }
    Ok(result.to_boolean())
}

pub fn is_extensible(proxy: Object) -> JsResult<bool> {
    let trap = trap!(proxy, "isExtensible")?;
    let result = trap.call(|target| [target])?;
    let actual = trap.target.is_extensible()?;
    if result.is_some_and(|result| result.to_boolean() != actual) {
        let reason = "trap result does not reflect extensibility of proxy target (which is '";
        return Err(violation!(trap, reason, Value::from(actual), "')"));
    }
    Ok(actual)
}

pub fn prevent_extensions(proxy: Object) -> JsResult<bool> {
    let trap = trap!(proxy, "preventExtensions")?;
    let Some(result) = trap.call(|target| [target])? else { return forwarded(trap.target.prevent_extensions()) };
    if result.to_boolean() && trap.target.is_extensible()? {
        return Err(violation!(trap, "trap returned truish but the proxy target is extensible"));
    }
    Ok(result.to_boolean())
}

/// CreateListFromArrayLike, for strings and symbols.
fn to_keys(list: Value) -> JsResult<List<Key>> {
    let list = list.as_object().ok_or_else(|| type_error!("CreateListFromArrayLike called on non-object"))?;
    let length = list.length()?;
    if length > Dense::MAX_LENGTH as u64 {
        return Err(range_error!("Invalid array length"));
    }
    let mut keys = List::new();
    for index in 0..length {
        let key = list.get_index(index)?;
        if !key.is_string() && !key.is_symbol() {
            return Err(type_error!(key, " is not a valid property name"));
        }
        keys.push(key.to_key()?);
    }
    Ok(keys)
}

pub fn own_keys(proxy: Object) -> JsResult<List<Key>> {
    let trap = trap!(proxy, "ownKeys")?;
    let Some(result) = trap.call(|target| [target])? else { return forwarded(trap.target.own_keys()) };
    let keys = to_keys(result)?;
    check_keys(trap, &keys)?;
    Ok(keys)
}

fn check_keys(trap: Trap, keys: &[Key]) -> JsResult<()> {
    // The object serves as a set.
    let listed = Object::with_prototype(None);
    for &key in keys {
        if listed.has_own_property(key)? {
            return Err(violation!(trap, "trap returned duplicate entries"));
        }
        listed.define(key, true)?;
    }
    let extensible = trap.target.is_extensible()?;
    let (mut required, mut configurable) = (List::new(), List::new());
    for &key in &trap.target.own_keys()? {
        match trap.target.get_own_property(key)? {
            Some(property) if !property.is_configurable() => required.push(key),
            _ => configurable.push(key),
        }
    }
    if !extensible {
        required.extend_from_slice(&configurable);
    }
    if let Some(&missing) = required.iter().find(|&&key| listed.get_own_data(key).is_none()) {
        return Err(violation!(trap, "trap result did not include '", missing, "'"));
    }
    if !extensible && keys.len() > required.len() {
        return Err(violation!(trap, "trap returned extra keys but proxy target is non-extensible"));
    }
    Ok(())
}

pub fn call(proxy: Object, this: Value, arguments: &[Value]) -> JsResult {
    let trap = trap!(proxy, "apply")?;
    match trap.call(|target| [target, this, Array::from_slice(arguments).into()])? {
        Some(result) => Ok(result),
        None => forwarded(Value::from(trap.target).call(this, arguments)),
    }
}

pub fn construct(proxy: Object, arguments: &[Value], new_target: Value) -> JsResult<Object> {
    let trap = trap!(proxy, "construct")?;
    match trap.call(|target| [target, Array::from_slice(arguments).into(), new_target])? {
        Some(result) => result.as_object().ok_or_else(|| violation!(trap, "trap returned non-object ('", result, "')")),
        None => forwarded(Value::from(trap.target).construct_with(arguments, new_target)),
    }
}
