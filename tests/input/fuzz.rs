//! Seeded damage to tables of every shape. `PROCSIM_FUZZ_ROUNDS` makes it go on for longer.

use procsim::input::{NumericTimes, OutOfOrder};
use procsim::prelude::Random;
use procsim::rand::{RngExt, seq::IndexedRandom};
use procsim::time::{Calendar, Rota};

use crate::*;

const PIECES: &str = "-|:|,|;|.|/|\"|\n| |\t|0|1|9|12|24|59|00|2026|9999|99999999999|1e308|1e-320|am|pm|h|T|Z|P|Q1|+| to |–|é|年|\
                      Mon|Fri|holidays|Jan|days|hour|Total|Average|Median|inf|NaN|(s)|=|09:00-10:00|9999-12-31|0000-01-01";

const TEXTS: [&str; 12] = [
    "9AM-10AM",
    "2026-03-13 08:00 - 08:30",
    "2026-03-13T09:00-10:00",
    "Mon-Fri 08:00-17:00",
    "Jan 2026",
    "2026-03-01 to 2026-03-31",
    "0 days 00:03:30",
    "PT3M30S",
    "1h30",
    "Friday 15:00",
    "Sat, Sun, holidays",
    "22:00-06:00",
];

fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("PROCSIM_FUZZ_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

fn damaged(text: &str, random: &mut Random) -> String {
    let (mut chars, pieces) = (
        Vec::from_iter(text.chars()),
        Vec::from_iter(PIECES.split('|')),
    );
    for _ in 0..random.random_range(0..4) {
        let start = random.random_range(0..=chars.len());
        let end = chars.len().min(start + random.random_range(0..4));
        chars.splice(start..end, pieces.choose(random).unwrap().chars());
    }
    String::from_iter(chars)
}

/// Whether the reader gave values, which must then be sound. An error must be one line.
fn is_read(values: Result<Vec<f64>, Error>, file: &str) -> bool {
    match &values {
        Ok(values) => assert!(
            values
                .iter()
                .all(|value| (0.0..f64::INFINITY).contains(value)),
            "{values:?} from {file:?}"
        ),
        Err(error) => assert!(!error.to_string().contains(['\n', '\r']), "{error}"),
    }
    values.is_ok()
}

#[test]
fn any_table_gives_sound_values_or_a_one_line_error() {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/input/files")).unwrap();
    let paths = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "csv"));
    let mut files: Vec<_> = paths
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    files.extend(TEXTS.map(|text| format!("a;b;c\n{text};{text};1\n{text};12:00;2\n")));
    files.sort();
    let calendar = Calendar::new(TimeUnit::Minutes, "2026-01-01");
    let plain = Csv::for_calendar(calendar).on_note(drop);
    let settings = [
        plain.clone(),
        plain.clone().numeric_times(NumericTimes::Digits),
        plain
            .clone()
            .numeric_times(NumericTimes::HourOfDay)
            .time_ranges(true),
        minutes()
            .origin("2026-01-01")
            .time_zone("GMT0BST,M3.5.0/1,M10.5.0")
            .out_of_order(OutOfOrder::NextDay)
            .on_note(drop),
    ];
    let mut read = [0; 10];
    for seed in rounds(1500) {
        let random = &mut Random::with_seed(seed);
        let (header, rows) = files.choose(random).unwrap().split_once('\n').unwrap();
        let names: Vec<_> = header.split([',', ';']).collect();
        let (first, second, last) = (names[0], names[1 % names.len()], names[names.len() - 1]);
        let (file, csv) = (
            format!("{header}\n{}", damaged(rows, random)),
            settings.choose(random).unwrap(),
        );
        let times = [
            Timetable::new(first),
            Timetable::new(first).through(second),
            Timetable::new(TimeColumn::new(second).day(first)).lasting(1.0, TimeUnit::Hours),
        ];
        let (times, open) = (times.choose(random).unwrap(), || table(csv, &file));
        let steps = |schedule: Schedule<f64>| {
            schedule
                .changes()
                .iter()
                .flat_map(|change| [change.0, change.1])
                .collect()
        };
        let results = [
            open().numbers(in_minutes(last)),
            open().numbers(Column::between("x", first, second)),
            open()
                .arrivals(first, [])
                .and_then(|rows| rows.map(|row| Ok(row?.time())).collect()),
            open()
                .rates(times.clone(), last, TimeUnit::Hours)
                .map(steps),
            open().rates_from_counts(times.clone(), last).map(steps),
            open()
                .rates_from_gaps(times.clone(), last, TimeUnit::Minutes)
                .map(steps),
            open().rates_by_hour(first).map(steps),
            (open().rota(times.clone(), last)).map(|rota| {
                rota.schedule(&calendar)
                    .changes()
                    .iter()
                    .map(|change| change.0)
                    .collect()
            }),
            open()
                .unpivot([first], "hour", "x")
                .rates_from_counts(Timetable::new(TimeColumn::new("hour").day(first)), "x")
                .map(steps),
            open()
                .pivot(first, second, last)
                .numbers(Column::between("x", "begin", "end")),
        ];
        for (count, result) in read.iter_mut().zip(results) {
            *count += usize::from(is_read(result, &file));
        }
    }
    assert!(
        !read.contains(&0),
        "some reader was never reached: {read:?}"
    );
}

#[test]
fn any_text_for_a_calendar_is_read_soundly_or_quoted_in_the_error() {
    let calendar = Calendar::new(TimeUnit::Hours, "2026-01-01");
    for seed in rounds(3000) {
        let random = &mut Random::with_seed(seed);
        let text = damaged(TEXTS.choose(random).unwrap(), random);
        let staff = |rota: Rota| {
            rota.try_schedule(&calendar)
                .map(|schedule| schedule.value_at(1e6).unwrap() <= 1)
        };
        for result in [
            calendar
                .try_duration(&text)
                .map(|length| length >= 0.0 && length.is_finite()),
            Calendar::try_new(TimeUnit::Days, &text).map(|own| own.time_of(&text) == 0.0),
            staff(Rota::new().shift(&text, "9-17", 1)),
            staff(Rota::new().shift("daily", &text, 1)),
        ] {
            assert!(
                result.unwrap_or_else(|error| error.to_string().contains(&format!("{text:?}"))),
                "{text:?}"
            );
        }
    }
}

#[test]
fn a_damaged_workbook_gives_sound_values_or_a_one_line_error() {
    let books = ["xlwt.xls", "log.xlsx", "pandas.ods", "log.csv.gz"].map(workbooks::bytes);
    for seed in rounds(300) {
        let mut random = Random::with_seed(seed);
        let mut book = books.choose(&mut random).unwrap().clone();
        let at = random.random_range(0..book.len());
        book[at] = random.random();
        let values = minutes()
            .on_note(drop)
            .read("book", &book[..])
            .numbers(in_minutes("minutes"));
        is_read(values, &format!("seed {seed}"));
    }
}
