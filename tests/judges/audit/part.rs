//! Picks out the requests, samples and times that belong to one part of a subject.

use std::ops::Range;

use super::facts::{Class, End, Side};
use super::replay::{Presence, Replay, Request, Spell, Units};
use super::subject::Subject;

#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub subject: &'a Subject<'a>,
    pub replay: &'a Replay,
    /// From the end of the warm-up to the stop.
    pub period: &'a Range<f64>,
    /// Each of these is `None` for all.
    pub server: Option<usize>,
    pub class: Option<Class>,
    pub hours: Option<Hours>,
}

#[derive(Clone, Copy)]
pub enum Hours {
    HourOfDay(usize),
    Day(usize),
}

impl<'a> Part<'a> {
    pub fn during(self, time: f64) -> bool {
        self.period.contains(&time)
    }

    fn in_hours(self, time: f64) -> bool {
        let hour = self.subject.model.hour_of_week(time);
        match self.hours {
            None => true,
            Some(Hours::HourOfDay(own)) => hour % 24 == own,
            Some(Hours::Day(own)) => hour / 24 == own,
        }
    }

    fn in_class(self, class: Class) -> bool {
        self.class.is_none_or(|own| own == class)
    }

    fn among(self, servers: &[usize]) -> bool {
        self.server.is_none_or(|own| servers.contains(&own))
    }

    /// A request belongs to the hour in which it was made, and to the servers that last had it.
    pub fn requests(self, side: Side) -> impl Iterator<Item = &'a Request> {
        self.replay.requests.values().filter(move |request| {
            let servers = if request.served_at().is_some() {
                &request.servers[..]
            } else {
                &[]
            };
            let own = self.in_class(request.class) && self.in_hours(request.asked_at);
            request.side == side && own && self.among(servers)
        })
    }

    pub fn served(self, side: Side) -> impl Iterator<Item = &'a Request> {
        let served =
            move |request: &&Request| request.served_at().is_some_and(|at| self.during(at));
        self.requests(side).filter(served)
    }

    pub fn ended(self, side: Side, how: End) -> impl Iterator<Item = &'a Request> {
        let ended = move |r: &&Request| r.ended(how) && self.during(r.end.unwrap().0);
        self.requests(side).filter(ended)
    }

    pub fn waits(self, side: Side) -> Vec<f64> {
        let wait = |request: &Request| request.served_at().unwrap() - request.asked_at;
        self.served(side).map(wait).collect()
    }

    /// A stop belongs to the servers where it happened.
    pub fn stops(self) -> impl Iterator {
        let requests = self.replay.requests.values();
        let stops = requests
            .filter(move |r| self.in_class(r.class))
            .flat_map(|r| &r.stops);
        stops.filter(move |(time, servers)| self.during(*time) && self.among(servers))
    }

    pub fn samples(self) -> impl Iterator<Item = (Class, f64)> {
        let own = move |&(time, class, value): &(f64, Class, f64)| {
            let own = self.during(time) && self.in_hours(time) && self.in_class(class);
            own.then_some((class, value))
        };
        self.replay.samples.iter().filter_map(own)
    }

    pub fn spells(self) -> impl Iterator<Item = &'a Spell> {
        let own = move |spell: &&Spell| spell.to > self.period.start && self.in_hours(spell.from);
        self.replay.spells.iter().filter(own)
    }

    pub fn of_units(self, spell: &Spell, value: impl Fn(&Units) -> f64) -> f64 {
        match self.server {
            Some(server) => value(&spell.units[server]),
            None => spell.units.iter().map(value).sum(),
        }
    }

    /// Nobody queues for a particular server, so this is 0 for one.
    pub fn of_requests(self, spell: &Spell, value: impl Fn(&Presence) -> f64) -> f64 {
        let own = |one: &&Presence| self.server.is_none() && self.in_class(one.class);
        spell.present.iter().filter(own).map(value).sum()
    }

    pub fn integral(self, value: impl Fn(&Spell) -> f64) -> f64 {
        let area = |spell: &Spell| value(spell) * (spell.to - spell.from.max(self.period.start));
        self.spells().map(area).sum()
    }

    pub fn mean(self, value: impl Fn(&Spell) -> f64) -> Option<f64> {
        ratio(self.integral(value), self.integral(|_| 1.0))
    }

    pub fn max(self, value: impl Fn(&Spell) -> f64) -> Option<f64> {
        self.spells().map(value).reduce(f64::max)
    }

    pub fn last(self, value: impl Fn(&Spell) -> f64) -> Option<f64> {
        self.spells().last().map(value)
    }
}

pub fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}
