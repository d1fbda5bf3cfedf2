//! Breakdowns that belong to the resource.

use procsim::prelude::*;

use crate::story::{BOTH_RULES, Story, bare, closed, down, finish, job, times};

fn press(story: &Story, breakdowns: Breakdowns) -> Resource {
    story
        .resource_builder("press")
        .breakdowns(breakdowns)
        .build()
}

#[test]
fn scenario_5_the_job_resumes_after_the_repair() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let press = story
            .resource_builder("press")
            .breakdowns(down(4.0, 7.0))
            .rules(rules)
            .build();
        story.visitor("A", 0.0, 10.0).works(&press);
        story.visitor("B", 1.0, 5.0).works(&press);
        story.run_until(5.0);
        assert!(press.is_down() && press.capacity() == 0);
        story.tells(&["13 A ends", "18 B ends"]);
        assert_eq!(story.figures("press").offered_time(), 15.0);
    }
}

#[test]
fn clock_time_counts_from_the_last_repair_even_when_idle() {
    let mut story = Story::new();
    let press = press(&story, Breakdowns::by_clock_time(|| 4.0, || 2.0));
    // Down from 4 to 6 and from 10 to 12.
    story.visitor("job", 5.0, 5.0).works(&press);
    story.tells(&["13 job ends"]);
}

#[test]
fn busy_time_counts_only_while_the_resource_is_in_use() {
    let mut story = Story::new();
    let press = press(&story, Breakdowns::by_busy_time(|| 4.0, || 2.0));
    story.visitor("A", 10.0, 3.0).works(&press);
    // Down from 21 to 23 and from 27 to 29.
    story.visitor("B", 20.0, 6.0).works(&press);
    story.tells(&["13 A ends", "30 B ends"]);
}

#[test]
fn a_job_that_ends_as_the_machine_fails_is_done() {
    let mut story = Story::new();
    let press = press(&story, Breakdowns::by_busy_time(|| 4.0, || 2.0));
    story.visitor("A", 0.0, 4.0).works(&press);
    story.visitor("B", 0.0, 1.0).works(&press);
    story.tells(&["4 A ends", "7 B ends"]);
}

#[test]
fn under_finish_the_repair_begins_after_the_work_in_hand() {
    let mut story = Story::new();
    let press = press(&story, down(1.0, 4.0).work_in_hand(WorkInHand::Finish));
    story.visitor("A", 0.0, 5.0).works(&press);
    story.visitor("B", 0.0, 1.0).works(&press);
    story.tells(&["5 A ends", "9 B ends"]);
}

#[test]
fn repairs_queue_for_a_repairer_by_priority() {
    let mut story = Story::new();
    let fitter = story.resource("fitter", 1);
    story.visitor("lunch", 0.0, 4.0).works(&fitter);
    for (name, from, priority) in [("A", 1.0, 1), ("B", 2.0, 0)] {
        let breakdowns = down(from, from + 3.0).repairer(fitter.with_priority(priority));
        story
            .visitor(name, 0.0, 5.0)
            .works(&press(&story, breakdowns));
    }
    // B is repaired from 4 to 7 and has 3 left; A from 7 to 10 and has 4.
    story.tells(&["4 lunch ends", "10 B ends", "14 A ends"]);
    assert_eq!(story.figures("fitter").busy_time(), 10.0);
}

#[test]
fn a_repair_waits_out_the_repairers_night() {
    let mut story = Story::new();
    let days = Schedule::new([(0.0, 1), (8.0, 0)]).repeat_every(24.0);
    let fitter = story.resource_builder("fitter").capacity_schedule(days);
    let fitter = fitter.work_in_hand(WorkInHand::Resume).build();
    let press = press(&story, down(7.0, 10.0).repairer(&fitter));
    story.visitor("job", 0.0, 8.0).works(&press);
    story.tells(&["27 job ends"]);
}

#[test]
fn overlapping_breakdowns_must_all_be_repaired() {
    let mut story = Story::new();
    let press = story.resource_builder("press").capacity(UNLIMITED);
    let press = press
        .breakdowns(down(1.0, 5.0))
        .breakdowns(down(3.0, 8.0))
        .build();
    story.visitor("job", 0.0, 2.0).works(&press);
    story.tells(&["9 job ends"]);
    assert_eq!(press.capacity(), UNLIMITED);
}

#[test]
fn a_breakdown_may_take_only_some_units() {
    let mut story = Story::new();
    let press = story
        .resource_builder("press")
        .capacity(2)
        .breakdowns(down(1.0, 3.0).units(1))
        .build();
    story.visitor("A", 0.0, 5.0).works(&press);
    story.visitor("B", 0.5, 5.0).works(&press);
    story.tells(&["5 A ends", "7.5 B ends"]);
}

#[test]
fn a_shift_does_not_mend_a_machine_nor_a_repair_begin_a_shift() {
    for (repaired, end) in [(3.0, "7 job ends"), (9.0, "10 job ends")] {
        let mut story = Story::new();
        let press = story
            .resource_builder("press")
            .capacity_schedule(closed(2.0, 6.0));
        story
            .visitor("job", 0.0, 2.0)
            .works(&press.breakdowns(down(1.0, repaired)).build());
        story.tells(&[end]);
    }
}

#[test]
fn a_breakdown_stops_work_that_goes_on_after_its_shift() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let press = story
            .resource_builder("press")
            .capacity_schedule(closed(2.0, 20.0));
        let press = press.breakdowns(down(3.0, 4.0)).rules(rules).build();
        story.visitor("job", 0.0, 5.0).works(&press);
        story.tells(&["22 job ends"]);
    }
}

#[test]
fn a_repair_of_no_length_still_restarts_the_job() {
    let mut story = Story::new();
    let glitch = Breakdowns::by_clock_time(times([2.0]), || 0.0);
    let press = press(&story, glitch.work_in_hand(WorkInHand::Restart));
    story.visitor("job", 0.0, 5.0).works(&press);
    story.tells(&["7 job ends"]);
}

#[test]
fn pending_maintenance_leaves_the_end_of_the_shift_alone() {
    let end = |maintenance: bool| {
        let (mut simulation, sim) = bare();
        let shifts = Schedule::new([(0.0, 1), (8.0, 0), (20.0, 1)]);
        let mut lathe = sim.resource_builder("lathe").capacity_schedule(shifts);
        if maintenance {
            let service = Breakdowns::by_clock_time(times([2.0]), || 1.0);
            lathe = lathe.breakdowns(service.work_in_hand(WorkInHand::Finish));
        }
        let lathe = lathe.work_in_hand(WorkInHand::Resume).build();
        let end = job(&sim, &lathe, 0.0, 0, 12.0);
        finish(&mut simulation, None);
        end.get()
    };
    assert_eq!(end(false), Some(24.0));
    assert_eq!(end(true), Some(24.0));
}

#[test]
fn a_stopped_job_goes_on_before_those_who_wait() {
    let (mut simulation, sim) = bare();
    let jam = Breakdowns::by_clock_time(times([4.0]), || 3.0);
    let press = sim.resource_builder("press").breakdowns(jam).build();
    let ends = [
        job(&sim, &press, 0.0, 1, 10.0),
        job(&sim, &press, 2.0, 0, 5.0),
    ];
    finish(&mut simulation, None);
    assert_eq!(ends.map(|end| end.get()), [Some(13.0), Some(18.0)]);
}

#[test]
fn the_part_in_a_broken_machine_takes_no_buffer_place() {
    let (mut simulation, sim) = bare();
    let jam = Breakdowns::by_clock_time(times([4.0]), || 3.0);
    let press = sim
        .resource_builder("press")
        .queue_limit(1)
        .breakdowns(jam)
        .build();
    let ends = [
        job(&sim, &press, 0.0, 0, 10.0),
        job(&sim, &press, 5.0, 0, 5.0),
    ];
    finish(&mut simulation, None);
    assert_eq!(ends.map(|end| end.get()), [Some(13.0), Some(18.0)]);
}

#[test]
fn maintenance_that_waits_is_neither_downtime_nor_overtime() {
    let (mut simulation, sim) = bare();
    let service = Breakdowns::by_clock_time(times([2.0]), || 1.0).work_in_hand(WorkInHand::Finish);
    let lathe = sim.resource_builder("lathe").breakdowns(service).build();
    job(&sim, &lathe, 0.0, 0, 12.0);
    let summary = finish(&mut simulation, 20.0);
    let lathe = summary.resource("lathe").unwrap();
    assert_eq!((lathe.mean_capacity(), lathe.overtime()), (Some(0.95), 0.0));
}

#[test]
fn no_unit_idles_behind_a_request_that_could_preempt() {
    let mut story = Story::new();
    let crew = story.resource_builder("crew").capacity(2).preemptive();
    let crew = crew.discipline(Discipline::Fifo);
    let crew = crew.breakdowns(down(1.0, 3.0)).build();
    story.visitor("stopped", 0.0, 2.0).priority(1).works(&crew);
    for (name, amount, priority) in [("A", 2, -1), ("B", 1, 0), ("C", 2, -1)] {
        let visitor = story.visitor(name, 2.0, 4.0).amount(amount);
        visitor.priority(priority).works(&crew);
    }
    // B gets a unit at 7 and loses it to C at once. Then it and the stopped job go on together.
    story.tells(&["7 A ends", "11 C ends", "12 stopped ends", "15 B ends"]);
}
