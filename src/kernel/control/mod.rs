//! The outer loop: whatever need not be checked after every event, from limits to tracing.

mod checkpoint;
mod limits;
mod pacing;

pub use pacing::{RealTime, WallClock};

pub(super) use checkpoint::{Goal, Interlude, Runner};
pub(super) use pacing::Pacer;
