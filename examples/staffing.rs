//! How few agents can answer a call centre's calls in time? Finds out by search in simulation.
//!
//! `cargo run --release --example staffing -- --calls 10 --talk 3 --within 0.333 --share 0.8`

use std::process::ExitCode;

use procsim::cli::{Program, clap, refuse};
use procsim::experiment::{Experiment, Factors, Goal, ModelResult, Scenario, Study};
use procsim::prelude::*;
use procsim::report::{Headline, Report};
use serde_json::{Value, json};

const IN_TIME: &str = "agents.service_level";
const MOST_LOAD: f64 = 10_000.0;

/// Finds the fewest agents who answer enough calls in time. Gaps and talk times are exponential,
/// and nobody hangs up.
#[derive(Clone, Copy, clap::Args)]
struct Centre {
    /// Calls in a minute
    #[arg(long, default_value_t = 10.0)]
    calls: f64,
    /// The mean talk time, in minutes
    #[arg(long, default_value_t = 3.0)]
    talk: f64,
    /// A call is in time if it waits at most so many minutes
    #[arg(long, default_value_t = 0.333)]
    within: f64,
    /// The share of calls that must be in time
    #[arg(long, default_value_t = 0.8)]
    share: f64,
}

async fn calls(sim: Sim, centre: Centre, agents: Resource) {
    // Both are drawn on arrival, so that every number of agents gets the same calls.
    let random = sim.random();
    loop {
        sim.hold(random.exponential_mean(1.0 / centre.calls)).await;
        agents
            .use_for(random.exponential_mean(centre.talk))
            .detach();
    }
}

fn simulate(simulation: &mut Simulation, centre: Centre, count: usize, end: f64) -> ModelResult {
    let sim = simulation.handle();
    let agents = sim.resource("agents", count);
    agents.set_target(centre.within);
    sim.record("staff", count as f64);
    sim.spawn(calls(sim.clone(), centre, agents));
    simulation.run_until(end)?;
    Ok(())
}

fn main() -> ExitCode {
    let (program, centre) = Program::with_flags::<Centre>();
    check(centre);
    // With no more agents than the load, the queue grows for ever. With the most, hardly anybody waits.
    let load = centre.calls * centre.talk;
    let fewest = (load * (1.0 + 1e-12)) as usize + 1;
    let most = fewest + (5.0 * load.sqrt()) as usize + 6;
    let plans = Factors::new(fewest).vary("agents", fewest..=most, |count, value| *count = value);

    // Long enough both in calls and in talk times, whichever takes longer.
    let settling = (2_000.0 / centre.calls).max(20.0 * centre.talk);
    let end = program.warm_up().unwrap_or(settling) + 4.0 * settling;
    let experiment = Experiment::grid("How many agents?", plans, |simulation, &count| {
        simulate(simulation, centre, count, end)
    })
    .goal(Goal::at_least(IN_TIME, centre.share))
    .minimise("staff")
    .warm_up(settling)
    .max_replications(2_000);
    program
        .report(|study| Ok(report(study, centre)))
        .json(|study| Ok(format!("{:#}", to_json(study))))
        .search(experiment)
}

fn check(centre: Centre) {
    let Centre {
        calls,
        talk,
        within,
        share,
    } = centre;
    for (flag, value) in [("--calls", calls), ("--talk", talk)] {
        if !(1e-9..=1e9).contains(&value) {
            refuse(format!("{flag} must be from 1e-9 to 1e9, but is {value}"));
        }
    }
    if !(within.is_finite() && within >= 0.0) {
        refuse(format!(
            "--within must be finite and at least 0, but is {within}"
        ));
    }
    if !(share > 0.0 && share < 1.0) {
        refuse(format!(
            "--share must be above 0 and below 1, but is {share}"
        ));
    }
    if calls * talk > MOST_LOAD {
        let load = calls * talk;
        refuse(format!(
            "--calls times --talk must be at most {MOST_LOAD}, but is {load}"
        ));
    }
}

fn report(study: &Study, centre: Centre) -> Report {
    let in_time = format!("Calls answered within {} minutes", centre.within);
    (study.report().time_unit("minutes"))
        .headline(Headline::new("staff", "Agents"))
        .headline(Headline::new(IN_TIME, in_time))
        .headline(Headline::new("agents.mean_wait", "Mean wait"))
}

/// `too_close` lists smaller numbers of agents that may be enough, but could not be shown to be.
fn to_json(study: &Study) -> Value {
    let agents = |plan: &Scenario| plan.value().map(|count| count as u64);
    let share = study.best().and_then(|best| best.pooled(IN_TIME).ok());
    json!({
        "agents": study.best().and_then(agents),
        "share": share.map(|share| share.mean()),
        "interval": share.map(|share| [share.low(), share.high()]),
        "too_close": Value::from_iter(study.rivals().into_iter().map(agents)),
    })
}
