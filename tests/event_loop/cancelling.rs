use std::rc::Rc;

use procsim::prelude::*;

use crate::drain;

#[test]
fn a_cancelled_event_neither_comes_nor_moves_the_clock() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.schedule(1.0, "reply");
    let doomed = [1.0, 9.0, f64::INFINITY].map(|delay| events.schedule(delay, "timeout"));
    let mut seen = Vec::new();
    let react =
        |events: &Scheduler<_>, event| seen.push((event, doomed.map(|id| events.cancel(id))));
    events.run(react).unwrap();
    assert_eq!((seen, events.now()), (vec![("reply", [true; 3])], 1.0));
}

#[test]
fn a_stale_id_says_so_and_touches_no_other_event() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    let occurred = events.schedule(1.0, 'a');
    events
        .run(|events, _| assert!(!events.cancel(occurred)))
        .unwrap();
    let cancelled = events.schedule(1.0, 'b');
    assert!(events.is_pending(cancelled) && events.cancel(cancelled));
    events.schedule(1.0, 'c');
    for stale in [occurred, cancelled] {
        assert!(!events.is_pending(stale) && !events.cancel(stale));
    }
    assert_eq!(drain(&mut events), [(2.0, 'c')]);
}

#[test]
#[should_panic(expected = "EventId(0) belongs to another simulation")]
fn an_id_of_another_simulation_is_refused() {
    let id = Simulation::new().event_loop().schedule(1.0, 'a');
    let mut simulation = Simulation::new();
    let events = simulation.event_loop();
    events.schedule(1.0, 'b');
    events.cancel(id);
}

#[test]
fn a_cancelled_event_is_dropped_at_once() {
    let (mut simulation, token) = (Simulation::new(), Rc::new(()));
    let events = simulation.event_loop();
    for _ in 0..1000 {
        events.cancel(events.schedule(1e9, token.clone()));
    }
    assert_eq!(Rc::strong_count(&token), 1);
    assert!(events.sim().pending_events().is_empty());
}

/// Holds its scheduler, and schedules a successor when it is dropped.
#[derive(Debug)]
struct Echo(Scheduler<Echo>, Rc<()>, u8);

impl Drop for Echo {
    fn drop(&mut self) {
        if let Some(left) = self.2.checked_sub(1) {
            self.0
                .schedule(1.0, Self(self.0.clone(), self.1.clone(), left));
        }
    }
}

#[test]
fn the_drop_of_an_event_may_schedule_and_nothing_outlives_the_simulation() {
    let (mut simulation, token) = (Simulation::new(), Rc::new(()));
    let events = simulation.handle().scheduler();
    events.cancel(events.schedule(1.0, Echo(events.clone(), token.clone(), 9)));
    simulation
        .event_loop::<Echo>()
        .run_until(3.5, |_, _| {})
        .unwrap();
    assert_eq!(simulation.peek(), Some(4.0));

    let (echo, fed) = (Echo(events.clone(), token.clone(), 2), token.clone());
    events.schedule_when(events.sim().hold(5.0), |()| echo);
    let inner = events.clone();
    events.feed(Arrivals::at([7.0]), move |_| {
        Echo(inner.clone(), fed.clone(), 0)
    });
    drop(simulation);
    assert_eq!(Rc::strong_count(&token), 1);
}
