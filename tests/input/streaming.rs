use std::cell::Cell;
use std::io::{self, Read};

use procsim::input::ErrorKind;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::*;

/// Gives `start`, then `body` for ever, and counts the bytes.
fn endless<'a>(start: &'a str, body: &'a str, count: &'a Cell<usize>) -> impl Read {
    let bytes = start.bytes().chain(body.bytes().cycle());
    Trickle(bytes.inspect(|_| count.set(count.get() + 1)))
}

/// Gives one byte for each call.
struct Trickle<I>(I);

impl<I: Iterator<Item = u8>> Read for Trickle<I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(buffer
            .iter_mut()
            .take(1)
            .zip(&mut self.0)
            .map(|(slot, byte)| *slot = byte)
            .count())
    }
}

/// The first error of an endless file, and the bytes it took to find it.
fn first_error(csv: &Csv, start: &str, body: &str) -> (Error, usize) {
    let count = Cell::new(0);
    let arrivals = csv
        .read("pipe", endless(start, body, &count))
        .arrivals("at", []);
    let error = arrivals
        .and_then(|mut rows| rows.try_for_each(|row| row.map(drop)))
        .unwrap_err();
    (error, count.get())
}

#[test]
fn rows_are_read_only_as_they_are_needed() {
    let (count, row) = (Cell::new(0), format!("1,é{}\r\n", "x".repeat(95)));
    let table = minutes().read("pipe", endless("at,note\r\n", &row, &count));
    let mut arrivals = table.arrivals("at", []).unwrap();
    // Rows of 101 bytes put a chunk's end at many places in a row.
    assert_eq!(arrivals.nth(4999).unwrap().unwrap().line(), 5001);
    assert!(count.get() < 5000 * row.len() + 100_000, "{count:?}");
}

#[test]
fn a_line_end_or_a_character_may_straddle_two_chunks() {
    for padding in 0..7 {
        let file = format!(
            "{}at,name\r\n{}",
            " ".repeat(padding),
            "1,€\r\n".repeat(10_000)
        );
        let table = minutes().read("log.csv", file.as_bytes());
        let last = table
            .arrivals("at", [Column::text("name")])
            .unwrap()
            .last()
            .unwrap()
            .unwrap();
        assert_eq!((last.line(), last.text("name")), (10_001, "€"));
    }
}

#[test]
fn an_endless_line_is_refused_at_the_limit() {
    let (error, read) = first_error(&minutes(), "at\n1\n", "9");
    assert_eq!(
        (error.kind(), error.line()),
        (ErrorKind::LineTooLong, Some(3))
    );
    assert!(
        error.to_string().contains("limit of 1048576 bytes"),
        "{error}"
    );
    assert!(read < 1_200_000, "{read}");
}

#[test]
fn the_limit_can_be_set_and_is_exact() {
    assert_eq!(times(&minutes().line_limit(3), &["123"]).unwrap(), [123.0]);
    assert_refused(
        times(&minutes().line_limit(3), &["1234"]),
        &["line 2", "Csv::line_limit"],
    );
}

#[test]
fn an_unclosed_quote_does_not_swallow_an_endless_file() {
    let (error, read) = first_error(&minutes().line_limit(1000), "at,note\n1,\"oops\n", "2,x\n");
    assert_eq!((error.kind(), error.line()), (ErrorKind::Layout, Some(2)));
    assert!(read < 100_000, "{read}");
}

#[test]
fn searches_for_the_header_and_the_date_order_give_up() {
    assert_eq!(
        first_error(&minutes(), "", "a,b\n").0.kind(),
        ErrorKind::Column
    );
    assert_eq!(
        first_error(&from_first_row(), "at\n", "01/02/2026\n")
            .0
            .kind(),
        ErrorKind::Ambiguous
    );
}

#[test]
fn a_failing_reader_is_an_error_and_not_the_end() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the disk is gone"))
        }
    }
    let arrivals = minutes()
        .read("pipe", b"at\n1\n".chain(Broken))
        .arrivals("at", []);
    assert_refused(
        arrivals.and_then(Iterator::collect::<Result<Vec<_>, _>>),
        &["the disk is gone"],
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(1000) })]

    #[test]
    fn a_damaged_file_gives_ordered_rows_or_a_one_line_error(
        edits in prop::collection::vec((0..SAMPLE.len(), "[-0-9,;:.\"\n\r /+eTh€]{0,3}"), 1..4)
    ) {
        let mut file = SAMPLE.as_bytes().to_vec();
        for (at, text) in edits {
            let at = at % file.len();
            file.splice(at..=at, text.bytes());
        }
        match visits(&from_first_row(), &file) {
            Ok(rows) => prop_assert!(rows.is_sorted_by_key(|row| row.0) && rows.iter().all(|row| row.3 >= 0.0)),
            Err(error) => prop_assert!(error.line().is_some() && !error.to_string().contains(['\n', '\r'])),
        }
    }
}
