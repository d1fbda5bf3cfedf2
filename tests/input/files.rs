//! The tables in `files/`, whose right results follow from their few rows by arithmetic.

use std::io::Read;

use procsim::input::NumericTimes;

use crate::*;

const HOUR: TimeUnit = TimeUnit::Hours;
const WEEK: f64 = 7.0 * 1440.0;

fn file(name: &str) -> Table<std::fs::File> {
    saved(&minutes(), &format!("{name}.csv"))
}

/// The time of each arrival, and its value in the column.
fn log(table: Table<impl Read>, time: &str, name: &str, column: Column) -> Vec<(f64, f64)> {
    let rows = table.arrivals(time, [column]).unwrap().map(Result::unwrap);
    rows.map(|row| (row.time(), row.number(name))).collect()
}

#[test]
fn samples_are_read_with_no_setting() {
    for (name, column, expected) in [
        (
            "average-category",
            "minutes",
            &[10.0, 20.0, 45.0, 22.0, 18.0, 8.0][..],
        ),
        (
            "total-category",
            "minutes",
            &[60.0, 110.0, 70.0, 120.0, 90.0],
        ),
        ("summary-footer", "minutes", &[10.0, 20.0, 30.0]),
        ("total-minutes", "minutes", &[10.0, 20.0, 30.0]),
        ("pandas-timedelta", "talk", &[3.5, 1440.0]),
        ("iso-duration", "talk", &[3.5]),
    ] {
        let numbers = file(&format!("samples-{name}")).numbers(in_minutes(column));
        assert_eq!(numbers.unwrap(), expected, "{name}");
    }
}

#[test]
fn samples_are_read_with_the_setting_that_the_message_names() {
    assert_refused(
        file("samples-mm-ss").numbers(in_minutes("talk")),
        &["Csv::two_part_durations"],
    );
    let stated = saved(
        &minutes().two_part_durations(TimeUnit::Minutes),
        "samples-mm-ss.csv",
    );
    assert_eq!(stated.numbers(in_minutes("talk")).unwrap(), [3.5, 12.25]);

    assert_refused(
        file("samples-no-header").numbers(in_minutes("x")),
        &["Table::header"],
    );
    let named = file("samples-no-header").header(["x"]);
    assert_eq!(named.numbers(in_minutes("x")).unwrap(), [12.5, 7.0, 21.0]);

    let travel = file("samples-long-form").filter("stage", "travel");
    assert_eq!(travel.numbers(in_minutes("minutes")).unwrap(), [10.0, 14.0]);
}

#[test]
fn logs_are_read() {
    for name in ["log.csv.gz", "log.xlsx"] {
        let rows = log(
            saved(&minutes(), name),
            "arrived",
            "minutes",
            in_minutes("minutes"),
        );
        assert_eq!(rows, [(0.0, 5.0), (3.0, 7.0)]);
    }
    let service = Column::duration("service_seconds", TimeUnit::Seconds);
    assert_eq!(
        log(
            file("arrivals-in-seconds"),
            "arrival_seconds",
            "service_seconds",
            service
        ),
        [(0.0, 1.5), (0.5, 1.0), (10.0, 0.5)]
    );
    let slots = saved(&from_first_row(), "arrivals-dated-slot.csv");
    assert_eq!(
        log(slots, "arrived", "minutes", in_minutes("minutes")),
        [(0.0, 20.0), (15.0, 20.0), (30.0, 20.0)]
    );
    let cases = file("log-row-per-event").pivot("case", "event", "time");
    assert_eq!(
        log(
            cases,
            "arrival",
            "service",
            Column::between("service", "begin", "end")
        ),
        [(0.0, 8.0), (3.0, 4.0)]
    );

    let length = || Column::between("length", "start", "end");
    assert_eq!(
        file("log-start-end").numbers(length()).unwrap(),
        [12.0, 30.0]
    );
    assert_refused(
        file("log-digits-start-end").numbers(length()),
        &["Csv::numeric_times"],
    );
    let digits = saved(
        &minutes().numeric_times(NumericTimes::Digits),
        "log-digits-start-end.csv",
    );
    assert_eq!(digits.numbers(length()).unwrap(), [20.0, 15.0]);
}

#[test]
fn rates_are_read_by_the_clock() {
    assert_eq!(
        file("rates-period-label")
            .rates("period", "arrival_rate", HOUR)
            .unwrap(),
        every(
            1440.0,
            [
                (0.0, 0.0),
                (540.0, 0.1),
                (600.0, 0.2),
                (660.0, 0.05),
                (720.0, 0.0)
            ]
        )
    );
    assert_eq!(
        file("rates-hour-number")
            .rates("hour", "per hour", HOUR)
            .unwrap(),
        every(
            1440.0,
            [(0.0, 0.0), (480.0, 0.1), (720.0, 0.2), (1080.0, 0.0)]
        )
    );
    for csv in [minutes(), minutes().numeric_times(NumericTimes::Digits)] {
        assert_eq!(
            saved(&csv, "rates-weekday-hour.csv")
                .rates(on_day("hour"), "rate", HOUR)
                .unwrap(),
            every(
                WEEK,
                [
                    (0.0, 0.0),
                    (480.0, 0.1),
                    (1020.0, 0.0),
                    (1920.0, 0.2),
                    (2460.0, 0.0)
                ]
            )
        );
    }
    assert_eq!(
        file("rates-by-group")
            .filter("quarter", 1)
            .rates("from", "rate", HOUR)
            .unwrap(),
        every(1440.0, [(0.0, 0.1), (720.0, 0.2)])
    );
    let matrix = file("rates-matrix").unpivot(["day"], "hour", "rate");
    assert_eq!(
        matrix
            .rates(on_day("hour").lasting(1.0, HOUR), "rate", HOUR)
            .unwrap(),
        every(
            WEEK,
            [
                (0.0, 0.1),
                (60.0, 0.2),
                (120.0, 0.05),
                (180.0, 0.0),
                (1440.0, 0.05),
                (1500.0, 0.1),
                (1560.0, 0.0)
            ]
        )
    );
}

#[test]
fn rates_come_from_dated_periods_counts_and_gaps() {
    let intervals = saved(
        &minutes().origin("2026-03-13 08:00"),
        "rates-dated-interval.csv",
    );
    assert_eq!(
        intervals.rates("interval", "calls", HOUR).unwrap(),
        once([(0.0, 0.2), (30.0, 0.4), (60.0, 0.5), (90.0, 0.0)])
    );
    let months = saved(
        &Csv::new(TimeUnit::Days).origin("2026-01-01"),
        "rates-month.csv",
    );
    assert_eq!(
        months.rates_from_counts("month", "calls").unwrap(),
        once([(0.0, 100.0), (59.0, 0.0)])
    );
    assert_eq!(
        file("rates-count-per-interval")
            .rates_from_counts(on_day("interval"), "offered")
            .unwrap(),
        every(WEEK, [(0.0, 0.0), (480.0, 1.0), (495.0, 2.0), (510.0, 0.0)])
    );
    assert_eq!(
        file("rates-mean-gap")
            .rates_from_gaps("t", "mean_iat", TimeUnit::Minutes)
            .unwrap(),
        once([(0.0, 0.1), (60.0, 0.2), (120.0, 0.05)])
    );
}

#[test]
fn rotas_are_read() {
    let days = Timetable::new(TimeColumn::new("from").day("days")).until("to");
    let weekdays = (0..5).flat_map(|day| {
        [(480, 3), (1020, 0)].map(|(time, staff)| (f64::from(day * 1440 + time), staff))
    });
    let expected = Schedule::new([(0.0, 0)].into_iter().chain(weekdays)).repeat_every(WEEK);
    assert_eq!(
        file("rota-day-range").capacities(days, "staff").unwrap(),
        expected
    );

    assert_eq!(
        file("rota-row-per-unit")
            .derive("units", [], |[]| 1)
            .capacities(shifts(), "units")
            .unwrap(),
        every(
            1440.0,
            [(0.0, 0), (420.0, 1), (480.0, 2), (1080.0, 1), (1140.0, 0)]
        )
    );
    assert_eq!(
        file("rota-no-time-column")
            .number_rows("day")
            .capacities("day", "clinic_a")
            .unwrap(),
        once([(0.0, 3), (1440.0, 5), (2880.0, 0)])
    );
}

#[test]
fn a_rota_in_bare_hours_asks_for_the_setting() {
    let read = |csv: Csv| {
        saved(&csv, "rota-hour-number.csv")
            .capacities(Timetable::new("start").until("end"), "staff")
    };
    assert_refused(read(minutes()), &["HourOfDay"]);
    assert_refused(
        read(minutes().numeric_times(NumericTimes::Digits)),
        &["HourOfDay"],
    );
    assert_eq!(
        read(minutes().numeric_times(NumericTimes::HourOfDay)).unwrap(),
        every(1440.0, [(0.0, 1), (120.0, 0), (420.0, 3), (1140.0, 1)])
    );
}

#[test]
fn whole_days_are_left_out_with_a_note_or_included() {
    let days = || Csv::new(TimeUnit::Days).origin("2026-03-02");
    for (name, without, with) in [
        (
            "rota-whole-days.csv",
            every(7.0, [(0.0, 20), (4.0, 0), (5.0, 12), (6.0, 0)]),
            every(7.0, [(0.0, 20), (5.0, 12)]),
        ),
        (
            "rota-whole-dates.csv",
            once([(0.0, 20), (29.0, 0), (30.0, 24), (59.0, 0)]),
            once([(0.0, 20), (30.0, 24), (60.0, 0)]),
        ),
    ] {
        let notes = |times: Timetable, expected| {
            notes_of(days(), |csv| {
                assert_eq!(
                    saved(csv, name).capacities(times, "beds").unwrap(),
                    expected
                )
            })
        };
        assert!(
            matches!(&notes(shifts(), without)[..], [note] if note.contains("Timetable::through"))
        );
        assert_eq!(notes(Timetable::new("from").through("to"), with), [""; 0]);
    }
}
