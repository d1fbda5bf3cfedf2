//! The metrics of a scenario, and where each is in a replication's row.

use std::collections::HashMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

/// The names of a scenario's metrics, which its replications share.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<String>", into = "Vec<String>")]
pub(super) struct Columns {
    names: Vec<String>,
    places: HashMap<String, usize>,
}

impl Columns {
    pub(super) fn names(&self) -> &[String] {
        &self.names
    }

    pub(super) fn place(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied()
    }

    pub(super) fn place_or_add(&mut self, name: &str) -> usize {
        self.place(name).unwrap_or_else(|| {
            self.places.insert(name.to_owned(), self.names.len());
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }
}

impl From<Vec<String>> for Columns {
    fn from(names: Vec<String>) -> Self {
        let places = names.iter().cloned().zip(0..).collect();
        Self { names, places }
    }
}

impl From<Columns> for Vec<String> {
    fn from(columns: Columns) -> Self {
        columns.names
    }
}

/// For each column, where its extras are: the numbers, such as a weight, that pooling needs beside
/// a value. Most columns have none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Spans {
    spans: Vec<(usize, usize)>,
    width: usize,
}

impl Spans {
    /// The number of extras in a row.
    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn of(&self, place: usize) -> Range<usize> {
        self.spans
            .get(place)
            .map_or(0..0, |&(start, end)| start..end)
    }

    /// Gives a column room for `count` extras, unless it has that already.
    #[inline]
    pub(super) fn reserve(&mut self, place: usize, count: usize) -> Range<usize> {
        if self.of(place).len() < count {
            self.spans.resize(self.spans.len().max(place + 1), (0, 0));
            self.spans[place] = (self.width, self.width + count);
            self.width += count;
        }
        let start = self.of(place).start;
        start..start + count
    }

    /// Whether the spans fill the width, as they must before some from a file are used.
    pub(super) fn is_sound(&self, most_in_one: usize) -> bool {
        let fits = |&(start, end): &(usize, usize)| {
            start <= end && end <= self.width && end - start <= most_in_one
        };
        self.spans.iter().all(fits) && self.width <= 2 * most_in_one * self.spans.len()
    }
}
