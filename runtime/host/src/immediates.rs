//! `setImmediate`.

use std::cell::Cell;
use std::collections::VecDeque;

use chad_core::*;
use chad_tasks::{Rooted, Shared};

use crate::errors;
use crate::event_loop::{self, Callback, Phase};

struct Immediate {
    /// `None` once it has run or been cleared.
    callback: Option<Callback>,
    referenced: bool,
}
trace_fields!(Immediate: callback);
payload!(Immediate, "Immediate");

static QUEUE: Rooted<VecDeque<Host<Immediate>>> = Rooted::new(VecDeque::new());
static REFERENCED: Shared<Cell<usize>> = Shared::new(Cell::new(0));
static PHASE: Phase = Phase { keeps_alive, due_in: || keeps_alive().then_some(0.0), run };

owner! {
    static IMMEDIATE: Immediate = Template::constructor("Immediate", 0, errors::illegal_constructor, &PROTOTYPE);
    static PROTOTYPE: ImmediatePrototype = Template::object();
}

members! { Global:
    "clearImmediate" => Member::method(1, |args: &Args| clear(args.at(0))).enumerable(),
    "setImmediate" => Member::method(1, create).enumerable(),
}

members! { ImmediatePrototype:
    always "constructor" => Member::builtin(&IMMEDIATE),
    "ref" => Member::method(0, |args: &Args| Ok(reference(args.receiver("ref")?, true))),
    "unref" => Member::method(0, |args: &Args| Ok(reference(args.receiver("unref")?, false))),
    "hasRef" => Member::method(0, |args: &Args| Ok(args.receiver::<Immediate>("hasRef")?.borrow().referenced.into())),
    [dispose] => Member::method(0, |args: &Args| clear(args.this)),
}

fn keeps_alive() -> bool {
    REFERENCED.get() != 0
}

fn create(args: &Args) -> JsResult {
    let callback = Some(Callback::new(args.at(0), args.rest(1))?);
    let immediate = Host::new(PROTOTYPE.get(), Immediate { callback, referenced: false });
    QUEUE.borrow_mut().push_back(immediate);
    event_loop::IMMEDIATES.set(&PHASE);
    Ok(reference(immediate, true))
}

fn reference(immediate: Host<Immediate>, wanted: bool) -> Value {
    let mut state = immediate.borrow_mut_untraced();
    let wanted = wanted && state.callback.is_some();
    let before = std::mem::replace(&mut state.referenced, wanted);
    REFERENCED.set(REFERENCED.get() + usize::from(wanted) - usize::from(before));
    immediate.into()
}

fn take_callback(immediate: Host<Immediate>) -> Option<Callback> {
    reference(immediate, false);
    immediate.borrow_mut_untraced().callback.take()
}

fn clear(handle: Value) -> JsResult {
    handle.downcast().map(take_callback);
    Ok(Value::UNDEFINED)
}

/// Those that the callbacks add wait for the next turn of the loop.
fn run() {
    let count = QUEUE.borrow().len();
    for _ in 0..count {
        let Some(immediate) = QUEUE.borrow_mut().pop_front() else { return };
        if let Some(callback) = take_callback(immediate) {
            event_loop::finish_callback(callback.call(immediate.into()));
        }
    }
}
