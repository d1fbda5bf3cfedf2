use procsim::input::DecimalMark;

use crate::*;

fn read(csv: &Csv, column: Column, cells: &[&str]) -> Result<Vec<f64>, Error> {
    let file = format!("id;x\na;{}", cells.join("\na;"));
    csv.read("log.csv", file.as_bytes()).numbers(column)
}

fn numbers(cells: &[&str]) -> Result<Vec<f64>, Error> {
    read(&minutes(), Column::number("x"), cells)
}

#[test]
fn decimal_commas_give_the_same_result() {
    assert_reads_as_sample(&from_first_row(), delimited_by(";").replace('.', ","));
    let quoted = ["12.5", "21.25", "4.5", "6.75"]
        .iter()
        .fold(SAMPLE.to_owned(), |file, number| {
            file.replace(number, &format!("\"{}\"", number.replace('.', ",")))
        });
    assert_reads_as_sample(&from_first_row(), quoted);
}

#[test]
fn numbers_are_read_in_their_usual_spellings() {
    for cell in [
        "1234567.5",
        "1,234,567.5",
        "1.234.567,5",
        "1 234 567,5",
        "1\u{a0}234\u{202f}567.5",
        "1’234’567.5",
        "12,34,567.5",
        "+1.2345675E+06",
        "1,2345675e6",
        "１２３４５６７．５",
    ] {
        assert_eq!(numbers(&[cell]).unwrap(), [1_234_567.5], "{cell}");
    }
    assert_eq!(numbers(&["−0,125", ",5"]).unwrap(), [-0.125, 0.5]);
}

#[test]
fn what_is_not_a_number_is_refused() {
    for cell in [
        "NaN", "inf", "1e999", "#DIV/0!", "about 5", "1 2", "12,34,5", "1.2.3", "5%", "0x10", "--1",
    ] {
        assert_refused(
            numbers(&[cell]),
            &["line 2, column \"x\"", cell, "is not a number"],
        );
    }
}

#[test]
fn three_decimals_are_settled_by_other_rows_or_by_the_user() {
    assert_eq!(numbers(&["1.234", "7", "2,5"]).unwrap(), [1234.0, 7.0, 2.5]);
    assert_eq!(numbers(&["1.234", "7", "2.5"]).unwrap(), [1.234, 7.0, 2.5]);
    assert_eq!(numbers(&["2.5", "1,234"]).unwrap(), [2.5, 1234.0]);
    assert_refused(
        numbers(&["7", "1,234"]),
        &["line 3", "could be 1234 or 1.234", "Csv::decimal_mark"],
    );
    let stated = minutes().decimal_mark(DecimalMark::Comma);
    assert_eq!(
        read(&stated, Column::number("x"), &["1,234"]).unwrap(),
        [1.234]
    );
    assert_eq!(
        visits(&minutes(), "arrived,patient,priority,minutes\n0,a,1,1.234").unwrap()[0].3,
        1.234
    );
}

#[test]
fn a_file_keeps_to_one_decimal_mark() {
    assert_refused(
        numbers(&["2.5", "3,5"]),
        &["line 3", "a decimal point, as on line 2"],
    );
}

#[test]
fn integers_are_whole_and_fit() {
    let integers = |cells| read(&minutes(), Column::integer("x"), cells);
    assert_eq!(integers(&["2.0", "-3"]).unwrap(), [2.0, -3.0]);
    assert_refused(integers(&["2.5"]), &["not a whole number"]);
    assert_refused(integers(&["3000000000"]), &["not a whole number"]);
}

#[test]
fn durations_are_converted_and_never_negative() {
    let durations = |unit, cells| read(&minutes(), Column::duration("x", unit), cells);
    assert_eq!(
        durations(TimeUnit::Seconds, &["90", "26:00:30", "1,5 h", "2min"]).unwrap(),
        [1.5, 1560.5, 90.0, 2.0]
    );
    assert_eq!(
        durations(TimeUnit::Hours, &["1:30", "0"]).unwrap(),
        [90.0, 0.0]
    );
    assert_refused(durations(TimeUnit::Minutes, &["1:30"]), &["h:mm or m:ss"]);
    assert_refused(
        durations(TimeUnit::Minutes, &["-4"]),
        &["\"-4\" is negative"],
    );
    assert_refused(
        durations(TimeUnit::Minutes, &["-0:04:00"]),
        &["is negative"],
    );
}
