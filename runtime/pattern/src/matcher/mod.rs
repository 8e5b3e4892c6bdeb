//! Runs a program by backtracking, with a stack in the heap.

mod text;

use self::text::Text;
pub use self::text::Unit;
use crate::Program;
use crate::program::Op;

/// In a slot: the group took no part.
pub const UNSET: u32 = u32::MAX;
const MAX_FRAMES: usize = 1 << 24;
/// A stack that has grown beyond this is freed after the search.
const KEPT_FRAMES: usize = 1 << 14;

/// The match needs more backtracking state than is allowed.
#[derive(Debug)]
pub struct Overflow;

/// What to do when the present attempt fails. `place` is that of the instruction that left the frame.
#[derive(Clone, Copy)]
enum Frame {
    Restore {
        slot: u32,
        value: u32,
    },
    Resume {
        target: u32,
        position: u32,
    },
    /// A run gives back a member, down to `least`.
    GiveBack {
        place: u32,
        least: u32,
        position: u32,
    },
    /// A lazy run takes another member, if it has any `left`.
    TakeMore {
        place: u32,
        left: u32,
        position: u32,
    },
    /// A class tries its strings of at most `length` units.
    Shorten {
        place: u32,
        length: u32,
        position: u32,
    },
}

/// The memory that searches work in.
#[derive(Default)]
pub struct Matcher {
    slots: Vec<u32>,
    frames: Vec<Frame>,
    overflowed: bool,
}

impl Matcher {
    pub const fn new() -> Self {
        Self { slots: Vec::new(), frames: Vec::new(), overflowed: false }
    }

    /// The first match from `start` on, or with `sticky` just there: the start and the end of each group.
    #[inline(never)]
    pub fn search<U: Unit>(
        &mut self,
        program: &Program,
        units: &[U],
        start: usize,
        sticky: bool,
    ) -> Result<Option<&[u32]>, Overflow> {
        if start > units.len() {
            return Ok(None);
        }
        if self.slots.len() < program.slot_count {
            self.slots.resize(program.slot_count, UNSET);
        }
        let text = Text { units, is_unicode: program.flags.is_unicode() };
        let start = start - usize::from(text.splits_pair(start));
        // What `candidate` goes by leaves out the alternatives that start with `^`.
        let mut next = if sticky || start == 0 { Some(start) } else { text.candidate(&program.start, start) };
        let found = loop {
            let Some(position) = next else { break None };
            if !text.splits_pair(position) {
                if program.group_count > 1 {
                    self.slots[2..program.group_count * 2].fill(UNSET);
                }
                if let Some(end) = self.attempt(program, text, position) {
                    break Some([position as u32, end as u32]);
                }
            }
            next = if sticky || self.overflowed { None } else { text.candidate(&program.start, position + 1) };
        };
        self.frames.clear();
        if self.frames.capacity() > KEPT_FRAMES {
            self.frames = Vec::new();
        }
        if std::mem::take(&mut self.overflowed) {
            return Err(Overflow);
        }
        Ok(found.map(|whole| {
            self.slots[..2].copy_from_slice(&whole);
            &self.slots[..program.group_count * 2]
        }))
    }

    #[inline(always)]
    fn push(&mut self, frame: Frame) {
        if self.frames.len() == self.frames.capacity() {
            self.grow();
        }
        self.frames.push(frame);
    }

    /// When the stack is full, every choice is forgotten, which soon ends the attempt.
    #[cold]
    fn grow(&mut self) {
        if self.frames.len() >= MAX_FRAMES {
            self.overflowed = true;
            self.frames.clear();
        }
        self.frames.reserve(64);
    }

    /// With no choice to go back to, the old value will never be needed.
    #[inline(always)]
    fn store(&mut self, slot: u32, value: u32) {
        let old = std::mem::replace(&mut self.slots[slot as usize], value);
        if !self.frames.is_empty() {
            self.push(Frame::Restore { slot, value: old });
        }
    }

    /// The end of a match that starts at this position.
    #[inline(always)]
    fn attempt<U: Unit>(&mut self, program: &Program, text: Text<'_, U>, mut position: usize) -> Option<usize> {
        let (ops, sets, guards) = (&*program.ops, &*program.sets, &*program.guards);
        let mut place = 0;
        loop {
            let op = &ops[place];
            place += 1;
            // Each instruction gives the position to go on from, or `None` if it fails.
            let outcome = match *op {
                Op::Unit(unit) => (text.unit(position) == Some(unit.into())).then_some(position + 1),
                Op::One { set } => text.step(&sets[set as usize], position),
                Op::OneBehind { set } => text.step_back(&sets[set as usize], position),
                Op::Run { set, min, max, gives_back, .. } => {
                    text.run(&sets[set as usize], position, min, max).map(|(least, end)| {
                        if gives_back && end > least {
                            self.push(Frame::GiveBack {
                                place: place as u32 - 1,
                                least: least as u32,
                                position: end as u32,
                            });
                        }
                        end
                    })
                }
                Op::LazyRun { max, .. } => {
                    self.push(Frame::TakeMore { place: place as u32 - 1, left: max, position: position as u32 });
                    Some(position)
                }
                Op::Assert(assertion) => text.holds(assertion, position).then_some(position),
                Op::Jump(target) => {
                    place = target as usize;
                    continue;
                }
                Op::Split { first, second, first_guard, second_guard } => {
                    if !text.passes(&guards[first_guard as usize], position) {
                        place = second as usize;
                        continue;
                    }
                    if text.passes(&guards[second_guard as usize], position) {
                        self.push(Frame::Resume { target: second, position: position as u32 });
                    }
                    place = first as usize;
                    continue;
                }
                Op::Save { slot } => {
                    self.store(slot, position as u32);
                    continue;
                }
                Op::Progress { slot } => (self.slots[slot as usize] != position as u32).then_some(position),
                Op::EnterLook { exit, negated, guard, .. } if !text.passes(&guards[guard as usize], position) => {
                    place = exit as usize;
                    negated.then_some(position)
                }
                Op::Match => return Some(position),
                Op::Strings { .. } => self.take_string(program, text, place - 1, position, text.units.len()),
                Op::Reference { .. } => self.follow_reference(program, text, op, position),
                Op::Clear { .. }
                | Op::EnterLoop { .. }
                | Op::Loop { .. }
                | Op::EndIteration { .. }
                | Op::EnterLook { .. }
                | Op::EndLook { .. } => self.control(op, place, position).map(|next| {
                    place = next.0;
                    next.1
                }),
            };
            match outcome {
                Some(next) => position = next,
                None if self.frames.is_empty() => return None,
                None => (place, position) = self.backtrack(program, text)?,
            }
        }
    }

    /// The instructions that do not look at the text. Takes and gives the next place and the position.
    #[inline(never)]
    fn control(&mut self, op: &Op, next: usize, position: usize) -> Option<(usize, usize)> {
        match *op {
            Op::Clear { start, end } => {
                for slot in start..end {
                    if self.slots[slot as usize] != UNSET {
                        self.store(slot, UNSET);
                    }
                }
            }
            Op::EnterLoop { slot } => self.store(slot, 0),
            Op::Loop { slot, min, max, exit, greedy } => {
                let count = self.slots[slot as usize];
                if count >= max {
                    return Some((exit as usize, position));
                }
                if count >= min {
                    let (first, target) = if greedy { (next, exit) } else { (exit as usize, next as u32) };
                    self.push(Frame::Resume { target, position: position as u32 });
                    return Some((first, position));
                }
            }
            Op::EndIteration { slot, min, head } => {
                let count = self.slots[slot as usize];
                if count >= min && self.slots[slot as usize + 1] == position as u32 {
                    return None;
                }
                self.store(slot, count + 1);
                return Some((head as usize, position));
            }
            Op::EnterLook { slot, exit, negated, .. } => {
                self.slots[slot as usize..][..2].copy_from_slice(&[self.frames.len() as u32, position as u32]);
                if negated {
                    self.push(Frame::Resume { target: exit, position: position as u32 });
                }
            }
            Op::EndLook { slot, negated } => {
                // The body's choices are final, but what it stored must still be undone later.
                let height = self.slots[slot as usize] as usize;
                let mut kept = height;
                for index in height..self.frames.len() {
                    if let restore @ Frame::Restore { .. } = self.frames[index] {
                        self.frames[kept] = restore;
                        kept += 1;
                    }
                }
                self.frames.truncate(kept);
                return (!negated).then(|| (next, self.slots[slot as usize + 1] as usize));
            }
            _ => {}
        }
        Some((next, position))
    }

    /// The place and the position of the latest choice that is still open.
    #[inline(never)]
    fn backtrack<U: Unit>(&mut self, program: &Program, text: Text<'_, U>) -> Option<(usize, usize)> {
        while let Some(frame) = self.frames.pop().filter(|_| !self.overflowed) {
            let (place, retried) = match frame {
                Frame::Restore { slot, value } => {
                    self.slots[slot as usize] = value;
                    continue;
                }
                Frame::Resume { target, position } => return Some((target as usize, position as usize)),
                Frame::GiveBack { place, least, position } => {
                    (place, self.give_back(program, text, place, least, position as usize))
                }
                Frame::TakeMore { place, left, position } => {
                    (place, self.take_more(program, text, place, left, position as usize))
                }
                Frame::Shorten { place, length, position } => {
                    (place, self.take_string(program, text, place as usize, position as usize, length as usize))
                }
            };
            if let Some(position) = retried {
                return Some((place as usize + 1, position));
            }
        }
        None
    }

    #[inline(always)]
    fn give_back<U: Unit>(
        &mut self,
        program: &Program,
        text: Text<'_, U>,
        place: u32,
        least: u32,
        mut position: usize,
    ) -> Option<usize> {
        let Op::Run { guard, .. } = program.ops[place as usize] else { return None };
        let guard = &program.guards[guard as usize];
        while position > least as usize {
            position = text.previous(position);
            if text.passes(guard, position) {
                self.push(Frame::GiveBack { place, least, position: position as u32 });
                return Some(position);
            }
        }
        None
    }

    #[inline(always)]
    fn take_more<U: Unit>(
        &mut self,
        program: &Program,
        text: Text<'_, U>,
        place: u32,
        mut left: u32,
        mut position: usize,
    ) -> Option<usize> {
        let Op::LazyRun { set, guard, .. } = program.ops[place as usize] else { return None };
        let (set, guard) = (&program.sets[set as usize], &program.guards[guard as usize]);
        loop {
            (left, position) = (left.checked_sub(1)?, text.step(set, position)?);
            if text.passes(guard, position) {
                self.push(Frame::TakeMore { place, left, position: position as u32 });
                return Some(position);
            }
        }
    }

    /// Takes the class's longest string of at most so many units.
    #[inline(never)]
    fn take_string<U: Unit>(
        &mut self,
        program: &Program,
        text: Text<'_, U>,
        place: usize,
        position: usize,
        limit: usize,
    ) -> Option<usize> {
        let Op::Strings { atom, backward } = program.ops[place] else { return None };
        let strings = &program.atoms[atom as usize];
        let limit = limit.min(strings.reach).min(if backward { position } else { text.units.len() - position });
        let start = if backward { position - limit } else { position };
        let units: Vec<u16> = text.units[start..start + limit].iter().map(|&unit| unit.into()).collect();
        if !backward && !strings.start.accepts(&units) {
            return None;
        }
        let length = (0..=limit).rfind(|&length| {
            let (part, edge) = if backward {
                (&units[limit - length..], position - length)
            } else {
                (&units[..length], position + length)
            };
            !text.splits_pair(edge) && strings.whole.accepts(part)
        })?;
        if length > 0 {
            self.push(Frame::Shorten { place: place as u32, length: length as u32 - 1, position: position as u32 });
        }
        Some(if backward { position - length } else { position + length })
    }

    #[inline(never)]
    fn follow_reference<U: Unit>(
        &self,
        program: &Program,
        text: Text<'_, U>,
        op: &Op,
        position: usize,
    ) -> Option<usize> {
        let &Op::Reference { index, is_name, ignore_case, backward } = op else { return None };
        let groups = if is_name { &*program.names[index as usize].groups } else { &[index] };
        let captured = |&group: &u32| {
            text.units.get(self.slots[group as usize * 2] as usize..self.slots[group as usize * 2 + 1] as usize)
        };
        let Some(group) = groups.iter().find_map(captured) else { return Some(position) };
        let start = if backward { position.checked_sub(group.len())? } else { position };
        text.repeats(group, start, ignore_case, program).then_some(if backward { start } else { start + group.len() })
    }
}
