//! Operations. Each one's comment starts with its arguments.

use chad_abi::cell::{Element, Pause};
use chad_abi::functions::Effect;
use chad_abi::helpers::Helper;

use crate::ids::{ForeignId, FuncId, GlobalId, LayoutId, Local, PrivateId, ScopeId, StrId};
use crate::typed_op::{Arith, Attempt, Barrier, FrameField};

pub const NO_CASE: i64 = 1 << 31;
pub const LONGEST_CASE: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Undefined,
    Null,
    Boolean(bool),
    Hole,
    /// The bits of a double: see [`Constant::number`].
    Number(u64),
    String(StrId),
    /// The symbol of a private name.
    Private(PrivateId),
}

impl Constant {
    pub fn number(number: f64) -> Self {
        Self::Number(if number.is_nan() { chad_abi::value::CANONICAL_NAN } else { number.to_bits() })
    }
}

/// A property key that is known at build time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    /// Never an array index: those take the keyed operations.
    Name(StrId),
    Private(PrivateId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    BitNot,
    /// Of the result of `ToNumeric`.
    Increment,
    Decrement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareOp {
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    StrictEqual,
    LooseEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Undefined,
    /// `undefined` or `null`.
    Nullish,
    Hole,
    /// Any object, functions included.
    Object,
    Callable,
    /// What `typeof` calls an object: `null`, or an object that cannot be called.
    TypeOfObject,
    Number,
    String,
    Boolean,
    Symbol,
    BigInt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CoroutineKind {
    Async,
    Generator,
    AsyncGenerator,
}

/// What an annotation claims: `base`, inside `depth` levels of arrays. It only picks which fast path is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hint {
    pub base: HintBase,
    pub depth: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum HintBase {
    Number,
    String,
    Typed(Element),
    /// A `Record` or a type with an index signature: keyed access is not to an array.
    Dictionary,
    /// Anything else.
    Other,
}

/// Operations that yield nothing yield `undefined`. Arguments are never holes, unless that is said.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Stands in no block, and can be used anywhere in its function.
    Const(Constant),
    /// A parameter of a block.
    Param,

    LoadLocal(Local),
    /// `value`, which may be a hole.
    StoreLocal(Local),
    /// Without `maybe_hole`, lowering promises that the variable holds a value by now.
    LoadGlobal {
        global: GlobalId,
        maybe_hole: bool,
    },
    /// `value`, which may be a hole.
    StoreGlobal(GlobalId),
    /// A cell whose slots are holes. A scope that needs its parent keeps it in a slot.
    NewScope(ScopeId),
    /// `scope`.
    LoadSlot {
        scope: ScopeId,
        slot: u32,
        maybe_hole: bool,
    },
    /// `scope, value`, which may be a hole.
    StoreSlot {
        scope: ScopeId,
        slot: u32,
        barrier: Barrier,
    },
    /// `value`. Yields it, or throws a `ReferenceError` with this name if it is a hole.
    CheckInitialized(StrId),
    /// `scope`, which is `undefined` if the function captures nothing. Only `ClosureScope` reads it back.
    Closure(FuncId),
    /// `callee`: what the running closure captured.
    ClosureScope(FuncId),
    /// An array of the arguments from this position on. It comes before any `StartCoroutine`.
    RestArguments(u32),

    /// `operand`.
    Unary(UnaryOp),
    /// `left, right`.
    Binary(BinaryOp),
    /// `left, right`. Yields a boolean.
    Compare(CompareOp),
    /// `value`, which may be a hole. Yields a boolean.
    Test(Test),
    /// `boolean`.
    Not,
    /// `value`, as for the five below.
    ToBoolean,
    ToNumber,
    ToNumeric,
    ToString,
    /// Leaves a number as it is.
    ToPropertyKey,
    TypeOf,
    /// Any number of strings or numbers.
    Concat,
    /// `value, class`.
    InstanceOf,
    /// `key, object`. The key may be a private symbol, as in the keyed operations.
    In,

    /// `base`.
    Get(Key),
    /// `base, value`.
    Set {
        key: Key,
        strict: bool,
    },
    /// `object, value`: CreateDataPropertyOrThrow.
    Define(Key),
    /// `base, key`.
    GetKeyed,
    /// `base, key, value`.
    SetKeyed {
        strict: bool,
    },
    /// `object, key, value`.
    DefineKeyed,
    /// A name that no scope declares. Under `typeof` it is `lenient`, and does not throw where there is none.
    GetGlobal {
        name: StrId,
        lenient: bool,
    },
    /// One value for each key of the layout.
    NewObject(LayoutId),
    /// The elements, which may be holes.
    NewArray,

    /// `callee, this, arguments...`. `text` is the callee as "... is not a function" names it.
    Call {
        text: StrId,
    },
    /// `callee, new_target, arguments...`.
    Construct {
        text: StrId,
    },
    /// As many values as its row says. They may be holes.
    Helper(Helper),
    /// One value for each of its parameters. It runs none of the program's code, and may write any typed array.
    Foreign(ForeignId),

    /// `iterable`. Yields a value for the two operations below. `text` is what "... is not iterable" names.
    IteratorOpen {
        text: StrId,
    },
    /// `iterator, count` of earlier steps. Yields the next value, or a hole from the end on.
    IteratorStep,
    /// `iterator`. Does nothing if it has ended or its step has thrown. A `quiet` one drops what `return` throws.
    IteratorClose {
        quiet: bool,
    },

    /// `value`. It always fails.
    Throw,
    /// Takes the value that was thrown. It is the first thing a handler does.
    Caught,

    /// `callee`. The function returns its promise or generator object here, and all that follows runs as the
    /// coroutine. It stands once, outside any loop and handler, and every `Return` comes after it.
    StartCoroutine(CoroutineKind),
    /// `value` to await or yield. Yields what was sent, and never throws: lowering acts on `ResumeMode`.
    Suspend(Pause),
    /// The number of the `Resume` mode. It directly follows a `Suspend`.
    ResumeMode,

    /// `value`: what its annotation says it is.
    Hint(Hint),

    // The rest come from the optimiser alone. Their arguments are proved to be what they say.
    /// Numbers.
    Float(Arith),
    /// Integers, where the result is one too. The bitwise operations take any numbers.
    Int(Arith),
    /// Two numbers.
    CompareFloat(CompareOp),
    /// Two integers.
    CompareInt(CompareOp),
    /// Two values. Whether their bits are equal.
    Identical,
    /// A fast path, which has no effect if it fails. It is last in a block that ends in `Checked`.
    Try(Attempt),
    /// `callee, this, new_target, arguments...`, where `callee` is a closure of this function.
    CallDirect(FuncId),
    /// `new_target`. The object that a constructor receives.
    NewThis,
    /// `class`, then one value for each key of its instance layout. The class has only one closure.
    NewInstance(LayoutId),
    /// `unit`: an integer, of which the low 16 bits count.
    StringFromUnit,
    /// `value`, of any type. The 32-bit integer that is `===` to it, or else [`NO_CASE`].
    CaseNumber,
    /// `value`, of any type. The same, but an atom if it is a string that equals one of at most [`LONGEST_CASE`] units.
    CaseAtom,
    /// Throws a `RangeError` if the stack is nearly used up.
    CheckStack,
    /// A frame with this many slots, to be run by this function.
    NewFrame {
        resume: FuncId,
        slots: u32,
    },
    /// `frame, callee`. Yields the promise or the generator object.
    LaunchFrame(CoroutineKind),
    /// `frame`.
    LoadFrame(FrameField),
    /// `frame, value`.
    StoreFrame(FrameField),
    /// `frame`. The write barrier for the stores to its slots.
    RememberFrame,
}

impl Op {
    /// Whether it can fail by throwing.
    pub fn may_throw(self) -> bool {
        self.effect() == Effect::Throws
    }

    /// `Pure` here means that it may be dropped when its value is unused, though it may read or allocate.
    pub fn effect(self) -> Effect {
        match self {
            Self::Const(_)
            | Self::Param
            | Self::LoadLocal(_)
            | Self::LoadGlobal { .. }
            | Self::NewScope(_)
            | Self::LoadSlot { .. }
            | Self::Closure(_)
            | Self::ClosureScope(_)
            | Self::RestArguments(_)
            | Self::Compare(CompareOp::StrictEqual)
            | Self::Test(_)
            | Self::Not
            | Self::ToBoolean
            | Self::TypeOf
            | Self::NewObject(_)
            | Self::NewInstance(_)
            | Self::NewArray
            | Self::ResumeMode
            | Self::Float(_)
            | Self::Int(_)
            | Self::CompareFloat(_)
            | Self::CompareInt(_)
            | Self::Identical
            | Self::StringFromUnit
            | Self::CaseNumber
            | Self::CaseAtom
            | Self::NewFrame { .. }
            | Self::LoadFrame(_) => Effect::Pure,
            Self::StoreLocal(_)
            | Self::StoreGlobal(_)
            | Self::StoreSlot { .. }
            | Self::Caught
            | Self::StartCoroutine(_)
            | Self::Suspend(_)
            | Self::Hint(_)
            | Self::Try(_)
            | Self::StoreFrame(_)
            | Self::RememberFrame
            | Self::IteratorClose { quiet: true } => Effect::Allocates,
            Self::CheckInitialized(_)
            | Self::Unary(_)
            | Self::Binary(_)
            | Self::Compare(_)
            | Self::ToNumber
            | Self::ToNumeric
            | Self::ToString
            | Self::ToPropertyKey
            | Self::Concat
            | Self::InstanceOf
            | Self::In
            | Self::Get(_)
            | Self::Set { .. }
            | Self::Define(_)
            | Self::GetKeyed
            | Self::SetKeyed { .. }
            | Self::DefineKeyed
            | Self::GetGlobal { .. }
            | Self::Call { .. }
            | Self::Construct { .. }
            | Self::Foreign(_)
            | Self::IteratorOpen { .. }
            | Self::IteratorStep
            | Self::IteratorClose { quiet: false }
            | Self::Throw
            | Self::CallDirect(_)
            | Self::NewThis
            | Self::CheckStack
            | Self::LaunchFrame(_) => Effect::Throws,
            Self::Helper(helper) => helper.signature().effect,
        }
    }
}
