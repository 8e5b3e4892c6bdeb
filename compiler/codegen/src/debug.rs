//! Source positions, as DWARF line information.
//!
//! Debuggers read the lines. Each position's discriminator is its index among the unit's sites, which lets `trace`
//! find out from the object file where each call went, whatever LLVM did to the code.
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

use crate::emitter::Emitter;

/// The last version whose line programs need no other section.
const DWARF_VERSION: u64 = 4;

/// A position, with the function that it was compiled into.
pub type Site = (FuncId, Location);

pub struct DebugInfo {
    builder: LLVMDIBuilderRef,
    sites: RefCell<Vec<Site>>,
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
        let info = Self { builder: unsafe { LLVMCreateDIBuilder(module.as_mut_ptr()) }, sites: RefCell::default() };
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
        let (unit, function) = (self.unit, &self.unit.program.functions[self.id]);
        let position = unit.plan.positions.find(unit.program, function.text.start);
        let (file, line) =
            (unit.debug.file(position.map_or("program", |found| found.path)), position.map_or(0, |found| found.line));
        let name = Some(unit.program.strings.text(function.name))
            .filter(|name| !name.is_empty())
            .unwrap_or("<anonymous>".into());
        // SAFETY: see the invariant. Each string is given with its length.
        unsafe {
            let builder = unit.debug.builder;
            let signature = LLVMDIBuilderCreateSubroutineType(builder, file, null_mut(), 0, LLVMDIFlagZero);
            let (text, length) = (name.as_ptr().cast(), name.len());
            let subprogram = LLVMDIBuilderCreateFunction(
                builder,
                file,
                text,
                length,
                c"".as_ptr(),
                0,
                file,
                line,
                signature,
                0,
                1,
                line,
                LLVMDIFlagZero,
                1,
            );
            LLVMSetSubprogram(self.function.as_value_ref(), subprogram);
            self.set_position(subprogram, line, 0);
        }
    }

    /// Gives what follows this site.
    pub fn locate(&self, location: Location) {
        let Some(position) = self.unit.plan.positions.find(self.unit.program, location.offset) else { return };
        let debug = &self.unit.debug;
        let mut sites = debug.sites.borrow_mut();
        sites.push((self.id, location));
        // SAFETY: see the invariant. `describe` has given the function its subprogram.
        unsafe {
            let subprogram = LLVMGetSubprogram(self.function.as_value_ref());
            let scope = LLVMDIBuilderCreateLexicalBlockFile(
                debug.builder,
                subprogram,
                debug.file(position.path),
                sites.len() as u32,
            );
            self.set_position(scope, position.line, position.column);
        }
    }

    /// # Safety
    /// `scope` lies in the subprogram of the function being emitted.
    unsafe fn set_position(&self, scope: LLVMMetadataRef, line: u32, column: u32) {
        // SAFETY: see the invariant.
        unsafe {
            let location =
                LLVMDIBuilderCreateDebugLocation(self.unit.context.as_ctx_ref(), line, column, scope, null_mut());
            LLVMSetCurrentDebugLocation2(self.builder.as_mut_ptr(), location);
        }
    }
}
