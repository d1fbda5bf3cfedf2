//! Follows a level over time. A change is only noted; a batch of them is worked in at once.

use std::collections::BTreeMap;
use std::mem::take;

use super::Setting;
use super::hours::HourlyArea;
use crate::monitor::results::Reading;
use crate::stats::{Curve, LazyCurve, Level, TimeWeighted, greater};

/// The time at each whole number below this is added up in a table, which is cheaper than a sketch.
const TABLE_LEN: usize = 128;
/// How many changes may be held back for a doubt, and how many more for each further one.
const MOST_HELD: (usize, usize) = (1 << 16, 64);

#[derive(Debug, Clone)]
pub(in crate::monitor) struct Gauge {
    level: Level,
    /// The time of the last step.
    since: f64,
    /// The time and level of each change that is not in the figures yet. It is never empty.
    steps: Vec<(f64, Level)>,
    /// How many steps to work in at once.
    batch: usize,
    measured_from: f64,
    table: Vec<f64>,
    values: TimeWeighted,
    curve: Curve,
    hours: Option<Box<HourlyArea>>,
    doubts: Option<Box<Doubts>>,
}

/// Those who may or may not turn out to have been part of the level, such as a request for one of
/// several resources. The steps from the first of them on are held back until that is known.
#[derive(Debug, Clone, Default)]
struct Doubts {
    /// How many steps have been worked in, so that a place here is that much beyond one in `steps`.
    worked_in: u64,
    /// By number, the place of the step with which each began. Both rise together.
    open: BTreeMap<u64, u64>,
    /// By place, what is to be added to the steps from there on.
    corrections: BTreeMap<u64, f64>,
}

impl Gauge {
    pub fn new(setting: &Setting, value: f64) -> Self {
        let (level, mut steps) = (Level::of(value), Vec::with_capacity(setting.first_room()));
        steps.push((setting.start, level));
        Self {
            level,
            since: setting.start,
            steps,
            batch: setting.batch(),
            measured_from: setting.measured_from,
            table: Vec::new(),
            values: TimeWeighted::new(),
            curve: setting.curve(),
            hours: (setting.calendar).map(|calendar| Box::new(HourlyArea::new(calendar))),
            doubts: None,
        }
    }

    #[inline(always)]
    pub fn value(&self) -> f64 {
        self.level.value()
    }

    /// When it last changed.
    pub fn since(&self) -> f64 {
        self.since
    }

    /// The value must be finite.
    #[inline(always)]
    pub fn set(&mut self, now: f64, value: f64) {
        self.set_level(now, Level::of(value));
    }

    #[inline(always)]
    pub fn set_count(&mut self, now: f64, count: usize) {
        self.set_level(now, Level::of_count(count));
    }

    #[inline(always)]
    fn set_level(&mut self, now: f64, level: Level) {
        if level == self.level {
            return;
        }
        self.level = level;
        match now > self.since {
            true => self.add_step(now, level),
            false => self.change_again(),
        }
    }

    /// Only the last value of an instant is kept, so that not even rounding depends on the others.
    #[inline]
    fn change_again(&mut self) {
        match &mut self.steps[..] {
            [.., before, last] if self.doubts.is_none() => {
                last.1 = self.level;
                if before.1 == self.level {
                    self.since = before.0;
                    self.steps.pop();
                }
            }
            _ => self.add_step_rarely(self.since),
        }
    }

    /// Makes the value count towards the extremes, however briefly it lasts.
    pub fn note_extreme(&mut self) {
        self.values.record(self.value(), 0.0);
    }

    #[cold]
    #[inline(never)]
    fn add_step_rarely(&mut self, now: f64) {
        if self.steps.len() >= self.batch.max(self.steps.capacity()) {
            self.work_in();
        }
        // In few steps, since a short run would spend more on growing the list than on filling it.
        let len = self.steps.len();
        if len == self.steps.capacity() {
            let wanted = self.batch.max(2 * len);
            self.steps.reserve_exact(wanted - len);
        }
        self.steps.push((now, self.level));
        self.since = now;
    }

    /// Works in every step but the last, as far as no doubt holds them back.
    fn work_in(&mut self) {
        let last = self.correct_and_add_to_hours();
        let (steps, measured_from) = (&self.steps[..=last], self.measured_from);
        let (table, values) = (&mut self.table, &mut self.values);
        if steps[0].0 < measured_from {
            self.curve.add_steps(steps, |level, from, to| {
                add_spell(table, values, level, measured(from, to, measured_from))
            });
        } else {
            (self.curve).add_steps(steps, |level, from, to| {
                add_spell(table, values, level, to - from)
            });
        }
        self.steps.drain(..last);
    }

    /// Returns the place of the last step that no doubt holds back.
    fn correct_and_add_to_hours(&mut self) -> usize {
        let mut last = self.steps.len() - 1;
        if let Some(doubts) = &mut self.doubts {
            last = doubts.correct(&mut self.steps);
        }
        if let Some(hours) = &mut self.hours {
            for &[(from, level), (to, _)] in self.steps[..=last].array_windows() {
                if to > self.measured_from {
                    hours.add(from.max(self.measured_from), to, level.value());
                }
            }
        }
        last
    }

    /// Someone is there from now on of whom `settle` will say how much they count. Numbers must rise.
    pub fn doubt(&mut self, now: f64, number: u64) {
        self.add_step(now, self.level);
        let doubts = self.doubts.get_or_insert_default();
        (doubts.open).insert(number, doubts.worked_in + self.steps.len() as u64 - 1);
    }

    /// Adds `amount` to the level from when a doubt began, until `now` or else for good.
    pub fn settle(&mut self, number: u64, amount: f64, now: Option<f64>) {
        now.into_iter()
            .for_each(|now| self.add_step(now, self.level));
        let doubts = self.doubts.get_or_insert_default();
        let began = doubts.open.remove(&number).unwrap_or(doubts.worked_in);
        if amount != 0.0 {
            *doubts.corrections.entry(began).or_default() += amount;
            let end = doubts.worked_in + self.steps.len() as u64 - 1;
            *doubts.corrections.entry(end).or_default() -= now.map_or(0.0, |_| amount);
        }
    }

    #[inline(always)]
    fn add_step(&mut self, now: f64, level: Level) {
        if self.steps.len() == self.steps.capacity() {
            return self.add_step_rarely(now);
        }
        self.steps.push((now, level));
        self.since = now;
    }

    /// Begins again under another start or calendar, before any time has passed.
    pub fn restart(&mut self, setting: &Setting) {
        self.steps
            .iter_mut()
            .for_each(|step| step.0 = setting.start);
        self.since = setting.start;
        let new = Self::new(setting, self.value());
        (self.measured_from, self.curve, self.hours) = (new.measured_from, new.curve, new.hours);
    }

    /// Forgets the past, except in the curve.
    pub fn reset(&mut self, now: f64) {
        self.measured_from = now;
        self.table.fill(0.0);
        self.values = TimeWeighted::new();
        self.hours
            .iter_mut()
            .for_each(|hours| hours.areas.fill(0.0));
    }

    /// What has been seen up to `now`, and the area in each hour. The present value counts towards
    /// the extremes. It takes what it returns, so call it on a copy.
    pub fn read(&mut self, now: f64) -> (Reading, Vec<f64>) {
        self.steps.push((now, self.level));
        self.doubts
            .iter_mut()
            .for_each(|doubts| doubts.open.clear());
        let pending = self
            .doubts
            .iter()
            .flat_map(|doubts| doubts.corrections.values());
        let last = pending.fold(self.value(), |value, correction| value + correction);
        self.correct_and_add_to_hours();
        let (table, values) = (&mut self.table, &mut self.values);
        let spells = self.steps.array_windows();
        if self.steps[0].0 < self.measured_from {
            for &[(from, level), (to, _)] in spells {
                add_spell(table, values, level, measured(from, to, self.measured_from));
            }
        } else {
            for &[(from, level), (to, _)] in spells {
                add_spell(table, values, level, to - from);
            }
        }
        for (count, &time) in (0..).zip(&self.table).filter(|(_, time)| **time > 0.0) {
            self.values.record_unchecked(f64::from(count), time);
        }
        self.values.record(last, 0.0);
        let reading = Reading {
            values: take(&mut self.values),
            curve: LazyCurve::of_steps(self.curve.take(), take(&mut self.steps)),
            last,
            excess: 0.0,
        };
        (
            reading,
            self.hours.take().map_or_else(Vec::new, |hours| hours.areas),
        )
    }
}

/// How much of the time between two steps is measured.
#[inline(always)]
fn measured(from: f64, to: f64, measured_from: f64) -> f64 {
    greater(to, measured_from) - greater(from, measured_from)
}

/// Adds a time at a level to the figures, and returns the level's value.
#[inline(always)]
fn add_spell(table: &mut Vec<f64>, values: &mut TimeWeighted, level: Level, duration: f64) -> f64 {
    let Some(total) = table.get_mut(level.index()) else {
        return add_other_spell(table, values, level, duration);
    };
    *total += duration;
    level.count()
}

#[cold]
#[inline(never)]
fn add_other_spell(
    table: &mut Vec<f64>,
    values: &mut TimeWeighted,
    level: Level,
    duration: f64,
) -> f64 {
    if let count @ ..TABLE_LEN = level.index() {
        table.resize((2 * count).clamp(16, TABLE_LEN), 0.0);
        table[count] = duration;
    } else if duration > 0.0 {
        values.record_unchecked(level.value(), duration);
    }
    level.value()
}

impl Doubts {
    /// Corrects the steps that are no longer in doubt, and says how many those are.
    fn correct(&mut self, steps: &mut [(f64, Level)]) -> usize {
        let most = MOST_HELD.0 + MOST_HELD.1 * self.open.len();
        let oldest = self.worked_in + steps.len().saturating_sub(most) as u64;
        while let Some(entry) = self
            .open
            .first_entry()
            .filter(|entry| *entry.get() < oldest)
        {
            entry.remove();
        }
        let held = self
            .open
            .values()
            .next()
            .map(|place| (place - self.worked_in) as usize);
        let (count, mut offset) = (held.unwrap_or(steps.len() - 1), 0.0);
        for (place, step) in (self.worked_in..).zip(&mut steps[..count]) {
            if let Some(entry) = self
                .corrections
                .first_entry()
                .filter(|entry| *entry.key() == place)
            {
                offset += entry.remove();
            }
            step.1 = Level::of(step.1.value() + offset);
        }
        self.worked_in += count as u64;
        *self.corrections.entry(self.worked_in).or_default() += offset;
        count
    }
}
