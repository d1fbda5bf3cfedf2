//! The units that the names of columns state, as in `wait_seconds` and `calls per hour`.

use super::{Error, ErrorKind, Setting, TimeUnit};
use crate::input::error::quoted;

/// The words of a name in lower case. `/` is the word `per`, and `waitSeconds` has two.
fn words(name: &str) -> Vec<String> {
    let (mut spaced, name) = (
        String::new(),
        Vec::from_iter(format!(" {} ", name.replace('/', " per ")).chars()),
    );
    for three in name.windows(3) {
        let begins_word =
            three[0].is_lowercase() && three[1].is_uppercase() && three[2].is_lowercase();
        spaced.extend(begins_word.then_some(' '));
        spaced.push(if three[1].is_alphanumeric() {
            three[1]
        } else {
            ' '
        });
    }
    spaced
        .to_lowercase()
        .split_whitespace()
        .map(String::from)
        .collect()
}

/// The word of `name` that may be the unit of its times or durations.
///
/// `second_visit` and `min_wait` state none, so only a plural counts away from the end.
fn unit_word(name: &str, is_unit: impl Fn(&str) -> bool) -> Option<String> {
    let mut words = words(name);
    // In "hour of the day" and "hours per visit", the unit comes before the linking word.
    const LINKS: [&str; 7] = ["of", "per", "since", "from", "after", "past", "into"];
    let end = words
        .iter()
        .skip(1)
        .position(|word| LINKS.contains(&word.as_str()));
    let tail = words.split_off(end.map_or(words.len(), |end| end + 1));
    [words, tail].iter().find_map(|list| {
        // A lone letter is more often a variable than a unit, and "4 hours" is no column's unit.
        let is_sound = |at: usize| match at.checked_sub(1).map(|before| list[before].as_str()) {
            Some(before) => {
                before.parse::<f64>().is_err() && before != "the" && !LINKS.contains(&before)
            }
            None => list[0].len() > 1,
        };
        let mut units = (0..list.len()).filter(|&at| is_unit(&list[at]) && is_sound(at));
        let found = units
            .find(|&at| at + 1 == list.len() || (list[at].len() > 2 && list[at].ends_with('s')));
        found.map(|at| list[at].clone())
    })
}

/// Whether a word names a length of time that varies, so that numbers of it cannot be converted.
fn is_uneven_unit(word: &str) -> bool {
    ["month", "quarter", "year"].contains(&word.trim_end_matches('s'))
}

/// The unit of the times or durations in a column of this name.
pub(super) fn unit_of(name: &str) -> Option<TimeUnit> {
    TimeUnit::from_word(&unit_word(name, |word| {
        TimeUnit::from_word(word).is_some()
    })?)
}

/// Whether the name is like `hour` or `hour of day`, rather than like `hours`.
pub(super) fn is_hour_of_day(name: &str) -> bool {
    let words = words(name);
    let has = |sought: &[&str]| words.iter().any(|word| sought.contains(&word.as_str()));
    let is_hour = has(&["hour", "hr"]) && matches!(unit_of(name), None | Some(TimeUnit::Hours));
    is_hour && !has(&["since", "elapsed", "after", "week", "year"])
}

/// The unit that the rates in a column of this name are per.
fn rate_unit_of(name: &str) -> Option<TimeUnit> {
    let words = words(name);
    let per = words.windows(2).filter(|pair| pair[0] == "per");
    let adverb = |word: &String| match word.as_str() {
        "hourly" => Some(TimeUnit::Hours),
        "daily" => Some(TimeUnit::Days),
        "weekly" => Some(TimeUnit::Weeks),
        _ => None,
    };
    (per.filter_map(|pair| TimeUnit::from_word(&pair[1])).next())
        .or_else(|| words.iter().find_map(adverb))
}

/// Refuses a column of times or durations whose name says months or years.
pub(super) fn check_is_even(name: &str) -> Result<(), Error> {
    let complaint = "names a unit that is no fixed length of time; convert its cells";
    unit_word(name, is_uneven_unit).map_or(Ok(()), |_| Err(misnamed(name, complaint)))
}

/// Refuses a column of rates whose name says that they are not `per` this unit.
pub(super) fn check_rate_name(name: &str, per: TimeUnit) -> Result<(), Error> {
    let after_per = words(name)
        .into_iter()
        .skip_while(|word| word != "per")
        .skip(1)
        .take(2)
        .collect::<Vec<_>>();
    let joined = after_per.concat();
    let unit = joined.trim_start_matches(char::is_numeric);
    let is_several = unit.len() < joined.len() && TimeUnit::from_word(unit).is_some();
    if is_several
        || after_per
            .first()
            .is_some_and(|word| is_uneven_unit(word) || word == "half")
    {
        return Err(misnamed(
            name,
            "names a period that is no unit; read it with `Table::rates_from_counts`",
        ));
    }
    check_unit(name, rate_unit_of(name), per)
}

fn misnamed(name: &str, complaint: &str) -> Error {
    Error::about(ErrorKind::Setting, name, complaint).remedy(
        "or, if the file is wrong, pass over that",
        Setting::UnitsInNames,
    )
}

/// Refuses a column that is read in one unit while `text`, its name or a cell, states another.
pub(super) fn check_unit(
    text: &str,
    stated: Option<TimeUnit>,
    given: TimeUnit,
) -> Result<(), Error> {
    let Some(stated) = stated.filter(|&stated| stated != given) else {
        return Ok(());
    };
    let [stated, given] = [stated, given].map(|unit| format!("{unit:?}").to_lowercase());
    let cause = format!(
        "{} says {stated}, but the column is read in {given}",
        quoted(text)
    );
    Err(Error::new(ErrorKind::Setting, cause)
        .remedy("state its unit", Setting::ColumnUnit)
        .remedy(
            "or, if the file is wrong, pass over that",
            Setting::UnitsInNames,
        ))
}
