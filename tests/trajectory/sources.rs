//! Sources and their patterns. A `fault_` test holds us to what simmer gets wrong.

use crate::story::*;

fn times<M>(pattern: impl IntoPattern<M>, until: f64) -> Vec<f64> {
    let mut story = Story::new();
    story.sim.add_generator("a", &steps(), pattern);
    story.run_until(until);
    story
        .history()
        .arrivals()
        .iter()
        .map(|row| row.start_time)
        .collect()
}

#[test]
fn gaps_may_start_stop_and_repeat() {
    let gaps = || Gaps::new(2.0);
    assert_eq!(times(2.0, 7.0), [2.0, 4.0, 6.0]);
    assert_eq!(times(gaps().starting_at(3.0), 8.0), [3.0, 5.0, 7.0]);
    assert_eq!(times(gaps().starting_after(3.0), 8.0), [5.0, 7.0]);
    assert_eq!(times(gaps().until(6.0), 99.0), [2.0, 4.0]);
    let daily = gaps().starting_at(1.0).until(4.0).repeat_every(10.0);
    assert_eq!(times(daily, 22.0), [1.0, 3.0, 11.0, 13.0, 21.0]);
    let too_long = Gaps::new(in_turn([9.0, 1.0]))
        .starting_after(1.0)
        .until(4.0);
    assert_eq!(times(too_long.repeat_every(10.0), 30.0), [12.0, 22.0]);
}

#[test]
fn a_source_that_sleeps_through_periods_wakes_in_the_present_one() {
    let mut story = Story::new();
    let daily = Gaps::new(2.0)
        .starting_at(1.0)
        .until(4.0)
        .repeat_every(10.0);
    story.sim.add_generator("a", &steps().log("hi"), daily);
    story.at(
        "boss",
        [2.0],
        steps().deactivate("a").timeout(33).activate("a"),
    );
    assert_eq!(story.run_until(45.0), "1 a0 hi, 41 a1 hi, 43 a2 hi");
}

#[test]
fn a_source_stops_at_none_a_negative_gap_or_an_empty_list() {
    assert_eq!(times(in_turn([Some(1.0), None]), 9.0), [1.0]);
    assert_eq!(times(|| vec![1.0, 2.0, -1.0, 1.0], 9.0), [1.0, 3.0]);
    assert_eq!(times(Vec::<f64>::new, 9.0), [0.0; 0]);
}

#[test]
fn the_times_of_a_table_are_exact() {
    let exact: Vec<f64> = (1..200).map(|tenth| f64::from(tenth) / 10.0).collect();
    assert_eq!(
        times(
            Table::at(exact.iter().copied().map(Row::new)).batch(7),
            99.0
        ),
        exact
    );
}

#[test]
fn when_activated_takes_a_closure() {
    let mut story = Story::new();
    let count = |sim: &Sim| sim.now() as usize;
    let orders = story
        .sim
        .add_generator("a", &steps().log("hi"), Pattern::when_activated(count));
    story.run_until(2.0);
    orders.activate();
    assert_eq!(story.run(), "2 a0 hi, 2 a1 hi");
}

#[test]
fn fault_a_new_table_starts_at_its_first_row() {
    let mut story = Story::new();
    let table = |works: [f64; 2]| {
        Table::after_gaps(works.map(|work| Row::new(2.0).with_attribute("work", work)))
    };
    story.sim.add_generator(
        "a",
        &steps().timeout_from_attribute("work"),
        table([1.0, 2.0]),
    );
    let change = steps()
        .deactivate("a")
        .set_source("a", table([3.0, 4.0]))
        .activate("a");
    story.at("boss", [3.0], change).unmonitored();
    story.run();
    assert_eq!(story.arrivals(), "a0 2-3/1, a1 5-8/3, a2 7-11/4");
}

#[test]
fn fault_activating_a_running_source_has_no_effect() {
    let mut story = Story::new();
    story.sim.add_generator("a", &steps().log("hi"), 4.0);
    story.at("boss", [1.0], steps().activate("a"));
    assert_eq!(story.run_until(10.0), "4 a0 hi, 8 a1 hi");
}

#[test]
fn fault_arrivals_finish_the_trajectory_that_has_been_replaced() {
    let mut story = Story::new();
    story
        .sim
        .add_generator("a", &steps().timeout(5).log("old"), 2.0);
    // Each is a new value, so those before it are forgotten as soon as nobody follows them.
    let new = || steps().log("new");
    story.at(
        "boss",
        [3.0],
        steps().set_trajectory("a", new).rollback(1, 50),
    );
    assert_eq!(
        story.run_until(9.5),
        "6 a2 new, 7 a0 old, 8 a3 new, 9 a1 old"
    );
}

#[test]
fn a_streamed_table_is_read_only_as_needed_and_rows_taken_back_come_again() {
    let mut story = Story::new();
    let endless = (1..).map(|time| Ok::<_, String>(Row::new(f64::from(time) * 2.0)));
    let source =
        story
            .sim
            .add_generator("a", &steps().log("hi"), Table::streamed(endless).batch(3));
    story.at(
        "boss",
        [3.0],
        steps().deactivate("a").timeout(10).activate("a"),
    );
    assert_eq!(story.run_until(18.0), "2 a0 hi, 15 a1 hi, 17 a2 hi");
    assert_eq!(source.generated(), 4);
}

#[cfg(feature = "input")]
mod csv {
    use procsim::input::{Column, Csv, TimeUnit};

    use super::*;

    fn story(file: &'static str) -> Story {
        let story = Story::new();
        let columns = [Column::integer("priority"), Column::number("work")];
        let table = Csv::new(TimeUnit::Minutes).read("jobs.csv", file.as_bytes());
        let rows = table.arrivals("time", columns).unwrap();
        story.r(1).build();
        let path = steps()
            .seize("r", 1)
            .timeout_from_attribute("work")
            .release("r", 1);
        story.sim.add_generator("a", &path, rows);
        story
    }

    #[test]
    fn a_file_gives_times_priorities_and_attributes() {
        let mut story = story("Time;Priority;Work\n0;1;4\n1;2;1,5\n2;1;2\n");
        story.run();
        assert_eq!(story.arrivals(), "a0 0-4/4, a2 2-6/2, a1 1-7.5/1.5");
    }

    #[test]
    fn a_bad_row_ends_the_run_and_is_named() {
        let mut story = story("time,priority,work\n0,1,4\n1,2,lots\n");
        let error = story.simulation.run().unwrap_err().to_string();
        for part in ["the source \"a\"", "jobs.csv", "line 3", "lots"] {
            assert!(error.contains(part), "{error}");
        }
    }
}

#[test]
fn a_source_takes_the_arrivals_that_processes_have() {
    assert_eq!(
        times(Arrivals::after_gaps([1.0, 0.0, 2.0, 1.0]).limit(3), 9.0),
        [1.0, 1.0, 3.0]
    );
}
