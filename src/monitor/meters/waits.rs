//! Collects waits a batch at a time, which is much cheaper than one by one.

use crate::stats::Samples;

const BATCH: usize = 32;

#[derive(Debug, Clone, Default)]
pub(super) struct Waits {
    pub zeros: u64,
    pending: usize,
    batch: [f64; BATCH],
    samples: Samples,
}

impl Waits {
    #[inline(always)]
    pub fn record(&mut self, wait: f64) {
        debug_assert!(wait >= 0.0, "a wait of {wait}");
        if wait > 0.0 {
            self.batch[self.pending % BATCH] = wait;
            self.pending += 1;
            if self.pending == BATCH {
                self.take_batch();
            }
        } else {
            self.zeros += 1;
        }
    }

    #[cold]
    #[inline(never)]
    fn take_batch(&mut self) {
        self.samples.record_positive(&self.batch);
        self.pending = 0;
    }

    pub fn read(mut self) -> Samples {
        self.samples
            .extend(self.batch[..self.pending].iter().copied());
        self.samples.record_zeros(self.zeros);
        self.samples
    }
}
