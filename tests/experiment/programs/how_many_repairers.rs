//! The sweep finds the staff that theory says is cheapest.

use procsim::theory::MachineRepair;

use super::example::{Run, example};
use crate::models::assert_mentions;

#[test]
fn it_names_the_cheapest_staff() {
    let cost = |repairers: usize| {
        let exact = MachineRepair::new(20, repairers, 8.0, 1.0).solve().unwrap();
        60.0 * repairers as f64 + 100.0 * 20.0 * (1.0 - exact.up_fraction)
    };
    let best = (2..=7)
        .min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
        .unwrap();
    let text = example("how_many_repairers", "--wage 60 --replications 3").text();
    assert_mentions(text, &[&format!("Cheapest: repairers = {best},")]);
}

#[test]
fn failed_replications_show_in_the_exit_status() {
    let output = example("how_many_repairers", "--only 7 --warm-up 5000").outcome();
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(
        String::from_utf8_lossy(&output.stderr),
        &["replication 7 of \"repairers = 2\" (seed "],
    );
}
