//! How a program starts and ends.

use std::cell::Cell;

use chad_abi::members::OPTIONAL_AWAIT;
use chad_core::*;
use chad_tasks::{Promise, PromiseState, Shared, on_rejection, queue_microtask};

use crate::output::{self, Stream};
use crate::{clock, console, errors, event_loop, process, system};

const UNCAUGHT_ERROR: i32 = 1;
const FAILED_ERROR_HANDLER: i32 = 7;
const UNSETTLED_AWAIT: i32 = 13;
/// The microtasks that Node's loader takes to pass on the failure of an ES module.
const LOADER_TURNS: u32 = 4;

pub(crate) static EXIT_CODE: Shared<Cell<Option<i32>>> = Shared::new(Cell::new(None));
static EXITING: Shared<Cell<bool>> = Shared::new(Cell::new(false));

#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Exception,
    Rejection,
}

/// Runs the program to its end.
pub fn run(arguments: system::Arguments) -> ! {
    arguments.keep();
    clock::start();
    output::ignore_broken_pipes();
    initialize(run_program);
    end(EXIT_CODE.get().unwrap_or(0))
}

fn run_program() {
    let evaluation = evaluate_modules();
    loop {
        event_loop::run();
        event_loop::finish_callback(process::emit(string!("beforeExit"), &[EXIT_CODE.get().unwrap_or(0).into()]));
        if !event_loop::is_alive() {
            break;
        }
    }
    if evaluation.is_some_and(|promise| matches!(promise.state(), PromiseState::Pending)) && EXIT_CODE.get().is_none() {
        output::write(Stream::Error, b"Warning: Detected unsettled top-level await\n");
        EXIT_CODE.set(Some(UNSETTLED_AWAIT));
    }
    event_loop::finish_callback(announce_exit());
}

/// Gives the promise of a top-level `await`.
fn evaluate_modules() -> Option<Promise> {
    let result = run_modules();
    if entry_is_commonjs() {
        event_loop::finish_callback(result);
        return None;
    }
    let evaluation = result.ok().and_then(Promise::from_value);
    if let Err(thrown) = result {
        queue_microtask(failure(LOADER_TURNS - 1, thrown.catch()));
    } else if let Some(promise) = evaluation {
        let watch = owners::OPTIONAL.find_member(OPTIONAL_AWAIT).unwrap_or_default();
        event_loop::catch(watch.call(Value::UNDEFINED, &[promise.into()]));
    }
    // Node evaluates an ES module inside a microtask, so here the other microtasks come before `process.nextTick`.
    event_loop::drain_microtasks();
    event_loop::drain();
    evaluation
}

// Apart, so that a program with no promises links none of their code.
members! { Optional:
    "watchEvaluation" => Member::method(1, |args: &Args| {
        Promise::from_value(args.at(0)).inspect(|&promise| on_rejection(promise, failure(LOADER_TURNS, Value::UNDEFINED)));
        Ok(Value::UNDEFINED)
    }),
}

/// A function that reports its argument, or else this error, after so many more microtasks.
fn failure(turns: u32, error: Value) -> Value {
    let body = |args: &Args| {
        let error = args.first().copied().unwrap_or(args.capture(1));
        match args.capture(0).as_u32() {
            Some(turns @ 1..) => queue_microtask(failure(turns - 1, error)),
            _ => uncaught(error, Origin::Rejection),
        }
        Ok(Value::UNDEFINED)
    };
    Function::new(JsString::empty(), 0, &[turns.into(), error], body).into()
}

pub(crate) fn is_exiting() -> bool {
    EXITING.get()
}

fn announce_exit() -> JsResult<bool> {
    if EXITING.replace(true) {
        return Ok(false);
    }
    process::emit(string!("exit"), &[EXIT_CODE.get().unwrap_or(0).into()])
}

/// As `process.exit`. It returns only if an `exit` listener throws.
pub fn exit(code: Option<i32>) -> Throw {
    EXIT_CODE.set(code.or(EXIT_CODE.get()));
    announce_exit().err().unwrap_or_else(|| end(EXIT_CODE.get().unwrap_or(0)))
}

pub(crate) fn end(code: i32) -> ! {
    output::flush();
    system::exit(code)
}

/// Gives the error to the program's listeners. With none, it prints the error and ends the process.
#[cold]
pub(crate) fn uncaught(error: Value, origin: Origin) {
    let origin = match origin {
        Origin::Exception => string!("uncaughtException"),
        Origin::Rejection => string!("unhandledRejection"),
    };
    let offer = |event| process::emit(event, &[error, origin.into()]);
    match offer(string!("uncaughtExceptionMonitor")).and_then(|_| offer(string!("uncaughtException"))) {
        Ok(true) => {}
        Ok(false) => {
            if !is_exiting() {
                EXIT_CODE.set(Some(UNCAUGHT_ERROR));
                _ = announce_exit();
            }
            report(error);
            end(EXIT_CODE.get().unwrap_or(UNCAUGHT_ERROR))
        }
        Err(thrown) => {
            report(thrown.catch());
            end(FAILED_ERROR_HANDLER)
        }
    }
}

#[cold]
pub(crate) fn unhandled_rejection(promise: Value, reason: Value) {
    match process::emit(string!("unhandledRejection"), &[reason, promise]) {
        Ok(true) => {}
        Ok(false) => uncaught(as_error(reason), Origin::Rejection),
        Err(thrown) => uncaught(thrown.catch(), Origin::Exception),
    }
}

fn as_error(reason: Value) -> Value {
    if reason.as_object().is_some_and(|object| object.ordinary_get_own_property(key!("stack")).is_some()) {
        return reason;
    }
    // Programs match on Node's wording.
    let cause = "This error originated either by throwing inside of an async function without a catch block, or by \
                 rejecting a promise which was not handled with .catch(). The promise rejected with the reason \"";
    let error = errors::named("UnhandledPromiseRejection", message(&[cause.into(), reason.into(), "\".".into()]));
    error.init(key!("code"), "ERR_UNHANDLED_REJECTION");
    error.into()
}

fn report(error: Value) {
    let text = console::inspect(error, Some(Stream::Error), &[]).unwrap_or_else(|_| error.describe());
    let prefix = if error.as_object().is_some_and(Object::is_error) { "" } else { "Uncaught " };
    output::write_line(Stream::Error, message(&[prefix.into(), text.into()]));
}
