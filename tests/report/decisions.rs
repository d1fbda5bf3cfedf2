//! The parts of a page that are for whoever has to decide.

use procsim::experiment::{Experiment, Factors, Goal, ModelResult};
use procsim::prelude::*;
use procsim::report::{Headline, Plot, PlotError};
use procsim::time::{Calendar, Rota, TimeUnit};

use crate::models::{assert_says, job, row};
use crate::pages::page;
use crate::plots::{assert_ratio, rectangles};

#[derive(Clone)]
struct Clinic {
    day: usize,
    night: usize,
    minutes: f64,
}

/// Urgent and minor patients, two an hour, for a fortnight.
fn clinic(simulation: &mut Simulation, clinic: &Clinic) -> ModelResult {
    let calendar = Calendar::new(TimeUnit::Minutes, "2026-03-02");
    simulation.set_calendar(calendar);
    let sim = simulation.handle();
    let rota = (Rota::new().shift("daily", "08:00-20:00", clinic.day)).shift(
        "daily",
        "20:00-08:00",
        clinic.night,
    );
    let doctors = sim
        .resource_builder("doctors")
        .capacity_schedule(rota.schedule(&calendar))
        .build();
    doctors.set_target(20.0);
    sim.record("cost", (900 * clinic.day + 1_300 * clinic.night) as f64);
    let (classes, random) = (
        ["urgent", "minor"].map(|name| sim.class(name)),
        sim.random(),
    );
    let mut time = 0.0;
    for number in 0..600 {
        time += random.exponential_mean(34.0);
        let (doctors, work) = (doctors.clone(), random.exponential_mean(clinic.minutes));
        let visit = async move { _ = doctors.with_priority(number % 2).use_for(work).await };
        sim.spawn_at(time, visit)
            .with_class(&classes[number as usize % 2]);
    }
    simulation.run_until(sim.duration("14 days"))?;
    Ok(())
}

fn rotas() -> Factors<Clinic> {
    let base = Clinic {
        day: 2,
        night: 2,
        minutes: 30.0,
    };
    (Factors::new(base).vary("doctors on the day shift", 1..=3, |it, count| {
        it.day = count
    }))
    .vary("doctors on the night shift", 1..=3, |it, count| {
        it.night = count
    })
}

#[track_caller]
fn assert_fits_a_terminal(report: &impl ToString) {
    let text = report.to_string();
    assert!(
        text.lines().all(|line| line.chars().count() <= 100),
        "{text}"
    );
}

#[test]
fn a_page_goes_from_the_verdict_to_the_detail() {
    let experiment = Experiment::grid("Which rota?", rotas(), clinic)
        .goal(Goal::at_least("doctors[urgent].service_level", 0.8))
        .minimise("cost");
    let study = experiment
        .warm_up(1_440.0)
        .replications(3)
        .keep_timeline()
        .run();
    let report =
        (study.unwrap().report()).headline(Headline::new("cost", "Cost of a day").unit("euros"));
    let page = page("decision", &report);
    let places = [
        "Best plan: doctors on the day shift = ",
        "goal: at least 80%",
        "Waits for doctors, by class",
        "Where the time goes",
        "doctors: a typical day",
        "<summary><h2>The figures",
    ]
    .map(|words| page.find(words).unwrap_or_else(|| panic!("no {words:?}")));
    assert!(places.is_sorted(), "{places:?}");
    assert_says(
        &page,
        "from Tuesday 2026-03-03 00:00 to Monday 2026-03-16 00:00",
    );
    assert_says(
        &page,
        "written as doctors on the day shift / doctors on the night shift.",
    );
    let columns = row(&report, "mean wait for doctors");
    assert_eq!(columns, ["urgent", "minor", "all"]);
    assert!(!page.contains("Resources over time"));
    assert_fits_a_terminal(&report);
}

#[test]
fn a_tornado_has_the_widest_swing_first_and_to_scale() {
    let factors = (Factors::new([0.0; 2]).vary("small", [-1.0, 1.0], |it, x| it[0] = x)).vary(
        "large",
        [-2.0, 4.0],
        |it, x| it[1] = x,
    );
    let experiment = Experiment::sensitivity("Sum", factors, |simulation, terms| {
        simulation.handle().record("sum", terms.iter().sum());
        Ok(())
    });
    let svg = experiment
        .run()
        .unwrap()
        .report()
        .to_svg(&Plot::tornado("sum"))
        .unwrap();
    // The first two are the legend's.
    let [_, _, down, up, small, _] = rectangles(&svg)[..] else {
        panic!("not four bars in {svg}");
    };
    assert_ratio(up[1], down[1], 2.0);
    assert_ratio(up[1], small[1], 4.0);

    let inputs = rotas().vary("minutes", [20.0, 35.0], |it, mean| it.minutes = mean);
    let study = Experiment::sensitivity("What matters?", inputs, clinic)
        .replications(3)
        .run();
    let report = study
        .unwrap()
        .report()
        .headline(Headline::new("doctors.mean_wait", "Wait"));
    assert_says(&page("sensitivity", &report), "Which inputs matter most");
    assert_fits_a_terminal(&report);
}

#[test]
fn states_are_drawn_to_scale_and_axes_show_the_clock() {
    let mut simulation = Simulation::with_seed(1);
    simulation.set_calendar(Calendar::new(TimeUnit::Hours, "2026-03-13 21:00"));
    let sim = simulation.handle();
    job(&sim, "job", &sim.resource("desk", 1), 0.0, 2.0);
    simulation.run_until(8.0).unwrap();
    let svg = |simulation: &Simulation, plot| simulation.report().to_svg(&plot).unwrap();
    let [_, _, working, idle] = rectangles(&svg(&simulation, Plot::states()))[..] else {
        panic!("there are two states");
    };
    assert_ratio(idle[1], working[1], 3.0);

    for label in [
        "\n22:00\n",
        "\nSat\n",
        "\n04:00\n",
        "from Friday 2026-03-13 21:00",
    ] {
        assert_says(&svg(&simulation, Plot::usage("desk")), label);
    }
    simulation.run_until(24.0 * 30.0).unwrap();
    // Weekly ticks are on Mondays.
    assert_says(&svg(&simulation, Plot::usage("desk")), "\n30 Mar\n");
    assert_says(&svg(&simulation, Plot::typical_day("desk")), "\n12:00\n");
    assert_says(&svg(&simulation, Plot::typical_week("desk")), "\nWed\n");
}

#[test]
fn a_plot_that_needs_more_of_the_study_says_what() {
    let simulation = Simulation::with_seed(1);
    let _desk = simulation.handle().resource("desk", 1);
    let error = |plot| simulation.report().to_svg(&plot).unwrap_err();
    assert_eq!(error(Plot::typical_day("desk")), PlotError::NoCalendar);
    assert_eq!(
        error(Plot::trade_off("desk.served")),
        PlotError::NoObjective
    );
    assert_eq!(
        error(Plot::tornado("desk.served")),
        PlotError::NoSensitivity
    );
}

#[test]
fn wide_tables_are_printed_in_parts_and_lose_no_column() {
    let scenarios = ["a", "b"].map(|letter| (letter.repeat(70), ()));
    let model = |simulation: &mut Simulation, (): &()| {
        let sim = simulation.handle();
        (sim.tally("t".repeat(70))).record(1e9 * sim.random().uniform(1.0, 2.0));
        Ok(())
    };
    let several = Experiment::compare("Wide", scenarios, model)
        .replications(3)
        .run();
    let headline = Headline::new(format!("{}.mean", "t".repeat(70)), "l".repeat(70)).reference(1e9);
    let several = several
        .unwrap()
        .report()
        .reference_label("r".repeat(70))
        .headline(headline);
    assert_fits_a_terminal(&several);
    assert_says(&several, "difference");

    let one = Experiment::new("Wide", |simulation| model(simulation, &()))
        .run()
        .unwrap()
        .report();
    assert_fits_a_terminal(&one);
    for heading in ["count", "std dev", "median", "95th pct", "max"] {
        assert_eq!(one.to_string().matches(heading).count(), 1);
    }
}

/// Plans from 1 to `count` that cost their size. All but the first two fail in every replication.
fn fragile(count: u32) -> Experiment<'static> {
    let experiment = Experiment::sweep("Fragile", "size", 1..=count, |simulation, &size| {
        simulation.handle().record("cost", f64::from(size));
        if size > 2 {
            Err("no rota".into())
        } else {
            Ok(())
        }
    });
    experiment.minimise("cost")
}

#[test]
fn a_search_that_mostly_fails_says_so_briefly() {
    let error = fragile(150)
        .goal(Goal::at_most("cost", 9.0))
        .search()
        .unwrap_err();
    assert_says(&error, "740 replications failed");
    assert_eq!(error.to_string().lines().count(), 12);

    let report = error.study().unwrap().report();
    let (text, page) = (report.to_string(), page("failed-search", &report));
    assert!(text.lines().count() < 50, "{text}");
    for form in [&text.replace('\n', " "), &page] {
        assert_says(form, "The search stopped because replications failed.");
        assert_says(form, "and 143 more failed in every replication.");
        assert_says(form, "740 replications failed.");
    }
    assert!(!text.contains("missed"), "{text}");
    assert!(page.contains(">failed<") && !page.contains(">missed<"));
    let json: serde_json::Value = report.to_json().parse().unwrap();
    for (at, has_failed, verdict) in [(1, false, "met"), (2, true, "failed")] {
        assert_eq!(json["scenarios"][at]["failed"], has_failed);
        assert_eq!(json["scenarios"][at]["verdicts"][0], verdict);
    }
}

#[test]
fn a_plan_with_no_finished_run_neither_meets_nor_misses_a_goal() {
    let text = |experiment: Experiment| {
        let error = experiment.replications(2).run().unwrap_err();
        error.study().unwrap().report().to_string()
    };
    let with_goal = text(fragile(3).goal(Goal::at_least("cost", 3.0)));
    assert_says(&with_goal, "No plan that finished meets the goal.");
    for text in [with_goal, text(fragile(3))] {
        assert_says(&text, "“size = 3” failed in every replication.");
        let row = text.lines().find(|line| line.starts_with("size = 3"));
        assert!(row.is_some_and(|row| row.ends_with("failed")), "{text}");
    }
}
