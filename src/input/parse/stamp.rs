//! A time as a file gives it, before any zone or origin is applied.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, datetime};

use super::written_time::{WrittenTime, Zone};
use crate::time::{DAY, Nanos, WEEK};

const EPOCH: DateTime = datetime(1970, 1, 1, 0, 0, 0, 0);

/// The kinds of time that a cell can hold.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::input) enum Stamp {
    /// In the simulation's unit.
    Number(f64),
    /// Since midnight.
    Clock(Nanos),
    /// Since the start of Monday.
    Weekly(Nanos),
    /// Since the start of 1970 in local time, with the zone that the cell gave, if any.
    Date(Nanos, Option<Zone>),
}

impl Stamp {
    /// `date` is the day that `written` names under the file's date order, if it names one.
    pub(super) fn new(written: WrittenTime, date: Option<Date>) -> Self {
        let clock = written.clock.unwrap_or(0);
        match (date, written.weekday) {
            (Some(date), _) => Self::Date(
                DateTime::from(date).duration_since(EPOCH).as_nanos() + clock,
                written.zone,
            ),
            (None, Some(day)) => Self::Weekly(Nanos::from(day) * DAY + clock),
            (None, None) => Self::Clock(clock),
        }
    }

    pub fn local(since_1970: Nanos) -> Option<Self> {
        civil(since_1970).map(|_| Self::Date(since_1970, None))
    }

    pub fn utc(since_1970: Nanos) -> Option<Self> {
        civil(since_1970).map(|_| Self::Date(since_1970, Some(Zone::Offset(0))))
    }

    /// The time since the start of Monday. A bare clock time is on Monday.
    pub fn time_of_week(&self) -> Option<Nanos> {
        match *self {
            Self::Number(_) => None,
            Self::Clock(nanos) | Self::Weekly(nanos) => Some(nanos),
            // 1970 began on a Thursday.
            Self::Date(nanos, _) => Some((nanos + 3 * DAY).rem_euclid(WEEK)),
        }
    }

    pub fn is_whole_day(&self) -> bool {
        matches!(self, Self::Weekly(nanos) | Self::Date(nanos, _) if nanos % DAY == 0)
    }

    /// The same day at another time.
    pub fn at_clock(&self, clock: Nanos) -> Self {
        let moved = |nanos: &Nanos| nanos - nanos.rem_euclid(DAY) + clock;
        match self {
            Self::Number(_) => Self::Clock(clock),
            Self::Clock(nanos) => Self::Clock(moved(nanos)),
            Self::Weekly(nanos) => Self::Weekly(moved(nanos)),
            Self::Date(nanos, zone) => Self::Date(moved(nanos), zone.clone()),
        }
    }

    /// `end`, with the day that it takes from this start if it is only a clock time. If the clock
    /// times are the same, `lasts` chooses a whole day over no time at all.
    pub fn next_at(&self, end: Self, lasts: bool) -> Self {
        match (&end, self.time_of_week()) {
            (&Self::Clock(clock), Some(begun)) => {
                let is_next_day = clock < begun % DAY + Nanos::from(lasts);
                self.at_clock(if is_next_day { clock + DAY } else { clock })
            }
            _ => end,
        }
    }

    /// The period with which such a time recurs: a day for a clock time, a week for a weekday.
    pub fn cycle(&self) -> Option<Nanos> {
        match self {
            Self::Clock(_) => Some(DAY),
            Self::Weekly(_) => Some(WEEK),
            Self::Number(_) | Self::Date(..) => None,
        }
    }
}

/// The calendar date and time, or None if it is out of range.
pub(in crate::input) fn civil(since_1970: Nanos) -> Option<DateTime> {
    EPOCH
        .checked_add(SignedDuration::try_from_nanos_i128(since_1970)?)
        .ok()
}
