//! Global variables, `with` and `delete`, and the errors whose message lowering writes.

use chad_core::*;

use crate::{done, object};

helpers! {
    fn cs_throw_type_error(message: Value) -> JsResult {
        Err(type_error!(message))
    }

    fn cs_throw_reference_error(message: Value) -> JsResult {
        Err(reference_error!(message))
    }

    fn cs_delete(base: Value, key: Value, strict: Value) -> JsResult<bool> {
        if base.is_nullish() {
            return Err(type_error!("Cannot convert undefined or null to object"));
        }
        let (target, key) = (base.to_object()?, key.to_key()?);
        if strict.to_boolean() { target.delete_or_throw(key).map(|()| true) } else { target.delete(key) }
    }

    fn cs_set_global(name: Value, value: Value, strict: Value) -> JsResult {
        let (global, key, strict) = (owners::GLOBAL.get(), name.to_key()?, strict.to_boolean());
        if strict && !global.has_property(key)? {
            return Err(reference_error!(name, " is not defined"));
        }
        done(Value::from(global).assign(key, value, strict))
    }

    fn cs_delete_global(name: Value) -> JsResult<bool> {
        owners::GLOBAL.get().delete(name.to_key()?)
    }

    fn cs_with_object(value: Value) -> JsResult<Object> {
        value.to_object()
    }

    fn cs_with_has(scope: Value, name: Value) -> JsResult<bool> {
        let key = name.to_key()?;
        if !object(scope).has_property(key)? {
            return Ok(false);
        }
        match get!(scope, symbols::unscopables)?.as_object() {
            Some(hidden) => Ok(!hidden.get(key)?.to_boolean()),
            None => Ok(true),
        }
    }
}
