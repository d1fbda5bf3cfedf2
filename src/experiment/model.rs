//! One run of the user's model.

use std::any::Any;
use std::cell::Cell;
use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::decide::Plan;
use super::{Experiment, Scenario};
use crate::kernel::with_causes;
use crate::kernel::{OnDeadlock, Sim, Simulation};
use crate::monitor::{History, Summary};
use crate::random::replication_seed;

/// More than a plot of who held what can show.
const TIMELINE_EVENTS: u64 = 4_000;

/// What a model returns. `?` turns any error into it.
pub type ModelResult = Result<(), Box<dyn Error>>;

/// What one replication measured, or why it failed.
pub(super) type Outcome = Result<(Summary, Option<History>), String>;

/// Runs the scenario with the given [levels](Plan::levels).
pub(super) type Model<'a> = dyn Fn(&mut Simulation, &[usize]) -> ModelResult + Send + Sync + 'a;

/// Which rows of history to keep.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Keep {
    Nothing,
    /// Only those of the model's own tables.
    Tables,
    Ended,
    EndedAndOngoing,
}

thread_local! {
    static IS_IN_REPLICATION: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would be caught, and reported as a failed replication.
#[cfg(feature = "cli")]
pub(crate) fn is_in_replication() -> bool {
    IS_IN_REPLICATION.get()
}

impl Experiment<'_> {
    pub(super) fn replicate(&self, plan: &Plan, number: u64) -> Outcome {
        let attempt = || (self.measure(plan, number)).map_err(|error| with_causes(&*error));
        let outer = IS_IN_REPLICATION.replace(true);
        let outcome = catch_unwind(AssertUnwindSafe(attempt));
        IS_IN_REPLICATION.set(outer);
        outcome.unwrap_or_else(|panic| Err(panic_message(&*panic)))
    }

    fn measure(
        &self,
        plan: &Plan,
        number: u64,
    ) -> Result<(Summary, Option<History>), Box<dyn Error>> {
        let mut simulation = self.simulation(number);
        match self.history {
            Keep::Nothing => {}
            Keep::Tables => simulation.keep_tables(),
            Keep::Ended | Keep::EndedAndOngoing => simulation.keep_history(),
        }
        (self.model)(&mut simulation, &plan.levels)?;

        let sim = simulation.handle();
        if sim.event_count() == 0 && sim.peek() == Some(sim.start_time()) {
            return Err("the model returned without calling `run` or `run_until`".into());
        }
        simulation.check_ending()?;
        let summary = simulation.summary();
        self.check_warm_up(&summary)?;
        let history = match self.history {
            Keep::Nothing => None,
            Keep::Tables | Keep::Ended => Some(simulation.history()?),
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

    /// Runs a replication again, with history on for a while from the end of its warm-up. So a
    /// timeline and a flow map take bounded memory, and no room in shards.
    pub(super) fn replay(&self, scenario: &mut Scenario, number: u64) {
        let (plan, mut simulation) = (&scenario.plan, self.simulation(number));
        let warm_up = scenario.summary.as_ref().and_then(|all| all.warm_up());
        #[cfg(feature = "animation")]
        simulation.keep_animation_in(crate::animation::Window {
            from: warm_up.or(Some(f64::MIN)),
            until: None,
        });
        let limit = simulation.shared_event_limit();
        let begin = move |sim: &Sim| {
            sim.keep_history();
            limit.set(sim.event_count() + TIMELINE_EVENTS);
        };
        match warm_up {
            Some(time) => simulation.handle().on_reaching(time, begin),
            None => begin(&simulation.handle()),
        }
        // The replication is known to finish, so an error or a panic here comes from the limit.
        let run = || (self.model)(&mut simulation, &plan.levels);
        _ = catch_unwind(AssertUnwindSafe(run));
        let history = simulation.history_with_ongoing().ok();
        scenario.timeline = history.map(|history| (history, simulation.now()));
        #[cfg(feature = "animation")]
        {
            scenario.flow_map = simulation.handle().flow_map();
        }
    }

    pub(super) fn simulation(&self, number: u64) -> Simulation {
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
