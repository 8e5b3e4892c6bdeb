//! The SSA form that stands between lowering and code generation.
//!
//! Lowering emits the generic operations of [`Op`] through a [`Builder`], with mutable locals. The optimiser turns locals
//! into block parameters and adds the typed operations.

mod builder;
mod cfg;
pub mod crash;
mod foreign;
mod function;
mod ids;
mod op;
mod parallel;
mod print;
mod program;
mod typed_op;
mod verify;

pub use builder::Builder;
pub use cfg::{Cfg, Loop};
pub use foreign::{CType, Foreign, ForeignAction, Ordering};
pub use function::{Args, BlockData, Edge, Function, Inst, Linkage, Repr, Terminator};
pub use ids::{
    Block, ForeignId, FuncId, GlobalId, Id, IdMap, InliningId, LayoutId, LayoutSetId, Local, PrivateId, ScopeId, StrId,
    Value,
};
pub use op::{
    BinaryOp, CompareOp, Constant, CoroutineKind, Hint, HintBase, Key, LONGEST_CASE, NO_CASE, Op, Test, UnaryOp,
};
pub use parallel::in_parallel;
pub use program::{Asset, Inlining, Location, Program, RECORD_SECTION, Reach, Source, Strings};
pub use typed_op::{Arith, Attempt, Barrier, Container, FrameField, Write};
pub use verify::verify;
