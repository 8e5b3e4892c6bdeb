//! Turns the tree into instructions.

use crate::lookahead::Guard;
use crate::parse::{Node, Repeat};
use crate::program::{NO_GUARD, Op, UNBOUNDED};
use crate::set::Set;
use crate::{Environment, Program, Refusal, push_code_point};

/// How much source a loop may stand for once its body is copied out, in place of counting iterations.
const MAX_UNROLLED: usize = 96;

struct Emitter<'a> {
    program: &'a mut Program,
    environment: Environment,
    backward: bool,
    /// How many copies the enclosing loops make of what is being emitted.
    copies: usize,
}

pub fn emit(tree: &Node, environment: Environment, program: &mut Program) -> Result<(), Refusal> {
    program.slot_count = program.group_count * 2;
    let mut emitter = Emitter { program, environment, backward: false, copies: 1 };
    emitter.node(tree)?;
    emitter.push(Op::Match);
    Ok(())
}

fn may_be_empty(node: &Node) -> bool {
    match node {
        Node::Literal(_) | Node::Set(_) => false,
        Node::Strings(_)
        | Node::Assert(_)
        | Node::Reference { .. }
        | Node::NamedReference { .. }
        | Node::Look { .. } => true,
        Node::Sequence(nodes) => nodes.iter().all(may_be_empty),
        Node::Alternatives(nodes) => nodes.iter().any(may_be_empty),
        Node::Capture { body, .. } => may_be_empty(body),
        Node::Repeat(repeat) => repeat.min == 0 || may_be_empty(&repeat.body),
    }
}

fn split(inside: u32, outside: u32, prefers_inside: bool) -> Op {
    let (first, second) = if prefers_inside { (inside, outside) } else { (outside, inside) };
    Op::Split { first, second, first_guard: NO_GUARD, second_guard: NO_GUARD }
}

impl Emitter<'_> {
    fn here(&self) -> u32 {
        self.program.ops.len() as u32
    }

    #[inline(never)]
    fn push(&mut self, op: Op) {
        self.program.ops.push(op);
    }

    /// Holds a place for an instruction whose target is not known yet.
    fn reserve(&mut self) -> u32 {
        self.push(Op::Match);
        self.here() - 1
    }

    fn patch(&mut self, place: u32, op: Op) {
        self.program.ops[place as usize] = op;
    }

    fn two_slots(&mut self) -> u32 {
        self.program.slot_count += 2;
        self.program.slot_count as u32 - 2
    }

    fn set_of(&mut self, point: u32) -> u32 {
        self.program.add_set(Set::from_ranges(vec![(point, point)], false, false))
    }

    fn node(&mut self, node: &Node) -> Result<(), Refusal> {
        self.environment.check_stack()?;
        let backward = self.backward;
        match *node {
            Node::Literal(point) if backward => {
                let set = self.set_of(point);
                self.push(Op::OneBehind { set });
            }
            Node::Literal(point @ ..=0xFFFF) => self.push(Op::Unit(point as u16)),
            Node::Literal(point) => {
                let mut units = Vec::new();
                push_code_point(&mut units, point);
                units.into_iter().for_each(|unit| self.push(Op::Unit(unit)));
            }
            Node::Set(set) => self.push(if backward { Op::OneBehind { set } } else { Op::One { set } }),
            Node::Strings(atom) => self.push(Op::Strings { atom, backward }),
            Node::Assert(assertion) => self.push(Op::Assert(assertion)),
            Node::Reference { group, ignore_case } => {
                self.push(Op::Reference { index: group, is_name: false, ignore_case, backward });
            }
            Node::NamedReference { ref name, ignore_case } => {
                let index = self.program.names.iter().position(|known| known.name == *name);
                let index = index.ok_or("Invalid named capture referenced")? as u32;
                self.push(Op::Reference { index, is_name: true, ignore_case, backward });
            }
            Node::Sequence(ref nodes) => {
                for index in 0..nodes.len() {
                    self.node(&nodes[if backward { nodes.len() - 1 - index } else { index }])?;
                }
            }
            Node::Alternatives(ref nodes) => self.alternatives(&nodes.iter().collect::<Vec<_>>())?,
            Node::Capture { group, ref body } => {
                self.push(Op::Save { slot: group * 2 + u32::from(backward) });
                self.node(body)?;
                self.push(Op::Save { slot: group * 2 + u32::from(!backward) });
            }
            Node::Look { behind, negated, ref body } => {
                let (slot, entry) = (self.two_slots(), self.reserve());
                self.backward = behind;
                self.node(body)?;
                self.backward = backward;
                self.push(Op::EndLook { slot, negated });
                self.patch(entry, Op::EnterLook { slot, exit: self.here(), negated, guard: NO_GUARD });
            }
            Node::Repeat(ref repeat) => self.repeat(repeat)?,
        }
        Ok(())
    }

    fn alternatives(&mut self, nodes: &[&Node]) -> Result<(), Refusal> {
        let Some((last, others)) = nodes.split_last() else { return Ok(()) };
        let mut jumps = Vec::new();
        for node in others {
            let choice = self.reserve();
            self.node(node)?;
            jumps.push(self.reserve());
            self.patch(choice, split(choice + 1, self.here(), true));
        }
        self.node(last)?;
        jumps.into_iter().for_each(|jump| self.patch(jump, Op::Jump(self.here())));
        Ok(())
    }

    fn repeat(&mut self, repeat: &Repeat) -> Result<(), Refusal> {
        let Repeat { min, max, .. } = *repeat;
        let copies = (if max == UNBOUNDED { min.saturating_add(1) } else { max } as usize).saturating_mul(self.copies);
        match repeat.body {
            Node::Set(set) if !self.backward => self.run(set, repeat),
            Node::Literal(point) if !self.backward => {
                let set = self.set_of(point);
                self.run(set, repeat);
            }
            Node::Alternatives(ref nodes) if let Some((common, set)) = self.common_case(repeat, nodes) => {
                self.runs_between(set, common, nodes, repeat)?;
            }
            _ if max > 0 && (copies == self.copies || copies.saturating_mul(repeat.size) <= MAX_UNROLLED) => {
                let outer = std::mem::replace(&mut self.copies, copies);
                self.unrolled(repeat)?;
                self.copies = outer;
            }
            _ => self.counted(repeat)?,
        }
        Ok(())
    }

    /// In a greedy loop with no groups, an alternative of one character that no other can start with: its place and set.
    fn common_case(&self, repeat: &Repeat, nodes: &[Node]) -> Option<(usize, u32)> {
        if self.backward || !repeat.greedy || repeat.min > 1 || repeat.max != UNBOUNDED || !repeat.groups.is_empty() {
            return None;
        }
        let (common, set) = nodes
            .iter()
            .zip(0..)
            .find_map(|(node, place)| if let &Node::Set(set) = node { Some((place, set)) } else { None })?;
        let members = &self.program.sets[set as usize];
        let is_apart =
            |node: &Node| match *if let Node::Sequence(nodes) = node { nodes.first().unwrap_or(node) } else { node } {
                Node::Literal(point) => !members.has(point),
                Node::Set(other) => !Guard::of(members).meets(&Guard::of(&self.program.sets[other as usize])),
                _ => false,
            };
        let is_small = repeat.min == 0 || repeat.size.saturating_mul(self.copies * 2) <= MAX_UNROLLED;
        (is_small && nodes.iter().enumerate().all(|(place, node)| place == common || is_apart(node)))
            .then_some((common, set))
    }

    /// `(?:[^"\\]|\\.)*` as `[^"\\]*(?:\\.[^"\\]*)*`, which tries the same in the same order, mostly in runs.
    fn runs_between(&mut self, set: u32, common: usize, nodes: &[Node], repeat: &Repeat) -> Result<(), Refusal> {
        let copies = self.copies * (repeat.min as usize + 1);
        let outer = std::mem::replace(&mut self.copies, copies);
        if repeat.min == 1 {
            self.node(&repeat.body)?;
        }
        let head = self.here();
        self.push(Op::Run { set, min: 0, max: UNBOUNDED, guard: NO_GUARD, gives_back: true });
        let choice = self.reserve();
        self.alternatives(&nodes[..common].iter().chain(&nodes[common + 1..]).collect::<Vec<_>>())?;
        self.push(Op::Jump(head));
        self.patch(choice, split(choice + 1, self.here(), true));
        self.copies = outer;
        Ok(())
    }

    fn run(&mut self, set: u32, &Repeat { min, max, greedy, .. }: &Repeat) {
        if greedy || min == max {
            return self.push(Op::Run { set, min, max, guard: NO_GUARD, gives_back: min != max });
        }
        if min > 0 {
            self.push(Op::Run { set, min, max: min, guard: NO_GUARD, gives_back: false });
        }
        self.push(Op::LazyRun { set, max: max - min, guard: NO_GUARD });
    }

    fn iteration(&mut self, repeat: &Repeat) -> Result<(), Refusal> {
        if !repeat.groups.is_empty() && repeat.max > 1 {
            self.push(Op::Clear { start: repeat.groups.start * 2, end: repeat.groups.end * 2 });
        }
        self.node(&repeat.body)
    }

    fn unrolled(&mut self, repeat: &Repeat) -> Result<(), Refusal> {
        (0..repeat.min).try_for_each(|_| self.iteration(repeat))?;
        let slot = may_be_empty(&repeat.body).then(|| self.two_slots());
        let mut choices = Vec::new();
        for _ in 0..if repeat.max == UNBOUNDED { 1 } else { repeat.max - repeat.min } {
            choices.push(self.reserve());
            self.program.ops.extend(slot.map(|slot| Op::Save { slot }));
            self.iteration(repeat)?;
            self.program.ops.extend(slot.map(|slot| Op::Progress { slot }));
        }
        if repeat.max == UNBOUNDED {
            self.push(Op::Jump(choices[0]));
        }
        choices.into_iter().for_each(|choice| self.patch(choice, split(choice + 1, self.here(), repeat.greedy)));
        Ok(())
    }

    fn counted(&mut self, repeat: &Repeat) -> Result<(), Refusal> {
        let (slot, Repeat { min, max, greedy, .. }) = (self.two_slots(), repeat);
        self.push(Op::EnterLoop { slot });
        let head = self.reserve();
        self.push(Op::Save { slot: slot + 1 });
        self.iteration(repeat)?;
        self.push(Op::EndIteration { slot, min: *min, head });
        self.patch(head, Op::Loop { slot, min: *min, max: *max, exit: self.here(), greedy: *greedy });
        Ok(())
    }
}
