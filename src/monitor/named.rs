//! A list of named things, in order of creation.

use std::collections::BTreeMap;

/// Up to so many different names are searched one by one, which spares a small model the index.
const FEW: usize = 8;

#[derive(Debug)]
pub(super) struct Named<T> {
    entries: Vec<(String, T)>,
    /// For each name, its place in `entries` and the number of times it has been asked for.
    /// It is empty for as long as the names are few and none has been asked for twice.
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
        if self.index.is_empty() {
            return (self.entries.iter().find(|entry| entry.0 == name)).map(|entry| &entry.1);
        }
        Some(&self.entries[self.index.get(name)?.0].1)
    }

    /// Adds `value` under `name`, or if that is taken under `name#2`, `name#3` and so on. Returns
    /// the name that it got, and its number.
    pub(super) fn insert_numbered(&mut self, name: &str, value: T) -> (&str, u64) {
        let (mut unique, mut number) = (name.to_owned(), 1);
        if self.index.is_empty() {
            if self.entries.len() < FEW && self.get(name).is_none() {
                return (&self.entries.push_mut((unique, value)).0, number);
            }
            let places = self.entries.iter().enumerate();
            self.index = (places.map(|(place, entry)| (entry.0.clone(), (place, 1)))).collect();
        }
        while self.index.contains_key(&unique)
            && let Some((_, uses)) = self.index.get_mut(name)
        {
            *uses += 1;
            (unique, number) = (format!("{name}#{uses}"), *uses);
        }
        self.index.insert(unique.clone(), (self.entries.len(), 1));
        (&self.entries.push_mut((unique, value)).0, number)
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
