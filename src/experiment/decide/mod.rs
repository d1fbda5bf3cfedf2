//! From replications to a decision: factors, goals, the best plan, and the search for it.

mod choice;
mod factors;
mod goal;
mod plans;
mod search;
mod walk;

pub(crate) use choice::Objective;
pub use factors::Factors;
pub use goal::{Goal, Verdict};
pub(super) use plans::{Plan, Plans};
pub(crate) use search::SearchRecord;
