//! Which columns to read, and what they hold.

use super::TimeUnit;

/// A column to read, and what its cells must hold.
///
/// The name matches the header in any letter case and with any padding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Column {
    pub(super) name: String,
    pub(super) kind: ColumnType,
    pub(super) optional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ColumnType {
    Text,
    Number,
    Integer,
    Duration(TimeUnit),
    Time,
}

impl Column {
    pub(super) fn new(name: impl Into<String>, kind: ColumnType) -> Self {
        Self {
            name: name.into(),
            kind,
            optional: false,
        }
    }

    /// Text, so `007` stays `007`. Padding is removed, and no-break spaces become plain ones.
    pub fn text(name: impl Into<String>) -> Self {
        Self::new(name, ColumnType::Text)
    }

    /// Finite numbers.
    pub fn number(name: impl Into<String>) -> Self {
        Self::new(name, ColumnType::Number)
    }

    /// Whole numbers that fit an `i32`, such as priorities.
    pub fn integer(name: impl Into<String>) -> Self {
        Self::new(name, ColumnType::Integer)
    }

    /// Lengths of time, never negative, which are converted to the simulation's unit.
    ///
    /// A bare number is in `unit`. Cells such as `1:30:00` and `90 min` state their own.
    pub fn duration(name: impl Into<String>, unit: TimeUnit) -> Self {
        Self::new(name, ColumnType::Duration(unit))
    }

    /// Allows the column to be absent, and its cells to be empty or, for numbers, `NA`.
    pub fn optional(mut self) -> Self {
        self.optional = true;
        self
    }
}

/// Where a table keeps its times. A column's name converts to it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct TimeColumn {
    time: String,
    day: Option<String>,
}

impl TimeColumn {
    /// One column of numbers, clock times, weekdays with clock times, or date-times.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            time: name.into(),
            day: None,
        }
    }

    /// Takes the date or weekday from a column of its own.
    pub fn day(mut self, name: impl Into<String>) -> Self {
        self.day = Some(name.into());
        self
    }

    /// The column of times, then that of days if there is one.
    pub(super) fn columns(&self) -> impl Iterator<Item = Column> {
        std::iter::once(&self.time)
            .chain(&self.day)
            .map(|name| Column::new(name, ColumnType::Time))
    }

    pub(super) fn day_index(&self) -> Option<usize> {
        self.day.as_ref().map(|_| 1)
    }
}

impl From<&str> for TimeColumn {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl From<String> for TimeColumn {
    fn from(name: String) -> Self {
        Self::new(name)
    }
}

/// What one cell held.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// From a column of numbers, integers or durations.
    Number(f64),
    /// From a column of text.
    Text(String),
}
