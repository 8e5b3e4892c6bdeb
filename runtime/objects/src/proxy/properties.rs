//! The traps for one property, and the invariants that their results must keep.

use chad_core::{Content, Descriptor, JsResult, Key, Object, Property, Value};

use super::{forwarded, trap, violation};

pub fn get_own_property(proxy: Object, key: Key) -> JsResult<Option<Property>> {
    let trap = trap!(proxy, "getOwnPropertyDescriptor")?;
    let Some(result) = trap.call(|target| [target, key.to_value()])? else {
        return forwarded(trap.target.get_own_property(key));
    };
    let refuse = |claim: &str, reason: &str| Err(violation!(trap, claim, " for property '", key, "'", reason));
    if !result.is_object() && !result.is_undefined() {
        return refuse("trap returned neither object nor undefined", "");
    }
    let actual = trap.target.get_own_property(key)?;
    if result.is_undefined() {
        return match actual {
            Some(actual) if !actual.is_configurable() => {
                refuse("trap returned undefined", " which is non-configurable in the proxy target")
            }
            Some(_) if !trap.target.is_extensible()? => {
                refuse("trap returned undefined", " which exists in the non-extensible proxy target")
            }
            _ => Ok(None),
        };
    }
    let extensible = trap.target.is_extensible()?;
    // Defining it where there is nothing completes it.
    let reported = Descriptor::from_value(result)?.apply_to(None, true);
    let Some(reported) = reported.filter(|&found| Descriptor::from(found).apply_to(actual, extensible).is_some())
    else {
        return refuse(
            "trap returned descriptor",
            " that is incompatible with the existing property in the proxy target",
        );
    };
    if !reported.is_configurable() {
        if actual.is_none_or(Property::is_configurable) {
            return refuse(
                "trap reported non-configurability",
                " which is either non-existent or configurable in the proxy target",
            );
        }
        if !reported.is_writable() && actual.is_some_and(Property::is_writable) {
            return refuse(
                "trap reported non-configurable and non-writable",
                " which is non-configurable, writable in the proxy target",
            );
        }
    }
    Ok(Some(reported))
}

pub fn define_own_property(proxy: Object, key: Key, descriptor: &Descriptor) -> JsResult<bool> {
    let trap = trap!(proxy, "defineProperty")?;
    let Some(result) = trap.call(|target| [target, key.to_value(), descriptor.to_object().into()])? else {
        return forwarded(trap.target.define_own_property(key, descriptor));
    };
    if !result.to_boolean() {
        return Ok(false);
    }
    let (actual, extensible) = (trap.target.get_own_property(key)?, trap.target.is_extensible()?);
    let refuse = |action: &str, reason: &str| {
        Err(violation!(trap, "trap returned truish for ", action, " property '", key, "' ", reason))
    };
    if actual.is_none() && !extensible {
        return refuse("adding", " to the non-extensible proxy target");
    }
    if descriptor.apply_to(actual, extensible).is_none() {
        return refuse("adding", " that is incompatible with the existing property in the proxy target");
    }
    if descriptor.configurable == Some(false) && actual.is_none_or(Property::is_configurable) {
        return refuse("defining non-configurable", "which is either non-existent or configurable in the proxy target");
    }
    if descriptor.writable == Some(false) && actual.is_some_and(|it| !it.is_configurable() && it.is_writable()) {
        return refuse(
            "defining non-configurable",
            "which cannot be non-writable, unless there exists a corresponding non-configurable, non-writable own \
             property of the target object.",
        );
    }
    Ok(true)
}

pub fn has(proxy: Object, key: Key) -> JsResult<bool> {
    let trap = trap!(proxy, "has")?;
    let Some(result) = trap.call(|target| [target, key.to_value()])? else {
        return forwarded(trap.target.has_property(key));
    };
    if result.to_boolean() {
        return Ok(true);
    }
    let reason = match trap.target.get_own_property(key)? {
        Some(actual) if !actual.is_configurable() => "which exists in the proxy target as non-configurable",
        Some(_) if !trap.target.is_extensible()? => "but the proxy target is not extensible",
        _ => return Ok(false),
    };
    Err(violation!(trap, "trap returned falsish for property '", key, "' ", reason))
}

/// The content of the target's property, if that can never change.
fn fixed_content(target: Object, key: Key) -> JsResult<Option<Content>> {
    let property = target.get_own_property(key)?;
    Ok(property.filter(|it| !it.is_configurable() && !it.is_writable()).map(|property| property.content))
}

pub fn get(proxy: Object, key: Key, receiver: Value) -> JsResult {
    let trap = trap!(proxy, "get")?;
    let Some(result) = trap.call(|target| [target, key.to_value(), receiver])? else {
        return forwarded(trap.target.get_with_receiver(key, receiver));
    };
    match fixed_content(trap.target, key)? {
        Some(Content::Data(actual)) if !actual.same_value(result) => {
            const REASON: &str = "' is a read-only and non-configurable data property on the proxy target but the \
                proxy did not return its actual value (expected '";
            Err(violation!(trap, "property '", key, REASON, actual, "' but got '", result, "')"))
        }
        Some(Content::Accessor { get, .. }) if get.is_undefined() && !result.is_undefined() => {
            const REASON: &str = "' is a non-configurable accessor property on the proxy target and does not have a \
                getter function, but the trap did not return 'undefined' (got '";
            Err(violation!(trap, "property '", key, REASON, result, "')"))
        }
        _ => Ok(result),
    }
}

pub fn set(proxy: Object, key: Key, value: Value, receiver: Value) -> JsResult<bool> {
    let trap = trap!(proxy, "set")?;
    let Some(result) = trap.call(|target| [target, key.to_value(), value, receiver])? else {
        return forwarded(trap.target.set_with_receiver(key, value, receiver));
    };
    if !result.to_boolean() {
        return Ok(false);
    }
    let kind = match fixed_content(trap.target, key)? {
        Some(Content::Data(actual)) if !actual.same_value(value) => "data property with a different value",
        Some(Content::Accessor { set, .. }) if set.is_undefined() => "accessor property without a setter",
        _ => return Ok(true),
    };
    const REASON: &str = "' which exists in the proxy target as a non-configurable and non-writable ";
    Err(violation!(trap, "trap returned truish for property '", key, REASON, kind))
}

pub fn delete(proxy: Object, key: Key) -> JsResult<bool> {
    let trap = trap!(proxy, "deleteProperty")?;
    let Some(result) = trap.call(|target| [target, key.to_value()])? else {
        return forwarded(trap.target.delete(key));
    };
    if !result.to_boolean() {
        return Ok(false);
    }
    let reason = match trap.target.get_own_property(key)? {
        Some(actual) if !actual.is_configurable() => "which is non-configurable in the proxy target",
        Some(_) if !trap.target.is_extensible()? => "but the proxy target is non-extensible",
        _ => return Ok(true),
    };
    Err(violation!(trap, "trap returned truish for property '", key, "' ", reason))
}
