//! Reads the rows of a rota or a table of rates: when each applies, and its value.

use std::{io::Read, ops::Range};

use super::column::{ColumnType, TimePlace};
use super::parse::{CellParser, ResolvedTime, Stamp, TimeCell, TimeResolver, civil, parse_either};
use super::steps::{DataRow, Summaries};
use super::timetable::Repetition;
use super::unit_names::check_rate_name;
use super::unread_days::UnreadColumn;
use super::{Column, Error, ErrorKind, Setting, TimeColumn, TimeUnit, Timetable};
use crate::time::{DAY, Days, Nanos};

/// What the values of a timetable are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Capacity,
    RatePer(TimeUnit),
    Count,
    GapIn(TimeUnit),
}

/// Where the parts of a row are among the wanted columns. The start's time comes first.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    start: TimePlace,
    end: Option<TimePlace>,
    pause: Option<TimePlace>,
    value: usize,
}

impl Layout {
    pub fn new(timetable: &Timetable, value: &str, quantity: Quantity) -> (Vec<Column>, Self) {
        let mut columns = Vec::new();
        let start = timetable.start.add_to(&mut columns);
        let [end, pause] = [&timetable.end, &timetable.breaks].map(|name| {
            let mut column = TimeColumn::new(name.as_ref()?);
            column.unit = timetable.start.unit;
            Some(column.add_to(&mut columns))
        });
        let kind = match quantity {
            Quantity::Capacity | Quantity::Count => ColumnType::Number,
            Quantity::RatePer(unit) => ColumnType::Rate(unit),
            Quantity::GapIn(unit) => ColumnType::Duration(unit),
        };
        columns.push(Column::new(value, kind));
        let value = columns.len() - 1;
        (
            columns,
            Self {
                start,
                end,
                pause,
                value,
            },
        )
    }
}

/// A parsed row. Times are whole nanoseconds, so that a shift ends exactly when the next begins.
#[derive(Clone)]
pub(super) struct TimetableRow {
    pub row: DataRow,
    pub stamp: Stamp,
    pub start: Nanos,
    /// All the days of a row such as `Mon-Fri`, whose `start` is then on a Monday.
    pub days: Option<Days>,
    /// Either every row of a table has one, or none has and each lasts until the next.
    pub length: Option<Nanos>,
    /// Its break, measured from the start.
    pub pause: Option<Range<Nanos>>,
    /// A capacity, or a rate in the simulation's unit.
    pub value: f64,
    pub is_whole_days: bool,
}

/// Reads the whole of a timetable.
pub(super) struct TimetableReader<R> {
    pub cells: CellParser<R>,
    pub timetable: Timetable,
    pub layout: Layout,
    pub quantity: Quantity,
}

impl<R: Read> TimetableReader<R> {
    /// The rows in file order. There is at least one.
    pub fn rows(
        &mut self,
        resolver: &mut TimeResolver,
        is_rota: bool,
    ) -> Result<Vec<TimetableRow>, Error> {
        let unread = UnreadColumn::all(&mut self.cells.rows, &self.timetable.start);
        Summaries::remove_from(&mut self.cells.rows, self.layout.value, parse_either)?;
        let (mut rows, mut has_noted_end) = (Vec::new(), false);
        while let Some(row) = self.cells.rows.next()? {
            rows.push(self.row(row, resolver, &mut has_noted_end)?);
        }
        if rows.is_empty() {
            return Err(Error::no_rows());
        }
        for column in unread {
            self.check_for_days(column, &rows, is_rota)?;
        }
        self.note_small_numbers(&rows);
        let has_periods = rows
            .iter()
            .any(|row| row.length.is_some() || (row.is_whole_days && row.days.is_some()));
        if has_periods || self.quantity == Quantity::Count {
            self.complete_lengths(&mut rows, resolver, has_periods)?;
        }
        Ok(rows)
    }

    pub fn period(&self, stamp: &Stamp) -> Option<Nanos> {
        match self.timetable.repeat {
            Repetition::AsWritten => stamp.cycle(),
            Repetition::Never => None,
            Repetition::Every(period) => {
                Some(ResolvedTime::Number(period).nanos(self.unit()).max(1))
            }
        }
    }

    fn unit(&self) -> TimeUnit {
        self.cells.rows.file.csv.unit
    }

    fn row(
        &mut self,
        row: DataRow,
        resolver: &mut TimeResolver,
        has_noted_end: &mut bool,
    ) -> Result<TimetableRow, Error> {
        let Layout {
            start,
            end: end_place,
            pause,
            value,
        } = self.layout;
        let TimeCell {
            start: stamp,
            mut end,
            days,
            is_whole_days,
        } = self.cells.period(&row, start)?;
        let start = (resolver.advance(&stamp, &row.cells[0], row.line))
            .map_err(|error| self.cells.place(error, &row, 0))?
            .nanos(self.unit());
        let mut at = 0;
        if let Some(place) = end_place {
            let mut cell = self.cells.period(&row, place)?;
            // Exports write a whole day as its midnight.
            cell.is_whole_days |= matches!(stamp, Stamp::Date(..))
                && stamp.is_whole_day()
                && cell.start.is_whole_day()
                && cell.end.is_none();
            at = place.time;
            end = Some(
                self.end(cell, days.is_some(), &row, at, has_noted_end)
                    .map_err(|error| self.cells.place(error, &row, at))?,
            );
        }
        let length = (end
            .map(|end| self.length(&stamp, end, &row.cells[at], row.line, resolver))
            .transpose())
        .map_err(|error| self.cells.place(error, &row, at))?
        .or(self.timetable.length);
        if length
            .zip(self.period(&stamp))
            .is_some_and(|(length, period)| length > period)
        {
            return Err(self.cells.place(beyond_period(&row.cells[at]), &row, at));
        }
        let pause = pause.filter(|place| !row.cells[place.time].is_empty());
        let pause = pause
            .map(|place| self.pause(&row, place, &stamp, length))
            .transpose()?;
        let value = self
            .value(&row, value)
            .map_err(|error| self.cells.place(error, &row, value))?;
        Ok(TimetableRow {
            row,
            stamp,
            start,
            days,
            length,
            pause,
            value,
            is_whole_days,
        })
    }

    /// The moment at which a cell in the column of ends has its row end.
    fn end(
        &self,
        cell: TimeCell,
        recurs: bool,
        row: &DataRow,
        at: usize,
        has_noted: &mut bool,
    ) -> Result<Stamp, Error> {
        let text = &row.cells[at];
        if cell.days.is_some() || (cell.end.is_some() && !cell.is_whole_days) {
            return Err(Error::value(text, "is a range, where one end is needed"));
        } else if recurs && !matches!(cell.start, Stamp::Clock(_)) {
            return Err(Error::value(
                text,
                "is not a clock time, which a row of several days needs",
            ));
        } else if cell.is_whole_days && self.timetable.includes_end {
            return Ok(cell.end.unwrap_or_else(|| cell.start.at_clock(DAY)));
        } else if cell.is_whole_days && !std::mem::replace(has_noted, true) {
            let remark = Error::value(
                text,
                "is an end, so that day is left out, as are the other rows' last days",
            )
            .remedy("include them", Setting::Through);
            self.cells.rows.file.warn(self.cells.place(remark, row, at));
        }
        Ok(cell.start)
    }

    fn length(
        &self,
        start: &Stamp,
        end: Stamp,
        text: &str,
        line: u64,
        resolver: &mut TimeResolver,
    ) -> Result<Nanos, Error> {
        let end = start.next_at(end, true);
        let mut length = resolver.between(start, &end, text, line)?;
        // `Tue` through `Mon` is a whole week.
        let is_whole_cycle =
            length == 0 && self.timetable.includes_end && matches!(end, Stamp::Weekly(_));
        if (length < 0 || is_whole_cycle) && !matches!(end, Stamp::Date(..)) {
            length += start.cycle().or(self.period(start)).unwrap_or(0);
        }
        if length > 0 {
            return Ok(length);
        }
        let error = Error::about(
            ErrorKind::Order,
            text,
            "is not after the row's start; correct one of them",
        );
        Err(match end {
            Stamp::Number(_) => error.remedy(
                "or, if the numbers are hours of the day, say so",
                Setting::HourOfDay,
            ),
            _ if length == 0 && end.is_whole_day() => {
                error.remedy("or include the last day", Setting::Through)
            }
            _ => error,
        })
    }

    fn pause(
        &mut self,
        row: &DataRow,
        place: TimePlace,
        shift: &Stamp,
        length: Option<Nanos>,
    ) -> Result<Range<Nanos>, Error> {
        let cell = self.cells.period(row, place)?;
        if let (Stamp::Clock(from), Some(Stamp::Clock(to)), Some(begun)) =
            (cell.start, cell.end, shift.time_of_week())
        {
            let start = (from - begun).rem_euclid(DAY);
            let end = start + (to - from).rem_euclid(DAY);
            if Some(end) <= length {
                return Ok(start..end);
            }
        }
        let error = Error::value(
            &row.cells[place.time],
            "is not a break such as 12:00-12:30 within the row's times",
        );
        Err(self.cells.place(error, row, place.time))
    }

    fn value(&mut self, row: &DataRow, column: usize) -> Result<f64, Error> {
        let text = &row.cells[column];
        let is_unlimited = ["inf", "infinity", "unlimited", "∞"]
            .iter()
            .any(|word| text.eq_ignore_ascii_case(word));
        let (value, complaint) = match self.quantity {
            Quantity::Capacity if is_unlimited => return Ok(f64::INFINITY),
            Quantity::GapIn(_) if is_unlimited => return Ok(0.0),
            Quantity::Capacity => {
                let number = self.cells.number(text, row)?;
                let whole = if f64::from(number as u32) == number {
                    number
                } else {
                    f64::NAN
                };
                (
                    whole,
                    "is not a capacity; write a whole number from 0, or \"unlimited\"",
                )
            }
            Quantity::RatePer(per) => {
                check_rate_name(self.cells.rows.unit_name(column), per)?;
                // A rate converts the opposite way to a duration.
                (
                    self.unit().convert(self.cells.number(text, row)?, per),
                    "is not a rate; write a number from 0",
                )
            }
            Quantity::Count => (
                self.cells.number(text, row)?,
                "is not a count; write a number from 0",
            ),
            Quantity::GapIn(unit) => (
                1.0 / self.cells.duration(row, column, unit)?,
                "is not a mean gap; write one above 0, or \"inf\" for no arrivals",
            ),
        };
        Some(value)
            .filter(|value| (0.0..f64::INFINITY).contains(value))
            .ok_or_else(|| Error::value(text, complaint))
    }

    /// Gives every row a length, and turns counts into rates.
    fn complete_lengths(
        &self,
        rows: &mut [TimetableRow],
        resolver: &mut TimeResolver,
        has_periods: bool,
    ) -> Result<(), Error> {
        let first_of_month = |row: &TimetableRow| match row.stamp {
            Stamp::Date(local, None) if row.is_whole_days => {
                civil(local).filter(|date| date.day() == 1)
            }
            _ => None,
        };
        let spacing = spacing(rows).filter(|_| !has_periods);
        let are_days = has_periods || rows.len() == 1 || spacing == Some(DAY);
        let are_months = !has_periods
            && rows.iter().all(|row| first_of_month(row).is_some())
            && spacing_in_months(rows.iter().filter_map(first_of_month)) == Some(1);
        for entry in rows {
            let (text, line) = (&entry.row.cells[0], entry.row.line);
            let refuse = |complaint, action, setting| {
                self.cells.place(
                    Error::about(ErrorKind::Ambiguous, text, complaint).remedy(action, setting),
                    &entry.row,
                    0,
                )
            };
            let days = match first_of_month(entry).filter(|_| are_months) {
                Some(date) => Some(Nanos::from(date.days_in_month())),
                None => (entry.is_whole_days && are_days).then_some(1),
            };
            let length = match (entry.length, days) {
                (Some(length), _) => length,
                (None, Some(days)) => {
                    resolver.between(&entry.stamp, &entry.stamp.at_clock(days * DAY), text, line)?
                }
                (None, None) => spacing.ok_or_else(|| {
                    refuse(
                        "has no end, and the other rows do not show how long it lasts",
                        "say so",
                        Setting::Lasting,
                    )
                })?,
            };
            if self.quantity == Quantity::Count {
                if entry.is_whole_days
                    && entry
                        .days
                        .as_ref()
                        .is_some_and(|days| days.weekdays.len() > 1)
                {
                    return Err(refuse(
                        "has a count that could be for each day or for all",
                        "give a row for each day, or its first and last",
                        Setting::Through,
                    ));
                }
                let paused = entry
                    .pause
                    .as_ref()
                    .map_or(0, |pause| pause.end - pause.start);
                entry.value /= self.unit().count((length - paused).max(1));
            }
            entry.length = Some(length);
        }
        Ok(())
    }

    /// Refuses times without days beside a column of days. A schedule that may be meant as the
    /// pattern of one day gets only a warning, since a run of that day is right.
    fn check_for_days(
        &self,
        mut column: UnreadColumn,
        rows: &[TimetableRow],
        is_rota: bool,
    ) -> Result<(), Error> {
        for entry in rows {
            column.add(&entry.row, Some((entry.start, entry.value)));
        }
        let lacks_days = match rows[0].stamp {
            Stamp::Clock(_) => true,
            Stamp::Number(_) => column.repeats_a_start(),
            _ => false,
        };
        match column.complaint().filter(|_| lacks_days) {
            Some(error) if is_rota || column.rules_out_one_pattern(rows[0].length.is_some()) => {
                return Err(error);
            }
            Some(remark) => self.cells.rows.file.warn(remark),
            None => {}
        }
        Ok(())
    }

    /// Warns of a table whose times are all numbers up to 24, read in a unit below the hour.
    fn note_small_numbers(&self, rows: &[TimetableRow]) {
        let day = self.unit().nanos() * 24;
        let is_small = |row: &TimetableRow| row.start + row.length.unwrap_or(0) <= day;
        let last = rows
            .iter()
            .rfind(|row| row.start > 0)
            .filter(|_| day < DAY && rows.iter().all(is_small));
        if let Some(TimetableRow { row, .. }) = last.filter(|_| self.cells.has_assumed_unit(0)) {
            let unit = format!("{:?}", self.unit()).to_lowercase();
            let remark = Error::value(
                &row.cells[0],
                format!("was read as {unit}, though no time in the table is above 24"),
            )
            .remedy("if they are hours of the day, say so", Setting::HourOfDay);
            self.cells.rows.file.warn(self.cells.place(remark, row, 0));
        }
    }
}

/// The time between starts, if most are that far apart and the rest a multiple of it.
fn spacing(rows: &[TimetableRow]) -> Option<Nanos> {
    // Days count as written, so that a change of the clocks does not upset their spacing.
    let start = |row: &TimetableRow| match row.stamp {
        Stamp::Date(local, _) if row.is_whole_days => local,
        _ => row.start,
    };
    common_gap(rows.iter().map(start).collect())
}

fn spacing_in_months(dates: impl Iterator<Item = jiff::civil::DateTime>) -> Option<Nanos> {
    common_gap(
        dates
            .map(|date| Nanos::from(date.year()) * 12 + Nanos::from(date.month()))
            .collect(),
    )
}

fn common_gap(mut points: Vec<Nanos>) -> Option<Nanos> {
    points.sort_unstable();
    points.dedup();
    let gaps: Vec<_> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let least = *gaps.iter().min()?;
    let usual = gaps.iter().filter(|&&gap| gap == least).count();
    (2 * usual > gaps.len() && gaps.iter().all(|gap| gap % least == 0)).then_some(least)
}

pub(super) fn beyond_period(text: &str) -> Error {
    let complaint = "takes the table past the period with which it repeats; \
                     correct it, or use `Timetable::repeat_every` or `Timetable::once`";
    Error::about(ErrorKind::Order, text, complaint)
}
