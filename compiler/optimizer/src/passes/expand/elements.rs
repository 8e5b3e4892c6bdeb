//! Fast paths for elements, lengths and iteration.

use chad_abi::cell::Element;
use chad_ir::{Attempt, Barrier, Block, CompareOp, Constant, Container, Hint, HintBase, Key, Op, Value};

use super::Expander;
use crate::analysis::hints::plain;
use crate::analysis::transfer::kinds_of;
use crate::analysis::types::kinds::{ARRAY, INT, NUMBER, STRING};
use crate::edit::Site;

/// How many kinds of typed array are tried on what may be anything.
const MOST_TYPED: usize = 2;

enum Guess {
    Is(Container),
    Unknown,
    /// Nothing that has a fast path.
    Other,
}

impl Expander<'_> {
    pub(super) fn length(&mut self, site: &mut Site) {
        let args = site.args();
        let containers = match self.guess(site, args[0]) {
            Guess::Is(container) => vec![container],
            Guess::Unknown => vec![Container::Array, Container::String],
            Guess::Other => Vec::new(),
        };
        let is_known = containers.len() == 1;
        for container in containers {
            let next = if is_known {
                site.slow()
            } else if container == Container::Array {
                site.warm_block()
            } else {
                site.cold_block()
            };
            let length = site.attempt_or(Attempt::Length(container), &args, next);
            site.finish(length);
            site.block = next;
        }
        if let (false, Op::Get(key @ Key::Name(_))) = (is_known, site.op()) {
            let length = site.attempt(Attempt::LoadCached(key), &args);
            site.finish(length);
        }
    }

    pub(super) fn load_element(&mut self, site: &mut Site) {
        let Some((containers, index)) = self.indexed(site, false) else { return };
        try_each(site, &containers, |site, container, failed| {
            let element = site.attempt_or(self.element_load(site, container), &[site.args()[0], index], failed);
            if container == Container::String { site.emit(Op::StringFromUnit, &[element]) } else { element }
        });
    }

    pub(super) fn store_element(&mut self, site: &mut Site) {
        let Some((containers, index)) = self.indexed(site, true) else { return };
        let args = site.args();
        if containers == [Container::Array] && self.is_own {
            return store_or_append(site, [args[0], index, args[2]]);
        }
        try_each(site, &containers, |site, container, failed| {
            let must_be_number = container != Container::Array && !self.type_of(site, args[2]).is(NUMBER);
            let value = if must_be_number { site.attempt(Attempt::Number, &args[2..]) } else { args[2] };
            site.attempt_or(Attempt::StoreElement(container, Barrier::Needed), &[args[0], index, value], failed)
        });
    }

    pub(super) fn open_iterator(&mut self, site: &mut Site) {
        if self.may_iterate_array(site, site.args()[0]) {
            let array = site.attempt(Attempt::OpenArray, &site.args());
            site.finish(array);
        }
    }

    pub(super) fn step_iterator(&mut self, site: &mut Site) {
        let args = site.args();
        if !self.type_of(site, args[1]).is(INT) {
            return;
        }
        if let Guess::Is(container @ (Container::String | Container::Typed(_))) = self.guess(site, args[0]) {
            let element = site.attempt(Attempt::LoadElement(container), &args);
            let element =
                if container == Container::String { site.emit(Op::StringFromUnit, &[element]) } else { element };
            return site.finish(element);
        }
        if !self.may_iterate_array(site, args[0]) {
            return;
        }
        let length = site.attempt(Attempt::IteratedLength, &args[..1]);
        let (within, ended) = (site.emit(Op::CompareFloat(CompareOp::Less), &[args[1], length]), site.warm_block());
        site.require(within, ended);
        let element = site.attempt(Attempt::LoadElement(Container::Array), &args);
        site.finish(element);
        site.block = ended;
        let hole = site.constant(Constant::Hole);
        site.finish(hole);
    }

    fn element_load(&self, site: &Site, container: Container) -> Attempt {
        let wants_number = container == Container::Array && self.operands.contains(&site.value);
        if wants_number { Attempt::LoadNumber } else { Attempt::LoadElement(container) }
    }

    fn may_iterate_array(&self, site: &Site, value: Value) -> bool {
        matches!(self.guess(site, value), Guess::Is(Container::Array) | Guess::Unknown)
            && self.type_of(site, value).may_be(ARRAY)
    }

    /// The containers that a keyed access is tried on, and its index as an integer.
    fn indexed(&self, site: &mut Site, writes: bool) -> Option<(Vec<Container>, Value)> {
        let args = site.args();
        let key = self.type_of(site, args[1]);
        let containers = match self.guess(site, args[0]) {
            Guess::Is(Container::String) if writes => return None,
            Guess::Is(container) => vec![container],
            Guess::Unknown if self.type_of(site, args[0]).may_be(ARRAY) => {
                let others = self.typed_arrays.iter().filter(|_| self.is_own && self.loop_depths[site.home] > 0);
                std::iter::once(Container::Array)
                    .chain(others.take(MOST_TYPED).copied().map(Container::Typed))
                    .collect()
            }
            Guess::Unknown | Guess::Other => return None,
        };
        if !key.may_be(INT) || !key.is(NUMBER) && self.hint(args[1]) == Some(plain(HintBase::String)) {
            return None;
        }
        Some((containers, if key.is(INT) { args[1] } else { site.attempt(Attempt::Int32, &args[1..2]) }))
    }

    fn guess(&self, site: &Site, value: Value) -> Guess {
        let known = self.type_of(site, value);
        let container = match self.hint(value) {
            _ if known.is(ARRAY) => Container::Array,
            _ if known.is(STRING) => Container::String,
            Some(Hint { depth: 1.., .. }) => Container::Array,
            Some(Hint { base: HintBase::String, .. }) => Container::String,
            Some(Hint { base: HintBase::Typed(Element::Float16 | Element::BigInt64 | Element::BigUint64), .. })
            | Some(Hint { base: HintBase::Dictionary, .. }) => return Guess::Other,
            Some(Hint { base: HintBase::Typed(element), .. }) => Container::Typed(element),
            Some(Hint { base: HintBase::Number | HintBase::Other, .. }) | None => return Guess::Unknown,
        };
        if known.may_be(kinds_of(container)) { Guess::Is(container) } else { Guess::Unknown }
    }
}

/// All but the first are out of line. `access` gets the block to go to if it fails.
fn try_each(site: &mut Site, containers: &[Container], access: impl Fn(&mut Site, Container, Block) -> Value) {
    for (position, &container) in containers.iter().enumerate() {
        let next = if position + 1 == containers.len() { site.slow() } else { site.cold_block() };
        let result = access(site, container, next);
        site.finish(result);
        site.block = next;
    }
}

/// Appending is out of line, since a loop that may change a length must read it each time round.
fn store_or_append(site: &mut Site, [array, index, value]: [Value; 3]) {
    let (beyond, slow) = (site.cold_block(), site.slow());
    let done =
        site.attempt_or(Attempt::StoreElement(Container::Array, Barrier::Needed), &[array, index, value], beyond);
    site.finish(done);
    site.block = beyond;
    let length = site.attempt(Attempt::Length(Container::Array), &[array]);
    let is_next = site.emit(Op::CompareFloat(CompareOp::StrictEqual), &[index, length]);
    site.require(is_next, slow);
    site.attempt(Attempt::Push(Barrier::Needed), &[array, value]);
    let undefined = site.constant(Constant::Undefined);
    site.finish(undefined);
}
