//! Resources: a number of like units that processes queue for.
//!
//! The modules are listed from the bottom up, and each imports only from those before it.

// What a model can choose.
mod options;

// The record of a request, and the queues of those.
mod claims;

// A resource's state, with the only grant and the only release.
mod state;

// When the queue is served and who is preempted, as SimPy and as simmer have it.
mod rules;

// What a model holds: the resource, its requests, grants and jobs.
mod handles;

pub use handles::{
    Ask, Breakdowns, Claim, Grant, Job, JointRequest, Pool, Preempted, Rejected, Release,
    Releasing, Request, Resource, ResourceBuilder,
};
pub use options::{Change, Discipline, Eviction, Rules, VictimOrder, WorkInHand};

pub(crate) use claims::{Agent, ClaimId, Claimant, News, Place, Terms};
