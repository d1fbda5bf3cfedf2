//! Figures by class, and service levels.

use procsim::prelude::*;
use procsim::trajectory::Trajectory;

use crate::story::{Story, bare, near};

#[test]
fn scenario_29_each_priority_class_has_its_own_mean_wait() {
    let (mut simulation, sim) = bare();
    let server = sim.resource("server", 1);
    for (priority, name) in [(0, "urgent"), (1, "minor")] {
        let (random, server, inner, class) = (
            sim.stream(name),
            server.clone(),
            sim.clone(),
            sim.class(name),
        );
        let door = async move {
            loop {
                inner.hold(random.exponential_mean(4.0)).await;
                let (server, work) = (server.clone(), random.exponential_mean(1.0));
                inner.spawn(async move { server.with_priority(priority).use_for(work).await });
            }
        };
        sim.spawn(door).with_class(&class);
    }
    simulation.run_until(200_000.0).unwrap();
    let summary = simulation.summary();
    // Cobham's formula. The tolerance is about four standard errors.
    near(summary.metric("server[urgent].mean_wait"), 2.0 / 3.0, 0.03);
    near(summary.metric("server[minor].mean_wait"), 4.0 / 3.0, 0.09);
    for figure in ["arrived", "completed", "utilisation", "mean_queue"] {
        let of = |part| summary.metric(&format!("server{part}.{figure}")).unwrap();
        near(
            of("[urgent]") + of("[minor]") + of("[no class]"),
            of(""),
            1e-9,
        );
    }
}

#[test]
fn a_sample_has_the_class_of_its_process_at_that_moment() {
    let mut story = Story::new();
    let (stay, urgent) = (story.tally("stay"), story.class("urgent"));
    story.class("minor");
    story.at(0.0, "patient", async move |s| {
        stay.record(1.0);
        s.set_class(&urgent);
        stay.record(2.0);
        s.spawn(async move { stay.record(4.0) });
    });
    story.run();
    let sums = ["[urgent]", "[minor]", "[no class]", ""]
        .map(|part| story.summary().metric(&format!("stay{part}.sum")));
    assert_eq!(sums, [6.0, 0.0, 1.0, 7.0].map(Some));
}

#[test]
fn an_arrival_of_a_trajectory_can_have_a_class_and_set_a_state() {
    let mut story = Story::new();
    story.resource_builder("desk").states(["filing"]).build();
    let urgent = story.class("urgent");
    let visit = Trajectory::new()
        .call(move |arrival| arrival.set_class(&urgent))
        .seize("desk", 1)
        .timeout(3)
        .call(|arrival| arrival.set_state("desk", "filing"))
        .timeout(1)
        .release("desk", 1);
    (0..2).for_each(|_| story.follow(&visit).detach());
    story.run();
    let figures = ["desk[urgent].mean_wait", "desk[filing].time_share"]
        .map(|name| story.summary().metric(name));
    assert_eq!(figures, [Some(2.0), Some(0.25)]);
}

#[test]
fn classes_have_a_limit_and_names_that_fit_a_metric() {
    for (names, cause) in [
        ((0..65).map(|n| format!("c{n}")).collect(), "the 64"),
        (vec!["Mon".to_owned()], "another name"),
    ] {
        let mut story = Story::new();
        story.at(0.0, "triage", async move |s| {
            names.iter().for_each(|name| _ = s.class(name))
        });
        assert!(story.error().message().contains(cause));
    }
}

#[test]
fn scenario_31_a_service_level_counts_those_who_left() {
    let mut story = Story::new();
    let (agent, stay) = (story.resource("agent", 1), story.tally("stay"));
    agent.set_target(5.0);
    stay.set_target(240.0);
    for _ in 0..10 {
        story.with(&agent, 0.0, "call", async |s, agent| {
            if let Done(_grant) = agent.request().within(2.0).await {
                s.hold(9.0).await;
            }
        });
    }
    [100.0, 240.5, 240.9, 300.0]
        .into_iter()
        .for_each(|minutes| stay.record(minutes));
    story.run();
    let levels =
        ["agent", "stay"].map(|owner| story.summary().metric(&format!("{owner}.service_level")));
    assert_eq!(levels, [Some(0.1), Some(0.25)]);
}

#[test]
fn each_class_is_held_to_its_own_target_and_the_overdue_count_as_missed() {
    let mut story = Story::new();
    let (doctor, urgent, minor) = (
        story.resource("doctor", 1),
        story.class("urgent"),
        story.class("minor"),
    );
    doctor.set_target(15.0);
    doctor.set_class_target(&urgent, 5.0);
    for class in [&minor, &minor, &urgent, &minor] {
        story
            .visitor("patient", 0.0, 10.0)
            .works(&doctor)
            .with_class(class);
    }
    story.run_until(12.0);
    let counts = |figures: &procsim::monitor::ResourceSummary| {
        let level = figures.queue().service_level().unwrap();
        (level.met(), level.total())
    };
    let all = story.figures("doctor");
    assert_eq!(counts(all.class("minor").unwrap()), (2, 2));
    assert_eq!(counts(all.class("urgent").unwrap()), (0, 1));
    assert_eq!(counts(&all), (2, 3));
}
