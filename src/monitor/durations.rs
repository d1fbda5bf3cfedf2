//! Collects durations a batch at a time, which is much cheaper than one by one.

use crate::stats::Samples;

const BATCH: usize = 32;

#[derive(Debug, Default)]
pub(super) struct Durations {
    zeros: u64,
    pending: usize,
    batch: [f64; BATCH],
    samples: Samples,
}

impl Durations {
    #[inline]
    pub(super) fn record(&mut self, duration: f64) {
        debug_assert!(duration >= 0.0, "a duration of {duration}");
        if duration > 0.0 {
            self.batch[self.pending % BATCH] = duration;
            self.pending += 1;
            if self.pending == BATCH {
                self.take_batch();
            }
        } else {
            self.zeros += 1;
        }
    }

    #[inline(never)]
    fn take_batch(&mut self) {
        self.samples.record_positive(&self.batch);
        self.pending = 0;
    }

    pub(super) fn read(&self) -> Samples {
        let mut samples = self.samples.clone();
        samples.extend(self.batch[..self.pending].iter().copied());
        samples.record_zeros(self.zeros);
        samples
    }
}
