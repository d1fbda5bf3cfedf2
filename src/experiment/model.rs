//! One run of the user's model.

use std::any::Any;
use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Experiment;
use super::sheet::Sheet;
use crate::kernel::with_causes;
use crate::kernel::{OnDeadlock, Simulation};
use crate::monitor::{History, Summary};
use crate::random::replication_seed;

/// More than a plot of who held what can show.
const TIMELINE_EVENTS: u64 = 4_000;

/// What a model returns. `?` turns any error into it.
pub type ModelResult = Result<(), Box<dyn Error>>;

/// Runs the scenario with the given index.
pub(super) type Model<'a> = dyn Fn(&mut Simulation, usize) -> ModelResult + Send + Sync + 'a;

/// Which rows of history to keep.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    Nothing,
    Ended,
    EndedAndOngoing,
}

impl Experiment<'_> {
    /// Runs one replication, and gives a sheet with its results or its failure.
    pub(super) fn replicate(&self, scenario: usize, number: u64) -> Sheet {
        let attempt = || (self.measure(scenario, number)).map_err(|error| with_causes(&*error));
        let outcome = catch_unwind(AssertUnwindSafe(attempt));
        match outcome.unwrap_or_else(|panic| Err(panic_message(&*panic))) {
            Ok((summary, history)) => Sheet::finished(scenario, number, summary, history),
            Err(message) => Sheet::failed(scenario, number, message),
        }
    }

    fn measure(
        &self,
        scenario: usize,
        number: u64,
    ) -> Result<(Summary, Option<History>), Box<dyn Error>> {
        let mut simulation = self.simulation(number);
        if self.history != Keep::Nothing {
            simulation.keep_history();
        }
        (self.model)(&mut simulation, scenario)?;

        if simulation.handle().event_count() == 0 && simulation.peek() == Some(simulation.now()) {
            return Err("the model returned without calling `run` or `run_until`".into());
        }
        simulation.check_ending()?;
        let summary = simulation.summary();
        self.check_warm_up(&summary)?;
        let history = match self.history {
            Keep::Nothing => None,
            Keep::Ended => Some(simulation.history()?),
            Keep::EndedAndOngoing => Some(simulation.history_with_ongoing()?),
        };
        Ok((summary, history))
    }

    fn check_warm_up(&self, summary: &Summary) -> Result<(), String> {
        let end = summary.end();
        let unfinished = self.warm_up.filter(|&time| time >= end);
        if let Some(time) = summary.pending_warm_up().or(unfinished) {
            return Err(format!(
                "the run ended at {end}, within its warm-up of {time}"
            ));
        }
        match self.warm_up.zip(summary.warm_up()) {
            Some((ours, theirs)) if ours != theirs => Err(format!(
                "the experiment has a warm-up of {ours}, but the model has its own of {theirs}"
            )),
            _ => Ok(()),
        }
    }

    /// Runs the start of a replication again with history on. So a timeline takes bounded memory,
    /// and no room in shards.
    pub(super) fn replay_start(&self, scenario: usize, number: u64) -> Option<(History, f64)> {
        let mut simulation = self.simulation(number);
        simulation.keep_history();
        simulation.set_event_limit(TIMELINE_EVENTS);
        // The replication is known to finish, so an error or a panic here comes from the limit.
        _ = catch_unwind(AssertUnwindSafe(|| (self.model)(&mut simulation, scenario)));
        Some((simulation.history_with_ongoing().ok()?, simulation.now()))
    }

    fn simulation(&self, number: u64) -> Simulation {
        let mut simulation = Simulation::with_seed(replication_seed(self.seed, number));
        simulation.set_replication(number);
        simulation.answer_for_warm_up();
        simulation.set_on_deadlock(OnDeadlock::Fail);
        if let Some(time) = self.warm_up {
            simulation.set_warm_up(time);
        }
        simulation
    }
}

fn panic_message(panic: &(dyn Any + Send)) -> String {
    let text = (panic.downcast_ref::<&str>().copied())
        .or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    format!("the model panicked: {}", text.unwrap_or("no message"))
}
