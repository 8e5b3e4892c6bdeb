//! The type that each operation yields when it succeeds.

use chad_abi::cell::{Element, MAX_STRING_LENGTH};
use chad_abi::helpers::Returns;
use chad_ir::{Arith, Attempt, BinaryOp, CType, CompareOp, Container, Key, NO_CASE, Op, Program, UnaryOp};

use super::numeric::{arithmetic, comparison};
use super::program_types::Summaries;
use super::types::Type;
use super::types::kinds::*;

const STRING_LENGTH: Type = Type::int(0, MAX_STRING_LENGTH as i64);

pub fn result(program: &Program, summaries: &Summaries, op: Op, args: &[Type]) -> Type {
    if args.iter().any(|arg| arg.is_never()) {
        return Type::NEVER;
    }
    let loaded =
        |stored: Type, maybe_hole: bool| if maybe_hole { stored.join(Type::of(HOLE)) } else { stored.without(HOLE) };
    let number = |position: usize| args[position.min(args.len() - 1)].only(NUMBER);
    match op {
        Op::Const(constant) => Type::of_constant(constant),
        Op::LoadGlobal { global, maybe_hole } => loaded(summaries.globals[global].current, maybe_hole),
        Op::LoadSlot { scope, slot, maybe_hole } => loaded(summaries.slots[scope][slot as usize].current, maybe_hole),
        Op::CheckInitialized(_) => args[0].without(HOLE),
        Op::Closure(id) => Type::closure(id),
        Op::ClosureScope(_) => Type::of(INTERNAL | UNDEFINED),
        Op::NewScope(_) | Op::NewFrame { .. } => Type::of(INTERNAL),
        Op::RestArguments(_) | Op::NewArray => Type::of(ARRAY),
        Op::NewObject(_) | Op::NewInstance(_) | Op::NewThis | Op::LaunchFrame(_) => Type::of(OTHER_OBJECT),
        Op::Construct { .. } => Type::of(OBJECT),

        Op::Unary(unary) => {
            let (arith, right) = unary_as_arithmetic(unary);
            let operand = to_number(args[0]);
            let right = right.map_or(operand, |right| Type::int(right, right));
            arithmetic(arith, operand, right).with_if(args[0].may_be(BIGINT | OBJECT), BIGINT)
        }
        Op::Binary(binary) => generic_binary(binary, args[0], args[1]),
        Op::Float(arith) | Op::Int(arith) => arithmetic(arith, number(0), number(1)),
        Op::Compare(compare) => generic_comparison(compare, args[0], args[1]),
        Op::CompareFloat(compare) | Op::CompareInt(compare) => generic_comparison(compare, number(0), number(1)),
        Op::Test(test) => {
            Type::boolean(!args[0].tested(test, true).is_never(), !args[0].tested(test, false).is_never())
        }
        Op::ToBoolean => Type::boolean(!args[0].with_truth(true).is_never(), !args[0].with_truth(false).is_never()),
        Op::Not => Type::boolean(args[0].may_be(FALSE), args[0].may_be(TRUE)),
        Op::InstanceOf | Op::In | Op::Identical => Type::BOOLEAN,
        Op::ToNumber => to_number(args[0]),
        Op::ToNumeric => to_number(args[0]).with_if(args[0].may_be(BIGINT | OBJECT), BIGINT),
        Op::ToPropertyKey => {
            args[0].only(NUMBER).with_if(!args[0].is(NUMBER), STRING).with_if(args[0].may_be(SYMBOL | OBJECT), SYMBOL)
        }
        Op::ToString | Op::TypeOf | Op::Concat | Op::StringFromUnit => Type::STRING,

        Op::Get(Key::Name(name)) if args[0].is(ARRAY | STRING | NULLISH) && program.strings.is(name, "length") => {
            if args[0].may_be(ARRAY) {
                Type::UINT32
            } else {
                STRING_LENGTH
            }
        }
        Op::Call { .. } => args[0].closure.map_or(Type::ANY, |id| summaries.functions[id].result.current),
        Op::CallDirect(id) => summaries.functions[id].result.current,
        Op::Helper(helper) => of_helper(helper.signature().returns),
        Op::Foreign(id) => of_c_type(program.foreign[id].result),
        Op::IteratorOpen { .. } => args[0].only(ARRAY | STRING | OTHER_OBJECT).join(Type::of(INTERNAL)),
        Op::IteratorStep => Type::of(ANY | HOLE),
        Op::CaseNumber => Type::int(i32::MIN.into(), NO_CASE),
        Op::CaseAtom => args[0],
        Op::ResumeMode => Type::int(0, 2),
        Op::Try(attempt) => of_attempt(attempt, args),
        Op::Throw => Type::NEVER,
        Op::Get(_) | Op::GetKeyed | Op::GetGlobal { .. } | Op::Caught | Op::Suspend(_) => Type::ANY,
        Op::Param | Op::LoadLocal(_) | Op::LoadFrame(_) => Type::of(ANY | HOLE | INTERNAL),
        Op::StoreLocal(_)
        | Op::StoreGlobal(_)
        | Op::StoreSlot { .. }
        | Op::Set { .. }
        | Op::Define(_)
        | Op::SetKeyed { .. }
        | Op::DefineKeyed
        | Op::IteratorClose { .. }
        | Op::StartCoroutine(_)
        | Op::Hint(_)
        | Op::CheckStack
        | Op::StoreFrame(_)
        | Op::RememberFrame => Type::UNDEFINED,
    }
}

/// The arithmetic that a unary operator does on a number, with its constant right operand if it has one.
pub fn unary_as_arithmetic(unary: UnaryOp) -> (Arith, Option<i64>) {
    match unary {
        UnaryOp::Negate => (Arith::Negate, None),
        UnaryOp::BitNot => (Arith::Binary(BinaryOp::BitXor), Some(-1)),
        UnaryOp::Increment => (Arith::Binary(BinaryOp::Add), Some(1)),
        UnaryOp::Decrement => (Arith::Binary(BinaryOp::Subtract), Some(1)),
    }
}

fn to_number(operand: Type) -> Type {
    let zero = if operand.may_be(NULL | FALSE) { Type::int(0, 0) } else { Type::NEVER };
    let one = if operand.may_be(TRUE) { Type::int(1, 1) } else { Type::NEVER };
    let converted = operand.only(NUMBER).join(zero).join(one);
    converted.with_if(operand.may_be(UNDEFINED), OTHER_NUMBER).with_if(operand.may_be(STRING | OBJECT), NUMBER)
}

fn generic_binary(binary: BinaryOp, left: Type, right: Type) -> Type {
    let is_add = binary == BinaryOp::Add;
    let operand = |side: Type| to_number(if is_add { side.without(STRING) } else { side });
    arithmetic(Arith::Binary(binary), operand(left), operand(right))
        .with_if(
            left.may_be(BIGINT | OBJECT) && right.may_be(BIGINT | OBJECT) && binary != BinaryOp::ShiftRightUnsigned,
            BIGINT,
        )
        .with_if(is_add && left.join(right).may_be(STRING | OBJECT), STRING)
}

fn generic_comparison(compare: CompareOp, left: Type, right: Type) -> Type {
    let by_category = |side: Type| side.with_if(side.may_be(NUMBER), NUMBER).kinds;
    if left.is_never() || right.is_never() {
        Type::NEVER
    } else if left.is(NUMBER) && right.is(NUMBER) {
        comparison(compare, left, right)
    } else if compare == CompareOp::StrictEqual {
        Type::boolean(by_category(left) & by_category(right) != 0, left.as_constant().is_none() || left != right)
    } else {
        Type::BOOLEAN
    }
}

fn of_helper(returns: Returns) -> Type {
    Type::of(match returns {
        Returns::Any => ANY,
        Returns::AnyOrHole => ANY | HOLE,
        Returns::Undefined => UNDEFINED,
        Returns::Boolean => BOOLEAN,
        Returns::String => STRING,
        Returns::StringOrHole => STRING | HOLE,
        Returns::Symbol => SYMBOL,
        Returns::BigInt => BIGINT,
        Returns::Object => OBJECT,
        Returns::Opaque => ANY | HOLE | INTERNAL,
        Returns::Never => 0,
    })
}

fn of_c_type(result: CType) -> Type {
    match result {
        CType::Integer { bits: 64, .. } | CType::Float | CType::Double => Type::NUMBER,
        CType::Integer { bits, signed: true } => Type::int(-1 << (bits - 1), (1 << (bits - 1)) - 1),
        CType::Integer { bits, signed: false } => Type::int(0, (1 << bits) - 1),
        CType::BigInt => Type::of(BIGINT),
        CType::Bool => Type::BOOLEAN,
        CType::String { .. } => Type::of(STRING | NULL),
        CType::Pointer => Type::of(INT | BIGINT | NULL),
        CType::Void => Type::UNDEFINED,
        CType::Value => Type::ANY,
    }
}

fn of_attempt(attempt: Attempt, args: &[Type]) -> Type {
    let base_may_be = |kinds: u16, result: Type| if args[0].may_be(kinds) { result } else { Type::NEVER };
    match attempt {
        Attempt::Number => args[0].only(NUMBER),
        Attempt::Int32 => args[0].only(INT).bounded(Type::INT32.low, Type::INT32.high),
        Attempt::Int48 => args[0].only(INT).bounded(Type::INT48.low, Type::INT48.high),
        Attempt::String => args[0].only(STRING),
        Attempt::ClosureOf(id) if args[0].closure.is_some_and(|other| other != id) => Type::NEVER,
        Attempt::ClosureOf(id) => base_may_be(FUNCTION, Type::closure(id)),
        Attempt::MultiplyInt32 => Type::INT32,
        Attempt::RemainderInt => {
            let divisor = if args[1].is(INT) { args[1].high.clamp(1, 1 << 32) } else { 1 << 32 };
            Type::int(0, divisor - 1)
        }
        Attempt::BuiltinMethods(container) => base_may_be(kinds_of(container), Type::UNDEFINED),
        Attempt::LoadField { .. }
        | Attempt::LoadCached(_)
        | Attempt::LoadMethod(_)
        | Attempt::LoadInherited { .. }
        | Attempt::LoadGetter(_)
        | Attempt::LoadSetter(_)
        | Attempt::LoadGlobal(_)
        | Attempt::Pop => Type::ANY,
        Attempt::SingleUnit => base_may_be(STRING, of_element(Container::String)),
        Attempt::IsArray => Type::boolean(args[0].may_be(ARRAY), !args[0].is(ARRAY)),
        Attempt::NewThis { .. } => Type::of(OTHER_OBJECT),
        Attempt::Length(Container::String) => base_may_be(STRING, STRING_LENGTH),
        Attempt::Length(container) => base_may_be(kinds_of(container), Type::UINT32),
        Attempt::IteratedLength | Attempt::Push(_) => Type::UINT32,
        Attempt::LoadElement(container) => base_may_be(kinds_of(container), of_element(container)),
        Attempt::LoadNumberField { .. } => Type::NUMBER,
        Attempt::LoadNumber => base_may_be(ARRAY, Type::NUMBER),
        Attempt::OpenArray => args[0].only(ARRAY),
        Attempt::Intact(_) | Attempt::StoreField { .. } | Attempt::StoreCached { .. } | Attempt::StoreElement(..) => {
            Type::UNDEFINED
        }
    }
}

pub fn kinds_of(container: Container) -> u16 {
    match container {
        Container::Array => ARRAY,
        Container::Typed(_) => OTHER_OBJECT,
        Container::String => STRING,
    }
}

fn of_element(container: Container) -> Type {
    match container {
        Container::Array | Container::Typed(Element::BigInt64 | Element::BigUint64) => Type::ANY,
        Container::String | Container::Typed(Element::Uint16) => Type::int(0, u16::MAX.into()),
        Container::Typed(Element::Int8) => Type::int(i8::MIN.into(), i8::MAX.into()),
        Container::Typed(Element::Uint8 | Element::Uint8Clamped) => Type::int(0, u8::MAX.into()),
        Container::Typed(Element::Int16) => Type::int(i16::MIN.into(), i16::MAX.into()),
        Container::Typed(Element::Int32) => Type::INT32,
        Container::Typed(Element::Uint32) => Type::UINT32,
        Container::Typed(Element::Float16 | Element::Float32 | Element::Float64) => Type::NUMBER,
    }
}
