//! `process.env`, which reads and writes the real environment, so that C code and child processes see the same.

use std::ffi::CString;

use chad_core::*;

use super::from_system;
use crate::{errors, system};

struct Environment;
trace_fields!(Environment);
payload!(Environment = Class::exotic("Object", &HOOKS));

static HOOKS: Exotic = Exotic {
    get_own_property: Some(get_own_property),
    define_own_property: Some(define_own_property),
    delete: Some(delete),
    own_keys: Some(own_keys),
    ..Exotic::ORDINARY
};

members! { Process:
    "env" => Member::lazy(|| Host::new(owners::OBJECT_PROTOTYPE.get(), Environment).into()).enumerable(),
}

fn c_string(text: JsString) -> CString {
    system::c_string(text.to_utf8().as_bytes())
}

fn get_own_property(_: Object, key: Key) -> JsResult<Option<Property>> {
    let value = key.to_js_string().and_then(|name| system::variable(&c_string(name)));
    Ok(value.map(|value| Property::data(from_system(&value), Attributes::ALL)))
}

fn define_own_property(_: Object, key: Key, descriptor: &Descriptor) -> JsResult<bool> {
    let restricts = [descriptor.writable, descriptor.enumerable, descriptor.configurable].contains(&Some(false));
    let Some(value) = descriptor.value.filter(|_| !restricts) else {
        let thrown = type_error!("'process.env' only accepts a configurable, writable, and enumerable data descriptor");
        return Err(errors::coded("ERR_INVALID_OBJECT_DEFINE_PROPERTY", thrown));
    };
    let (name, value) = (key.to_value().to_js_string()?, value.to_js_string()?);
    system::set_variable(&c_string(name), Some(&c_string(value)));
    Ok(true)
}

fn delete(_: Object, key: Key) -> JsResult<bool> {
    if let Some(name) = key.to_js_string() {
        system::set_variable(&c_string(name), None);
    }
    Ok(true)
}

fn own_keys(_: Object) -> JsResult<List<Key>> {
    // The environment may hold a name twice.
    let names = Object::with_prototype(None);
    for name in system::variable_names() {
        names.define(from_system(&name).to_key()?, true)?;
    }
    names.own_keys()
}
