//! Source positions, as DWARF line information.
//!
//! Each position carries its index among the unit's sites, which lets `trace` find out from the object file where each
//! call went, whatever LLVM did to the code. For a debugger the lines are real, and the index is the discriminator.
//! Otherwise it stands in for the line, so that code which has only moved in its file is the same to the unit cache.
//!
//! **Invariant:** every pointer here belongs to the unit's context, which outlives this builder.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ptr::null_mut;

use chad_ir::{FuncId, Location};
use inkwell::context::AsContextRef;
use inkwell::llvm_sys::core::LLVMSetCurrentDebugLocation2;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::{LLVMDIBuilderRef, LLVMMetadataRef};
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::AsValueRef;
use rustc_hash::FxHashMap;

use crate::emitter::Emitter;

/// The last version whose line programs need no other section.
const DWARF_VERSION: u64 = 4;

/// Where lines stand for sites, the one before the first site's. Line zero would mean "as before".
pub const NO_SITE_LINE: u32 = 1;

/// A position, with the function that it was compiled into.
pub type Site = (FuncId, Location);

pub struct DebugInfo {
    builder: LLVMDIBuilderRef,
    sites: RefCell<Vec<Site>>,
    /// The subprograms of the functions that the optimiser has inlined.
    inlined: RefCell<FxHashMap<FuncId, LLVMMetadataRef>>,
}

impl DebugInfo {
    /// Only a `full` one names its functions for a debugger.
    pub fn new(module: &Module, full: bool) -> Self {
        let flag = |value: u64| module.get_context().i32_type().const_int(value, false);
        module.add_basic_value_flag("Dwarf Version", FlagBehavior::Warning, flag(DWARF_VERSION));
        module.add_basic_value_flag(
            "Debug Info Version",
            FlagBehavior::Warning,
            flag(inkwell::debug_info::debug_metadata_version().into()),
        );
        // SAFETY: the module is live.
        let builder = unsafe { LLVMCreateDIBuilder(module.as_mut_ptr()) };
        let info = Self { builder, sites: RefCell::default(), inlined: RefCell::default() };
        let kind = if full {
            LLVMDWARFEmissionKind::LLVMDWARFEmissionKindFull
        } else {
            LLVMDWARFEmissionKind::LLVMDWARFEmissionKindLineTablesOnly
        };
        let (language, none) = (LLVMDWARFSourceLanguage::LLVMDWARFSourceLanguageC, c"".as_ptr());
        // SAFETY: see the invariant. Each string is given with its length.
        unsafe {
            let (builder, file) = (info.builder, info.file("program"));
            LLVMDIBuilderCreateCompileUnit(
                builder,
                language,
                file,
                c"chad".as_ptr(),
                4,
                1,
                none,
                0,
                0,
                none,
                0,
                kind,
                0,
                0,
                0,
                none,
                0,
                none,
                0,
            );
        }
        info
    }

    /// Ends the information, and gives the sites: that of discriminator one first.
    pub fn finish(&self) -> Vec<Site> {
        // SAFETY: see the invariant.
        unsafe { LLVMDIBuilderFinalize(self.builder) };
        self.sites.take()
    }

    fn file(&self, path: &str) -> LLVMMetadataRef {
        // SAFETY: see the invariant. Each string is given with its length.
        unsafe { LLVMDIBuilderCreateFile(self.builder, path.as_ptr().cast(), path.len(), c".".as_ptr(), 1) }
    }
}

impl Drop for DebugInfo {
    fn drop(&mut self) {
        // SAFETY: nothing else owns the builder.
        unsafe { LLVMDisposeDIBuilder(self.builder) };
    }
}

impl Emitter<'_, '_> {
    /// Describes the function being emitted. What follows has no site until [`Self::locate`] gives it one.
    pub fn describe(&self) {
        let (subprogram, line) = self.subprogram(self.id);
        // SAFETY: see the invariant.
        unsafe {
            LLVMSetSubprogram(self.function.as_value_ref(), subprogram);
            let context = self.unit.context.as_ctx_ref();
            let location = LLVMDIBuilderCreateDebugLocation(context, line, 0, subprogram, null_mut());
            LLVMSetCurrentDebugLocation2(self.builder.as_mut_ptr(), location);
        }
    }

    /// Gives what follows this site.
    pub fn locate(&self, location: Location) {
        let site = self.unit.debug.sites.borrow().len() as u32 + 1;
        let Some(described) = self.debug_location(location, site) else { return };
        self.unit.debug.sites.borrow_mut().push((self.id, location));
        // SAFETY: see the invariant. The location leads to the subprogram of the function being emitted.
        unsafe { LLVMSetCurrentDebugLocation2(self.builder.as_mut_ptr(), described) };
    }

    /// Only a debugger needs to hear of inlined calls from DWARF: stack traces get them from the site.
    fn debug_location(&self, location: Location, site: u32) -> Option<LLVMMetadataRef> {
        let unit = self.unit;
        if !unit.options.debug {
            unit.program.source_at(location.offset)?;
            // SAFETY: see the invariant. `describe` has given the function its subprogram.
            return Some(unsafe {
                let (context, subprogram) =
                    (unit.context.as_ctx_ref(), LLVMGetSubprogram(self.function.as_value_ref()));
                LLVMDIBuilderCreateDebugLocation(context, NO_SITE_LINE + site, 0, subprogram, null_mut())
            });
        }
        let position = unit.plan.positions.find(unit.program, location.offset)?;
        let inlining = location.inlined.map(|inlined| unit.program.inlinings[inlined]);
        let inlined = inlining.and_then(|inlining| Some((inlining.callee, self.debug_location(inlining.call, 0)?)));
        // SAFETY: see the invariant. `describe` has given the function its subprogram.
        unsafe {
            let (subprogram, call) = match inlined {
                Some((callee, call)) => {
                    (*unit.debug.inlined.borrow_mut().entry(callee).or_insert_with(|| self.subprogram(callee).0), call)
                }
                None => (LLVMGetSubprogram(self.function.as_value_ref()), null_mut()),
            };
            let file = unit.debug.file(position.path);
            let scope = LLVMDIBuilderCreateLexicalBlockFile(unit.debug.builder, subprogram, file, site);
            Some(LLVMDIBuilderCreateDebugLocation(
                unit.context.as_ctx_ref(),
                position.line,
                position.column,
                scope,
                call,
            ))
        }
    }

    /// A new description of a function, and its first line.
    fn subprogram(&self, id: FuncId) -> (LLVMMetadataRef, u32) {
        let (unit, function) = (self.unit, &self.unit.program.functions[id]);
        let position = unit.plan.positions.find(unit.program, function.first_offset()).filter(|_| unit.options.debug);
        let (path, line) = position.map_or(("program", NO_SITE_LINE), |found| (found.path, found.line));
        let file = unit.debug.file(path);
        let name = match (unit.program.strings.text(function.name), &function.holder) {
            _ if function.text.is_empty() => "<module>".to_owned(),
            (name, _) if name.is_empty() => "<anonymous>".to_owned(),
            (name, Some(holder)) => format!("{holder}.{name}"),
            (name, None) => name,
        };
        // SAFETY: see the invariant. Each string is given with its length.
        let subprogram = unsafe {
            let builder = unit.debug.builder;
            let signature = LLVMDIBuilderCreateSubroutineType(builder, file, null_mut(), 0, LLVMDIFlagZero);
            let (text, length, none) = (name.as_ptr().cast(), name.len(), c"".as_ptr());
            LLVMDIBuilderCreateFunction(
                builder,
                file,
                text,
                length,
                none,
                0,
                file,
                line,
                signature,
                0,
                1,
                line,
                LLVMDIFlagZero,
                1,
            )
        };
        (subprogram, line)
    }
}
