//! Lines and columns for the offsets of the IR.

use chad_ir::Program;

/// A line is split at about this many bytes, so that a minified file is not counted from its start each time.
const STRIDE: usize = 256;

/// Lines and columns count from one, and columns in UTF-16 code units, as V8's do.
#[derive(Clone, Copy)]
pub struct Position<'p> {
    pub path: &'p str,
    pub line: u32,
    pub column: u32,
}

/// Known positions, as offset, line and column, in order.
pub struct Positions(Vec<(u32, u32, u32)>);

impl Positions {
    pub fn new(program: &Program) -> Self {
        let mut marks = Vec::new();
        for source in &program.sources {
            let (mut line, mut column, mut marked) = (1, 1, 0);
            marks.push((source.start, line, column));
            for (index, letter) in source.text.char_indices() {
                let next = index + letter.len_utf8();
                let ends_line = matches!(letter, '\n' | '\u{2028}' | '\u{2029}')
                    || letter == '\r' && !source.text[next..].starts_with('\n');
                (line, column) = if ends_line { (line + 1, 1) } else { (line, column + letter.len_utf16() as u32) };
                if ends_line || next - marked >= STRIDE {
                    marks.push((source.start + next as u32, line, column));
                    marked = next;
                }
            }
        }
        Self(marks)
    }

    pub fn find<'p>(&self, program: &'p Program, offset: u32) -> Option<Position<'p>> {
        let source = program.source_at(offset)?;
        let &(mark, line, column) = self.0[..self.0.partition_point(|&(mark, ..)| mark <= offset)].last()?;
        let since = source.text.get((mark - source.start) as usize..(offset - source.start) as usize)?;
        Some(Position { path: &source.path, line, column: column + since.encode_utf16().count() as u32 })
    }
}
