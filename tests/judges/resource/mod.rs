//! A random resource as plain data, for both judges. Only `build.rs` knows of procsim.

mod build;

pub use build::Built;

use crate::cases::{Dice, without_each};

/// Times are whole numbers, so that all arithmetic on them is exact.
pub type Time = usize;

pub const BLOCKED: &str = "blocked";

#[derive(Clone, Debug)]
pub struct Spec {
    /// The capacity until the first shift, and the most that it ever is.
    pub units: usize,
    pub pool: bool,
    pub rules: Rules,
    pub discipline: Discipline,
    pub preemptive: bool,
    pub queue_limit: Option<usize>,
    pub strict: bool,
    /// Each time at which the capacity changes, and to what.
    pub shifts: Vec<(Time, usize)>,
    /// Shifts that hand over, in place of the above. Together the teams have all the units.
    pub teams: Vec<Team>,
    pub work_in_hand: Option<InHand>,
    pub breakdowns: Vec<Breakdown>,
    /// Whether it has the state [`BLOCKED`].
    pub states: bool,
}

#[derive(Clone, Debug)]
pub struct Team {
    pub size: usize,
    pub shifts: Vec<(Time, usize)>,
}

#[derive(Clone, Debug)]
pub struct Breakdown {
    /// Each time to failure, with its time to repair. After the last it never fails again.
    pub cycles: Vec<(Time, Time)>,
    pub by_busy_time: bool,
    /// `None` takes all.
    pub units: Option<usize>,
    pub work_in_hand: Option<InHand>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rules {
    SimPy,
    SimmerFifo,
    SimmerLifo,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Discipline {
    Priority,
    Fifo,
    Lifo,
    Key,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InHand {
    Finish,
    Resume,
    Restart,
}

/// What one request asks for.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub amount: usize,
    pub priority: i32,
    pub key: usize,
    pub may_preempt: bool,
    /// A bit for each server of a pool that will do, if not all.
    pub skill: Option<usize>,
}

impl Spec {
    /// Shifts and repairs last a few times `scale`.
    pub fn random(dice: &mut Dice, scale: Time) -> Self {
        use Discipline::{Fifo, Key, Lifo, Priority};
        use Rules::{SimPy, SimmerFifo, SimmerLifo};
        let units = dice.between(1, 4);
        let (shifts, teams) = match dice.between(0, 3) {
            0 => (Vec::new(), Vec::new()),
            1 => (Vec::new(), Team::random(dice, units, scale)),
            _ => (shifts(dice, units, scale), Vec::new()),
        };
        let queue_limit = dice.maybe(0.4, |dice| dice.between(0, 4));
        Self {
            units,
            pool: dice.chance(0.4),
            rules: dice.pick(&[SimPy, SimPy, SimPy, SimmerFifo, SimmerLifo]),
            discipline: dice.pick(&[Priority, Priority, Priority, Fifo, Lifo, Key]),
            preemptive: dice.chance(0.5),
            queue_limit,
            strict: queue_limit.is_some() && dice.chance(0.4),
            shifts,
            teams,
            states: false,
            work_in_hand: InHand::random(dice),
            breakdowns: dice.list(0, 2, |dice| Breakdown {
                cycles: dice.list(1, 3, |dice| {
                    (dice.between(1, 12 * scale), dice.between(1, 6 * scale))
                }),
                by_busy_time: dice.chance(0.3),
                units: dice.maybe(0.6, |dice| dice.between(1, units)),
                work_in_hand: InHand::random(dice),
            }),
        }
    }

    pub fn simpler(&self) -> Vec<Self> {
        let mut all = without_each(self, |spec| &mut spec.breakdowns);
        all.extend(without_each(self, |spec| &mut spec.shifts));
        for index in 0..self.breakdowns.len() {
            all.extend(without_each(self, |spec| {
                &mut spec.breakdowns[index].cycles
            }));
        }
        let switches: [fn(&mut Self) -> bool; 7] = [
            |spec| !std::mem::take(&mut spec.teams).is_empty(),
            |spec| std::mem::take(&mut spec.states),
            |spec| std::mem::take(&mut spec.pool),
            |spec| std::mem::take(&mut spec.preemptive),
            |spec| std::mem::take(&mut spec.strict),
            |spec| spec.queue_limit.take().is_some(),
            |spec| std::mem::replace(&mut spec.rules, Rules::SimPy) != Rules::SimPy,
        ];
        for switch_off in switches {
            let mut copy = self.clone();
            if switch_off(&mut copy) {
                all.push(copy);
            }
        }
        all
    }

    /// Whether its units can be told apart.
    pub fn has_servers(&self) -> bool {
        self.pool || !self.teams.is_empty()
    }

    /// The positions of the units that are on shift.
    pub fn on_shift(&self, time: Time) -> Vec<usize> {
        let value =
            |shifts: &[(Time, usize)]| Some(shifts.iter().rfind(|shift| shift.0 <= time)?.1);
        if self.teams.is_empty() {
            return (0..value(&self.shifts).unwrap_or(self.units)).collect();
        }
        let (mut present, mut first) = (Vec::new(), 0);
        for team in &self.teams {
            present.extend(first..first + value(&team.shifts).unwrap_or(0));
            first += team.size;
        }
        present
    }

    pub fn on_shift_end(&self) -> InHand {
        let stops = self.preemptive && self.rules != Rules::SimPy;
        let default = if stops {
            InHand::Resume
        } else {
            InHand::Finish
        };
        self.work_in_hand.unwrap_or(default)
    }

    pub fn on_breakdown(&self, breakdown: &Breakdown) -> InHand {
        let choice = breakdown.work_in_hand.or(self.work_in_hand);
        choice.unwrap_or(InHand::Resume)
    }

    pub fn on_preemption(&self) -> InHand {
        match self.work_in_hand {
            Some(InHand::Restart) => InHand::Restart,
            _ => InHand::Resume,
        }
    }
}

fn shifts(dice: &mut Dice, units: usize, scale: Time) -> Vec<(Time, usize)> {
    let mut time = 0;
    dice.list(1, 6, |dice| {
        time += dice.between(1, 8 * scale);
        (time, dice.between(0, units + 1).min(units))
    })
}

impl Team {
    fn random(dice: &mut Dice, mut units: usize, scale: Time) -> Vec<Self> {
        // They change at the same times, so that one often comes as another goes.
        let times = shifts(dice, 0, scale).into_iter().map(|shift| shift.0);
        let times: Vec<_> = [0].into_iter().chain(times).collect();
        let mut teams = Vec::new();
        while units > 0 {
            let size = dice.between(1, units.min(2));
            let shift = |&time| (time, dice.between(0, size + 1).min(size));
            let mut shifts: Vec<_> = times.iter().map(shift).collect();
            shifts[dice.between(0, times.len() - 1)].1 = size;
            teams.push(Self { size, shifts });
            units -= size;
        }
        teams
    }
}

impl InHand {
    fn random(dice: &mut Dice) -> Option<Self> {
        dice.maybe(0.75, |dice| {
            dice.pick(&[Self::Finish, Self::Resume, Self::Restart])
        })
    }
}

impl Demand {
    /// `skilled` is the chance that a request at a pool needs a skill.
    pub fn random(dice: &mut Dice, spec: &Spec, skilled: f64) -> Self {
        let chance = if spec.pool && spec.units > 1 {
            skilled
        } else {
            0.0
        };
        let skill = dice.maybe(chance, |dice| dice.between(1, (1 << spec.units) - 2));
        let most = skill.map_or(spec.units, |bits| bits.count_ones() as usize);
        Self {
            skill,
            amount: dice.maybe(0.4, |dice| dice.between(1, most)).unwrap_or(1),
            priority: dice.pick(&[-1, 0, 0, 1, 2]),
            key: dice.between(0, 2),
            may_preempt: dice.chance(0.85),
        }
    }
}

/// The name of a pool's server in a summary.
pub fn server_name(pool: &str, server: usize) -> String {
    format!("{pool}/{server}")
}
