//! Pools summaries in an order that does not depend on when, or where, they were made.
//!
//! Floating-point sums depend on their order. So replications are the leaves of a fixed binary
//! tree, and two blocks are merged only when they are the two halves of a larger one. A stretch of
//! *n* replications is then held in O(log *n*) summaries, in memory and in a shard's file alike.

use std::collections::BTreeMap;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::run::lock;
use crate::monitor::Summary;

#[derive(Clone, Serialize, Deserialize)]
struct Block {
    /// A power of two that divides the block's start.
    length: u64,
    /// `None` if all its replications failed.
    summary: Option<Summary>,
}

impl Block {
    /// Joins the two halves of a larger block, and gives that with its start.
    fn joined(self, start: u64, other_half: Self) -> (u64, Self) {
        let length = self.length;
        let summary = match start & length {
            0 => join(self.summary, other_half.summary),
            _ => join(other_half.summary, self.summary),
        };
        let block = Self {
            length: length * 2,
            summary,
        };
        (start & !length, block)
    }
}

/// Disjoint blocks, each under its start: the number of its first replication, less 1.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct SummaryTree(BTreeMap<u64, Block>);

impl SummaryTree {
    pub(super) fn add(&mut self, number: u64, summary: Option<Summary>) {
        self.insert(number - 1, Block { length: 1, summary });
    }

    /// Moves these replications to a tree that has none of them. Threads that share that tree
    /// merge side by side, outside its lock.
    pub(super) fn move_to(&mut self, shared: &Mutex<Self>) {
        while let Some((mut start, mut block)) = self.0.pop_first() {
            let mut tree = lock(shared);
            while let Some(half) = tree.take_other_half(start, block.length) {
                drop(tree);
                (start, block) = block.joined(start, half);
                tree = lock(shared);
            }
            tree.0.insert(start, block);
        }
    }

    /// Adds the replications of `other` that are not here yet.
    pub(super) fn absorb(&mut self, other: Self) {
        for (start, block) in other.0 {
            self.insert(start, block);
        }
    }

    fn insert(&mut self, mut start: u64, mut block: Block) {
        // Blocks of the tree that overlap lie one inside the other, so the larger one will do.
        let end = start + block.length;
        let before = self.0.range(..=start).next_back();
        if before.is_some_and(|(first, other)| first + other.length >= end) {
            return;
        }
        self.0.extract_if(start..end, |_, _| true).for_each(drop);

        while let Some(half) = self.take_other_half(start, block.length) {
            (start, block) = block.joined(start, half);
        }
        self.0.insert(start, block);
    }

    fn take_other_half(&mut self, start: u64, length: u64) -> Option<Block> {
        let start = start ^ length;
        let found = self.0.get(&start)?.length == length;
        found.then(|| self.0.remove(&start))?
    }

    /// Whether this is a pool of exactly these replications, which come in rising order.
    pub(super) fn is_of(&self, numbers: impl Iterator<Item = u64>) -> bool {
        let in_tree = |(start, block): (&u64, &Block)| {
            block.length.is_power_of_two()
                && start.is_multiple_of(block.length)
                && start.checked_add(block.length).is_some()
        };
        let held = (self.0.iter()).flat_map(|(start, block)| start + 1..=start + block.length);
        self.0.iter().all(in_tree) && held.eq(numbers)
    }

    pub(super) fn into_summary(self) -> Option<Summary> {
        self.0
            .into_values()
            .map(|block| block.summary)
            .fold(None, join)
    }
}

fn join(first: Option<Summary>, second: Option<Summary>) -> Option<Summary> {
    match (first, second) {
        (Some(mut first), Some(second)) => {
            first.merge(&second);
            Some(first)
        }
        (first, second) => first.or(second),
    }
}
