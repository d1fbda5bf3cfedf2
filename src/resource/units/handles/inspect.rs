//! Looking at who holds a resource and who waits for it, and hooks that follow them.

use std::cell::RefCell;
use std::rc::Rc;

use super::Resource;
use crate::kernel::{HasSim, Party};
use crate::process::ProcessRef;
use crate::resource::units::claims::{ClaimId, Place, Snapshot};
use crate::resource::units::options::Change;

pub(super) type Hook = Rc<RefCell<dyn FnMut(Change, &Claim)>>;

/// One request, waiting or granted, as it was when this was made.
#[derive(Debug, Clone)]
pub struct Claim {
    resource: Resource,
    snapshot: Snapshot,
}

impl Claim {
    pub(super) fn new(resource: &Resource, snapshot: Snapshot) -> Self {
        Self {
            resource: resource.clone(),
            snapshot,
        }
    }

    /// The resource that was asked.
    pub fn resource(&self) -> &Resource {
        &self.resource
    }

    /// The process that asked, if it was one and is still known.
    pub fn process(&self) -> Option<ProcessRef> {
        match self.snapshot.party {
            Party::Task(task) => ProcessRef::find(self.resource.sim(), task),
            Party::Other(_) => None,
        }
    }

    /// The name of the process or arrival that asked.
    pub fn name(&self) -> String {
        self.resource.sim().party_name(self.snapshot.party.clone())
    }

    /// The number of units.
    pub fn amount(&self) -> usize {
        self.snapshot.terms.amount
    }

    /// The priority; a lower number is more urgent.
    pub fn priority(&self) -> i32 {
        self.snapshot.terms.priority
    }

    /// Whether it may preempt.
    pub fn preempt(&self) -> bool {
        self.snapshot.terms.preempt
    }

    /// Its [key](Resource::with_key).
    pub fn key(&self) -> f64 {
        self.snapshot.terms.key
    }

    /// When it was made.
    pub fn requested_at(&self) -> f64 {
        self.snapshot.asked_at
    }

    /// When it got its units, if it holds them.
    pub fn usage_since(&self) -> Option<f64> {
        self.snapshot.usage_since
    }

    /// Gives the request another priority. It keeps its time of arrival, and its wait counts as one.
    /// False if it no longer waits or holds anything.
    pub fn set_priority(&self, priority: i32) -> bool {
        let Snapshot { id, number, .. } = self.snapshot;
        self.resource.update(|state| {
            let present =
                state.claims.is_current(id, number) && state.claims[id].place != Place::Out;
            if present {
                state.reprioritise(id, priority, priority);
            }
            present
        })
    }
}

/// The same request, whenever each was made.
impl PartialEq for Claim {
    fn eq(&self, other: &Self) -> bool {
        self.resource == other.resource && self.snapshot.number == other.snapshot.number
    }
}

impl Eq for Claim {}

impl Resource {
    /// The holders, in the order in which they were granted. For their number, [`count`](Self::count) is
    /// quicker where each holds one unit.
    pub fn users(&self) -> Vec<Claim> {
        let state = self.state();
        let mut users = Vec::with_capacity(state.in_use.min(state.claims.records.len()));
        users.extend(
            state
                .holders()
                .map(|(id, _)| Claim::new(self, state.claims.snapshot(id))),
        );
        users.sort_unstable_by_key(|user| state.claims[user.snapshot.id].grant_number);
        users
    }

    /// The requests that wait, the next to be served first.
    pub fn queue(&self) -> Vec<Claim> {
        let state = self.state();
        let waiters = state.waiters_in_order();
        waiters
            .map(|id| Claim::new(self, state.claims.snapshot(id)))
            .collect()
    }

    /// Calls `hook` after each [`Change`] from now on. It may use the simulation, this resource too.
    ///
    /// ```
    /// use procsim::prelude::*;
    /// use procsim::resource::Change;
    ///
    /// let simulation = Simulation::new();
    /// simulation.handle().resource("till", 1).add_hook(|change, claim| {
    ///     if change == Change::Join && claim.resource().queue_len() > 5 {
    ///         claim.resource().set_capacity(2);
    ///     }
    /// });
    /// ```
    pub fn add_hook(&self, hook: impl FnMut(Change, &Claim) + 'static) {
        if !self.sim().is_closed() {
            self.0.hooks.borrow_mut().push(Rc::new(RefCell::new(hook)));
            self.state().has_hooks = true;
            self.state().choose_fast_path();
        }
    }

    pub(super) fn describe_claim(&self, id: ClaimId) -> Claim {
        Claim::new(self, self.state().claims.snapshot(id))
    }
}
