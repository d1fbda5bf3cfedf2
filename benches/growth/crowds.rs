//! Many processes, timers, waiters or rows at once.

use procsim::prelude::*;
use procsim::trajectory::{Arrival, Pattern, Trajectory};

use crate::model::{Finished, add_customers, delay, simulate, simulate_process, spawn_many};
use crate::{Case, Outcome, case};

pub const CASES: &[Case] = &[
    case("processes", 100_000, processes),
    case("timers that all tie", 10_000, |size| ties(size, 1)),
    case("timers that tie, with 100 priorities", 10_000, |size| {
        ties(size, 100)
    }),
    case("cancelled timers", 10_000, cancelled_timers),
    case("interrupted processes", 10_000, interrupted_processes),
    case("waiters on one event", 10_000, waiters),
    case(
        "waiters on one event who give up",
        10_000,
        impatient_waiters,
    ),
    case("listeners of one signal", 10_000, listeners),
    case("parts of all_of: timers", 10_000, |size| {
        all_of(size, |sim| sim.hold(delay(sim)))
    }),
    case("parts of all_of: processes", 10_000, |size| {
        all_of(size, |sim| sim.spawn(sim.hold(delay(sim))))
    }),
    case("parts of all_of: other futures", 1_000, |size| {
        all_of(size, |sim| {
            let hold = sim.hold(delay(sim));
            sim.adapt(procsim::futures::FutureExt::fuse(hold))
        })
    }),
    case("parts of any_of", 10_000, any_of),
    case("events pending in the event loop", 10_000, pending_events),
    case("events scheduled latest first", 10_000, latest_first),
    case(
        "far-off ties behind batches of near events",
        10_000,
        far_off_ties,
    ),
    case("history rows kept, by the customer", 10_000, kept_history),
];

fn processes(size: usize) -> Outcome {
    simulate(size, |sim, finished| {
        for _ in 0..size {
            let (inner, finished) = (sim.clone(), finished.clone());
            sim.spawn(async move {
                inner.hold(delay(&inner)).await;
                finished.add_one();
            });
        }
    })
}

fn ties(size: usize, priorities: i32) -> Outcome {
    simulate(size, |sim, finished| {
        spawn_many(&sim, &finished, size, |sim| async move {
            sim.hold_with_priority(1.0, sim.random().range(1..=priorities))
                .await;
        });
    })
}

fn cancelled_timers(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let timers: Vec<_> = (0..size).map(|_| sim.hold(2.0 + delay(&sim))).collect();
        for timer in timers {
            sim.hold(1.0 / size as f64).await;
            drop(timer);
            finished.add_one();
        }
    })
}

fn interrupted_processes(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let sleep = |sim: Sim, finished: Finished| async move {
            if sim
                .interruptible(sim.hold(2.0 + delay(&sim)))
                .await
                .is_err()
            {
                finished.add_one();
            }
        };
        let sleepers: Vec<_> = (0..size)
            .map(|_| sim.spawn(sleep(sim.clone(), finished.clone())))
            .collect();
        sim.hold(1.0).await;
        sleepers.iter().for_each(|sleeper| sleeper.interrupt(()));
    })
}

fn waiters(size: usize) -> Outcome {
    simulate(size, |sim, finished| {
        let bell = sim.timeout(1.0, ());
        spawn_many(&sim, &finished, size, |_| bell.clone().into_future());
    })
}

fn impatient_waiters(size: usize) -> Outcome {
    simulate(size, |sim, finished| {
        let bell = sim.event::<()>();
        spawn_many(&sim, &finished, size, |sim| {
            bell.clone().within(delay(&sim))
        });
    })
}

fn listeners(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let listen = Trajectory::new()
            .trap("go", None)
            .wait()
            .call(move |_: &Arrival| finished.add_one());
        sim.add_generator("listener", &listen, Pattern::at(vec![0.0; size]));
        sim.hold(1.0).await;
        sim.send_signal("go");
    })
}

fn all_of<W: Waitable + 'static>(size: usize, part: fn(&Sim) -> W) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let values = sim.all_of((0..size).map(|_| part(&sim))).await;
        values.iter().for_each(|_| finished.add_one());
    })
}

fn any_of(size: usize) -> Outcome {
    simulate_process(size, async move |sim, finished| {
        let parts = sim.any_of((0..size).map(|_| sim.hold(delay(&sim)))).await;
        parts.iter().for_each(|_| finished.add_one());
    })
}

fn pending_events(size: usize) -> Outcome {
    let (mut simulation, finished) = (Simulation::with_seed(1), Finished::default());
    let sim = simulation.handle();
    let scheduler = sim.scheduler();
    for _ in 0..size {
        scheduler.schedule(delay(&sim), ());
    }
    simulation.event_loop().run(|_, ()| finished.add_one())?;
    finished.check(size)
}

/// Each event goes before all the others, so a queue that keeps re-dividing its front is quadratic.
fn latest_first(size: usize) -> Outcome {
    let (mut simulation, finished) = (Simulation::with_seed(1), Finished::default());
    let scheduler = simulation.handle().scheduler();
    for time in (1..=size).rev() {
        scheduler.schedule(time as f64, ());
    }
    simulation.event_loop().run(|_, ()| finished.add_one())?;
    finished.check(size)
}

/// Half of the events tie at one far-off time, while the other half come and go in batches. The ties
/// are next whenever the run stops after a batch, so a queue that sorts them each time is quadratic.
fn far_off_ties(size: usize) -> Outcome {
    const BATCH: usize = 200;
    let (mut simulation, finished) = (Simulation::with_seed(1), Finished::default());
    let sim = simulation.handle();
    let (scheduler, ties) = (sim.scheduler(), size / 2);
    for first in (ties..size).step_by(BATCH) {
        for _ in (first..size).take(BATCH) {
            scheduler.schedule(sim.random().uniform(0.0, 1.0), ());
        }
        // Behind the first batch, so that the queue does not begin with the ties at its front.
        if first == ties {
            for _ in 0..ties {
                scheduler.schedule(1e9, ());
            }
        }
        let mut events = simulation.event_loop();
        events.run_until(sim.now() + 2.0, |_, ()| finished.add_one())?;
    }
    simulation.event_loop().run(|_, ()| finished.add_one())?;
    finished.check(size)
}

fn kept_history(size: usize) -> Outcome {
    let (mut simulation, finished) = (Simulation::with_seed(1), Finished::default());
    simulation.keep_history();
    add_customers(&simulation.handle(), &finished, size);
    simulation.run()?;
    assert!(simulation.history()?.resources().len() >= size);
    finished.check(size)
}
