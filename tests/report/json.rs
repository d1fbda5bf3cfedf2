use procsim::prelude::*;
use procsim::report::{Headline, Report};
use serde_json::{Value, json};

use crate::models::desk;

fn parse(report: &Report) -> Value {
    report.to_json().parse().unwrap()
}

#[test]
fn a_run_has_every_metric_and_a_version() {
    let mut simulation = Simulation::with_seed(u64::MAX);
    desk(&mut simulation);
    let json = parse(&simulation.report());
    assert_eq!(json["version"], 1);
    assert_eq!(json["seed"], "18446744073709551615");
    let wait = json!({ "mean": 1.5, "interval": null, "count": 1 });
    assert_eq!(json["scenarios"][0]["metrics"]["desk.mean_wait"], wait);
}

#[test]
fn infinities_missing_values_and_odd_names_are_valid() {
    let (simulation, name) = (Simulation::with_seed(1), "\"a\"\n\0\\");
    let tally = simulation.handle().tally(name);
    tally.record(f64::MIN);
    tally.record(f64::MIN);
    let report = simulation
        .report()
        .headline(Headline::new("x", "x").reference(f64::NAN));
    let scenario = &parse(&report)["scenarios"][0];
    assert_eq!(scenario["metrics"][format!("{name}.sum")]["mean"], "-inf");
    assert_eq!(scenario["references"], json!({ "x": null }));
}

#[test]
#[cfg(feature = "experiment")]
fn a_study_has_intervals_differences_and_failures() {
    let json = parse(&crate::study::costs().run().unwrap().report());
    let is_near = |value: &Value, expected: f64| (value.as_f64().unwrap() - expected).abs() < 1e-4;
    let [old, new] = [0, 1].map(|place| &json["scenarios"][place]);
    assert!(is_near(&old["metrics"]["cost"]["interval"][1], 18.7155));
    assert!(is_near(&new["differences"]["cost"]["interval"][0], -3.2992));
    assert_eq!(old["differences"], json!({}));

    let scenario = &parse(&crate::study::patchy())["scenarios"][0];
    assert_eq!(scenario["replications"], 3);
    assert_eq!(scenario["metrics"]["stay.mean"]["count"], 2);
    assert_eq!(scenario["failures"][0]["replication"], 2);
    assert_eq!(scenario["failures"][0]["message"], "out of\nstock");
}
