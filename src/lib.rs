//! A process-oriented discrete-event simulator. A process is an `async fn`, and one thread runs them
//! all in simulated time. A SimPy or simmer model ports line for line and gives the same output.
//!
//! ```
//! use procsim::prelude::*;
//!
//! async fn machine(sim: Sim, repairer: Resource) {
//!     loop {
//!         sim.hold(sim.random().exponential_mean(1.0)).await;
//!         let _grant = repairer.request().await;
//!         sim.hold(sim.random().exponential_mean(0.5)).await;
//!     }
//! }
//!
//! fn main() -> Result<(), procsim::Error> {
//!     let mut simulation = Simulation::with_seed(42);
//!     let sim = simulation.handle();
//!     let repairer = sim.resource("repairer", 1);
//!     for _ in 0..2 {
//!         sim.spawn(machine(sim.clone(), repairer.clone()));
//!     }
//!     simulation.run_until(10_000.0)?;
//!     println!("{}", simulation.report());
//!     Ok(())
//! }
//! ```
//!
//! A [`Simulation`] owns the run, and a [`Sim`] is the cheap handle that processes carry. Nearly
//! everything starts from a method of one of those two. The `docs` folder of the crate has a
//! tutorial, recipes and porting guides.
//!
//! | To | Use |
//! |---|---|
//! | start a process | [`Sim::spawn`], [`Sim::spawn_fallible`] |
//! | let time pass | [`Sim::hold`] |
//! | sleep until woken | [`Sim::passivate`], [`reactivate`](process::ProcessRef::reactivate) |
//! | wait for one or all of several things | `a \| b`, `a & b`, [`within`](process::Waitable::within), [`Sim::event`] |
//! | be interrupted | [`Sim::interruptible`] |
//! | compete for servers, items or an amount | [`resource`] |
//! | generate customers | [`arrivals`] |
//! | write a path as simmer does, or a reaction to events | [`trajectory`], [`event_loop`] |
//! | draw random numbers, also Python's, NumPy's and R's | [`Sim::stream`], [`random`] |
//! | choose a distribution for observed values | [`fit`] |
//! | measure, and check against theory | [`monitor`], [`stats`], [`theory`], [`report`] |
//! | replicate, compare and read files | `experiment`, `cli`, `input` |
//!
//! # Four rules
//!
//! 1. **Operations are eager.** `hold`, `request`, `put` and the rest take effect when they are
//!    called, and return a future for the outcome. So a timer can be started now and awaited later.
//! 2. **Dropping is cancelling.** A dropped request leaves the queue, a dropped grant is released, a
//!    dropped timer is no event, and a dropped get returns the item that was set aside for it.
//!    `let _ = ...` drops at once: write `let _grant =`, or call `detach`. The handle of a process
//!    is the exception, for the process runs on.
//! 3. **An interrupt ends a region.** It goes to the [`Sim::interruptible`] region that the process
//!    entered last, and drops its body. A model without interrupts never mentions them.
//! 4. **Nothing fails in silence.** A [`Failure`] goes to whoever awaits the
//!    [`outcome`](process::Waitable::outcome), and any other waiter fails in turn. One that nobody
//!    handles, a bad argument or a panic ends the run with an [`Error`] that names the process, the
//!    time and the seed.
//!
//! # The order of events
//!
//! Events are processed by time, then by [`priority`] (lower first), then in the order in which they
//! were scheduled. The rules are SimPy's:
//!
//! - Starting a process and delivering an interrupt are urgent. Everything else that a process does
//!   is normal.
//! - Every operation is an event, even a request that is granted at once. Awaiting what has already
//!   been processed, such as an expired timer, goes on with no event.
//! - A condition adds one event after the part that decides it. The waiters of one event go on in
//!   the order in which they began to wait.
//! - A release, or dropping a request, frees the units at once and schedules an event. The queue is
//!   examined when that event is processed, and whenever a request arrives. Its head is always
//!   tried; those behind it get only units whose release event has been processed. A rise in
//!   capacity serves the queue until its head no longer fits.
//! - A preemption evicts the first holder with the greatest (priority, time of request, not
//!   preempting).
//! - [`run_until(t)`](Simulation::run_until) stops before the events at `t`, sets the clock to `t`,
//!   and can be continued.
//!
//! Before the urgent events of an instant come the end of a [job](resource::Resource::use_for) and
//! then the changes made by schedules and breakdowns.
//!
//! ```
//! use std::{cell::RefCell, rc::Rc};
//!
//! use procsim::prelude::*;
//!
//! let mut simulation = Simulation::new();
//! let sim = simulation.handle();
//! let (server, served) = (sim.resource("server", 1), Rc::new(RefCell::new(String::new())));
//! for (name, priority) in [('A', 2), ('B', 1), ('C', 0)] {
//!     let (server, served) = (server.clone(), served.clone());
//!     sim.spawn(async move {
//!         server.with_priority(priority).use_for(1.0).await;
//!         served.borrow_mut().push(name);
//!     });
//! }
//! simulation.run()?;
//! assert_eq!(*served.borrow(), "ACB"); // A asks first, and finds the server free
//! # Ok::<(), procsim::Error>(())
//! ```
//!
//! The combinators and channels of [`futures`] work inside processes, and deterministically, except
//! `select!`, which picks at random among ready branches: use `select_biased!`.
//!
//! # Features
//!
//! | Feature | Adds | Default |
//! |---|---|---|
//! | `intervals` | Student's t intervals | yes |
//! | `json` | reports and summaries as JSON | yes |
//! | `plots` | SVG plots and the HTML report | yes |
//! | `animation` | a page that plays a run, and the flow map of reports | yes |
//! | `experiment` | replications, scenarios and shards | yes |
//! | `cli` | the experiment flags for your own program | yes |
//! | `input` | reading CSV files, workbooks and gzip | yes |
//! | `trace` | a trace of events through `tracing` | yes |
//! | `parquet` | history as Parquet | no |
//!
//! The simulator, its statistics and the text report need none of them.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "animation")]
pub mod animation;
pub mod arrivals;
#[cfg(feature = "cli")]
pub mod cli;
pub mod event_loop;
#[cfg(feature = "experiment")]
pub mod experiment;
pub mod fit;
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
pub mod time;
pub mod trajectory;

pub use kernel::{
    Deadlock, Ending, Error, ErrorKind, Failure, Interrupt, Killed, OnDeadlock, PendingEvent,
    ProcessState, ProcessStatus, RealTime, Sim, Simulation, Waiter, WallClock, priority,
};
pub use {futures, rand, rand_distr};

/// Compiles and runs the Rust in the manual, which assumes the default features.
#[cfg(all(doctest, feature = "cli", feature = "input", feature = "trace"))]
mod manual {
    #[doc = include_str!("../README.md")]
    mod readme {}
    #[doc = include_str!("../docs/animation.md")]
    mod animation {}
    #[doc = include_str!("../docs/calendar.md")]
    mod calendar {}
    #[doc = include_str!("../docs/clusters.md")]
    mod clusters {}
    #[doc = include_str!("../docs/event-loop.md")]
    mod event_loop {}
    #[doc = include_str!("../docs/experiments.md")]
    mod experiments {}
    #[doc = include_str!("../docs/fitting.md")]
    mod fitting {}
    #[doc = include_str!("../docs/how-to.md")]
    mod how_to {}
    #[doc = include_str!("../docs/input.md")]
    mod input {}
    #[doc = include_str!("../docs/porting-simmer.md")]
    mod porting_simmer {}
    #[doc = include_str!("../docs/porting-simpy.md")]
    mod porting_simpy {}
    #[doc = include_str!("../docs/random.md")]
    mod random {}
    #[doc = include_str!("../docs/reports.md")]
    mod reports {}
    #[doc = include_str!("../docs/statistics.md")]
    mod statistics {}
    #[doc = include_str!("../docs/three-ways.md")]
    mod three_ways {}
    #[doc = include_str!("../docs/trust.md")]
    mod trust {}
    #[doc = include_str!("../docs/tutorial.md")]
    mod tutorial {}
}
