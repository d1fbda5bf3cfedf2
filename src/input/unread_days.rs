//! Notices a column of days that was not asked for, beside times that have no day of their own.

use std::{collections::BTreeMap, io::Read};

use super::decode::key;
use super::parse::days_in;
use super::steps::{DataRow, Rows};
use super::{Error, ErrorKind, Setting, TimeColumn};
use crate::time::{Days, Nanos};

/// A name that has only these words says on which day its row applies.
const DAY_WORDS: &str = "day days weekday weekdays dayofweek dow date dates of the week shift work \
                         working name type when datum tag tage wochentag jour jours";

/// A column is no longer looked at once so many more of its cells are not days than are.
const MOST_OTHERS: usize = 100;

/// What has been seen of a column that was not asked for.
pub(super) struct UnreadColumn {
    at: usize,
    name: String,
    /// How many of its cells name days, and how many hold something else.
    counts: [usize; 2],
    groups: BTreeMap<String, Group>,
}

/// The rows that have the same days.
struct Group {
    line: u64,
    /// Empty for dates.
    days: Days,
    /// The start and value of each row of a timetable.
    rows: Vec<(Nanos, f64)>,
}

impl UnreadColumn {
    /// Those that may hold the days of `time`. No row may have been read yet.
    pub fn all(rows: &mut Rows<impl Read>, time: &TimeColumn) -> Vec<Self> {
        let column = |(at, name)| Self {
            at,
            name,
            counts: [0; 2],
            groups: BTreeMap::new(),
        };
        match time.is_day_settled {
            true => Vec::new(),
            false => rows.watch_unread().into_iter().map(column).collect(),
        }
    }

    pub fn add(&mut self, row: &DataRow, start_and_value: Option<(Nanos, f64)>) {
        let cell = &row.whole[self.at];
        if cell.is_empty() || self.counts[1] > self.counts[0] + MOST_OTHERS {
            return;
        }
        if !self.groups.contains_key(cell) {
            let Some(days) = days_in(cell) else {
                return self.counts[1] += 1;
            };
            let (line, rows) = (row.line, Vec::new());
            self.groups.insert(cell.clone(), Group { line, days, rows });
        }
        self.counts[0] += 1;
        if let Some(group) = self.groups.get_mut(cell) {
            group.rows.extend(start_and_value);
        }
    }

    /// What to say, if it is a column of days and some row is not for every day.
    pub fn complaint(&self) -> Option<Error> {
        let limited = (self.groups.iter()).filter(|(_, group)| group.days.weekdays.len() < 7);
        let (text, group) = (limited.min_by_key(|(_, group)| group.line))
            .filter(|_| self.counts[0] > self.counts[1] || self.is_named_for_days())?;
        let complaint = "may be when its row applies, but the times are read without their days";
        let error = Error::about(ErrorKind::Ambiguous, text, complaint)
            .in_cell(group.line, &self.name)
            .remedy("name the column of days", Setting::Day)
            .remedy("or say that there is none", Setting::NoDay);
        Some(error)
    }

    pub fn has_several_days(&self) -> bool {
        self.groups.len() + self.counts[1].min(1) > 1
    }

    /// Whether rows of different days start at the same time, which elapsed times cannot.
    pub fn repeats_a_start(&self) -> bool {
        let mut owners = BTreeMap::new();
        (self.groups.values().enumerate()).any(|(at, group)| {
            (group.rows.iter()).any(|row| *owners.entry(row.0).or_insert(at) != at)
        })
    }

    /// Whether the rows cannot be meant as the pattern of one day. Rows with ends add up, so they
    /// may not even repeat that pattern.
    pub fn rules_out_one_pattern(&self, have_ends: bool) -> bool {
        let groups: Vec<_> = self.groups.values().collect();
        let is_known = self.counts[1] == 0;
        let are_alike =
            is_known && !have_ends && groups.iter().all(|group| group.rows == groups[0].rows);
        let is_one_night = matches!(groups[..], [a, b] if a.runs_into(b) || b.runs_into(a));
        self.has_several_days() && self.is_about_its_rows() && !are_alike && !is_one_night
    }

    fn is_named_for_days(&self) -> bool {
        let name = key(&self.name);
        let mut words = name.split([' ', '_', '-', '(', ')']);
        !name.is_empty()
            && words.all(|word| word.len() < 2 || DAY_WORDS.split(' ').any(|known| known == word))
    }

    /// Dates under `updated`, weekdays under `day off` and initials such as `MO` are about
    /// something else.
    fn is_about_its_rows(&self) -> bool {
        let name = key(&self.name);
        let has_weekdays = (self.groups.iter())
            .any(|(text, group)| text.len() > 2 && !group.days.weekdays.is_empty());
        self.is_named_for_days() || (has_weekdays && !name.contains("day") && !name.contains("off"))
    }
}

impl Group {
    /// Whether `next` may be the rest of the same 24 hours, after midnight.
    fn runs_into(&self, next: &Self) -> bool {
        let follows = match [self, next].map(|group| Vec::from_iter(&group.days.weekdays)) {
            [a, b] if a.len() == 1 && b.len() == 1 => (*a[0] as usize + 1) % 7 == *b[0] as usize,
            _ => self.days == Days::default() && next.days == Days::default(),
        };
        let starts = |group: &Self| Vec::from_iter(group.rows.iter().map(|row| row.0));
        follows && starts(next).iter().max() < starts(self).iter().min()
    }
}
