//! `Reflect`: <https://tc39.es/ecma262/#sec-reflect-object>.

use chad_core::{Args, Descriptor, JsResult, Member, Template, Value, members, owner, type_error};

use crate::function::{require_applicable, with_arguments};
use crate::object::{descriptor_value, prototype_value, target, to_prototype};

owner! {
    static REFLECT: Reflect = Template::object();
}

members! { Global: "Reflect" => Member::builtin(&REFLECT) }

// "new Proxy(target, Reflect)" looks the members up though the program names none of them.
members! { Reflect:
    always "defineProperty" => Member::method(3, define_property),
    always "deleteProperty" => Member::method(2, delete_property),
    always "apply" => Member::method(3, apply),
    always "construct" => Member::method(2, construct),
    always "get" => Member::method(2, get),
    always "getOwnPropertyDescriptor" => Member::method(2, get_own_property_descriptor),
    always "getPrototypeOf" => Member::method(1, |args: &Args| prototype_value(target(args, "Reflect.getPrototypeOf")?)),
    always "has" => Member::method(2, has),
    always "isExtensible" => Member::method(1, is_extensible),
    always "ownKeys" => Member::method(1, own_keys),
    always "preventExtensions" => Member::method(1, prevent_extensions),
    always "set" => Member::method(3, set),
    always "setPrototypeOf" => Member::method(2, set_prototype_of),
    [toStringTag] => Member::tag("Reflect"),
}

fn define_property(args: &Args) -> JsResult {
    let object = target(args, "Reflect.defineProperty")?;
    object.define_own_property(args.at(1).to_key()?, &Descriptor::from_value(args.at(2))?).map(Value::from)
}

fn delete_property(args: &Args) -> JsResult {
    target(args, "Reflect.deleteProperty")?.delete(args.at(1).to_key()?).map(Value::from)
}

fn apply(args: &Args) -> JsResult {
    require_applicable(args.at(0))?;
    with_arguments(args.at(2), |values| args.at(0).call(args.at(1), values))
}

fn construct(args: &Args) -> JsResult {
    let (constructor, new_target) = (args.at(0), args.get(2).copied().unwrap_or(args.at(0)));
    if let Some(refused) = [constructor, new_target].into_iter().find(|value| !value.is_constructor()) {
        return Err(type_error!(refused, " is not a constructor"));
    }
    with_arguments(args.at(1), |values| constructor.construct_with(values, new_target)).map(Value::from)
}

fn get(args: &Args) -> JsResult {
    let receiver = args.get(2).copied().unwrap_or(args.at(0));
    target(args, "Reflect.get")?.get_with_receiver(args.at(1).to_key()?, receiver)
}

fn get_own_property_descriptor(args: &Args) -> JsResult {
    target(args, "Reflect.getOwnPropertyDescriptor")?.get_own_property(args.at(1).to_key()?).map(descriptor_value)
}

fn has(args: &Args) -> JsResult {
    target(args, "Reflect.has")?.has_property(args.at(1).to_key()?).map(Value::from)
}

fn is_extensible(args: &Args) -> JsResult {
    target(args, "Reflect.isExtensible")?.is_extensible().map(Value::from)
}

fn own_keys(args: &Args) -> JsResult {
    Ok(target(args, "Reflect.ownKeys")?.own_keys()?.into_array().into())
}

fn prevent_extensions(args: &Args) -> JsResult {
    target(args, "Reflect.preventExtensions")?.prevent_extensions().map(Value::from)
}

fn set(args: &Args) -> JsResult {
    let receiver = args.get(3).copied().unwrap_or(args.at(0));
    target(args, "Reflect.set")?.set_with_receiver(args.at(1).to_key()?, args.at(2), receiver).map(Value::from)
}

fn set_prototype_of(args: &Args) -> JsResult {
    target(args, "Reflect.setPrototypeOf")?.set_prototype_of(to_prototype(args.at(1))?).map(Value::from)
}
