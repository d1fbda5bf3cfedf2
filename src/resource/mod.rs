//! What processes compete for: resources, stores and containers, and the schedules they follow.

mod capacity;
mod choice;
mod linked_list;
mod stock;
mod units;

pub use stock::{Bulk, Container, Depot, Get, Items, PriorityItem, Put, Scan, Stock, Store};
pub use units::{
    Ask, Breakdowns, Change, Claim, Discipline, Eviction, Grant, Job, JointRequest, Pool,
    Preempted, Rejected, Release, Releasing, Request, Resource, ResourceBuilder, Rules,
    VictimOrder, WorkInHand,
};

pub use crate::time::{Schedule, ScheduleError};
pub use capacity::UNLIMITED;
pub use choice::OneOf;

pub(crate) use units::{Agent, ClaimId, Claimant, News, Place, Terms};
