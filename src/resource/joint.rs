//! Requests for several resources together or not at all.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::ops::Bound::{Excluded, Unbounded};
use std::rc::Rc;
use std::task::{Context, Poll};

use super::claim::{ClaimId, Place};
use super::desk::Desk;
use super::{Ask, Change, Grant, Resource};
use crate::kernel::{Kind, Sim, WaitId};
use crate::process::{Node, Waiting, future_and_operators};

pub(super) struct Joint {
    /// They hold nothing until the request is granted.
    grants: RefCell<Option<Vec<Grant>>>,
    wait: Cell<WaitId>,
}

/// A request for several resources together, from [`Sim::request_together`]. Await it for a
/// [`Grant`] of each, in the order asked; drop it to withdraw.
#[must_use = "a request is withdrawn when it is dropped: write `let _grants = ….await`"]
pub struct JointRequest {
    sim: Sim,
    joint: Rc<Joint>,
    wait: WaitId,
}

impl Sim {
    /// Asks for units of several resources, to be granted all at once.
    ///
    /// While it waits, the request holds nothing, blocks nobody and takes no room in any queue. It
    /// is granted when each resource has the units free and nobody queueing, so **it can starve**.
    /// It never preempts; a priority orders it among other such requests. One that waits for
    /// periodic shifts that never overlap keeps [`run`](crate::Simulation::run) going for ever.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn operation(sim: Sim, theatre: Resource, nurses: Resource) {
    ///     let _team = sim.request_together([theatre.with_amount(1), nurses.with_amount(2)]).await;
    ///     sim.hold(90.0).await;
    /// }
    /// ```
    ///
    /// # Panics
    /// If a resource is listed twice.
    #[track_caller]
    pub fn request_together<'a>(
        &self,
        asks: impl IntoIterator<Item = impl Into<Ask<'a>>>,
    ) -> JointRequest {
        self.check_ownership("this handle");
        let asks: Vec<Ask<'_>> = asks.into_iter().map(Into::into).collect();
        for (place, Ask { resource, .. }) in asks.iter().enumerate() {
            if !resource.sim().is(self) {
                resource.sim().refuse_foreign(resource.label());
            } else if asks[..place]
                .iter()
                .any(|earlier| earlier.resource == *resource)
            {
                self.misuse(format_args!(
                    "{} is listed twice; ask for both units `with_amount`",
                    resource.name()
                ));
            }
        }
        let wait = self.state().new_wait(Kind::Joint);
        let joint = Rc::new(Joint {
            grants: RefCell::new(None),
            wait: Cell::new(wait),
        });
        // Units whose release is still to be announced are first offered to earlier requests.
        let is_turn =
            |desk: &Desk| desk.joint.is_empty() || desk.unannounced + desk.hand_overs == 0;
        let ready = asks.iter().all(|ask| {
            let desk = ask.resource.desk();
            desk.has_spare(ask.terms.amount) && is_turn(&desk)
        });
        let enlist = |ask: &Ask<'_>| {
            let mut desk = ask.resource.desk();
            let claim = desk.open(ask.terms, None);
            desk.claims[claim].place = Place::Joint;
            let key = (ask.terms.priority, desk.claims[claim].number);
            desk.joint.insert(key, (claim, Rc::downgrade(&joint)));
            desk.joint_units += ask.terms.amount;
            if !ready {
                desk.tell_hooks(claim, Change::Join);
                desk.publish();
            }
            Grant::new(ask.resource, claim)
        };
        *joint.grants.borrow_mut() = Some(asks.iter().map(enlist).collect());
        let request = JointRequest {
            sim: self.clone(),
            joint,
            wait,
        };
        if ready {
            request.joint.grant(self);
        }
        asks.iter().for_each(|ask| ask.resource.deliver());
        request
    }
}

impl Desk {
    /// Whether the units are free and no ordinary request waits.
    pub fn has_spare(&self, amount: usize) -> bool {
        self.nobody_queues() && amount <= self.free()
    }
}

impl Joint {
    fn parts(&self) -> Vec<(Resource, ClaimId)> {
        self.grants
            .borrow()
            .iter()
            .flatten()
            .map(|grant| (grant.resource.clone(), grant.claim))
            .collect()
    }

    fn fits(&self) -> bool {
        self.grants.borrow().iter().flatten().all(|grant| {
            let desk = grant.resource.desk();
            desk.has_spare(desk.claims[grant.claim].terms.amount)
        })
    }

    fn grant(&self, sim: &Sim) {
        let parts = self.parts();
        for (resource, claim) in &parts {
            let mut desk = resource.desk();
            desk.dequeue(*claim);
            desk.grant(*claim);
            desk.publish();
            desk.record_state_as_simmer();
        }
        sim.state().schedule_now(self.wait.get());
        parts.iter().for_each(|(resource, _)| resource.deliver());
    }
}

impl Resource {
    pub(super) fn serve_joint_requests(&self) {
        let mut after = Unbounded;
        while self.desk().has_spare(1) {
            let next = self
                .desk()
                .joint
                .range((after, Unbounded))
                .next()
                .map(|(&key, entry)| (key, entry.1.upgrade()));
            let Some((key, joint)) = next else { return };
            after = Excluded(key);
            if let Some(joint) = joint.filter(|joint| !joint.wait.get().is_spent() && joint.fits())
            {
                joint.grant(self.sim());
            }
        }
    }
}

impl Waiting for JointRequest {
    type Value = Vec<Grant>;
    type Unfinished = ();

    fn node(&self) -> Node<'_> {
        Node::new(&self.sim, self.wait)
    }

    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.sim.poll_wait(&mut self.wait, context)
    }

    fn take_value(&mut self) -> Vec<Grant> {
        self.joint
            .grants
            .take()
            .unwrap_or_else(|| self.sim.misuse("this request has already given its grants"))
    }

    fn give_up(&mut self) {}
}

impl Drop for JointRequest {
    fn drop(&mut self) {
        self.joint.wait.set(WaitId::DONE);
        self.sim.free_wait(self.wait);
        drop(self.joint.grants.take());
    }
}

impl fmt::Debug for JointRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("JointRequest")
            .field(&self.joint.grants.borrow())
            .finish()
    }
}

future_and_operators!([] JointRequest);
