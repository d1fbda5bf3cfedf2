//! The flags that every program gets from the library.

use procsim::cli::{Program, clap};

use super::example::{Run, machine_repair};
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
#[should_panic(expected = "--seed is a flag of every experiment")]
fn a_programs_own_flag_cannot_shadow_the_librarys() {
    #[derive(clap::Args)]
    struct Own {
        #[arg(long)]
        seed: u64,
    }
    _ = Program::with_flags::<Own>();
}
