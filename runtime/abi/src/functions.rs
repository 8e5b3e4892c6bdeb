//! The runtime functions that code generation calls for the IR's own operations.

/// How a parameter or a result is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passed {
    Value,
    F64,
    /// A `usize`, also for flags and `bool` results, which are zero or one.
    Word,
    /// The address of values on the stack.
    Values,
    /// The address of a cell.
    Cell,
    /// `*mut PropertyCache`.
    Cache,
    /// `*mut Layout`.
    Layout,
    /// `*const FunctionInfo`.
    Info,
    Void,
}

/// The most that a call may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// The result depends on the arguments alone.
    Pure,
    /// It changes nothing but the collector's own records.
    Barrier,
    /// It may allocate or write, but neither throws nor runs the program's code.
    Allocates,
    /// It may do anything, and returns `EXCEPTION` if it threw.
    Throws,
}

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    pub symbol: &'static str,
    pub params: &'static [Passed],
    pub result: Passed,
    pub effect: Effect,
}

/// Passes the table to a macro, so that the compiler's declarations and the runtime's checks come from the same rows.
#[macro_export]
macro_rules! for_each_runtime_function {
    ($callback:ident) => {
        $callback! {
            /// Uninitialised memory of any size that is a multiple of the granule, when its region is used up.
            Allocate = cs_allocate(size: Word) -> Cell, Allocates;
            /// The write barrier, for a cell marked `NEEDS_BARRIER`.
            Remember = cs_remember(cell: Cell) -> Void, Barrier;
            /// The same, for a cell that was stored as an element.
            RememberElement = cs_remember_element(array: Cell, stored: Value) -> Void, Barrier;
            StackOverflow = cs_stack_overflow() -> Value, Throws;
            /// Throws the `ReferenceError` for a variable used before its declaration has run. The name `this` gives
            /// the one for a derived constructor that has not called `super`.
            ThrowUninitialized = cs_throw_uninitialized(name: Cell) -> Value, Throws;

            Add = cs_add(left: Value, right: Value) -> Value, Throws;
            Subtract = cs_subtract(left: Value, right: Value) -> Value, Throws;
            Multiply = cs_multiply(left: Value, right: Value) -> Value, Throws;
            Divide = cs_divide(left: Value, right: Value) -> Value, Throws;
            Remainder = cs_remainder(left: Value, right: Value) -> Value, Throws;
            Power = cs_power(left: Value, right: Value) -> Value, Throws;
            BitAnd = cs_bit_and(left: Value, right: Value) -> Value, Throws;
            BitOr = cs_bit_or(left: Value, right: Value) -> Value, Throws;
            BitXor = cs_bit_xor(left: Value, right: Value) -> Value, Throws;
            ShiftLeft = cs_shift_left(left: Value, right: Value) -> Value, Throws;
            ShiftRight = cs_shift_right(left: Value, right: Value) -> Value, Throws;
            ShiftRightUnsigned = cs_shift_right_unsigned(left: Value, right: Value) -> Value, Throws;
            Negate = cs_negate(operand: Value) -> Value, Throws;
            BitNot = cs_bit_not(operand: Value) -> Value, Throws;
            /// Of a number or a BigInt.
            Increment = cs_increment(numeric: Value) -> Value, Throws;
            Decrement = cs_decrement(numeric: Value) -> Value, Throws;
            Less = cs_less(left: Value, right: Value) -> Value, Throws;
            LessEqual = cs_less_equal(left: Value, right: Value) -> Value, Throws;
            Greater = cs_greater(left: Value, right: Value) -> Value, Throws;
            GreaterEqual = cs_greater_equal(left: Value, right: Value) -> Value, Throws;
            LooseEqual = cs_loose_equal(left: Value, right: Value) -> Value, Throws;
            StrictEqual = cs_strict_equal(left: Value, right: Value) -> Word, Allocates;
            InstanceOf = cs_instance_of(value: Value, class: Value) -> Value, Throws;
            In = cs_in(key: Value, object: Value) -> Value, Throws;
            ToBoolean = cs_to_boolean(value: Value) -> Word, Pure;
            ToNumber = cs_to_number(value: Value) -> Value, Throws;
            ToNumeric = cs_to_numeric(value: Value) -> Value, Throws;
            ToString = cs_to_string(value: Value) -> Value, Throws;
            /// Leaves a number as it is, since converting one later has no effect.
            ToPropertyKey = cs_to_property_key(value: Value) -> Value, Throws;
            /// Returns an atom.
            TypeOf = cs_type_of(value: Value) -> Value, Allocates;
            IsCallable = cs_is_callable(value: Value) -> Word, Pure;
            /// Joins strings and numbers.
            Concat = cs_concat(count: Word, parts: Values) -> Value, Throws;
            /// JavaScript's `%` and `**`.
            F64Remainder = cs_f64_remainder(left: F64, right: F64) -> F64, Pure;
            F64Power = cs_f64_power(base: F64, exponent: F64) -> F64, Pure;
            /// ToUint32.
            F64ToUint32 = cs_f64_to_uint32(number: F64) -> Word, Pure;
            /// The `Math` function of that `MathFunction`.
            F64Math = cs_f64_math(function: Word, number: F64) -> F64, Pure;

            Get = cs_get(base: Value, cache: Cache) -> Value, Throws;
            /// Assignment. Where `strict` is zero, one that is refused does not throw.
            Set = cs_set(base: Value, value: Value, cache: Cache, strict: Word) -> Value, Throws;
            /// CreateDataPropertyOrThrow.
            Define = cs_define(object: Value, value: Value, cache: Cache) -> Value, Throws;
            GetKeyed = cs_get_keyed(base: Value, key: Value) -> Value, Throws;
            SetKeyed = cs_set_keyed(base: Value, key: Value, value: Value, strict: Word) -> Value, Throws;
            DefineKeyed = cs_define_keyed(object: Value, key: Value, value: Value) -> Value, Throws;
            /// Reads a global variable. A missing one throws, or gives `undefined` where `lenient` is one.
            GetGlobal = cs_get_global(cache: Cache, lenient: Word) -> Value, Throws;

            /// `text` is the callee as the error should name it.
            Call = cs_call(callee: Value, this: Value, argc: Word, argv: Values, text: Cell) -> Value, Throws;
            Construct = cs_construct(callee: Value, new_target: Value, argc: Word, argv: Values, text: Cell) -> Value, Throws;
            /// OrdinaryCreateFromConstructor with `Object.prototype` as the default.
            NewThis = cs_new_this(new_target: Value) -> Value, Throws;
            /// An object literal, with one value for each key. Fills in the layout's header. Spare slots hold `undefined`.
            NewObject = cs_new_object(layout: Layout, values: Values) -> Value, Allocates;
            NewArray = cs_new_array(count: Word, values: Values) -> Value, Allocates;
            NewClosure = cs_new_closure(info: Info, scope: Value) -> Value, Allocates;
            /// The atom that equals a string, or the string itself if there is none.
            FindAtom = cs_find_atom(string: Value) -> Value, Allocates;
            /// The string of one code unit. Those of Latin-1 are atoms.
            StringFromUnit = cs_string_from_unit(unit: Word) -> Value, Allocates;

            /// Starts an iteration. While `Protector::ArrayIteration` holds, a plain array or typed array, or a Latin-1
            /// string, stands for its own iterator. Anything else gets an internal record. `text` names the iterable in the error.
            IteratorOpen = cs_iterator_open(iterable: Value, text: Cell) -> Value, Throws;
            /// The next value, or `HOLE` from the end on. `index` counts the earlier steps.
            IteratorStep = cs_iterator_step(iterator: Value, index: Value) -> Value, Throws;
            /// Calls `return`, unless the iterator has ended or its step has thrown. Where `quiet` is one, it drops
            /// whatever that throws.
            IteratorClose = cs_iterator_close(iterator: Value, quiet: Word) -> Value, Throws;

            /// Runs a new frame up to its first `await`, and returns its promise.
            StartAsync = cs_start_async(frame: Value) -> Value, Throws;
            /// The generator object for a new frame, with the prototype that `callee` gives it.
            StartGenerator = cs_start_generator(frame: Value, callee: Value) -> Value, Throws;
            /// The runtime keeps the queue of requests. Generated code awaits what it yields, what it returns and
            /// what a `Resume::Return` sends.
            StartAsyncGenerator = cs_start_async_generator(frame: Value, callee: Value) -> Value, Throws;
        }
    };
}

macro_rules! declare {
    ($($(#[$doc:meta])* $name:ident = $symbol:ident($($param:ident: $passed:ident),*) -> $result:ident, $effect:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum RuntimeFunction {
            $($(#[$doc])* $name,)*
        }

        impl RuntimeFunction {
            pub const fn signature(self) -> Signature {
                match self {
                    $(Self::$name => Signature {
                        symbol: stringify!($symbol),
                        params: &[$(Passed::$passed),*],
                        result: Passed::$result,
                        effect: Effect::$effect,
                    },)*
                }
            }
        }
    };
}
for_each_runtime_function!(declare);

/// The functions of one number that `cs_f64_math` computes, exactly as the members of `Math` do.
#[repr(usize)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MathFunction {
    Sin,
    Cos,
    Tan,
    Atan,
    Exp,
    Log,
    Log2,
    Log10,
}
