//! The ways to ask a resource for units.

use super::{Grant, Job, Pool, Request, Resource};
use crate::kernel::{HasSim, Sim, WaitId, WaitKind};
use crate::resource::choice::{Alternative, OneOf, check_places};
use crate::resource::units::claims::{ClaimId, Terms};
use crate::resource::units::options::{Discipline, Rules};

/// A request that has not been made yet: its priority, amount and so on.
///
/// ```
/// use procsim::prelude::*;
///
/// async fn convoy(bridge: Resource) {
///     let _lanes = bridge.with_amount(2).with_priority(-1).request().await;
/// }
/// ```
#[derive(Debug, Clone, Copy)]
#[must_use = "nothing is asked for until you call `request`, `try_request` or `use_for`"]
pub struct Ask<'a> {
    pub(super) resource: &'a Resource,
    pub(super) terms: Terms,
}

impl<'a> From<&'a Resource> for Ask<'a> {
    #[inline]
    fn from(resource: &'a Resource) -> Self {
        Self {
            resource,
            terms: Terms::PLAIN,
        }
    }
}

impl<'a, T> From<&'a Pool<T>> for Ask<'a> {
    fn from(pool: &'a Pool<T>) -> Self {
        Self::from(&**pool)
    }
}

impl Resource {
    /// Joins the queue for one unit. Await the request for the [`Grant`].
    ///
    /// The unit is held as long as the grant lives, so `let _ =` would release it at once. Without
    /// the `.await`, the process goes on while its request is still in the queue.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn shopper(sim: Sim, till: Resource) {
    ///     let _grant = till.request().await;
    ///     sim.hold(3.0).await;
    /// } // released here
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn request(&self) -> Request {
        self.sim().check_ownership(self.label());
        self.request_on(None)
    }

    /// Takes one unit if it is free and nobody queues. Otherwise that counts as a rejection.
    #[must_use = "the unit is released when the grant is dropped: keep it with `let _grant =`"]
    #[track_caller]
    pub fn try_request(&self) -> Option<Grant> {
        Ask::from(self).try_request()
    }

    /// Queues for one unit, works for `duration` and releases it.
    ///
    /// The job sees itself through preemptions, shift ends and breakdowns, under the resource's
    /// [`WorkInHand`](crate::resource::WorkInHand). The process is not interrupted.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// let mut simulation = Simulation::new();
    /// let sim = simulation.handle();
    /// let wash = sim.resource("wash", 1);
    /// sim.source("cars", Arrivals::at([0.0, 1.0]), move |_| wash.use_for(12.0));
    /// simulation.run()?;
    /// assert_eq!(sim.now(), 24.0);
    /// # Ok::<(), procsim::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the duration is negative or NaN.
    #[track_caller]
    pub fn use_for(&self, duration: f64) -> Job<'static> {
        Ask::from(self).use_for(duration)
    }

    /// Begins a request with a priority; see [`Ask::with_priority`].
    #[inline]
    pub fn with_priority(&self, priority: i32) -> Ask<'_> {
        Ask::from(self).with_priority(priority)
    }

    /// Begins a request for several units; see [`Ask::with_amount`].
    #[track_caller]
    pub fn with_amount(&self, units: usize) -> Ask<'_> {
        Ask::from(self).with_amount(units)
    }

    /// Begins a request with a key; see [`Ask::with_key`].
    #[track_caller]
    pub fn with_key(&self, key: f64) -> Ask<'_> {
        Ask::from(self).with_key(key)
    }

    /// Begins a request that says whether it may preempt; see [`Ask::with_preempt`].
    pub fn with_preempt(&self, preempt: bool) -> Ask<'_> {
        Ask::from(self).with_preempt(preempt)
    }

    /// The parts come back in registers, so that the request is built where it will live.
    #[inline(always)]
    fn request_on(&self, terms: Option<&Terms>) -> Request {
        let (claim, wait) = match (terms, self.0.metered) {
            (None, false) => self.enter_plainly::<false>(),
            (None, true) => self.enter_plainly::<true>(),
            (Some(terms), _) if *terms == Terms::of_priority(terms.priority) => {
                self.enter_with_priority(terms.priority)
            }
            (Some(terms), _) => self.enter(terms),
        };
        Request::new(self, claim, wait)
    }

    #[inline(never)]
    fn enter_plainly<const METERED: bool>(&self) -> (ClaimId, WaitId) {
        let fast = self.state().try_plain_request::<METERED>();
        fast.unwrap_or_else(|| self.enter(&Terms::PLAIN))
    }

    #[inline(never)]
    fn enter_with_priority(&self, priority: i32) -> (ClaimId, WaitId) {
        let fast = self.state().try_fast_request(Terms::of_priority(priority));
        fast.unwrap_or_else(|| self.enter_otherwise(Terms::of_priority(priority)))
    }

    #[inline(never)]
    fn enter(&self, &terms: &Terms) -> (ClaimId, WaitId) {
        let fast = self.state().try_fast_request(terms);
        fast.unwrap_or_else(|| self.enter_otherwise(terms))
    }

    #[inline(never)]
    fn enter_otherwise(&self, terms: Terms) -> (ClaimId, WaitId) {
        let preemption = self.state().try_fast_preemption(terms);
        let Some((claim, loss)) = preemption else {
            return self.enter_in_general(terms, None);
        };
        self.interrupt_victim(loss);
        (
            claim,
            self.sim()
                .new_served_wait(WaitKind::Request, self.0.handler),
        )
    }

    #[inline(never)]
    fn enter_in_general(&self, terms: Terms, choice: Option<Alternative>) -> (ClaimId, WaitId) {
        let mut state = self.state();
        let claim = state.open_for(terms, None);
        let wait = self.sim().new_wait_at(WaitKind::Request, state.handler);
        state.claims[claim].wait = wait;
        if choice.is_some() {
            state.claims[claim].choice = choice;
            state.doubt(claim);
        }
        state.admit(claim);
        // Made first, so that the claim ends if a hook panics.
        let request = Request::new(self, claim, wait);
        if !state.notices.is_empty() {
            drop(state);
            self.deliver();
        }
        request.into_parts()
    }
}

impl Sim {
    /// Queues at several resources, to be served by exactly one: the first that can, or of several
    /// that are free the first in the list.
    ///
    /// The request is in the figures of that one only, with all of its wait. One that none has
    /// granted counts at the first in the list. It is [rejected](super::Rejected) only if
    /// every queue rejects it, and then counts at the last that did.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn patient(sim: Sim, doctor: Resource, nurse: Resource) {
    ///     let (which, _grant) = sim.request_one_of([&doctor, &nurse]).await;
    ///     sim.hold([10.0, 15.0][which]).await;
    /// }
    /// ```
    ///
    /// # Panics
    /// If the list is empty, or has a resource twice.
    #[track_caller]
    pub fn request_one_of<'a>(
        &self,
        asks: impl IntoIterator<Item = impl Into<Ask<'a>>>,
    ) -> OneOf<Request> {
        let asks: Vec<Ask<'_>> = asks.into_iter().map(Into::into).collect();
        let resources: Vec<_> = asks.iter().map(|ask| ask.resource).collect();
        check_places(self, &resources, |resource| {
            (resource.sim(), resource.name())
        });
        // Nobody is preempted or pushed out of a queue for one who can be served elsewhere.
        let free = (asks.iter()).position(|ask| ask.resource.state().has_spare(&ask.terms));
        OneOf::new(self, free.unwrap_or(0), asks.len(), |position, choice| {
            let Ask { resource, terms } = asks[position];
            let (claim, wait) = resource.enter_in_general(terms, Some(choice));
            Request::new(resource, claim, wait)
        })
    }
}

impl Ask<'_> {
    /// A lower number is more urgent. The default is 0.
    #[inline]
    pub fn with_priority(mut self, priority: i32) -> Self {
        (self.terms.priority, self.terms.protection) = (priority, priority);
        self
    }

    /// Whether the request may preempt on a preemptive resource, as by default.
    #[inline]
    pub fn with_preempt(mut self, preempt: bool) -> Self {
        self.terms.preempt = preempt;
        self
    }

    /// How many units, all at once. The default is 1.
    ///
    /// # Panics
    /// If that is 0, above 2^30, or above a capacity that is neither 0 nor
    /// [resizable](super::ResourceBuilder::resizable).
    #[track_caller]
    pub fn with_amount(mut self, units: usize) -> Self {
        let (sim, name) = (self.resource.sim(), self.resource.name());
        let fixed = {
            let state = self.resource.state();
            Some(state.planned).filter(|&capacity| {
                capacity > 0 && !state.options.resizable && state.options.rules == Rules::SimPy
            })
        };
        if !(1..=Terms::MAX_AMOUNT).contains(&units) {
            sim.misuse(format_args!(
                "the amount {units} asked of {name} is not between 1 and 2^30"
            ));
        } else if let Some(capacity) = fixed.filter(|&capacity| capacity < units) {
            sim.misuse(format_args!(
                "the amount {units} is more than the capacity {capacity} of {name}; if that will grow, build it `resizable`"
            ));
        }
        self.terms.amount = units;
        self.check_skill()
    }

    /// Refuses a request for more servers than have its skill.
    #[track_caller]
    pub(super) fn check_skill(self) -> Self {
        let (state, terms) = (self.resource.state(), self.terms);
        let servers = state.servers.as_ref().filter(|_| terms.skill != 0);
        let able = servers.map(|servers| {
            (0..servers.all().len())
                .filter(|&server| state.may_take(server, terms.skill, &[]))
                .count()
        });
        drop(state);
        if let Some(able) = able.filter(|&able| able < terms.amount) {
            self.resource.sim().misuse(format_args!(
                "{able} servers of {} have the skill that is asked for, and the request needs {}",
                self.resource.name(),
                terms.amount
            ));
        }
        self
    }

    /// Its place in a queue under [`Discipline::Key`], the lowest first: a job's length, say, or
    /// its due date. The default is 0.
    ///
    /// # Panics
    /// If the key is NaN, or the resource has another discipline.
    #[track_caller]
    pub fn with_key(mut self, key: f64) -> Self {
        let (sim, name) = (self.resource.sim(), self.resource.name());
        let discipline = self.resource.state().options.discipline;
        if key.is_nan() {
            sim.misuse(format_args!("the key {key} for {name} is not a number"));
        } else if discipline != Discipline::Key {
            sim.misuse(format_args!(
                "{name} would ignore the key {key}; build it with `Discipline::Key`"
            ));
        }
        self.terms.key = key;
        self
    }

    /// Joins the queue, as [`Resource::request`] does.
    #[inline]
    #[track_caller]
    pub fn request(self) -> Request {
        self.resource.sim().check_ownership(self.resource.label());
        self.resource.request_on(Some(&self.terms))
    }

    /// Takes the units if they are free and nobody queues. It never preempts.
    #[must_use = "the units are released when the grant is dropped: keep it with `let _grant =`"]
    #[track_caller]
    pub fn try_request(self) -> Option<Grant> {
        let Self { resource, terms } = self;
        resource.sim().check_ownership(resource.label());
        resource.update(|state| {
            let claim = state.open_for(terms, None);
            if !state.has_spare(&terms) {
                state.reject(claim);
                state.discard(claim);
                return None;
            }
            let ahead = state.contenders();
            state.grant(claim, &ahead);
            state.publish();
            state.record_state_as_simmer();
            Some(Grant::new(resource, claim))
        })
    }

    /// Queues, works and releases, as [`Resource::use_for`] does.
    ///
    /// # Panics
    /// If the duration is negative or NaN.
    #[track_caller]
    pub fn use_for(self, duration: f64) -> Job<'static> {
        Job::asking(self.resource, self.terms, duration)
    }
}
