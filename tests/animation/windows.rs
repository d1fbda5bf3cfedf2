//! Which part of a run is shown.

use procsim::animation::AnimationError;
use procsim::prelude::*;
use serde_json::json;

use crate::models::machines;
use crate::{list, recorded, scene};

#[test]
fn it_starts_when_the_warm_up_ends_however_late_that_is_known() {
    let by_time = scene(|simulation| {
        simulation.set_warm_up(3000.0);
        machines(simulation, 10, 3100.0);
    });
    let by_hand = scene(|simulation| {
        machines(simulation, 10, 3000.0);
        simulation.reset_statistics();
        simulation.run_until(3100.0).unwrap();
    });
    assert_eq!(by_time["window"], json!([3000.0, 3100.0]));
    assert_eq!(by_time, by_hand);
}

#[test]
fn a_chosen_window_goes_before_the_warm_up_and_has_only_its_own_events() {
    let scene = scene(|simulation| {
        simulation.set_animation_window(20.0..40.0);
        simulation.set_warm_up(30.0);
        machines(simulation, 10, 100.0);
    });
    assert_eq!(scene["window"], json!([20.0, 40.0]));
    assert_eq!(scene["run"], json!([0.0, 100.0]));
    let times: Vec<_> = (list(&scene["instants"]).iter())
        .map(|instant| instant[0].as_f64().unwrap())
        .collect();
    assert!(times.len() > 20 && times.iter().all(|time| (20.0..=40.0).contains(time)));
}

#[test]
fn a_chosen_end_gives_more_room_than_the_default() {
    let model = |simulation: &mut Simulation| machines(simulation, 10, 5000.0);
    let usual = scene(model);
    assert!(usual["isFull"] == true && usual["window"][1].as_f64().unwrap() < 4000.0);
    let chosen = scene(|simulation| {
        simulation.set_animation_window(..4000.0);
        model(simulation);
    });
    assert!(chosen["isFull"] == false && chosen["window"][1] == 4000.0);
}

#[test]
fn the_clock_may_start_anywhere() {
    for start in [-50.0, 50.0] {
        let scene = scene(|simulation| {
            simulation.handle().level("early", 1.0);
            simulation.set_start_time(start);
            machines(simulation, 3, start + 20.0);
        });
        assert_eq!(scene["window"], json!([start, start + 20.0]));
    }
}

#[test]
fn what_is_made_after_the_window_has_no_box() {
    let scene = scene(|simulation| {
        simulation.set_animation_window(..10.0);
        machines(simulation, 3, 20.0);
        simulation.handle().resource("late", 1);
    });
    assert!(
        list(&scene["nodes"])
            .iter()
            .all(|node| node["name"] != "late")
    );
}

#[test]
fn mistakes_are_named() {
    assert_eq!(
        Simulation::new().animation().unwrap_err(),
        AnimationError::NotKept
    );
    let late = recorded(|simulation| {
        simulation.set_animation_window(500.0..);
        machines(simulation, 3, 20.0);
    });
    assert_eq!(
        late.animation().unwrap_err().to_string(),
        "the window 500.. of the animation has no part of the run, which ends at 20"
    );
}

#[test]
#[should_panic = "the window 9..3 of an animation must"]
fn a_window_cannot_end_before_it_starts() {
    Simulation::new().set_animation_window(9.0..3.0);
}

#[test]
#[should_panic = "before the run begins"]
fn it_cannot_be_asked_for_in_the_middle_of_a_run() {
    let mut simulation = Simulation::new();
    machines(&mut simulation, 3, 20.0);
    simulation.keep_animation();
}
