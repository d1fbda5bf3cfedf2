//! Times that are written as plain numbers, but may not be elapsed time.

use std::collections::BTreeSet;

use super::{DateOrder, moment};

/// What else a file's first numeric time may well be.
pub(super) fn other_meaning(text: &str, number: f64) -> Option<&'static str> {
    let zero_padded = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let digits = moment::parse_digits(text);
    let date = digits
        .as_ref()
        .and_then(|moment| moment.date(DateOrder::YearFirst));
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

/// So many different numbers all end below 60 by chance about once in 450 files.
const CONVINCING: usize = 12;

/// Whether a column of numbers such as `830` or `8.30` is one of clock times.
#[derive(Debug, Default)]
pub(super) struct ClockSigns {
    /// The different hours and minutes so far; none once a cell could not be a clock time.
    clocks: BTreeSet<(u8, u8)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Unlikely,
    Possible,
    Likely,
}

impl ClockSigns {
    /// Takes the next cell, and says whether that settles the matter.
    pub fn add(&mut self, text: &str) -> bool {
        // Elapsed time starts near 0, and few working days do.
        let is_plausible = |&(hour, _): &(u8, u8)| hour >= 5 || !self.clocks.is_empty();
        let Some(clock) = hour_and_minute(text).filter(is_plausible) else {
            self.clocks.clear();
            return true;
        };
        self.clocks.insert(clock);
        self.clocks.len() >= 4 * CONVINCING
    }

    pub fn verdict(&self) -> Verdict {
        let (hours, minutes): (BTreeSet<_>, BTreeSet<_>) = self.clocks.iter().copied().unzip();
        match (hours.len(), minutes.len(), self.clocks.len()) {
            // Within one hour, or in steps of 50, there was no chance to reach 60.
            (2.., 3.., CONVINCING..) => Verdict::Likely,
            (2.., _, 3..) => Verdict::Possible,
            _ => Verdict::Unlikely,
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
