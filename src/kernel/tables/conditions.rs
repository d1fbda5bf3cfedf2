//! Conditions: waits that are scheduled once enough of their parts are over.
//!
//! A condition is the listener of each of its parts, and keeps them in a linked list.

use super::{Action, Flag, Listener, Phase, Tables, WaitKind, WaitRecord, Withdrawal};
use crate::kernel::ids::{HandlerId, WaitId};

impl<B> Tables<B> {
    /// A condition that needs this many of the parts that `add_part` then gives it.
    #[inline(always)]
    pub fn add_condition(&mut self, needed: u32) -> WaitId {
        let mut wait = WaitRecord::new(WaitKind::Condition, HandlerId::NONE);
        wait.set_parts_needed(needed);
        let id = self.waits.insert(wait);
        if needed == 0 {
            self.schedule_now(id);
        }
        id
    }

    /// A part that `absorbs` its failure does not end the condition early by failing. One that
    /// `is_lent` outlives the condition. Returns the action that listened to the part before, if any.
    #[inline]
    #[must_use]
    pub fn add_part(
        &mut self,
        condition: WaitId,
        part: WaitId,
        absorbs: bool,
        is_lent: bool,
    ) -> Option<Action> {
        let wait = &self.waits[part];
        if wait.phase == Phase::Done {
            self.count_part(condition, part, wait.has(Flag::Failed) && !absorbs, is_lent);
            return None;
        }
        let old = self.unlisten(part);
        self.try_link_part(condition, part, absorbs, is_lent);
        old
    }

    /// What `add_part` comes to for a part that is not over and has no listener. False for any other.
    #[inline(always)]
    pub fn try_link_part(
        &mut self,
        condition: WaitId,
        part: WaitId,
        absorbs: bool,
        is_lent: bool,
    ) -> bool {
        let previous = self.waits[condition].last_part();
        let wait = &mut self.waits[part];
        if wait.phase == Phase::Done || wait.listener() != Listener::Nobody {
            return false;
        }
        wait.set_condition(condition, is_lent);
        wait.set_previous_part(previous);
        wait.set(Flag::Absorbed, absorbs);
        self.waits[condition].set_last_part(part);
        true
    }

    /// Tells a condition that one of its parts is over.
    #[inline(always)]
    pub fn count_part(&mut self, condition: WaitId, part: WaitId, failed: bool, is_lent: bool) {
        let wait = &mut self.waits[condition];
        if wait.phase == Phase::Idle {
            wait.set_parts_needed(wait.parts_needed() - 1);
            wait.set(Flag::Failed, failed);
            if failed || wait.parts_needed() == 0 {
                self.schedule_now(condition);
            }
            if failed {
                self.deciders.insert(condition, (part, is_lent));
            }
        }
    }

    /// The part whose failure made a condition fail, until the parts are released.
    pub fn decider(&self, condition: WaitId) -> Option<WaitId> {
        self.deciders.get(&condition).map(|decider| decider.0)
    }

    /// The innermost part whose failure a wait passes on, or else the wait itself. None if that is
    /// behind a part that was only lent, and so keeps the failure for its owner.
    pub fn source_of_failure(&self, mut id: WaitId) -> Option<WaitId> {
        while let Some(&(part, is_lent)) = self.deciders.get(&id) {
            id = (!is_lent).then_some(part)?;
        }
        Some(id)
    }

    /// Whether the failure of a part that has yet to be counted can reach nobody through its condition.
    #[cold]
    pub fn fails_too_late(&self, part: WaitId, condition: WaitId) -> bool {
        // A borrowed condition can be awaited later, and an absorbed failure is a value.
        let owner = |&id: &WaitId| {
            let wait = &self.waits[id];
            wait.owning_condition()
                .filter(|_| !wait.has(Flag::Absorbed))
        };
        let can_wait = self.waits[part].kind == WaitKind::Condition && owner(&part).is_none();
        let mut around = std::iter::successors(Some(condition), owner);
        !can_wait
            && (self.waits[condition].phase != Phase::Idle
                || around.any(|id| self.waits[id].phase == Phase::Done))
    }

    /// Has a condition take back a wait, unless that is over by the time the condition is processed.
    #[inline]
    pub fn add_withdrawal(&mut self, condition: WaitId, withdrawal: Withdrawal) {
        let wait = &self.waits[withdrawal.wait];
        let is_served = matches!(wait.kind, WaitKind::Request | WaitKind::Put | WaitKind::Get);
        // Its event is in this instant, and comes before the condition's can.
        if is_served && wait.phase != Phase::Idle {
            return;
        }
        let is_first = !self.waits[condition].has(Flag::Withdraws);
        self.waits[condition].set(Flag::Withdraws, true);
        self.withdrawals.add(condition, is_first, withdrawal);
    }

    /// Takes a condition's next withdrawal that is still called for, and marks its wait.
    pub fn next_withdrawal(&mut self, condition: WaitId) -> Option<Withdrawal> {
        while self.waits[condition].has(Flag::Withdraws) {
            let (next, is_last) = self.withdrawals.pop(condition);
            self.waits[condition].set(Flag::Withdraws, !is_last);
            let wait = &mut self.waits[next.wait];
            if wait.phase != Phase::Done && !wait.has(Flag::Withdrawn) {
                wait.set(Flag::Withdrawn, true);
                return Some(next);
            }
        }
        None
    }

    /// Drops a condition's withdrawals if none is called for, as when its part has won. Says whether it did.
    #[inline]
    pub fn skip_withdrawals(&mut self, condition: WaitId) -> bool {
        let is_over = |wait: WaitId| self.waits[wait].phase == Phase::Done;
        let is_needless = self.withdrawals.waits(condition).all(is_over);
        if is_needless {
            self.forget_withdrawals(condition);
        }
        is_needless
    }

    /// Stops a condition listening to its parts. This must come before it is freed.
    #[inline(always)]
    pub fn release_parts(&mut self, condition: WaitId) {
        if !self.waits[condition].has_no_flags() {
            self.forget_condition(condition);
        }
        let last = self.waits[condition].last_part();
        self.waits[condition].set_last_part(WaitId::NONE);
        self.waits.release_parts_from(last);
    }

    fn forget_condition(&mut self, condition: WaitId) {
        let wait = &mut self.waits[condition];
        if wait.has(Flag::Failed) {
            self.deciders.remove(&condition);
        }
        if wait.has(Flag::Withdraws) {
            self.forget_withdrawals(condition);
        }
    }

    #[inline]
    fn forget_withdrawals(&mut self, condition: WaitId) {
        self.waits[condition].set(Flag::Withdraws, false);
        self.withdrawals.remove(condition);
    }

    /// The parts that a condition listens to, the last first.
    pub fn parts(&self, condition: WaitId) -> impl Iterator<Item = WaitId> {
        let last = self.waits[condition].last_part().some();
        std::iter::successors(last, |&part| self.waits[part].previous_part().some())
    }

    /// Takes one part off the list. That is rare: only a leaked condition outlives a part.
    #[cold]
    pub(super) fn unlink_part(&mut self, condition: WaitId, part: WaitId) {
        let previous = self.waits[part].previous_part();
        let next = (self.parts(condition)).find(|&other| self.waits[other].previous_part() == part);
        match next {
            Some(next) => self.waits[next].set_previous_part(previous),
            None => self.waits[condition].set_last_part(previous),
        }
    }

    /// Ends an adapter's wait with no event of its own. Returns the action that listened, if any.
    #[must_use]
    pub fn complete_adapter(&mut self, id: WaitId) -> Option<Action> {
        self.mark_done(id);
        let Listener::Condition(condition) = self.waits[id].listener() else {
            return self.unlisten(id);
        };
        self.count_part(condition, id, false, false);
        None
    }
}
