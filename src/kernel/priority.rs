//! Priorities of events within one instant. Any `i32` is one, and a lower number goes first.

/// Starting a process and delivering an interrupt.
pub const URGENT: i32 = 0;

/// Every other event of a process.
pub const NORMAL: i32 = 1;

/// Work that ends now is over before a schedule can take its capacity away.
pub(crate) const WORK_ENDS: i32 = -6;

/// A change made by a schedule or a breakdown.
pub(crate) const SCHEDULE: i32 = -5;

/// A resource under simmer's rules serves its queue after a release.
pub(crate) const HAND_OVER: i32 = -4;
