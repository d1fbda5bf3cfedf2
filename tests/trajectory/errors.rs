//! Mistakes name their activity and their arrival, before the run where they can.

use procsim::ErrorKind;

use crate::story::*;

fn error_of(path: Trajectory) -> (procsim::Error, Story) {
    let mut story = Story::new();
    story.r(2).build();
    story.at("a", [3.0], path);
    (story.simulation.run().unwrap_err(), story)
}

#[test]
fn mistakes_in_constants_are_found_before_the_first_event() {
    let elsewhere = Simulation::new().handle().resource("far", 1);
    let nested = steps().branch(0, [steps().renege_in(1, steps().release_all_of("rr"))]);
    let cases = [
        (
            steps().seize("rr", 1),
            r#"seize("rr", 1): there is no resource "rr""#,
        ),
        (nested, r#"release_all_of("rr"): there is no resource "rr""#),
        (
            steps().set_trajectory("a", steps().set_capacity("rr", 1)),
            r#"set_capacity("rr", 1): there is no"#,
        ),
        (
            steps().select(["r", "rr"], Policy::Random, 0),
            r#"there is no resource "rr""#,
        ),
        (
            steps().seize(elsewhere, 1),
            r#"the resource "far" belongs to another simulation"#,
        ),
        (
            steps().activate("b"),
            r#"activate("b"): there is no source "b""#,
        ),
        (
            steps().wait().rollback(2, 1),
            "rollback(2, 1): going back 2 leads past the start, which is 1 back",
        ),
        (
            steps().rollback("top", 1).wait().tag("top"),
            r#"no earlier activity is tagged "top""#,
        ),
        (
            steps().branch(2, [steps()]),
            "branch(2): the option 2 is not between 0 and 1",
        ),
        (
            steps().seize("r", 1).release("r", 2),
            r#"release("r", 2): cannot release 2 of "r" while holding 1"#,
        ),
        (
            steps().timeout(-1),
            "timeout(-1.0): the delay -1 is negative",
        ),
        (
            steps().leave(1.5, None),
            "the probability 1.5 is not between 0 and 1",
        ),
        (
            steps().batch(Batch::of(0)),
            "batch(0): a batch cannot have the size 0",
        ),
        (steps().set_attribute(["x", "y"], 1), "differ in number"),
    ];
    for (path, expected) in cases {
        let (error, story) = error_of(path);
        assert!(
            error
                .message()
                .starts_with(r#"in the trajectory of the source "a": "#),
            "{error}"
        );
        assert!(error.message().contains(expected), "{error}");
        assert_eq!(
            (error.kind(), story.sim.event_count()),
            (ErrorKind::BadArgument, 0)
        );
    }
}

#[test]
fn other_mistakes_name_the_arrival() {
    let cases = [
        (
            steps().seize(|| "rr", 1),
            r#"seize(<closure>, 1): there is no resource "rr""#,
        ),
        (
            steps().deactivate(|| "b"),
            r#"deactivate(<closure>): there is no source "b""#,
        ),
        (
            steps().rollback(|| 1, 1),
            "rollback(<closure>, 1): going back 1 leads past the start",
        ),
        (
            steps().branch(|| 2, [steps()]),
            "branch(<closure>): the option 2 is not between 0 and 1",
        ),
        (
            steps().seize("r", || 1).release("r", 2),
            r#"release("r", 2): cannot release 2 of "r" while holding 1"#,
        ),
        (
            steps().timeout(|| f64::NAN),
            "timeout(<closure>): the delay NaN is not a number",
        ),
        (
            steps().timeout_from_attribute("x"),
            r#"timeout_from_attribute("x"): the attribute "x" has not been set"#,
        ),
        (
            steps().seize(Selected(1), 1),
            "seize(Selected(1), 1): the arrival has no Selected(1)",
        ),
        (
            steps()
                .set_capacity("r", 0)
                .select("r", Policy::FirstAvailable, 0),
            r#"select(["r"], FirstAvailable, 0): none of"#,
        ),
    ];
    for (path, expected) in cases {
        let (error, story) = error_of(path);
        assert!(error.message().starts_with(expected), "{error}");
        assert_eq!(
            (error.process(), error.time(), error.seed()),
            (Some("a0"), 3.0, 7)
        );
        assert_eq!(story.arrivals(), "a0 3-3/0!");
    }
}

#[test]
fn a_panic_in_a_closure_names_the_arrival_and_the_run_can_go_on() {
    let mut story = Story::new();
    story.r(1).build();
    let fussy = |arrival: &Arrival| assert!(arrival.name() != "a0", "not this one");
    story.at(
        "a",
        [1.0, 1.0],
        steps()
            .seize("r", 1)
            .call(fussy)
            .log("fine")
            .release("r", 1),
    );
    let error = story.simulation.run().unwrap_err();
    assert_eq!(
        (error.kind(), error.process()),
        (ErrorKind::Panic, Some("a0"))
    );
    assert_eq!(error.message(), "call(<closure>): panic: not this one");
    assert_eq!(story.run(), "1 a1 fine");
}

#[test]
fn a_bad_argument_in_a_closure_keeps_its_line() {
    let (error, _) = error_of(steps().call(|arrival| drop(arrival.resource("rr"))));
    assert_eq!(
        (error.kind(), error.process()),
        (ErrorKind::BadArgument, Some("a0"))
    );
    assert_eq!(error.location().map(|at| at.file()), Some(file!()));
}

#[test]
fn a_panic_in_an_async_closure_names_the_arrival() {
    let (error, _) = error_of(steps().call_async(async |_| panic!("no")));
    assert_eq!(
        (error.kind(), error.process()),
        (ErrorKind::Panic, Some("a0"))
    );
}

#[test]
fn a_bad_pattern_names_its_source() {
    let cases = [
        (Gaps::new(f64::NAN).into(), "the gap NaN is not a number"),
        (Gaps::new(|| -> f64 { panic!("dry") }).into(), "panic: dry"),
        (
            Pattern::from(Table::at([2.0, 1.0].map(Row::new))),
            "the time 1 in row 2 must be finite and at least 2",
        ),
    ];
    for (pattern, expected) in cases {
        let mut story = Story::new();
        story.sim.add_generator("a", &steps(), pattern);
        assert_eq!(
            story.simulation.run().unwrap_err().message(),
            format!("the source \"a\": {expected}")
        );
    }
}

#[test]
#[should_panic(expected = "there is a source \"a\" already")]
fn two_sources_cannot_share_a_name() {
    let story = Story::new();
    story.at("a", [0.0], steps());
    story.at("a", [0.0], steps());
}

#[test]
#[should_panic(expected = "the arrival time 1 must be finite and at least 2")]
fn given_times_must_be_in_order() {
    _ = Pattern::at([2.0, 1.0]);
}

#[test]
fn a_deadlock_names_its_arrivals() {
    let mut story = Story::new();
    story.simulation.set_on_deadlock(procsim::OnDeadlock::Fail);
    for (name, first, second) in [("p", "X", "Y"), ("q", "Y", "X")] {
        story.sim.add_resource(first, 1);
        story.at(
            name,
            [0.0],
            steps().seize(first, 1).timeout(1).seize(second, 1),
        );
    }
    let error = story.simulation.run().unwrap_err();
    assert_eq!(
        error.message(),
        "deadlock: q0 waits for X, held by p0; p0 waits for Y, held by q0"
    );
}
