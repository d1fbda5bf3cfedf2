//! Shifts by weekday and clock time, and the schedules that they make.

use std::collections::BTreeSet;
use std::ops::Range;

use super::date::{Day, Weekday, parse_clock};
use super::days::Days;
use super::shifts::{Shift, ShiftSet};
use super::{Calendar, CalendarError, DAY, Nanos, Schedule, TimeUnit, or_panic};

/// The most people that a rota can keep apart.
const MOST_PEOPLE: usize = 10_000;

/// Shifts by weekday and clock time, with breaks and holidays.
///
/// The values are numbers of staff, or rates of arrival in a `Rota<f64>`. Shifts that overlap add
/// up, and the value is 0 where there is none. Faulty text is reported when the rota is used.
///
/// ```
/// use procsim::time::{Calendar, Rota, TimeUnit};
///
/// let nurses = Rota::new()
///     .shift("Mon-Fri", "08:00-20:00", 4)
///     .with_break("13:00-13:30")
///     .shift("weekends, holidays", "08:00-20:00", 2)
///     .shift("daily, holidays", "20:00-08:00", 1)
///     .holidays("2026-04-03, 2026-12-24 to 2026-12-26");
///
/// let calendar = Calendar::new(TimeUnit::Minutes, "2026-03-30");
/// let on_duty = nurses.schedule(&calendar);
/// assert_eq!(on_duty.value_at(calendar.time_of("2026-04-02 10:00")), Some(4));
/// assert_eq!(on_duty.value_at(calendar.time_of("2026-04-03 10:00")), Some(2));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Rota<T = usize> {
    shifts: Vec<Shift<T>>,
    holidays: BTreeSet<Day>,
    /// The first fault in what the rota was given.
    error: Option<CalendarError>,
}

impl<T> Rota<T> {
    /// A rota with no shifts.
    pub fn new() -> Self {
        Self {
            shifts: Vec::new(),
            holidays: BTreeSet::new(),
            error: None,
        }
    }

    /// Adds a shift that begins on each of `days`.
    ///
    /// `days` is a list of weekdays, ranges such as `Mon-Fri`, the words `daily`, `weekdays`,
    /// `weekends` and `holidays`, dates, and ranges such as `2026-12-24 to 2026-12-26`.
    /// `hours` is like `09:00-17:30` or `9-17`. An end that is not after the start is on the next day.
    pub fn shift(self, days: &str, hours: &str, value: T) -> Self {
        self.attempt(|rota| {
            let complaint = "is not a list of days; write one such as \"Mon-Fri\", \
                             \"Sat, Sun, holidays\", \"daily\" or \"2026-03-13\"";
            let days = Days::parse(days).ok_or_else(|| CalendarError::about(days, complaint))?;
            rota.add(days, parse_hours(hours)?, None, value);
            Ok(())
        })
    }

    /// Gives the shift that was added last a break, such as `12:00-12:30`, which all its staff take.
    pub fn with_break(self, hours: &str) -> Self {
        self.attempt(|rota| {
            let Range { mut start, mut end } = parse_hours(hours)?;
            let outside =
                || CalendarError::about(hours, "is a break, but not within the shift before it");
            let shift = rota.shifts.last_mut().ok_or_else(outside)?;
            if start < shift.hours.start {
                (start, end) = (start + DAY, end + DAY);
            }
            if end > shift.hours.end {
                return Err(outside());
            }
            shift.stop_for(start..end);
            Ok(())
        })
    }

    /// Adds holidays: dates, and ranges such as `2026-12-24 to 2026-12-26`, with commas between.
    ///
    /// The only shifts that begin on a holiday are those whose days name `holidays` or its date.
    /// A night shift that began the day before runs to its end.
    pub fn holidays(self, dates: &str) -> Self {
        self.attempt(|rota| {
            let complaint = "is not a list of dates; write one such as \
                             \"2026-04-03, 2026-12-24 to 2026-12-26\"";
            let days = Days::parse(dates).filter(|days| days.weekdays.is_empty() && !days.holidays);
            rota.holidays.extend(
                days.ok_or_else(|| CalendarError::about(dates, complaint))?
                    .dates,
            );
            Ok(())
        })
    }

    /// Adds a shift whose `hours` and break count from the midnight that begins each of its days.
    pub(crate) fn add(
        &mut self,
        days: Days,
        hours: Range<Nanos>,
        pause: Option<Range<Nanos>>,
        value: T,
    ) {
        let work = vec![hours.clone()];
        let mut shift = Shift {
            days,
            hours,
            work,
            value,
        };
        pause.into_iter().for_each(|pause| shift.stop_for(pause));
        self.shifts.push(shift);
    }

    fn attempt(mut self, change: impl FnOnce(&mut Self) -> Result<(), CalendarError>) -> Self {
        let error = change(&mut self).err();
        self.error = self.error.or(error);
        self
    }

    fn check(&self, calendar: &Calendar) -> Result<(), CalendarError> {
        if let Some(error) = &self.error {
            Err(error.clone())
        } else if self.shifts.is_empty() {
            Err(CalendarError("a rota needs at least one shift".into()))
        } else if self.holidays.is_empty()
            && self.shifts.iter().all(|shift| shift.days.dates.is_empty())
        {
            Ok(())
        } else {
            calendar.check_has_dates("the rota has dates")
        }
    }

    fn shift_set<V>(&self, value: impl Fn(&T) -> V) -> ShiftSet<'_, T, V> {
        ShiftSet {
            shifts: self
                .shifts
                .iter()
                .map(|shift| (shift, value(&shift.value)))
                .collect(),
            holidays: &self.holidays,
            only_on: None,
        }
    }
}

impl Rota<usize> {
    /// How many are at work at each time from 0 on.
    ///
    /// # Panics
    /// Where [`try_schedule`](Self::try_schedule) gives an error.
    #[track_caller]
    pub fn schedule(&self, calendar: &Calendar) -> Schedule<usize> {
        or_panic(self.try_schedule(calendar))
    }

    /// How many are at work, as from [`schedule`](Self::schedule).
    ///
    /// # Errors
    /// If the rota was given faulty text, has no shifts, or has dates while the calendar has none.
    pub fn try_schedule(&self, calendar: &Calendar) -> Result<Schedule<usize>, CalendarError> {
        self.check(calendar)?;
        Ok(self
            .shift_set(|&staff| staff)
            .schedule(calendar, usize::saturating_add))
    }

    /// For each person, a schedule that is 1 while they are at work and else 0. Nobody works two
    /// shifts that touch, so whoever leaves at 8:00 is not among those who come at 8:00.
    pub(crate) fn people(
        &self,
        calendar: &Calendar,
    ) -> Result<Vec<Schedule<usize>>, CalendarError> {
        self.check(calendar)?;
        let mut people = Vec::new();
        for shift in &self.shifts {
            // A shift of a whole day touches that of the next day, so each weekday has its own staff.
            let teams = match shift.hours.end - shift.hours.start {
                ..DAY => vec![None],
                _ => Weekday::ALL.map(Some).to_vec(),
            };
            for only_on in teams {
                let shift_set = ShiftSet {
                    shifts: vec![(shift, 1)],
                    holidays: &self.holidays,
                    only_on,
                };
                let person = shift_set.schedule(calendar, usize::max);
                if !person.has_peak_from(0) && person.changes().iter().all(|change| change.1 == 0) {
                    continue;
                }
                if shift.value > MOST_PEOPLE - people.len() {
                    return Err(CalendarError(format!(
                        "the shifts of the rota have more than {MOST_PEOPLE} people in all; \
                         use its `schedule` as a capacity"
                    )));
                }
                people.extend(std::iter::repeat_n(person, shift.value));
            }
        }
        Ok(people)
    }
}

impl Rota<f64> {
    /// Takes the values as arrivals `per` some unit, and gives the rates in the model's unit from
    /// time 0 on, for [`Arrivals::poisson`](crate::arrivals::Arrivals::poisson).
    ///
    /// # Panics
    /// Where [`try_rates`](Self::try_rates) gives an error.
    #[track_caller]
    pub fn rates(&self, calendar: &Calendar, per: TimeUnit) -> Schedule<f64> {
        or_panic(self.try_rates(calendar, per))
    }

    /// Rates of arrival, as from [`rates`](Self::rates).
    ///
    /// # Errors
    /// As for [`try_schedule`](Rota::try_schedule), and if a rate is negative or not finite.
    pub fn try_rates(
        &self,
        calendar: &Calendar,
        per: TimeUnit,
    ) -> Result<Schedule<f64>, CalendarError> {
        self.check(calendar)?;
        let mut rates = self.shifts.iter().map(|shift| shift.value);
        if let Some(rate) = rates.find(|rate| !(0.0..f64::INFINITY).contains(rate)) {
            return Err(CalendarError(format!(
                "the rate {rate} in a rota is negative or not finite"
            )));
        }
        // A rate converts the opposite way to a duration.
        let shift_set = self.shift_set(|&rate| calendar.unit().convert(rate, per));
        Ok(shift_set.schedule(calendar, |a, b| a + b))
    }
}

fn parse_hours(text: &str) -> Result<Range<Nanos>, CalendarError> {
    let read = || {
        let (start, end) = text
            .split_once(['-', '–'])
            .or_else(|| text.split_once(" to "))?;
        let (start, end) = (
            parse_clock(start).filter(|&start| start < DAY)?,
            parse_clock(end)?,
        );
        Some(start..if end > start { end } else { end + DAY })
    };
    let complaint = "is not a range of clock times; write one such as \"09:00-17:30\"";
    read().ok_or_else(|| CalendarError::about(text, complaint))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn people_add_up_to_the_rota_and_nobody_works_through_a_hand_over() {
        let calendar = Calendar::new(TimeUnit::Hours, "2026-03-09");
        let rota = Rota::new()
            .shift("daily", "08:00-20:00", 2)
            .with_break("12:00-13:00")
            .shift("daily, holidays", "20:00-08:00", 1)
            .shift("Fri-Sun, holidays", "08:00-08:00", 1)
            .holidays("2026-03-17 to 2026-03-18");
        let (people, all) = (rota.people(&calendar).unwrap(), rota.schedule(&calendar));
        assert_eq!(people.len(), 2 + 1 + 5);
        for hour in (0..1000).map(f64::from) {
            let at_work = |person: &Schedule<usize>, time| person.value_at(time).unwrap();
            let sum = people.iter().map(|person| at_work(person, hour)).sum();
            assert_eq!(all.value_at(hour), Some(sum));
            let stays = |person| at_work(person, hour - 0.5) + at_work(person, hour) == 2;
            assert!(hour % 24.0 != 8.0 || !people.iter().any(stays));
        }
        let crowd = Rota::new()
            .shift("Mon", "9-17", usize::MAX)
            .people(&calendar);
        assert!(crowd.unwrap_err().to_string().contains("10000 people"));
    }
}
