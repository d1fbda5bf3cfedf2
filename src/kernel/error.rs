//! The error that ends a run.

use std::fmt;
use std::panic::Location;

/// The kinds of [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A call was given a value that makes no sense, such as a negative delay.
    BadArgument,
    /// A process or a callback panicked.
    Panic,
    /// An interrupt reached a process outside any interruptible region.
    Interrupted,
    /// A process awaited one that was killed.
    Killed,
    /// A process, an event or a request failed, and nobody handled that.
    Failed,
    /// Processes wait for one another in a cycle.
    Deadlock,
    /// The limit on events in one instant was reached.
    Livelock,
    /// The limit on events was reached.
    EventLimit,
    /// The limit on wall time was reached.
    WallTimeLimit,
    /// A run in strict real time fell behind.
    TooSlow,
    /// Events ran out before the one that the run was waiting for.
    OutOfEvents,
    /// The model called [`Sim::stop`](crate::Sim::stop) before the event that the run was waiting for.
    Stopped,
}

/// Why a run could not go on: what happened, in which process, when and under which seed.
///
/// `Debug` prints the same text as `Display`, so that an error returned from `main` reads well.
#[derive(Clone, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq)]
struct Details {
    kind: ErrorKind,
    message: String,
    process: Option<String>,
    time: f64,
    /// The date and clock time, if the model has a calendar.
    date: Option<String>,
    /// None if the run had no seed of its own, and drew nothing from the default one.
    seed: Option<u64>,
    location: Option<&'static Location<'static>>,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: String, time: f64, seed: Option<u64>) -> Self {
        Self(Box::new(Details {
            kind,
            message,
            process: None,
            time,
            date: None,
            seed,
            location: None,
        }))
    }

    pub(crate) fn in_process(mut self, process: Option<String>) -> Self {
        self.0.process = process;
        self
    }

    pub(super) fn on_date(mut self, date: Option<String>) -> Self {
        self.0.date = date;
        self
    }

    /// Begins the message with where it happened.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    pub(super) fn at(mut self, location: &'static Location<'static>) -> Self {
        self.0.location = Some(location);
        self
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the process, time and seed.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The name of the process at fault, if there is one.
    pub fn process(&self) -> Option<&str> {
        self.0.process.as_deref()
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.0.time
    }

    /// The seed that repeats the run. It is 0 after [`Simulation::new`](crate::Simulation::new), and
    /// the text then leaves it out unless the model has used the simulation's streams.
    pub fn seed(&self) -> u64 {
        self.0.seed.unwrap_or(0)
    }

    /// The line that passed a bad argument.
    pub fn location(&self) -> Option<&'static Location<'static>> {
        self.0.location
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (", self.0.message)?;
        if let Some(process) = &self.0.process {
            write!(f, "process {process}, ")?;
        }
        write!(f, "time {}", self.0.time)?;
        if let Some(date) = &self.0.date {
            write!(f, ", {date}")?;
        }
        if let Some(seed) = self.0.seed {
            write!(f, ", seed {seed}")?;
        }
        if let Some(location) = self.0.location {
            write!(f, ", at {location}")?;
        }
        f.write_str(")")
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
