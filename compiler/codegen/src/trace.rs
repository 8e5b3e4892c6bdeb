//! Builds the table of `chad_abi::trace` from the line programs of the object files.

use chad_abi::program::FunctionKind;
use chad_ir::{FuncId, Program};
use gimli::{DebugLine, DebugLineOffset, LittleEndian};
use object::{Object, ObjectSection, ObjectSymbol, SymbolKind};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::debug::{NO_SITE_LINE, Site};
use crate::positions::Positions;

/// A compiled function, and where in its code each site begins.
pub struct Code {
    pub symbol: String,
    pub length: u32,
    rows: Vec<(u32, Option<Site>)>,
}

/// The functions of an object that have any site. All of a unit's code lies in one section, from address zero.
pub fn read(object: &[u8], sites: &[Site], real_lines: bool) -> Result<Vec<Code>, Error> {
    let file = object::File::parse(object).map_err(|cause| Error::unreadable(&cause))?;
    let (Some(text), Some(lines)) = (file.section_by_name(".text"), file.section_by_name(".debug_line")) else {
        return Ok(Vec::new());
    };
    let rows = line_rows(lines.data().map_err(|cause| Error::unreadable(&cause))?, real_lines)
        .map_err(|cause| Error::unreadable(&cause))?;
    let prefix = if file.format() == object::BinaryFormat::MachO { "_" } else { "" };
    let mut functions: Vec<(u64, &str)> = file
        .symbols()
        .filter(|symbol| symbol.kind() == SymbolKind::Text && symbol.is_definition() && !symbol.is_local())
        .filter_map(|symbol| Some((symbol.address(), symbol.name().ok()?.strip_prefix(prefix)?)))
        .collect();
    functions.sort();
    let ends = functions.iter().skip(1).map(|&(start, _)| start).chain([text.size()]);
    let codes = functions.iter().zip(ends).map(|(&(start, symbol), end)| {
        let [first, last] = [start, end].map(|bound| rows.partition_point(|&(address, _)| address < bound));
        let site = |mark: u64| sites.get((mark as usize).checked_sub(1)?).copied();
        let mut rows: Vec<_> =
            rows[first..last].iter().map(|&(address, mark)| ((address - start) as u32, site(mark))).collect();
        rows.dedup_by_key(|&mut (_, site)| site);
        Code { symbol: symbol.into(), length: (end - start) as u32, rows }
    });
    Ok(codes.filter(|code| code.rows.iter().any(|(_, site)| site.is_some())).collect())
}

/// Each row's address and the number of its site. Rows of line zero are filler between the calls that matter.
fn line_rows(section: &[u8], real_lines: bool) -> gimli::Result<Vec<(u64, u64)>> {
    let mut rows = DebugLine::new(section, LittleEndian).program(DebugLineOffset(0), 8, None, None)?.rows();
    let mut found = Vec::new();
    while let Some((_, row)) = rows.next_row()? {
        if !row.end_sequence()
            && let Some(line) = row.line()
        {
            let mark = if real_lines { row.discriminator() } else { line.get() - u64::from(NO_SITE_LINE) };
            found.push((row.address(), mark));
        }
    }
    Ok(found)
}

/// Writes each distinct record once.
pub struct TableWriter<'p> {
    program: &'p Program,
    positions: &'p Positions,
    pub bytes: Vec<u8>,
    written: FxHashMap<Vec<u8>, usize>,
}

impl<'p> TableWriter<'p> {
    pub fn new(program: &'p Program, positions: &'p Positions) -> Self {
        Self { program, positions, bytes: vec![0], written: FxHashMap::default() }
    }

    /// Returns the offset of the function's rows.
    pub fn rows(&mut self, code: &Code) -> u32 {
        let mut numbers = vec![code.rows.len()];
        let mut reached = 0;
        for &(offset, site) in &code.rows {
            numbers.extend([(offset - reached) as usize, site.map_or(0, |site| self.site(site))]);
            reached = offset;
        }
        self.record(&numbers, &[]) as u32
    }

    fn site(&mut self, (compiled, location): Site) -> usize {
        let inlining = location.inlined.map(|inlined| self.program.inlinings[inlined]);
        let caller = inlining.map_or(0, |inlining| self.site((compiled, inlining.call)));
        let Some(position) = self.positions.find(self.program, location.offset) else { return caller };
        let function = self.function(inlining.map_or(compiled, |inlining| inlining.callee), position.path);
        self.record(&[function, position.line as usize, position.column as usize, caller], &[])
    }

    fn function(&mut self, id: FuncId, path: &str) -> usize {
        let function = &self.program.functions[id];
        let name = self.program.strings.text(function.name);
        let is_constructor = matches!(function.kind, FunctionKind::BaseConstructor | FunctionKind::DerivedConstructor);
        let texts = [name.as_str(), function.holder.as_deref().unwrap_or_default(), path];
        let [name, holder, path] = texts.map(|text| self.record(&[text.len()], text.as_bytes()));
        let start = self.positions.find(self.program, function.text.start);
        let [line, column] = start.map_or([1, 1], |start| [start.line as usize, start.column as usize]);
        self.record(&[name, holder, path, is_constructor.into(), function.text.start as usize, line, column], &[])
    }

    fn record(&mut self, numbers: &[usize], tail: &[u8]) -> usize {
        let mut record = Vec::new();
        for &number in numbers {
            let mut rest = number;
            while rest >= 0x80 {
                record.push(rest as u8 | 0x80);
                rest >>= 7;
            }
            record.push(rest as u8);
        }
        record.extend(tail);
        *self.written.entry(record).or_insert_with_key(|record| {
            self.bytes.extend(record);
            self.bytes.len() - record.len()
        })
    }
}
