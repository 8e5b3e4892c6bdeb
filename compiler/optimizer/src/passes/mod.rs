//! The passes. `PASSES` in the crate's root gives their order.

pub mod builtins;
pub mod calls;
pub mod cases;
pub mod coroutines;
pub mod escape;
pub mod expand;
pub mod fold;
pub mod heat;
pub mod inline;
pub mod instances;
pub mod linkage;
pub mod patterns;
pub mod reach;
pub mod select;
pub mod shake;
pub mod simplify;
pub mod sink;
pub mod ssa;
