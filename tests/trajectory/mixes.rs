//! Seeded mixes of every activity, also those that simmer's cases keep apart: nothing panics, no
//! unit or arrival is lost, and the shortcuts change nothing.

use procsim::ErrorKind;
use procsim::monitor::Summary;
use procsim::resource::{Rules, VictimOrder};

use crate::story::*;

const RESOURCES: [&str; 2] = ["x", "y"];
const SIGNALS: [&str; 2] = ["bell", "horn"];

fn path(dice: &Random, depth: u32) -> Trajectory {
    (0..dice.range(0..=8 >> depth)).fold(steps(), |so_far, _| add(so_far, dice, depth))
}

fn add(t: Trajectory, dice: &Random, depth: u32) -> Trajectory {
    let (resource, signal) = (*dice.choose(&RESOURCES), *dice.choose(&SIGNALS));
    let (time, count) = (f64::from(dice.range(0..4)), dice.range(1..=2_usize));
    let coin = || dice.bernoulli(0.5);
    let inner = || path(dice, depth + 1);
    let exit = || Exit::new(coin().then(inner)).keep_seized(coin());
    match dice.range(0..if depth < 3 { 26 } else { 15 }) {
        0 | 1 => t.timeout(time),
        2 | 3 => t
            .seize(resource, count)
            .timeout(time)
            .release(resource, count),
        4 => t.seize(resource, count),
        5 => t.release(resource, move |a: &Arrival| {
            a.seized(&a.resource(resource)).min(1)
        }),
        6 => t.release_all(),
        7 => t.set_capacity(resource, dice.range(0..4_usize)),
        8 => t.set_prioritization(Prioritization::new(dice.range(-2..1)).with_restart(coin())),
        9 => t.synchronize_with(coin(), coin()),
        10 => t.batch(
            Batch::of(count)
                .timeout(time)
                .permanent(dice.bernoulli(0.1))
                .name(*dice.choose(&["", "van"])),
        ),
        11 => t.separate(),
        12 => t.send_after(signal, time),
        13 => t.call_async(async move |a| a.sim().hold(time).await),
        14 => t.set_queue_limit(resource, dice.range(0..4_usize)),
        15 => t.seize_with(resource, count, inner(), coin().then(inner)),
        16 | 17 => t
            .clones(2, [inner(), inner()])
            .synchronize_with(coin(), coin()),
        18 => t.clones(2, [inner()]),
        19 => t.trap(signal, Handler::new(inner()).interruptible(coin())),
        20 => t.renege_in(time, exit()),
        21 => t.renege_if(signal, exit()),
        22 => t.handle_unfinished(steps().timeout(1).join(&inner())),
        23 => t
            .timeout(1)
            .rollback(dice.range(1..=1 + depth.min(1) as usize), 1),
        24 => t.deactivate("a").timeout(time).activate("a"),
        _ => t.wait(),
    }
}

fn add_resource(sim: &Sim, dice: &Random, name: &str) -> Resource {
    let mut builder = sim.resource_builder(name).capacity(3).resizable();
    if dice.bernoulli(0.7) {
        builder = builder.rules(Rules::Simmer(VictimOrder::Fifo));
    }
    if dice.bernoulli(0.5) {
        builder = builder.preemptive();
    }
    if dice.bernoulli(0.3) {
        builder = builder.strict_queue().queue_limit(2);
    }
    if dice.bernoulli(0.2) {
        builder = builder.breakdowns(Breakdowns::by_clock_time(|| 3.0, || 1.0));
    }
    match dice.bernoulli(0.2) {
        true => Resource::clone(&builder.build_pool(["p", "q", "r"].map(|name| (name, ())))),
        false => builder.build(),
    }
}

fn run(seed: u64, stepped: bool) -> (u64, Summary) {
    let (dice, mut simulation) = (Random::with_seed(seed), Simulation::new());
    simulation.set_on_deadlock(procsim::OnDeadlock::Return);
    simulation.set_event_limit(100_000);
    if stepped {
        simulation.keep_history();
    }
    let sim = simulation.handle();
    let resources = RESOURCES.map(|name| add_resource(&sim, &dice, name));
    for (name, priority) in [("a", 0), ("b", -1)] {
        let times = Pattern::at([2.0, 3.0, 3.0, 5.0]);
        sim.add_generator(name, &path(&dice, 0), times)
            .with_prioritization(priority);
    }
    let (inner, journey) = (sim.clone(), path(&dice, 0));
    sim.spawn(async move { _ = (inner.follow(&journey) | inner.hold(5.0)).await })
        .named("process");
    loop {
        let outcome = match stepped && simulation.peek().is_some_and(|time| time < 12.0) {
            true => simulation.step().map(|_| false),
            false => simulation.run_until(12.0).map(|_| true),
        };
        match outcome {
            Ok(true) => break,
            Ok(false) => {}
            // A handler may have given back what its arrival goes on to release.
            Err(error)
                if error.kind() == ErrorKind::BadArgument
                    && error.message().contains("cannot release") => {}
            Err(error) => panic!("mix {seed}: {error}"),
        }
    }

    let summary = simulation.summary();
    for resource in resources {
        let stranded = summary.counter(&format!("{}.stranded", resource.name()));
        let held: usize = resource.users().iter().map(|user| user.amount()).sum();
        assert_eq!(
            resource.count(),
            held + stranded.unwrap_or(0) as usize,
            "mix {seed}"
        );
        let head = resource.queue().first().map(|head| head.amount());
        assert!(
            head.is_none_or(|amount| amount > resource.available()),
            "mix {seed}"
        );
    }
    if let Ok(history) = simulation.history_with_ongoing() {
        let inside =
            |row: &&procsim::monitor::ArrivalRow| row.end_time.is_none() && row.name != "process";
        let unfinished: f64 = summary.results().map(|(_, count)| count).sum();
        assert_eq!(
            history.arrivals().iter().filter(inside).count() as f64,
            unfinished,
            "mix {seed}"
        );
        for row in history.arrivals() {
            let lived = row.end_time.unwrap_or(12.0) - row.start_time;
            assert!(
                (0.0..=lived).contains(&row.activity_time.unwrap()),
                "mix {seed}: {row:?}"
            );
        }
    }
    (sim.event_count(), summary)
}

#[test]
fn nothing_is_lost_and_stepping_agrees_with_running() {
    for seed in 0..300 {
        assert!(run(seed, true) == run(seed, false), "mix {seed}");
    }
}
