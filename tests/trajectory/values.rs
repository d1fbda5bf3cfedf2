//! Trajectories as values.

use crate::story::*;

#[test]
fn they_are_joined_sliced_and_repeated_without_changing_their_parts() {
    let abc = steps().log("a").log("b").tag("middle").log("c");
    let mixed: Trajectory = [abc.slice(1..).repeat(2), abc.clone().log("d").slice(..=0)]
        .into_iter()
        .collect();
    assert_eq!(
        (abc.len(), abc.position("middle"), abc.position("end")),
        (3, Some(1), None)
    );
    let mut story = Story::new();
    story.at("x", [0.0], mixed.rollback("middle", 1));
    assert_eq!(story.run().replace("0 x0 ", ""), "b, c, b, c, a, b, c, a");
}

#[test]
fn they_print_with_their_paths() {
    let path = steps()
        .renege_in(|| 1.0, Exit::new(steps().log("bye")).keep_seized(true))
        .seize_with("doctor", 1, None, steps().rollback(1, UNLIMITED).finish())
        .tag("queue")
        .batch(Batch::of(3).name("van"));
    let expected = r#"renege_in(<closure>, keep_seized = true)
  out:
    log("bye")
seize("doctor", 1) tagged "queue"
  rejected:
    rollback(1, UNLIMITED)
    finish()
batch(3, name = "van")
"#;
    assert_eq!(path.to_string(), expected);
}

#[test]
fn a_diagram_has_every_way_and_names_stay_text() {
    let path = steps()
        .branch(1, [steps().log("\"]; <b>&lt;\\N\n").finish()])
        .rollback(1, 2);
    let dot = path.to_dot();
    let edges: Vec<_> = dot
        .lines()
        .filter(|line| line.contains("->"))
        .map(str::trim)
        .collect();
    let expected = [
        "start -> n1;",
        r#"n1 -> n3 [label="1"];"#,
        r#"n1 -> n2 [label="0"];"#,
        "n2 -> n0;",
        "n2 -> n1 [style=dashed, constraint=false];",
        "n3 -> n0;",
    ];
    assert_eq!(edges, expected);
    assert!(
        dot.contains(r#"n3 [label="log(\"\\\"]; <b>&amp;lt;\\\\N\\n\")"];"#),
        "{dot}"
    );
}
