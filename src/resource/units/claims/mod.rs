//! Claims: a resource's records of its requests, and the orders in which it keeps them.

mod claimant;
mod order;
mod queue;
mod record;
mod servers;
mod skills;

pub(crate) use claimant::{Agent, Claimant, News};
pub(crate) use record::{ClaimId, Place, Terms};

pub(super) use claimant::JointClaimant;
pub(super) use order::{simmer_queue_key, simpy_queue_key, standing, victim_key};
pub(super) use queue::ClaimQueue;
pub(super) use record::{ClaimRecord, Claims, Snapshot, SortKey, Verdict, ordered};
pub(super) use servers::Servers;
pub(super) use skills::Skills;
