//! Classes of processes, by which figures are split.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Recorder;
use crate::kernel::{ClassId, Sim};
use crate::process::{Fallible, Process, ProcessRef};

/// The name of those who have none.
pub(super) const NO_CLASS: &str = "no class";

const MOST_CLASSES: usize = 64;

/// A kind of process, such as urgent or minor. Made by [`Sim::class`].
///
/// Once a model has classes, the figures of its resources, stores and tallies also come by class,
/// under names such as `doctor[urgent].mean_wait`. A request or a sample has the class that its
/// process has at that moment. A process begins with the class of the one that spawns it.
///
/// ```
/// use procsim::prelude::*;
///
/// async fn patient(doctor: Resource) {
///     doctor.use_for(10.0).await;
/// }
///
/// let mut simulation = Simulation::new();
/// let sim = simulation.handle();
/// let doctor = sim.resource("doctor", 1);
/// for name in ["urgent", "minor"] {
///     sim.spawn(patient(doctor.clone())).with_class(&sim.class(name));
/// }
/// simulation.run()?;
/// assert_eq!(simulation.summary().metric("doctor[minor].mean_wait"), Some(10.0));
/// # Ok::<(), procsim::Error>(())
/// ```
#[derive(Clone)]
pub struct Class {
    sim: Sim,
    id: ClassId,
    name: Arc<str>,
}

impl Class {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    #[track_caller]
    pub(crate) fn id_in(&self, sim: &Sim) -> ClassId {
        if !self.sim.is(sim) {
            self.sim.refuse_foreign(format_args!("the class {self}"));
        }
        self.id
    }
}

impl Sim {
    /// The [`Class`] of this name, created on first use.
    ///
    /// Create all classes before the run, so that one with no members in some replication still has
    /// its counts of 0 there.
    ///
    /// # Panics
    /// If there would be more than 64, or the name is empty, has a square bracket, or
    /// is that of an hour or a day in a metric, such as `09:00` or `Mon`.
    #[track_caller]
    pub fn class(&self, name: impl AsRef<str>) -> Class {
        let (name, recorder) = (name.as_ref(), Recorder::of(self));
        let known = recorder.classes().iter().position(|known| **known == *name);
        let count = recorder.classes().len().max(1);
        if known.is_none_or(|id| id == 0) {
            let is_period = super::results::PERIODS
                .split(' ')
                .any(|period| period == name);
            if name.is_empty() || name.contains(['[', ']']) || name == NO_CLASS || is_period {
                self.misuse(format_args!("the class {name:?} could not be told apart in the name of a metric; give it another name"));
            } else if count > MOST_CLASSES {
                self.misuse(format_args!(
                    "the class {name:?} is one more than the {} that a model can have",
                    MOST_CLASSES
                ));
            }
            recorder.add_class(name);
        }
        self.class_by_id(ClassId(known.unwrap_or(count) as u8))
    }

    pub(crate) fn class_by_id(&self, id: ClassId) -> Class {
        let (sim, name) = (
            self.clone(),
            Recorder::of(self).classes()[id.index()].clone(),
        );
        Class { sim, id, name }
    }

    /// Gives the calling process a class from now on, as triage does.
    ///
    /// # Panics
    /// If the caller is not a process.
    #[track_caller]
    pub fn set_class(&self, class: &Class) {
        match self.current_task() {
            Some(task) => self.set_task_class(task, class.id_in(self)),
            None => self.misuse(format_args!("only a process can take the class {class}")),
        }
    }
}

impl ProcessRef {
    /// Its class, if it has one.
    pub fn class(&self) -> Option<Class> {
        let (sim, task) = self.parts();
        (Some(sim.task_class(task)).filter(|&id| id != ClassId::NONE)).map(|id| sim.class_by_id(id))
    }

    /// Gives the process a class from now on. The children that it already has keep theirs.
    #[track_caller]
    pub fn set_class(&self, class: &Class) {
        let (sim, task) = self.parts();
        sim.set_task_class(task, class.id_in(sim));
    }
}

impl<T> Process<T> {
    /// Gives the process a class, in place of the one that it has inherited.
    #[track_caller]
    pub fn with_class(self, class: &Class) -> Self {
        self.set_class(class);
        self
    }
}

impl<T> Fallible<T> {
    /// Gives the process a class, in place of the one that it has inherited.
    #[track_caller]
    pub fn with_class(self, class: &Class) -> Self {
        self.set_class(class);
        self
    }
}

impl PartialEq for Class {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.sim.is(&other.sim)
    }
}

impl Eq for Class {}

impl Hash for Class {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name)
    }
}

impl fmt::Debug for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Class").field(&self.name).finish()
    }
}
