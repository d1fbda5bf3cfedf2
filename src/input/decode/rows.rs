//! The rows of data in a table, without titles, comments, totals and repeats of the header.

use std::{collections::VecDeque, io::Read, mem, sync::Arc};

use super::header::HeaderRow;
use super::records::{CsvRecord, RecordReader};
use crate::input::column::ColumnType;
use crate::input::csv::InputFile;
use crate::input::error::quoted;
use crate::input::{Column, Error, ErrorKind, TimeUnit};

/// The most memory spent on rows read ahead to settle an ambiguity.
const LOOKAHEAD_BYTES: usize = 4 << 20;

const TOTAL_LABELS: [&str; 16] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sub-total",
    "sum",
    "average",
    "mean",
    "gesamt",
    "summe",
    "totaal",
    "totale",
    "totalt",
    "итого",
    "合计",
    "合計",
];

/// The wanted cells of one row, in the order of the columns asked for.
#[derive(Debug)]
pub(in crate::input) struct DataRow {
    pub line: u64,
    pub cells: Vec<String>,
}

/// Streams the rows of a table. Whether a line is data is judged mainly by its cell in the first
/// column that was asked for.
#[derive(Debug)]
pub(in crate::input) struct RowReader<R> {
    pub file: Arc<InputFile>,
    pub columns: Arc<[Column]>,
    records: RecordReader<R>,
    header: HeaderRow,
    /// Rows that `look_ahead` has read and `next` has not yet given out.
    ahead: VecDeque<DataRow>,
    /// The number of cells in the last row of data.
    last_width: Option<usize>,
    /// Whether the warning about an empty line in a table of one column has been given.
    has_noted_gap: bool,
    /// Recognises a cell of data. It is passed in because parsing cells is the layer above.
    is_number_or_time: fn(&str) -> bool,
}

impl<R: Read> RowReader<R> {
    /// Reads up to and including the header.
    pub fn new(
        file: Arc<InputFile>,
        reader: R,
        columns: Vec<Column>,
        is_number_or_time: fn(&str) -> bool,
    ) -> Result<Self, Error> {
        let mut records = RecordReader::new(&file, reader);
        let header = HeaderRow::find(&file, &mut records, &columns)?;
        Ok(Self {
            file,
            columns: columns.into(),
            records,
            header,
            ahead: VecDeque::new(),
            last_width: None,
            has_noted_gap: false,
            is_number_or_time,
        })
    }

    pub fn is_comma_separated(&self) -> bool {
        self.header.delimiter == Some(',')
    }

    pub fn next(&mut self) -> Result<Option<DataRow>, Error> {
        match self.ahead.pop_front() {
            Some(row) => Ok(Some(row)),
            None => self.read(),
        }
    }

    /// Shows the coming rows to `settles` until it returns true, and gives that row's line.
    pub fn look_ahead(
        &mut self,
        mut settles: impl FnMut(&DataRow) -> bool,
    ) -> Result<Option<u64>, Error> {
        let (mut index, mut bytes) = (0, 0);
        while bytes < LOOKAHEAD_BYTES {
            if index == self.ahead.len() {
                let Some(row) = self.read()? else { break };
                self.ahead.push_back(row);
            }
            let row = &self.ahead[index];
            if settles(row) {
                return Ok(Some(row.line));
            }
            bytes += row
                .cells
                .iter()
                .map(|cell| size_of::<DataRow>() + cell.len())
                .sum::<usize>();
            index += 1;
        }
        Ok(None)
    }

    fn read(&mut self) -> Result<Option<DataRow>, Error> {
        let mut empty_line = None;
        while let Some(record) = self.records.peek(self.header.delimiter)? {
            self.check_for_rows_inside_quotes(&record)?;
            self.records.consume(record.line_count);
            let line = record.line;
            let Some(first) = record.cells.iter().find(|cell| !cell.is_empty()) else {
                empty_line.get_or_insert(line);
                continue;
            };
            if let Some(what) = self.reason_to_skip(&record, first) {
                let remark = format!("skipped {what}, which starts {}", quoted(first));
                self.file
                    .note(Error::new(ErrorKind::Layout, remark).on_line(line));
                continue;
            }
            if let Some(cause) = self.unquoted_delimiter(&record) {
                return Err(Error::new(ErrorKind::Layout, cause).on_line(line));
            }
            if let Some(line) = empty_line {
                self.note_gap(line);
            }
            self.last_width = Some(record.cells.len());
            let cells = (0..self.columns.len())
                .map(|i| self.cell(&record, i).to_owned())
                .collect();
            return Ok(Some(DataRow { line, cells }));
        }
        Ok(None)
    }

    /// Warns, once, of an empty line within a one-column table: it may be a missing value.
    fn note_gap(&mut self, line: u64) {
        let matters = self.last_width.is_some() && !self.columns[0].optional;
        if matters && self.named_width() == 1 && !mem::replace(&mut self.has_noted_gap, true) {
            let remark = "skipped this empty line, and any later ones; \
                          in a file of one column it may be a missing value";
            self.file
                .warn(Error::new(ErrorKind::Ambiguous, remark).on_line(line));
        }
    }

    fn cell<'a>(&self, record: &'a CsvRecord, column: usize) -> &'a str {
        let cell = self.header.positions[column].and_then(|at| record.cells.get(at));
        cell.map_or("", String::as_str)
    }

    /// Says what a line is, if it is surely not data. A doubtful line is kept as data, so that it
    /// gives an error when its cells are parsed and is not silently lost.
    fn reason_to_skip(&self, record: &CsvRecord, first: &str) -> Option<&'static str> {
        let key = self.cell(record, 0);
        let timed = self.columns[0].kind == ColumnType::Time;
        let keyless = key.is_empty() || key == first;
        if (keyless || !timed) && is_total_label(first, timed) {
            Some("a row of totals")
        } else if key.starts_with(|c: char| c.is_ascii_digit()) {
            None
        } else if self.header.is_repeated_by(record) {
            Some("a repeat of the header")
        } else if (first.starts_with("# ") || first.starts_with("```"))
            && (key == first || record.cells.len() == 1)
        {
            Some("a comment")
        } else if self.last_width.is_none() && self.is_row_of_units(record) {
            Some("a row of units")
        } else {
            None
        }
    }

    /// Whether a row only gives units or formats, such as `(min)` or `hh:mm`. It does not count if
    /// a unit differs from the expected one, since skipping it would hide the mismatch.
    fn is_row_of_units(&self, record: &CsvRecord) -> bool {
        let bare = |cell: &str| cell.trim_matches(['(', ')', '[', ']']).to_lowercase();
        let is_unit = |cell: &String| {
            let unit = bare(cell);
            let is_pattern = unit.chars().all(|c| "ymdhs-=:/. ".contains(c));
            is_pattern || unit.len() + 2 == cell.len() || TimeUnit::from_word(&unit).is_some()
        };
        let agrees = |(index, column): (usize, &Column)| match (
            TimeUnit::from_word(&bare(self.cell(record, index))),
            column.kind,
        ) {
            (Some(stated), ColumnType::Duration(unit)) => stated == unit,
            (Some(stated), ColumnType::Time) => stated == self.file.csv.unit,
            _ => true,
        };
        let has_digit = record
            .cells
            .iter()
            .any(|cell| cell.contains(char::is_numeric));
        !has_digit
            && record.cells.iter().all(is_unit)
            && self.columns.iter().enumerate().all(agrees)
    }

    /// Refuses a record of several lines whose first two each look like a whole row. Two stray
    /// quotes, such as ditto marks, turn the rows between them into one valid quoted cell.
    fn check_for_rows_inside_quotes(&mut self, record: &CsvRecord) -> Result<(), Error> {
        let (2.., Some(delimiter), Some(key)) = (
            record.line_count,
            self.header.delimiter,
            self.header.positions[0],
        ) else {
            return Ok(());
        };
        let width = self.named_width();
        let is_number_or_time = self.is_number_or_time;
        let is_whole_row = |line: &str| {
            let cells: Vec<_> = line
                .split(delimiter)
                .map(|cell| cell.trim_matches([' ', '"']))
                .collect();
            cells.len() >= width && is_number_or_time(cells[key])
        };
        for ahead in 0..2 {
            if !self.records.peek_line(ahead)?.is_some_and(is_whole_row) {
                return Ok(());
            }
        }
        let last = record.line + record.line_count as u64 - 1;
        let cause = format!(
            "a quote stays open until line {last} and takes in whole rows; close or remove it"
        );
        Err(Error::new(ErrorKind::Layout, cause).on_line(record.line))
    }

    /// The cause of an error, if the row seems to have an unquoted delimiter inside a value, which
    /// would push every later cell into the wrong column.
    fn unquoted_delimiter(&self, record: &CsvRecord) -> Option<String> {
        let (width, expected) = (record.cells.len(), self.header.record.cells.len());
        if width <= expected {
            return None;
        }
        let is_digits = |at: usize| record.cells[at].parse::<u64>().is_ok();
        let splits_a_number = |(column, at): (&Column, &Option<usize>)| {
            column.kind != ColumnType::Text
                && at.is_some_and(|at| is_digits(at) && is_digits(at + 1))
        };
        let overflows = record.cells[self.named_width()..]
            .iter()
            .any(|cell| !cell.is_empty());
        // If the last column is empty, nothing is pushed past the header's width. So also suspect a
        // row that is wider than the one above, where a decimal comma may have split a number.
        let hidden = self.is_comma_separated()
            && self.last_width.is_some_and(|last| width > last)
            && (self.columns.iter().zip(&self.header.positions))
                .filter(|(_, at)| !self.header.positions.contains(&at.map(|at| at + 1)))
                .any(splits_a_number);
        let delimiter = self.header.delimiter.filter(|_| overflows || hidden)?;
        Some(format!(
            "the row has {width} cells where the header has {expected}; \
             put quotes around any value that contains {delimiter:?}"
        ))
    }

    /// The header's width without its trailing empty cells.
    fn named_width(&self) -> usize {
        self.header
            .record
            .cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |at| at + 1)
    }
}

/// Whether a cell labels a row of totals. `allow_more_words` accepts "Total for March", which is
/// safe only in a table of times: elsewhere "Total hip" may be the name of a sample.
fn is_total_label(cell: &str, allow_more_words: bool) -> bool {
    if !cell.starts_with(char::is_alphabetic) {
        return false;
    }
    let cell = cell.to_lowercase();
    TOTAL_LABELS
        .iter()
        .filter_map(|label| cell.strip_prefix(label))
        .any(|rest| {
            rest.is_empty()
                || rest.trim_start().starts_with([':', '('])
                || (allow_more_words && rest.starts_with(' '))
        })
}
