//! Times that are written as plain numbers, but may not be elapsed time: `830` may mean 08:30, and
//! `46094` a spreadsheet's date. These checks apply unless the user has set `Csv::numeric_times`.

use std::collections::BTreeSet;

use super::written_time;
use crate::input::DateOrder;

/// What a file's first numeric time may be other than elapsed time, in words for a message.
pub(super) fn other_meaning(text: &str, number: f64) -> Option<&'static str> {
    let zero_padded = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let digits = written_time::parse_digits(text);
    let date = digits
        .as_ref()
        .and_then(|written| written.date(DateOrder::YearFirst));
    // The ranges are about 1990 to 2050.
    match number {
        _ if zero_padded && digits.is_some() => Some("the digits of a clock time"),
        _ if date.is_some_and(|date| (1990..=2050).contains(&date.year())) => {
            Some("the digits of a date")
        }
        32_874.0..55_154.0 => Some("a spreadsheet's serial number for a date"),
        6.3e8..2.6e9 => Some("a Unix time in seconds"),
        6.3e11..2.6e12 => Some("a Unix time in milliseconds"),
        _ => None,
    }
}

/// How many different values must look like clock times before the column is likely to hold them.
/// The chance that 12 arbitrary numbers all end in two digits below 60 is about 1 in 450.
const ENOUGH_CLOCK_TIMES: usize = 12;

/// Gathers evidence on whether a column of numbers such as `830` or `8.30` holds clock times.
#[derive(Debug, Default)]
pub(super) struct ClockTimeEvidence {
    /// The different hours and minutes so far; none once a cell could not be a clock time.
    clocks: BTreeSet<(u8, u8)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Likelihood {
    Unlikely,
    Possible,
    Likely,
}

impl ClockTimeEvidence {
    /// Takes the next cell, and says whether that settles the matter.
    pub fn add(&mut self, text: &str) -> bool {
        // A first value before 05:00 points to elapsed time, which starts near 0.
        let is_plausible = |&(hour, _): &(u8, u8)| hour >= 5 || !self.clocks.is_empty();
        let Some(clock) = hour_and_minute(text).filter(is_plausible) else {
            self.clocks.clear();
            return true;
        };
        self.clocks.insert(clock);
        self.clocks.len() >= 4 * ENOUGH_CLOCK_TIMES
    }

    pub fn likelihood(&self) -> Likelihood {
        let (hours, minutes): (BTreeSet<_>, BTreeSet<_>) = self.clocks.iter().copied().unzip();
        match (hours.len(), minutes.len(), self.clocks.len()) {
            // Ask for several hours and minutes: elapsed times that stay within one hundred, or go
            // in steps of 50, also never end in 60 to 99.
            (2.., 3.., ENOUGH_CLOCK_TIMES..) => Likelihood::Likely,
            (2.., _, 3..) => Likelihood::Possible,
            _ => Likelihood::Unlikely,
        }
    }
}

fn hour_and_minute(text: &str) -> Option<(u8, u8)> {
    let (hour, minute) = text.split_at_checked(text.len().checked_sub(2)?)?;
    let hour = hour.strip_suffix(['.', ',']).unwrap_or(hour);
    let minute = Some(minute).filter(|minute| minute.bytes().all(|byte| byte.is_ascii_digit()))?;
    let clock = (hour.parse().ok()?, minute.parse().ok()?);
    matches!(clock, (..24, ..60)).then_some(clock)
}
