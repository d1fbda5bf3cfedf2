//! Sources: what creates arrivals.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::fmt;
use std::rc::Rc;

use super::Arrival;
use super::engine::{Engine, Event};
use super::feed::{Booking, Feed};
use super::record::{Id, Origin};
use super::step::Outcome;
use crate::kernel::{Call, Sim};
use crate::monitor::Flow;
use crate::trajectory::activity::{Control, rank};
use crate::trajectory::param::Given;
use crate::trajectory::program::Position;
use crate::trajectory::{IntoPattern, Prioritization, Trajectory, check};

/// Creates arrivals and sends them along a trajectory, from [`Sim::add_generator`]. Clones are the
/// same source, and it runs on when they are dropped.
///
/// Unless statistics are off, the summary of a source `job` has these:
///
/// | Name | Kind | Of |
/// |---|---|---|
/// | `job.flow_time` | tally | the time from start to end of those that finished; for a clone, from the start of the original |
/// | `job.in_system` | level | those under way, with their clones |
/// | `job.finished`, `job.failed` | counters | those that ended, other than at `synchronize` |
/// | `job.unfinished` | result | those still under way |
#[derive(Clone)]
pub struct Source {
    engine: Rc<Engine>,
    spring: Rc<Spring>,
}

/// The state of a source.
pub(super) struct Spring {
    pub name: Rc<str>,
    index: u32,
    pub monitored: Cell<bool>,
    /// Made when the run gets to the source, by when its options are known.
    pub flow: OnceCell<Option<Flow>>,
    prioritization: Cell<Prioritization>,
    generated: Cell<u64>,
    start: RefCell<Option<Position>>,
    /// Taken out while it draws, since that runs the user's closure.
    feed: RefCell<Option<Box<Feed>>>,
    /// In the order in which they were scheduled.
    wakings: RefCell<Vec<(f64, Call)>>,
    unstarted: RefCell<VecDeque<(Id, Option<Box<Booking>>)>>,
}

impl Spring {
    #[inline]
    pub fn started(&self, id: Id) {
        let mut unstarted = self.unstarted.borrow_mut();
        if unstarted.pop_front_if(|first| first.0 == id).is_none()
            && let Some(index) = unstarted.iter().position(|other| other.0 == id)
        {
            unstarted.remove(index);
        }
    }

    pub fn close(&self) {
        drop((self.start.take(), self.feed.take()));
        drop((self.wakings.take(), self.unstarted.take()));
    }
}

impl Sim {
    /// Adds a source whose arrivals follow `trajectory`, and are called `name0`, `name1` and so on.
    ///
    /// ```
    /// use procsim::prelude::*;
    /// use procsim::trajectory::{Pattern, Trajectory};
    ///
    /// let mut simulation = Simulation::new();
    /// let (sim, stroll) = (simulation.handle(), Trajectory::new().timeout(2.0));
    /// let regulars = sim.add_generator("regular", &stroll, 10.0);
    /// sim.add_generator("tourist", &stroll, |sim: &Sim| sim.random().exponential_mean(5.0));
    /// sim.add_generator("guard", &stroll, Pattern::at([0.0, 12.0])).with_prioritization(-1);
    /// simulation.run_until(25.0)?;
    /// assert_eq!(regulars.generated(), 3); // the third is due at 30
    /// # Ok::<(), procsim::Error>(())
    /// ```
    ///
    /// # Panics
    /// If there is a source of that name already.
    #[track_caller]
    #[doc(alias = "add_dataframe")]
    pub fn add_generator<M>(
        &self,
        name: impl AsRef<str>,
        trajectory: &Trajectory,
        pattern: impl IntoPattern<M>,
    ) -> Source {
        self.check_ownership("this handle");
        let (engine, name) = (Engine::of(self), Rc::<str>::from(name.as_ref()));
        if self.find_source(&name).is_some() {
            self.misuse(format_args!("there is a source {name:?} already"));
        }
        let index = engine.sources.borrow().len() as u32;
        let spring = Rc::new(Spring {
            name: name.clone(),
            index,
            monitored: Cell::new(true),
            flow: OnceCell::new(),
            prioritization: Cell::default(),
            generated: Cell::new(0),
            start: RefCell::default(),
            feed: RefCell::default(),
            wakings: RefCell::default(),
            unstarted: RefCell::default(),
        });
        engine.sources.borrow_mut().push(spring.clone());
        engine.source_names.borrow_mut().insert(name, index);
        let source = Source { engine, spring };
        source.set_trajectory(trajectory);
        source.set_pattern(pattern);
        source.activate();
        source
    }

    /// The source of this name.
    pub fn find_source(&self, name: &str) -> Option<Source> {
        let engine = Engine::find(self)?;
        let spring = engine.spring(*engine.source_names.borrow().get(name)?);
        Some(Source { engine, spring })
    }
}

impl Source {
    /// The name it was given.
    pub fn name(&self) -> &str {
        &self.spring.name
    }

    /// How many arrivals it has created and not taken back, including those that are due later.
    #[doc(alias = "get_n_generated")]
    pub fn generated(&self) -> u64 {
        self.spring.generated.get()
    }

    /// Gives the arrivals that it creates from now on this prioritization, or just this priority.
    pub fn with_prioritization(self, prioritization: impl Into<Prioritization>) -> Self {
        self.spring.prioritization.set(prioritization.into());
        self
    }

    /// Keeps its arrivals out of the history and the summary, if called before the run gets to it:
    /// simmer's `mon = 0`.
    pub fn unmonitored(self) -> Self {
        self.spring.monitored.set(false);
        self
    }

    /// Lets it draw from its pattern now, unless it is due to at a later time.
    pub fn activate(&self) {
        let (now, wakings) = (self.engine.sim.now(), &self.spring.wakings);
        if !self.engine.sim.is_closed() && wakings.borrow().iter().all(|waking| waking.0 <= now) {
            self.engine.schedule_waking(&self.spring, now);
        }
    }

    /// Stops it, and takes back the arrivals that have not started. Their numbers, and their rows
    /// of a table, are used again.
    pub fn deactivate(&self) {
        let Self { engine, spring } = self;
        for (_, call) in spring.wakings.take() {
            engine.cancel(call);
        }
        for (id, booking) in spring.unstarted.take().into_iter().rev() {
            engine.abandon(id);
            engine.vacate(id);
            spring.generated.update(|count| count - 1);
            if let Some((feed, booking)) = spring.feed.borrow_mut().as_mut().zip(booking) {
                feed.returned.push_front(booking);
            }
        }
    }

    /// Sends the arrivals that it creates from now on along another trajectory.
    pub fn set_trajectory(&self, trajectory: &Trajectory) {
        let Self { engine, spring } = self;
        if engine.sim.is_closed() {
            return;
        }
        let (start, new) = engine.start_of(trajectory, Some(spring.index));
        spring.start.replace(Some(start.clone()));
        if new {
            let spring = spring.clone();
            engine.sim.on_reaching(engine.sim.now(), move |sim| {
                let flow = || spring.monitored.get().then(|| Flow::new(sim, &spring.name));
                spring.flow.get_or_init(|| flow().flatten());
                if let Err(mistake) = check::program(sim, &start.program) {
                    let place = format!("in the trajectory of the source {:?}", spring.name);
                    sim.abort(Engine::of(sim).mistake(mistake).within(place));
                }
            });
        }
    }

    /// Gives it another pattern, to draw from when it next would. A table starts at its first row.
    #[doc(alias = "set_source")]
    pub fn set_pattern<M>(&self, pattern: impl IntoPattern<M>) {
        if !self.engine.sim.is_closed() {
            (self.spring.unstarted.borrow_mut().iter_mut()).for_each(|arrival| arrival.1 = None);
            let _earlier =
                (self.spring.feed).replace(Some(Box::new(Feed::new(pattern.into_pattern()))));
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source")
            .field("name", &self.name())
            .field("generated", &self.generated())
            .finish()
    }
}

impl Engine {
    #[inline]
    pub fn spring(&self, index: u32) -> Rc<Spring> {
        self.sources.borrow()[index as usize].clone()
    }

    #[inline(always)]
    fn schedule_waking(&self, spring: &Spring, time: f64) {
        let call = self.schedule(Event::Waking, spring.index, time, rank::LAST);
        spring.wakings.borrow_mut().push((time, call));
    }

    #[inline(never)]
    pub fn on_waking(&self, index: u32) {
        let (spring, now) = (self.spring(index), self.sim.now());
        let mut wakings = spring.wakings.borrow_mut();
        if wakings.len() == 1 {
            wakings.clear();
        } else if let Some(this) = wakings.iter().position(|waking| waking.0 <= now) {
            wakings.remove(this);
        }
        drop(wakings);
        let Some(mut feed) = spring.feed.take() else {
            return;
        };
        let drawn = self.guarded(|| feed.draw(&self.sim, &spring.name));
        for (time, booking) in &mut feed.due {
            self.generate(&spring, *time, booking.take());
        }
        feed.due.clear();
        match drawn.and_then(|drawn| drawn.map_err(|message| self.mistake(message))) {
            Ok(Some(time)) => self.schedule_waking(&spring, time),
            Ok(None) => {}
            Err(error) => self
                .sim
                .abort(error.within(format_args!("the source {:?}", spring.name))),
        }
        let mut slot = spring.feed.borrow_mut();
        if slot.is_none() {
            *slot = Some(feed);
        }
    }

    #[inline]
    fn generate(&self, spring: &Spring, time: f64, booking: Option<Box<Booking>>) {
        let start = spring
            .start
            .borrow()
            .clone()
            .expect("a source has a trajectory");
        let number = spring.generated.replace(spring.generated.get() + 1);
        let id = self.create(
            start,
            Origin::Source(spring.index),
            number,
            rank::own(number + 1),
        );
        let mut prioritization = spring.prioritization.get();
        if let Some(booking) = &booking {
            prioritization = booking.row.prioritization.unwrap_or(prioritization);
            for (key, value) in &booking.row.attributes {
                self.set_attribute(id, key, *value);
            }
        }
        self.record(id).prioritization = prioritization;
        self.schedule_first_step(id, time);
        spring.unstarted.borrow_mut().push_back((id, booking));
    }

    #[inline]
    pub fn schedule_first_step(&self, id: Id, time: f64) {
        let mut record = self.record(id);
        let rank = match record.position.node().rank {
            rank::GENERAL => record.own_rank,
            rank => rank,
        };
        self.schedule_step(id, &mut record, time, rank);
    }

    pub fn control(
        &self,
        arrival: &Arrival,
        names: &Given<Vec<String>>,
        control: &Control,
    ) -> Outcome {
        for name in names.of(arrival)?.iter() {
            let source = check::source(&self.sim, name)?;
            match control {
                Control::Activate => source.activate(),
                Control::Deactivate => source.deactivate(),
                Control::SetTrajectory(trajectory) => {
                    source.set_trajectory(&*trajectory.of(arrival)?)
                }
                Control::SetPattern(pattern) => {
                    source.set_pattern(pattern.of(arrival)?.into_owned())
                }
            }
        }
        Ok(())
    }
}
