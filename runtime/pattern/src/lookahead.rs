//! Works out which unit can come next at each choice, so that the matcher skips what is bound to fail.

use crate::Program;
use crate::program::{Assertion, NO_GUARD, Op, Start};
use crate::set::Set;

/// How many instructions are looked at for one guard, which keeps compiling linear.
const BUDGET: usize = 48;

/// The units at which the rest of a pattern may match. The end of the text always passes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Guard {
    latin1: [u64; 4],
    wide: bool,
}

impl Guard {
    pub const OPEN: Self = Self { latin1: [u64::MAX; 4], wide: true };
    const SHUT: Self = Self { latin1: [0; 4], wide: false };

    pub fn of(set: &Set) -> Self {
        // Multiplying gathers the low bit of each of eight bytes into the top one.
        let gather =
            |members: &[bool; 8]| u64::from_le_bytes(members.map(u8::from)).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let mut latin1 = [0; 4];
        for (index, members) in set.latin1.as_chunks().0.iter().enumerate() {
            latin1[index / 8] |= gather(members) << (index % 8 * 8);
        }
        Self { latin1, wide: set.may_be_wide() }
    }

    #[inline(always)]
    pub fn admits(&self, unit: u16) -> bool {
        self.latin1.get(usize::from(unit / 64)).map_or(self.wide, |bits| bits >> (unit % 64) & 1 == 1)
    }

    fn add_unit(&mut self, unit: u16) {
        match self.latin1.get_mut(usize::from(unit / 64)) {
            Some(bits) => *bits |= 1 << (unit % 64),
            None => self.wide = true,
        }
    }

    fn add(&mut self, other: &Self) {
        self.latin1.iter_mut().zip(other.latin1).for_each(|(bits, more)| *bits |= more);
        self.wide |= other.wide;
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.wide && other.wide || self.latin1.iter().zip(other.latin1).any(|(left, right)| left & right != 0)
    }
}

struct Analysis {
    sets: Vec<Guard>,
    /// For each instruction, the number of the last walk that reached it.
    visits: Vec<u32>,
    walk: u32,
    pending: Vec<u32>,
}

impl Analysis {
    /// With `past_start` it is for positions other than zero, where `^` fails.
    #[inline(never)]
    fn guard_at(&mut self, ops: &[Op], first: u32, mut budget: usize, past_start: bool) -> Guard {
        let mut guard = Guard::SHUT;
        self.walk += 1;
        self.pending.clear();
        self.pending.push(first);
        while let Some(place) = self.pending.pop() {
            if std::mem::replace(&mut self.visits[place as usize], self.walk) == self.walk {
                continue;
            }
            let Some(left) = budget.checked_sub(1) else { return Guard::OPEN };
            budget = left;
            let op = ops[place as usize];
            match op {
                Op::Unit(unit) => guard.add_unit(unit),
                Op::One { set } | Op::Run { set, .. } | Op::LazyRun { set, .. } => guard.add(&self.sets[set as usize]),
                Op::Assert(Assertion::LineEnd) => {
                    [0x0A, 0x0D, 0x2028].into_iter().for_each(|unit| guard.add_unit(unit))
                }
                Op::OneBehind { .. } | Op::Strings { .. } | Op::Reference { .. } | Op::EndLook { .. } | Op::Match => {
                    return Guard::OPEN;
                }
                _ => {}
            }
            let successors = match op {
                Op::Unit(_) | Op::One { .. } | Op::Run { min: 1.., .. } => [None, None],
                Op::Assert(Assertion::End | Assertion::LineEnd) => [None, None],
                Op::Assert(Assertion::Start) if past_start => [None, None],
                Op::Jump(target) | Op::EndIteration { head: target, .. } | Op::EnterLook { exit: target, .. } => {
                    [Some(target), None]
                }
                Op::Split { first, second, .. } => [Some(first), Some(second)],
                Op::Loop { exit, .. } => [Some(place + 1), Some(exit)],
                _ => [Some(place + 1), None],
            };
            self.pending.extend(successors.into_iter().flatten());
        }
        guard
    }
}

pub fn add_guards(program: &mut Program) {
    let sets = program.sets.iter().map(Guard::of).collect();
    let mut analysis = Analysis { sets, visits: vec![0; program.ops.len()], walk: 0, pending: Vec::new() };
    for place in 0..program.ops.len() {
        let mut op = program.ops[place];
        let mut guard_at = |target: u32| match analysis.guard_at(&program.ops, target, BUDGET, false) {
            Guard::OPEN => NO_GUARD,
            guard => {
                program.guards.push(guard);
                program.guards.len() as u32 - 1
            }
        };
        match &mut op {
            Op::Split { first, second, first_guard, second_guard } => {
                (*first_guard, *second_guard) = (guard_at(*first), guard_at(*second));
            }
            Op::Run { set, guard, gives_back: gives_back @ true, .. } => {
                *guard = guard_at(place as u32 + 1);
                *gives_back = program.guards[*guard as usize].meets(&analysis.sets[*set as usize]);
            }
            Op::LazyRun { guard, .. } | Op::EnterLook { guard, .. } => *guard = guard_at(place as u32 + 1),
            _ => {}
        }
        // A loop's way back can make the choice itself.
        program.ops[place] = match op {
            Op::Jump(head) if (head as usize) < place && matches!(program.ops[head as usize], Op::Split { .. }) => {
                program.ops[head as usize]
            }
            _ => op,
        };
    }

    let first = analysis.guard_at(&program.ops, 0, usize::MAX, true);
    let reaches_end = |(op, &visit)| matches!(op, &Op::Assert(Assertion::End)) && visit == analysis.walk;
    let is_anchored = first == Guard::SHUT && !program.ops.iter().zip(&analysis.visits).any(reaches_end);
    let members = || (0..=u8::MAX).filter(|&byte| first.admits(byte.into()));
    program.start = match members().next() {
        _ if is_anchored => Start::AtZero,
        _ if first == Guard::OPEN => Start::Anywhere,
        Some(byte) if !first.wide && members().count() == 1 => Start::AtByte(byte),
        _ => Start::AtMember(Box::new(std::array::from_fn(|unit| first.admits(unit as u16))), first.wide),
    };
}
