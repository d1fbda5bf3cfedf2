//! What can be wrong with a date, a duration or a rota.

use std::fmt;

/// Why a date, a duration or a rota cannot be used. The message names the text and the cause.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct CalendarError(pub(super) String);

impl CalendarError {
    pub(super) fn about(text: &str, complaint: impl fmt::Display) -> Self {
        Self(format!("{text:?} {complaint}"))
    }
}

impl fmt::Debug for CalendarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[track_caller]
pub(super) fn or_panic<T>(result: Result<T, impl fmt::Display>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}
