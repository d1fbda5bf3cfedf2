//! The limits that end a run which would go on too long.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::kernel::error::{Error, ErrorKind};
use crate::kernel::run::Sim;

/// The wall clock is read once in this many events.
const EVENTS_PER_WALL_CHECK: u64 = 1024;
/// With no such limit the checkpoint is still reached this often, to compact the lanes.
const EVENTS_PER_CHECK: u64 = 1 << 16;

/// The limit on events in one instant is in the state, since the executor needs it too.
pub(in crate::kernel) struct Limits {
    /// Shared, so that a milestone can lower it during a run.
    pub events: Rc<Cell<u64>>,
    pub wall_time: Option<Duration>,
    /// When the wall time of the present call runs out.
    deadline: Option<Instant>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            events: Rc::new(Cell::new(u64::MAX)),
            wall_time: None,
            deadline: None,
        }
    }
}

impl Limits {
    pub(super) fn begin_call(&mut self) {
        self.deadline = (self.wall_time).and_then(|limit| Instant::now().checked_add(limit));
    }

    /// Whether an event at the time `next` may be processed.
    pub(super) fn check(&self, sim: &Sim, next: f64) -> Result<(), Error> {
        let (events, instant_is_full) = {
            let state = sim.state();
            (
                state.events,
                state.events - state.instant_began >= state.instant_limit,
            )
        };
        if next == sim.now() && instant_is_full {
            Err(sim.livelock().in_process(culprit(sim)))
        } else if events >= self.events.get() {
            let message = format!("the limit of {} events was reached", self.events.get());
            Err(sim.error(ErrorKind::EventLimit, message))
        } else if let Some(limit) = self.wall_time
            && (self.deadline).is_some_and(|deadline| Instant::now() >= deadline)
        {
            let message = format!("the limit of {limit:?} of wall time was reached");
            Err(sim.error(ErrorKind::WallTimeLimit, message))
        } else {
            Ok(())
        }
    }

    /// The count of events at which to check again, if the next one is at the time `next`.
    pub(super) fn next_check(&self, sim: &Sim, next: f64) -> u64 {
        let state = sim.state();
        let instant_began = if next > state.now() {
            state.events
        } else {
            state.instant_began
        };
        let stride = self
            .deadline
            .map_or(EVENTS_PER_CHECK, |_| EVENTS_PER_WALL_CHECK);
        (instant_began.saturating_add(state.instant_limit))
            .min(self.events.get())
            .min(state.events + stride)
    }
}

/// The process to name for a loop in which no time passes: the next to run, or else the last.
fn culprit(sim: &Sim) -> Option<String> {
    let next = sim.state().first_valid();
    next.and_then(|due| sim.describe_event(due).process)
        .or_else(|| {
            let state = sim.state();
            (state.latest.some()).map(|slot| state.tables.tasks.name_in(slot))
        })
}
