//! Shifts that hand over, and work that needs several resources.

use procsim::prelude::*;
use procsim::time::{Calendar, Rota, TimeUnit};

use crate::story::{BOTH_RULES, Story, bare, closed, down, finish, job};

fn night_and_day() -> [Schedule<usize>; 2] {
    [
        Schedule::new([(0.0, 1), (8.0, 0)]),
        Schedule::new([(8.0, 1)]),
    ]
}

#[test]
fn scenario_25_the_next_shift_starts_on_time_while_the_last_finishes() {
    let outcome = |build: &dyn Fn(procsim::resource::ResourceBuilder) -> Resource| {
        let (mut simulation, sim) = bare();
        simulation.set_calendar(Calendar::new(TimeUnit::Hours, "Monday"));
        let nurses = build(sim.resource_builder("nurses"));
        let ends = [
            job(&sim, &nurses, 7.0, 0, 3.0),
            job(&sim, &nurses, 7.5, 0, 1.0),
        ];
        let overtime = finish(&mut simulation, None).metric("nurses.overtime");
        (ends.map(|end| end.get().unwrap()), overtime.unwrap())
    };
    let rota = Rota::new()
        .shift("daily", "00:00-08:00", 1)
        .shift("daily", "08:00-16:00", 1);
    let staff = [("Ann", ()), ("Bo", ())];
    let handed_over = ([10.0, 9.0], 2.0);
    assert_eq!(
        outcome(&|nurses| nurses.shifts(night_and_day()).build()),
        handed_over
    );
    assert_eq!(outcome(&|nurses| nurses.rota(&rota).build()), handed_over);
    assert_eq!(
        outcome(&|nurses| Resource::clone(&nurses.shifts(night_and_day()).build_pool(staff))),
        handed_over
    );
    let alike = Schedule::new([(0.0, 1), (8.0, 1)]);
    assert_eq!(
        outcome(&|nurses| nurses.capacity_schedule(alike.clone()).build()),
        ([10.0, 11.0], 0.0)
    );
}

#[test]
fn stopped_work_passes_to_the_next_shift_before_the_queue() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let mut shifts = night_and_day();
        shifts.reverse();
        let nurses = story.resource_builder("nurses").rules(rules).shifts(shifts);
        let nurses = nurses.work_in_hand(WorkInHand::Resume).build();
        story.visitor("A", 7.0, 3.0).works(&nurses);
        story.visitor("B", 7.5, 1.0).priority(-1).works(&nurses);
        story.tells(&["10 A ends", "11 B ends"]);
    }
}

#[test]
fn shifts_that_contradict_a_capacity_or_a_pool_are_refused() {
    let refusal = |build: fn(procsim::resource::ResourceBuilder)| {
        let mut story = Story::new();
        story.at(0.0, "planner", async move |s| {
            build(s.resource_builder("nurses").shifts(night_and_day()))
        });
        story.error().message().to_owned()
    };
    assert!(refusal(|nurses| _ = nurses.capacity(2).build()).contains("cannot be given another"));
    assert!(refusal(|nurses| nurses.build().set_capacity(1)).contains("its own shifts"));
    assert!(
        refusal(|nurses| _ = nurses.build_pool([("Ann", ())])).contains("2 people, but it has 1")
    );
}

#[test]
fn scenario_28_work_stops_while_either_of_its_resources_is_away() {
    for (choice, end) in [
        (WorkInHand::Resume, "13 done"),
        (WorkInHand::Restart, "16 done"),
    ] {
        let mut story = Story::new();
        let machine = story
            .resource_builder("machine")
            .breakdowns(down(1.0, 3.0))
            .build();
        let operator = story
            .resource_builder("operator")
            .capacity_schedule(closed(5.0, 6.0));
        let operator = operator.work_in_hand(choice).build();
        story.at(0.0, "order", async move |s| {
            let mut both = s.request_together([&machine, &operator]).await;
            s.work_together(&mut both, 10.0).await;
            s.note("done");
        });
        story.tells(&[end]);
    }
}
