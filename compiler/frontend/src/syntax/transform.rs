//! Rewrites TypeScript and JSX as JavaScript, with swc's transforms.

use std::sync::{Arc, Mutex};

use swc_core::common::comments::SingleThreadedComments;
use swc_core::common::errors::{DiagnosticBuilder, Emitter, HANDLER, Handler};
use swc_core::common::sync::Lrc;
use swc_core::common::{BytePos, Mark, SourceMap};
use swc_core::ecma::ast::{Ident, Program};
use swc_core::ecma::transforms::base::resolver;
use swc_core::ecma::transforms::react::{self, Runtime};
use swc_core::ecma::transforms::typescript::{self, TsImportExportAssignConfig, TsxConfig};
use swc_core::ecma::visit::{VisitMut, VisitMutWith};

use super::{Hints, Language, decorators};
use crate::diagnostic::Code;
use crate::files::Files;

/// What a `tsconfig.json` says about a file.
#[derive(Default)]
pub struct Settings {
    /// An import that nothing uses as a value does not run its module.
    pub drops_unused_imports: bool,
    pub assigns_fields: bool,
    pub legacy_decorators: bool,
    pub decorator_metadata: bool,
    pub classic_jsx: bool,
    pub jsx_factory: Option<String>,
    pub jsx_fragment_factory: Option<String>,
    pub jsx_import_source: Option<String>,
}

/// Keeps what the transforms report.
#[derive(Clone, Default)]
struct Reports(Arc<Mutex<Vec<Report>>>);

type Report = (Option<BytePos>, String);

impl Emitter for Reports {
    fn emit(&mut self, report: &mut DiagnosticBuilder<'_>) {
        if let Ok(mut reports) = self.0.lock() {
            reports.push((report.span.primary_span().map(|span| span.lo), report.message()));
        }
    }
}

/// Returns what the annotations said before they went.
pub fn transform(
    files: &mut Files,
    file: usize,
    program: &mut Program,
    language: Language,
    is_es_module: bool,
    settings: &Settings,
    comments: &SingleThreadedComments,
) -> Hints {
    let hints = if language.typescript { Hints::collect(program) } else { Hints::default() };
    let text = &files.source(file).text;
    if text.contains('@') || text.contains("accessor") {
        for (position, reason) in decorators::rewrite(program, settings) {
            files.error(Code::Syntax, position, reason).hint =
                "docs/language.md describes both kinds of decorators".to_owned();
        }
    }
    if !language.typescript && !language.jsx {
        return hints;
    }
    let reports = Reports::default();
    let handler = Handler::with_emitter(false, false, Box::new(reports.clone()));
    HANDLER.set(&handler, || rewrite(program, language, is_es_module, settings, comments));
    for (position, message) in reports.0.lock().map(|reports| reports.clone()).unwrap_or_default() {
        let position = position.filter(|&position| files.holds(file, position));
        files.error(Code::Syntax, position.unwrap_or(BytePos(files.source(file).start)), message);
    }
    hints
}

fn rewrite(
    program: &mut Program,
    language: Language,
    is_es_module: bool,
    settings: &Settings,
    comments: &SingleThreadedComments,
) {
    let (unresolved, top_level, map) = (Mark::new(), Mark::new(), Lrc::new(SourceMap::default()));
    program.mutate(resolver(unresolved, top_level, language.typescript));
    let config = typescript::Config {
        native_class_properties: !settings.assigns_fields,
        no_empty_export: true,
        import_export_assign_config: match is_es_module {
            true => TsImportExportAssignConfig::NodeNext,
            false => TsImportExportAssignConfig::Classic,
        },
        ..typescript::Config::default()
    };
    let (pragma, pragma_frag) = (settings.jsx_factory.clone(), settings.jsx_fragment_factory.clone());
    let pragmas = TsxConfig { pragma: pragma.map(Into::into), pragma_frag: pragma_frag.map(Into::into) };
    let options = react::Options {
        runtime: Some(if settings.classic_jsx { Runtime::Classic } else { Runtime::Automatic }),
        import_source: settings.jsx_import_source.as_deref().map(Into::into),
        pragma: pragmas.pragma.clone().filter(|_| settings.classic_jsx),
        pragma_frag: pragmas.pragma_frag.clone().filter(|_| settings.classic_jsx),
        throw_if_namespace: Some(false),
        ..react::Options::default()
    };
    if language.typescript && language.jsx {
        program.mutate(typescript::tsx(map.clone(), config, pragmas, comments, unresolved, top_level));
    } else if language.typescript {
        program.mutate(typescript::typescript(config, unresolved, top_level));
    }
    if language.jsx {
        let before = Mark::new();
        program.mutate(react::jsx(map, Some(comments), options, top_level, unresolved));
        program.visit_mut_with(&mut SetApart(before));
    }
}

/// Respells the names that were made after this mark, such as `_jsx`, so that none can be the program's own.
struct SetApart(Mark);

impl VisitMut for SetApart {
    fn visit_mut_ident(&mut self, ident: &mut Ident) {
        if ident.ctxt.outer().as_u32() > self.0.as_u32() {
            ident.sym = format!("({})", ident.sym).into();
        }
    }
}
