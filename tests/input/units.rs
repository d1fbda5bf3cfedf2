//! Units that the name of a column states.

use procsim::input::NumericTimes;
use procsim::time::Calendar;

use crate::*;

fn arrivals(csv: &Csv, time: impl Into<TimeColumn>, file: &str) -> Result<Vec<f64>, Error> {
    table(csv, file)
        .arrivals(time, [])?
        .map(|row| Ok(row?.time()))
        .collect()
}

#[test]
fn times_are_in_the_unit_of_their_name() {
    for (name, expected) in [
        ("arrival_seconds", 0.1),
        ("Time (s)", 0.1),
        ("t [ms]", 0.0001),
        ("arrivalHours", 360.0),
        ("hours since opening", 360.0),
        ("Hour of day", 360.0),
        ("time in days", 8640.0),
        ("day", 8640.0),
        ("time of day", 6.0),
        ("second_visit", 6.0),
        ("h", 6.0),
        ("minutes past hour", 6.0),
        ("time since opening (s)", 0.1),
    ] {
        assert_eq!(
            arrivals(&minutes(), name, &format!("{name}\n6")).unwrap(),
            [expected],
            "{name}"
        );
    }
    assert_refused(
        arrivals(&minutes(), "month", "month\n1\n2"),
        &["no fixed length", "TimeColumn::unit"],
    );
    assert_refused(
        arrivals(&minutes(), "hour", "hour\n8.30\n9.15"),
        &["minutes or fractions"],
    );
    assert_refused(
        arrivals(&minutes(), "hour", "hour\n830\n915\n1000"),
        &["Csv::numeric_times"],
    );
    assert_refused(
        arrivals(&minutes(), "hour", "hour\n1\n2\n24"),
        &["end of its hour", "HourOfDay"],
    );
    assert_eq!(
        arrivals(&minutes(), "hour", "hour\n08\n9.5").unwrap(),
        [480.0, 570.0]
    );
}

#[test]
fn what_the_user_states_comes_before_the_name() {
    let file = "hours\n6";
    assert_eq!(
        arrivals(
            &minutes(),
            TimeColumn::new("hours").unit(TimeUnit::Seconds),
            file
        )
        .unwrap(),
        [0.1]
    );
    for csv in [
        minutes().numeric_times(NumericTimes::Elapsed),
        minutes().units_in_names(false),
    ] {
        assert_eq!(arrivals(&csv, "hours", file).unwrap(), [6.0]);
    }
}

#[test]
fn an_hour_is_on_the_clock_and_hours_are_elapsed() {
    let csv = Csv::for_calendar(Calendar::new(TimeUnit::Hours, "Monday 06:00"));
    let read =
        |name: &str| table(&csv, &format!("{name},beds\n8,2\n20,0")).capacities(name, "beds");
    assert_eq!(
        read("hour").unwrap(),
        every(24.0, [(0.0, 0), (2.0, 2), (14.0, 0)])
    );
    assert_eq!(
        read("hours").unwrap(),
        once([(0.0, 0), (8.0, 2), (20.0, 0)])
    );
    let wraps = table(&minutes(), "start_hour,end,beds\n22,6,1")
        .capacities(Timetable::new("start_hour").until("end"), "beds");
    assert_eq!(
        wraps.unwrap(),
        every(1440.0, [(0.0, 1), (360.0, 0), (1320.0, 1)])
    );
    let notes = notes_of(minutes(), |csv| {
        _ = table(csv, "from,to,beds\n7,19,1").capacities(shifts(), "beds")
    });
    assert!(
        matches!(&notes[..], [note] if note.contains("HourOfDay")),
        "{notes:?}"
    );
}

#[test]
fn a_unit_that_contradicts_the_name_is_refused() {
    let read = |csv: &Csv, name: &str, cell: &str| {
        table(csv, &format!("{name}\n{cell}")).numbers(in_minutes(name))
    };
    for name in ["hours", "los_days", "talk (sec)", "Hours per visit"] {
        assert_refused(
            read(&minutes(), name, "2"),
            &[name, "read in minutes", "Csv::units_in_names"],
        );
        assert_eq!(read(&minutes(), name, "2 h").unwrap(), [120.0]);
        assert_eq!(
            read(&minutes().units_in_names(false), name, "2").unwrap(),
            [2.0]
        );
    }
    for name in [
        "minutes per day",
        "min_wait",
        "wait after 4 hours",
        "day_case_time",
    ] {
        assert_eq!(read(&minutes(), name, "2").unwrap(), [2.0], "{name}");
    }
    assert_refused(
        read(&minutes(), "talk", "(s)\n2"),
        &["line 2", "says seconds"],
    );
    assert_refused(read(&minutes(), "stay_months", "2"), &["no fixed length"]);
    for name in [
        "calls per 15 min",
        "calls/30min",
        "calls per month",
        "calls per half hour",
    ] {
        let file = format!("from,{name}\n08:00,5");
        assert_refused(
            table(&minutes(), &file).rates("from", name, TimeUnit::Minutes),
            &["rates_from_counts"],
        );
    }
    for name in ["calls per day", "calls/min", "daily calls"] {
        let file = format!("from,{name}\n08:00,5");
        assert_refused(
            table(&minutes(), &file).rates("from", name, TimeUnit::Hours),
            &[name, "read in hours"],
        );
    }
    assert_eq!(read(&minutes(), "talk (mm:ss)", "75:30").unwrap(), [75.5]);
    assert_eq!(read(&minutes(), "stay (hh:mm)", "1:30").unwrap(), [90.0]);
    assert_eq!(
        read(&minutes(), "x", "1h30\n3m 30s\n\"1 day, 0:01:00\"").unwrap(),
        [90.0, 3.5, 1441.0]
    );
    assert_refused(read(&minutes(), "x", "-1 days +23:59:00"), &["line 2"]);
}

#[test]
fn a_pivot_keeps_the_unit_of_its_values() {
    let cases =
        table(&minutes(), "id,event,seconds\n1,in,30\n1,out,120").pivot("id", "event", "seconds");
    assert_eq!(
        cases.numbers(Column::between("stay", "in", "out")).unwrap(),
        [1.5]
    );
}
