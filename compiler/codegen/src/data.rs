//! The static data of a program: strings, layouts, caches, assets and the tables of built-ins.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::offset_of;

use chad_abi::cell::{self, SYMBOL_PRIVATE, gc, hash_units, header_word, kind, string_flags};
use chad_abi::members::{
    ALWAYS_MARK, GLOBAL_OWNER, MEMBER_PREFIX, OPTIONAL_AWAIT, OPTIONAL_DATES, OPTIONAL_INSPECT, OPTIONAL_OWNER,
    OPTIONAL_UNICODE_PATTERNS, OWNER_PREFIX, TABLE_PREFIX,
};
use chad_abi::program::{self, CacheEntry, FunctionInfo, FunctionKind, Layout, Matcher, PROGRAM_SYMBOL, PropertyCache};
use chad_abi::trace::CodeRange;
use chad_abi::value::HOLE;
use chad_ir::{FuncId, StrId};
use inkwell::module::Linkage;
use inkwell::values::{BasicValueEnum, GlobalValue, PointerValue};
use inkwell::{AddressSpace, GlobalVisibility};
use rustc_hash::FxHashMap;

use crate::symbols::{Datum, Symbol};
use crate::trace::{Code, TableWriter};
use crate::unit::Unit;

pub fn define(unit: &Unit, used: BTreeSet<Datum>, code: &[Code]) {
    let mut data =
        Data { unit, defined: FxHashMap::default(), atoms: Vec::new(), texts: FxHashMap::default(), empty_entry: None };
    let mut globals = Vec::new();
    for datum in used {
        let pointer = data.datum(datum);
        globals.extend(matches!(datum, Datum::Global(_)).then_some(pointer));
    }
    data.define_program(&globals, code);
    data.define_member_tables();
}

struct Data<'u, 'c> {
    unit: &'u Unit<'c>,
    defined: FxHashMap<Datum, PointerValue<'c>>,
    /// Every string, with its hash.
    atoms: Vec<(u32, PointerValue<'c>)>,
    /// The text of each source, by its start.
    texts: FxHashMap<u32, PointerValue<'c>>,
    empty_entry: Option<PointerValue<'c>>,
}

/// The bytes of a struct, and the pointers among them.
struct Record<'c> {
    bytes: Vec<u8>,
    pointers: BTreeMap<usize, PointerValue<'c>>,
}

impl<'c> Record<'c> {
    fn of<T>() -> Self {
        Self { bytes: vec![0; size_of::<T>()], pointers: BTreeMap::new() }
    }

    fn bytes(mut self, offset: usize, bytes: &[u8]) -> Self {
        self.bytes[offset..offset + bytes.len()].copy_from_slice(bytes);
        self
    }

    fn word(self, offset: usize, word: u64) -> Self {
        self.bytes(offset, &word.to_le_bytes())
    }

    fn pointer(mut self, offset: usize, pointer: impl Into<Option<PointerValue<'c>>>) -> Self {
        self.pointers.extend(pointer.into().map(|pointer| (offset, pointer)));
        self
    }

    fn constant(&self, unit: &Unit<'c>) -> BasicValueEnum<'c> {
        let mut fields: Vec<BasicValueEnum> = Vec::new();
        let mut done = 0;
        for (&offset, &pointer) in &self.pointers {
            fields.extend([unit.context.const_string(&self.bytes[done..offset], false).into(), pointer.into()]
                as [BasicValueEnum; 2]);
            done = offset + 8;
        }
        fields.push(unit.context.const_string(&self.bytes[done..], false).into());
        unit.context.const_struct(&fields, true).into()
    }
}

impl<'c> Data<'_, 'c> {
    fn datum(&mut self, datum: Datum) -> PointerValue<'c> {
        if let Some(&pointer) = self.defined.get(&datum) {
            return pointer;
        }
        let program = self.unit.program;
        let symbol = Symbol::Datum(datum).name(program);
        let pointer = match datum {
            Datum::String(id) => self.string(&symbol, id),
            Datum::Private(id) => {
                let record = Record::of::<cell::Symbol>()
                    .word(0, header_word(kind::SYMBOL, gc::STATIC, SYMBOL_PRIVATE, 0))
                    .pointer(
                        offset_of!(cell::Symbol, description),
                        self.datum(Datum::String(program.private_names[id])),
                    );
                self.export_record(&symbol, &record)
            }
            Datum::Layout(id) => {
                let keys: Vec<_> = program.layouts[id].iter().map(|&key| self.datum(Datum::of_key(key))).collect();
                let record = Record::of::<Layout>()
                    .pointer(offset_of!(Layout, keys), self.read_only(self.pointer_array(&keys)))
                    .word(offset_of!(Layout, key_count), keys.len() as u64);
                self.export_record(&symbol, &record)
            }
            Datum::Cache(_, key) => {
                let empty = self.empty_entry.unwrap_or_else(|| self.read_only_bytes(&[0; size_of::<CacheEntry>()]));
                self.empty_entry = Some(empty);
                let record = Record::of::<PropertyCache>()
                    .pointer(offset_of!(PropertyCache, entries), empty)
                    .pointer(offset_of!(PropertyCache, key), self.datum(Datum::of_key(key)));
                self.export_record(&symbol, &record)
            }
            Datum::Info(id) => {
                let record = self.function_info(id);
                self.export_record(&symbol, &record)
            }
            Datum::Global(_) => self.export_record(&symbol, &Record::of::<u64>().word(0, HOLE)),
        };
        self.defined.insert(datum, pointer);
        pointer
    }

    fn string(&mut self, symbol: &str, id: StrId) -> PointerValue<'c> {
        let units = self.unit.program.strings.units(id);
        let wide = units.iter().any(|&unit| unit > 0xFF);
        let flags = string_flags::ATOM | if wide { string_flags::WIDE } else { 0 };
        let hash = hash_units(units);
        let mut record = Record::of::<cell::String>()
            .word(0, header_word(kind::STRING, gc::STATIC, flags, 0))
            .bytes(offset_of!(cell::String, length), &(units.len() as u32).to_le_bytes())
            .bytes(offset_of!(cell::String, hash), &hash.to_le_bytes())
            .pointer(offset_of!(cell::String, data), self.null());
        record.bytes.extend(units.iter().flat_map(|unit| unit.to_le_bytes().into_iter().take(1 + usize::from(wide))));
        // It points into itself, so it must exist before its contents can.
        let global = self.export(symbol, record.constant(self.unit));
        let text = self.offset(global.as_pointer_value(), size_of::<cell::String>());
        global.set_initializer(&record.pointer(offset_of!(cell::String, data), text).constant(self.unit));
        self.atoms.push((hash, global.as_pointer_value()));
        global.as_pointer_value()
    }

    fn function_info(&mut self, id: FuncId) -> Record<'c> {
        let program = self.unit.program;
        let function = &program.functions[id];
        let code =
            function.linkage.generic_entry.then(|| self.unit.generic_entry(id).as_global_value().as_pointer_value());
        let layout = function.linkage.instance_layout.map(|layout| self.datum(Datum::Layout(layout)));
        let record = Record::of::<FunctionInfo>()
            .pointer(offset_of!(FunctionInfo, code), code)
            .pointer(offset_of!(FunctionInfo, name), self.datum(Datum::String(function.name)))
            .pointer(offset_of!(FunctionInfo, instance_layout), layout)
            .bytes(offset_of!(FunctionInfo, position), &function.text.start.to_le_bytes())
            .bytes(offset_of!(FunctionInfo, length), &function.length.to_le_bytes())
            .bytes(offset_of!(FunctionInfo, kind), &[function.kind as u8])
            .bytes(offset_of!(FunctionInfo, strict), &[u8::from(function.strict)]);
        let text = program.function_text(function).filter(|text| program.reach.function_text && !text.is_empty());
        let (Some(text), Some(source)) = (text, program.source_at(function.text.start)) else { return record };
        let whole =
            self.texts.get(&source.start).copied().unwrap_or_else(|| self.read_only_bytes(source.text.as_bytes()));
        self.texts.insert(source.start, whole);
        record
            .pointer(
                offset_of!(FunctionInfo, source),
                self.offset(whole, (function.text.start - source.start) as usize),
            )
            .bytes(offset_of!(FunctionInfo, source_length), &(text.len() as u32).to_le_bytes())
    }

    fn define_program(&mut self, globals: &[PointerValue<'c>], code: &[Code]) {
        let program = self.unit.program;
        // Before the table of strings, which they add to.
        let matchers: Vec<BasicValueEnum> =
            (0..self.unit.plan.patterns.len()).map(|index| self.matcher(index).constant(self.unit)).collect();
        let mut table = vec![self.null(); (self.atoms.len() * 2 + 1).next_power_of_two()];
        let mask = table.len() - 1;
        for &(hash, atom) in &self.atoms {
            let mut index = hash as usize & mask;
            while !table[index].is_null() {
                index = (index + 1) & mask;
            }
            table[index] = atom;
        }
        let mut assets: Vec<&chad_ir::Asset> = program.assets.iter().collect();
        assets.sort_by_key(|asset| &asset.key);
        let records: Vec<BasicValueEnum> = assets.iter().map(|asset| self.asset(asset).constant(self.unit)).collect();
        let mut table_writer = TableWriter::new(program, &self.unit.plan.positions);
        let ranges: Vec<BasicValueEnum> =
            code.iter().map(|code| self.code_range(code, table_writer.rows(code)).constant(self.unit)).collect();
        let ranges = self.export("cs.code", self.unit.context.const_struct(&ranges, true).into());
        let record = Record::of::<program::Program>()
            .pointer(offset_of!(program::Program, code), ranges.as_pointer_value())
            .word(offset_of!(program::Program, code_count), code.len() as u64)
            .pointer(offset_of!(program::Program, trace), self.read_only_bytes(&table_writer.bytes))
            .word(offset_of!(program::Program, trace_length), table_writer.bytes.len() as u64)
            .pointer(
                offset_of!(program::Program, main),
                self.unit.generic_entry(program.main).as_global_value().as_pointer_value(),
            )
            .pointer(offset_of!(program::Program, globals), self.read_only(self.pointer_array(globals)))
            .word(offset_of!(program::Program, global_count), globals.len() as u64)
            .pointer(offset_of!(program::Program, atoms), self.read_only(self.pointer_array(&table)))
            .word(offset_of!(program::Program, entry_is_commonjs), program.entry_is_commonjs.into())
            .word(offset_of!(program::Program, atom_mask), mask as u64)
            .pointer(
                offset_of!(program::Program, assets),
                self.read_only(self.unit.context.const_struct(&records, true).into()),
            )
            .word(offset_of!(program::Program, asset_count), assets.len() as u64)
            .pointer(
                offset_of!(program::Program, matchers),
                self.read_only(self.unit.context.const_struct(&matchers, true).into()),
            )
            .word(offset_of!(program::Program, matcher_count), matchers.len() as u64);
        let segment = if self.unit.options.triple.contains("apple") { "__DATA," } else { "" };
        let section = format!("{segment}{}", chad_ir::RECORD_SECTION);
        self.export(PROGRAM_SYMBOL, record.constant(self.unit)).set_section(Some(&section));
    }

    fn matcher(&mut self, index: usize) -> Record<'c> {
        let pattern = &self.unit.plan.patterns[index];
        let [source, flags] = pattern.texts.map(|text| self.datum(Datum::String(text)));
        Record::of::<Matcher>()
            .pointer(offset_of!(Matcher, source), source)
            .pointer(offset_of!(Matcher, flags), flags)
            .pointer(offset_of!(Matcher, search), self.unit.matcher(index).as_global_value().as_pointer_value())
            .word(offset_of!(Matcher, span_count), pattern.span_count as u64)
    }

    fn code_range(&self, code: &Code, rows: u32) -> Record<'c> {
        let function = self.unit.declare(&code.symbol, self.unit.generic_type());
        Record::of::<CodeRange>()
            .pointer(offset_of!(CodeRange, start), function.as_global_value().as_pointer_value())
            .bytes(offset_of!(CodeRange, length), &code.length.to_le_bytes())
            .bytes(offset_of!(CodeRange, rows), &rows.to_le_bytes())
    }

    fn asset(&self, asset: &chad_ir::Asset) -> Record<'c> {
        Record::of::<program::Asset>()
            .pointer(offset_of!(program::Asset, key), self.read_only_bytes(asset.key.as_bytes()))
            .word(offset_of!(program::Asset, key_length), asset.key.len() as u64)
            .pointer(offset_of!(program::Asset, bytes), self.read_only_bytes(&asset.bytes))
            .word(offset_of!(program::Asset, length), asset.bytes.len() as u64)
    }

    fn define_member_tables(&self) {
        let mut symbols: Vec<&String> = self.unit.options.runtime_symbols.iter().collect();
        symbols.sort();
        let mut tables: BTreeMap<&str, Vec<PointerValue>> = BTreeMap::new();
        for symbol in symbols {
            if let Some(owner) = symbol.strip_prefix(OWNER_PREFIX) {
                tables.entry(owner).or_default();
            } else if let Some((owner, name)) = symbol.strip_prefix(MEMBER_PREFIX).and_then(|rest| rest.split_once('.'))
                && self.is_reachable(owner, name)
            {
                tables.entry(owner).or_default().push(self.unit.external(symbol, 0));
            }
        }
        for (owner, mut members) in tables {
            members.push(self.null());
            let table = self.export(&format!("{TABLE_PREFIX}{owner}"), self.pointer_array(&members));
            // The ELF linker drops whole sections only; Mach-O's drops single symbols.
            if !self.unit.options.triple.contains("apple") {
                table.set_section(Some(&format!(".data.{TABLE_PREFIX}{owner}")));
            }
        }
    }

    fn is_reachable(&self, owner: &str, name: &str) -> bool {
        let (reach, strings) = (&self.unit.program.reach, &self.unit.program.strings);
        let is_named = |name: &str| strings.find(name).is_some_and(|name| reach.names.contains(&name));
        let unnamed = match owner {
            GLOBAL_OWNER => reach.any_global,
            OPTIONAL_OWNER if name.starts_with(OPTIONAL_INSPECT) => return reach.inspect,
            OPTIONAL_OWNER if name == OPTIONAL_UNICODE_PATTERNS => return reach.unicode_patterns,
            OPTIONAL_OWNER if name == OPTIONAL_DATES => return reach.dates,
            OPTIONAL_OWNER if name == OPTIONAL_AWAIT => {
                return is_named("Promise") || self.has_function_of(FunctionKind::Async);
            }
            OPTIONAL_OWNER => false,
            // Only a function of its kind leads to each of these.
            "GeneratorPrototype" if !self.has_function_of(FunctionKind::Generator) => return false,
            "AsyncGeneratorPrototype" | "AsyncIteratorPrototype"
                if !self.has_function_of(FunctionKind::AsyncGenerator) =>
            {
                return false;
            }
            _ => reach.any_member,
        };
        unnamed || name.starts_with(ALWAYS_MARK) || is_named(name)
    }

    fn has_function_of(&self, kind: FunctionKind) -> bool {
        self.unit.program.functions.values().any(|function| function.kind == kind)
    }

    fn export(&self, symbol: &str, value: BasicValueEnum<'c>) -> GlobalValue<'c> {
        let global = self.unit.module.add_global(value.get_type(), None, symbol);
        global.set_initializer(&value);
        global.set_alignment(8);
        global.set_visibility(GlobalVisibility::Hidden);
        global
    }

    fn export_record(&self, symbol: &str, record: &Record<'c>) -> PointerValue<'c> {
        self.export(symbol, record.constant(self.unit)).as_pointer_value()
    }

    fn read_only(&self, value: BasicValueEnum<'c>) -> PointerValue<'c> {
        let global = self.export("", value);
        global.set_visibility(GlobalVisibility::Default);
        global.set_linkage(Linkage::Private);
        global.set_constant(true);
        global.as_pointer_value()
    }

    fn read_only_bytes(&self, bytes: &[u8]) -> PointerValue<'c> {
        self.read_only(self.unit.context.const_string(bytes, false).into())
    }

    fn pointer_array(&self, pointers: &[PointerValue<'c>]) -> BasicValueEnum<'c> {
        self.null().get_type().const_array(pointers).into()
    }

    fn null(&self) -> PointerValue<'c> {
        self.unit.context.ptr_type(AddressSpace::default()).const_null()
    }

    #[allow(unsafe_code)]
    fn offset(&self, base: PointerValue<'c>, bytes: usize) -> PointerValue<'c> {
        let context = self.unit.context;
        // SAFETY: one integer index is valid for any pointer, and nothing is read through the result here.
        unsafe { base.const_gep(context.i8_type(), &[context.i64_type().const_int(bytes as u64, false)]) }
    }
}
