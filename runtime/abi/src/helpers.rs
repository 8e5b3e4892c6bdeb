//! The runtime functions that lowering calls for the rarer parts of the language. They take and return boxed values,
//! so the optimiser and code generation need only these rows to handle them.

use crate::functions::Effect;

/// What a helper is known to return when it does not throw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// Any value that a program can see.
    Any,
    /// As `Any`, or `HOLE`.
    AnyOrHole,
    Undefined,
    Boolean,
    String,
    StringOrHole,
    Symbol,
    BigInt,
    Object,
    /// A value that only other helpers understand.
    Opaque,
    /// It always throws.
    Never,
}

#[derive(Clone, Copy, Debug)]
pub struct HelperSignature {
    pub symbol: &'static str,
    pub arity: usize,
    pub returns: Returns,
    pub effect: Effect,
}

/// Passes the table to a macro, so that the compiler's declarations and the runtime's checks come from the same rows.
#[macro_export]
macro_rules! for_each_helper {
    ($callback:ident) => {
        $callback! {
            ThrowTypeError = cs_throw_type_error(message) -> Never, Throws;
            /// A sloppy function's `this`: the global object for `undefined` and `null`, a wrapper for a primitive.
            SloppyThis = cs_sloppy_this(this) -> Object, Allocates;
            /// Links a new closure to its parent class, which is `HOLE` without `extends`. Returns its `prototype`.
            DefineClass = cs_define_class(constructor, parent) -> Object, Throws;
            /// What `super(...)` constructs: the prototype of the running constructor.
            SuperConstructor = cs_super_constructor(constructor) -> Any, Allocates;
        }
    };
}

macro_rules! declare {
    ($($(#[$doc:meta])* $name:ident = $symbol:ident($($param:ident),*) -> $returns:ident, $effect:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Helper {
            $($(#[$doc])* $name,)*
        }

        impl Helper {
            pub const fn signature(self) -> HelperSignature {
                match self {
                    $(Self::$name => HelperSignature {
                        symbol: stringify!($symbol),
                        arity: <[&str]>::len(&[$(stringify!($param)),*]),
                        returns: Returns::$returns,
                        effect: Effect::$effect,
                    },)*
                }
            }
        }
    };
}
for_each_helper!(declare);
