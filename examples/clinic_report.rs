//! Should a walk-in clinic hire a nurse or a doctor? Compares both with today, and writes a page.
//!
//! `cargo run --release --example clinic_report -- clinic.html [timeline.svg]`

use std::error::Error;

use procsim::experiment::{Experiment, ModelResult};
use procsim::prelude::*;
use procsim::report::{Headline, Plot};

const HOUR: f64 = 60.0;
const DAY: f64 = 24.0 * HOUR;

struct Staff {
    nurses: usize,
    doctors: usize,
}

/// The resource for each step of a visit, and the minutes that it takes.
type Visit = [(Resource, f64); 3];

async fn patient(sim: Sim, visit: Visit) {
    let arrival = sim.now();
    for (resource, minutes) in visit {
        let _grant = resource.request().await;
        sim.hold(minutes).await;
    }
    sim.tally("visit").record(sim.now() - arrival);
}

async fn arrivals(sim: Sim, reception: Resource, nurses: Resource, doctors: Resource) {
    // Drawn on arrival, so that every scenario sees the same patients.
    let random = sim.stream("patients");
    for number in 1.. {
        sim.hold(random.exponential_mean(6.0)).await;
        let visit = [
            (reception.clone(), random.triangular(2.0, 3.0, 6.0)),
            (nurses.clone(), random.lognormal_mean(10.0, 4.0)),
            (doctors.clone(), random.lognormal_mean(16.0, 8.0)),
        ];
        sim.spawn(patient(sim.clone(), visit))
            .named(format!("patient {number}"));
    }
}

fn clinic(simulation: &mut Simulation, staff: &Staff) -> ModelResult {
    let sim = simulation.handle();
    let reception = sim.resource("Reception", 1);
    let nurses = sim.resource("Nurses", staff.nurses);
    let doctors = sim.resource("Doctors", staff.doctors);
    sim.spawn(arrivals(sim.clone(), reception, nurses, doctors));
    simulation.run_until(3.0 * DAY)?;
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let staff = |nurses, doctors| Staff { nurses, doctors };
    let scenarios = [
        ("Today", staff(2, 3)),
        ("One more nurse", staff(3, 3)),
        ("One more doctor", staff(2, 4)),
    ];
    let study = Experiment::compare("Walk-in clinic: whom to hire?", scenarios, clinic)
        .replications(100)
        .warm_up(10.0 * HOUR)
        .keep_timeline()
        .run()?;

    let report = (study.report().time_unit("minutes"))
        .description(
            "Ten patients an hour, day and night, each see reception, a nurse and a doctor.",
        )
        .headline(Headline::new("visit.mean", "Length of a visit").unit("minutes"))
        .headline(Headline::new("Doctors.mean_wait", "Wait for a doctor"))
        .headline(Headline::new(
            "Doctors.utilisation",
            "Doctors' time with patients",
        ));
    println!("{report}");

    let mut paths = std::env::args_os().skip(1);
    let page = paths.next().unwrap_or("clinic.html".into());
    report.save_html(&page)?;
    println!("\nOpen {} in a browser.", page.display());
    if let Some(path) = paths.next() {
        std::fs::write(path, report.to_svg(&Plot::timeline())?)?;
    }
    Ok(())
}
