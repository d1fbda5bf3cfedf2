//! Small models whose results follow from arithmetic.

use procsim::prelude::*;

/// Someone who asks for `resource` at `arrival` and holds it for `duration`.
pub fn job(sim: &Sim, name: &str, resource: &Resource, arrival: f64, duration: f64) {
    let (handle, resource) = (sim.clone(), resource.clone());
    let process = sim.spawn(async move {
        handle.hold(arrival).await;
        let _grant = resource.request().await;
        handle.hold(duration).await;
    });
    process.named(name);
}

/// One desk until time 10. Ann holds it from 0 to 4; Bob comes at 1 and holds it from 4 to 6.
pub fn desk(simulation: &mut Simulation) {
    let sim = simulation.handle();
    let desk = sim.resource("desk", 1);
    job(&sim, "Ann", &desk, 0.0, 4.0);
    job(&sim, "Bob", &desk, 1.0, 2.0);
    simulation.run_until(10.0).unwrap();
}

/// The cells after the first, in the first row of a printed report that starts with `name`.
pub fn row(report: &impl ToString, name: &str) -> Vec<String> {
    let text = report.to_string();
    let mut lines = text.lines().map(str::trim_start);
    let line = lines.find(|line| line.starts_with(name));
    let line = line.unwrap_or_else(|| panic!("no row for {name} in\n{text}"));
    let cells = line
        .split("  ")
        .map(str::trim)
        .filter(|one| !one.is_empty());
    cells.skip(1).map(Into::into).collect()
}

#[track_caller]
pub fn assert_says(report: &impl ToString, words: &str) {
    let text = report.to_string();
    assert!(text.contains(words), "{words:?} is not in\n{text:.6000}");
}

/// Until time 10: shifts, a short queue, preemption, no limit, no capacity, a store and a tank.
pub fn works(simulation: &mut Simulation) {
    let sim = simulation.handle();
    let shifts = Schedule::new([(0.0, 1), (5.0, 3)]);
    let fitters = (sim.resource_builder("fitters").capacity_schedule(shifts)).build();
    let yard = sim.resource("yard", usize::MAX);
    let _closed = sim.resource("closed", 0);
    job(&sim, "van", &fitters, 0.0, 4.0);
    job(&sim, "van", &yard, 0.0, 5.0);

    let crane = (sim.resource_builder("crane").preemptive()).build();
    for (arrival, priority) in [(0.0, 1), (1.0, 0)] {
        let crane = crane.clone();
        sim.spawn_at(arrival, async move {
            crane.with_priority(priority).use_for(2.0).await;
        });
    }
    let gate = sim.resource_builder("gate").queue_limit(0).build();
    job(&sim, "lorry", &gate, 0.0, 2.0);
    sim.spawn_at(1.0, async move { drop(gate.try_request()) });

    let (shelf, tank) = (sim.store("shelf", 4), sim.container("tank", 100.0, 80.0));
    sim.spawn_at(5.0, async move {
        shelf.put("box").await;
        tank.get(60.0).await;
    });
    simulation.run_until(10.0).unwrap();
}
