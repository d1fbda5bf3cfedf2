//! The reference simulator. It goes tick by tick, searches lists, and uses nothing of procsim.
//!
//! This file has the order of an instant, and the jobs that involve several resources.

use super::model::{End, Model, Run, Stage, Style};
use super::station::{Place, Station};
use crate::resource::{Rules, Time};

/// The documentation leaves the outcome of the instant at this time open.
pub struct Open(pub Time);

struct World<'a> {
    model: &'a Model,
    stations: Vec<Station<'a>>,
    /// The jobs that wait for several resources together.
    joint: Vec<usize>,
    /// For each job, the stages that it has yet to begin.
    stages: Vec<std::slice::Iter<'a, Stage>>,
    /// For each job within `keep_while`, when its wait ends.
    kept_until: Vec<Option<Time>>,
    ends: Vec<Option<(Time, End)>>,
    now: Time,
}

pub fn run(model: &Model) -> Result<Run, Open> {
    let stations = (0..model.resources.len()).map(|at| Station::new(model, at));
    let mut world = World {
        model,
        stations: stations.collect(),
        joint: Vec::new(),
        stages: model.jobs.iter().map(|job| job.then.iter()).collect(),
        kept_until: vec![None; model.jobs.len()],
        ends: vec![None; model.jobs.len()],
        now: 0,
    };
    while world.now < model.until {
        world.instant()?;
        world.tick();
    }
    let resources = world.stations.into_iter().map(Station::record).collect();
    Ok(Run {
        ends: world.ends,
        resources,
    })
}

impl World<'_> {
    fn instant(&mut self) -> Result<(), Open> {
        let (now, plans) = (self.now, &self.model.jobs);
        let is_done =
            |s: &Station, j: usize| s.jobs[j].place == Place::Service && s.jobs[j].left == 0;
        let mut done = self.find(|j| self.stations.iter().any(|station| is_done(station, j)));
        let waited = self.find(|j| self.kept_until[j] == Some(now));
        let causes: usize = self.stations.iter().map(Station::causes).sum();
        // The end of a `use_for` comes first at its resource. No order is promised among the rest,
        // such as the event of its release and the end of a kept wait.
        let ordered = self.stations.len() == 1
            && waited.is_empty()
            && done.iter().all(|&j| plans[j].style == Style::Job);
        if causes + waited.len() + if ordered { 0 } else { done.len() } > 1
            || done.iter().any(|&j| self.is_a_race(j))
        {
            return Err(Open(now));
        }
        done.retain(|&j| !self.begin_next_stage(j));
        for j in waited {
            // Work on a grant that the queue has rejected is a new request, which the audit covers.
            if !self.stations.iter().any(|s| s.holds_or_waits(j)) && self.stages[j].len() > 0 {
                return Err(Open(now));
            } else if !self.begin_next_stage(j) {
                self.leave(&[j], End::Completed)?;
                self.settle()?;
            }
        }
        if causes + done.len() > 0 {
            let looks: Vec<_> = self
                .stations
                .iter()
                .map(|s| done.iter().filter(|&&j| is_done(s, j)).count())
                .collect();
            done.iter().for_each(|&j| self.end(j, End::Completed));
            for (at, looks) in looks.into_iter().enumerate() {
                self.stations[at].change(looks)?;
                self.withdraw_the_served()?;
            }
            self.settle()?;
        }
        for j in self.find(|j| plans[j].deadline == Some(now) && self.ends[j].is_none()) {
            if self.ends[j].is_none() {
                self.leave(&[j], End::Left)?;
                self.settle()?;
            }
        }
        for j in self.find(|j| plans[j].arrival == now) {
            self.arrive(j)?;
            self.settle()?;
        }
        Ok(())
    }

    /// Says whether there is one. To the stations, a wait is work that never ends.
    fn begin_next_stage(&mut self, j: usize) -> bool {
        let work;
        (work, self.kept_until[j]) = match self.stages[j].next() {
            Some(&Stage::Keep(time)) => (Time::MAX, Some(self.now + time)),
            Some(&Stage::Work(time)) => (time, None),
            None => return false,
        };
        for station in &mut self.stations {
            (station.jobs[j].work, station.jobs[j].left) = (work, work);
        }
        true
    }

    fn arrive(&mut self, j: usize) -> Result<(), Open> {
        let plan = &self.model.jobs[j];
        plan.asks.iter().for_each(|&at| self.stations[at].expect(j));
        if plan.style == Style::Together {
            self.joint.push(j);
            self.joint
                .sort_by_key(|&j| self.model.jobs[j].demands[0].priority);
            return Ok(());
        }
        let free = plan
            .asks
            .iter()
            .find(|&&at| self.stations[at].is_free_for(j));
        for &at in free.map_or(&plan.asks[..], std::slice::from_ref) {
            self.stations[at].arrive(j)?;
            // Under simmer's rules one who passes a queue waits for a hand-over, and the next asked may be quicker.
            let passed = free.is_none() && self.stations[at].jobs[j].granted.is_some();
            if passed
                && plan.asks.last() != Some(&at)
                && self.model.resources[at].rules != Rules::SimPy
            {
                return Err(Open(self.now));
            }
            self.withdraw_the_served()?;
            if self.stations.iter().any(|s| s.jobs[j].granted.is_some()) {
                break;
            }
        }
        Ok(())
    }

    /// Draws the consequences that what happened at one resource has at the others.
    fn settle(&mut self) -> Result<(), Open> {
        self.withdraw_the_served()?;
        if self.stations.iter().any(Station::is_undecided) {
            return Err(Open(self.now));
        }
        let rejected = self.find(|j| self.ends[j].is_none() && self.is_rejected(j));
        if !rejected.is_empty() {
            let kept_until = self.kept_until.clone();
            self.leave(&rejected, End::Rejected)?;
            // The wait of a kept grant goes on without it.
            for j in rejected.into_iter().filter(|&j| kept_until[j].is_some()) {
                if self.model.jobs[j].style == Style::Together {
                    return Err(Open(self.now));
                }
                (self.ends[j], self.kept_until[j]) = (None, kept_until[j]);
            }
            return self.settle();
        }
        for j in self.joint.clone() {
            if self.stations.iter().all(|station| station.is_free_for(j)) {
                self.stations
                    .iter_mut()
                    .for_each(|station| station.grant(j));
                self.joint.retain(|&other| other != j);
            }
        }
        // Work that restarts at one restarts at all.
        for j in self.find(|j| self.model.jobs[j].style == Style::Together) {
            let left = self.stations.iter().map(|s| s.jobs[j].left).max().unwrap();
            self.stations.iter_mut().for_each(|s| s.jobs[j].left = left);
        }
        Ok(())
    }

    /// Takes a request for one of several out of the other queues.
    fn withdraw_the_served(&mut self) -> Result<(), Open> {
        let served = self.find(|j| {
            let granted = self.stations.iter().any(|s| s.jobs[j].granted.is_some());
            self.model.jobs[j].style == Style::OneOf && granted
        });
        for station in &mut self.stations {
            let waits = |&&j: &&usize| {
                station.jobs[j].granted.is_none() && station.jobs[j].place == Place::Queue
            };
            let waiting: Vec<_> = served.iter().filter(waits).collect();
            if !waiting.is_empty() {
                waiting.iter().for_each(|&&j| station.end(j, End::Left));
                station.serve(waiting.len())?;
                return self.withdraw_the_served();
            }
        }
        Ok(())
    }

    /// Whether units come free at several resources at once, while a job waits for one of them, or for
    /// all of them and could get other servers between the releases than after them.
    fn is_a_race(&self, leaving: usize) -> bool {
        let waits = |j: usize| {
            self.stations
                .iter()
                .all(|s| s.jobs[j].place == Place::Queue)
        };
        let inside = self.stations.iter().all(|s| s.holds_or_waits(leaving));
        let has_choice = !self.joint.is_empty() && self.stations.iter().any(Station::has_choice);
        self.stations.len() > 1
            && inside
            && (has_choice || !self.find(|j| j != leaving && waits(j)).is_empty())
    }

    fn is_rejected(&self, j: usize) -> bool {
        let plan = &self.model.jobs[j];
        let claims = || plan.asks.iter().map(|&at| &self.stations[at].jobs[j]);
        claims().all(|claim| claim.place == Place::Rejected)
            || claims().any(|claim| claim.place == Place::Rejected && claim.granted.is_some())
    }

    fn end(&mut self, j: usize, end: End) {
        self.stations
            .iter_mut()
            .for_each(|station| station.end(j, end));
        self.joint.retain(|&other| other != j);
        (self.ends[j], self.kept_until[j]) = (Some((self.now, end)), None);
    }

    fn leave(&mut self, jobs: &[usize], end: End) -> Result<(), Open> {
        if jobs.iter().any(|&j| self.is_a_race(j)) {
            return Err(Open(self.now));
        }
        let inside = |at: &usize| jobs.iter().any(|&j| self.stations[*at].holds_or_waits(j));
        let inside: Vec<_> = (0..self.stations.len()).filter(inside).collect();
        jobs.iter().for_each(|&j| self.end(j, end));
        for at in inside {
            self.stations[at].serve(1)?;
            self.withdraw_the_served()?;
        }
        Ok(())
    }

    fn tick(&mut self) {
        let holds = |s: &Station, j: usize| s.jobs[j].place == Place::Service;
        let working = self.find(|j| match self.model.jobs[j].style {
            Style::Together => self.stations.iter().all(|station| holds(station, j)),
            _ => self.stations.iter().any(|station| holds(station, j)),
        });
        self.stations
            .iter_mut()
            .for_each(|station| station.tick(&working));
        self.now += 1;
    }

    fn find(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.ends.len()).filter(|&j| test(j)).collect()
    }
}
