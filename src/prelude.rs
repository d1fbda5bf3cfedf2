//! The names that most models need: `use procsim::prelude::*;`.
//!
//! A model with dates and rotas also needs `use procsim::time::{Calendar, Rota, TimeUnit};`.

// No name is ever added here: in a program that takes the same name from a glob of its own, it
// would become ambiguous.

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
