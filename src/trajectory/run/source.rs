//! Sources: what creates arrivals.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::fmt;
use std::rc::Rc;

use super::Arrival;
use super::cursor::{PatternCursor, PendingRow};
use super::engine::{Engine, EngineEvent};
use super::record::{Id, NameOrigin};
use super::step::StepResult;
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
    generator: Rc<GeneratorState>,
}

/// The state of a source.
pub(super) struct GeneratorState {
    pub name: Rc<str>,
    index: u32,
    pub monitored: Cell<bool>,
    /// Made when the run gets to the source, by when its options are known.
    pub flow: OnceCell<Option<Flow>>,
    prioritization: Cell<Prioritization>,
    generated: Cell<u64>,
    start: RefCell<Option<Position>>,
    /// Taken out while it draws, since that runs the user's closure.
    cursor: RefCell<Option<Box<PatternCursor>>>,
    /// In the order in which they were scheduled.
    wakings: RefCell<Vec<(f64, Call)>>,
    unstarted: RefCell<VecDeque<(Id, Option<Box<PendingRow>>)>>,
}

impl GeneratorState {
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
        drop((self.start.take(), self.cursor.take()));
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
        let generator = Rc::new(GeneratorState {
            name: name.clone(),
            index,
            monitored: Cell::new(true),
            flow: OnceCell::new(),
            prioritization: Cell::default(),
            generated: Cell::new(0),
            start: RefCell::default(),
            cursor: RefCell::default(),
            wakings: RefCell::default(),
            unstarted: RefCell::default(),
        });
        engine.sources.borrow_mut().push(generator.clone());
        engine.source_names.borrow_mut().insert(name, index);
        let source = Source { engine, generator };
        source.set_trajectory(trajectory);
        source.set_pattern(pattern);
        source.activate();
        source
    }

    /// The source of this name.
    pub fn find_source(&self, name: &str) -> Option<Source> {
        let engine = Engine::find(self)?;
        let generator = engine.generator(*engine.source_names.borrow().get(name)?);
        Some(Source { engine, generator })
    }
}

impl Source {
    /// The name it was given.
    pub fn name(&self) -> &str {
        &self.generator.name
    }

    /// How many arrivals it has created and not taken back, including those that are due later.
    #[doc(alias = "get_n_generated")]
    pub fn generated(&self) -> u64 {
        self.generator.generated.get()
    }

    /// Gives the arrivals that it creates from now on this prioritization, or just this priority.
    pub fn with_prioritization(self, prioritization: impl Into<Prioritization>) -> Self {
        self.generator.prioritization.set(prioritization.into());
        self
    }

    /// Keeps its arrivals out of the history and the summary, if called before the run gets to it:
    /// simmer's `mon = 0`.
    pub fn unmonitored(self) -> Self {
        self.generator.monitored.set(false);
        self
    }

    /// Lets it draw from its pattern now, unless it is due to at a later time.
    pub fn activate(&self) {
        let (now, wakings) = (self.engine.sim.now(), &self.generator.wakings);
        if !self.engine.sim.is_closed() && wakings.borrow().iter().all(|waking| waking.0 <= now) {
            self.engine.schedule_waking(&self.generator, now);
        }
    }

    /// Stops it, and takes back the arrivals that have not started. Their numbers, and their rows
    /// of a table, are used again.
    pub fn deactivate(&self) {
        let Self { engine, generator } = self;
        for (_, call) in generator.wakings.take() {
            engine.cancel(call);
        }
        for (id, pending) in generator.unstarted.take().into_iter().rev() {
            engine.abandon(id);
            engine.vacate(id);
            generator.generated.update(|count| count - 1);
            if let Some((cursor, pending)) = generator.cursor.borrow_mut().as_mut().zip(pending) {
                cursor.returned.push_front(pending);
            }
        }
    }

    /// Sends the arrivals that it creates from now on along another trajectory.
    pub fn set_trajectory(&self, trajectory: &Trajectory) {
        let Self { engine, generator } = self;
        if engine.sim.is_closed() {
            return;
        }
        let (start, new) = engine.start_of(trajectory, Some(generator.index));
        generator.start.replace(Some(start.clone()));
        if new {
            let generator = generator.clone();
            engine.sim.on_reaching(engine.sim.now(), move |sim| {
                let flow = || {
                    generator
                        .monitored
                        .get()
                        .then(|| Flow::new(sim, &generator.name))
                };
                generator.flow.get_or_init(|| flow().flatten());
                if let Err(mistake) = check::program(sim, &start.program) {
                    let place = format!("in the trajectory of the source {:?}", generator.name);
                    sim.abort(Engine::of(sim).mistake(mistake).within(place));
                }
            });
        }
    }

    /// Gives it another pattern, to draw from when it next would. A table starts at its first row.
    #[doc(alias = "set_source")]
    pub fn set_pattern<M>(&self, pattern: impl IntoPattern<M>) {
        if !self.engine.sim.is_closed() {
            (self.generator.unstarted.borrow_mut().iter_mut()).for_each(|arrival| arrival.1 = None);
            let _earlier = (self.generator.cursor)
                .replace(Some(Box::new(PatternCursor::new(pattern.into_pattern()))));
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
    pub fn generator(&self, index: u32) -> Rc<GeneratorState> {
        self.sources.borrow()[index as usize].clone()
    }

    #[inline(always)]
    fn schedule_waking(&self, generator: &GeneratorState, time: f64) {
        let call = self.schedule(EngineEvent::Waking, generator.index, time, rank::LAST);
        generator.wakings.borrow_mut().push((time, call));
    }

    #[inline(never)]
    pub fn on_waking(&self, index: u32) {
        let (generator, now) = (self.generator(index), self.sim.now());
        let mut wakings = generator.wakings.borrow_mut();
        if wakings.len() == 1 {
            wakings.clear();
        } else if let Some(this) = wakings.iter().position(|waking| waking.0 <= now) {
            wakings.remove(this);
        }
        drop(wakings);
        let Some(mut cursor) = generator.cursor.take() else {
            return;
        };
        let drawn = self.guarded(|| cursor.draw(&self.sim, &generator.name));
        for (time, pending) in &mut cursor.due {
            self.generate(&generator, *time, pending.take());
        }
        cursor.due.clear();
        match drawn.and_then(|drawn| drawn.map_err(|message| self.mistake(message))) {
            Ok(Some(time)) => self.schedule_waking(&generator, time),
            Ok(None) => {}
            Err(error) => self
                .sim
                .abort(error.within(format_args!("the source {:?}", generator.name))),
        }
        let mut slot = generator.cursor.borrow_mut();
        if slot.is_none() {
            *slot = Some(cursor);
        }
    }

    #[inline]
    fn generate(&self, generator: &GeneratorState, time: f64, pending: Option<Box<PendingRow>>) {
        let start = generator
            .start
            .borrow()
            .clone()
            .expect("a source has a trajectory");
        let number = generator.generated.replace(generator.generated.get() + 1);
        let id = self.create(
            start,
            NameOrigin::Source(generator.index),
            number,
            rank::own(number + 1),
        );
        let mut prioritization = generator.prioritization.get();
        if let Some(pending) = &pending {
            prioritization = pending.row.prioritization.unwrap_or(prioritization);
            for (key, value) in &pending.row.attributes {
                self.set_attribute(id, key, *value);
            }
        }
        self.record(id).prioritization = prioritization;
        self.schedule_first_step(id, time);
        generator.unstarted.borrow_mut().push_back((id, pending));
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
    ) -> StepResult {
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
