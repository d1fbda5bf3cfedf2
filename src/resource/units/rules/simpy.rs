//! SimPy's rules: when the queue is served.

use crate::kernel::{WaitId, WaitKind};
use crate::resource::units::claims::{ClaimId, Place};
use crate::resource::units::options::Change;
use crate::resource::units::state::{ResourceEvent, ResourceState};

impl ResourceState {
    #[inline]
    pub fn admit_as_simpy(&mut self, id: ClaimId) {
        if self.nobody_queues()
            && self.skills.is_none()
            && self.claims[id].terms.amount <= self.free()
        {
            self.grant(id, &[]);
        } else {
            self.enqueue(id);
            self.examine();
            if !self.may_wait(id) || self.has_hooks {
                self.settle_newcomer(id);
            }
        }
        self.publish();
    }

    /// For a claim that is in the queue already.
    #[inline]
    fn may_wait(&self, id: ClaimId) -> bool {
        self.limited_units() <= self.queue_limit
            && self
                .options
                .queue_priorities
                .contains(&self.claims[id].terms.priority)
    }

    /// Rejects a new claim that is still in the queue and may not wait there.
    fn settle_newcomer(&mut self, id: ClaimId) {
        if self.claims[id].place != Place::Queued {
            return;
        }
        if self.may_wait(id) {
            return self.tell_hooks(id, Change::Join);
        }
        self.reject(id);
        // While it stood at the head, it may have hidden one that fits.
        self.serve_announced_units();
    }

    /// Schedules the event of a release, at which the queue is examined. If `awaited`, returns a wait for it.
    /// The resource `is_idle` if nobody waits for it.
    #[inline(always)]
    pub fn announce_release(&mut self, freed: usize, awaited: bool, is_idle: bool) -> WaitId {
        // Units that nobody waits for need no announcing. The event is then for those who come meanwhile.
        let freed = if is_idle { 0 } else { freed };
        self.unannounced += freed;
        if awaited {
            self.awaited_releases.push_back(freed);
            return self.sim.new_due_wait(WaitKind::Release, self.handler);
        }
        let event = ResourceEvent::Release(freed).encode();
        match is_idle {
            true => self.sim.notify_idly(self.handler, event),
            false => self.sim.notify(self.handler, event),
        }
        WaitId::DONE
    }

    #[inline]
    pub fn on_release_event(&mut self, amount: usize) {
        self.unannounced -= amount;
        if !self.nobody_queues() || !self.joint.is_empty() {
            self.examine();
            self.publish();
        }
    }

    /// Tries the head of the queue, and goes further only with units whose release event has been
    /// processed. With single units, that admits one waiter at most, as SimPy does.
    #[inline]
    pub fn examine(&mut self) {
        if self.free() == 0 && !self.options.preemptive {
            return;
        }
        // SimPy has neither skills nor stopped work. With either, one who could preempt must not
        // be left waiting, since it would keep others from idle units.
        if self.skills.is_some() || !self.stopped.is_empty() {
            return self.serve_all();
        }
        if let Some(turn) = self.next_turn() {
            self.serve(turn);
        }
        if self.free() > self.unannounced {
            self.serve_announced_units();
        }
    }

    fn serve_announced_units(&mut self) {
        while let Some(turn) = self.next_turn()
            && turn.victims.is_empty()
            && self.claims[turn.claim].terms.amount + self.unannounced <= self.free()
        {
            self.serve(turn);
        }
        self.offer_to_joint_requests();
    }
}
