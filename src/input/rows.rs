//! The rows of data in a table, without the lines around and among them.

use std::{collections::VecDeque, io::Read, mem, sync::Arc};

use super::column::Content;
use super::csv::Source;
use super::error::quoted;
use super::header::Header;
use super::records::{Record, Records};
use super::{Column, Error, ErrorKind, TimeUnit, moment, number};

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
pub(super) struct Row {
    pub line: u64,
    pub cells: Vec<String>,
}

/// Streams the rows of a table. The first column asked for tells data from other lines.
#[derive(Debug)]
pub(super) struct Rows<R> {
    pub source: Arc<Source>,
    pub columns: Arc<[Column]>,
    records: Records<R>,
    header: Header,
    ahead: VecDeque<Row>,
    /// The number of cells in the last row of data.
    last_width: Option<usize>,
    /// Whether an empty line in a lone column has been remarked on.
    has_noted_gap: bool,
}

impl<R: Read> Rows<R> {
    pub fn new(source: Arc<Source>, reader: R, columns: Vec<Column>) -> Result<Self, Error> {
        let mut records = Records::new(&source, reader);
        let header = Header::find(&source, &mut records, &columns)?;
        Ok(Self {
            source,
            columns: columns.into(),
            records,
            header,
            ahead: VecDeque::new(),
            last_width: None,
            has_noted_gap: false,
        })
    }

    pub fn is_comma_separated(&self) -> bool {
        self.header.delimiter == Some(',')
    }

    pub fn next(&mut self) -> Result<Option<Row>, Error> {
        match self.ahead.pop_front() {
            Some(row) => Ok(Some(row)),
            None => self.read(),
        }
    }

    /// Shows the coming rows to `settles` until it returns true, and gives that row's line.
    pub fn look_ahead(
        &mut self,
        mut settles: impl FnMut(&Row) -> bool,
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
                .map(|cell| size_of::<Row>() + cell.len())
                .sum::<usize>();
            index += 1;
        }
        Ok(None)
    }

    fn read(&mut self) -> Result<Option<Row>, Error> {
        let mut empty_line = None;
        while let Some(record) = self.records.peek(self.header.delimiter)? {
            self.check_for_swallowed_rows(&record)?;
            self.records.consume(record.line_count);
            let line = record.line;
            let Some(first) = record.cells.iter().find(|cell| !cell.is_empty()) else {
                empty_line.get_or_insert(line);
                continue;
            };
            if let Some(what) = self.not_data(&record, first) {
                let remark = format!("skipped {what}, which starts {}", quoted(first));
                self.source
                    .note(Error::new(ErrorKind::Layout, remark).on_line(line));
                continue;
            }
            if let Some(cause) = self.spilt_cell(&record) {
                return Err(Error::new(ErrorKind::Layout, cause).on_line(line));
            }
            if let Some(line) = empty_line {
                self.note_gap(line);
            }
            self.last_width = Some(record.cells.len());
            let cells = (0..self.columns.len())
                .map(|i| self.cell(&record, i).to_owned())
                .collect();
            return Ok(Some(Row { line, cells }));
        }
        Ok(None)
    }

    /// Between the values of a lone column, an empty line may as well be a missing value.
    fn note_gap(&mut self, line: u64) {
        let matters = self.last_width.is_some() && !self.columns[0].optional;
        if matters && self.named_width() == 1 && !mem::replace(&mut self.has_noted_gap, true) {
            let remark = "skipped this empty line, and any later ones; \
                          in a file of one column it may be a missing value";
            self.source
                .warn(Error::new(ErrorKind::Ambiguous, remark).on_line(line));
        }
    }

    fn cell<'a>(&self, record: &'a Record, column: usize) -> &'a str {
        let cell = self.header.positions[column].and_then(|at| record.cells.get(at));
        cell.map_or("", String::as_str)
    }

    /// Says what a line is, if it is surely not data. Anything doubtful goes on to be an error.
    fn not_data(&self, record: &Record, first: &str) -> Option<&'static str> {
        let key = self.cell(record, 0);
        let timed = self.columns[0].content == Content::Time;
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

    /// A row that states another unit than the expected one is not passed over.
    fn is_row_of_units(&self, record: &Record) -> bool {
        let bare = |cell: &str| cell.trim_matches(['(', ')', '[', ']']).to_lowercase();
        let is_unit = |cell: &String| {
            let unit = bare(cell);
            let is_pattern = unit.chars().all(|c| "ymdhs-=:/. ".contains(c));
            is_pattern || unit.len() + 2 == cell.len() || TimeUnit::from_word(&unit).is_some()
        };
        let agrees = |(index, column): (usize, &Column)| match (
            TimeUnit::from_word(&bare(self.cell(record, index))),
            column.content,
        ) {
            (Some(stated), Content::Duration(unit)) => stated == unit,
            (Some(stated), Content::Time) => stated == self.source.csv.unit,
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

    /// Two stray quotes, such as ditto marks, make valid CSV of the rows between them.
    fn check_for_swallowed_rows(&mut self, record: &Record) -> Result<(), Error> {
        let (2.., Some(delimiter), Some(key)) = (
            record.line_count,
            self.header.delimiter,
            self.header.positions[0],
        ) else {
            return Ok(());
        };
        let width = self.named_width();
        let is_whole_row = |line: &str| {
            let cells: Vec<_> = line
                .split(delimiter)
                .map(|cell| cell.trim_matches([' ', '"']))
                .collect();
            cells.len() >= width
                && (number::is_number(cells[key]) || moment::parse(cells[key]).is_some())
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

    /// A delimiter inside a value pushes every later cell into the wrong column.
    fn spilt_cell(&self, record: &Record) -> Option<String> {
        let (width, expected) = (record.cells.len(), self.header.record.cells.len());
        if width <= expected {
            return None;
        }
        let is_digits = |at: usize| record.cells[at].parse::<u64>().is_ok();
        let splits_a_number = |(column, at): (&Column, &Option<usize>)| {
            column.content != Content::Text
                && at.is_some_and(|at| is_digits(at) && is_digits(at + 1))
        };
        let overflows = record.cells[self.named_width()..]
            .iter()
            .any(|cell| !cell.is_empty());
        // An empty last column hides the spill, so suspect a row that is wider than the one above.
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

/// "Total for March" is a label only where a time should be: "Total hip" may name a sample.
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
