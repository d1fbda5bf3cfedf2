//! Event-oriented models.

mod cancelling;
mod debugger;
mod errors;
mod feeds;
mod mixing;
mod queue;
mod running;
mod three_ways;

use std::fmt::Debug;

use procsim::event_loop::EventLoop;

/// Runs to the end, and gives each event with its time.
fn drain<E: Debug + 'static>(events: &mut EventLoop<'_, E>) -> Vec<(f64, E)> {
    let mut log = Vec::new();
    events
        .run(|events, event| log.push((events.now(), event)))
        .unwrap();
    log
}
