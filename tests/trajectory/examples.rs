//! Holds the examples to what simmer 4.4.6.4 printed, to its paper, and to theory.

#![expect(dead_code, reason = "each example has a `main`")]

#[path = "../../examples/job_shop.rs"]
mod job_shop;
#[path = "../../examples/trajectory_machine_repair.rs"]
mod machine_repair;
#[cfg(feature = "intervals")]
#[path = "../../examples/trajectory_mm1.rs"]
mod mm1;

fn check_job_shop(paper: bool, printed: [&str; 4], next_event: f64, rows: usize) {
    let simulation = job_shop::simulate(1234, paper).unwrap();
    let text = job_shop::describe(&simulation).unwrap();
    let lines: Vec<_> = text
        .lines()
        .filter(|line| !line.starts_with("resource"))
        .collect();
    assert_eq!(lines, printed);
    assert_eq!(simulation.peek(), Some(next_event));
    assert_eq!(simulation.history().unwrap().resources().len(), rows);
}

#[test]
fn the_job_shop_computes_what_simmer_does() {
    let printed = [
        "jobs generated: 5177",
        "tasks generated: 995",
        "machine    7.987438  1.035559",
        "operative  3.505732  0.444130",
    ];
    check_job_shop(false, printed, 1000.0950892183107, 10349 + 14480);
}

#[test]
fn the_job_shop_computes_the_papers_figures() {
    let printed = [
        "jobs generated: 4954",
        "tasks generated: 1041",
        "machine    7.632616  0.559867",
        "operative  3.389082  0.343601",
    ];
    check_job_shop(true, printed, 1000.118913770852, 9897 + 13830);
}

#[test]
fn the_job_shop_reads_its_flags() {
    let parse = |line: &str| job_shop::parse(line.split_whitespace().map(String::from));
    assert_eq!(parse("--paper --seed -5"), Ok((-5, true)));
    assert_eq!(parse("--seed=8"), Ok((8, false)));
    for (line, named) in [
        ("--seed", "needs a value"),
        ("--seed 1e99", "1e99"),
        ("--pape", "--pape"),
    ] {
        assert!(parse(line).unwrap_err().contains(named));
    }
}

#[cfg(feature = "intervals")]
#[test]
fn the_mm1_study_computes_what_simmer_does_and_the_papers_figures() {
    let today = (
        false,
        4066.0,
        0.501_259_351_259_207_4,
        0.525_755_544_316_154_1,
        "0.4925143 0.5135535",
    );
    let then = (
        true,
        4000.0,
        0.463_561_686_836_103,
        0.529_553_534_633_773_5,
        "0.4868269 0.5081617",
    );
    for (paper, ended, flow_time, first, interval) in [today, then] {
        let summary = mm1::long_run(paper).unwrap();
        assert_eq!(summary.metric("arrival.finished.count"), Some(ended));
        assert!((summary.metric("arrival.flow_time.mean").unwrap() - flow_time).abs() < 1e-12);
        let means = mm1::replications(paper).unwrap();
        assert!((means[0] - first).abs() < 1e-12);
        let twice = procsim::stats::Interval::student_t(&means.repeat(2), 0.95).unwrap();
        assert_eq!(format!("{:.7} {:.7}", twice.low(), twice.high()), interval);
    }
}

#[test]
fn machine_repair_agrees_with_theory() {
    let summary = machine_repair::simulate(1, 200_000.0).unwrap();
    assert!((machine_repair::up_fraction(&summary).unwrap() - 55.0 / 61.0).abs() < 0.003);
    assert!((summary.metric("repairer.mean_wait").unwrap() - 1.0 / 11.0).abs() < 0.01);
}
