//! Classes, accessors and `super`.

use chad_core::*;

use crate::{done, object};

fn define_accessor(home: Value, key: Value, half: Descriptor, enumerable: Value) -> JsResult {
    let descriptor = Descriptor { enumerable: Some(enumerable.to_boolean()), configurable: Some(true), ..half };
    done(object(home).define_property(checked_key(home, key)?, &descriptor))
}

fn checked_key(home: Value, key: Value) -> JsResult<Key> {
    let key = key.to_key()?;
    if key == key!("prototype") && home.as_function().is_some() {
        return Err(type_error!("Classes may not have a static property named 'prototype'"));
    }
    Ok(key)
}

/// What a class's `prototype` inherits from.
fn inherited_prototype(parent: Value) -> JsResult<Option<Object>> {
    if parent.is_null() {
        return Ok(None);
    }
    if !parent.is_constructor() {
        return Err(type_error!("Class extends value ", parent, " is not a constructor or null"));
    }
    match get!(parent, "prototype")? {
        prototype if prototype.is_null() || prototype.is_object() => Ok(prototype.as_object()),
        other => Err(type_error!("Class extends value does not have valid prototype property ", other)),
    }
}

fn prototype_of(value: Value) -> Value {
    object(value).prototype().map_or(Value::NULL, Value::from)
}

helpers! {
    fn cs_define_class(constructor: Value, parent: Value) -> JsResult<Object> {
        let inherited = if parent.is_hole() { None } else { Some(inherited_prototype(parent)?) };
        let class = object(constructor);
        let prototype = object(class.get(key!("prototype"))?);
        if let Some(inherited) = inherited {
            prototype.ordinary_set_prototype_of(inherited);
        }
        if let Some(parent) = parent.as_object() {
            class.ordinary_set_prototype_of(Some(parent));
        }
        Ok(prototype)
    }

    fn cs_define_method(home: Value, key: Value, function: Value) -> JsResult {
        done(object(home).define_property(checked_key(home, key)?, &Descriptor::data(function, Attributes::HIDDEN)))
    }

    fn cs_define_getter(home: Value, key: Value, function: Value, enumerable: Value) -> JsResult {
        define_accessor(home, key, Descriptor { get: Some(function), ..Descriptor::default() }, enumerable)
    }

    fn cs_define_setter(home: Value, key: Value, function: Value, enumerable: Value) -> JsResult {
        define_accessor(home, key, Descriptor { set: Some(function), ..Descriptor::default() }, enumerable)
    }

    fn cs_set_function_name(function: Value, key: Value, prefix: Value) -> JsResult {
        let name = prefix.to_js_string()?.concat(key.to_key()?.function_name())?;
        function.as_function().into_iter().for_each(|function| function.set_name(name));
        Ok(Value::UNDEFINED)
    }

    fn cs_new_private_name(description: Value) -> Value {
        Symbol::new_private(description.describe()).into()
    }

    fn cs_super_constructor(constructor: Value) -> Value {
        prototype_of(constructor)
    }

    fn cs_super_base(home: Value) -> Value {
        prototype_of(home)
    }

    fn cs_super_get(base: Value, key: Value, this: Value) -> JsResult {
        match base.as_object() {
            Some(base) => base.get_with_receiver(key.to_key()?, this),
            None => base.get_keyed(key),
        }
    }

    fn cs_super_set(base: Value, key: Value, value: Value, this: Value, strict: Value) -> JsResult {
        let Some(base) = base.as_object() else { return done(base.set_keyed(key, value, true)) };
        let key = key.to_key()?;
        if !base.set_with_receiver(key, value, this)? && strict.to_boolean() {
            return Err(type_error!("Cannot assign to read only property '", key, "' of ", this.type_of(), " '", this, "'"));
        }
        Ok(Value::UNDEFINED)
    }
}
