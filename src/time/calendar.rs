//! The model's unit of time and its time 0.

use std::cell::Cell;
use std::fmt;

use super::date::{self, A_MONDAY, Weekday, day_of, midnight, parse_clock, parse_date};
use super::{CalendarError, DAY, HOUR, MINUTE, Nanos, SECOND, TimeUnit, WEEK, duration, or_panic};
use crate::kernel::{Sim, Simulation};

const MILLISECOND: Nanos = SECOND / 1000;

/// What the model's unit of time is, and when time 0 is.
///
/// Every day has 24 hours: there are no time zones and no clock changes.
///
/// ```
/// use procsim::prelude::*;
/// use procsim::time::{Calendar, TimeUnit};
///
/// let mut simulation = Simulation::new();
/// simulation.set_calendar(Calendar::new(TimeUnit::Minutes, "2026-03-13 15:00"));
/// let sim = simulation.handle();
/// simulation.run_until(sim.duration("2 days 20 hours"))?;
/// assert_eq!(sim.date_time().short(), "Monday 11:00");
/// # Ok::<(), procsim::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(into = "Stored", try_from = "Stored"))]
pub struct Calendar {
    unit: TimeUnit,
    /// Time 0, in seconds since the start of 1970. Without dates it is in the week of `A_MONDAY`.
    origin: i64,
    has_dates: bool,
}

impl Calendar {
    /// A calendar whose time 0 is `origin`: a date such as `2026-03-13`, or a weekday for a model
    /// that needs no dates. A clock time may follow either.
    ///
    /// # Panics
    /// Where [`try_new`](Self::try_new) gives an error.
    #[track_caller]
    pub fn new(unit: TimeUnit, origin: &str) -> Self {
        or_panic(Self::try_new(unit, origin))
    }

    /// A calendar, as from [`new`](Self::new).
    ///
    /// # Errors
    /// If `origin` is not written in that way, or is no day of the calendar.
    pub fn try_new(unit: TimeUnit, origin: &str) -> Result<Self, CalendarError> {
        let (origin, has_dates) = parse_moment(origin)?;
        let origin = (origin / SECOND) as i64;
        Ok(Self {
            unit,
            origin,
            has_dates,
        })
    }

    /// The unit of simulated time.
    pub fn unit(&self) -> TimeUnit {
        self.unit
    }

    /// A length of time in the model's unit: `15 minutes`, `1h30`, `2 days 3 h`, `1:30:00`, `PT90S`.
    ///
    /// # Panics
    /// Where [`try_duration`](Self::try_duration) gives an error.
    #[track_caller]
    pub fn duration(&self, text: &str) -> f64 {
        or_panic(self.try_duration(text))
    }

    /// A length of time, as from [`duration`](Self::duration).
    ///
    /// # Errors
    /// Unless the text states its units, from weeks down to milliseconds.
    pub fn try_duration(&self, text: &str) -> Result<f64, CalendarError> {
        let complaint = "is not a duration; write one such as \"15 minutes\", \"1h30\" or \
                         \"1:30:00\", in units from weeks down to milliseconds";
        let nanos = duration::parse(text).ok_or_else(|| CalendarError::about(text, complaint))?;
        Ok(self.unit.count(nanos))
    }

    /// The simulated time of `2026-03-16 11:00`, or of the first `Monday 11:00` from time 0 on.
    ///
    /// # Panics
    /// Where [`try_time_of`](Self::try_time_of) gives an error.
    #[track_caller]
    pub fn time_of(&self, moment: &str) -> f64 {
        or_panic(self.try_time_of(moment))
    }

    /// The simulated time of a moment, as from [`time_of`](Self::time_of).
    ///
    /// # Errors
    /// If it is not written in that way, or is a date and time 0 has none.
    pub fn try_time_of(&self, moment: &str) -> Result<f64, CalendarError> {
        match parse_moment(moment)? {
            (nanos, false) => Ok(self.unit.count((nanos - self.origin()).rem_euclid(WEEK))),
            (nanos, true) => {
                self.check_has_dates(format_args!("{moment:?} is a date"))?;
                Ok(self.time_at(nanos))
            }
        }
    }

    /// The day and clock time at a simulated time, to the millisecond.
    pub fn date_time(&self, time: f64) -> DateTime {
        let millis = self.unit.convert(time, TimeUnit::Milliseconds).round() as i64;
        DateTime {
            since_1970: self.origin() + Nanos::from(millis) * MILLISECOND,
            has_date: self.has_dates,
        }
    }

    /// The simulated time of the midnight that begins the day of `time`.
    pub fn start_of_day(&self, time: f64) -> f64 {
        self.time_at(midnight(day_of(self.date_time(time).since_1970)))
    }

    /// The hour that holds `time`, from 0 for Monday 00:00 to 167, and the later time at which it ends.
    pub(crate) fn hour_of_week(&self, time: f64) -> (usize, f64) {
        // Whole milliseconds are exact, so that an hour ends at just the time that `time_of` gives.
        const MILLIS_IN_HOUR: f64 = (HOUR / MILLISECOND) as f64;
        let unit = self.unit.convert(1.0, TimeUnit::Milliseconds);
        let origin = (self.origin - A_MONDAY * 86_400).rem_euclid(7 * 86_400) as f64 * 1000.0;
        let start = |hour: f64| (hour * MILLIS_IN_HOUR - origin) / unit;
        let mut hour = ((time * unit + origin) / MILLIS_IN_HOUR).floor();
        if start(hour) > time {
            hour -= 1.0;
        } else if start(hour + 1.0) <= time {
            hour += 1.0;
        }
        let end = start(hour + 1.0).max(time.next_up());
        ((hour as i64).rem_euclid(168) as usize, end)
    }

    /// Time 0 as [`new`](Self::new) takes it.
    pub(crate) fn origin_text(&self) -> String {
        let origin = self.date_time(0.0);
        let day = origin
            .date_text()
            .unwrap_or_else(|| origin.weekday().to_string());
        format!("{day} {}", origin.clock_text())
    }

    pub(crate) fn origin(&self) -> Nanos {
        Nanos::from(self.origin) * SECOND
    }

    pub(super) fn time_at(&self, since_1970: Nanos) -> f64 {
        self.unit.count(since_1970 - self.origin())
    }

    pub(super) fn check_has_dates(&self, need: impl fmt::Display) -> Result<(), CalendarError> {
        if self.has_dates {
            return Ok(());
        }
        Err(CalendarError(format!(
            "{need}, but time 0 is only {:?}; give the calendar a date for it",
            self.origin_text()
        )))
    }
}

impl fmt::Debug for Calendar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Calendar({:?} from {})", self.unit, self.origin_text())
    }
}

/// The time since the start of 1970, and whether the text has a date and not just a weekday.
fn parse_moment(text: &str) -> Result<(Nanos, bool), CalendarError> {
    let read = |day: &str, clock: &str| {
        let (day, is_date) = match Weekday::from_word(day) {
            Some(weekday) => (A_MONDAY + weekday as i64, false),
            None => (parse_date(day)?, true),
        };
        let nanos = midnight(day) + parse_clock(clock)?;
        let in_first_week = midnight(A_MONDAY) + (nanos - midnight(A_MONDAY)).rem_euclid(WEEK);
        Some((if is_date { nanos } else { in_first_week }, is_date))
    };
    let split_at = |mark| {
        text.trim()
            .split_once(mark)
            .and_then(|(day, clock)| read(day, clock))
    };
    let complaint = "is not a day of the calendar; write one such as \"2026-03-13\", \
                     \"2026-03-13 15:00\" or \"Friday 15:00\"";
    (read(text, "0")
        .or_else(|| split_at(' '))
        .or_else(|| split_at('T')))
    .ok_or_else(|| CalendarError::about(text, complaint))
}

/// A calendar as it is stored: `{"unit": "minutes", "origin": "2026-03-13 15:00"}`.
#[cfg(feature = "json")]
#[derive(serde::Serialize, serde::Deserialize)]
struct Stored {
    unit: TimeUnit,
    origin: String,
}

#[cfg(feature = "json")]
impl From<Calendar> for Stored {
    fn from(calendar: Calendar) -> Self {
        let (unit, origin) = (calendar.unit, calendar.origin_text());
        Self { unit, origin }
    }
}

#[cfg(feature = "json")]
impl TryFrom<Stored> for Calendar {
    type Error = CalendarError;

    fn try_from(stored: Stored) -> Result<Self, CalendarError> {
        Self::try_new(stored.unit, &stored.origin)
    }
}

/// A day and a clock time, from [`Calendar::date_time`].
///
/// It prints as `Monday 2026-03-16 11:00`, with the seconds unless they are 0. If the calendar has
/// no dates, it prints as `Monday 11:00 of week 2`, where time 0 is in week 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DateTime {
    since_1970: Nanos,
    has_date: bool,
}

impl DateTime {
    /// The year, month and day of the month, if the calendar has dates.
    pub fn date(&self) -> Option<(i64, u8, u8)> {
        self.has_date.then(|| date::date(day_of(self.since_1970)))
    }

    /// The day of the week.
    pub fn weekday(&self) -> Weekday {
        date::weekday(day_of(self.since_1970))
    }

    /// From 0 to 23.
    pub fn hour(&self) -> u8 {
        (self.since_1970.rem_euclid(DAY) / HOUR) as u8
    }

    /// From 0 to 59.
    pub fn minute(&self) -> u8 {
        (self.since_1970.rem_euclid(HOUR) / MINUTE) as u8
    }

    /// From 0 to 59.
    pub fn second(&self) -> u8 {
        (self.since_1970.rem_euclid(MINUTE) / SECOND) as u8
    }

    /// The weekday and the clock time to the minute: `Monday 11:00`.
    pub fn short(&self) -> String {
        format!("{} {:02}:{:02}", self.weekday(), self.hour(), self.minute())
    }

    /// `2026-03-16`, if the calendar has dates.
    pub(crate) fn date_text(&self) -> Option<String> {
        (self.date()).map(|(year, month, day)| format!("{year:04}-{month:02}-{day:02}"))
    }

    /// `11:00`, or `11:00:30`.
    pub(crate) fn clock_text(&self) -> String {
        match (self.hour(), self.minute(), self.second()) {
            (hour, minute, 0) => format!("{hour:02}:{minute:02}"),
            (hour, minute, second) => format!("{hour:02}:{minute:02}:{second:02}"),
        }
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (weekday, clock) = (self.weekday(), self.clock_text());
        let week = (day_of(self.since_1970) - A_MONDAY).div_euclid(7) + 1;
        f.pad(&match self.date_text() {
            Some(date) => format!("{weekday} {date} {clock}"),
            None => format!("{weekday} {clock} of week {week}"),
        })
    }
}

impl fmt::Debug for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[derive(Default)]
struct CalendarSlot {
    calendar: Cell<Option<Calendar>>,
    /// Tells the statistics that were created before the calendar was set.
    on_new: Cell<Option<fn(&Sim)>>,
}

impl Simulation {
    /// Says what the unit of time is and when time 0 is. Do so before the model is built.
    ///
    /// # Panics
    /// If the simulation has another calendar already.
    #[track_caller]
    pub fn set_calendar(&mut self, calendar: Calendar) {
        let sim = self.handle();
        if let Some(earlier) = sim.calendar().filter(|earlier| *earlier != calendar) {
            sim.misuse(format_args!(
                "{calendar:?} contradicts {earlier:?}, which is set already"
            ));
        }
        let slot = sim.extension::<CalendarSlot>();
        if slot.calendar.replace(Some(calendar)).is_none() {
            slot.on_new.get().inspect(|tell| tell(&sim));
        }
        sim.date_errors_with(move |time| calendar.date_time(time).to_string());
    }
}

impl Sim {
    /// The calendar from [`Simulation::set_calendar`].
    pub fn calendar(&self) -> Option<Calendar> {
        self.extension::<CalendarSlot>().calendar.get()
    }

    /// Has `tell` called if a calendar is set later, in place of any function given before.
    pub(crate) fn on_new_calendar(&self, tell: fn(&Sim)) {
        self.extension::<CalendarSlot>().on_new.set(Some(tell));
    }

    /// A length of time such as `15 minutes` in the model's unit: see [`Calendar::duration`].
    ///
    /// The text is read at each call, so keep the result if a busy process needs it.
    ///
    /// # Panics
    /// If there is no calendar, or the text is no duration.
    #[track_caller]
    pub fn duration(&self, text: &str) -> f64 {
        match self
            .calendar_for(format_args!("the duration {text:?}"))
            .try_duration(text)
        {
            Ok(duration) => duration,
            Err(error) => self.misuse(error),
        }
    }

    /// The present day and clock time.
    ///
    /// # Panics
    /// If there is no calendar.
    #[track_caller]
    pub fn date_time(&self) -> DateTime {
        self.calendar_for("the date").date_time(self.now())
    }

    /// The calendar, without which `what` is refused.
    #[track_caller]
    pub(crate) fn calendar_for(&self, what: impl fmt::Display) -> Calendar {
        match self.calendar() {
            Some(calendar) => calendar,
            None => self.misuse(format_args!(
                "{what} needs a calendar; call `Simulation::set_calendar` first"
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hours_of_the_week_follow_one_another_in_every_unit() {
        use TimeUnit::*;
        for unit in [Milliseconds, Seconds, Minutes, Hours, Days, Weeks] {
            // Friday 15:20 is in hour 4 * 24 + 15.
            let calendar = Calendar::new(unit, "2026-03-13 15:20");
            let mut time = 0.0;
            for passed in 0..20_000 {
                let (hour, end) = calendar.hour_of_week(time);
                assert_eq!(hour, (111 + passed) % 168);
                assert_eq!(end, unit.count(passed as Nanos * HOUR + 40 * MINUTE));
                assert_eq!(calendar.hour_of_week(end.next_down()), (hour, end));
                time = end;
            }
            assert_eq!(calendar.hour_of_week(-calendar.duration("112 h")).0, 167);
            assert!(calendar.hour_of_week(1e300).1 > 1e300);
        }
    }
}
