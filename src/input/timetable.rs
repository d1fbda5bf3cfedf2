//! How a rota or a table of rates is laid out.

use super::{TimeColumn, TimeUnit};
use crate::time::Nanos;

/// When the rows of a rota or a table of rates apply. A column's name converts to it.
///
/// Clock times repeat daily and weekdays weekly; numbers and dates apply once. The value is 0
/// wherever no row applies. A cell may be a whole period, such as `9AM-10AM`, `Mon-Fri` or
/// `Jan 2026`.
///
/// ```
/// use procsim::input::{TimeColumn, Timetable};
///
/// let changes = Timetable::new("from");
/// let weekly_shifts = Timetable::new(TimeColumn::new("start").day("weekday")).until("end");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Timetable {
    pub(super) start: TimeColumn,
    pub(super) end: Option<String>,
    /// An end that is a whole day is part of its row.
    pub(super) includes_end: bool,
    pub(super) length: Option<Nanos>,
    pub(super) breaks: Option<String>,
    pub(super) repeat: Repetition,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Repetition {
    AsWritten,
    Never,
    Every(f64),
}

impl Timetable {
    /// Each row's value holds from its time in `start` until that of the next row.
    pub fn new(start: impl Into<TimeColumn>) -> Self {
        Self {
            start: start.into(),
            end: None,
            includes_end: false,
            length: None,
            breaks: None,
            repeat: Repetition::AsWritten,
        }
    }

    /// Ends each row at its time in the column `end`, so rows may come in any order.
    ///
    /// A clock time that is not after the start is on the next day. Capacities that overlap add up.
    /// The end is not included, even if it is a whole day: see [`through`](Self::through).
    pub fn until(mut self, end: impl Into<String>) -> Self {
        (self.end, self.includes_end) = (Some(end.into()), false);
        self
    }

    /// Like [`until`](Self::until), but an end such as `Fri` or `2026-03-31` takes in that day.
    pub fn through(self, end: impl Into<String>) -> Self {
        Self {
            includes_end: true,
            ..self.until(end)
        }
    }

    /// Ends each row that has no end of its own after this long, such as one hour.
    ///
    /// # Panics
    ///
    /// If `amount` is not finite and positive.
    #[track_caller]
    pub fn lasting(mut self, amount: f64, unit: TimeUnit) -> Self {
        assert!(
            amount.is_finite() && amount > 0.0,
            "the length must be finite and above 0, but is {amount}"
        );
        self.length = Some((amount * unit.nanos() as f64).clamp(1.0, 1e30).round() as Nanos);
        self
    }

    /// Takes each row's break, such as `12:00-12:30`, from this column. A cell may be empty.
    pub fn breaks(mut self, column: impl Into<String>) -> Self {
        self.breaks = Some(column.into());
        self
    }

    /// Repeats the table with this period, in the simulation's unit.
    ///
    /// # Panics
    ///
    /// If `period` is not finite and positive.
    #[track_caller]
    pub fn repeat_every(mut self, period: f64) -> Self {
        assert!(
            period.is_finite() && period > 0.0,
            "the period must be finite and above 0, but is {period}"
        );
        self.repeat = Repetition::Every(period);
        self
    }

    /// Applies the table once, even if it has clock times or weekdays.
    pub fn once(mut self) -> Self {
        self.repeat = Repetition::Never;
        self
    }
}

impl From<&str> for Timetable {
    fn from(start: &str) -> Self {
        Self::new(start)
    }
}
