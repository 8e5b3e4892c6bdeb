//! The built-in objects that the core itself needs. Other crates give them their members.
//!
//! The name of each as an owner is its own in camel case: `ARRAY_PROTOTYPE` is `ArrayPrototype`.

use crate::object::shape;
use crate::{Args, Array, Function, JsString, Object, Protector, Template, Value, kind, owner};

owner! {
    /// The global object.
    pub static GLOBAL: Global = Template::object();
    /// The parts that are linked on demand and are no property: see [`Owner::find_member`](crate::Owner::find_member).
    pub static OPTIONAL: Optional = Template::object();

    pub static OBJECT_PROTOTYPE: ObjectPrototype = Template::custom(|| Object::with_prototype(None));
    pub static FUNCTION_PROTOTYPE: FunctionPrototype = Template::custom(function_prototype);
    pub static ARRAY_PROTOTYPE: ArrayPrototype = Template::custom(array_prototype).protected_by(Protector::ARRAY);
    pub static STRING_PROTOTYPE: StringPrototype =
        Template::custom(|| wrapper(JsString::empty().into())).protected_by(Protector::STRING);
    pub static NUMBER_PROTOTYPE: NumberPrototype = Template::custom(|| wrapper(0.into()));
    pub static BOOLEAN_PROTOTYPE: BooleanPrototype = Template::custom(|| wrapper(Value::FALSE));
    pub static SYMBOL_PROTOTYPE: SymbolPrototype = Template::object();
    pub static BIGINT_PROTOTYPE: BigIntPrototype = Template::object();

    pub static ERROR_PROTOTYPE: ErrorPrototype = Template::object();
    pub static EVAL_ERROR_PROTOTYPE: EvalErrorPrototype = Template::object().inherits(&ERROR_PROTOTYPE);
    pub static RANGE_ERROR_PROTOTYPE: RangeErrorPrototype = Template::object().inherits(&ERROR_PROTOTYPE);
    pub static REFERENCE_ERROR_PROTOTYPE: ReferenceErrorPrototype = Template::object().inherits(&ERROR_PROTOTYPE);
    pub static SYNTAX_ERROR_PROTOTYPE: SyntaxErrorPrototype = Template::object().inherits(&ERROR_PROTOTYPE);
    pub static TYPE_ERROR_PROTOTYPE: TypeErrorPrototype = Template::object().inherits(&ERROR_PROTOTYPE);
    pub static URI_ERROR_PROTOTYPE: UriErrorPrototype = Template::object().inherits(&ERROR_PROTOTYPE);

    pub static ITERATOR_PROTOTYPE: IteratorPrototype = Template::object();
    pub static ASYNC_ITERATOR_PROTOTYPE: AsyncIteratorPrototype = Template::object();
    /// What generator objects inherit from.
    pub static GENERATOR_PROTOTYPE: GeneratorPrototype = Template::object().inherits(&ITERATOR_PROTOTYPE);
    pub static ASYNC_GENERATOR_PROTOTYPE: AsyncGeneratorPrototype =
        Template::object().inherits(&ASYNC_ITERATOR_PROTOTYPE);
    /// What generator functions inherit from.
    pub static GENERATOR_FUNCTION_PROTOTYPE: GeneratorFunctionPrototype =
        Template::object().inherits(&FUNCTION_PROTOTYPE);
    pub static ASYNC_FUNCTION_PROTOTYPE: AsyncFunctionPrototype = Template::object().inherits(&FUNCTION_PROTOTYPE);
    pub static ASYNC_GENERATOR_FUNCTION_PROTOTYPE: AsyncGeneratorFunctionPrototype =
        Template::object().inherits(&FUNCTION_PROTOTYPE);
}

fn wrapper(primitive: Value) -> Object {
    Object::wrap(primitive, OBJECT_PROTOTYPE.get())
}

// The shapes of new functions and arrays name these two as their prototypes, so neither may ever look its own up.

#[cold]
fn function_prototype() -> Object {
    let parent = OBJECT_PROTOTYPE.get();
    let function = Function::new(JsString::empty(), 0, &[], |_: &Args| Ok(Value::UNDEFINED));
    function.cell().head().shape = shape::root(Some(parent), kind::FUNCTION, 0, 0);
    function.make_own_properties();
    *function
}

#[cold]
fn array_prototype() -> Object {
    let parent = OBJECT_PROTOTYPE.get();
    let array = Array::new();
    array.cell().head().shape = shape::root(Some(parent), kind::ARRAY, 0, 0);
    // As a dense array, it could be given elements behind the protector's back.
    array.make_sparse();
    *array
}
