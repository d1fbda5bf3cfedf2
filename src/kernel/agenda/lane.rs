//! A first-in, first-out queue that is cheaper than a ring, because it is nearly always drained.

use super::entry::Entry;

pub(super) struct Lane {
    entries: Vec<Entry>,
    /// How many entries at the front have been taken already.
    head: usize,
}

impl Default for Lane {
    /// With some room, so that a first tie late in a run allocates nothing.
    fn default() -> Self {
        Self {
            entries: Vec::with_capacity(16),
            head: 0,
        }
    }
}

impl Lane {
    #[inline(always)]
    pub fn push(&mut self, entry: Entry) {
        self.entries.push(entry);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Entry> {
        let entry = self.first()?;
        self.head += 1;
        Some(entry)
    }

    #[inline(always)]
    pub fn first(&self) -> Option<Entry> {
        self.entries.get(self.head).copied()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.head >= self.entries.len()
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries[self.head..]
    }

    pub fn entries_mut(&mut self) -> &mut Vec<Entry> {
        self.entries.drain(..std::mem::take(&mut self.head));
        &mut self.entries
    }

    /// Starts again at the front of the memory. Every entry must have been taken.
    #[inline(always)]
    pub fn rewind(&mut self) {
        self.entries.clear();
        self.head = 0;
    }

    /// Forgets what has been taken, if that is most of it.
    pub fn compact(&mut self) {
        if 2 * self.head > self.entries.len() {
            self.entries_mut();
        }
    }
}
