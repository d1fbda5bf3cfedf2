//! Arrivals and time: sources of processes, regular ticks, and values to wait on.
//!
//! [`Arrivals`] says when things arrive. [`Sim::source`](crate::Sim::source) spawns a process for
//! each, and [`Scheduler::feed`](crate::event_loop::Scheduler::feed) makes an event of each.
//! [`Sim::add_generator`](crate::Sim::add_generator) sends each along a trajectory.

mod pattern;
mod poisson;
mod source;
mod ticks;
mod watched;

pub use pattern::Arrivals;
pub use source::Source;
pub use ticks::Ticks;
pub use watched::{Until, Watched};
