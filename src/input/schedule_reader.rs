//! Turns the rows of a rota or a table of rates into a `Schedule`.

use std::{collections::BTreeMap, io::Read};

use super::decode::DataRow;
use super::parse::{CellParser, ResolvedTime, Stamp, TimeResolver, out_of_order};
use super::timetable::Repetition;
use super::{Error, ErrorKind, Origin, OutOfOrder, Setting, TimeUnit, Timetable};
use crate::time::Schedule;
use crate::time::{DAY, Nanos};

/// What the values of a timetable are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Capacity,
    RatePer(TimeUnit),
}

/// A parsed row. Times are whole nanoseconds, so that a shift ends exactly when the next begins.
struct TimetableRow {
    row: DataRow,
    stamp: Stamp,
    start: Nanos,
    /// 0 unless the table has a column of ends.
    length: Nanos,
    value: f64,
}

/// Reads the whole of a timetable.
pub(super) struct ScheduleReader<R> {
    cells: CellParser<R>,
    timetable: Timetable,
    quantity: Quantity,
    unit: TimeUnit,
}

impl<R: Read> ScheduleReader<R> {
    pub fn new(cells: CellParser<R>, timetable: Timetable, quantity: Quantity) -> Self {
        let unit = cells.rows.file.csv.unit;
        Self {
            cells,
            timetable,
            quantity,
            unit,
        }
    }

    /// The schedule from time 0 on. An unlimited capacity reaches `convert` as infinity.
    pub fn schedule<T: Copy>(mut self, convert: fn(f64) -> T) -> Result<Schedule<T>, Error> {
        let mut resolver = TimeResolver::new(self.cells.rows.file.clone())?;
        let mut entries = Vec::new();
        while let Some(row) = self.cells.rows.next()? {
            entries.push(self.entry(row, &mut resolver)?);
        }
        let first = entries
            .iter()
            .min_by_key(|entry| entry.start)
            .ok_or_else(Error::no_rows)?;
        let origin = self
            .origin(first, &resolver)
            .map_err(|error| self.cells.place(error, &first.row, 0))?;
        let period = self.period(&first.stamp);
        for entry in &mut entries {
            entry.start -= origin;
        }
        let changes = match self.timetable.end {
            Some(_) => self.changes_of_shifts(&entries, period)?,
            None => self.changes(entries, period)?,
        };

        let before_first = changes.values().next_back().filter(|_| period.is_some());
        let at_zero = changes
            .range(..=0)
            .next_back()
            .map(|(_, value)| value)
            .or(before_first);
        let mut steps = vec![(0.0, at_zero.copied().unwrap_or(0.0))];
        steps.extend(
            changes
                .range(1..)
                .map(|(&time, &value)| (self.unit.count(time), value)),
        );
        steps.dedup_by_key(|(_, value)| *value);
        let once = Schedule::try_new(
            steps
                .into_iter()
                .map(|(time, value)| (time, convert(value))),
        );
        match period {
            Some(period) => once.and_then(|once| once.try_repeat_every(self.unit.count(period))),
            None => once,
        }
        .map_err(|error| Error::new(ErrorKind::Order, error.to_string()))
    }

    fn period(&self, stamp: &Stamp) -> Option<Nanos> {
        match self.timetable.repeat {
            Repetition::AsWritten => stamp.cycle(),
            Repetition::Never => None,
            Repetition::Every(period) => Some(ResolvedTime::Number(period).nanos(self.unit).max(1)),
        }
    }

    /// The time in this file that is time 0. An origin that depends on the first row is refused,
    /// since it would differ between this file and the log of arrivals.
    fn origin(&self, first: &TimetableRow, resolver: &TimeResolver) -> Result<Nanos, Error> {
        let depends_on_first_arrival = match (&self.cells.rows.file.csv.origin, &first.stamp) {
            (Some(Origin::FirstRow), _) => true,
            (_, Stamp::Weekly(_) | Stamp::Date(..)) => resolver.origin_lacks_a_day(),
            _ => false,
        };
        if depends_on_first_arrival {
            return Err(Error::new(
                ErrorKind::Setting,
                "this table needs an origin that does not depend on the first arrival",
            )
            .remedy("state the moment that is time 0", Setting::Origin));
        }
        Ok(resolver
            .origin(
                &first.stamp,
                ResolvedTime::Nanos(first.start),
                first.row.line,
            )?
            .nanos(self.unit))
    }

    fn entry(&mut self, row: DataRow, resolver: &mut TimeResolver) -> Result<TimetableRow, Error> {
        let last = row.cells.len() - 1;
        let stamp = self.cells.time(&row, 0, self.timetable.start.day_index())?;
        let start = (resolver.advance(&stamp, &row.cells[0], row.line))
            .map_err(|error| self.cells.place(error, &row, 0))?
            .nanos(self.unit);
        let length = match self.timetable.end {
            Some(_) => (self.length(&row, last - 1, &stamp, resolver))
                .map_err(|error| self.cells.place(error, &row, last - 1))?,
            None => 0,
        };
        let value = self
            .value(&row, last)
            .map_err(|error| self.cells.place(error, &row, last))?;
        Ok(TimetableRow {
            row,
            stamp,
            start,
            length,
            value,
        })
    }

    fn length(
        &mut self,
        row: &DataRow,
        column: usize,
        start: &Stamp,
        resolver: &mut TimeResolver,
    ) -> Result<Nanos, Error> {
        let text = &row.cells[column];
        let end = match (self.cells.time(row, column, None)?, start.time_of_week()) {
            (Stamp::Clock(clock), Some(begun)) if clock <= begun % DAY => {
                start.at_clock(clock + DAY)
            }
            (Stamp::Clock(clock), Some(_)) => start.at_clock(clock),
            (end, _) => end,
        };
        let period = self.period(start);
        let mut length = resolver.between(start, &end, text, row.line)?;
        if length < 0 && !matches!(end, Stamp::Date(..)) {
            length += start.cycle().or(period).unwrap_or(0);
        }
        if length <= 0 {
            Err(Error::about(
                ErrorKind::Order,
                text,
                "is not after the row's start; correct one of them",
            ))
        } else if period.is_some_and(|period| length > period) {
            Err(beyond_period(text))
        } else {
            Ok(length)
        }
    }

    fn value(&mut self, row: &DataRow, column: usize) -> Result<f64, Error> {
        let text = &row.cells[column];
        let is_unlimited = ["inf", "infinity", "unlimited", "∞"]
            .iter()
            .any(|word| text.eq_ignore_ascii_case(word));
        if is_unlimited && self.quantity == Quantity::Capacity {
            return Ok(f64::INFINITY);
        }
        let number = self.cells.number(text, row)?;
        match self.quantity {
            Quantity::Capacity if f64::from(number as u32) == number => Ok(number),
            Quantity::Capacity => Err(Error::value(
                text,
                "is not a capacity; write a whole number from 0, or \"unlimited\"",
            )),
            // A rate converts the opposite way to a duration.
            Quantity::RatePer(per) => Some(self.unit.convert(number, per))
                .filter(|rate| (0.0..f64::INFINITY).contains(rate))
                .ok_or_else(|| Error::value(text, "is not a rate; write a number from 0")),
        }
    }

    /// The value from each time of change on, for rows that each last until the next.
    fn changes(
        &self,
        mut entries: Vec<TimetableRow>,
        period: Option<Nanos>,
    ) -> Result<BTreeMap<Nanos, f64>, Error> {
        if self.cells.rows.file.csv.out_of_order == OutOfOrder::Sort {
            entries.sort_by_key(|entry| entry.start);
        }
        let mut changes = BTreeMap::<Nanos, &TimetableRow>::new();
        let mut wrap = None;
        for (index, entry) in entries.iter().enumerate() {
            let text = &entry.row.cells[0];
            let place = |error| self.cells.place(error, &entry.row, 0);
            let above = &entries[index.saturating_sub(1)];
            let wraps_again = entry.start < above.start && wrap.replace((above, entry)).is_some();
            // A repeating table may start anywhere in its period, so it may wrap round once.
            let since_first = entry.start - entries[0].start;
            if let Some((late, early)) = wrap
                && (wraps_again || period.is_none() || since_first > 0)
            {
                let error = out_of_order(&early.stamp, &early.row.cells[0], late.row.line);
                return Err(self.cells.place(error, &early.row, 0));
            }
            if period.is_some_and(|period| since_first.abs() > period) {
                return Err(place(beyond_period(text)));
            }
            let time = period.map_or(entry.start, |period| entry.start.rem_euclid(period));
            if let Some(other) = changes
                .insert(time, entry)
                .filter(|other| other.value != entry.value)
            {
                let complaint = format!(
                    "is also the time on line {}, which has another value; remove one of them",
                    other.row.line
                );
                return Err(place(Error::about(ErrorKind::Order, text, complaint)));
            }
        }
        Ok(changes
            .into_iter()
            .map(|(time, entry)| (time, entry.value))
            .collect())
    }

    /// The value from each time of change on, for rows that each have an end.
    fn changes_of_shifts(
        &self,
        entries: &[TimetableRow],
        period: Option<Nanos>,
    ) -> Result<BTreeMap<Nanos, f64>, Error> {
        // At equal times, ends sort before starts.
        let mut edges = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            let start = period.map_or(entry.start, |period| entry.start.rem_euclid(period));
            let mut end = start + entry.length;
            if let Some(period) = period.filter(|&period| end > period) {
                edges.extend([(0, true, index), (end - period, false, index)]);
                end = period;
            }
            edges.extend([(start, true, index), (end, false, index)]);
        }
        edges.sort_unstable();

        let mut changes = BTreeMap::from_iter(period.map(|_| (0, 0.0)));
        let (mut total, mut unlimited, mut open) = (0.0, 0, None::<&TimetableRow>);
        for (time, starts, index) in edges.into_iter().filter(|edge| Some(edge.0) != period) {
            let entry = &entries[index];
            if let (Quantity::RatePer(_), true, Some(other)) = (self.quantity, starts, open) {
                let complaint = format!(
                    "starts a rate that overlaps the one on line {}; correct one of them",
                    other.row.line
                );
                let error = Error::about(ErrorKind::Order, &entry.row.cells[0], complaint);
                return Err(self.cells.place(error, &entry.row, 0));
            }
            open = starts.then_some(entry);
            let sign = if starts { 1 } else { -1 };
            if entry.value.is_finite() {
                total += f64::from(sign) * entry.value;
            } else {
                unlimited += sign;
            }
            changes.insert(time, if unlimited > 0 { f64::INFINITY } else { total });
        }
        Ok(changes)
    }
}

fn beyond_period(text: &str) -> Error {
    let complaint = "takes the table past the period with which it repeats; \
                     correct it, or use `Timetable::repeat_every` or `Timetable::once`";
    Error::about(ErrorKind::Order, text, complaint)
}
