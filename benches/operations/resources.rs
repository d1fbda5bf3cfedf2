//! Resources, stores and containers.

use std::hint::black_box;

use criterion::Criterion;
use procsim::prelude::*;

use crate::{bench_model, bench_operation};

const STOCK: u32 = 20;

pub fn bench(c: &mut Criterion) {
    let server = |sim: &Sim| sim.resource("server", 1);
    bench_operation(
        c,
        "resource/request and release",
        1,
        server,
        async |_, server| {
            drop(server.request().await);
        },
    );
    bench_operation(
        c,
        "resource/queue, hold and release",
        10,
        server,
        async |sim, server| {
            let _grant = server.request().await;
            sim.hold(1.0).await;
        },
    );
    bench_operation(
        c,
        "resource/queue by priority",
        10,
        server,
        async |sim, server| {
            // Priorities rise with time, so that nobody starves and the queue stays long.
            let priority = sim.now() as i32 + sim.random().range(0..10);
            let _grant = server.with_priority(priority).request().await;
            sim.hold(1.0).await;
        },
    );
    bench_operation(
        c,
        "resource/request or renege",
        10,
        server,
        async |sim, server| {
            if let Done(_grant) = server.request().within(4.5).await {
                sim.hold(1.0).await;
            }
        },
    );
    bench_model(c, "resource/preempt", preemptions);

    let stocked = |store: Store<u32>| {
        store.preload(0..STOCK);
        store
    };
    bench_operation(
        c,
        "store/put and get",
        1,
        |sim| sim.store("store", UNLIMITED),
        async |_, store| {
            store.put(1).await;
            black_box(store.get().await);
        },
    );
    bench_model(c, "store/hand to a waiting get", hand_overs);
    bench_operation(
        c,
        "store/by priority",
        1,
        |sim| stocked(sim.priority_store("store", UNLIMITED)),
        async |sim, store| {
            let least = store.get().await;
            store.put(least + sim.random().range(0..STOCK)).await;
        },
    );
    bench_operation(
        c,
        "store/by filter",
        1,
        |sim| stocked(sim.filter_store("store", UNLIMITED)),
        async |sim, store| {
            let wanted = sim.random().range(0..STOCK);
            let item = store.get_where(move |item| *item == wanted).await;
            store.put(item).await;
        },
    );
    bench_operation(
        c,
        "container/put and get",
        1,
        |sim| sim.container("tank", 10.0, 0.0),
        async |_, tank| {
            tank.put(1.0).await;
            tank.get(1.0).await;
        },
    );
}

fn preemptions(sim: Sim, times: u64) {
    let server = sim
        .resource_builder("server")
        .capacity(1)
        .preemptive()
        .build();
    let (inner, shared) = (sim.clone(), server.clone());
    sim.spawn(async move {
        let work = async || {
            let _grant = shared.with_priority(1).request().await;
            inner.hold(2.0).await;
        };
        while inner.interruptible(work()).await.is_err() {}
    });
    sim.clone().spawn(async move {
        for _ in 0..times {
            sim.hold(1.0).await;
            drop(server.with_priority(0).request().await);
        }
    });
}

fn hand_overs(sim: Sim, times: u64) {
    let store = sim.store("store", UNLIMITED);
    let shared = store.clone();
    sim.spawn(async move {
        for _ in 0..times {
            black_box(shared.get().await);
        }
    });
    sim.clone().spawn(async move {
        for item in 0..times {
            sim.hold(1.0).await;
            store.put(item).await;
        }
    });
}
