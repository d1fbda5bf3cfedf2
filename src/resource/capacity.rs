//! Capacities and queue limits, which may be unlimited.

/// A capacity or a queue limit that is never reached.
pub const UNLIMITED: usize = usize::MAX;

/// A count as the statistics want it.
#[inline]
pub(super) fn as_number(count: usize) -> f64 {
    match i64::try_from(count) {
        _ if count == UNLIMITED => f64::INFINITY,
        // A signed number becomes a float in one instruction.
        Ok(count) => count as f64,
        Err(_) => {
            std::hint::cold_path();
            count as f64
        }
    }
}
