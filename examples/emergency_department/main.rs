//! An emergency department with triage classes, arrivals by time of day and a weekly rota.

mod model;

use model::{CATEGORIES, Department};
use procsim::prelude::*;

fn main() -> Result<(), procsim::Error> {
    let mut simulation = Simulation::with_seed(1);
    Department::default().simulate(&mut simulation, 52.0)?;
    print_waits(&simulation.summary());
    Ok(())
}

/// The wait for a doctor, by class and by the hour in which it began.
fn print_waits(summary: &Summary) {
    let row = |label: &str, part: &str, figure: &str, scale: f64| {
        let cells = CATEGORIES.map(|category| {
            let value = summary.metric(&format!("doctors[{}]{part}.{figure}", category.name));
            value.map_or(format!("{:>10}", "-"), |value| {
                format!("{:10.1}", scale * value)
            })
        });
        println!("{label:<22}{}", cells.concat());
    };
    let names = CATEGORIES.map(|category| format!("{:>10}", category.name));
    println!("{:<22}{}", "Minutes to a doctor", names.concat());
    for hour in 0..24 {
        row(
            &format!("{hour:02}:00"),
            &format!("[{hour:02}:00]"),
            "mean_wait",
            1.0,
        );
    }
    row("all day", "", "mean_wait", 1.0);
    row("% seen within target", "", "service_level", 100.0);
}
