//! Functions as one LLVM module, for people and for LLVM's tools. The data that they refer to is only declared.

use chad_ir::{FuncId, Program};
use inkwell::context::Context;
use inkwell::targets::FileType;

use crate::plan::Plan;
use crate::unit::Unit;
use crate::{Error, Options, function, machine};

#[derive(Clone, Copy)]
pub enum Form {
    Text,
    Bitcode,
    Assembly,
}

/// Those of the wanted functions that have code, as LLVM's passes leave them. All get the effort of the hottest.
pub fn extract(
    program: &Program,
    options: &Options,
    wanted: &dyn Fn(FuncId) -> bool,
    form: Form,
) -> Result<Vec<u8>, Error> {
    machine::initialize();
    let mut plan = Plan::new(program, options.optimize);
    // Nothing may be dropped as unused, and what is called from here is defined elsewhere.
    plan.shared.values_mut().for_each(|shared| *shared = true);
    let homes = plan.units.iter().enumerate().filter(|(_, unit)| unit.functions.iter().any(|&id| wanted(id)));
    let Some((home, effort)) = homes.map(|(index, unit)| (index, unit.effort)).max_by_key(|&(_, effort)| effort) else {
        return Err(Error("none of these functions has code".to_owned()));
    };
    let context = Context::create();
    let unit = Unit::new(&context, program, &plan, options, Some(home));
    let functions = plan.units.iter().flat_map(|unit| &unit.functions);
    functions.filter(|&&id| wanted(id)).for_each(|&id| function::translate(&unit, id));
    unit.debug.finish();
    unit.module.strip_debug_info();
    let machine = machine::prepare(&unit.module, options, effort)?;
    Ok(match form {
        Form::Text => unit.module.print_to_string().to_bytes().to_vec(),
        Form::Bitcode => without_terminator(unit.module.write_bitcode_to_memory().as_slice()).to_vec(),
        Form::Assembly => {
            let written = machine.write_to_memory_buffer(&unit.module, FileType::Assembly);
            let written = written.map_err(|message| Error(message.to_string()))?;
            written.as_slice().strip_suffix(b"\0").unwrap_or(written.as_slice()).to_vec()
        }
    })
}

/// inkwell's buffers end in a NUL, and bitcode is whole words.
fn without_terminator(bitcode: &[u8]) -> &[u8] {
    &bitcode[..bitcode.len() & !3]
}
