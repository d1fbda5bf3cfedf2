//! A table of text, for the terminal and the page alike.

use std::fmt;

use super::text;

#[derive(Debug, Clone)]
pub(super) struct TextTable {
    pub(super) header: Vec<String>,
    /// How many columns, from the left, hold names and not numbers.
    pub(super) name_columns: usize,
    pub(super) rows: Vec<Vec<String>>,
}

impl TextTable {
    /// Removes the columns in which every cell is empty.
    pub(super) fn without_empty_columns(mut self) -> Self {
        for column in (1..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                for row in self.rows.iter_mut().chain([&mut self.header]) {
                    row.remove(column);
                }
                self.name_columns -= usize::from(column < self.name_columns);
            }
        }
        self
    }
}

/// Writes no line break after the last row.
impl fmt::Display for TextTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut widths: Vec<_> = self.header.iter().map(|cell| text::width(cell)).collect();
        for row in &self.rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = text::width(cell).max(*width);
            }
        }
        let line = |row: &[String]| {
            let cells = row.iter().zip(&widths).enumerate();
            let padded = cells.map(|(column, (cell, width))| {
                let padding = " ".repeat(width - text::width(cell));
                if column < self.name_columns {
                    format!("{cell}{padding}")
                } else {
                    format!("{padding}{cell}")
                }
            });
            padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        let rule: Vec<_> = widths.iter().map(|&width| "─".repeat(width)).collect();
        write!(f, "{}\n{}", line(&self.header), line(&rule))?;
        (self.rows.iter()).try_for_each(|row| write!(f, "\n{}", line(row)))
    }
}
