//! The rows of data in a table, without titles, comments, units and repeats of the header.

use std::{io::Read, mem, sync::Arc};

use super::header::HeaderRow;
use super::records::{CsvRecord, RecordReader};
use super::source::ByteSource;
use crate::input::column::ColumnType;
use crate::input::csv::InputFile;
use crate::input::error::{listed, quoted};
use crate::input::unit_names::{check_rate_name, check_unit, unit_of};
use crate::input::{Column, Error, ErrorKind, Setting, TimeUnit};

/// Streams the rows of a table. Whether a line is data is judged mainly by its cell in the first
/// column that was asked for.
#[derive(Debug)]
pub(in crate::input) struct RowReader<R> {
    file: Arc<InputFile>,
    columns: Vec<Column>,
    records: RecordReader<R>,
    header: HeaderRow,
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
        let (records, header) = find_table(&file, reader, &columns)?;
        let header = header.checked(&file, &columns)?;
        Ok(Self {
            file,
            columns,
            records,
            header,
            last_width: None,
            has_noted_gap: false,
            is_number_or_time,
        })
    }

    pub fn is_comma_separated(&self) -> bool {
        self.header.delimiter == Some(',')
    }

    pub fn names(&self) -> &[String] {
        &self.header.record.cells
    }

    pub fn next(&mut self) -> Result<Option<CsvRecord>, Error> {
        let mut empty_line = None;
        let delimiter = self
            .records
            .sheet
            .as_ref()
            .map(|_| '\t')
            .or(self.header.delimiter);
        while let Some(record) = self.records.peek(delimiter)? {
            self.check_for_rows_inside_quotes(&record)?;
            self.records.consume(record.line_count);
            let line = record.line;
            let Some(first) = record.cells.iter().find(|cell| !cell.is_empty()) else {
                empty_line.get_or_insert(line);
                continue;
            };
            if let Some(what) = self.reason_to_skip(&record, first)? {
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
            return Ok(Some(record));
        }
        Ok(None)
    }

    /// Warns, once, of an empty line within a one-column table: it may be a missing value.
    fn note_gap(&mut self, line: u64) {
        let matters =
            self.last_width.is_some() && self.columns.iter().any(|column| !column.optional);
        if matters && self.named_width() == 1 && !mem::replace(&mut self.has_noted_gap, true) {
            let remark = "skipped this empty line, and any later ones; \
                          in a file of one column it may be a missing value";
            self.file
                .warn(Error::new(ErrorKind::Ambiguous, remark).on_line(line));
        }
    }

    fn cell<'a>(&self, record: &'a CsvRecord, column: usize) -> &'a str {
        let cell = self
            .header
            .positions
            .get(column)
            .and_then(|&at| record.cells.get(at?));
        cell.map_or("", String::as_str)
    }

    /// Says what a line is, if it is surely not data. A doubtful line is kept as data, so that it
    /// gives an error when its cells are parsed and is not silently lost.
    fn reason_to_skip(
        &self,
        record: &CsvRecord,
        first: &str,
    ) -> Result<Option<&'static str>, Error> {
        let key = self.cell(record, 0);
        Ok(if key.starts_with(|c: char| c.is_ascii_digit()) {
            None
        } else if self.header.is_repeated_by(record) {
            Some("a repeat of the header")
        } else if (first.starts_with("# ") || first.starts_with("```"))
            && (key == first || record.cells.len() == 1)
        {
            Some("a comment")
        } else if self.last_width.is_none() && is_row_of_units(record) && self.wants_values() {
            self.check_units(record)?;
            Some("a row of units")
        } else {
            None
        })
    }

    /// In columns of text, `d` or `(none)` is as likely to be data as a unit.
    fn wants_values(&self) -> bool {
        self.columns
            .iter()
            .any(|column| column.kind != ColumnType::Text)
    }

    /// Refuses a row of units that differ from the expected ones, which skipping it would hide.
    fn check_units(&self, record: &CsvRecord) -> Result<(), Error> {
        for (index, column) in self
            .columns
            .iter()
            .enumerate()
            .filter(|_| self.file.csv.units_in_names)
        {
            let text = self.cell(record, index);
            let unit = TimeUnit::from_word(&bare(text));
            let time_unit = column.time_unit.or(unit_of(&column.name));
            let checked = match column.kind {
                ColumnType::Duration(given) => check_unit(text, unit, given),
                ColumnType::Rate(given) => check_rate_name(text, given),
                ColumnType::Time => check_unit(text, unit, time_unit.unwrap_or(self.file.csv.unit))
                    .map_err(|error| {
                        error.remedy("times take their unit", Setting::TimeColumnUnit)
                    }),
                _ => Ok(()),
            };
            checked.map_err(|error| error.in_cell(record.line, &column.name))?;
        }
        Ok(())
    }

    /// Refuses a record of several lines whose first two each look like a whole row. Two stray
    /// quotes, such as ditto marks, turn the rows between them into one valid quoted cell.
    fn check_for_rows_inside_quotes(&mut self, record: &CsvRecord) -> Result<(), Error> {
        let (2.., Some(delimiter), Some(key)) = (
            record.line_count,
            self.header.delimiter,
            self.header.positions.first().copied().flatten(),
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
        // A sheet may have remarks beside its table.
        if width <= expected || self.records.sheet.is_some() {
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

/// Reads up to and including the header, in the only sheet that has one if there are several.
fn find_table<R: Read>(
    file: &Arc<InputFile>,
    reader: R,
    columns: &[Column],
) -> Result<(RecordReader<R>, HeaderRow), Error> {
    let (mut tables, mut errors, mut sheets) = (Vec::new(), Vec::new(), Vec::new());
    for source in ByteSource::open(file, reader)? {
        let mut records = RecordReader::new(file, source);
        sheets.extend(records.sheet.clone());
        match HeaderRow::find(file, &mut records, columns) {
            Ok(header) => tables.push((records, header)),
            Err(error) => errors.push((records.sheet, error)),
        }
    }
    if tables.len() > 1 {
        let names = listed(tables.iter().flat_map(|table| &table.0.sheet));
        let cause = format!("the sheets {names} all have these columns");
        return Err(Error::new(ErrorKind::Ambiguous, cause).remedy("choose one", Setting::Sheet));
    }
    tables.pop().ok_or_else(|| {
        // An empty sheet has the least to say.
        let (sheet, error) = errors
            .into_iter()
            .min_by_key(|(_, error)| error.line().is_none())
            .expect("there is a source");
        sheets.retain(|other| Some(other) != sheet.as_ref());
        if sheets.is_empty() {
            return error;
        }
        let (sheet, others) = (listed(&sheet), listed(&sheets));
        error
            .adding(&format!(
                " (that is the sheet {sheet}; nor are the columns in {others})"
            ))
            .remedy(
                "or, to see what another sheet has, choose it",
                Setting::Sheet,
            )
    })
}

fn bare(cell: &str) -> String {
    cell.trim_matches(['(', ')', '[', ']']).to_lowercase()
}

/// Whether a row only gives units or formats, such as `(min)` or `hh:mm`.
fn is_row_of_units(record: &CsvRecord) -> bool {
    record.cells.iter().all(|cell| {
        let unit = bare(cell);
        let is_pattern = unit.chars().all(|c| "ymdhs-=:/. ".contains(c));
        let is_unit =
            is_pattern || unit.len() + 2 == cell.len() || TimeUnit::from_word(&unit).is_some();
        is_unit && !cell.contains(char::is_numeric)
    })
}
