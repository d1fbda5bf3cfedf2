//! An emergency department with triage classes, arrivals by time of day and a weekly rota. What is
//! the cheapest way to staff it so that it meets its targets?
//!
//! `cargo run --release --example emergency_department -- --report department.html`
//!
//! The model is in `model.rs`. Its arrivals, the times of its stages and the rota of its permanent
//! staff come from `samples/emergency`. This file searches for the staff to add to each shift.

mod inputs;
mod model;

use std::path::PathBuf;
use std::process::ExitCode;

use model::Department;
use procsim::cli::{Program, clap, refuse};
use procsim::experiment::{Experiment, Factors, Goal, ModelResult, Study};
use procsim::prelude::*;
use procsim::report::{Headline, Report};

const SHIFTS: [(&str, &str); 3] = [
    ("early", "08:00-16:00"),
    ("late", "16:00-24:00"),
    ("night", "00:00-08:00"),
];
/// Euros an hour.
const WAGES: [(&str, f64); 2] = [("doctors", 90.0), ("nurses", 40.0)];
const URGENT_IN_TIME: &str = "doctors[urgent].service_level";
const STAYS_IN_TIME: &str = "stay.service_level";

/// Finds the cheapest staff to add to each shift of an emergency department.
#[derive(clap::Args)]
struct Flags {
    /// A folder with arrivals.csv, rota.csv and times.csv
    #[arg(long, default_value = "samples/emergency")]
    inputs: PathBuf,
}

fn main() -> ExitCode {
    let (program, flags) = Program::with_flags::<Flags>();
    let department = inputs::read(&flags.inputs).unwrap_or_else(|error| refuse(error));
    let mut rotas = Factors::new(department);
    for (shift, hours) in SHIFTS {
        rotas = rotas.vary(format!("{shift} doctors"), 0..=5, move |it, more| {
            it.doctors = it.doctors.clone().shift("daily", hours, more);
        });
    }
    for (shift, hours) in SHIFTS {
        rotas = rotas.vary(format!("{shift} nurses"), 0..=5, move |it, more| {
            it.nurses = it.nurses.clone().shift("daily", hours, more);
        });
    }
    let experiment = Experiment::grid("Emergency department", rotas, simulate)
        .goal(Goal::at_least(URGENT_IN_TIME, 0.9))
        .goal(Goal::at_least(STAYS_IN_TIME, 0.95))
        .minimise("cost")
        .warm_up(model::calendar().duration("1 day"))
        .max_replications(160);
    program.report(|study| Ok(report(study))).search(experiment)
}

/// A day to warm up, and then a week.
fn simulate(simulation: &mut Simulation, department: &Department) -> ModelResult {
    department.simulate(simulation, 8.0)?;
    let (summary, mut cost) = (simulation.summary(), 0.0);
    for (staff, wage) in WAGES {
        let on_duty = summary.resource(staff).and_then(|it| it.mean_capacity());
        cost += on_duty.ok_or("no time was measured")? * 168.0 * wage;
    }
    simulation.handle().record("cost", cost.round());
    Ok(())
}

fn report(study: &Study) -> Report {
    (study
        .report()
        .description("How many to add to the permanent staff of each shift."))
    .headline(Headline::new("cost", "Wages for a week").unit("euros"))
    .headline(Headline::new(URGENT_IN_TIME, "Urgent seen in 15 minutes"))
    .headline(Headline::new(STAYS_IN_TIME, "Stays within 4 hours"))
}
