use std::cell::RefCell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::rand::RngExt;
use procsim::time::{Calendar, Rota, TimeUnit, Weekday};

use crate::{assert_refused, friday_afternoon};

/// When a job of 4 hours that starts at time 0 ends.
fn end_of_job(rota: &Rota, calendar: Calendar) -> (f64, String) {
    let mut simulation = Simulation::new();
    simulation.set_calendar(calendar);
    let sim = simulation.handle();
    let shop = (sim.resource_builder("shop"))
        .capacity_schedule(rota.schedule(&calendar))
        .work_in_hand(WorkInHand::Resume)
        .build();
    let work = sim.duration("4 hours");
    sim.spawn(async move {
        shop.use_for(work).await;
    });
    simulation.run().unwrap();
    (sim.now(), sim.date_time().short())
}

#[test]
fn scenario_32_a_job_goes_on_after_the_weekend_and_a_holiday() {
    let rota = Rota::new().shift("weekdays", "9-17", 1);
    assert_eq!(
        end_of_job(&rota, friday_afternoon()),
        (68.0, "Monday 11:00".into())
    );
    let rota = rota.holidays("2026-03-16, 9999-12-31");
    assert_eq!(
        end_of_job(&rota, friday_afternoon()),
        (92.0, "Tuesday 11:00".into())
    );
}

#[test]
fn a_run_waits_for_the_only_shift_that_has_staff() {
    let rota = Rota::new()
        .shift("daily", "9-17", 0)
        .shift("2026-04-01", "10-14", 1);
    let mut simulation = Simulation::new();
    let sim = simulation.handle();
    let schedule = rota.schedule(&friday_afternoon());
    let shop = sim
        .resource_builder("shop")
        .capacity_schedule(schedule)
        .build();
    let job = sim.spawn(async move { shop.use_for(1.0).await });
    simulation.run().unwrap();
    assert!(!job.is_alive());
}

/// A shift in whole hours, with an hour's break `pause` hours after its start.
#[derive(Debug)]
struct Shift {
    weekday: usize,
    on_holidays: bool,
    date: usize,
    start: usize,
    length: usize,
    pause: usize,
}

#[test]
fn random_rotas_agree_with_counting_hour_by_hour() {
    let mut random = Random::with_seed(1);
    // Day 0 is Monday 2 March.
    let date = |day: usize| format!("2026-03-{:02}", day + 2);
    for unit in [TimeUnit::Seconds, TimeUnit::Days, TimeUnit::Weeks].repeat(40) {
        let mut below = |limit: usize| random.random_range(0..limit);
        let first_hour = below(240);
        let origin = format!("{} {}:00", date(first_hour / 24), first_hour % 24);
        let calendar = Calendar::new(unit, &origin);
        let holidays = [below(30), below(30), below(30)];
        let mut rota = Rota::new().holidays(&holidays.map(date).join(", "));
        let (mut expected, mut shifts) = ([0; 50 * 24], Vec::new());
        for _ in 0..1 + below(4) {
            let length = 2 + below(23);
            let (weekday, on_holidays, start) = (below(7), below(2) == 0, below(24));
            shifts.push(Shift {
                weekday,
                on_holidays,
                date: below(30),
                start,
                length,
                pause: below(length),
            });
        }
        for shift in &shifts {
            let hours = |from, length| {
                format!(
                    "{}-{}",
                    (shift.start + from) % 24,
                    (shift.start + from + length) % 24
                )
            };
            let [first, last] = [0, 2].map(|days| Weekday::ALL[(shift.weekday + days) % 7]);
            let more = if shift.on_holidays { ", holidays" } else { "" };
            let days = format!("{first}-{last}, {}{more}", date(shift.date));
            rota = rota
                .shift(&days, &hours(0, shift.length), 2)
                .with_break(&hours(shift.pause, 1));
            for day in -1..48_isize {
                let begins = match holidays.contains(&(day as usize)) {
                    true => shift.on_holidays,
                    false => (day - shift.weekday as isize).rem_euclid(7) <= 2,
                };
                for hour in (0..shift.length).filter(|&hour| hour != shift.pause) {
                    let hour = day * 24 + (shift.start + hour) as isize;
                    if hour >= 0 && (begins || day == shift.date as isize) {
                        expected[hour as usize] += 2;
                    }
                }
            }
        }
        let (schedule, hour) = (rota.schedule(&calendar), calendar.duration("1h"));
        for (passed, &staff) in expected[first_hour..48 * 24].iter().enumerate() {
            let found = schedule.value_at((passed as f64 + 0.5) * hour);
            assert_eq!(
                found,
                Some(staff),
                "hour {passed} from {origin}: {shifts:?} {holidays:?}"
            );
        }
    }
}

#[test]
fn arrivals_follow_rates_by_time_of_day_and_stay_away_on_holidays() {
    let calendar = Calendar::new(TimeUnit::Minutes, "2026-03-09");
    let rates = Rota::new()
        .shift("Mon-Fri", "08:00-12:00", 100.0)
        .shift("holidays", "22:00-02:00", 25.0)
        .holidays("2026-03-10, 2026-03-19")
        .rates(&calendar, TimeUnit::Hours);
    let mut simulation = Simulation::new();
    let (sim, counts) = (simulation.handle(), Rc::new(RefCell::new([0.0_f64; 21])));
    let (clock, sink) = (sim.clone(), counts.clone());
    sim.source(
        "caller",
        Arrivals::poisson(rates, sim.random()),
        move |_| {
            sink.borrow_mut()[(clock.now() / 1440.0) as usize] += 1.0;
            async {}
        },
    );
    simulation.run_until(calendar.duration("3 weeks")).unwrap();
    for (day, count) in counts.take().into_iter().enumerate() {
        let mean: f64 = match day {
            1 | 10 => 50.0,
            2 | 11 => 450.0,
            _ if day % 7 < 5 => 400.0,
            _ => 0.0,
        };
        assert!(
            (count - mean).abs() <= 4.0 * mean.sqrt(),
            "day {day}: {count}"
        );
    }
}

#[test]
fn a_faulty_rota_is_refused_with_the_text_at_fault() {
    let days = || Rota::new().shift("daily", "9-17", 1);
    for (rota, part) in [
        (Rota::new(), "at least one shift"),
        (
            days().shift("Mon-Fry", "9-17", 1),
            "\"Mon-Fry\" is not a list of days",
        ),
        (days().shift("", "9-17", 1), "\"\" is not a list of days"),
        (days().shift("Mon", "9-25", 1), "\"9-25\" is not a range"),
        (days().with_break("16:30-17:30"), "not within the shift"),
        (days().with_break("8-10"), "not within the shift"),
        (days().holidays("Monday"), "not a list of dates"),
        (
            days().holidays("2026-03-02 to 2026-03-01"),
            "not a list of dates",
        ),
    ] {
        assert_refused(rota.try_schedule(&friday_afternoon()), part);
    }
    let undated = Calendar::new(TimeUnit::Hours, "Monday");
    assert_refused(
        days().holidays("2026-03-16").try_schedule(&undated),
        "the rota has dates",
    );
    let rates = Rota::new().shift("daily", "9-17", -1.0);
    assert_refused(rates.try_rates(&undated, TimeUnit::Hours), "the rate -1");
}
