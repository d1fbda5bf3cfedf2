//! Cells that are periods, and the rotas and rates made from them.

use procsim::time::{Calendar, Rota};

use crate::*;

/// In hours from Monday 2 March 2026.
fn hours() -> Csv {
    Csv::new(TimeUnit::Hours).origin("2026-03-02")
}

fn beds(label: &str) -> Result<Schedule<usize>, Error> {
    table(&hours(), &format!("period;beds\n{label};1")).capacities("period", "beds")
}

#[test]
fn periods_are_read_in_their_usual_spellings() {
    for (labels, start, end) in [
        (
            "9AM-10AM|9-10am|09:00 – 10:00|9:00 to 10:00|0900-1000|09-10|9h-10h|9.00-10.00|09:00-09:59|09:00:00-09:59:59",
            9.0,
            10.0,
        ),
        ("11-1pm|11 a.m. - 1 p.m.", 11.0, 13.0),
        (
            "11PM-12AM|11-12am|23:00-00:00|23:00-24:00|23:00-23:59",
            23.0,
            24.0,
        ),
        (
            "Tue 22:00-06:00|Tue 22:00 - Wed 06:00|Tu 10pm-6am|2026-03-03 22:00 - 06:00|2026-03-03 22:00 to 2026-03-04 06:00",
            46.0,
            54.0,
        ),
        (
            "Tue-Thu|Tuesday to Thursday|Tue, Wed & Thu|2026-03-03 to 2026-03-05|3 Mar 2026 - 5 Mar 2026",
            24.0,
            96.0,
        ),
        ("Apr\u{a0}2026|2026-04|04/2026|april 2026", 720.0, 1440.0),
        ("Q2 2026|2026Q2|2026-Q2", 720.0, 2904.0),
    ] {
        for label in labels.split('|') {
            let schedule = beds(label).unwrap();
            let values = [start - 0.001, start, end - 0.001, end]
                .map(|time| schedule.value_at(time).unwrap());
            assert_eq!(values, [0, 1, 1, 0], "{label}");
        }
    }
    assert_refused(beds("9:00-5:00"), &["afternoon or on the next morning"]);
    assert_refused(beds("5-10"), &["HourOfDay"]);
    assert_refused(beds("Q5 2026"), &["is not a time"]);
}

#[test]
fn a_dash_after_a_date_and_time_is_an_end_or_an_offset_as_the_column_shows() {
    let read = |csv: Csv, clocks: &str| {
        let cells: Vec<_> = clocks
            .split('|')
            .map(|clock| format!("2026-03-13 {clock}"))
            .collect();
        times(&csv, &Vec::from_iter(cells.iter().map(String::as_str)))
    };
    // In UTC, a slot starts at its clock time and an offset is added to that.
    let utc = || {
        Csv::new(TimeUnit::Hours)
            .origin("2026-03-13")
            .time_zone("UTC")
    };
    for (clocks, first) in [
        ("09:00-09:15", 9.0),
        ("09:00 - 10:00", 9.0),
        ("09:00-10:00|10:00-11:00", 9.0),
        ("08:00-09:00|15:00-16:00", 8.0),
        ("0900-0915", 9.0),
        ("09:00:00-10:00", 19.0),
        ("09:00 -10:00", 19.0),
        ("08:00-05:00", 13.0),
        ("04:07-05:00|04:30-05:00", 9.0 + 7.0 / 60.0),
        ("04:00-05:00|09:00-05:00", 9.0),
    ] {
        assert_eq!(read(utc(), clocks).unwrap()[0], first, "{clocks}");
    }
    for clocks in ["09:00-10:00", "09:00-10:00|09:30-10:00"] {
        assert_refused(read(utc(), clocks), &["line 2", "Csv::time_ranges"]);
        assert_eq!(read(utc().time_ranges(true), clocks).unwrap()[0], 9.0);
        assert_eq!(read(utc().time_ranges(false), clocks).unwrap()[0], 19.0);
    }
}

#[test]
fn an_end_shows_the_order_of_day_and_month() {
    let april = table(&hours(), "from,to,beds\n01/04/2026,30/04/2026,2")
        .capacities(Timetable::new("from").through("to"), "beds");
    assert_eq!(april.unwrap(), once([(0.0, 0), (720.0, 2), (1440.0, 0)]));
}

#[test]
fn days_that_are_written_with_their_midnight_are_whole_days() {
    let file = "from,to,beds\n2026-04-01 00:00:00,2026-04-30 00:00:00,2";
    let april = table(&hours(), file).capacities(Timetable::new("from").through("to"), "beds");
    assert_eq!(april.unwrap(), once([(0.0, 0), (720.0, 2), (1440.0, 0)]));
}

#[test]
fn counts_take_their_interval_from_even_rows() {
    let read = |rows: &str| {
        table(&hours(), &format!("from,calls\n{rows}")).rates_from_counts("from", "calls")
    };
    assert_eq!(
        read("08:00,5\n08:30,10").unwrap(),
        every(24.0, [(0.0, 0.0), (8.0, 10.0), (8.5, 20.0), (9.0, 0.0)])
    );
    assert_eq!(
        read("2026-03-01,744\n2026-04-01,1440").unwrap(),
        once([(0.0, 1.0), (720.0, 2.0), (1440.0, 0.0)])
    );
    assert_eq!(
        read("2026-03-02,168\n2026-03-09,336").unwrap(),
        once([(0.0, 1.0), (168.0, 2.0), (336.0, 0.0)])
    );
    assert_eq!(
        read("Mon,24\nTue,48").unwrap(),
        every(168.0, [(0.0, 1.0), (24.0, 2.0), (48.0, 0.0)])
    );
    for uneven in [
        "08:00,5",
        "08:00,5\n09:00,5\n12:00,5",
        "2026-04-01,1\n2026-07-01,1\n2026-10-01,1",
        "2026-03-02,1\n2026-03-09,1\n2026-03-19,1",
    ] {
        assert_refused(read(uneven), &["Timetable::lasting"]);
    }
    assert_refused(read("Mon-Fri,500"), &["for each day or for all"]);
}

#[test]
fn a_last_rate_that_holds_overnight_is_noted() {
    let notes = |rows: &str| {
        notes_of(hours(), |csv| {
            _ = table(csv, &format!("from,rate\n{rows}"))
                .rates("from", "rate", TimeUnit::Hours)
                .unwrap()
        })
    };
    assert!(notes("08:00,1\n09:00,2\n10:00,3")[0].contains("Timetable::lasting"));
    assert_eq!(notes("08:00,1\n09:00,2\n10:00,0"), [""; 0]);
}

#[test]
fn a_file_gives_the_rota_that_the_code_would() {
    let file = "day;from;to;break;staff\nMon-Fri;08:00;17:00;12:00-12:30;3\nSat;22:00;06:00;02:00-02:30;1\nholidays;10:00;14:00;;2\n";
    let times = || on_day("from").until("to").breaks("break");
    let expected = (Rota::new()
        .shift("Mon-Fri", "8-17", 3)
        .with_break("12:00-12:30"))
    .shift("Sat", "22-6", 1)
    .with_break("2:00-2:30")
    .shift("holidays", "10-14", 2);
    assert_eq!(
        table(&minutes(), file).rota(times(), "staff").unwrap(),
        expected
    );

    let calendar = Calendar::new(TimeUnit::Hours, "2026-03-04 12:15");
    let read = |file| table(&Csv::for_calendar(calendar), file).capacities(times(), "staff");
    assert_refused(read(file), &["line 4", "Table::rota"]);
    assert_eq!(
        read(file.split("holidays").next().unwrap()).unwrap(),
        expected.schedule(&calendar)
    );

    let rota =
        |rows: &str| table(&minutes(), &format!("from,to,staff\n{rows}")).rota(shifts(), "staff");
    assert_eq!(
        rota("22:00,06:00,2").unwrap(),
        Rota::new().shift("daily", "22-6", 2)
    );
    assert_eq!(
        rota("13/03/2026 22:00,06:00,2").unwrap(),
        Rota::new().shift("2026-03-13", "22-6", 2)
    );
    assert_refused(rota("100,200,2"), &["which a rota needs"]);
    assert_refused(
        table(&minutes(), "from,staff\n08:00,2").rota("from", "staff"),
        &["Timetable::until"],
    );
    assert_refused(
        table(&minutes(), &file.replace("12:00-12:30", "16:45-17:15")).rota(times(), "staff"),
        &["column \"break\""],
    );
}
