//! Whole pages. They are left, each with the history of its runs, for `.ci/animation.py`.

use std::path::Path;

use procsim::Simulation;
use procsim::animation::Animation;
use procsim::monitor::HistoryFormat;

use crate::models::{ALL, HOSTILE, clinic, hostile};
use crate::{data, recorded};

fn leave(name: &str, animation: &Animation, runs: &[&Simulation]) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("animation");
    for (number, run) in runs.iter().enumerate() {
        let (history, folder) = (run.history().unwrap(), folder.join(name));
        (history.save(folder.join(number.to_string()), HistoryFormat::Csv)).unwrap();
    }
    (animation.save_html(folder.join(name).join("page.html"))).unwrap();
}

/// A run with a history and no animation.
fn witness(model: impl FnOnce(&mut Simulation)) -> Simulation {
    let mut simulation = Simulation::with_seed(7);
    simulation.keep_history();
    model(&mut simulation);
    simulation
}

#[test]
fn recording_changes_no_result_and_no_row() {
    for (name, model) in ALL {
        let mut plain = Simulation::with_seed(7);
        model(&mut plain);
        let (animated, witness) = (recorded(model), witness(model));
        let figures = |run: &Simulation| {
            let sim = run.handle();
            let metrics = format!(
                "{:?}",
                run.summary().metrics().into_iter().collect::<Vec<_>>()
            );
            (
                metrics,
                sim.now(),
                sim.event_count(),
                sim.random().uniform(0.0, 1.0),
            )
        };
        assert!(figures(&animated) == figures(&plain), "{name}");

        let both = recorded(|simulation| {
            simulation.keep_history();
            model(simulation);
        });
        assert!(
            both.history().unwrap() == witness.history().unwrap(),
            "{name}"
        );
        let animation = animated.animation().unwrap();
        assert!(
            both.animation().unwrap().to_html() == animation.to_html(),
            "{name}"
        );
        let title = if name == "hostile" { HOSTILE[0] } else { name };
        leave(name, &animation.title(title), &[&witness]);
    }
}

#[test]
fn runs_side_by_side_are_headed_by_their_titles() {
    let [few, many] = [3, 5].map(|doctors| {
        let simulation = recorded(|simulation| {
            simulation.keep_history();
            clinic(simulation, doctors);
        });
        let animation = simulation.animation().unwrap();
        (animation.title(format!("{doctors} doctors")), simulation)
    });
    let both = few.0.beside(many.0);
    assert_eq!(data(&both)["title"], "3 doctors and 5 doctors");
    assert_eq!(data(&both)["scenes"][1]["name"], "5 doctors");
    leave("beside", &both, &[&few.1, &many.1]);
}

#[test]
fn a_model_with_nothing_in_it_has_a_page() {
    let simulation = recorded(Simulation::keep_history);
    let animation = simulation.animation().unwrap();
    assert_eq!(
        data(&animation)["scenes"][0]["nodes"],
        serde_json::json!([])
    );
    leave("empty", &animation, &[&simulation]);
}

#[test]
fn names_add_no_markup() {
    let count = |model| {
        let animation = recorded(model).animation().unwrap().title(HOSTILE[1]);
        animation.to_html().matches('<').count()
    };
    let harmless = recorded(|_| {}).animation().unwrap().to_html();
    assert_eq!(count(hostile), harmless.matches('<').count());
}

#[test]
fn one_call_writes_the_page_when_the_simulation_is_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("clinic.html");
    let mut simulation = Simulation::with_seed(7);
    simulation.animate(&path).unwrap();
    clinic(&mut simulation, 2);
    // Patients are still there, and what is dropped with them must not be in the page.
    let expected = simulation.animation().unwrap().title("clinic").to_html();
    let _outlives = simulation.handle();
    drop(simulation);
    assert!(std::fs::read_to_string(&path).unwrap() == expected);

    let nowhere = folder.path().join("missing/clinic.html");
    let error = Simulation::new().animate(&nowhere).unwrap_err();
    assert!(error.to_string().contains(&*nowhere.to_string_lossy()));
}
