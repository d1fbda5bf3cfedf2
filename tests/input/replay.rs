use serde_json::{Value, json};

use crate::{SAMPLE, assert_refused, delimited_by};

#[path = "../../examples/replay.rs"]
#[expect(dead_code, reason = "the tests call `run` in place of `main`")]
mod example;

/// What the example prints for `file`, and then its notes.
fn replay(file: &str, flags: &str) -> Result<(String, String), String> {
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, file).unwrap();
    let args = ["replay".into(), saved.path().into()]
        .into_iter()
        .chain(flags.split_whitespace().map(Into::into));
    let (mut out, mut notes) = (Vec::new(), Vec::new());
    example::run(args, &mut out, &mut notes).map_err(|error| error.to_string())?;
    Ok((
        String::from_utf8(out).unwrap(),
        String::from_utf8(notes).unwrap(),
    ))
}

fn results(file: &str, flags: &str) -> Value {
    serde_json::from_str(&replay(file, &format!("--json {flags}")).unwrap().0).unwrap()
}

fn log(rows: &str) -> String {
    format!("arrived,patient,priority,minutes\n{rows}")
}

#[test]
fn the_sample_has_a_mean_wait_of_12_4375_minutes() {
    // In file order the waits are 0, 38.25, 7.5, 14.75, 30.75, 0, 8.25 and 0.
    let expected = json!({
        "served": 8,
        "mean_wait": 12.4375,
        "longest_wait": 38.25,
        "waited_longest": "Ben Okoro",
        "utilisation": 107.0 / 1471.0,
    });
    assert_eq!(results(SAMPLE, ""), expected);
    assert!(
        replay(SAMPLE, "")
            .unwrap()
            .0
            .contains("mean wait     12.4375 minutes")
    );
}

#[test]
fn rows_of_one_instant_ask_in_file_order() {
    // A finds the server free, then C goes before B: the waits are 0, 5 and 1.
    assert_eq!(
        results(&log("0,A,2,1\n0,B,1,2\n0,C,0,4"), "")["mean_wait"],
        2.0
    );
}

#[test]
fn whoever_arrives_as_a_service_ends_competes_for_the_server() {
    assert_eq!(
        results(&log("0,A,0,5\n1,B,2,1\n5,C,1,2"), "")["longest_wait"],
        6.0
    );
}

#[test]
fn names_stay_text() {
    for (cell, name) in [("007", "007"), ("\"\"\"},\\\"", "\"},\\")] {
        assert_eq!(
            results(&log(&format!("0,A,0,5\n0,{cell},0,1")), "")["waited_longest"],
            name
        );
    }
}

#[test]
fn each_message_names_a_flag_that_mends_it() {
    let two = |first: &str, second: &str| log(&format!("{first},A,0,1500\n{second},B,0,1"));
    for (file, flags, longest_wait) in [
        (two("03/04/2026", "04/04/2026"), "--day-first", 60.0),
        (two("03/04/2026", "03/05/2026"), "--month-first", 60.0),
        (two("46094", "46095"), "--numeric-times spreadsheet", 60.0),
        (two("23:00", "01:00"), "--next-day", 1380.0),
        (two("0.5", "0"), "--sort", 0.5),
        (
            two("09:00-10:00", "10:00-11:00"),
            "--time-ranges true",
            1440.0,
        ),
        (
            two("0", "0").replace("1500", "03:30"),
            "--two-part-durations minutes",
            3.5,
        ),
        (
            "0,1,5\n1,1,5".into(),
            "--header arrived,priority,minutes",
            4.0,
        ),
        (
            two("2026-03-13 08:00", "2026-03-13 09:00Z"),
            "--time-zone UTC",
            1440.0,
        ),
        (
            two("0", "0").replace(',', ";").replace("1500", "1,500"),
            "--decimal-mark comma",
            1.5,
        ),
        (
            SAMPLE.replace("minutes", "length"),
            "--columns arrived priority length",
            38.25,
        ),
        (
            SAMPLE.replace("Ana", &"a".repeat(1 << 20)),
            "--line-limit 2000000",
            38.25,
        ),
    ] {
        assert_refused(
            replay(&file, ""),
            &[flags.split(' ').next().unwrap(), ", line "],
        );
        assert_eq!(
            results(&file, flags)["longest_wait"],
            longest_wait,
            "{flags}"
        );
    }
}

#[test]
fn notes_go_beside_the_result_and_not_into_it() {
    let (out, notes) = replay(&(delimited_by(";") + "Total;;10;107"), "--json").unwrap();
    assert_eq!(out, replay(SAMPLE, "--json").unwrap().0);
    assert!(
        notes.contains("line 10: skipped a row of totals"),
        "{notes}"
    );
}

#[test]
fn a_bad_file_or_flag_gets_one_line() {
    assert_refused(
        replay(&SAMPLE.replace(",30", ",-30"), ""),
        &["line 9, column \"minutes\"", "negative"],
    );
    assert_refused(replay(&log(""), ""), &["no rows"]);
    assert_refused(
        replay(SAMPLE, "--day-first --month-first"),
        &["--day-first", "--month-first"],
    );
    assert_refused(
        replay(SAMPLE, "--decimal-mark dash"),
        &["dash", "point, comma"],
    );
}

#[test]
fn dated_slots_arrive_at_their_starts() {
    assert_eq!(
        results(include_str!("files/arrivals-dated-slot.csv"), "")["mean_wait"],
        5.0
    );
}

#[test]
fn a_unit_in_a_name_is_used_or_asked_for() {
    let (file, flags) = (
        "at_s,priority,service_s\n0,1,90\n30,1,60",
        "--columns at_s priority service_s",
    );
    assert_refused(replay(file, flags), &["says seconds", "--service-unit"]);
    assert_eq!(
        results(file, &format!("{flags} --service-unit seconds"))["longest_wait"],
        1.0
    );
}
