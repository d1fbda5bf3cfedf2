//! Each page is left in `target/tmp/report-pages`, for `.ci/browser.py` to load.

use std::path::Path;

use procsim::experiment::{Experiment, ModelResult};
use procsim::prelude::*;
use procsim::report::{Headline, Plot, Report};

use crate::models::{assert_says, desk, job, works};
use crate::plots::MOST_BYTES;

const MOST_PAGE_BYTES: usize = 1_500_000;

/// Saves the page, and checks what holds for every page.
pub fn page(name: &str, report: &Report) -> String {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("report-pages");
    std::fs::create_dir_all(&folder).unwrap();
    report
        .save_html(folder.join(format!("{name}.html")))
        .unwrap();
    let page = report.to_html();
    assert!(
        page.len() < MOST_PAGE_BYTES,
        "{name} has {} bytes",
        page.len()
    );
    for plot in page.split("<svg").skip(1) {
        let bytes = plot.find("</svg>").unwrap();
        assert!(bytes < MOST_BYTES, "a plot of {name} has {bytes} bytes");
    }
    assert!(!page.contains("NaN"));
    assert!(!page.contains(|one: char| one.is_control() && one != '\n'));
    page
}

/// Random arrivals at some resources, once in a unit of time at each.
fn queues(simulation: &mut Simulation, names: &[String], service: f64, end: f64) -> ModelResult {
    let sim = simulation.handle();
    let random = sim.random();
    for name in names {
        let (resource, mut time) = (sim.resource(name, 2), 0.0);
        while time < end {
            time += random.exponential_mean(1.0);
            job(
                &sim,
                name,
                &resource,
                time,
                random.exponential_mean(service),
            );
        }
    }
    simulation.run_until(end)?;
    Ok(())
}

#[test]
fn names_stay_text() {
    let names = [
        "</script><script>alert(1)</script>".to_owned(),
        "<img src=x onerror=alert(1)>".to_owned(),
        "\"' onload='x\" &amp; ]]></svg>".to_owned(),
        "\0\x1b[31m\r\n\u{202e}\u{ffff}".to_owned(),
        "W".repeat(10_000),
        "受付 🚑 Ärztin ".repeat(20),
    ];
    let scenarios = names.iter().map(|name| (name.clone(), ()));
    let experiment = Experiment::compare(names.concat(), scenarios, |simulation, ()| {
        simulation.handle().tally(&names[2]).record(1.0);
        queues(simulation, &names, 1.5, 40.0)
    });
    let experiment = experiment.setting(&names[0], &names[1]).replications(2);
    let mut report = (experiment.keep_timeline().run().unwrap().report())
        .description(names.concat())
        .time_unit(&names[1])
        .reference_label(&names[0]);
    for name in &names {
        let headline = Headline::new(format!("{name}.mean_queue"), name);
        report = report.headline(headline.unit(name).reference(1.0));
    }
    let page = page("names", &report);
    for markup in [
        "<script", "</script", "<img", "onload='", "]]>", "\u{202e}", "\u{ffff}",
    ] {
        assert!(!page.contains(markup), "the page has {markup:?}");
    }
    assert_eq!(page.matches("<svg").count(), page.matches("</svg>").count());
    assert_says(&page, "&lt;img src=x onerror=alert(1)&gt;");
    assert_says(&page, "&amp;amp;");
    assert!(!page.contains(&"W".repeat(600)));
}

#[test]
fn a_difference_is_put_in_words_only_if_it_is_more_than_chance() {
    let page = page("costs", &crate::study::costs().run().unwrap().report());
    assert_says(&page, "likely 1.3 to 18.7");
    assert_says(&page, "2.0 lower than “old”");
    assert_says(&page, "(0.7 to 3.3)");
    // At 99%, R gives -2 ± 2.38.
    let wary = crate::study::costs().confidence(0.99).run().unwrap();
    assert_says(&wary.report().to_html(), "No clear difference from “old”");
}

#[test]
fn failures_come_before_the_figures() {
    let page = page("failures", &crate::study::patchy());
    assert!(page.find("1 replication failed").unwrap() < page.find("At a glance").unwrap());
}

#[test]
fn empty_runs_say_so() {
    let mut simulation = Simulation::with_seed(1);
    assert_says(
        &page("empty", &simulation.report()),
        "Nothing was measured.",
    );
    simulation.keep_history();
    let _desk = simulation.handle().resource("desk", 1);
    assert_says(
        &page("not-run", &simulation.report()),
        "No time has passed.",
    );
    simulation.run_until(10.0).unwrap();
    assert_says(
        &page("idle", &simulation.report()),
        "Nobody held a resource",
    );
}

#[test]
fn one_run_claims_no_precision() {
    let mut simulation = Simulation::with_seed(1);
    simulation.keep_history();
    desk(&mut simulation);
    let page = page("one-run", &simulation.report());
    assert_says(&page, "One run cannot show how much of a figure is chance.");
    assert!(!page.contains("likely"));
}

#[test]
fn every_kind_of_capacity_has_a_plot() {
    let mut simulation = Simulation::with_seed(1);
    simulation.keep_history();
    works(&mut simulation);
    let report = simulation.report();
    page("works", &report);
    for (name, words, has_line) in [
        ("yard", "Unlimited capacity", false),
        ("closed", "No capacity", true),
        ("tank", "50.0% full", true),
    ] {
        let svg = report.to_svg(&Plot::usage(name)).unwrap();
        assert_says(&svg, words);
        assert_eq!(svg.contains("\ncapacity\n"), has_line);
    }
}

#[test]
fn constant_tiny_and_huge_values_have_plots() {
    let experiment = Experiment::sweep("Extremes", "size", [1, 2, 3], |simulation, &size| {
        let sim = simulation.handle();
        sim.level("constant", 5.0);
        sim.record("zero", 0.0);
        for (name, scale) in [("tiny", 1e-100), ("huge", -1e150), ("offset", 1e-3)] {
            let offset = if name == "offset" { 1.7e9 } else { 0.0 };
            sim.record(
                name,
                offset + scale * (f64::from(size) + sim.random().uniform(0.0, 1.0)),
            );
        }
        simulation.run_until(1e9)?;
        Ok(())
    });
    let page = page(
        "extremes",
        &experiment.replications(5).run().unwrap().report(),
    );
    assert_eq!(page.matches("<svg").count(), 5 + 3);
    assert_says(&page, "in every run");
}

#[test]
fn a_page_is_the_same_on_any_number_of_threads() {
    let report = |threads| {
        let sweep = Experiment::sweep(
            "Sweep",
            "service",
            [1.6, 0.4, 1.0, 1.3],
            |simulation, &mean| queues(simulation, &["desk".to_owned()], mean, 300.0),
        );
        let sweep = sweep.replications(8).warm_up(50.0).threads(threads);
        let mut busy = Headline::new("desk.utilisation", "Busy");
        for mean in [1.6, 0.4, 1.0, 1.3] {
            busy = busy.reference_for(format!("service = {mean}"), mean / 2.0);
        }
        (sweep.keep_timeline().run().unwrap().report())
            .headline(Headline::new("desk.mean_wait", "Wait"))
            .headline(busy)
    };
    let (one, three) = (report(1), report(3));
    assert!(page("sweep", &one) == three.to_html());
    assert!(one.to_json() == three.to_json());
}

#[test]
fn hundreds_of_resources_and_holders_are_cut_short_openly() {
    let mut simulation = Simulation::with_seed(1);
    simulation.keep_history();
    let sim = simulation.handle();
    let hall = sim.resource("hall", 500);
    for number in 0..500 {
        job(&sim, &format!("guest {number}"), &hall, 0.0, 5.0);
    }
    let names: Vec<_> = (1..300).map(|number| format!("desk {number}")).collect();
    queues(&mut simulation, &names, 1.0, 30.0).unwrap();
    let page = page("many-resources", &simulation.report());
    for words in [
        "Only 6 of 300 resources",
        "Only 100 of 300 rows",
        "Left out: ",
    ] {
        assert_says(&page, words);
    }
}

#[test]
fn hundreds_of_scenarios_are_cut_short_openly() {
    let model = |simulation: &mut Simulation, &number: &u32| {
        queues(
            simulation,
            &["desk".to_owned()],
            f64::from(number) / 200.0,
            10.0,
        )
    };
    let sweep = Experiment::sweep("Many", "load", 1..=300, model);
    let sweep = page("long-sweep", &sweep.replications(2).run().unwrap().report());
    assert_says(&sweep, "Only 151 of 300 scenarios are drawn.");
    assert_says(&sweep, "Only 3 of 300 scenarios are shown.");

    let named = (1..=300).map(|number| (format!("plan {number}"), number));
    let named = Experiment::compare("Many", named, model).run().unwrap();
    assert_says(
        &page("many-scenarios", &named.report()),
        "Only 16 of 300 scenarios are drawn.",
    );
}

#[test]
fn a_study_in_which_nothing_finished_has_only_its_failures() {
    let broken = Experiment::sweep("Broken", "size", [1, 2], |_, _| Err("no rota".into()));
    let error = broken.replications(8).run().unwrap_err();
    let report = error.study().unwrap().report();
    let page = page("broken", &report);
    assert_says(&page, "16 replications failed.");
    assert_eq!(page.matches("no rota").count(), 10);
    assert_eq!(
        report.to_json().matches("\"message\": \"no rota").count(),
        16
    );
    assert_says(
        &report.to_svg(&Plot::timeline()).unwrap_err(),
        "\"size = 1\" finished",
    );
}

#[test]
fn figures_that_vary_on_a_tiny_scale_are_not_called_constant() {
    let page = |spread: f64| {
        let experiment = procsim::experiment::Experiment::new("Risk", |simulation| {
            let sim = simulation.handle();
            sim.record(
                "risk",
                1e-300 * (1.0 + spread * sim.random().uniform(0.0, 1.0)),
            );
            Ok(())
        });
        experiment.replications(5).run().unwrap().report().to_html()
    };
    assert!(page(0.0).contains("in every run"));
    let varied = page(1.0);
    assert!(!varied.contains("in every run") && varied.contains("e-30"));
}
