//! The rows that async processes add to the table of arrivals.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};

use super::{Actor, ArrivalRow, Fact, History, HistoryError, Ongoing, Recorder};
use crate::kernel::{Failure, Sim, TaskId, Watcher};

/// Follows each process from its first step to its end.
///
/// The kernel owns it, and drops it with the simulation, so it may hold a handle.
pub(super) struct Lives {
    sim: Sim,
    recorder: Rc<Recorder>,
    living: RefCell<BTreeMap<TaskId, ProcessTimes>>,
    /// How many jobs each process has that are being worked on, if any.
    jobs: RefCell<BTreeMap<TaskId, u32>>,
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

    fn row(&self, name: String, now: f64) -> ArrivalRow {
        let in_hand = self.active_since.map_or(0.0, |since| now - since);
        ArrivalRow {
            name,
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
            jobs: RefCell::default(),
        });
        let weak = Rc::downgrade(&lives);
        recorder.add_provider(weak.clone());
        sim.set_watcher(lives);
        weak
    }

    pub(super) fn job_changed(&self, task: TaskId, working: bool) {
        let mut jobs = self.jobs.borrow_mut();
        let before = jobs.remove(&task).unwrap_or(0);
        let count = if working {
            before + 1
        } else {
            before.saturating_sub(1)
        };
        jobs.extend((count > 0).then_some((task, count)));
        if let Some(times) = self.living.borrow_mut().get_mut(&task) {
            times.update(self.sim.now(), count > 0);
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
        let (now, mut living) = (sim.now(), self.living.borrow_mut());
        if self.recorder.is_observed() && !living.contains_key(&task) {
            let actor = Actor::of_task(sim, task);
            (self.recorder).tell(Fact::Alive(&actor, None, sim.task_class(task)));
        }
        let times = living.entry(task).or_insert(ProcessTimes::new(now));
        times.holding = holding;
        times.update(now, self.jobs.borrow().contains_key(&task));
    }

    fn ended(&self, sim: &Sim, task: TaskId, finished: bool, is_counted: bool) {
        let (now, times) = (sim.now(), self.living.borrow_mut().remove(&task));
        if self.recorder.is_observed() {
            (self.recorder).tell(Fact::Ended(&Actor::of_task(sim, task), finished));
        }
        if self.recorder.is_on() && is_counted {
            let name = sim.task_name(task);
            self.recorder.push(ArrivalRow {
                end_time: Some(now),
                finished,
                ..times.unwrap_or(ProcessTimes::new(now)).row(name, now)
            });
        }
    }
}

impl Ongoing for Lives {
    fn ongoing(&self, now: f64, rows: &mut History) {
        let (living, sim) = (self.living.borrow(), &self.sim);
        let mut in_order: Vec<_> = living.iter().collect();
        in_order.sort_by_key(|&(&task, _)| sim.task_number(task));
        for (&task, times) in in_order {
            rows.push(times.row(sim.task_name(task), now));
        }
    }
}
