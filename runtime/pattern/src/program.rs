//! A compiled pattern.

use crate::Flags;
use crate::lookahead::Guard;
use crate::set::Set;
use crate::unicode::{CompileAtom, Strings};

/// As a greatest count: there is none.
pub const UNBOUNDED: u32 = u32::MAX;
/// As the index of a guard: the one that lets everything through.
pub const NO_GUARD: u32 = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Assertion {
    Start,
    End,
    LineStart,
    LineEnd,
    /// `folded` counts the two wide letters that fold to ASCII ones.
    Boundary {
        wanted: bool,
        folded: bool,
    },
}

/// One instruction. `set`, `guard`, `atom` and `name` are indices into the program's lists.
#[derive(Clone, Copy)]
pub enum Op {
    Unit(u16),
    One {
        set: u32,
    },
    OneBehind {
        set: u32,
    },
    /// As many members as there are. Unless `guard` rules it out, they are given back one by one.
    Run {
        set: u32,
        min: u32,
        max: u32,
        guard: u32,
        gives_back: bool,
    },
    /// As few members as will do.
    LazyRun {
        set: u32,
        max: u32,
        guard: u32,
    },
    /// A class that has strings, longest first.
    Strings {
        atom: u32,
        backward: bool,
    },
    Assert(Assertion),
    /// The text of the group, or of whichever group with the name took part.
    Reference {
        index: u32,
        is_name: bool,
        ignore_case: bool,
        backward: bool,
    },

    Jump(u32),
    /// Tries `first`, and then `second`, each only if its guard lets it.
    Split {
        first: u32,
        second: u32,
        first_guard: u32,
        second_guard: u32,
    },
    /// Stores the position.
    Save {
        slot: u32,
    },
    /// Unsets the slots of groups that a new iteration enters.
    Clear {
        start: u32,
        end: u32,
    },
    /// Fails at the position that the slot has.
    Progress {
        slot: u32,
    },

    /// A counted loop keeps its count in `slot`, and the position where the iteration began in the next.
    EnterLoop {
        slot: u32,
    },
    Loop {
        slot: u32,
        min: u32,
        max: u32,
        exit: u32,
        greedy: bool,
    },
    EndIteration {
        slot: u32,
        min: u32,
        head: u32,
    },

    /// A lookaround keeps the height of the stack in `slot`, and the position in the next.
    EnterLook {
        slot: u32,
        exit: u32,
        negated: bool,
        guard: u32,
    },
    EndLook {
        slot: u32,
        negated: bool,
    },
    Match,
}

pub struct GroupName {
    pub name: Vec<u16>,
    /// Several, if they are in different alternatives.
    pub groups: Vec<u32>,
}

/// Where a match may start.
pub enum Start {
    Anywhere,
    AtZero,
    AtByte(u8),
    /// At these Latin-1 units, and at any wider one if it is `true`.
    AtMember(Box<[bool; 256]>, bool),
}

pub struct Program {
    pub flags: Flags,
    /// With the whole match, which is group zero.
    pub group_count: usize,
    pub names: Vec<GroupName>,
    pub ops: Vec<Op>,
    pub sets: Vec<Set>,
    pub guards: Vec<Guard>,
    pub(crate) atoms: Vec<Strings>,
    /// Two for each group, and then those of loops and lookarounds.
    pub slot_count: usize,
    pub start: Start,
    pub(crate) compile_atom: CompileAtom,
}

impl Program {
    pub(crate) fn new(flags: Flags, compile_atom: CompileAtom) -> Self {
        Self {
            flags,
            group_count: 1,
            names: Vec::new(),
            ops: Vec::new(),
            sets: Vec::new(),
            guards: vec![Guard::OPEN],
            atoms: Vec::new(),
            slot_count: 0,
            start: Start::Anywhere,
            compile_atom,
        }
    }

    pub(crate) fn add_set(&mut self, set: Set) -> u32 {
        self.sets.push(set);
        self.sets.len() as u32 - 1
    }

    /// Roughly the bytes that it holds.
    pub fn footprint(&self) -> usize {
        size_of_val(&*self.ops) + size_of_val(&*self.sets) + size_of_val(&*self.guards)
    }
}
