//! Weekdays, clock times and the dates of the Gregorian calendar.

use std::fmt;

use super::{DAY, HOUR, MINUTE, Nanos, SECOND};

/// A day of the week.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Weekday {
    Monday,
    Tuesday,
    Wednesday,
    Thursday,
    Friday,
    Saturday,
    Sunday,
}

impl Weekday {
    /// From Monday to Sunday.
    pub const ALL: [Self; 7] = [
        Self::Monday,
        Self::Tuesday,
        Self::Wednesday,
        Self::Thursday,
        Self::Friday,
        Self::Saturday,
        Self::Sunday,
    ];

    /// Reads an English name, its plural, or at least its first two letters.
    pub(crate) fn from_word(word: &str) -> Option<Self> {
        let word = word.trim().trim_end_matches('.').to_lowercase();
        let fits = |day: &Self| format!("{day}s").to_lowercase().starts_with(&word);
        Self::ALL.into_iter().find(fits).filter(|_| word.len() >= 2)
    }
}

impl fmt::Display for Weekday {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// A day, counted from 1 January 1970.
pub(crate) type Day = i64;

/// The first Monday of 1970.
pub(super) const A_MONDAY: Day = 4;

pub(super) fn day_of(since_1970: Nanos) -> Day {
    since_1970.div_euclid(DAY) as Day
}

pub(super) fn midnight(day: Day) -> Nanos {
    Nanos::from(day) * DAY
}

pub(super) fn weekday(day: Day) -> Weekday {
    Weekday::ALL[(day - A_MONDAY).rem_euclid(7) as usize]
}

/// The first day of a month. Month 13 is January of the next year.
fn first_of(year: i64, month: i64) -> Day {
    // Years that start in March have their leap day last.
    let (year, month) = (year - i64::from(month < 3), (month + 9) % 12);
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * month + 2) / 5 - 719_468
}

/// The year, month and day of the month.
pub(super) fn date(day: Day) -> (i64, u8, u8) {
    // 400 years have 146,097 days, so this is at most two years too late.
    let mut year = 1971 + (day * 400).div_euclid(146_097);
    while first_of(year, 1) > day {
        year -= 1;
    }
    let month = (2..=12)
        .filter(|&month| first_of(year, month) <= day)
        .count() as i64
        + 1;
    (year, month as u8, (day - first_of(year, month) + 1) as u8)
}

fn digits(text: &str, lengths: std::ops::RangeInclusive<usize>) -> Option<i64> {
    let is_sound = lengths.contains(&text.len()) && text.bytes().all(|b| b.is_ascii_digit());
    text.parse().ok().filter(|_| is_sound)
}

/// Reads `2026-03-13`.
pub(super) fn parse_date(text: &str) -> Option<Day> {
    let (year, rest) = text.trim().split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    let year = digits(year, 4..=4)?;
    let month = digits(month, 1..=2).filter(|month| (1..=12).contains(month))?;
    let day = first_of(year, month) + digits(day, 1..=2).filter(|&day| day > 0)? - 1;
    (day < first_of(year, month + 1)).then_some(day)
}

/// Reads `9`, `9:30` or `09:30:15`, up to `24:00`.
pub(super) fn parse_clock(text: &str) -> Option<Nanos> {
    let mut parts = text.trim().split(':');
    let mut clock = Nanos::from(digits(parts.next()?, 1..=2)?) * HOUR;
    for (unit, part) in [MINUTE, SECOND].into_iter().zip(&mut parts) {
        clock += Nanos::from(digits(part, 2..=2).filter(|&n| n < 60)?) * unit;
    }
    (clock <= DAY && parts.next().is_none()).then_some(clock)
}
