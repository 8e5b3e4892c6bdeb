//! Why an operation on an object was refused, in V8's words. The cause is worked out afterwards, running no code.

use crate::{Content, Key, Object, Throw, Value, owners, type_error};

#[cold]
pub fn missing_private(key: Key, verb: &str, preposition: &str) -> Throw {
    // The brand that stands for a class's private methods is named after the class.
    if Value::describe(key.to_value()).unit_at(0) != Some(u16::from(b'#')) {
        return type_error!("Receiver must be an instance of class ", key);
    }
    type_error!("Cannot ", verb, " private member ", key, " ", preposition, " an object whose class did not declare it")
}

#[cold]
pub fn by_trap(trap: &str, key: Option<Key>) -> Throw {
    match key {
        Some(key) => type_error!("'", trap, "' on proxy: trap returned falsish for property '", key, "'"),
        None => type_error!("'", trap, "' on proxy: trap returned falsish"),
    }
}

fn is_proxy(object: Object) -> bool {
    object.hooks().is_some_and(|hooks| hooks.is_proxy)
}

#[cold]
pub fn of_assignment(base: Value, start: Object, key: Key) -> Throw {
    let read_only =
        || type_error!("Cannot assign to read only property '", key, "' of ", base.type_of(), " '", base, "'");
    if key.is_private() {
        return match start.ordinary_get_own_property(key).map(|property| property.content) {
            None => missing_private(key, "write", "to"),
            Some(Content::Data(_)) => type_error!("Private method '", key, "' is not writable"),
            Some(Content::Accessor { .. }) => type_error!("'", key, "' was defined without a setter"),
        };
    }
    for object in std::iter::successors(Some(start), |object| object.prototype()) {
        if is_proxy(object) {
            return by_trap("set", Some(key));
        }
        let found =
            if object.is_exotic() { object.get_own_property(key) } else { Ok(object.ordinary_get_own_property(key)) };
        match found {
            Err(thrown) => return thrown,
            Ok(None) => {}
            Ok(Some(property)) if property.value().is_none() => {
                return type_error!("Cannot set property ", key, " of ", base, " which has only a getter");
            }
            Ok(Some(property)) if !property.is_writable() || object.is_exotic() => return read_only(),
            Ok(Some(_)) => {
                if let Some(array) = base.as_array().filter(|array| **array == object) {
                    return of_deletion(object, array.len().saturating_sub(1).into());
                }
                break;
            }
        }
    }
    if base.is_object() {
        type_error!("Cannot add property ", key, ", object is not extensible")
    } else {
        type_error!("Cannot create property '", key, "' on ", base.type_of(), " '", base, "'")
    }
}

#[cold]
pub fn of_definition(object: Object, key: Key) -> Throw {
    if key.is_private() {
        type_error!("Cannot initialize ", key, " twice on the same object")
    } else if is_proxy(object) {
        by_trap("defineProperty", Some(key))
    } else if object.has_own_property(key).unwrap_or(true) {
        type_error!("Cannot redefine property: ", key)
    } else if object.as_typed_array().is_some() && object.intercepts(key) {
        type_error!("Invalid typed array index")
    } else {
        type_error!("Cannot define property ", key, ", object is not extensible")
    }
}

#[cold]
pub fn of_deletion(object: Object, key: Key) -> Throw {
    if is_proxy(object) {
        by_trap("deleteProperty", Some(key))
    } else {
        type_error!("Cannot delete property '", key, "' of ", object)
    }
}

#[cold]
pub fn of_prototype(object: Object) -> Throw {
    if is_proxy(object) {
        type_error!("'setPrototypeOf' on proxy: trap returned falsish for property 'undefined'")
    } else if Some(object) == owners::OBJECT_PROTOTYPE.peek() {
        type_error!("Immutable prototype object 'Object.prototype' cannot have their prototype set")
    } else if object.is_exotic() || !object.ordinary_is_extensible() {
        type_error!(object, " is not extensible")
    } else {
        type_error!("Cyclic __proto__ value")
    }
}

#[cold]
pub fn nullish_read(base: Value, key: Value) -> Throw {
    match key.as_symbol().map(Key::from) {
        Some(key) if crate::symbols::iterator.is_symbol(key) => crate::iterator::not_iterable(base, None),
        _ => type_error!("Cannot read properties of ", base, " (reading '", key, "')"),
    }
}

#[cold]
pub fn nullish_write(base: Value, key: Value) -> Throw {
    type_error!("Cannot set properties of ", base, " (setting '", key, "')")
}
