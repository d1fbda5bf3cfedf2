//! The schedules that a resource's capacity follows: one for all units, or one for each team.

use std::cell::Cell;
use std::rc::Rc;

use super::Resource;
use crate::kernel::HasSim;
use crate::time::{RunningSchedule, Schedule};

/// People who come and go by one schedule.
#[derive(Debug)]
pub(super) struct Team {
    pub schedule: Schedule<usize>,
    /// How many people each unit of the schedule stands for.
    pub scale: usize,
}

impl Team {
    /// How many servers it has. One that never works still has its place in a pool.
    pub fn size(&self) -> usize {
        self.schedule.peak().max(1).saturating_mul(self.scale)
    }

    fn at_work(&self, time: f64) -> usize {
        self.schedule.value_at(time).unwrap_or(0) * self.scale
    }
}

/// A schedule that is being followed.
pub(super) struct Shift {
    running: Rc<RunningSchedule<usize>>,
    /// In a pool, the position of the first server that it is for.
    pub first_server: usize,
    scale: usize,
    /// The most in an ordinary period.
    peak: usize,
}

impl Shift {
    fn new(running: Rc<RunningSchedule<usize>>, team: &Team, first_server: usize) -> Self {
        let values = team.schedule.changes().iter().map(|change| change.1);
        Self {
            running,
            first_server,
            scale: team.scale,
            peak: values.max().unwrap_or(0),
        }
    }

    /// The most units that it will still put on shift.
    pub fn peak_to_come(&self) -> usize {
        let peak = match self.running.repeats() {
            true => self.peak,
            false => self.running.values_to_come().max().unwrap_or(0),
        };
        peak * self.scale
    }
}

impl Resource {
    #[track_caller]
    pub(super) fn follow_capacities(&self, schedule: Schedule<usize>) {
        self.check_pool_size(schedule.peak());
        let team = Team { schedule, scale: 1 };
        let running = self.follow(team.schedule.clone(), "capacity", Self::set_capacity);
        self.0
            .shifts
            .borrow_mut()
            .push(Shift::new(running, &team, 0));
    }

    /// The teams have the servers of a pool between them, in order.
    pub(super) fn follow_teams(&self, teams: Vec<Team>) {
        let teams: Rc<[(usize, Team)]> =
            teams.into_iter().map(|team| (team.size(), team)).collect();
        let (all, applied_at) = (teams.clone(), Cell::new(f64::NAN));
        // All changes of one instant are made together, so that stopped work finds those who come.
        let apply = Rc::new(move |resource: &Self, _| {
            let now = resource.sim().now();
            if applied_at.replace(now) != now {
                resource.update(|state| {
                    let on_shift = servers_at_work(&all, now);
                    state.set_on_shift(|server| on_shift[server]);
                });
            }
        });
        apply(self, 0);
        let mut first_server = 0;
        for (size, team) in teams.iter() {
            let apply = apply.clone();
            let running = self.follow(team.schedule.clone(), "shifts", move |resource, value| {
                apply(resource, value)
            });
            (self.0.shifts.borrow_mut()).push(Shift::new(running, team, first_server));
            first_server += size;
        }
    }

    pub(super) fn follow_queue_limits(&self, schedule: Schedule<usize>) {
        *self.0.queue_limit_schedule.borrow_mut() =
            Some(self.follow(schedule, "queue limit", Self::set_queue_limit));
    }

    fn follow(
        &self,
        schedule: Schedule<usize>,
        what: &str,
        set: impl Fn(&Self, usize) + 'static,
    ) -> Rc<RunningSchedule<usize>> {
        let this = self.0.this.clone();
        let apply = move |value| {
            (this.upgrade().into_iter()).for_each(|shared| set(&Resource(shared), value))
        };
        RunningSchedule::start(
            self.sim(),
            schedule,
            format!("the {what} of {}", self.name()),
            apply,
        )
    }
}

/// For each server, whether it is on shift. Each team comes with its size.
fn servers_at_work(teams: &[(usize, Team)], time: f64) -> Vec<bool> {
    let members = |(size, team): &(usize, Team)| {
        let at_work = team.at_work(time);
        (0..*size).map(move |member| member < at_work)
    };
    teams.iter().flat_map(members).collect()
}
