use std::cell::RefCell;
use std::rc::Rc;

use procsim::prelude::*;

use crate::drain;

#[derive(Debug)]
enum Visit {
    Begins(Grant),
    Ends(Grant),
}

fn visit(events: &Scheduler<Visit>, event: Visit) {
    match event {
        Visit::Begins(grant) => _ = events.schedule(3.0, Visit::Ends(grant)),
        Visit::Ends(grant) => drop(grant),
    }
}

#[test]
fn events_and_processes_share_one_order() {
    let mut simulation = Simulation::new();
    let (sim, log) = (simulation.handle(), Rc::new(RefCell::new(String::new())));
    let mut events = simulation.event_loop();
    let process = |name| {
        let (timer, log) = (sim.hold(1.0), log.clone());
        sim.spawn(async move {
            timer.await;
            log.borrow_mut().push(name);
        });
    };
    process('a');
    events.schedule(1.0, 'b');
    events
        .with_priority(5)
        .schedule_when(sim.hold(1.0), |()| 'f');
    events.schedule_when(sim.hold(1.0), |()| 'c');
    process('d');
    events.schedule(1.0, 'e');
    events.run(|_, event| log.borrow_mut().push(event)).unwrap();
    assert_eq!(log.take(), "abcdef");
}

#[test]
fn a_process_can_send_an_event() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    simulation
        .handle()
        .spawn_at(2.0, async move { sim.scheduler().schedule(1.0, 'a') });
    assert_eq!(drain(&mut simulation.event_loop()), [(3.0, 'a')]);
}

#[test]
fn events_and_processes_share_a_resource_and_its_statistics() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let room = sim.resource("room", 1);
    let mut events = simulation.event_loop();
    events.schedule_when(room.request(), Visit::Begins);
    let process = sim.spawn(room.use_for(2.0));
    events.schedule_when(room.request(), Visit::Begins);
    events.schedule_when(room.request(), Visit::Begins);
    events.run_until(6.0, visit).unwrap();
    drop(events);

    assert!(!process.is_alive());
    let summary = simulation.summary();
    let figures = [
        "mean_wait",
        "completed",
        "in_use_at_end",
        "queue_at_end",
        "gave_up",
    ];
    let figures = figures.map(|name| summary.metric(&format!("room.{name}")).unwrap());
    assert_eq!(figures, [8.0 / 3.0, 2.0, 1.0, 1.0, 0.0]);
}

#[test]
fn cancelling_takes_a_request_out_of_its_queue() {
    let mut simulation = Simulation::new();
    let room = simulation.handle().resource("room", 1);
    let mut events = simulation.event_loop();
    let ids = [(); 3].map(|()| events.schedule_when(room.request(), Visit::Begins));
    assert!(events.cancel(ids[2]));
    events.run_until(1.0, visit).unwrap();
    assert_eq!(events.sim().waiters()[0].waits_for, "room");
    assert_eq!(ids.map(|id| events.cancel(id)), [false, true, false]);
    assert_eq!(room.queue_len(), 0);
    events.run(visit).unwrap();
    assert_eq!((events.now(), room.count()), (3.0, 0));
}

#[test]
fn a_rejection_is_an_event_if_asked_for_and_otherwise_an_error() {
    let mut simulation = Simulation::new();
    let full = simulation
        .handle()
        .resource_builder("full")
        .capacity(0)
        .queue_limit(0)
        .build();
    let mut events = simulation.event_loop();
    events.schedule_when(full.request().outcome(), |outcome| outcome.is_ok());
    assert_eq!(drain(&mut events), [(0.0, false)]);
    let id = events.schedule_when(full.request(), |_| true);
    let error = events.next_event().unwrap_err();
    assert!(error.message().starts_with("the queue of full rejected"));
    assert!(!events.is_pending(id));
}

#[test]
fn a_job_is_seen_through_a_shift_end_and_a_wait_can_time_out() {
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let shifts = Schedule::new([(0.0, 1), (4.0, 0), (20.0, 1)]);
    let lathe = sim.resource_builder("lathe").capacity_schedule(shifts);
    let lathe = lathe.work_in_hand(WorkInHand::Resume).build();
    let mut events = simulation.event_loop();
    events.schedule_when(lathe.use_for(10.0), |()| "finished");
    events.schedule_when(lathe.request().within(2.0), |part| match part {
        Done(_) => "served",
        Unfinished(()) => "gave up",
    });
    assert_eq!(drain(&mut events), [(2.0, "gave up"), (26.0, "finished")]);
}

#[test]
fn preempting_a_grant_that_a_reaction_holds_is_an_error() {
    let mut simulation = Simulation::new();
    let room = simulation
        .handle()
        .resource_builder("room")
        .preemptive()
        .build();
    let mut events = simulation.event_loop();
    events.schedule_when(room.with_priority(5).request(), Visit::Begins);
    events.run_until(1.0, visit).unwrap();
    events.schedule_when(room.request(), Visit::Begins);
    let error = events.run(visit).unwrap_err();
    assert_eq!(error.kind(), procsim::ErrorKind::Interrupted);
    assert!(error.message().contains("room"));
}

#[cfg(feature = "experiment")]
#[test]
fn an_event_loop_is_replicated_and_warmed_up_like_any_model() {
    let model = |simulation: &mut Simulation| {
        let room = simulation.handle().resource("room", 1);
        let mut events = simulation.event_loop();
        events.schedule_when(room.request(), Visit::Begins);
        events.run_until(10.0, visit)?;
        Ok(())
    };
    let experiment = procsim::experiment::Experiment::new("visits", model);
    let study = experiment.replications(4).warm_up(2.0).run().unwrap();
    let utilisation = study.baseline().interval("room.utilisation").unwrap();
    assert_eq!((utilisation.low(), utilisation.high()), (0.125, 0.125));
}
