//! `setTimeout` and `setInterval`.
//!
//! As in Node, timers of one duration wait in one list, and a list that is due runs all of its own that are before the
//! next list has its turn. Programs can see the order that this gives.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use chad_core::*;
use chad_tasks::{Rooted, Shared};

use crate::event_loop::{self, Callback, Phase};
use crate::{clock, process};

const MAX_DURATION: f64 = i32::MAX as f64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// In its list.
    Waiting,
    Running,
    /// It can still be refreshed.
    Fired,
    Cleared,
}

struct Timer {
    callback: Callback,
    previous: Option<Host<Timer>>,
    next: Option<Host<Timer>>,
    started: u64,
    /// What it converts to, or zero until it is asked.
    id: u64,
    duration: u32,
    stage: Stage,
    repeats: bool,
    referenced: bool,
}
trace_fields!(Timer: callback, previous, next);
payload!(Timer, "Timeout");

impl Timer {
    fn keeps_alive(&self) -> bool {
        self.referenced && matches!(self.stage, Stage::Waiting | Stage::Running)
    }
}

/// When a list is next due, and a serial number that breaks ties.
type Turn = (u64, u64);

struct TimerList {
    first: Option<Host<Timer>>,
    last: Option<Host<Timer>>,
    turn: Turn,
}

struct Schedule {
    /// By duration.
    lists: BTreeMap<u32, TimerList>,
    turns: BTreeSet<(Turn, u32)>,
    by_id: BTreeMap<u64, Host<Timer>>,
    serial: u64,
}

impl Trace for Schedule {
    fn trace(&self, tracer: &mut Tracer) {
        // Each timer holds the next.
        self.lists.values().for_each(|list| list.first.trace(tracer));
        self.by_id.values().for_each(|timer| timer.trace(tracer));
    }
}

static SCHEDULE: Rooted<Schedule> =
    Rooted::new(Schedule { lists: BTreeMap::new(), turns: BTreeSet::new(), by_id: BTreeMap::new(), serial: 0 });
static KEEPING_ALIVE: Shared<Cell<usize>> = Shared::new(Cell::new(0));
static PHASE: Phase = Phase { keeps_alive: || KEEPING_ALIVE.get() != 0, due_in, run };

impl Schedule {
    fn append(&mut self, timer: Host<Timer>, now: u64) {
        let duration = timer.borrow().duration;
        let list = self.lists.entry(duration).or_insert_with(|| {
            self.serial += 1;
            let turn = (now + u64::from(duration), self.serial);
            self.turns.insert((turn, duration));
            TimerList { first: None, last: None, turn }
        });
        let previous = list.last.replace(timer);
        match previous {
            Some(previous) => previous.borrow_mut().next = Some(timer),
            None => list.first = Some(timer),
        }
        let mut timer = timer.borrow_mut();
        (timer.previous, timer.started) = (previous, now);
    }

    /// It leaves the list in its turn, even if empty.
    fn unlink(&mut self, timer: Host<Timer>) {
        let mut timer = timer.borrow_mut_untraced();
        let Some(list) = self.lists.get_mut(&timer.duration).filter(|_| timer.stage == Stage::Waiting) else { return };
        let (previous, next) = (timer.previous.take(), timer.next.take());
        match previous {
            Some(previous) => previous.borrow_mut().next = next,
            None => list.first = next,
        }
        match next {
            Some(next) => next.borrow_mut().previous = previous,
            None => list.last = previous,
        }
    }

    fn drop_if_empty(&mut self, duration: u32) {
        if let Some(list) = self.lists.get(&duration).filter(|list| list.first.is_none()) {
            self.turns.remove(&(list.turn, duration));
            self.lists.remove(&duration);
        }
    }

    /// The list's first timer, if it is due. Otherwise the list gets a later turn, or is dropped.
    fn first_due(&mut self, turn: Turn, duration: u32, now: u64) -> Option<Host<Timer>> {
        self.drop_if_empty(duration);
        let list = self.lists.get_mut(&duration).filter(|list| list.turn == turn)?;
        let due = list.first?.borrow().started + u64::from(duration);
        if due <= now {
            return list.first;
        }
        self.serial += 1;
        list.turn = (due, self.serial);
        self.turns.remove(&(turn, duration));
        self.turns.insert((list.turn, duration));
        None
    }
}

/// Every change to `stage` or `referenced` goes through here, to keep the count and the table of ids true.
fn change(timer: Host<Timer>, edit: impl FnOnce(&mut Timer)) {
    let mut state = timer.borrow_mut_untraced();
    let before = state.keeps_alive();
    edit(&mut state);
    KEEPING_ALIVE.set(KEEPING_ALIVE.get() + usize::from(state.keeps_alive()) - usize::from(before));
    if state.id != 0 {
        let by_id = &mut SCHEDULE.borrow_mut().by_id;
        match state.stage {
            Stage::Waiting | Stage::Running => by_id.insert(state.id, timer),
            Stage::Fired | Stage::Cleared => by_id.remove(&state.id),
        };
    }
}

fn whole_milliseconds() -> u64 {
    clock::now() as u64
}

fn start(timer: Host<Timer>, now: u64) {
    if timer.borrow().stage != Stage::Cleared {
        SCHEDULE.borrow_mut().unlink(timer);
        SCHEDULE.borrow_mut().append(timer, now);
        change(timer, |timer| timer.stage = Stage::Waiting);
    }
}

fn stop(timer: Host<Timer>) {
    SCHEDULE.borrow_mut().unlink(timer);
    SCHEDULE.borrow_mut().drop_if_empty(timer.borrow().duration);
    change(timer, |timer| (timer.stage, timer.callback) = (Stage::Cleared, Callback::NONE));
}

fn next_turn() -> Option<(Turn, u32)> {
    SCHEDULE.borrow().turns.first().copied()
}

fn due_in() -> Option<f64> {
    next_turn().map(|((due, _), _)| (due as f64 - clock::now()).max(0.0))
}

fn run() {
    if next_turn().is_none() {
        return;
    }
    let now = whole_milliseconds();
    let mut has_run = false;
    while let Some((turn, duration)) = next_turn().filter(|&((due, _), _)| due <= now) {
        let Some(timer) = SCHEDULE.borrow_mut().first_due(turn, duration, now) else { continue };
        // The last timer's microtasks run only now, once a list that it finished has been given its next turn.
        if std::mem::take(&mut has_run) {
            event_loop::drain();
            continue;
        }
        fire(timer);
        has_run = true;
    }
    event_loop::drain();
}

fn fire(timer: Host<Timer>) {
    SCHEDULE.borrow_mut().unlink(timer);
    change(timer, |timer| timer.stage = Stage::Running);
    let (callback, restart) = (timer.borrow().callback, timer.borrow().repeats.then(whole_milliseconds));
    let result = callback.call(timer.into()).map_err(Throw::catch);
    if let Some(now) = restart {
        start(timer, now);
    } else if timer.borrow().stage == Stage::Running {
        change(timer, |timer| timer.stage = Stage::Fired);
    }
    event_loop::catch(result.map_err(throw));
}

owner! {
    static TIMEOUT: Timeout = Template::constructor("Timeout", 0, crate::errors::illegal_constructor, &PROTOTYPE);
    static PROTOTYPE: TimeoutPrototype = Template::object();
}

members! { Global:
    "clearInterval" => Member::method(1, |args: &Args| clear(args.at(0))).enumerable(),
    "clearTimeout" => Member::method(1, |args: &Args| clear(args.at(0))).enumerable(),
    "setInterval" => Member::method(2, |args: &Args| create(args, true)).enumerable(),
    "setTimeout" => Member::method(2, |args: &Args| create(args, false)).enumerable(),
}

members! { TimeoutPrototype:
    always "constructor" => Member::builtin(&TIMEOUT),
    "refresh" => Member::method(0, |args: &Args| with_this(args, |timer| start(timer, whole_milliseconds()))),
    "unref" => Member::method(0, |args: &Args| with_this(args, |timer| change(timer, |it| it.referenced = false))),
    "ref" => Member::method(0, |args: &Args| with_this(args, |timer| change(timer, |it| it.referenced = true))),
    "hasRef" => Member::method(0, |args: &Args| Ok(args.receiver::<Timer>("hasRef")?.borrow().referenced.into())),
    "close" => Member::method(0, |args: &Args| with_this(args, stop)),
    [dispose] => Member::method(0, |args: &Args| clear(args.this)),
    [toPrimitive] => Member::method(0, to_id),
}

fn with_this(args: &Args, action: fn(Host<Timer>)) -> JsResult {
    action(args.receiver("of Timeout")?);
    Ok(args.this)
}

fn create(args: &Args, repeats: bool) -> JsResult {
    let callback = Callback::new(args.at(0), args.rest(2))?;
    let duration = args.at(1).defined().map_or(Ok(1.0), Value::to_number)?;
    if duration > MAX_DURATION {
        let ending = " does not fit into a 32-bit signed integer.\nTimeout duration was set to 1.";
        process::warn("TimeoutOverflowWarning", message(&[duration.into(), ending.into()]))?;
    }
    let duration = if (1.0..=MAX_DURATION).contains(&duration) { duration as u32 } else { 1 };
    let (previous, next, stage) = (None, None, Stage::Fired);
    let timer = Timer { callback, previous, next, started: 0, id: 0, duration, stage, repeats, referenced: true };
    let timer = Host::new(PROTOTYPE.get(), timer);
    event_loop::TIMERS.set(&PHASE);
    start(timer, whole_milliseconds());
    Ok(timer.into())
}

fn clear(handle: Value) -> JsResult {
    let id = handle.as_number().or_else(|| handle.as_string().map(JsString::to_number));
    let by_id = || SCHEDULE.borrow().by_id.get(&(id.filter(|id| id.fract() == 0.0)? as u64)).copied();
    if let Some(timer) = handle.downcast().or_else(by_id) {
        stop(timer);
    }
    Ok(Value::UNDEFINED)
}

fn to_id(args: &Args) -> JsResult {
    let timer = args.receiver::<Timer>("of Timeout")?;
    if timer.borrow().id == 0 {
        SCHEDULE.borrow_mut().serial += 1;
        let id = SCHEDULE.borrow().serial;
        change(timer, |timer| timer.id = id);
    }
    Ok(timer.borrow().id.into())
}
