//! The names that most models need: `use procsim::prelude::*;`.

pub use crate::arrivals::{Arrivals, Watched};
pub use crate::event_loop::{EventId, Queue, Scheduler};
pub use crate::monitor::{Counter, Level, Summary, Tally};
pub use crate::process::Part::{self, Done, Unfinished};
pub use crate::process::{Event, Process, ProcessRef, Waitable, Waiting};
pub use crate::random::Random;
pub use crate::resource::{
    Breakdowns, Container, Discipline, Grant, Pool, Preempted, Resource, Schedule, Store,
    UNLIMITED, WorkInHand,
};
pub use crate::trajectory::Trajectory;
pub use crate::{Ending, Failure, Interrupt, Sim, Simulation};
