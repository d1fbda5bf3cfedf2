//! A process-oriented discrete-event simulator.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod arrivals;
#[cfg(feature = "cli")]
pub mod cli;
pub mod event_loop;
#[cfg(feature = "experiment")]
pub mod experiment;
#[cfg(feature = "input")]
pub mod input;
mod kernel;
pub mod monitor;
pub mod prelude;
pub mod process;
pub mod random;
pub mod report;
pub mod resource;
pub mod stats;
pub mod theory;
pub mod trajectory;

pub use kernel::{
    Deadlock, Ending, Error, ErrorKind, Failure, Interrupt, Killed, OnDeadlock, PendingEvent,
    ProcessState, ProcessStatus, RealTime, Sim, Simulation, Waiter, WallClock, priority,
};
pub use {futures, rand, rand_distr};
