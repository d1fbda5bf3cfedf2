//! Memory does not grow with the length of a run.

use allocation_counter::measure;
use procsim::prelude::*;

/// Builds a model that does something so many times.
type Model = fn(&Sim, u32);

fn peak(model: Model, length: u32) -> u64 {
    let run = || {
        let mut simulation = Simulation::with_seed(1);
        model(&simulation.handle(), length);
        assert_eq!(simulation.run().unwrap(), Ending::OutOfEvents);
        assert!(simulation.handle().event_count() >= u64::from(length));
    };
    measure(run).bytes_max
}

/// Allows for a longer longest queue, which is far less than a byte for each repetition.
#[track_caller]
fn assert_flat(model: Model, short: u32, long: u32) {
    let (before, after) = (peak(model, short), peak(model, long));
    assert!(
        after <= before + 16 * 1024,
        "{before} bytes for {short}, but {after} for {long}"
    );
}

fn repeat(sim: &Sim, times: u32, turn: impl AsyncFn(&Sim) + 'static) {
    let inner = sim.clone();
    sim.spawn(async move {
        for _ in 0..times {
            turn(&inner).await;
        }
    });
}

const FAR_OFF: f64 = 1e12;

fn lost_races(sim: &Sim, races: u32) {
    repeat(sim, races, async |sim| {
        _ = (sim.hold(1.0) | sim.hold(FAR_OFF)).await
    });
}

/// One server, busy half of the time.
fn stable_queue(sim: &Sim, customers: u32) {
    let server = sim.resource("server", 1);
    repeat(sim, customers, async move |sim| {
        sim.hold(sim.random().exponential_mean(2.0)).await;
        let (inner, server) = (sim.clone(), server.clone());
        sim.spawn(async move {
            let _grant = server.request().await;
            inner.hold(inner.random().exponential_mean(1.0)).await;
        });
    });
}

#[test]
fn timers_that_lost_a_race_do_not_pile_up() {
    assert_flat(lost_races, 1_000, 100_000);
}

#[test]
#[ignore = "slow in a debug build"]
fn nor_do_ten_million() {
    assert_flat(lost_races, 1_000, 10_000_000);
}

#[test]
fn scenario_18_a_stable_queue_keeps_its_peak() {
    assert_flat(stable_queue, 20_000, 200_000);
}

#[test]
#[ignore = "slow in a debug build"]
fn scenario_18_a_stable_queue_keeps_its_peak_for_ten_million_customers() {
    assert_flat(stable_queue, 100_000, 10_000_000);
}

#[test]
fn nor_does_anything_else_that_lost_a_race() {
    let model: Model = |sim, races| {
        let (alarm, shut, empty) = (
            sim.event::<()>(),
            sim.resource("shut", 0),
            sim.store::<()>("empty", 1),
        );
        let press = sim.resource("press", 1);
        repeat(sim, races, async move |sim| {
            let timers = (sim.timeout(FAR_OFF, ()), sim.hold_with_priority(FAR_OFF, 7));
            let claims = (
                shut.request(),
                sim.request_together([&shut]),
                press.use_for(FAR_OFF),
            );
            let others = sim.any_of((&alarm, empty.get()));
            drop(
                (sim.any_of(timers) | sim.any_of(claims) | others)
                    .within(1.0)
                    .await,
            );
        });
    };
    assert_flat(model, 5_000, 25_000);
}

#[test]
fn nor_do_processes_that_were_killed_interrupted_or_awaited() {
    let model: Model = |sim, turns| {
        repeat(sim, turns, async |sim| {
            let killed = sim.spawn_after(FAR_OFF, async {}).named("killed");
            let interrupted = sim.spawn(sim.interruptible(sim.hold(FAR_OFF)));
            sim.hold(1.0).await;
            killed.kill();
            interrupted.interrupt(());
            assert!(interrupted.await.is_err());
        });
    };
    assert_flat(model, 1_000, 20_000);
}

#[test]
fn nor_do_shifts_breakdowns_and_repairs() {
    let model: Model = |sim, jobs| {
        let shifts = Schedule::new([(0.0, 1), (5.0, 0)]).repeat_every(7.0);
        let breakdowns =
            Breakdowns::by_busy_time(|| 3.0, || 1.0).repairer(&sim.resource("fitter", 1));
        let press = sim
            .resource_builder("press")
            .capacity_schedule(shifts)
            .breakdowns(breakdowns);
        let press = press
            .work_in_hand(WorkInHand::Resume)
            .build_pool([("only", ())]);
        repeat(sim, jobs, async move |_| press.use_for(2.0).await);
    };
    assert_flat(model, 5_000, 25_000);
}
