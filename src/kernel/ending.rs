//! Why a run ended.

use std::fmt;

use super::Deadlock;

/// Why a run ended, if not with an [`Error`](crate::Error).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Ending {
    /// The clock reached the time asked for, with events still to come.
    TimeReached,
    /// No events are left. [`Sim::waiters`](crate::Sim::waiters) lists who still waits.
    OutOfEvents,
    /// No events are left, and some processes wait for one another in a cycle.
    Deadlock(Deadlock),
    /// The model called [`Sim::stop`](crate::Sim::stop).
    Stopped,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TimeReached => f.write_str("the time was reached"),
            Self::OutOfEvents => f.write_str("no events are left"),
            Self::Deadlock(deadlock) => deadlock.fmt(f),
            Self::Stopped => f.write_str("the model stopped the run"),
        }
    }
}
