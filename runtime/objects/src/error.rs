//! The error classes: <https://tc39.es/ecma262/#sec-error-objects>.

use chad_core::{
    Args, Array, Attributes, Descriptor, Iter, JsResult, JsString, Member, Object, Owner, Template, Value,
    attach_stack, get, incompatible_receiver, key, members, new_error, new_error_above, owner, owners, string,
    type_error,
};

owner! {
    pub static ERROR: Error = Template::constructor("Error", 1, construct_error, &owners::ERROR_PROTOTYPE);

    static AGGREGATE_ERROR: AggregateError =
        Template::constructor("AggregateError", 2, construct_aggregate, &AGGREGATE_ERROR_PROTOTYPE).inherits(&ERROR);
    pub static AGGREGATE_ERROR_PROTOTYPE: AggregateErrorPrototype =
        Template::object().inherits(&owners::ERROR_PROTOTYPE);

    static SUPPRESSED_ERROR: SuppressedError =
        Template::constructor("SuppressedError", 3, construct_suppressed, &SUPPRESSED_ERROR_PROTOTYPE).inherits(&ERROR);
    pub static SUPPRESSED_ERROR_PROTOTYPE: SuppressedErrorPrototype =
        Template::object().inherits(&owners::ERROR_PROTOTYPE);
}

members! { Global: "Error" => Member::builtin(&ERROR) }

members! { Error:
    "captureStackTrace" => Member::method(2, capture_stack_trace),
    "isError" => Member::method(1, |args: &Args| Ok(args.at(0).as_object().is_some_and(Object::is_error).into())),
}

members! { ErrorPrototype:
    always "constructor" => Member::builtin(&ERROR),
    always "name" => Member::text("Error"),
    always "message" => Member::text(""),
    always "toString" => Member::method(0, to_string),
}

/// The global and the members of the prototype.
macro_rules! subclass {
    ($name:literal, $constructor:ident, $prototype_owner:ident) => {
        members! { Global: $name => Member::builtin(&$constructor) }
        members! { $prototype_owner:
            always "constructor" => Member::builtin(&$constructor),
            always "name" => Member::text($name),
            always "message" => Member::text(""),
        }
    };
}

macro_rules! native_errors {
    ($($name:literal, $constructor:ident: $owner:ident, $prototype:ident: $prototype_owner:ident;)*) => {$(
        owner! {
            static $constructor: $owner = Template::constructor(
                $name,
                1,
                |args: &Args| construct(args, &owners::$prototype, 0).map(Value::from),
                &owners::$prototype,
            )
            .inherits(&ERROR);
        }
        subclass!($name, $constructor, $prototype_owner);
    )*};
}

native_errors! {
    "EvalError", EVAL_ERROR: EvalError, EVAL_ERROR_PROTOTYPE: EvalErrorPrototype;
    "RangeError", RANGE_ERROR: RangeError, RANGE_ERROR_PROTOTYPE: RangeErrorPrototype;
    "ReferenceError", REFERENCE_ERROR: ReferenceError, REFERENCE_ERROR_PROTOTYPE: ReferenceErrorPrototype;
    "SyntaxError", SYNTAX_ERROR: SyntaxError, SYNTAX_ERROR_PROTOTYPE: SyntaxErrorPrototype;
    "TypeError", TYPE_ERROR: TypeError, TYPE_ERROR_PROTOTYPE: TypeErrorPrototype;
    "URIError", URI_ERROR: UriError, URI_ERROR_PROTOTYPE: UriErrorPrototype;
}
subclass!("AggregateError", AGGREGATE_ERROR, AggregateErrorPrototype);
subclass!("SuppressedError", SUPPRESSED_ERROR, SuppressedErrorPrototype);

fn with_message(args: &Args, default_prototype: &'static Owner, message: Value) -> JsResult<Object> {
    let prototype = args.instance_prototype(default_prototype)?;
    Ok(new_error_above(prototype, message.defined().map(Value::to_js_string).transpose()?, args.new_target))
}

/// An error from the message at this position and the options after it.
#[inline(never)]
fn construct(args: &Args, default_prototype: &'static Owner, position: usize) -> JsResult<Object> {
    let error = with_message(args, default_prototype, args.at(position))?;
    if let Some(options) = args.at(position + 1).as_object()
        && options.has_property(key!("cause"))?
    {
        error.init_with(key!("cause"), options.get(key!("cause"))?, Attributes::HIDDEN);
    }
    Ok(error)
}

fn construct_error(args: &Args) -> JsResult {
    construct(args, &owners::ERROR_PROTOTYPE, 0).map(Value::from)
}

fn with_errors(error: Object, errors: Array) -> Object {
    error.init_with(key!("errors"), errors, Attributes::HIDDEN);
    error
}

fn construct_aggregate(args: &Args) -> JsResult {
    let error = construct(args, &AGGREGATE_ERROR_PROTOTYPE, 1)?;
    Ok(with_errors(error, Iter::open(args.at(0))?.collect()?.into_array()).into())
}

pub fn new_aggregate_error(errors: Array, message: JsString) -> Object {
    with_errors(new_error(AGGREGATE_ERROR_PROTOTYPE.get(), Some(message)), errors)
}

fn with_suppressed(wrapper: Object, error: Value, suppressed: Value) -> Object {
    wrapper.init_with(key!("error"), error, Attributes::HIDDEN);
    wrapper.init_with(key!("suppressed"), suppressed, Attributes::HIDDEN);
    wrapper
}

fn construct_suppressed(args: &Args) -> JsResult {
    Ok(with_suppressed(with_message(args, &SUPPRESSED_ERROR_PROTOTYPE, args.at(2))?, args.at(0), args.at(1)).into())
}

/// What is thrown when disposing of a resource throws `error` while `suppressed` is on its way.
pub fn new_suppressed_error(error: Value, suppressed: Value) -> Object {
    let message = string!("An error was suppressed during disposal");
    with_suppressed(new_error(SUPPRESSED_ERROR_PROTOTYPE.get(), Some(message)), error, suppressed)
}

fn to_string(args: &Args) -> JsResult {
    if !args.this.is_object() {
        return Err(incompatible_receiver("Error.prototype.toString", args.this));
    }
    let name = get!(args.this, "name")?.defined().map_or_else(|| Ok(string!("Error")), Value::to_js_string)?;
    let message = get!(args.this, "message")?.defined().map_or_else(|| Ok(JsString::empty()), Value::to_js_string)?;
    let separator = if name.is_empty() || message.is_empty() { JsString::empty() } else { string!(": ") };
    Ok(name.concat(separator)?.concat(message)?.into())
}

fn capture_stack_trace(args: &Args) -> JsResult {
    let object = args.at(0).as_object().filter(|object| object.class_name() != Some("Proxy"));
    let object = object.ok_or_else(|| type_error!("Invalid argument ", args.at(0)))?;
    // It throws where `stack` cannot be defined.
    object.define_property(key!("stack"), &Descriptor::data(Value::UNDEFINED, Attributes::HIDDEN))?;
    attach_stack(object, args.at(1));
    Ok(Value::UNDEFINED)
}
