//! What a resource reports when its options combine, against arithmetic.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, Story, bare, closed, finish, job, near};

#[test]
fn a_plain_resource_reports_utilisation_queue_length_and_wait() {
    let mut story = Story::new();
    let server = story.resource("server", 1);
    story.visitor("A", 0.0, 4.0).holds(&server);
    story.visitor("B", 1.0, 4.0).holds(&server);
    story.run_until(10.0);
    let figures = story.figures("server");
    assert_eq!(figures.utilisation(), Some(0.8));
    assert_eq!(figures.queue().length().mean(), Some(0.3));
    assert_eq!(figures.queue().waits().mean(), Some(1.5));
    assert!(story.simulation.report().to_string().contains("server"));
}

#[test]
fn work_after_the_shift_counts_as_offered() {
    let mut story = Story::new();
    let staff = story
        .resource_builder("staff")
        .capacity_schedule(closed(4.0, 20.0))
        .build();
    story.visitor("job", 2.0, 6.0).works(&staff);
    story.run_until(22.0);
    let figures = story.figures("staff");
    assert_eq!(
        [
            figures.busy_time(),
            figures.overtime(),
            figures.offered_time()
        ],
        [6.0, 4.0, 10.0]
    );
}

/// Low holds both units from 0 to 1 and from 3 to 6; high holds one in between.
fn preempted_story(rules: procsim::resource::Rules) -> Story {
    let mut story = Story::new();
    story.simulation.keep_history();
    let crew = story
        .resource_builder("crew")
        .capacity(2)
        .preemptive()
        .rules(rules)
        .build();
    story
        .visitor("low", 0.0, 4.0)
        .amount(2)
        .priority(1)
        .works(&crew);
    story.visitor("high", 1.0, 2.0).works(&crew);
    story
}

#[test]
fn a_preempted_job_is_one_arrival_and_one_service() {
    for rules in BOTH_RULES {
        let mut story = preempted_story(rules);
        story.run();
        let figures = story.figures("crew");
        let queue = figures.queue();
        assert_eq!(
            [
                queue.arrived(),
                queue.served(),
                figures.completed(),
                figures.preempted()
            ],
            [2, 2, 2, 1]
        );
        assert_eq!(
            (figures.busy_time(), figures.mean_service_time()),
            (10.0, Some(3.0))
        );
        assert_eq!(queue.length().integral(), 2.0 * 2.0);
    }
}

#[test]
fn the_history_has_each_spell_each_stay_and_each_state() {
    for rules in BOTH_RULES {
        let mut story = preempted_story(rules);
        story.run_until(5.0);
        let history = story.history_with_ongoing().unwrap();
        let spells = history
            .holdings()
            .iter()
            .map(|row| (&*row.name, row.amount, row.start_time, row.end_time));
        let expected = [
            ("low", 2, 0.0, Some(1.0)),
            ("high", 1, 1.0, Some(3.0)),
            ("low", 2, 3.0, None),
        ];
        assert_eq!(spells.collect::<Vec<_>>(), expected);

        let stays = history
            .arrivals_by_resource()
            .iter()
            .map(|row| (&*row.name, row.end_time, row.activity_time));
        assert_eq!(
            stays.collect::<Vec<_>>(),
            [("high", Some(3.0), Some(2.0)), ("low", None, Some(3.0))]
        );

        let state_at = |time| {
            let row = history
                .resources()
                .iter()
                .rfind(|row| row.time <= time)
                .unwrap();
            (row.server, row.queue)
        };
        assert_eq!(
            [0.0, 1.0, 3.0].map(state_at),
            [(2.0, 0.0), (1.0, 2.0), (2.0, 0.0)]
        );
    }
}

#[test]
fn those_who_still_queue_show_with_their_waits_so_far() {
    let mut story = Story::new();
    let shut = story.resource("shut", 0);
    story.visitor("A", 1.0, 1.0).works(&shut);
    story.with(&shut, 2.0, "B", async |s, shut| {
        drop(s.request_together([&shut]).await)
    });
    story.run_until(5.0);
    let figures = story.figures("shut");
    assert_eq!(figures.utilisation(), None);
    assert_eq!(
        (
            figures.queue().length_at_end(),
            figures.queue().unfinished_waits().sum()
        ),
        (2, 7.0)
    );
}

#[test]
fn time_queued_includes_waits_after_a_preemption() {
    let (mut simulation, sim) = bare();
    let doctor = sim.resource_builder("doctor").preemptive().build();
    job(&sim, &doctor, 0.0, 1, 10.0);
    job(&sim, &doctor, 2.0, 0, 5.0);
    near(
        finish(&mut simulation, None).metric("doctor.mean_time_queued"),
        2.5,
        0.0,
    );
}

#[test]
fn an_abandoned_job_is_not_completed() {
    let (mut simulation, sim) = bare();
    let desk = sim.resource("desk", 1);
    sim.spawn(async move { _ = desk.use_for(10.0).within(3.0).await });
    near(
        finish(&mut simulation, 10.0).metric("desk.completed"),
        0.0,
        0.0,
    );
}

/// The model serves 334 for 3 each and loses 666.
#[test]
fn one_who_reneges_on_a_tie_is_not_counted_as_served() {
    let (mut simulation, sim) = bare();
    let till = sim.resource("till", 1);
    sim.clone()
        .source("door", Arrivals::every(|| 1.0).limit(1000), move |_| {
            let (sim, till) = (sim.clone(), till.clone());
            async move {
                match till.request().within(2.0).await {
                    Done(_grant) => sim.hold(3.0).await,
                    Unfinished(()) => sim.counter("left").increment(),
                }
            }
        });
    simulation.run().unwrap();
    let summary = simulation.summary();
    let (till, left) = (
        summary.resource("till").unwrap(),
        summary.counter("left").unwrap(),
    );
    assert_eq!(
        (
            till.queue().gave_up(),
            till.completed(),
            till.mean_service_time()
        ),
        (left, 1000 - left, Some(3.0))
    );
}

/// `set_start_time` promises to panic if anything was added; either that or a mean of 4 is right.
#[test]
fn a_level_made_before_the_start_time_is_right_or_refused() {
    let mean = std::panic::catch_unwind(|| {
        let (mut simulation, sim) = bare();
        let stock = sim.level("stock", 0.0);
        simulation.set_start_time(100.0);
        stock.set(4.0);
        simulation.run_until(110.0).unwrap();
        simulation.summary().metric("stock.mean")
    });
    assert!(
        mean.is_err() || mean.as_ref().ok() == Some(&Some(4.0)),
        "{:?}",
        mean.ok()
    );
}

#[test]
fn a_detached_grant_is_cut_short_when_it_loses_its_units() {
    for (warm_up, expected) in [(3.0, 1), (7.0, 0)] {
        let mut story = Story::new();
        story.simulation.set_warm_up(warm_up);
        let staff = story.resource_builder("staff");
        let staff = staff.capacity_schedule(closed(5.0, 6.0));
        let staff = staff.work_in_hand(procsim::resource::WorkInHand::Resume);
        story.with(&staff.build(), 0.0, "owner", async |s, staff| {
            staff.request().detach();
            _ = s.interruptible(s.passivate()).await;
        });
        story.run_until(10.0);
        assert_eq!(story.figures("staff").cut_short(), expected);
    }
}
