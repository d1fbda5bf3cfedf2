//! Event-oriented models: your own type of event, and a function that reacts to each.
//!
//! The events share one order with those of processes and trajectories, and the reaction may use
//! the same resources and statistics.
//!
//! ```
//! use procsim::prelude::*;
//!
//! #[derive(Debug)]
//! enum Lamp {
//!     On,
//!     Off,
//! }
//!
//! let mut simulation = Simulation::new();
//! let mut events = simulation.event_loop();
//! events.schedule(1.0, Lamp::On);
//!
//! let mut flashes = 0;
//! events.run_until(10.0, |events, event| match event {
//!     Lamp::On => {
//!         flashes += 1;
//!         events.schedule(0.5, Lamp::Off);
//!     }
//!     Lamp::Off => {
//!         events.schedule(2.5, Lamp::On);
//!     }
//! })?;
//! assert_eq!(flashes, 3);
//! # Ok::<(), procsim::Error>(())
//! ```

mod debugger;
mod event_set;
mod main_loop;
mod queue;
mod scheduler;

pub use debugger::Debugger;
pub use event_set::EventId;
pub use main_loop::{EventLoop, ReactionResult};
pub use queue::Queue;
pub use scheduler::Scheduler;
