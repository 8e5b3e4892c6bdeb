//! Regular expressions as machine code: the search, and the stack of choices that it goes back to.
//!
//! Each instruction does what it does in `chad_pattern`'s matcher, for Latin-1 text alone.

mod instructions;
mod members;

use std::cell::RefCell;
use std::ops::Deref;

use chad_abi::program::Search;
use chad_ir::{Program, StrId};
use chad_pattern::{Environment, Flags, Op, Start, UNSET};
use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;

use self::members::Members;
use crate::emitter::{Emitter, Int, Odds, Pointer, built};
use crate::heap::Memory;
use crate::unit::Unit;

/// How many choices fit on the native stack. A search that needs more is left to the runtime.
const MOST_FRAMES: u32 = 512;
/// A frame has the number of a retry, a position, and one more number whose meaning is the retry's.
const FRAME_FIELDS: u32 = 3;
/// The retry that puts the frame's position back into the slot that its last field names.
const RESTORE: u64 = 0;

pub struct Pattern {
    /// Its source and its flags.
    pub texts: [StrId; 2],
    pub span_count: usize,
    ops: Vec<Op>,
    sets: Vec<Members>,
    guards: Vec<Members>,
    slot_count: usize,
    /// The units at which a match may start. `None` if it starts only at zero.
    starts: Option<Members>,
}

impl Pattern {
    /// `None` if it is not valid, which is for the running program to find.
    pub fn new(program: &Program, texts: [StrId; 2]) -> Option<Self> {
        let [source, flags] = texts.map(|text| program.strings.units(text));
        let compiled = Environment::with_unicode(|| true).compile(source, Flags::parse(flags.iter().copied())?).ok()?;
        Some(Self {
            texts,
            span_count: compiled.group_count * 2,
            sets: compiled.sets.iter().map(|set| Members::of(|unit| set.has(unit.into()))).collect(),
            guards: compiled.guards.iter().map(|guard| Members::of(|unit| guard.admits(unit.into()))).collect(),
            slot_count: compiled.slot_count,
            starts: match &compiled.start {
                Start::AtZero => None,
                Start::Anywhere => Some(Members::of(|_| true)),
                Start::AtByte(byte) => Some(Members::of(|unit| unit == *byte)),
                Start::AtMember(members, _) => Some(Members::of(|unit| members[usize::from(unit)])),
            },
            ops: compiled.ops,
        })
    }
}

pub fn translate(unit: &Unit, index: usize) {
    let (pattern, emitter) = (&unit.plan.patterns[index], Emitter::without_source(unit, unit.matcher(index)));
    let params = emitter.function.get_params();
    let local =
        |bits: u32, count: u32| built(emitter.builder.build_alloca(emitter.int_type(bits).array_type(count), ""));
    let [start, position, extra, height] = [(); 4].map(|()| local(64, 1));
    let matcher = Matcher {
        pattern,
        text: params[0].into_pointer_value(),
        length: params[1].into_int_value(),
        start,
        position,
        extra,
        height,
        slots: local(32, pattern.slot_count as u32),
        frames: local(32, MOST_FRAMES * FRAME_FIELDS),
        places: pattern.ops.iter().map(|_| emitter.new_block()).collect(),
        failed: emitter.new_block(),
        found: emitter.new_block(),
        gave_up: emitter.new_block(),
        retries: RefCell::default(),
        emitter,
    };
    matcher.search(params[2].into_int_value(), params[3].into_int_value(), params[4].into_pointer_value());
}

struct Matcher<'u, 'c> {
    emitter: Emitter<'u, 'c>,
    pattern: &'c Pattern,
    text: Pointer<'c>,
    length: Int<'c>,
    /// Variables: where the attempt began, where it has got to, the last field of the frame that it is retrying, and
    /// how many frames there are.
    start: Pointer<'c>,
    position: Pointer<'c>,
    extra: Pointer<'c>,
    height: Pointer<'c>,
    slots: Pointer<'c>,
    frames: Pointer<'c>,
    /// The code of each instruction.
    places: Vec<BasicBlock<'c>>,
    /// Goes back to the latest choice.
    failed: BasicBlock<'c>,
    found: BasicBlock<'c>,
    gave_up: BasicBlock<'c>,
    /// By their numbers, from one.
    retries: RefCell<Vec<BasicBlock<'c>>>,
}

impl<'u, 'c> Deref for Matcher<'u, 'c> {
    type Target = Emitter<'u, 'c>;

    fn deref(&self) -> &Self::Target {
        &self.emitter
    }
}

impl<'c> Matcher<'_, 'c> {
    fn search(&self, start: Int<'c>, sticky: Int<'c>, spans: Pointer<'c>) {
        let [attempt, seek, next, none] = [(); 4].map(|()| self.new_block());
        self.set(self.start, start);
        self.require(self.icmp(IntPredicate::ULE, start, self.length), none);
        // What `starts` has leaves out the alternatives that start with `^`.
        self.branch(self.or(self.is_not(sticky, 0), self.is(start, 0)), attempt, seek, Odds::Even);

        self.enter(next);
        self.require(self.and(self.is(sticky, 0), self.below(self.get(self.start), self.length)), none);
        self.set(self.start, self.add(self.get(self.start), self.word(1)));
        self.jump(seek);

        self.enter(seek);
        if let Some(starts) = self.pattern.starts {
            self.skip_members(&starts.complement(), self.text, self.start, self.length);
        }
        self.jump(if self.pattern.starts.is_some() { attempt } else { none });

        self.enter(attempt);
        self.set(self.position, self.get(self.start));
        self.set(self.height, self.word(0));
        (2..self.pattern.span_count as u32).for_each(|slot| self.write(self.slot(slot), self.word(UNSET.into())));
        self.jump(self.places[0]);
        (0..self.places.len()).for_each(|place| self.instruction(place));
        self.backtrack(next);

        self.enter(self.found);
        self.write(self.slot(0), self.get(self.start));
        self.write(self.slot(1), self.get(self.position));
        for slot in 0..self.pattern.span_count {
            self.write(self.at(spans, slot * 4), self.read(self.slot(slot as u32)));
        }
        for (block, outcome) in [(self.found, Search::Found), (none, Search::Failed), (self.gave_up, Search::GaveUp)] {
            self.enter(block);
            built(self.builder.build_return(Some(&self.word(outcome as u64))));
        }
    }

    fn backtrack(&self, exhausted: BasicBlock<'c>) {
        let (pop, restore) = (self.new_block(), self.new_block());
        self.enter(self.failed);
        self.branch(self.is(self.get(self.height), 0), exhausted, pop, Odds::Even);
        self.enter(pop);
        self.set(self.height, self.sub(self.get(self.height), self.word(1)));
        let [retry, position, extra] = self.frame(self.get(self.height)).map(|field| self.read(field));
        self.set(self.position, position);
        self.set(self.extra, extra);
        let cases: Vec<_> = (1..).map(|number| self.word(number)).zip(self.retries.take()).collect();
        built(self.builder.build_switch(retry, restore, &cases));
        self.enter(restore);
        self.write(self.index(self.slots, self.int_type(32), extra), position);
        self.jump(self.failed);
    }

    /// The number by which a frame leads to this block.
    fn retry(&self, block: BasicBlock<'c>) -> u64 {
        self.retries.borrow_mut().push(block);
        self.retries.borrow().len() as u64
    }

    fn push(&self, retry: u64, position: Int<'c>, extra: Int<'c>) {
        let height = self.get(self.height);
        self.require(self.below(height, self.word(MOST_FRAMES.into())), self.gave_up);
        for (field, value) in self.frame(height).into_iter().zip([self.word(retry), position, extra]) {
            self.write(field, value);
        }
        self.set(self.height, self.add(height, self.word(1)));
    }

    /// Drops the choices above this height. What they stored must still be undone later.
    fn commit(&self, height: Int<'c>) {
        let (head, done, top) = (self.new_block(), self.new_block(), self.get(self.height));
        self.set(self.height, height);
        self.set(self.extra, height);
        self.jump(head);
        self.enter(head);
        let index = self.get(self.extra);
        self.require(self.below(index, top), done);
        let [retry, value, slot] = self.frame(index).map(|field| self.read(field));
        self.when(self.is(retry, RESTORE), Odds::Even, || self.push(RESTORE, value, slot));
        self.set(self.extra, self.add(index, self.word(1)));
        self.jump(head);
        self.enter(done);
    }

    /// With no choice to go back to, the old value will never be needed.
    fn save(&self, slot: u32, value: Int<'c>) {
        let keep = || self.push(RESTORE, self.read(self.slot(slot)), self.word(slot.into()));
        self.when(self.is_not(self.get(self.height), 0), Odds::Even, keep);
        self.write(self.slot(slot), value);
    }

    fn frame(&self, index: Int<'c>) -> [Pointer<'c>; FRAME_FIELDS as usize] {
        let frame = self.index(self.frames, self.int_type(32).array_type(FRAME_FIELDS), index);
        std::array::from_fn(|field| self.at(frame, field * 4))
    }

    fn slot(&self, slot: u32) -> Pointer<'c> {
        self.at(self.slots, slot as usize * 4)
    }

    fn get(&self, variable: Pointer<'c>) -> Int<'c> {
        self.load_word(variable, 0, Memory::Any)
    }

    fn set(&self, variable: Pointer<'c>, value: Int<'c>) {
        self.store(variable, 0, value, Memory::Any);
    }

    /// Slots and frames hold 32 bits.
    fn read(&self, field: Pointer<'c>) -> Int<'c> {
        self.widen(self.load_int(32, field, Memory::Any))
    }

    fn write(&self, field: Pointer<'c>, value: Int<'c>) {
        self.store(field, 0, self.resize(value, 32, false), Memory::Any);
    }
}
