//! Once warm, the common operations allocate nothing.

use allocation_counter::measure;
use procsim::prelude::*;

/// Three processes repeat `turn`, which takes time.
#[track_caller]
fn assert_no_allocation<P: Clone + 'static>(
    prop: fn(&Sim) -> P,
    turn: impl AsyncFn(&Sim, &P) + Copy + 'static,
) {
    for statistics in [false, true] {
        let mut simulation = Simulation::new();
        simulation.set_statistics(statistics);
        let prop = prop(&simulation.handle());
        for _ in 0..3 {
            let (sim, prop) = (simulation.handle(), prop.clone());
            simulation.handle().spawn(async move {
                loop {
                    turn(&sim, &prop).await;
                }
            });
        }
        simulation.run_until(5_000.0).unwrap();
        let before = simulation.handle().event_count();
        let allocations = measure(|| drop(simulation.run_until(15_000.0).unwrap())).count_total;
        assert!(simulation.handle().event_count() >= before + 10_000);
        assert_eq!(allocations, 0, "with statistics: {statistics}");
    }
}

fn server(sim: &Sim) -> Resource {
    sim.resource("server", 1)
}

#[test]
fn a_hold_a_request_and_a_release() {
    assert_no_allocation(server, async |sim, server| {
        let grant = server.request().await;
        sim.hold(1.0).await;
        grant.release().await;
    });
}

#[test]
fn a_request_with_a_timeout_in_a_region_and_a_dropped_grant() {
    assert_no_allocation(server, async |sim, server| {
        if let Done(_grant) = server.request().within(1.5).await {
            sim.interruptible(sim.hold(1.0)).await.unwrap();
        }
    });
}

#[test]
fn a_put_and_a_get() {
    assert_no_allocation(
        |sim| sim.store("store", 1),
        async |sim, store| {
            store.put(7).await;
            sim.hold(1.0).await;
            store.get().await;
        },
    );
}

#[test]
fn holds_of_a_crowd() {
    let delays: [fn(&Sim) -> f64; 2] = [|_| 1.0, |sim| sim.random().exponential_mean(1.0)];
    let allocations = delays.map(|delay| {
        [100, 300, 2000].map(|processes| {
            let mut simulation = Simulation::new();
            for _ in 0..processes {
                let sim = simulation.handle();
                simulation.handle().spawn(async move {
                    loop {
                        sim.hold(delay(&sim)).await;
                    }
                });
            }
            simulation.run_until(100.0).unwrap();
            measure(|| drop(simulation.run_until(200.0).unwrap())).count_total
        })
    });
    assert_eq!(allocations, [[0; 3]; 2]);
}
