//! Cells to values, under one decimal mark and one date order for the whole file.

use std::io::Read;

use jiff::civil::Date;

use super::number;
use super::numeric_times::{ClockTimeEvidence, Likelihood, other_meaning};
use super::stamp::Stamp;
use super::written_time::{self, WrittenTime};
use crate::input::column::ColumnType;
use crate::input::decode::{DataRow, RowReader};
use crate::input::{
    DateOrder, DecimalMark, Error, ErrorKind, NumericTimes, Setting, TimeUnit, Value,
};
use crate::time::{DAY, SECOND};

/// The decimal mark or date order of a file, and the line that showed it unless the user stated it.
#[derive(Clone, Copy, Debug)]
struct Convention<T> {
    choice: T,
    line: Option<u64>,
}

impl<T> Convention<T> {
    fn reason(&self) -> String {
        self.line.map_or_else(
            || "as was stated".into(),
            |line| format!("as on line {line}"),
        )
    }
}

/// Reads the cells of rows. It may look at later rows to learn what a cell means.
#[derive(Debug)]
pub(in crate::input) struct CellParser<R> {
    pub rows: RowReader<R>,
    mark: Option<Convention<DecimalMark>>,
    order: Option<Convention<DateOrder>>,
    numeric_times: Option<NumericTimes>,
}

impl<R: Read> CellParser<R> {
    pub fn new(rows: RowReader<R>) -> Self {
        let csv = &rows.file.csv;
        Self {
            mark: csv
                .decimal_mark
                .map(|choice| Convention { choice, line: None }),
            order: csv
                .date_order
                .map(|choice| Convention { choice, line: None }),
            numeric_times: csv.numeric_times,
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
            _ if optional && text.is_empty() => return Ok(None),
            ColumnType::Text if text.is_empty() => Err(empty_cell()),
            ColumnType::Text => {
                return Ok(Some(Value::Text(text.replace(['\u{a0}', '\u{202f}'], " "))));
            }
            _ if optional && number::is_missing(text) => return Ok(None),
            ColumnType::Number => self.number(text, row),
            ColumnType::Integer => self.integer(text, row),
            ColumnType::Duration(unit) => self.duration(text, unit, row),
        };
        number
            .map(|n| Some(Value::Number(n)))
            .map_err(|error| self.place(error, row, column))
    }

    /// The time in `column`, on the day in `day` if the table has such a column.
    pub fn time(
        &mut self,
        row: &DataRow,
        column: usize,
        day: Option<usize>,
    ) -> Result<Stamp, Error> {
        let mut read = |at: usize| {
            self.stamp(row, at)
                .map_err(|error| self.place(error, row, at))
        };
        let time = read(column)?;
        let Some(day) = day else { return Ok(time) };
        let (at, complaint) = match (read(day)?, time) {
            (date, Stamp::Clock(clock)) if date.is_whole_day() => return Ok(date.at_clock(clock)),
            (_, Stamp::Clock(_)) => (day, "is not a date or a weekday"),
            _ => (column, "is not a clock time such as 08:30"),
        };
        Err(self.place(Error::value(&row.cells[at], complaint), row, at))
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
        let times_are_numbers = self.numeric_times != Some(NumericTimes::Digits);
        let mut shown = None;
        let mut shows_mark = |row: &DataRow| {
            shown = (row.cells.iter().zip(columns.iter()))
                .filter(|(_, column)| column.kind != ColumnType::Text)
                .filter(|(_, column)| column.kind != ColumnType::Time || times_are_numbers)
                .find_map(|(cell, _)| number::only_possible_mark(cell));
            shown.is_some()
        };
        let line = if shows_mark(row) {
            Some(row.line)
        } else {
            self.rows.look_ahead(shows_mark)?
        };
        match shown {
            Some(choice) => Ok(Convention { choice, line }),
            // No cell shows the mark, but comma-separated files seldom have decimal commas.
            None if self.rows.is_comma_separated() && text.contains('.') => Ok(Convention {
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

    fn duration(&mut self, text: &str, unit: TimeUnit, row: &DataRow) -> Result<f64, Error> {
        let wanted = self.rows.file.csv.unit;
        let amount = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let duration = if text.contains(':') {
            let unsigned = text.trim_start_matches('-');
            let Some(nanos) = written_time::parse_duration(unsigned) else {
                return Err(Error::value(
                    text,
                    "is not a duration; write a number or h:mm:ss",
                ));
            };
            if text.matches(':').count() == 1 && unit != TimeUnit::Hours {
                let complaint = "could be h:mm or m:ss; write it as h:mm:ss";
                return Err(Error::about(ErrorKind::Ambiguous, text, complaint));
            }
            wanted.count(if unsigned == text { nanos } else { -nanos })
        } else {
            match TimeUnit::from_word(&text[amount.len()..]).filter(|_| !amount.is_empty()) {
                Some(stated) => stated.convert(self.number(amount.trim_end(), row)?, wanted),
                None => unit.convert(self.number(text, row)?, wanted),
            }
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

    fn stamp(&mut self, row: &DataRow, column: usize) -> Result<Stamp, Error> {
        let text = &row.cells[column];
        if text.is_empty() {
            return Err(empty_cell());
        }
        let written = if self.numeric_times == Some(NumericTimes::Digits) {
            written_time::parse_digits(text).or_else(|| written_time::parse(text))
        } else if number::is_number(text) {
            return self.numeric_stamp(row, column);
        } else {
            written_time::parse(text)
        };
        let Some(written) = written else {
            return Err(Error::value(
                text,
                "is not a time; write a number, a clock time such as 08:30 \
                 or a date-time such as 2026-03-13 08:30",
            ));
        };
        let date = written
            .has_date()
            .then(|| self.date(&written, row, column))
            .transpose()?;
        Ok(Stamp::new(written, date))
    }

    /// Refuses, or remarks on, a file's first numeric time if it may not be elapsed time.
    fn check_elapsed(&mut self, row: &DataRow, column: usize, number: f64) -> Result<(), Error> {
        let text = &row.cells[column];
        let doubt = |other: &str| {
            let complaint = format!("could be elapsed time or {other}");
            Error::about(ErrorKind::Ambiguous, text, complaint)
        };
        if let Some(other) = other_meaning(text, number) {
            return Err(doubt(other).remedy("say which", Setting::NumericTimes));
        }
        let mut evidence = ClockTimeEvidence::default();
        if !evidence.add(text) {
            self.rows
                .look_ahead(|row| evidence.add(&row.cells[column]))?;
        }
        let doubt = doubt("the digits of a clock time, as could those below it");
        match evidence.likelihood() {
            Likelihood::Likely => return Err(doubt.remedy("say which", Setting::NumericTimes)),
            Likelihood::Possible => {
                let remedy = "it was read as elapsed time; to be sure, say which";
                let remark = self.place(doubt.remedy(remedy, Setting::NumericTimes), row, column);
                self.rows.file.warn(remark);
            }
            Likelihood::Unlikely => {}
        }
        Ok(())
    }

    fn numeric_stamp(&mut self, row: &DataRow, column: usize) -> Result<Stamp, Error> {
        let text = &row.cells[column];
        let number = self.number(text, row)?;
        if self.numeric_times.is_none() {
            self.check_elapsed(row, column, number)?;
        }
        // Rounding drops the error of a decimal fraction: 0.3333333333 of a day is 08:00.
        let rounded = |amount: f64, step: i128| ((amount.round() as i64) as i128) * step;
        let stamp = match self.numeric_times.get_or_insert(NumericTimes::Elapsed) {
            NumericTimes::Elapsed | NumericTimes::Digits => Some(Stamp::Number(number)),
            NumericTimes::UnixSeconds => Stamp::utc(rounded(number * 1e6, 1000)),
            NumericTimes::UnixMilliseconds => Stamp::utc(rounded(number * 1e3, 1000)),
            NumericTimes::Spreadsheet => match rounded(number * 86_400e3, SECOND / 1000) {
                ..0 => None,
                clock @ ..=DAY => Some(Stamp::Clock(clock)),
                since_1899 => Stamp::local(since_1899 - 25_569 * DAY),
            },
        };
        stamp.ok_or_else(|| {
            Error::value(text, "is out of range for a date")
                .remedy("say what the numbers mean", Setting::NumericTimes)
        })
    }

    fn date(&mut self, written: &WrittenTime, row: &DataRow, column: usize) -> Result<Date, Error> {
        let text = &row.cells[column];
        let readings: Vec<_> = written.readings().collect();
        // `31 Feb 26` is a mistake, not a day in 2031.
        let is_plausible = |&&(order, _): &&(DateOrder, Date)| {
            written.needs_order() || order != DateOrder::YearFirst || self.order.is_some()
        };
        let Some(&(_, first)) = readings.iter().find(is_plausible) else {
            return Err(Error::value(
                text,
                "is not a day of the calendar; correct the cell",
            ));
        };
        if self.order.is_none() {
            if written.needs_order() && readings.len() == 1 {
                self.order = Some(Convention {
                    choice: readings[0].0,
                    line: Some(row.line),
                });
            } else if written.needs_order() && readings.iter().any(|&(_, date)| date != first) {
                self.order = Some(self.infer_order(readings, text, column)?);
            }
        }
        let Some(order) = self.order else {
            return Ok(first);
        };
        written.date(order.choice).ok_or_else(|| {
            let (words, reason) = (order.choice.in_words(), order.reason());
            Error::value(
                text,
                format!("is not a date with the {words}, {reason}; use one order throughout"),
            )
        })
    }

    /// Looks at later rows until only one of `readings`, the possible dates of `text`, has an
    /// order that fits them all.
    fn infer_order(
        &mut self,
        readings: Vec<(DateOrder, Date)>,
        text: &str,
        column: usize,
    ) -> Result<Convention<DateOrder>, Error> {
        let mut left = readings.clone();
        let line = self.rows.look_ahead(|row| {
            let Some(written) = written_time::parse(&row.cells[column]) else {
                return false;
            };
            if written.needs_order() && written.readings().next().is_some() {
                // With the year first, 13/03/26 and 14/03/26 would be exactly a year apart. Such
                // an order is dropped if another one fits.
                let is_anniversary =
                    |a: Date, b: Date| a != b && (a.month(), a.day()) == (b.month(), b.day());
                let mut fitting: Vec<_> = (left.iter())
                    .filter_map(|&(order, last)| Some((order, last, written.date(order)?)))
                    .collect();
                if !fitting
                    .iter()
                    .all(|&(_, last, date)| is_anniversary(last, date))
                {
                    fitting.retain(|&(_, last, date)| !is_anniversary(last, date));
                }
                left = fitting
                    .into_iter()
                    .map(|(order, _, date)| (order, date))
                    .collect();
            }
            left.len() <= 1
        })?;
        if let (&[(choice, _)], Some(line)) = (&left[..], line) {
            let remark = format!(
                "dates were read with the {}, as this line shows",
                choice.in_words()
            );
            self.rows
                .file
                .note(Error::new(ErrorKind::Ambiguous, remark).on_line(line));
            return Ok(Convention {
                choice,
                line: Some(line),
            });
        }
        let options: Vec<_> = (readings.iter())
            .map(|(order, date)| format!("{} ({})", date.strftime("%-d %B %Y"), order.in_words()))
            .collect();
        let complaint = format!("is ambiguous: it could be {}", options.join(" or "));
        Err(Error::about(ErrorKind::Ambiguous, text, complaint)
            .remedy("say which", Setting::DateOrder))
    }
}

fn empty_cell() -> Error {
    Error::new(
        ErrorKind::Value,
        "the cell is empty; fill it in or remove the row",
    )
}
