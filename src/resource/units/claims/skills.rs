//! The sets of a pool's servers that requests have asked for, and who queues for each.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use super::{ClaimId, ClaimRecord, SortKey};

#[derive(Default)]
pub(in crate::resource::units) struct Skills {
    /// For each skill from 1 on, whether each server has it. Every server has skill 0.
    sets: Vec<Rc<[bool]>>,
    numbers: HashMap<Rc<[bool]>, u32>,
    /// The queue again, split by skill. Of those who want the same servers only the first can be served.
    queues: BTreeMap<u32, BTreeSet<(SortKey, ClaimId)>>,
}

impl Skills {
    pub fn number_of(&mut self, servers: &[bool]) -> u32 {
        if let Some(&number) = self.numbers.get(servers) {
            return number;
        }
        let set = self.sets.push_mut(servers.into()).clone();
        *self.numbers.entry(set).or_insert(self.sets.len() as u32)
    }

    pub fn has(&self, server: usize, skill: u32) -> bool {
        (skill as usize)
            .checked_sub(1)
            .is_none_or(|set| self.sets[set][server])
    }

    pub fn join(&mut self, id: ClaimId, record: &ClaimRecord) {
        (self.queues.entry(record.terms.skill).or_default()).insert((record.key, id));
    }

    pub fn leave(&mut self, id: ClaimId, record: &ClaimRecord) {
        let queue = self.queues.entry(record.terms.skill).or_default();
        queue.remove(&(record.key, id));
        if queue.is_empty() {
            self.queues.remove(&record.terms.skill);
        }
    }

    /// The first who waits for each skill, in the order of the queue.
    pub fn heads(&self) -> impl Iterator<Item = ClaimId> + use<> {
        let mut heads: Vec<_> = self
            .queues
            .values()
            .filter_map(|queue| queue.first().copied())
            .collect();
        heads.sort_unstable();
        heads.into_iter().map(|head| head.1)
    }
}
