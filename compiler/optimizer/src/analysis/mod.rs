//! What can be proved or guessed of a program, without changing it.

pub mod call_graph;
mod facts;
pub mod function_types;
pub mod hints;
pub mod layouts;
pub mod numeric;
pub mod program_types;
pub mod transfer;
pub mod types;
