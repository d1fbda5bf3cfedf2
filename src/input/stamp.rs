//! A time as a file gives it, before any zone or origin is applied.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, datetime};

use super::choices::{DAY, Nanos, WEEK};
use super::moment::{Moment, Zone};

const EPOCH: DateTime = datetime(1970, 1, 1, 0, 0, 0, 0);

#[derive(Clone, Debug)]
pub(super) enum Stamp {
    /// In the simulation's unit.
    Number(f64),
    /// Since midnight.
    Clock(Nanos),
    /// Since the start of Monday.
    Weekly(Nanos),
    /// Since the start of 1970, by the clock on the wall.
    Date(Nanos, Option<Zone>),
}

impl Stamp {
    pub fn new(moment: Moment, date: Option<Date>) -> Self {
        let clock = moment.clock.unwrap_or(0);
        match (date, moment.weekday) {
            (Some(date), _) => Self::Date(
                DateTime::from(date).duration_since(EPOCH).as_nanos() + clock,
                moment.zone,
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

    /// How long it takes for such a time to come round again.
    pub fn cycle(&self) -> Option<Nanos> {
        match self {
            Self::Clock(_) => Some(DAY),
            Self::Weekly(_) => Some(WEEK),
            Self::Number(_) | Self::Date(..) => None,
        }
    }
}

pub(super) fn civil(since_1970: Nanos) -> Option<DateTime> {
    EPOCH
        .checked_add(SignedDuration::try_from_nanos_i128(since_1970)?)
        .ok()
}
