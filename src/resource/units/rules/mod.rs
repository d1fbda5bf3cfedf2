//! When the queue is served and who is preempted. This file chooses between SimPy's and simmer's rules.
//!
//! Each of the two has a fast path for a resource with no options. That does just what the general
//! code would, or nothing at all.

mod changes;
mod outages;
mod preemption;
mod simmer;
mod simmer_fast;
mod simpy;
mod simpy_fast;
mod turn;

use super::claims::{ClaimId, Place, Verdict};
use super::options::{Change, Rules};
use super::state::ResourceState;
use crate::kernel::WaitId;
use crate::monitor::{EventKind, Visit};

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
        // One that was rejected has ended, so this is a new request.
        if self.claims[id].verdict == Verdict::Counted {
            let (now, number) = (self.sim.now(), self.next_number());
            let record = &mut self.claims[id];
            (record.visit, record.number) = (Visit::new(now, record.visit.class), number);
            (record.verdict, record.earlier_service) = (Verdict::ByPlace, 0.0);
            if let Some(servers) = &mut self.servers {
                servers.forget(id);
            }
            self.note(id, EventKind::Asked, [0, 0]);
            if self.claims[id].state != 0 {
                self.note(id, EventKind::State, [0, 0]);
            }
        }
        self.begin_to_queue_again(id);
        if self.options.strict {
            return self.admit(id);
        }
        self.enqueue(id);
        self.reconsider();
    }

    /// Leaves a claim with nobody to hear of its grant, release it or use it again.
    pub fn detach(&mut self, id: ClaimId) {
        let record = &mut self.claims[id];
        (record.wait, record.is_detached) = (WaitId::DONE, true);
        self.end_if_lost_for_good(id);
    }

    /// A detached claim is never closed, so it ends when it is left with no units and no place in a queue.
    fn end_if_lost_for_good(&mut self, id: ClaimId) {
        let record = &self.claims[id];
        if record.is_detached && record.place == Place::Out {
            self.count_end(id, record.end(self.sim.now()), [0, 0]);
        }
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
        if let Some(choice) = self.claims[id].choice.clone() {
            self.settle_choice(id, choice.take());
        }
        if self.has_hooks || self.recorder.is_on() {
            self.note_end(id, now);
        }
        let record = &self.claims[id];
        let (place, amount) = (record.place, record.terms.amount);
        let shift = [
            -i8::from(place == Place::Using),
            -i8::from(record.is_waiting()),
        ];
        if place == Place::Using && record.verdict == Verdict::ByPlace {
            self.note_releaser(id);
        }
        self.count_end(id, self.claims[id].end(now), shift);
        match place {
            Place::Using => self.end_service(id, now),
            _ => self.dequeue(id),
        }
        self.discard(id);
        let freed = if place == Place::Using { amount } else { 0 };
        let wait = match self.options.rules {
            // It blocked nobody, and an event would look through all the others again.
            _ if place == Place::Joint => WaitId::DONE,
            Rules::SimPy => self.announce_release(
                freed,
                awaited,
                self.nobody_queues() && self.joint_units == 0,
            ),
            Rules::Simmer(_) => self.leave_as_simmer(place, awaited),
        };
        self.publish();
        wait
    }

    /// Serves the queue until its head no longer fits.
    pub fn serve_all(&mut self) {
        while let Some(turn) = self.next_turn() {
            self.serve(turn);
        }
        self.offer_to_joint_requests();
    }

    fn note_end(&mut self, id: ClaimId, now: f64) {
        match self.claims[id].place {
            Place::Out => {}
            Place::Using => self.tell_hooks(id, Change::Release),
            _ => self.tell_hooks(id, Change::Leave),
        }
        // One that counts elsewhere has had no stay here.
        let record = &self.claims[id];
        if record.visit.was_served || record.verdict != Verdict::Counted {
            self.record_stay(id, now);
        }
    }
}
