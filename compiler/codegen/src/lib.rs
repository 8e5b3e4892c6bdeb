//! Translation of IR to object files through LLVM.
//!
//! It decides nothing: the optimiser has chosen every fast path and representation. Functions are split into units that
//! compile in parallel, and one more object holds the static data that they turned out to use.

mod arithmetic;
mod attempts;
mod caches;
mod calls;
mod data;
mod debug;
mod elements;
mod emitter;
mod extract;
mod foreign;
mod function;
mod heap;
mod instructions;
mod machine;
mod matchers;
mod plan;
mod positions;
mod symbols;
mod trace;
mod unit;
mod values;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt;

use chad_ir::{Program, in_parallel};
use inkwell::context::Context;

use crate::machine::Effort;
use crate::plan::Plan;
use crate::symbols::Datum;
use crate::unit::Unit;

pub use crate::extract::{Form, extract};

pub struct Options<'a> {
    /// LLVM's name for the target.
    pub triple: &'a str,
    pub cpu: &'a str,
    pub features: &'a str,
    /// LLVM's name for the calling convention, or empty for the triple's own.
    pub abi: &'a str,
    pub position_independent: bool,
    pub optimize: bool,
    /// Describe every line and function to debuggers, and not only the calls that stack traces show.
    pub debug: bool,
    /// The runtime's symbols for built-ins, as `chad_abi::members` describes them.
    pub runtime_symbols: &'a [String],
    pub cache: Option<&'a dyn UnitCache>,
}

/// Keeps object files from one build to the next, by the hash of what they were compiled from. It may forget any.
pub trait UnitCache: Sync {
    fn find(&self, key: &[u8; 32]) -> Option<Vec<u8>>;
    fn keep(&self, key: &[u8; 32], object: &[u8]);
}

#[derive(Debug)]
pub struct Error(String);

impl Error {
    fn unreadable(cause: &dyn fmt::Display) -> Self {
        Self(format!("LLVM wrote an object file that cannot be read: {cause}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "code generation failed: {}", self.0)
    }
}

impl std::error::Error for Error {}

/// The object files of an optimised program. They do not depend on how many threads made them.
pub fn emit(program: &Program, options: &Options) -> Result<Vec<Vec<u8>>, Error> {
    machine::initialize();
    let plan = Plan::new(program, options.optimize);
    let mut objects = Vec::new();
    let (mut used, mut code) = (BTreeSet::new(), Vec::new());
    for compiled in in_parallel(0..plan.units.len(), |index| compile_unit(program, &plan, options, index)) {
        let compiled = compiled?;
        objects.push(compiled.object);
        used.extend(compiled.used);
        code.extend(compiled.code);
    }
    let context = Context::create();
    let unit = Unit::new(&context, program, &plan, options, None);
    data::define(&unit, used, &code);
    unit.debug.finish();
    objects.push(machine::compile(&unit.module, options, Effort::Least)?);
    Ok(objects)
}

struct Compiled {
    object: Vec<u8>,
    used: Vec<Datum>,
    code: Vec<trace::Code>,
}

fn compile_unit(program: &Program, plan: &Plan, options: &Options, index: usize) -> Result<Compiled, Error> {
    let context = Context::create();
    let unit = Unit::new(&context, program, plan, options, Some(index));
    for &id in &plan.units[index].functions {
        function::translate(&unit, id);
    }
    plan.units[index].patterns.clone().for_each(|pattern| matchers::translate(&unit, pattern));
    let sites = unit.debug.finish();
    let effort = plan.units[index].effort;
    let cache = options.cache.map(|cache| (cache, machine::fingerprint(&unit.module, options, effort)));
    let mut object = match cache.and_then(|(cache, key)| cache.find(&key)) {
        Some(object) => object,
        None => {
            let object = machine::compile(&unit.module, options, effort)?;
            cache.inspect(|(cache, key)| cache.keep(key, &object));
            object
        }
    };
    let names = unit.names.as_ref().map(RefCell::take).unwrap_or_default();
    names.rename(&mut object, program).map_err(|cause| Error::unreadable(&cause))?;
    Ok(Compiled { code: trace::read(&object, &sites, options.debug)?, object, used: names.data().collect() })
}
