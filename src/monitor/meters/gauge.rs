//! Follows a level over time. A change is only noted; a batch of them is worked in at once.

use std::collections::BTreeMap;

use super::Setting;
use super::hours::HourlyArea;
use crate::monitor::results::Reading;
use crate::stats::{Curve, TimeWeighted};

/// The time at each whole number below this is added up in a table, which is cheaper than a sketch.
const TABLE_LEN: usize = 128;
const TWO_TO_52: f64 = (1_u64 << 52) as f64;
/// How many changes may be held back for a doubt, and how many more for each further one.
const MOST_HELD: (usize, usize) = (1 << 16, 64);

#[derive(Debug, Clone)]
pub(in crate::monitor) struct Gauge {
    value: f64,
    /// The time of the last step.
    since: f64,
    /// The time and value of each change that is not in the figures yet. It is never empty.
    steps: Vec<(f64, f64)>,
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
        Self {
            value,
            since: setting.start,
            steps: Vec::from([(setting.start, value)]),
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
        self.value
    }

    /// When it last changed.
    pub fn since(&self) -> f64 {
        self.since
    }

    /// The value must be finite.
    #[inline(always)]
    pub fn set(&mut self, now: f64, value: f64) {
        if value == self.value {
            return;
        }
        self.value = value;
        match now == self.since {
            true => self.change_again(),
            false => self.add_step(now),
        }
    }

    /// Only the last value of an instant is kept, so that not even rounding depends on the others.
    #[inline]
    fn change_again(&mut self) {
        match &mut self.steps[..] {
            [.., before, last] if self.doubts.is_none() => {
                last.1 = self.value;
                if before.1 == self.value {
                    self.since = before.0;
                    self.steps.pop();
                }
            }
            _ => self.add_step(self.since),
        }
    }

    /// Makes the value count towards the extremes, however briefly it lasts.
    pub fn note_extreme(&mut self) {
        self.values.record(self.value, 0.0);
    }

    #[cold]
    #[inline(never)]
    fn make_room(&mut self) {
        if self.steps.len() >= self.batch {
            self.work_in();
        }
        // In few steps, since a short run would spend more on growing the list than on filling it.
        let len = self.steps.len();
        if len == self.steps.capacity() {
            let wanted = if len < 16 {
                16
            } else {
                self.batch.max(2 * len)
            };
            self.steps.reserve_exact(wanted - len);
        }
    }

    /// Works in every step but the last, as far as no doubt holds them back.
    fn work_in(&mut self) {
        let mut last = self.steps.len() - 1;
        if let Some(doubts) = &mut self.doubts {
            last = doubts.correct(&mut self.steps);
        }
        let steps = &self.steps[..=last];
        self.curve.add_steps(steps);
        // The last step that began before the measured time counts from its start.
        let unmeasured = steps
            .partition_point(|step| step.0 <= self.measured_from)
            .max(1);
        let (began, value) = steps[unmeasured - 1];
        let (start, steps) = (began.max(self.measured_from), &steps[unmeasured..]);
        if let Some(hours) = &mut self.hours {
            steps.iter().fold((start, value), |(from, value), &step| {
                hours.add(from, step.0, value);
                step
            });
        }
        let (mut last_step, mut steps) = ((start, value), steps.iter());
        while let Some(&step) = add_to_table(&mut self.table, &mut last_step, &mut steps) {
            let (from, value) = std::mem::replace(&mut last_step, step);
            if step.0 > from {
                record_rarely(&mut self.table, &mut self.values, value, step.0 - from);
            }
        }
        self.steps.drain(..last);
    }

    /// Someone is there from now on of whom `settle` will say how much they count. Numbers must rise.
    pub fn doubt(&mut self, now: f64, number: u64) {
        self.add_step(now);
        let doubts = self.doubts.get_or_insert_default();
        (doubts.open).insert(number, doubts.worked_in + self.steps.len() as u64 - 1);
    }

    /// Adds `amount` to the level from when a doubt began, until `now` or else for good.
    pub fn settle(&mut self, number: u64, amount: f64, now: Option<f64>) {
        now.into_iter().for_each(|now| self.add_step(now));
        let doubts = self.doubts.get_or_insert_default();
        let began = doubts.open.remove(&number).unwrap_or(doubts.worked_in);
        if amount != 0.0 {
            *doubts.corrections.entry(began).or_default() += amount;
            let end = doubts.worked_in + self.steps.len() as u64 - 1;
            *doubts.corrections.entry(end).or_default() -= now.map_or(0.0, |_| amount);
        }
    }

    #[inline(always)]
    fn add_step(&mut self, now: f64) {
        if self.steps.len() == self.steps.capacity() {
            self.make_room();
        }
        self.steps.push((now, self.value));
        self.since = now;
    }

    /// Begins again under another start or calendar, before any time has passed.
    pub fn restart(&mut self, setting: &Setting) {
        self.steps
            .iter_mut()
            .for_each(|step| step.0 = setting.start);
        self.since = setting.start;
        let new = Self::new(setting, self.value);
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
    /// the extremes.
    pub fn read(mut self, now: f64) -> (Reading, Vec<f64>) {
        self.steps.push((now, self.value));
        self.doubts
            .iter_mut()
            .for_each(|doubts| doubts.open.clear());
        let pending = self
            .doubts
            .iter()
            .flat_map(|doubts| doubts.corrections.values());
        let last = pending.fold(self.value, |value, correction| value + correction);
        self.work_in();
        for (count, &time) in (0..).zip(&self.table).filter(|(_, time)| **time > 0.0) {
            self.values.record(f64::from(count), time);
        }
        self.values.record(last, 0.0);
        let reading = Reading {
            values: self.values,
            curve: self.curve,
            last,
            excess: 0.0,
        };
        (
            reading,
            self.hours.map_or_else(Vec::new, |hours| hours.areas),
        )
    }
}

/// A whole number as a count. A negative or a huge one gives a count beyond any table.
#[inline(always)]
fn as_count(value: f64) -> Option<usize> {
    // Adding 2^52 rounds to a whole number, and leaves that in the low bits.
    let shifted = value + TWO_TO_52;
    let count = shifted.to_bits().wrapping_sub(TWO_TO_52.to_bits());
    (shifted - TWO_TO_52 == value).then(|| count.try_into().ok())?
}

/// Adds up the time from `last` on, until a step ends a level that is not in the table. Returns that step.
#[inline(always)]
fn add_to_table<'a>(
    table: &mut [f64],
    last: &mut (f64, f64),
    steps: &mut impl Iterator<Item = &'a (f64, f64)>,
) -> Option<&'a (f64, f64)> {
    steps.find(|&&step| {
        let Some(time) = as_count(last.1).and_then(|count| table.get_mut(count)) else {
            return true;
        };
        *time += step.0 - last.0;
        *last = step;
        false
    })
}

#[inline(always)]
fn record_rarely(table: &mut Vec<f64>, values: &mut TimeWeighted, value: f64, duration: f64) {
    if let Some(count) = as_count(value).filter(|&count| count < TABLE_LEN) {
        table.resize((2 * count).clamp(16, TABLE_LEN), 0.0);
        table[count] = duration;
    } else {
        values.record_unchecked(value, duration);
    }
}

impl Doubts {
    /// Corrects the steps that are no longer in doubt, and says how many those are.
    fn correct(&mut self, steps: &mut [(f64, f64)]) -> usize {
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
            step.1 += offset;
        }
        self.worked_in += count as u64;
        *self.corrections.entry(self.worked_in).or_default() += offset;
        count
    }
}
