//! `chad ir`.

use crate::arguments::Source;
use crate::output::{self, Outputs};
use crate::{check, compile, print_bytes};
use anyhow::{Result, bail, ensure};
use chad_codegen::Form;
use chad_inspect::function_name;
use chad_ir::{FuncId, Function, Linkage, Program};
use chad_sdk::files;
use chad_target::Target;
use clap::{Args, ValueEnum};
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(Args)]
#[command(after_help = "Examples:\n  chad ir main.ts\n  chad ir main.ts --func '<module>' --emit llvm -o main.ll")]
pub struct Ir {
    #[command(flatten)]
    source: Source,
    /// Only the functions of this name, such as `parse` or `Lexer.next`; the top of a module is `<module>`
    #[arg(long, value_name = "NAME")]
    func: Option<String>,
    /// What to print
    #[arg(long, value_enum, value_name = "FORM", default_value_t = Emit::Ir)]
    emit: Emit,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What to generate code for [default: this machine]
    #[arg(long, value_parser = Target::find)]
    target: Option<&'static Target>,
    /// Print chad's IR each time this pass has run, in place of the end; `lower` comes before all passes
    #[arg(long, value_name = "PASS", conflicts_with = "emit")]
    after: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Emit {
    /// chad's own IR
    Ir,
    /// LLVM's IR, as text
    Llvm,
    /// LLVM's bitcode
    Bc,
    /// Assembly
    Asm,
}

pub fn command(options: &Ir) -> Result<()> {
    let on_terminal = options.output.is_none() && std::io::stdout().is_terminal();
    ensure!(options.emit != Emit::Bc || !on_terminal, "bitcode is not text; give -o a file for it");
    options.output.iter().try_for_each(|path| output::check(path))?;
    let outputs = Outputs { executables: options.output.iter().cloned().collect(), others: Vec::new() };
    let mut program = std::thread::scope(|scope| {
        let (loaded, mut warnings) = check::load(scope, None, &options.source.entry, &outputs)?;
        outputs.check_against(&loaded.inputs)?;
        warnings.wait().map(|()| loaded.program)
    })?;
    if let Some(name) =
        options.func.as_ref().filter(|_| !program.functions.values().any(|it| options.wants(&program, it)))
    {
        bail!("the program has no function called `{name}`; `chad inspect summary` lists them");
    }
    let (mut stages, mut listing) = (Vec::new(), String::new());
    let optimized = compile::optimize(&mut program, &options.source, |stage, program| {
        stages.push(stage.to_owned());
        if options.after.as_deref() == Some(stage) {
            listing += &format!("; after {stage}\n{}", options.listing(program));
        }
    });
    let Some(wanted) = &options.after else {
        return optimized.and_then(|()| options.write(&options.finished(&program)?));
    };
    // The IR is there to read even if a later pass has failed.
    if !listing.is_empty() {
        options.write(listing.as_bytes())?;
    }
    optimized?;
    ensure!(!listing.is_empty(), "no pass is called `{wanted}`. These ran: {}", stages.join(", "));
    Ok(())
}

impl Ir {
    fn wants(&self, program: &Program, function: &Function) -> bool {
        self.func
            .as_ref()
            .is_none_or(|name| program.strings.is(function.name, name) || function_name(program, function) == *name)
    }

    fn listing(&self, program: &Program) -> String {
        if self.func.is_none() {
            return program.to_string();
        }
        let wanted = program.functions.iter().filter(|(_, function)| self.wants(program, function));
        wanted.map(|(id, _)| format!("{}\n", program.display_function(id))).collect()
    }

    fn finished(&self, program: &Program) -> Result<Vec<u8>> {
        let wanted = |id: FuncId| self.wants(program, &program.functions[id]);
        let has_code = |linkage: &Linkage| linkage.generic_entry || linkage.direct_entry || linkage.resumes;
        ensure!(
            program.functions.iter().any(|(id, function)| wanted(id) && has_code(&function.linkage)),
            "`{}` has no code of its own, since it is unused or inlined everywhere; see its callers, or add -O0",
            self.func.as_deref().unwrap_or_default()
        );
        let form = match self.emit {
            Emit::Ir => return Ok(self.listing(program).into_bytes()),
            Emit::Llvm => Form::Text,
            Emit::Bc => Form::Bitcode,
            Emit::Asm => Form::Assembly,
        };
        let target = self.target.map_or_else(Target::host, Ok)?;
        let [platform] = target.platforms[..] else { bail!("{} has code for several CPUs; choose one", target.name) };
        compile::extract(program, platform, &self.source, &wanted, form)
    }

    fn write(&self, bytes: &[u8]) -> Result<()> {
        self.output.as_ref().map_or_else(|| print_bytes(bytes), |path| files::replace(path, bytes, 0o666))
    }
}
