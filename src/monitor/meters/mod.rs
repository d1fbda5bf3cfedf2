//! What measures a run as it goes: of a resource, of a tally, and of a level.

mod counts;
mod gauge;
mod hours;
mod meter;
mod meter_state;
mod offer;
mod setting;
mod tally_state;
#[cfg(test)]
mod tests;
mod visit;
mod waits;

pub(crate) use meter::{Backlog, Meter};
pub(crate) use offer::Offer;
pub(crate) use visit::{End, QueueKind, Visit};

pub(super) use gauge::Gauge;
pub(super) use meter::SharedMeter;
pub(super) use meter_state::MeterState;
pub(super) use setting::Setting;
pub(super) use tally_state::TallyState;
