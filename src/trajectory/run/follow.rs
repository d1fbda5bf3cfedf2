//! Processes that follow a trajectory.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::{Rc, Weak};
use std::task::{Context, Poll};

use super::ending::EndKind;
use super::engine::Engine;
use super::record::{Doing, Id, NameOrigin, Who};
use crate::kernel::{Sim, TaskId, WaitId, Withdraw, Withdrawal};
use crate::process::{Event, Subscription, WaitRef, Waitable, Waiting, future_and_operators};
use crate::trajectory::activity::rank;
use crate::trajectory::{Prioritization, Trajectory, check};

/// How the arrival of [`Sim::follow`] ended.
#[derive(Debug, Clone, PartialEq)]
pub struct Departure {
    finished: bool,
    activity_time: f64,
    attributes: Vec<(String, f64)>,
}

impl Departure {
    /// False if it was rejected or dropped, or reneged with no way out.
    pub fn finished(&self) -> bool {
        self.finished
    }

    /// The time it spent in timeouts.
    pub fn activity_time(&self) -> f64 {
        self.activity_time
    }

    /// The last value of an attribute, if it was set.
    pub fn attribute(&self, key: &str) -> Option<f64> {
        (self.attributes.iter()).find_map(|(name, value)| (name == key).then_some(*value))
    }
}

/// What an arrival and its clones know of the process that waits for them.
pub(super) struct Follower {
    pub task: Option<TaskId>,
    /// What that process awaits.
    pub wait: WaitId,
    engine: Weak<Engine>,
    departure: Event<Departure>,
    arrivals: RefCell<Vec<Who>>,
    alive: Cell<usize>,
}

impl Follower {
    pub fn add(&self, who: Who) {
        self.arrivals.borrow_mut().push(who);
        self.alive.update(|alive| alive + 1);
    }
}

/// A journey along a trajectory, from [`Sim::follow`]. Dropping it ends the arrival as unfinished,
/// and releases what it holds.
#[must_use = "the arrival leaves when this is dropped: `.await` it, or `.detach()` it"]
pub struct Follow {
    engine: Rc<Engine>,
    first: Who,
    /// None once detached.
    follower: Option<Rc<Follower>>,
    departure: Subscription<Departure>,
}

impl Sim {
    /// Sends an arrival along a trajectory now, in the name of the calling process.
    ///
    /// Awaiting it gives its [`Departure`]: with clones, that of the first to finish.
    ///
    /// ```
    /// use procsim::prelude::*;
    /// use procsim::trajectory::Trajectory;
    ///
    /// async fn order(sim: Sim, packing: Trajectory) {
    ///     let departure = sim.follow(&packing).with_attribute("items", 3.0).await;
    ///     assert!(departure.finished());
    /// }
    /// ```
    #[track_caller]
    pub fn follow(&self, trajectory: &Trajectory) -> Follow {
        self.check_ownership("this handle");
        let (engine, process) = (Engine::of(self), self.active_process());
        let name = process.map_or_else(|| "arrival".into(), |process| process.name());
        let (start, new) = engine.start_of(trajectory, None);
        if new {
            let (program, name) = (start.program.clone(), name.clone());
            self.on_reaching(self.now(), move |sim| {
                if let Err(mistake) = check::program(sim, &program) {
                    sim.abort(Engine::of(sim).mistake(mistake).in_process(Some(name)));
                }
            });
        }
        let id = engine.create(start, NameOrigin::Named(name.into()), 0, rank::GENERAL);
        let (first, task) = (engine.who(id), self.current_task());
        let departure = self.event();
        let subscription = departure.clone().into_waiting();
        let follower = Rc::new(Follower {
            task,
            wait: subscription.wait_ref().id,
            engine: Rc::downgrade(&engine),
            departure,
            arrivals: RefCell::new(vec![first]),
            alive: Cell::new(1),
        });
        engine.record(id).extras().follower = Some(follower.clone());
        engine.schedule_first_step(id, self.now());
        Follow {
            engine,
            first,
            departure: subscription,
            follower: Some(follower),
        }
    }
}

impl Follow {
    /// Gives the arrival an attribute.
    pub fn with_attribute(self, key: &str, value: f64) -> Self {
        if self.engine.is_alive(self.first) {
            self.engine.set_attribute(self.first.id, key, value);
        }
        self
    }

    /// Gives the arrival this prioritization, or just this priority.
    pub fn with_prioritization(self, prioritization: impl Into<Prioritization>) -> Self {
        if self.engine.is_alive(self.first) {
            self.engine.prioritise(self.first.id, prioritization.into());
        }
        self
    }

    /// Lets the arrival go on with nobody waiting for it.
    pub fn detach(mut self) {
        let arrivals = self
            .follower
            .take()
            .map(|follower| follower.arrivals.take());
        for who in arrivals.into_iter().flatten() {
            if self.engine.is_alive(who) {
                let _follower = self.engine.record(who.id).extras().follower.take();
            }
        }
    }
}

impl Engine {
    pub fn tell_follower(&self, id: Id, end_kind: EndKind) {
        let Some(follower) = self.record(id).extras().follower.take() else {
            return;
        };
        follower.alive.update(|alive| alive - 1);
        let mut arrivals = follower.arrivals.borrow_mut();
        if arrivals.len() > 2 * follower.alive.get() {
            arrivals.retain(|&who| self.is_alive(who));
        }
        drop(arrivals);
        let over = end_kind == EndKind::Finished || follower.alive.get() == 0;
        if over && !follower.departure.is_triggered() {
            let record = self.record(id);
            let attributes = record.attributes.iter();
            let departure = Departure {
                finished: end_kind == EndKind::Finished,
                activity_time: record.activity,
                attributes: attributes
                    .map(|(key, value)| (key.to_string(), *value))
                    .collect(),
            };
            drop(record);
            follower.departure.succeed(departure);
        }
    }
}

impl Waiting for Follow {
    type Value = Departure;
    type Unfinished = ();

    fn is_triggered(&self) -> bool {
        self.departure.is_triggered()
    }

    fn wait_ref(&self) -> WaitRef<'_> {
        self.departure.wait_ref()
    }

    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.departure.poll_processed(context)
    }

    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        let follower = self.follower.as_ref().map(Rc::<Follower>::downgrade);
        add(Withdrawal {
            wait: self.wait_ref().id,
            from: follower.map(|follower| (follower as Weak<dyn Withdraw>, 0)),
        });
    }

    fn take_value(&mut self) -> Departure {
        self.departure.take_value()
    }

    fn give_up(&mut self) {}
}

impl Drop for Follow {
    fn drop(&mut self) {
        if let Some(follower) = self.follower.take() {
            follower.withdraw(0, follower.wait);
        }
    }
}

impl Withdraw for Follower {
    fn withdraw(&self, _: u32, _: WaitId) {
        let engine = (self.engine.upgrade()).filter(|engine| !engine.sim.is_closed());
        let Some(engine) = engine.filter(|_| !self.departure.is_triggered()) else {
            return;
        };
        // The parked give up their units first: the end of the last clone would strand them.
        let (parked, moving): (Vec<_>, Vec<_>) = (self.arrivals.take().into_iter())
            .filter(|&who| engine.is_alive(who))
            .partition(|who| matches!(engine.record(who.id).doing, Doing::Parked));
        parked
            .into_iter()
            .for_each(|who| engine.withdraw(who.id, true));
        for who in moving {
            if engine.is_alive(who) {
                engine.expel(who.id);
            }
        }
    }
}

impl fmt::Debug for Follow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Follow")
            .field("is_over", &self.is_triggered())
            .finish_non_exhaustive()
    }
}

future_and_operators!([] Follow);
