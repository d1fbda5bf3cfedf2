//! Where the time of a resource's units goes.

use procsim::prelude::*;
use procsim::time::{Calendar, TimeUnit, Weekday};

use crate::story::{Story, down};

fn shares<const N: usize>(story: &Story, owner: &str, states: [&str; N]) -> [f64; N] {
    let summary = story.summary();
    states.map(|state| {
        summary
            .metric(&format!("{owner}[{state}].time_share"))
            .unwrap()
    })
}

#[test]
fn scenario_26_a_station_works_is_blocked_and_idles() {
    let mut story = Story::new();
    let first = story.resource_builder("first").states(["blocked"]).build();
    let stations = (first, story.resource("second", 1));
    for _ in 0..3 {
        story.with(&stations, 0.0, "part", async |s, (first, second)| {
            let here = first.request().await;
            s.hold(1.0).await;
            here.set_state("blocked");
            let _there = second.request().await;
            drop(here);
            s.hold(3.0).await;
        });
    }
    story.run();
    assert_eq!(story.now(), 10.0);
    let states = ["working", "blocked", "idle", "down", "off shift"];
    assert_eq!(shares(&story, "first", states), [0.3, 0.4, 0.3, 0.0, 0.0]);
}

#[test]
fn scenario_27_availability_and_failures() {
    let mut story = Story::new();
    let cycle = Breakdowns::by_clock_time(|| 5.0, || 5.0);
    story.resource_builder("machine").breakdowns(cycle).build();
    story.run_until(100.0);
    let figures = ["availability", "failures", "preempted"]
        .map(|figure| story.summary().metric(&format!("machine.{figure}")));
    assert_eq!(figures, [0.5, 10.0, 0.0].map(Some));
}

#[test]
fn the_states_of_servers_add_up_to_their_pool() {
    let mut story = Story::new();
    let staff = story
        .resource_builder("staff")
        .capacity_schedule(Schedule::new([(0.0, 2), (4.0, 1)]));
    let staff = staff
        .states(["set-up"])
        .breakdowns(down(8.0, 9.0))
        .build_pool([("x", ()), ("y", ())]);
    story.with(&staff, 0.0, "both", async |s, staff| {
        let grant = staff.with_amount(2).request().await;
        grant.set_state("set-up");
        s.hold(2.0).await;
        grant.set_state("working");
        s.hold(3.0).await;
    });
    story.run_until(10.0);
    let states = ["working", "set-up", "idle", "down", "off shift"];
    assert_eq!(shares(&story, "staff/x", states), [0.3, 0.2, 0.4, 0.1, 0.0]);
    assert_eq!(shares(&story, "staff/y", states), [0.3, 0.2, 0.0, 0.0, 0.5]);
    assert_eq!(shares(&story, "staff", states), [0.3, 0.2, 0.2, 0.05, 0.25]);
}

#[test]
fn a_state_that_was_not_named_is_refused() {
    let mut story = Story::new();
    story.with(
        &story.resource("lathe", 1),
        0.0,
        "part",
        async |_, lathe| lathe.request().await.set_state("blocked"),
    );
    assert!(
        story
            .error()
            .message()
            .contains("lathe has no state \"blocked\"")
    );
}

#[test]
fn a_result_of_the_model_keeps_its_name_beside_a_metric_that_would_have_it() {
    let story = Story::new();
    story
        .resource_builder("machine")
        .breakdowns(down(1.0, 2.0))
        .build();
    story.record("machine.failures", 7.0);
    let mut metrics = story.summary().metrics();
    metrics.retain(|metric| metric.0.contains("failures"));
    assert_eq!(metrics, [("machine.failures".to_owned(), 7.0)]);
}

#[test]
fn scenario_30_figures_by_hour_and_day() {
    let mut story = Story::new();
    let server = story.resource("server", 1);
    story
        .simulation
        .set_calendar(Calendar::new(TimeUnit::Hours, "Friday 15:00"));
    for day in 0..14 {
        story
            .visitor("job", 18.5 + 24.0 * f64::from(day), 1.0)
            .works(&server);
    }
    story.run_until(14.0 * 24.0);
    let summary = story.summary();
    for hour in 0..24 {
        let right = if matches!(hour, 9 | 10) { 0.5 } else { 0.0 };
        assert_eq!(
            summary.metric(&format!("server[{hour:02}:00].utilisation")),
            Some(right)
        );
    }
    let sunday = summary
        .resource("server")
        .unwrap()
        .week()
        .unwrap()
        .day(Weekday::Sunday);
    assert_eq!((sunday.duration(), sunday.arrived()), (48.0, 2));
    assert_eq!(summary.metric("server[Sun].utilisation"), Some(1.0 / 24.0));
}
