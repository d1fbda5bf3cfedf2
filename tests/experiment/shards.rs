//! Shards add up to the single run, however they were split, stopped or repeated.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Barrier, Mutex};

use procsim::experiment::{Experiment, Shard};
use tempfile::tempdir;

use crate::models::{assert_mentions, desk, desks, files, numbered, one_desk, shard, split};

#[test]
fn any_split_merges_into_the_single_run() {
    let experiment = desks().replications(7).warm_up(2.0).keep_timeline();
    let single = experiment.run().unwrap();
    // The last two have more shards than replications, and than runs.
    for count in [1, 2, 3, 5, 10, 25] {
        let folder = split(&experiment, count);
        assert_eq!(files(&folder).len() as u64, count);
        assert!(
            experiment.merge(&folder).unwrap() == single,
            "{count} shards"
        );
    }
}

#[test]
fn shards_share_the_work_evenly() {
    let (experiment, folder) = (desks().replications(3), tempdir().unwrap());
    let ran = [0, 1, 2, 3].map(|index| experiment.run_shard(shard(index, 4), &folder).unwrap().ran);
    assert_eq!(ran, [2, 2, 2, 3]);
}

#[test]
fn a_shards_bytes_do_not_depend_on_threads() {
    let [one, many] = [1, 5].map(|threads| {
        let folder = split(&one_desk().replications(21).threads(threads), 1);
        fs::read(&files(&folder)[0]).unwrap()
    });
    assert!(one == many);
}

#[test]
fn a_shard_holds_few_summaries() {
    let folder = split(&one_desk().replications(100), 1);
    let text = fs::read_to_string(&files(&folder)[0]).unwrap();
    assert_eq!(text.matches("\"summary\"").count(), 3, "100 is 64 + 32 + 4");
}

#[test]
fn a_merge_ignores_hidden_copies_of_a_shard() {
    let experiment = one_desk().replications(4);
    let folder = split(&experiment, 2);
    let first = &files(&folder)[0];
    fs::copy(first, folder.path().join(".nfs0001")).unwrap();
    let partial = &fs::read(first).unwrap()[..99];
    fs::write(folder.path().join(".shard-0-of-2.procsim.Xa1"), partial).unwrap();
    assert!(experiment.merge(&folder).unwrap() == experiment.run().unwrap());
}

#[test]
fn a_finished_shard_is_not_run_again() {
    let experiment = one_desk().replications(6);
    let folder = split(&experiment, 2);
    let outcome = experiment.run_shard(shard(1, 2), &folder).unwrap();
    assert_eq!((outcome.ran, outcome.resumed), (0, 3));
    assert_eq!(files(&folder).len(), 2);
}

fn twelve() -> Experiment<'static> {
    numbered(|simulation, _| desk(simulation, 1)).replications(12)
}

/// Copies to `to` what a job that was killed during the given replication would have left in `from`.
fn kill_during(fatal: u64, from: &Path, to: &Path) -> Vec<PathBuf> {
    let experiment = numbered(|simulation, number| {
        if number == fatal {
            for path in files(from) {
                fs::copy(&path, to.join(path.file_name().unwrap()))?;
            }
        }
        desk(simulation, 1)
    });
    experiment
        .replications(12)
        .threads(1)
        .run_shard(shard(0, 1), from)
        .unwrap();
    files(to)
}

#[track_caller]
fn assert_resumes(folder: &Path, saved: u64) {
    let outcome = twelve().run_shard(shard(0, 1), folder).unwrap();
    assert_eq!((outcome.resumed, outcome.ran), (saved, 12 - saved));
    assert_eq!(files(folder), [outcome.path]);
    assert!(twelve().merge(folder).unwrap() == twelve().run().unwrap());
}

#[test]
fn a_killed_job_loses_only_the_replication_in_hand() {
    let [first, second, third] = [(); 3].map(|()| tempdir().unwrap());
    kill_during(6, first.path(), second.path());
    assert_mentions(
        twelve().merge(&second).unwrap_err(),
        &["was begun", "--shard 0/1"],
    );
    kill_during(10, second.path(), third.path());
    assert_resumes(third.path(), 9);
}

#[test]
fn damaged_progress_costs_only_the_replications_that_it_touches() {
    let (first, second) = (tempdir().unwrap(), tempdir().unwrap());
    let progress = &kill_during(9, first.path(), second.path())[0];
    let mut bytes = fs::read(progress).unwrap();
    bytes.truncate(bytes.len() - 10);
    bytes[1000] ^= 1;
    fs::write(progress, bytes).unwrap();
    assert_resumes(second.path(), 6);
}

#[test]
fn the_progress_of_two_jobs_counts_once() {
    let [one, other, both] = [(); 3].map(|()| tempdir().unwrap());
    kill_during(4, one.path(), both.path());
    assert_eq!(kill_during(8, other.path(), both.path()).len(), 2);
    assert_resumes(both.path(), 7);
}

#[test]
fn the_progress_of_another_study_is_neither_used_nor_lost() {
    let (first, second) = (tempdir().unwrap(), tempdir().unwrap());
    kill_during(5, first.path(), second.path());
    let error = twelve()
        .setting("version", 2)
        .run_shard(shard(0, 1), &second)
        .unwrap_err();
    assert_mentions(
        error,
        &[
            ".progress is from another study",
            "version is not set there and 2 here",
        ],
    );
    assert_resumes(second.path(), 4);
}

#[test]
fn long_progress_is_pooled_and_still_resumes() {
    let (first, second) = (tempdir().unwrap(), tempdir().unwrap());
    let watched = first.path().to_owned();
    let (name, largest) = ("x".repeat(100_000), Mutex::new(0));
    let experiment = numbered(|simulation, number| {
        simulation.handle().record(&name, 1.0 / number as f64);
        if let [path] = &files(&watched)[..] {
            let mut largest = largest.lock().unwrap();
            *largest = fs::copy(path, second.path().join(path.file_name().unwrap()))?.max(*largest);
        }
        Ok(())
    });
    let experiment = experiment.replications(50).threads(1);
    experiment.run_shard(shard(0, 1), &first).unwrap();
    assert!(
        *largest.lock().unwrap() < 5_000_000,
        "appending alone would give 10 MB"
    );

    let single = experiment.merge(&first).unwrap();
    first.close().unwrap();
    assert_eq!(
        experiment.run_shard(shard(0, 1), &second).unwrap().resumed,
        49
    );
    assert!(experiment.merge(&second).unwrap() == single);
}

#[test]
fn two_jobs_may_run_one_shard_at_once() {
    let (folder, both_under_way) = (tempdir().unwrap(), Barrier::new(2));
    let experiment = numbered(|simulation, number| {
        if number == 1 {
            both_under_way.wait();
        }
        desk(simulation, 1)
    });
    let experiment = experiment.replications(12).threads(1);
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| experiment.run_shard(shard(0, 1), &folder).unwrap());
        }
    });
    assert_resumes(folder.path(), 12);
}

#[test]
fn a_shard_is_written_i_of_n() {
    assert_eq!("3/4".parse::<Shard>().unwrap().to_string(), "3/4");
    for text in ["4/4", "0/0", "-1/4", "1", "1/2/3", "a/b", "", "1.5/4"] {
        assert_mentions(text.parse::<Shard>().unwrap_err(), &[text]);
    }
}
