//! The rows that async processes add to the table of arrivals.

use std::cell::{RefCell, RefMut};
use std::rc::{Rc, Weak};

use super::{ArrivalRow, Fact, History, HistoryError, Names, Ongoing, Recorder};
use crate::kernel::{Failure, Sim, TaskId, Watcher};

/// Follows each process from its first step to its end.
///
/// The kernel owns it, and drops it with the simulation, so it may hold a handle.
pub(super) struct Lives {
    sim: Sim,
    recorder: Rc<Recorder>,
    /// By the place of the task.
    living: RefCell<Vec<Life>>,
}

#[derive(Clone, Copy, Default)]
struct Life {
    task: Option<TaskId>,
    /// None until it has first paused.
    times: Option<ProcessTimes>,
    /// How many of its jobs are being worked on.
    jobs: u32,
}

#[derive(Clone, Copy)]
struct ProcessTimes {
    start: f64,
    holding: bool,
    active_since: Option<f64>,
    /// Of the spells that are over.
    activity: f64,
}

impl ProcessTimes {
    fn new(start: f64) -> Self {
        Self {
            start,
            holding: false,
            active_since: None,
            activity: 0.0,
        }
    }

    /// Adds only when a spell ends, so that rounding does not depend on how often it is called.
    fn update(&mut self, now: f64, has_jobs: bool) {
        if self.holding || has_jobs {
            self.active_since.get_or_insert(now);
        } else if let Some(since) = self.active_since.take() {
            self.activity += now - since;
        }
    }

    fn row(&self, now: f64) -> ArrivalRow {
        let in_hand = self.active_since.map_or(0.0, |since| now - since);
        ArrivalRow {
            start_time: self.start,
            activity_time: Some(self.activity + in_hand),
            ..ArrivalRow::default()
        }
    }
}

impl Lives {
    pub(super) fn install(sim: &Sim, recorder: &Rc<Recorder>) -> Weak<Self> {
        let lives = Rc::new(Self {
            sim: sim.clone(),
            recorder: recorder.clone(),
            living: RefCell::default(),
        });
        let weak = Rc::downgrade(&lives);
        recorder.add_provider(weak.clone());
        sim.set_watcher(lives);
        weak
    }

    #[inline]
    fn life_of(&self, task: TaskId) -> RefMut<'_, Life> {
        RefMut::map(self.living.borrow_mut(), |living| {
            if living.len() <= task.place() {
                living.resize(task.place() + 1, Life::default());
            }
            let life = &mut living[task.place()];
            if life.task != Some(task) {
                *life = Life::default();
                life.task = Some(task);
            }
            life
        })
    }

    #[inline(never)]
    fn paused_first(&self, task: TaskId, holding: bool) {
        let (sim, life) = (&self.sim, &mut *self.life_of(task));
        if self.recorder.is_observed() {
            (self.recorder).tell(Fact::Alive(&sim.actor_of(task), None, sim.task_class(task)));
        }
        let times = life.times.insert(ProcessTimes::new(sim.now()));
        times.holding = holding;
        times.update(times.start, life.jobs > 0);
    }

    pub(super) fn job_changed(&self, task: TaskId, working: bool) {
        if self.sim.is_alive(task) {
            let life = &mut *self.life_of(task);
            life.jobs = (life.jobs).saturating_add_signed(if working { 1 } else { -1 });
            if let Some(times) = &mut life.times {
                times.update(self.sim.now(), life.jobs > 0);
            }
        }
    }

    pub(super) fn end_run(&self, error: HistoryError) {
        let error = self.sim.error_of_failure(&Failure::new(error));
        self.sim.abort(error);
    }
}

impl Drop for Lives {
    fn drop(&mut self) {
        self.recorder.tell(Fact::Dropped);
    }
}

impl Watcher for Lives {
    fn paused(&self, sim: &Sim, task: TaskId, holding: bool) {
        let now = sim.now();
        if let Some(life) = self.living.borrow_mut().get_mut(task.place())
            && life.task == Some(task)
            && let Some(times) = &mut life.times
        {
            times.holding = holding;
            return times.update(now, life.jobs > 0);
        }
        self.paused_first(task, holding);
    }

    fn ended(&self, sim: &Sim, task: TaskId, finished: bool, is_counted: bool) {
        let (now, times) = (sim.now(), self.life_of(task).times.take());
        if self.recorder.is_on() {
            let actor = sim.actor_of(task);
            (self.recorder).tell(Fact::Ended(&actor, finished));
            let mut row = times.unwrap_or(ProcessTimes::new(now)).row(now);
            (row.end_time, row.finished) = (Some(now), finished);
            if is_counted {
                self.recorder.push(row, Names::of(actor));
            }
        }
    }
}

impl Ongoing for Lives {
    fn ongoing(&self, now: f64, rows: &mut History) {
        let (living, sim) = (self.living.borrow(), &self.sim);
        let mut in_order: Vec<_> =
            (living.iter().filter_map(|life| life.task.zip(life.times))).collect();
        in_order.sort_by_key(|&(task, _)| sim.task_number(task));
        for (task, times) in in_order {
            rows.push(times.row(now), Names::of(sim.actor_of(task)));
        }
    }
}
