//! Breakdowns that belong to a resource.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::{Rc, Weak};

use super::resource::ResourceInner;
use super::{Ask, Job, Resource};
use crate::kernel::{ClassId, EventHandler, HasSim, Party, TaskId, WaitKind};
use crate::resource::capacity::UNLIMITED;
use crate::resource::units::claims::Terms;
use crate::resource::units::options::WorkInHand;
use crate::resource::units::state::Outage;
use crate::time::Alarm;

/// One way in which a resource breaks down, for [`ResourceBuilder::breakdowns`](super::ResourceBuilder::breakdowns).
///
/// While it is down, its capacity is 0, so that time does not count as offered. An infinite time
/// to failure means that it never breaks again.
///
/// Work from `use_for` or [`Grant::work`](super::Grant::work) stops until the repair is over. A
/// process that only holds a grant is interrupted, unless it is within
/// [`keep_while`](super::Grant::keep_while).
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
    units: usize,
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
            units: UNLIMITED,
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

    /// Takes only so many units down, instead of all. That stops at most so many units of work,
    /// unless only a larger job can give way.
    ///
    /// In a pool it always takes the last servers on duty that are not down already, and they stay
    /// the ones that are down whatever the shifts do. So machines that fail independently are
    /// separate resources, each with its own breakdowns. Ask for whichever is free with
    /// [`request_one_of`](crate::Sim::request_one_of).
    ///
    /// # Panics
    /// If that is 0.
    #[track_caller]
    pub fn units(self, units: usize) -> Self {
        assert!(units > 0, "a breakdown of 0 units would break nothing");
        Self { units, ..self }
    }

    /// Overrides the resource's choice for these breakdowns. Under `Finish`, the units take no new
    /// work, and they are down and the repair begins once the work in hand is over.
    pub fn work_in_hand(self, choice: WorkInHand) -> Self {
        Self {
            work_in_hand: Some(choice),
            ..self
        }
    }
}

impl Breakdowns {
    pub(super) fn outage(&self) -> Outage {
        Outage {
            units: self.units,
            is_down: false,
            servers: Vec::new(),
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
    /// Due, but the work in hand is being finished.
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
    /// Its position among the resource's outages.
    outage: usize,
    stage: Cell<CycleStage>,
    /// The process that has the repair done by the repairer.
    repair: Cell<Option<TaskId>>,
}

impl BreakdownCycle {
    #[track_caller]
    pub fn start(resource: &Resource, outage: usize, breakdowns: Breakdowns) -> Rc<Self> {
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
            outage,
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
            CycleStage::FinishingWork => {
                let may_go_down = resource.state().may_go_down(self.outage);
                if may_go_down {
                    self.stage.set(CycleStage::InRepair);
                    resource.update(|state| {
                        state.go_down(self.outage);
                        state.publish();
                    });
                    self.begin_repair();
                }
            }
            _ => {}
        }
    }

    fn fall_due(&self) {
        let Some(resource) = self.resource.upgrade().map(Resource) else {
            return;
        };
        let choice = (self.breakdowns.work_in_hand).or(resource.state().options.work_in_hand);
        let work = choice.unwrap_or(WorkInHand::Resume);
        let waits = work == WorkInHand::Finish;
        self.stage.set(if waits {
            CycleStage::FinishingWork
        } else {
            CycleStage::InRepair
        });
        resource.update(|state| state.break_down(self.outage, work));
        if !waits {
            self.begin_repair();
        }
    }

    fn begin_repair(&self) {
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
        let repair = sim.spawn(repair).helper(format!("repair of {}", self.name));
        // It is not the child of whichever process happened to release the last unit.
        sim.set_task_class(repair.parts().1, ClassId::NONE);
    }

    /// The repair that the resource waits for, if that is a job on another.
    pub fn repair(&self) -> Option<Party> {
        self.repair.get().map(Party::Task)
    }

    /// Whether it stays down if only background events are left, and some units are `held` for good.
    pub fn stays_down_in_background(&self, held: bool) -> bool {
        match (self.stage.get(), &self.breakdowns.repairer) {
            (CycleStage::DownForGood, _) => true,
            (CycleStage::FinishingWork, _) => held,
            (CycleStage::InRepair, Some((repairer, _))) => self
                .repair
                .get()
                .is_none_or(|task| !repairer.0.will_serve(task)),
            _ => false,
        }
    }

    /// Whether it stays down while some parties are stuck, and some units are `held` by those.
    pub fn stays_down(&self, held: bool, is_stuck: &dyn Fn(&Party) -> bool) -> bool {
        match self.stage.get() {
            CycleStage::DownForGood => true,
            CycleStage::FinishingWork => held,
            _ => self.repair().is_some_and(|repair| is_stuck(&repair)),
        }
    }

    fn end_repair(&self) {
        self.repair.set(None);
        if let Some(resource) = self.resource.upgrade().map(Resource) {
            resource.update(|state| state.mend(self.outage));
        }
        self.renew();
    }
}

impl EventHandler for BreakdownCycle {
    fn on_event(&self, _: u32) {
        self.alarm.rang();
        if self.stage.get() == CycleStage::InRepair {
            return self.end_repair();
        }
        self.fall_due();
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
