//! Rows such as "Total" and "Average", which may be summaries or data.

use procsim::input::SummaryRows;
use procsim::prelude::Random;
use procsim::rand::RngExt;

use crate::*;

/// `rows` has a `/` for each line break.
fn read(csv: &Csv, rows: &str) -> Result<Vec<f64>, Error> {
    let file = format!("kind,minutes\n{}", rows.replace('/', "\n"));
    table(&csv.clone().on_note(drop), &file).numbers(in_minutes("minutes"))
}

#[test]
fn summaries_are_told_by_place_and_arithmetic() {
    for rows in [
        "A,10/B,20/C,31/Mean,20.3/SD,10.5/Min,10/Max,31/N,3",
        "A,10/B,20/C,31/,/Grand Total:,61",
        "A,10/B,20/C,31/Total for March,61",
        "A,10/B,20/C,31/TOTAL,1:01:00",
        "A,10/B,20/C,31/Std dev,10.5/Avg.,20",
        "A,10/B,20/C,31/Total,",
        "A,10/B,20/C,31/Total,/Average,20.3",
        "Total,61/A,10/B,20/C,31",
        "A,10/A,20/A Total,30/B,31/B Total,31/Grand Total,61",
        "A,10/A,20/Subtotal,30/B,31/Subtotal,31",
        "1,10/2,20/3,31/Total,99/Average,#DIV!",
    ] {
        assert_eq!(
            read(&minutes(), rows).unwrap(),
            [10.0, 20.0, 31.0],
            "{rows}"
        );
    }
    let in_hours = read(&Csv::new(TimeUnit::Hours), "A,30/B,90/Count,2/Sum,120");
    assert_eq!(in_hours.unwrap(), [0.5, 1.5]);
}

#[test]
fn data_with_such_labels_is_kept() {
    for rows in [
        "Simple,10/Complex,30/Average,20/Simple,8/Average,22",
        "Simple,10/Complex,30/Average,20/Simple,8",
        "Simple,10/Simple,30/Average,20/Average,25/Average,21",
        "Average,20/Average,22/Average,18",
        "Simple,10/Complex,45/Simple,8/Average,20",
        "Knee,60/Elbow,40/Total hip,110",
        "Ana,10/Ben,20/Max Weber,20",
        "Ana,10/Ben,20/Max,15",
        "Partial,60/Partial,70/Total,50",
    ] {
        let all: Vec<f64> = (rows
            .split('/')
            .map(|row| row.split_once(',').unwrap().1.parse().unwrap()))
        .collect();
        assert_eq!(read(&minutes(), rows).unwrap(), all, "{rows}");
    }
    let both = read(
        &minutes(),
        "Simple,10/Average,25/Complex,40/Total hip,5/Total,80",
    );
    assert_eq!(both.unwrap(), [10.0, 25.0, 40.0, 5.0]);
    assert_refused(
        read(&minutes(), "Simple,10/Average,/Simple,4"),
        &["line 3", "empty"],
    );
}

#[test]
fn a_doubtful_row_is_refused_with_the_setting() {
    for (rows, data) in [
        ("A,10/B,20/C,30/Total,65", 3),
        ("A,10/B,20/C,30/Average,21.5", 3),
        ("A,10/B,20/C,30/Total,12", 3),
        ("A,10/A,20/B,30/Total,21", 3),
        ("Ana,10/Ben,20/Max,20", 2),
        ("A,10/B,20/Total,30/Spread,10", 3),
        ("A,1/A,2/Total,3/B,4/B,5/Total,8/C,6/C,7/Total,13", 6),
        ("A,1/B,2/C,3/D,4/E,5/,15", 5),
    ] {
        assert_refused(read(&minutes(), rows), &["line", "Csv::summary_rows"]);
        let count = |choice| read(&minutes().summary_rows(choice), rows).unwrap().len();
        assert_eq!(
            (count(SummaryRows::Skip), count(SummaryRows::Keep)),
            (data, rows.split('/').count())
        );
    }
}

#[test]
fn random_categories_are_never_lost_and_their_total_is_never_kept() {
    let mut random = Random::with_seed(1);
    for _ in 0..300 {
        let rows: Vec<_> = (0..40)
            .map(|_| {
                (
                    ["Low", "Average", "Max", "Total"][random.random_range(0..4)],
                    random.random_range(1..30),
                )
            })
            .collect();
        let lines: Vec<_> = rows
            .iter()
            .map(|(kind, value)| format!("{kind},{value}"))
            .collect();
        let values: Vec<_> = rows.iter().map(|row| f64::from(row.1)).collect();
        for footer in [
            String::new(),
            format!("/Sum,{}", values.iter().sum::<f64>()),
        ] {
            let file = lines.join("/") + &footer;
            assert_eq!(read(&minutes(), &file).unwrap(), values, "{file}");
        }
    }
}

#[test]
fn a_total_with_times_of_its_own_adds_nothing_to_a_rota() {
    let file = "shift,from,to,nurses\nEarly,06:00,14:00,3\nLate,14:00,22:00,2\nTotal,06:00,22:00,5";
    let read = table(&Csv::new(TimeUnit::Hours), file).capacities(shifts(), "nurses");
    assert_eq!(
        read.unwrap(),
        every(24.0, [(0.0, 0), (6.0, 3), (14.0, 2), (22.0, 0)])
    );
}

#[test]
fn a_note_on_the_values_is_heard_with_no_listener() {
    const NAME: &str = "summaries::a_note_on_the_values_is_heard_with_no_listener";
    if std::env::var_os("PROCSIM_TEST_CHILD").is_some() {
        saved(&minutes(), "rota-whole-days.csv")
            .capacities(shifts(), "beds")
            .unwrap();
        saved(&minutes(), "samples-total-minutes.csv")
            .numbers(in_minutes("minutes"))
            .unwrap();
        return;
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    let output = child
        .args(["--exact", NAME, "--nocapture"])
        .env("PROCSIM_TEST_CHILD", "1")
        .output();
    let heard = String::from_utf8(output.unwrap().stderr).unwrap();
    assert!(
        heard.contains("Timetable::through") && heard.contains("skipped a row of totals"),
        "{heard}"
    );
}
