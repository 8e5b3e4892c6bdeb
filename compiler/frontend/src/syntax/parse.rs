//! Runs the parser, and tells ES modules from CommonJS as Node does.

use std::path::Path;

use swc_core::common::comments::SingleThreadedComments;
use swc_core::common::{BytePos, Spanned};
use swc_core::ecma::ast::{EsVersion, ModuleDecl, Program};
use swc_core::ecma::parser::error::{Error, SyntaxError};
use swc_core::ecma::parser::lexer::Lexer;
use swc_core::ecma::parser::{EsSyntax, Parser, StringInput, Syntax, TsSyntax};

use super::transform::{Settings, transform};
use super::{Parsed, foreign, interface, nesting, requests};
use crate::diagnostic::Code;
use crate::files::Files;

#[derive(Clone, Copy, PartialEq)]
pub struct Language {
    pub typescript: bool,
    pub jsx: bool,
}

/// In small letters, since a file system that ignores case lets `MAIN.TS` be.
pub fn extension_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

impl Language {
    pub fn of(path: &Path, text: &str) -> Self {
        let extension = &*extension_of(path);
        // A script with no extension is JavaScript to Node, but one that chad is to run may have types.
        let is_own_script = extension.is_empty()
            && text.lines().next().is_some_and(|line| line.starts_with("#!") && line.contains("chad"));
        Self {
            typescript: is_own_script || matches!(extension, "ts" | "mts" | "cts" | "tsx"),
            jsx: matches!(extension, "tsx" | "jsx"),
        }
    }

    fn syntax(self) -> Syntax {
        if self.typescript {
            return Syntax::Typescript(TsSyntax { tsx: self.jsx, decorators: true, ..TsSyntax::default() });
        }
        Syntax::Es(EsSyntax {
            jsx: self.jsx,
            decorators: true,
            decorators_before_export: true,
            import_attributes: true,
            auto_accessors: true,
            explicit_resource_management: true,
            ..EsSyntax::default()
        })
    }
}

/// What a file's name and its package say that it is.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    EsModule,
    CommonJs,
    /// CommonJS, unless it parses only as an ES module.
    Either,
}

struct Attempt {
    result: Result<Program, Vec<Error>>,
    comments: SingleThreadedComments,
}

impl Attempt {
    fn new(text: &str, start: u32, language: Language, as_module: bool) -> Self {
        let comments = SingleThreadedComments::default();
        let input = StringInput::new(text, BytePos(start), BytePos(start + text.len() as u32));
        // Only JSX has directives in comments.
        let lexer = Lexer::new(language.syntax(), EsVersion::EsNext, input, language.jsx.then_some(&comments as _));
        let mut parser = Parser::new_from(lexer);
        let result = if as_module {
            parser.parse_module().map(Program::Module)
        } else {
            parser.parse_commonjs().map(Program::Script)
        };
        let mut errors = parser.take_errors();
        // Sloppy code may write "if (a) function f() {}". Lowering refuses the rest.
        let is_at_function = |error: &Error| {
            text.get((error.span_lo().0 - start) as usize..).is_some_and(|rest| rest.starts_with("function"))
        };
        errors.retain(|error| !(matches!(error.kind(), SyntaxError::DeclNotAllowed) && is_at_function(error)));
        let result = match result {
            Ok(program) if errors.is_empty() => Ok(program),
            other => {
                errors.extend(other.err());
                Err(errors)
            }
        };
        Self { result, comments }
    }

    fn first_error(&self) -> Option<BytePos> {
        self.result.as_ref().err().and_then(|errors| errors.iter().map(Spanned::span_lo).min())
    }
}

/// Reports the errors, if there are any.
pub fn parse(files: &mut Files, file: usize, language: Language, goal: Goal, settings: &Settings) -> Option<Parsed> {
    let source = files.source(file);
    if let Some(offset) = nesting::too_deep_to_parse(&source.text) {
        files.error(Code::Limit, BytePos(source.start + offset as u32), nesting::MESSAGE);
        return None;
    }
    let attempt = |as_module: bool| Attempt::new(&source.text, source.start, language, as_module);
    let mut chosen = attempt(goal == Goal::EsModule);
    if let Some(position) = chosen.first_error().filter(|_| goal == Goal::Either) {
        let module = attempt(true);
        // Whichever got further is more likely what was meant.
        if module.first_error().is_none_or(|other| other >= position) {
            chosen = module;
        }
    }
    let mut program = match chosen.result {
        Ok(program) => program,
        Err(errors) => {
            errors.iter().for_each(|error| _ = files.error(Code::Syntax, error.span_lo(), error.kind().msg()));
            return None;
        }
    };
    if let Some(position) = nesting::too_deep(&program) {
        files.error(Code::Limit, position, nesting::MESSAGE);
        // Dropping it would recurse as deep.
        std::mem::forget(program);
        return None;
    }
    let is_es_module = match &program {
        Program::Module(module) if goal != Goal::EsModule && language.typescript => {
            let declarations = || module.body.iter().filter_map(|item| item.as_module_decl());
            let is_commonjs = |it: &ModuleDecl| it.is_ts_import_equals() || it.is_ts_export_assignment();
            !declarations().any(ModuleDecl::is_ts_export_assignment)
                && (declarations().next().is_none() || !declarations().all(is_commonjs) || requests::awaits(module))
        }
        _ => program.is_module(),
    };
    let written = interface::written_imports(&program);
    let foreign = foreign::define(files, file, &mut program);
    let hints = transform(files, file, &mut program, language, is_es_module, settings, &chosen.comments);
    let (statements, mut interface) = interface::split(files, program, written, is_es_module);
    interface.foreign = foreign;
    Some(Parsed { statements, is_es_module, interface, hints })
}
