use crate::*;

/// In 2026 its clocks go forward at 01:00 on 29 March, and back at 02:00 on 25 October.
const LONDON: &str = "GMT0BST,M3.5.0/1,M10.5.0";

#[test]
fn offsets_are_taken_into_account() {
    let cells = [
        "2026-03-13T08:00:00Z",
        "2026-03-13 09:10+01:00",
        "2026-03-13 03:20 -0500",
        "2026-03-13 14:00 UTC+5:30",
        "2026-03-13T09:40:00+01:00[Europe/Paris]",
        "2026-03-12 23:50:00-09",
    ];
    let csv = minutes().origin("2026-03-13 09:00+01:00");
    assert_eq!(
        times(&csv, &cells).unwrap(),
        [0.0, 10.0, 20.0, 30.0, 40.0, 50.0]
    );
}

#[test]
fn an_origin_without_an_offset_takes_the_stated_zone_or_the_first_rows_offset() {
    let (csv, cell) = (minutes().origin("2026-07-01"), ["2026-07-01 08:00+02:00"]);
    assert_eq!(times(&csv, &cell).unwrap(), [480.0]);
    assert_eq!(times(&csv.time_zone(LONDON), &cell).unwrap(), [420.0]);
}

#[test]
fn times_with_and_without_an_offset_mix_only_in_a_stated_zone() {
    let cells = ["2026-07-01 08:00", "2026-07-01 08:00Z"];
    assert_refused(
        times(&from_first_row(), &cells),
        &["line 3", "Csv::time_zone"],
    );
    assert_eq!(
        times(&from_first_row().time_zone(LONDON), &cells).unwrap(),
        [0.0, 60.0]
    );
    assert_refused(
        times(&minutes().origin("2026-07-01 00:00Z"), &cells[..1]),
        &["Csv::time_zone"],
    );
}

#[test]
fn a_stated_zone_allows_for_clock_changes() {
    let london = from_first_row().time_zone(LONDON);
    let spring = ["2026-03-29 00:30", "2026-03-29 02:30"];
    assert_eq!(times(&from_first_row(), &spring).unwrap(), [0.0, 120.0]);
    assert_eq!(times(&london, &spring).unwrap(), [0.0, 60.0]);
    assert_refused(
        times(&london, &["2026-03-29 01:30"]),
        &["clocks went forward"],
    );

    let autumn = [
        "2026-10-25 00:50",
        "2026-10-25 01:50",
        "2026-10-25 01:10",
        "2026-10-25 02:00",
    ];
    let notes = notes_of(london, |csv| {
        assert_eq!(times(csv, &autumn).unwrap(), [0.0, 60.0, 80.0, 130.0])
    });
    assert!(
        notes.len() == 2 && notes[1].contains("read as the second"),
        "{notes:?}"
    );
}

#[test]
fn a_zone_may_be_given_by_name() {
    let csv = from_first_row().time_zone("America/New_York");
    let spring = times(&csv, &["2026-03-08 01:30", "2026-03-08 03:30"]);
    // Names come from the system's database, which the smallest containers lack.
    if cfg!(windows) || std::path::Path::new("/usr/share/zoneinfo/America").exists() {
        assert_eq!(spring.unwrap(), [0.0, 60.0]);
    } else {
        assert_refused(spring, &["not a time zone known to this computer"]);
    }
}

#[test]
fn letters_for_a_zone_need_a_zone_that_uses_them() {
    let cells = ["2026-07-01 08:00 BST", "2026-07-01 08:00 UTC"];
    assert_refused(
        times(&from_first_row(), &cells[..1]),
        &["BST", "Csv::time_zone"],
    );
    assert_refused(times(&from_first_row().time_zone("UTC"), &cells), &["BST"]);
    assert_eq!(
        times(&from_first_row().time_zone(LONDON), &cells).unwrap(),
        [0.0, 60.0]
    );
    assert_refused(
        times(&minutes().time_zone("Mars/Olympus"), &["1"]),
        &["\"Mars/Olympus\" is not a time zone"],
    );
}
