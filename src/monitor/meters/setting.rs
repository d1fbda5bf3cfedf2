//! What every statistic has to know besides its own numbers: its period, and its targets.

use crate::kernel::ClassId;
use crate::stats::Curve;
use crate::time::Calendar;

/// When and how finely a statistic measures.
#[derive(Debug, Clone, Copy)]
pub(in crate::monitor) struct Setting {
    /// When its curves begin.
    pub start: f64,
    /// When its other figures begin: then, or at the end of the warm-up.
    pub measured_from: f64,
    pub max_buckets: u16,
    /// Whether it is among the first few, which are likely to be busy.
    pub is_early: bool,
    pub calendar: Option<Calendar>,
}

impl Setting {
    pub fn curve(&self) -> Curve {
        Curve::new(self.start, self.max_buckets)
    }

    /// How many changes or samples to note before they are worked into the figures.
    pub fn batch(&self) -> usize {
        2 * usize::from(self.max_buckets)
    }

    /// How many changes there is room for from the start. A short run would notice the cost of growing.
    pub fn first_room(&self) -> usize {
        if self.is_early { self.batch() } else { 8 }
    }

    /// For a class, which is not plotted over the run.
    pub fn coarse(self) -> Self {
        Self {
            max_buckets: self.max_buckets.min(16),
            ..self
        }
    }
}

/// The limits of a service level.
#[derive(Debug, Clone, Default)]
pub(super) struct Targets {
    general: Option<f64>,
    by_class: Vec<(ClassId, f64)>,
}

impl Targets {
    /// With no class, for all that have none of their own.
    pub fn set(&mut self, class: Option<ClassId>, limit: f64) {
        match class {
            Some(class) => {
                self.by_class.retain(|target| target.0 != class);
                self.by_class.push((class, limit));
            }
            None => self.general = Some(limit),
        }
    }

    pub fn of(&self, class: ClassId) -> Option<f64> {
        let own = self.by_class.iter().find(|target| target.0 == class);
        own.map(|target| target.1).or(self.general)
    }

    pub fn any(&self) -> bool {
        self.general.is_some() || !self.by_class.is_empty()
    }
}

/// The classes in the order in which summaries list them, each with its name. `names` are by id.
pub(super) fn listed(names: &[impl AsRef<str>]) -> impl Iterator<Item = (ClassId, String)> {
    let ids = (1..names.len()).chain((names.len() > 1).then_some(0));
    ids.map(|id| (ClassId(id as u8), names[id].as_ref().to_owned()))
}
