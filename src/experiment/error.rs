//! Why an experiment gave no study, or not a whole one.

use std::path::Path;
use std::{fmt, io};

use super::{FailedReplication, Study};

/// How many of a long list of troubles a message spells out.
const MOST_LISTED: usize = 10;

/// The kinds of [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Some replications failed or panicked.
    Failed,
    /// The metric of a goal, an objective or a precision is unknown, that of a precision is
    /// missing in some replications, or a goal for a share is above 1.
    Metric,
    /// Options contradict one another, or a shard or a variable of Slurm's makes no sense.
    Options,
    /// A shard is missing, damaged or doubled, or from another study, split or format.
    Shards,
    /// A file could not be read or written, or a thread could not be started.
    Io,
}

/// Why an experiment gave no study, or not a whole one. What did finish is in [`study`](Self::study).
///
/// `Debug` prints the same text as `Display`, so that an error returned from `main` reads well.
pub struct Error {
    kind: ErrorKind,
    message: String,
    study: Option<Box<Study>>,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self {
            kind,
            message: message.to_string(),
            study: None,
        }
    }

    pub(super) fn io(action: &str, path: &Path, cause: &io::Error) -> Self {
        let message = format_args!("cannot {action} {}: {cause}", path.display());
        Self::new(ErrorKind::Io, message)
    }

    /// `None` if there are no failures.
    pub(super) fn of_failures<'a>(
        failures: impl Iterator<Item = &'a FailedReplication>,
    ) -> Option<Self> {
        let lines: Vec<_> = failures.map(ToString::to_string).collect();
        let message = match &lines[..] {
            [] => return None,
            [only] => only.clone(),
            _ => format!("{} replications failed:{}", lines.len(), list(&lines)),
        };
        Some(Self::new(ErrorKind::Failed, message))
    }

    pub(super) fn keeping(mut self, study: Study) -> Self {
        self.study = Some(Box::new(study));
        self
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The replications that finished and those that failed, unless this is an error of a shard or
    /// nothing was run.
    pub fn study(&self) -> Option<&Study> {
        self.study.as_deref()
    }

    /// Takes the [study](Self::study), to go on with what finished.
    ///
    /// # Errors
    /// This same error, if it holds none.
    pub fn into_study(mut self) -> Result<Study, Self> {
        self.study.take().map(|study| *study).ok_or(self)
    }
}

/// The first few items, each on an indented line of its own.
pub(super) fn list(items: &[String]) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        (items.iter().take(MOST_LISTED)).try_for_each(|item| write!(f, "\n  {item}"))?;
        match items.len().saturating_sub(MOST_LISTED) {
            0 => Ok(()),
            more => write!(f, "\n  and {more} more"),
        }
    })
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
