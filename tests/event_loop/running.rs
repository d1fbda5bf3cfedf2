use procsim::prelude::*;

use crate::drain;

#[test]
fn events_come_by_time_then_priority_then_scheduling() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.schedule(2.0, 'f');
    events.with_priority(7).schedule(1.0, 'e');
    events.schedule(1.0, 'c');
    events.schedule_at(1.0, 'd');
    events.with_priority(-3).schedule_at(1.0, 'a');
    events.with_priority(-3).schedule(1.0, 'b');
    events.schedule(f64::INFINITY, 'z');
    let order: String = drain(&mut events)
        .into_iter()
        .map(|entry| entry.1)
        .collect();
    assert_eq!((order.as_str(), events.now()), ("abcdef", 2.0));
}

#[test]
fn a_reaction_comes_before_the_next_event_of_its_instant() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.schedule(1.0, 'a');
    events.schedule(1.0, 'c');
    let mut order = String::new();
    let react = |events: &Scheduler<char>, event| {
        order.push(event);
        if event == 'a' {
            events.schedule(0.0, 'd');
            events.with_priority(0).schedule(0.0, 'b');
        }
    };
    events.run(react).unwrap();
    assert_eq!(order, "abcd");
}

#[test]
fn a_run_stops_before_its_limit_and_can_be_continued_by_another_loop() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.schedule(1.0, 'a');
    events.schedule(5.0, 'b');
    let mut seen = String::new();
    let ending = events.run_until(5.0, |_, event| seen.push(event));
    assert_eq!((ending, seen.as_str()), (Ok(Ending::TimeReached), "a"));
    assert_eq!(simulation.now(), 5.0);
    assert_eq!(drain(&mut simulation.event_loop()), [(5.0, 'b')]);
}

#[test]
fn a_reaction_can_stop_the_run() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.schedule(1.0, 'a');
    events.schedule(1.0, 'b');
    assert_eq!(
        events.run(|events, _| events.sim().stop()),
        Ok(Ending::Stopped)
    );
    assert_eq!(drain(&mut events), [(1.0, 'b')]);
}

#[test]
fn events_can_be_taken_one_at_a_time() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.sim().spawn(events.sim().hold(0.5));
    for (time, event) in [(1.0, 'a'), (1.0, 'b'), (4.0, 'c')] {
        events.schedule(time, event);
    }
    assert_eq!((events.next_event(), events.now()), (Ok(Some('a')), 1.0));
    assert_eq!(events.next_event_before(4.0), Ok(Some('b')));
    assert_eq!(
        (events.next_event_before(4.0), events.now()),
        (Ok(None), 4.0)
    );
    assert_eq!(events.next_event(), Ok(Some('c')));
    assert_eq!(events.next_event(), Ok(None));
}

#[test]
fn a_step_is_one_event_of_any_kind() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.sim().spawn(async {});
    events.schedule(1.0, 'a');
    events.schedule(1.0, 'b');
    let mut steps = Vec::new();
    for _ in 0..4 {
        let (next, mut seen) = (events.peek(), None);
        let stepped = events.step(|_, event| seen = Some(event)).unwrap();
        steps.push((next, stepped, seen));
    }
    assert_eq!(
        steps,
        [
            (Some(0.0), true, None),
            (Some(1.0), true, Some('a')),
            (Some(1.0), true, Some('b')),
            (None, false, None)
        ]
    );
}
