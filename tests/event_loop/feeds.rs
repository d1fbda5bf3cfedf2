use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;

use crate::drain;

#[test]
fn only_the_next_of_many_arrivals_is_pending() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    let times: Vec<f64> = (0..1000).map(f64::from).collect();
    let feed = events.feed(Arrivals::at(times), |number| number);
    let mut count = 0;
    let react = |events: &Scheduler<u64>, number| {
        assert_eq!((number, events.now()), (count, count as f64));
        assert_eq!(
            events.sim().pending_events().len(),
            usize::from(number < 999)
        );
        count += 1;
    };
    events.run(react).unwrap();
    assert_eq!((count, events.is_pending(feed)), (1000, false));
}

#[test]
fn feeds_merge_with_other_events_by_time_and_priority() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.schedule(2.0, 'x');
    events.feed(Arrivals::rows([(1.0, 'a'), (3.0, 'b')]), |name| name);
    events
        .with_priority(-1)
        .feed(Arrivals::at([1.0, 2.0]), |_| '!');
    let order: String = drain(&mut events)
        .into_iter()
        .map(|entry| entry.1)
        .collect();
    assert_eq!(order, "!a!xb");
}

#[test]
fn a_feed_can_be_cancelled_by_the_reaction_or_by_itself() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    let feed = events.feed(Arrivals::every(|| 1.0), |number| number);
    events
        .run(|events, number| assert!(number < 2 || events.cancel(feed)))
        .unwrap();
    assert_eq!(events.now(), 3.0);

    let (scheduler, this) = (events.clone(), Rc::new(Cell::new(feed)));
    let id = this.clone();
    this.set(events.feed(Arrivals::every(|| 1.0), move |number| {
        scheduler.cancel(id.get());
        number
    }));
    assert_eq!(drain(&mut events), [(4.0, 0)]);
}

#[test]
fn an_arrival_out_of_order_ends_the_run_after_those_before_it() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.feed(Arrivals::at([1.0, 5.0, 4.0]), |number| number);
    let mut seen = Vec::new();
    let error = events.run(|_, number| seen.push(number)).unwrap_err();
    assert_eq!(
        error.message(),
        "the time 4 for arrival #2 of a feed is earlier than the one before"
    );
    assert_eq!(seen, [0, 1]);
}
