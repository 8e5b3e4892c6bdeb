//! Time since the start, and `performance`.

use std::cell::Cell;

use chad_core::*;
use chad_tasks::Shared;

use crate::system;

static START: Shared<Cell<i64>> = Shared::new(Cell::new(0));

pub fn start() {
    START.set(monotonic_nanoseconds());
}

pub fn monotonic_nanoseconds() -> i64 {
    system::nanoseconds(libc::CLOCK_MONOTONIC)
}

/// Milliseconds since the program started.
pub fn now() -> f64 {
    (monotonic_nanoseconds() - START.get()) as f64 / 1e6
}

fn time_origin() -> Value {
    let microseconds = (system::nanoseconds(libc::CLOCK_REALTIME) - (monotonic_nanoseconds() - START.get())) / 1000;
    (microseconds as f64 / 1000.0).into()
}

owner! { static PERFORMANCE: Performance = Template::object(); }
members! { Global: "performance" => Member::builtin(&PERFORMANCE).enumerable() }
members! { Performance:
    "now" => Member::method(0, |_: &Args| Ok(now().into())),
    "timeOrigin" => Member::lazy(time_origin).attributes(Attributes::ENUMERABLE.with(Attributes::CONFIGURABLE)),
    [toStringTag] => Member::tag("Performance"),
}
