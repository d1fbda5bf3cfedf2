//! Several inputs of a model that vary at once.

use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::plans::{Factor, Plans};
use crate::experiment::{Experiment, ModelResult, Scenario};
use crate::kernel::Simulation;

/// Gives a factor the value with this index, or leaves it as it is if there is none such.
type Setter<T> = Arc<dyn Fn(&mut T, usize) + Send + Sync>;

/// A model's inputs, of any type, and the values that some of them may take.
///
/// ```
/// use procsim::experiment::{Experiment, Factors};
///
/// #[derive(Clone)]
/// struct Staff {
///     nurses: u32,
///     doctors: u32,
/// }
///
/// let staff = Factors::new(Staff { nurses: 2, doctors: 1 })
///     .vary("nurses", 1..=3, |staff, count| staff.nurses = count)
///     .vary("doctors", 1..=2, |staff, count| staff.doctors = count);
/// let study = Experiment::grid("Wages", staff, |simulation, staff| {
///     let wages = 30 * staff.nurses + 80 * staff.doctors;
///     simulation.handle().record("wages", f64::from(wages));
///     Ok(())
/// })
/// .run()?;
///
/// let plan = study.scenario("nurses = 3, doctors = 2").ok_or("no such plan")?;
/// assert_eq!(plan.mean("wages")?, 250.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use = "pass it to `Experiment::grid` or `Experiment::sensitivity`"]
pub struct Factors<T> {
    base: T,
    factors: Vec<Factor>,
    setters: Vec<Setter<T>>,
}

impl<T: Clone> Factors<T> {
    /// The base case, in which nothing varies yet.
    pub fn new(base: T) -> Self {
        Self {
            base,
            factors: Vec::new(),
            setters: Vec::new(),
        }
    }

    /// Adds a factor, with the values that it takes and how to put one into the inputs.
    ///
    /// Give the values in order, since a search steps from each to the next.
    ///
    /// # Panics
    /// If there is no value, two print the same, or another factor has this name.
    #[track_caller]
    pub fn vary<V: fmt::Display + Clone + Send + Sync + 'static>(
        mut self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = V>,
        set: impl Fn(&mut T, V) + Send + Sync + 'static,
    ) -> Self {
        let (name, values) = (name.into(), Vec::from_iter(values));
        let texts: Vec<_> = values.iter().map(V::to_string).collect();
        assert!(!values.is_empty(), "the factor {name:?} has no values");
        assert!(
            self.factors.iter().all(|other| other.name != name),
            "two factors are named {name:?}"
        );
        let mut seen = HashSet::new();
        for text in &texts {
            assert!(
                seen.insert(text),
                "the factor {name:?} has the value {text} twice"
            );
        }
        self.factors.push(Factor {
            name,
            values: texts,
        });
        self.setters.push(Arc::new(move |inputs, level| {
            if let Some(value) = values.get(level) {
                set(inputs, value.clone());
            }
        }));
        self
    }

    /// The inputs that a scenario was run with, or `None` if it does not come from these factors.
    pub fn inputs(&self, scenario: &Scenario) -> Option<T> {
        let plan = &scenario.plan;
        (super::Plan::at(&self.factors, plan.levels.clone()) == *plan)
            .then(|| self.at(&plan.levels))
    }

    fn at(&self, levels: &[usize]) -> T {
        let mut inputs = self.base.clone();
        for (set, &level) in self.setters.iter().zip(levels) {
            set(&mut inputs, level);
        }
        inputs
    }
}

impl<T> fmt::Debug for Factors<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.factors.iter().map(|one| (&one.name, &one.values));
        f.debug_map().entries(entries).finish()
    }
}

impl<'a> Experiment<'a> {
    /// An experiment with a scenario for each combination of the factors' values, named as in
    /// `nurses = 3, doctors = 2`.
    ///
    /// [`run`](Self::run) runs them all, up to 100,000. [`search`](Self::search) has no limit.
    pub fn grid<T: Clone + Send + Sync + 'a>(
        title: impl Into<String>,
        factors: Factors<T>,
        model: impl Fn(&mut Simulation, &T) -> ModelResult + Send + Sync + 'a,
    ) -> Self {
        let plans = Plans::Grid(factors.factors.clone(), OnceLock::new());
        let parameter = match &factors.factors[..] {
            [only] => Some(only.name.clone()),
            _ => None,
        };
        let model = move |simulation: &mut _, levels: &_| model(simulation, &factors.at(levels));
        Self {
            parameter,
            ..Self::of_plans(title.into(), plans, Box::new(model))
        }
    }

    /// An experiment that shows which inputs move the results most.
    ///
    /// Its scenarios are the base case, and each factor alone at its first and at its last value.
    /// Its report ranks the factors, in a table and a tornado plot.
    ///
    /// # Panics
    /// If a factor has only one value.
    #[track_caller]
    pub fn sensitivity<T: Clone + Send + Sync + 'a>(
        title: impl Into<String>,
        factors: Factors<T>,
        model: impl Fn(&mut Simulation, &T) -> ModelResult + Send + Sync + 'a,
    ) -> Self {
        for Factor { name, values } in &factors.factors {
            assert!(
                values.len() > 1,
                "the factor {name:?} needs a low and a high value, not only {}",
                values[0]
            );
        }
        Self {
            plans: Plans::one_at_a_time(&factors.factors),
            parameter: None,
            ..Self::grid(title, factors, model)
        }
    }
}
