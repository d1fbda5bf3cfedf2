//! Future events of normal priority, in order of time and then of scheduling.

pub(super) use super::heap::Heap as Timeline;
