//! The values that settings take.

pub use crate::time::TimeUnit;

/// The moment that is time 0 of the simulation.
///
/// Text converts to [`Origin::At`], so `csv.origin("2026-03-13 08:00")` works.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// A date-time, date, clock time, weekday or number, written as a cell could be.
    At(String),
    /// The time of the earliest arrival.
    FirstRow,
    /// The start of the day of the earliest arrival.
    Midnight,
}

impl From<&str> for Origin {
    fn from(moment: &str) -> Self {
        Self::At(moment.to_owned())
    }
}

impl From<String> for Origin {
    fn from(moment: String) -> Self {
        Self::At(moment)
    }
}

/// The order of the parts of a date such as `01/02/03`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    DayFirst,
    /// Month, day, year.
    MonthFirst,
    /// Year, month, day. A leading year of four digits is understood under any order.
    YearFirst,
}

impl DateOrder {
    pub(super) const ALL: [Self; 3] = [Self::DayFirst, Self::MonthFirst, Self::YearFirst];

    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::DayFirst => "day first",
            Self::MonthFirst => "month first",
            Self::YearFirst => "year first",
        }
    }
}

/// The mark before the decimals of a number. The other one may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl DecimalMark {
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::Point => "a decimal point",
            Self::Comma => "a decimal comma",
        }
    }
}

/// What a bare number means in a column of times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NumericTimes {
    /// A time in the simulation's unit.
    Elapsed,
    /// Days since 30 December 1899, as spreadsheets store dates; below 1, a clock time.
    Spreadsheet,
    /// Seconds since the start of 1970 in UTC.
    UnixSeconds,
    /// Milliseconds since the start of 1970 in UTC.
    UnixMilliseconds,
    /// A clock time or date without its usual marks: `0830`, `8.30`, `20260313`, `202603130830`.
    Digits,
    /// A clock time in hours: `7`, `19`, `7.5`.
    HourOfDay,
}

/// What to do with rows that have a label such as `Total`, `Average` or `Max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SummaryRows {
    /// Leave them out, and also a last value that is the sum of the others.
    Skip,
    /// Read them as data.
    Keep,
}

/// What to do with a row whose time is earlier than that of the row above.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OutOfOrder {
    /// Stop with an error.
    #[default]
    Refuse,
    /// Sort the rows, keeping ties in file order. This holds the whole table in memory.
    Sort,
    /// Take a clock time that goes back to be on the next day, and a weekday in the next week.
    NextDay,
}
