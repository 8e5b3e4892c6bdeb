//! The parts of the operations that only the optimiser emits.

use chad_abi::cell::Element;
use chad_abi::functions::MathFunction;
use chad_abi::program::Protector;

use crate::ids::{FuncId, LayoutId, LayoutSetId, StrId};
use crate::op::{BinaryOp, Key};

/// Arithmetic on numbers, as JavaScript defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Binary(BinaryOp),
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    Round,
    Fround,
    Min,
    Max,
    Imul,
    Clz32,
    /// The quotient of two integers, rounded towards zero. The divisor is positive.
    Quotient,
    Math(MathFunction),
}

/// Whether a stored value may be a cell, so that the collector must hear of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Barrier {
    Needed,
    Skipped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Container {
    Array,
    Typed(Element),
    String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Write {
    /// An assignment to a key that the object has.
    Replace,
    /// An assignment that may add the key.
    Assign,
    Define,
}

/// Fast paths. Each checks all that its comment does not state about its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attempt {
    /// `value`. Yields it, as do the four below.
    Number,
    /// A 32-bit integer, and not `-0`.
    Int32,
    /// The same, of 48 bits, so that sums of a few are exact.
    Int48,
    String,
    ClosureOf(FuncId),
    /// `left, right`: 32-bit integers. Their product, if it is one too.
    MultiplyInt32,
    /// `left, right`: numbers. Their remainder, if both are integers, and the right one is positive and of 32 bits.
    RemainderInt,
    /// `value`. The code unit of a string that has just one.
    SingleUnit,
    /// `value`. As `Array.isArray`.
    IsArray,
    /// No arguments.
    Intact(Protector),
    /// `value`, if its methods are the built-in ones of arrays or strings.
    BuiltinMethods(Container),

    /// `base`, if it has one of these layouts.
    LoadField {
        key: Key,
        layouts: LayoutSetId,
    },
    /// The same, if the field also holds a number.
    LoadNumberField {
        key: Key,
        layouts: LayoutSetId,
    },
    /// `base, value`.
    StoreField {
        key: Key,
        layouts: LayoutSetId,
        barrier: Barrier,
    },
    /// `base`.
    LoadCached(Key),
    /// No arguments. What an instance of this layout inherits under a key that it lacks.
    LoadInherited {
        key: Key,
        layout: LayoutId,
    },
    /// As `LoadCached`, where the base may also be a string.
    LoadMethod(Key),
    /// `base`. The getter that a read would call, if a prototype or a class has it. It may be `undefined`.
    LoadGetter(Key),
    /// The same, for an assignment.
    LoadSetter(Key),
    /// No arguments. A name that no scope declares.
    LoadGlobal(StrId),
    /// `base, value`.
    StoreCached {
        key: Key,
        write: Write,
        barrier: Barrier,
    },
    /// `new_target`: a closure. The object for a constructor, if it has this many inline slots.
    NewThis {
        capacity: u32,
    },

    /// `base`.
    Length(Container),
    /// `base, index`: an integer. For a string, it yields the code unit.
    LoadElement(Container),
    /// `base, index`: an integer. An array's element, if it is a number, which also rules out a hole.
    LoadNumber,
    /// `base, index, value`. For a typed array, the value is a number. It does not grow an array.
    StoreElement(Container, Barrier),
    /// `array, value`, for an array of the plain shape. Yields the new length.
    Push(Barrier),
    /// `array`, of the plain shape.
    Pop,
    /// `iterable`. `IteratorOpen` of an array.
    OpenArray,
    /// `iterator`. Its length, if it is an array.
    IteratedLength,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FrameField {
    State,
    Pause,
    Slot(u32),
}
