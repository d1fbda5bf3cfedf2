//! Claims in order of a key. Those that belong at either end, as nearly all do, cost no search.

use std::collections::BTreeSet;
use std::hint::cold_path;

use super::{ClaimId, ClaimRecord, Claims, SortKey};
use crate::resource::linked_list::LinkedList;

/// Among so many claims, to walk to a place is quicker than to use the tree.
const SHORT: usize = 16;

#[derive(Debug, Default)]
pub(in crate::resource::units) struct ClaimQueue {
    /// The claims that came in order, went to the very front, or found the queue short.
    list: LinkedList,
    /// All others. The queue is the two merged.
    tree: BTreeSet<(SortKey, ClaimId)>,
    pub len: usize,
    /// The sum of the claims' amounts.
    pub units: usize,
}

impl ClaimQueue {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub fn insert(&mut self, claims: &mut Claims, id: ClaimId, key: SortKey) {
        if self.last_key(claims).is_none_or(|last| *last < key) {
            self.append(claims, id, key);
        } else {
            cold_path();
            self.insert_out_of_order(claims, id, key);
        }
    }

    #[inline(never)]
    fn insert_out_of_order(&mut self, claims: &mut Claims, id: ClaimId, key: SortKey) {
        self.count_in(&mut claims[id], key);
        let is_before = |other: u32| claims[ClaimId(other)].key < key;
        if self.list.first().is_some_and(|first| !is_before(first)) {
            self.list.insert_after(&mut claims.records, None, id.0);
        } else if self.len <= SHORT {
            let before = (self.list.iter_back(&claims.records)).find(|&other| is_before(other));
            self.list.insert_after(&mut claims.records, before, id.0);
        } else {
            claims[id].in_tree = true;
            self.tree.insert((key, id));
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, claims: &mut Claims, id: ClaimId) {
        let records = &mut claims.records[..];
        let claim = &records[id.0 as usize];
        self.len -= 1;
        self.units -= claim.terms.amount;
        if claim.in_tree {
            cold_path();
            self.remove_from_tree(claim.key, id);
        } else {
            self.list.remove(records, id.0);
        }
    }

    #[inline(never)]
    fn remove_from_tree(&mut self, key: SortKey, id: ClaimId) {
        self.tree.remove(&(key, id));
    }

    #[inline(always)]
    pub fn first(&self, claims: &Claims) -> Option<ClaimId> {
        if self.tree.is_empty() {
            self.list.first().map(ClaimId)
        } else {
            cold_path();
            self.first_of_both(claims)
        }
    }

    #[inline(never)]
    fn first_of_both(&self, claims: &Claims) -> Option<ClaimId> {
        self.iter(claims).next()
    }

    /// The key that a claim must exceed to be appended.
    #[inline(always)]
    pub fn last_key<'a>(&self, claims: &'a Claims) -> Option<&'a SortKey> {
        self.list.last().map(|last| &claims[ClaimId(last)].key)
    }

    /// Adds a claim whose key exceeds the `last_key`.
    #[inline(always)]
    fn append(&mut self, claims: &mut Claims, id: ClaimId, key: SortKey) {
        let records = &mut claims.records[..];
        self.count_in(&mut records[id.0 as usize], key);
        self.list.push_back(records, id.0);
    }

    #[inline(always)]
    fn count_in(&mut self, claim: &mut ClaimRecord, key: SortKey) {
        (claim.key, claim.in_tree) = (key, false);
        self.len += 1;
        self.units += claim.terms.amount;
    }

    /// The first claim, if none has come out of order.
    #[inline(always)]
    pub fn first_in_list(&self) -> Option<ClaimId> {
        self.list
            .first()
            .filter(|_| self.tree.is_empty())
            .map(ClaimId)
    }

    pub fn iter(&self, claims: &Claims) -> impl Iterator<Item = ClaimId> {
        merge(
            claims,
            self.list.iter(&claims.records),
            self.tree.iter(),
            SortKey::lt,
        )
    }

    pub fn iter_back(&self, claims: &Claims) -> impl Iterator<Item = ClaimId> {
        merge(
            claims,
            self.list.iter_back(&claims.records),
            self.tree.iter().rev(),
            SortKey::gt,
        )
    }
}

fn merge<'a>(
    claims: &Claims,
    list: impl Iterator<Item = u32>,
    tree: impl Iterator<Item = &'a (SortKey, ClaimId)>,
    precedes: impl Fn(&SortKey, &SortKey) -> bool,
) -> impl Iterator<Item = ClaimId> {
    let (mut list, mut tree) = (list.map(ClaimId).peekable(), tree.peekable());
    std::iter::from_fn(move || {
        let ahead = |id: &ClaimId| {
            tree.peek()
                .is_none_or(|(key, _)| precedes(&claims[*id].key, key))
        };
        list.next_if(ahead)
            .or_else(|| tree.next().map(|entry| entry.1))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::TaskId;
    use crate::random::Random;
    use crate::resource::units::claims::Terms;

    #[test]
    fn gives_claims_in_the_order_of_a_sorted_list() {
        let (random, mut claims) = (Random::with_seed(1), Claims::default());
        let (mut queue, mut sorted) = (ClaimQueue::default(), Vec::new());
        let mut most_in_tree = 0;
        for number in 1..5000 {
            // It grows and shrinks by turns, so that it is both short and long.
            let grows = if number / 200 % 2 == 0 { 0.7 } else { 0.2 };
            if sorted.is_empty() || random.bernoulli(grows) {
                let (id, _) = claims.open(Terms::PLAIN, number, 0.0, TaskId::NONE);
                let key = SortKey(random.range(-3..3), 0, 0, number);
                queue.insert(&mut claims, id, key);
                sorted.push((key, id));
                sorted.sort();
            } else {
                let (_, id) = sorted.remove(random.range(0..sorted.len()));
                queue.remove(&mut claims, id);
                claims.remove(id);
            }
            let ids = sorted.iter().map(|claim| claim.1);
            assert!(queue.iter(&claims).eq(ids.clone()));
            assert!(queue.iter_back(&claims).eq(ids.clone().rev()));
            assert_eq!(queue.first(&claims), ids.clone().next());
            assert_eq!((queue.len, queue.units), (ids.len(), ids.len()));
            most_in_tree = most_in_tree.max(queue.tree.len());
        }
        assert!(most_in_tree > SHORT);
    }
}
