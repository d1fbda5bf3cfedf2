//! One pending event at the priority of schedules.

use std::cell::Cell;

use crate::kernel::priority::SCHEDULE;
use crate::kernel::{Call, HandlerId, Sim};

/// The one pending event of a schedule or a breakdown. Dropping it removes that handler.
pub(crate) struct Alarm {
    pub sim: Sim,
    handler: HandlerId,
    call: Cell<Option<Call>>,
}

impl Alarm {
    pub fn new(sim: &Sim, handler: HandlerId) -> Self {
        Self {
            sim: sim.clone(),
            handler,
            call: Cell::new(None),
        }
    }

    /// A `background` event does not keep an open-ended run going.
    pub fn set(&self, time: f64, background: bool) {
        // Rounding can put the first change of a period a hair before the last of the one before.
        let time = time.max(self.sim.now());
        let call = self.sim.call(self.handler, 0, time, SCHEDULE);
        if background {
            self.sim.make_background(&call);
        }
        self.call.set(Some(call));
    }

    /// Call this when the event comes, since it can no longer be cancelled.
    pub fn rang(&self) {
        self.call.set(None);
    }

    pub fn cancel(&self) {
        if let Some(call) = self.call.take() {
            self.sim.cancel_call(call);
        }
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.cancel();
        self.sim.remove_handler(self.handler);
    }
}
