//! What processes compete for: resources, stores and containers, and the schedules they follow.

mod adjustment;
mod ask;
mod breakdown;
mod builder;
mod chain;
mod claim;
mod claimant;
mod container;
mod depot;
mod desk;
mod eviction;
mod handle;
mod inspect;
mod job;
mod joint;
mod ledger;
mod line;
mod notice;
mod outlook;
mod pool;
mod request;
mod schedule;
mod servers;
mod shortcut;
mod simmer_rules;
mod simmer_shortcut;
mod simpy_rules;
mod store;
mod timetable;

pub use ask::Ask;
pub use breakdown::Breakdowns;
pub use builder::{Discipline, ResourceBuilder, Rules, VictimOrder, WorkInHand};
pub use container::{Bulk, Container};
pub use depot::{Depot, Get, Put, Scan, Stock};
pub use handle::Resource;
pub use inspect::{Change, Claim};
pub use job::Job;
pub use joint::JointRequest;
pub use notice::{Eviction, Preempted};
pub use pool::Pool;
pub use request::{Grant, Rejected, Release, Releasing, Request};
pub use schedule::{Schedule, ScheduleError};
pub use store::{Items, PriorityItem, Store};

pub(crate) use claim::{Agent, ClaimId, Place, Terms};
pub(crate) use claimant::{Claimant, News};
pub(crate) use timetable::Timetable;

/// A capacity or a queue limit that is never reached.
pub const UNLIMITED: usize = usize::MAX;

/// A count as the statistics want it.
fn as_number(count: usize) -> f64 {
    if count == UNLIMITED {
        f64::INFINITY
    } else {
        count as f64
    }
}
