//! Turns the plain data into procsim's resources and requests.

use procsim::prelude::*;
use procsim::resource::{Ask, Rules, VictimOrder};

use super::{BLOCKED, Breakdown, Demand, InHand, Spec, Time};

#[derive(Clone)]
pub struct Built {
    pub resource: Resource,
    /// Its servers know their positions.
    pool: Option<Pool<usize>>,
    has_keys: bool,
}

impl Spec {
    /// `on_up` hears the index of a breakdown whenever its next time to failure begins.
    pub fn build(&self, sim: &Sim, name: &str, on_up: impl Fn(usize) + Clone + 'static) -> Built {
        let mut builder = sim.resource_builder(name);
        builder = match self.teams.is_empty() {
            true => builder.capacity(self.units),
            false => builder.shifts(self.teams.iter().map(|team| schedule(&team.shifts))),
        };
        if self.states {
            builder = builder.states([BLOCKED]);
        }
        builder = builder.rules(match self.rules {
            super::Rules::SimPy => Rules::SimPy,
            super::Rules::SimmerFifo => Rules::Simmer(VictimOrder::Fifo),
            super::Rules::SimmerLifo => Rules::Simmer(VictimOrder::Lifo),
        });
        builder = builder.discipline(match self.discipline {
            super::Discipline::Priority => Discipline::Priority,
            super::Discipline::Fifo => Discipline::Fifo,
            super::Discipline::Lifo => Discipline::Lifo,
            super::Discipline::Key => Discipline::Key,
        });
        if self.preemptive {
            builder = builder.preemptive();
        }
        if let Some(limit) = self.queue_limit {
            builder = builder.queue_limit(limit);
        }
        if self.strict {
            builder = builder.strict_queue();
        }
        if !self.shifts.is_empty() {
            builder = builder.capacity_schedule(schedule(&self.shifts));
        }
        if let Some(choice) = self.work_in_hand {
            builder = builder.work_in_hand(choice.build());
        }
        for (index, breakdown) in self.breakdowns.iter().enumerate() {
            let on_up = on_up.clone();
            builder = builder.breakdowns(breakdown.build(move || on_up(index)));
        }
        let (resource, pool) = if self.pool {
            let pool =
                builder.build_pool((0..self.units).map(|server| (server.to_string(), server)));
            (Resource::clone(&pool), Some(pool))
        } else {
            (builder.build(), None)
        };
        let has_keys = self.discipline == super::Discipline::Key;
        Built {
            resource,
            pool,
            has_keys,
        }
    }
}

fn schedule(shifts: &[(Time, usize)]) -> Schedule<usize> {
    Schedule::new(shifts.iter().map(|&(time, units)| (time as f64, units)))
}

impl Built {
    pub fn ask(&self, demand: Demand) -> Ask<'_> {
        let ask = match (&self.pool, demand.skill) {
            (Some(pool), Some(bits)) => pool.with_skill(|server| bits >> server & 1 == 1),
            _ => Ask::from(&self.resource),
        };
        let ask = ask
            .with_amount(demand.amount)
            .with_priority(demand.priority);
        let ask = ask.with_preempt(demand.may_preempt);
        if self.has_keys {
            ask.with_key(demand.key as f64)
        } else {
            ask
        }
    }
}

impl Breakdown {
    fn build(&self, on_up: impl Fn() + 'static) -> Breakdowns {
        let (ups, repairs) = self.cycles.iter().copied().unzip();
        let (mut next_up, repair) = (in_turn(ups), in_turn(repairs));
        let up = move || {
            on_up();
            next_up()
        };
        let mut breakdowns = match self.by_busy_time {
            true => Breakdowns::by_busy_time(up, repair),
            false => Breakdowns::by_clock_time(up, repair),
        };
        if let Some(units) = self.units {
            breakdowns = breakdowns.units(units);
        }
        if let Some(choice) = self.work_in_hand {
            breakdowns = breakdowns.work_in_hand(choice.build());
        }
        breakdowns
    }
}

fn in_turn(times: Vec<Time>) -> impl FnMut() -> f64 {
    let mut times = times.into_iter();
    move || times.next().map_or(f64::INFINITY, |time| time as f64)
}

impl InHand {
    fn build(self) -> WorkInHand {
        match self {
            Self::Finish => WorkInHand::Finish,
            Self::Resume => WorkInHand::Resume,
            Self::Restart => WorkInHand::Restart,
        }
    }
}
