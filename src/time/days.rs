//! The days on which a shift begins, as people write them.

use std::collections::BTreeSet;

use super::date::{Day, Weekday, parse_date};

/// A set of days such as `Mon-Fri`, `Sat, Sun, holidays` or `2026-12-24 to 2026-12-26`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Days {
    pub weekdays: BTreeSet<Weekday>,
    pub holidays: bool,
    pub dates: BTreeSet<Day>,
}

impl Days {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text
            .to_lowercase()
            .replace(char::is_whitespace, " ")
            .replace(" and ", ",");
        let mut days = Self::default();
        for part in text.split([',', ';', '/', '&', '+']).map(str::trim) {
            match part {
                "daily" | "every day" | "everyday" | "all days" => {
                    days.weekdays.extend(Weekday::ALL)
                }
                "weekday" | "weekdays" => days.weekdays.extend(&Weekday::ALL[..5]),
                "weekend" | "weekends" => days.weekdays.extend(&Weekday::ALL[5..]),
                "holiday" | "holidays" => days.holidays = true,
                _ => days.add_dates(part).or_else(|| days.add_weekdays(part))?,
            }
        }
        Some(days)
    }

    fn add_dates(&mut self, text: &str) -> Option<()> {
        let (first, last) = text.split_once(" to ").unwrap_or((text, text));
        let (first, last) = (parse_date(first)?, parse_date(last)?);
        (first <= last).then(|| self.dates.extend(first..=last))
    }

    /// A range may run through the weekend, as `Fri-Mon` does.
    fn add_weekdays(&mut self, text: &str) -> Option<()> {
        let range = [" to ", " through ", "-", "–", "—"]
            .iter()
            .find_map(|mark| text.split_once(mark));
        let Some((first, last)) = range else {
            let days: Option<Vec<_>> = text.split_whitespace().map(Weekday::from_word).collect();
            self.weekdays.extend(days.filter(|days| !days.is_empty())?);
            return Some(());
        };
        let (first, last) = (
            Weekday::from_word(first)? as usize,
            Weekday::from_word(last)? as usize,
        );
        let count = (last + 7 - first) % 7 + 1;
        self.weekdays
            .extend(Weekday::ALL.iter().cycle().skip(first).take(count));
        Some(())
    }
}
