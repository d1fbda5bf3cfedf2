//! A random model of resources and jobs, and what can be seen of a run of it.

use crate::cases::{Dice, without_each};
use crate::resource::{Demand, Rules, Spec, Time};

#[derive(Clone, Debug)]
pub struct Model {
    pub resources: Vec<Spec>,
    /// In order of arrival. Each arrives after all else that happens in its instant.
    pub jobs: Vec<Job>,
    pub until: Time,
}

#[derive(Clone, Debug)]
pub struct Job {
    pub arrival: Time,
    pub work: Time,
    /// What it does with its grants after that work.
    pub then: Vec<Stage>,
    /// When it leaves, done or not, after all else in that instant but arrivals.
    pub deadline: Option<Time>,
    pub style: Style,
    /// The resources that it asks, in order.
    pub asks: Vec<usize>,
    /// One for each resource of the model.
    pub demands: Vec<Demand>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// `use_for`, which does not show its servers.
    Job,
    /// `request`, and then `work`.
    Grant,
    /// `request_one_of`, and then `work`.
    OneOf,
    /// `request_together`, and then `work_together`.
    Together,
}

#[derive(Clone, Copy, Debug)]
pub enum Stage {
    /// `keep_while` around a hold.
    Keep(Time),
    Work(Time),
}

#[derive(Debug)]
pub struct Run {
    pub ends: Vec<Option<(Time, End)>>,
    pub resources: Vec<Record>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Completed,
    Rejected,
    Left,
}

#[derive(Debug)]
pub struct Record {
    /// One for each job of the model.
    pub visits: Vec<Visit>,
    /// Of the resource, and then of each server of a pool.
    pub totals: Vec<Totals>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Visit {
    /// Each time at which it got its units or lost them before its end, if that outlasted the instant.
    pub turns: Vec<Time>,
    /// The servers that it began on, and those that it finished on.
    pub servers: [Vec<usize>; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub busy: Time,
    pub overtime: Time,
    pub offered: Time,
    pub completed: u64,
}

impl Visit {
    pub fn turn(&mut self, now: Time) {
        if self.turns.pop_if(|last| *last == now).is_none() {
            self.turns.push(now);
        }
    }
}

impl Model {
    pub fn random(dice: &mut Dice) -> Self {
        use Style::{Grant, OneOf, Together};
        // On the coarse scale most instants have a tie, and on the fine ones few do.
        let (count, scale, styles): (_, _, &[_]) = match dice.between(0, 5) {
            0 | 1 => (1, 1, &[Style::Job]),
            2 => (1, 3, &[Style::Job]),
            3 => (1, 6, &[Style::Job, Grant]),
            _ => (2, 12, &[Style::Job, Grant, OneOf, OneOf, Together]),
        };
        let mut resources = dice.list(count, count, |dice| Spec::random(dice, scale));
        for spec in &mut resources {
            // simmer's own preemption and full queues are held to its recorded cases instead.
            if spec.preemptive || spec.queue_limit.is_some() {
                spec.rules = Rules::SimPy;
            }
        }
        let (impatience, skilled) = (dice.pick(&[0.0, 0.0, 0.3]), dice.pick(&[0.0, 0.5]));
        let (longest_gap, mut arrival) = (dice.between(2, 5) * scale, 0);
        let mut jobs = dice.list(3, 14, |dice| {
            arrival += dice.between(0, longest_gap);
            let (style, first) = (dice.pick(styles), dice.between(0, count - 1));
            let demands = resources
                .iter()
                .map(|spec| Demand::random(dice, spec, skilled));
            let mut demands: Vec<_> = demands.collect();
            if style == Together {
                demands[1].priority = demands[0].priority;
                demands
                    .iter_mut()
                    .for_each(|demand| demand.may_preempt = false);
            }
            let has_stages = style != Style::Job && dice.pick(&[false, true]);
            let then = dice.list(0, if has_stages { 3 } else { 0 }, |dice| {
                let length = dice.between(1, 4 * scale);
                dice.pick(&[
                    Stage::Keep(length),
                    Stage::Keep(length),
                    Stage::Work(length),
                ])
            });
            Job {
                arrival,
                work: dice.between(1, 8 * scale),
                then,
                deadline: dice.maybe(impatience, |dice| arrival + dice.between(1, 12 * scale)),
                style,
                asks: match style {
                    OneOf => vec![first, 1 - first],
                    Together => vec![0, 1],
                    _ => vec![first],
                },
                demands,
            }
        });
        // Among requests of one instant SimPy ranks by `may_preempt` too, which its own cases cover.
        for index in 0..jobs.len() {
            let tied = || jobs.iter().filter(|job| job.arrival == jobs[index].arrival);
            if tied().count() > 1 && tied().flat_map(|job| &job.demands).any(|d| !d.may_preempt) {
                jobs[index]
                    .demands
                    .iter_mut()
                    .for_each(|demand| demand.may_preempt = false);
            }
        }
        Self {
            resources,
            jobs,
            until: 60 * scale,
        }
    }

    pub fn simpler(&self) -> Vec<Self> {
        let mut all = without_each(self, |model| &mut model.jobs);
        for index in 0..self.jobs.len() {
            all.extend(without_each(self, |model| &mut model.jobs[index].then));
        }
        for (index, resource) in self.resources.iter().enumerate() {
            for simpler in resource.simpler() {
                all.push(self.clone());
                all.last_mut().unwrap().resources[index] = simpler;
            }
        }
        all
    }
}
