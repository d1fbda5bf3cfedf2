//! The general machine-repair model against its exact values.

use procsim::theory::MachineRepair;
use serde_json::Value;

use super::example::{Run, machine_repair};
use crate::models::{assert_mentions, assert_near};

const KEYS: [&str; 3] = [
    "up_fraction",
    "mean_queue_time",
    "immediate_repair_fraction",
];

/// Ten replications of about 1,500 repairs each.
fn study(
    machines: usize,
    repairers: usize,
    mean_up: f64,
    mean_repair: f64,
    call_when: usize,
) -> Value {
    let until = 1_500.0 * (mean_up / machines as f64 + mean_repair / repairers as f64);
    machine_repair(&format!(
        "--machines {machines} --repairers {repairers} --mean-up {mean_up} --mean-repair {mean_repair} \
         --call-when {call_when} --until {until} --warm-up 20 --replications 10 --json"
    ))
    .json()
}

fn interval(results: &Value, key: &str) -> (f64, f64) {
    serde_json::from_value(results["intervals"][key].clone()).unwrap()
}

/// Two half-widths are 4.5 standard errors, and the interval has to be narrow for that to count.
#[track_caller]
fn assert_agrees(results: &Value, key: &str, exact: f64) {
    let (low, high) = interval(results, key);
    assert!(
        high - low <= 0.04 + 0.15 * exact,
        "{key} is too vague: {results}"
    );
    assert_near(results[key].as_f64().unwrap(), exact, high - low + 1e-12);
    assert_near(results["exact"][key].as_f64().unwrap(), exact, 1e-12);
}

#[test]
fn with_a_repairer_each_nobody_waits() {
    let results = study(2, 2, 1.0, 0.5, 1);
    for (key, exact) in KEYS.into_iter().zip([2.0 / 3.0, 0.0, 1.0]) {
        assert_agrees(&results, key, exact);
    }
}

#[test]
fn one_repairer_starts_two_repairs_in_three_at_once() {
    let results = study(2, 1, 1.0, 0.5, 1);
    assert_agrees(&results, "up_fraction", 0.6);
    assert_agrees(&results, "immediate_repair_fraction", 2.0 / 3.0);
}

#[test]
fn a_repairer_who_is_called_for_both_keeps_them_up_five_elevenths() {
    assert_agrees(&study(2, 1, 1.0, 0.5, 2), "up_fraction", 5.0 / 11.0);
}

#[test]
fn reliable_machines_queue_for_an_eleventh() {
    let results = study(2, 1, 10.0, 1.0, 1);
    assert_agrees(&results, "up_fraction", 55.0 / 61.0);
    assert_agrees(&results, "mean_queue_time", 1.0 / 11.0);
}

#[test]
fn it_agrees_with_the_markov_chain_for_any_staff_and_call() {
    for (repairers, call_when) in [(2, 1), (1, 3), (2, 2), (3, 2), (2, 4), (4, 6), (8, 6)] {
        let chain = MachineRepair::new(6, repairers, 4.0, 1.0).call_when(call_when);
        let exact = chain.solve().unwrap();
        let exact = [
            exact.up_fraction,
            exact.mean_queue_time,
            exact.immediate_repair_fraction,
        ];
        let results = study(6, repairers, 4.0, 1.0, call_when);
        for (key, exact) in KEYS.into_iter().zip(exact) {
            assert_agrees(&results, key, exact);
        }
    }
}

#[test]
fn intervals_cover_the_exact_value_about_95_times_in_100() {
    let flags = "--machines 2 --repairers 1 --mean-up 1 --mean-repair 0.5 --until 110 --warm-up 10 --replications 4";
    let mut covered = [0; 3];
    for seed in 0..200 {
        let results = machine_repair(&format!("{flags} --seed {seed} --json")).json();
        for (place, exact) in [0.6, 1.0 / 6.0, 2.0 / 3.0].into_iter().enumerate() {
            let (low, high) = interval(&results, KEYS[place]);
            covered[place] += u32::from(low <= exact && exact <= high);
        }
    }
    // 190 is expected, with a standard deviation of 3.1. Normal quantiles would give 171.
    assert!(
        covered.iter().all(|count| (181..=198).contains(count)),
        "{covered:?}"
    );
}

#[test]
fn the_defaults_are_as_stated() {
    let stated = "--machines 10 --repairers 2 --mean-up 8 --mean-repair 1 --call-when 1 --seed 1 --replications 1 --warm-up 0";
    let text = machine_repair("--until 500").text();
    assert_eq!(
        text,
        machine_repair(&format!("--until 500 {stated}")).text()
    );
    assert_ne!(text, machine_repair("--until 500 --seed 2").text());
    assert_mentions(
        machine_repair("--help").text(),
        &["[default: 100000]", "--shard <I/N>"],
    );
}

#[test]
fn the_table_shows_the_exact_values() {
    let text = machine_repair(
        "--machines 2 --repairers 1 --mean-up 1 --mean-repair 0.5 --call-when 2 --until 500",
    )
    .text();
    assert_mentions(text, &["exact", "0.4545"]);
}

#[test]
fn one_replication_has_the_keys_and_no_intervals() {
    let results = machine_repair("--until 500 --json").json();
    assert!(KEYS.iter().all(|key| results[key].is_f64()), "{results}");
    assert!(results.get("intervals").is_none());
}

#[test]
fn a_run_without_repairs_says_that_it_has_no_wait() {
    let results = machine_repair("--until 1e-9 --replications 3 --json").json();
    assert_eq!(results["up_fraction"], 1.0);
    assert_eq!(results.get("mean_queue_time"), Some(&Value::Null));
    assert_eq!(results["missing"]["mean_queue_time"], 3);
}
