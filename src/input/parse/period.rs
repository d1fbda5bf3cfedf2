//! The spellings of periods: `9AM-10AM`, `2026-03-13 08:00 - 08:30`, `Jan 2026` and `Q1 2026`.

use jiff::ToSpan;
use jiff::civil::Date;

use super::number::plain_char;
use super::written_time::{self, WrittenTime, Zone};
use crate::input::DateOrder;
use crate::time::{DAY, HOUR, MINUTE, Nanos};

/// Two times with a dash or a word between them.
pub(super) struct WrittenRange {
    pub start: WrittenTime,
    pub end: WrittenTime,
    /// Both are bare numbers, which need not be hours.
    pub is_bare: bool,
    /// As in `9-5`, the end may be in the afternoon or on the next morning.
    pub lacks_half_of_day: bool,
}

pub(super) fn parse_range(text: &str) -> Option<WrittenRange> {
    let plain: String = text
        .chars()
        .map(plain_char)
        .collect::<String>()
        .to_lowercase();
    let marks = [" to ", " until ", " till ", " bis ", "-", "—", "~"]
        .into_iter()
        .filter(|_| text.len() <= 80);
    let mut places = marks.flat_map(|mark| plain.rmatch_indices(mark));
    places.find_map(|(at, mark)| range(plain[..at].trim(), plain[at + mark.len()..].trim()))
}

fn range(left: &str, right: &str) -> Option<WrittenRange> {
    let is_hour = |text: &str| text.len() <= 2 && text.parse::<u8>().is_ok();
    let side = |text: &str| match is_hour(text) {
        true => written_time::parse(&format!("{text}:00")),
        false => written_time::parse(text)
            .or_else(|| written_time::parse_digits(text).filter(|_| text.len() >= 3)),
    };
    let (mut start, mut end) = (side(left)?, side(right)?);
    let has_half = |text: &str| text.trim_end_matches('.').ends_with('m');
    let (mut lacks_half_of_day, are_dates) = (false, start.has_date() && end.has_date());
    match (&mut start.clock, &mut end.clock) {
        (Some(from), Some(to)) if end.weekday.is_none() && *to <= DAY && *from < DAY => {
            if has_half(right) && !has_half(left) && (HOUR..13 * HOUR).contains(from) {
                // In `11-1pm`, the start is the last 11 o'clock before the end.
                *from = (*to - 1 - (*to - 1 - *from).rem_euclid(DAY / 2)).rem_euclid(DAY);
            }
            lacks_half_of_day =
                !has_half(right) && !right.starts_with('0') && *to < *from && *from < 13 * HOUR;
            // `08:00-08:59` takes in its last minute, and `08:00:00-08:59:59` its last second.
            let is_round = |clock: Nanos| clock % (5 * MINUTE) == 0;
            let step = [MINUTE, MINUTE / 60]
                .into_iter()
                .find(|step| is_round(*from) && is_round(*to + step));
            *to += step.unwrap_or(0);
        }
        (Some(_), Some(_)) if start.weekday.is_some() => {}
        (None, None) if are_dates => {}
        _ => return None,
    }
    let is_padded = |text: &str| text.len() == 2 && text.starts_with('0');
    let is_bare = is_hour(left) && is_hour(right) && !is_padded(left) && !is_padded(right);
    let lacks_half_of_day = lacks_half_of_day && !end.has_date();
    (start.zone.is_none() || end.has_date()).then_some(WrittenRange {
        start,
        end,
        is_bare,
        lacks_half_of_day,
    })
}

/// The time in a cell, or the start of its range.
pub(super) fn parse_start(text: &str) -> Option<WrittenTime> {
    written_time::parse(text).or_else(|| Some(parse_range(text)?.start))
}

/// The first day of a month or a quarter, and that of the next.
pub(super) fn parse_months(text: &str) -> Option<(Date, Date)> {
    let text = String::from_iter(text.chars().map(plain_char))
        .to_lowercase()
        .replace('q', " q");
    let parts: Vec<_> = text
        .split([' ', '-', '/', '.', ','])
        .filter(|part| !part.is_empty())
        .collect();
    let is_year = |part: &str| {
        part.len() == 4
            && part
                .parse::<u16>()
                .is_ok_and(|year| (1900..2200).contains(&year))
    };
    let (year, part) = match parts[..] {
        [year, part] | [part, year] if is_year(year) => (year, part),
        _ => return None,
    };
    let (month, count) = match part.strip_prefix('q') {
        Some(quarter) => ((3 * quarter.parse::<i8>().ok()? as i16 - 2).to_string(), 3),
        None => (part.to_owned(), 1),
    };
    let first = written_time::parse(&format!("{year}-{month}-1"))?.date(DateOrder::YearFirst)?;
    Some((first, first.checked_add(count.months()).ok()?))
}

/// What follows the dash in a cell such as `2026-03-13 09:00-10:00`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dash {
    Offset,
    End,
    /// Either; these are the two clock times.
    Unclear(Nanos, Nanos),
}

/// What one cell shows about its dash, if anything.
pub(super) fn dash(text: &str, written: Option<&WrittenTime>) -> Option<Dash> {
    let Some(written) = written else {
        return parse_range(text).map(|_| Dash::End);
    };
    let Some(Zone::Offset(seconds)) = written.zone else {
        return None;
    };
    let (left, right) = text.rsplit_once(['-', '–']).filter(|_| seconds <= 0)?;
    let is_clock = |text: &str| {
        text.trim().len() >= 4 && text.trim().chars().all(|c| c.is_ascii_digit() || c == ':')
    };
    if !is_clock(right) || !left.trim_end().ends_with(char::is_numeric) {
        return Some(Dash::Offset);
    }
    let (start, end) = (written.clock?, Nanos::from(-seconds) * MINUTE / 60);
    let is_in_use =
        (end % HOUR == 0 && end <= 12 * HOUR) || [150, 210, 270, 570].contains(&(end / MINUTE));
    let clock = left.rsplit([' ', 'T']).next()?;
    let is_alike = clock.matches(':').count() == right.matches(':').count()
        && clock.len().abs_diff(right.len()) <= 1;
    Some(match () {
        _ if !is_in_use || right.starts_with(' ') => Dash::End,
        _ if !is_alike => Dash::Offset,
        _ => Dash::Unclear(start, end),
    })
}

/// Gathers evidence on whether the dashes of a column lead to ends or to offsets.
#[derive(Default)]
pub(super) struct DashEvidence {
    settled: Option<bool>,
    pairs: Vec<(Nanos, Nanos)>,
}

impl DashEvidence {
    /// Takes the next cell, and says whether that is enough.
    pub fn add(&mut self, text: &str) -> bool {
        match dash(text, written_time::parse(text).as_ref()) {
            Some(Dash::Unclear(start, end)) => self.pairs.push((start, end)),
            Some(dash) => self.settled = Some(dash == Dash::End),
            None => {}
        }
        self.settled.is_some() || self.pairs.len() >= 1000
    }

    /// Whether they are ends, if that is clear.
    pub fn are_ends(&self) -> Option<bool> {
        let length = |(start, end): &(Nanos, Nanos)| (end - start).rem_euclid(DAY);
        let first = self.pairs.first()?;
        let ends_vary = self.pairs.iter().any(|pair| pair.1 != first.1);
        let follow_on =
            |a: &(Nanos, Nanos), b: &(Nanos, Nanos)| a.1 == b.0 || length(a) == length(b);
        if self.settled.is_some() {
            self.settled
        } else if self
            .pairs
            .iter()
            .any(|pair| length(pair) > DAY / 2 || pair.0 % (5 * MINUTE) != 0)
        {
            Some(false)
        } else {
            (ends_vary && self.pairs.windows(2).all(|two| follow_on(&two[0], &two[1])))
                .then_some(true)
        }
    }
}
