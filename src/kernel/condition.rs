//! Conditions: waits that are scheduled once enough of their parts are over.

use super::state::{Deferred, State};
use super::wait::{Kind, Listener, NONE, Phase, WaitId, flag};

impl State {
    /// A condition that needs this many of the parts that `add_part` then gives it.
    #[inline]
    pub(crate) fn new_condition(&mut self, needed: u32) -> WaitId {
        let id = self.new_wait(Kind::Condition);
        self.waits[id.0 as usize].ticket = needed;
        if needed == 0 {
            self.schedule_now(id);
        }
        id
    }

    /// A part that `absorbs` its failure does not end the condition early by failing.
    #[inline]
    #[must_use]
    pub(crate) fn add_part(
        &mut self,
        condition: WaitId,
        part: WaitId,
        absorbs: bool,
    ) -> Option<Deferred> {
        let wait = &self.waits[part.0 as usize];
        if wait.phase == Phase::Done {
            self.count_part(condition.0, wait.flags & flag::FAILED != 0 && !absorbs);
            return None;
        }
        let old = if wait.listener == Listener::Nobody {
            None
        } else {
            self.unlisten(part.0)
        };
        let first = std::mem::replace(&mut self.waits[condition.0 as usize].detail, part.0);
        let wait = &mut self.waits[part.0 as usize];
        (wait.listener, wait.target, wait.sibling) = (Listener::Condition, condition.0, first);
        wait.flags = wait.flags & !flag::ABSORBED | if absorbs { flag::ABSORBED } else { 0 };
        old
    }

    #[inline]
    pub(super) fn count_part(&mut self, condition: u32, failed: bool) {
        let wait = &mut self.waits[condition as usize];
        if wait.phase == Phase::Idle {
            wait.ticket -= 1;
            if failed {
                wait.flags |= flag::FAILED;
            }
            if failed || wait.ticket == 0 {
                self.schedule_now(WaitId(condition));
            }
        }
    }

    /// Lets the parts go. This must come before the condition is freed.
    #[inline]
    pub(crate) fn dissolve(&mut self, condition: WaitId) {
        let mut next = std::mem::replace(&mut self.waits[condition.0 as usize].detail, NONE);
        while let Some(part) = self.waits.get_mut(next as usize) {
            part.listener = Listener::Nobody;
            next = part.sibling;
        }
    }

    /// The last part comes first.
    pub(super) fn parts(&self, condition: u32) -> impl Iterator<Item = u32> {
        let valid = |index: u32| Some(index).filter(|&index| index != NONE);
        let first = valid(self.waits[condition as usize].detail);
        std::iter::successors(first, move |&part| valid(self.waits[part as usize].sibling))
    }

    /// Only a leaked condition outlives a part.
    #[cold]
    pub(super) fn unlink_part(&mut self, condition: u32, part: u32) {
        let after = self.waits[part as usize].sibling;
        let before = self
            .parts(condition)
            .find(|&other| self.waits[other as usize].sibling == part);
        match before {
            Some(before) => self.waits[before as usize].sibling = after,
            None => self.waits[condition as usize].detail = after,
        }
    }

    /// Ends an adapter's wait with no event of its own.
    #[must_use]
    pub(crate) fn complete_adapter(&mut self, id: WaitId) -> Option<Deferred> {
        let wait = &mut self.waits[id.0 as usize];
        wait.phase = Phase::Done;
        if wait.listener != Listener::Condition {
            return self.unlisten(id.0);
        }
        let condition = wait.target;
        self.count_part(condition, false);
        None
    }
}
