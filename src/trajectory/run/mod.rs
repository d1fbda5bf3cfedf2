//! Runs arrivals. They are records in one table, and each step is an event of one event handler.
//!
//! A record is borrowed only briefly: never while a closure of the user's runs or a resource is
//! called, since either may come back to any arrival.

mod activities;
mod arrival;
mod cursor;
mod ending;
mod engine;
mod follow;
mod monitoring;
mod motion;
mod record;
mod source;
mod step;

pub use arrival::Arrival;
pub use follow::{Departure, Follow};
pub use source::Source;
