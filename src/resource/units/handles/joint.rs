//! Requests for several resources together or not at all.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::ops::Bound::{Excluded, Unbounded};
use std::rc::Rc;
use std::task::{Context, Poll};

use super::{Ask, Grant, Resource};
use crate::kernel::{HasSim, Sim, Wait, WaitId, WaitKind, Withdraw, Withdrawal};
use crate::monitor::EventKind;
use crate::process::{WaitRef, Waiting, future_and_operators};
use crate::resource::units::claims::{ClaimId, JointClaimant, Place, Verdict};
use crate::resource::units::options::Change;
use crate::resource::units::state::ResourceState;

/// What the future and the resources share.
struct Joint {
    sim: Sim,
    /// They hold nothing until the request is granted.
    grants: RefCell<Option<Vec<Grant>>>,
    wait: Cell<WaitId>,
}

/// A request for several resources together, from [`Sim::request_together`]. Await it for a
/// [`Grant`] of each, in the order asked; drop it to withdraw.
#[must_use = "a request is withdrawn when it is dropped: write `let _grants = ….await`"]
pub struct JointRequest {
    joint: Rc<Joint>,
    wait: Wait,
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
        let wait = self.new_wait(WaitKind::Joint);
        let joint = Rc::new(Joint {
            sim: self.clone(),
            grants: RefCell::new(None),
            wait: Cell::new(wait),
        });
        // Units whose release is still to be announced are first offered to earlier requests.
        let is_turn = |state: &ResourceState| {
            state.joint.is_empty() || state.unannounced + state.hand_overs == 0
        };
        let ready = asks.iter().all(|ask| {
            let state = ask.resource.state();
            state.has_spare(&ask.terms) && is_turn(&state)
        });
        let enlist = |ask: &Ask<'_>| {
            let mut state = ask.resource.state();
            let claim = state.open_for(ask.terms, None);
            state.claims[claim].place = Place::Joint;
            let key = (ask.terms.priority, state.claims[claim].number);
            state
                .joint
                .insert(key, (claim, Rc::<Joint>::downgrade(&joint)));
            state.joint_units += ask.terms.amount;
            state.choose_fast_path();
            if !ready {
                state.note(claim, EventKind::Queued, [0, 0]);
                state.tell_hooks(claim, Change::Join);
                state.publish();
            }
            Grant::new(ask.resource, claim)
        };
        *joint.grants.borrow_mut() = Some(asks.iter().map(enlist).collect());
        let request = JointRequest {
            joint,
            wait: Wait::new(self.clone(), wait),
        };
        if ready {
            request.joint.grant();
        }
        asks.iter().for_each(|ask| ask.resource.deliver());
        request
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
            let state = grant.resource.state();
            state.has_spare(&state.claims[grant.claim].terms)
        })
    }

    fn grant(&self) {
        let parts = self.parts();
        for (resource, claim) in &parts {
            let mut state = resource.state();
            state.dequeue(*claim);
            let ahead = state.contenders();
            state.grant(*claim, &ahead);
            state.publish();
            state.record_state_as_simmer();
        }
        self.sim.succeed_wait(self.wait.get());
        parts.iter().for_each(|(resource, _)| resource.deliver());
    }
}

impl JointClaimant for Joint {
    fn try_grant(&self) {
        if !self.wait.get().is_spent() && self.fits() {
            self.grant();
        }
    }

    fn awaited(&self) -> WaitId {
        self.wait.get()
    }
}

impl Withdraw for Joint {
    fn withdraw(&self, _: u32, _: WaitId) {
        self.wait.set(WaitId::DONE);
        for grant in self.grants.take().into_iter().flatten() {
            grant.resource.state().claims[grant.claim].judge(Verdict::Undelivered);
        }
    }
}

impl Resource {
    pub(super) fn serve_joint_requests(&self) {
        let mut after = Unbounded;
        while self.state().may_have_spare() {
            let next = self
                .state()
                .joint
                .range((after, Unbounded))
                .next()
                .map(|(&key, entry)| (key, entry.1.upgrade()));
            let Some((key, joint)) = next else { return };
            after = Excluded(key);
            if let Some(joint) = joint {
                joint.try_grant();
            }
        }
    }
}

impl Waiting for JointRequest {
    type Value = Vec<Grant>;
    type Unfinished = ();

    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef::of(&self.wait)
    }

    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.wait.poll(context)
    }

    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        add(Withdrawal {
            wait: self.wait.id(),
            from: Some((Rc::<Joint>::downgrade(&self.joint), 0)),
        });
    }

    fn take_value(&mut self) -> Vec<Grant> {
        self.joint.grants.take().unwrap_or_else(|| {
            self.joint
                .sim
                .misuse("this request has already given its grants")
        })
    }

    fn give_up(&mut self) {}
}

impl Drop for JointRequest {
    fn drop(&mut self) {
        self.wait.end();
        self.joint.withdraw(0, WaitId::DONE);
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
