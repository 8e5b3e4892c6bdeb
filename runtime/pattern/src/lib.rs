//! Regular expressions over Latin-1 and UTF-16 text: <https://tc39.es/ecma262/#sec-patterns>.
//!
//! A pattern is parsed to a tree, emitted as instructions, and run by a backtracking matcher with a stack of its own.
//! The compiler translates the same instructions to machine code, for the patterns that it can see.
//! Whatever needs Unicode's tables (properties, the set notation of `v`, case folding under `u`) is decided by
//! `regress`, one atom at a time. Only [`Environment::with_unicode`] refers to it, so other callers do not link it.

mod emit;
mod lookahead;
mod matcher;
mod parse;
mod program;
mod set;
mod unicode;

pub use self::matcher::{Matcher, Overflow, UNSET, Unit};
pub use self::program::{Assertion, GroupName, Op, Program, Start, UNBOUNDED};

/// The flags of a regular expression.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Flags(pub u8);

impl Flags {
    /// In the order of their bits.
    pub const LETTERS: [u8; 8] = *b"dgimsuvy";
    pub const HAS_INDICES: Self = Self(1);
    pub const GLOBAL: Self = Self(1 << 1);
    pub const IGNORE_CASE: Self = Self(1 << 2);
    pub const MULTILINE: Self = Self(1 << 3);
    pub const DOT_ALL: Self = Self(1 << 4);
    pub const UNICODE: Self = Self(1 << 5);
    pub const UNICODE_SETS: Self = Self(1 << 6);
    pub const STICKY: Self = Self(1 << 7);

    /// `None` for an unknown letter, a repeated one, or both `u` and `v`.
    pub fn parse(mut letters: impl Iterator<Item = u16>) -> Option<Self> {
        let flags = letters.try_fold(Self(0), |flags, letter| {
            let flag = Self::of_letter(letter).filter(|&flag| !flags.has(flag))?;
            Some(Self(flags.0 | flag.0))
        })?;
        Some(flags).filter(|flags| !(flags.has(Self::UNICODE) && flags.has(Self::UNICODE_SETS)))
    }

    fn of_letter(letter: u16) -> Option<Self> {
        Self::LETTERS.iter().position(|&known| letter == known.into()).map(|bit| Self(1 << bit))
    }

    pub const fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    /// Whether the pattern and the text are read as code points.
    pub const fn is_unicode(self) -> bool {
        self.has(Self::UNICODE) || self.has(Self::UNICODE_SETS)
    }
}

/// The reason that a pattern is refused.
pub type Refusal = &'static str;

/// What compiling needs from its caller.
#[derive(Clone, Copy)]
pub struct Environment {
    has_stack: fn() -> bool,
    compile_atom: unicode::CompileAtom,
}

impl Environment {
    /// For patterns with neither `u` nor `v`. `has_stack` says whether recursion may go deeper.
    pub const fn new(has_stack: fn() -> bool) -> Self {
        Self {
            has_stack,
            compile_atom: |_, _, _| Err("Unicode's tables were not linked: pass the flags to `new RegExp` directly"),
        }
    }

    /// For any pattern.
    pub const fn with_unicode(has_stack: fn() -> bool) -> Self {
        Self { has_stack, compile_atom: unicode::compile_atom }
    }

    pub fn compile(self, source: &[u16], flags: Flags) -> Result<Program, Refusal> {
        let mut program = Program::new(flags, self.compile_atom);
        let tree = parse::parse(source, flags, self, &mut program)?;
        emit::emit(&tree, self, &mut program)?;
        lookahead::add_guards(&mut program);
        Ok(program)
    }

    fn check_stack(self) -> Result<(), Refusal> {
        if (self.has_stack)() { Ok(()) } else { Err("Stack overflow") }
    }
}

const fn is_lead(unit: u32) -> bool {
    matches!(unit, 0xD800..0xDC00)
}

const fn is_trail(unit: u32) -> bool {
    matches!(unit, 0xDC00..0xE000)
}

const fn join_surrogates(lead: u32, trail: u32) -> u32 {
    0x10000 + ((lead - 0xD800) << 10) + (trail - 0xDC00)
}

fn push_code_point(units: &mut Vec<u16>, point: u32) {
    match point.checked_sub(0x10000) {
        None => units.push(point as u16),
        Some(rest) => units.extend([0xD800 + (rest >> 10) as u16, 0xDC00 + (rest & 0x3FF) as u16]),
    }
}
