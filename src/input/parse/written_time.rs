//! The spellings of clock times, weekdays and dates.

use jiff::civil::Date;

use super::number::plain_char;
use crate::input::DateOrder;
use crate::time::{DAY, Nanos, SECOND};

/// Each month in English, German, French, Spanish, Italian, Dutch and Portuguese.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
];

const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

/// Words that may stand among the parts of a date and add nothing to it.
const FILLERS: [&str; 12] = [
    "t", "at", "of", "de", "uhr", "st", "nd", "rd", "th", "年", "月", "日",
];

/// A time as it was written, before the order of day and month is settled.
#[derive(Clone, Debug, Default)]
pub(super) struct WrittenTime {
    /// The value and count of digits of each number in the date.
    numbers: Vec<(i16, usize)>,
    month: Option<i16>,
    /// Days since Monday.
    pub weekday: Option<i8>,
    /// The time since midnight, which may pass 24 hours if there is no date.
    pub clock: Option<Nanos>,
    pub zone: Option<Zone>,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::input) enum Zone {
    /// Seconds ahead of UTC.
    Offset(i32),
    /// Letters such as `CST`, which mean different things in different places.
    Abbreviation(String),
}

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Digits(&'a str),
    Word(&'a str),
    Mark(char),
}
use Token::{Digits, Mark, Word};

/// Reads a clock time, a weekday or a date, or one of the last two with a clock time.
pub(super) fn parse(text: &str) -> Option<WrittenTime> {
    let plain: String = text
        .chars()
        .map(plain_char)
        .flat_map(char::to_lowercase)
        .collect();
    let plain = plain.replace("a.m.", "am").replace("p.m.", "pm");
    // A zone's name in brackets adds nothing to the offset before it.
    let (plain, named_zone) = plain.split_at(plain.find(['[', '(']).unwrap_or(plain.len()));
    let tokens = tokenise(plain);
    let mut rest = &tokens[..];
    let mut written = WrittenTime::default();
    while !rest.is_empty() {
        rest = written
            .take_clock(rest)
            .or_else(|| written.take_date_part(rest))?;
    }
    let sound = if written.has_date() {
        written.date_is_complete() && written.clock.is_none_or(|clock| clock <= DAY)
    } else {
        written.zone.is_none() && (written.clock.is_some() || written.weekday.is_some())
    };
    let has_offset = matches!(written.zone, Some(Zone::Offset(_)));
    (sound && (named_zone.is_empty() || has_offset)).then_some(written)
}

/// Reads `830`, `8.30`, `083015`, `20260313` or `20260313083015`.
pub(super) fn parse_digits(text: &str) -> Option<WrittenTime> {
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        let (_, minutes) = text.split_once(['.', ','])?;
        return parse(&text.replace(['.', ','], ":")).filter(|_| minutes.len() >= 2);
    }
    let (date, clock) = match text.len() {
        1..=4 => ("", format!("{text:0>4}")),
        5 | 6 => ("", format!("{text:0>6}")),
        _ => (text.get(..8)?, text[8..].to_owned()),
    };
    if date.is_empty() {
        return Some(WrittenTime {
            clock: Some(compact_clock(&clock)?),
            ..WrittenTime::default()
        });
    }
    parse(&format!("{date} {clock}"))
}

/// Reads `h:mm` or `h:mm:ss`, with any number of hours.
pub(super) fn parse_duration(text: &str) -> Option<Nanos> {
    let written = parse(text).filter(|_| !text.contains(char::is_alphabetic))?;
    written.clock.filter(|_| !written.has_date())
}

impl WrittenTime {
    /// Each order under which this is a date, with that date.
    pub fn readings(&self) -> impl Iterator<Item = (DateOrder, Date)> {
        DateOrder::ALL
            .into_iter()
            .filter_map(|order| Some((order, self.date(order)?)))
    }

    pub fn has_date(&self) -> bool {
        !self.numbers.is_empty() || self.month.is_some()
    }

    fn date_is_complete(&self) -> bool {
        self.numbers.len() + usize::from(self.month.is_some()) == 3
    }

    /// Whether the date's meaning depends on a [`DateOrder`].
    pub fn needs_order(&self) -> bool {
        matches!(self.numbers[..], [(_, 1 | 2), _, _])
    }

    /// The date under `order`, if there is such a day and it is on the weekday given.
    pub fn date(&self, order: DateOrder) -> Option<Date> {
        let (year, month, day) = match (&self.numbers[..], self.month, order) {
            (&[year @ (_, 4), (day, _)], Some(month), _)
            | (&[year @ (_, 4), (month, _), (day, _)], None, _)
            | (&[year, (day, 1 | 2)], Some(month), DateOrder::YearFirst)
            | (&[(day, _), year], Some(month), _)
            | (&[(day, _), (month, _), year], None, DateOrder::DayFirst)
            | (&[(month, _), (day, _), year], None, DateOrder::MonthFirst)
            | (&[year, (month, _), (day, 1 | 2)], None, DateOrder::YearFirst) => (year, month, day),
            _ => return None,
        };
        let year = match year {
            (year, 4) => year,
            (year @ ..69, 2) => 2000 + year,
            (year, 2) => 1900 + year,
            _ => return None,
        };
        let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        self.weekday
            .is_none_or(|day| day == date.weekday().to_monday_zero_offset())
            .then_some(date)
    }

    fn take_date_part<'a>(&mut self, tokens: &'a [Token<'a>]) -> Option<&'a [Token<'a>]> {
        match tokens[0] {
            Digits(digits) if digits.len() == 8 && !self.has_date() => {
                for part in [&digits[..4], &digits[4..6], &digits[6..]] {
                    self.numbers.push((part.parse().ok()?, part.len()));
                }
            }
            Digits(digits) => self.numbers.push((digits.parse().ok()?, digits.len())),
            Word(word) if FILLERS.contains(&word) => {}
            Word(word) => {
                if let (None, Some(day)) = (self.weekday, abbreviates(word, &WEEKDAYS)) {
                    self.weekday = Some(day as i8);
                } else if let (None, Some(month)) = (self.month, abbreviates(word, &MONTHS)) {
                    self.month = Some(month as i16 + 1);
                } else if self.clock.is_some() && self.zone.is_none() && word.len() <= 5 {
                    self.zone = Some(Zone::Abbreviation(word.to_uppercase()));
                } else {
                    return None;
                }
            }
            Mark('-' | '/' | '.' | ',' | ':') if self.has_date() => {}
            Mark('.' | ',') if self.weekday.is_some() || self.clock.is_some() => {}
            Mark(_) => return None,
        }
        Some(&tokens[1..])
    }

    /// Takes a clock time, with any am or pm and offset, if the tokens start with one.
    fn take_clock<'a>(&mut self, tokens: &'a [Token<'a>]) -> Option<&'a [Token<'a>]> {
        if self.clock.is_some() {
            return None;
        }
        let after_date = self.date_is_complete();
        // In `13/Mar/2026:08:00`, the first colon follows the year.
        let colon_is_clock = |hour: &str| hour.len() <= 2 || !self.has_date();
        let is_separator = |mark: char| mark == ':' || (mark == '.' && after_date);
        let (mut clock, mut rest) = match tokens {
            [Digits(h), Mark(a), Digits(m), Mark(b), Digits(s), rest @ ..]
                if is_separator(*a) && a == b && colon_is_clock(h) =>
            {
                with_fraction(clock_of(h, m, s)?, rest)
            }
            [Digits(h), Mark(a), Digits(m), rest @ ..] if is_separator(*a) && colon_is_clock(h) => {
                (clock_of(h, m, "00")?, rest)
            }
            [Digits(h), Mark('.'), Digits(m), rest @ ..]
                if matches!(rest, [Word("am" | "pm"), ..]) =>
            {
                (clock_of(h, m, "00")?, rest)
            }
            [Digits(h), Word("h"), Digits(m), rest @ ..] => (clock_of(h, m, "00")?, rest),
            [Digits(h), Word("h"), rest @ ..] => (clock_of(h, "00", "00")?, rest),
            [Digits(h), Word("am" | "pm"), ..] => (clock_of(h, "00", "00")?, &tokens[1..]),
            [Digits(digits), rest @ ..] if after_date => {
                with_fraction(compact_clock(digits)?, rest)
            }
            _ => return None,
        };
        if let [Word(half @ ("am" | "pm")), after @ ..] = rest {
            if clock >= 13 * 3600 * SECOND {
                return None;
            }
            clock = clock % (DAY / 2) + if *half == "pm" { DAY / 2 } else { 0 };
            rest = after;
        }
        let mut zone = None;
        if let [Word("z" | "utc" | "gmt"), after @ ..] = rest {
            (zone, rest) = (Some(Zone::Offset(0)), after);
        }
        if let [Mark(sign @ ('+' | '-')), after @ ..] = rest {
            let (offset, after) = match after {
                [Digits(h), Mark(':'), Digits(m), after @ ..] => (clock_of(h, m, "00")?, after),
                [Digits(h), after @ ..] if h.len() <= 2 => (clock_of(h, "00", "00")?, after),
                [Digits(digits), after @ ..] => (compact_clock(digits)?, after),
                _ => return None,
            };
            let seconds = i32::try_from(offset / SECOND)
                .ok()
                .filter(|&s| s <= 14 * 3600)?;
            (zone, rest) = (
                Some(Zone::Offset(if *sign == '-' { -seconds } else { seconds })),
                after,
            );
        }
        (self.clock, self.zone) = (Some(clock), zone);
        Some(rest)
    }
}

fn tokenise(mut text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::with_capacity(12);
    while let Some(first) = text.chars().next() {
        let run = |test: fn(char) -> bool| &text[..text.find(|c| !test(c)).unwrap_or(text.len())];
        let (token, length) = if first.is_ascii_digit() {
            let digits = run(|c| c.is_ascii_digit());
            (Digits(digits), digits.len())
        } else if first.is_alphabetic() {
            let word = run(char::is_alphabetic);
            (Word(word), word.len())
        } else {
            (Mark(first), first.len_utf8())
        };
        if token != Mark(' ') {
            tokens.push(token);
        }
        text = &text[length..];
    }
    tokens
}

/// The index of the only entry with a name that `word` is at least three letters of.
fn abbreviates(word: &str, entries: &[&str]) -> Option<usize> {
    let mut found = (0..entries.len())
        .filter(|&index| word.len() >= 3 && entries[index].split(' ').any(|n| n.starts_with(word)));
    found.next().filter(|_| found.next().is_none())
}

fn clock_of(hours: &str, minutes: &str, seconds: &str) -> Option<Nanos> {
    let sixtieths = |text: &str| {
        text.parse()
            .ok()
            .filter(|&n: &Nanos| n < 60 && text.len() <= 2)
    };
    let hours = Nanos::from(hours.parse::<u32>().ok()?);
    Some((hours * 3600 + sixtieths(minutes)? * 60 + sixtieths(seconds)?) * SECOND)
}

fn compact_clock(digits: &str) -> Option<Nanos> {
    match digits.len() {
        4 => clock_of(&digits[..2], &digits[2..], "00"),
        6 => clock_of(&digits[..2], &digits[2..4], &digits[4..]),
        _ => None,
    }
}

fn with_fraction<'a>(clock: Nanos, tokens: &'a [Token<'a>]) -> (Nanos, &'a [Token<'a>]) {
    match tokens {
        // In `08:00:00, 13/03/2026`, the digits after the comma start the date.
        [_, Digits(_), Mark('/' | '.'), ..] => (clock, tokens),
        [Mark('.' | ','), Digits(digits), rest @ ..] => {
            let nine = digits.bytes().chain(std::iter::repeat(b'0')).take(9);
            (
                clock + nine.fold(0, |nanos, digit| nanos * 10 + Nanos::from(digit - b'0')),
                rest,
            )
        }
        _ => (clock, tokens),
    }
}
