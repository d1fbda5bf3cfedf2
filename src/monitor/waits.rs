//! Collects waits a batch at a time, which is much cheaper than one by one.

use std::cell::{Cell, RefCell};

use crate::stats::Samples;

const BATCH: usize = 32;

#[derive(Debug, Default)]
pub(super) struct Waits {
    zeros: Cell<u64>,
    pending: Cell<usize>,
    batch: [Cell<f64>; BATCH],
    samples: RefCell<Samples>,
}

impl Waits {
    #[inline(always)]
    pub(super) fn record(&self, wait: f64) {
        debug_assert!(wait >= 0.0, "a wait of {wait}");
        if wait > 0.0 {
            let pending = self.pending.get();
            self.batch[pending % BATCH].set(wait);
            self.pending.set(pending + 1);
            if pending == BATCH - 1 {
                self.take_batch();
            }
        } else {
            self.zeros.update(|count| count + 1);
        }
    }

    #[cold]
    #[inline(never)]
    fn take_batch(&self) {
        let batch: [f64; BATCH] = std::array::from_fn(|index| self.batch[index].get());
        self.samples.borrow_mut().record_positive(&batch);
        self.pending.set(0);
    }

    pub(super) fn reset(&self) {
        self.zeros.set(0);
        self.pending.set(0);
        self.samples.take();
    }

    pub(super) fn read(&self) -> Samples {
        let mut samples = self.samples.borrow().clone();
        samples.extend(self.batch[..self.pending.get()].iter().map(Cell::get));
        samples.record_zeros(self.zeros.get());
        samples
    }
}
