//! Capacities and queue limits, which may be unlimited.

/// A capacity or a queue limit that is never reached.
pub const UNLIMITED: usize = usize::MAX;

/// A count as the statistics want it.
#[inline]
pub(super) fn as_number(count: usize) -> f64 {
    if count == UNLIMITED {
        f64::INFINITY
    } else {
        count as f64
    }
}
