//! Poisson arrivals at a changing rate, by inverting the expected number of arrivals up to a time.

use crate::time::Schedule;

/// A place on a schedule of rates, measured in expected arrivals.
pub(super) struct Intensity {
    rates: Schedule<f64>,
    /// The arrivals expected from the first change to each change.
    expected: Vec<f64>,
    /// The arrivals expected in one period; infinite if the schedule does not repeat.
    per_period: f64,
    /// Whole periods gone by. A tiny rate can skip more than an integer holds.
    laps: f64,
    /// The arrivals expected since the period began; negative before the first change.
    position: f64,
    /// The time reached and the number of the next change, while holidays lie ahead.
    irregular: Option<(f64, u64)>,
}

impl Intensity {
    #[track_caller]
    pub fn new(rates: Schedule<f64>) -> Self {
        let changes = rates.changes();
        for &(time, rate) in changes {
            assert!(
                rate >= 0.0 && rate.is_finite(),
                "the rate {rate} from time {time} is negative or not finite"
            );
        }
        let (mut expected, mut total) = (vec![0.0], 0.0);
        for pair in changes.windows(2) {
            total += (pair[1].0 - pair[0].0) * pair[0].1;
            expected.push(total);
        }
        let (first, last) = (changes[0], changes[changes.len() - 1]);
        let per_period = rates.period().map_or(f64::INFINITY, |period| {
            total + (period - (last.0 - first.0)) * last.1
        });
        Self {
            rates,
            expected,
            per_period,
            laps: 0.0,
            position: 0.0,
            irregular: None,
        }
    }

    pub fn start_at(&mut self, time: f64) {
        let next = self.rates.count_changes(|change| change <= time);
        self.irregular = (next < self.rates.end_of_exceptions()).then_some((time, next));
        let changes = self.rates.changes();
        let elapsed = time - changes[0].0;
        if elapsed < 0.0 {
            self.position = elapsed * self.rates.value_at(time).unwrap_or(0.0);
            return;
        }
        let (laps, rest) = divide(elapsed, self.rates.period().unwrap_or(f64::INFINITY));
        let time = changes[0].0 + rest;
        let index = changes.partition_point(|change| change.0 <= time) - 1;
        let (since, rate) = changes[index];
        (self.laps, self.position) = (laps, self.expected[index] + (time - since) * rate);
    }

    /// Moves on by this many expected arrivals, and gives the time reached: infinite if never.
    pub fn advance(&mut self, mut arrivals: f64) -> f64 {
        // Periods with holidays differ from one another, so they are passed change by change.
        while let Some((time, next)) = self.irregular {
            let (end, _) = self.rates.change(next).expect("the schedule repeats");
            let rate = match next.checked_sub(1) {
                Some(latest) => self.rates.change(latest).map(|change| change.1),
                None => self.rates.value_at(time),
            };
            let rate = rate.unwrap_or(0.0);
            if arrivals < (end - time) * rate {
                self.irregular = Some((time + arrivals / rate, next));
                return time + arrivals / rate;
            }
            arrivals -= (end - time) * rate;
            self.start_at(end);
        }
        let changes = self.rates.changes();
        self.position += arrivals;
        if self.position < 0.0 {
            return changes[0].0 + self.position / changes[changes.len() - 1].1;
        }
        if self.per_period == 0.0 {
            return f64::INFINITY;
        }
        if self.position >= self.per_period {
            let (laps, rest) = divide(self.position, self.per_period);
            (self.laps, self.position) = (self.laps + laps, rest);
        }
        // The last change at this position, which passes over spells with a rate of 0.
        let index = self.expected.partition_point(|&sum| sum <= self.position) - 1;
        let (since, rate) = changes[index];
        if rate == 0.0 {
            return f64::INFINITY;
        }
        let lap_start = self.laps * self.rates.period().unwrap_or(0.0);
        lap_start + since + (self.position - self.expected[index]) / rate
    }
}

/// The whole quotient and the exact remainder.
pub(super) fn divide(dividend: f64, divisor: f64) -> (f64, f64) {
    let rest = dividend % divisor;
    (((dividend - rest) / divisor).round(), rest)
}
