//! Placing a file's times on the simulation's clock: zones, order and the origin.

use std::sync::Arc;

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, TimeZone};

use super::stamp::{Stamp, civil};
use super::written_time::{self, Zone};
use crate::input::csv::InputFile;
use crate::input::{DateOrder, Error, ErrorKind, Origin, OutOfOrder, Setting, TimeUnit};
use crate::time::{DAY, Nanos, SECOND};

/// A time that can be compared with the others of its file.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(in crate::input) enum ResolvedTime {
    Number(f64),
    Nanos(Nanos),
}

impl ResolvedTime {
    pub fn nanos(self, unit: TimeUnit) -> Nanos {
        match self {
            // The bound leaves room for sums, and is far beyond any date.
            Self::Number(number) => {
                (number * unit.nanos() as f64).clamp(-1e36, 1e36).round() as Nanos
            }
            Self::Nanos(nanos) => nanos,
        }
    }

    pub fn since(self, origin: Self, unit: TimeUnit) -> f64 {
        match (self, origin) {
            (Self::Number(number), Self::Number(origin)) => number - origin,
            _ => unit.count(self.nanos(unit) - origin.nanos(unit)),
        }
    }
}

/// Resolves the times of one file, in file order, and finds the origin to measure them from.
#[derive(Debug)]
pub(in crate::input) struct TimeResolver {
    file: Arc<InputFile>,
    zone: Option<TimeZone>,
    /// Whether dates are measured on the local clock, whose days all have 24 hours.
    on_wall_clock: bool,
    /// The offset of the first time that has one, on the wall clock with no zone.
    first_offset: Option<Nanos>,
    stated_origin: Option<Stamp>,
    /// The kind of the first time in words, and its line. The rest must be of the same kind.
    kind: Option<(&'static str, u64)>,
    /// The time of the row before.
    previous: Option<ResolvedTime>,
    /// The days or weeks that have passed under [`OutOfOrder::NextDay`].
    carried: Nanos,
}

impl TimeResolver {
    pub fn new(file: Arc<InputFile>) -> Result<Self, Error> {
        let csv = &file.csv;
        let zone = csv.time_zone.as_deref().map(zone_named).transpose()?;
        let stated_origin = match &csv.origin {
            Some(Origin::At(text)) => Some(parse_origin(text.trim(), csv.date_order)?),
            _ => None,
        };
        if let Some(calendar) = csv.calendar {
            let own = calendar.origin_text();
            if stated_origin != Some(parse_origin(&own, None)?) {
                let cause = format!(
                    "the origin contradicts the calendar, whose time 0 is {own}; leave the origin out"
                );
                return Err(Error::new(ErrorKind::Setting, cause));
            }
        }
        Ok(Self {
            on_wall_clock: csv.calendar.is_some(),
            file,
            zone,
            first_offset: None,
            stated_origin,
            kind: None,
            previous: None,
            carried: 0,
        })
    }

    pub fn on_wall_clock(self, on_wall_clock: bool) -> Self {
        Self {
            on_wall_clock,
            ..self
        }
    }

    /// Resolves the next row's time, written as `text` on `line`.
    pub fn advance(&mut self, stamp: &Stamp, text: &str, line: u64) -> Result<ResolvedTime, Error> {
        let mut resolved = self.resolve(stamp, text, line)?;
        if let (OutOfOrder::NextDay, ResolvedTime::Nanos(nanos), Some(cycle)) =
            (self.file.csv.out_of_order, resolved, stamp.cycle())
        {
            if self.previous > Some(ResolvedTime::Nanos(nanos + self.carried)) {
                self.carried += cycle;
            }
            resolved = ResolvedTime::Nanos(nanos + self.carried);
        }
        self.previous = Some(resolved);
        Ok(resolved)
    }

    /// The time from `start` to `end`, the latter written as `text` on `line`.
    pub fn between(
        &mut self,
        start: &Stamp,
        end: &Stamp,
        text: &str,
        line: u64,
    ) -> Result<Nanos, Error> {
        let unit = self.file.csv.unit;
        Ok(self.resolve(end, text, line)?.nanos(unit)
            - self.resolve(start, text, line)?.nanos(unit))
    }

    /// Like [`between`](Self::between) in the simulation's unit, for a row taken by itself.
    pub fn elapsed(
        &mut self,
        start: &Stamp,
        end: &Stamp,
        text: &str,
        line: u64,
    ) -> Result<f64, Error> {
        self.previous = None;
        let start = self.resolve(start, text, line)?;
        self.previous = Some(start);
        Ok(self
            .resolve(end, text, line)?
            .since(start, self.file.csv.unit))
    }

    /// The time since the start of Monday at time 0, for something that repeats with this period.
    pub fn origin_in_cycle(&self, period: Nanos) -> Result<Nanos, Error> {
        match (&self.file.csv.origin, &self.stated_origin) {
            (None, _) => Ok(0),
            (Some(Origin::Midnight), _) if period == DAY => Ok(0),
            (_, Some(Stamp::Clock(clock))) if period == DAY => Ok(*clock),
            (_, Some(origin @ (Stamp::Weekly(_) | Stamp::Date(..)))) => {
                Ok(origin.time_of_week().unwrap_or(0))
            }
            _ => Err(origin_must_be_fixed()),
        }
    }

    /// Whether the origin takes its day from the first row, as `Midnight` and a bare clock time do.
    pub fn origin_lacks_a_day(&self) -> bool {
        self.file.csv.origin.is_some() && matches!(self.stated_origin, None | Some(Stamp::Clock(_)))
    }

    fn resolve(&mut self, stamp: &Stamp, text: &str, line: u64) -> Result<ResolvedTime, Error> {
        let kind = match stamp {
            Stamp::Number(_) => "a number",
            Stamp::Clock(_) => "a clock time",
            Stamp::Weekly(_) => "a weekday",
            Stamp::Date(..) if self.zone.is_some() => "a date",
            Stamp::Date(_, None) => "a date without an offset",
            Stamp::Date(_, Some(_)) => "a date with an offset",
        };
        let (first, first_line) = *self.kind.get_or_insert((kind, line));
        if kind != first {
            let complaint =
                format!("is {kind}, but line {first_line} has {first}; write them alike");
            let error = Error::value(text, complaint);
            return Err(
                if [kind, first].iter().all(|kind| kind.ends_with("offset")) {
                    error.remedy("or name the zone", Setting::TimeZone)
                } else {
                    error
                },
            );
        }
        Ok(match stamp {
            Stamp::Number(number) => ResolvedTime::Number(*number),
            Stamp::Clock(nanos) | Stamp::Weekly(nanos) => ResolvedTime::Nanos(*nanos),
            Stamp::Date(local, Some(zone)) if self.on_wall_clock => {
                ResolvedTime::Nanos(self.local_time(*local, zone, text, line)?)
            }
            Stamp::Date(local, None) if self.on_wall_clock => ResolvedTime::Nanos(*local),
            Stamp::Date(local, zone) => {
                ResolvedTime::Nanos(self.instant(*local, zone.as_ref(), text, line)?)
            }
        })
    }

    /// The origin, for a file whose earliest time is `first` on `line`, and resolves to `resolved`.
    pub fn origin(
        &self,
        first: &Stamp,
        resolved: ResolvedTime,
        line: u64,
    ) -> Result<ResolvedTime, Error> {
        let needed = |cause: &str| {
            Error::new(ErrorKind::Setting, cause)
                .remedy("say which moment is time 0", Setting::Origin)
        };
        let stated = match (&self.file.csv.origin, &self.stated_origin, first) {
            (Some(Origin::FirstRow), ..) => return Ok(resolved),
            (_, Some(Stamp::Number(origin)), Stamp::Number(_)) => {
                return Ok(ResolvedTime::Number(*origin));
            }
            (_, _, Stamp::Number(_)) => return Ok(ResolvedTime::Number(0.0)),
            (None, _, Stamp::Date(..)) => return Err(needed("the times are dates")),
            (None, ..) => return Ok(ResolvedTime::Nanos(0)),
            (_, None, _) => first.at_clock(0),
            (_, Some(Stamp::Clock(clock)), Stamp::Date(..)) => first.at_clock(*clock),
            (_, Some(origin), _) => origin.clone(),
        };
        let nanos = match (first, &stated, stated.time_of_week()) {
            (Stamp::Clock(_), Stamp::Clock(clock), _) => *clock,
            (Stamp::Clock(_), _, Some(nanos)) => nanos % DAY,
            (Stamp::Weekly(_), _, Some(nanos)) => nanos,
            (Stamp::Date(..), Stamp::Date(local, _), _) if self.on_wall_clock => *local,
            (Stamp::Date(_, row_zone), Stamp::Date(local, zone), _) => {
                if self.zone.is_none() && row_zone.is_none() && zone.is_some() {
                    return Err(Error::new(
                        ErrorKind::Setting,
                        "the origin has an offset and the times have none",
                    )
                    .remedy("name their zone", Setting::TimeZone));
                }
                let borrowed = row_zone.as_ref().filter(|_| self.zone.is_none());
                let text = civil(*local)
                    .map(|time| format!("origin {time}"))
                    .unwrap_or_default();
                self.instant(*local, zone.as_ref().or(borrowed), &text, line)?
            }
            _ => {
                return Err(needed(
                    "the origin is another kind of time than those in the file",
                ));
            }
        };
        Ok(ResolvedTime::Nanos(nanos))
    }

    /// What the model's clocks show at a time that was written with an offset.
    fn local_time(
        &mut self,
        written: Nanos,
        zone: &Zone,
        text: &str,
        line: u64,
    ) -> Result<Nanos, Error> {
        let instant = self.instant(written, Some(zone), text, line)?;
        if let Some(zone) = &self.zone {
            let at = Timestamp::from_nanosecond(instant)
                .map_err(|_| Error::value(text, "is out of range for a date"))?;
            return Ok(instant + Nanos::from(zone.to_offset(at).seconds()) * SECOND);
        }
        if *self.first_offset.get_or_insert(written - instant) != written - instant {
            return Err(Error::about(
                ErrorKind::Ambiguous,
                text,
                "has another offset than the times above",
            )
            .remedy(
                "name the zone whose clocks the calendar follows",
                Setting::TimeZone,
            ));
        }
        Ok(written)
    }

    /// Converts a local time to UTC, by its written offset or else the stated zone. With neither,
    /// it stays as it is.
    fn instant(
        &self,
        local: Nanos,
        written: Option<&Zone>,
        text: &str,
        line: u64,
    ) -> Result<Nanos, Error> {
        let at_offset = |seconds: i32| local - Nanos::from(seconds) * SECOND;
        let unknown_letters = |letters: &str| {
            let complaint = format!("has the letters {letters}, which do not settle its offset");
            Error::about(ErrorKind::Ambiguous, text, complaint).remedy(
                "write an offset such as +01:00, or name a zone that uses them",
                Setting::TimeZone,
            )
        };
        let zone = match (written, &self.zone) {
            (Some(Zone::Offset(seconds)), _) => return Ok(at_offset(*seconds)),
            (Some(Zone::Abbreviation(letters)), None) => return Err(unknown_letters(letters)),
            (None, None) => return Ok(local),
            (_, Some(zone)) => zone,
        };
        let time = civil(local).ok_or_else(|| Error::value(text, "is out of range for a date"))?;
        let [earlier, later] = match zone.to_ambiguous_timestamp(time).offset() {
            AmbiguousOffset::Unambiguous { offset } => [offset; 2],
            AmbiguousOffset::Fold { before, after } => [before, after],
            AmbiguousOffset::Gap { .. } => {
                return Err(
                    Error::value(text, "was skipped when the clocks went forward")
                        .remedy("correct it, or name another zone", Setting::TimeZone),
                );
            }
        }
        .map(|offset| at_offset(offset.seconds()));
        if let Some(Zone::Abbreviation(letters)) = written {
            let fits = |&instant: &Nanos| {
                Timestamp::from_nanosecond(instant)
                    .is_ok_and(|at| zone.to_offset_info(at).abbreviation() == letters)
            };
            return [earlier, later]
                .into_iter()
                .find(fits)
                .ok_or_else(|| unknown_letters(letters));
        }
        if earlier == later {
            return Ok(earlier);
        }
        let passed = self.previous > Some(ResolvedTime::Nanos(earlier));
        let (instant, which) = if passed {
            (later, "second")
        } else {
            (earlier, "first")
        };
        let remark = format!(
            "came twice as the clocks went back, and was read as the {which}; an offset would settle it"
        );
        self.file.warn(Error::value(text, remark).on_line(line));
        Ok(instant)
    }
}

pub(in crate::input) fn origin_must_be_fixed() -> Error {
    let cause = "this table needs an origin that does not depend on the first arrival";
    Error::new(ErrorKind::Setting, cause).remedy("state the moment that is time 0", Setting::Origin)
}

/// The error for a time, written as `text`, that is before the one on line `above`.
pub(in crate::input) fn out_of_order(stamp: &Stamp, text: &str, above: u64) -> Error {
    let complaint =
        format!("is earlier than the time on line {above}, so the rows are out of order");
    let error =
        Error::about(ErrorKind::Order, text, complaint).remedy("sort the rows", Setting::Sort);
    match stamp.cycle() {
        Some(_) => error.remedy("or let the times run on past midnight", Setting::NextDay),
        None => error,
    }
}

fn zone_named(name: &str) -> Result<TimeZone, Error> {
    if name.eq_ignore_ascii_case("utc") {
        return Ok(TimeZone::UTC);
    }
    TimeZone::get(name)
        .or_else(|_| TimeZone::posix(name))
        .map_err(|_| {
            Error::about(
                ErrorKind::Setting,
                name,
                "is not a time zone known to this computer",
            )
            .remedy(
                "give a name such as Europe/London, or a POSIX rule,",
                Setting::TimeZone,
            )
        })
}

fn parse_origin(text: &str, order: Option<DateOrder>) -> Result<Stamp, Error> {
    let stamp = || {
        if let Ok(number) = text.parse::<f64>() {
            return number.is_finite().then_some(Stamp::Number(number));
        }
        let written = written_time::parse(text)?;
        let mut dates = written
            .readings()
            .filter(|(each, _)| order.is_none_or(|order| order == *each));
        let date = dates.next().map(|(_, date)| date);
        let is_clear = !written.needs_order() || dates.all(|(_, other)| Some(other) == date);
        drop(dates);
        (is_clear && date.is_some() == written.has_date()).then(|| Stamp::new(written, date))
    };
    stamp().ok_or_else(|| {
        Error::about(ErrorKind::Setting, text, "is not clear as an origin")
            .remedy("give one such as 2026-03-13 08:00", Setting::Origin)
    })
}
