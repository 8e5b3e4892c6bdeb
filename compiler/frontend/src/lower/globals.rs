//! Globals that are not the runtime's own: those written in TypeScript, and Node's that are missing.

use chad_ir::{Op, Test, Value};
use swc_core::common::BytePos;

use super::{Linker, Lowerer};
use crate::diagnostic::{Code, Severity};
use crate::graph::{Binding, Graph, LibraryFile, ModuleId, NODE_APIS_HINT, Origin, is_in_package};

/// The globals of Node 24 that are not part of the language. One with no file in the library is missing.
const NODE_GLOBALS: &str = "AbortController AbortSignal Blob BroadcastChannel ByteLengthQueuingStrategy CloseEvent \
    CompressionStream CountQueuingStrategy Crypto CryptoKey CustomEvent DOMException DecompressionStream Event \
    EventTarget File FormData Headers MessageChannel MessageEvent MessagePort Navigator Performance PerformanceEntry \
    PerformanceMark PerformanceMeasure PerformanceObserver PerformanceObserverEntryList PerformanceResourceTiming \
    ReadableByteStreamController ReadableStream ReadableStreamBYOBReader ReadableStreamBYOBRequest \
    ReadableStreamDefaultController ReadableStreamDefaultReader Request Response SubtleCrypto TextDecoderStream \
    TextEncoderStream TransformStream TransformStreamDefaultController URL URLPattern URLSearchParams WebAssembly \
    WebSocket WritableStream WritableStreamDefaultController WritableStreamDefaultWriter crypto fetch navigator";

/// Globals that Node lacks. Packages test for such names to tell where they run, so only the user's code has them.
const CHADSCRIPT_GLOBALS: &str =
    "assert child_process describe execSync fs httpServe os path runEventLoop sqlite test tty";

pub(super) fn is_chadscript_global(name: &str) -> bool {
    CHADSCRIPT_GLOBALS.split_ascii_whitespace().any(|known| known == name)
}

impl Linker<'_> {
    /// Wants only the members that the module at hand names.
    fn chadscript_binding(&mut self, file: LibraryFile, name: &str) -> Binding {
        let (module, export) = (self.add_to_prelude(file.path()), "default".into());
        for members in self.global_members.remove(name).unwrap_or_default() {
            self.graph.want_members(module, &export, members);
        }
        self.graph.resolve_export(module, &export).unwrap_or(Binding::Variable(module, export))
    }

    /// A global that the library has is compiled in wherever its name occurs.
    pub(super) fn link_global(&mut self, user: ModuleId, name: &str) {
        let Some(file) = LibraryFile::global(name).filter(|_| !is_chadscript_global(name)) else { return };
        let module = self.add_to_prelude(file.path());
        if self.library_globals.insert(module, name.to_owned()).is_none() {
            self.graph.want_export(module, &"default".into());
        }
        if self.graph.library_file(user).is_none() || self.graph.modules[user].dependencies.contains(&module) {
            return;
        }
        // The user may read it while loading, so it runs first. But an edge that closed a cycle could make the global's
        // file run before what it imports.
        if !self.graph.post_order(&[module], |id| self.graph.modules[id].dependencies.clone()).contains(&user) {
            self.graph.modules[user].dependencies.push(module);
        }
    }
}

impl Lowerer<'_, '_> {
    /// It is no property of the global object, and gives way to one that the program has put there.
    pub(super) fn chadscript_global(&mut self, name: &str) -> Option<Value> {
        let file = LibraryFile::global(name).filter(|_| is_chadscript_global(name))?;
        let Origin::File(path) = &self.linker.graph.modules[self.module].origin else { return None };
        if self.module != Graph::ENTRY && is_in_package(path) {
            return None;
        }
        let binding = self.linker.chadscript_binding(file, name);
        let lookup = Op::GetGlobal { name: self.intern(name), lenient: true };
        let own = self.emit(lookup, &[]);
        let absent = self.test(Test::Undefined, own);
        Some(self.select(absent, |this| this.load_export(&binding, name, false), |_| own))
    }

    /// Those of the library's own modules have been found before.
    pub(super) fn link_global(&mut self, name: &str) {
        if self.linker.graph.library_file(self.module).is_none() {
            self.linker.link_global(self.module, name);
        }
    }

    /// In `const { Buffer } = globalThis` or `root.Buffer`, any object may be the global one.
    pub(super) fn link_property_as_global(&mut self, name: &str) {
        if LibraryFile::global(name).is_some()
            && self.linker.graph.files.source(self.module_file()).text.contains("global")
        {
            self.link_global(name);
        }
    }

    /// An error in the user's own code and a warning in a package, unless the module tests for it or supplies it.
    pub(super) fn report_missing_global(&mut self, name: &str) {
        if !NODE_GLOBALS.split_ascii_whitespace().any(|known| known == name) || LibraryFile::global(name).is_some() {
            return;
        }
        let source = self.linker.graph.files.source(self.module_file());
        if [format!("typeof {name}"), format!("globalThis.{name}"), format!("global.{name}")]
            .iter()
            .any(|use_| source.text.contains(use_))
        {
            return;
        }
        let severity = if source.path.contains("node_modules/") { Severity::Warning } else { Severity::Error };
        let position = BytePos(self.function.builder.location.offset.max(source.start));
        let message = format!("the global '{name}' is not among those that chad has");
        let diagnostic = self.linker.graph.files.error(Code::Unsupported, position, message);
        (diagnostic.severity, diagnostic.hint) = (severity, NODE_APIS_HINT.into());
    }
}
