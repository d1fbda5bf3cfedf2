//! The outer loop: whatever need not be checked after every event, from limits to tracing.

mod checkpoint;
mod driver;
mod limits;
mod pacing;
mod unhandled;

pub use pacing::{RealTime, WallClock};

pub(super) use checkpoint::{Goal, Interlude, Runner};
pub(super) use driver::Driver;
pub(super) use pacing::Pacer;
