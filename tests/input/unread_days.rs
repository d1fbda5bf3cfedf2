//! Times that are read without the column that has their days.

use procsim::input::OutOfOrder;
use procsim::time::Calendar;

use crate::*;

const REMEDIES: [&str; 2] = ["`TimeColumn::day`", "`TimeColumn::no_day`"];

fn hours() -> Csv {
    Csv::new(TimeUnit::Hours)
}

/// A shift from 8 to 16 of two people, and one from 8 to 12 of one.
fn two_shifts(name: &str, [first, second]: [&str; 2]) -> String {
    format!("{name};from;to;staff\n{first};08:00;16:00;2\n{second};08:00;12:00;1\n")
}

fn staff_on_saturday_at_nine(file: &str, start: TimeColumn) -> Result<Option<usize>, Error> {
    let rota = table(&hours(), file).rota(Timetable::new(start).until("to"), "staff")?;
    let calendar = Calendar::new(TimeUnit::Hours, "Monday");
    Ok(rota.schedule(&calendar).value_at(5.0 * 24.0 + 9.0))
}

#[test]
fn shifts_of_different_days_are_not_added_up() {
    for (name, cells) in [
        ("Days", ["Mon-Fri", "Sat"]),
        ("Weekday", ["Monday", "Tuesday"]),
        ("Pattern", ["weekdays", "Sat, Sun"]),
        ("Wochentag", ["Mo-Fr", "So"]),
        ("Date", ["13/03/2026", "14/03/2026"]),
        ("shift_date", ["2026-03-13 00:00", "2026-03-14 00:00"]),
    ] {
        let file = two_shifts(name, cells);
        let parts = ["line 2", name, cells[0], REMEDIES[0], REMEDIES[1]];
        assert_refused(table(&hours(), &file).rota(shifts(), "staff"), &parts);
        assert_refused(table(&hours(), &file).capacities(shifts(), "staff"), &parts);
    }
    let elapsed = "day,from,to,staff\nMon,8,16,2\nSat,8,12,1";
    let read = table(&hours(), elapsed).capacities(shifts(), "staff");
    assert_refused(read, &REMEDIES);
}

#[test]
fn either_setting_settles_it() {
    let (file, from) = (
        two_shifts("Days", ["Mon-Fri", "Sat"]),
        TimeColumn::new("from"),
    );
    let staff = |start| staff_on_saturday_at_nine(&file, start).unwrap();
    assert_eq!(staff(from.clone().day("Days")), Some(1));
    assert_eq!(staff(from.no_day()), Some(3));
}

#[test]
fn a_rota_is_daily_only_if_all_its_rows_are() {
    let staff = |name, cells| staff_on_saturday_at_nine(&two_shifts(name, cells), "from".into());
    assert_refused(staff("Days", ["Mon-Fri", "Mon-Fri"]), &REMEDIES);
    assert_refused(staff("Days", ["daily", "holidays"]), &["line 3"]);
    assert_eq!(staff("Days", ["daily", "Mon-Sun"]).unwrap(), Some(3));
    assert_eq!(staff("Name", ["Ann", "Ben"]).unwrap(), Some(3));
    assert_eq!(staff("Who", ["Sun", "Ben"]).unwrap(), Some(3));
    assert_eq!(staff("Pay", ["12.5", "13.10"]).unwrap(), Some(3));
}

#[test]
fn rates_of_different_days_are_not_joined_into_one_day() {
    let file = "day,from,n\nMon-Fri,08:00,6\nMon-Fri,09:00,0\nSat,10:00,2\nSat,11:00,0";
    let (csv, unit) = (hours(), TimeUnit::Hours);
    assert_refused(table(&csv, file).rates("from", "n", unit), &REMEDIES);
    assert_refused(table(&csv, file).rates_from_counts("from", "n"), &REMEDIES);
}

#[test]
fn what_may_be_the_pattern_of_one_day_is_read_with_a_note() {
    for file in [
        "day,from,n\nMon-Fri,06:00,2\nMon-Fri,22:00,1",
        "day,from,n\nSun,22:00,1\nMon,06:00,2",
        "date,from,n\n2026-03-13,22:00,1\n2026-03-14,06:00,2",
        "updated,from,n\n2026-01-05,06:00,2\n2026-02-17,22:00,1",
        "day off,from,n\nMon,06:00,2\nThu,22:00,1",
        "day,from,n\nweekdays,06:00,2\nweekdays,22:00,1\nweekends,06:00,2\nweekends,22:00,1",
    ] {
        let notes = notes_of(hours().out_of_order(OutOfOrder::Sort), |csv| {
            let read = table(csv, file).capacities("from", "n").unwrap();
            assert_eq!(read, every(24.0, [(0.0, 1), (6.0, 2), (22.0, 1)]), "{file}");
        });
        assert!(
            notes.iter().any(|note| note.contains(REMEDIES[0])),
            "{file}"
        );
    }
}

#[test]
fn days_beside_times_that_need_none_are_left_alone() {
    for file in [
        "day,from,n\nMon,0,2\nTue,24,1",
        "day,from,n\nMon,Mon 00:00,2\nTue,Tue 00:00,1",
    ] {
        let notes = notes_of(hours(), |csv| {
            let read = table(csv, file).capacities("from", "n").unwrap();
            assert_eq!([12.0, 36.0].map(|at| read.value_at(at)), [Some(2), Some(1)]);
        });
        assert_eq!(notes, [""; 0]);
    }
}

#[test]
fn a_log_of_several_days_is_not_counted_as_one() {
    let log = "date,at\n2026-03-13,09:10\n2026-03-14,09:20\n2026-03-14,09:30";
    let csv = hours().origin("2026-03-13");
    let at_nine = |log, time| Ok::<_, Error>(table(&csv, log).rates_by_hour(time)?.value_at(9.5));
    let at = || TimeColumn::new("at");
    assert_refused(at_nine(log, at()), &REMEDIES);
    assert_eq!(at_nine(log, at().day("date")).unwrap(), Some(1.5));
    assert_eq!(at_nine(log, at().no_day()).unwrap(), Some(3.0));
    let one_day = log.replace("-14", "-13");
    assert_eq!(at_nine(&one_day, at()).unwrap(), Some(3.0));
}
