//! A request, the grant that it becomes, and its release.

use std::fmt;
use std::task::{Context, Poll};

use super::{Claim, Job, Resource};
use crate::kernel::{Failure, HasSim, Wait, WaitId, Withdraw, Withdrawal};
use crate::process::{WaitRef, Waitable, Waiting, future_and_operators, operators};
use crate::resource::units::claims::{ClaimId, Place};

/// The failure of a request that found no room in the queue, or was pushed out of it.
///
/// ```
/// use procsim::prelude::*;
///
/// async fn caller(sim: Sim, lines: Resource) {
///     match lines.request().outcome().await {
///         Ok(_grant) => sim.hold(3.0).await,
///         Err(_rejected) => println!("engaged"),
///     }
/// }
/// ```
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "the queue of {resource} rejected a request; await the request's `outcome()` to handle that"
)]
pub struct Rejected {
    resource: String,
}

impl Rejected {
    #[cold]
    pub(super) fn by(resource: &Resource) -> Failure {
        Failure::new(Self {
            resource: resource.name().to_owned(),
        })
    }

    /// The name of the resource.
    pub fn resource(&self) -> &str {
        &self.resource
    }
}

/// The claim of a request that has become a grant.
const GIVEN: ClaimId = ClaimId(u32::MAX);

/// A place in a resource's queue. Await it for the [`Grant`]; drop it to leave the queue.
///
/// If the queue [rejects](Rejected) it, the process fails, unless it awaits the request's
/// [`outcome`](Waitable::outcome).
#[must_use = "a request leaves the queue when it is dropped: write `let _grant = ….await`"]
pub struct Request {
    wait: Wait<Resource>,
    claim: ClaimId,
}

impl Request {
    #[inline]
    pub(super) fn new(resource: &Resource, claim: ClaimId, wait: WaitId) -> Self {
        Self {
            wait: Wait::new(resource.clone(), wait),
            claim,
        }
    }

    /// Leaves the claim and the wait to the caller.
    pub(super) fn into_parts(mut self) -> (ClaimId, WaitId) {
        (
            std::mem::replace(&mut self.claim, GIVEN),
            self.wait.take_id(),
        )
    }

    /// The request as others see it. With that, any process can change its priority.
    ///
    /// # Panics
    /// If the request has become a grant.
    #[track_caller]
    pub fn claim(&self) -> Claim {
        if self.claim == GIVEN {
            self.refuse_spent();
        }
        self.wait.owner().describe_claim(self.claim)
    }

    /// Stays in the queue with nobody waiting, and keeps the units for ever once they are granted.
    pub fn detach(mut self) {
        if self.claim != GIVEN {
            let claim = std::mem::replace(&mut self.claim, GIVEN);
            self.wait.owner().state().detach(claim);
        }
    }

    #[inline(never)]
    fn withdraw(&mut self) {
        let is_withdrawn = self.wait.sim().is_withdrawn(self.wait.id());
        self.wait.end();
        if !is_withdrawn {
            self.wait.owner().0.withdraw(self.claim.0, WaitId::DONE);
        }
    }

    #[cold]
    #[track_caller]
    fn refuse_spent(&self) -> ! {
        self.wait.owner().sim().misuse(format_args!(
            "this request for {} has already given its grant",
            self.wait.owner().name()
        ))
    }
}

impl Waiting for Request {
    type Value = Grant;
    type Unfinished = ();

    #[inline]
    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef::of(&self.wait)
    }

    #[inline(always)]
    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.wait.poll(context)
    }

    #[inline]
    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        add(Withdrawal {
            wait: self.wait.id(),
            from: Some((self.wait.owner().0.this.clone(), self.claim.0)),
        });
    }

    #[inline(always)]
    fn failure(&self) -> Option<Failure> {
        let failed = self.wait.id() != WaitId::DONE && self.wait.sim().has_failed(self.wait.id());
        failed.then(|| Rejected::by(self.wait.owner()))
    }

    #[inline(always)]
    fn take_value(&mut self) -> Grant {
        if self.claim == GIVEN {
            self.refuse_spent();
        }
        Grant::new(self.wait.owner(), std::mem::replace(&mut self.claim, GIVEN))
    }

    #[inline]
    fn give_up(&mut self) {}
}

impl Drop for Request {
    #[inline(always)]
    fn drop(&mut self) {
        if self.claim != GIVEN {
            self.withdraw();
        }
    }
}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request")
            .field("resource", &self.wait.owner().name())
            .field("triggered", &self.is_triggered())
            .finish()
    }
}

future_and_operators!([] Request);

/// Units of a resource, held until this is dropped or released.
///
/// `let _ = resource.request().await` drops it at once: write `let _grant =`.
#[must_use = "the units are released when the grant is dropped: keep it with `let _grant =`, not `let _ =`"]
pub struct Grant {
    pub(super) resource: Resource,
    pub(super) claim: ClaimId,
    releases_on_drop: bool,
}

impl Grant {
    #[inline]
    pub(super) fn new(resource: &Resource, claim: ClaimId) -> Self {
        Self {
            resource: resource.clone(),
            claim,
            releases_on_drop: true,
        }
    }

    /// Releases the units now. Awaiting the result waits for the release event, as SimPy's
    /// `yield resource.release(request)` does, but it need not be awaited.
    #[inline]
    pub fn release(mut self) -> Release {
        self.releases_on_drop = false;
        self.resource.release_awaited(self.claim)
    }

    /// Keeps the units for ever.
    pub fn detach(mut self) {
        self.releases_on_drop = false;
        self.resource.state().detach(self.claim);
    }

    /// Works for `duration` with these units, and still holds them afterwards.
    ///
    /// Like [`Resource::use_for`], this sees the work through preemptions, shift ends and
    /// breakdowns. If the units have been lost already, it first queues for them again. If they are
    /// taken at the very instant at which the work ends, the grant is back in the queue.
    ///
    /// # Panics
    /// If the duration is negative or NaN.
    #[track_caller]
    pub fn work(&mut self, duration: f64) -> Job<'_> {
        Job::holding(&self.resource, self.claim, Vec::new(), duration)
    }

    /// Puts the units into one of the resource's [states](super::ResourceBuilder::states) from now
    /// on, or back into `working`. They still count as in use.
    ///
    /// If the resource has breakdowns, wait in such a state with [`keep_while`](Self::keep_while).
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn part(sim: Sim, lathe: Resource, mill: Resource) {
    ///     let turning = lathe.request().await;
    ///     sim.hold(1.0).await;
    ///     turning.set_state("blocked");
    ///     let _milling = mill.request().await;
    ///     drop(turning);
    ///     sim.hold(3.0).await;
    /// }
    ///
    /// let sim = Simulation::new().handle();
    /// let lathe = sim.resource_builder("lathe").states(["blocked"]).build();
    /// ```
    ///
    /// # Panics
    /// If the resource has no such state.
    #[track_caller]
    pub fn set_state(&self, state: &str) {
        self.resource.set_state_of(self.claim, state);
    }

    /// The resource that the units are of.
    pub fn resource(&self) -> &Resource {
        &self.resource
    }

    /// Whether it has the units, which a preemption or a fall in capacity may have taken.
    pub fn is_held(&self) -> bool {
        self.resource.place_of(self.claim) == Place::Using
    }

    /// Its amount, priority and times.
    pub fn claim(&self) -> Claim {
        self.resource.describe_claim(self.claim)
    }

    /// Which servers of a [`Pool`](super::Pool) it holds, or which people of some shifts, by position. Otherwise empty.
    pub fn servers(&self) -> Vec<usize> {
        let state = self.resource.state();
        (state.servers.as_ref())
            .filter(|_| state.claims[self.claim].place == Place::Using)
            .map(|servers| servers.of(self.claim).to_vec())
            .unwrap_or_default()
    }
}

impl Resource {
    #[inline(never)]
    fn release(&self, claim: ClaimId) {
        match self.0.metered {
            true => self.release_as::<true>(claim),
            false => self.release_as::<false>(claim),
        }
    }

    #[inline(always)]
    fn release_as<const METERED: bool>(&self, claim: ClaimId) {
        if (self.state().try_fast_release::<METERED>(claim, false)).is_none() {
            self.end_claim_in_general(claim);
        }
    }

    #[inline(never)]
    fn release_awaited(&self, claim: ClaimId) -> Release {
        self.update(|state| {
            let fast = state.try_fast_release::<true>(claim, true);
            let wait = Wait::new(
                self.sim().clone(),
                fast.unwrap_or_else(|| state.close(claim, true)),
            );
            Release(Releasing { wait })
        })
    }

    #[inline(never)]
    fn end_claim_in_general(&self, claim: ClaimId) {
        self.end_claim(claim);
    }
}

impl Drop for Grant {
    #[inline(always)]
    fn drop(&mut self) {
        if self.releases_on_drop {
            self.resource.release(self.claim);
        }
    }
}

impl fmt::Debug for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grant")
            .field("resource", &self.resource.name())
            .field("held", &self.is_held())
            .finish()
    }
}

/// A release that has taken effect. It may be awaited, or dropped.
#[derive(Debug)]
pub struct Release(Releasing);

impl Waitable for Release {
    type Waiting = Releasing;

    #[inline]
    fn into_waiting(self) -> Releasing {
        self.0
    }
}

impl IntoFuture for Release {
    type Output = ();
    type IntoFuture = Releasing;

    #[inline]
    fn into_future(self) -> Releasing {
        self.0
    }
}

operators!([] Release);

/// The wait for a [`Release`]'s event. Dropping it ends only the wait.
#[derive(Debug)]
pub struct Releasing {
    wait: Wait,
}

impl Waiting for Releasing {
    type Value = ();
    type Unfinished = ();

    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef::of(&self.wait)
    }

    #[inline(always)]
    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.wait.poll(context)
    }

    fn take_value(&mut self) {}

    fn give_up(&mut self) {}
}

impl Drop for Releasing {
    #[inline]
    fn drop(&mut self) {
        self.wait.end_after_event();
    }
}

future_and_operators!([] Releasing);
