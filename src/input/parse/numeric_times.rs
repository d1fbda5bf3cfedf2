//! Times that are written as plain numbers. `830` may mean 08:30, `46094` a spreadsheet's date, and
//! `8` in a column named `hour` is not 8 minutes.

use std::collections::BTreeSet;
use std::io::Read;

use super::{CellParser, Stamp, number, written_time};
use crate::input::column::ColumnType;
use crate::input::steps::DataRow;
use crate::input::unit_names::{check_is_even, is_hour_of_day, unit_of};
use crate::input::{DateOrder, Error, ErrorKind, NumericTimes, Setting, TimeUnit};
use crate::time::{DAY, Nanos, SECOND};

/// What the bare numbers of one column of times mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum NumberMeaning {
    /// So many of a unit since time 0.
    Elapsed(TimeUnit),
    /// So many of a unit since midnight.
    Clock(TimeUnit),
    Digits,
    Spreadsheet,
    /// So many of a unit since the start of 1970 in UTC.
    Unix(TimeUnit),
}

impl<R: Read> CellParser<R> {
    /// `has_day` says that the day is in another column.
    pub(super) fn numeric_time(
        &mut self,
        row: &DataRow,
        column: usize,
        has_day: bool,
    ) -> Result<Stamp, Error> {
        let text = &row.cells[column];
        let meaning = match self.meanings[column] {
            Some(meaning) => meaning,
            None => self.find_meaning(row, column, has_day)?,
        };
        self.meanings[column] = Some(meaning);
        // Rounding drops the error of a decimal fraction: 0.3333333333 of a day is 08:00.
        let rounded = |amount: f64, step: Nanos| Nanos::from(amount.round() as i64) * step;
        let stamp = match meaning {
            NumberMeaning::Elapsed(unit) => {
                let time = unit.convert(self.number(text, row)?, self.rows.file.csv.unit);
                time.is_finite().then_some(Stamp::Number(time))
            }
            NumberMeaning::Clock(unit) => {
                let millis = unit.convert(self.number(text, row)?, TimeUnit::Milliseconds);
                Some(rounded(millis, SECOND / 1000))
                    .filter(|clock| (0..=2 * DAY).contains(clock))
                    .map(Stamp::Clock)
            }
            NumberMeaning::Digits => written_time::parse_digits(text)
                .map(|written| self.stamp(written, row, column))
                .transpose()?,
            NumberMeaning::Unix(unit) => Stamp::utc(rounded(
                self.number(text, row)? * (unit.nanos() / 1000) as f64,
                1000,
            )),
            NumberMeaning::Spreadsheet => {
                match rounded(self.number(text, row)? * 86_400e3, SECOND / 1000) {
                    ..0 => None,
                    clock @ ..=DAY => Some(Stamp::Clock(clock)),
                    since_1899 => Stamp::local(since_1899 - 25_569 * DAY),
                }
            }
        };
        stamp.ok_or_else(|| {
            Error::value(text, "is not a time, or is out of range for a date")
                .remedy("say what the numbers mean", Setting::NumericTimes)
        })
    }

    /// Goes by the unit given for the column, then by the setting, then by the column's name.
    fn find_meaning(
        &mut self,
        row: &DataRow,
        column: usize,
        has_day: bool,
    ) -> Result<NumberMeaning, Error> {
        let (file, name) = (
            self.rows.file.clone(),
            self.rows.unit_name(column).to_owned(),
        );
        let counted = |unit| {
            if has_day {
                NumberMeaning::Clock(unit)
            } else {
                NumberMeaning::Elapsed(unit)
            }
        };
        if let Some(unit) = self.rows.columns[column].time_unit {
            return Ok(counted(unit));
        }
        match file.csv.numeric_times {
            Some(NumericTimes::Elapsed) => return Ok(NumberMeaning::Elapsed(file.csv.unit)),
            Some(NumericTimes::Spreadsheet) => return Ok(NumberMeaning::Spreadsheet),
            Some(NumericTimes::UnixSeconds) => return Ok(NumberMeaning::Unix(TimeUnit::Seconds)),
            Some(NumericTimes::UnixMilliseconds) => {
                return Ok(NumberMeaning::Unix(TimeUnit::Milliseconds));
            }
            Some(NumericTimes::HourOfDay) => return Ok(NumberMeaning::Clock(TimeUnit::Hours)),
            Some(NumericTimes::Digits) => return self.digits_or_hours(row, column),
            None => {}
        }
        let text = &row.cells[column];
        let number = self.number(text, row)?;
        check_is_even(&name)
            .map_err(|error| error.remedy("or give a unit", Setting::TimeColumnUnit))?;
        let earlier = self.meanings.iter().flatten().next().copied();
        // A model in hours takes such a column as elapsed time, unless it has a calendar.
        let may_be_clock =
            has_day || file.csv.unit != TimeUnit::Hours || file.csv.calendar.is_some();
        if is_hour_of_day(&name) && may_be_clock && !self.has_time_above_24(row)? {
            self.check_decimal_hours(row, column)?;
            if earlier.is_none()
                && number == 1.0
                && self.rows.any_from(row, |row| row.cells[column] == "24")?
            {
                let cause = "the hours run from 1 to 24, so each number may be the end of its hour";
                return Err(Error::new(ErrorKind::Ambiguous, cause).remedy(
                    "derive the starts, or take these as starts",
                    Setting::HourOfDay,
                ));
            }
            return Ok(NumberMeaning::Clock(TimeUnit::Hours));
        }
        if earlier.is_none() {
            self.check_elapsed(row, column, number)?;
        }
        let named = unit_of(&name).or(is_hour_of_day(&name).then_some(TimeUnit::Hours));
        Ok((named.map(counted).or(earlier)).unwrap_or(NumberMeaning::Elapsed(file.csv.unit)))
    }

    /// As digits, `8` is 00:08. A table that has nothing above 24 is more likely to be in hours.
    fn digits_or_hours(&mut self, row: &DataRow, column: usize) -> Result<NumberMeaning, Error> {
        let columns = self.rows.columns.clone();
        let times = |row: &DataRow, test: fn(&str) -> bool| {
            (row.cells.iter().zip(columns.iter()))
                .any(|(cell, column)| column.kind == ColumnType::Time && test(cell))
        };
        let is_digits = |cell: &str| {
            number::is_number(cell)
                && cell.len() < 7
                && (cell.len() > 2 || cell.parse().is_ok_and(|n: u8| n > 24))
        };
        let is_hour = |cell: &str| cell.len() <= 2 && cell.parse().is_ok_and(|n: u8| n > 0);
        if self.meanings.contains(&Some(NumberMeaning::Digits))
            || row.cells[column].len() > 2
            || self.rows.any_from(row, |row| times(row, is_digits))?
            || !self.rows.any_from(row, |row| times(row, is_hour))?
        {
            return Ok(NumberMeaning::Digits);
        } else if is_hour_of_day(self.rows.unit_name(column)) {
            return Ok(NumberMeaning::Clock(TimeUnit::Hours));
        }
        let complaint =
            "could be an hour or, as digits, minutes past midnight, and so could the other times";
        Err(
            Error::about(ErrorKind::Ambiguous, &row.cells[column], complaint).remedy(
                "write four digits, or read them as hours",
                Setting::HourOfDay,
            ),
        )
    }

    fn has_time_above_24(&mut self, row: &DataRow) -> Result<bool, Error> {
        let columns = self.rows.columns.clone();
        self.rows.any_from(row, |row| {
            let mut cells = row.cells.iter().zip(columns.iter());
            cells.any(|(cell, column)| {
                column.kind == ColumnType::Time && number::parse_either(cell) > Some(24.0)
            })
        })
    }

    /// Refuses hours such as `8.30`, whose decimals may be minutes.
    fn check_decimal_hours(&mut self, row: &DataRow, column: usize) -> Result<(), Error> {
        let decimals = |row: &DataRow| Some(row.cells[column].split_once(['.', ','])?.1.to_owned());
        let may_be_minutes = |digits: String| ["15", "3", "30", "45"].contains(&digits.as_str());
        let cannot_be_minutes = |digits: String| digits.len() > 2 || digits.as_str() >= "6";
        if self
            .rows
            .any_from(row, |row| decimals(row).is_some_and(may_be_minutes))?
            && !self
                .rows
                .any_from(row, |row| decimals(row).is_some_and(cannot_be_minutes))?
        {
            let cause = "the decimals of these hours could be minutes or fractions of an hour";
            return Err(
                Error::new(ErrorKind::Ambiguous, cause).remedy("say which", Setting::NumericTimes)
            );
        }
        Ok(())
    }

    /// Refuses, or remarks on, a file's first numeric time if it may not be elapsed time.
    fn check_elapsed(&mut self, row: &DataRow, column: usize, number: f64) -> Result<(), Error> {
        let text = &row.cells[column];
        let doubt = |other: &str| {
            let complaint = format!("could be elapsed time or {other}");
            Error::about(ErrorKind::Ambiguous, text, complaint)
        };
        let refuse = |doubt: Error| Err(doubt.remedy("say which", Setting::NumericTimes));
        if let Some(other) = other_meaning(text, number) {
            return refuse(doubt(other)).map_err(|error| {
                match unit_of(self.rows.unit_name(column)) {
                    Some(_) => {
                        error.remedy("or confirm the unit in its name", Setting::TimeColumnUnit)
                    }
                    None => error,
                }
            });
        }
        let mut evidence = ClockTimeEvidence::default();
        self.rows
            .any_from(row, |row| evidence.add(&row.cells[column]))?;
        let doubt = doubt("the digits of a clock time, as could those below it");
        match evidence.likelihood() {
            Likelihood::Likely => return refuse(doubt),
            Likelihood::Possible if is_hour_of_day(self.rows.unit_name(column)) => {
                return refuse(doubt);
            }
            Likelihood::Possible => {
                let remedy = "it was read as elapsed time; to be sure, say which";
                let remark = self.place(doubt.remedy(remedy, Setting::NumericTimes), row, column);
                self.rows.file.warn(remark);
            }
            Likelihood::Unlikely => {}
        }
        Ok(())
    }

    /// Whether a column's numbers were taken to be in the simulation's unit for want of any sign.
    pub fn has_assumed_unit(&self, column: usize) -> bool {
        let csv = &self.rows.file.csv;
        let stated = self.rows.columns[column]
            .time_unit
            .or(unit_of(self.rows.unit_name(column)));
        self.meanings[column] == Some(NumberMeaning::Elapsed(csv.unit))
            && stated.is_none()
            && csv.numeric_times.is_none()
    }
}

/// What a file's first numeric time may be other than elapsed time, in words for a message.
fn other_meaning(text: &str, number: f64) -> Option<&'static str> {
    let zero_padded = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let digits = written_time::parse_digits(text);
    let date = digits
        .as_ref()
        .and_then(|written| written.date(DateOrder::YearFirst));
    // The ranges are about 1990 to 2050.
    match number {
        _ if zero_padded && digits.is_some() => Some("the digits of a clock time"),
        _ if date.is_some_and(|date| (1990..=2050).contains(&date.year())) => {
            Some("the digits of a date")
        }
        32_874.0..55_154.0 => Some("a spreadsheet's serial number for a date"),
        6.3e8..2.6e9 => Some("a Unix time in seconds"),
        6.3e11..2.6e12 => Some("a Unix time in milliseconds"),
        _ => None,
    }
}

/// How many different values must look like clock times before the column is likely to hold them.
/// The chance that 12 arbitrary numbers all end in two digits below 60 is about 1 in 450.
const ENOUGH_CLOCK_TIMES: usize = 12;

/// Gathers evidence on whether a column of numbers such as `830` or `8.30` holds clock times.
#[derive(Debug, Default)]
struct ClockTimeEvidence {
    /// The different hours and minutes so far; none once a cell could not be a clock time.
    clocks: BTreeSet<(u8, u8)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Likelihood {
    Unlikely,
    Possible,
    Likely,
}

impl ClockTimeEvidence {
    /// Takes the next cell, and says whether that settles the matter.
    pub fn add(&mut self, text: &str) -> bool {
        // A first value before 05:00 points to elapsed time, which starts near 0.
        let is_plausible = |&(hour, _): &(u8, u8)| hour >= 5 || !self.clocks.is_empty();
        let Some(clock) = hour_and_minute(text).filter(is_plausible) else {
            self.clocks.clear();
            return true;
        };
        self.clocks.insert(clock);
        self.clocks.len() >= 4 * ENOUGH_CLOCK_TIMES
    }

    pub fn likelihood(&self) -> Likelihood {
        let (hours, minutes): (BTreeSet<_>, BTreeSet<_>) = self.clocks.iter().copied().unzip();
        match (hours.len(), minutes.len(), self.clocks.len()) {
            // Ask for several hours and minutes: elapsed times that stay within one hundred, or go
            // in steps of 50, also never end in 60 to 99.
            (2.., 3.., ENOUGH_CLOCK_TIMES..) => Likelihood::Likely,
            (2.., _, 3..) => Likelihood::Possible,
            _ => Likelihood::Unlikely,
        }
    }
}

fn hour_and_minute(text: &str) -> Option<(u8, u8)> {
    let (hour, minute) = text.split_at_checked(text.len().checked_sub(2)?)?;
    let hour = hour.strip_suffix(['.', ',']).unwrap_or(hour);
    let minute = Some(minute).filter(|minute| minute.bytes().all(|byte| byte.is_ascii_digit()))?;
    let clock = (hour.parse().ok()?, minute.parse().ok()?);
    matches!(clock, (..24, ..60)).then_some(clock)
}
