//! Random mixes of all operations and options at tied instants, in which nothing may be lost.
//!
//! `PROPTEST_CASES=100000 cargo test --test behaviour conservation` runs them at length.

mod actor;
mod plan;
mod world;

use std::rc::Rc;

use proptest::prelude::*;

use crate::story::{Story, seeded};
use plan::{END, Plan};
use world::World;

/// Steps through a plan with hooks and history on, and checks all that can be at each step.
fn inspect(plan: &Plan) -> Vec<String> {
    let (mut story, world) = World::build(plan, true);
    while let Some(next) = story.peek().filter(|&next| next < END) {
        assert!(next >= story.now(), "time went back to {next}");
        story.simulation.step().unwrap();
        world.check_units();
        if story.peek() != Some(next) {
            world.check_end_of_instant();
        }
    }
    story.run_until(END);
    world.check_statistics();
    conclude(story, world)
}

/// Runs a plan in one go with nobody watching, so that every shortcut is taken.
fn run(plan: &Plan) -> Vec<String> {
    let (mut story, world) = World::build(plan, false);
    story.run_until(END);
    conclude(story, world)
}

/// Ends the run and returns what happened in it.
fn conclude(mut story: Story, world: Rc<World>) -> Vec<String> {
    story.note(story.event_count());
    for resource in &world.resources {
        let figures = story.figures(resource.name());
        let queue = figures.queue();
        story.note(format_args!(
            "{:?}",
            (
                figures.busy_time(),
                queue.length().integral(),
                queue.waits().sum()
            )
        ));
    }
    let log = story.log();
    if world.plan.kills_all {
        world.kill_all();
        story.run();
        world.check_nothing_is_held();
    }
    drop(story);
    world.check_all_dropped_once();
    log
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn nothing_is_lost_and_the_same_seed_gives_the_same_trace(plan in plan::plans()) {
        prop_assert_eq!(inspect(&plan), run(&plan));
    }
}
