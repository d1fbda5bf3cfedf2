//! Cells to times and periods, under one date order for the whole file.

use std::io::Read;

use jiff::civil::Date;

use super::cells::{CellParser, Convention, empty_cell, uncalculated};
use super::period::{self, Dash, DashEvidence, WrittenRange};
use super::written_time::{self, WrittenTime};
use super::{Stamp, TimeResolver, number};
use crate::input::column::{ColumnType, TimePlace};
use crate::input::steps::DataRow;
use crate::input::unit_names::is_hour_of_day;
use crate::input::{DateOrder, Error, ErrorKind, NumericTimes, OutOfOrder, Setting};
use crate::time::{DAY, Days};

/// A moment or a period.
#[derive(Debug)]
pub(in crate::input) struct TimeCell {
    pub start: Stamp,
    /// The end of a period, which is not part of it.
    pub end: Option<Stamp>,
    /// For a cell such as `Mon-Fri`, all its days. `start` is then on a Monday.
    pub days: Option<Days>,
    /// It names days and no clock time.
    pub is_whole_days: bool,
}

impl From<Stamp> for TimeCell {
    fn from(start: Stamp) -> Self {
        Self {
            start,
            end: None,
            days: None,
            is_whole_days: false,
        }
    }
}

impl<R: Read> CellParser<R> {
    /// The moment at `place`, or the start of a slot on a known day.
    pub fn time(&mut self, row: &DataRow, place: TimePlace) -> Result<Stamp, Error> {
        let cell = self.period(row, place)?;
        let text = &row.cells[place.time];
        let error = match cell {
            _ if cell.days.is_some() || (cell.is_whole_days && cell.end.is_some()) => {
                let at = place.day.unwrap_or(place.time);
                let error = Error::value(
                    &row.cells[at],
                    "is several days, where one moment is needed",
                );
                return Err(self.place(error, row, at));
            }
            TimeCell {
                start: Stamp::Clock(_),
                end: Some(_),
                ..
            } if self.has_ranges != Some(true) => Error::about(
                ErrorKind::Ambiguous,
                text,
                "is a range of times, where one moment is needed",
            )
            .remedy("take its start", Setting::TimeRanges),
            _ => return Ok(cell.start),
        };
        Err(self.place(error, row, place.time))
    }

    /// The moment or period at `place`.
    pub fn period(&mut self, row: &DataRow, place: TimePlace) -> Result<TimeCell, Error> {
        let mut read = |at: usize| {
            self.time_cell(row, at, place.day.is_some() && at == place.time)
                .map_err(|error| self.place(error, row, at))
        };
        let time = read(place.time)?;
        let Some(at) = place.day else { return Ok(time) };
        let (at, error) = match (read(at)?, &time.start) {
            (day @ TimeCell { end: None, .. }, &Stamp::Clock(clock))
                if day.start.is_whole_day() =>
            {
                return Ok(TimeCell {
                    start: day.start.at_clock(clock),
                    days: day.days,
                    ..time
                });
            }
            (_, Stamp::Clock(_)) => (
                at,
                Error::value(&row.cells[at], "is not a date or a weekday"),
            ),
            (_, start) => {
                let error =
                    Error::value(&row.cells[place.time], "is not a clock time such as 08:30");
                match start {
                    Stamp::Number(_) => (
                        place.time,
                        error
                            .remedy("say what the numbers mean", Setting::NumericTimes)
                            .remedy("or give their unit", Setting::TimeColumnUnit),
                    ),
                    _ => (place.time, error),
                }
            }
        };
        Err(self.place(error, row, at))
    }

    /// The time from a start to an end, in the simulation's unit.
    pub(super) fn time_between(
        &mut self,
        row: &DataRow,
        [from, to]: [TimePlace; 2],
    ) -> Result<f64, Error> {
        let (start, written_end) = (self.time(row, from)?, self.time(row, to)?);
        let mut end = start.next_at(written_end.clone(), false);
        // With one column of days for both, the end's own day is only that of the start.
        let shares_day = (from.day.zip(to.day))
            .is_some_and(|(a, b)| self.rows.columns[a].name == self.rows.columns[b].name);
        if let Some(clock) = written_end.time_of_week().filter(|_| shares_day) {
            end = start.next_at(Stamp::Clock(clock % DAY), false);
        }
        let resolver = match &mut self.between {
            Some(resolver) => resolver,
            empty => empty.insert(TimeResolver::new(self.rows.file.clone())?.on_wall_clock(false)),
        };
        let (text, csv) = (&row.cells[to.time], &self.rows.file.csv);
        let passes_midnight = (shares_day || matches!(written_end, Stamp::Clock(_)))
            && end.time_of_week().map(|end| end % DAY)
                < start.time_of_week().map(|start| start % DAY);
        let error = match resolver.elapsed(&start, &end, text, row.line) {
            Ok(..0.0) => Error::about(
                ErrorKind::Order,
                text,
                "is before the row's start; correct one of them",
            ),
            Ok(length)
                if passes_midnight
                    && length > csv.unit.count(DAY / 2)
                    && csv.out_of_order != OutOfOrder::NextDay =>
            {
                Error::about(
                    ErrorKind::Ambiguous,
                    text,
                    "is before the row's start, or over 12 hours later",
                )
                .remedy(
                    "correct it, or take it to be on the next day",
                    Setting::NextDay,
                )
            }
            Ok(f64::INFINITY) => Error::value(text, "is too far from the row's start"),
            Ok(length) => return Ok(length),
            Err(error) => error,
        };
        Err(self.place(error, row, to.time))
    }

    /// `has_day` says that the day is in another column, so that this one must have clock times.
    fn time_cell(
        &mut self,
        row: &DataRow,
        column: usize,
        has_day: bool,
    ) -> Result<TimeCell, Error> {
        let text = &row.cells[column];
        if text.is_empty() {
            return Err(empty_cell());
        } else if number::is_number(text) {
            return self.numeric_time(row, column, has_day).map(TimeCell::from);
        }
        if let Some(cell) = self.written_cell(text, row, column, has_day)? {
            return Ok(cell);
        }
        // Days may stand alone or before clock times, as in `Mon-Fri 08:00-17:00`.
        let (days, clocks) = text.split_at(text.find(char::is_numeric).unwrap_or(text.len()));
        if let Some(days) = Days::parse(days.trim_end_matches([' ', ',', ':'])) {
            let is_whole_days = clocks.is_empty();
            let time = match is_whole_days {
                true => Some(Stamp::Clock(0).into()),
                false => self.written_cell(clocks, row, column, true)?,
            };
            if let Some(TimeCell {
                start: Stamp::Clock(clock),
                end,
                ..
            }) = time
            {
                return Ok(TimeCell {
                    start: Stamp::Weekly(clock),
                    end,
                    days: Some(days),
                    is_whole_days,
                });
            }
        }
        if text.starts_with('=') {
            return Err(uncalculated(text));
        }
        let complaint = "is not a time; write a number, a clock time such as 08:30 \
                         or a date-time such as 2026-03-13 08:30";
        Err(Error::value(text, complaint))
    }

    fn written_cell(
        &mut self,
        text: &str,
        row: &DataRow,
        column: usize,
        has_day: bool,
    ) -> Result<Option<TimeCell>, Error> {
        let digits = self.rows.file.csv.numeric_times == Some(NumericTimes::Digits);
        let written = (digits.then(|| written_time::parse_digits(text)).flatten())
            .or_else(|| written_time::parse(text));
        if let Some(written) = written
            && !self.is_range(text, &written, row, column)?
        {
            let is_whole_days = written.clock.is_none();
            return Ok(Some(TimeCell {
                is_whole_days,
                ..self.stamp(written, row, column)?.into()
            }));
        }
        if let Some((first, next)) = period::parse_months(text) {
            let [start, end] =
                [first, next].map(|date| Stamp::new(WrittenTime::default(), Some(date)));
            return Ok(Some(TimeCell {
                start,
                end: Some(end),
                days: None,
                is_whole_days: true,
            }));
        }
        let Some(WrittenRange {
            start,
            end,
            is_bare,
            lacks_half_of_day,
        }) = period::parse_range(text)
        else {
            return Ok(None);
        };
        let are_hours = has_day
            || self.rows.file.csv.numeric_times == Some(NumericTimes::HourOfDay)
            || is_hour_of_day(self.rows.unit_name(column));
        if lacks_half_of_day {
            let complaint = "could end in the afternoon or on the next morning; write am and pm, or two digits for the hour";
            return Err(Error::about(ErrorKind::Ambiguous, text, complaint));
        } else if is_bare && !are_hours {
            return Err(Error::about(
                ErrorKind::Ambiguous,
                text,
                "is a range, but need not be one of hours",
            )
            .remedy("if it is, say so", Setting::HourOfDay));
        }
        let is_whole_days = end.clock.is_none();
        let (start, mut end) = (
            self.stamp(start, row, column)?,
            self.stamp(end, row, column)?,
        );
        if is_whole_days {
            end = end.at_clock(DAY);
        }
        Ok(Some(TimeCell {
            start,
            end: Some(end),
            days: None,
            is_whole_days,
        }))
    }

    /// Whether what was read as an offset from UTC is the end of a slot.
    fn is_range(
        &mut self,
        text: &str,
        written: &WrittenTime,
        row: &DataRow,
        column: usize,
    ) -> Result<bool, Error> {
        match period::dash(text, Some(written)) {
            None | Some(Dash::Offset) => return Ok(false),
            Some(Dash::End) => self.has_ranges = self.rows.file.csv.time_ranges.or(Some(true)),
            Some(Dash::Unclear(..)) if self.has_ranges.is_none() => {
                let mut evidence = DashEvidence::default();
                self.rows
                    .any_from(row, |row| evidence.add(&row.cells[column]))?;
                // The `T` is that of ISO 8601, in which a dash leads to an offset.
                self.has_ranges = evidence.are_ends().or(text.contains('T').then_some(false));
            }
            Some(Dash::Unclear(..)) => {}
        }
        self.has_ranges.ok_or_else(|| {
            Error::about(
                ErrorKind::Ambiguous,
                text,
                "could be a range of times, or a time with an offset from UTC",
            )
            .remedy("say which", Setting::TimeRanges)
        })
    }

    pub(super) fn stamp(
        &mut self,
        written: WrittenTime,
        row: &DataRow,
        column: usize,
    ) -> Result<Stamp, Error> {
        let date = written.has_date().then(|| self.date(&written, row, column));
        Ok(Stamp::new(written, date.transpose()?))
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
                self.order = Some(self.infer_order(readings, row, column)?);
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

    /// Looks at other times until only one of `readings`, the possible dates of the cell, has an
    /// order that fits them all.
    fn infer_order(
        &mut self,
        readings: Vec<(DateOrder, Date)>,
        row: &DataRow,
        column: usize,
    ) -> Result<Convention<DateOrder>, Error> {
        let (text, columns) = (&row.cells[column], self.rows.columns.clone());
        let mut left = readings.clone();
        let mut settles = |cell: &str| {
            let Some(written) = period::parse_start(cell) else {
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
        };
        let line = self.rows.first_from(row, |row| {
            let mut cells = row.cells.iter().zip(columns.iter());
            cells.any(|(cell, column)| column.kind == ColumnType::Time && settles(cell))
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
