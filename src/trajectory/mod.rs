//! Models as paths that arrivals follow: all of R's simmer.
//!
//! A [`Trajectory`] is a list of activities, and a [`Source`] sends arrivals along it. They use the
//! same resources, statistics and history as processes do, and the two mix in one simulation.
//!
//! ```
//! use procsim::prelude::*;
//! use procsim::trajectory::{Arrival, Trajectory};
//!
//! let patient = Trajectory::new()
//!     .seize("nurse", 1)
//!     .timeout(|patient: &Arrival| patient.random().exponential_mean(8.0))
//!     .release("nurse", 1);
//!
//! let mut simulation = Simulation::with_seed(1);
//! let sim = simulation.handle();
//! sim.add_resource("nurse", 1);
//! sim.add_generator("patient", &patient, |sim: &Sim| sim.random().exponential_mean(10.0));
//! simulation.run_until(480.0)?;
//! println!("{:?}", simulation.summary().metric("patient.flow_time.mean"));
//! # Ok::<(), procsim::Error>(())
//! ```
//!
//! An arrival executes one activity in each event, in simmer's order, so a simmer model gives the
//! same output here. `docs/porting-simmer.md` has the names side by side, and that order.

mod activity;
mod check;
mod diagram;
mod environment;
mod options;
mod param;
mod pattern;
mod print;
mod program;
mod run;
mod table;
mod value;
mod verbs;

pub use environment::Environment;
pub use options::Target::Selected;
pub use options::{Batch, Exit, Handler, Policy, Prioritization, Rollback, Target, Update};
pub use param::Param;
pub use pattern::{Gaps, IntoGaps, IntoPattern, Pattern};
pub use run::{Arrival, Departure, Follow, Source};
pub use table::{Row, Table};
pub use value::Trajectory;
