//! Taking units from their holders.

use super::turn::{Turn, Victims};
use crate::kernel::{ClassId, TaskId};
use crate::monitor::EventKind;
use crate::resource::units::claims::{ClaimId, News, Place, Verdict};
use crate::resource::units::options::{Change, Eviction, Rules, WorkInHand};
use crate::resource::units::state::{Loss, Notice, ResourceState};

impl ResourceState {
    /// Takes its units from a holder against its will, and decides where it goes.
    pub fn evict(&mut self, id: ClaimId, by: Option<ClaimId>, reason: Eviction, work: WorkInHand) {
        let (now, record) = (self.sim.now(), &self.claims[id]);
        let claimant = record.agent.as_ref().map(|agent| &agent.claimant);
        if claimant.is_some_and(|claimant| claimant.ends_by_itself() && claimant.is_nearly_done()) {
            self.tell_hooks(id, Change::Release);
            self.count_end(id, self.claims[id].end(now), [-1, 0]);
            self.end_service(id, now);
            return self.tell_claimant(id, News::Evicted(work));
        }
        self.meter.preempted(record.visit.class);
        (self
            .servers
            .iter()
            .flat_map(|servers| servers.meters_of(id)))
        .for_each(|meter| meter.preempted(ClassId::NONE));
        self.tell_hooks(id, Change::Preempt);
        self.note(id, EventKind::Stopped, [-1, 0]);
        self.end_service(id, now);
        self.claims[id].judge(Verdict::ByPlace);
        let record = &self.claims[id];
        let (persists, is_simmer) = (record.agent.is_some(), self.options.rules != Rules::SimPy);
        // A trajectory under simmer's rules keeps simmer's answers.
        let stays =
            reason != Eviction::Request && persists && !(is_simmer && record.arrival().is_some());
        if persists {
            self.tell_claimant(id, News::Evicted(work));
        } else {
            let by = by.and_then(|by| self.claims[by].owner());
            self.notices
                .push(Notice::Interrupt(self.loss_of(id, by, reason)));
        }
        if !(persists || is_simmer) {
            return self.end_if_lost_for_good(id);
        }
        self.begin_to_queue_again(id);
        if stays {
            let key = self.stopped_key(id);
            self.line_up(id, Place::Stopped, key);
        } else if is_simmer {
            self.suspend_as_simmer(id);
        } else {
            self.enqueue(id);
        }
    }

    /// What the process that holds a claim is told when it loses its units.
    #[inline]
    pub(super) fn loss_of(&self, id: ClaimId, by: Option<TaskId>, reason: Eviction) -> Loss {
        let record = &self.claims[id];
        Loss {
            claim: (id, record.number),
            victim: record.owner(),
            by,
            by_itself: by.is_some() && by == record.owner() && by == self.sim.current_task(),
            usage_since: record.since,
            reason,
        }
    }

    /// A strict queue takes in the `victims` that wait, in its order, each if it has room for it.
    /// Returns whether one was rejected.
    pub(super) fn reject_first_without_room(&mut self, victims: &[ClaimId]) -> bool {
        if !self.options.strict || self.limited_units() <= self.queue_limit {
            return false;
        }
        let amount = |id: &ClaimId| self.claims[*id].terms.amount;
        let waiting = || self.waiters_in_order().filter(|id| victims.contains(id));
        let mut units = self.limited_units() - waiting().map(|id| amount(&id)).sum::<usize>();
        let first = waiting().find(|id| {
            units += amount(id);
            units > self.queue_limit
        });
        first.inspect(|&id| self.reject(id)).is_some()
    }

    /// Grants a claim, at the cost of its victims.
    #[inline]
    pub fn serve(&mut self, turn: Turn) {
        let Turn {
            claim,
            victims,
            ahead,
        } = turn;
        // First, so that the room it leaves in the queue is there for the victims.
        self.dequeue(claim);
        if victims.is_empty() {
            return self.grant(claim, &ahead);
        }
        let work = if self.options.work_in_hand == Some(WorkInHand::Restart) {
            WorkInHand::Restart
        } else {
            WorkInHand::Resume
        };
        let earlier = self.notices.pending().len();
        for &victim in &victims {
            self.evict(victim, Some(claim), Eviction::Request, work);
        }
        while self.reject_first_without_room(&victims) {}
        self.grant(claim, &ahead);
        if self.options.rules != Rules::SimPy {
            self.wake_before_victims(earlier);
        }
    }

    /// The holder who is first in turn to be preempted.
    #[inline(always)]
    pub(super) fn first_victim(&self) -> Option<ClaimId> {
        self.users.as_ref()?.first(&self.claims)
    }

    /// Whom a claim that does not fit would have to preempt, if that makes room for it.
    pub fn victims_for(&self, id: ClaimId, ahead: &[ClaimId]) -> Option<Victims> {
        let request = &self.claims[id];
        let terms = &request.terms;
        let missing = match self.servers {
            Some(_) => terms.amount - self.free_for(terms, ahead),
            None => self.in_use + terms.amount - self.capacity,
        };
        let frees = |holder: ClaimId| match &self.servers {
            Some(servers) => (servers.of(holder).iter())
                .filter(|&&server| {
                    servers.all()[server].is_open() && self.may_take(server, terms.skill, ahead)
                })
                .count(),
            None => self.claims[holder].terms.amount,
        };
        // The first holder nearly always settles it.
        let first = self
            .first_victim()
            .filter(|&holder| self.may_preempt(request, &self.claims[holder]))?;
        if frees(first) >= missing {
            return Some(Victims::from_slice(&[first]));
        }
        let holders = self.users.as_ref()?.iter(&self.claims);
        let lower = holders.take_while(|&holder| self.may_preempt(request, &self.claims[holder]));
        just_enough(lower, missing, frees, self.options.rules == Rules::SimPy)
            .map(Victims::from_vec)
    }
}

/// The first of `holders` who together free the `missing` units, if they all do.
///
/// A large holder late in the list may make it needless to evict a small one before it, who is then
/// left out if the rules `spare` such ones.
pub(super) fn just_enough(
    holders: impl Iterator<Item = ClaimId>,
    missing: usize,
    frees: impl Fn(ClaimId) -> usize,
    spare: bool,
) -> Option<Vec<ClaimId>> {
    let (mut holders, mut victims, mut freed) =
        (holders.filter(|&id| frees(id) > 0), Vec::new(), 0);
    while freed < missing {
        freed += frees(*victims.push_mut(holders.next()?));
    }
    if spare && freed > missing {
        victims.reverse();
        victims.retain(|&victim| {
            let is_needed = freed - frees(victim) < missing;
            freed -= if is_needed { 0 } else { frees(victim) };
            is_needed
        });
        victims.reverse();
    }
    Some(victims)
}
