//! Reads a book from its start: the story of each request, and the state between instants.

use std::collections::BTreeMap;

use super::facts::{Book, Class, End, Fact, Side, Step, Supply};
use super::subject::{Kind, Subject};

/// Added to a visitor's number for its second request at one subject.
const AGAIN: usize = 1000;

#[derive(Debug)]
pub struct Request {
    pub side: Side,
    pub class: Class,
    pub asked_at: f64,
    pub first_granted_at: Option<f64>,
    pub end: Option<(f64, End)>,
    pub time_queued: f64,
    pub time_held: f64,
    /// The servers that have it, or last had it.
    pub servers: Vec<usize>,
    /// When it was stopped, and on which servers.
    pub stops: Vec<(f64, Vec<usize>)>,
    amount: f64,
    queues: bool,
    holds: bool,
    blocked: bool,
}

/// A time in which nothing changes, not even the hour.
pub struct Spell {
    pub from: f64,
    pub to: f64,
    /// One for each server, or else one for the whole.
    pub units: Vec<Units>,
    pub present: Vec<Presence>,
}

#[derive(Clone, Copy)]
pub struct Units {
    pub on_shift: f64,
    pub capacity: f64,
    /// For a stock, its level.
    pub in_use: f64,
    pub blocked: f64,
}

/// What one request adds to a spell.
pub struct Presence {
    pub visitor: usize,
    pub class: Class,
    pub in_use: f64,
    pub queue: f64,
    pub put_queue: f64,
}

#[derive(Default)]
pub struct Replay {
    pub requests: BTreeMap<usize, Request>,
    pub spells: Vec<Spell>,
    pub failures: Vec<(f64, Option<usize>)>,
    pub samples: Vec<(f64, Class, f64)>,
    supply: BTreeMap<Option<usize>, Supply>,
    level: f64,
}

impl Replay {
    /// Of the facts before `stop`.
    pub fn new(subject: &Subject, book: &Book, stop: f64) -> Self {
        let (mut replay, mut now) = (Self::default(), 0.0);
        for (time, fact) in book.iter().take_while(|(time, _)| *time < stop) {
            assert!(*time >= now, "{fact:?} at {time} is out of order");
            replay.pass(subject, now, *time);
            now = *time;
            replay.note(now, fact);
        }
        replay.pass(subject, now, stop);
        // One that neither holds nor queues at the stop has lost its units, as far as can be known.
        for request in replay
            .requests
            .values_mut()
            .filter(|r| !r.holds && !r.queues)
        {
            request.end.get_or_insert((stop.next_down(), End::CutShort));
        }
        replay
    }

    /// Makes it as if the visitor had never come, who must have held nothing for any time.
    pub fn forget(&mut self, visitor: usize) {
        self.requests.remove(&visitor);
        for spell in &mut self.spells {
            spell.present.retain(|one| one.visitor != visitor);
        }
    }

    fn note(&mut self, now: f64, fact: &Fact) {
        match *fact {
            Fact::Supply(server, supply) => _ = self.supply.insert(server, supply),
            Fact::Failure(server) => self.failures.push((now, server)),
            Fact::Level(level) => self.level = level,
            Fact::Sample(class, value) => self.samples.push((now, class, value)),
            Fact::Request(id, Step::Asked(side, class, amount)) => {
                // A grant that was rejected and then works again makes a new request.
                let id = if self
                    .requests
                    .get(&id)
                    .is_some_and(|first| first.end.is_some())
                {
                    id + AGAIN
                } else {
                    id
                };
                let request = Request::new(now, side, class, amount);
                assert!(
                    self.requests.insert(id, request).is_none(),
                    "{id} asks twice"
                );
            }
            Fact::Request(id, ref step) => {
                let id = if self.requests.contains_key(&(id + AGAIN)) {
                    id + AGAIN
                } else {
                    id
                };
                self.requests.get_mut(&id).unwrap().note(now, step);
            }
        }
    }

    fn pass(&mut self, subject: &Subject, mut from: f64, until: f64) {
        for request in self.requests.values_mut() {
            request.time_queued += f64::from(request.queues) * (until - from);
            request.time_held += f64::from(request.holds) * (until - from);
        }
        while from < until {
            let next_hour = |start: f64| (start + from).floor() + 1.0 - start;
            let to = until.min(subject.model.calendar_start.map_or(until, next_hour));
            let units = match subject.servers() {
                0 => vec![self.units(subject.kind, None)],
                count => (0..count)
                    .map(|s| self.units(subject.kind, Some(s)))
                    .collect(),
            };
            let inside = self.requests.iter().filter(|(_, r)| r.queues || r.holds);
            let present = inside.map(|(&id, request)| request.presence(id, subject.kind));
            let present = present.collect();
            self.spells.push(Spell {
                from,
                to,
                units,
                present,
            });
            from = to;
        }
    }

    fn units(&self, kind: Kind, server: Option<usize>) -> Units {
        let held = |counts: fn(&Request) -> bool| -> f64 {
            let holders = self.requests.values().filter(|r| r.holds && counts(r));
            let share = |r: &Request| server.map_or(r.amount, |s| r.servers.contains(&s).into());
            holders.map(share).sum()
        };
        let in_use = match kind {
            Kind::Resource(_) => held(|_| true),
            Kind::Stock | Kind::Tally => self.level,
        };
        let supply = self.supply.get(&server).copied().unwrap_or_default();
        Units {
            on_shift: supply.on_shift,
            // A unit whose maintenance is due is offered for as long as it works.
            capacity: supply.open.max(in_use.min(supply.up)),
            in_use,
            blocked: held(|request| request.blocked),
        }
    }
}

impl Request {
    fn new(now: f64, side: Side, class: Class, amount: f64) -> Self {
        Self {
            side,
            class,
            amount,
            asked_at: now,
            first_granted_at: None,
            end: None,
            time_queued: 0.0,
            time_held: 0.0,
            servers: Vec::new(),
            stops: Vec::new(),
            queues: true,
            holds: false,
            blocked: false,
        }
    }

    pub fn ended(&self, how: End) -> bool {
        self.end.is_some_and(|(_, end)| end == how)
    }

    /// When it was served. What was set aside and never received does not count.
    pub fn served_at(&self) -> Option<f64> {
        self.first_granted_at.filter(|_| !self.ended(End::GaveUp))
    }

    /// The queue of a resource is in units, and those of a stock are in requests.
    fn presence(&self, visitor: usize, kind: Kind) -> Presence {
        let size = if matches!(kind, Kind::Stock) {
            1.0
        } else {
            self.amount
        };
        Presence {
            visitor,
            class: self.class,
            in_use: size * f64::from(self.holds),
            queue: size * f64::from(self.queues && self.side == Side::Take),
            put_queue: size * f64::from(self.queues && self.side == Side::Put),
        }
    }

    fn note(&mut self, now: f64, step: &Step) {
        assert!(self.end.is_none(), "{step:?} after the end of {self:?}");
        match step {
            Step::Asked(..) => unreachable!("it begins a request"),
            Step::Granted(servers) => {
                self.first_granted_at.get_or_insert(now);
                (self.queues, self.holds, self.servers) = (false, true, servers.clone());
            }
            Step::Stopped => {
                self.holds = false;
                self.stops.push((now, self.servers.clone()));
            }
            Step::Queued => self.queues = true,
            Step::Resized(units, servers) => {
                (self.amount, self.servers) = (*units, servers.clone())
            }
            Step::Blocked(blocked) => self.blocked = *blocked,
            Step::Ended(end) => {
                (self.queues, self.holds, self.end) = (false, false, Some((now, *end)));
            }
        }
    }
}
