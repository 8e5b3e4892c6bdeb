//! Fast paths for the methods of arrays and strings.

use chad_abi::helpers::Helper;
use chad_abi::program::Protector;
use chad_ir::{
    Arith, Attempt, Barrier, BinaryOp, Block, CompareOp, Constant, Container, FuncId, Key, Local, Op, Terminator, Value,
};

use crate::edit::Site;
use crate::passes::builtins::require_hole;
use crate::passes::fold::direct_arguments;

#[derive(Clone, Copy)]
pub enum Method {
    Push,
    Pop,
    CharCodeAt,
    CharAt,
    Visit(Visit, Callback),
}

/// The methods that call a function for each element.
#[derive(Clone, Copy, PartialEq)]
pub enum Visit {
    ForEach,
    Map,
    Filter,
    Reduce,
    Some,
    Every,
    Find,
    FindIndex,
}

/// The function that a method's first argument is proved to be a closure of.
#[derive(Clone, Copy)]
pub struct Callback {
    pub id: FuncId,
    pub param_count: usize,
}

impl Method {
    pub fn find(name: &str, arguments: usize, callback: Option<Callback>) -> Option<Self> {
        let visit = match (name, arguments) {
            ("push", 1) => return Some(Self::Push),
            ("pop", 0) => return Some(Self::Pop),
            ("charCodeAt", 1) => return Some(Self::CharCodeAt),
            ("charAt", 1) => return Some(Self::CharAt),
            ("forEach", 1) => Visit::ForEach,
            ("map", 1) => Visit::Map,
            ("filter", 1) => Visit::Filter,
            ("reduce", 2) => Visit::Reduce,
            ("some", 1) => Visit::Some,
            ("every", 1) => Visit::Every,
            ("find", 1) => Visit::Find,
            ("findIndex", 1) => Visit::FindIndex,
            _ => return None,
        };
        callback.map(|callback| Self::Visit(visit, callback))
    }

    pub fn container(self) -> Container {
        match self {
            Self::Push | Self::Pop | Self::Visit(..) => Container::Array,
            Self::CharCodeAt | Self::CharAt => Container::String,
        }
    }

    /// Replaces a call whose callee is a hole where the lookup found the built-in.
    pub fn call(self, site: &mut Site, key: Key) {
        require_hole(site);
        let (mut args, gave_up) = (site.args(), site.cold_block());
        let result = match self {
            Self::Push => site.attempt_or(Attempt::Push(Barrier::Needed), &args[1..], gave_up),
            Self::Pop => site.attempt_or(Attempt::Pop, &args[1..], gave_up),
            Self::CharCodeAt | Self::CharAt => {
                let index = site.attempt_or(Attempt::Int32, &args[2..], gave_up);
                let unit = site.attempt_or(Attempt::LoadElement(Container::String), &[args[1], index], gave_up);
                if let Self::CharAt = self { site.emit(Op::StringFromUnit, &[unit]) } else { unit }
            }
            Self::Visit(visit, callback) => {
                if let Visit::Map | Visit::Filter = visit {
                    site.attempt_or(Attempt::Intact(Protector::Species), &[], gave_up);
                }
                let length = site.attempt_or(Attempt::Length(Container::Array), &args[1..2], gave_up);
                Walk::start(site, visit).run(site, callback, length)
            }
        };
        site.finish(result);
        site.block = gave_up;
        args[0] = site.emit(Op::Get(key), &args[1..2]);
        let result = site.emit(site.op(), &args);
        site.finish(result);
    }
}

/// The loop of a visiting method, as the specification has it.
struct Walk {
    visit: Visit,
    array: Value,
    index: Local,
    element: Local,
    /// What the method returns if it reaches the end.
    result: Local,
}

impl Walk {
    fn start(site: &mut Site, visit: Visit) -> Self {
        let [index, element, result] = [(); 3].map(|()| site.function.new_local());
        let initial = match visit {
            Visit::ForEach | Visit::Find => site.constant(Constant::Undefined),
            Visit::Map | Visit::Filter => site.emit(Op::NewArray, &[]),
            Visit::Reduce => site.args()[3],
            Visit::Some | Visit::Every => site.constant(Constant::Boolean(visit == Visit::Every)),
            Visit::FindIndex => site.constant(Constant::number(-1.0)),
        };
        site.emit(Op::StoreLocal(result), &[initial]);
        let zero = site.constant(Constant::number(0.0));
        site.emit(Op::StoreLocal(index), &[zero]);
        Self { visit, array: site.args()[1], index, element, result }
    }

    fn run(&self, site: &mut Site, callback: Callback, length: Value) -> Value {
        let [header, next, done] = [(); 3].map(|()| site.warm_block());
        jump(site, header);
        let index = site.emit(Op::LoadLocal(self.index), &[]);
        let within = site.emit(Op::CompareFloat(CompareOp::Less), &[index, length]);
        site.require(within, done);
        let element = self.load_element(site, index, next);

        let (undefined, result) = (site.constant(Constant::Undefined), site.emit(Op::LoadLocal(self.result), &[]));
        let declared = &[result, element, index, self.array][usize::from(self.visit != Visit::Reduce)..];
        let passed =
            direct_arguments([site.args()[2], undefined, undefined], declared, undefined, callback.param_count);
        let answer = site.emit(Op::CallDirect(callback.id), &passed);
        self.act(site, answer, [element, index], next);

        jump(site, next);
        let one = site.constant(Constant::number(1.0));
        let following = site.emit(Op::Float(Arith::Binary(BinaryOp::Add)), &[index, one]);
        site.emit(Op::StoreLocal(self.index), &[following]);
        jump(site, header);
        site.block = done;
        site.emit(Op::LoadLocal(self.result), &[])
    }

    /// The callback may have shortened the array, and holes are skipped by all but the finding methods.
    fn load_element(&self, site: &mut Site, index: Value, next: Block) -> Value {
        let (loaded, unusual) = (site.warm_block(), site.cold_block());
        let element = site.attempt_or(Attempt::LoadElement(Container::Array), &[self.array, index], unusual);
        site.emit(Op::StoreLocal(self.element), &[element]);
        jump(site, loaded);
        site.block = unusual;
        if !matches!(self.visit, Visit::Find | Visit::FindIndex) {
            let (is_present, missing) = (site.emit(Op::In, &[index, self.array]), site.cold_block());
            site.require(is_present, missing);
            let present = std::mem::replace(&mut site.block, missing);
            if self.visit == Visit::Map {
                let (mapped, hole) = (site.emit(Op::LoadLocal(self.result), &[]), site.constant(Constant::Hole));
                site.emit(Op::Helper(Helper::AppendElement), &[mapped, hole]);
            }
            jump(site, next);
            site.block = present;
        }
        let element = site.emit(Op::GetKeyed, &[self.array, index]);
        site.emit(Op::StoreLocal(self.element), &[element]);
        jump(site, loaded);
        site.emit(Op::LoadLocal(self.element), &[])
    }

    /// Uses the callback's answer.
    fn act(&self, site: &mut Site, answer: Value, [element, index]: [Value; 2], next: Block) {
        let early = match self.visit {
            Visit::ForEach => return,
            Visit::Reduce => {
                site.emit(Op::StoreLocal(self.result), &[answer]);
                return;
            }
            Visit::Map => return self.append(site, answer, next),
            Visit::Filter | Visit::Find => element,
            Visit::FindIndex => index,
            Visit::Some | Visit::Every => site.constant(Constant::Boolean(self.visit == Visit::Some)),
        };
        let truthy = site.emit(Op::ToBoolean, &[answer]);
        let decisive = if self.visit == Visit::Every { site.emit(Op::Not, &[truthy]) } else { truthy };
        site.require(decisive, next);
        if self.visit == Visit::Filter {
            return self.append(site, element, next);
        }
        site.finish(early);
        site.block = site.warm_block();
    }

    fn append(&self, site: &mut Site, value: Value, next: Block) {
        let (list, full) = (site.emit(Op::LoadLocal(self.result), &[]), site.cold_block());
        site.attempt_or(Attempt::Push(Barrier::Needed), &[list, value], full);
        jump(site, next);
        site.block = full;
        site.emit(Op::Helper(Helper::AppendElement), &[list, value]);
    }
}

/// Ends the current block, and goes on in its target.
fn jump(site: &mut Site, target: Block) {
    site.function.blocks[site.block].terminator = Terminator::Jump(target.into());
    site.block = target;
}
