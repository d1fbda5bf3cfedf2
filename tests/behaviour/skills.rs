//! Requests that only some of a pool's servers can serve.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, Story};

const AGENTS: [(&str, &str); 2] = [("1", "en"), ("2", "en fr")];

fn call(
    story: &Story,
    agents: &Pool<&'static str>,
    time: f64,
    language: &'static str,
    priority: i32,
) {
    story.with(agents, time, "call", async move |s, agents| {
        let ask = agents.with_skill(|speaks| speaks.contains(language));
        let Ok(mut grant) = ask.with_priority(priority).request().outcome().await else {
            return s.note(format_args!("{language} rejected"));
        };
        s.note(format_args!(
            "{language} with {}",
            agents.server_name(&grant)
        ));
        grant.work(10.0).await;
    });
}

#[test]
fn scenario_22_a_call_that_waits_for_its_language_blocks_no_other() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let agents = story
            .resource_builder("agents")
            .rules(rules)
            .queue_limit(1)
            .build_pool(AGENTS);
        for (time, language) in [(0.0, "fr"), (1.0, "fr"), (2.0, "en"), (3.0, "en")] {
            call(&story, &agents, time, language, 0);
        }
        story.tells(&[
            "0 fr with 2",
            "2 en with 1",
            "3 en rejected",
            "10 fr with 2",
        ]);
    }
}

#[test]
fn an_urgent_call_preempts_only_a_server_that_can_take_it() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let agents = story
            .resource_builder("agents")
            .rules(rules)
            .preemptive()
            .build_pool(AGENTS);
        call(&story, &agents, 0.0, "en", 9);
        call(&story, &agents, 0.0, "en", 1);
        call(&story, &agents, 1.0, "fr", 0);
        story.run_until(2.0);
        assert_eq!(story.log(), ["0 en with 1", "0 en with 2", "1 fr with 2"]);
        assert_eq!(story.figures("agents/2").preempted(), 1);
    }
}

#[test]
fn a_run_ends_if_the_only_server_with_the_skill_never_comes_on_shift() {
    let mut story = Story::new();
    let days = Schedule::new([(0.0, 1), (8.0, 0)]).repeat_every(24.0);
    let agents = story
        .resource_builder("agents")
        .capacity_schedule(days)
        .build_pool(AGENTS);
    call(&story, &agents, 9.0, "fr", 0);
    call(&story, &agents, 10.0, "en", 0);
    story.tells(&["24 en with 1"]);
}

#[test]
fn a_skill_that_nobody_has_is_refused() {
    let mut story = Story::new();
    call(&story, &story.pool("agents", AGENTS), 0.0, "de", 0);
    assert!(
        story
            .error()
            .message()
            .contains("0 servers of agents have the skill")
    );
}

#[test]
fn the_victim_of_a_request_for_a_skill_preempts_in_its_turn() {
    let mut story = Story::new();
    let agents = story.resource_builder("agents").preemptive();
    let agents = agents.build_pool([("Ann", true), ("Bo", false)]);
    story.visitor("middle", 0.0, 5.0).priority(1).works(&agents);
    story.visitor("low", 0.0, 5.0).priority(2).works(&agents);
    story.run_until(1.0);
    agents.with_skill(|&has| has).use_for(9.0).detach();
    story.tells(&["5 middle ends", "9 low ends"]);
}

#[test]
fn no_server_idles_behind_a_request_that_could_preempt_another() {
    let mut story = Story::new();
    let agents = story
        .resource_builder("agents")
        .discipline(Discipline::Fifo);
    let agents = agents
        .preemptive()
        .build_pool([("Ann", true), ("Bo", false)]);
    agents
        .with_amount(2)
        .with_priority(-1)
        .use_for(1.0)
        .detach();
    let ann = agents.with_skill(|&has| has);
    ann.with_priority(1).use_for(5.0).detach();
    ann.use_for(5.0).detach();
    let for_bo = agents.with_skill(|&has| !has).use_for(2.0);
    story.simulation.run_until_event(for_bo).unwrap();
    assert_eq!(story.now(), 3.0);
}
