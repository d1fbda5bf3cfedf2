//! What a resource tells its figures and the table of events. Each fact is told once, in `note`.

use std::sync::Arc;

use super::{Notice, ResourceState};
use crate::kernel::{Actor, ClassId, WaitId};
use crate::monitor::QueueKind::Requests;
use crate::monitor::{End, EventKind, EventRow, Offer, Visit};
use crate::resource::capacity::as_number;
use crate::resource::units::claims::{ClaimId, ClaimRecord, Place, Verdict};
use crate::resource::units::options::Rules;

/// How the units of a claim move: by how many times its amount those in use and those queued for change.
pub(in crate::resource::units) type Shift = [i8; 2];

impl ResourceState {
    /// Tells the figures of the claim's class, and the history.
    #[inline]
    pub fn note(&self, id: ClaimId, kind: EventKind, shift: Shift) {
        if self.recorder.is_watching() {
            self.shift_class(id, shift);
            self.record_event(id, kind);
        }
    }

    #[inline]
    pub fn shift_class(&self, id: ClaimId, shift: Shift) {
        let record = &self.claims[id];
        if record.visit.class != ClassId::NONE {
            let units = shift.map(|times| f64::from(times) * record.terms.amount as f64);
            (self.meter).shift_class(self.sim.now(), record.visit.class, Requests, units);
        }
    }

    #[inline(never)]
    fn record_event(&self, id: ClaimId, kind: EventKind) {
        self.record_event_in_line(id, kind);
    }

    /// As `note`, for a resource that is watched, and a kind that the compiler knows.
    #[inline(always)]
    pub fn note_in_line(&self, id: ClaimId, kind: EventKind, shift: Shift) {
        self.shift_class(id, shift);
        self.record_event_in_line(id, kind);
    }

    #[inline(always)]
    fn record_event_in_line(&self, id: ClaimId, kind: EventKind) {
        if !self.recorder.is_on() {
            return;
        }
        let record = &self.claims[id];
        let has_priority = matches!(kind, EventKind::Asked | EventKind::Queued);
        if kind == EventKind::State || self.servers.is_some() || self.recorder.is_observed() {
            return self.record_event_in_detail(id, kind, has_priority);
        }
        let class = record.visit.class;
        (self.recorder).push_event(self.event(record, kind, has_priority), class);
    }

    #[inline(always)]
    fn event(&self, record: &ClaimRecord, kind: EventKind, has_priority: bool) -> EventRow {
        let (now, actor) = (self.sim.now(), self.actor_of(record));
        let mut event = EventRow::new(now, kind, &self.name)
            .with_value(has_priority.then_some(record.terms.priority.into()));
        (event.request, event.amount) =
            (Some(record.number), Some(record.terms.amount as i64 as f64));
        event.by(actor)
    }

    /// The process or arrival that made a claim.
    #[inline(always)]
    pub fn actor_of(&self, record: &ClaimRecord) -> Option<Arc<Actor>> {
        match record.arrival() {
            Some(party) => Some(self.sim.actor(party)),
            None => record.owner().map(|task| self.sim.actor_of(task)),
        }
    }

    #[inline(never)]
    fn record_event_in_detail(&self, id: ClaimId, kind: EventKind, has_priority: bool) {
        let record = &self.claims[id];
        let mut event = self.event(record, kind, has_priority);
        event.rank = (kind == EventKind::Queued && self.recorder.is_observed())
            .then(|| Box::new(rank(record)));
        event.state = (kind == EventKind::State).then(|| self.state_name(record.state).into());
        let push = |event| self.recorder.push_event(event, record.visit.class);
        let Some(servers) = self.servers.as_ref().filter(|_| !has_priority) else {
            return push(event);
        };
        let mut names = servers
            .of(id)
            .iter()
            .map(|&server| servers.all()[server].name.clone());
        if matches!(
            kind,
            EventKind::Served | EventKind::Resumed | EventKind::Resized
        ) {
            event.amount = Some(1.0);
            names.for_each(|name| push(EventRow::at_server(event.clone(), Some(name))));
        } else {
            push(event.at_server(names.next()));
        }
    }

    fn state_name(&self, state: u8) -> &str {
        (usize::from(state).checked_sub(1)).map_or("working", |named| &self.options.states[named])
    }

    /// Adds a holder's units to its state, or with -1 takes them out.
    #[inline]
    pub fn shift_state(&self, id: ClaimId, sign: f64) {
        let record = &self.claims[id];
        if let Some(named) = usize::from(record.state).checked_sub(1) {
            let now = self.sim.now();
            (self.meter).shift_state(now, named, sign * record.terms.amount as f64);
            (self
                .servers
                .iter()
                .flat_map(|servers| servers.meters_of(id)))
            .for_each(|meter| meter.shift_state(now, named, sign));
        }
    }

    pub fn set_state(&mut self, id: ClaimId, state: u8) {
        let sign = f64::from(self.claims[id].place == Place::Using);
        self.shift_state(id, -sign);
        self.claims[id].state = state;
        self.shift_state(id, sign);
        // A grant that the queue has rejected has had its last event.
        if self.claims[id].verdict != Verdict::Counted {
            self.note(id, EventKind::State, [0, 0]);
        }
    }

    /// Counts a claim as having ended, unless it has been counted. It is still in its place.
    #[inline]
    pub fn count_end(&mut self, id: ClaimId, end: End, shift: Shift) {
        let verdict = std::mem::replace(&mut self.claims[id].verdict, Verdict::Counted);
        if verdict == Verdict::Counted {
            return self.shift_class(id, shift);
        }
        self.count(id, end);
        let kind = match end {
            End::Completed(_) => EventKind::Completed,
            End::CutShort => EventKind::CutShort,
            End::GaveUp => EventKind::GaveUp,
            End::Rejected => EventKind::Rejected,
            End::Unfinished(_) => return,
        };
        self.note(id, kind, shift);
    }

    /// A pool's server counts the requests that it was the last to have.
    #[inline]
    fn count(&self, id: ClaimId, end: End) {
        if !self.meter.is_on() {
            return;
        }
        let visit = self.claims[id].visit_until(self.sim.now());
        self.meter.count(Requests, &visit, end);
        if let Some(servers) = self.servers.as_ref().filter(|_| end != End::GaveUp) {
            let visit = Visit {
                class: ClassId::NONE,
                ..visit
            };
            (servers.meters_of(id)).for_each(|meter| meter.count(Requests, &visit, end));
        }
    }

    /// For a summary: counts the claims that have not ended.
    pub fn count_unfinished(&self, now: f64) {
        // A release may have left this to its event.
        self.measure(now);
        for (id, record) in self
            .claims
            .iter()
            .filter(|(_, record)| record.verdict != Verdict::Counted)
        {
            if let Some(choice) = &record.choice {
                if !choice.is_first() {
                    continue;
                }
                let (class, units) = (record.visit.class, record.terms.amount as f64);
                (self.meter).settle(None, Requests, class, record.number, units);
            }
            // One that has lost its units ends as things stand, though its grant has not been dropped.
            let has_lost = record.place == Place::Out && record.visit.was_served;
            self.count(
                id,
                if has_lost {
                    record.end(now)
                } else {
                    End::Unfinished(now)
                },
            );
        }
    }

    /// Makes a new claim one for this or another resource. It is in no figure until `settle_choice`.
    pub fn doubt(&mut self, id: ClaimId) {
        let record = &self.claims[id];
        self.doubtful_units += record.terms.amount;
        (self.meter).doubt(self.sim.now(), Requests, record.visit.class, record.number);
        self.shift_class(id, [0, -1]);
        self.choose_fast_path();
    }

    /// Makes such a claim an ordinary one that has waited here all along, or one that is not counted.
    pub fn settle_choice(&mut self, id: ClaimId, counts_here: bool) {
        let record = &mut self.claims[id];
        record.choice = None;
        self.doubtful_units -= record.terms.amount;
        let units = if counts_here {
            record.terms.amount as f64
        } else {
            0.0
        };
        (self.meter).settle(
            Some(self.sim.now()),
            Requests,
            record.visit.class,
            record.number,
            units,
        );
        if counts_here {
            self.shift_class(id, [0, 1]);
        } else {
            (record.verdict, record.wait) = (Verdict::Counted, WaitId::DONE);
            self.note(id, EventKind::Elsewhere, [0, 1]);
        }
        self.choose_fast_path();
    }

    /// Tells the statistics of the present state.
    #[inline]
    pub fn publish(&mut self) {
        if self.meter.is_on() {
            self.measure(self.sim.now());
        }
        if self.offer_follows_use {
            self.publish_offer();
        }
        if !self.outages.is_empty() {
            self.notices.push(Notice::Activity);
        }
        if self.recorder.is_on() && self.options.rules == Rules::SimPy {
            self.record_changed_state();
        }
    }

    #[inline(never)]
    fn record_changed_state(&mut self) {
        self.record_state_if_changed();
    }

    /// What `publish` comes to on a fast path.
    #[inline(always)]
    pub fn measure(&self, now: f64) {
        let queued = self.queued_units() + self.joint_units - self.doubtful_units;
        self.meter.set_state(now, self.in_use, queued);
    }

    /// As `publish`, after a change of the capacity or the queue limit.
    pub fn publish_limits(&mut self) {
        self.meter.set_queue_limit(as_number(self.queue_limit));
        self.publish_offer();
        self.publish();
        self.record_state_as_simmer();
    }

    #[inline(never)]
    pub fn publish_offer(&mut self) {
        let offer = self.offer();
        self.meter.set_offer(self.sim.now(), offer);
        let changes = match &mut self.servers {
            Some(servers) => std::mem::take(&mut servers.changes),
            None => {
                let told = Some([offer.capacity, offer.down]);
                if std::mem::replace(&mut self.offer_told, told) != told {
                    self.record_offer(None, offer);
                }
                Vec::new()
            }
        };
        (changes.into_iter()).for_each(|(server, offer)| self.record_offer(Some(server), offer));
        self.offer_follows_use =
            self.servers.is_some() || !self.outages.is_empty() || offer.overtime > 0.0;
        self.choose_fast_path();
    }

    pub fn repeat_offer(&self) {
        match &self.servers {
            Some(servers) => (servers.all().iter().enumerate())
                .for_each(|(place, server)| self.record_offer(Some(place), server.offer())),
            None => self.record_offer(None, self.offer()),
        }
    }

    fn record_offer(&self, server: Option<usize>, offer: Offer) {
        self.record_at(server, EventKind::Capacity, Some(offer));
    }

    /// Adds a row that is about no request to the table of events.
    pub fn record_at(&self, server: Option<usize>, kind: EventKind, offer: Option<Offer>) {
        if self.recorder.is_on() {
            let mut event = EventRow::new(self.sim.now(), kind, &self.name)
                .with_value(offer.map(|offer| offer.down));
            event.amount = offer.map(|offer| offer.capacity);
            let name = (self.servers.as_ref().zip(server))
                .map(|(servers, server)| servers.all()[server].name.clone());
            (self.recorder).push_event(event.at_server(name), ClassId::NONE);
        }
    }
}

/// What those who wait are served by: first their queue, then their key in it.
fn rank(record: &ClaimRecord) -> [u64; 5] {
    let key = record.key;
    let priority = |priority: i64| priority as u64 ^ 1 << 63;
    match record.place {
        Place::Joint => [
            3,
            priority(record.terms.priority.into()),
            record.number,
            0,
            0,
        ],
        Place::Stopped => [0, priority(key.0), key.1, key.2, key.3],
        Place::Suspended => [1, priority(key.0), key.1, key.2, key.3],
        _ => [2, priority(key.0), key.1, key.2, key.3],
    }
}
