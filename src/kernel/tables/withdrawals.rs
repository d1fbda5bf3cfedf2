//! What a condition with a time limit takes back when it is processed, whoever awaits it and when.

use std::collections::VecDeque;
use std::rc::Weak;

use slab::Slab;

use crate::kernel::ids::WaitId;

/// The other side of a wait that does more than wait, such as the resource of a request.
pub(crate) trait Withdraw {
    /// Does what dropping the unfinished future would. `token` tells its waits apart.
    fn withdraw(&self, token: u32, wait: WaitId);
}

/// How to take back one wait. Users cannot name this type.
#[derive(Debug, Clone)]
pub struct Withdrawal {
    pub(crate) wait: WaitId,
    /// With none, the future is polled once more, and sees for itself that it has been withdrawn.
    pub(crate) from: Option<(Weak<dyn Withdraw>, u32)>,
}

/// A list for each condition that has `Flag::Withdraws`.
#[derive(Default)]
pub(in crate::kernel) struct Withdrawals {
    lists: Slab<VecDeque<Withdrawal>>,
    /// Empty lists, kept so that a run that is warm does not allocate.
    spare: Vec<VecDeque<Withdrawal>>,
    /// By condition, the place of its list.
    places: Vec<u32>,
}

impl Withdrawals {
    #[inline]
    pub(super) fn add(&mut self, condition: WaitId, is_first: bool, withdrawal: Withdrawal) {
        if is_first {
            let len = self.places.len().max(condition.index() + 1);
            self.places.resize(len, 0);
            let list = self.spare.pop().unwrap_or_default();
            self.places[condition.index()] = self.lists.insert(list) as u32;
        }
        self.lists[self.places[condition.index()] as usize].push_back(withdrawal);
    }

    /// The earliest of a list, and whether that was the last, so that the list is gone.
    #[inline]
    pub(super) fn pop(&mut self, condition: WaitId) -> (Withdrawal, bool) {
        let place = self.places[condition.index()] as usize;
        let list = &mut self.lists[place];
        let next = list.pop_front().expect("no list is empty");
        let is_last = list.is_empty();
        if is_last {
            self.spare.push(self.lists.remove(place));
        }
        (next, is_last)
    }

    pub(super) fn remove(&mut self, condition: WaitId) {
        while !self.pop(condition).1 {}
    }
}
