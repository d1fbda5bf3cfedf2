//! How many repairers should the shop hire? A sweep that weighs wages against idle machines.
//!
//! Try `--downtime 200`, `--precision cost=1%` or `--report repairers.html`.

#[path = "machine_repair/model.rs"]
mod model;

use std::error::Error;
use std::process::ExitCode;

use model::Shop;
use procsim::cli::{Program, clap, refuse};
use procsim::experiment::{Experiment, Study};
use procsim::report::{Headline, Report};

const SHOP: Shop = Shop {
    machines: 20,
    repairers: 1,
    mean_up: 8.0,
    mean_repair: 1.0,
    call_when: 1,
    until: 2_000.0,
};

/// Finds the cheapest number of repairers for twenty machines.
#[derive(clap::Args)]
struct Prices {
    /// What a repairer costs for an hour
    #[arg(long, default_value_t = 30.0)]
    wage: f64,
    /// What a machine that is down costs for an hour
    #[arg(long, default_value_t = 100.0)]
    downtime: f64,
}

fn main() -> ExitCode {
    let (program, prices) = Program::with_flags::<Prices>();
    for (flag, price) in [("--wage", prices.wage), ("--downtime", prices.downtime)] {
        if !(price.is_finite() && price >= 0.0) {
            refuse(format!(
                "{flag} must be finite and at least 0, but is {price}"
            ));
        }
    }

    let sweep = Experiment::sweep(
        "How many repairers?",
        "repairers",
        2..=7,
        |simulation, &repairers| {
            Shop { repairers, ..SHOP }.simulate(simulation)?;
            let down = (simulation.summary().metric("machines down.mean"))
                .ok_or("no time was measured")?;
            let cost = prices.wage * repairers as f64 + prices.downtime * down;
            simulation.handle().record("cost", cost);
            Ok(())
        },
    );
    program
        .report(report)
        .run(sweep.replications(20).warm_up(100.0))
}

fn report(study: &Study) -> Result<Report, Box<dyn Error>> {
    Ok((study
        .report()
        .description(advice(study)?)
        .time_unit("hours"))
    .headline(Headline::new("cost", "Cost of an hour"))
    .headline(Headline::new("up_fraction", "Machines working").percent())
    .headline(Headline::new("repairers.utilisation", "Repairers busy"))
    .headline(Headline::new("repairers.mean_wait", "Wait for a repairer")))
}

/// Names the cheapest scenario, and says how sure its lead over the next is.
fn advice(study: &Study) -> Result<String, Box<dyn Error>> {
    let mut ranking = Vec::new();
    for scenario in study.scenarios() {
        ranking.push((scenario.mean("cost")?, scenario));
    }
    ranking.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (best, next) = (ranking[0].1, ranking[1].1);

    // Both ran on the same random numbers, so their difference is known better than either cost.
    let saving = next.estimate_difference(best, "cost")?;
    let verdict = match saving.interval() {
        Some(interval) if interval.low() > 0.0 => "",
        _ => " That may be chance: run more replications.",
    };
    let (best, next) = (best.name(), next.name());
    Ok(format!(
        "Cheapest: {best}, which saves {saving:.2} an hour over {next}.{verdict}"
    ))
}
