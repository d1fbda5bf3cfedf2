//! Lengths of time that state their own units.

use super::{HOUR, MINUTE, Nanos, SECOND, TimeUnit};

/// Reads `15 minutes`, `1h30`, `1 day, 2:30:00` or ISO 8601's `P1DT2H30M`.
///
/// Months and years have no fixed length, and `1:30` could be hours or minutes, so they are refused.
pub(crate) fn parse(text: &str) -> Option<Nanos> {
    let text = text
        .trim()
        .to_lowercase()
        .replace(char::is_whitespace, " ")
        .replace(" and ", " ");
    let Some(iso) = text.strip_prefix('p') else {
        return sum_of_parts(&text);
    };
    // Before the `T`, an `M` is a month.
    let (days, clock) = iso.split_once('t').unwrap_or((iso, ""));
    (!days.contains('m')).then(|| sum_of_parts(&format!("{days}{clock}")))?
}

/// Adds up amounts with their units, each unit smaller than the one before.
fn sum_of_parts(mut text: &str) -> Option<Nanos> {
    let (mut total, mut previous) = (0, None);
    while !text.is_empty() {
        let (number, rest) = split_where(text, |c| !c.is_ascii_digit() && c != '.');
        if rest.starts_with(':') {
            let follows_days = previous.is_none_or(|unit| unit > HOUR);
            return Some(total + clock(text, previous.is_some()).filter(|_| follows_days)?);
        }
        let (word, rest) = split_where(rest.trim_start(), |c| !c.is_alphabetic());
        let amount: f64 = number.parse().ok()?;
        let unit = match (word, previous) {
            ("", Some(unit @ (HOUR | MINUTE))) if amount < 60.0 && rest.is_empty() => unit / 60,
            ("m", _) => MINUTE,
            ("w", _) => TimeUnit::Weeks.nanos(),
            _ => TimeUnit::from_word(word)?.nanos(),
        };
        if previous.replace(unit).is_some_and(|larger| larger <= unit) {
            return None;
        }
        total += times(amount, unit)?;
        // A full stop may end an abbreviation, but `1h.5` is no duration.
        let rest = rest.strip_prefix(". ").unwrap_or(rest);
        text = if rest == "." {
            ""
        } else {
            rest.trim_start_matches([' ', ','])
        };
    }
    previous.map(|_| total)
}

/// Reads `h:mm:ss`, and after a number of days also `h:mm`.
fn clock(text: &str, after_days: bool) -> Option<Nanos> {
    let (hours, minutes, seconds) = match text.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes, seconds] => (hours, minutes, seconds),
        [hours, minutes] if after_days => (hours, minutes, "0"),
        _ => return None,
    };
    let minutes = minutes.parse::<u8>().ok().filter(|&minutes| minutes < 60)?;
    let seconds = seconds
        .parse()
        .ok()
        .filter(|seconds| (0.0..60.0).contains(seconds))?;
    let hours = Nanos::from(hours.parse::<u32>().ok()?);
    Some(hours * HOUR + Nanos::from(minutes) * MINUTE + times(seconds, SECOND)?)
}

/// None if the product leaves no room for sums.
fn times(amount: f64, unit: Nanos) -> Option<Nanos> {
    let fraction = (amount.fract() * unit as f64).round() as Nanos;
    (amount < 1e18).then(|| amount as Nanos * unit + fraction)
}

fn split_where(text: &str, ends: fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(ends).unwrap_or(text.len()))
}
