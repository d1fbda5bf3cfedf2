//! What a model holds: the resource, and its requests, grants, jobs and breakdowns.

mod agents;
mod ask;
mod breakdown;
mod builder;
mod delivery;
mod handler;
mod inspect;
mod job;
mod joint;
mod pool;
mod prospects;
mod request;
mod resource;
mod shifts;

pub use ask::Ask;
pub use breakdown::Breakdowns;
pub use builder::ResourceBuilder;
pub use delivery::Preempted;
pub use inspect::Claim;
pub use job::Job;
pub use joint::JointRequest;
pub use pool::Pool;
pub use request::{Grant, Rejected, Release, Releasing, Request};
pub use resource::Resource;
