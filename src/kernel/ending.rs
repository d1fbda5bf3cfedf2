//! Why a run ended, and who was left waiting.

use std::fmt;
use std::sync::Arc;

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

/// Processes that wait for one another in a cycle.
#[derive(Debug, Clone, PartialEq)]
pub struct Deadlock {
    pub(super) time: f64,
    pub(super) waiters: Vec<Waiter>,
}

impl Deadlock {
    /// When it was found: the time of the last event, if it ended a run.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Those in the cycle, each with what it waits for and who holds that.
    pub fn waiters(&self) -> &[Waiter] {
        &self.waiters
    }
}

impl fmt::Display for Deadlock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 10;
        let shown: Vec<_> = self
            .waiters
            .iter()
            .take(SHOWN)
            .map(Waiter::to_string)
            .collect();
        write!(f, "deadlock: {}", shown.join("; "))?;
        match self.waiters.len() - shown.len() {
            0 => Ok(()),
            more => write!(f, "; and {more} more"),
        }
    }
}

/// What a run does when its events run out in a deadlock.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OnDeadlock {
    /// It returns [`Ending::Deadlock`] and says so on standard error. A port of a SimPy model thus
    /// keeps its output.
    #[default]
    Warn,
    /// It returns an [`Error`](crate::Error).
    Fail,
    /// It only returns [`Ending::Deadlock`].
    Return,
}

/// Someone who waits for something that has no event yet, from [`Sim::waiters`](crate::Sim::waiters).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Waiter {
    /// The name of the process or arrival.
    pub name: String,
    /// What it waits for, in words.
    pub waits_for: String,
    /// Who holds that.
    pub held_by: Arc<[String]>,
}

impl fmt::Display for Waiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 5;
        write!(f, "{} waits for {}", self.name, self.waits_for)?;
        if !self.held_by.is_empty() {
            write!(
                f,
                ", held by {}",
                self.held_by[..self.held_by.len().min(SHOWN)].join(", ")
            )?;
        }
        match self.held_by.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}
