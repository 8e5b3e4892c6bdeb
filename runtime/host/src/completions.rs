//! Callbacks for work that is done already, but that Node would report with the input of a later turn.

use std::cell::Cell;
use std::collections::VecDeque;

use chad_core::*;
use chad_tasks::{Rooted, Shared};

use crate::event_loop::{self, Callback, Phase};

static QUEUE: Rooted<VecDeque<Callback>> = Rooted::new(VecDeque::new());
/// How many there were when this turn began to wait. The others are for the next.
static READY: Shared<Cell<usize>> = Shared::new(Cell::new(0));
static PHASE: Phase = Phase { keeps_alive: || !QUEUE.borrow().is_empty(), due_in, run };

members! { HostBinding:
    "completeLater" => Member::method(1, add),
    "runLoopToEnd" => Member::method(0, |_: &Args| {
        event_loop::drain();
        event_loop::run();
        Ok(Value::UNDEFINED)
    }),
}

fn add(args: &Args) -> JsResult {
    let callback = Callback::new(args.at(0), args.rest(1))?;
    QUEUE.borrow_mut().push_back(callback);
    event_loop::COMPLETIONS.set(&PHASE);
    Ok(Value::UNDEFINED)
}

fn due_in() -> Option<f64> {
    READY.set(QUEUE.borrow().len());
    (READY.get() != 0).then_some(0.0)
}

fn run() {
    for _ in 0..READY.take() {
        let Some(callback) = QUEUE.borrow_mut().pop_front() else { return };
        event_loop::finish_callback(callback.call(Value::UNDEFINED));
    }
}
