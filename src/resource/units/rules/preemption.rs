//! Taking units from their holders.

use crate::resource::units::claims::{ClaimId, ClaimRecord, News};
use crate::resource::units::options::{Change, Eviction, Rules, WorkInHand};
use crate::resource::units::state::{Loss, Notice, ResourceState};

impl ResourceState {
    /// Takes its units from a holder against its will, and decides where it goes.
    pub fn evict(&mut self, id: ClaimId, by: Option<ClaimId>, reason: Eviction, work: WorkInHand) {
        let now = self.sim.now();
        self.meter.preempted();
        self.tell_hooks(id, Change::Preempt);
        self.end_service(id, now, false);
        let record = &self.claims[id];
        let persists = record.agent.is_some();
        if persists {
            self.tell_claimant(id, News::Evicted(work));
        } else {
            let by = by.and_then(|by| self.claims[by].owner);
            self.notices.push(Notice::Interrupt(Loss {
                claim: (id, record.number),
                victim: record.owner,
                by,
                by_itself: by.is_some() && by == record.owner && by == self.sim.current_task(),
                usage_since: record.since,
                reason,
            }));
        }
        match self.options.rules {
            Rules::Simmer(_) => self.suspend_as_simmer(id),
            Rules::SimPy if !persists => {}
            Rules::SimPy
                if self.options.strict && !self.has_room_for(self.claims[id].terms.amount) =>
            {
                self.reject(id)
            }
            Rules::SimPy => self.enqueue(id),
        }
    }

    /// The fewest holders, in their order, whose units make room for `amount`.
    pub fn choose_victims(
        &self,
        amount: usize,
        may_evict: impl Fn(&ClaimRecord) -> bool,
    ) -> Option<Vec<ClaimId>> {
        let mut missing = (self.in_use - self.overtime + amount).saturating_sub(self.capacity);
        let mut victims = Vec::new();
        for id in self
            .users
            .as_ref()?
            .iter(&self.claims)
            .take_while(|&id| may_evict(&self.claims[id]))
        {
            if self.units_freed_by(id) > 0 {
                missing = missing.saturating_sub(self.units_freed_by(id));
                victims.push(id);
            }
            if missing == 0 {
                return Some(victims);
            }
        }
        None
    }

    pub fn units_freed_by(&self, id: ClaimId) -> usize {
        self.claims[id].terms.amount
            - self
                .servers
                .as_ref()
                .map_or(0, |servers| servers.off_duty(id))
    }

    /// Grants a claim at the cost of `victims`.
    pub fn grant_over(&mut self, id: ClaimId, victims: Vec<ClaimId>) {
        // First, so that the room it leaves in the queue is there for the victims.
        self.dequeue(id);
        let work = if self.options.work_in_hand == Some(WorkInHand::Restart) {
            WorkInHand::Restart
        } else {
            WorkInHand::Resume
        };
        let earlier = self.notices.pending().len();
        for victim in victims {
            self.evict(victim, Some(id), Eviction::Request, work);
        }
        let of_victims = self.notices.pending().len() - earlier;
        self.grant(id);
        if of_victims > 0 && self.options.rules != Rules::SimPy {
            self.wake_before_victims(earlier);
        }
    }

    /// Whom the claim would have to preempt to be served now, if it can be.
    pub fn victims_for(&self, id: ClaimId) -> Option<Vec<ClaimId>> {
        let record = &self.claims[id];
        if record.terms.amount <= self.free() {
            return Some(Vec::new());
        }
        if !(self.options.preemptive && record.terms.preempt) {
            return None;
        }
        match self.options.rules {
            Rules::SimPy => self.victims_as_simpy(record),
            Rules::Simmer(_) => self.choose_victims(record.terms.amount, |user| {
                record.terms.priority < user.terms.protection
            }),
        }
    }

    /// Evicts holders until the rest are within the capacity.
    pub fn evict_excess(&mut self, reason: Eviction, work: WorkInHand) {
        while let Some(users) = self.users.as_ref().filter(|_| self.is_over_capacity()) {
            let must_go = |&id: &ClaimId| {
                self.servers
                    .as_ref()
                    .is_none_or(|servers| servers.off_duty(id) > 0)
            };
            let Some(victim) = users.iter(&self.claims).find(must_go) else {
                break;
            };
            self.evict(victim, None, reason, work);
        }
    }
}
