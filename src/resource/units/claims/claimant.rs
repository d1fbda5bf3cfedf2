//! Those who are told what becomes of their claims, and so see their work through a preemption:
//! jobs, and the arrivals of trajectories.

use std::rc::Rc;

use super::ClaimId;
use crate::kernel::{HandlerId, Party, WaitId};
use crate::resource::units::options::WorkInHand;

/// What has become of a claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum News {
    /// It had to wait, and now holds its units.
    Granted,
    /// It lost its units, and waits for them again unless `Dropped` follows.
    Evicted(WorkInHand),
    /// It was put out of the queue. The claimant still has to end it.
    Dropped,
    /// The timer that the claimant set with the resource has expired.
    TimeUp,
}

/// The maker of a claim. `token` is its own, to tell its claims apart.
///
/// Only `hear` may call the resource: the others are called while it is borrowed.
pub(crate) trait Claimant {
    /// `resource` is the [id](crate::resource::Resource::id) of the resource that has the claim.
    fn hear(&self, token: u32, resource: HandlerId, claim: ClaimId, news: News);

    /// Who it is, if not the process that made the claim. Such a one writes its own rows of stays.
    fn party(&self, _token: u32) -> Option<Party> {
        None
    }

    /// What its process awaits while the claim queues; spent if it is no process. None if, with
    /// `events_left`, it may leave or be moved on without being served.
    fn awaited(&self, token: u32, events_left: bool) -> Option<WaitId>;

    /// Whether it releases its units after a time, whatever its process does.
    fn ends_by_itself(&self) -> bool {
        false
    }

    /// Whether anything happens when it gets its units.
    fn has_work(&self) -> bool {
        true
    }

    /// Whether what is left of its work is left only by rounding.
    fn is_nearly_done(&self) -> bool {
        false
    }

    /// What is left of the delay that a preemption suspends.
    fn time_left(&self, token: u32) -> f64;
}

/// Who is told what becomes of a claim, and how.
#[derive(Clone)]
pub(crate) struct Agent {
    pub claimant: Rc<dyn Claimant>,
    /// The claimant's own number for whoever this claim is for.
    pub token: u32,
}

/// A request for several resources together, as each of them sees it.
pub(in crate::resource::units) trait JointClaimant {
    /// Grants all its claims, if each of their resources has the units to spare.
    fn try_grant(&self);

    /// What its process awaits.
    fn awaited(&self) -> WaitId;
}
