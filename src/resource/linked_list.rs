//! A doubly linked list through the entries of a table, so that anyone can leave a queue at once.

use std::hint::select_unpredictable;
use std::ops::IndexMut;

const END: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
pub(super) struct Links {
    before: u32,
    after: u32,
}

impl Links {
    pub const NONE: Self = Self {
        before: END,
        after: END,
    };
}

pub(super) trait Linked {
    fn links(&self) -> &Links;
    fn links_mut(&mut self) -> &mut Links;
}

pub(super) trait Entries: IndexMut<usize, Output: Linked> {}

impl<T: IndexMut<usize, Output: Linked> + ?Sized> Entries for T {}

#[derive(Debug)]
pub(super) struct LinkedList {
    first: u32,
    last: u32,
}

#[inline]
fn some(index: u32) -> Option<u32> {
    (index != END).then_some(index)
}

impl Default for LinkedList {
    fn default() -> Self {
        Self {
            first: END,
            last: END,
        }
    }
}

impl LinkedList {
    #[inline]
    pub fn first(&self) -> Option<u32> {
        some(self.first)
    }

    #[inline]
    pub fn last(&self) -> Option<u32> {
        some(self.last)
    }

    #[inline]
    pub fn after(entries: &impl Entries, index: u32) -> Option<u32> {
        some(entries[index as usize].links().after)
    }

    #[inline(always)]
    pub fn push_back(&mut self, entries: &mut (impl Entries + ?Sized), index: u32) {
        // Whether it was empty is as good as random, so then the entry stands in for the one before it.
        let (before, is_empty) = (self.last, self.last == END);
        let last = select_unpredictable(is_empty, index, before);
        entries[last as usize].links_mut().after = index;
        *entries[index as usize].links_mut() = Links { before, after: END };
        (self.first, self.last) = (select_unpredictable(is_empty, index, self.first), index);
    }

    pub fn before(entries: &(impl Entries + ?Sized), index: u32) -> Option<u32> {
        some(entries[index as usize].links().before)
    }

    /// Puts an entry behind another, or with none at the front.
    pub fn insert_after(
        &mut self,
        entries: &mut (impl Entries + ?Sized),
        before: Option<u32>,
        index: u32,
    ) {
        let link = match before {
            Some(before) => &mut entries[before as usize].links_mut().after,
            None => &mut self.first,
        };
        let (before, after) = (before.unwrap_or(END), std::mem::replace(link, index));
        *entries[index as usize].links_mut() = Links { before, after };
        match some(after) {
            Some(after) => entries[after as usize].links_mut().before = index,
            None => self.last = index,
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, entries: &mut (impl Entries + ?Sized), index: u32) {
        let Links { before, after } = *entries[index as usize].links();
        match some(before) {
            Some(before) => entries[before as usize].links_mut().after = after,
            None => self.first = after,
        }
        let is_last = after == END;
        let next = select_unpredictable(is_last, index, after);
        entries[next as usize].links_mut().before = before;
        self.last = select_unpredictable(is_last, before, self.last);
    }

    pub fn iter(&self, entries: &impl Entries) -> impl Iterator<Item = u32> {
        std::iter::successors(self.first(), |&index| Self::after(entries, index))
    }

    pub fn iter_back(&self, entries: &impl Entries) -> impl Iterator<Item = u32> {
        std::iter::successors(self.last(), |&index| Self::before(entries, index))
    }
}
