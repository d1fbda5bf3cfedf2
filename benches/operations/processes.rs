//! Holds, processes, events, conditions and interrupts.

use std::hint::black_box;

use criterion::Criterion;
use procsim::prelude::*;

use crate::{bench_model, bench_operation};

pub fn bench(c: &mut Criterion) {
    for processes in [1, 10, 1000] {
        bench_operation(
            c,
            &format!("hold/{processes} at once"),
            processes,
            Sim::random,
            async |sim, random| {
                sim.hold(random.exponential_mean(1.0)).await;
            },
        );
    }
    bench_operation(
        c,
        "hold/no delay",
        10,
        |_| (),
        async |sim, ()| sim.hold(0.0).await,
    );
    bench_alone(c, "hold/cancelled", async |sim| drop(sim.hold(1.0)));

    bench_alone(c, "process/spawn and join", async |sim| {
        black_box(sim.spawn(async { 1 }).await);
    });
    bench_alone(c, "process/spawn and hold", async |sim| {
        sim.spawn(async {});
        sim.hold(1.0).await;
    });
    bench_model(c, "process/interrupt", interrupts);

    bench_alone(c, "event/succeed and await", async |sim| {
        let event = sim.event();
        event.succeed(1);
        black_box(event.await);
    });
    bench_alone(c, "event/timeout with a value", async |sim| {
        black_box(sim.timeout(1.0, 1).await);
    });

    bench_alone(c, "condition/either of two", async |sim| {
        let _ = black_box((sim.hold(1.0) | sim.hold(2.0)).await);
    });
    bench_alone(c, "condition/both of two", async |sim| {
        (sim.hold(1.0) & sim.hold(2.0)).await;
    });
    bench_alone(c, "condition/all of ten", async |sim| {
        sim.all_of((0..10).map(|delay| sim.hold(delay.into())))
            .await;
    });
}

fn bench_alone(c: &mut Criterion, name: &str, operation: impl AsyncFn(&Sim) + Copy + 'static) {
    bench_operation(
        c,
        name,
        1,
        |_| (),
        async move |sim, ()| operation(sim).await,
    );
}

fn interrupts(sim: Sim, times: u64) {
    let inner = sim.clone();
    let sleeper =
        sim.spawn(async move { while inner.interruptible(inner.hold(2.0)).await.is_err() {} });
    sim.clone().spawn(async move {
        for _ in 0..times {
            sim.hold(1.0).await;
            sleeper.interrupt(());
        }
    });
}
