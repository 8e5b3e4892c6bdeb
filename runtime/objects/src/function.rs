//! `Function`: <https://tc39.es/ecma262/#sec-function-objects>.

use chad_core::{
    Args, Attributes, Function, FunctionKind, Integrity, JsResult, JsString, Member, Object, StaticRoot, Template,
    Value, error, get, key, members, owner, owners, string, type_error,
};

owner! {
    pub static FUNCTION: Function =
        Template::constructor("Function", 1, refuse_code_from_text, &owners::FUNCTION_PROTOTYPE);
}

members! { Global:
    "Function" => Member::builtin(&FUNCTION),
    "eval" => Member::method(1, eval),
}

members! { FunctionPrototype:
    "arguments" => Member::shared_accessor(restricted_accessor),
    "caller" => Member::shared_accessor(restricted_accessor),
    always "constructor" => Member::builtin(&FUNCTION),
    "apply" => Member::method(2, apply),
    "bind" => Member::method(1, bind),
    "call" => Member::method(1, call),
    always "toString" => Member::method(0, to_string),
    [hasInstance] => Member::shared(&chad_core::HAS_INSTANCE).attributes(Attributes::NONE),
}

/// The body of `Function` and its kin. A program carries no compiler, so it acts as under a content security policy.
pub fn refuse_code_from_text(args: &Args) -> JsResult {
    args.iter().try_for_each(|text| text.to_js_string().map(drop))?;
    Err(error!(owners::EVAL_ERROR_PROTOTYPE, "Code generation from strings disallowed for this context"))
}

fn eval(args: &Args) -> JsResult {
    if args.at(0).is_string() { refuse_code_from_text(&Args { values: &[], ..*args }) } else { Ok(args.at(0)) }
}

/// %ThrowTypeError%: the getter and the setter of `caller`, `arguments` and a strict `callee`.
pub fn restricted_accessor() -> Value {
    static MADE: StaticRoot = StaticRoot::new();
    MADE.get_or_init(|| {
        let function = Function::new(JsString::empty(), 0, &[], restricted_property);
        // Only a proxy or a typed array can refuse.
        _ = function.set_integrity(Integrity::Frozen);
        function.into()
    })
}

/// `caller` and `arguments` are `null` for a sloppy function, as they are in Node while it is not running.
fn restricted_property(args: &Args) -> JsResult {
    match args.this.as_function() {
        Some(function) if function.function_kind() == FunctionKind::Plain && !function.is_strict() => Ok(Value::NULL),
        _ => Err(type_error!(
            "'caller', 'callee', and 'arguments' properties may not be accessed on strict mode functions or the \
             arguments objects for calls to them"
        )),
    }
}

fn call(args: &Args) -> JsResult {
    if !args.this.is_callable() {
        return Err(type_error!("Function.prototype.call is not a function"));
    }
    args.this.call(args.at(0), args.rest(1))
}

/// Throws unless `apply` can call the value.
pub fn require_applicable(value: Value) -> JsResult<()> {
    if value.is_callable() {
        return Ok(());
    }
    let article = match value {
        _ if value.is_null() => "",
        _ if value.is_object() => "an ",
        _ => "a ",
    };
    let kind = if value.is_null() { string!("null") } else { value.type_of() };
    Err(type_error!(
        "Function.prototype.apply was called on ",
        value,
        ", which is ",
        article,
        kind,
        " and not a function"
    ))
}

/// CreateListFromArrayLike, for a call.
#[inline]
pub fn with_arguments<R>(list: Value, run: impl FnOnce(&[Value]) -> JsResult<R>) -> JsResult<R> {
    /// So many are copied to the stack, since the callee may change the array.
    const FEW: usize = 8;
    let Some(dense) = list.as_array().and_then(chad_core::Array::plain).filter(|dense| dense.len() <= FEW) else {
        return run(&list.to_list()?);
    };
    let values: [Value; FEW] = std::array::from_fn(|index| dense.get(index).unwrap_or_default());
    run(&values[..dense.len()])
}

fn apply(args: &Args) -> JsResult {
    require_applicable(args.this)?;
    if args.at(1).is_nullish() {
        return args.this.call(args.at(0), &[]);
    }
    with_arguments(args.at(1), |values| args.this.call(args.at(0), values))
}

fn name_and_length(target: Object) -> JsResult<(JsString, Value)> {
    if let Some(untouched) = target.as_function().and_then(Function::untouched_name_and_length) {
        return Ok(untouched);
    }
    let length = if target.has_own_property(key!("length"))? { get!(target, "length")? } else { Value::UNDEFINED };
    Ok((get!(target, "name")?.as_string().unwrap_or_else(JsString::empty), length))
}

fn bind(args: &Args) -> JsResult {
    let target = args.this.as_object().filter(|target| target.is_callable());
    let target = target.ok_or_else(|| type_error!("Bind must be called on a function"))?;
    let prototype = target.get_prototype_of()?;
    let (name, length) = name_and_length(target)?;
    let left = length.as_number().map_or(0.0, chad_core::number::to_integer) - args.rest(1).len() as f64;
    let length = if left > 0.0 { left } else { 0.0 };
    Ok(Function::bind(target, prototype, args.at(0), args.rest(1), string!("bound ").concat(name)?, length).into())
}

fn to_string(args: &Args) -> JsResult {
    match args.this.as_function() {
        Some(function) => function.source_text().map(Value::from),
        None if args.this.is_callable() => Ok(string!("function () { [native code] }").into()),
        None => Err(type_error!("Function.prototype.toString requires that 'this' be a Function")),
    }
}
