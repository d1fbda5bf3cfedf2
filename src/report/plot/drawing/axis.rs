//! A range of values with round ticks.

use super::canvas::Font;
use super::clock;
use crate::report::number;
use crate::time::{Calendar, TimeUnit};

/// Beyond this, differences of values would overflow.
const LIMIT: f64 = 1e307;
pub(in crate::report::plot) const MOST_INTERVALS: u32 = 12;

#[derive(Debug, Clone, Copy)]
pub(in crate::report::plot) struct Axis {
    pub low: f64,
    pub high: f64,
    /// Ticks are at least this far apart.
    least_step: f64,
    labels: Labels,
}

#[derive(Debug, Clone, Copy)]
enum Labels {
    /// Each is followed by this text.
    Numbers(&'static str),
    Clock(Calendar),
    /// The values are hours of any day.
    HoursOfDay,
}

impl Axis {
    /// Just covers the finite ones of `values`, with some room if they are all the same.
    pub fn covering(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (low, high) = (finite.map(|value| value.clamp(-LIMIT, LIMIT)))
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 0.0));
        let size = low.abs().max(high.abs());
        let (low, high) = if size < 1.0 / LIMIT {
            (0.0, 1.0)
        } else if high - low <= size * 1e-12 {
            (low - size / 2.0, high + size / 2.0)
        } else {
            (low, high)
        };
        Self {
            low,
            high,
            least_step: 0.0,
            labels: Labels::Numbers(""),
        }
    }

    pub fn from_zero(values: impl IntoIterator<Item = f64>) -> Self {
        Self::covering(values.into_iter().chain([0.0]))
    }

    pub fn reaching_zero_if_near(mut self) -> Self {
        if (0.0..self.high / 10.0).contains(&self.low) {
            self.low = 0.0;
        }
        self
    }

    /// Has ticks at whole numbers only.
    pub fn whole(mut self) -> Self {
        self.least_step = 1.0;
        self
    }

    pub fn percent(mut self) -> Self {
        self.labels = Labels::Numbers("%");
        self
    }

    /// Has ticks at round clock times, if there is a calendar.
    pub fn clock(mut self, calendar: Option<Calendar>) -> Self {
        self.labels = calendar.map_or(self.labels, Labels::Clock);
        self
    }

    pub fn hours_of_day(mut self) -> Self {
        self.labels = Labels::HoursOfDay;
        self
    }

    /// Whether its labels say what they are, so that it needs no title.
    pub fn is_clock(&self) -> bool {
        self.clock_ticks(MOST_INTERVALS).is_some()
    }

    fn clock_ticks(&self, intervals: u32) -> Option<Vec<(f64, String)>> {
        let ticks = |calendar| clock::ticks(calendar, (self.low, self.high), intervals);
        match self.labels {
            Labels::Numbers(_) => None,
            Labels::Clock(calendar) => ticks(calendar),
            Labels::HoursOfDay => {
                let hours = ticks(Calendar::new(TimeUnit::Hours, "Monday"))?.into_iter();
                Some(
                    hours
                        .map(|(hour, _)| (hour, format!("{hour:02}:00")))
                        .collect(),
                )
            }
        }
    }

    /// Grows at both ends by a share of its length.
    pub fn padded(mut self, share: f64) -> Self {
        let padding = (self.high - self.low) * share;
        (self.low, self.high) = (self.low - padding, self.high + padding);
        self
    }

    /// Grows to the next tick at both ends, and keeps those ticks.
    pub fn rounded(mut self, intervals: u32) -> Self {
        let step = self.step(intervals);
        self.low = (self.low / step + 1e-9).floor() * step;
        self.high = (self.high / step - 1e-9).ceil() * step;
        self.least_step = step;
        self
    }

    /// Where a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// The least of 1, 2 and 5 times a power of ten that makes at most so many intervals.
    fn step(&self, intervals: u32) -> f64 {
        let least = ((self.high - self.low) / f64::from(intervals)).max(self.least_step);
        let power = 10_f64.powi(number::place_of(least, 15) + 14);
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power);
        (steps.find(|&step| step >= least * (1.0 - 1e-9))).unwrap_or(10.0 * power)
    }

    pub fn ticks(&self, intervals: u32) -> Vec<(f64, String)> {
        if let Some(ticks) = self.clock_ticks(intervals) {
            return ticks;
        }
        let suffix = match self.labels {
            Labels::Numbers(suffix) => suffix,
            _ => "",
        };
        let step = self.step(intervals);
        let first = (self.low / step - 1e-6).ceil();
        let values = (0..=intervals).map(|tick| (first + f64::from(tick)) * step);
        let label = |value| number::to_place(value, number::place_of(step, 1)) + suffix;
        (values.take_while(|&value| value <= self.high + step * 1e-6))
            .map(|value| (value, label(value)))
            .collect()
    }

    /// As many ticks as can stand side by side along `length`.
    pub fn ticks_along(&self, length: f64) -> Vec<(f64, String)> {
        let fit = |ticks: &Vec<(f64, String)>| match ticks[..] {
            [(first, _), (second, _), ..] => {
                let gap = (self.share(second) - self.share(first)) * length;
                gap >= widest(ticks) + 12.0
            }
            _ => true,
        };
        let choices = (1..=MOST_INTERVALS.min((length / 40.0) as u32)).rev();
        (choices.map(|intervals| self.ticks(intervals)).find(fit)).unwrap_or_default()
    }
}

pub(in crate::report::plot) fn widest(ticks: &[(f64, String)]) -> f64 {
    let widths = ticks.iter().map(|(_, label)| Font::QUIET.width(label));
    widths.fold(0.0, f64::max)
}
