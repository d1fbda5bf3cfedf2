//! A binary min-heap of `u128` keys that fuses a pop with the push that follows it.

#[derive(Default)]
pub(super) struct Heap {
    keys: Vec<u128>,
    /// The root was taken and not yet replaced.
    hollow: bool,
}

impl Heap {
    #[inline]
    pub fn len(&self) -> usize {
        self.keys.len() - usize::from(self.hollow)
    }

    #[inline]
    pub fn push(&mut self, key: u128) {
        if self.hollow {
            self.hollow = false;
            sift_down(&mut self.keys, key);
        } else {
            self.keys.push(key);
            let last = self.keys.len() - 1;
            sift_up(&mut self.keys, last, key);
        }
    }

    #[inline]
    pub fn first(&mut self) -> Option<u128> {
        if self.hollow {
            self.hollow = false;
            let last = self.keys.pop()?;
            if !self.keys.is_empty() {
                sift_down(&mut self.keys, last);
            }
        }
        self.keys.first().copied()
    }

    /// Removes what `first` just returned, and says whether the next key has the same high half.
    #[inline]
    pub fn take_first(&mut self, high: u64) -> bool {
        self.hollow = true;
        let ties = |at: usize| {
            self.keys
                .get(at)
                .is_some_and(|key| (key >> 64) as u64 == high)
        };
        ties(1) || ties(2)
    }

    /// Empties the heap.
    pub fn take_all(&mut self) -> Vec<u128> {
        self.first();
        std::mem::take(&mut self.keys)
    }

    /// Refills an empty heap.
    pub fn fill(&mut self, mut keys: Vec<u128>) {
        // Sorted keys are a heap.
        keys.sort_unstable();
        self.keys = keys;
    }

    pub fn keys(&self) -> &[u128] {
        &self.keys[usize::from(self.hollow)..]
    }
}

/// Walks the hole at the root down to a leaf without a branch on the keys, then lifts `key`.
#[inline]
fn sift_down(keys: &mut [u128], key: u128) {
    let mut hole = 0;
    let mut child = 1;
    while child + 1 < keys.len() {
        child += usize::from(keys[child + 1] < keys[child]);
        keys[hole] = keys[child];
        hole = child;
        child = 2 * hole + 1;
    }
    if child < keys.len() {
        keys[hole] = keys[child];
        hole = child;
    }
    sift_up(keys, hole, key);
}

#[inline]
fn sift_up(keys: &mut [u128], mut hole: usize, key: u128) {
    while hole > 0 {
        let parent = (hole - 1) / 2;
        if keys[parent] <= key {
            break;
        }
        keys[hole] = keys[parent];
        hole = parent;
    }
    keys[hole] = key;
}
