//! A first-in, first-out queue that is cheaper than a ring, because it is nearly always drained.

use super::entry::Entry;

pub(super) struct Lane {
    entries: Vec<Entry>,
    /// How many entries at the front have been taken already. It is never all of them.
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

    /// Calls `when_drained` if this takes the last.
    #[inline(always)]
    pub fn pop(&mut self, when_drained: impl FnOnce()) -> Option<Entry> {
        let entry = self.first()?;
        self.head += 1;
        if self.head == self.entries.len() {
            self.clear();
            when_drained();
        }
        Some(entry)
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.entries.clear();
        self.head = 0;
    }

    #[inline(always)]
    pub fn first(&self) -> Option<Entry> {
        self.entries.get(self.head).copied()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len() - self.head
    }

    #[inline(always)]
    pub fn entries(&self) -> &[Entry] {
        &self.entries[self.head..]
    }

    pub fn entries_mut(&mut self) -> &mut Vec<Entry> {
        self.entries.drain(..std::mem::take(&mut self.head));
        &mut self.entries
    }

    /// Forgets what has been taken, if that is most of it.
    pub fn compact(&mut self) {
        if 2 * self.head > self.entries.len() {
            self.entries_mut();
        }
    }
}
