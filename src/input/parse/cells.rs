//! Cells to values, under one decimal mark and one date order for the whole file.

use std::io::Read;

use super::numeric_times::NumberMeaning;
use super::{TimeResolver, number, written_time};
use crate::input::column::ColumnType;
use crate::input::steps::{DataRow, Rows};
use crate::input::unit_names::{check_is_even, check_unit, unit_of};
use crate::input::{
    DateOrder, DecimalMark, Error, ErrorKind, NumericTimes, Setting, TimeUnit, Value,
};
use crate::time::{self, Nanos};

/// The decimal mark or date order of a file, and the line that showed it unless the user stated it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Convention<T> {
    pub choice: T,
    pub line: Option<u64>,
}

impl<T> Convention<T> {
    pub fn reason(&self) -> String {
        self.line.map_or_else(
            || "as was stated".into(),
            |line| format!("as on line {line}"),
        )
    }
}

/// Reads the cells of rows. It may look at later rows to learn what a cell means.
#[derive(Debug)]
pub(in crate::input) struct CellParser<R> {
    pub rows: Rows<R>,
    mark: Option<Convention<DecimalMark>>,
    pub(super) order: Option<Convention<DateOrder>>,
    /// What bare numbers mean in each column of times, once it has had one.
    pub(super) meanings: Vec<Option<NumberMeaning>>,
    /// Whether a dash after a date and time leads to an end, once that has had to be settled.
    pub(super) has_ranges: Option<bool>,
    /// Measures from starts to ends, once there has been one.
    pub(super) between: Option<TimeResolver>,
    /// Whether each column's name has been found to agree with its unit.
    unit_is_checked: Vec<bool>,
}

impl<R: Read> CellParser<R> {
    pub fn new(rows: Rows<R>) -> Self {
        let csv = &rows.file.csv;
        Self {
            mark: csv
                .decimal_mark
                .map(|choice| Convention { choice, line: None }),
            order: csv
                .date_order
                .map(|choice| Convention { choice, line: None }),
            meanings: vec![None; rows.columns.len()],
            has_ranges: csv.time_ranges,
            between: None,
            unit_is_checked: vec![false; rows.columns.len()],
            rows,
        }
    }

    /// Adds a cell's line and column to `error`.
    pub fn place(&self, error: Error, row: &DataRow, column: usize) -> Error {
        error.in_cell(row.line, &self.rows.columns[column].name)
    }

    /// An attribute's value, which only an optional column may lack.
    pub fn value(&mut self, row: &DataRow, column: usize) -> Result<Option<Value>, Error> {
        let text = &row.cells[column];
        let (kind, optional) = (
            self.rows.columns[column].kind,
            self.rows.columns[column].optional,
        );
        let number = match kind {
            ColumnType::Time => return Ok(None),
            ColumnType::Between(places) => {
                let is_missing = places
                    .iter()
                    .any(|place| number::is_missing(&row.cells[place.time]));
                let wanted = !(optional && is_missing);
                return wanted
                    .then(|| self.time_between(row, places).map(Value::Number))
                    .transpose();
            }
            _ if optional && text.is_empty() => return Ok(None),
            ColumnType::Text if text.is_empty() => Err(empty_cell()),
            ColumnType::Text => {
                return Ok(Some(Value::Text(text.replace(['\u{a0}', '\u{202f}'], " "))));
            }
            _ if optional && number::is_missing(text) => return Ok(None),
            ColumnType::Number | ColumnType::Rate(_) => self.number(text, row),
            ColumnType::Integer => self.integer(text, row),
            ColumnType::Duration(unit) => self.duration(row, column, unit),
        };
        number
            .map(|n| Some(Value::Number(n)))
            .map_err(|error| self.place(error, row, column))
    }

    /// Reads a number. The first that needs a decimal mark fixes it for the rest of the file.
    pub fn number(&mut self, text: &str, row: &DataRow) -> Result<f64, Error> {
        if let Some(number) = self.mark.and_then(|mark| number::parse(text, mark.choice)) {
            return Ok(number);
        }
        let point = number::parse(text, DecimalMark::Point);
        let comma = number::parse(text, DecimalMark::Comma);
        let (choice, number) = match (point, comma) {
            (None, None) if text.is_empty() => return Err(empty_cell()),
            (None, None) if text.starts_with('=') => return Err(uncalculated(text)),
            (None, None) => return Err(Error::value(text, "is not a number; correct the cell")),
            (Some(point), Some(comma)) if point == comma => return Ok(point),
            (Some(point), Some(comma)) => {
                let mark = self.infer_mark(text, row, point, comma)?;
                self.mark = Some(mark);
                return Ok(if mark.choice == DecimalMark::Point {
                    point
                } else {
                    comma
                });
            }
            (Some(point), None) => (DecimalMark::Point, point),
            (None, Some(comma)) => (DecimalMark::Comma, comma),
        };
        if let Some(mark) = self.mark {
            let (words, reason) = (mark.choice.in_words(), mark.reason());
            let complaint =
                format!("is not a number with {words}, {reason}; use one mark throughout");
            return Err(Error::value(text, complaint));
        }
        self.mark = Some(Convention {
            choice,
            line: Some(row.line),
        });
        Ok(number)
    }

    /// Finds the decimal mark from this row or later ones, when `text` could be `point` or `comma`.
    fn infer_mark(
        &mut self,
        text: &str,
        row: &DataRow,
        point: f64,
        comma: f64,
    ) -> Result<Convention<DecimalMark>, Error> {
        let columns = self.rows.columns.clone();
        let times_are_numbers = self.rows.file.csv.numeric_times != Some(NumericTimes::Digits);
        let mut shown = None;
        let shows_mark = |row: &DataRow| {
            shown = (row.cells.iter().zip(columns.iter()))
                .filter(|(_, column)| column.kind != ColumnType::Text)
                .filter(|(_, column)| column.kind != ColumnType::Time || times_are_numbers)
                .find_map(|(cell, _)| number::only_possible_mark(cell));
            shown.is_some()
        };
        let line = self.rows.first_from(row, shows_mark)?;
        match shown {
            Some(choice) => Ok(Convention { choice, line }),
            // No cell shows the mark, but comma-separated files seldom have decimal commas.
            None if self.rows.is_comma_separated && text.contains('.') => Ok(Convention {
                choice: DecimalMark::Point,
                line: Some(row.line),
            }),
            None => {
                let complaint = format!("could be {point} or {comma}");
                Err(Error::about(ErrorKind::Ambiguous, text, complaint).remedy(
                    "say whether decimals follow a point or a comma",
                    Setting::DecimalMark,
                ))
            }
        }
    }

    fn integer(&mut self, text: &str, row: &DataRow) -> Result<f64, Error> {
        let number = self.number(text, row)?;
        if f64::from(number as i32) != number {
            let (min, max) = (i32::MIN, i32::MAX);
            return Err(Error::value(
                text,
                format!("is not a whole number from {min} to {max}; correct the cell"),
            ));
        }
        Ok(number)
    }

    pub fn duration(&mut self, row: &DataRow, column: usize, unit: TimeUnit) -> Result<f64, Error> {
        let (text, wanted) = (&row.cells[column], self.rows.file.csv.unit);
        let amount = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let stated = TimeUnit::from_word(&text[amount.len()..]);
        let unsigned = text.trim_start_matches('-');
        let signed = |nanos: Nanos| wanted.count(if unsigned == text { nanos } else { -nanos });
        let duration = if let Some(stated) = stated.filter(|_| number::is_number(amount.trim_end()))
        {
            stated.convert(self.number(amount.trim_end(), row)?, wanted)
        } else if text.contains(':') && !text.starts_with('=') {
            signed(self.duration_with_colons(unsigned, column, unit)?)
        } else if let Some(nanos) = unsigned
            .contains(char::is_alphabetic)
            .then(|| time::parse_duration(unsigned))
            .flatten()
        {
            signed(nanos)
        } else {
            let number = self.number(text, row)?;
            if !std::mem::replace(&mut self.unit_is_checked[column], true) {
                let name = self.rows.unit_name(column);
                check_is_even(name)?;
                check_unit(name, unit_of(name), unit)?;
            }
            unit.convert(number, wanted)
        };
        match duration {
            ..0.0 => Err(Error::value(
                text,
                "is negative, which a duration cannot be; correct the cell",
            )),
            f64::INFINITY => Err(Error::value(
                text,
                "is too long a duration; correct the cell",
            )),
            _ => Ok(duration),
        }
    }

    fn duration_with_colons(
        &self,
        text: &str,
        column: usize,
        unit: TimeUnit,
    ) -> Result<Nanos, Error> {
        let bad = || Error::value(text, "is not a duration; write a number or h:mm:ss");
        let Some((first, second)) = text.split_once(':').filter(|(first, second)| {
            !second.contains(':') && !first.contains(char::is_alphabetic)
        }) else {
            return written_time::parse_duration(text)
                .or_else(|| time::parse_duration(text))
                .ok_or_else(bad);
        };
        let name = self.rows.unit_name(column).to_lowercase();
        let named = match (name.contains("h:m"), name.contains("m:s")) {
            (true, false) => Some(TimeUnit::Hours),
            (false, true) => Some(TimeUnit::Minutes),
            _ => (unit == TimeUnit::Hours).then_some(unit),
        };
        // The second part counts sixtieths of the first, whichever unit that is.
        let sixtieths = written_time::parse_duration(&format!("0:00:{second}")).ok_or_else(bad)?;
        let seconds =
            Nanos::from(first.parse::<u32>().map_err(|_| bad())?) * time::MINUTE + sixtieths;
        match self.rows.file.csv.two_part_durations.or(named) {
            Some(TimeUnit::Hours) => Ok(seconds * 60),
            Some(TimeUnit::Minutes) => Ok(seconds),
            _ => Err(
                Error::about(ErrorKind::Ambiguous, text, "could be h:mm or m:ss").remedy(
                    "say whether hours or minutes come first",
                    Setting::TwoPartDurations,
                ),
            ),
        }
    }
}

pub(super) fn uncalculated(formula: &str) -> Error {
    let complaint = "is a formula with no result; open the file in a spreadsheet program, calculate it and save it";
    Error::value(formula, complaint)
}

pub(super) fn empty_cell() -> Error {
    Error::new(
        ErrorKind::Value,
        "the cell is empty; fill it in or remove the row",
    )
}
