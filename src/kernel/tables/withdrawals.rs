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

/// The first of a condition's withdrawals, and the others, of which there are seldom any.
type List = (Withdrawal, VecDeque<Withdrawal>);

/// A list for each condition that has `Flag::Withdraws`.
#[derive(Default)]
pub(in crate::kernel) struct Withdrawals {
    lists: Slab<List>,
    /// By condition, the place of its list.
    places: Vec<u32>,
}

impl Withdrawals {
    #[inline(always)]
    pub(super) fn add(&mut self, condition: WaitId, is_first: bool, withdrawal: Withdrawal) {
        if !is_first {
            return self.lists[self.places[condition.index()] as usize]
                .1
                .push_back(withdrawal);
        }
        if self.places.len() <= condition.index() {
            self.places.resize(condition.index() + 1, 0);
        }
        self.places[condition.index()] = self.lists.insert((withdrawal, VecDeque::new())) as u32;
    }

    #[inline]
    pub(super) fn waits(&self, condition: WaitId) -> impl Iterator<Item = WaitId> {
        let (first, others) = &self.lists[self.places[condition.index()] as usize];
        std::iter::once(first).chain(others).map(|one| one.wait)
    }

    /// The earliest of a list, and whether that was the last, so that the list is gone.
    pub(super) fn pop(&mut self, condition: WaitId) -> (Withdrawal, bool) {
        let place = self.places[condition.index()] as usize;
        match self.lists[place].1.pop_front() {
            Some(next) => (std::mem::replace(&mut self.lists[place].0, next), false),
            None => (self.lists.remove(place).0, true),
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, condition: WaitId) {
        self.lists.remove(self.places[condition.index()] as usize);
    }
}
