//! The modules of a program, and how they refer to each other.

mod exports;
mod library;
mod patterns;
mod resolve;
mod surface;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use swc_core::atoms::Atom;
use swc_core::common::BytePos;
use swc_core::ecma::ast::Stmt;

pub use self::exports::{Binding, Unbound, WHOLE_EXPORTS, Want};
pub use self::library::{LibraryFile, replace_library};
use self::resolve::{Failure, Resolver};
pub use self::resolve::{NODE_APIS_HINT, is_in_package};
use self::surface::ABSENT_MODULE;
pub use self::surface::{constant, node_members, property_name};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::files::{Files, MAX_SOURCE_BYTES, decode};
use crate::sources::{EntryKind, Sources, reason};
use crate::syntax::{self, Certainty, Goal, Hints, Interface, Language, Need, Request, Settings, Specifier};

pub type ModuleId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    /// Absolute, with no link in it.
    File(PathBuf),
    Library(LibraryFile),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    EsModule,
    CommonJs,
    Json,
    /// A CommonJS or JSON module as ES modules see it.
    View(ModuleId),
    /// It has errors, which have been reported.
    Broken,
}

pub struct Module {
    pub origin: Origin,
    /// Its index in `Files`.
    pub file: usize,
    pub format: Format,
    pub is_typescript: bool,
    /// Lowering takes it.
    pub code: Option<(Vec<Stmt>, Hints)>,
    pub interface: Interface,
    /// The modules that run before it, in order.
    pub dependencies: Vec<ModuleId>,
    /// All of those but the library's, and the ones with no side effects that it only re-exports.
    always_run: FxHashSet<ModuleId>,
    /// One of its exports is used.
    is_wanted: bool,
    /// What each specifier of an import means, be that a declaration or a call.
    pub imported: BTreeMap<String, ModuleId>,
    /// The specifiers that `import()` may be called with.
    pub dynamic: Vec<String>,
    pub required: BTreeMap<String, ModuleId>,
    /// Its exports may be used before it has run, because of a cycle.
    pub exposed: bool,
    /// As `"useDefineForClassFields": false` asks.
    pub assigns_fields: bool,
    drops_unused_imports: bool,
    /// Each module that it loads, with how surely it does.
    certainties: Vec<(ModuleId, Certainty)>,
}

impl Module {
    fn new(origin: Origin, file: usize, format: Format) -> Self {
        Self {
            origin,
            file,
            format,
            is_typescript: false,
            code: None,
            interface: Interface::default(),
            dependencies: Vec::new(),
            always_run: FxHashSet::default(),
            is_wanted: false,
            imported: BTreeMap::new(),
            dynamic: Vec::new(),
            required: BTreeMap::new(),
            exposed: false,
            assigns_fields: false,
            drops_unused_imports: false,
            certainties: Vec::new(),
        }
    }
}

/// A `require` or an `import()` of a module that cannot be loaded.
struct FailedCall {
    module: ModuleId,
    certainty: Certainty,
    position: BytePos,
    failure: Failure,
}

pub struct Graph {
    pub files: Files,
    pub modules: Vec<Module>,
    pub sources: Arc<dyn Sources>,
    /// What is asked of the library, and has not been followed up yet.
    pub wants: Vec<Want>,
    resolver: Resolver,
    by_origin: FxHashMap<Origin, ModuleId>,
    views: FxHashMap<ModuleId, ModuleId>,
    /// The modules before this one have had their requests answered.
    linked: ModuleId,
    failed_calls: Vec<FailedCall>,
}

impl Graph {
    pub const ENTRY: ModuleId = 0;

    pub fn load(entry: &Path, sources: Arc<dyn Sources>) -> Result<Self, Box<Diagnostic>> {
        let path = sources.canonicalize(entry).map_err(|error| {
            Diagnostic::of_file(Code::Unreadable, entry, format!("cannot read this file: {}", reason(&error)))
        })?;
        let (root, written) = (path.parent().unwrap_or(&path).to_owned(), entry.parent().unwrap_or(entry));
        let is_link = sources.entry(entry).is_ok_and(|entry| entry.kind == EntryKind::Link);
        let mut graph = Self {
            files: Files::new(root.clone(), if is_link { root } else { written.to_owned() }),
            modules: Vec::new(),
            resolver: Resolver::new(sources.clone()),
            sources,
            wants: Vec::new(),
            by_origin: FxHashMap::default(),
            views: FxHashMap::default(),
            linked: 0,
            failed_calls: Vec::new(),
        };
        graph.module_at(Origin::File(path)).map_err(|Failure { code, message, hint }| {
            let diagnostic = Diagnostic::of_file(code, entry, message);
            Diagnostic { hint: hint.unwrap_or(diagnostic.hint), ..diagnostic }
        })?;
        graph.link();
        graph.report_failed_calls();
        Ok(graph)
    }

    /// Adds a module of the library, with all that it imports.
    pub fn load_library(&mut self, file: LibraryFile) -> ModuleId {
        let module = self.library_module(file);

        self.link();
        module
    }

    fn link(&mut self) {
        let first = self.linked;
        while self.linked < self.modules.len() {
            for request in std::mem::take(&mut self.modules[self.linked].interface.requests) {
                self.answer(self.linked, &request);
            }
            self.linked += 1;
        }
        if first < self.linked {
            self.mark_exposed(first);
        }
    }

    fn answer(&mut self, module: ModuleId, request: &Request) {
        let specifier = match &request.specifier {
            Specifier::Literal(specifier) => specifier,
            Specifier::Pattern(pieces) => return self.answer_pattern(module, pieces, request),
        };
        let Err(failure) = self.connect(module, specifier, &request.need) else { return };
        let is_tried = matches!(request.need, Need::Require(Certainty::Tried) | Need::DynamicImport(Certainty::Tried));
        let is_nodes = failure.code == Code::Unsupported && node_members(specifier).is_some();
        match request.need {
            Need::UnusedImport(_) => {}
            _ if is_nodes && !is_tried && self.is_package_module(module) => {
                self.report(failure, request.position).severity = Severity::Warning;
                if let Some(absent) = LibraryFile::at(ABSENT_MODULE) {
                    _ = self.connect_to(module, specifier, &request.need, Origin::Library(absent));
                }
            }
            Need::Import | Need::Reexport => _ = self.report(failure, request.position),
            Need::Require(certainty) | Need::DynamicImport(certainty) => {
                self.failed_calls.push(FailedCall { module, certainty, position: request.position, failure });
            }
        }
    }

    /// Packages name modules that only some of their users install, so a call that fails stops the build only if it is
    /// sure to run.
    fn report_failed_calls(&mut self) {
        let levels = [Certainty::Possible, Certainty::Certain].map(|least| {
            let sure = |id: ModuleId| {
                self.modules[id].certainties.iter().filter(|edge| edge.1 >= least).map(|edge| edge.0).collect()
            };
            self.post_order(&[Self::ENTRY], sure).into_iter().collect::<FxHashSet<ModuleId>>()
        });
        let [possible, certain] = &levels;
        for FailedCall { module, certainty, position, failure } in std::mem::take(&mut self.failed_calls) {
            if certainty == Certainty::Certain && certain.contains(&module) {
                self.report(failure, position);
            } else if certainty > Certainty::Tried && possible.contains(&module) {
                self.report(failure, position).severity = Severity::Warning;
            }
        }
    }

    fn report(&mut self, failure: Failure, position: BytePos) -> &mut Diagnostic {
        let diagnostic = self.files.error(failure.code, position, failure.message);
        if let Some(hint) = failure.hint {
            diagnostic.hint = hint;
        }
        diagnostic
    }

    fn connect(&mut self, module: ModuleId, specifier: &str, need: &Need) -> Result<(), Failure> {
        let is_unused = matches!(need, Need::UnusedImport(_));
        if is_unused && self.modules[module].drops_unused_imports {
            return Ok(());
        }
        let is_require = matches!(need, Need::Require(_));
        let origin = self.resolver.resolve(&self.files, &self.modules[module].origin, specifier, is_require)?;
        self.connect_to(module, specifier, need, origin)
    }

    pub fn is_package_module(&self, module: ModuleId) -> bool {
        module != Self::ENTRY && matches!(&self.modules[module].origin, Origin::File(path) if is_in_package(path))
    }

    fn connect_to(&mut self, module: ModuleId, specifier: &str, need: &Need, origin: Origin) -> Result<(), Failure> {
        let (is_unused, is_require) = (matches!(need, Need::UnusedImport(_)), matches!(need, Need::Require(_)));
        // No program can tell whether a module of the library has run, and packages are imported for their types.
        if is_unused && !matches!(&origin, Origin::File(path) if !is_in_package(path)) {
            return Ok(());
        }
        let target = self.module_at(origin)?;
        let certainty = match *need {
            Need::Import | Need::Reexport | Need::UnusedImport(_) => Certainty::Certain,
            Need::Require(certainty) | Need::DynamicImport(certainty) => certainty,
        };
        self.modules[module].certainties.push((target, certainty));
        if is_require {
            self.modules[module].required.insert(specifier.to_owned(), target);
            return Ok(());
        }
        if matches!(need, Need::UnusedImport(names) if self.are_only_types(target, names)) {
            return Ok(());
        }
        let target = self.view_of(target);
        let Module { origin, format, .. } = &self.modules[target];
        let is_optional = match origin {
            Origin::Library(_) => !self.modules[module].interface.bare.iter().any(|bare| bare == specifier),
            Origin::File(path) => {
                *need == Need::Reexport && *format == Format::EsModule && self.resolver.has_no_side_effects(path)
            }
        };
        if !is_optional {
            self.modules[module].always_run.insert(target);
        }
        let module = &mut self.modules[module];
        module.imported.insert(specifier.to_owned(), target);
        if matches!(need, Need::DynamicImport(_)) {
            module.dynamic.push(specifier.to_owned());
        } else if !module.dependencies.contains(&target) {
            module.dependencies.push(target);
        }
        Ok(())
    }

    /// Node refuses an import of types that does not say so. TypeScript drops it, and so do we.
    fn are_only_types(&self, target: ModuleId, names: &[Atom]) -> bool {
        let target = &self.modules[target];
        target.is_typescript
            && !names.is_empty()
            && !names.iter().any(|name| target.interface.exports.contains_key(name))
    }

    fn view_of(&mut self, module: ModuleId) -> ModuleId {
        let Module { origin, file, format: Format::CommonJs | Format::Json, .. } = &self.modules[module] else {
            return module;
        };
        let view = Module::new(origin.clone(), *file, Format::View(module));
        *self.views.entry(module).or_insert_with(|| {
            self.modules.push(view);
            self.modules.len() - 1
        })
    }

    fn add(&mut self, module: Module) -> ModuleId {
        self.by_origin.insert(module.origin.clone(), self.modules.len());
        self.modules.push(module);
        self.modules.len() - 1
    }

    fn library_module(&mut self, library: LibraryFile) -> ModuleId {
        let origin = Origin::Library(library);
        if let Some(&known) = self.by_origin.get(&origin) {
            return known;
        }
        let file = self.files.add_built_in(library.name(), library.text());
        let settings = Settings { drops_unused_imports: true, ..Settings::default() };
        self.parse(origin, file, Language { typescript: true, jsx: false }, Goal::EsModule, &settings)
    }

    fn module_at(&mut self, origin: Origin) -> Result<ModuleId, Failure> {
        let path = match &origin {
            Origin::Library(library) => return Ok(self.library_module(*library)),
            Origin::File(path) => path.clone(),
        };
        if let Some(&known) = self.by_origin.get(&origin) {
            return Ok(known);
        }
        let (text, fault) = match decode(self.read_source(&path)?) {
            Ok(text) => (text, None),
            Err((text, offset)) => (text, Some(offset)),
        };
        let file = self.files.add(&path, text);
        let start = BytePos(self.files.source(file).start);
        // Node reads on past such bytes, and nobody can be asked to mend a package.
        if let Some(offset) = fault.filter(|_| !is_in_package(&path)) {
            self.files.error(Code::Encoding, start + BytePos(offset as u32), "these bytes are not valid text");
            return Ok(self.add(Module::new(origin, file, Format::Broken)));
        }
        if syntax::extension_of(&path) == "json" {
            let format = self.check_json(file);
            return Ok(self.add(Module::new(origin, file, format)));
        }
        let (language, goal) = (Language::of(&path, &self.files.source(file).text), self.resolver.goal(&path));
        let mut settings = Settings::default();
        if language.typescript || language.jsx {
            match self.resolver.settings(&mut self.files, &path) {
                Ok(found) => settings = found,
                Err(failure) => {
                    self.report(failure, start);
                    return Ok(self.add(Module::new(origin, file, Format::Broken)));
                }
            }
        }
        Ok(self.parse(origin, file, language, goal, &settings))
    }

    fn read_source(&self, path: &Path) -> Result<Vec<u8>, Failure> {
        let shown = self.files.shown(path).display().to_string();
        let refuse =
            |code: Code, message: String, hint: Option<&str>| Failure { code, message, hint: hint.map(str::to_owned) };
        let unreadable =
            |error: std::io::Error| refuse(Code::Unreadable, format!("cannot read {shown}: {}", reason(&error)), None);
        let entry = self.sources.target(path).map_err(unreadable)?;
        match path.extension().and_then(|extension| extension.to_str()) {
            _ if entry.kind != EntryKind::File => Err(refuse(Code::Unreadable, format!("{shown} is not a file"), None)),
            _ if entry.size + u64::from(self.files.next_start()) > MAX_SOURCE_BYTES => {
                Err(refuse(Code::Limit, format!("with {shown}, the sources are larger than 1 GiB"), None))
            }
            Some("node") => {
                let hint = "use a package that is written in JavaScript alone, or call the C library directly";
                Err(refuse(
                    Code::Unsupported,
                    format!("{shown} is a native addon, which only Node can load"),
                    Some(hint),
                ))
            }
            Some("css" | "html" | "txt" | "md" | "svg" | "png" | "jpg" | "wasm" | "yaml" | "yml" | "toml" | "sql") => {
                let hint = "to put a file in the program, call ChadScript.embedFile";
                Err(refuse(Code::Unsupported, format!("{shown} is not JavaScript, TypeScript or JSON"), Some(hint)))
            }
            _ => self.sources.read(path).map_err(unreadable),
        }
    }

    fn check_json(&mut self, file: usize) -> Format {
        let source = self.files.source(file);
        let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(&source.text) else { return Format::Json };
        let line: usize = source.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let position = BytePos(source.start + (line + error.column().saturating_sub(1)) as u32);
        let message =
            format!("this is not valid JSON: {}", error.to_string().split(" at line").next().unwrap_or_default());
        self.files.error(Code::Syntax, position, message).hint =
            "JSON has no comments and no trailing commas".to_owned();
        Format::Broken
    }

    fn parse(&mut self, origin: Origin, file: usize, language: Language, goal: Goal, settings: &Settings) -> ModuleId {
        let mut module = Module::new(origin, file, Format::Broken);
        if let Some(parsed) = syntax::parse(&mut self.files, file, language, goal, settings) {
            module.format = if parsed.is_es_module { Format::EsModule } else { Format::CommonJs };
            module.code = Some((parsed.statements, parsed.hints));
            module.interface = parsed.interface;
            module.is_typescript = language.typescript;
            module.assigns_fields = settings.assigns_fields;
            module.drops_unused_imports = settings.drops_unused_imports;
        }
        self.add(module)
    }
}
