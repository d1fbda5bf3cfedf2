//! Claims in order of a key. Those that belong at either end, as nearly all do, cost no search.

use std::collections::BTreeSet;

use super::chain::{Chain, Links};
use super::claim::{ClaimId, Claims, Key};

#[derive(Debug, Default)]
pub(super) struct Line {
    /// In order.
    chain: Chain,
    /// Those that came out of order.
    tree: BTreeSet<(Key, ClaimId)>,
    pub len: usize,
    pub units: usize,
}

impl Line {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn insert(&mut self, claims: &mut Claims, id: ClaimId, key: Key) {
        let claim = &mut claims[id];
        (claim.key, claim.in_tree) = (key, false);
        self.len += 1;
        self.units += claim.terms.amount;
        if self
            .chain
            .last()
            .is_none_or(|last| claims[ClaimId(last)].key < key)
        {
            self.chain.push_back(&mut claims.records, id.0);
        } else {
            self.insert_out_of_order(claims, id, key);
        }
    }

    fn insert_out_of_order(&mut self, claims: &mut Claims, id: ClaimId, key: Key) {
        if self
            .chain
            .first()
            .is_some_and(|first| key < claims[ClaimId(first)].key)
        {
            self.chain.push_front(&mut claims.records, id.0);
        } else {
            claims[id].in_tree = true;
            self.tree.insert((key, id));
        }
    }

    #[inline]
    pub fn remove(&mut self, claims: &mut Claims, id: ClaimId) {
        let claim = &claims[id];
        self.len -= 1;
        self.units -= claim.terms.amount;
        if claim.in_tree {
            self.tree.remove(&(claim.key, id));
        } else {
            self.chain.remove(&mut claims.records, id.0);
        }
    }

    #[inline]
    pub fn first(&self, claims: &Claims) -> Option<ClaimId> {
        if self.tree.is_empty() {
            self.chain.first().map(ClaimId)
        } else {
            self.iter(claims).next()
        }
    }

    #[inline(always)]
    pub fn links_at_back(&self) -> Links {
        self.chain.links_at_back()
    }

    /// The key that a claim must exceed to be appended.
    #[inline(always)]
    pub fn last_key<'a>(&self, claims: &'a Claims) -> Option<&'a Key> {
        self.chain.last().map(|last| &claims[ClaimId(last)].key)
    }

    /// Appends a claim that has its key and the `links_at_back` already.
    #[inline(always)]
    pub fn adopt_back(&mut self, claims: &mut Claims, id: ClaimId, amount: usize) {
        self.chain.adopt_back(&mut claims.records, id.0);
        self.len += 1;
        self.units += amount;
    }

    /// The first claim, if none has come out of order.
    #[inline(always)]
    pub fn first_in_chain(&self) -> Option<ClaimId> {
        self.chain
            .first()
            .filter(|_| self.tree.is_empty())
            .map(ClaimId)
    }

    /// Removes the `first_in_chain`, which has these links.
    #[inline(always)]
    pub fn disown_front(&mut self, claims: &mut Claims, links: Links, amount: usize) {
        self.chain.close_gap(&mut claims.records, links);
        self.len -= 1;
        self.units -= amount;
    }

    pub fn iter(&self, claims: &Claims) -> impl Iterator<Item = ClaimId> {
        merge(
            claims,
            self.chain.iter(&claims.records),
            self.tree.iter(),
            Key::lt,
        )
    }

    pub fn iter_back(&self, claims: &Claims) -> impl Iterator<Item = ClaimId> {
        merge(
            claims,
            self.chain.iter_back(&claims.records),
            self.tree.iter().rev(),
            Key::gt,
        )
    }
}

fn merge<'a>(
    claims: &Claims,
    chain: impl Iterator<Item = u32>,
    tree: impl Iterator<Item = &'a (Key, ClaimId)>,
    precedes: impl Fn(&Key, &Key) -> bool,
) -> impl Iterator<Item = ClaimId> {
    let (mut chain, mut tree) = (chain.map(ClaimId).peekable(), tree.peekable());
    std::iter::from_fn(move || {
        let ahead = |id: &ClaimId| {
            tree.peek()
                .is_none_or(|(key, _)| precedes(&claims[*id].key, key))
        };
        chain
            .next_if(ahead)
            .or_else(|| tree.next().map(|entry| entry.1))
    })
}
