//! A table of text, for the terminal and the page alike.

use std::fmt;
use std::ops::Range;

use super::text::{self, LINE_WIDTH};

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

impl TextTable {
    fn widths(&self) -> Vec<usize> {
        let all = || self.rows.iter().chain([&self.header]);
        let lines = |column: usize| all().flat_map(move |row| row[column].split('\n'));
        let widest = |column: usize| lines(column).map(text::width).max();
        (0..self.header.len()).filter_map(widest).collect()
    }

    /// Moves the first of two columns of names onto lines of its own.
    fn stacked(&self) -> Self {
        let mut rows = Vec::new();
        for row in &self.rows {
            if !row[0].is_empty() {
                let mut line = vec![String::new(); row.len() - 1];
                line[0].clone_from(&row[0]);
                rows.push(line);
            }
            rows.push(row[1..].to_vec());
            rows.last_mut()
                .into_iter()
                .for_each(|row| row[0].insert_str(0, "  "));
        }
        let mut header = self.header[1..].to_vec();
        header[0] = format!("{} and {}", self.header[0], self.header[1]);
        Self {
            header,
            name_columns: 1,
            rows,
        }
    }

    /// The names, and these columns of numbers.
    fn write(&self, f: &mut fmt::Formatter<'_>, numbers: Range<usize>) -> fmt::Result {
        let widths = self.widths();
        let line = |row: &[String]| {
            let columns = (0..self.name_columns).chain(numbers.clone());
            let padded = columns.map(|column| {
                let cell = &row[column];
                let padding = " ".repeat(widths[column] - text::width(cell));
                if column < self.name_columns {
                    format!("{cell}{padding}")
                } else {
                    format!("{padding}{cell}")
                }
            });
            padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        let rule: Vec<_> = widths.iter().map(|&width| "─".repeat(width)).collect();
        let height = self
            .header
            .iter()
            .map(|heading| heading.split('\n').count())
            .max();
        for above in (0..height.unwrap_or(1)).rev() {
            let part = |heading: &String| heading.rsplit('\n').nth(above).unwrap_or("").to_owned();
            let text = line(&Vec::from_iter(self.header.iter().map(part)));
            if !text.is_empty() {
                writeln!(f, "{text}")?;
            }
        }
        f.write_str(&line(&rule))?;
        (self.rows.iter()).try_for_each(|row| write!(f, "\n{}", line(row)))
    }
}

/// Fits a terminal, if need be as several tables with the same names. No line break ends it.
impl fmt::Display for TextTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let span = |widths: &[usize]| widths.iter().map(|width| width + 2).sum::<usize>();
        let mut table = self.clone();
        if span(&table.widths()) > LINE_WIDTH + 2 && table.name_columns == 2 {
            table = table.stacked();
        }
        let names = span(&table.widths()[..table.name_columns]);
        let room = LINE_WIDTH.saturating_sub(names);
        let is_wide = span(&table.widths()) > LINE_WIDTH + 2;
        for heading in table.header[table.name_columns..]
            .iter_mut()
            .filter(|_| is_wide)
        {
            *heading = text::shorten(heading, room as f64, |one| text::columns(one) as f64);
            *heading = in_two_lines(heading);
        }
        let (widths, mut start) = (table.widths(), table.name_columns);
        loop {
            let fitting =
                (start + 2..=widths.len()).take_while(|&end| span(&widths[start..end]) <= room + 2);
            let end = fitting.last().unwrap_or(widths.len().min(start + 1));
            table.write(f, start..end)?;
            if end == widths.len() {
                return Ok(());
            }
            f.write_str("\n\n")?;
            start = end;
        }
    }
}

/// Breaks a long heading at the space that is nearest to its middle.
fn in_two_lines(heading: &str) -> String {
    let spaces = heading.match_indices(' ').map(|(at, _)| at);
    match spaces.min_by_key(|at| at.abs_diff(heading.len() / 2)) {
        Some(at) if text::width(heading) > 16 => {
            format!("{}\n{}", &heading[..at], &heading[at + 1..])
        }
        _ => heading.to_owned(),
    }
}
