//! `Boolean`: <https://tc39.es/ecma262/#sec-boolean-objects>.

use chad_core::{Args, JsResult, Member, Object, Template, Value, members, owner, owners, type_error};

owner! {
    static BOOLEAN: Boolean = Template::constructor("Boolean", 1, construct, &owners::BOOLEAN_PROTOTYPE);
}

members! { Global: "Boolean" => Member::builtin(&BOOLEAN) }

members! { BooleanPrototype:
    always "constructor" => Member::builtin(&BOOLEAN),
    always "toString" => Member::method(0, |args: &Args| Ok(this_boolean(args, "toString")?.to_js_string()?.into())),
    always "valueOf" => Member::method(0, |args: &Args| this_boolean(args, "valueOf")),
}

fn construct(args: &Args) -> JsResult {
    let truth = Value::from(args.at(0).to_boolean());
    if args.new_target.is_undefined() {
        return Ok(truth);
    }
    Ok(Object::wrap(truth, args.instance_prototype(&owners::BOOLEAN_PROTOTYPE)?).into())
}

fn this_boolean(args: &Args, method: &str) -> JsResult {
    let value = args.this.as_object().and_then(Object::wrapped).unwrap_or(args.this);
    if !value.is_boolean() {
        return Err(type_error!("Boolean.prototype.", method, " requires that 'this' be a Boolean"));
    }
    Ok(value)
}
