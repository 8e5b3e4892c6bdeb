//! Reads a pattern into a tree, with the leniency of Annex B unless it has `u` or `v`.

mod class;
mod escape;
mod group;

use std::ops::Range;

use crate::program::{Assertion, UNBOUNDED};
use crate::set::{LINE_TERMINATORS, Set, complement};
use crate::{Environment, Flags, Program, Refusal, is_lead, is_trail, join_surrogates};

/// Other passes over the tree recurse with no check, in frames much smaller than the parser's.
const MAX_DEPTH: usize = 2000;

pub enum Node {
    /// A code point that matches only itself.
    Literal(u32),
    Set(u32),
    Strings(u32),
    Assert(Assertion),
    Reference {
        group: u32,
        ignore_case: bool,
    },
    NamedReference {
        name: Vec<u16>,
        ignore_case: bool,
    },
    Sequence(Vec<Node>),
    Alternatives(Vec<Node>),
    Capture {
        group: u32,
        body: Box<Node>,
    },
    Look {
        behind: bool,
        negated: bool,
        body: Box<Node>,
    },
    Repeat(Box<Repeat>),
}

pub struct Repeat {
    pub body: Node,
    pub min: u32,
    pub max: u32,
    pub greedy: bool,
    /// The groups in the body.
    pub groups: Range<u32>,
    /// The length of the body's source.
    pub size: usize,
}

struct Parser<'a> {
    source: &'a [u16],
    position: usize,
    /// As the enclosing groups have modified them.
    flags: Flags,
    backward: bool,
    environment: Environment,
    program: &'a mut Program,
    /// Of the whole pattern, not counting group zero.
    total_groups: u32,
    has_names: bool,
    /// For each open disjunction, the groups of its alternatives that have ended.
    rivals: Vec<Range<u32>>,
}

pub fn parse(source: &[u16], flags: Flags, environment: Environment, program: &mut Program) -> Result<Node, Refusal> {
    let (total_groups, has_names, rivals) = (0, flags.is_unicode(), Vec::new());
    let mut parser =
        Parser { source, position: 0, flags, backward: false, environment, program, total_groups, has_names, rivals };
    parser.count_groups();
    let tree = parser.disjunction()?;
    if parser.peek().is_some() { Err("Unmatched ')'") } else { Ok(tree) }
}

impl Parser<'_> {
    /// The unit so far ahead, or for a wide one a byte that is no syntax.
    fn peek_at(&self, offset: usize) -> Option<u8> {
        self.source.get(self.position + offset).map(|&unit| unit.min(0xFF) as u8)
    }

    fn peek(&self) -> Option<u8> {
        self.peek_at(0)
    }

    #[inline(never)]
    fn accept(&mut self, text: &str) -> bool {
        let is_there = text.bytes().enumerate().all(|(offset, byte)| self.peek_at(offset) == Some(byte));
        self.position += if is_there { text.len() } else { 0 };
        is_there
    }

    fn next_point(&mut self, joins_pairs: bool) -> Option<u32> {
        let first = u32::from(*self.source.get(self.position)?);
        self.position += 1;
        match self.source.get(self.position) {
            Some(&second) if joins_pairs && is_lead(first) && is_trail(second.into()) => {
                self.position += 1;
                Some(join_surrogates(first, second.into()))
            }
            _ => Some(first),
        }
    }

    fn is_unicode(&self) -> bool {
        self.flags.is_unicode()
    }

    fn ignores_case(&self) -> bool {
        self.flags.has(Flags::IGNORE_CASE)
    }

    fn next_group(&self) -> u32 {
        self.program.group_count as u32
    }

    fn disjunction(&mut self) -> Result<Node, Refusal> {
        self.environment.check_stack()?;
        if self.rivals.len() > MAX_DEPTH {
            return Err("Stack overflow");
        }
        let (mut alternatives, first_group) = (Vec::new(), self.next_group());
        loop {
            self.rivals.push(first_group..self.next_group());
            let mut terms = Vec::new();
            while !matches!(self.peek(), None | Some(b'|' | b')')) {
                terms.push(self.term()?);
            }
            self.rivals.pop();
            alternatives.push(if terms.len() == 1 { terms.remove(0) } else { Node::Sequence(terms) });
            if !self.accept("|") {
                return Ok(if alternatives.len() == 1 {
                    alternatives.remove(0)
                } else {
                    Node::Alternatives(alternatives)
                });
            }
        }
    }

    fn term(&mut self) -> Result<Node, Refusal> {
        if let Some(assertion) = self.assertion() {
            return Ok(Node::Assert(assertion));
        }
        let (start, first_group) = (self.position, self.next_group());
        let is_bare = self.peek_at(2) != Some(b':');
        let body = self.atom()?;
        let size = self.position - start;
        let Some((min, max)) = self.quantifier()? else { return Ok(body) };
        if is_bare && matches!(body, Node::Look { behind, .. } if behind || self.is_unicode()) {
            return Err("Invalid quantifier");
        }
        let (greedy, groups) = (!self.accept("?"), first_group..self.next_group());
        Ok(Node::Repeat(Box::new(Repeat { body, min, max, greedy, groups, size })))
    }

    fn assertion(&mut self) -> Option<Assertion> {
        let (multiline, folded) = (self.flags.has(Flags::MULTILINE), self.is_unicode() && self.ignores_case());
        let (assertion, width) = match (self.peek()?, self.peek_at(1)) {
            (b'^', _) => (if multiline { Assertion::LineStart } else { Assertion::Start }, 1),
            (b'$', _) => (if multiline { Assertion::LineEnd } else { Assertion::End }, 1),
            (b'\\', Some(letter @ (b'b' | b'B'))) => (Assertion::Boundary { wanted: letter == b'b', folded }, 2),
            _ => return None,
        };
        self.position += width;
        Some(assertion)
    }

    fn atom(&mut self) -> Result<Node, Refusal> {
        match self.peek() {
            Some(b'(') => self.group(),
            Some(b'[') => self.class(),
            Some(b'\\') => self.atom_escape(),
            Some(b'.') => {
                self.position += 1;
                let excluded = if self.flags.has(Flags::DOT_ALL) { &[] } else { LINE_TERMINATORS };
                Ok(Node::Set(self.program.add_set(Set::from_ranges(complement(excluded), false, false))))
            }
            Some(b'*' | b'+' | b'?') => Err("Nothing to repeat"),
            Some(b'{') if self.braces().is_some() => Err("Nothing to repeat"),
            Some(b'{' | b'}' | b']') if self.is_unicode() => Err("Lone quantifier brackets"),
            _ => {
                let point = self.next_point(self.is_unicode()).ok_or("Unterminated group")?;
                self.literal(point)
            }
        }
    }

    fn quantifier(&mut self) -> Result<Option<(u32, u32)>, Refusal> {
        let counts = match self.peek() {
            Some(b'*') => (0, UNBOUNDED),
            Some(b'+') => (1, UNBOUNDED),
            Some(b'?') => (0, 1),
            Some(b'{') => {
                return match self.braces() {
                    Some((min, max)) if min > max => Err("numbers out of order in {} quantifier"),
                    None if self.is_unicode() => Err("Incomplete quantifier"),
                    counts => Ok(counts),
                };
            }
            _ => return Ok(None),
        };
        self.position += 1;
        Ok(Some(counts))
    }

    /// `{n}`, `{n,}` or `{n,m}`. It passes nothing if that is not what comes.
    fn braces(&mut self) -> Option<(u32, u32)> {
        let start = self.position;
        self.position += 1;
        let counts =
            self.decimal().map(|min| (min, if self.accept(",") { self.decimal().unwrap_or(UNBOUNDED) } else { min }));
        if counts.is_some() && self.accept("}") {
            return counts;
        }
        self.position = start;
        None
    }

    fn decimal(&mut self) -> Option<u32> {
        let mut number = None;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            number = Some(number.unwrap_or(0_u32).saturating_mul(10).saturating_add((digit - b'0').into()));
            self.position += 1;
        }
        number
    }
}
