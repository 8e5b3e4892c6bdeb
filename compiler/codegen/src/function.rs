//! One function: its entries, its blocks and the ways out of it.

use std::cell::Cell;
use std::ops::Deref;

use chad_abi::value::{EXCEPTION, FALSE, HOLE, NULL, TAG_STRING, TAG_SYMBOL, TRUE, UNDEFINED};
use chad_ir::{Block, Cfg, Constant, Edge, FuncId, Function, IdMap, Repr, Terminator, Value};
use inkwell::attributes::AttributeLoc;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, PhiValue};

use crate::emitter::{Emitter, Int, Odds, Pointer, built};
use crate::heap::Memory;
use crate::symbols::Datum;
use crate::unit::Unit;
use crate::values::Held;

/// What a function with an integer result returns when it has thrown. Other results use the bits of `EXCEPTION`.
const INT_EXCEPTION: u64 = 1 << 63;

pub fn translate(unit: &Unit, id: FuncId) {
    let function = &unit.program.functions[id];
    let _blame = function.blame();
    let linkage = &function.linkage;
    if linkage.resumes {
        let emitter = Emitter::new(unit, id, unit.direct_entry(id));
        let param = |position: u32| emitter.function.get_nth_param(position).expect("it has three").into_int_value();
        let params = [Held::Boxed(param(0)), Held::Int(emitter.widen(param(1))), Held::Boxed(param(2))];
        return Translator::new(emitter, function, linkage.result, None).run(&params.map(Some));
    }
    if linkage.direct_entry {
        let emitter = Emitter::new(unit, id, unit.direct_entry(id));
        let mut passed = emitter.function.get_param_iter();
        let params: Vec<Option<Held>> =
            unit.plan.direct_params[id].iter().map(|&repr| Some(Held::new(repr?, passed.next()?))).collect();
        Translator::new(emitter, function, linkage.result, None).run(&params);
    }
    if linkage.generic_entry {
        let emitter = Emitter::new(unit, id, unit.generic_entry(id));
        let (params, arguments) = emitter.unpack_arguments(id);
        if linkage.direct_entry {
            emitter.forward(id, &params);
        } else {
            Translator::new(emitter, function, Repr::Boxed, Some(arguments)).run(&params);
        }
    }
}

/// The `argc` and `argv` of a generic entry.
pub type Arguments<'c> = (Int<'c>, Pointer<'c>);

impl<'c> Emitter<'_, 'c> {
    fn unpack_arguments(&self, id: FuncId) -> (Vec<Option<Held<'c>>>, Arguments<'c>) {
        let passed = self.function.get_params();
        let (count, values) = (passed[2].into_int_value(), passed[3].into_pointer_value());
        let param = |position: usize| match position.checked_sub(Function::IMPLICIT_PARAMS) {
            None => passed[[0, 1, 4][position]].into_int_value(),
            Some(index) => {
                let load = || self.load_word(values, index * 8, Memory::Arguments);
                self.choose(self.below(self.word(index as u64), count), Odds::Likely, load, || self.word(UNDEFINED))
            }
        };
        let wanted = self.unit.plan.direct_params[id].iter().enumerate();
        (wanted.map(|(position, repr)| repr.map(|_| Held::Boxed(param(position)))).collect(), (count, values))
    }

    /// Makes this generic entry call the direct one.
    fn forward(&self, id: FuncId, params: &[Option<Held<'c>>]) {
        let linkage = &self.unit.program.functions[id].linkage;
        let result = self.call_direct(id, |position| params[position].expect("both entries want the same parameters"));
        let mut boxed = self.boxed(result);
        if linkage.may_throw && linkage.result == Repr::Int {
            boxed = self.select(self.has_thrown(result), self.word(EXCEPTION), boxed);
        }
        built(self.builder.build_return(Some(&boxed)));
    }

    pub fn call_direct(&self, id: FuncId, argument: impl Fn(usize) -> Held<'c>) -> Held<'c> {
        let wanted = self.unit.plan.direct_params[id].iter().enumerate();
        let args: Vec<BasicMetadataValueEnum> = wanted
            .filter_map(|(position, &repr)| repr.map(|repr| self.convert(argument(position), repr).into()))
            .collect();
        let (linkage, call) = (&self.unit.program.functions[id].linkage, self.call(self.unit.direct_entry(id), &args));
        // Stack traces know only of the optimiser's inlining. A generic entry has no site of its own to lose.
        if linkage.may_throw && (id != self.id || self.function == self.unit.direct_entry(id)) {
            call.add_attribute(AttributeLoc::Function, self.unit.attribute("noinline", 0));
        }
        Held::new(linkage.result, call.try_as_basic_value().expect_basic("it returns a value"))
    }

    pub fn has_thrown(&self, result: Held<'c>) -> Int<'c> {
        match result {
            Held::Int(integer) => self.is(integer, INT_EXCEPTION),
            Held::Boxed(_) | Held::Float(_) | Held::Bool(_) => self.is(self.boxed(result), EXCEPTION),
        }
    }
}

pub struct Translator<'u, 'c> {
    emitter: Emitter<'u, 'c>,
    pub ir: &'c Function,
    result: Repr,
    pub arguments: Option<Arguments<'c>>,
    values: IdMap<Value, Option<Held<'c>>>,
    blocks: IdMap<Block, Option<(BasicBlock<'c>, Vec<PhiValue<'c>>)>>,
    /// Where the instruction at hand goes if it fails, when that is not out of the function.
    handler: Option<BasicBlock<'c>>,
    unwind: Cell<Option<BasicBlock<'c>>>,
    /// Room for the values of any one call.
    pub scratch: Pointer<'c>,
}

impl<'u, 'c> Deref for Translator<'u, 'c> {
    type Target = Emitter<'u, 'c>;

    fn deref(&self) -> &Self::Target {
        &self.emitter
    }
}

impl<'u, 'c> Translator<'u, 'c> {
    fn new(emitter: Emitter<'u, 'c>, ir: &'c Function, result: Repr, arguments: Option<Arguments<'c>>) -> Self {
        let first = emitter.function.get_first_basic_block().expect("an emitter starts one");
        let allocator = emitter.unit.context.create_builder();
        match first.get_first_instruction() {
            Some(instruction) => allocator.position_before(&instruction),
            None => allocator.position_at_end(first),
        }
        let room = ir.body().map(|value| crate::calls::scratch_words(ir, value)).max().unwrap_or(0);
        let scratch = built(allocator.build_alloca(emitter.int_type(64).array_type(room as u32), ""));
        Self {
            emitter,
            ir,
            result,
            arguments,
            values: IdMap::filled(ir.insts.len(), None),
            blocks: IdMap::filled(ir.blocks.len(), None),
            handler: None,
            unwind: Cell::new(None),
            scratch,
        }
    }

    fn run(mut self, params: &[Option<Held<'c>>]) {
        let ir = self.ir;
        for (&param, held) in ir.params().iter().zip(params) {
            self.values[param] = held.map(|held| self.as_declared(param, held));
        }
        let cfg = Cfg::new(ir);
        self.blocks[ir.entry()] = Some((self.current_block(), Vec::new()));
        for &block in &cfg.order[1..] {
            let start = self.new_block();
            self.enter(start);
            let mut phis = Vec::new();
            for &param in &ir.blocks[block].params {
                let repr = ir.insts[param].repr;
                let phi = built(self.builder.build_phi(self.unit.repr_type(repr), ""));
                self.values[param] = Some(Held::new(repr, phi.as_basic_value()));
                phis.push(phi);
            }
            self.blocks[block] = Some((start, phis));
        }
        for &block in &cfg.order {
            self.enter(self.target(block).0);
            self.translate_block(block);
        }
    }

    fn translate_block(&mut self, block: Block) {
        let data = &self.ir.blocks[block];
        let checked = self.ir.checked_inst(block);
        for &value in &data.insts {
            if let (Terminator::Checked([_, failed]), true) = (&data.terminator, checked == Some(value)) {
                self.handler = Some(self.edge_block(failed));
            }
            let inst = &self.ir.insts[value];
            self.spells_out.set(self.unit.hot && !data.cold && !inst.compact);
            if inst.op.may_throw() || self.unit.options.debug {
                self.locate(inst.location);
            }
            let held = self.instruction(value);
            self.values[value] = Some(self.as_declared(value, held));
        }
        self.handler = None;
        match &data.terminator {
            Terminator::Jump(edge) | Terminator::Checked([edge, _]) => self.take(edge),
            Terminator::Branch(condition, [then, otherwise]) => {
                let odds = match (self.ir.blocks[then.target].cold, self.ir.blocks[otherwise.target].cold) {
                    (false, true) => Odds::Likely,
                    (true, false) => Odds::Unlikely,
                    (true, true) | (false, false) => Odds::Even,
                };
                self.branch(self.bool(self.held(*condition)), self.edge_block(then), self.edge_block(otherwise), odds);
            }
            Terminator::Return(value) => {
                built(self.builder.build_return(Some(&self.convert(self.held(*value), self.result))));
            }
            Terminator::Unreachable => {
                built(self.builder.build_unreachable());
            }
        }
    }

    fn as_declared(&self, value: Value, held: Held<'c>) -> Held<'c> {
        let repr = self.ir.insts[value].repr;
        Held::new(repr, self.convert(held, repr))
    }

    fn target(&self, block: Block) -> &(BasicBlock<'c>, Vec<PhiValue<'c>>) {
        self.blocks[block].as_ref().expect("an edge from a reachable block leads to one")
    }

    fn take(&self, edge: &Edge) {
        let (start, phis) = self.target(edge.target);
        for ((phi, &arg), &param) in phis.iter().zip(&edge.args).zip(&self.ir.blocks[edge.target].params) {
            phi.add_incoming(&[(&self.convert(self.held(arg), self.ir.insts[param].repr), self.current_block())]);
        }
        self.jump(*start);
    }

    /// A block that any number of branches can lead to in order to take this edge.
    fn edge_block(&self, edge: &Edge) -> BasicBlock<'c> {
        if edge.args.is_empty() {
            return self.target(edge.target).0;
        }
        self.aside(|| self.take(edge))
    }

    /// Fills a new block, and comes back to the current one.
    fn aside(&self, fill: impl FnOnce()) -> BasicBlock<'c> {
        let (current, block) = (self.current_block(), self.new_block());
        self.enter(block);
        fill();
        self.enter(current);
        block
    }

    /// Where the instruction at hand goes if it fails.
    pub fn failed(&self) -> BasicBlock<'c> {
        self.handler.or(self.unwind.get()).unwrap_or_else(|| {
            let thrown: BasicValueEnum = match self.result {
                Repr::Int => self.word(INT_EXCEPTION).into(),
                Repr::Boxed | Repr::Float | Repr::Bool => self.convert(Held::Boxed(self.word(EXCEPTION)), self.result),
            };
            let unwind = self.aside(|| {
                built(self.builder.build_return(Some(&thrown)));
            });
            self.unwind.set(Some(unwind));
            unwind
        })
    }

    /// Fails unless the condition holds.
    pub fn guard(&self, condition: Int<'c>) {
        self.require(condition, self.failed());
    }

    /// Fails if a call returned `EXCEPTION`.
    pub fn checked(&self, result: Int<'c>) -> Held<'c> {
        self.guard(self.is_not(result, EXCEPTION));
        Held::Boxed(result)
    }

    pub fn held(&self, value: Value) -> Held<'c> {
        let Some(constant) = self.ir.as_constant(value) else {
            return self.values[value].expect("definitions come before their uses");
        };
        Held::Boxed(match constant {
            Constant::Undefined => self.word(UNDEFINED),
            Constant::Null => self.word(NULL),
            Constant::Boolean(boolean) => self.word(if boolean { TRUE } else { FALSE }),
            Constant::Hole => self.word(HOLE),
            Constant::Number(bits) if self.ir.insts[value].repr == Repr::Int => {
                return Held::Int(self.word(f64::from_bits(bits) as i64 as u64));
            }
            Constant::Number(bits) => return Held::Float(self.double(f64::from_bits(bits))),
            Constant::String(text) => self.static_cell(Datum::String(text), TAG_STRING),
            Constant::Private(private) => self.static_cell(Datum::Private(private), TAG_SYMBOL),
        })
    }

    pub fn boxed_value(&self, value: Value) -> Int<'c> {
        self.boxed(self.held(value))
    }

    fn static_cell(&self, datum: Datum, tag: u64) -> Int<'c> {
        self.tagged(self.unit.datum(datum), tag)
    }
}
