//! Arranges the formatted entries of an object on one line, on many, or in columns.

use chad_core::{Object, Value};

use crate::Inspector;
use crate::options::Compact;
use crate::text::{NEWLINE, Spaces, Text};

/// A list with more entries may be set in columns.
const MAX_UNGROUPED: usize = 6;
const MAX_COLUMNS: f64 = 15.0;
/// The comma and the space after an entry.
const SEPARATOR: usize = 2;
/// How many times a character is higher than it is wide. Columns aim at a square.
const CHARACTER_HEIGHT: f64 = 2.5;

/// What stands around the entries.
#[derive(Default)]
pub struct Frame {
    /// What the object is apart from its entries, such as a date's time.
    pub base: Text,
    /// All up to the opening bracket, and that too.
    pub opening: Text,
    /// The array whose elements come first, where the brackets are square.
    pub list: Option<Object>,
    pub is_square: bool,
}

impl Inspector {
    /// `level` is the one inside the object.
    pub(crate) fn arrange(&self, frame: &Frame, mut entries: Vec<Text>, level: usize) -> Text {
        let Frame { base, opening, .. } = frame;
        let closing = if frame.is_square { "]" } else { "}" };
        let (comma, new_line) = (text![", "], text!["\n", Spaces(self.indentation + 2)]);
        let gap = if base.is_empty() { "" } else { " " };

        let Compact::Levels(levels) = self.options.compact else {
            if self.fits(&entries, 0, base) {
                return text![opening, gap, base, " ", Text::join(&entries, &comma), " ", closing];
            }
            let start = if base.is_empty() && opening.len() == 1 { text![" "] } else { text![gap, base, new_line] };
            return text![opening, start, Text::join(&entries, &text![",", new_line]), " ", closing];
        };
        if levels >= 1.0 {
            let count = entries.len();
            if let Some(rows) = frame.list.and_then(|list| self.columns(&entries, list, levels)) {
                entries = rows;
            }
            let taken = count + self.indentation + opening.len() + base.len() + 10;
            if (self.last_opened as f64 - level as f64) < levels
                && entries.len() == count
                && self.fits(&entries, taken, base)
                && !entries.iter().any(|entry| entry.contains(&NEWLINE))
            {
                return text![base, gap, opening, " ", Text::join(&entries, &comma), " ", closing];
            }
        }
        let body = Text::join(&entries, &text![",", new_line]);
        text![base, gap, opening, new_line, body, "\n", Spaces(self.indentation), closing]
    }

    fn fits(&self, entries: &[Text], taken: usize, base: &Text) -> bool {
        let length = |entry: &Text| if self.options.colors { entry.uncolored_len() } else { entry.len() };
        let total = entries.iter().map(length).sum::<usize>().max(entries.len());
        (taken + entries.len() + total) as f64 <= self.options.break_length && !base.contains(&NEWLINE)
    }

    /// The rows of a table of short entries. `None` if they are better left one to a line.
    fn columns(&self, entries: &[Text], list: Object, levels: f64) -> Option<Vec<Text>> {
        if entries.len() <= MAX_UNGROUPED {
            return None;
        }
        // "... n more items" stays out of the table.
        let (cells, rest) =
            entries.split_at(entries.len() - usize::from(self.options.max_array_length < entries.len()));
        let widths: Vec<usize> = cells.iter().map(|cell| cell.width(self.options.colors)).collect();
        let count = self.column_count(&widths, entries.len(), levels)?;

        let is_numeric = |value: Value| value.is_number() || value.is_bigint();
        let aligns_right = (0..entries.len()).all(|index| list.get_data(index.into()).is_some_and(is_numeric));
        let mut column_widths = vec![0; count];
        for (index, &width) in widths.iter().enumerate() {
            column_widths[index % count] = width.max(column_widths[index % count]);
        }
        let mut rows = Vec::new();
        for (cells, widths) in cells.chunks(count).zip(widths.chunks(count)) {
            let mut row = Text::default();
            for (column, cell) in cells.iter().enumerate() {
                let (padding, is_last) = (column_widths[column] - widths[column], column + 1 == cells.len());
                row.push(text![Spaces(if aligns_right { padding } else { 0 }), cell]);
                if !is_last {
                    row.push(text![", ", Spaces(if aligns_right { 0 } else { padding })]);
                }
            }
            rows.push(row);
        }
        rows.extend_from_slice(rest);
        Some(rows)
    }

    fn column_count(&self, widths: &[usize], entry_count: usize, levels: f64) -> Option<usize> {
        let total = (widths.iter().sum::<usize>() + SEPARATOR * widths.len()) as f64;
        let widest = (widths.iter().max()? + SEPARATOR) as f64;
        let room = self.options.break_length - self.indentation as f64;
        // Three must fit on a line, and one long entry must not space out many short ones.
        if widest * 3.0 >= room || total / widest <= 5.0 && widest > 8.0 {
            return None;
        }
        let unevenness = (widest - total / entry_count as f64).sqrt();
        let cell = (widest - 3.0 - unevenness).max(1.0);
        let square = (CHARACTER_HEIGHT * cell * widths.len() as f64).sqrt() / cell;
        let count = ((square + 0.5) as usize).min((room / widest).min(levels * 4.0).min(MAX_COLUMNS) as usize);
        (count > 1).then_some(count)
    }
}
