//! When the queue is served and who is preempted. This file chooses between SimPy's and simmer's rules.
//!
//! Each of the two has a fast path for a resource with no options. That does just what the general
//! code would, or nothing at all.

mod changes;
mod preemption;
mod simmer;
mod simmer_fast;
mod simpy;
mod simpy_fast;

use super::claims::{ClaimId, Place};
use super::options::{Change, Rules};
use super::state::ResourceState;
use crate::kernel::WaitId;
use crate::monitor::QueueKind;

impl ResourceState {
    /// Serves, queues or rejects a new claim.
    #[inline]
    pub fn admit(&mut self, id: ClaimId) {
        match self.options.rules {
            Rules::SimPy => self.admit_as_simpy(id),
            Rules::Simmer(_) => self.admit_as_simmer(id),
        }
    }

    /// Queues a claim that had lost its units for good.
    pub fn readmit(&mut self, id: ClaimId) {
        if self.options.strict {
            return self.admit(id);
        }
        self.enqueue(id);
        self.reconsider();
    }

    /// Serves whom it can after a change that has no event of its own.
    pub fn reconsider(&mut self) {
        match self.options.rules {
            Rules::SimPy => self.examine(),
            Rules::Simmer(_) => self.hand_over_if_front_fits(),
        }
        self.publish();
    }

    /// Ends a claim, wherever it is. If `awaited`, returns a wait for the release event.
    #[inline]
    pub fn close(&mut self, id: ClaimId, awaited: bool) -> WaitId {
        let now = self.sim.now();
        if self.has_hooks || self.recorder.is_on() {
            self.note_end(id, now);
        }
        let record = &self.claims[id];
        let (place, amount) = (record.place, record.terms.amount);
        if place == Place::Using {
            self.end_service(id, now, true);
        } else if place != Place::Out {
            if !record.was_served {
                self.meter.gave_up(QueueKind::Requests);
            }
            self.dequeue(id);
        }
        self.claims.remove(id);
        let freed = if place == Place::Using { amount } else { 0 };
        let wait = match self.options.rules {
            // It blocked nobody, and an event would look through all the others again.
            _ if place == Place::Joint => WaitId::DONE,
            Rules::SimPy => self.announce_release(freed, awaited),
            Rules::Simmer(_) => self.leave_as_simmer(place, awaited),
        };
        self.publish();
        wait
    }

    /// Serves the queue until its head no longer fits.
    pub fn serve_all(&mut self) {
        while let Some((id, victims)) = self
            .front()
            .and_then(|id| Some((id, self.victims_for(id)?)))
        {
            self.grant_over(id, victims);
        }
        self.offer_to_joint_requests();
    }

    fn note_end(&mut self, id: ClaimId, now: f64) {
        match self.claims[id].place {
            Place::Out => {}
            Place::Using => self.tell_hooks(id, Change::Release),
            _ => self.tell_hooks(id, Change::Leave),
        }
        self.record_stay(id, now);
    }
}
