//! The table that turns a return address into places in the sources.
//!
//! It is data of the program, so it survives `strip`. Its records are runs of LEB128 numbers in one block of bytes, and
//! refer to each other by offset. Offset zero means none.
//!
//! | Record | Numbers |
//! |---|---|
//! | rows | a count; then for each, the distance in code from the row before, and its site |
//! | site | function, line, column, and the site that the function was inlined at |
//! | function | name, holder, path, one if it is a class constructor, and its own position, line and column |
//! | text | a length, followed by that much UTF-8 |

/// The machine code of one compiled function.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CodeRange {
    pub start: usize,
    pub length: u32,
    pub rows: u32,
}

/// One place on the way to an error. Lines and columns count from one.
#[derive(Clone, Copy)]
pub struct Site<'t> {
    /// The offset of its record.
    pub id: u32,
    pub function: &'t str,
    /// The class that the function is a method of, "Object" for a literal's, or else empty.
    pub holder: &'t str,
    pub is_constructor: bool,
    /// As `FunctionInfo::position`.
    pub function_position: u32,
    pub function_line: usize,
    pub function_column: usize,
    /// Relative to the entry's folder.
    pub path: &'t str,
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Copy)]
pub struct Table<'t>(pub &'t [u8]);

impl<'t> Table<'t> {
    /// The sites of the instruction at this offset in a function, innermost first.
    pub fn sites(self, code: &CodeRange, offset: usize) -> impl Iterator<Item = Site<'t>> + use<'t> {
        let mut rows = code.rows as usize;
        let (mut reached, mut next) = (0, 0);
        for _ in 0..self.number(&mut rows) {
            reached += self.number(&mut rows);
            if reached > offset {
                break;
            }
            next = self.number(&mut rows);
        }
        let mut next = next as u32;
        core::iter::from_fn(move || {
            let (site, caller) = self.site(Some(next).filter(|&site| site != 0)?);
            next = caller;
            Some(site)
        })
    }

    /// With the id of the site that its function was inlined at, or zero.
    pub fn site(self, id: u32) -> (Site<'t>, u32) {
        let [function, line, column, caller] = self.numbers(id as usize);
        let [name, holder, path, is_constructor, position, function_line, function_column] = self.numbers(function);
        let [function, holder, path] = [name, holder, path].map(|at| self.text(at));
        let (is_constructor, function_position) = (is_constructor == 1, position as u32);
        let site = Site {
            id,
            function,
            holder,
            is_constructor,
            function_position,
            function_line,
            function_column,
            path,
            line,
            column,
        };
        (site, caller as u32)
    }

    fn text(self, mut at: usize) -> &'t str {
        let length = self.number(&mut at);
        self.0.get(at..at + length).and_then(|bytes| core::str::from_utf8(bytes).ok()).unwrap_or_default()
    }

    fn numbers<const COUNT: usize>(self, mut at: usize) -> [usize; COUNT] {
        core::array::from_fn(|_| self.number(&mut at))
    }

    fn number(self, at: &mut usize) -> usize {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = self.0.get(*at).copied().unwrap_or(0);
            *at += 1;
            number |= usize::from(byte & 0x7F) << shift;
            shift += 7;
            if byte < 0x80 {
                return number;
            }
        }
    }
}
