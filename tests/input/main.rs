//! Reading users' tables.

#![cfg(feature = "input")]

mod arrivals;
mod calendar;
mod encodings;
mod files;
mod fuzz;
mod layout;
mod log_rates;
mod numbers;
mod periods;
#[cfg(feature = "cli")]
mod replay;
mod samples;
mod steps;
mod streaming;
mod summaries;
mod times;
mod timetables;
mod units;
mod unread_days;
mod workbooks;
mod zones;

use std::fmt::{Debug, Display};
use std::sync::{Arc, Mutex};

use procsim::input::{Column, Csv, Error, Origin, Table, TimeColumn, TimeUnit, Timetable};
use procsim::time::Schedule;

const SAMPLE: &str = include_str!("../../samples/arrivals.csv");

/// The sample's rows: minutes since the first, patient, priority and minutes of service.
const VISITS: [(f64, &str, i32, f64); 8] = [
    (0.0, "Ana Müller", 2, 12.5),
    (4.5, "Ben Okoro", 2, 7.0),
    (5.0, "Chloé Durand", 0, 21.25),
    (19.0, "Dev Patel", 1, 9.0),
    (19.0, "Eriksen, Siv", 2, 4.5),
    (62.25, "Farid Haddad", 1, 16.0),
    (70.0, "Gwen Price", 2, 6.75),
    (1441.0, "Hugo Peña", 0, 30.0),
];

type Visit = (f64, String, i32, f64);

fn minutes() -> Csv {
    Csv::new(TimeUnit::Minutes)
}

fn from_first_row() -> Csv {
    minutes().origin(Origin::FirstRow)
}

fn table<'a>(csv: &Csv, file: &'a str) -> Table<&'a [u8]> {
    csv.read("table.csv", file.as_bytes())
}

/// One of the files in `tests/input/files`.
fn saved(csv: &Csv, name: &str) -> Table<std::fs::File> {
    csv.open(format!(
        "{}/tests/input/files/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn in_minutes(name: &str) -> Column {
    Column::duration(name, TimeUnit::Minutes)
}

fn shifts() -> Timetable {
    Timetable::new("from").until("to")
}

fn on_day(time: &str) -> Timetable {
    Timetable::new(TimeColumn::new(time).day("day"))
}

fn every<T: Copy, const N: usize>(period: f64, steps: [(f64, T); N]) -> Schedule<T> {
    Schedule::new(steps).repeat_every(period)
}

fn once<T: Copy, const N: usize>(steps: [(f64, T); N]) -> Schedule<T> {
    Schedule::new(steps)
}

/// Reads a file with the sample's columns.
fn visits(csv: &Csv, file: impl AsRef<[u8]>) -> Result<Vec<Visit>, Error> {
    let columns = [
        Column::text("patient"),
        Column::integer("priority"),
        Column::duration("minutes", TimeUnit::Minutes),
    ];
    let arrivals = csv
        .read("log.csv", file.as_ref())
        .arrivals("arrived", columns)?;
    arrivals
        .map(|row| {
            row.map(|row| {
                (
                    row.time(),
                    row.text("patient").to_owned(),
                    row.integer("priority"),
                    row.number("minutes"),
                )
            })
        })
        .collect()
}

#[track_caller]
fn assert_reads_as_sample(csv: &Csv, file: impl AsRef<[u8]>) {
    let expected =
        VISITS.map(|(time, name, priority, length)| (time, name.to_owned(), priority, length));
    let shown = String::from_utf8_lossy(file.as_ref());
    match visits(csv, &file) {
        Ok(actual) => assert_eq!(actual, expected, "{shown}"),
        Err(error) => panic!("{error}\n{shown}"),
    }
}

/// The sample with another delimiter.
fn delimited_by(delimiter: &str) -> String {
    SAMPLE
        .replace(',', delimiter)
        .replace(&format!("Eriksen{delimiter} "), "Eriksen, ")
}

/// Reads a file whose one column, `at`, has these cells.
fn times(csv: &Csv, cells: &[&str]) -> Result<Vec<f64>, Error> {
    let file = format!("at\n{}", cells.join("\n"));
    let arrivals = csv.read("log.csv", file.as_bytes()).arrivals("at", [])?;
    arrivals.map(|row| Ok(row?.time())).collect()
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, impl Display>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(!message.contains('\n'), "{message}");
    for part in parts {
        assert!(message.contains(part), "no {part:?} in: {message}");
    }
}

/// The notes that `read` gives rise to.
fn notes_of(csv: Csv, read: impl FnOnce(&Csv)) -> Vec<String> {
    let notes = Arc::new(Mutex::new(Vec::new()));
    let sink = notes.clone();
    read(&csv.on_note(move |note| sink.lock().unwrap().push(note.to_string())));
    notes.lock().unwrap().clone()
}
