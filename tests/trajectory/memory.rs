//! What arrivals allocate, as a counting allocator sees it.

use crate::story::*;

fn queue() -> Simulation {
    let simulation = Simulation::new();
    simulation.handle().add_resource("r", 1);
    simulation
}

#[test]
fn arrivals_allocate_nothing_once_warm() {
    let mut simulation = queue();
    simulation.set_statistics(false);
    let sim = simulation.handle();
    sim.add_resource("s", 1);
    let path = steps()
        .call({
            let mut work = in_turn([1.5, 0.25]);
            move |arrival| arrival.set_attribute("work", work())
        })
        .renege_in(0.75, None);
    let path = path
        .select(["s"], Policy::RoundRobin, 0)
        .seize(Selected(0), 1)
        .renege_abort();
    let source = sim.add_generator("a", &path.timeout_from_attribute("work").release_all(), 1.0);
    simulation.run_until(1000.0).unwrap();
    let used = allocation_counter::measure(|| _ = simulation.run_until(3000.0).unwrap());
    assert_eq!((used.count_total, source.generated()), (0, 3000));
}

#[test]
fn trajectories_made_for_one_journey_are_forgotten() {
    let mut simulation = queue();
    let sim = simulation.handle();
    simulation.handle().spawn(async move {
        loop {
            let once = steps()
                .select("r", Policy::RoundRobin, 0)
                .trap("bell", None)
                .timeout(1);
            sim.follow(&once).await;
        }
    });
    simulation.run_until(1000.0).unwrap();
    let used = allocation_counter::measure(|| _ = simulation.run_until(6000.0).unwrap());
    assert!(used.bytes_current < 10_000, "{used:?}");
}
