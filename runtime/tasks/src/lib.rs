//! Microtasks, promises, async functions and generators.
//!
//! Jobs run in exactly the order of the specification. What it describes with closures and extra promises is done
//! here with plain records wherever no program could tell.

mod async_function;
mod async_generator;
mod capability;
mod combinators;
mod constructor;
pub mod context;
mod function_classes;
mod generator;
mod promise;
mod queue;
mod shared;

pub use self::capability::{Capability, promise_resolve};
pub use self::constructor::{PROMISE, PROMISE_PROTOTYPE, on_rejection};
pub use self::promise::{Promise, PromiseState, take_unhandled_rejections};
pub use self::queue::{has_microtasks, queue_microtask, run_microtasks};
pub use self::shared::{Hook, Rooted, Shared};
