//! Values that take effect at given times.

use super::or_panic;

/// Values that take effect at given times, once or in every period: a rota, or rates of arrival.
///
/// ```
/// use procsim::time::Schedule;
///
/// let staff = Schedule::new([(8.0, 3), (17.0, 1)]).repeat_every(24.0);
/// assert_eq!(staff.value_at(33.0), Some(3));
/// assert_eq!(staff.value_at(2.0), Some(1));
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Schedule<T> {
    changes: Vec<(f64, T)>,
    period: Option<f64>,
    /// In order of time. Only a schedule that repeats has any.
    exceptions: Vec<Exception<T>>,
}

/// A change that happens once, in place of the repeating ones around it, as on a holiday.
#[derive(Debug, Clone, PartialEq)]
struct Exception<T> {
    change: (f64, T),
    /// Its number among all changes.
    index: u64,
    /// The number, among the repeating changes alone, of the one that comes next.
    resumes_at: u64,
    /// Whether this or a later exception has a value above all the repeating ones.
    peak_ahead: bool,
}

/// Why times and values do not make a [`Schedule`].
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ScheduleError {
    /// There are no changes.
    #[error("a schedule needs at least one time and value")]
    Empty,
    /// This time is infinite or NaN.
    #[error("the time {0} in a schedule is not finite")]
    NotFinite(f64),
    /// The second time follows the first, but is not later.
    #[error("the time {1} in a schedule does not come after {0}{advice}", advice = tie_advice(*.0, *.1))]
    OutOfOrder(f64, f64),
    /// The period is not positive and finite, or is shorter than from the first change to the last.
    #[error(
        "the period {period} of a schedule must be positive, finite and at least the {span} that its times span"
    )]
    BadPeriod {
        /// The period.
        period: f64,
        /// The time from the first change to the last.
        span: f64,
    },
}

fn tie_advice(first: f64, second: f64) -> &'static str {
    match first == second {
        true => "; for a value that holds for an instant, use `Schedule::with_instants`",
        false => "",
    }
}

impl<T: Copy> Schedule<T> {
    /// A schedule from pairs of time and value.
    ///
    /// # Panics
    /// Where [`try_new`](Self::try_new) gives an error.
    #[track_caller]
    pub fn new(changes: impl IntoIterator<Item = (f64, T)>) -> Self {
        or_panic(Self::try_new(changes))
    }

    /// A schedule from pairs of time and value.
    ///
    /// # Errors
    /// Unless there are some, and their times are finite and rise.
    pub fn try_new(changes: impl IntoIterator<Item = (f64, T)>) -> Result<Self, ScheduleError> {
        Self::checked(changes, f64::lt)
    }

    /// A schedule that may name a time more than once. Such changes are made in turn, so all but
    /// the last hold for an instant.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// // As a capacity: a door that lets in the whole queue every 30 minutes, and shuts at once.
    /// let door = Schedule::with_instants([(30.0, UNLIMITED), (30.0, 0)]).repeat_every(30.0);
    /// assert_eq!(door.value_at(30.0), Some(0));
    /// ```
    ///
    /// # Panics
    /// Unless there are some changes, and their times are finite and do not fall.
    #[track_caller]
    pub fn with_instants(changes: impl IntoIterator<Item = (f64, T)>) -> Self {
        or_panic(Self::checked(changes, f64::le))
    }

    fn checked(
        changes: impl IntoIterator<Item = (f64, T)>,
        in_order: fn(&f64, &f64) -> bool,
    ) -> Result<Self, ScheduleError> {
        let changes: Vec<_> = changes
            .into_iter()
            .map(|(time, value)| (time + 0.0, value))
            .collect();
        if changes.is_empty() {
            Err(ScheduleError::Empty)
        } else if let Some(change) = changes.iter().find(|change| !change.0.is_finite()) {
            Err(ScheduleError::NotFinite(change.0))
        } else if let Some(pair) = changes
            .windows(2)
            .find(|pair| !in_order(&pair[0].0, &pair[1].0))
        {
            Err(ScheduleError::OutOfOrder(pair[0].0, pair[1].0))
        } else {
            Ok(Self {
                changes,
                period: None,
                exceptions: Vec::new(),
            })
        }
    }

    /// Repeats each of the [`changes`](Self::changes) at every multiple of `period` after it.
    /// Before the first change, the last value holds.
    ///
    /// # Panics
    /// Where [`try_repeat_every`](Self::try_repeat_every) gives an error.
    #[must_use]
    #[track_caller]
    pub fn repeat_every(self, period: f64) -> Self {
        or_panic(self.try_repeat_every(period))
    }

    /// Repeats every change, as [`repeat_every`](Self::repeat_every) does.
    ///
    /// # Errors
    /// Unless the period is positive and finite, and spans the times.
    pub fn try_repeat_every(self, period: f64) -> Result<Self, ScheduleError> {
        let span = self.changes[self.changes.len() - 1].0 - self.changes[0].0;
        if period > 0.0 && period >= span && period.is_finite() {
            return Ok(Self {
                changes: self.changes,
                period: Some(period),
                exceptions: Vec::new(),
            });
        }
        Err(ScheduleError::BadPeriod { period, span })
    }

    /// Counts the times from `origin`, not from time 0. Give `sim.now()` for a schedule that is
    /// made in mid-run, as simmer would count it.
    ///
    /// ```
    /// let later = procsim::time::Schedule::new([(3.0, 2), (12.0, 0)]).counted_from(10.0);
    /// assert_eq!(later.changes(), [(13.0, 2), (22.0, 0)]);
    /// ```
    ///
    /// # Panics
    /// If a time is then not finite.
    #[must_use]
    #[track_caller]
    pub fn counted_from(mut self, origin: f64) -> Self {
        let exceptions = self.exceptions.iter_mut().map(|one| &mut one.change);
        for (time, _) in self.changes.iter_mut().chain(exceptions) {
            *time += origin;
            assert!(time.is_finite(), "{}", ScheduleError::NotFinite(*time));
        }
        self
    }

    /// The times and values it was made from. For a weekly [`Rota`](super::Rota) they are those of
    /// an ordinary week, without holidays and dated shifts.
    pub fn changes(&self) -> &[(f64, T)] {
        &self.changes
    }

    /// The period, if it repeats.
    pub fn period(&self) -> Option<f64> {
        self.period
    }

    /// The value in force at `time`. None before the first change of a schedule that does not repeat.
    pub fn value_at(&self, time: f64) -> Option<T> {
        match self.count_changes(|change| change <= time).checked_sub(1) {
            Some(latest) => self.change(latest).map(|change| change.1),
            None => self.period.and(self.changes.last()).map(|change| change.1),
        }
    }

    /// Puts each list of changes in place of the repeating ones from its first time to its last.
    /// The lists must be in order and apart.
    pub(super) fn except(self, lists: impl Iterator<Item = Vec<(f64, T)>>) -> Self
    where
        T: PartialOrd,
    {
        let mut exceptions = Vec::new();
        let (mut index, mut resumes_at) = (0, 0);
        for list in lists {
            index += self.count_changes(|time| time < list[0].0) - resumes_at;
            resumes_at = self.count_changes(|time| time <= list[list.len() - 1].0);
            for change in list {
                exceptions.push(Exception {
                    change,
                    index,
                    resumes_at,
                    peak_ahead: false,
                });
                index += 1;
            }
        }
        let is_peak = |value: T| self.changes.iter().all(|change| value > change.1);
        let last_peak = exceptions.iter().rposition(|one| is_peak(one.change.1));
        for exception in &mut exceptions[..last_peak.map_or(0, |last| last + 1)] {
            exception.peak_ahead = true;
        }
        Self { exceptions, ..self }
    }

    /// The number of the first change after which the schedule only repeats.
    pub(crate) fn end_of_exceptions(&self) -> u64 {
        self.exceptions.last().map_or(0, |last| last.index + 1)
    }

    /// Whether change number `index` or a later one brings a value above all the repeating ones.
    pub(super) fn has_peak_from(&self, index: u64) -> bool {
        let next = self.exceptions.partition_point(|one| one.index < index);
        self.exceptions.get(next).is_some_and(|one| one.peak_ahead)
    }

    /// Change number `index`, counted through the periods. Its time is computed afresh, so it does not drift.
    pub(crate) fn change(&self, index: u64) -> Option<(f64, T)> {
        let passed = self.exceptions.partition_point(|one| one.index <= index);
        let index = match self.exceptions[..passed].last() {
            None => index,
            Some(last) if last.index == index => return Some(last.change),
            Some(last) => last.resumes_at.saturating_add(index - last.index - 1),
        };
        let count = self.changes.len() as u64;
        let (lap, (time, value)) = (index / count, self.changes[(index % count) as usize]);
        if lap == 0 {
            Some((time, value))
        } else {
            Some((lap as f64 * self.period? + time, value))
        }
    }

    /// How many changes have a time that is `early`, which must hold up to some time and not after.
    pub(crate) fn count_changes(&self, early: impl Fn(f64) -> bool) -> u64 {
        let (mut low, mut high) = (
            0,
            if self.period.is_some() {
                u64::MAX
            } else {
                self.changes.len() as u64
            },
        );
        while low < high {
            let middle = low + (high - low) / 2;
            if self.change(middle).is_some_and(|change| early(change.0)) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }
}

impl Schedule<usize> {
    /// The greatest value that it ever has.
    pub(crate) fn peak(&self) -> usize {
        let exceptions = (0..self.end_of_exceptions()).filter_map(|index| self.change(index));
        (self.changes().iter().copied().chain(exceptions))
            .fold(0, |peak, change| peak.max(change.1))
    }
}
