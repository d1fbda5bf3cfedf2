//! What a resource has to tell others once its state is no longer borrowed.

use super::ResourceState;
use crate::kernel::TaskId;
use crate::resource::choice::Alternative;
use crate::resource::units::claims::{ClaimId, News, Snapshot};
use crate::resource::units::options::{Change, Eviction};

pub(in crate::resource::units) enum Notice {
    /// A process with no agent has lost its units, and is to be interrupted.
    Interrupt(Loss),
    /// For the agent of a claim, if the record is still that of the claim with this number.
    News {
        id: ClaimId,
        number: u64,
        news: News,
    },
    Hook(Change, Box<Snapshot>),
    /// Units are free that no ordinary request wants, so a joint request may have them.
    SpareUnits,
    /// A request for one of several resources has been served here.
    Chosen(Alternative),
    /// The state has changed, which breakdowns may want to know.
    Activity,
    /// A row of history is due, after those that the news before it gives rise to.
    Row,
}

/// How a process lost its units.
pub(in crate::resource::units) struct Loss {
    /// The claim and its number.
    pub claim: (ClaimId, u64),
    pub victim: Option<TaskId>,
    pub by: Option<TaskId>,
    /// The victim is the running process, and its own request took the units.
    pub by_itself: bool,
    pub usage_since: f64,
    pub reason: Eviction,
}

impl ResourceState {
    pub fn tell_claimant(&mut self, id: ClaimId, news: News) {
        let record = &self.claims[id];
        if record.agent.is_some() && self.newcomer != Some(id) {
            self.notices.push(Notice::News {
                id,
                number: record.number,
                news,
            });
        }
    }

    #[inline]
    pub fn tell_hooks(&mut self, id: ClaimId, change: Change) {
        if self.has_hooks {
            self.notices
                .push(Notice::Hook(change, Box::new(self.claims.snapshot(id))));
        }
    }

    #[inline]
    pub fn offer_to_joint_requests(&mut self) {
        if !self.joint.is_empty() && self.may_have_spare() {
            self.notices.push(Notice::SpareUnits);
        }
    }
}
