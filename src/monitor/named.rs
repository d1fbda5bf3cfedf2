//! A list of named things, in order of creation.

use std::collections::BTreeMap;

#[derive(Debug)]
pub(super) struct Named<T> {
    entries: Vec<(String, T)>,
    /// For each name, its place in `entries` and the number of times it has been asked for.
    index: BTreeMap<String, (usize, u64)>,
}

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            index: BTreeMap::new(),
        }
    }
}

impl<T> Named<T> {
    pub(super) fn get(&self, name: &str) -> Option<&T> {
        Some(&self.entries[self.index.get(name)?.0].1)
    }

    /// Adds `value` under `name`, or if that is taken under `name#2`, `name#3` and so on. Returns
    /// the name that it got, and its number.
    pub(super) fn insert_numbered(&mut self, name: &str, value: T) -> (&str, u64) {
        let (mut unique, mut number) = (name.to_owned(), 1);
        while self.index.contains_key(&unique)
            && let Some((_, uses)) = self.index.get_mut(name)
        {
            *uses += 1;
            (unique, number) = (format!("{name}#{uses}"), *uses);
        }
        (&self.push(unique, value).0, number)
    }

    fn push(&mut self, name: String, value: T) -> &mut (String, T) {
        self.index.insert(name.clone(), (self.entries.len(), 1));
        self.entries.push_mut((name, value))
    }

    /// Removes the entries that `keep` refuses.
    pub(super) fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        let mut place = 0;
        self.entries.retain(|(name, value)| {
            let kept = keep(value);
            if !kept {
                self.index.remove(name);
            } else if let Some(entry) = self.index.get_mut(name) {
                entry.0 = place;
                place += 1;
            }
            kept
        });
    }

    pub(super) fn entries(&self) -> &[(String, T)] {
        &self.entries
    }
}
