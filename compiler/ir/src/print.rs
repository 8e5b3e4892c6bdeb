//! The text form of the IR.

use std::fmt::{self, Display, Formatter, Write};

use crate::cfg::Cfg;
use crate::function::{Edge, Function, Repr, Terminator};
use crate::ids::{FuncId, Value};
use crate::op::{Constant, Op};
use crate::program::Program;
use crate::typed_op::Attempt;

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let has_body = |function: &Function| {
            let entry = &function.blocks[function.entry()];
            !entry.insts.is_empty() || entry.terminator != Terminator::Unreachable
        };
        for (id, _) in self.functions.iter().filter(|(_, function)| has_body(function)) {
            writeln!(out, "{}", self.display_function(id))?;
        }
        Ok(())
    }
}

impl Program {
    pub fn display_function(&self, id: FuncId) -> impl Display {
        Printer { program: self, id, function: &self.functions[id] }
    }
}

struct Printer<'a> {
    program: &'a Program,
    id: FuncId,
    function: &'a Function,
}

impl Display for Printer<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Function { name, kind, linkage, .. } = self.function;
        let hot = if linkage.hot { " hot" } else { "" };
        writeln!(
            out,
            "function {:?} {:?} {kind:?}{hot} -> {:?}",
            self.id,
            self.program.strings.text(*name),
            linkage.result
        )?;
        for block in Cfg::new(self.function).order {
            let data = &self.function.blocks[block];
            let params: Vec<String> = data.params.iter().map(|&param| self.definition(param)).collect();
            writeln!(out, "{block:?}({}):{}", params.join(", "), if data.cold { " cold" } else { "" })?;
            for &value in &data.insts {
                let operands = self.operands(self.function.args(value));
                writeln!(
                    out,
                    "    {} = {} {operands}",
                    self.definition(value),
                    self.operation(self.function.op(value))
                )?;
            }
            writeln!(out, "    {}", self.terminator(&data.terminator))?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn definition(&self, value: Value) -> String {
        match self.function.insts[value].repr {
            Repr::Boxed => format!("{value:?}"),
            Repr::Float => format!("{value:?}: f64"),
            Repr::Int => format!("{value:?}: int"),
            Repr::Bool => format!("{value:?}: bool"),
        }
    }

    fn operand(&self, value: Value) -> String {
        match self.function.as_constant(value) {
            None => format!("{value:?}"),
            Some(Constant::Undefined) => "undefined".into(),
            Some(Constant::Null) => "null".into(),
            Some(Constant::Hole) => "hole".into(),
            Some(Constant::Boolean(boolean)) => boolean.to_string(),
            Some(Constant::Number(bits)) => f64::from_bits(bits).to_string(),
            Some(Constant::String(text)) => format!("{:?}", self.program.strings.text(text)),
            Some(Constant::Private(private)) => self.program.strings.text(self.program.private_names[private]),
        }
    }

    fn operands(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.operand(value)).collect::<Vec<String>>().join(", ")
    }

    /// The operation's own form, and then the name that its ids stand for.
    fn operation(&self, op: Op) -> String {
        let strings = &self.program.strings;
        let name = match op {
            Op::Get(key)
            | Op::Set { key, .. }
            | Op::Define(key)
            | Op::Try(
                Attempt::LoadField { key, .. }
                | Attempt::LoadNumberField { key, .. }
                | Attempt::StoreField { key, .. }
                | Attempt::LoadCached(key)
                | Attempt::LoadMethod(key)
                | Attempt::LoadInherited { key, .. }
                | Attempt::LoadGetter(key)
                | Attempt::LoadSetter(key)
                | Attempt::StoreCached { key, .. },
            ) => Some(self.program.key_text(key)),
            Op::CheckInitialized(name) | Op::GetGlobal { name, .. } => Some(strings.text(name)),
            Op::LoadGlobal { global, .. } | Op::StoreGlobal(global) => Some(strings.text(self.program.globals[global])),
            Op::Foreign(id) => Some(format!("{:?}", self.program.foreign[id].action)),
            Op::Closure(id) | Op::CallDirect(id) => Some(strings.text(self.program.functions[id].name)),
            _ => None,
        };
        let mut text = format!("{op:?}");
        if let Some(name) = name {
            let _ = write!(text, " [{name}]");
        }
        text
    }

    fn edge(&self, edge: &Edge) -> String {
        format!("{:?}({})", edge.target, self.operands(&edge.args))
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(edge) => format!("jump {}", self.edge(edge)),
            Terminator::Branch(condition, [then, otherwise]) => {
                format!("if {} {} else {}", self.operand(*condition), self.edge(then), self.edge(otherwise))
            }
            Terminator::Checked([ok, failed]) => format!("ok {} failed {}", self.edge(ok), self.edge(failed)),
            Terminator::Return(value) => format!("return {}", self.operand(*value)),
            Terminator::Unreachable => "unreachable".into(),
        }
    }
}
