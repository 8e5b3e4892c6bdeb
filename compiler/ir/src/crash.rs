//! Tells which function the compiler was working on when it panicked.
//!
//! A stage holds a [`Blame`] while it works on a function, and the driver runs the stage inside [`catch`].

use std::backtrace::{Backtrace, BacktraceStatus};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, Once, PoisonError};

use crate::{Function, StrId, Strings};

#[derive(Clone, Copy, Default)]
struct Work {
    pass: Option<&'static str>,
    /// None at the top of a module.
    name: Option<StrId>,
    offset: u32,
}

thread_local! {
    static WORK: Cell<Work> = Cell::default();
}

/// The panic that is on its way to a [`catch`], perhaps from another thread.
static FIRST: Mutex<Option<Crash>> = Mutex::new(None);
static CATCHING: AtomicUsize = AtomicUsize::new(0);

/// While it lives, a panic on this thread is put down to what it names.
#[must_use]
pub struct Blame(Work);

impl Blame {
    pub fn pass(name: &'static str) -> Self {
        Self(WORK.replace(Work { pass: Some(name), ..WORK.get() }))
    }

    /// Gives another thread what this one is working on.
    pub(crate) fn handed_on() -> impl Fn() -> Self + Copy {
        let work = WORK.get();
        move || Self(WORK.replace(work))
    }

    /// The top level of the module whose source starts here.
    pub fn module(offset: u32) -> Self {
        Self(WORK.replace(Work { name: None, offset, ..WORK.get() }))
    }
}

impl Drop for Blame {
    fn drop(&mut self) {
        WORK.set(self.0);
    }
}

impl Function {
    pub fn blame(&self) -> Blame {
        let name = (!self.text.is_empty()).then_some(self.name);
        Blame(WORK.replace(Work { name, offset: self.first_offset(), ..WORK.get() }))
    }

    /// Where its text starts. The body of a module has no text, so there it is the first place in its code.
    pub fn first_offset(&self) -> u32 {
        if !self.text.is_empty() {
            return self.text.start;
        }
        let mut locations = self.insts.values().map(|inst| inst.location);
        locations.find(|location| location.offset > 0 && location.inlined.is_none()).map_or(0, |first| first.offset)
    }
}

#[derive(Default)]
pub struct Crash {
    work: Work,
    /// The panic's message and its place in the compiler, with a backtrace if `RUST_BACKTRACE` asks for one.
    pub cause: String,
}

impl Crash {
    /// As in a `Location`: zero if no function was being worked on.
    pub fn offset(&self) -> u32 {
        self.work.offset
    }

    /// `activity` is what the stage does to a function, such as "lowering".
    pub fn describe(&self, activity: &str, strings: &Strings) -> String {
        let subject = match self.work.name.map(|name| strings.text(name)) {
            Some(name) if name.is_empty() => "an anonymous function".to_owned(),
            Some(name) => format!("the function `{name}`"),
            None if self.work.offset > 0 => "the top level of this module".to_owned(),
            None => "the program".to_owned(),
        };
        let pass = self.work.pass.map(|pass| format!(", in the pass `{pass}`")).unwrap_or_default();
        format!("chad crashed while {activity} {subject}{pass}\n  {}", self.cause)
    }
}

/// Runs `work`, and returns a panic in it, or in a thread that it joins, in place of printing it.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Crash> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(
            move |info| if CATCHING.load(Ordering::Relaxed) > 0 { record(info) } else { print(info) },
        ));
    });
    CATCHING.fetch_add(1, Ordering::Relaxed);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.fetch_sub(1, Ordering::Relaxed);
    outcome.map_err(|_| FIRST.lock().unwrap_or_else(PoisonError::into_inner).take().unwrap_or_default())
}

fn record(info: &panic::PanicHookInfo) {
    let place = info.location().map(|place| format!("{}:{}: ", place.file(), place.line())).unwrap_or_default();
    let mut cause = format!("{place}{}", info.payload_as_str().unwrap_or("no cause was given"));
    let backtrace = Backtrace::capture();
    if backtrace.status() == BacktraceStatus::Captured {
        cause += &format!("\n{backtrace}");
    }
    FIRST.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(Crash { work: WORK.get(), cause });
}
