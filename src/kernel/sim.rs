//! The handle that processes carry.

use std::any::Any;
use std::cell::{Cell, RefCell, RefMut};
use std::collections::BTreeMap;
use std::fmt;
use std::panic::Location;
use std::rc::Rc;
use std::sync::Arc;

use super::checkpoint::Controls;
use super::direct::Direct;
use super::state::{State, Watcher};
use super::waker::Inbox;
use super::{Ending, Error, ErrorKind};
use crate::random::Random;

thread_local! {
    /// The simulation whose run this thread is in.
    static RUNNING: RefCell<Option<Sim>> = const { RefCell::new(None) };
}

pub(super) struct Core {
    state: RefCell<State>,
    pub direct: Direct,
    running: Cell<bool>,
    pub closed: Cell<bool>,
    /// The run during which this simulation was made, whose processes may therefore set it up.
    parent: Option<*const Core>,
    seed: u64,
    random: Random,
    streams: RefCell<BTreeMap<String, Random>>,
    pub inbox: Arc<Inbox>,
    pub controls: RefCell<Controls>,
    /// What the panic in flight is about, if it is one of ours.
    pub misuse: RefCell<Option<Error>>,
    pub extensions: RefCell<Vec<Rc<dyn Any>>>,
}

/// The handle through which a model reads the clock, waits, and creates processes and resources.
///
/// It is cheap to clone. [`Simulation::handle`](crate::Simulation::handle) gives the first.
#[derive(Clone)]
pub struct Sim(pub(super) Rc<Core>);

impl Sim {
    pub(super) fn new(seed: u64) -> Self {
        Self(Rc::new(Core {
            state: RefCell::new(State::new()),
            direct: Direct::default(),
            running: Cell::new(false),
            closed: Cell::new(false),
            parent: Self::running().map(|sim| Rc::as_ptr(&sim.0)),
            seed,
            random: Random::with_seed(seed),
            streams: RefCell::default(),
            inbox: Arc::default(),
            controls: RefCell::default(),
            misuse: RefCell::default(),
            extensions: RefCell::default(),
        }))
    }

    /// The simulated time.
    #[inline]
    pub fn now(&self) -> f64 {
        self.state_as_it_is().now()
    }

    /// The seed of the simulation.
    pub fn seed(&self) -> u64 {
        self.0.seed
    }

    /// The simulation's default stream of random numbers.
    #[inline]
    pub fn random(&self) -> Random {
        self.0.random.clone()
    }

    /// The stream of this name. It depends only on the seed and the name, so giving each source of
    /// randomness its own keeps scenarios comparable.
    pub fn stream(&self, name: &str) -> Random {
        let mut streams = self.0.streams.borrow_mut();
        if let Some(stream) = streams.get(name) {
            return stream.clone();
        }
        streams
            .entry(name.to_owned())
            .or_insert(Random::named(self.seed(), name))
            .clone()
    }

    /// Ends the run with [`Ending::Stopped`] once the calling process next waits. It can be continued.
    pub fn stop(&self) {
        let mut state = self.state();
        if !state.halts.contains(&Ok(Ending::Stopped)) {
            state.halt(Ok(Ending::Stopped));
        }
    }

    /// The time of the next event.
    pub fn peek(&self) -> Option<f64> {
        let mut state = self.state();
        state.collect_mail(&self.0.inbox);
        state.first_valid().map(|due| due.time)
    }

    /// How many events have been processed.
    pub fn event_count(&self) -> u64 {
        self.state().events
    }

    #[inline(always)]
    pub(crate) fn state(&self) -> RefMut<'_, State> {
        let mut state = self.state_as_it_is();
        self.0.direct.settle(&mut state);
        state
    }

    /// The state with the direct wait missing from its tables: not for scheduling anything.
    #[inline(always)]
    pub(crate) fn state_as_it_is(&self) -> RefMut<'_, State> {
        self.0.state.borrow_mut()
    }

    #[inline]
    pub(crate) fn is(&self, other: &Sim) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// Whether the `Simulation` has been dropped, so that nothing more may be stored in it.
    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.0.closed.get()
    }

    /// The one `T` of this simulation, where an upper layer keeps its state.
    pub(crate) fn extension<T: Default + 'static>(&self) -> Rc<T> {
        let found = self
            .0
            .extensions
            .borrow()
            .iter()
            .find_map(|one| one.clone().downcast().ok());
        found.unwrap_or_else(|| {
            let new = Rc::new(T::default());
            self.0.extensions.borrow_mut().push(new.clone());
            new
        })
    }

    /// Runs `action` when the run reaches `time`, before any event at that time. It is no event.
    pub(crate) fn on_reaching(&self, time: f64, action: impl FnOnce(&Sim) + 'static) {
        let alarms = &mut self.0.controls.borrow_mut().alarms;
        alarms.insert(
            alarms.partition_point(|alarm| alarm.0 <= time),
            (time, Box::new(action)),
        );
        self.state().check_at = 0;
    }

    pub(crate) fn set_watcher(&self, watcher: Rc<dyn Watcher>) {
        let mut state = self.state();
        state.watcher = Some(watcher);
        state.check_at = 0;
        // Those under way are watched from now on. The others will be when they start.
        let slots = if state.events > 0 {
            state.tasks.len()
        } else {
            0
        };
        drop(state);
        (0..slots as u32).for_each(|index| self.tell_watcher(index));
    }

    /// Ends the run with an error once the event in hand is over.
    pub(crate) fn abort(&self, error: Error) {
        self.state().halt(Err(error));
    }

    /// Panics at the caller's line. Inside a run, that becomes the run's error.
    #[cold]
    #[track_caller]
    pub(crate) fn misuse(&self, message: impl fmt::Display) -> ! {
        let culprit = Self::running().unwrap_or_else(|| self.clone());
        let error = Error::new(&culprit, ErrorKind::BadArgument, message);
        *culprit.0.misuse.borrow_mut() = Some(error.clone().at(Location::caller()));
        panic!("{error}");
    }

    #[inline(always)]
    pub(crate) fn is_running(&self) -> bool {
        self.0.running.get()
    }

    /// Refuses a handle that a process of another simulation uses.
    #[inline]
    #[track_caller]
    pub(crate) fn check_ownership(&self, what: impl fmt::Display) {
        if !self.is_running() {
            self.refuse_if_foreign(what);
        }
    }

    #[cold]
    #[inline(never)]
    #[track_caller]
    fn refuse_if_foreign(&self, what: impl fmt::Display) {
        if self.is_foreign() {
            self.refuse_foreign(what);
        }
    }

    #[cold]
    fn is_foreign(&self) -> bool {
        Self::running().is_some_and(|running| self.0.parent != Some(Rc::as_ptr(&running.0)))
    }

    #[cold]
    #[track_caller]
    pub(crate) fn refuse_foreign(&self, what: impl fmt::Display) -> ! {
        self.misuse(format_args!(
            "{what} belongs to another simulation, whose seed is {}",
            self.seed()
        ))
    }

    #[cold]
    pub(crate) fn awaited_elsewhere(&self) -> ! {
        match Self::running() {
            Some(running) if !running.is(self) => self.refuse_foreign("what was awaited"),
            _ => self.misuse(
                "a future of the simulation was awaited outside any process; spawn one for it",
            ),
        }
    }

    /// The time after `delay`, which must be a duration.
    #[inline]
    #[track_caller]
    pub(crate) fn time_after(&self, delay: f64) -> f64 {
        if delay >= 0.0 {
            return self.now() + delay;
        }
        self.misuse(format_args!(
            "the delay {delay} is {}",
            if delay.is_nan() {
                "not a number"
            } else {
                "negative"
            }
        ))
    }

    /// `time`, which must not be past.
    #[inline]
    #[track_caller]
    pub(crate) fn time_ahead(&self, time: f64) -> f64 {
        if time >= self.now() {
            // Adding zero turns a negative zero, which would sort before zero, into zero.
            return time + 0.0;
        }
        self.misuse(format_args!(
            "the time {time} is {}",
            if time.is_nan() {
                "not a number"
            } else {
                "in the past"
            }
        ))
    }

    fn running() -> Option<Sim> {
        RUNNING
            .try_with(|running| running.borrow().clone())
            .ok()
            .flatten()
    }

    /// Calls `run` with this simulation as the thread's running one.
    pub(super) fn while_running<R>(&self, run: impl FnOnce() -> R) -> R {
        let switch = |to: Option<Sim>| {
            let from = RUNNING
                .try_with(|running| running.replace(to.clone()))
                .ok()
                .flatten();
            if let Some(sim) = &from {
                sim.0.running.set(false);
                sim.0.direct.close(&mut sim.state_as_it_is());
            }
            to.iter().for_each(|sim| sim.0.running.set(true));
            from
        };
        let outer = switch(Some(self.clone()));
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run));
        switch(outer);
        result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl fmt::Debug for Sim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sim")
            .field("now", &self.now())
            .field("seed", &self.seed())
            .finish()
    }
}
