//! The body of a module, and its use of other modules.

use chad_abi::program::FunctionKind;
use chad_ir::{CoroutineKind, FuncId, Function, Key, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use swc_core::atoms::Atom;
use swc_core::common::BytePos;
use swc_core::ecma::ast::{self, Expr, ExprOrSpread, ImportPhase, MemberExpr, MemberProp, MetaPropKind, Stmt};

use super::calls::Callable;
use super::declarations::{VarScan, declarations_in};
use super::environment::{Environment, Kind, NEVER, Place, VariableIndex};
use super::{Context, FunctionState, Linker, Lowerer, Receiver, placement};
use crate::diagnostic::Code;
use crate::graph::{Binding, Format, Graph, ModuleId, Origin, Unbound, node_members};
use crate::syntax::{Export, Hints, Import, has_use_strict, literal_text};

/// What the loader passes to a CommonJS module.
const COMMONJS_PARAMETERS: [&str; 5] = ["exports", "require", "module", "__filename", "__dirname"];

pub const COMMONJS: &str = "internal/modules/commonjs.ts";
pub const DECORATORS: &str = "internal/decorators/index.ts";
pub const EVALUATION: &str = "internal/modules/evaluation.ts";
pub const STAND_INS: &str = "internal/stand-ins.ts";
pub const RECORDS: &str = "internal/modules/records.ts";

/// Whether Node has what is imported.
fn is_nodes(import: &Import) -> bool {
    node_members(&import.specifier).is_some_and(|mut members| members.any(|it| import.name.as_deref() == Some(it)))
}

impl<'g> Linker<'g> {
    /// Makes a function that belongs to a module but to none of its functions.
    pub(super) fn top_function<'a>(
        &'a mut self,
        module: ModuleId,
        hints: &'a Hints,
        params: usize,
        fill: impl FnOnce(&mut Lowerer<'a, 'g>),
    ) -> FuncId {
        let _blame = chad_ir::crash::Blame::module(self.graph.files.source(self.graph.modules[module].file).start);
        let mut environment = Environment::default();
        let function = Function::new(self.program.strings.intern(""), FunctionKind::Method, params);
        let function = FunctionState::open(function, &mut self.program, &mut environment);
        let scope = environment.open_scope(None, function.frame, true);
        let context = Context {
            scope,
            strict: true,
            receiver: Receiver::default(),
            private_names: None,
            in_with: false,
            in_type: false,
        };

        let mut lowerer = Lowerer {
            linker: self,
            module,
            hints,
            environment,
            function,
            context,
            block_functions_as_vars: FxHashSet::default(),
            possible_types: FxHashMap::default(),
            lacking: FxHashMap::default(),
        };
        fill(&mut lowerer);
        let undefined = lowerer.undefined();
        lowerer.function.builder.ret(undefined);
        let Lowerer { linker, environment, function, .. } = lowerer;
        let id = environment.frames[function.frame].function;
        linker.program.functions[id] = function.builder.function;
        placement::place(environment, &mut linker.program);
        id
    }

    pub(super) fn lower_module(&mut self, module: ModuleId) {
        let (mut statements, hints) = self.graph.modules[module].code.take().unwrap_or_default();
        self.strip_declared_globals(module, &mut statements);
        match self.graph.library_file(module) {
            Some(_) => self.drop_unselected(module, &mut statements),
            None => self.note_library_uses(module, &mut statements),
        }
        let (format, first_private) = (self.graph.modules[module].format, self.program.private_names.len());
        let params = if format == Format::EsModule { 0 } else { COMMONJS_PARAMETERS.len() };
        let body = self.top_function(module, &hints, params, |lowerer| {
            lowerer.function.builder.function.runs_once = true;
            match format {
                Format::EsModule => lowerer.es_module(&statements),
                Format::CommonJs => lowerer.commonjs_module(&statements),
                Format::Json => lowerer.json_module(),
                Format::View(_) | Format::Broken => {}
            }
        });
        self.bodies.insert(module, body);
        for (name, hint) in hints.fields {
            let text = self.program.strings.intern(&name);
            if name.starts_with('#') {
                let privates =
                    self.program.private_names.iter().skip(first_private).filter(|(_, other)| **other == text);
                self.program.field_hints.extend(privates.map(|(private, _)| (Key::Private(private), hint)));
            } else {
                self.program.field_hints.push((Key::Name(text), hint));
            }
        }
    }
}

impl<'a> Lowerer<'a, '_> {
    fn es_module(&mut self, statements: &'a [Stmt]) {
        let module = &self.linker.graph.modules[self.module];
        let (imports, exposed) = (module.interface.imports.clone(), module.exposed);
        let exports: Vec<Export> = module.interface.exports.values().cloned().collect();
        if module.interface.awaits {
            self.function.builder.function.kind = FunctionKind::Async;
            self.start_coroutine(CoroutineKind::Async);
        }
        let scope = self.open_var_scope();
        for (local, import) in &imports {
            let graph = &mut *self.linker.graph;
            if let (Some(&target), Some(name)) =
                (graph.modules[self.module].imported.get(&import.specifier), &import.name)
                && !graph.imports_from_library(self.module, import)
            {
                graph.want_export(target, name);
            }
            let binding = graph.resolve_import(self.module, import);
            let target = graph.modules[self.module].imported.get(&import.specifier);
            let refuses = target.zip(import.name.as_ref()).is_some_and(|(&target, name)| {
                graph.library_file(self.module).is_none() && is_nodes(import) && graph.only_refuses(target, name)
            });
            let binding = if refuses { Err(Unbound::Missing) } else { binding };
            let variable = self.declare(local, Kind::Import(binding.as_ref().ok().cloned()));
            match binding {
                Err(Unbound::Missing) if is_nodes(import) => _ = self.lacking.insert(variable, import.clone()),
                Err(Unbound::Missing) if self.may_be_type(import) => {
                    _ = self.possible_types.insert(variable, import.clone())
                }
                Err(fault) => self.report_unbound(import, &fault),
                Ok(_) => {}
            }
        }
        let declarations = declarations_in(statements);
        self.declare_vars(&VarScan::of_body(statements));
        self.declare_lexicals(&declarations, false);
        exports.iter().for_each(|export| self.link_export(export, exposed));
        if exposed {
            for variable in self.environment.scopes[scope].variables.clone() {
                if self.environment.variables[variable].kind == Kind::Var {
                    self.environment.variables[variable].ready_at = 0;
                    let global = self.make_global(variable);
                    self.linker.hoisted.push((global, None));
                }
            }
            for (variable, frame) in self.lower_declared_functions(&declarations) {
                let global = self.make_global(variable);
                self.linker.hoisted.push((global, Some(self.environment.frames[frame].function)));
            }
        } else {
            self.instantiate_functions(&declarations);
        }
        self.disposing(|this| statements.iter().for_each(|statement| this.top_statement(statement)));
    }

    fn may_be_type(&self, import: &Import) -> bool {
        let modules = &self.linker.graph.modules;
        modules[self.module].is_typescript && import.name.is_some()
    }

    fn link_export(&mut self, export: &Export, exposed: bool) {
        match export {
            Export::Local(name, position) => {
                let Some(variable) = self.declared_here(name) else {
                    if self.linker.graph.library_file(self.module).is_some() {
                        return;
                    }
                    return self.syntax_error(*position, format!("Export '{name}' is not defined in module"));
                };
                let global = self.linker.exported_global(self.module, name);
                let variable = &mut self.environment.variables[variable];
                (variable.place, variable.exported_at) = (Place::Global(global), if exposed { 0 } else { NEVER - 1 });
            }
            Export::Foreign(import) => match self.linker.graph.resolve_import(self.module, import) {
                Err(Unbound::Missing) if is_nodes(import) => _ = self.report_lacking_import(import),
                Err(Unbound::Missing) if self.may_be_type(import) => {}
                Err(fault) => self.report_unbound(import, &fault),
                Ok(_) => {}
            },
        }
    }

    /// An import that names nothing is an error once it is used as a value.
    pub(super) fn load_unbound(&mut self, variable: VariableIndex) -> Value {
        let key = (self.module, self.environment.variables[variable].name.clone());
        if let Some(import) = self.lacking.get(&variable).cloned()
            && !self.linker.tested_imports.contains(&key)
        {
            let name = self.report_lacking_import(&import);
            let name = self.string(&name);
            return self.call_library(STAND_INS, "standIn", &[name]);
        }
        if let Some(import) = self.possible_types.get(&variable).filter(|_| !self.context.in_type).cloned() {
            self.report_unbound(&import, &Unbound::Missing);
        }
        self.undefined()
    }

    /// Returns its full name.
    fn report_lacking_import(&mut self, import: &Import) -> String {
        let (owner, member) = (import.specifier.trim_start_matches("node:"), import.name.clone().unwrap_or_default());
        self.linker.report_lacking(self.module, import.position, owner, &member);
        format!("{owner}.{member}")
    }

    fn report_unbound(&mut self, import: &Import, fault: &Unbound) {
        let (specifier, name) = (&import.specifier, import.name.clone().unwrap_or_default());
        let graph = &mut *self.linker.graph;
        let message = match fault {
            Unbound::Broken => return,
            Unbound::Missing => format!("'{specifier}' has no export named '{name}'"),
            Unbound::Ambiguous => format!("'{specifier}' gets two different exports named '{name}' from `export *`"),
        };
        let offered = graph.modules[self.module].imported.get(specifier).map(|&target| graph.export_names(target));
        let offered: Vec<&str> = offered.iter().flatten().map(|name| &**name).collect();
        let diagnostic = graph.files.error(Code::MissingExport, import.position, message);
        if *fault == Unbound::Missing && (1..=12).contains(&offered.len()) {
            diagnostic.hint = format!("it exports {}", offered.join(", "));
        }
    }

    fn commonjs_module(&mut self, statements: &'a [Stmt]) {
        self.context.strict = has_use_strict(statements);
        self.function.builder.function.strict = self.context.strict;
        self.open_scope();
        let this = self.hidden_variable("this");
        self.context.receiver.this = Some(this);
        let parameters = COMMONJS_PARAMETERS.map(|name| self.declare_name(name.into(), Kind::Hidden));
        let prologue_at = self.entry_position();
        self.open_var_scope();
        self.function_body(statements, &[], false, &parameters);
        let undefined = self.undefined();
        self.return_value(undefined);

        let builder = &self.function.builder;
        let passed = parameters.into_iter().enumerate().map(|(position, variable)| (variable, builder.param(position)));
        let used: Vec<_> =
            passed.chain([(this, builder.this())]).filter(|&(it, _)| self.environment.variables[it].used).collect();
        if !used.is_empty() {
            self.linker.record(self.module);
        }
        self.insert_in_entry(prologue_at, |this| {
            used.iter().for_each(|&(variable, value)| this.store_variable(variable, value))
        });
    }

    fn json_module(&mut self) {
        let text = self.linker.program.strings.intern(&self.linker.graph.files.source(self.module_file()).text);
        let (text, module) = (self.constant(chad_ir::Constant::String(text)), self.function.builder.param(2));
        self.call_library(COMMONJS, "exportJson", &[module, text]);
    }

    pub(super) fn load_binding(&mut self, binding: &Binding, name: &str) -> Value {
        self.load_export(binding, name, self.linker.graph.modules[self.module].exposed)
    }

    pub(super) fn load_export(&mut self, binding: &Binding, name: &str, may_be_early: bool) -> Value {
        let (global, maybe_hole) = match binding {
            Binding::Variable(module, local) => (self.linker.exported_global(*module, local), may_be_early),
            Binding::Namespace(module) => (self.linker.namespace(*module), false),
        };
        let value = self.emit(Op::LoadGlobal { global, maybe_hole }, &[]);
        let name = self.intern(name);
        if maybe_hole { self.emit(Op::CheckInitialized(name), &[value]) } else { value }
    }

    /// The module whose namespace an expression is.
    fn namespace_of(&mut self, expression: &Expr) -> Option<ModuleId> {
        let binding = match expression {
            Expr::Ident(ident) => match &self.environment.variables[self.find_variable(ident)?].kind {
                Kind::Import(binding) => binding.clone()?,
                _ => return None,
            },
            Expr::Member(member) if member.obj.is_ident() => self.namespace_member(member)?.1,
            _ => return None,
        };
        if let Binding::Namespace(module) = binding { Some(module) } else { None }
    }

    fn namespace_member(&mut self, member: &MemberExpr) -> Option<(ModuleId, Binding, Atom)> {
        let module = self.namespace_of(&member.obj)?;
        let name = match &member.prop {
            MemberProp::Ident(name) => name.sym.clone(),
            MemberProp::Computed(key) => literal_text(&key.expr)?.into(),
            MemberProp::PrivateName(_) => return None,
        };
        self.linker.graph.want_export(module, &name);
        Some((module, self.linker.graph.resolve_export(module, &name).ok()?, name))
    }

    /// An export that is read through its namespace, or `import.meta.main`.
    pub(super) fn member_known_at_build_time(&mut self, member: &MemberExpr) -> Option<Value> {
        let is_meta = member.obj.as_meta_prop().is_some_and(|meta| meta.kind == MetaPropKind::ImportMeta);
        if is_meta && member.prop.is_ident_with("main") {
            return Some(self.boolean(self.module == Graph::ENTRY));
        }
        let (_, binding, name) = self.namespace_member(member)?;
        self.locate(member.span.lo);
        Some(self.load_binding(&binding, &name))
    }

    pub(super) fn namespace_callee(&mut self, member: &MemberExpr) -> Option<Callable> {
        let (module, binding, name) = self.namespace_member(member)?;
        // A namespace that exists keeps all its exports alive.
        let ignores_this = matches!(&binding, Binding::Variable(owner, local) if {
            let owner = &self.linker.graph.modules[*owner];
            matches!(owner.origin, Origin::Library(_)) || owner.interface.ignores_this.contains(local)
        });
        let this = if ignores_this { self.undefined() } else { self.load_binding(&Binding::Namespace(module), "") };
        Some(Callable { value: self.load_binding(&binding, &name), this })
    }

    /// An export of a module of the library, which then runs before the program's own.
    pub(super) fn library_export(&mut self, path: &str, name: &str) -> Value {
        let binding = self.linker.library_binding(path, name);
        self.load_export(&binding, name, false)
    }

    pub(super) fn call_library(&mut self, path: &str, name: &str, args: &[Value]) -> Value {
        let (function, this) = (self.library_export(path, name), self.undefined());
        self.call_value(function, this, args, name)
    }

    pub(super) fn load_record(&mut self, module: ModuleId) -> Value {
        let global = self.linker.record(module);
        self.emit(Op::LoadGlobal { global, maybe_hole: false }, &[])
    }

    pub(super) fn import_meta(&mut self, position: BytePos) -> Value {
        if self.linker.graph.modules[self.module].format != Format::EsModule {
            self.syntax_error(position, "Cannot use 'import.meta' outside a module");
        }
        let record = self.load_record(self.module);
        self.call_library(RECORDS, "importMeta", &[record])
    }

    pub(super) fn dynamic_import(&mut self, import: &ast::Import, arguments: &'a [ExprOrSpread]) -> Value {
        if import.phase != ImportPhase::Evaluation {
            return self.unsupported(import.span.lo, "`import.source` and `import.defer`");
        }
        if !(1..=2).contains(&arguments.len()) || arguments.iter().any(|argument| argument.spread.is_some()) {
            self.syntax_error(import.span.lo, "import() takes a specifier, and optionally options");
        }
        let mut args = vec![self.load_record(self.module)];
        args.extend(arguments.iter().map(|argument| self.expression(&argument.expr)));
        self.locate(import.span.lo);
        self.call_library(EVALUATION, "importDynamically", &args)
    }
}
