//! Arithmetic and comparison on unboxed numbers.

use chad_abi::functions::RuntimeFunction;
use chad_ir::{Arith, BinaryOp, CompareOp};
use inkwell::{FloatPredicate, IntPredicate};

use crate::emitter::{Emitter, Float, Int, Odds, built};
use crate::values::Held;

/// From here on every double is an integer.
const TWO_TO_52: f64 = (1u64 << 52) as f64;
const TWO_TO_63: f64 = (1u64 << 63) as f64;

impl<'c> Emitter<'_, 'c> {
    /// `integral` says that the result is wanted as an integer, and is known to be one.
    pub fn float_arithmetic(&self, arith: Arith, args: &[Held<'c>], integral: bool) -> Held<'c> {
        let arg = |position: usize| self.float(args[position]);
        let runtime = |function| self.runtime(function, &[arg(0).into(), arg(1).into()]).into_float_value();
        Held::Float(match arith {
            Arith::Binary(BinaryOp::Add) => self.fadd(arg(0), arg(1)),
            Arith::Binary(BinaryOp::Subtract) => self.fsub(arg(0), arg(1)),
            Arith::Binary(BinaryOp::Multiply) => self.fmul(arg(0), arg(1)),
            Arith::Binary(BinaryOp::Divide) => self.fdiv(arg(0), arg(1)),
            Arith::Binary(BinaryOp::Remainder) => runtime(RuntimeFunction::F64Remainder),
            Arith::Binary(BinaryOp::Power) => runtime(RuntimeFunction::F64Power),
            Arith::Binary(_) | Arith::Imul | Arith::Clz32 | Arith::Quotient => return self.int_arithmetic(arith, args),
            Arith::Negate => built(self.builder.build_float_neg(arg(0), "")),
            Arith::Abs => self.abs(arg(0)),
            Arith::Sqrt => self.float_intrinsic("llvm.sqrt", &[arg(0)]),
            Arith::Floor | Arith::Ceil | Arith::Trunc if integral => {
                return Held::Int(self.round_to_int(arith, arg(0)));
            }
            Arith::Floor | Arith::Ceil | Arith::Trunc => self.round(arith, arg(0)),
            Arith::Round => {
                // Adding a half first would round 0.49999999999999994 up.
                let above = self.round(Arith::Ceil, arg(0));
                let too_far = self.fcmp(FloatPredicate::OGT, self.fsub(above, self.double(0.5)), arg(0));
                self.select_float(too_far, self.fsub(above, self.double(1.0)), above)
            }
            Arith::Fround => self.widen_float(self.narrow_float(arg(0))),
            Arith::Min => self.float_intrinsic("llvm.minimum", &[arg(0), arg(1)]),
            Arith::Max => self.float_intrinsic("llvm.maximum", &[arg(0), arg(1)]),
            Arith::Math(function) => self
                .runtime(RuntimeFunction::F64Math, &[self.word(function as u64).into(), arg(0).into()])
                .into_float_value(),
        })
    }

    pub fn int_arithmetic(&self, arith: Arith, args: &[Held<'c>]) -> Held<'c> {
        let arg = |position: usize| self.int(args[position]);
        let bits = |position: usize| self.int32(args[position]);
        let count = || self.and(bits(1), self.int_type(32).const_int(31, false));
        let signed = |result: Int<'c>| self.resize(result, 64, true);
        let pick = |predicate| self.select(self.icmp(predicate, arg(0), arg(1)), arg(0), arg(1));
        Held::Int(match arith {
            Arith::Binary(BinaryOp::Add) => self.add_exact(arg(0), arg(1)),
            Arith::Binary(BinaryOp::Subtract) => self.sub_exact(arg(0), arg(1)),
            Arith::Binary(BinaryOp::Multiply) => self.mul_exact(arg(0), arg(1)),
            Arith::Binary(BinaryOp::Remainder) => self.signed_rem(arg(0), arg(1)),
            Arith::Quotient => self.signed_div(arg(0), arg(1)),
            Arith::Binary(BinaryOp::BitAnd) => signed(self.and(bits(0), bits(1))),
            Arith::Binary(BinaryOp::BitOr) => signed(self.or(bits(0), bits(1))),
            Arith::Binary(BinaryOp::BitXor) => signed(self.xor(bits(0), bits(1))),
            Arith::Binary(BinaryOp::ShiftLeft) => signed(self.shl(bits(0), count())),
            Arith::Binary(BinaryOp::ShiftRight) => signed(self.shr(bits(0), count(), true)),
            Arith::Binary(BinaryOp::ShiftRightUnsigned) => self.widen(self.shr(bits(0), count(), false)),
            Arith::Imul => signed(self.mul(bits(0), bits(1))),
            Arith::Clz32 => {
                let args = [bits(0).into(), self.flag(false).into()];
                self.widen(self.intrinsic("llvm.ctlz", self.int_type(32).into(), &args).into_int_value())
            }
            Arith::Negate => self.sub_exact(self.word(0), arg(0)),
            Arith::Abs => self
                .intrinsic("llvm.abs", self.unit.word_type(), &[arg(0).into(), self.flag(true).into()])
                .into_int_value(),
            Arith::Min => pick(IntPredicate::SLT),
            Arith::Max => pick(IntPredicate::SGT),
            Arith::Floor | Arith::Ceil | Arith::Trunc | Arith::Round => arg(0),
            Arith::Binary(BinaryOp::Divide | BinaryOp::Power) | Arith::Sqrt | Arith::Fround | Arith::Math(_) => {
                return self.float_arithmetic(arith, args, false);
            }
        })
    }

    pub fn compare_floats(&self, compare: CompareOp, left: Float<'c>, right: Float<'c>) -> Int<'c> {
        let predicate = match compare {
            CompareOp::Less => FloatPredicate::OLT,
            CompareOp::LessEqual => FloatPredicate::OLE,
            CompareOp::Greater => FloatPredicate::OGT,
            CompareOp::GreaterEqual => FloatPredicate::OGE,
            CompareOp::StrictEqual | CompareOp::LooseEqual => FloatPredicate::OEQ,
        };
        self.fcmp(predicate, left, right)
    }

    pub fn compare_ints(&self, compare: CompareOp, left: Int<'c>, right: Int<'c>) -> Int<'c> {
        let predicate = match compare {
            CompareOp::Less => IntPredicate::SLT,
            CompareOp::LessEqual => IntPredicate::SLE,
            CompareOp::Greater => IntPredicate::SGT,
            CompareOp::GreaterEqual => IntPredicate::SGE,
            CompareOp::StrictEqual | CompareOp::LooseEqual => IntPredicate::EQ,
        };
        self.icmp(predicate, left, right)
    }

    /// ToInt32 of a number, in 32 bits.
    pub fn int32(&self, held: Held<'c>) -> Int<'c> {
        if let Held::Int(integer) = held {
            return self.resize(integer, 32, false);
        }
        let number = self.float(held);
        let fits = self.fcmp(FloatPredicate::OLT, self.abs(number), self.double(TWO_TO_63));
        let wrap = || self.runtime(RuntimeFunction::F64ToUint32, &[number.into()]).into_int_value();
        self.resize(self.choose(fits, Odds::Likely, || self.float_to_int(number, 64), wrap), 32, false)
    }

    /// ToUint8Clamp of a number, in 8 bits.
    pub fn clamp_to_byte(&self, held: Held<'c>) -> Int<'c> {
        let clamped = if let Held::Int(_) = held {
            let raised = self.int_arithmetic(Arith::Max, &[held, Held::Int(self.word(0))]);
            self.int(self.int_arithmetic(Arith::Min, &[raised, Held::Int(self.word(255))]))
        } else {
            let (number, zero, most) = (self.float(held), self.double(0.0), self.double(255.0));
            let raised = self.select_float(self.fcmp(FloatPredicate::OGT, number, zero), number, zero);
            let within = self.select_float(self.fcmp(FloatPredicate::OLT, raised, most), raised, most);
            // The sum has no room for a fraction, so it rounds to even and leaves the integer in its low bits.
            self.bits_of(self.fadd(within, self.double(TWO_TO_52)))
        };
        self.resize(clamped, 8, false)
    }

    pub fn narrow_float(&self, number: Float<'c>) -> Float<'c> {
        built(self.builder.build_float_trunc(number, self.unit.context.f32_type(), ""))
    }

    pub fn widen_float(&self, number: Float<'c>) -> Float<'c> {
        built(self.builder.build_float_ext(number, self.unit.context.f64_type(), ""))
    }

    fn abs(&self, number: Float<'c>) -> Float<'c> {
        self.float_intrinsic("llvm.fabs", &[number])
    }

    fn round(&self, direction: Arith, number: Float<'c>) -> Float<'c> {
        // Baseline x86-64 and RISC-V have no instruction for it, and the C library's function is slow.
        if !self.unit.options.triple.starts_with("aarch64") && !self.unit.options.triple.starts_with("arm64") {
            let fractional = self.fcmp(FloatPredicate::OLT, self.abs(number), self.double(TWO_TO_52));
            let rounded = self.int_to_float(self.round_to_int(direction, number));
            return self.select_float(fractional, self.float_intrinsic("llvm.copysign", &[rounded, number]), number);
        }
        let name = match direction {
            Arith::Floor => "llvm.floor",
            Arith::Ceil => "llvm.ceil",
            _ => "llvm.trunc",
        };
        self.float_intrinsic(name, &[number])
    }

    /// Any integer, where the result would not fit.
    fn round_to_int(&self, direction: Arith, number: Float<'c>) -> Int<'c> {
        let truncated = self.float_to_some_int(number, 64);
        let moved = |predicate| self.widen(self.fcmp(predicate, self.int_to_float(truncated), number));
        match direction {
            Arith::Floor => self.sub(truncated, moved(FloatPredicate::OGT)),
            Arith::Ceil => self.add(truncated, moved(FloatPredicate::OLT)),
            _ => truncated,
        }
    }
}
