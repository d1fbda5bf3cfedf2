//! A process-oriented discrete-event simulator.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "experiment")]
pub mod experiment;
#[cfg(feature = "input")]
pub mod input;
mod kernel;
pub mod monitor;
pub mod random;
pub mod report;
pub mod stats;
pub mod theory;

pub use kernel::{Sim, Simulation};
pub use {futures, rand, rand_distr};
