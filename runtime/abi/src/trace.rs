//! The table that turns a return address into places in the sources.
//!
//! It is data of the program, so it survives `strip`. Its records are runs of LEB128 numbers in one block of bytes, and
//! refer to each other by offset. Offset zero means none.
//!
//! | Record | Numbers |
//! |---|---|
//! | rows | a count; then for each, the distance in code from the row before, and its site |
//! | site | function, line, column, and the site that the function was inlined at |
//! | function | name, path, and one if it is a class constructor |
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
    pub function: &'t [u8],
    pub is_constructor: bool,
    /// Relative to the entry's folder.
    pub path: &'t [u8],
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
        core::iter::from_fn(move || {
            let mut at = Some(next).filter(|&site| site != 0)?;
            let (mut function, line, column) = (self.number(&mut at), self.number(&mut at), self.number(&mut at));
            next = self.number(&mut at);
            let (name, path) = (self.text(self.number(&mut function)), self.text(self.number(&mut function)));
            Some(Site { function: name, is_constructor: self.number(&mut function) == 1, path, line, column })
        })
    }

    fn text(self, mut at: usize) -> &'t [u8] {
        let length = self.number(&mut at);
        self.0.get(at..at + length).unwrap_or_default()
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
