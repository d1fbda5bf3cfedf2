//! What a port from simmer needs beyond the recorded cases. A scenario's answer is simmer's.

use procsim::random::r;
use procsim::resource::{Rules, VictimOrder};

use crate::story::*;

/// A story whose activities draw from R's generator after `set.seed(1)`.
fn with_r() -> (Story, r::Random) {
    let (story, random) = (Story::new(), r::Random::new(1));
    story.sim.set_r_random(&random);
    (story, random)
}

#[test]
fn scenario_leave_draws_one_of_rs_numbers_whatever_its_probability() {
    // R's first two numbers are 0.2655087 and 0.3721239.
    for (probability, log) in [
        (1.0, ""),
        (0.27, ""),
        (0.26, "0 a0 stays"),
        (0.0, "0 a0 stays"),
    ] {
        let (mut story, random) = with_r();
        story.at("a", [0.0], steps().leave(probability, None).log("stays"));
        assert_eq!(story.run(), log);
        assert_eq!(format!("{:.7}", random.runif(0.0, 1.0)), "0.3721239");
    }
}

/// The resources that eight arrivals select among five, of which the first `closed` are closed.
fn selections(policy: Policy, closed: usize) -> String {
    let (mut story, _) = with_r();
    let names = ["1", "2", "3", "4", "5"];
    for (index, name) in names.into_iter().enumerate() {
        story.sim.add_resource(name, usize::from(index >= closed));
    }
    let selected = |arrival: &Arrival| arrival.selected(0).unwrap().name().to_owned();
    story.at(
        "a",
        [0.0; 8],
        steps().select(names, policy, 0).log(selected),
    );
    let log = story.run();
    log.split(", ")
        .map(|line| &line[line.len() - 1..])
        .collect()
}

#[test]
fn scenario_the_random_policy_takes_rs_numbers() {
    assert_eq!(selections(Policy::Random, 0), "22352554");
}

#[test]
fn the_random_policy_among_open_resources_draws_likewise() {
    // floor(3 * runif(8)) + 3, in R.
    assert_eq!(selections(Policy::RandomAvailable, 2), "34453554");
}

/// The log of a source that is given `gaps` and activated at time 10.
fn set_at_ten(gaps: Gaps) -> (String, Story) {
    let mut story = Story::new();
    story.at("a", [], steps().log("in"));
    story.at("boss", [10.0], steps().set_source("a", gaps).activate("a"));
    (story.run_until(40.0), story)
}

#[test]
fn scenario_a_window_that_is_set_in_mid_run_can_count_from_then() {
    let window = Gaps::new(2.0).starting_at(2.0).until(8.0);
    let (log, story) = set_at_ten(window.counted_from_now());
    assert_eq!(log, "12 a0 in, 14 a1 in, 16 a2 in");
    assert_eq!(story.metric("a.missed_windows.count"), None);

    let mut story = Story::new();
    story.run_until(10.0);
    let from = Gaps::new(7.0).starting_at(2.0).counted_from_now();
    story.sim.add_generator("a", &steps().log("in"), from);
    assert_eq!(story.run_until(30.0), "12 a0 in, 19 a1 in, 26 a2 in");
}

#[test]
fn a_window_that_counts_from_now_repeats_from_then() {
    let window = Gaps::new(4.0).until(9.0).repeat_every(17.0);
    let (log, _) = set_at_ten(window.counted_from_now());
    assert_eq!(log, "14 a0 in, 18 a1 in, 31 a2 in, 35 a3 in");
}

#[test]
fn a_window_on_the_clock_is_reported_only_if_it_is_wholly_past() {
    let window = |stop| Gaps::new(2.0).starting_at(2.0).until(stop);
    for (gaps, expected, missed) in [
        (window(8.0), "", Some(1.0)),
        (window(10.0), "", Some(1.0)),
        (window(13.0), "12 a0 in", None),
        (window(3.0).repeat_every(30.0), "32 a0 in", None),
    ] {
        let (log, story) = set_at_ten(gaps);
        assert_eq!(log, expected);
        assert_eq!(story.metric("a.missed_windows.count"), missed);
    }
}

#[test]
fn scenario_a_schedule_that_is_made_in_mid_run_can_count_from_then() {
    let mut story = Story::new();
    story.run_until(10.0);
    let shifts = Schedule::new([(3.0, 2), (12.0, 1)]).counted_from(story.sim.now());
    story.r(0).capacity_schedule(shifts).build();
    story.run_until(30.0);
    let history = story.history();
    let changes: Vec<_> = history.resources().iter().map(|row| row.time).collect();
    assert_eq!(changes, [13.0, 22.0]);
}

#[test]
fn a_shifted_schedule_whose_ends_meet_survives_rounding() {
    for origin in [0.1, 0.3, 0.7, 1e-9] {
        let mut story = Story::new();
        let shifts = Schedule::new([(0.0, 1), (7.0, 0)]).repeat_every(7.0);
        let r = story
            .r(0)
            .capacity_schedule(shifts.counted_from(origin))
            .build();
        for lap in 0..500 {
            story.run_until(7.0 * f64::from(lap) + 3.0);
            assert_eq!(r.capacity(), 1);
        }
    }
}

#[test]
fn scenario_a_door_opens_for_an_instant() {
    let door = Schedule::with_instants([(30.0, UNLIMITED), (30.0, 0)]).repeat_every(30.0);
    for rules in [Rules::Simmer(VictimOrder::Fifo), Rules::SimPy] {
        let mut story = Story::new();
        story
            .r(0)
            .rules(rules)
            .capacity_schedule(door.clone())
            .build();
        story.at("a", [1.0, 20.0, 31.0, 95.0], visit(1, 2.0));
        let log = story.run();
        let entries: Vec<_> = log
            .split(", ")
            .filter(|line| line.ends_with("in"))
            .collect();
        assert_eq!(entries, ["30 a0 in", "30 a1 in", "60 a2 in", "120 a3 in"]);
        assert_eq!(
            story.metric("r.mean_wait"),
            Some((29.0 + 10.0 + 29.0 + 25.0) / 4.0)
        );
        assert!(!story.simulation.report().to_string().contains("NaN"));
    }
}

#[test]
#[should_panic = "does not come after 30; for a value that holds for an instant, use `Schedule::with_instants`"]
fn a_time_that_is_named_twice_by_mistake_is_still_refused() {
    let _ = Schedule::new([(30.0, 1), (30.0, 0)]);
}

#[test]
fn times_of_arrivals_are_on_the_clock_and_those_of_a_pattern_count_from_now() {
    let mut story = Story::new();
    story.run_until(10.0);
    story
        .sim
        .add_generator("a", &steps().log("in"), Arrivals::at([12.0]));
    story.at("b", [12.0], steps().log("in"));
    assert_eq!(story.run(), "12 a0 in, 22 b0 in");
}

#[test]
fn scenario_a_capacity_that_is_unlimited_at_time_zero_works_as_in_simmer() {
    let mut story = Story::new();
    story
        .r(0)
        .capacity_schedule(Schedule::new([(0.0, UNLIMITED), (5.0, 1)]))
        .build();
    story.at("a", [0.0, 0.0, 6.0, 6.0], visit(1, 1.0));
    story.run();
    assert_eq!(story.arrivals(), "a0 0-1/1, a1 0-1/1, a2 6-7/1, a3 6-8/1");
}

#[test]
fn scenario_the_smaller_differences_from_simmer_are_as_the_guide_lists_them() {
    // An arrival under way has its activity time so far, and one that has not started has no row.
    let mut story = Story::new();
    story.at("a", [1.0, 50.0], steps().timeout(f64::INFINITY));
    story.run_until(4.0);
    let history = story.simulation.history_with_ongoing().unwrap();
    let rows = history.arrivals().iter();
    let rows: Vec<_> = rows
        .map(|row| (row.start_time, row.activity_time))
        .collect();
    assert_eq!(rows, [(1.0, Some(3.0))]);
    // An infinite timeout never ends.
    story.run();
    assert_eq!((story.sim.now(), story.arrivals().as_str()), (50.0, ""));

    // A second resource of one name is another resource, and the name finds the latest.
    let mut story = Story::new();
    let [first, second] = [1, 5].map(|capacity| story.sim.add_resource("r", capacity));
    story.at("a", [0.0], visit(1, 9.0));
    story.run_until(1.0);
    assert_eq!((first.count(), second.count()), (0, 1));

    for (path, cause) in [
        (steps().timeout(|| -2.0), "the delay -2 is negative"),
        (steps().timeout(1.0).rollback(5, 1), "rollback"),
    ] {
        let mut story = Story::new();
        story.at("a", [0.0], path);
        let error = story.simulation.run().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
