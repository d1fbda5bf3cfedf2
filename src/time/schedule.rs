//! Values that take effect at given times.

/// Values that take effect at given times, once or in every period: a rota, or rates of arrival.
///
/// ```
/// use procsim::resource::Schedule;
///
/// let staff = Schedule::new([(8.0, 3), (17.0, 1)]).repeat_every(24.0);
/// assert_eq!(staff.value_at(33.0), Some(3));
/// assert_eq!(staff.value_at(2.0), Some(1));
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Schedule<T> {
    changes: Vec<(f64, T)>,
    period: Option<f64>,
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
    #[error("the time {1} in a schedule does not come after {0}")]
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
        let changes: Vec<_> = changes
            .into_iter()
            .map(|(time, value)| (time + 0.0, value))
            .collect();
        if changes.is_empty() {
            Err(ScheduleError::Empty)
        } else if let Some(change) = changes.iter().find(|change| !change.0.is_finite()) {
            Err(ScheduleError::NotFinite(change.0))
        } else if let Some(pair) = changes.windows(2).find(|pair| pair[0].0 >= pair[1].0) {
            Err(ScheduleError::OutOfOrder(pair[0].0, pair[1].0))
        } else {
            Ok(Self {
                changes,
                period: None,
            })
        }
    }

    /// Repeats every change at each multiple of `period` after it. Before the first change, the
    /// last value holds.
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
                period: Some(period),
                ..self
            });
        }
        Err(ScheduleError::BadPeriod { period, span })
    }

    /// The times and values it was made from.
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

    /// Change number `index`, counted through the periods. Its time is computed afresh, so it does not drift.
    pub(crate) fn change(&self, index: u64) -> Option<(f64, T)> {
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

#[track_caller]
fn or_panic<T>(result: Result<T, ScheduleError>) -> T {
    match result {
        Ok(schedule) => schedule,
        Err(error) => panic!("{error}"),
    }
}
