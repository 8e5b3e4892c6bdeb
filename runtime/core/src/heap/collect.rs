//! When to collect, and the steps of a collection.

use chad_abi::cell::{self, Header, gc};

use super::mark::Tracer;
use super::space::SPACE;
use super::{roots, stack};
use crate::Value;
use crate::host::HostCell;
use crate::object::shape;
use crate::raw::{Local, Ptr};
use crate::string::atom;

/// Small enough to stay in the cache while little survives.
const MIN_NURSERY: usize = 1 << 20;
/// The most that survival alone makes the nursery grow to.
const MAX_NURSERY: usize = 32 << 20;
/// The nursery aims at this many bytes allocated for each that survives.
const BYTES_PER_SURVIVOR: usize = 16;
/// Bytes of allocation that pay for looking at one root or remembered value.
const BYTES_PER_ROOT: usize = 48;
const MIN_OLD_LIMIT: usize = 8 << 20;
/// A major collection also comes once so many bytes have been allocated for each old one, if those have grown at all.
const BYTES_PER_OLD_BYTE: usize = 128;
const MIN_OLD_GROWTH: usize = 256 << 10;
/// An array this long is not read again for the sake of a few new elements.
const MIN_LONG_ARRAY: usize = 256;
/// Under stress, a collection that looks at more values than this lets some allocations pass without one.
const STRESS_WORK: usize = 2048;

struct Collector {
    stack_top: usize,
    stress: bool,
    /// While above zero, collections wait.
    pauses: usize,
    /// One came due where none could run.
    postponed: bool,
    /// Bytes since the last collection, and how many start the next.
    allocated: usize,
    budget: usize,
    /// The part of the budget that follows survival.
    nursery: usize,
    /// Bytes in old cells, dead or alive, and how many make the next collection a major one.
    old: usize,
    old_limit: usize,
    /// What the last major collection left, and what has been allocated between it and the last minor one.
    old_after_major: usize,
    allocated_since_major: usize,
    /// Under stress: how many minor collections come before the next major one.
    minors_left: usize,
    /// Even the largest nursery mostly survives, so a minor collection would only mark what the next major one must.
    skips_minors: bool,
    remembered: Vec<Ptr<Header>>,
    /// What has been stored in long, old arrays that are not among those.
    remembered_elements: Vec<Value>,
    /// The objects whose payloads need dropping, the old ones first.
    finalizable: Vec<Ptr<HostCell>>,
    old_finalizable: usize,
    stack_cells: Vec<usize>,
}

static COLLECTOR: Local<Collector> = Local::new(Collector {
    stack_top: 0,
    stress: false,
    pauses: 0,
    postponed: false,
    allocated: 0,
    budget: MIN_NURSERY,
    nursery: MIN_NURSERY,
    old: 0,
    old_limit: MIN_OLD_LIMIT,
    old_after_major: 0,
    allocated_since_major: 0,
    minors_left: 0,
    skips_minors: false,
    remembered: Vec::new(),
    remembered_elements: Vec::new(),
    finalizable: Vec::new(),
    old_finalizable: 0,
    stack_cells: Vec::new(),
});
static TRACER: Local<Tracer> = Local::new(Tracer::new());

pub fn stack_top() -> usize {
    COLLECTOR.get().stack_top
}

pub fn start(stack_top: usize, stress: bool) {
    let collector = COLLECTOR.get();
    (collector.stack_top, collector.stress) = (stack_top, stress);
    if stress {
        collector.budget = 0;
    }
}

#[inline]
pub fn is_stressed() -> bool {
    COLLECTOR.get().stress
}

#[inline(never)]
pub fn remember(cell: Ptr<Header>) {
    cell.head().gc &= !gc::NEEDS_BARRIER;
    COLLECTOR.get().remembered.push(cell);
}

/// Cells never move, so it is enough to keep the value, wherever in the array it ends up.
#[inline(never)]
pub fn remember_element(array: Ptr<cell::Array>, stored: Value) {
    let (elements, length) = (&mut COLLECTOR.get().remembered_elements, array.length as usize);
    if length < MIN_LONG_ARRAY || elements.len() > length / 2 {
        return remember(array.cast());
    }
    elements.push(stored);
}

pub fn add_finalizer(host: Ptr<HostCell>) {
    COLLECTOR.get().finalizable.push(host);
}

#[inline]
pub fn count_allocation(bytes: usize) {
    COLLECTOR.get().allocated += bytes;
}

/// Says that a payload has taken so many more bytes outside the heap, which brings the next collection nearer.
#[inline]
pub fn add_external(bytes: usize) {
    let collector = COLLECTOR.get();
    collector.allocated += bytes;
    if collector.allocated >= collector.budget {
        collector.postponed = true;
    }
}

/// The bytes that cells take, and the bytes that the heap has from the system.
pub fn heap_usage() -> (usize, usize) {
    (COLLECTOR.get().old + COLLECTOR.get().allocated, SPACE.get().mapped_bytes())
}

/// Holds off collections while a payload is half changed.
pub struct Pause(());

impl Pause {
    #[inline(always)]
    pub fn begin() -> Self {
        COLLECTOR.get().pauses += 1;
        Self(())
    }

    #[inline(always)]
    pub fn end_and_collect(self) {
        drop(self);
        if is_overdue() {
            catch_up();
        }
    }
}

impl Drop for Pause {
    #[inline(always)]
    fn drop(&mut self) {
        COLLECTOR.get().pauses -= 1;
    }
}

/// Whether a collection came due where none could run. A loop that allocates only during pauses, or only outside the
/// heap, would never collect, so every native asks on entry.
#[inline(always)]
pub fn is_overdue() -> bool {
    COLLECTOR.get().postponed
}

/// Afterwards nothing is overdue, even if a pause has put the collection off again.
#[cold]
pub fn catch_up() {
    collect_if_due();
    COLLECTOR.get().postponed = false;
}

pub fn collect_if_due() {
    let collector = COLLECTOR.get();
    if collector.allocated >= collector.budget {
        collect(if collector.stress { collector.minors_left == 0 } else { collector.wants_major() });
    }
}

/// Runs a major collection.
pub fn collect_garbage() {
    collect(true);
}

#[inline(never)]
fn collect(major: bool) {
    COLLECTOR.get().postponed = COLLECTOR.get().pauses > 0;
    if COLLECTOR.get().postponed {
        return;
    }
    SPACE.get().close_regions();
    // The marks say which cells exist, so the stack is read before a major collection clears them.
    let stack_words = stack::find_cells(stack_top(), &mut COLLECTOR.get().stack_cells);
    mark_and_sweep(major, stack_words);
}

#[inline(never)]
fn mark_and_sweep(major: bool, stack_words: usize) {
    COLLECTOR.get().pauses += 1;
    let tracer = TRACER.get();
    tracer.begin(major);
    let root_work = mark_roots(tracer) + stack_words * 2;
    tracer.drain_from(&COLLECTOR.get().remembered_elements);
    COLLECTOR.get().remembered_elements.clear();
    settle_weak_references(tracer);
    atom::sweep(tracer, major);
    finalize(tracer);

    let lasting = if major { SPACE.get().small_young_survivors() } else { 0 };
    COLLECTOR.get().skips_minors = lasting >= (MAX_NURSERY / 4 * 3).max(COLLECTOR.get().allocated / 2);
    let survivors = if major { shape::sweep() + SPACE.get().sweep_all() } else { SPACE.get().sweep_young() };
    let promoted_shapes = shape::promote();
    let collector = COLLECTOR.get();
    collector.plan(major, survivors, root_work, tracer.work + stack_words * 2);
    collector.old += if major { 0 } else { promoted_shapes };
    collector.pauses -= 1;
    if major {
        // The old cells may pass their limit by a whole nursery before the next major collection.
        SPACE
            .get()
            .release_beyond(collector.budget.min(MAX_NURSERY) * 2 + collector.old_limit.saturating_sub(collector.old));
    }
}

/// Returns the work that any minor collection would have to repeat, however little survived.
fn mark_roots(tracer: &mut Tracer) -> usize {
    let collector = COLLECTOR.get();
    if tracer.major {
        SPACE.get().clear_marks();
        collector.remembered.clear();
        collector.remembered_elements.clear();
    }
    for cell in collector.remembered.drain(..) {
        cell.head().gc |= gc::NEEDS_BARRIER;
        tracer.revisit(cell);
    }
    for cell in collector.stack_cells.drain(..) {
        tracer.cell(Ptr::<Header>::at(cell));
    }
    roots::trace(tracer);
    shape::trace_roots(tracer, tracer.major);
    tracer.work
}

fn settle_weak_references(tracer: &mut Tracer) {
    loop {
        let mut index = 0;
        let mut progress = false;
        while let Some(&host) = tracer.weak.get(index) {
            if let Some(weak) = &host.class.weak {
                (weak.trace_ephemerons)(host.address(), tracer);
            }
            progress |= tracer.drain();
            index += 1;
        }
        if !progress {
            break;
        }
    }
    while let Some(host) = tracer.weak.pop() {
        if let Some(weak) = &host.class.weak {
            (weak.sweep)(host.address(), tracer);
        }
    }
}

fn finalize(tracer: &Tracer) {
    let mut hosts = std::mem::take(&mut COLLECTOR.get().finalizable);
    let first = if tracer.major { 0 } else { COLLECTOR.get().old_finalizable };
    let mut kept = first;
    for index in first..hosts.len() {
        let host = hosts[index];
        if tracer.is_marked(host) {
            hosts[kept] = host;
            kept += 1;
        } else if let Some(drop) = host.class.drop {
            drop(host.address());
        }
    }
    hosts.truncate(kept);
    let collector = COLLECTOR.get();
    (collector.finalizable, collector.old_finalizable) = (hosts, kept);
}

impl Collector {
    fn wants_major(&self) -> bool {
        let has_grown = self.old >= self.old_after_major + MIN_OLD_GROWTH.max(self.old_after_major / 8);
        self.skips_minors
            || self.old >= self.old_limit
            || has_grown && self.allocated_since_major / BYTES_PER_OLD_BYTE >= self.old
    }

    fn plan(&mut self, major: bool, survivors: usize, root_work: usize, all_work: usize) {
        self.allocated_since_major += std::mem::take(&mut self.allocated);
        if major {
            (self.old, self.old_after_major, self.allocated_since_major) = (survivors, survivors, 0);
            self.old_limit = MIN_OLD_LIMIT.max(survivors * 2);
        } else {
            self.old += survivors;
            let wanted = (survivors * BYTES_PER_SURVIVOR).clamp(self.nursery / 4 * 3, self.nursery * 2);
            self.nursery = wanted.clamp(MIN_NURSERY, MAX_NURSERY);
        }
        if self.stress {
            self.minors_left = if major { 16 + all_work / 128 } else { self.minors_left - 1 };
            self.budget = if major { 0 } else { all_work / STRESS_WORK * 256 };
        } else if major {
            self.budget = if self.skips_minors { self.old_limit - self.old } else { self.budget.min(MAX_NURSERY) };
        } else {
            // Survivors account for at most one value in each eight bytes. The rest was spent on old cells.
            let repeated = root_work.max(all_work.saturating_sub(survivors / 8));
            self.budget = self.nursery.max((repeated * BYTES_PER_ROOT).min((self.old / 2).max(MAX_NURSERY)));
        }
    }
}
