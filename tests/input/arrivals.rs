use procsim::input::{ArrivalLog, Column, Error, ErrorKind, LoggedArrival, OutOfOrder, Value};

use crate::*;

fn first(file: &str, columns: impl IntoIterator<Item = Column>) -> LoggedArrival {
    let mut arrivals = minutes()
        .read("log.csv", file.as_bytes())
        .arrivals("at", columns)
        .unwrap();
    arrivals.next().unwrap().unwrap()
}

#[test]
fn the_sample_gives_its_times_and_attributes() {
    assert_reads_as_sample(&from_first_row(), SAMPLE);
}

#[test]
fn a_path_is_read_and_named() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/arrivals.csv");
    let arrivals = from_first_row()
        .open(path)
        .unwrap()
        .arrivals("arrived", [])
        .unwrap();
    let lines: Vec<_> = arrivals.map(|row| row.unwrap().line()).collect();
    assert_eq!(lines, [2, 3, 4, 5, 6, 7, 8, 9]);
    assert_refused(
        minutes().open("no such.csv"),
        &["no such.csv: cannot be read"],
    );
}

#[test]
fn an_error_gives_its_place_and_ends_the_rows() {
    let file = "at,size\n1,2\n\n2,big\n3,4\n";
    let table = minutes().read("log.csv", file.as_bytes());
    let mut arrivals = table.arrivals("at", [Column::number("size")]).unwrap();
    assert!(arrivals.next().unwrap().is_ok());
    let error = arrivals.next().unwrap().unwrap_err();
    assert_eq!(
        (error.kind(), error.file(), error.line(), error.column()),
        (ErrorKind::Value, "log.csv", Some(4), Some("size"))
    );
    assert_eq!(
        error.to_string(),
        r#"log.csv, line 4, column "size": "big" is not a number; correct the cell"#
    );
    assert!(arrivals.next().is_none());
}

#[test]
fn text_stays_text_and_optional_values_may_be_absent() {
    let columns = [
        Column::text("id"),
        Column::text("ward").optional(),
        Column::number("age").optional(),
        Column::number("weight").optional(),
    ];
    let arrival = first("at,id,ward,age\n1,007,NA,NA\n", columns);
    let (id, ward) = (Value::Text("007".into()), Value::Text("NA".into()));
    assert_eq!(
        Vec::from_iter(arrival.attributes()),
        [("id", &id), ("ward", &ward)]
    );
    assert_eq!((arrival.get("age"), arrival.get("weight")), (None, None));
}

#[test]
#[should_panic(expected = "\"sise\" is not one of the attribute columns")]
fn a_misspelt_attribute_panics() {
    first("at,size\n1,2\n", [Column::number("size")]).number("sise");
}

#[test]
fn rows_out_of_order_are_refused_or_sorted_with_ties_in_file_order() {
    let mut lines: Vec<_> = SAMPLE.lines().collect();
    lines[1..].rotate_left(3);
    let file = lines.join("\n");
    assert_refused(
        visits(&from_first_row(), &file),
        &[
            "line 7",
            "earlier than the time on line 6",
            "OutOfOrder::Sort",
        ],
    );
    assert_reads_as_sample(&from_first_row().out_of_order(OutOfOrder::Sort), &file);
}

#[test]
fn a_clock_that_goes_back_is_the_next_day_only_if_stated() {
    let night = ["23:50", "00:10", "00:10", "23:00", "01:00"];
    assert_refused(
        times(&minutes(), &night),
        &["line 3", "OutOfOrder::NextDay"],
    );
    let csv = minutes().out_of_order(OutOfOrder::NextDay);
    assert_eq!(
        times(&csv, &night).unwrap(),
        [1430.0, 1450.0, 1450.0, 2820.0, 2940.0]
    );
    assert_refused(times(&csv, &["5", "3"]), &["line 3", "out of order"]);
}

#[test]
fn errors_and_readers_may_cross_threads() {
    fn crosses<T: Send + Sync + 'static>() {}
    crosses::<(Error, Csv, LoggedArrival, ArrivalLog<std::fs::File>)>();
}
