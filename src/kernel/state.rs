//! Everything about a run that changes.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;
use std::task::Waker;

use slab::Slab;

use super::agenda::Agenda;
use super::naming::Breeds;
use super::station::Stations;
use super::task::{Extras, Task};
use super::wait::{NONE, Wait};
use super::{Ending, Error, Failure, Interrupt, Latch, Sim, TaskId};

/// What the kernel does when a wait is over, if it is not to resume a task directly.
pub(crate) enum Deferred {
    /// A combinator inside `task` polled the wait with a waker of its own.
    /// `NONE` once that task is forgotten.
    Wake {
        waker: Waker,
        task: u32,
    },
    Process(Rc<Latch>),
    Interrupt(TaskId, Interrupt),
    Callback(Box<dyn FnOnce(&Sim)>),
    /// Ends a run that was waiting for this.
    Stop,
}

/// Follows the life of every process, for the history.
pub(crate) trait Watcher {
    /// The process ran, and now waits; `holding` if for nothing but time.
    fn paused(&self, sim: &Sim, task: TaskId, holding: bool);
    /// The process is over; `finished` unless it failed or was killed.
    fn ended(&self, sim: &Sim, task: TaskId, finished: bool);
}

pub(crate) struct State {
    pub(super) agenda: Agenda,
    pub(crate) start_time: f64,
    pub(super) ticket: u32,
    /// How many entries of the agenda are no longer valid.
    pub(super) cancelled: usize,
    /// How many valid entries are background events.
    pub(super) background: usize,

    pub(super) waits: Vec<Wait>,
    pub(super) free_wait: u32,

    pub(super) deferred: Slab<Deferred>,
    /// Pairs of task and wait, beyond the one wait that a task has room for.
    pub(super) also_awaited: BTreeSet<(u32, u32)>,

    pub(super) tasks: Vec<Task>,
    pub(super) free_task: u32,
    pub(super) extras: Slab<Extras>,
    pub(super) breeds: Breeds,
    pub(super) spawned: u64,
    pub(super) helpers: u64,
    pub(super) finished: u64,
    pub(super) failed: u64,
    /// The task being polled.
    pub(super) current: u32,
    /// The task polled last.
    pub(super) latest: u32,

    /// Ends the running task as soon as it yields.
    pub(super) doom: Option<Failure>,
    /// Interrupts on their way, by the region that is to return them.
    pub(super) interrupts: BTreeMap<u32, Interrupt>,
    pub(super) watcher: Option<Rc<dyn Watcher>>,

    pub(super) stations: Stations,

    pub(super) events: u64,
    /// The count of events when the clock last moved.
    pub(super) instant_began: u64,
    /// Awaits of what was already over, since `spins_at` events.
    pub(super) spins: u64,
    pub(super) spins_at: u64,
    /// The count of events at which the executor next stops at the checkpoint.
    pub(super) check_at: u64,
    /// The executor stops at the checkpoint before it moves the clock this far.
    pub(super) horizon: f64,
    /// Whether the executor stops at the checkpoint before each background event.
    pub(super) open_ended: bool,
    /// Reasons to end the run. Each ends one, so that no error is lost.
    pub(super) halts: VecDeque<Result<Ending, Error>>,
    pub(crate) keep_lost_timers: bool,
}

impl State {
    pub(super) fn new() -> Self {
        Self {
            agenda: Agenda::default(),
            start_time: 0.0,
            ticket: 0,
            cancelled: 0,
            background: 0,
            waits: Wait::spent(),
            free_wait: NONE,

            deferred: Slab::new(),
            also_awaited: BTreeSet::new(),
            tasks: Vec::new(),
            free_task: NONE,
            extras: Slab::new(),
            breeds: Breeds::default(),
            spawned: 0,
            helpers: 0,
            finished: 0,
            failed: 0,
            current: NONE,
            latest: NONE,

            doom: None,
            interrupts: BTreeMap::new(),
            watcher: None,
            stations: Stations::default(),
            events: 0,
            instant_began: 0,
            spins: 0,
            spins_at: 0,
            check_at: 0,
            horizon: f64::INFINITY,
            open_ended: false,
            halts: VecDeque::new(),
            keep_lost_timers: false,
        }
    }

    #[inline]
    pub(crate) fn now(&self) -> f64 {
        self.agenda.now
    }

    pub(super) fn halt(&mut self, reason: Result<Ending, Error>) {
        self.halts.push_back(reason);
        self.check_at = 0;
    }
}
