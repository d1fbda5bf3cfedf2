//! What each group of activities does to an arrival. `run/step.rs` dispatches to these.

mod attributes;
mod batches;
mod chance;
mod clones;
mod holding;
mod reneging;
mod selection;
mod signals;

pub(super) use clones::Family;
