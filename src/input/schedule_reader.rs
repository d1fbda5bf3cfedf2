//! Turns the rows of a rota or a table of rates into a `Schedule` or a `Rota`.

use std::{collections::BTreeMap, io::Read};

use super::parse::{ResolvedTime, Stamp, TimeResolver, origin_must_be_fixed, out_of_order};
use super::timetable::Repetition;
use super::timetable_rows::{Quantity, TimetableReader, TimetableRow, beyond_period};
use super::{Error, ErrorKind, Origin, OutOfOrder, Setting, TimeUnit};
use crate::time::{DAY, Days, Nanos, Rota, Schedule, Weekday};

impl<R: Read> TimetableReader<R> {
    /// The schedule from time 0 on. An unlimited capacity reaches `convert` as infinity.
    pub fn schedule<T: Copy>(mut self, convert: fn(f64) -> T) -> Result<Schedule<T>, Error> {
        let mut resolver = TimeResolver::new(self.cells.rows.file.clone())?;
        let rows = self.rows(&mut resolver, false)?;
        let needs_sorting =
            self.cells.rows.is_unpivoted || rows.iter().any(|row| row.days.is_some());
        let mut entries = Vec::new();
        for row in rows {
            self.add_spells(row, &mut entries)?;
        }
        if needs_sorting || self.cells.rows.file.csv.out_of_order == OutOfOrder::Sort {
            entries.sort_by_key(|entry| entry.start);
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
        let changes = match entries[0].length {
            Some(_) => self.changes_of_shifts(&entries, period)?,
            None => self.changes(entries, period)?,
        };
        schedule_of(&changes, period, self.cells.rows.file.csv.unit, convert)
    }

    /// Each row as a shift.
    pub fn rota(mut self) -> Result<Rota, Error> {
        if self.timetable.repeat != Repetition::AsWritten {
            let cause = "a rota repeats as it is written; for another period, read `capacities`";
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        let mut resolver = TimeResolver::new(self.cells.rows.file.clone())?.on_wall_clock(true);
        let mut rota = Rota::new();
        for shift in self.rows(&mut resolver, true)? {
            let refuse = |complaint| {
                self.cells
                    .place(Error::value(&shift.row.cells[0], complaint), &shift.row, 0)
            };
            let (day, start) = (shift.start.div_euclid(DAY), shift.start.rem_euclid(DAY));
            let mut days = Days::default();
            match (&shift.days, &shift.stamp) {
                (Some(listed), _) => days.clone_from(listed),
                (_, Stamp::Clock(_)) => days.weekdays.extend(Weekday::ALL),
                (_, Stamp::Weekly(_)) => days.weekdays.extend([Weekday::ALL[day as usize % 7]]),
                (_, Stamp::Date(..)) => days.dates.extend([day as i64]),
                (_, Stamp::Number(_)) => {
                    return Err(
                        refuse("is no clock time, weekday or date, which a rota needs")
                            .remedy("if it is an hour, say so", Setting::HourOfDay),
                    );
                }
            }
            let length = shift.length.ok_or_else(|| {
                refuse("begins a shift that has no end")
                    .remedy("name the column of ends", Setting::Until)
            })?;
            let pause = shift
                .pause
                .map(|pause| start + pause.start..start + pause.end);
            rota.add(days, start..start + length, pause, shift.value as usize);
        }
        Ok(rota)
    }

    /// Adds an entry for each day of a row, and for each side of its break.
    fn add_spells(
        &self,
        mut row: TimetableRow,
        entries: &mut Vec<TimetableRow>,
    ) -> Result<(), Error> {
        let days = row.days.take().map_or_else(
            || Ok(vec![0]),
            |days| match days.holidays {
                true => Err(Error::new(
                    ErrorKind::Value,
                    "the row is for holidays, which only `Table::rota` can hold",
                )
                .on_line(row.row.line)),
                false => Ok(days
                    .weekdays
                    .into_iter()
                    .map(|day| day as Nanos * DAY)
                    .collect()),
            },
        )?;
        let spells = match (row.pause.take(), row.length) {
            (Some(pause), Some(length)) => vec![
                (0, Some(pause.start)),
                (pause.end, Some(length - pause.end)),
            ],
            (_, length) => vec![(0, length)],
        };
        for day in days {
            for &(offset, length) in spells.iter().filter(|spell| spell.1 != Some(0)) {
                entries.push(TimetableRow {
                    start: row.start + day + offset,
                    length,
                    ..row.clone()
                });
            }
        }
        Ok(())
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
            return Err(origin_must_be_fixed());
        }
        Ok(resolver
            .origin(
                &first.stamp,
                ResolvedTime::Nanos(first.start),
                first.row.line,
            )?
            .nanos(self.cells.rows.file.csv.unit))
    }

    /// The value from each time of change on, for rows that each last until the next.
    fn changes(
        &self,
        entries: Vec<TimetableRow>,
        period: Option<Nanos>,
    ) -> Result<BTreeMap<Nanos, f64>, Error> {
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
        if let Some(period) = period.filter(|_| self.quantity != Quantity::Capacity) {
            self.note_long_row(&changes, period);
        }
        Ok(changes
            .into_iter()
            .map(|(time, entry)| (time, entry.value))
            .collect())
    }

    /// Warns if most rows are evenly spaced, as the hours of a working day are, and a rate that is
    /// not 0 holds for longer.
    fn note_long_row(&self, changes: &BTreeMap<Nanos, &TimetableRow>, period: Nanos) {
        let ends = changes.keys().cycle().skip(1);
        let lengths: Vec<_> = changes
            .iter()
            .zip(ends)
            .map(|((start, entry), end)| ((end - start).rem_euclid(period), entry))
            .collect();
        let shortest = lengths.iter().map(|row| row.0).min().unwrap_or(0);
        let usual = lengths.iter().filter(|row| row.0 == shortest).count();
        let long = lengths
            .iter()
            .find(|(length, entry)| *length > shortest && entry.value > 0.0);
        if let Some((_, entry)) = long.filter(|_| usual >= 2 && 2 * usual > lengths.len()) {
            let remark = Error::value(
                &entry.row.cells[0],
                "starts a rate that holds until the next row, which is longer than for most",
            )
            .remedy("if every row is of one length, say so", Setting::Lasting);
            self.cells
                .rows
                .file
                .warn(self.cells.place(remark, &entry.row, 0));
        }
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
            let mut end = start + entry.length.unwrap_or(0);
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
            if let Some(other) = open.filter(|_| starts && self.quantity != Quantity::Capacity) {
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

/// The schedule from time 0 on, given the value from each time of change on.
pub(super) fn schedule_of<T: Copy>(
    changes: &BTreeMap<Nanos, f64>,
    period: Option<Nanos>,
    unit: TimeUnit,
    convert: fn(f64) -> T,
) -> Result<Schedule<T>, Error> {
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
            .map(|(&time, &value)| (unit.count(time), value)),
    );
    steps.dedup_by_key(|(_, value)| *value);
    let once = Schedule::try_new(
        steps
            .into_iter()
            .map(|(time, value)| (time, convert(value))),
    );
    match period {
        Some(period) => once.and_then(|once| once.try_repeat_every(unit.count(period))),
        None => once,
    }
    .map_err(|error| Error::new(ErrorKind::Order, error.to_string()))
}
