//! The fewest agents, against Erlang's formula.

use procsim::theory::mmc_service_level;

use super::example::{Run, example};
use crate::models::{assert_mentions, assert_near};

#[test]
fn scenario_40_the_cheapest_plan_that_meets_a_target() {
    let flags = "--calls 10 --talk 3 --within 0.333 --share 0.8 --json";
    let answer = example("staffing", flags).json();
    assert_eq!(answer["agents"], 35);
    assert_near(answer["share"].as_f64().unwrap(), 0.837, 0.02);
}

#[test]
fn a_small_centre_gets_what_the_formula_gives() {
    let is_enough = |&agents: &usize| mmc_service_level(0.5, 0.25, agents, 1.0).unwrap() >= 0.95;
    let agents = (3..).find(is_enough).unwrap();
    let text = example("staffing", "--calls 0.5 --talk 4 --within 1 --share 0.95").text();
    assert_mentions(text, &[&format!("Best plan: agents = {agents}.")]);
}

#[test]
fn a_bad_flag_is_named() {
    for flags in [
        "--calls 0",
        "--calls 1e6",
        "--talk NaN",
        "--within -1",
        "--share 1",
        "--share 80",
        "--merge x",
    ] {
        let message = example("staffing", flags).refusal(2);
        assert_mentions(message, &[flags.split(' ').next().unwrap()]);
    }
}
