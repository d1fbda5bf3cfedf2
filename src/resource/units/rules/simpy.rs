//! SimPy's rules: when the queue is served, and who is preempted.

use crate::kernel::{WaitId, WaitKind};
use crate::resource::units::claims::{ClaimId, ClaimRecord, Place, standing};
use crate::resource::units::options::Change;
use crate::resource::units::state::{ResourceEvent, ResourceState};

impl ResourceState {
    #[inline]
    pub fn admit_as_simpy(&mut self, id: ClaimId) {
        if self.queue.is_empty() && self.claims[id].terms.amount <= self.free() {
            self.grant(id);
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
        self.queue.units <= self.queue_limit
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
    #[inline(always)]
    pub fn announce_release(&mut self, freed: usize, awaited: bool) -> WaitId {
        self.unannounced += freed;
        if awaited {
            self.awaited_releases.push_back(freed);
            return self.sim.new_due_wait(WaitKind::Release, self.handler);
        }
        (self.sim).notify(self.handler, ResourceEvent::Release(freed).encode());
        WaitId::DONE
    }

    #[inline]
    pub fn on_release_event(&mut self, amount: usize) {
        self.unannounced -= amount;
        if !self.queue.is_empty() || !self.joint.is_empty() {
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
        if let Some(head) = self.queue.first(&self.claims) {
            if self.claims[head].terms.amount <= self.free() {
                self.dequeue(head);
                self.grant(head);
            } else if let Some(victims) = self.victims_for(head) {
                self.grant_over(head, victims);
            }
        }
        if self.free() > self.unannounced {
            self.serve_announced_units();
        }
    }

    fn serve_announced_units(&mut self) {
        while let Some(head) = self.queue.first(&self.claims)
            && self.claims[head].terms.amount + self.unannounced <= self.free()
        {
            self.dequeue(head);
            self.grant(head);
        }
        self.offer_to_joint_requests();
    }

    /// Whom a request would preempt, if that makes room for it.
    pub fn victims_as_simpy(&self, request: &ClaimRecord) -> Option<Vec<ClaimId>> {
        let amount = request.terms.amount;
        // Having asked earlier is no reason to preempt an equal whom another discipline served first.
        let is_lower = |user: &ClaimRecord| {
            standing(user) > standing(request)
                && (user.terms.priority > request.terms.priority
                    || user.asked_at == request.asked_at)
        };
        let mut victims = self.choose_victims(amount, is_lower)?;
        // A large holder late in the list may make it needless to evict a small one before it.
        let freed: usize = victims
            .iter()
            .map(|&victim| self.units_freed_by(victim))
            .sum();
        let mut spare = self.capacity + freed - (self.in_use - self.overtime + amount);
        if spare > 0 {
            victims.reverse();
            victims.retain(|&victim| {
                spare
                    .checked_sub(self.units_freed_by(victim))
                    .map(|left| spare = left)
                    .is_none()
            });
            victims.reverse();
        }
        Some(victims)
    }
}
