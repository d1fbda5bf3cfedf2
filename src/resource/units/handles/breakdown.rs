//! Breakdowns that belong to a resource.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::{Rc, Weak};

use super::resource::ResourceInner;
use super::{Ask, Job, Resource};
use crate::kernel::{EventHandler, HasSim, Party, TaskId, WaitKind};
use crate::resource::units::claims::Terms;
use crate::resource::units::options::{Eviction, WorkInHand};
use crate::time::Alarm;

/// More units than any resource has, and little enough that many breakdowns can add up.
const ALL_UNITS: u128 = 1 << 64;

/// One way in which a resource breaks down, for [`ResourceBuilder::breakdowns`](super::ResourceBuilder::breakdowns).
///
/// While it is down, its capacity is 0, so that time does not count as offered. An infinite time
/// to failure means that it never breaks again.
///
/// ```
/// use procsim::prelude::*;
///
/// let simulation = Simulation::with_seed(1);
/// let sim = simulation.handle();
/// let fitter = sim.resource("fitter", 1);
/// let (wear, repair) = (sim.stream("wear"), sim.stream("repair"));
/// let jams = Breakdowns::by_busy_time(move || wear.exponential_mean(300.0), move || repair.uniform(5.0, 15.0));
/// let press = sim.resource_builder("press").breakdowns(jams.repairer(&fitter)).build();
/// ```
#[must_use]
pub struct Breakdowns {
    time_to_failure: RefCell<Box<dyn FnMut() -> f64>>,
    time_to_repair: RefCell<Box<dyn FnMut() -> f64>>,
    busy_time_only: bool,
    units: u128,
    repairer: Option<(Resource, Terms)>,
    work_in_hand: Option<WorkInHand>,
}

impl Breakdowns {
    /// Failures that come a time after the last repair, whether the resource is in use or not.
    pub fn by_clock_time(
        time_to_failure: impl FnMut() -> f64 + 'static,
        time_to_repair: impl FnMut() -> f64 + 'static,
    ) -> Self {
        Self {
            time_to_failure: RefCell::new(Box::new(time_to_failure)),
            time_to_repair: RefCell::new(Box::new(time_to_repair)),
            busy_time_only: false,
            units: ALL_UNITS,
            repairer: None,
            work_in_hand: None,
        }
    }

    /// Failures for which only the time counts in which any unit is in use.
    pub fn by_busy_time(
        time_to_failure: impl FnMut() -> f64 + 'static,
        time_to_repair: impl FnMut() -> f64 + 'static,
    ) -> Self {
        Self {
            busy_time_only: true,
            ..Self::by_clock_time(time_to_failure, time_to_repair)
        }
    }

    /// Makes each repair a job on another resource: `&fitter`, or `fitter.with_priority(1)`.
    pub fn repairer<'a>(self, repairer: impl Into<Ask<'a>>) -> Self {
        let Ask { resource, terms } = repairer.into();
        Self {
            repairer: Some((resource.clone(), terms)),
            ..self
        }
    }

    /// Takes only so many units down, instead of all. In a pool, those are the last on duty.
    ///
    /// # Panics
    /// If that is 0.
    #[track_caller]
    pub fn units(self, units: usize) -> Self {
        assert!(units > 0, "a breakdown of 0 units would break nothing");
        Self {
            units: units as u128,
            ..self
        }
    }

    /// Overrides the resource's choice for these breakdowns. Under `Finish`, the repair begins once
    /// the work in hand is over.
    pub fn work_in_hand(self, choice: WorkInHand) -> Self {
        Self {
            work_in_hand: Some(choice),
            ..self
        }
    }
}

impl fmt::Debug for Breakdowns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Breakdowns")
            .field("busy_time_only", &self.busy_time_only)
            .finish_non_exhaustive()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum CycleStage {
    Wearing {
        fails_at: f64,
    },
    /// Not in use, with this much busy time left.
    Unused {
        left: f64,
    },
    /// Down, but finishing the work in hand.
    FinishingWork,
    InRepair,
    /// Down for an infinite time.
    DownForGood,
}

/// The course of one kind of breakdown.
pub(super) struct BreakdownCycle {
    alarm: Alarm,
    this: Weak<BreakdownCycle>,
    resource: Weak<ResourceInner>,
    name: Rc<str>,
    breakdowns: Breakdowns,
    stage: Cell<CycleStage>,
    /// The process that has the repair done by the repairer.
    repair: Cell<Option<TaskId>>,
}

impl BreakdownCycle {
    #[track_caller]
    pub fn start(resource: &Resource, breakdowns: Breakdowns) -> Rc<Self> {
        let sim = resource.sim();
        if let Some((repairer, _)) = breakdowns
            .repairer
            .as_ref()
            .filter(|repairer| !repairer.0.sim().is(sim))
        {
            repairer.sim().refuse_foreign(repairer.label());
        }
        let cycle = sim.add_handler(|handler, this| Self {
            alarm: Alarm::new(sim, handler),
            this: Weak::clone(this),
            resource: resource.0.this.clone(),
            name: resource.0.name.clone(),
            breakdowns,
            stage: Cell::new(CycleStage::InRepair),
            repair: Cell::new(None),
        });
        cycle.renew();
        cycle
    }

    fn draw(&self, what: &str, source: &RefCell<Box<dyn FnMut() -> f64>>) -> f64 {
        match source.borrow_mut()() {
            time if time >= 0.0 => time,
            time => self.alarm.sim.misuse(format_args!(
                "the time to {what} {time} of {} is negative or not a number",
                self.name
            )),
        }
    }

    fn renew(&self) {
        self.stage.set(CycleStage::Unused {
            left: self.draw("failure", &self.breakdowns.time_to_failure),
        });
        self.observe();
    }

    /// Follows a change in the use of the resource.
    pub fn observe(&self) {
        let Some(resource) = self.resource.upgrade().map(Resource) else {
            return;
        };
        let now = self.alarm.sim.now();
        let wearing = !self.breakdowns.busy_time_only || resource.count() > 0;
        match self.stage.get() {
            CycleStage::Unused { left } if wearing => {
                self.stage.set(CycleStage::Wearing {
                    fails_at: now + left,
                });
                self.alarm.set(now + left, true);
            }
            CycleStage::Wearing { fails_at } if !wearing && fails_at > now => {
                self.alarm.cancel();
                self.stage.set(CycleStage::Unused {
                    left: fails_at - now,
                });
            }
            CycleStage::FinishingWork if !resource.state().is_over_capacity() => {
                self.begin_repair()
            }
            _ => {}
        }
    }

    fn set_down(&self, down: bool) {
        let Some(resource) = self.resource.upgrade().map(Resource) else {
            return;
        };
        resource.update(|state| {
            let units = self.breakdowns.units;
            state.down = if down {
                state.down + units
            } else {
                state.down - units
            };
            let work = self
                .breakdowns
                .work_in_hand
                .or(state.options.work_in_hand)
                .unwrap_or(WorkInHand::Resume);
            state.resize(Eviction::Breakdown, work);
            // Work that goes on after its shift has no capacity left to lose, but stops too.
            if down && work != WorkInHand::Finish && state.is_over_capacity() {
                state.evict_excess(Eviction::Breakdown, work);
                state.reconsider();
                state.record_state_as_simmer();
            }
        });
    }

    fn begin_repair(&self) {
        self.stage.set(CycleStage::InRepair);
        let (sim, duration) = (
            &self.alarm.sim,
            self.draw("repair", &self.breakdowns.time_to_repair),
        );
        if duration == f64::INFINITY {
            self.stage.set(CycleStage::DownForGood);
        }
        let Some((repairer, terms)) = self.breakdowns.repairer.clone() else {
            return self.alarm.set(sim.now() + duration, true);
        };
        let this = self.this.clone();
        let repair = async move {
            let task = repairer.sim().current_task();
            this.upgrade().inspect(|cycle| cycle.repair.set(task));
            Job::repairing(&repairer, terms, duration).await;
            this.upgrade().inspect(|cycle| cycle.end_repair());
        };
        sim.spawn(repair).helper(format!("repair of {}", self.name));
    }

    /// The repair that the resource waits for, if that is a job on another.
    pub fn repair(&self) -> Option<Party> {
        self.repair.get().map(Party::Task)
    }

    /// The units that stay down if only background events are left, and some are `held` for good.
    pub fn down_for_good(&self, held: bool) -> u128 {
        let stuck = match (self.stage.get(), &self.breakdowns.repairer) {
            (CycleStage::DownForGood, _) => true,
            (CycleStage::FinishingWork, _) => held,
            (CycleStage::InRepair, Some((repairer, _))) => self
                .repair
                .get()
                .is_none_or(|task| !repairer.0.will_serve(task)),
            _ => false,
        };
        if stuck { self.breakdowns.units } else { 0 }
    }

    /// The units that stay down while some parties are stuck, and some units are `held` by those.
    pub fn down_while(&self, held: bool, is_stuck: &dyn Fn(&Party) -> bool) -> u128 {
        let stuck = match self.stage.get() {
            CycleStage::DownForGood => true,
            CycleStage::FinishingWork => held,
            _ => self.repair().is_some_and(|repair| is_stuck(&repair)),
        };
        if stuck { self.breakdowns.units } else { 0 }
    }

    fn end_repair(&self) {
        self.repair.set(None);
        self.set_down(false);
        self.renew();
    }
}

impl EventHandler for BreakdownCycle {
    fn on_event(&self, _: u32) {
        self.alarm.rang();
        if self.stage.get() == CycleStage::InRepair {
            return self.end_repair();
        }
        self.stage.set(CycleStage::FinishingWork);
        self.set_down(true);
        self.observe();
    }

    fn describe(&self, _: WaitKind, _: u32) -> String {
        let what = if self.stage.get() == CycleStage::InRepair {
            "the end of a repair"
        } else {
            "a breakdown"
        };
        format!("{what} of {}", self.name)
    }
}
