//! Arrivals and time: sources of processes, regular ticks, and values to wait on.
//!
//! [`Arrivals`] says when things arrive. [`Sim::source`](crate::Sim::source) spawns a process for
//! each, and [`Scheduler::feed`](crate::event_loop::Scheduler::feed) makes an event of each.

mod pattern;
mod poisson;
mod source;
mod ticks;
mod watched;

pub use pattern::Arrivals;
pub use source::Source;
pub use ticks::Ticks;
pub use watched::{Until, Watched};

#[cfg(doctest)]
#[doc = include_str!("../../docs/how-to.md")]
mod how_to {}
