//! The calendar, durations and rotas.

mod dates;
mod rotas;

use std::fmt::{Debug, Display};

use procsim::time::{Calendar, TimeUnit};

/// In hours from Friday 13 March 2026, 15:00.
fn friday_afternoon() -> Calendar {
    Calendar::new(TimeUnit::Hours, "2026-03-13 15:00")
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, impl Display>, part: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(part), "no {part:?} in: {message}");
}
