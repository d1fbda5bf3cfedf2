//! The handle that processes carry.

use std::any::{Any, TypeId};
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use super::fast_wait::FastWait;
use super::state::{Milestone, State};
use super::waker::Inbox;
use crate::kernel::error::Error;
use crate::kernel::tables::SpareEvents;
use crate::random::Random;

thread_local! {
    /// The simulation whose run this thread is in.
    static RUNNING: RefCell<Option<Sim>> = const { RefCell::new(None) };
}

pub(super) struct Core {
    state: RefCell<State>,
    pub fast_wait: FastWait,
    pub spare_events: SpareEvents,
    running: Cell<bool>,
    closed: Cell<bool>,
    /// The run during which this simulation was made, whose processes may therefore set it up.
    pub parent: Option<*const Core>,
    seed: u64,
    /// The seed was chosen, or the model has asked for a stream that follows from it.
    seed_matters: Cell<bool>,
    random: Random,
    streams: RefCell<BTreeMap<String, Random>>,
    pub inbox: Arc<Inbox>,
    /// What the panic in flight is about, if it is one of ours.
    pub misuse: RefCell<Option<Error>>,
    /// What upper layers keep for this simulation, one of each type.
    extensions: RefCell<Vec<(TypeId, Rc<dyn Any>)>>,
}

/// The handle through which a model reads the clock, waits, and creates processes and resources.
///
/// It is cheap to clone. [`Simulation::handle`](crate::Simulation::handle) gives the first.
#[derive(Clone)]
pub struct Sim(pub(super) Rc<Core>);

impl Sim {
    pub(in crate::kernel) fn new(chosen_seed: Option<u64>) -> Self {
        let seed = chosen_seed.unwrap_or(0);
        Self(Rc::new(Core {
            state: RefCell::new(State::new()),
            fast_wait: FastWait::default(),
            spare_events: SpareEvents::default(),
            running: Cell::new(false),
            closed: Cell::new(false),
            parent: Self::running().map(|sim| Rc::as_ptr(&sim.0)),
            seed,
            seed_matters: Cell::new(chosen_seed.is_some()),
            random: Random::with_seed(seed),
            streams: RefCell::default(),
            inbox: Arc::default(),
            misuse: RefCell::default(),
            extensions: RefCell::default(),
        }))
    }

    /// The simulated time.
    #[inline]
    pub fn now(&self) -> f64 {
        self.raw_state().now()
    }

    /// The seed of the simulation.
    pub fn seed(&self) -> u64 {
        self.0.seed
    }

    /// The seed, for a message. A port that brings its own generator has none to speak of.
    pub(crate) fn seed_to_show(&self) -> Option<u64> {
        self.0.seed_matters.get().then_some(self.0.seed)
    }

    /// The simulation's default stream of random numbers.
    #[inline]
    pub fn random(&self) -> Random {
        self.0.seed_matters.set(true);
        self.0.random.clone()
    }

    /// The stream of this name. It depends only on the seed and the name, so giving each source of
    /// randomness its own keeps scenarios comparable.
    pub fn stream(&self, name: &str) -> Random {
        self.0.seed_matters.set(true);
        let mut streams = self.0.streams.borrow_mut();
        if let Some(stream) = streams.get(name) {
            return stream.clone();
        }
        streams
            .entry(name.to_owned())
            .or_insert(Random::named(self.seed(), name))
            .clone()
    }

    /// Ends the run with [`Ending::Stopped`](crate::Ending::Stopped) once the calling process next
    /// waits. It can be continued.
    ///
    /// A failure that is on its way in this instant is first delivered, or else ends the run.
    pub fn stop(&self) {
        let mut state = self.state();
        (state.stop, state.check_at) = (true, 0);
    }

    /// The time of the next event.
    pub fn peek(&self) -> Option<f64> {
        self.collect_wakes();
        self.state().first_valid().map(|due| due.time)
    }

    /// How many events have been processed.
    pub fn event_count(&self) -> u64 {
        self.state().events
    }

    /// The time at which the clock started.
    pub(crate) fn start_time(&self) -> f64 {
        self.raw_state().start_time
    }

    /// The state, with the fast wait entered in its tables.
    #[inline(always)]
    pub(in crate::kernel) fn state(&self) -> RefMut<'_, State> {
        let mut state = self.raw_state();
        self.0.fast_wait.settle(&mut state);
        state
    }

    /// As `state`, for code that looks at waits but schedules nothing.
    #[inline(always)]
    pub(super) fn state_of_waits(&self) -> RefMut<'_, State> {
        let mut state = self.raw_state();
        if self.0.fast_wait.exists() {
            self.0.fast_wait.settle(&mut state);
        }
        state
    }

    /// The state, from whose tables the fast wait may be missing. It is for code that neither
    /// schedules an event nor looks at a wait that could be the fast one.
    #[inline(always)]
    pub(super) fn raw_state(&self) -> RefMut<'_, State> {
        self.0.state.borrow_mut()
    }

    /// As `raw_state`, only to read, which is cheaper.
    #[inline(always)]
    pub(super) fn peek_state(&self) -> Ref<'_, State> {
        self.0.state.borrow()
    }

    /// Whether both are handles of one simulation.
    #[inline]
    pub(crate) fn is(&self, other: &Sim) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// Whether the `Simulation` has been dropped, so that nothing more may be stored in it.
    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.0.closed.get()
    }

    pub(in crate::kernel) fn close(&self) {
        self.0.closed.set(true);
    }

    /// The one `T` of this simulation, where an upper layer keeps its state.
    pub(crate) fn extension<T: Default + 'static>(&self) -> Rc<T> {
        (self
            .any_extension(TypeId::of::<T>(), || Rc::<T>::default())
            .downcast())
        .expect("it is kept under its own type")
    }

    #[inline(never)]
    fn any_extension(&self, id: TypeId, create: fn() -> Rc<dyn Any>) -> Rc<dyn Any> {
        if let Some(found) = self.0.extensions.borrow().iter().find(|one| one.0 == id) {
            return found.1.clone();
        }
        let new = create();
        self.0.extensions.borrow_mut().push((id, new.clone()));
        new
    }

    /// Runs `action` when the run reaches `time`, before any event at that time. It is no event.
    pub(crate) fn on_reaching(&self, time: f64, action: impl FnOnce(&Sim) + 'static) {
        let (mut state, action) = (self.state(), Box::new(action));
        let place = state.milestones.partition_point(|other| other.time <= time);
        state.milestones.insert(place, Milestone { time, action });
        state.check_at = 0;
    }

    /// Has the run return to its checkpoint, and so call its interlude, once the event in hand is over.
    #[inline]
    pub(crate) fn request_interlude(&self) {
        self.state().check_at = 0;
    }

    /// Whether this thread is in a run of this simulation.
    #[inline(always)]
    pub(crate) fn is_running(&self) -> bool {
        self.0.running.get()
    }

    pub(super) fn running() -> Option<Sim> {
        RUNNING
            .try_with(|running| running.borrow().clone())
            .ok()
            .flatten()
    }

    /// Calls `run` with this simulation as the thread's running one.
    pub(in crate::kernel) fn while_running<R>(&self, run: impl FnOnce() -> R) -> R {
        let switch = |to: Option<Sim>| {
            let from = RUNNING
                .try_with(|running| running.replace(to.clone()))
                .ok()
                .flatten();
            if let Some(sim) = &from {
                sim.0.running.set(false);
                sim.0.fast_wait.close(&mut sim.raw_state());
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
