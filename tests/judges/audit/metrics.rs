//! Every metric, from the facts alone. This is where a new metric gets its definition.

use std::collections::BTreeMap;
use std::ops::Range;

use super::facts::{Books, End, Side};
use super::model::{CLASSES, DAYS, Model};
use super::part::{Hours, Part, ratio};
use super::replay::{Replay, Request, Spell, Units};
use super::subject::Kind;
use crate::resource::{BLOCKED, Spec, server_name};

/// A metric that has no value is left out, as in a summary.
pub type Metrics = BTreeMap<String, f64>;

type Figures = Vec<(&'static str, Option<f64>)>;

/// The metrics for a `period`, which begins at the end of the warm-up.
pub fn of(model: &Model, books: &Books, period: &Range<f64>) -> Metrics {
    let subjects = model.subjects();
    let mut replays = BTreeMap::new();
    for subject in &subjects {
        let replay = Replay::new(subject, &books[&subject.name], period.end);
        replays.insert(subject.name.clone(), replay);
    }
    for (id, visitor) in model.visitors.iter().enumerate() {
        count_at_one(id, &visitor.visit.choices(), &mut replays);
    }
    let mut metrics = Metrics::new();
    for subject in &subjects {
        let whole = Part {
            subject,
            replay: &replays[&subject.name],
            period,
            server: None,
            class: None,
            hours: None,
        };
        for (name, part) in parts(whole) {
            for (figure, value) in part.figures() {
                metrics.extend(value.map(|value| (format!("{name}.{figure}"), value)));
            }
            for (state, share) in part.time_shares() {
                metrics.extend(share.map(|share| (format!("{name}[{state}].time_share"), share)));
            }
        }
    }
    metrics
}

/// A request for one of several counts where it was served, or else at the first that did not
/// reject it, or else at the last that did.
fn count_at_one(id: usize, choices: &[String], replays: &mut BTreeMap<String, Replay>) {
    let asked = choices
        .iter()
        .filter_map(|name| Some((name, replays[name].requests.get(&id)?)));
    let asked: Vec<_> = asked.filter(|(_, r)| !r.ended(End::Elsewhere)).collect();
    let served = asked.iter().find(|(_, r)| r.first_granted_at.is_some());
    let first = asked.iter().find(|(_, r)| !r.ended(End::Rejected));
    let last = || asked.iter().max_by_key(|(_, r)| r.end.unwrap().0 as usize);
    let home = served.or(first).or_else(last).map(|&(name, _)| name);
    for name in choices.iter().filter(|&name| Some(name) != home) {
        replays.get_mut(name).unwrap().forget(id);
    }
}

fn parts(whole: Part) -> Vec<(String, Part)> {
    let (subject, model) = (whole.subject, whole.subject.model);
    let mut parts = vec![(subject.name.clone(), whole)];
    if model.classes {
        let classes = CLASSES.into_iter().zip((0..).map(Some));
        for (name, class) in classes.chain([("no class", None)]) {
            let class = Some(class);
            parts.push((format!("{}[{name}]", subject.name), Part { class, ..whole }));
        }
    }
    if model.calendar_start.is_some() {
        for (name, part) in parts.clone() {
            let hours = (0..24).map(|hour| (format!("{hour:02}:00"), Hours::HourOfDay(hour)));
            let days = (0..7).map(|day| (DAYS[day].to_owned(), Hours::Day(day)));
            for (label, hours) in hours.chain(days) {
                let hours = Some(hours);
                parts.push((format!("{name}[{label}]"), Part { hours, ..part }));
            }
        }
    }
    for index in (0..subject.servers()).filter(|_| subject.is_pool()) {
        let server = Some(index);
        parts.push((server_name(&subject.name, index), Part { server, ..whole }));
    }
    parts
}

impl Part<'_> {
    fn figures(self) -> Figures {
        let mut figures = match self.subject.kind {
            Kind::Resource(spec) => [self.resource(spec), self.queue()].concat(),
            Kind::Stock => [self.stock(), self.queue()].concat(),
            Kind::Tally => self.tally(),
        };
        if self.hours.is_some() {
            let by_hour = "utilisation mean_in_use mean_level mean_queue mean_wait arrived served \
                           service_level count mean";
            figures.retain(|(figure, _)| by_hour.split(' ').any(|name| name == *figure));
        }
        figures
    }

    fn resource(self, spec: &Spec) -> Figures {
        let completed = || self.ended(Side::Take, End::Completed);
        let service: Vec<_> = completed().map(|request| request.time_held).collect();
        let in_use = |spell: &Spell| self.in_use(spell);
        let mut figures = vec![
            ("utilisation", self.utilisation()),
            ("mean_in_use", self.mean(in_use)),
            ("max_in_use", self.max(in_use)),
            ("in_use_at_end", self.last(in_use)),
            ("mean_service", mean(&service)),
            ("completed", count(completed())),
            ("cut_short", count(self.ended(Side::Take, End::CutShort))),
            ("preempted", count(self.stops())),
            ("throughput", self.rate(completed())),
        ];
        if self.class.is_none() {
            figures.push(("overtime", Some(self.unit_time(overtime))));
        }
        if self.class.is_none() && !spec.breakdowns.is_empty() {
            let on_shift = self.unit_time(|units| units.on_shift);
            let failures = self.replay.failures.iter();
            let failures =
                failures.filter(|&&(at, server)| self.during(at) && server == self.server);
            figures.extend([
                (
                    "availability",
                    ratio(self.unit_time(|units| units.capacity), on_shift),
                ),
                ("failures", count(failures)),
            ]);
        }
        figures
    }

    fn time_shares(self) -> Figures {
        let (Kind::Resource(spec), None, None) = (self.subject.kind, self.class, self.hours) else {
            return Vec::new();
        };
        let scheduled = !spec.shifts.is_empty() && !self.subject.model.shifts_by_hand;
        if !scheduled && !spec.states && spec.teams.is_empty() && spec.breakdowns.is_empty() {
            return Vec::new();
        }
        let number = if self.server.is_some() { 1 } else { spec.units };
        let all = self.integral(|_| number as f64);
        let share = |value: fn(&Units) -> f64| ratio(self.unit_time(value), all);
        let present = share(|units| units.on_shift + overtime(units));
        vec![
            ("working", share(|units| units.in_use - units.blocked)),
            (
                BLOCKED,
                share(|units| units.blocked).filter(|_| spec.states),
            ),
            (
                "idle",
                share(|units| (units.capacity - units.in_use).max(0.0)),
            ),
            ("down", share(|units| units.on_shift - units.capacity)),
            ("off shift", present.map(|present| 1.0 - present)),
        ]
    }

    fn stock(self) -> Figures {
        let put_waits = self.waits(Side::Put);
        let put_queue = |spell: &Spell| self.of_requests(spell, |one| one.put_queue);
        let level = |spell: &Spell| self.in_use(spell);
        let mut figures = vec![
            ("mean_put_queue", self.mean(put_queue)),
            ("max_put_queue", self.max(put_queue)),
            ("put_queue_at_end", self.last(put_queue)),
            ("mean_put_wait", mean(&put_waits)),
            ("max_put_wait", quantile(&put_waits, 1.0)),
            ("puts", count(&put_waits)),
            ("puts_rejected", count(self.ended(Side::Put, End::Rejected))),
            ("puts_given_up", count(self.ended(Side::Put, End::GaveUp))),
            ("throughput", self.rate(self.served(Side::Take))),
        ];
        if self.class.is_none() {
            figures.extend([
                ("utilisation", self.utilisation()),
                ("mean_level", self.mean(level)),
                ("min_level", self.max(|spell| -level(spell)).map(|max| -max)),
                ("max_level", self.max(level)),
                ("level_at_end", self.last(level)),
            ]);
        }
        figures
    }

    fn queue(self) -> Figures {
        let waits = self.waits(Side::Take);
        let queued: Vec<_> = self.served(Side::Take).map(|r| r.time_queued).collect();
        let arrived = self
            .requests(Side::Take)
            .filter(|r| self.during(r.asked_at));
        let in_time = self.requests(Side::Take).filter_map(|r| self.in_time(r));
        let queue = |spell: &Spell| self.of_requests(spell, |one| one.queue);
        vec![
            ("mean_queue", self.mean(queue)),
            ("max_queue", self.max(queue)),
            ("queue_at_end", self.last(queue)),
            ("mean_wait", mean(&waits)),
            ("p95_wait", quantile(&waits, 0.95)),
            ("max_wait", quantile(&waits, 1.0)),
            (
                "no_wait_fraction",
                share(waits.iter().map(|&wait| wait == 0.0)),
            ),
            ("mean_time_queued", mean(&queued)),
            ("arrived", count(arrived)),
            ("served", count(&waits)),
            ("rejected", count(self.ended(Side::Take, End::Rejected))),
            ("gave_up", count(self.ended(Side::Take, End::GaveUp))),
            (
                "service_level",
                share(in_time).filter(|_| self.server.is_none()),
            ),
        ]
    }

    /// Whether the request met its target, if that was decided in the period.
    fn in_time(self, request: &Request) -> Option<bool> {
        let deadline = request.asked_at + self.subject.model.targets.of(request.class)?;
        let (decided, met) = match (request.served_at(), request.end) {
            (Some(time), _) => (self.during(time), time <= deadline),
            (None, Some((time, _))) => (self.during(time), false),
            (None, None) => (deadline < self.period.end, false),
        };
        (decided && deadline >= self.period.start).then_some(met)
    }

    fn tally(self) -> Figures {
        let values: Vec<_> = self.samples().map(|(_, value)| value).collect();
        let centre = mean(&values).unwrap_or(0.0);
        let squares = values.iter().map(|value| (value - centre).powi(2)).sum();
        let targets = self.subject.model.targets;
        let within = self
            .samples()
            .filter_map(|(class, value)| Some(value <= targets.of(class)?));
        vec![
            ("count", count(&values)),
            ("sum", Some(values.iter().sum())),
            ("mean", mean(&values)),
            (
                "std_dev",
                ratio(squares, values.len() as f64 - 1.0).map(f64::sqrt),
            ),
            ("min", quantile(&values, 0.0)),
            ("median", quantile(&values, 0.5)),
            ("p95", quantile(&values, 0.95)),
            ("max", quantile(&values, 1.0)),
            ("service_level", share(within)),
        ]
    }

    fn in_use(self, spell: &Spell) -> f64 {
        match self.class {
            Some(_) => self.of_requests(spell, |one| one.in_use),
            None => self.of_units(spell, |units| units.in_use),
        }
    }

    fn unit_time(self, value: fn(&Units) -> f64) -> f64 {
        self.integral(|spell| self.of_units(spell, value))
    }

    fn utilisation(self) -> Option<f64> {
        let offered = self.unit_time(|units| units.capacity + overtime(units));
        ratio(self.integral(|spell| self.in_use(spell)), offered)
    }

    fn rate(self, items: impl IntoIterator) -> Option<f64> {
        ratio(count(items)?, self.period.end - self.period.start)
    }
}

fn overtime(units: &Units) -> f64 {
    (units.in_use - units.capacity).max(0.0)
}

fn count(items: impl IntoIterator) -> Option<f64> {
    Some(items.into_iter().count() as f64)
}

fn mean(samples: &[f64]) -> Option<f64> {
    ratio(samples.iter().sum(), samples.len() as f64)
}

fn share(answers: impl Iterator<Item = bool>) -> Option<f64> {
    mean(&answers.map(f64::from).collect::<Vec<_>>())
}

/// Interpolated between samples, as in NumPy.
fn quantile(samples: &[f64], probability: f64) -> Option<f64> {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = sorted.len().checked_sub(1)? as f64 * probability;
    let (low, high) = (sorted[rank as usize], sorted[rank.ceil() as usize]);
    Some(low + (high - low) * rank.fract())
}
