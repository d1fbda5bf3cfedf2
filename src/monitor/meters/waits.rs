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
        // With no branch on whether it waited, which is as good as random.
        let has_waited = wait > 0.0;
        self.batch[self.pending % BATCH] = wait;
        self.pending += usize::from(has_waited);
        self.zeros += u64::from(!has_waited);
        if self.pending == BATCH {
            self.take_batch();
        }
    }

    #[cold]
    #[inline(never)]
    fn take_batch(&mut self) {
        self.samples.record_positive(&self.batch);
        self.pending = 0;
    }

    /// It takes what it returns, so call it on a copy.
    pub fn read(&mut self) -> Samples {
        self.samples.record_positive(&self.batch[..self.pending]);
        self.samples.record_zeros(self.zeros);
        std::mem::take(&mut self.samples)
    }
}
