//! One resource of the reference simulator.

use std::cmp::Reverse;

use super::model::{End, Model, Record, Style, Totals, Visit};
use super::naive::Open;
use crate::resource::{Demand, Discipline, InHand, Rules, Spec, Time};

/// More than any model has, of units or of jobs.
const ALL: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Outside,
    Queue,
    /// By a breakdown or the end of a shift.
    Stopped,
    Service,
    Rejected,
}

pub struct Claim {
    pub place: Place,
    /// The length of its present work, and what is left of that.
    pub work: Time,
    pub left: Time,
    /// How many grants came before its latest.
    pub granted: Option<usize>,
    demand: Demand,
    servers: Vec<usize>,
    /// Those of its latest grant, which it may have lost.
    last_servers: Vec<usize>,
    visit: Visit,
}

/// A breakdown from when it falls due until it is repaired.
struct Fault {
    breakdown: usize,
    units: usize,
    servers: Vec<usize>,
    /// `None` while it waits for work in hand to finish.
    repaired_at: Option<Time>,
}

pub struct Station<'a> {
    /// One for each job of the model.
    pub jobs: Vec<Claim>,
    model: &'a Model,
    spec: &'a Spec,
    now: Time,
    on_shift: Vec<usize>,
    grants: usize,
    has_skills: bool,
    faults: Vec<Fault>,
    /// For each breakdown, the repairs so far and the time that has counted since the last.
    wear: Vec<(usize, Time)>,
    /// Of the whole, and then of each server.
    totals: Vec<Totals>,
}

/// What happens.
impl<'a> Station<'a> {
    pub fn new(model: &'a Model, at: usize) -> Self {
        let spec = &model.resources[at];
        let jobs = model.jobs.iter().map(|job| Claim {
            place: Place::Outside,
            work: job.work,
            left: job.work,
            granted: None,
            demand: job.demands[at],
            servers: Vec::new(),
            last_servers: Vec::new(),
            visit: Visit::default(),
        });
        Self {
            jobs: jobs.collect(),
            model,
            spec,
            now: 0,
            on_shift: spec.on_shift(0),
            grants: 0,
            has_skills: false,
            faults: Vec::new(),
            wear: vec![(0, 0); spec.breakdowns.len()],
            totals: vec![Totals::default(); 1 + spec.units],
        }
    }

    pub fn record(mut self) -> Record {
        self.totals.truncate(if self.spec.pool { ALL } else { 1 });
        let visits = self.jobs.into_iter().map(|job| job.visit).collect();
        Record {
            visits,
            totals: self.totals,
        }
    }

    /// How many changes of shift, breakdowns and ends of repairs are due now.
    pub fn causes(&self) -> usize {
        let repairs = self
            .faults
            .iter()
            .filter(|f| f.repaired_at == Some(self.now));
        usize::from(self.spec.on_shift(self.now) != self.on_shift)
            + self.failing().len()
            + repairs.count()
    }

    /// Lets those happen, after so many `releases`, and serves the queue.
    pub fn change(&mut self, releases: usize) -> Result<(), Open> {
        let (now, causes) = (self.now, self.causes());
        let mut gains = self
            .spec
            .on_shift(now)
            .iter()
            .any(|server| !self.on_shift.contains(server));
        self.begin_repairs();
        for fault in self.faults.extract_if(.., |f| f.repaired_at == Some(now)) {
            self.wear[fault.breakdown] = (self.wear[fault.breakdown].0 + 1, 0);
            gains = true;
        }
        let mut stopped = self.change_shift()?;
        for breakdown in self.failing() {
            stopped.extend(self.fail(breakdown)?);
        }
        let looks = if gains || !stopped.is_empty() {
            ALL
        } else {
            releases
        };
        self.serve(looks)?;
        while self.reject_first_without_room(&stopped) {
            self.serve(looks)?;
        }
        // Nothing says who has a look after several releases, or after a loss that stops no work.
        if (causes > 0 || releases > 1) && self.next(true).is_some() {
            return Err(Open(now));
        }
        Ok(())
    }

    /// Whether the head could preempt after a rejection. Nothing says when that gives it a look.
    pub fn is_undecided(&self) -> bool {
        self.jobs.iter().any(|job| job.place == Place::Rejected) && self.next(true).is_some()
    }

    pub fn holds_or_waits(&self, j: usize) -> bool {
        !matches!(self.jobs[j].place, Place::Outside | Place::Rejected)
    }

    pub fn expect(&mut self, j: usize) {
        self.has_skills |= self.spec.pool && self.jobs[j].demand.skill.is_some();
    }

    pub fn arrive(&mut self, j: usize) -> Result<(), Open> {
        let spare = self
            .left_by_all(j)
            .filter(|_| self.spec.rules != Rules::SimPy && self.is_free_for(j));
        self.jobs[j].place = Place::Queue;
        self.serve(1)?;
        // simmer has no rule for whether a newcomer takes a server that others wait for, or a spare one.
        if spare.is_some_and(|spare| self.jobs[j].servers.iter().any(|s| !spare.contains(s))) {
            return Err(Open(self.now));
        }
        if self.jobs[j].place == Place::Queue && self.overfull() {
            self.jobs[j].place = Place::Rejected;
            self.serve(0)?;
        }
        Ok(())
    }

    fn change_shift(&mut self) -> Result<Vec<usize>, Open> {
        let before = std::mem::replace(&mut self.on_shift, self.spec.on_shift(self.now));
        let gone = |server: &usize| before.contains(server) && !self.on_shift.contains(server);
        let choice = self.spec.on_shift_end();
        let victims = if choice == InHand::Finish || !before.iter().any(gone) {
            Vec::new()
        } else if self.spec.has_servers() {
            self.find(|j| self.jobs[j].servers.iter().any(gone))
        } else {
            let excess = self.in_use().saturating_sub(self.up());
            // simmer spares nobody who comes before one that has to go.
            let holders = self.holders();
            let allowed =
                |set: &[usize]| self.spec.rules == Rules::SimPy || holders.starts_with(set);
            self.victims(|set| self.units(set) >= excess && allowed(set))
                .unwrap()
        };
        self.stop(&victims, Place::Stopped, choice)?;
        Ok(victims)
    }

    fn fail(&mut self, breakdown: usize) -> Result<Vec<usize>, Open> {
        let plan = &self.spec.breakdowns[breakdown];
        let (units, choice) = (plan.units.unwrap_or(ALL), self.spec.on_breakdown(plan));
        // The last on duty, then the last in overtime, then the first of the absent.
        let present = |s: &usize| self.on_shift.contains(s) || self.busy(*s);
        let (mut servers, absent): (Vec<_>, Vec<_>) = self.servers().partition(present);
        servers.sort_by_key(|&s| (!self.on_shift.contains(&s), Reverse(s)));
        servers.extend(absent);
        servers.sort_by_key(|&s| self.faulty(s));
        servers.truncate(units);
        let victims = if choice == InHand::Finish {
            Vec::new()
        } else if self.spec.has_servers() {
            self.find(|j| self.jobs[j].servers.iter().any(|s| servers.contains(s)))
        } else {
            let spared = self.up().saturating_sub(units);
            let excess = self.in_use().saturating_sub(spared).min(units);
            let fitting = self.victims(|set| (excess..=units).contains(&self.units(set)));
            let any = || self.victims(|set| self.units(set) >= excess);
            fitting.or_else(any).unwrap()
        };
        let repair = self.cycle(breakdown).unwrap().1;
        self.wear[breakdown].1 = Time::MAX;
        self.faults.push(Fault {
            breakdown,
            units,
            servers,
            repaired_at: (choice != InHand::Finish).then_some(self.now + repair),
        });
        self.stop(&victims, Place::Stopped, choice)?;
        Ok(victims)
    }

    fn begin_repairs(&mut self) {
        let mut left = self.up();
        for f in 0..self.faults.len() {
            let fault = &self.faults[f];
            if fault.repaired_at.is_none() {
                left = left.saturating_sub(fault.units);
                let clear = match self.spec.has_servers() {
                    true => !fault.servers.iter().any(|&server| self.busy(server)),
                    false => self.in_use() <= left,
                };
                let repair = self.cycle(fault.breakdown).unwrap().1;
                self.faults[f].repaired_at = clear.then_some(self.now + repair);
            }
        }
    }

    /// As in SimPy, each release or arrival gives the head of the queue one look, in which it may
    /// preempt. Those who follow after the last look must fit.
    pub fn serve(&mut self, mut looks: usize) -> Result<(), Open> {
        // With skills or stopped work there is no SimPy to follow, and everyone has a look.
        if self.has_skills || !self.line(Place::Stopped).is_empty() {
            looks = ALL;
        }
        while let Some((j, victims, servers)) = self.next(looks > 0) {
            looks = looks.saturating_sub(1);
            self.stop(&victims, Place::Queue, self.spec.on_preemption())?;
            self.grant_from(j, &servers);
            while self.reject_first_without_room(&victims) {}
        }
        self.begin_repairs();
        Ok(())
    }

    pub fn grant(&mut self, j: usize) {
        self.grant_from(j, &self.left_by_all(j).unwrap());
    }

    fn grant_from(&mut self, j: usize, servers: &[usize]) {
        let free = servers
            .iter()
            .copied()
            .filter(|&s| self.working(s) && !self.busy(s));
        let servers: Vec<_> = free.take(self.units(&[j])).collect();
        let job = &mut self.jobs[j];
        if job.granted.replace(self.grants).is_none() {
            job.visit.servers[0] = servers.clone();
        }
        self.grants += 1;
        job.last_servers = servers.clone();
        (job.place, job.servers) = (Place::Service, servers);
        job.visit.turn(self.now);
    }

    fn stop(&mut self, victims: &[usize], place: Place, choice: InHand) -> Result<(), Open> {
        for &j in victims {
            let (job, plan) = (&mut self.jobs[j], &self.model.jobs[j]);
            // A process that has yet to begin its work would be interrupted instead.
            if plan.style != Style::Job && job.visit.turns == [self.now] {
                return Err(Open(self.now));
            }
            (job.place, job.servers) = (place, Vec::new());
            job.visit.turn(self.now);
            if choice == InHand::Restart {
                job.left = job.work;
            }
        }
        Ok(())
    }

    /// A strict queue takes in the victims that wait, in its order, each if it has room for it.
    fn reject_first_without_room(&mut self, victims: &[usize]) -> bool {
        let line = [self.line(Place::Stopped), self.line(Place::Queue)].concat();
        let (waiting, mut taken): (Vec<_>, _) = line.into_iter().partition(|j| victims.contains(j));
        for j in waiting.into_iter().filter(|_| self.spec.strict) {
            taken.push(j);
            if self
                .spec
                .queue_limit
                .is_some_and(|limit| self.units(&taken) > limit)
            {
                self.jobs[j].place = Place::Rejected;
                return true;
            }
        }
        false
    }

    pub fn end(&mut self, j: usize, end: End) {
        let job = &mut self.jobs[j];
        let servers = std::mem::take(&mut job.servers);
        // Any release of a grant that holds its units completes it, and so does one after a wait
        // in `keep_while`. The servers that had it last count it.
        let completes = match job.place {
            Place::Service => end == End::Completed || self.model.jobs[j].style != Style::Job,
            Place::Queue | Place::Stopped => end == End::Completed,
            Place::Outside | Place::Rejected => false,
        };
        if completes {
            self.totals[0].completed += 1;
            job.last_servers
                .iter()
                .for_each(|server| self.totals[1 + server].completed += 1);
        }
        if end == End::Completed {
            job.visit.servers[1] = servers;
        }
        job.place = Place::Outside;
    }

    pub fn tick(&mut self, working: &[usize]) {
        let in_use = self.in_use();
        // A unit whose maintenance is due is offered for as long as it works.
        let row = |s| {
            (
                self.busy(s),
                self.on_shift.contains(&s) && (!self.faulty(s) || self.busy(s)),
            )
        };
        let rows: Vec<(usize, usize)> = match self.spec.has_servers() {
            true => self
                .servers()
                .map(row)
                .map(|(a, b)| (a.into(), b.into()))
                .collect(),
            false => vec![(in_use, self.open().max(in_use.min(self.up())))],
        };
        for (row, (busy, capacity)) in rows.into_iter().enumerate() {
            for whole_or_server in [0, 1 + row] {
                let totals = &mut self.totals[whole_or_server];
                totals.busy += busy;
                totals.overtime += busy.saturating_sub(capacity);
                totals.offered += busy.max(capacity);
            }
        }
        for (wear, plan) in self.wear.iter_mut().zip(&self.spec.breakdowns) {
            wear.1 = (wear.1).saturating_add((!plan.by_busy_time || in_use > 0).into());
        }
        for &j in working {
            self.jobs[j].left -= usize::from(self.jobs[j].place == Place::Service);
        }
        self.now += 1;
    }
}

/// Who is served next, and who makes way.
impl Station<'_> {
    /// The job, its victims, and the servers that it may choose from.
    fn next(&self, may_preempt: bool) -> Option<(usize, Vec<usize>, Vec<usize>)> {
        let (stopped, queue) = (self.line(Place::Stopped), self.line(Place::Queue));
        let first = |line: &[usize], allowed: &dyn Fn(usize) -> bool| {
            (0..line.len()).filter(|&i| allowed(line[i])).find_map(|i| {
                let servers = self.left_by(&line[..i], line[i])?;
                let victims = self.make_room(line[i], &servers)?;
                (may_preempt || victims.is_empty()).then_some((line[i], victims, servers))
            })
        };
        let passes_the_stopped = |j| stopped.iter().all(|&other| self.outranks(j, other));
        first(&queue, &passes_the_stopped)
            .or_else(|| first(&[&stopped[..], &queue].concat(), &|_| true))
    }

    /// The servers for a job that none of those `ahead` waits for. Only in a pool can it pass them.
    fn left_by(&self, ahead: &[usize], j: usize) -> Option<Vec<usize>> {
        let mut servers = self.skilled(j);
        servers.retain(|server| {
            !ahead
                .iter()
                .any(|&other| self.skilled(other).contains(server))
        });
        (ahead.is_empty() || !servers.is_empty()).then_some(servers)
    }

    fn left_by_all(&self, j: usize) -> Option<Vec<usize>> {
        self.left_by(
            &[self.line(Place::Stopped), self.line(Place::Queue)].concat(),
            j,
        )
    }

    /// Whether a server is idle, or some are kept back for those in the queue.
    pub fn has_choice(&self) -> bool {
        self.servers().any(|s| self.working(s) && !self.busy(s))
            || self.has_skills && !self.line(Place::Queue).is_empty()
    }

    /// Whether the job fits into what is idle and awaited by nobody.
    pub fn is_free_for(&self, j: usize) -> bool {
        let victims = self
            .left_by_all(j)
            .and_then(|servers| self.make_room(j, &servers));
        victims.is_some_and(|victims| victims.is_empty())
    }

    fn line(&self, place: Place) -> Vec<usize> {
        let mut line = self.find(|j| self.jobs[j].place == place);
        let demand = |j: &usize| self.jobs[*j].demand;
        match self.spec.discipline {
            Discipline::Priority => line.sort_by_key(|j| demand(j).priority),
            Discipline::Key => line.sort_by_key(|j| (demand(j).priority, demand(j).key)),
            Discipline::Fifo => {}
            Discipline::Lifo => line.reverse(),
        }
        line
    }

    fn outranks(&self, j: usize, other: usize) -> bool {
        let [demand, other] = [j, other].map(|j| self.jobs[j].demand);
        self.spec.preemptive && demand.may_preempt && demand.priority < other.priority
    }

    fn make_room(&self, j: usize, servers: &[usize]) -> Option<Vec<usize>> {
        self.victims(|set| {
            let vacated = |s| set.iter().any(|&v| self.jobs[v].servers.contains(&s));
            let usable = |&&s: &&usize| self.working(s) && (!self.busy(s) || vacated(s));
            let room = || match self.spec.has_servers() {
                true => servers.iter().filter(usable).count(),
                false => (self.open() + self.units(set)).saturating_sub(self.in_use()),
            };
            set.iter().all(|&victim| self.outranks(j, victim)) && room() >= self.units(&[j])
        })
    }

    /// The least entitled first.
    fn holders(&self) -> Vec<usize> {
        let mut holders = self.find(|j| self.jobs[j].place == Place::Service);
        holders.sort_by_key(|&j| {
            let granted = self.jobs[j].granted.unwrap() as isize;
            let among_equals = match self.spec.rules {
                Rules::SimPy => (self.model.jobs[j].arrival, -granted),
                Rules::SimmerFifo => (0, -granted),
                Rules::SimmerLifo => (0, granted),
            };
            Reverse((self.jobs[j].demand.priority, among_equals))
        });
        holders
    }

    /// The first set of holders that will do. Counting in binary tries every set of the less
    /// entitled before it takes one who is more so.
    fn victims(&self, will_do: impl Fn(&[usize]) -> bool) -> Option<Vec<usize>> {
        let holders = self.holders();
        let set = |bits: usize| -> Vec<_> {
            let members = (0..holders.len()).filter(|i| bits >> i & 1 == 1);
            members.map(|i| holders[i]).collect()
        };
        (0..1 << holders.len()).map(set).find(|set| will_do(set))
    }

    fn overfull(&self) -> bool {
        let counts = |place| place == Place::Queue || self.spec.strict && place == Place::Stopped;
        let queued = self.units(&self.find(|j| counts(self.jobs[j].place)));
        self.spec.queue_limit.is_some_and(|limit| queued > limit)
    }
}

/// The state of the units.
impl Station<'_> {
    fn find(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.jobs.len()).filter(|&j| test(j)).collect()
    }

    fn cycle(&self, breakdown: usize) -> Option<(Time, Time)> {
        let cycles = &self.spec.breakdowns[breakdown].cycles;
        cycles.get(self.wear[breakdown].0).copied()
    }

    fn failing(&self) -> Vec<usize> {
        let due = |&b: &usize| self.cycle(b).is_some_and(|(up, _)| up == self.wear[b].1);
        (0..self.wear.len()).filter(due).collect()
    }

    fn units(&self, jobs: &[usize]) -> usize {
        jobs.iter().map(|&j| self.jobs[j].demand.amount).sum()
    }

    fn in_use(&self) -> usize {
        self.units(&self.find(|j| self.jobs[j].place == Place::Service))
    }

    /// The units on shift that are not in repair.
    fn up(&self) -> usize {
        let down = self.faults.iter().filter(|f| f.repaired_at.is_some());
        (self.on_shift.len()).saturating_sub(down.map(|fault| fault.units).sum())
    }

    /// The units that may take new work.
    fn open(&self) -> usize {
        (self.on_shift.len()).saturating_sub(self.faults.iter().map(|fault| fault.units).sum())
    }

    fn servers(&self) -> std::ops::Range<usize> {
        0..if self.spec.has_servers() {
            self.spec.units
        } else {
            0
        }
    }

    fn skilled(&self, j: usize) -> Vec<usize> {
        let skill = self.jobs[j].demand.skill.filter(|_| self.spec.pool);
        self.servers()
            .filter(|server| skill.is_none_or(|bits| bits >> server & 1 == 1))
            .collect()
    }

    fn busy(&self, server: usize) -> bool {
        self.jobs.iter().any(|job| job.servers.contains(&server))
    }

    fn faulty(&self, server: usize) -> bool {
        self.faults.iter().any(|f| f.servers.contains(&server))
    }

    fn working(&self, server: usize) -> bool {
        self.on_shift.contains(&server) && !self.faulty(server)
    }
}
