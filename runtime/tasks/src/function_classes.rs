//! The prototypes of generator and async functions, and the classes that only they lead to.

use chad_core::owners::*;
use chad_core::*;
use chad_objects::{FUNCTION, refuse_code_from_text};

const fn class(name: &'static str, prototype: &'static Owner) -> Template {
    Template::constructor(name, 1, refuse_code_from_text, prototype).inherits(&FUNCTION)
}

pub(crate) const fn link(owner: &'static Owner) -> Member {
    Member::builtin(owner).attributes(Attributes::CONFIGURABLE)
}

owner! {
    static GENERATOR: GeneratorFunction = class("GeneratorFunction", &GENERATOR_FUNCTION_PROTOTYPE);
    static ASYNC: AsyncFunction = class("AsyncFunction", &ASYNC_FUNCTION_PROTOTYPE);
    static ASYNC_GENERATOR: AsyncGeneratorFunction = class("AsyncGeneratorFunction", &ASYNC_GENERATOR_FUNCTION_PROTOTYPE);
}

members! { GeneratorFunctionPrototype:
    always "prototype" => link(&GENERATOR_PROTOTYPE),
    always "constructor" => link(&GENERATOR),
    [toStringTag] => Member::tag("GeneratorFunction"),
}

members! { AsyncFunctionPrototype:
    always "constructor" => link(&ASYNC),
    [toStringTag] => Member::tag("AsyncFunction"),
}

members! { AsyncGeneratorFunctionPrototype:
    always "prototype" => link(&ASYNC_GENERATOR_PROTOTYPE),
    always "constructor" => link(&ASYNC_GENERATOR),
    [toStringTag] => Member::tag("AsyncGeneratorFunction"),
}
