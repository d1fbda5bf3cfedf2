//! Figures by hour of the day and day of the week.

use super::parts::Merge;
use crate::time::Weekday;

pub(in crate::monitor) const HOURS_IN_WEEK: usize = 168;

/// The names of the hours of the day and the days of the week in metrics.
pub(in crate::monitor) const PERIODS: &str = "00:00 01:00 02:00 03:00 04:00 05:00 06:00 07:00 08:00 09:00 \
    10:00 11:00 12:00 13:00 14:00 15:00 16:00 17:00 18:00 19:00 20:00 21:00 22:00 23:00 \
    Mon Tue Wed Thu Fri Sat Sun";

/// Figures for each hour of the week, added up over all the weeks that were measured.
///
/// A model that has a [`Calendar`](crate::time::Calendar) gets one for each resource and tally.
///
/// ```
/// use procsim::prelude::*;
/// use procsim::time::{Calendar, TimeUnit};
///
/// let mut simulation = Simulation::new();
/// simulation.set_calendar(Calendar::new(TimeUnit::Hours, "Monday 09:30"));
/// simulation.handle().resource("desk", 1).use_for(1.0).detach();
/// simulation.run_until(24.0)?;
///
/// let summary = simulation.summary();
/// let week = summary.resource("desk").and_then(|desk| desk.week()).unwrap();
/// assert_eq!(week.hour(10).utilisation(), Some(0.5));
/// assert_eq!(summary.metric("desk[10:00].utilisation"), Some(0.5));
/// # Ok::<(), procsim::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct Week<T>(pub(in crate::monitor) Vec<T>);

impl<T: Merge + Default> Week<T> {
    pub(in crate::monitor) fn new() -> Self {
        Self(vec![T::default(); HOURS_IN_WEEK])
    }

    /// All 168 hours, from Monday 00:00 on.
    pub fn hours(&self) -> &[T] {
        &self.0
    }

    /// The hour of the day that begins at `hour` o'clock, on all days together.
    ///
    /// # Panics
    /// If `hour` is above 23.
    #[track_caller]
    pub fn hour(&self, hour: usize) -> T {
        assert!(hour < 24, "the hour {hour} is not from 0 to 23");
        total(self.0.iter().skip(hour).step_by(24))
    }

    /// All the hours of one day of the week together.
    pub fn day(&self, day: Weekday) -> T {
        total(self.0.iter().skip(24 * day as usize).take(24))
    }

    /// Each hour of the day and each day, with the name that it has in a metric.
    pub(super) fn named_parts(&self) -> impl Iterator<Item = (&'static str, T)> {
        let hours = (0..24).map(|hour| self.hour(hour));
        let days = self.0.chunks(24).map(|day| total(day.iter()));
        PERIODS.split(' ').zip(hours.chain(days))
    }
}

fn total<'a, T: Merge + Default + 'a>(hours: impl Iterator<Item = &'a T>) -> T {
    let mut total = T::default();
    hours.for_each(|hour| total.merge(hour));
    total
}

impl<T: Merge> Merge for Week<T> {
    fn merge(&mut self, other: &Self) {
        (self.0.iter_mut().zip(&other.0)).for_each(|(ours, theirs)| ours.merge(theirs));
    }
}
