//! Shards from the command line.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use tempfile::tempdir;

use super::example::{Run, machine_repair};
use crate::models::{assert_mentions, files};

const STUDY: &str = "--until 300 --replications 11 --warm-up 10 --call-when 2";

fn run_shard(study: &str, shard: &str, folder: &Path) -> Command {
    let mut command = machine_repair(&format!("{study} --shard {shard} --out"));
    command.arg(folder);
    command
}

fn merge(study: &str, folder: &Path) -> Command {
    let mut command = machine_repair(&format!("{study} --merge"));
    command.arg(folder);
    command
}

#[test]
fn a_merge_prints_the_very_bytes_of_a_single_run() {
    let work = tempdir().unwrap();
    let folder = work.path().join("not/yet/there");
    for shard in ["2/3", "0/3", "1/3"] {
        assert_eq!(run_shard(STUDY, shard, &folder).text(), "");
    }
    assert_eq!(files(&folder).len(), 3);
    for format in ["", "--json", "--report page.html"] {
        let flags = format!("{STUDY} {format}");
        let [single, merged] =
            [machine_repair(&flags), merge(&flags, &folder)].map(|mut command| {
                let here = tempdir().unwrap();
                (
                    command.current_dir(&here).text(),
                    fs::read(here.path().join("page.html")).ok(),
                )
            });
        assert_eq!(single.1.is_some(), format.contains("page"));
        assert!(single == merged, "{format}");
    }
}

#[test]
fn the_programs_own_flags_are_part_of_the_study() {
    let folder = tempdir().unwrap();
    run_shard("--until 100", "0/1", folder.path()).text();
    let message = merge("--until 100 --mean-up 9", folder.path()).refusal(1);
    assert_mentions(
        message,
        &["shard-0-of-1.procsim", "--mean-up is 8 there and 9 here"],
    );

    let respelt = merge(
        "--mean-up 8.0 --until 1e2 --seed 1 --warm-up 0 --threads 3",
        folder.path(),
    )
    .text();
    assert_eq!(respelt, machine_repair("--until 100").text());
}

/// Finishes the shard, and checks that it used what was saved.
fn assert_resumes(study: &str, folder: &Path) {
    assert_mentions(merge(study, folder).refusal(1), &["--shard 0/1"]);
    let log = String::from_utf8(run_shard(study, "0/1", folder).outcome().stderr).unwrap();
    assert!(
        log.contains("saved earlier") && !log.contains(" 0 saved"),
        "{log}"
    );
    assert_eq!(files(folder).len(), 1);
    assert_eq!(merge(study, folder).text(), machine_repair(study).text());
}

#[test]
fn a_killed_process_resumes() {
    let (study, folder) = (
        "--until 1500 --replications 60 --threads 1",
        tempdir().unwrap(),
    );
    let mut job = run_shard(study, "0/1", folder.path()).spawn().unwrap();
    let has_saved = |path: &_| fs::read_to_string(path).is_ok_and(|text| text.lines().count() > 3);
    while job.try_wait().unwrap().is_none() && !files(&folder).iter().any(has_saved) {
        std::thread::sleep(Duration::from_millis(1));
    }
    job.kill().unwrap();
    job.wait().unwrap();
    assert_resumes(study, folder.path());
}

/// A limit on the size of files makes writes fail halfway, as a full disk does.
#[cfg(unix)]
#[test]
fn a_failed_write_is_an_error_and_what_was_saved_stays() {
    let folder = tempdir().unwrap();
    let job = run_shard(STUDY, "0/1", folder.path());
    let mut limited = Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 150; exec \"$@\"", "sh"]);
    let message = limited
        .arg(job.get_program())
        .args(job.get_args())
        .refusal(1);
    assert_mentions(
        message,
        &["cannot write", "shard-0-of-1", "--shard 0/1 again"],
    );
    assert_resumes(STUDY, folder.path());
}
