//! `--animation` and its companions.

use super::example::{Run, example, machine_repair};
use crate::models::assert_mentions;

#[test]
fn the_flag_writes_a_page_and_changes_no_output() {
    let folder = tempfile::tempdir().unwrap();
    let (path, flags) = (
        folder.path().join("shop.html"),
        "--until 300 --warm-up 100 --json",
    );
    let page = |more: &str| {
        let mut program = machine_repair(&format!("{flags} {more} --animation"));
        (
            program.arg(&path).text(),
            std::fs::read_to_string(&path).unwrap(),
        )
    };
    let (output, usual) = page("");
    assert_eq!(output, machine_repair(flags).text());
    assert_mentions(usual, &["\"window\":[100.0,300.0]", "Replication 1,"]);
    let chosen = page("--animation-window 20..30 --animation-replication 4").1;
    assert_mentions(chosen, &["\"window\":[20.0,30.0]", "Replication 4,"]);
    assert_mentions(page("--only 2").1, &["Replication 2,"]);
}

#[test]
fn scenarios_are_chosen_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plans.html");
    let run = |names: &[&str]| {
        let mut program = example("how_many_repairers", "--replications 2 --animation");
        program.arg(&path);
        program.args(names.iter().flat_map(|name| ["--animation-scenario", name]));
        program.outcome()
    };
    assert!(run(&["repairers = 4", "repairers = 2"]).status.success());
    let page = std::fs::read_to_string(&path).unwrap();
    let place = |name| page.find(&format!("\"repairers = {name}\""));
    assert!(place(4).is_some() && place(4) < place(2) && place(3).is_none());

    let wrong = run(&["nine"]);
    assert!(wrong.status.code() == Some(1) && !wrong.stdout.is_empty());
    assert_mentions(
        String::from_utf8_lossy(&wrong.stderr),
        &["\"nine\"", "repairers = 2"],
    );
}

#[test]
fn a_bad_flag_is_refused_before_the_run() {
    for (flags, cause) in [
        ("--animation a.html --animation-window 5", "FROM..UNTIL"),
        ("--animation a.html --animation-window 9..3", "9..3"),
        ("--animation a.html --animation-window NaN..", "finite"),
        ("--animation a.html --animation-replication 0", "at least 1"),
        ("--animation-window 1..2", "--animation"),
        ("--animation no/such/a.html", "no folder no/such"),
    ] {
        let output = machine_repair(flags).outcome();
        assert!(
            output.status.code() == Some(2) && output.stdout.is_empty(),
            "{flags}"
        );
        assert_mentions(String::from_utf8_lossy(&output.stderr), &[cause]);
    }
}
