//! The base of the runtime: values, the collector, strings, objects and the operations of the language.
//!
//! # Writing built-ins
//!
//! ```ignore
//! use chad_core::*;
//!
//! struct Counter { count: f64, label: Value }
//! trace_fields!(Counter: label);
//! payload!(Counter, "Counter");
//!
//! owner! {
//!     static COUNTER: Counter = Template::constructor("Counter", 1, construct, &COUNTER_PROTOTYPE);
//!     static COUNTER_PROTOTYPE: CounterPrototype = Template::object();
//! }
//! members! { Global: "Counter" => Member::builtin(&COUNTER) }
//! members! { CounterPrototype:
//!     always "constructor" => Member::builtin(&COUNTER),
//!     "add" => Member::method(1, add),
//!     [toStringTag] => Member::tag("Counter"),
//! }
//!
//! fn construct(args: &Args) -> JsResult {
//!     args.require_new()?;
//!     let prototype = args.instance_prototype(&COUNTER_PROTOTYPE)?;
//!     Ok(Host::new(prototype, Counter { count: 0.0, label: args.at(0) }).into())
//! }
//!
//! fn add(args: &Args) -> JsResult {
//!     let counter = args.receiver::<Counter>("Counter.prototype.add")?;
//!     let step = args.at(0).to_number()?; // It may run the program's code, so it comes before the borrow.
//!     if step < 0.0 {
//!         return Err(range_error!("Invalid step: ", step));
//!     }
//!     counter.borrow_mut().count += step;
//!     Ok(Value::UNDEFINED)
//! }
//! ```
//!
//! | For | Use |
//! |---|---|
//! | Values | [`Value`]: `as_*` tests a type, `to_*` converts as the language does, `unpack` is for `match` |
//! | Strings | [`JsString`], [`Units`], [`StringBuilder`], [`string!`], [`number`] |
//! | Properties | [`Object`], [`Key`], [`key!`], [`symbols`]; [`get!`] and [`set!`] cache; `init` fills a new object |
//! | Arrays | [`Array`]; [`Array::plain`] and [`Dense`] for fast paths; [`List`] in place of `Vec<Value>` |
//! | Functions | [`Value::call`], [`Value::construct`], [`Function::new`] with captures, [`SharedFunction`] |
//! | Errors | [`type_error!`] and its kin, [`throw`], [`Throw::catch`], [`new_error`] |
//! | Iteration | [`Iter`] to consume; [`Member::next`] to offer, with no result objects in `for`-`of` |
//! | New kinds | [`payload!`], [`Host`], [`Exotic`], [`Weak`], [`Reveal`], [`Bytes`], [`add_external`] |
//! | Built-in objects | [`owner!`], [`members!`], the core's own [`owners`], [`Protector`] |
//! | Entry points | [`runtime_functions!`], [`helpers!`], [`initialize`], [`run_modules`], [`Coroutine`] |
//!
//! # Rules
//!
//! - **The collector sees the stack, and not Rust's heap.** Handles are `Copy`, and safe in locals and arguments. One
//!   in a `Vec`, a `Box`, a future or a `static` needs a [`List`], a traced payload, a [`Root`] or a [`StaticRoot`].
//! - **Do not run the program's code while a payload is borrowed,** and remember that any conversion or property
//!   access may. Allocating is fine. Keep values out of `Cell`s in a payload: only `borrow_mut` takes the barrier.
//! - **Ask again after the program's code has run:** for an array's length and density, and a typed array's length.
//! - **A native that recurses calls [`check_stack`].** Calls through this crate check for themselves.
//! - **A member is linked only if the program names it.** Call Rust functions directly, and mark with `always` what is
//!   looked up by name. Whatever an `always` member of a core owner refers to is in every program, so keep it small.
//! - **No `format!`,** which is large, and **one thread:** nothing here may be used from another.

#[macro_use]
pub mod signature;

mod array;
mod bigint;
pub mod builtin;
mod bytes;
mod call;
mod call_site;
mod convert;
mod coroutine;
mod dense;
mod error;
mod exports;
mod function;
#[cfg(target_env = "musl")]
mod fused_power;
mod heap;
mod host;
mod iterator;
mod key;
mod kind;
mod list;
mod matchers;
mod native;
pub mod number;
mod object;
mod operators;
pub mod owners;
mod raw;
mod stack_text;
mod state;
mod string;
mod symbol;
mod trace;
mod typed_array;
mod value;

pub use chad_abi::cell::{Element, Pause, Resume};
pub use chad_abi::program::FunctionKind;

pub use self::array::Array;
pub use self::bigint::{BigInt, BigIntOperations};
pub use self::builtin::{Member, Owner, SharedFunction, Template};
pub use self::bytes::Bytes;
pub use self::call::{HAS_INSTANCE, species_constructor};
pub use self::convert::Hint;
pub use self::coroutine::Coroutine;
pub use self::dense::Dense;
pub use self::error::{JsResult, Piece, Throw, message, new_error, new_error_above, throw, throw_error};
pub use self::function::{Function, prototype_from_constructor};
pub use self::heap::{Mutable, Root, StaticRoot, Trace, Tracer, add_external, collect_garbage, heap_usage};
pub use self::host::{Class, Exotic, Host, Payload, Reveal, Weak};
pub use self::iterator::{Iter, Step, iterator_result, step_opened, unpack_iterator_result};
pub use self::key::{Key, StaticKey};
pub use self::list::{Item, List};
pub use self::matchers::NativeMatcher;
pub use self::native::{Args, Native, incompatible_receiver};
pub use self::object::{Attributes, Content, Descriptor, Integrity, Object, Property, ReadCache, Stencil, WriteCache};
pub use self::operators::Operator;
pub use self::stack_text::{attach_stack, capture_stack};
pub use self::state::{
    Protector, TIME_ZONE_CHANGED, assets, check_stack, entry_is_commonjs, fatal, find_asset, initialize, run_modules,
};
pub use self::string::{JsString, StringBuilder, Units};
pub use self::symbol::{Symbol, symbols};
pub use self::trace::walk_stack;
pub use self::typed_array::TypedArray;
pub use self::value::{Unpacked, Value};
