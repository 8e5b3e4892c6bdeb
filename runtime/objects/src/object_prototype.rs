//! `Object.prototype`, with the legacy accessor methods of Annex B.

use chad_core::{
    Args, Descriptor, JsResult, JsString, Member, Object, Value, check_stack, get, members, string, symbols, type_error,
};

use crate::object::{OBJECT, prototype_value};

members! { ObjectPrototype:
    always "constructor" => Member::builtin(&OBJECT),
    "__defineGetter__" => Member::method(2, |args: &Args| define_accessor(args, Half::Getter)),
    "__defineSetter__" => Member::method(2, |args: &Args| define_accessor(args, Half::Setter)),
    "hasOwnProperty" => Member::method(1, has_own_property),
    "__lookupGetter__" => Member::method(1, |args: &Args| look_up_accessor(args, Half::Getter)),
    "__lookupSetter__" => Member::method(1, |args: &Args| look_up_accessor(args, Half::Setter)),
    "isPrototypeOf" => Member::method(1, is_prototype_of),
    "propertyIsEnumerable" => Member::method(1, property_is_enumerable),
    always "toString" => Member::method(0, |args: &Args| object_to_string(args.this)),
    always "valueOf" => Member::method(0, |args: &Args| args.this.to_object().map(Value::from)),
    "__proto__" => Member::accessor(|args: &Args| prototype_value(args.this.to_object()?), set_proto),
    "toLocaleString" => Member::method(0, to_locale_string),
}

fn has_own_property(args: &Args) -> JsResult {
    let key = args.at(0).to_key()?;
    args.this.to_object()?.has_own_property(key).map(Value::from)
}

fn property_is_enumerable(args: &Args) -> JsResult {
    let key = args.at(0).to_key()?;
    args.this.to_object()?.has_enumerable(key).map(Value::from)
}

fn is_prototype_of(args: &Args) -> JsResult {
    let Some(object) = args.at(0).as_object() else { return Ok(Value::FALSE) };
    object.inherits_from(args.this.to_object()?).map(Value::from)
}

/// `Object.prototype.toString`.
pub fn object_to_string(value: Value) -> JsResult {
    if value.is_nullish() {
        return Ok(if value.is_null() { string!("[object Null]") } else { string!("[object Undefined]") }.into());
    }
    let object = value.to_object()?;
    let builtin_tag = if object.is_array()? { "Array" } else { object.builtin_tag() };
    // Libraries tell types apart by this text, so the usual ones are atoms, which compare by address.
    let tag = match (get!(object, symbols::toStringTag)?.as_string(), builtin_tag) {
        (Some(tag), _) => tag,
        (None, "Object") => return Ok(string!("[object Object]").into()),
        (None, "Array") => return Ok(string!("[object Array]").into()),
        (None, "String") => return Ok(string!("[object String]").into()),
        (None, "Number") => return Ok(string!("[object Number]").into()),
        (None, "Function") => return Ok(string!("[object Function]").into()),
        (None, tag) => JsString::new(tag),
    };
    Ok(string!("[object ").concat(tag)?.concat(string!("]"))?.into())
}

fn to_locale_string(args: &Args) -> JsResult {
    if args.this.is_nullish() {
        return Err(type_error!("Object.prototype.toLocaleString called on null or undefined"));
    }
    get!(args.this, "toString")?.call(args.this, &[])
}

fn set_proto(args: &Args) -> JsResult {
    if args.this.is_nullish() {
        return Err(type_error!("set Object.prototype.__proto__ called on null or undefined"));
    }
    let prototype = args.at(0);
    if let Some(object) = args.this.as_object().filter(|_| prototype.is_object() || prototype.is_null()) {
        object.set_prototype_or_throw(prototype.as_object())?;
    }
    Ok(Value::UNDEFINED)
}

#[derive(Clone, Copy)]
enum Half {
    Getter,
    Setter,
}

fn define_accessor(args: &Args, half: Half) -> JsResult {
    let (object, function) = (args.this.to_object()?, args.at(1));
    let common = Descriptor { enumerable: Some(true), configurable: Some(true), ..Descriptor::default() };
    let (name, descriptor) = match half {
        Half::Getter => ("Getter", Descriptor { get: Some(function), ..common }),
        Half::Setter => ("Setter", Descriptor { set: Some(function), ..common }),
    };
    if !function.is_callable() {
        return Err(type_error!("Object.prototype.__define", name, "__: Expecting function"));
    }
    object.define_property(args.at(0).to_key()?, &descriptor).map(Value::from)
}

fn look_up_accessor(args: &Args, half: Half) -> JsResult {
    /// It recurses so that a ring of proxies ends in a `RangeError`.
    fn find(object: Object, key: chad_core::Key) -> JsResult<Descriptor> {
        check_stack()?;
        if let Some(property) = object.get_own_property(key)? {
            return Ok(property.into());
        }
        let found = object.get_prototype_of()?.map(|prototype| find(prototype, key)).transpose()?;
        Ok(std::hint::black_box(found).unwrap_or_default())
    }
    let descriptor = find(args.this.to_object()?, args.at(0).to_key()?)?;
    Ok(match half {
        Half::Getter => descriptor.get,
        Half::Setter => descriptor.set,
    }
    .unwrap_or_default())
}
