//! Rates by hour and weekday from a log of arrivals.

use procsim::time::Calendar;

use crate::*;

fn calendar() -> Calendar {
    Calendar::new(TimeUnit::Hours, "2026-03-13 15:00")
}

/// A log, latest first, with `count(hour)` arrivals in each of these hours from time 0.
fn log(hours: std::ops::Range<i32>, count: impl Fn(i32) -> usize) -> String {
    let line =
        |hour| format!("{}\n", calendar().date_time(f64::from(hour) + 0.5)).repeat(count(hour));
    format!("at\n{}", String::from_iter(hours.rev().map(line)))
}

fn weekly(file: &str) -> (Result<Schedule<f64>, Error>, Vec<String>) {
    let mut rates = None;
    let notes = notes_of(Csv::for_calendar(calendar()), |csv| {
        rates = Some(table(csv, file).rates_by_weekday_and_hour("at"))
    });
    (rates.unwrap(), notes)
}

#[test]
fn each_hour_is_divided_by_how_often_the_log_covers_it() {
    // Ten days from Saturday hold three weekdays twice and four once.
    let count = |hour: i32| (hour % 168 % 5) as usize;
    let (rates, notes) = weekly(&log(9..249, count));
    let rates = rates.unwrap();
    for hour in 0..400 {
        assert_eq!(
            rates.value_at(f64::from(hour)),
            Some(count(hour) as f64),
            "{hour}"
        );
    }
    assert_eq!(notes, [""; 0]);
}

#[test]
fn a_sparse_log_covers_whole_days() {
    let file = "at\n2026-03-13 17:10\n2026-03-14 08:00\n2026-03-16 08:59:59\n";
    let rates = table(&Csv::new(TimeUnit::Hours), file).rates_by_hour("at");
    assert_eq!(
        rates.unwrap(),
        every(
            24.0,
            [
                (0.0, 0.0),
                (8.0, 0.5),
                (9.0, 0.0),
                (17.0, 0.25),
                (18.0, 0.0)
            ]
        )
    );
    assert_refused(weekly(file).0, &["less than a week", "rates_by_hour"]);
    assert_refused(
        table(&from_first_row(), file).rates_by_hour("at"),
        &["Csv::origin"],
    );
}

#[test]
fn days_that_are_cut_short_or_missing_are_noted() {
    let (rates, notes) = weekly(&log(0..336, |_| 2));
    assert_eq!(rates.unwrap(), every(168.0, [(0.0, 2.0)]));
    assert!(
        notes[0].contains("begin at 15:00") && notes[1].contains("end at 15:00"),
        "{notes:?}"
    );

    let (rates, notes) = weekly(&log(
        9..345,
        |hour| if (33..57).contains(&hour) { 0 } else { 2 },
    ));
    assert_eq!(
        rates.unwrap(),
        every(168.0, [(0.0, 2.0), (33.0, 1.0), (57.0, 2.0)])
    );
    assert!(
        notes[0].contains("no arrivals on 1 of its days"),
        "{notes:?}"
    );
}
