//! One request as the figures see it. It is counted once, when it ends or a summary is taken.

use crate::kernel::ClassId;

/// One of a meter's queues.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum QueueKind {
    /// Requests of a resource; gets of a store or container.
    Requests,
    /// Puts of a store or container.
    Puts,
}

/// How a request ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum End {
    /// After so much service.
    Completed(f64),
    /// It was served, but left or lost its units for good before its work was done.
    CutShort,
    /// It left unserved, even if something had been set aside for it.
    GaveUp,
    Rejected,
    /// It is still there at this time.
    Unfinished(f64),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Visit {
    pub asked_at: f64,
    /// Until it was first served, if it `was_served`.
    pub wait: f64,
    /// The time that it has spent in the queue since then.
    pub requeued: f64,
    pub class: ClassId,
    pub was_served: bool,
    /// It was made during the warm-up, and so does not count as having arrived.
    pub asked_early: bool,
    /// It was served during the warm-up, and so its wait does not count.
    pub served_early: bool,
}

impl Visit {
    #[inline(always)]
    pub const fn new(now: f64, class: ClassId) -> Self {
        Self {
            asked_at: now,
            wait: 0.0,
            requeued: 0.0,
            class,
            was_served: false,
            asked_early: false,
            served_early: false,
        }
    }

    /// Notes that it is served, for the first time.
    #[inline(always)]
    pub fn serve(&mut self, now: f64) {
        (self.wait, self.was_served) = (now - self.asked_at, true);
    }

    /// Notes that the warm-up is over.
    pub fn outlast_warm_up(&mut self) {
        (self.asked_early, self.served_early) = (true, self.was_served);
    }

    /// Its wait, if that is one for the figures.
    #[inline(always)]
    pub(super) fn counted_wait(&self, end: End) -> Option<f64> {
        (self.was_served && !self.served_early && end != End::GaveUp).then_some(self.wait)
    }

    /// Whether it was served within the target. None if that is still open, or was settled before
    /// `measured_from`.
    pub(super) fn meets(&self, target: f64, end: End, measured_from: f64) -> Option<bool> {
        let deadline = self.asked_at + target;
        match (self.counted_wait(end), end) {
            _ if deadline < measured_from => None,
            // A wait is a difference of times, which may round above a target that it just meets.
            (Some(wait), _) => Some(wait <= target || self.asked_at + wait <= deadline),
            (None, End::GaveUp) => Some(false),
            _ if self.was_served => None,
            (None, End::Unfinished(now)) => (now > deadline).then_some(false),
            (None, _) => Some(false),
        }
    }
}
