//! The area under a level, by hour of the week.

use crate::monitor::results::HOURS_IN_WEEK;
use crate::time::{Calendar, TimeUnit};

#[derive(Debug, Clone)]
pub(super) struct HourlyArea {
    calendar: Calendar,
    pub areas: Vec<f64>,
    /// The hour that the latest spell ended in, and the end of that hour.
    latest: (usize, f64),
}

impl HourlyArea {
    pub fn new(calendar: Calendar) -> Self {
        Self {
            calendar,
            areas: vec![0.0; HOURS_IN_WEEK],
            latest: (0, f64::NEG_INFINITY),
        }
    }

    /// Spells must come in order of time.
    #[inline]
    pub fn add(&mut self, mut from: f64, to: f64, value: f64) {
        while from < to && value != 0.0 {
            if from >= self.latest.1 {
                from = self.add_whole_weeks(from, to, value);
                self.latest = self.calendar.hour_of_week(from);
            }
            let until = to.min(self.latest.1);
            if until > from {
                self.areas[self.latest.0] += value * (until - from);
            }
            from = until;
        }
    }

    /// So that a long spell takes no longer than a short one. Returns where the rest begins.
    fn add_whole_weeks(&mut self, from: f64, to: f64, value: f64) -> f64 {
        let week = TimeUnit::Weeks.convert(1.0, self.calendar.unit());
        let whole = ((to - from) / week).floor() * week;
        if whole > 0.0 {
            let each = value * (whole / HOURS_IN_WEEK as f64);
            self.areas.iter_mut().for_each(|area| *area += each);
        }
        from + whole
    }
}
