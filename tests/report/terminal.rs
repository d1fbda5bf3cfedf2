use procsim::prelude::*;
use procsim::report::Headline;

use crate::models::{assert_says, desk, job, row, works};

#[test]
fn a_resource_needs_no_bookkeeping() {
    let mut simulation = Simulation::with_seed(7);
    desk(&mut simulation);
    // Busy for 6 of 10, one in the queue for 3, waits of 0 and 3, and 2 served.
    let expected = "\
1 run with seed 7, measured from time 0 to 10.

resource  capacity  utilisation  mean queue  mean wait  throughput
────────  ────────  ───────────  ──────────  ─────────  ──────────
desk             1        60.0%      0.3000      1.500      0.2000";
    assert_eq!(simulation.report().to_string(), expected);
}

#[test]
fn unfinished_work_is_shown_where_there_is_any() {
    let mut simulation = Simulation::with_seed(1);
    let sim = simulation.handle();
    let desk = sim.resource("desk", 1);
    for _ in 0..3 {
        job(&sim, "job", &desk, 0.0, 100.0);
    }
    simulation.run_until(10.0).unwrap();
    let report = simulation.report().to_string();
    let (_, unfinished) = report.split_once("unfinished work").unwrap();
    assert_eq!(
        row(&report, "unfinished work"),
        ["still queueing", "still in use"]
    );
    assert_eq!(row(&unfinished, "desk"), ["2", "1"]);
    assert_says(&report, "asked for “desk” were still queueing");
}

#[test]
fn every_kind_of_capacity_and_loss_is_shown() {
    let mut simulation = Simulation::with_seed(1);
    works(&mut simulation);
    let report = simulation.report().to_string();
    assert_eq!(row(&report, "fitters")[..2], ["mean 2", "20.0%"]);
    assert_eq!(row(&report, "yard")[..2], ["unlimited", "-"]);
    assert_eq!(row(&report, "closed")[..2], ["0", "-"]);
    assert_eq!(row(&report, "shelf")[..3], ["4", "0.5000", "1"]);
    assert_eq!(row(&report, "tank")[..3], ["100", "50", "20"]);
    let (_, unfinished) = report.split_once("unfinished work").unwrap();
    assert_eq!(row(&report, "unfinished work"), ["rejected", "preempted"]);
    assert_eq!(row(&unfinished, "crane"), ["0", "1"]);
    assert_eq!(row(&unfinished, "gate"), ["1", "0"]);
}

#[test]
fn classes_targets_and_states_are_shown_where_there_are_any() {
    let mut simulation = Simulation::with_seed(1);
    let sim = simulation.handle();
    let shifts = Schedule::new([(0.0, 1), (8.0, 0)]);
    let desk = sim
        .resource_builder("desk")
        .capacity_schedule(shifts)
        .build();
    desk.set_target(1.0);
    for name in ["first", "second"] {
        let (desk, inner) = (desk.clone(), sim.clone());
        let visit = async move {
            desk.use_for(3.0).await;
            inner.tally("stay").record(inner.now());
        };
        sim.spawn(visit).with_class(&sim.class(name));
    }
    simulation.run_until(10.0).unwrap();
    let report = simulation.report().to_string();
    assert_eq!(row(&report, "desk[second]"), ["1", "3", "3", "0%"]);
    assert_eq!(row(&report, "stay[second]")[..2], ["1", "6"]);
    let (_, shares) = report.split_once("share of time").unwrap();
    assert_eq!(
        row(&report, "share of time"),
        ["working", "idle", "off shift"]
    );
    assert_eq!(row(&shares, "desk"), ["60.0%", "20.0%", "20.0%"]);
}

#[test]
fn a_run_in_which_no_time_passed_has_dashes() {
    let simulation = Simulation::with_seed(1);
    assert_says(&simulation.report(), "Nothing was measured.");
    let _desk = simulation.handle().resource("desk", 2);
    assert_eq!(row(&simulation.report(), "desk"), ["2", "-", "-", "-", "-"]);
}

#[test]
fn headlines_have_units_and_reference_values() {
    let mut simulation = Simulation::with_seed(1);
    desk(&mut simulation);
    simulation.handle().record("late", 0.125);
    let report = (simulation
        .report()
        .time_unit("hours")
        .reference_label("exact"))
    .headline(Headline::new("desk.mean_wait", "Wait").reference(2.0))
    .headline(Headline::new("desk.utilisation", "Busy").reference(0.75))
    .headline(Headline::new("late", "Late").percent());
    assert_eq!(row(&report, "figure"), ["simulated", "exact"]);
    assert_eq!(row(&report, "Wait (hours)"), ["1.5", "2"]);
    assert_eq!(row(&report, "Busy (%)"), ["60", "75"]);
    assert_eq!(row(&report, "Late (%)"), ["12.5"]);
}

#[test]
fn a_misspelt_name_does_not_pass_in_silence() {
    let headline = Headline::new("dsek.mean_wait", "Wait").reference_for("tomorow", 1.0);
    let report = Simulation::with_seed(1).report().headline(headline);
    assert_eq!(row(&report, "Wait"), ["-"]);
    assert_says(&report, "No run has a value for “dsek.mean_wait”");
    assert_says(&report, "“tomorow”, but no scenario of that name");
}

#[test]
fn a_warm_up_is_stated_and_so_is_one_that_was_not_reached() {
    let mut simulation = Simulation::with_seed(1);
    simulation.set_warm_up(12.5);
    desk(&mut simulation);
    assert_says(
        &simulation.report(),
        "before its warm-up ended at time 12.5",
    );
    simulation.run_until(2000.0).unwrap();
    assert_says(
        &simulation.report(),
        "from time 12.5 to 2,000 after a warm-up.",
    );
}

#[test]
fn digits_suit_the_size_of_a_number() {
    for (value, written) in [
        (0.0, "0"),
        (-0.0, "0"),
        (3.0, "3"),
        (1.0 / 3.0, "0.3333"),
        (-12.3456, "-12.35"),
        (9.99996, "10.00"),
        (1234567.8, "1,234,568"),
        (0.00012344, "0.0001234"),
        (1.5e-9, "1.500e-9"),
        (6.02214e23, "6.022e23"),
        (f64::MAX, "1.798e308"),
    ] {
        let simulation = Simulation::with_seed(1);
        simulation.handle().record("x", value);
        assert_eq!(row(&simulation.report(), "x"), [written]);
    }
}

#[test]
fn a_missing_value_is_a_dash() {
    let simulation = Simulation::with_seed(1);
    simulation.handle().tally("stay").record(2.0);
    let cells = row(&simulation.report(), "stay");
    assert_eq!(cells, ["1", "2", "-", "2", "2", "2", "2"]);
}

#[test]
fn columns_line_up_whatever_the_script() {
    let simulation = Simulation::with_seed(1);
    for name in ["Ärztin", "受付", "cafe\u{301}", "🚑", "น้ำ"] {
        simulation.handle().record(name, 1.0);
    }
    let expected = [
        "result  value",
        "──────  ─────",
        "Ärztin      1",
        "受付        1",
        "cafe\u{301}        1",
        "🚑          1",
        "น้ำ          1",
    ];
    let text = simulation.report().to_string();
    assert_eq!(text.lines().skip(2).collect::<Vec<_>>(), expected);
}

#[test]
fn control_characters_are_spelt_out() {
    let simulation = Simulation::with_seed(1);
    simulation.handle().record("a\x1b[2J\n\u{202e}b", 1.0);
    let report = simulation.report().title("\x07").time_unit("\r");
    assert_eq!(row(&report, r"a\u{1b}[2J\n\u{202e}b"), ["1"]);
    assert!(!(report.to_string()).contains(|one: char| one.is_control() && one != '\n'));
}

#[test]
fn a_seed_that_was_neither_chosen_nor_used_is_not_shown() {
    let simulation = Simulation::new();
    for report in [simulation.report(), simulation.summary().into()] {
        assert_says(&report, "1 run, measured from");
    }
    simulation.handle().random().uniform(0.0, 1.0);
    assert_says(&simulation.report(), "1 run with seed 0, measured from");
}
