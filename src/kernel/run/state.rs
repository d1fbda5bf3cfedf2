//! Everything about a run that changes.

use std::collections::{BTreeMap, VecDeque};
use std::rc::{Rc, Weak};

use super::body::BoxedBody;
use super::{Sim, Watcher};
use crate::kernel::error::Error;
use crate::kernel::failure::Failure;
use crate::kernel::ids::{ClassId, TaskId, TaskSlot, WaitId};
use crate::kernel::tables::{Interrupts, OneShot, Tables};

/// Something to do when the clock reaches a time, before the events of that time. It is no event.
pub(in crate::kernel) struct Milestone {
    pub time: f64,
    pub action: Box<dyn FnOnce(&Sim)>,
}

pub(in crate::kernel) struct State {
    pub tables: Tables<BoxedBody>,
    pub start_time: f64,

    /// The task being polled, or `NONE`.
    pub current: TaskId,
    /// The class of whoever acts while no task does, such as the arrival of a trajectory.
    pub outside_class: ClassId,
    /// The slot of the task that was polled last. `NONE` at first.
    pub latest: TaskSlot,
    /// The failure that ends the current task as soon as it yields.
    pub pending_failure: Option<Failure>,
    pub interrupts: Interrupts,
    /// How many that a region did not return are on their way again.
    pub interrupts_sent_again: usize,
    /// Events that have failed, and when. Those that have been handled may still be listed.
    pub failures: Vec<(Weak<OneShot>, f64)>,
    /// The event of each subscription that holds a failure. Others that once did may still be listed.
    pub held: BTreeMap<WaitId, Weak<OneShot>>,
    pub watcher: Option<Rc<dyn Watcher>>,
    /// How many tasks have worked for the library. The next two counts leave those out.
    pub helpers: u64,
    pub finished: u64,
    pub failed: u64,

    /// How many events have been processed.
    pub events: u64,
    /// That count when the clock last moved.
    pub instant_began: u64,
    /// How many events one instant may have.
    pub instant_limit: u64,
    /// How often something that was already over has been awaited within event number `spins_at`.
    pub spins: u64,
    pub spins_at: u64,

    /// The executor returns to the checkpoint when `events` reaches this. Set it to 0 for attention.
    pub check_at: u64,
    /// It returns before it moves the clock this far.
    pub horizon: f64,
    /// If the run has no end time, it also returns before each background event.
    pub open_ended: bool,
    /// In order of time.
    pub milestones: VecDeque<Milestone>,
    /// Each ends one run, so that none is lost.
    pub errors: VecDeque<Error>,
    /// The model has asked for the run to stop.
    pub stop: bool,
    pub keep_lost_timers: bool,
}

impl State {
    pub fn new() -> Self {
        Self {
            tables: Tables::default(),
            start_time: 0.0,
            current: TaskId::NONE,
            outside_class: ClassId::NONE,
            latest: TaskSlot::NONE,
            pending_failure: None,
            interrupts: Interrupts::default(),
            interrupts_sent_again: 0,
            failures: Vec::new(),
            held: BTreeMap::new(),
            watcher: None,
            helpers: 0,
            finished: 0,
            failed: 0,
            events: 0,
            instant_began: 0,
            instant_limit: 100_000_000,
            spins: 0,
            spins_at: 0,
            check_at: 0,
            horizon: f64::INFINITY,
            open_ended: false,
            milestones: VecDeque::new(),
            errors: VecDeque::new(),
            stop: false,
            keep_lost_timers: false,
        }
    }

    #[inline(always)]
    pub fn now(&self) -> f64 {
        self.tables.agenda.now()
    }

    #[inline(always)]
    pub fn current_class(&self) -> ClassId {
        (self.tables.tasks.get(self.current.slot())).map_or(self.outside_class, |task| task.class)
    }

    /// Whether the executor may process another event without going back to the checkpoint.
    #[inline(always)]
    pub fn may_go_on(&self) -> bool {
        self.events < self.check_at
    }

    /// Moves the clock to a time with no event before it and none left at the present time.
    #[inline(always)]
    pub fn set_clock(&mut self, time: f64) {
        self.tables.agenda.set_clock(time);
        self.instant_began = self.events;
    }
}
