//! Trajectories, where simmer's recorded cases do not reach. Expected values are worked out by hand.

mod batches;
mod clones;
mod errors;
mod examples;
mod memory;
mod mixes;
mod mixing;
mod monitoring;
mod ports;
mod resources;
mod routing;
mod signals;
mod sources;
mod story;
mod values;
