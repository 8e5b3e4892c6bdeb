//! Separates a module's imports and exports from its code.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use swc_core::atoms::Atom;
use swc_core::common::{BytePos, Span, Spanned};
use swc_core::ecma::ast::{
    ClassDecl, Decl, DefaultDecl, ExportSpecifier, Expr, FnDecl, Ident, ImportDecl, ImportPhase, ImportSpecifier,
    ModuleDecl, ModuleExportName, ModuleItem, NamedExport, Pat, Program, Stmt, Str, VarDecl, VarDeclKind,
    VarDeclarator,
};

use super::foreign::ForeignDeclaration;
use super::queries::{declared_names, mentions_this};
use super::{CommonJsExports, Need, Request, Specifier, requests};
use crate::diagnostic::Code;
use crate::files::Files;

/// A name in another module, or with none its namespace.
#[derive(Clone)]
pub struct Import {
    pub specifier: String,
    pub name: Option<Atom>,
    pub position: BytePos,
}

#[derive(Clone)]
pub enum Export {
    Local(Atom, BytePos),
    Foreign(Import),
}

#[derive(Default)]
pub struct Interface {
    /// The `import` and `export ... from` declarations come first, in their order.
    pub requests: Vec<Request>,
    pub imports: Vec<(Ident, Import)>,
    pub exports: BTreeMap<Atom, Export>,
    /// The specifiers of the imports that name nothing.
    pub bare: Vec<String>,
    /// The specifiers of `export *`.
    pub stars: Vec<String>,
    /// The variables that hold a function with no use for `this`.
    pub ignores_this: FxHashSet<Atom>,
    pub awaits: bool,
    pub commonjs: CommonJsExports,
    pub foreign: Vec<ForeignDeclaration>,
}

/// The variable behind `export default`. As a reserved word it is free, and it gives functions the right name.
const DEFAULT: &str = "default";

fn text(specifier: &Str) -> String {
    specifier.value.to_string_lossy().into_owned()
}

fn imported_name(specifier: &ImportSpecifier) -> Option<Atom> {
    match specifier {
        ImportSpecifier::Named(it) => {
            Some(it.imported.as_ref().map_or(it.local.sym.clone(), |it| it.atom().into_owned()))
        }
        ImportSpecifier::Default(_) => Some(DEFAULT.into()),
        ImportSpecifier::Namespace(_) => None,
    }
}

/// The imports as they stand before TypeScript's transform, which drops those that no code uses.
pub fn written_imports(program: &Program) -> Vec<Request> {
    let items = program.as_module().into_iter().flat_map(|module| &module.body);
    let imports = items.filter_map(|item| item.as_module_decl()?.as_import()).filter(|import| !import.type_only);
    let request = |import: &ImportDecl| Request {
        specifier: Specifier::Literal(text(&import.src)),
        position: import.src.span.lo,
        need: Need::UnusedImport(
            import.specifiers.iter().filter(|it| !it.is_type_only()).filter_map(imported_name).collect(),
        ),
    };
    imports.map(request).collect()
}

pub fn split(files: &mut Files, program: Program, written: Vec<Request>, is_es_module: bool) -> (Vec<Stmt>, Interface) {
    let mut splitter = Splitter { files, statements: Vec::new(), interface: Interface::default() };
    match program {
        Program::Script(script) => splitter.statements = script.body,
        Program::Module(module) => module.body.into_iter().for_each(|item| match item {
            ModuleItem::Stmt(statement) => splitter.statements.push(statement),
            ModuleItem::ModuleDecl(declaration) if is_es_module => splitter.declaration(declaration),
            ModuleItem::ModuleDecl(declaration) => {
                let message = "`import` and `export` declarations cannot be mixed with `export =`";
                splitter.files.error(Code::Unsupported, declaration.span_lo(), message).hint =
                    "write `export default`, or import with `import name = require(...)`".to_owned();
            }
        }),
    }
    let Splitter { statements, mut interface, .. } = splitter;
    let kept: FxHashSet<BytePos> = interface.requests.iter().map(|request| request.position).collect();
    interface.requests.extend(written.into_iter().filter(|request| !kept.contains(&request.position)));
    interface.requests.sort_by_key(|request| request.position);
    let scan = requests::scan(&statements, is_es_module);
    interface.requests.extend(scan.requests);
    interface.awaits = scan.awaits && is_es_module;
    if is_es_module {
        interface.forward_imports();
        statements.iter().filter_map(Stmt::as_decl).for_each(|declaration| interface.note_functions(declaration));
    } else {
        interface.commonjs = CommonJsExports::of(&statements);
    }
    (statements, interface)
}

impl Interface {
    /// Exporting an imported name is the same as exporting it from where it came.
    fn forward_imports(&mut self) {
        let imports: BTreeMap<&Atom, &Import> =
            self.imports.iter().map(|(local, import)| (&local.sym, import)).collect();
        for export in self.exports.values_mut() {
            if let Export::Local(local, _) = export
                && let Some(&import) = imports.get(local)
            {
                *export = Export::Foreign(import.clone());
            }
        }
    }

    fn note_functions(&mut self, declaration: &Decl) {
        if let Some(it) = declaration.as_fn_decl().filter(|it| !mentions_this(&it.function)) {
            self.ignores_this.insert(it.ident.sym.clone());
        }
        for declarator in
            declaration.as_var().filter(|var| var.kind == VarDeclKind::Const).iter().flat_map(|var| &var.decls)
        {
            let ignores_this = match declarator.init.as_deref() {
                Some(Expr::Arrow(_)) => true,
                Some(Expr::Fn(it)) => !mentions_this(&it.function),
                Some(Expr::Ident(other)) => self.ignores_this.contains(&other.sym),
                _ => false,
            };
            self.ignores_this.extend(declarator.name.as_ident().filter(|_| ignores_this).map(|name| name.sym.clone()));
        }
    }
}

struct Splitter<'f> {
    files: &'f mut Files,
    statements: Vec<Stmt>,
    interface: Interface,
}

impl Splitter<'_> {
    fn request(&mut self, source: &Str, need: Need) -> String {
        let request = Request { specifier: Specifier::Literal(text(source)), position: source.span.lo, need };
        self.interface.requests.push(request);
        text(source)
    }

    fn export(&mut self, name: Atom, position: BytePos, export: Export) {
        if self.interface.exports.insert(name.clone(), export).is_some() {
            self.files.error(Code::Syntax, position, format!("Duplicate export of '{name}'"));
        }
    }

    fn declare(&mut self, declaration: Decl, as_default: bool) {
        for name in declared_names(&declaration) {
            let exported = if as_default { DEFAULT.into() } else { name.sym.clone() };
            self.export(exported, name.span.lo, Export::Local(name.sym.clone(), name.span.lo));
        }
        self.statements.push(declaration.into());
    }

    fn declare_default(&mut self, span: Span, value: Box<Expr>) {
        let name = Pat::Ident(Ident::new_no_ctxt(DEFAULT.into(), span).into());
        let decls = vec![VarDeclarator { span, name, init: Some(value), definite: false }];
        self.declare(VarDecl { span, kind: VarDeclKind::Const, decls, ..VarDecl::default() }.into(), true);
    }

    fn declaration(&mut self, declaration: ModuleDecl) {
        match declaration {
            ModuleDecl::Import(import) => {
                if import.phase != ImportPhase::Evaluation {
                    self.files.error(
                        Code::Unsupported,
                        import.span.lo,
                        "`import source` and `import defer` cannot be compiled",
                    );
                }
                let specifier = self.request(&import.src, Need::Import);
                self.interface.bare.extend(import.specifiers.is_empty().then(|| specifier.clone()));
                for it in &import.specifiers {
                    let source =
                        Import { specifier: specifier.clone(), name: imported_name(it), position: it.span_lo() };
                    self.interface.imports.push((it.local().clone(), source));
                }
            }
            ModuleDecl::ExportDecl(export) => self.declare(export.decl, false),
            ModuleDecl::ExportNamed(export) => self.named_exports(&export),
            ModuleDecl::ExportAll(export) => {
                let specifier = self.request(&export.src, Need::Reexport);
                self.interface.stars.push(specifier);
            }
            ModuleDecl::ExportDefaultExpr(export) => self.declare_default(export.span, export.expr),
            ModuleDecl::ExportDefaultDecl(export) => match export.decl {
                DefaultDecl::Fn(it) => {
                    let ident = it.ident.unwrap_or_else(|| Ident::new_no_ctxt(DEFAULT.into(), export.span));
                    self.declare(FnDecl { ident, declare: false, function: it.function }.into(), true);
                }
                DefaultDecl::Class(it) => match it.ident {
                    Some(ident) => self.declare(ClassDecl { ident, declare: false, class: it.class }.into(), true),
                    None => self.declare_default(export.span, it.into()),
                },
                DefaultDecl::TsInterfaceDecl(_) => {}
            },
            ModuleDecl::TsImportEquals(_) | ModuleDecl::TsExportAssignment(_) => {
                self.files.error(Code::Unsupported, declaration.span_lo(), "an ES module cannot use `export =`");
            }
            ModuleDecl::TsNamespaceExport(_) => {}
        }
    }

    fn named_exports(&mut self, export: &NamedExport) {
        let need = if export.specifiers.is_empty() { Need::Import } else { Need::Reexport };
        let source = export.src.as_ref().map(|source| self.request(source, need));
        for specifier in &export.specifiers {
            let position = specifier.span_lo();
            let (exported, original) = match specifier {
                ExportSpecifier::Namespace(it) => (&it.name, None),
                ExportSpecifier::Named(it) => (it.exported.as_ref().unwrap_or(&it.orig), Some(&it.orig)),
                ExportSpecifier::Default(_) => continue,
            };
            let export = match (&source, original) {
                (Some(specifier), _) => {
                    let name = original.map(|name| name.atom().into_owned());
                    Export::Foreign(Import { specifier: specifier.clone(), name, position })
                }
                (None, Some(ModuleExportName::Ident(local))) => Export::Local(local.sym.clone(), position),
                (None, _) => {
                    self.files.error(Code::Syntax, position, "Only a variable can be exported without 'from'");
                    continue;
                }
            };
            self.export(exported.atom().into_owned(), position, export);
        }
    }
}
