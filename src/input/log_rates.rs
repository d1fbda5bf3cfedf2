//! Rates of arrival by the hour, from a log of arrivals.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::ops::Range;

use super::column::TimePlace;
use super::parse::{CellParser, Stamp, TimeResolver};
use super::schedule_reader::schedule_of;
use super::unread_days::UnreadColumn;
use super::{Error, ErrorKind, OutOfOrder, TimeColumn};
use crate::time::{DAY, HOUR, Nanos, Schedule};

/// If this many arrivals are expected, the chance of none is under one in a thousand.
const SURELY_SOME: f64 = 7.0;

/// The mean rate in each hour of `period`, which is a day or a week.
pub(super) fn hourly_rates<R: Read>(
    mut cells: CellParser<R>,
    (column, place): (&TimeColumn, TimePlace),
    period: Nanos,
) -> Result<Schedule<f64>, Error> {
    let file = cells.rows.file.clone();
    let mut resolver = TimeResolver::new(file.clone())?.on_wall_clock(true);
    let origin = resolver.origin_in_cycle(period)?;
    let mut unread = UnreadColumn::all(&mut cells.rows, column);
    let mut log = HourlyCounts {
        counts: vec![0.0; (period / HOUR) as usize],
    };
    let (mut days, mut span) = (BTreeSet::new(), None::<Range<Nanos>>);
    while let Some(row) = cells.rows.next()? {
        let stamp = cells.time(&row, place)?;
        let time = resolver.advance(&stamp, &row.cells[0], row.line);
        let time = time
            .map_err(|error| cells.place(error, &row, 0))?
            .nanos(file.csv.unit);
        if matches!(stamp, Stamp::Clock(_)) && file.csv.out_of_order != OutOfOrder::NextDay {
            unread.iter_mut().for_each(|column| column.add(&row, None));
        }
        let since_a_monday = match stamp {
            Stamp::Number(_) => origin + time,
            // 1970 began on a Thursday.
            Stamp::Date(..) => time + 3 * DAY,
            Stamp::Clock(_) => origin - origin % DAY + time,
            Stamp::Weekly(_) => time,
        };
        let hour = since_a_monday.div_euclid(HOUR);
        let place = log.place(hour);
        log.counts[place] += 1.0;
        days.insert(hour.div_euclid(24));
        let known = span.unwrap_or(hour..hour);
        span = Some(known.start.min(hour)..known.end.max(hour + 1));
    }
    let span = span.ok_or_else(Error::no_rows)?;
    // The arrivals of all days would count as those of one.
    unread.retain(UnreadColumn::has_several_days);
    if let Some(error) = unread.iter().find_map(UnreadColumn::complaint) {
        return Err(error);
    }
    let warn = |remark: String| file.warn(Error::new(ErrorKind::Ambiguous, remark));

    let mut covered = span.start.div_euclid(24) * 24..(span.end + 23).div_euclid(24) * 24;
    if log.expected(covered.start..span.start, &span) >= SURELY_SOME {
        covered.start = span.start;
        warn(format!(
            "the log was taken to begin at {}:00, not at midnight",
            span.start.rem_euclid(24)
        ));
    }
    if log.expected(span.end..covered.end, &span) >= SURELY_SOME {
        covered.end = span.end;
        warn(format!(
            "the log was taken to end at {}:00, not at midnight",
            span.end.rem_euclid(24)
        ));
    }
    if covered.end - covered.start < period / HOUR {
        let cause = "the log covers less than a week; use `Table::rates_by_hour`";
        return Err(Error::new(ErrorKind::Layout, cause));
    }
    let gaps = days
        .iter()
        .zip(days.iter().skip(1))
        .map(|(day, next)| (day + 1) * 24..next * 24);
    let odd_gaps =
        gaps.filter(|gap| !gap.is_empty() && log.expected(gap.clone(), &covered) >= SURELY_SOME);
    match odd_gaps.map(|gap| (gap.end - gap.start) / 24).sum() {
        0 => {}
        days => warn(format!(
            "the log has no arrivals on {days} of its days, which lowers the rates"
        )),
    }

    let rates = log.rates(&covered).enumerate().map(|(hour, rate)| {
        let start = (hour as Nanos * HOUR - origin).rem_euclid(period);
        // A rate converts the opposite way to a duration.
        (start, file.csv.unit.convert(rate, super::TimeUnit::Hours))
    });
    schedule_of(
        &BTreeMap::from_iter(rates),
        Some(period),
        file.csv.unit,
        |rate| rate,
    )
}

/// The arrivals in each hour of the period. Hours are numbered from the start of a Monday.
struct HourlyCounts {
    counts: Vec<f64>,
}

impl HourlyCounts {
    fn place(&self, hour: Nanos) -> usize {
        hour.rem_euclid(self.counts.len() as Nanos) as usize
    }

    /// How often each hour of the period occurs among `hours`.
    fn occurrences(&self, hours: Range<Nanos>) -> impl Iterator<Item = f64> {
        let count = self.counts.len() as Nanos;
        let before = move |end: Nanos, hour: Nanos| (end - hour - 1).div_euclid(count);
        (0..count).map(move |hour| (before(hours.end, hour) - before(hours.start, hour)) as f64)
    }

    /// The arrivals per hour, if the log covers these hours.
    fn rates(&self, covered: &Range<Nanos>) -> impl Iterator<Item = f64> {
        (self.counts.iter().zip(self.occurrences(covered.clone())))
            .map(|(count, times)| count / times.max(1.0))
    }

    fn expected(&self, hours: Range<Nanos>, covered: &Range<Nanos>) -> f64 {
        (self.rates(covered).zip(self.occurrences(hours)))
            .map(|(rate, times)| rate * times)
            .sum()
    }
}
