use procsim::input::{DateOrder, NumericTimes, TimeColumn};

use crate::*;

fn from_13_march() -> Csv {
    minutes().origin("2026-03-13")
}

#[test]
fn the_sample_reads_alike_in_other_spellings_of_its_dates() {
    for pattern in [
        "D/03/2026 ",
        "3/D/2026 ",
        "D.03.2026 ",
        "D/03/26 ",
        "3/D/26 ",
        "26-03-D ",
        "2026/03/D ",
        "D Mar 2026 ",
        "2026-03-DT",
    ] {
        let spell = |file: String, day| {
            file.replace(&format!("2026-03-{day} "), &pattern.replace('D', day))
        };
        assert_reads_as_sample(
            &from_first_row(),
            ["13", "14"].into_iter().fold(SAMPLE.to_owned(), spell),
        );
    }
}

#[test]
fn date_times_are_read_in_their_usual_spellings() {
    for cell in [
        "2026-03-13 20:04:30",
        "2026-3-13  20:04:30.000",
        "20260313T200430",
        "13-Mar-26 20:04:30",
        "March 13th, 2026 at 8:04:30 p.m.",
        "3/13/2026, 8:04:30\u{202f}PM",
        "Fri Mar 13 20:04:30 2026",
        "Fri, 13 Mar 2026 20:04:30 GMT",
        "13MAR2026:20:04:30",
        "13. März 2026 20:04:30",
        "13 de marzo de 2026 20:04:30",
        "13.3.2026 20.04.30",
        "2026年3月13日 20:04:30",
        "20:04:30 13/03/2026",
    ] {
        let read = times(&from_13_march(), &[cell]).map_err(|error| error.to_string());
        assert_eq!(read, Ok(vec![1204.5]), "{cell}");
    }
}

#[test]
fn clock_times_count_from_midnight_and_weekdays_from_monday() {
    let clocks = [
        "12:00 am",
        "0:00:01.5",
        "8am",
        "8h30",
        "8.45 am",
        "12:00 PM",
        "24:00",
        "25:30",
    ];
    assert_eq!(
        times(&minutes(), &clocks).unwrap(),
        [0.0, 0.025, 480.0, 510.0, 525.0, 720.0, 1440.0, 1530.0]
    );
    assert_eq!(
        times(&minutes(), &["Mon 01:00", "tuesday"]).unwrap(),
        [60.0, 1440.0]
    );
}

#[test]
fn impossible_times_are_refused() {
    for cell in [
        "2026-02-30",
        "31 Feb 26",
        "2026-03-13 25:00",
        "08:61",
        "13:00 pm",
        "13/13/2026",
        "13 March",
        "Mon 2026-03-13",
        "08:00-12:00",
        "soon",
    ] {
        assert_refused(
            times(&from_13_march(), &[cell]),
            &["line 2, column \"at\"", cell],
        );
    }
    assert_refused(
        times(&minutes(), &["08:00", "500"]),
        &["line 3", "is a number, but line 2 has a clock time"],
    );
}

#[test]
fn day_or_month_first_is_never_guessed() {
    let cells = ["03/04/2026", "04/04/2026"];
    assert_eq!(
        times(&from_first_row(), &cells).unwrap_err().to_string(),
        "log.csv, line 2, column \"at\": \"03/04/2026\" is ambiguous: it could be 3 April 2026 \
         (day first) or 4 March 2026 (month first); say which with `Csv::date_order`"
    );
    for (order, days) in [(DateOrder::DayFirst, 1.0), (DateOrder::MonthFirst, 31.0)] {
        assert_eq!(
            times(&from_first_row().date_order(order), &cells).unwrap(),
            [0.0, days * 1440.0]
        );
    }
}

#[test]
fn a_later_row_settles_the_order_for_the_whole_file() {
    let days = Csv::new(TimeUnit::Days).origin("2026-01-01");
    assert_eq!(
        times(&days, &["01/01/2026", "01/02/2026", "13/02/2026"]).unwrap(),
        [0.0, 31.0, 43.0]
    );
    assert_eq!(
        times(&days, &["01/01/2026", "01/02/2026", "02/13/2026"]).unwrap(),
        [0.0, 1.0, 43.0]
    );
    assert_refused(
        times(&days, &["13/01/2026", "01/14/2026"]),
        &["line 3", "day first, as on line 2"],
    );
    assert_refused(
        times(&days.date_order(DateOrder::MonthFirst), &["13/01/2026"]),
        &["month first, as was stated"],
    );
}

#[test]
fn numbers_that_may_be_dates_or_clock_times_must_be_explained() {
    for (cell, meaning) in [
        ("46094.3541666667", NumericTimes::Spreadsheet),
        ("1773390600", NumericTimes::UnixSeconds),
        ("1773390600000", NumericTimes::UnixMilliseconds),
        ("202603130830", NumericTimes::Digits),
        ("0830", NumericTimes::Digits),
        ("08.30", NumericTimes::Digits),
    ] {
        assert_refused(
            times(&from_13_march(), &[cell]),
            &[cell, "Csv::numeric_times"],
        );
        assert_eq!(
            times(&from_13_march().numeric_times(meaning), &[cell]).unwrap(),
            [510.0],
            "{cell}"
        );
        let elapsed = times(&minutes().numeric_times(NumericTimes::Elapsed), &[cell]);
        assert_eq!(elapsed.unwrap(), [cell.parse::<f64>().unwrap()]);
    }
    assert_eq!(
        times(&minutes(), &["0.1", "46094"]).unwrap(),
        [0.1, 46094.0]
    );
}

#[test]
fn the_origin_and_the_unit_are_the_users() {
    let cell = ["2026-03-13 08:30"];
    let hours = |origin: Origin| times(&Csv::new(TimeUnit::Hours).origin(origin), &cell);
    for (origin, time) in [
        (Origin::FirstRow, 0.0),
        (Origin::Midnight, 8.5),
        ("08:00".into(), 0.5),
        ("28 Feb 2026".into(), 320.5),
    ] {
        assert_eq!(hours(origin).unwrap(), [time]);
    }
    assert_eq!(
        times(&minutes().origin("2026-03-13 08:00"), &["08:30"]).unwrap(),
        [30.0]
    );
    assert_eq!(times(&minutes().origin("100"), &["130"]).unwrap(), [30.0]);
    assert_refused(
        times(&minutes(), &cell),
        &["the times are dates", "Csv::origin"],
    );
    assert_refused(hours("09:00".into()), &["line 2", "before time 0"]);
    assert_refused(hours("01/02/2026".into()), &["not clear as an origin"]);
    assert_refused(times(&minutes(), &["-1"]), &["before time 0"]);
}

#[test]
fn the_date_may_have_a_column_of_its_own() {
    let read = |file: &str| -> Result<Vec<f64>, Error> {
        let table = from_13_march().read("log.csv", file.as_bytes());
        table
            .arrivals(TimeColumn::new("time").day("date"), [])?
            .map(|row| Ok(row?.time()))
            .collect()
    };
    assert_eq!(
        read("date,time\n13/03/2026,23:00\n14/03/2026,1:00\n").unwrap(),
        [1380.0, 1500.0]
    );
    assert_refused(
        read("date,time\n08:00,23:00\n"),
        &["column \"date\"", "not a date"],
    );
}

#[test]
fn clock_times_without_a_colon_are_told_by_their_minutes() {
    let digits = "830 841 855 902 917 930 948 1003 1015 1039 1056 1104";
    let points = "8.30 8.41 8.55 9.02 9.17 9.30 9.48 10.03 10.15 10.39 10.56 11.04";
    for cells in [digits, points] {
        let mut cells: Vec<_> = cells.split(' ').collect();
        assert_refused(
            times(&minutes(), &cells),
            &["line 2", "clock time", "Csv::numeric_times"],
        );
        let stated = minutes().numeric_times(NumericTimes::Digits);
        assert_eq!(times(&stated, &cells).unwrap()[3], 542.0);

        let few = notes_of(minutes(), |csv| _ = times(csv, &cells[..4]).unwrap());
        assert!(
            few.len() == 1 && few[0].contains("read as elapsed"),
            "{few:?}"
        );

        cells.push("1175");
        assert!(notes_of(minutes(), |csv| _ = times(csv, &cells).unwrap()).is_empty());
    }
}
