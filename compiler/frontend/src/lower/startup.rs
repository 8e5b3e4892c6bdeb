//! Lowers every module that the entry leads to, and writes the `main` that runs them.
//!
//! Where all that runs is known, `main` calls the bodies in order. Otherwise it describes the modules to the loader in
//! `runtime/lib/internal/modules`.

use std::collections::BTreeMap;

use chad_abi::helpers::Helper;
use chad_ir::{CompareOp, Constant, FuncId, GlobalId, Op, Program, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use swc_core::atoms::Atom;
use swc_core::common::BytePos;

use super::module::{COMMONJS, EVALUATION, RECORDS};
use super::{Linker, Lowerer};
use crate::diagnostic::Code;
use crate::graph::{Binding, Format, Graph, LibraryFile, Module, ModuleId, Origin, WHOLE_EXPORTS};
use crate::syntax::Hints;

pub fn lower_program(graph: &mut Graph) -> Program {
    let mut linker = Linker {
        graph,
        program: Program::default(),
        bodies: BTreeMap::new(),
        exported: BTreeMap::new(),
        namespaces: BTreeMap::new(),
        required_only: FxHashSet::default(),
        records: BTreeMap::new(),
        prelude: Vec::new(),
        library_globals: BTreeMap::new(),
        global_members: FxHashMap::default(),
        has_library: false,
        hoisted: Vec::new(),
        selection: Default::default(),
        tested_imports: FxHashSet::default(),
        assets: Default::default(),
        templates: FxHashMap::default(),
    };
    if let Err(crash) = chad_ir::crash::catch(|| lower_all(&mut linker)) {
        let message = crash.describe("lowering", &linker.program.strings);
        linker.graph.files.error(Code::Crash, BytePos(crash.offset()), message);
    }
    linker.program
}

fn lower_all(linker: &mut Linker) {
    let modules = linker.lower_reachable();
    let plan = linker.plan(&modules);
    linker.lower_reachable();
    let namespaces = linker.namespace_readers();
    for &module in &modules {
        if let Format::View(inner) = linker.graph.modules[module].format {
            let body = linker.top_function(module, &Hints::default(), 0, |lowerer| lowerer.view(inner));
            linker.bodies.insert(module, body);
        }
    }
    linker.program.main =
        linker.top_function(Graph::ENTRY, &Hints::default(), 0, |main| main.start(&plan, &namespaces));
    linker.program.entry_is_commonjs = linker.graph.modules[Graph::ENTRY].format != Format::EsModule;
}

struct Plan {
    /// The loader evaluates the ES modules, since `await`, `import()` or `require` decides when they run.
    loader_evaluates: bool,
}

struct Namespace {
    global: GlobalId,
    names: Vec<Atom>,
    reader: FuncId,
}

impl Linker<'_> {
    pub(super) fn new_global(&mut self, name: &str) -> GlobalId {
        self.program.globals.push(self.program.strings.intern(name))
    }

    pub(super) fn exported_global(&mut self, module: ModuleId, name: &Atom) -> GlobalId {
        let Self { program, exported, .. } = self;
        *exported.entry((module, name.clone())).or_insert_with(|| program.globals.push(program.strings.intern(name)))
    }

    pub(super) fn namespace(&mut self, module: ModuleId) -> GlobalId {
        let known = self.namespaces.get(&module).copied();
        if let Some(global) = known.filter(|_| !self.required_only.remove(&module)) {
            return global;
        }
        let global = known.unwrap_or_else(|| self.new_global("namespace"));
        self.namespaces.insert(module, global);
        for name in self.graph.export_names(module) {
            self.graph.want_export(module, &name);
            if let Ok(Binding::Namespace(inner)) = self.graph.resolve_export(module, &name) {
                self.namespace(inner);
            }
        }
        global
    }

    pub(super) fn record(&mut self, module: ModuleId) -> GlobalId {
        let Self { program, records, .. } = self;
        *records.entry(module).or_insert_with(|| program.globals.push(program.strings.intern("module")))
    }

    pub(super) fn add_to_prelude(&mut self, path: &str) -> ModuleId {
        let module = self.graph.load_library(LibraryFile::at(path).expect("lowering names files of the library"));
        if !self.prelude.contains(&module) {
            self.prelude.push(module);
        }
        module
    }

    pub(super) fn library_binding(&mut self, path: &str, name: &str) -> Binding {
        let module = self.add_to_prelude(path);
        self.graph.want_export(module, &name.into());
        // If the library does not compile, that has been reported.
        self.graph.resolve_export(module, &name.into()).unwrap_or(Binding::Variable(module, name.into()))
    }

    /// Lowering a module may add to the prelude and to what is wanted, so it goes on until nothing is new. The library
    /// comes last, once all that is wanted of it is known.
    fn lower_reachable(&mut self) -> Vec<ModuleId> {
        loop {
            let roots: Vec<ModuleId> = self.prelude.iter().copied().chain([Graph::ENTRY]).collect();
            let reachable = self.graph.post_order(&roots, |id| {
                let inner = if let Format::View(inner) = self.graph.modules[id].format { Some(inner) } else { None };
                self.graph.wanted_dependencies(id).into_iter().chain(self.loaded_by_calls(id)).chain(inner).collect()
            });
            let is_new = |module: &ModuleId| {
                !self.bodies.contains_key(module) && !matches!(self.graph.modules[*module].format, Format::View(_))
            };
            let (library, own): (Vec<ModuleId>, Vec<ModuleId>) =
                reachable.iter().copied().filter(is_new).partition(|&it| self.graph.library_file(it).is_some());
            if own.is_empty() && !self.select(&library) {
                if !self.has_library {
                    self.link_additions();
                }
                if self.prelude.len() + 1 > roots.len() {
                    continue;
                }
                self.has_library = true;
                if library.is_empty() {
                    return reachable;
                }
                library.into_iter().for_each(|module| self.lower_module(module));
            }
            for module in own {
                self.lower_module(module);
                self.open_loaded_namespaces(module);
            }
        }
    }

    pub(super) fn open_loaded_namespaces(&mut self, module: ModuleId) {
        let Module { dynamic, imported, .. } = &self.graph.modules[module];
        let imported: Vec<ModuleId> = dynamic.iter().map(|specifier| imported[specifier]).collect();
        for target in self.loaded_by_calls(module) {
            let needs_default_only = self.graph.library_file(target).is_some()
                && !imported.contains(&target)
                && self.graph.resolve_export(target, &"default".into()).is_ok();
            if needs_default_only && !self.namespaces.contains_key(&target) {
                let global = self.new_global("namespace");
                self.namespaces.insert(target, global);
                self.required_only.insert(target);
            } else if !needs_default_only && self.is_es_module(target) {
                self.namespace(target);
            }
        }
    }

    /// What the module's `import()` and `require` may load.
    fn loaded_by_calls(&self, module: ModuleId) -> Vec<ModuleId> {
        let module = &self.graph.modules[module];
        module
            .dynamic
            .iter()
            .map(|specifier| &module.imported[specifier])
            .chain(module.required.values())
            .copied()
            .collect()
    }

    fn is_es_module(&self, module: ModuleId) -> bool {
        matches!(self.graph.modules[module].format, Format::EsModule | Format::View(_))
    }

    /// Settles which modules the loader knows, and so which of its own parts are needed.
    fn plan(&mut self, reachable: &[ModuleId]) -> Plan {
        let (mut loader_evaluates, mut has_commonjs) = (false, false);
        for &id in reachable {
            let module = &self.graph.modules[id];
            loader_evaluates |= module.interface.awaits && (id != Graph::ENTRY || module.exposed);
            if let Format::View(inner) = module.format {
                self.record(inner);
            }
            for target in self.loaded_by_calls(id) {
                self.record(id);
                self.record(target);
                loader_evaluates |= self.is_es_module(target);
            }
        }
        for &id in reachable {
            if loader_evaluates {
                self.record(id);
            }
            has_commonjs |= self.records.contains_key(&id) && !self.is_es_module(id);
        }
        for (is_needed, path) in
            [(!self.records.is_empty(), RECORDS), (has_commonjs, COMMONJS), (loader_evaluates, EVALUATION)]
        {
            if is_needed {
                self.add_to_prelude(path);
            }
        }
        Plan { loader_evaluates }
    }

    fn namespace_readers(&mut self) -> BTreeMap<ModuleId, Namespace> {
        let mut done = BTreeMap::new();
        for (module, global) in self.namespaces.clone() {
            let bind = |name: Atom| Some((name.clone(), self.graph.resolve_export(module, &name).ok()?));
            let mut exports: Vec<(Atom, Binding)> =
                self.graph.export_names(module).into_iter().filter_map(bind).collect();
            exports.retain(|(name, _)| name == "default" || !self.required_only.contains(&module));
            exports.sort_by(|(left, _), (right, _)| left.encode_utf16().cmp(right.encode_utf16()));
            let reader = self.top_function(module, &Hints::default(), 1, |lowerer| lowerer.read_export(&exports, 0));
            done.insert(
                module,
                Namespace { global, names: exports.into_iter().map(|(name, _)| name).collect(), reader },
            );
        }
        done
    }
}

impl Lowerer<'_, '_> {
    /// Returns the export whose index is the function's argument, by halving. The first of these has index `first`.
    fn read_export(&mut self, exports: &[(Atom, Binding)], first: usize) {
        match exports {
            [] => {}
            [(name, binding)] => {
                let value = self.load_export(binding, name, true);
                self.function.builder.ret(value);
            }
            _ => {
                let (lower, upper) = exports.split_at(exports.len() / 2);
                let (index, middle) = (self.function.builder.param(0), self.number((first + lower.len()) as f64));
                let is_lower = self.emit(Op::Compare(CompareOp::Less), &[index, middle]);
                self.when(is_lower, |this| this.read_export(lower, first));
                self.read_export(upper, first + lower.len());
            }
        }
    }

    /// Runs a CommonJS module, and copies the names that are imported from it.
    fn view(&mut self, inner: ModuleId) {
        self.function.builder.function.runs_once = true;
        let record = self.load_record(inner);
        let exports = self.call_library(COMMONJS, "load", &[record]);
        let wanted = self.linker.exported.range((self.module, Atom::default())..(self.module + 1, Atom::default()));
        for (name, global) in wanted.map(|((_, name), global)| (name.clone(), *global)).collect::<Vec<_>>() {
            let value = if name == "default" || name == WHOLE_EXPORTS {
                exports
            } else {
                let name = self.string(&name);
                self.call_library(COMMONJS, "namedExport", &[exports, name])
            };
            self.emit(Op::StoreGlobal(global), &[value]);
        }
    }

    fn top_closure(&mut self, function: FuncId) -> Value {
        let scope = self.undefined();
        self.emit(Op::Closure(function), &[scope])
    }

    fn run_body(&mut self, module: ModuleId) -> Value {
        let (body, this) = (self.top_closure(self.linker.bodies[&module]), self.undefined());
        self.call_value(body, this, &[], "module")
    }

    fn define_library_global(&mut self, module: ModuleId) {
        let Some(name) = self.linker.library_globals.get(&module).cloned() else { return };
        let Ok(binding) = self.linker.graph.resolve_export(module, &"default".into()) else { return };
        let global_this = Op::GetGlobal { name: self.intern("globalThis"), lenient: false };
        let args = [self.emit(global_this, &[]), self.string(&name), self.load_export(&binding, &name, true)];
        // In Node `fetch` is enumerable, and classes are not.
        if name.starts_with(char::is_lowercase) {
            self.emit(Op::DefineKeyed, &args);
        } else {
            self.helper(Helper::DefineMethod, &args);
        }
    }

    fn start(&mut self, plan: &Plan, namespaces: &BTreeMap<ModuleId, Namespace>) {
        self.function.builder.function.runs_once = true;
        for (global, function) in std::mem::take(&mut self.linker.hoisted) {
            let undefined = self.undefined();
            let value = function.map_or(undefined, |function| self.top_closure(function));
            self.emit(Op::StoreGlobal(global), &[value]);
        }
        for namespace in namespaces.values() {
            let names: Vec<Value> = namespace.names.iter().map(|name| self.string(name)).collect();
            let args = [self.emit(Op::NewArray, &names), self.top_closure(namespace.reader)];
            let object = self.helper(Helper::NewNamespace, &args);
            self.emit(Op::StoreGlobal(namespace.global), &[object]);
        }
        let prelude = self.linker.graph.evaluation_order(&self.linker.prelude);
        for &module in &prelude {
            self.run_body(module);
            self.define_library_global(module);
        }
        self.describe_modules(plan, &prelude);

        let is_es_module = self.linker.graph.modules[Graph::ENTRY].format == Format::EsModule;
        self.linker.program.entry_is_commonjs = !is_es_module;
        let mut result = self.undefined();
        if is_es_module && plan.loader_evaluates {
            let record = self.load_record(Graph::ENTRY);
            result = self.call_library(EVALUATION, "evaluate", &[record]);
        } else if is_es_module {
            for module in self.linker.graph.evaluation_order(&[Graph::ENTRY]) {
                if !prelude.contains(&module) {
                    result = self.run_body(module);
                }
            }
        } else if self.linker.records.contains_key(&Graph::ENTRY) {
            let record = self.load_record(Graph::ENTRY);
            self.call_library(COMMONJS, "load", &[record]);
        } else {
            self.run_body(Graph::ENTRY);
        }
        self.function.builder.ret(result);
    }

    fn describe_modules(&mut self, plan: &Plan, prelude: &[ModuleId]) {
        let records = self.linker.records.clone();
        for (&id, &global) in &records {
            let module = &self.linker.graph.modules[id];
            // As `Kind` in records.ts.
            let kind = match (module.format, &module.origin) {
                (Format::CommonJs | Format::Json, _) => "commonjs",
                (_, Origin::Library(_)) => "builtin",
                _ if module.interface.awaits => "async",
                _ => "module",
            };
            let runs_later = kind == "commonjs" || plan.loader_evaluates && !prelude.contains(&id);
            let path = self.linker.graph.files.source(module.file).path.clone();
            let body = if runs_later { self.top_closure(self.linker.bodies[&id]) } else { self.undefined() };
            let is_main = self.boolean(self.module_file() == self.linker.graph.modules[id].file);
            let args = [self.string(&path), self.string(kind), is_main, body];
            let record = self.call_library(RECORDS, "define", &args);
            self.emit(Op::StoreGlobal(global), &[record]);
        }
        for &id in records.keys() {
            let module = &self.linker.graph.modules[id];
            let dependencies =
                if plan.loader_evaluates { self.linker.graph.wanted_dependencies(id) } else { Vec::new() };
            let dynamic =
                module.dynamic.iter().map(|specifier| (specifier.clone(), module.imported[specifier])).collect();
            let required = module.required.clone();
            let namespace = match self.linker.namespaces.get(&id) {
                Some(&global) if plan.loader_evaluates => self.emit(Op::LoadGlobal { global, maybe_hole: false }, &[]),
                _ => self.constant(Constant::Undefined),
            };
            let dependencies: Vec<Value> = dependencies.into_iter().map(|target| self.load_record(target)).collect();
            let dependencies = self.emit(Op::NewArray, &dependencies);
            let args = [self.load_record(id), dependencies, self.table(required), self.table(dynamic), namespace];
            self.call_library(RECORDS, "link", &args);
        }
    }

    /// An array of specifiers, each followed by its record.
    fn table(&mut self, targets: BTreeMap<String, ModuleId>) -> Value {
        let pair = |(specifier, target): (String, ModuleId)| [self.string(&specifier), self.load_record(target)];
        let entries: Vec<Value> = targets.into_iter().flat_map(pair).collect();
        self.emit(Op::NewArray, &entries)
    }
}
