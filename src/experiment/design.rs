//! What an experiment runs, and how often.

use std::collections::HashSet;
use std::fmt;

use super::decide::{Objective, Plan, Plans};
use super::model::{Keep, Model};
use super::{Goal, ModelResult, Precision};
use crate::Simulation;

/// A model, its scenarios, and how to replicate them.
///
/// The model is a function that is given a fresh, seeded [`Simulation`], builds on it and runs it.
/// Whatever the simulation has measured by then is the result. A deadlock is an error of the run.
///
/// Replication *n* has the same seed in every scenario, so scenarios share their random numbers.
/// That pays most when each source of chance has a [stream](crate::Sim::stream) of its own.
///
/// ```
/// use procsim::experiment::Experiment;
///
/// let study = Experiment::sweep("Orders", "price", [10, 12], |simulation, &price| {
///     let sim = simulation.handle();
///     let orders = sim.stream("orders").poisson(100.0) as f64;
///     sim.record("income", orders * f64::from(price));
///     Ok(())
/// })
/// .replications(30)
/// .run()?;
///
/// let gain = study.scenarios()[1].difference(study.baseline(), "income")?;
/// assert!(gain.low() > 180.0 && gain.high() < 220.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "an experiment does nothing until it is run"]
pub struct Experiment<'a> {
    pub(super) title: String,
    pub(super) model: Box<Model<'a>>,
    pub(super) plans: Plans,
    pub(super) parameter: Option<String>,
    pub(super) settings: Vec<(String, String)>,
    pub(super) seed: u64,
    pub(super) replications: Option<u64>,
    pub(super) max_replications: Option<u64>,
    pub(super) precision: Vec<Precision>,
    pub(super) goals: Vec<Goal>,
    pub(super) objective: Option<Objective>,
    pub(super) confidence: f64,
    pub(super) warm_up: Option<f64>,
    pub(super) threads: Option<usize>,
    pub(super) progress: bool,
    pub(super) history: Keep,
    pub(super) timeline: bool,
}

impl<'a> Experiment<'a> {
    /// An experiment with one scenario. By default it has one replication, seed 1 and no warm-up.
    pub fn new(
        title: impl Into<String>,
        model: impl Fn(&mut Simulation) -> ModelResult + Send + Sync + 'a,
    ) -> Self {
        Self::compare(title, [("", ())], move |simulation, ()| model(simulation))
    }

    /// An experiment with named scenarios, each a value that is passed to the model.
    ///
    /// # Panics
    /// If there is no scenario, or two have the same name.
    #[track_caller]
    pub fn compare<T: Send + Sync + 'a>(
        title: impl Into<String>,
        scenarios: impl IntoIterator<Item = (impl Into<String>, T)>,
        model: impl Fn(&mut Simulation, &T) -> ModelResult + Send + Sync + 'a,
    ) -> Self {
        let (names, inputs): (Vec<String>, Vec<T>) = (scenarios.into_iter())
            .map(|(name, input)| (name.into(), input))
            .unzip();
        assert!(!inputs.is_empty(), "an experiment needs a scenario");
        let mut seen = HashSet::new();
        for name in &names {
            assert!(seen.insert(name), "two scenarios are named {name:?}");
        }
        let plans = names.into_iter().enumerate().map(Plan::named).collect();
        Self::of_plans(
            title.into(),
            Plans::Named(plans),
            Box::new(move |simulation, levels| model(simulation, &inputs[levels[0]])),
        )
    }

    pub(super) fn of_plans(title: String, plans: Plans, model: Box<Model<'a>>) -> Self {
        Self {
            title,
            model,
            plans,
            parameter: None,
            settings: Vec::new(),
            seed: 1,
            replications: None,
            max_replications: None,
            precision: Vec::new(),
            goals: Vec::new(),
            objective: None,
            confidence: 0.95,
            warm_up: None,
            threads: None,
            progress: true,
            history: Keep::Nothing,
            timeline: false,
        }
    }

    /// An experiment with a scenario for each value of a parameter, named as in `servers = 3`.
    ///
    /// # Panics
    /// If there is no value, or two print the same.
    #[track_caller]
    pub fn sweep<T: fmt::Display + Send + Sync + 'a>(
        title: impl Into<String>,
        parameter: impl Into<String>,
        values: impl IntoIterator<Item = T>,
        model: impl Fn(&mut Simulation, &T) -> ModelResult + Send + Sync + 'a,
    ) -> Self {
        let parameter = parameter.into();
        let (texts, named): (Vec<_>, Vec<_>) = (values.into_iter())
            .map(|value| (value.to_string(), (format!("{parameter} = {value}"), value)))
            .unzip();
        let mut experiment = Self::compare(title, named, model);
        experiment.plans = Plans::of_sweep(parameter.clone(), texts);
        experiment.parameter = Some(parameter);
        experiment
    }

    /// How often to run each scenario; with a [precision](Self::precision), how often at least.
    ///
    /// # Panics
    /// If `count` is 0.
    #[track_caller]
    pub fn replications(mut self, count: u64) -> Self {
        assert!(
            count > 0,
            "an experiment needs at least 1 replication, not 0"
        );
        self.replications = Some(count);
        self
    }

    /// The seed from which those of the replications [follow](crate::random::replication_seed).
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Clears each replication's statistics at this time. One that ends sooner fails. 0 means none.
    ///
    /// # Panics
    /// If `time` is negative or not finite.
    #[track_caller]
    pub fn warm_up(mut self, time: f64) -> Self {
        assert!(
            time.is_finite() && time >= 0.0,
            "a warm-up must be finite and at least 0, not {time}"
        );
        self.warm_up = (time > 0.0).then_some(time);
        self
    }

    /// Adds replications until this precision is reached, and any asked for earlier.
    ///
    /// It starts with 10, or the number of [replications](Self::replications) if that was set, and
    /// gives up at the [cap](Self::max_replications).
    /// [`Study::precisions`](super::Study::precisions) says which happened. In a
    /// [search](Self::search), a plan gets no more replications once it has the precision.
    pub fn precision(mut self, target: Precision) -> Self {
        self.precision.push(target);
        self
    }

    /// The number of replications at which to give up on a precision, 10,000 by default, or on
    /// telling plans apart in a [search](Self::search), 1,000 by default.
    ///
    /// # Panics
    /// If `count` is below 2, which an interval needs.
    #[track_caller]
    pub fn max_replications(mut self, count: u64) -> Self {
        assert!(
            count >= 2,
            "a precision needs at least 2 replications, not {count}"
        );
        self.max_replications = Some(count);
        self
    }

    /// The confidence of the intervals. The default is 0.95.
    ///
    /// # Panics
    /// If `confidence` is not strictly between 0 and 1.
    #[track_caller]
    pub fn confidence(mut self, confidence: f64) -> Self {
        assert!(
            confidence > 0.0 && confidence < 1.0,
            "the confidence of an experiment must be between 0 and 1, not {confidence}"
        );
        self.confidence = confidence;
        self
    }

    /// How many replications run at once. The default is one for each core that the machine has or
    /// that Slurm has granted.
    ///
    /// # Panics
    /// If `count` is 0.
    #[track_caller]
    pub fn threads(mut self, count: usize) -> Self {
        assert!(count > 0, "an experiment needs at least 1 thread, not 0");
        self.threads = Some(count);
        self
    }

    /// Declares something that the results depend on, such as a parameter or the model's version.
    ///
    /// Reports list it, and shards that differ in it are not merged. The last value stands.
    pub fn setting(mut self, name: impl Into<String>, value: impl fmt::Display) -> Self {
        let name = name.into();
        self.settings.retain(|(other, _)| *other != name);
        self.settings.push((name, value.to_string()));
        self
    }

    /// Whether to show a progress bar when standard error is a terminal, as by default.
    pub fn progress(mut self, show: bool) -> Self {
        self.progress = show;
        self
    }

    /// Keeps every replication's tables, for [`Scenario::history`](super::Scenario::history).
    pub fn keep_history(mut self) -> Self {
        self.history = Keep::Ended;
        self
    }

    /// As [`keep_history`](Self::keep_history), with rows for those still under way at the end.
    pub fn keep_history_with_ongoing(mut self) -> Self {
        self.history = Keep::EndedAndOngoing;
        self
    }

    /// Keeps the rows of the model's [own tables](crate::Sim::table), for
    /// [`Scenario::history`](super::Scenario::history) and [`Study::save_csv`](super::Study::save_csv).
    pub fn keep_tables(mut self) -> Self {
        self.history = self.history.max(Keep::Tables);
        self
    }

    /// Keeps a [timeline](super::Scenario::timeline) of each scenario, for a report to plot.
    ///
    /// The model is called once more for each, and an event limit soon ends that run with an error.
    pub fn keep_timeline(mut self) -> Self {
        self.timeline = true;
        self
    }
}

impl fmt::Debug for Experiment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Experiment")
            .field("title", &self.title)
            .field("scenarios", &self.plans)
            .field("settings", &self.settings)
            .field("seed", &self.seed)
            .field("replications", &self.replications)
            .field("precision", &self.precision)
            .field("goals", &self.goals)
            .field("warm_up", &self.warm_up)
            .finish_non_exhaustive()
    }
}
