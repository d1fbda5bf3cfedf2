//! Small models that run for longer and longer.

use procsim::monitor::HistoryFormat;
use procsim::prelude::*;
use procsim::trajectory::{Arrival, Pattern, Trajectory};

use crate::model::{Finished, add_customers, delay, simulate, simulate_process};
use crate::{Case, Outcome, case};

/// A timer that is cancelled long before it is due.
const NEVER: f64 = 1e12;

pub const CASES: &[Case] = &[
    case("run length: customers", 50_000, |size| {
        simulate(size, |sim, finished| add_customers(&sim, &finished, size))
    }),
    case("run length: cancelled timers", 50_000, cancelled_timers),
    case(
        "run length: an event that never comes",
        50_000,
        lasting_event,
    ),
    case(
        "run length: named processes, interrupted",
        50_000,
        interrupts,
    ),
    case("run length: preemption", 50_000, preemption),
    case("run length: gets that give up", 50_000, impatient_gets),
    case("run length: tallies and levels", 50_000, statistics),
    case("run length: a trajectory", 20_000, trajectory),
    case("run length: the event loop", 50_000, event_loop),
    case(
        "history rows streamed, by the customer",
        10_000,
        streamed_history,
    ),
    #[cfg(feature = "input")]
    case("input rows", 20_000, input_rows),
];

fn cancelled_timers(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        for _ in 0..size {
            let _ = (sim.hold(delay(&sim)) | sim.hold(NEVER)).await;
            finished.add_one();
        }
    })
}

fn lasting_event(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let closing_time = sim.event::<()>();
        for _ in 0..size {
            let _ = closing_time.clone().within(delay(&sim)).await;
            finished.add_one();
        }
    })
}

fn interrupts(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        for number in 0..size {
            let inner = sim.clone();
            let sleeper = sim
                .spawn(async move { inner.interruptible(inner.hold(NEVER)).await.is_err() })
                .named(format!("sleeper {number}"));
            sim.hold(1.0).await;
            sleeper.interrupt(());
            if sleeper.await {
                finished.add_one();
            }
        }
    })
}

fn preemption(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let server = sim
            .resource_builder("server")
            .capacity(1)
            .preemptive()
            .build();
        let _background = server.with_priority(1).use_for(NEVER);
        for _ in 0..size {
            sim.hold(1.0).await;
            server.with_priority(0).use_for(delay(&sim)).await;
            finished.add_one();
        }
    })
}

fn impatient_gets(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let store = sim.store("store", UNLIMITED);
        for item in 0..size {
            assert!(!store.get().within(1.0).await.is_done());
            store.put(item).await;
            store.get().await;
            finished.add_one();
        }
    })
}

fn statistics(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let (tally, level) = (sim.tally("tally"), sim.level("level", 0.0));
        for _ in 0..size {
            sim.hold(1.0).await;
            tally.record(delay(&sim));
            level.add(delay(&sim));
            finished.add_one();
        }
    })
}

fn trajectory(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let visit = Trajectory::new()
            .trap("fire", None)
            .set_attribute("service", |it: &Arrival| delay(it.sim()))
            .renege_in(NEVER, None)
            .seize("server", 1)
            .renege_abort()
            .timeout_from_attribute("service")
            .release("server", 1)
            .call(move |_: &Arrival| finished.add_one());
        let random = sim.random();
        let arrivals = Arrivals::every(move || random.exponential_mean(2.0)).limit(size as u64);
        sim.add_resource("server", 1);
        sim.add_generator("customer", &visit, Pattern::from(arrivals));
    })
}

fn event_loop(size: usize) -> Outcome {
    let (mut simulation, finished) = (Simulation::new(), Finished::default());
    simulation.handle().scheduler().schedule(1.0, size);
    simulation.event_loop().run(|scheduler, left: usize| {
        finished.add_one();
        scheduler.cancel(scheduler.schedule(NEVER, 0));
        if left > 1 {
            scheduler.schedule(1.0, left - 1);
        }
    })?;
    finished.check(size)
}

fn streamed_history(size: usize) -> Outcome {
    let folder = tempfile::tempdir()?;
    let (mut simulation, finished) = (Simulation::with_seed(1), Finished::default());
    simulation.stream_history(folder.path(), HistoryFormat::Csv)?;
    add_customers(&simulation.handle(), &finished, size);
    simulation.run()?;
    simulation.finish_history()?;
    finished.check(size)
}

/// The time includes writing the file, which is the smaller part.
#[cfg(feature = "input")]
fn input_rows(size: usize) -> Outcome {
    use std::io::{BufWriter, Write};

    use procsim::input::{Column, Csv, TimeUnit};

    let file = tempfile::NamedTempFile::new()?;
    let mut out = BufWriter::new(file.as_file());
    writeln!(out, "arrived,minutes")?;
    (0..size).try_for_each(|row| writeln!(out, "{row},{}", row % 7))?;
    out.flush()?;
    let rows = Csv::new(TimeUnit::Minutes)
        .open(file.path())?
        .arrivals("arrived", [Column::number("minutes")])?;
    simulate(size, |sim, finished| {
        let visit = Trajectory::new()
            .timeout_from_attribute("minutes")
            .call(move |_: &Arrival| finished.add_one());
        sim.add_generator("patient", &visit, rows);
    })
}
