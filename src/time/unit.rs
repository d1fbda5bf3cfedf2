//! Units of time, and exact arithmetic between them.

/// A unit of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum TimeUnit {
    /// A thousandth of a second.
    Milliseconds,
    /// A second.
    Seconds,
    /// 60 seconds.
    Minutes,
    /// 60 minutes.
    Hours,
    /// 24 hours.
    Days,
    /// 7 days.
    Weeks,
}

/// A time in nanoseconds, which keeps the arithmetic on dates and clock times exact.
pub(crate) type Nanos = i128;

pub(crate) const SECOND: Nanos = 1_000_000_000;
pub(crate) const MINUTE: Nanos = 60 * SECOND;
pub(crate) const HOUR: Nanos = 60 * MINUTE;
pub(crate) const DAY: Nanos = 24 * HOUR;
pub(crate) const WEEK: Nanos = 7 * DAY;

impl TimeUnit {
    pub(crate) fn nanos(self) -> Nanos {
        match self {
            Self::Milliseconds => SECOND / 1000,
            Self::Seconds => SECOND,
            Self::Minutes => MINUTE,
            Self::Hours => HOUR,
            Self::Days => DAY,
            Self::Weeks => WEEK,
        }
    }

    /// How many of this unit there are in `nanos`.
    pub(crate) fn count(self, nanos: Nanos) -> f64 {
        // Whole seconds divide with one rounding, however many they are.
        if nanos % SECOND == 0 && self != Self::Milliseconds {
            return (nanos / SECOND) as f64 / (self.nanos() / SECOND) as f64;
        }
        nanos as f64 / self.nanos() as f64
    }

    /// Converts an amount of this unit to `other`, with one rounding.
    pub(crate) fn convert(self, amount: f64, other: Self) -> f64 {
        if self.nanos() >= other.nanos() {
            amount * (self.nanos() / other.nanos()) as f64
        } else {
            amount / (other.nanos() / self.nanos()) as f64
        }
    }

    pub(crate) fn from_word(word: &str) -> Option<Self> {
        Some(match word.trim_end_matches('.').to_lowercase().as_str() {
            "ms" | "millisecond" | "milliseconds" => Self::Milliseconds,
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Seconds,
            "min" | "mins" | "minute" | "minutes" => Self::Minutes,
            "h" | "hr" | "hrs" | "hour" | "hours" => Self::Hours,
            "d" | "day" | "days" => Self::Days,
            "week" | "weeks" => Self::Weeks,
            _ => return None,
        })
    }
}
