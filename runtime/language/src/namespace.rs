//! Module namespace objects: <https://tc39.es/ecma262/#sec-module-namespace-exotic-objects>

use chad_core::*;

use crate::array;

#[derive(Clone, Copy)]
struct Namespace {
    /// Has each export's name as a key, and what `read` takes for it as the value.
    indices: Object,
    read: Value,
}
trace_fields!(Namespace: indices, read);
payload!(Namespace = Class::exotic("Module", &HOOKS));

static HOOKS: Exotic = Exotic {
    set_prototype_of: Some(|_, prototype| Ok(prototype.is_none())),
    is_extensible: Some(|_| Ok(false)),
    prevent_extensions: Some(|_| Ok(true)),
    get_own_property: Some(get_own_property),
    define_own_property: Some(define_own_property),
    has: Some(|namespace, key| Ok(has(namespace, key))),
    set: Some(|_, _, _, _| Ok(false)),
    delete: Some(|namespace, key| Ok(!has(namespace, key))),
    own_keys: Some(own_keys),
    ..Exotic::ORDINARY
};

fn contents(namespace: Object) -> Namespace {
    *namespace.downcast::<Namespace>().unwrap_or_else(|| fatal("a namespace has lost its exports")).borrow()
}

fn has(namespace: Object, key: Key) -> bool {
    key == symbols::toStringTag.key() || contents(namespace).indices.get_own_data(key).is_some()
}

fn get_own_property(namespace: Object, key: Key) -> JsResult<Option<Property>> {
    if key == symbols::toStringTag.key() {
        return Ok(Some(Property::data(string!("Module").into(), Attributes::NONE)));
    }
    let Namespace { indices, read } = contents(namespace);
    let Some(index) = indices.get_own_data(key) else { return Ok(None) };
    Ok(Some(Property::data(read.call(Value::UNDEFINED, &[index])?, Attributes::WRITABLE | Attributes::ENUMERABLE)))
}

/// It succeeds only where it changes nothing.
fn define_own_property(namespace: Object, key: Key, descriptor: &Descriptor) -> JsResult<bool> {
    let Some(current) = get_own_property(namespace, key)? else { return Ok(false) };
    let locked = Property { attributes: current.attributes.without(Attributes::WRITABLE), ..current };
    let keeps_writable = descriptor.writable.is_none_or(|writable| writable == current.is_writable());
    Ok(keeps_writable && Descriptor { writable: None, ..*descriptor }.apply_to(Some(locked), false).is_some())
}

fn own_keys(namespace: Object) -> JsResult<List<Key>> {
    let mut keys = contents(namespace).indices.ordinary_own_keys();
    keys.push(symbols::toStringTag.key());
    Ok(keys)
}

helpers! {
    fn cs_new_namespace(names: Value, read: Value) -> JsResult {
        let (names, indices) = (array(names), Object::with_prototype(None));
        for index in 0..names.len() {
            indices.init(names.get(index).unwrap_or_default().to_key()?, index);
        }
        Ok(Host::with_prototype(None, Namespace { indices, read }).into())
    }
}
