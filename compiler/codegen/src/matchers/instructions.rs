//! What each instruction of a pattern becomes.

use chad_pattern::{Assertion, Op, UNBOUNDED, UNSET};
use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;

use super::Matcher;
use super::members::Members;
use crate::emitter::{Int, Odds};

impl<'c> Matcher<'_, 'c> {
    pub(super) fn instruction(&self, place: usize) {
        self.enter(self.places[place]);
        let position = self.get(self.position);
        let (sets, guards) = (&self.pattern.sets, &self.pattern.guards);
        let at = |target: u32| self.places[target as usize];
        match self.pattern.ops[place] {
            Op::Unit(wanted) => self.step(&Members::of(|unit| wanted == unit.into())),
            Op::One { set } => self.step(&sets[set as usize]),
            Op::OneBehind { set } => {
                let previous = self.sub(position, self.word(1));
                self.demand(self.has(&sets[set as usize], previous, false));
                self.set(self.position, previous);
            }
            Op::Run { set, min, max, guard, gives_back } => {
                let least = self.run(&sets[set as usize], min, max);
                if gives_back {
                    self.give_back(&guards[guard as usize], least, self.places[place + 1]);
                }
            }
            Op::LazyRun { set, max, guard } => {
                self.take_more(&sets[set as usize], &guards[guard as usize], max, self.places[place + 1]);
            }
            Op::Assert(assertion) => self.demand(self.holds(assertion, position)),
            Op::Jump(target) => return self.jump(at(target)),
            Op::Split { first, second, first_guard, second_guard } => {
                let [first_guard, second_guard] = [first_guard, second_guard].map(|guard| &guards[guard as usize]);
                let [first_ends, second_ends] = [first, second].map(|target| !self.needs_unit(target as usize));
                self.go_on_if(self.has(first_guard, position, first_ends), at(second));
                if first_guard.meets(second_guard) || first_ends && second_ends {
                    self.when(self.has(second_guard, position, second_ends), Odds::Even, || self.offer(at(second)));
                }
                return self.jump(at(first));
            }
            Op::Save { slot } => self.save(slot, position),
            Op::Clear { start, end } => (start..end).for_each(|slot| {
                let is_set = self.is_not(self.read(self.slot(slot)), UNSET.into());
                self.when(is_set, Odds::Even, || self.save(slot, self.word(UNSET.into())));
            }),
            Op::Progress { slot } => self.demand(self.not(self.equal(self.read(self.slot(slot)), position))),
            Op::EnterLoop { slot } => self.save(slot, self.word(0)),
            Op::Loop { slot, min, max, exit, greedy } => {
                let (count, body) = (self.read(self.slot(slot)), self.places[place + 1]);
                self.go_on_if(self.below(count, self.word(max.into())), at(exit));
                self.go_on_if(self.not(self.below(count, self.word(min.into()))), body);
                self.offer(if greedy { at(exit) } else { body });
                return self.jump(if greedy { body } else { at(exit) });
            }
            Op::EndIteration { slot, min, head } => {
                let (count, began) = (self.read(self.slot(slot)), self.read(self.slot(slot + 1)));
                self.demand(self.or(self.below(count, self.word(min.into())), self.not(self.equal(began, position))));
                self.save(slot, self.add(count, self.word(1)));
                return self.jump(at(head));
            }
            Op::EnterLook { slot, exit, negated, guard } => {
                let may_match = self.has(&guards[guard as usize], position, true);
                self.go_on_if(may_match, if negated { at(exit) } else { self.failed });
                self.write(self.slot(slot), self.get(self.height));
                self.write(self.slot(slot + 1), position);
                if negated {
                    self.offer(at(exit));
                }
            }
            Op::EndLook { slot, negated } => {
                self.commit(self.read(self.slot(slot)));
                if negated {
                    return self.jump(self.failed);
                }
                self.set(self.position, self.read(self.slot(slot + 1)));
            }
            Op::Match => return self.jump(self.found),
            Op::Strings { .. } | Op::Reference { .. } => return self.jump(self.gave_up),
        }
        self.jump(self.places[place + 1]);
    }

    /// Whether the pattern from this place on is sure to fail at the end of the text.
    fn needs_unit(&self, place: usize) -> bool {
        let first = self.pattern.ops[place..].iter().find(|op| !matches!(op, Op::Save { .. } | Op::Clear { .. }));
        matches!(first, Some(Op::Unit(_) | Op::One { .. } | Op::Run { min: 1.., .. }))
    }

    fn go_on_if(&self, condition: Int<'c>, otherwise: BasicBlock<'c>) {
        let next = self.next_block();
        self.branch(condition, next, otherwise, Odds::Even);
        self.enter(next);
    }

    fn demand(&self, condition: Int<'c>) {
        self.go_on_if(condition, self.failed);
    }

    /// Leaves the choice of going to this block, from the present position.
    fn offer(&self, block: BasicBlock<'c>) {
        // A block of its own, as LLVM's `switch` is simplest with one edge to each.
        let (current, retry) = (self.current_block(), self.new_block());
        self.enter(retry);
        self.jump(block);
        self.enter(current);
        self.push(self.retry(retry), self.get(self.position), self.word(0));
    }

    /// Whether a member stands at a position. Outside the text, the answer is `outside`.
    fn has(&self, members: &Members, position: Int<'c>, outside: bool) -> Int<'c> {
        let inside = || self.is_member(members, self.unit_at(self.text, position));
        self.choose(self.below(position, self.length), Odds::Likely, inside, || self.flag(outside))
    }

    fn step(&self, members: &Members) {
        let position = self.get(self.position);
        self.require(self.below(position, self.length), self.failed);
        self.demand(self.is_member(members, self.unit_at(self.text, position)));
        self.set(self.position, self.add(position, self.word(1)));
    }

    /// Takes as many members as it may. Returns the position after the fewest that it must.
    fn run(&self, members: &Members, min: u32, max: u32) -> Int<'c> {
        let start = self.get(self.position);
        let [least, most] = [min, max].map(|count| self.add(start, self.word(count.into())));
        let limit =
            if max == UNBOUNDED { self.length } else { self.select(self.below(most, self.length), most, self.length) };
        self.skip_members(members, self.text, self.position, limit);
        if min > 0 {
            self.demand(self.icmp(IntPredicate::UGE, self.get(self.position), least));
        }
        least
    }

    fn give_back(&self, guard: &Members, least: Int<'c>, onward: BasicBlock<'c>) {
        let (shorten, end) = (self.new_block(), self.get(self.position));
        let retry = self.retry(shorten);
        self.when(self.below(least, end), Odds::Even, || self.push(retry, end, least));
        self.jump(onward);

        self.enter(shorten);
        let (end, least) = (self.get(self.position), self.get(self.extra));
        self.demand(self.below(least, end));
        let end = self.sub(end, self.word(1));
        self.set(self.position, end);
        self.go_on_if(self.is_member(guard, self.unit_at(self.text, end)), shorten);
        self.push(retry, end, least);
    }

    fn take_more(&self, members: &Members, guard: &Members, max: u32, onward: BasicBlock<'c>) {
        let lengthen = self.new_block();
        let retry = self.retry(lengthen);
        self.push(retry, self.get(self.position), self.word(max.into()));
        self.jump(onward);

        self.enter(lengthen);
        if max != UNBOUNDED {
            self.demand(self.is_not(self.get(self.extra), 0));
            self.set(self.extra, self.sub(self.get(self.extra), self.word(1)));
        }
        self.step(members);
        self.go_on_if(self.has(guard, self.get(self.position), true), lengthen);
        self.push(retry, self.get(self.position), self.get(self.extra));
    }

    fn holds(&self, assertion: Assertion, position: Int<'c>) -> Int<'c> {
        let (previous, line_ends) =
            (self.sub(position, self.word(1)), Members::of(|unit| matches!(unit, b'\n' | b'\r')));
        match assertion {
            Assertion::Start => self.is(position, 0),
            Assertion::End => self.equal(position, self.length),
            Assertion::LineStart => self.has(&line_ends, previous, true),
            Assertion::LineEnd => self.has(&line_ends, position, true),
            Assertion::Boundary { wanted, .. } => {
                let word = Members::of(|unit| unit.is_ascii_alphanumeric() || unit == b'_');
                let differ = self.xor(self.has(&word, previous, false), self.has(&word, position, false));
                self.equal(differ, self.flag(wanted))
            }
        }
    }
}
