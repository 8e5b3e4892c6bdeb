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
            ThrowReferenceError = cs_throw_reference_error(message) -> Never, Throws;
            /// For `undefined` or `null` under an object pattern. `key` is its first key, or `undefined`. `text` names
            /// the value, and is `undefined` where the source gives it no name.
            ThrowNotDestructurable = cs_throw_not_destructurable(value, key, text) -> Never, Throws;

            /// A sloppy function's `this`: the global object for `undefined` and `null`, a wrapper for a primitive.
            SloppyThis = cs_sloppy_this(this) -> Object, Allocates;
            /// The `arguments` object for an array of the arguments. `callee` is `undefined` where reading it throws.
            NewArguments = cs_new_arguments(values, callee) -> Object, Allocates;
            /// The same, where the function's parameters and the object's elements have to follow each other.
            NewAliasedArguments = cs_new_aliased_arguments(values, callee) -> Object, Allocates;
            /// Such a parameter. `own` is the value of its variable, which counts where no argument was passed for it.
            GetAliasedParameter = cs_get_aliased_parameter(arguments, index, own) -> Any, Allocates;
            SetAliasedParameter = cs_set_aliased_parameter(arguments, index, value) -> Undefined, Allocates;
            /// Names a new closure after a computed key. `prefix` is `""`, `"get "` or `"set "`.
            SetFunctionName = cs_set_function_name(function, key, prefix) -> Undefined, Throws;
            /// As `Op::Call`, with the arguments in an array.
            CallSpread = cs_call_spread(callee, this, arguments, text) -> Any, Throws;
            /// As `Op::Construct`, with the arguments in an array.
            ConstructSpread = cs_construct_spread(callee, new_target, arguments, text) -> Object, Throws;

            /// Links a new closure to its parent class, which is `HOLE` without `extends`. Returns its `prototype`.
            DefineClass = cs_define_class(constructor, parent) -> Object, Throws;
            /// A method of a class, which is not enumerable. `home` is the class or its prototype.
            DefineMethod = cs_define_method(home, key, function) -> Undefined, Throws;
            DefineGetter = cs_define_getter(home, key, function, enumerable) -> Undefined, Throws;
            DefineSetter = cs_define_setter(home, key, function, enumerable) -> Undefined, Throws;
            /// The symbol of a `#private` name, for a class that may be evaluated more than once.
            NewPrivateName = cs_new_private_name(description) -> Symbol, Allocates;
            /// What `super(...)` constructs: the prototype of the running constructor.
            SuperConstructor = cs_super_constructor(constructor) -> Any, Allocates;
            /// Where `super.key` looks: the prototype of the object that the running method was defined on.
            SuperBase = cs_super_base(home) -> Any, Allocates;
            SuperGet = cs_super_get(base, key, this) -> Any, Throws;
            SuperSet = cs_super_set(base, key, value, this, strict) -> Undefined, Throws;

            /// `__proto__: value` in an object literal.
            SetLiteralPrototype = cs_set_literal_prototype(object, prototype) -> Undefined, Throws;
            /// `{ ...source }`.
            SpreadObject = cs_spread_object(source) -> Object, Throws;
            /// CopyDataProperties. `excluded` is an array of keys, or `undefined`.
            CopyProperties = cs_copy_properties(target, source, excluded) -> Undefined, Throws;
            /// Adds a value or a hole to an array that the program has not seen yet.
            AppendElement = cs_append_element(array, value) -> Undefined, Throws;
            /// Adds all that is left of an `Op::IteratorOpen`, after `count` steps, to such an array.
            AppendRemaining = cs_append_remaining(array, iterator, count) -> Undefined, Throws;
            /// The frozen first argument of a tag, from two new arrays.
            TemplateObject = cs_template_object(cooked, raw) -> Object, Throws;
            NewRegExp = cs_new_regexp(pattern, flags) -> Object, Throws;
            /// `digits` is a string of decimal digits.
            NewBigInt = cs_new_bigint(digits) -> BigInt, Allocates;
            /// The text of the entry of `Program::assets` with this key.
            AssetText = cs_asset_text(key) -> String, Throws;

            IsArray = cs_is_array(value) -> Boolean, Throws;
            Delete = cs_delete(base, key, strict) -> Boolean, Throws;
            /// Assigns to a name that no scope declares.
            SetGlobal = cs_set_global(name, value, strict) -> Undefined, Throws;
            DeleteGlobal = cs_delete_global(name) -> Boolean, Throws;
            /// The object of a `with` statement.
            WithObject = cs_with_object(value) -> Object, Throws;
            /// Whether that object has the name, and `Symbol.unscopables` does not hide it.
            WithHas = cs_with_has(object, name) -> Boolean, Throws;

            ForInOpen = cs_for_in_open(value) -> Opaque, Throws;
            /// The next key that is still there, or `HOLE` at the end.
            ForInNext = cs_for_in_next(state) -> StringOrHole, Throws;
            /// The iterator object itself, for `yield*`. `text` is what "... is not iterable" names.
            GetIterator = cs_get_iterator(iterable, text) -> Object, Throws;
            /// The async iterator, which may be a wrapper of a sync one.
            GetAsyncIterator = cs_get_async_iterator(iterable, text) -> Object, Throws;
            /// Throws unless an iterator's result is an object.
            CheckIteratorResult = cs_check_iterator_result(result) -> Undefined, Throws;

            /// The function that disposes of the value of a `using`, or `undefined` if the value is nullish.
            DisposeMethod = cs_dispose_method(value, is_async) -> Any, Throws;
            NewSuppressedError = cs_new_suppressed_error(error, suppressed) -> Object, Throws;

            /// A module namespace. `names` is a sorted array, and `read(index)` gives the value of that export.
            NewNamespace = cs_new_namespace(names, read) -> Object, Throws;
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
