//! The state that all the arrivals and sources of a simulation share, and its events.

use std::cell::{Cell, RefCell, RefMut};
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use slab::Slab;

use super::Arrival;
use super::record::{ArrivalRecord, Doing, Id, NameOrigin, SignalSubscription, Who};
use super::source::GeneratorState;
use crate::kernel::{Actor, Call, Error, ErrorKind, EventHandler, HandlerId, Party, Sim, WaitKind};
use crate::monitor::Recorder;
use crate::random::r;
use crate::time::RunningSchedule;
use crate::trajectory::activity::Activity;
use crate::trajectory::program::{ActivityProgram, Position};
use crate::trajectory::value::TaggedActivity;
use crate::trajectory::{Prioritization, Trajectory};

/// The kinds of event. Each concerns an arrival, a source or a broadcast, given by its index.
#[derive(Debug, Clone, Copy)]
pub(super) enum EngineEvent {
    Step,
    Waking,
    Renege,
    BatchTimer,
    Broadcast,
}

impl EngineEvent {
    const BITS: u32 = 3;

    #[inline]
    fn decode(argument: u32) -> (Self, u32) {
        let event = match argument & ((1 << Self::BITS) - 1) {
            0 => Self::Step,
            1 => Self::Waking,
            2 => Self::Renege,
            3 => Self::BatchTimer,
            _ => Self::Broadcast,
        };
        (event, argument >> Self::BITS)
    }
}

type Log = Rc<RefCell<dyn FnMut(&Arrival, &str)>>;

/// By the address of a trajectory, which the `Weak` keeps from being reused, and by source.
type Programs = BTreeMap<(usize, Option<u32>), (Weak<Vec<TaggedActivity>>, Rc<ActivityProgram>)>;

pub(super) struct Engine {
    pub sim: Sim,
    pub this: Weak<Self>,
    handler: HandlerId,
    pub recorder: Rc<Recorder>,
    pub records: RefCell<Vec<ArrivalRecord>>,
    pub vacant: RefCell<Vec<Id>>,
    /// Cache of `actor`, by id.
    actors: RefCell<Vec<Option<Arc<Actor>>>>,
    counter: Cell<u64>,
    pub sources: RefCell<Vec<Rc<GeneratorState>>>,
    pub source_names: RefCell<BTreeMap<Rc<str>, u32>>,
    /// Also keeps each program for as long as a record may let go of it, since dropping one drops
    /// the user's closures.
    programs: RefCell<Programs>,
    sweep_at: Cell<usize>,
    /// What each round robin chose last, by the address of its activity.
    pub turns: RefCell<BTreeMap<usize, (Weak<Activity>, usize)>>,
    pub keys: RefCell<BTreeSet<Rc<str>>>,
    pub globals: RefCell<BTreeMap<Rc<str>, f64>>,
    pub schedules: RefCell<BTreeMap<Rc<str>, Rc<RunningSchedule<f64>>>>,
    pub listeners: RefCell<BTreeMap<SignalSubscription, Id>>,
    pub broadcasts: RefCell<Slab<Vec<String>>>,
    pub open_batches: RefCell<BTreeMap<Rc<str>, Id>>,
    pub unnamed_batches: Cell<u64>,
    pub log: RefCell<Option<Log>>,
    /// What `leave` and the random policies draw from, if not from streams of their own.
    pub r_random: RefCell<Option<r::Random>>,
    _batch_waiters: Rc<BatchWaiters>,
}

/// Where a simulation keeps its engine.
#[derive(Default)]
struct EngineSlot(RefCell<Option<Rc<Engine>>>);

impl Engine {
    pub fn find(sim: &Sim) -> Option<Rc<Self>> {
        sim.extension::<EngineSlot>().0.borrow().clone()
    }

    pub fn of(sim: &Sim) -> Rc<Self> {
        Self::find(sim).unwrap_or_else(|| {
            let engine = sim.add_handler(|handler, this| Self::new(sim, handler, this));
            engine.recorder.add_provider(engine.this.clone());
            if !sim.is_closed() {
                sim.extension::<EngineSlot>()
                    .0
                    .replace(Some(engine.clone()));
            }
            engine
        })
    }

    fn new(sim: &Sim, handler: HandlerId, this: &Weak<Self>) -> Self {
        Self {
            sim: sim.clone(),
            this: this.clone(),
            handler,
            recorder: Recorder::of(sim),
            actors: RefCell::default(),
            records: RefCell::default(),
            vacant: RefCell::default(),
            counter: Cell::new(0),
            sources: RefCell::default(),
            source_names: RefCell::default(),
            programs: RefCell::default(),
            sweep_at: Cell::new(0),
            turns: RefCell::default(),
            keys: RefCell::default(),
            globals: RefCell::default(),
            schedules: RefCell::default(),
            listeners: RefCell::default(),
            broadcasts: RefCell::default(),
            open_batches: RefCell::default(),
            unnamed_batches: Cell::new(0),
            log: RefCell::default(),
            r_random: RefCell::default(),
            _batch_waiters: sim.add_handler(|_, _| BatchWaiters(this.clone())),
        }
    }

    #[inline]
    pub fn handle(&self) -> Rc<Self> {
        self.this.upgrade().expect("an engine in use is alive")
    }

    #[inline]
    pub fn record(&self, id: Id) -> RefMut<'_, ArrivalRecord> {
        RefMut::map(self.records.borrow_mut(), |all| &mut all[id as usize])
    }

    pub fn who(&self, id: Id) -> Who {
        let serial = self.record(id).serial;
        Who { id, serial }
    }

    pub fn is_alive(&self, who: Who) -> bool {
        (self.records.borrow().get(who.id as usize))
            .is_some_and(|record| record.serial == who.serial && !record.is_over())
    }

    #[inline]
    pub fn next_number(&self) -> u64 {
        self.counter.update(|count| count + 1);
        self.counter.get()
    }

    /// A new arrival, with no step scheduled.
    #[inline(always)]
    pub fn create(&self, position: Position, origin: NameOrigin, number: u64, own_rank: i32) -> Id {
        let (serial, mut records) = (self.next_number(), self.records.borrow_mut());
        if let Some(id) = self.vacant.borrow_mut().pop() {
            let record = &mut records[id as usize];
            (record.doing, record.serial, record.position) = (Doing::Paused, serial, position);
            (record.origin, record.number, record.own_rank) = (origin, number, own_rank);
            (record.start, record.activity, record.class) = (None, 0.0, self.sim.current_class());
            record.prioritization = Prioritization::default();
            return id;
        }
        assert!(
            records.len() < 1 << (Id::BITS - EngineEvent::BITS),
            "there are too many arrivals at once"
        );
        records.push(ArrivalRecord {
            doing: Doing::Paused,
            serial,
            position,
            origin,
            number,
            own_rank,
            class: self.sim.current_class(),
            start: None,
            activity: 0.0,
            delay: None,
            prioritization: Prioritization::default(),
            stays: Vec::new(),
            attributes: Vec::new(),
            extras: None,
        });
        records.len() as Id - 1
    }

    #[inline(always)]
    pub fn schedule(&self, event: EngineEvent, index: u32, time: f64, rank: i32) -> Call {
        let argument = index << EngineEvent::BITS | event as u32;
        self.sim.call(self.handler, argument, time, rank)
    }

    pub fn cancel(&self, call: Call) {
        self.sim.cancel_call(call);
    }

    /// The start of a source's copy of a trajectory, and whether that copy is new.
    pub fn start_of(&self, trajectory: &Trajectory, source: Option<u32>) -> (Position, bool) {
        self.sweep();
        let mut new = false;
        let mut programs = self.programs.borrow_mut();
        let key = (Rc::as_ptr(&trajectory.0).addr(), source);
        let (_, program) = programs.entry(key).or_insert_with(|| {
            new = true;
            (
                Rc::downgrade(&trajectory.0),
                Rc::new(ActivityProgram::new(trajectory)),
            )
        });
        let (program, at) = (program.clone(), program.first);
        (Position { program, at }, new)
    }

    /// Forgets the programs that nobody can follow any more, each time their number has doubled.
    fn sweep(&self) {
        let mut programs = self.programs.borrow_mut();
        if programs.len() <= self.sweep_at.get() {
            return;
        }
        let unused: Vec<_> = programs
            .extract_if(.., |_, (trajectory, program)| {
                trajectory.strong_count() == 0 && Rc::strong_count(program) == 1
            })
            .collect();
        self.sweep_at.set(2 * programs.len());
        drop(programs);
        drop(unused);
        (self.turns.borrow_mut()).retain(|_, (activity, _)| activity.strong_count() > 0);
    }

    pub fn name(&self, id: Id) -> String {
        let record = &self.records.borrow()[id as usize];
        match &record.origin {
            NameOrigin::Source(index) => {
                format!("{}{}", self.generator(*index).name, record.number)
            }
            NameOrigin::UnnamedBatch => format!("batch{}", record.number),
            NameOrigin::Named(name) => name.to_string(),
        }
    }

    pub fn actor(&self, id: Id) -> Arc<Actor> {
        let (number, place) = (self.who(id).serial, id as usize);
        let mut actors = self.actors.borrow_mut();
        if actors.len() <= place {
            actors.resize(place + 1, None);
        }
        actors[place].take_if(|actor| actor.number != number);
        (actors[place].get_or_insert_with(|| Actor::new(number, true, self.name(id)))).clone()
    }

    /// An arrival that a process follows holds and waits in the name of that process.
    pub fn party_of(&self, id: Id) -> Party {
        let task =
            (self.record(id).extras.as_ref()).and_then(|extras| extras.follower.as_ref()?.task);
        match task.filter(|&task| self.sim.is_alive(task)) {
            Some(task) => Party::Task(task),
            None => Party::Other(self.actor(id)),
        }
    }

    /// The arrivals that pass the test, in order of creation.
    pub fn all(&self, test: impl Fn(&ArrivalRecord) -> bool) -> Vec<Id> {
        let records = self.records.borrow();
        let mut found: Vec<Id> = (0..records.len() as Id).collect();
        found.retain(|&id| test(&records[id as usize]));
        found.sort_by_key(|&id| records[id as usize].serial);
        found
    }

    pub fn mistake(&self, message: String) -> Error {
        self.sim.error(ErrorKind::BadArgument, message)
    }

    /// Runs what may call the user's closures, and returns a panic as an error.
    #[inline]
    pub fn guarded<R>(&self, action: impl FnOnce() -> R) -> Result<R, Error> {
        catch_unwind(AssertUnwindSafe(action)).map_err(|panic| self.sim.error_of_panic(&*panic))
    }
}

impl EventHandler for Engine {
    fn on_event(&self, first: u32) {
        let mut arrival = Arrival::new(self, Who { id: 0, serial: 0 });
        let mut next = Some(first);
        while let Some(argument) = next {
            match EngineEvent::decode(argument) {
                (EngineEvent::Step, id) => self.on_step(id, &mut arrival),
                (EngineEvent::Waking, source) => self.on_waking(source),
                (EngineEvent::Renege, id) => self.on_renege_timer(id),
                (EngineEvent::BatchTimer, id) => self.on_batch_timer(id),
                (EngineEvent::Broadcast, index) => self.on_broadcast(index),
            }
            next = self.sim.take_call(self.handler);
        }
    }

    fn describe(&self, kind: WaitKind, argument: u32) -> String {
        match EngineEvent::decode(argument) {
            _ if kind != WaitKind::Call => "a signal".into(),
            (EngineEvent::Step, id) => self.record(id).position.node().entry.to_string(),
            (EngineEvent::Waking, _) => "the creation of arrivals".into(),
            (EngineEvent::Renege, _) => "the end of its patience".into(),
            (EngineEvent::BatchTimer, _) => "the end of its filling".into(),
            (EngineEvent::Broadcast, index) => {
                format!(
                    "a broadcast of {:?}",
                    self.broadcasts.borrow()[index as usize]
                )
            }
        }
    }

    fn party(&self, argument: u32) -> Option<String> {
        match EngineEvent::decode(argument) {
            (EngineEvent::Broadcast, _) => None,
            (EngineEvent::Waking, source) => Some(self.generator(source).name.to_string()),
            (_, id) => Some(self.name(id)),
        }
    }

    fn other_waiters(&self) -> Vec<Party> {
        let waiters = self.all(|record| matches!(record.doing, Doing::Wait));
        waiters.into_iter().map(|id| self.party_of(id)).collect()
    }

    fn close(&self) {
        let generators = self.sources.borrow().clone();
        generators.iter().for_each(|generator| generator.close());
        drop((
            self.records.take(),
            self.vacant.take(),
            self.programs.take(),
        ));
        drop((self.schedules.take(), self.log.take()));
        drop(self.sim.extension::<EngineSlot>().0.take());
    }
}

/// Lists those who wait for a batch to fill, since a handler has one word for all its waiters.
struct BatchWaiters(Weak<Engine>);

impl EventHandler for BatchWaiters {
    fn describe(&self, _: WaitKind, _: u32) -> String {
        "its batch to fill".into()
    }

    fn other_waiters(&self) -> Vec<Party> {
        let Some(engine) = self.0.upgrade() else {
            return Vec::new();
        };
        let open = engine.all(|record| matches!(record.doing, Doing::Filling(None)));
        let members = open.into_iter().flat_map(|batch| engine.individuals(batch));
        members.map(|id| engine.party_of(id)).collect()
    }
}
