//! Resources, stores and containers that fill to the size and then empty.

use procsim::prelude::*;
use procsim::resource::{Rules, VictimOrder};
use procsim::trajectory::{Arrival, Pattern, Prioritization, Trajectory};

use crate::model::{delay, simulate, simulate_process, spawn_many};
use crate::{Case, Outcome, case};

const SIMMER: Rules = Rules::Simmer(VictimOrder::Fifo);

pub const CASES: &[Case] = &[
    case("queue: FIFO", 10_000, |size| {
        queue(size, Discipline::Fifo, Rules::SimPy)
    }),
    case("queue: LIFO", 10_000, |size| {
        queue(size, Discipline::Lifo, Rules::SimPy)
    }),
    case("queue: by priority", 10_000, |size| {
        queue(size, Discipline::Priority, Rules::SimPy)
    }),
    case("queue: by key", 10_000, |size| {
        queue(size, Discipline::Key, Rules::SimPy)
    }),
    case("queue: by simmer's rules", 10_000, |size| {
        queue(size, Discipline::Priority, SIMMER)
    }),
    case("queue: all renege", 10_000, reneging),
    case("queue: arrivals of a trajectory", 10_000, |size| {
        arrivals(size, 1)
    }),
    case("queue: arrivals with 100 priorities", 10_000, |size| {
        arrivals(size, 100)
    }),
    case("users of a preemptive resource", 10_000, |size| {
        preemption(size, Rules::SimPy)
    }),
    case("users preempted by simmer's rules", 10_000, |size| {
        preemption(size, SIMMER)
    }),
    case("servers of a pool", 1_000, pool),
    case("items in a store", 10_000, |size| {
        items(size, |sim| sim.store("store", UNLIMITED))
    }),
    case("items in a priority store", 10_000, |size| {
        items(size, |sim| sim.priority_store("store", UNLIMITED))
    }),
    case("items in a filter store", 10_000, |size| {
        items(size, |sim| sim.filter_store("store", UNLIMITED))
    }),
    case("gets waiting at a store", 10_000, |size| {
        gets(size, |sim| sim.store("store", UNLIMITED))
    }),
    case("gets waiting at a filter store", 1_000, |size| {
        gets(size, |sim| sim.filter_store("store", UNLIMITED))
    }),
    case("gets waiting at a container", 10_000, container),
];

pub const SCANS: &[Case] = &[case("items that a filter must search", 300, search)];

fn queue(size: usize, discipline: Discipline, rules: Rules) -> Outcome {
    simulate(size, |sim, finished| {
        let server = sim
            .resource_builder("server")
            .capacity(1)
            .discipline(discipline)
            .rules(rules)
            .build();
        spawn_many(&sim, &finished, size, |sim| {
            let server = server.clone();
            async move {
                let ask = match discipline {
                    Discipline::Key => server.with_key(delay(&sim)),
                    Discipline::Priority => server.with_priority(sim.random().range(0..100)),
                    _ => (&server).into(),
                };
                let _grant = ask.request().await;
                sim.hold(1.0).await;
            }
        });
    })
}

fn reneging(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let server = sim.resource("server", 1);
        let _grant = server.request().await;
        spawn_many(&sim, &finished, size, |sim| {
            let server = server.clone();
            async move { assert!(server.request().within(delay(&sim)).await.done().is_none()) }
        });
        sim.hold(1e3).await;
    })
}

fn arrivals(size: usize, priorities: i32) -> Outcome {
    simulate(size, |sim, finished| {
        let visit = Trajectory::new()
            .set_prioritization(move |it: &Arrival| {
                Prioritization::new(-it.random().range(0..priorities))
            })
            .seize("server", 1)
            .timeout(1.0)
            .release("server", 1)
            .call(move |_: &Arrival| finished.add_one());
        sim.add_resource("server", 1);
        sim.add_generator("customer", &visit, Pattern::at(vec![0.0; size]));
    })
}

/// Each user is preempted by an urgent job, and resumes after it.
fn preemption(size: usize, rules: Rules) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let server = sim
            .resource_builder("server")
            .capacity(size)
            .preemptive()
            .rules(rules)
            .build();
        spawn_many(&sim, &finished, size, |sim| {
            server
                .with_priority(sim.random().range(1..100))
                .use_for(2.0)
        });
        sim.hold(1.0).await;
        for _ in 0..size {
            server.with_priority(0).use_for(delay(&sim)).detach();
        }
        assert_eq!(server.count(), size);
    })
}

fn pool(size: usize) -> Outcome {
    simulate(size, |sim, finished| {
        let pool = sim.pool("pool", (0..size).map(|number| (number.to_string(), ())));
        spawn_many(&sim, &finished, size, |sim| pool.use_for(delay(&sim)));
    })
}

fn items(size: usize, make: fn(&Sim) -> Store<f64>) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let store = make(&sim);
        for _ in 0..size {
            store.put(delay(&sim)).await;
        }
        while !store.is_empty() {
            store.get().await;
            finished.add_one();
        }
    })
}

fn gets(size: usize, make: fn(&Sim) -> Store<f64>) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let store = make(&sim);
        spawn_many(&sim, &finished, size, |_| store.get());
        for _ in 0..size {
            sim.hold(1.0).await;
            store.put(0.0).await;
        }
    })
}

fn container(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let tank = sim.container("tank", 10.0, 0.0);
        spawn_many(&sim, &finished, size, |_| tank.get(1.0));
        for _ in 0..size {
            sim.hold(1.0).await;
            tank.put(1.0).await;
        }
    })
}

fn search(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let store = sim.filter_store("store", UNLIMITED);
        store.preload(0..size);
        for wanted in (0..size).rev() {
            store.get_where(move |item| *item == wanted).await;
            finished.add_one();
        }
    })
}
