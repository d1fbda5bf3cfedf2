use procsim::OnDeadlock;
use procsim::prelude::*;
use procsim::time::{Calendar, TimeUnit, Weekday};

use crate::{assert_refused, friday_afternoon};

#[test]
fn each_day_of_eight_centuries_follows_the_one_before() {
    let calendar = Calendar::new(TimeUnit::Days, "1600-01-01");
    let mut day = 0;
    for year in 1600..2400 {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let lengths = [
            31,
            28 + u8::from(is_leap),
            31,
            30,
            31,
            30,
            31,
            31,
            30,
            31,
            30,
            31,
        ];
        for (month, length) in (1..).zip(lengths) {
            assert_eq!(calendar.time_of(&format!("{year}-{month}-1")), day as f64);
            assert!(
                calendar
                    .try_time_of(&format!("{year}-{month}-{}", length + 1))
                    .is_err()
            );
            for date in 1..=length {
                let noon = calendar.date_time(day as f64 + 0.5);
                assert_eq!(noon.date(), Some((year, month, date)));
                // 1600 began on a Saturday.
                assert_eq!(noon.weekday(), Weekday::ALL[(5 + day) % 7]);
                day += 1;
            }
        }
    }
}

#[test]
fn times_print_as_dates() {
    let calendar = friday_afternoon();
    for (time, long, short) in [
        (68.0, "Monday 2026-03-16 11:00", "Monday 11:00"),
        (
            68.0_f64.next_down(),
            "Monday 2026-03-16 11:00",
            "Monday 11:00",
        ),
        (0.0125, "Friday 2026-03-13 15:00:45", "Friday 15:00"),
        (-15.5, "Thursday 2026-03-12 23:30", "Thursday 23:30"),
    ] {
        let moment = calendar.date_time(time);
        assert_eq!(
            (moment.to_string(), moment.short()),
            (long.into(), short.into())
        );
    }
    assert_eq!(calendar.start_of_day(68.0), 57.0);
    assert_eq!(calendar.time_of("2026-03-16T11:00"), 68.0);
    assert_eq!(calendar.time_of("fri 14:00"), 167.0);
    for time in [f64::INFINITY, f64::NEG_INFINITY, f64::NAN] {
        assert!(calendar.date_time(time).to_string().contains("day "));
    }
}

#[test]
fn a_calendar_needs_no_date() {
    let calendar = Calendar::new(TimeUnit::Hours, "Friday 15:00");
    assert_eq!(
        calendar.date_time(68.0).to_string(),
        "Monday 11:00 of week 2"
    );
    assert_eq!(calendar.date_time(68.0).date(), None);
    assert_refused(
        calendar.try_time_of("2026-03-16"),
        "give the calendar a date",
    );
}

#[test]
fn what_is_no_moment_is_refused() {
    for text in [
        "",
        "13/03/2026",
        "2026-02-29",
        "2026-13-01",
        "2026-03-00",
        "08:00",
        "T",
        "2026-03-13 25:00",
        "2026-03-13 8:60",
        "2026-03-13 08:00+01:00",
    ] {
        assert_refused(
            Calendar::try_new(TimeUnit::Hours, text),
            &format!("{text:?} is not a day"),
        );
    }
}

#[test]
fn durations_come_in_the_unit_of_the_model() {
    let calendar = Calendar::new(TimeUnit::Minutes, "Monday");
    for (text, minutes) in [
        ("15 minutes", 15.0),
        ("1h30", 90.0),
        ("1 hour and 30 min.", 90.0),
        ("0.1 Hours", 6.0),
        ("3m30s", 3.5),
        ("1:30:00", 90.0),
        ("1 day, 0:00:30", 1440.5),
        ("2 weeks", 20160.0),
        ("P1DT2H30M", 1590.0),
        ("1500ms", 0.025),
    ] {
        assert_eq!(calendar.duration(text), minutes, "{text}");
    }
    for text in [
        "",
        "15",
        "1:30",
        "-5 min",
        "1 month",
        "P1M",
        "PT",
        "1h75",
        "5 min 1 h",
        "1e400 s",
        "1 day 5",
    ] {
        assert_refused(
            calendar.try_duration(text),
            &format!("{text:?} is not a duration"),
        );
    }
}

#[test]
fn errors_and_deadlocks_show_the_date() {
    let mut simulation = Simulation::new();
    simulation.set_calendar(friday_afternoon());
    simulation.set_on_deadlock(OnDeadlock::Fail);
    let sim = simulation.handle();
    let till = sim.resource("till", 1);
    sim.clone().spawn(async move {
        let _held = till.request().await;
        sim.hold(sim.duration("68 hours")).await;
        let _never = till.request().await;
    });
    assert_refused(simulation.run(), "time 68, Monday 2026-03-16 11:00)");
}

#[test]
#[should_panic(expected = "needs a calendar")]
fn a_duration_needs_a_calendar() {
    Simulation::new().handle().duration("1h");
}

#[test]
#[should_panic(expected = "contradicts Calendar(Hours from 2026-03-13 15:00)")]
fn a_second_calendar_is_refused() {
    let mut simulation = Simulation::new();
    simulation.set_calendar(friday_afternoon());
    simulation.set_calendar(Calendar::new(TimeUnit::Minutes, "2026-03-13 15:00"));
}

#[cfg(feature = "json")]
#[test]
fn a_calendar_is_stored_as_it_is_written() {
    for origin in ["2026-03-13 15:00:30", "Friday 15:00"] {
        let calendar = Calendar::new(TimeUnit::Minutes, origin);
        let json = format!(r#"{{"unit":"minutes","origin":"{origin}"}}"#);
        assert_eq!(serde_json::to_string(&calendar).unwrap(), json);
        assert_eq!(serde_json::from_str::<Calendar>(&json).unwrap(), calendar);
    }
    let faulty = serde_json::from_str::<Calendar>(r#"{"unit":"days","origin":"soon"}"#);
    assert_refused(faulty, "is not a day");
}
