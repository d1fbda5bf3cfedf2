//! Looking at who holds a resource and who waits for it, and hooks that follow them.

use std::cell::RefCell;
use std::rc::Rc;

use super::Resource;
use super::claim::{ClaimId, Place, Terms};
use super::desk::Desk;
use crate::kernel::Party;
use crate::process::ProcessRef;

pub(super) type Hook = Rc<RefCell<dyn FnMut(Change, &Claim)>>;

/// What a [hook](Resource::add_hook) is told of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Change {
    /// A new request has to wait.
    Join,
    /// A request gets its units, at once, after waiting or after a preemption.
    Grant,
    /// A holder gives its units back.
    Release,
    /// A request leaves the queue of its own accord.
    Leave,
    /// A request is turned away, or pushed out of the queue.
    Reject,
    /// A holder loses its units.
    Preempt,
}

#[derive(Debug, Clone)]
pub(super) struct Snapshot {
    id: ClaimId,
    number: u64,
    party: Party,
    terms: Terms,
    asked_at: f64,
    usage_since: Option<f64>,
}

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
            Party::Other { .. } => None,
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
        self.resource.update(|desk| {
            let present = desk.claims.is_current(id, number) && desk.claims[id].place != Place::Out;
            if present {
                desk.reprioritise(id, priority, priority);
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

impl Desk {
    pub fn snapshot(&self, id: ClaimId) -> Snapshot {
        let record = &self.claims[id];
        let usage_since = (record.place == Place::Using).then_some(record.since);
        Snapshot {
            id,
            number: record.number,
            party: record.party(),
            terms: record.terms,
            asked_at: record.asked_at,
            usage_since,
        }
    }

    pub fn users_in_order(&self) -> Vec<ClaimId> {
        let mut users: Vec<_> = self
            .claims
            .iter()
            .filter(|(_, record)| record.place == Place::Using)
            .collect();
        users.sort_by_key(|(_, record)| record.grant_number);
        users.into_iter().map(|(id, _)| id).collect()
    }

    pub fn waiters_in_order(&self) -> Vec<ClaimId> {
        let ordinary = self
            .suspended
            .iter(&self.claims)
            .chain(self.queue.iter(&self.claims));
        ordinary
            .chain(self.joint.values().map(|entry| entry.0))
            .collect()
    }
}

impl Resource {
    /// The holders, in the order in which they were granted.
    pub fn users(&self) -> Vec<Claim> {
        let users = self.desk().users_in_order();
        users
            .into_iter()
            .map(|id| self.describe_claim(id))
            .collect()
    }

    /// The requests that wait, the next to be served first.
    pub fn queue(&self) -> Vec<Claim> {
        let waiters = self.desk().waiters_in_order();
        waiters
            .into_iter()
            .map(|id| self.describe_claim(id))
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
            self.desk().has_hooks = true;
            self.desk().review_shortcuts();
        }
    }

    pub(super) fn describe_claim(&self, id: ClaimId) -> Claim {
        Claim::new(self, self.desk().snapshot(id))
    }
}
