//! A single run's report names the slips that would otherwise only make its figures wrong.

use procsim::prelude::*;

fn report_words(simulation: &Simulation) -> String {
    let report = simulation.report().to_string();
    report.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_deadlock_is_named_while_other_events_go_on() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let (x, y) = (sim.resource("X", 1), sim.resource("Y", 1));
    for (name, first, second) in [("P", x.clone(), y.clone()), ("Q", y, x)] {
        let inner = sim.clone();
        let process = async move {
            let _first = first.request().await;
            inner.hold(1.0).await;
            let _second = second.request().await;
        };
        sim.spawn(process).named(name);
    }
    sim.spawn(sim.hold(100.0));
    simulation.run_until(0.5).unwrap();
    assert!(!report_words(&simulation).contains("deadlock"));
    simulation.run_until(2.0).unwrap();
    assert!(
        report_words(&simulation)
            .contains("deadlock: P waits for Y, held by Q; Q waits for X, held by P")
    );
}

#[test]
fn grants_that_were_never_kept_are_pointed_out() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let (till, desk, inner) = (
        sim.resource("till", 1),
        sim.resource("desk", 1),
        sim.clone(),
    );
    sim.spawn(async move {
        let _ = till.request().await;
        let _grant = desk.request().await;
        inner.hold(3.0).await;
    });
    simulation.run().unwrap();
    assert!(report_words(&simulation).contains("Every grant of “till” was released"));
}
