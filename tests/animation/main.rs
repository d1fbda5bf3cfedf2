//! Animations: their maps, windows and sizes, and the pages that `.ci/animation.py` plays.

#![cfg(feature = "animation")]

mod bounds;
mod maps;
mod models;
mod pages;
#[cfg(all(feature = "experiment", feature = "plots"))]
mod studies;
mod windows;

use procsim::Simulation;
use procsim::animation::Animation;
use serde_json::Value;

/// A simulation that is recorded and has been run by `model`.
fn recorded(model: impl FnOnce(&mut Simulation)) -> Simulation {
    let mut simulation = Simulation::with_seed(7);
    simulation.keep_animation();
    model(&mut simulation);
    simulation
}

/// What a page gives its player.
fn data(animation: &Animation) -> Value {
    let page = animation.to_html();
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn scene(model: impl FnOnce(&mut Simulation)) -> Value {
    data(&recorded(model).animation().unwrap())["scenes"][0].take()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}
