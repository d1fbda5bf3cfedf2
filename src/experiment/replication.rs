//! What became of one replication.

use std::fmt;
use std::sync::Arc;

use super::columns::Columns;

/// The figures of one finished replication.
#[derive(Clone)]
pub struct Replication {
    pub(super) number: u64,
    pub(super) seed: u64,
    pub(super) columns: Arc<Columns>,
    /// One for each column; NaN where this replication has no value.
    pub(super) values: Vec<f64>,
    /// What pooling needs, such as weights, in the spans that the scenario knows.
    pub(super) extras: Vec<f64>,
}

impl Replication {
    /// Its number, counting from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The seed of its simulation.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The value of a metric, named as in [`Summary::metrics`](crate::monitor::Summary::metrics).
    pub fn metric(&self, name: &str) -> Option<f64> {
        self.value(self.columns.place(name)?)
    }

    /// The name and value of every metric that has a value.
    pub fn metrics(&self) -> impl Iterator<Item = (&str, f64)> {
        let names = self.columns.names().iter().enumerate();
        names.filter_map(|(place, name)| Some((name.as_str(), self.value(place)?)))
    }

    pub(super) fn value(&self, place: usize) -> Option<f64> {
        Some(self.values[place]).filter(|value| !value.is_nan())
    }
}

impl PartialEq for Replication {
    fn eq(&self, other: &Self) -> bool {
        (self.number, self.seed) == (other.number, other.seed)
            && self.metrics().count() == other.metrics().count()
            && (self.metrics()).all(|(name, value)| other.metric(name) == Some(value))
    }
}

impl fmt::Debug for Replication {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let metrics = fmt::from_fn(|f| f.debug_map().entries(self.metrics()).finish());
        f.debug_struct("Replication")
            .field("number", &self.number)
            .field("seed", &self.seed)
            .field("metrics", &metrics)
            .finish()
    }
}

/// A replication that returned an error or panicked.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FailedReplication {
    pub(super) scenario: String,
    pub(super) number: u64,
    pub(super) seed: u64,
    pub(super) message: String,
}

impl FailedReplication {
    /// The name of its scenario, which is empty in a study without scenarios.
    pub fn scenario(&self) -> &str {
        &self.scenario
    }

    /// Its number, counting from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The seed of its simulation.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The error with its causes, or the message of the panic.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for FailedReplication {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "replication {}", self.number)?;
        if !self.scenario.is_empty() {
            write!(f, " of {:?}", self.scenario)?;
        }
        write!(
            f,
            " (seed {}) failed: {}",
            self.seed,
            printable(&self.message)
        )
    }
}

/// Spells out, as `\u{1b}`, the control characters that could steer a terminal. Lines stay lines.
pub(crate) fn printable(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|character| match character {
            '\n' | '\t' => write!(f, "{character}"),
            _ if character.is_control() => write!(f, "{}", character.escape_default()),
            _ => write!(f, "{character}"),
        })
    })
}
