//! The flags that every program gets from the library.

use super::example::{Run, example, machine_repair};
use crate::models::{assert_mentions, assert_near};

#[test]
fn a_bad_flag_gets_one_line_that_names_it() {
    let cases = [
        "--mean-up -1",
        "--mean-up=-1",
        "--mean-up NaN",
        "--mean-up inf",
        "--mean-up -inf",
        "--mean-up soon",
        "--mean-repair -0.5",
        "--mean-repair -1e-3",
        "--mean-repair 0",
        "--machines 0",
        "--machines -3",
        "--machines 2.5",
        "--machines 99999999999",
        "--repairers 0",
        "--call-when 0",
        "--call-when 11",
        "--until 0",
        "--until -5",
        "--until NaN",
        "--until inf",
        "--warm-up 100000",
        "--warm-up -1",
        "--warm-up NaN",
        "--replications 0",
        "--threads 0",
        "--seed -1",
        "--only 0",
        "--machnes 3",
        "--machines",
        "--shard 4/4 --out x",
        "--shard 0/0 --out x",
        "--shard -1/4 --out x",
        "--shard 1 --out x",
        "--shard 0/2",
        "--out x",
        "--merge x --out y",
        "--merge x --shard 0/2",
        "--precision 5%",
        "--precision x=0",
        "--precision x=1 --merge x",
        "--max-replications 1",
        "--goal x=1",
        "--goal x>=much",
        "--csv /dev/null/folder",
        "--report no/such/folder.html",
    ];
    let folder = tempfile::tempdir().unwrap();
    for flags in cases {
        let message = machine_repair(flags).current_dir(&folder).refusal(2);
        assert_eq!(message.lines().count(), 1, "{flags}: {message}");
        assert_mentions(message, &[flags[2..].split([' ', '=']).next().unwrap()]);
    }
}

#[test]
fn threads_change_no_byte_and_a_pipe_gets_no_progress_bar() {
    let [one, many] = [1, 5].map(|threads| {
        machine_repair(&format!(
            "--until 200 --replications 12 --threads {threads}"
        ))
        .outcome()
    });
    assert!(one.status.success() && !one.stdout.is_empty());
    assert_eq!(one, many);
    assert_eq!(one.stderr, b"");
}

#[test]
fn replications_run_alone_average_to_the_study() {
    let up = |flags: &str| {
        machine_repair(&format!("--until 200 --json {flags}")).json()["up_fraction"]
            .as_f64()
            .unwrap()
    };
    assert_ne!(up("--only 1"), up("--only 2"));
    assert_near(
        up("--replications 2"),
        (up("--only 1") + up("--only 2")) / 2.0,
        1e-15,
    );
}

#[test]
fn a_precision_is_reached_or_the_exit_status_says_not() {
    let flags = "--until 100 --json --precision up_fraction=1%";
    let results = machine_repair(flags).json();
    let (mean, high) = (
        &results["up_fraction"],
        &results["intervals"]["up_fraction"][1],
    );
    assert!(high.as_f64().unwrap() <= mean.as_f64().unwrap() * 1.01);
    assert!(results["replications"].as_u64().unwrap() > 10);

    let capped = machine_repair(&format!("{flags} --max-replications 5")).outcome();
    assert_eq!(capped.status.code(), Some(1));
    assert_mentions(
        String::from_utf8_lossy(&capped.stdout),
        &["\"replications\": 5"],
    );
    assert_mentions(
        String::from_utf8_lossy(&capped.stderr),
        &["up_fraction to within 1%", "--max-replications"],
    );
}

#[test]
fn a_report_that_cannot_be_written_does_not_cost_the_results() {
    let folder = tempfile::tempdir().unwrap();
    let output = machine_repair("--until 200 --report")
        .arg(folder.path())
        .outcome();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(
        String::from_utf8_lossy(&output.stdout),
        machine_repair("--until 200").text()
    );
    assert_mentions(
        String::from_utf8_lossy(&output.stderr),
        &["cannot write the report"],
    );
}

#[test]
fn a_programs_own_flag_wins_and_the_librarys_has_another_name() {
    let report = example("fragile", "--seed 0.5 --goal 10 --procsim-seed 7 --json").json();
    assert_eq!(report["scenarios"][0]["metrics"]["x"]["mean"], 11.5);
    assert_eq!(report["seed"], "7");
}

#[test]
fn csv_has_the_replications_and_the_models_own_tables_from_a_run_or_a_merge() {
    let folder = tempfile::tempdir().unwrap();
    for flags in [
        "--csv a/b",
        "--shard 0/1 --out s --csv unused",
        "--merge s --csv merged",
    ] {
        let mut program = example("fragile", &format!("--replications 2 {flags}"));
        program.current_dir(&folder).text();
    }
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("a/b/replications.csv").lines().count(), 3);
    assert_eq!(
        read("a/b/replications.csv"),
        read("merged/replications.csv")
    );
    assert_mentions(
        read("a/b/orders.csv"),
        &["scenario,item,size,replication\n\"\",\"NA\",0.1,1\n"],
    );
}

#[test]
fn a_goal_can_be_given_as_a_flag() {
    let flags = "--until 500 --replications 5 --goal up_fraction>=1% --goal up_fraction<=0.02";
    let text = machine_repair(flags).text();
    assert_mentions(text, &["at least 0.01 is met", "at most 0.02 is missed"]);
}

#[test]
fn a_models_message_puts_no_escape_on_the_terminal() {
    let output = example("fragile", "--replications 3 --fail 1 --panic 2").outcome();
    assert_eq!(output.status.code(), Some(1));
    for text in [output.stdout, output.stderr] {
        assert!(!text.contains(&0x1b));
        assert_mentions(
            String::from_utf8_lossy(&text),
            &[r"\u{1b}[2Jstock", r"\u{1b}[2Jluck"],
        );
    }
}

#[test]
fn many_panics_are_counted_and_only_the_first_printed() {
    let mut program = example("fragile", "--replications 300 --panic-from 3");
    let output = program.env("RUST_BACKTRACE", "0").outcome();
    assert_eq!(output.status.code(), Some(1));
    let text = String::from_utf8_lossy(&output.stderr);
    assert_mentions(
        &text,
        &["298 replications failed", "worn out", "and 288 more"],
    );
    assert_eq!(text.matches("panicked at").count(), 3, "{text}");
    assert!(text.lines().count() < 30, "{text}");
}

#[test]
fn a_shard_that_keeps_going_leaves_its_failures_to_the_merge() {
    let folder = tempfile::tempdir().unwrap();
    let status = |flags: &str| {
        let mut program = example("fragile", &format!("--replications 2 --fail 1 {flags}"));
        program.current_dir(&folder).outcome().status.code()
    };
    assert_eq!(status("--shard 0/1 --out a"), Some(1));
    assert_eq!(status("--shard 0/1 --out b --keep-going"), Some(0));
    assert_eq!(status("--merge b --keep-going"), Some(1));
    assert_eq!(status("--shard 0/2 --out b --keep-going"), Some(1));
}
