//! The trace of events, as a `tracing` subscriber sees it.

use std::fmt::{Debug, Write};
use std::sync::{Arc, Mutex};

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

use crate::story::Story;

struct Collector(Arc<Mutex<Vec<String>>>);

impl Subscriber for Collector {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target() == "procsim"
    }

    fn event(&self, event: &Event<'_>) {
        let mut line = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| match field.name() {
            "message" => write!(line, "{value:?}").unwrap(),
            name => write!(line, ", {name} {value:?}").unwrap(),
        });
        self.0.lock().unwrap().push(line);
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

/// The trace of one visit, and the number of events.
fn traced(on: bool) -> (Vec<String>, u64) {
    let mut story = Story::new();
    story.simulation.set_trace(on);
    story
        .visitor("Ann", 1.0, 2.5)
        .holds(&story.resource("desk", 1));
    let lines = Arc::default();
    tracing::subscriber::with_default(Collector(Arc::clone(&lines)), || story.run());
    let lines = lines.lock().unwrap().clone();
    (lines, story.event_count())
}

#[test]
fn the_trace_has_every_event_with_its_time_and_process_and_is_off_unless_asked_for() {
    let (lines, events) = traced(true);
    let expected = [
        "its start, time 1.0, process \"Ann\", priority 0",
        "desk, time 1.0, process \"Ann\", priority 1",
        "the end of a hold, time 3.5, process \"Ann\", priority 1",
        "a release of desk, time 3.5, priority 1",
    ];
    assert_eq!(lines[..4], expected);
    assert_eq!(lines.len() as u64, events);
    assert_eq!(traced(false), (Vec::new(), events));
}
