//! Pages and memory stay small, however large the run.

use procsim::prelude::*;

use crate::models::{clinic, crowd, machines, network, words};
use crate::recorded;

/// The size of the page, and the most memory that the run and the page took beyond a plain run.
fn measure(name: &str, model: impl Fn(&mut Simulation)) -> (usize, u64) {
    let plain = allocation_counter::measure(|| model(&mut Simulation::with_seed(7)));
    let (mut size, mut events) = (0, 0);
    let animated = allocation_counter::measure(|| {
        let simulation = recorded(&model);
        events = simulation.handle().event_count();
        size = simulation.animation().unwrap().to_html().len();
    });
    let memory = animated.bytes_max.saturating_sub(plain.bytes_max);
    println!("{name}: {events} events, a page of {size} bytes, {memory} more bytes of memory");
    assert!(
        animated.bytes_current <= plain.bytes_current,
        "the recording leaks"
    );
    (size, memory)
}

fn queue(simulation: &mut Simulation, customers: u64) {
    let sim = simulation.handle();
    let (till, random) = (sim.resource("till", 1), sim.random());
    let gaps = random.clone();
    let arrivals = Arrivals::every(move || gaps.exponential_mean(1.0)).limit(customers);
    sim.source("door", arrivals, move |_| {
        let (till, duration) = (till.clone(), random.exponential_mean(0.8));
        async move { _ = till.use_for(duration).await }
    });
    simulation.run().unwrap();
}

#[test]
fn a_day_of_200_patients_is_under_300_kb() {
    assert!(measure("clinic", |it| clinic(it, 4)).0 < 300_000);
    assert_eq!(crate::scene(|it| clinic(it, 4))["window"][1], 1440.0);
}

fn a_longer_run_takes_no_more(customers: u64) {
    let (_, short) = measure("short", |it| queue(it, 3_000));
    let (size, long) = measure("long", |it| queue(it, customers));
    assert!(size < 300_000 && long < short + short / 20);
    let (size, late) = measure("late", |simulation| {
        simulation.set_warm_up(0.9 * customers as f64);
        queue(simulation, customers);
    });
    assert!(size < 300_000 && late < short + short / 5);
}

#[test]
fn ten_times_the_customers_take_no_more_memory() {
    a_longer_run_takes_no_more(30_000);
}

#[test]
#[ignore = "10^7 events, for a release build"]
fn ten_million_events_take_no_more_memory() {
    a_longer_run_takes_no_more(2_500_000);
}

#[test]
fn a_thousand_resources_make_a_small_page() {
    let numbered = || (0..1000).map(|number| format!("bay {number}"));
    let numbered = measure("numbered", |it| network(it, numbered(), 3000.0));
    let unlike = measure("unlike", |it| network(it, words(1000), 3000.0));
    for (size, memory) in [numbered, unlike] {
        assert!(size < 400_000 && memory < 20_000_000);
    }
}

#[test]
fn a_large_population_makes_a_small_page() {
    assert!(measure("crowd", |it| crowd(it, 20_000)).0 < 300_000);
    assert!(measure("machines", |it| machines(it, 20_000, 5.0)).0 < 400_000);
}

#[test]
fn a_store_for_each_customer_is_left_out_beyond_a_limit() {
    let scene = crate::scene(|simulation| {
        let sim = simulation.handle();
        (0..10_500).for_each(|number| drop(sim.store::<()>(format!("inbox {number}"), 1)));
    });
    assert_eq!(scene["nodes"][0]["name"], "inbox × 10000");
    assert!(
        scene["notes"][1]
            .as_str()
            .unwrap()
            .starts_with("500 events at resources")
    );
}
