use procsim::prelude::*;
use procsim::report::{Plot, PlotError};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::models::{assert_says, desk, job};

pub const MOST_BYTES: usize = 100_000;

/// The left edge, width and height of each rectangle but the background.
pub fn rectangles(svg: &str) -> Vec<[f64; 3]> {
    let attribute = |tag: &str, name: &str| -> f64 {
        let (_, rest) = tag.split_once(&format!(" {name}=\"")).unwrap();
        rest.split('"').next().unwrap().parse().unwrap()
    };
    (svg.split("<rect").skip(2))
        .map(|tag| ["x", "width", "height"].map(|name| attribute(tag, name)))
        .collect()
}

#[track_caller]
pub fn assert_ratio(a: f64, b: f64, expected: f64) {
    assert!(
        (a / b / expected - 1.0).abs() < 0.02,
        "{a} / {b} is not {expected}"
    );
}

#[test]
fn a_timeline_draws_each_spell_to_scale() {
    let mut simulation = Simulation::with_seed(1);
    simulation.keep_history();
    desk(&mut simulation);
    let svg = simulation.report().to_svg(&Plot::timeline()).unwrap();
    let [ann, bob] = rectangles(&svg)[..] else {
        panic!("not two bars in {svg}");
    };
    assert_ratio(ann[1], bob[1], 2.0);
    assert_ratio(bob[0] - ann[0], ann[1], 1.0);
    assert!(svg.contains("\nAnn\n") && svg.contains("\nBob\n"));

    let later = simulation
        .report()
        .to_svg(&Plot::timeline_from(5.0))
        .unwrap();
    assert!(!later.contains("Ann") && later.contains("Bob"));
    assert_says(&later, "Only the time from 5 to 10 is shown.");
}

#[test]
fn a_histogram_draws_the_shares_of_those_who_waited() {
    let mut simulation = Simulation::with_seed(1);
    let sim = simulation.handle();
    let desk = sim.resource("desk", 1);
    // Four pairs, in which the second waits as long as the first is served.
    for (pair, wait) in [3.0, 3.0, 3.0, 9.0].into_iter().enumerate() {
        job(&sim, "first", &desk, pair as f64 * 20.0, wait);
        job(&sim, "second", &desk, pair as f64 * 20.0, 1.0);
    }
    simulation.run().unwrap();
    let svg = simulation.report().to_svg(&Plot::waits("desk")).unwrap();
    let [short, long] = rectangles(&svg)[..] else {
        panic!("not two bars in {svg}");
    };
    assert_ratio(short[2], long[2], 3.0);
    assert_says(&svg, "50.0% did not wait");
    assert_says(&svg, "The longest wait was 9.");
}

#[test]
fn the_warm_up_plot_marks_the_choice_and_the_suggestion() {
    let mut simulation = Simulation::with_seed(1);
    simulation.set_warm_up(10.0);
    let level = simulation.handle().level("stock", 50.0);
    simulation.run_until(32.0).unwrap();
    level.set(1.0);
    simulation.run_until(200.0).unwrap();
    let svg = simulation.report().to_svg(&Plot::warm_up("stock")).unwrap();
    for words in ["warm-up 10\n", "MSER 32\n", "suggests a longer warm-up"] {
        assert_says(&svg, words);
    }
}

#[test]
fn a_plot_that_cannot_be_drawn_says_why() {
    let mut simulation = Simulation::with_seed(1);
    desk(&mut simulation);
    let error = |plot: Plot| simulation.report().to_svg(&plot).unwrap_err();
    assert_eq!(error(Plot::timeline()), PlotError::NoHistory);
    assert_says(&simulation.report().to_html(), "keep_history()");
    assert_says(
        &error(Plot::usage("dsek")),
        "no resource named \"dsek\"; there is “desk”",
    );
    assert_says(&error(Plot::comparison("desk")), "“desk.utilisation”");
    assert_says(
        &error(Plot::waits("desk").scenario("b")),
        "no scenario named \"b\"",
    );
}

#[test]
fn a_page_that_cannot_be_saved_names_its_path() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("no/such.html");
    let error = Simulation::with_seed(1)
        .report()
        .save_html(&path)
        .unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::NotFound);
    assert_says(&error, &path.display().to_string());
}

#[test]
fn plots_of_millions_of_events_stay_small() {
    let mut simulation = Simulation::with_seed(1);
    simulation.keep_history();
    let sim = simulation.handle();
    let desk = sim.resource("desk", 3);
    for _ in 0..5 {
        let (handle, desk, random) = (sim.clone(), desk.clone(), sim.random());
        sim.spawn(async move {
            while handle.event_count() < 2_000_000 {
                let _grant = desk.request().await;
                let step = random.exponential_mean(1.0);
                for _ in 0..40 {
                    handle.hold(step).await;
                }
            }
        });
    }
    simulation.run().unwrap();
    let report = simulation.report();
    for plot in [
        Plot::usage("desk"),
        Plot::waits("desk"),
        Plot::warm_up("desk"),
        Plot::timeline(),
    ] {
        let bytes = report.to_svg(&plot).unwrap().len();
        assert!(
            (2_000..MOST_BYTES).contains(&bytes),
            "{plot:?} has {bytes} bytes"
        );
    }
}

#[test]
fn the_fullest_timeline_stays_small() {
    let mut simulation = Simulation::with_seed(1);
    simulation.keep_history();
    let sim = simulation.handle();
    // As long as a label may be, once it is escaped.
    let name = "'".repeat(10);
    for extra in 0..12 {
        let resource = sim.resource("'".repeat(500 + extra), 10);
        (0..40).for_each(|_| job(&sim, &name, &resource, 0.0, 1.0));
    }
    simulation.run().unwrap();
    let svg = simulation.report().to_svg(&Plot::timeline()).unwrap();
    assert_eq!(rectangles(&svg).len(), 240);
    assert!(svg.len() < MOST_BYTES, "it has {} bytes", svg.len());
}

fn any_finite() -> impl Strategy<Value = f64> {
    use prop::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    prop_oneof![
        POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO,
        Just(f64::MAX),
        -10.0..10.0
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn values_and_times_of_any_size_can_be_drawn(
        [first, second, time] in [any_finite(), any_finite(), any_finite()]
    ) {
        let mut simulation = Simulation::with_seed(1);
        simulation.keep_history();
        let (sim, time) = (simulation.handle(), time.abs() / 4.0);
        let (desk, level) = (sim.resource("desk", 1), sim.level("level", first));
        (0..2).for_each(|_| job(&sim, "job", &desk, 0.0, time));
        simulation.run_until(time).unwrap();
        level.set(second);
        sim.record("result", second);
        simulation.run().unwrap();

        let report = simulation.report();
        let plots = [Plot::comparison("result"), Plot::warm_up("level")];
        let plots = plots.map(|plot| report.to_svg(&plot).unwrap());
        for output in plots.into_iter().chain([report.to_html(), report.to_string()]) {
            prop_assert!(!output.contains("NaN") && output.len() < MOST_BYTES);
        }
    }
}
