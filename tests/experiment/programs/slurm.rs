//! Slurm's variables, set as sbatch(1) describes them. `.ci/slurm` tries the real thing.

use std::fs;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use super::example::{Run, machine_repair};
use crate::models::{assert_mentions, files};

const STUDY: &str = "--until 50 --replications 6";

/// One task of the array with these indices.
fn task(index: u64, array: &[u64], folder: &TempDir) -> Command {
    let mut command = machine_repair(&format!("{STUDY} --out"));
    let values = [
        ("ID", index),
        ("COUNT", array.len() as u64),
        ("MIN", array[0]),
        ("MAX", array[array.len() - 1]),
    ];
    let variables =
        values.map(|(name, value)| (format!("SLURM_ARRAY_TASK_{name}"), value.to_string()));
    command.arg(folder.path()).envs(variables);
    command
}

fn run_array(array: &[u64], folder: &TempDir) {
    for &index in array {
        task(index, array, folder).text();
    }
}

#[track_caller]
fn assert_whole_in_four(folder: &TempDir) {
    assert_eq!(files(folder).len(), 4);
    let merged = machine_repair(&format!("{STUDY} --merge"))
        .arg(folder.path())
        .text();
    assert_eq!(merged, machine_repair(STUDY).text());
}

#[test]
fn an_array_from_0_or_from_1_is_a_whole_study() {
    for array in [[0, 1, 2, 3], [1, 2, 3, 4]] {
        let folder = tempdir().unwrap();
        run_array(&array, &folder);
        assert_whole_in_four(&folder);
    }
}

#[test]
fn tasks_that_are_run_again_keep_their_shards() {
    let cases: [(_, &[u64]); 6] = [
        ([0, 1, 2, 3], &[0]),
        ([0, 1, 2, 3], &[0, 1]),
        ([0, 1, 2, 3], &[1, 2, 3]),
        ([0, 1, 2, 3], &[1, 3]),
        ([1, 2, 3, 4], &[1]),
        ([1, 2, 3, 4], &[1, 2, 4]),
    ];
    for (array, failed) in cases {
        let folder = tempdir().unwrap();
        for index in array.into_iter().filter(|index| !failed.contains(index)) {
            task(index, &array, &folder).text();
        }
        run_array(failed, &folder);
        assert_whole_in_four(&folder);
    }
}

#[test]
fn steps_gaps_and_single_tasks_do_not_set_a_split() {
    let folder = tempdir().unwrap();
    for array in [&[0, 4, 8, 12][..], &[0, 1, 3], &[2, 3], &[0], &[1], &[7]] {
        assert_mentions(task(array[0], array, &folder).refusal(2), &["--shard I/N"]);
    }
    assert!(files(&folder).is_empty());
}

#[test]
fn a_larger_array_does_not_change_a_split() {
    let folder = tempdir().unwrap();
    task(0, &[0, 1], &folder).text();
    for array in [&[0, 1, 2][..], &[1, 2, 3]] {
        assert_mentions(task(1, array, &folder).refusal(2), &["the split into 2"]);
    }
}

#[test]
fn the_flag_overrides_the_array() {
    let folder = tempdir().unwrap();
    task(8, &[0, 4, 8], &folder).args(["--shard", "2/3"]).text();
    assert!(fs::exists(folder.path().join("shard-2-of-3.procsim")).unwrap());
}

#[test]
fn a_variable_that_is_no_number_is_named() {
    let folder = tempdir().unwrap();
    for name in ["SLURM_ARRAY_TASK_COUNT", "SLURM_CPUS_PER_TASK"] {
        assert_mentions(
            task(0, &[0, 1], &folder).env(name, "2(x3)").refusal(2),
            &[name, "2(x3)"],
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_thread_count_is_slurms_unless_the_flag_says_otherwise() {
    for (flags, expected) in [("", 5), ("--threads 3", 3)] {
        let mut command = machine_repair(&format!("--until 3000 --replications 30 {flags}"));
        let mut job = command
            .env("SLURM_CPUS_PER_TASK", "5")
            .stdout(std::process::Stdio::null())
            .spawn()
            .unwrap();
        let mut most = 0;
        while job.try_wait().unwrap().is_none() {
            most = fs::read_dir(format!("/proc/{}/task", job.id()))
                .map_or(0, Iterator::count)
                .max(most);
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        assert_eq!(most, 1 + expected);
    }
}
