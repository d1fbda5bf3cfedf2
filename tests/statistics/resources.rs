//! What resources, stores and containers measure by themselves.

use procsim::prelude::*;

use crate::{assert_close, assert_metrics, job, start_queue};

#[test]
fn scenario_utilisation_counts_the_unfinished_job_up_to_the_stop() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let desk = sim.resource("desk", 2);
    job(&sim, &desk, 0.0, 4.0);
    job(&sim, &desk, 2.0, 10.0);
    simulation.run_until(10.0).unwrap();
    assert_metrics(
        &simulation,
        "desk",
        &[
            ("utilisation", 0.6),
            ("completed", 1.0),
            ("in_use_at_end", 1.0),
            ("mean_service", 4.0),
            ("throughput", 0.1),
        ],
    );
}

#[test]
fn scenario_those_still_inside_at_the_stop_show_in_the_results() {
    let mut simulation = Simulation::new();
    simulation.keep_history();
    let sim = simulation.handle();
    let room = sim.resource("room", UNLIMITED);
    job(&sim, &room, 0.0, 7.0);
    job(&sim, &room, 4.0, 7.0);
    let counts = |simulation: &Simulation| {
        let processes = simulation.summary().processes();
        (processes.finished, processes.unfinished)
    };
    let stays = |simulation: &Simulation| -> Vec<_> {
        let history = simulation.history_with_ongoing().unwrap();
        history
            .arrivals_by_resource()
            .iter()
            .map(|row| (row.start_time, row.end_time))
            .collect()
    };

    simulation.run_until(9.0).unwrap();
    assert_eq!(counts(&simulation), (1, 1));
    assert_eq!(stays(&simulation), [(0.0, Some(7.0)), (4.0, None)]);
    assert_eq!(
        simulation.history().unwrap().arrivals_by_resource().len(),
        1
    );

    simulation.run().unwrap();
    assert_eq!(counts(&simulation), (2, 0));
    assert_eq!(stays(&simulation), [(0.0, Some(7.0)), (4.0, Some(11.0))]);
}

#[test]
fn unfinished_waits_are_shown_apart() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let desk = sim.resource_builder("desk").capacity(1).build();
    for start in [0.0, 1.0, 2.0, 4.0] {
        job(&sim, &desk, start, 6.0);
    }
    simulation.run_until(10.0).unwrap();
    assert_metrics(
        &simulation,
        "desk",
        &[
            ("arrived", 4.0),
            ("served", 2.0),
            ("mean_wait", 2.5),
            ("no_wait_fraction", 0.5),
            ("mean_queue", 1.9),
            ("max_queue", 3.0),
            ("queue_at_end", 2.0),
        ],
    );
    let summary = simulation.summary();
    let unfinished = summary.resources()[0].queue().unfinished_waits();
    assert_eq!(
        (unfinished.count(), unfinished.min(), unfinished.max()),
        (2, Some(6.0), Some(8.0))
    );
}

#[test]
fn utilisation_follows_the_shifts_and_counts_overtime_as_offered() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let shifts = Schedule::new([(0.0, 1), (4.0, 0), (20.0, 2)]);
    let desk = sim
        .resource_builder("desk")
        .capacity_schedule(shifts)
        .work_in_hand(WorkInHand::Finish)
        .build();
    job(&sim, &desk, 0.0, 10.0);
    simulation.run_until(15.0).unwrap();
    assert_metrics(
        &simulation,
        "desk",
        &[("utilisation", 1.0), ("overtime", 6.0)],
    );
    simulation.run_until(25.0).unwrap();
    assert_metrics(
        &simulation,
        "desk",
        &[("utilisation", 0.5), ("overtime", 6.0)],
    );
}

#[test]
fn no_capacity_and_no_time_give_no_nan() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let closed = sim
        .resource_builder("closed")
        .capacity(0)
        .resizable()
        .build();
    job(&sim, &closed, 0.0, 1.0);
    job(&sim, &sim.resource("open", UNLIMITED), 0.0, 5.0);
    for (until, open) in [(0.0, None), (10.0, Some(0.0))] {
        simulation.run_until(until).unwrap();
        let summary = simulation.summary();
        assert_eq!(summary.metric("closed.utilisation"), None);
        assert_eq!(summary.metric("closed.mean_wait"), None);
        assert_eq!(summary.metric("open.utilisation"), open);
        assert!(summary.metrics().iter().all(|(_, value)| value.is_finite()));
    }
    assert_metrics(&simulation, "open", &[("mean_in_use", 0.5)]);
}

#[test]
fn rejections_preemptions_and_those_who_give_up_are_counted() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let desk = sim
        .resource_builder("desk")
        .capacity(1)
        .queue_limit(1)
        .preemptive()
        .build();
    let clock = sim.clone();
    sim.spawn(async move {
        let low = desk.with_priority(5).use_for(10.0);
        clock.hold(1.0).await;
        let impatient = desk.with_priority(5).request();
        desk.with_priority(5).request().detach();
        clock.hold(1.0).await;
        drop(impatient);
        desk.with_priority(0).use_for(1.0).await;
        low.await;
    });
    simulation.run().unwrap();
    assert_metrics(
        &simulation,
        "desk",
        &[
            ("arrived", 4.0),
            ("rejected", 1.0),
            ("gave_up", 1.0),
            ("preempted", 1.0),
            ("completed", 2.0),
        ],
    );
}

#[test]
fn a_container_has_a_level_and_two_queues() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let tank = sim.container("tank", 10.0, 7.5);
    tank.put(5.0).detach();
    simulation.run_until(4.0).unwrap();
    tank.get(7.5).detach();
    simulation.run_until(6.0).unwrap();
    tank.get(6.0).detach();
    simulation.run_until(8.0).unwrap();
    assert_metrics(
        &simulation,
        "tank",
        &[
            ("mean_level", 6.25),
            ("utilisation", 0.625),
            ("min_level", 5.0),
            ("mean_put_wait", 4.0),
            ("mean_put_queue", 0.5),
            ("mean_wait", 0.0),
            ("mean_queue", 0.25),
            ("queue_at_end", 1.0),
        ],
    );
}

#[test]
fn a_long_run_agrees_with_queueing_theory() {
    let mut simulation = Simulation::with_seed(1);
    start_queue(&simulation.handle());
    simulation.run_until(100_000.0).unwrap();
    let summary = simulation.summary();
    // The chance of waiting longer than t is exp(-t / 2) / 2.
    for (name, exact) in [
        ("server.utilisation", 0.5),
        ("server.mean_queue", 0.5),
        ("server.mean_wait", 1.0),
        ("server.p95_wait", 2.0 * 10f64.ln()),
        ("server.no_wait_fraction", 0.5),
        ("stay.mean", 2.0),
    ] {
        assert_close(summary.metric(name), exact, 0.06);
    }
}

#[test]
fn equal_names_are_numbered_and_outlive_their_resources() {
    let simulation = Simulation::new();
    for name in ["desk", "desk#2", "desk", "till", "desk"] {
        simulation.handle().resource(name, 1);
    }
    let summary = simulation.summary();
    let names: Vec<_> = summary
        .resources()
        .iter()
        .map(|resource| resource.name())
        .collect();
    assert_eq!(names, ["desk", "desk#2", "desk#3", "till", "desk#4"]);
}

#[test]
fn a_resource_that_is_replaced_over_and_over_has_a_bounded_number_of_rows() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    simulation.handle().spawn(async move {
        for _ in 0..3000 {
            sim.resource("desk", 1).use_for(2.0).await;
        }
    });
    simulation.run_until(1001.0).unwrap();
    assert_eq!(simulation.summary().resources().len(), 102);
    simulation.run().unwrap();
    let summary = simulation.summary();
    let completed = |name| summary.resource(name).unwrap().completed();
    assert_eq!(summary.resources().len(), 102);
    assert_eq!(
        ["desk#100", "(other resources)", "desk#3000"].map(completed),
        [1, 2899, 1]
    );
}

#[test]
fn stores_that_come_and_go_are_pooled_and_none_is_lost() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    simulation.handle().spawn(async move {
        for _ in 0..25_000 {
            sim.store("mailbox", 1).put(()).await;
        }
    });
    simulation.run().unwrap();
    let summary = simulation.summary();
    assert!(summary.resources().len() < 20_000);
    assert!(summary.resource("(other stores)").is_some());
    let puts = summary
        .resources()
        .iter()
        .map(|store| store.put_queue().unwrap().served());
    assert_eq!(puts.sum::<u64>(), 25_000);
}

#[test]
fn with_statistics_off_the_summary_says_what_is_missing() {
    let mut simulation = Simulation::with_seed(1);
    simulation.set_statistics(false);
    start_queue(&simulation.handle());
    simulation.run_until(100.0).unwrap();
    let summary = simulation.summary();
    assert_eq!(
        (summary.resources().len(), summary.unmeasured_resources()),
        (0, 1)
    );
    assert!(summary.metric("stay.mean").is_some());
}
