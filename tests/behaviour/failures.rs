//! Nothing fails in silence.

use std::fmt;

use procsim::prelude::*;
use procsim::{Deadlock, Error, ErrorKind, Killed};

use crate::story::{SEED, Story, bare};

#[track_caller]
fn assert_blames(error: &Error, kind: ErrorKind, process: &str, time: f64) {
    let found = (error.kind(), error.process(), error.time(), error.seed());
    assert_eq!(found, (kind, Some(process), time, SEED), "{error}");
}

#[test]
fn a_panic_stops_the_run_and_names_process_time_and_seed() {
    let mut story = Story::new();
    story.at(2.5, "lathe", async |_| panic!("belt {} snapped", 3));
    story.at(4.0, "other", async |s| s.note("unharmed"));
    let error = story.error();
    assert_blames(&error, ErrorKind::Panic, "lathe", 2.5);
    assert_eq!(
        error.to_string(),
        "panic: belt 3 snapped (process lathe, time 2.5, seed 77)"
    );
    assert!(story.log().is_empty());
    story.tells(&["4 unharmed"]);
}

#[test]
fn a_panic_releases_what_the_process_held_and_calls_no_hook() {
    let mut story = Story::new();
    let (server, stage) = (story.resource("server", 1), story.stage.clone());
    story.with(&server, 0.0, "clumsy", async |s, server| {
        let _grant = server.request().await;
        s.hold(2.0).await;
        panic!("oops");
    });
    story.visitor("next", 1.0, 1.0).works(&server);
    server.add_hook(move |change, _| stage.note(format_args!("{change:?}")));
    assert_eq!(story.error().kind(), ErrorKind::Panic);
    assert_eq!(story.log(), ["0 Grant", "1 Join"]);
    story.tells(&["0 Grant", "1 Join", "2 Grant", "3 Release", "3 next ends"]);
}

#[test]
fn a_panic_in_a_callback_a_hook_or_a_filter_is_an_error_too() {
    let models: [fn(&Story); 3] = [
        |story| story.timeout(1.0, ()).add_callback(|_| panic!("oops")),
        |story| {
            let server = story.resource("server", 1);
            server.add_hook(|_, _| panic!("oops"));
            story.visitor("A", 1.0, 1.0).works(&server);
        },
        |story| {
            let store = story.store("store", 1);
            store.get_where(|_| panic!("oops")).detach();
            story.with(&store, 1.0, "giver", async |_, store| store.put(()).await);
        },
    ];
    for model in models {
        let mut story = Story::new();
        model(&story);
        let error = story.error();
        assert_eq!((error.message(), error.time()), ("panic: oops", 1.0));
    }
}

#[test]
fn an_error_goes_to_its_waiter_or_else_ends_the_run() {
    let mut story = Story::new();
    story.at(1.0, "parent", async |s| {
        let failing = || s.spawn_fallible(async { Err::<(), _>(fmt::Error) });
        s.note(failing().await.unwrap_err().is::<fmt::Error>());
        s.hold(1.0).await;
        failing().named("orphan");
    });
    assert_blames(&story.error(), ErrorKind::Failed, "orphan", 2.0);
    assert_eq!(story.log(), ["1 true"]);
}

#[test]
fn errors_of_one_instant_are_each_reported() {
    let mut story = Story::new();
    for message in ["first", "second"] {
        story.spawn_fallible(async move { Err::<(), _>(message) });
    }
    assert_eq!(story.error().message(), "first");
    assert_eq!(story.error().message(), "second");
    assert_eq!(story.run(), Ending::OutOfEvents);
}

#[test]
fn an_interrupt_outside_any_region_goes_to_a_waiter_or_else_ends_the_run() {
    let mut story = Story::new();
    let [watched, alone] =
        ["watched", "alone"].map(|name| story.at(0.0, name, async |s| s.hold(9.0).await));
    story.at(1.0, "boss", async move |s| {
        watched.interrupt("coffee");
        s.note(watched.outcome().await.unwrap_err().is::<Interrupt>());
        s.hold(1.0).await;
        alone.interrupt("fire");
    });
    let error = story.error();
    assert_blames(&error, ErrorKind::Interrupted, "alone", 2.0);
    assert!(error.message().contains("fire"), "{error}");
    assert_eq!(story.log(), ["1 true"]);
}

#[test]
fn awaiting_a_killed_process_is_an_error_unless_its_outcome_is_awaited() {
    let mut story = Story::new();
    let victim = story.at(9.0, "victim", async |_| ());
    story.with(&victim, 0.0, "careful", async |s, victim| {
        s.note(victim.outcome().await.unwrap_err().is::<Killed>());
    });
    story.with(&victim, 0.0, "careless", async |_, victim| victim.await);
    story.run_until(1.0);
    victim.kill();
    assert_blames(&story.error(), ErrorKind::Killed, "victim", 1.0);
    assert_eq!(story.log(), ["1 true"]);
}

#[test]
fn a_rejection_that_nobody_handles_ends_the_run() {
    let mut story = Story::new();
    let line = story
        .resource_builder("line")
        .capacity(0)
        .queue_limit(0)
        .build();
    story.with(&line, 1.0, "caller", async |_, line| {
        drop(line.request().await)
    });
    story.with(&line, 2.0, "job", async |_, line| line.use_for(1.0).await);
    story.with(&line, 3.0, "hasty", async |_, line| {
        drop(line.request().within(1.0).await)
    });
    for (process, time) in [("caller", 1.0), ("job", 2.0), ("hasty", 3.0)] {
        let error = story.error();
        assert_blames(&error, ErrorKind::Failed, process, time);
        assert!(error.message().contains("queue of line"), "{error}");
    }
}

#[test]
fn preempting_units_with_no_process_behind_them_ends_the_run() {
    let mut story = Story::new();
    let server = story.resource_builder("server").preemptive().build();
    server.with_priority(5).request().detach();
    story.visitor("urgent", 1.0, 1.0).holds(&server);
    assert_blames(&story.error(), ErrorKind::Interrupted, "urgent", 1.0);
}

#[test]
fn errors_and_endings_cross_threads() {
    fn from_a_thread<T: Send + Sync + 'static>(make: fn() -> T) -> T {
        std::thread::spawn(make).join().unwrap()
    }
    let result = from_a_thread(
        || -> Result<Ending, Box<dyn std::error::Error + Send + Sync>> {
            let mut story = Story::new();
            story.spawn_fallible(async { Err::<(), _>("out of flour") });
            Ok(story.simulation.run()?)
        },
    );
    assert!(result.unwrap_err().to_string().starts_with("out of flour"));
    assert_eq!(
        from_a_thread::<Option<Deadlock>>(|| Story::new().deadlock()),
        None
    );
}

#[test]
fn an_err_that_nobody_can_see_ends_the_run() {
    fn run_detached<T: 'static>(value: T) -> Result<Ending, procsim::Error> {
        let mut simulation = Simulation::new();
        simulation.handle().spawn(async { value }).named("courier");
        simulation.run()
    }
    let error = run_detached(Err::<String, u8>(1)).unwrap_err();
    assert!(error.message().contains("spawn_fallible"), "{error}");
    assert_eq!(error.process(), Some("courier"));
    assert!(run_detached(Err::<(), Box<u8>>(Box::new(0))).is_err());
    assert!(run_detached(Ok::<Box<u8>, ()>(Box::new(1))).is_ok());
    assert!(run_detached(Some(Err::<(), ()>(()))).is_ok());
    assert!(run_detached(1_u8).is_ok());
}

#[test]
fn an_error_names_only_a_seed_that_was_chosen_or_used() {
    let text = |mut simulation: Simulation, draw: fn(&Sim)| {
        draw(&simulation.handle());
        simulation.handle().event::<()>().fail("boom");
        simulation.run().unwrap_err().to_string()
    };
    assert_eq!(text(Simulation::new(), |_| ()), "boom (time 0)");
    for text in [
        text(Simulation::with_seed(0), |_| ()),
        text(Simulation::new(), |sim| _ = sim.random().uniform(0.0, 1.0)),
        text(Simulation::new(), |sim| {
            _ = sim.stream("a").uniform(0.0, 1.0)
        }),
    ] {
        assert_eq!(text, "boom (time 0, seed 0)");
    }
}

/// A run can be continued after a panic; the second get fits, and nothing is ahead of it.
#[test]
fn a_panic_does_not_strand_a_containers_queue() {
    let (mut simulation, sim) = bare();
    let tank = sim.container("tank", 10.0, 3.0);
    let (inner, first) = (sim.clone(), tank.get(5.0));
    sim.spawn(async move {
        let _first = first;
        inner.hold(1.0).await;
        panic!("a bug in the model");
    });
    let second = tank.get(2.0);
    assert!(simulation.run().is_err());
    simulation.run_until_event(second).unwrap();
}
