//! What the kernel, processes and resources promise, told as small stories on the public API.

mod amounts;
mod bad_arguments;
mod breakdowns;
mod cancellation;
mod capacity;
mod choices;
mod classes;
mod conditions;
mod conservation;
mod deadlock;
mod disciplines;
mod failures;
mod fast_paths;
mod jobs;
mod joint;
mod limits;
mod listings;
mod open_ended;
mod order;
mod ownership;
mod pools;
mod processes;
mod queue_limits;
mod reentry;
mod regions;
mod running;
mod scale;
mod shifts;
mod skills;
mod states;
mod statistics;
mod story;
mod timers;
#[cfg(feature = "trace")]
mod trace;
mod unhandled;
