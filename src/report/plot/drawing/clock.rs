//! Ticks at round clock times and dates.

use crate::time::{Calendar, TimeUnit};

const DAY: f64 = 86_400.0;
const WEEK: f64 = 7.0 * DAY;

/// In seconds. Beyond these, a step is a number of weeks that is a power of two.
const STEPS: [f64; 17] = [
    1.0,
    5.0,
    15.0,
    30.0,
    60.0,
    120.0,
    300.0,
    600.0,
    900.0,
    1800.0,
    3600.0,
    7200.0,
    10_800.0,
    21_600.0,
    43_200.0,
    DAY,
    2.0 * DAY,
];

const MONTHS: [&str; 12] = [
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
];

/// The ticks that make at most so many intervals, unless a clock is of no use at this scale.
pub(in crate::report::plot) fn ticks(
    calendar: Calendar,
    (low, high): (f64, f64),
    intervals: u32,
) -> Option<Vec<(f64, String)>> {
    let seconds = |time: f64| calendar.unit().convert(time, TimeUnit::Seconds);
    let span = seconds(high - low);
    if span < 2.0 || seconds(low.abs().max(high.abs())) > 1e10 {
        return None;
    }
    let least = span / f64::from(intervals) * (1.0 - 1e-9);
    let weeks = || WEEK * 2_f64.powi((least / WEEK).log2().ceil().max(0.0) as i32);
    let step = (STEPS.into_iter().find(|&step| step >= least)).unwrap_or_else(weeks);

    let length = |seconds: f64| TimeUnit::Seconds.convert(seconds, calendar.unit());
    let days_into_week = f64::from(calendar.date_time(low).weekday() as u8);
    let monday = calendar.start_of_day(low) - length(days_into_week * DAY);
    let first = (seconds(low - monday) / step - 1e-6).ceil();
    let times = (0..=intervals).map(|tick| monday + length((first + f64::from(tick)) * step));
    let label = |time: f64| {
        let moment = calendar.date_time(time);
        let is_midnight = (moment.hour(), moment.minute(), moment.second()) == (0, 0, 0);
        match moment.date() {
            _ if !is_midnight => moment.clock_text(),
            _ if span <= WEEK => moment.weekday().to_string()[..3].to_owned(),
            Some((year, month, _)) if step > 8.0 * WEEK => {
                format!("{} {year}", MONTHS[usize::from(month) - 1])
            }
            Some((_, month, day)) => format!("{day} {}", MONTHS[usize::from(month) - 1]),
            None => format!(
                "day {}",
                (seconds(time - calendar.start_of_day(0.0)) / DAY).round() + 1.0
            ),
        }
    };
    let within = times.take_while(|&time| time <= high + length(step) * 1e-6);
    Some(within.map(|time| (time, label(time))).collect())
}
