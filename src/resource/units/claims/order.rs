//! The keys by which claims are served, and by which holders are preempted.

use super::{ClaimRecord, SortKey, ordered};
use crate::resource::units::options::{Rules, VictimOrder};

/// What SimPy orders requests by. A request preempts only a holder whose standing is greater.
#[inline(always)]
pub(in crate::resource::units) fn standing(record: &ClaimRecord) -> (i32, u64, bool) {
    let terms = &record.terms;
    (
        terms.priority,
        ordered(record.visit.asked_at),
        !terms.preempt,
    )
}

/// By standing, then order of asking.
#[inline(always)]
pub(in crate::resource::units) fn simpy_queue_key(record: &ClaimRecord) -> SortKey {
    let (priority, asked_at, never_preempts) = standing(record);
    SortKey(
        priority.into(),
        asked_at,
        never_preempts.into(),
        record.number,
    )
}

/// By priority, then `time`, then the longest suspended delay, then the `number` of this joining.
#[inline]
pub(in crate::resource::units) fn simmer_queue_key(
    record: &ClaimRecord,
    time: f64,
    number: u64,
) -> SortKey {
    let time_left = if record.visit.was_served {
        record.time_left()
    } else {
        0.0
    };
    SortKey(
        record.terms.priority.into(),
        ordered(time),
        !ordered(time_left),
        number,
    )
}

/// SimPy preempts the first holder of the greatest standing, and simmer the least protected.
pub(in crate::resource::units) fn victim_key(record: &ClaimRecord, rules: Rules) -> SortKey {
    let (priority, asked_at, never_preempts) = standing(record);
    let (exposure, granted) = (-i64::from(record.terms.protection), record.grant_number);
    match rules {
        Rules::SimPy => SortKey(
            -i64::from(priority),
            !asked_at,
            u64::from(!never_preempts),
            granted,
        ),
        Rules::Simmer(VictimOrder::Fifo) => SortKey(exposure, granted, 0, 0),
        Rules::Simmer(VictimOrder::Lifo) => SortKey(exposure, !granted, 0, 0),
    }
}
