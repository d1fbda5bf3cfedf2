//! A view that takes the facts of a run as they happen, and so need not keep them all.
#![cfg_attr(not(feature = "animation"), allow(dead_code))]

use super::EventRow;
use crate::kernel::{Actor, ClassId};
use crate::monitor::ResourceKind;

/// A row of the table of events, or something about those whom the rows name.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Fact<'a> {
    Event(&'a EventRow),
    /// The subject of this name is a store or a container.
    Stock(&'a str, ResourceKind),
    /// A process or an arrival lives, and came from this source if one is named. It may be told twice.
    Alive(&'a Actor, Option<&'a str>, ClassId),
    /// It is over: `true` unless it failed or was killed.
    Ended(&'a Actor, bool),
    /// The first is a new clone of the second, or a batch of which the second is a member.
    Branched(&'a Actor, &'a Actor),
    /// A clone or a batch is over, and others go on in its place.
    Vanished(&'a Actor),
    /// The statistics are cleared.
    WarmedUp,
    /// The simulation is being dropped.
    Dropped,
}

/// It is called in the middle of a change, so it may only read the clock and take notes.
pub(crate) trait Observer: std::fmt::Debug {
    fn observe(&self, fact: Fact<'_>);
}
