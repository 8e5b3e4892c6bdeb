//! Functions, their blocks and their instructions.

use std::ops::Range;

use chad_abi::program::FunctionKind;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ids::{Block, Id, IdMap, LayoutId, Local, StrId, Value};
use crate::op::{Constant, Op};
use crate::program::Location;

pub type Args = SmallVec<[Value; 4]>;

/// How a value is held. Code generation converts between these wherever a use needs another, without a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repr {
    Boxed,
    Float,
    /// An integer within ±2^53, in 64 bits.
    Int,
    Bool,
}

#[derive(Clone)]
pub struct Inst {
    pub op: Op,
    pub args: Args,
    pub repr: Repr,
    pub location: Location,
    /// Small code matters more here than the nanosecond that a call to the runtime costs.
    pub compact: bool,
    /// It is a parameter that only joins the copies of one value, so going round a loop adds nothing to it.
    pub joins_copies: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub target: Block,
    pub args: Args,
}

impl From<Block> for Edge {
    fn from(target: Block) -> Self {
        Self { target, args: Args::new() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Terminator {
    Jump(Edge),
    /// On a boolean: the first edge if it is true.
    Branch(Value, [Edge; 2]),
    /// The first edge if the block's last instruction succeeded, and only there does its value exist. The second if it
    /// threw or, for a `Try`, gave up. Any other instruction that throws leaves the function.
    Checked([Edge; 2]),
    Return(Value),
    #[default]
    Unreachable,
}

impl Terminator {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) | Self::Checked(edges) => edges,
            Self::Return(_) | Self::Unreachable => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_mut(edge),
            Self::Branch(_, edges) | Self::Checked(edges) => edges,
            Self::Return(_) | Self::Unreachable => &mut [],
        }
    }

    /// The value that it uses apart from its edges' arguments.
    pub fn operand(&self) -> Option<Value> {
        match self {
            Self::Branch(value, _) | Self::Return(value) => Some(*value),
            Self::Jump(_) | Self::Checked(_) | Self::Unreachable => None,
        }
    }

    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.operand().into_iter().chain(self.edges().iter().flat_map(|edge| edge.args.iter().copied()))
    }

    pub fn for_each_use_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        if let Self::Branch(value, _) | Self::Return(value) = self {
            visit(value);
        }
        self.edges_mut().iter_mut().flat_map(|edge| &mut edge.args).for_each(visit);
    }
}

#[derive(Clone, Default)]
pub struct BlockData {
    pub params: Vec<Value>,
    pub insts: Vec<Value>,
    pub terminator: Terminator,
    /// A slow path or a handler.
    pub cold: bool,
}

/// How a function is entered and compiled. The optimiser fills it in.
#[derive(Clone)]
pub struct Linkage {
    /// It is called through closures, with the generic convention.
    pub generic_entry: bool,
    /// It is the target of a `CallDirect`.
    pub direct_entry: bool,
    /// It is the `resume` of a frame, and its parameters are the frame, the mode and the value sent.
    pub resumes: bool,
    pub result: Repr,
    pub may_throw: bool,
    /// It is worth fast paths.
    pub hot: bool,
    /// It is also worth LLVM's full effort.
    pub tight: bool,
    pub instance_layout: Option<LayoutId>,
}

#[derive(Clone)]
pub struct Function {
    /// Its `name` property.
    pub name: StrId,
    /// For stack traces: the class that it is a method of, or "Object" for a literal's.
    pub holder: Option<Box<str>>,
    /// Its `length` property.
    pub length: u16,
    pub kind: FunctionKind,
    pub strict: bool,
    /// Where its text is, in the offsets of `Location`. For a class constructor, that of the class.
    pub text: Range<u32>,
    /// Nothing can run it twice: it is the body of a module.
    pub runs_once: bool,
    pub linkage: Linkage,
    /// The first is the entry, which no edge leads to. Its parameters are the callee, `this`, `new.target` and then
    /// the declared ones, which are `undefined` where the caller passed too few.
    pub blocks: IdMap<Block, BlockData>,
    pub insts: IdMap<Value, Inst>,
    pub local_count: usize,
    constants: FxHashMap<Constant, Value>,
}

impl Function {
    /// How many parameters of the entry come before the declared ones.
    pub const IMPLICIT_PARAMS: usize = 3;

    pub fn new(name: StrId, kind: FunctionKind, declared_params: usize) -> Self {
        let linkage = Linkage {
            generic_entry: true,
            direct_entry: false,
            resumes: false,
            result: Repr::Boxed,
            may_throw: true,
            hot: false,
            tight: false,
            instance_layout: None,
        };
        let mut function = Self {
            name,
            holder: None,
            length: 0,
            kind,
            strict: true,
            text: 0..0,
            runs_once: false,
            linkage,
            blocks: IdMap::default(),
            insts: IdMap::default(),
            local_count: 0,
            constants: FxHashMap::default(),
        };
        let entry = function.new_block();
        for _ in 0..Self::IMPLICIT_PARAMS + declared_params {
            function.add_param(entry);
        }
        function
    }

    pub fn entry(&self) -> Block {
        Block::from_index(0)
    }

    /// All the parameters, the implicit ones first.
    pub fn params(&self) -> &[Value] {
        &self.blocks[self.entry()].params
    }

    pub fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    pub fn new_local(&mut self) -> Local {
        self.local_count += 1;
        Local::from_index(self.local_count - 1)
    }

    /// An instruction that is in no block yet.
    pub fn new_inst(&mut self, op: Op, args: &[Value], location: Location) -> Value {
        self.insts.push(Inst {
            op,
            args: Args::from_slice(args),
            repr: Repr::Boxed,
            location,
            compact: false,
            joins_copies: false,
        })
    }

    pub fn append(&mut self, block: Block, op: Op, args: &[Value], location: Location) -> Value {
        let value = self.new_inst(op, args, location);
        self.blocks[block].insts.push(value);
        value
    }

    pub fn add_param(&mut self, block: Block) -> Value {
        let param = self.new_inst(Op::Param, &[], Location::default());
        self.blocks[block].params.push(param);
        param
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        if let Some(&value) = self.constants.get(&constant) {
            return value;
        }
        let value = self.new_inst(Op::Const(constant), &[], Location::default());
        self.constants.insert(constant, value);
        value
    }

    pub fn undefined(&mut self) -> Value {
        self.constant(Constant::Undefined)
    }

    pub fn number(&mut self, number: f64) -> Value {
        self.constant(Constant::number(number))
    }

    pub fn op(&self, value: Value) -> Op {
        self.insts[value].op
    }

    pub fn args(&self, value: Value) -> &[Value] {
        &self.insts[value].args
    }

    pub fn as_constant(&self, value: Value) -> Option<Constant> {
        if let Op::Const(constant) = self.op(value) { Some(constant) } else { None }
    }

    pub fn as_number(&self, value: Value) -> Option<f64> {
        if let Op::Const(Constant::Number(bits)) = self.op(value) { Some(f64::from_bits(bits)) } else { None }
    }

    /// The instructions that stand in blocks.
    pub fn body(&self) -> impl Iterator<Item = Value> {
        self.blocks.values().flat_map(|block| block.insts.iter().copied())
    }

    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.insts.len()).sum()
    }

    /// Whether it reads arguments beyond its parameters, and so needs the generic convention.
    pub fn is_variadic(&self) -> bool {
        self.body().any(|value| matches!(self.op(value), Op::RestArguments(_)))
    }

    /// The instruction whose failure this block's terminator handles.
    pub fn checked_inst(&self, block: Block) -> Option<Value> {
        let data = &self.blocks[block];
        if matches!(data.terminator, Terminator::Checked(_)) { data.insts.last().copied() } else { None }
    }

    /// How often each value is used.
    pub fn use_counts(&self) -> IdMap<Value, u32> {
        let mut counts = IdMap::filled(self.insts.len(), 0);
        for block in self.blocks.values() {
            let operands = block.insts.iter().flat_map(|&value| self.args(value).iter().copied());
            operands.chain(block.terminator.uses()).for_each(|used| counts[used] += 1);
        }
        counts
    }
}
