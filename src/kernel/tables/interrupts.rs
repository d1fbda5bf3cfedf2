//! Interrupts that have been delivered, by the region that is to return them.

use std::collections::BTreeMap;

use crate::kernel::failure::Interrupt;
use crate::kernel::ids::{TaskId, WaitId};

/// An interrupt, and the task that it is for.
type Sent = (TaskId, Interrupt);

#[derive(Default)]
pub(in crate::kernel) struct Interrupts {
    /// Nearly every one is taken before the next comes, and so never enters the map.
    latest: Option<(WaitId, Sent)>,
    earlier: BTreeMap<WaitId, Sent>,
}

impl Interrupts {
    pub fn is_empty(&self) -> bool {
        self.latest.is_none() && self.earlier.is_empty()
    }

    #[inline(always)]
    pub fn insert(&mut self, region: WaitId, sent: Sent) {
        if self.latest.is_some() {
            self.gather();
        }
        // It is empty by now.
        std::mem::forget(self.latest.replace((region, sent)));
    }

    #[inline(always)]
    pub fn task_of(&self, region: WaitId) -> Option<TaskId> {
        match &self.latest {
            Some((latest, sent)) if *latest == region => Some(sent.0),
            _ if self.earlier.is_empty() => None,
            _ => self.earlier.get(&region).map(|sent| sent.0),
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, region: WaitId) -> Option<Sent> {
        match self.latest.take_if(|latest| latest.0 == region) {
            Some((_, sent)) => Some(sent),
            None if self.earlier.is_empty() => None,
            None => self.earlier.remove(&region),
        }
    }

    /// Removes those of the tasks that pass the test.
    pub fn remove_all(&mut self, test: impl Fn(TaskId) -> bool) -> Vec<Sent> {
        self.gather();
        let removed = self.earlier.extract_if(.., |_, sent| test(sent.0));
        removed.map(|(_, sent)| sent).collect()
    }

    #[cold]
    fn gather(&mut self) {
        self.earlier.extend(self.latest.take());
    }
}
