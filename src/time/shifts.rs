//! Turns shifts into a schedule.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::date::{Day, Weekday, day_of, midnight, weekday};
use super::days::Days;
use super::{Calendar, Nanos, SECOND, Schedule, WEEK};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Shift<T> {
    pub days: Days,
    /// From the midnight that begins its day.
    pub hours: Range<Nanos>,
    /// The hours less the breaks, in order.
    pub work: Vec<Range<Nanos>>,
    pub value: T,
}

impl<T> Shift<T> {
    pub fn stop_for(&mut self, pause: Range<Nanos>) {
        let around = |work: &Range<Nanos>| {
            [
                work.start..work.end.min(pause.start),
                work.start.max(pause.end)..work.end,
            ]
        };
        self.work = (self.work.iter().flat_map(around))
            .filter(|work| !work.is_empty())
            .collect();
    }
}

/// Shifts that make one schedule, each with the value that it adds.
pub(super) struct ShiftSet<'a, T, V> {
    pub shifts: Vec<(&'a Shift<T>, V)>,
    pub holidays: &'a BTreeSet<Day>,
    /// Leaves out the shifts that begin on other weekdays.
    pub only_on: Option<Weekday>,
}

impl<T, V: Copy + Default + PartialOrd> ShiftSet<'_, T, V> {
    /// An ordinary week that repeats, with exceptions around the holidays and the dated shifts.
    pub fn schedule(&self, calendar: &Calendar, add: fn(V, V) -> V) -> Schedule<V> {
        let changes = |span, with_dates| {
            let mut changes: Vec<_> = (self.changes(span, with_dates, add).into_iter())
                .map(|(time, value)| (calendar.time_at(time), value))
                .collect();
            // Of changes too close for an `f64` to tell apart, the last counts.
            changes.reverse();
            changes.dedup_by_key(|change| change.0);
            changes.reverse();
            changes
        };
        let (origin, spans) = (calendar.origin(), self.irregular_spans(calendar.origin()));
        if self
            .shifts
            .iter()
            .all(|(shift, _)| shift.days.weekdays.is_empty())
        {
            let end = spans.last().map_or(origin + 1, |span| span.end);
            return Schedule::new(changes(origin..end, true));
        }
        let exception = |span: Range<Nanos>| {
            // The list must reach to the end of the span, to replace the ordinary changes there.
            let last = changes(span.end..span.end + 1, true);
            [changes(span, true), last].concat()
        };
        Schedule::new(changes(origin..origin + WEEK, false))
            .repeat_every(calendar.unit().count(WEEK))
            .except(spans.into_iter().map(exception))
    }

    /// The spans from `origin` on that may differ from an ordinary week, in order and apart.
    fn irregular_spans(&self, origin: Nanos) -> Vec<Range<Nanos>> {
        let latest_end = self.shifts.iter().map(|(shift, _)| shift.hours.end).max();
        let dated = self.shifts.iter().flat_map(|(shift, _)| &shift.days.dates);
        let mut spans = Vec::<Range<Nanos>>::new();
        for &day in dated.chain(self.holidays).collect::<BTreeSet<_>>() {
            // The margins keep rounding from putting a cancelled change just outside the span.
            let start = (midnight(day) - SECOND).max(origin);
            let end = midnight(day) + latest_end.unwrap_or(0) + SECOND;
            match spans.last_mut() {
                _ if end <= origin => {}
                Some(last) if start <= last.end + SECOND => last.end = end,
                _ => spans.push(start..end),
            }
        }
        spans
    }

    /// The value at the start of `span`, and each change within it.
    fn changes(&self, span: Range<Nanos>, with_dates: bool, add: fn(V, V) -> V) -> Vec<(Nanos, V)> {
        let mut edges = vec![(span.start, None)];
        for (shift, value) in &self.shifts {
            let days = day_of(span.start - shift.hours.end)..day_of(span.end) + 1;
            for day in self.days_of(shift, days, with_dates) {
                for work in &shift.work {
                    let start = (midnight(day) + work.start).max(span.start);
                    let end = midnight(day) + work.end;
                    if start < end {
                        let spell = Some((edges.len(), *value));
                        edges.extend([(start, spell), (end, spell)]);
                    }
                }
            }
        }
        edges.retain(|edge| edge.0 < span.end);
        edges.sort_by_key(|edge| edge.0);
        let (mut at_work, mut changes) = (BTreeMap::new(), Vec::new());
        for at_once in edges.chunk_by(|a, b| a.0 == b.0) {
            for (spell, value) in at_once.iter().filter_map(|edge| edge.1) {
                if at_work.remove(&spell).is_none() {
                    at_work.insert(spell, value);
                }
            }
            // A running total of rates would keep the errors of rounding, and not return to 0.
            changes.push((
                at_once[0].0,
                at_work.values().copied().fold(V::default(), add),
            ));
        }
        changes.dedup_by(|later, earlier| later.1 == earlier.1);
        changes
    }

    /// Those of `days` on which the shift begins. An ordinary week has no dates and no holidays.
    fn days_of(&self, shift: &Shift<T>, days: Range<Day>, with_dates: bool) -> BTreeSet<Day> {
        let mut found = BTreeSet::new();
        if !shift.days.weekdays.is_empty() {
            let is_off = |day| with_dates && self.holidays.contains(&day);
            found.extend(
                (days.clone())
                    .filter(|&day| shift.days.weekdays.contains(&weekday(day)) && !is_off(day)),
            );
        }
        if with_dates {
            found.extend(shift.days.dates.range(days.clone()));
            found.extend(self.holidays.range(days).filter(|_| shift.days.holidays));
        }
        found.retain(|&day| self.only_on.is_none_or(|only| only == weekday(day)));
        found
    }
}
