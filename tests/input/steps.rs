//! The steps that reshape a table.

use procsim::input::OutOfOrder;

use crate::*;

const JOBS: &str = "team,stage,minutes\nA,travel,10\n,scene,30\nB,Ｔravel. ,14\n,scene,20\n";

fn lengths(table: Table<impl std::io::Read>) -> Result<Vec<f64>, Error> {
    table.numbers(in_minutes("minutes"))
}

#[test]
fn steps_apply_in_the_order_given() {
    let jobs = || table(&minutes(), JOBS);
    assert_eq!(
        lengths(jobs().fill_down("team").filter("team", "b")).unwrap(),
        [14.0, 20.0]
    );
    assert_eq!(
        lengths(jobs().filter("team", "b").fill_down("team")).unwrap(),
        [14.0]
    );
    let in_seconds = jobs().filter_by("minutes", |cell| cell != "30").derive(
        "minutes",
        ["minutes"],
        |[cell]| format!("{cell} min 30 s"),
    );
    assert_eq!(lengths(in_seconds).unwrap(), [10.5, 14.5, 20.5]);
    let round_trip = jobs()
        .fill_down("team")
        .pivot("team", "stage", "minutes")
        .numbers(in_minutes("scene"));
    assert_eq!(round_trip.unwrap(), [30.0, 20.0]);
}

#[test]
fn groups_are_tables() {
    let groups = table(&minutes(), JOBS)
        .group_by("stage")
        .unwrap()
        .into_iter();
    let groups: Vec<_> = groups
        .map(|(name, rows)| (name, lengths(rows).unwrap()))
        .collect();
    assert_eq!(
        groups,
        [
            ("scene".into(), vec![30.0, 20.0]),
            ("travel".into(), vec![10.0, 14.0])
        ]
    );
}

#[test]
fn a_step_that_cannot_work_says_why() {
    let jobs = || table(&minutes(), JOBS);
    assert_refused(
        lengths(jobs().filter("stage", "travl")),
        &["\"travl\" is in no row", "\"scene\""],
    );
    assert_refused(
        lengths(jobs().filter("phase", "travel")),
        &["column \"phase\"", "missing"],
    );
    assert_refused(
        lengths(jobs().unpivot(["team"], "name", "value")),
        &["column \"minutes\"", "\"value\""],
    );
    assert_refused(
        lengths(jobs().pivot("team", "stage", "minutes")),
        &["line 3", "no case"],
    );
    let twice =
        table(&minutes(), "id,event,minutes\n1,in,0\n1,in,4").pivot("id", "event", "minutes");
    assert_refused(lengths(twice), &["line 3", "comes twice"]);
    assert_refused(
        lengths(table(&minutes(), "1;2;3").header(["id", "minutes"])),
        &["2 cells", "Table::header"],
    );
}

#[test]
fn a_file_with_no_header_keeps_its_first_row() {
    for file in [
        "\na;12,5\nb;7",
        "a,12.5,\nb,7,",
        "id\tminutes\na\t12.5\nb\t7",
    ] {
        assert_eq!(
            lengths(table(&minutes(), file).header(["id", "minutes"])).unwrap(),
            [12.5, 7.0],
            "{file}"
        );
    }
}

#[test]
fn a_matrix_is_read_either_way_round_and_without_its_totals() {
    let expected = every(
        168.0,
        [
            (0.0, 0.0),
            (8.0, 6.0),
            (9.0, 12.0),
            (10.0, 0.0),
            (32.0, 3.0),
            (33.0, 6.0),
            (34.0, 0.0),
        ],
    );
    for (file, kept, across) in [
        (
            "Calls\nday,8,9,Total\nMon,6,12,18\nTue,3,6,9\nTotal,9,18,27",
            "day",
            "hour",
        ),
        (
            "hour,Monday,Tuesday,Average,\n8,6,3,4.5,\n9,12,6,9,",
            "hour",
            "day",
        ),
        ("day,8-9,9-10\nMon,6,12\nTue,3,6", "day", "hour"),
    ] {
        let matrix = table(&Csv::new(TimeUnit::Hours), file).unpivot([kept], across, "calls");
        assert_eq!(
            matrix.rates_from_counts(on_day("hour"), "calls").unwrap(),
            expected,
            "{file}"
        );
    }
}

#[test]
fn durations_come_from_starts_and_ends() {
    let stay = || Column::between("stay", "in", "out");
    let read =
        |csv: Csv, rows: &str, column| table(&csv, &format!("day,in,out\n{rows}")).numbers(column);
    assert_eq!(
        read(
            minutes(),
            "x,2026-03-13 23:50,00:05\nx,2026-03-13 08:00,08:00",
            stay()
        )
        .unwrap(),
        [15.0, 0.0]
    );
    let [start, end] = ["in", "out"].map(|name| TimeColumn::new(name).day("day"));
    assert_eq!(
        read(
            minutes(),
            "2026-03-13,23:50,00:05",
            Column::between("stay", start, end)
        )
        .unwrap(),
        [15.0]
    );
    let london = minutes().time_zone("GMT0BST,M3.5.0/1,M10.5.0");
    assert_eq!(
        read(london, "x,2026-03-29 00:30,2026-03-29 02:30", stay()).unwrap(),
        [60.0]
    );

    assert_eq!(
        read(minutes(), "x,1,\nx,2,5", stay().optional()).unwrap(),
        [3.0]
    );
    assert_refused(
        read(minutes(), "x,1,\nx,2,5", stay()),
        &["line 2, column \"out\"", "empty"],
    );
    assert_refused(
        read(minutes(), "x,5,2", stay()),
        &["before the row's start"],
    );
    assert_refused(read(minutes(), "x,09:10,09:05", stay()), &["NextDay"]);
    assert_eq!(
        read(
            minutes().out_of_order(OutOfOrder::NextDay),
            "x,09:10,09:05",
            stay()
        )
        .unwrap(),
        [1435.0]
    );
}
