//! What generated code and the runtime agree on: value tags, cell layouts and every function that one calls in the other.
#![no_std]

pub mod cell;
pub mod functions;
pub mod helpers;
pub mod members;
pub mod program;
pub mod trace;
pub mod value;
