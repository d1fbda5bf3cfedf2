//! What a closure sees of the arrival that it is called for.

use std::cell::RefMut;
use std::fmt;
use std::rc::Rc;

use super::engine::Engine;
use super::record::{ArrivalRecord, Doing, Id, Who};
use crate::kernel::Sim;
use crate::monitor::Class;
use crate::random::Random;
use crate::resource::Resource;
use crate::trajectory::{Prioritization, Target, check};

/// The arrival, or batch, that executes an activity: simmer's getters.
///
/// # Panics
/// An async closure can pass this on to something that outlives the arrival. Whatever concerns the
/// arrival then panics; [`is_alive`](Self::is_alive) tells.
pub struct Arrival {
    engine: Rc<Engine>,
    pub(super) who: Who,
}

impl Arrival {
    #[inline]
    pub(super) fn new(engine: &Engine, who: Who) -> Self {
        let engine = engine.handle();
        Self { engine, who }
    }

    /// The simulation.
    #[inline]
    pub fn sim(&self) -> &Sim {
        &self.engine.sim
    }

    /// The simulated time.
    #[inline]
    pub fn now(&self) -> f64 {
        self.sim().now()
    }

    /// The simulation's default stream of random numbers.
    #[inline]
    pub fn random(&self) -> Random {
        self.sim().random()
    }

    /// Whether it has not yet ended.
    pub fn is_alive(&self) -> bool {
        self.engine.is_alive(self.who)
    }

    /// Its source's name and its number, as in `patient0`.
    #[track_caller]
    pub fn name(&self) -> String {
        self.engine.name(self.id())
    }

    /// Gives it a class from now on, by which the figures of its requests and its flow time are split.
    ///
    /// It begins with the class of the process that [follows](Sim::follow) it, or of the arrival that it is a clone of.
    #[track_caller]
    pub fn set_class(&self, class: &Class) {
        self.record().class = class.id_in(self.sim());
        if self.is_in_step() {
            self.engine.act_as(Some(self.id()));
        }
    }

    /// Puts the units that it holds of a resource into a state, as [`Grant::set_state`](crate::resource::Grant::set_state) does.
    ///
    /// # Panics
    /// If it has not seized the resource, or that has no such state.
    #[track_caller]
    pub fn set_state(&self, resource: &str, state: &str) {
        let stay = (self
            .record()
            .stays
            .iter()
            .find(|stay| stay.resource.name() == resource))
        .map(|stay| (stay.resource.clone(), stay.claim));
        match stay {
            Some((resource, claim)) => resource.set_state_of(claim, state),
            None => self.sim().misuse(format_args!(
                "{} has not seized {resource}, so it cannot make it {state}",
                self.name()
            )),
        }
    }

    /// The time of its first step.
    #[inline]
    #[track_caller]
    pub fn start_time(&self) -> f64 {
        self.record().start.unwrap_or_else(|| self.now())
    }

    /// The time it has spent in timeouts.
    #[track_caller]
    pub fn activity_time(&self) -> f64 {
        self.record().activity
    }

    /// The value of an attribute, if it has been set.
    #[track_caller]
    pub fn attribute(&self, key: &str) -> Option<f64> {
        self.record().attribute(key)
    }

    /// Sets an attribute, as the activity does.
    #[track_caller]
    pub fn set_attribute(&self, key: &str, value: f64) {
        self.engine.set_attribute(self.id(), key, value);
    }

    /// How it stands at resources.
    #[track_caller]
    pub fn prioritization(&self) -> Prioritization {
        self.record().prioritization
    }

    /// The resource of this name, for its capacity, counts and so on.
    ///
    /// # Panics
    /// If there is none.
    #[track_caller]
    pub fn resource(&self, name: &str) -> Resource {
        match check::resource(self.sim(), &Target::Named(name.into())) {
            Ok(resource) => resource.expect("only a selection is left open"),
            Err(mistake) => self.sim().misuse(mistake),
        }
    }

    /// How many units of a resource it holds.
    #[track_caller]
    pub fn seized(&self, resource: &Resource) -> usize {
        self.record().held(resource)
    }

    /// The resource that it selected into this slot.
    #[track_caller]
    pub fn selected(&self, slot: usize) -> Option<Resource> {
        let record = self.record();
        let mut selected = record.extras.as_ref()?.selected.iter();
        selected.find_map(|(used, resource)| (*used == slot).then(|| resource.clone()))
    }

    /// The number of its members, if it is a batch.
    #[track_caller]
    pub fn batch_size(&self) -> Option<usize> {
        self.record().group().map(|group| group.members.len())
    }

    #[inline]
    pub(super) fn is_in_step(&self) -> bool {
        matches!(self.engine.record(self.who.id).doing, Doing::Step)
    }

    #[inline]
    #[track_caller]
    fn id(&self) -> Id {
        if !self.is_alive() {
            self.sim().misuse("this arrival has ended");
        }
        self.who.id
    }

    #[inline]
    #[track_caller]
    fn record(&self) -> RefMut<'_, ArrivalRecord> {
        self.engine.record(self.id())
    }
}

impl fmt::Debug for Arrival {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_alive() {
            true => write!(f, "Arrival({})", self.name()),
            false => f.write_str("Arrival(ended)"),
        }
    }
}
