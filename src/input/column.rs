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
    /// The unit that the user gave for a column of times.
    pub(super) time_unit: Option<TimeUnit>,
    /// The start and end of a `Between`, until [`with_parts`] has given them places of their own.
    parts: Vec<TimeColumn>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ColumnType {
    Text,
    Number,
    Integer,
    Duration(TimeUnit),
    /// Arrivals per this unit.
    Rate(TimeUnit),
    Time,
    /// The time from a start to an end.
    Between([TimePlace; 2]),
}

/// Where a time is among the wanted columns, and its day if that has a column of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct TimePlace {
    pub time: usize,
    pub day: Option<usize>,
}

/// The columns, followed by those that their durations are worked out from.
pub(super) fn with_parts(mut columns: Vec<Column>) -> Vec<Column> {
    for index in 0..columns.len() {
        if let [start, end] = &std::mem::take(&mut columns[index].parts)[..] {
            let (first, optional) = (columns.len(), columns[index].optional);
            let places = [start, end].map(|part| part.add_to(&mut columns));
            columns[first..]
                .iter_mut()
                .for_each(|part| part.optional = optional);
            columns[index].kind = ColumnType::Between(places);
        }
    }
    columns
}

impl Column {
    pub(super) fn new(name: impl Into<String>, kind: ColumnType) -> Self {
        Self {
            name: name.into(),
            kind,
            optional: false,
            time_unit: None,
            parts: Vec::new(),
        }
    }

    /// False for a column that is worked out from others.
    pub(super) fn has_cells(&self) -> bool {
        !matches!(self.kind, ColumnType::Between(_))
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
    /// A bare number is in `unit`, and is refused if the column's name states another. Cells such
    /// as `1:30:00`, `90 min` and `PT3M30S` state their own.
    pub fn duration(name: impl Into<String>, unit: TimeUnit) -> Self {
        Self::new(name, ColumnType::Duration(unit))
    }

    /// The time from `start` to `end` in the simulation's unit, under a `name` of your choice.
    ///
    /// An end that is only a clock time, and earlier than the start, is on the next day.
    ///
    /// ```
    /// use procsim::input::{Column, Csv, TimeUnit};
    ///
    /// let table = Csv::new(TimeUnit::Minutes).read("log", "in,out\n23:50,00:05".as_bytes());
    /// assert_eq!(table.numbers(Column::between("stay", "in", "out"))?, [15.0]);
    /// # Ok::<(), procsim::input::Error>(())
    /// ```
    pub fn between(
        name: impl Into<String>,
        start: impl Into<TimeColumn>,
        end: impl Into<TimeColumn>,
    ) -> Self {
        Self {
            parts: vec![start.into(), end.into()],
            ..Self::new(name, ColumnType::Between(Default::default()))
        }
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
    /// The user has said which column has the days, or that none has.
    pub(super) is_day_settled: bool,
    pub(super) unit: Option<TimeUnit>,
}

impl TimeColumn {
    /// One column of numbers, clock times, weekdays with clock times, or date-times.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            time: name.into(),
            day: None,
            is_day_settled: false,
            unit: None,
        }
    }

    /// Takes the date or weekday from a column of its own.
    pub fn day(mut self, name: impl Into<String>) -> Self {
        (self.day, self.is_day_settled) = (Some(name.into()), true);
        self
    }

    /// Says that no other column gives the day of these times, even if one holds weekdays or dates.
    pub fn no_day(mut self) -> Self {
        (self.day, self.is_day_settled) = (None, true);
        self
    }

    /// Gives the unit of bare numbers, whatever the column's name says.
    pub fn unit(mut self, unit: TimeUnit) -> Self {
        self.unit = Some(unit);
        self
    }

    /// Appends the column of times, then that of days if there is one.
    pub(super) fn add_to(&self, columns: &mut Vec<Column>) -> TimePlace {
        let mut add = |name: &String, time_unit| {
            columns.push(Column {
                time_unit,
                ..Column::new(name, ColumnType::Time)
            });
            columns.len() - 1
        };
        let time = add(&self.time, self.unit);
        let day = self.day.as_ref().map(|day| add(day, None));
        TimePlace { time, day }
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
