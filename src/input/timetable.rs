//! How a rota or a table of rates is laid out.

use super::column::ColumnType;
use super::{Column, TimeColumn};

/// When the rows of a rota or a table of rates apply. A column's name converts to it.
///
/// Clock times repeat daily and weekdays weekly; numbers and dates apply once. The value is 0
/// wherever no row applies.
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
            repeat: Repetition::AsWritten,
        }
    }

    /// Ends each row at its time in the column `end`, so rows may come in any order.
    ///
    /// A clock time that is not after the start is on the next day. Capacities that overlap add up.
    pub fn until(mut self, end: impl Into<String>) -> Self {
        self.end = Some(end.into());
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

    /// The columns of the start, the day if any, the end if any, and last the value.
    pub(super) fn columns(&self, value: &str) -> Vec<Column> {
        let end = self
            .end
            .iter()
            .map(|end| Column::new(end, ColumnType::Time));
        self.start
            .columns()
            .chain(end)
            .chain([Column::number(value)])
            .collect()
    }
}

impl From<&str> for Timetable {
    fn from(start: &str) -> Self {
        Self::new(start)
    }
}
