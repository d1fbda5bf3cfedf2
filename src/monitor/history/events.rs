//! The table of events: the facts that all figures are made from.

use std::fmt;
use std::sync::Arc;

use super::list::RowList;
use super::table::Field::{Count, Number, Text};
use super::table::{Field, Row};
use super::{History, HistoryTable, Recorder};
use crate::kernel::{Actor, Sim};
use crate::time::Calendar;

macro_rules! kinds {
    ($($(#[$doc:meta])+ $kind:ident $word:literal,)+) => {
        /// What an [`EventRow`] tells. `Display` gives the word in the table.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum EventKind {
            $($(#[$doc])+ #[doc = concat!("In the table: `", $word, "`.")] $kind,)+
        }

        impl EventKind {
            fn word(self) -> &'static str {
                match self {
                    $(Self::$kind => $word,)+
                }
            }
        }
    };
}

kinds! {
    /// A request or a get is made. The value is its priority.
    Asked "asked",
    /// A put is made. The value is its priority.
    Offered "offered",
    /// It has to wait, for the first time or again, or has another priority, which is the value.
    Queued "queued",
    /// It gets its units, its item or its room, for the first time.
    Served "served",
    /// It loses its units. `Queued` follows if it waits for them again.
    Stopped "stopped",
    /// It gets its units again.
    Resumed "resumed",
    /// A holder comes to hold another number of units. The rows of this instant list all that it holds.
    Resized "resized",
    /// A holder's units enter a state of the model's own, or `working`.
    State "state",
    /// It ends with its work done, or its item received.
    Completed "completed",
    /// It ends after it was served, but before its work was done.
    CutShort "cut_short",
    /// It ends without having received anything.
    GaveUp "gave_up",
    /// It is turned away, or pushed out of the queue.
    Rejected "rejected",
    /// It was for one of several, and counts at another. Here it never arrived.
    Elsewhere "elsewhere",
    /// The amount is the units that are on shift and up from now on, and the value those that are on
    /// shift and down.
    Capacity "capacity",
    /// A breakdown takes units down.
    Failure "failure",
    /// A store, a container or a level has this value from now on.
    Level "level",
    /// A tally gets this value.
    Sample "sample",
    /// A process or an arrival begins a [step](Sim::set_step), whose name is the subject.
    Step "step",
}

impl fmt::Display for EventKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

impl Sim {
    /// Names what the calling process or arrival does from now on, such as `triage` or `walking`.
    /// An empty name ends the step. Only the history and the animation hear of it.
    pub fn set_step(&self, name: impl AsRef<str>) {
        let (name, recorder) = (name.as_ref(), Recorder::of(self));
        if let Some(actor) = recorder.is_on().then(|| recorder.actor(self)).flatten() {
            let event = EventRow::new(self.now(), EventKind::Step, &name.into());
            recorder.push_event(event.by(Some(actor)), self.current_class());
        }
    }
}

/// One thing that happened at a resource, store, container, tally or level.
///
/// A pool has a row for each server that a request gets, and tells its capacity server by server.
/// A failure has a row of its own, and one for each server that it takes.
#[derive(Debug, Clone, PartialEq)]
pub struct EventRow {
    time: f64,
    pub(super) order: u64,
    kind: EventKind,
    subject: Arc<str>,
    pub(crate) actor: Option<Arc<Actor>>,
    pub(super) class: Option<Arc<str>>,
    pub(crate) request: Option<u64>,
    pub(crate) amount: Option<f64>,
    server: Option<Arc<str>>,
    pub(crate) state: Option<Arc<str>>,
    value: Option<f64>,
    /// Of `Queued`, and only for an observer: those who wait at one subject are served in the order of this.
    pub(crate) rank: Option<Box<[u64; 5]>>,
    pub(super) calendar: Option<Calendar>,
    pub(super) replication: u64,
}

impl EventRow {
    #[inline]
    pub(crate) fn new(time: f64, kind: EventKind, subject: &Arc<str>) -> Self {
        Self {
            time,
            order: 0,
            kind,
            subject: subject.clone(),
            actor: None,
            class: None,
            request: None,
            amount: None,
            server: None,
            state: None,
            value: None,
            rank: None,
            calendar: None,
            replication: 0,
        }
    }

    #[inline]
    pub(crate) fn with_value(mut self, value: impl Into<Option<f64>>) -> Self {
        self.value = value.into();
        self
    }

    #[inline]
    pub(crate) fn by(mut self, actor: Option<Arc<Actor>>) -> Self {
        self.actor = actor;
        self
    }

    pub(crate) fn at_server(mut self, server: Option<Arc<str>>) -> Self {
        self.server = server;
        self
    }

    /// When it happened.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Its number in its run, from 1, which orders the events of one instant.
    pub fn order(&self) -> u64 {
        self.order
    }

    /// What happened.
    pub fn kind(&self) -> EventKind {
        self.kind
    }

    /// The name of the resource, store, container, tally or level.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// The name of the process or arrival whose request or sample it is.
    pub fn name(&self) -> Option<&str> {
        Some(self.actor.as_ref()?.name())
    }

    /// The number of that process or arrival, which tells apart those of one name.
    pub fn process(&self) -> Option<u64> {
        Some(self.actor.as_ref()?.number)
    }

    /// The class of the request or sample.
    pub fn class(&self) -> Option<&str> {
        self.class.as_deref()
    }

    /// A number that all rows of one request, put or get share, and no other at that subject has.
    pub fn request(&self) -> Option<u64> {
        self.request
    }

    /// The number of units that the row is about. A container's put or get has its amount in its
    /// first row, which is `Offered` or `Asked`.
    pub fn amount(&self) -> Option<f64> {
        self.amount
    }

    /// The server of a pool that the row is about. For a holder of several, it is the first.
    pub fn server(&self) -> Option<&str> {
        self.server.as_deref()
    }

    /// The state that a holder's units enter.
    pub fn state(&self) -> Option<&str> {
        self.state.as_deref()
    }

    /// What the [kind](EventKind) says.
    pub fn value(&self) -> Option<f64> {
        self.value
    }

    /// The number of the run.
    pub fn replication(&self) -> u64 {
        self.replication
    }
}

impl Row for EventRow {
    type Names = ();

    const TABLE: HistoryTable = HistoryTable::Events;

    fn fields(&self) -> impl AsRef<[Field<'_>]> {
        let text = |text: Option<_>| Text(text.unwrap_or_default());
        [
            Number(Some(self.time)),
            Field::Date(self.calendar.map(|calendar| calendar.date_time(self.time))),
            Count(self.order),
            Text(self.kind.word()),
            Text(&self.subject),
            text(self.name()),
            Field::Whole(self.process().map(|number| number as i64)),
            text(self.class()),
            Field::Whole(self.request.map(|number| number as i64)),
            Number(self.amount),
            text(self.server()),
            text(self.state()),
            Number(self.value),
            Count(self.replication),
        ]
    }

    fn replication(&mut self) -> &mut u64 {
        &mut self.replication
    }

    fn rows(history: &mut History) -> &mut RowList<Self> {
        &mut history.events
    }

    fn named(self, _: &()) -> Self {
        self
    }
}
