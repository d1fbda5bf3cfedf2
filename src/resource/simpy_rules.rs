//! SimPy's rules: when the queue is served, and who is preempted.

use super::Change;
use super::claim::{ClaimId, Key, Place, Record, ordered};
use super::desk::Desk;

/// A request preempts only a holder that stands lower, which is to say has a greater standing.
fn standing(record: &Record) -> (i32, u64, bool) {
    (
        record.terms.priority,
        ordered(record.asked_at),
        !record.terms.preempt,
    )
}

/// The victim is the first holder of the greatest standing.
pub(super) fn victim_key(record: &Record) -> Key {
    let (priority, asked_at, meek) = standing(record);
    Key(
        -i64::from(priority),
        !asked_at,
        u64::from(!meek),
        record.grant_number,
    )
}

impl Desk {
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
            } else if let Some(victims) = self.way_in(head) {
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

    pub fn victims_as_simpy(&self, request: &Record) -> Option<Vec<ClaimId>> {
        let amount = request.terms.amount;
        // Having asked earlier is no reason to preempt an equal whom another discipline served first.
        let is_lower = |user: &Record| {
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
