//! A merge takes exactly the shards of its study, and says what to do about the rest.

use std::fs;
use std::path::PathBuf;

use procsim::experiment::{ErrorKind, Experiment};
use tempfile::{TempDir, tempdir};

use crate::models::{assert_mentions, desk, desks, files, one_desk, shard, split};

const NAME: &str = "shard-1-of-3.procsim";

fn study() -> Experiment<'static> {
    one_desk().replications(3).setting("--open", 8)
}

/// A folder with all three shards, and the path of the middle one.
fn three_shards() -> (TempDir, PathBuf) {
    let folder = split(&study(), 3);
    let path = folder.path().join(NAME);
    (folder, path)
}

#[track_caller]
fn assert_refused(folder: &TempDir, parts: &[&str]) {
    let error = study().merge(folder).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Shards);
    assert_mentions(error, parts);
}

#[test]
fn missing_shards_are_named() {
    let (folder, path) = three_shards();
    fs::remove_file(path).unwrap();
    assert_refused(&folder, &[NAME, "missing", "--shard 1/3", "--array=1)"]);
}

#[test]
fn a_great_many_missing_shards_are_given_as_ranges() {
    let folder = tempdir().unwrap();
    study().run_shard(shard(2, 4_000_000_000), &folder).unwrap();
    assert_refused(
        &folder,
        &["--shard 0/4000000000", "--array=0-1,3-3999999999"],
    );
}

#[test]
fn an_empty_or_absent_folder_is_refused() {
    let folder = tempdir().unwrap();
    assert_refused(&folder, &["no shard"]);
    assert_mentions(
        study().merge(folder.path().join("typo")).unwrap_err(),
        &["cannot read", "typo"],
    );
}

#[test]
fn a_shard_that_is_cut_off_or_damaged_anywhere_is_refused_and_then_redone() {
    let (folder, path) = three_shards();
    let whole = fs::read(&path).unwrap();
    let line_ends = (0..whole.len()).filter(|&at| whole[at] == b'\n');
    let places = (0..whole.len())
        .step_by(whole.len() / 7)
        .chain([5, 25, 40])
        .chain(line_ends);

    let mut spoilt = vec![[&whole[..], b"\n"].concat(), whole.repeat(2)];
    for at in places {
        let mut flipped = whole.clone();
        flipped[at] ^= 1;
        spoilt.extend([
            flipped,
            whole[..at].to_vec(),
            whole[..(at + 1).min(whole.len() - 1)].to_vec(),
        ]);
    }
    for bytes in spoilt {
        fs::write(&path, bytes).unwrap();
        assert_refused(&folder, &[NAME, "run --shard 1/3 again"]);
        assert_eq!(study().run_shard(shard(1, 3), &folder).unwrap().ran, 1);
        assert!(fs::read(&path).unwrap() == whole);
    }
}

#[test]
fn a_doubled_shard_is_named_whatever_the_copy_is_called() {
    let (folder, path) = three_shards();
    fs::copy(&path, folder.path().join("backup")).unwrap();
    assert_refused(&folder, &["1/3 is doubled", "backup", NAME]);
}

#[test]
fn a_shard_copied_over_another_is_both_doubled_and_missing() {
    let (folder, path) = three_shards();
    fs::copy(&files(&folder)[0], path).unwrap();
    assert_refused(&folder, &["0/3 is doubled", "--shard 1/3"]);
    assert_eq!(study().run_shard(shard(1, 3), &folder).unwrap().ran, 1);
    assert!(study().merge(&folder).is_ok());
}

#[test]
fn a_shard_of_another_study_is_refused_with_what_differs_and_never_overwritten() {
    let renamed = Experiment::new("Till", |simulation| desk(simulation, 1));
    let others = [
        (study().seed(2), "the seed is 2 there and 1 here"),
        (
            study().replications(4),
            "replications is 4 there and 3 here",
        ),
        (
            study().warm_up(1.5),
            "the warm-up is 1.5 there and not set here",
        ),
        (study().setting("--open", 9), "--open is 9 there and 8 here"),
        (
            study().setting("rota", "b.csv"),
            "rota is b.csv there and not set here",
        ),
        (renamed, "the title is \"Till\" there and \"Desk\" here"),
        (desks(), "servers = 3"),
    ];
    let (folder, path) = three_shards();
    for (other, difference) in others {
        fs::remove_file(&path).unwrap();
        other.run_shard(shard(1, 3), &folder).unwrap();
        let theirs = fs::read(&path).unwrap();
        assert_refused(&folder, &[NAME, "another study", difference, "--shard 1/3"]);
        assert_mentions(
            study().run_shard(shard(1, 3), &folder).unwrap_err(),
            &[NAME, difference],
        );
        assert!(fs::read(&path).unwrap() == theirs);
    }
}

#[test]
fn a_newer_format_is_refused_and_never_overwritten() {
    let (folder, path) = three_shards();
    fs::write(&path, "procsim shard, format 3\nwho knows what").unwrap();
    assert_refused(&folder, &[NAME, "format 3", "newer"]);
    assert_mentions(
        study().run_shard(shard(1, 3), &folder).unwrap_err(),
        &[NAME, "format 3"],
    );
}

#[test]
fn two_splits_do_not_mix() {
    let (folder, _) = three_shards();
    assert_mentions(
        study().run_shard(shard(0, 2), &folder).unwrap_err(),
        &["a split into 3"],
    );

    let name = "shard-0-of-2.procsim";
    fs::copy(
        split(&study(), 2).path().join(name),
        folder.path().join(name),
    )
    .unwrap();
    assert_refused(&folder, &[name, "a split into 2, not 3"]);
}

#[test]
fn other_files_and_other_names_do_no_harm() {
    let (folder, path) = three_shards();
    fs::copy(&path, folder.path().join("shard-1-of-3.0123.draft")).unwrap();
    fs::rename(&path, folder.path().join("from the other site")).unwrap();
    fs::write(folder.path().join("slurm-12.out"), "a log\n").unwrap();
    fs::create_dir(folder.path().join("logs")).unwrap();
    assert!(study().threads(1).merge(&folder).unwrap() == study().run().unwrap());
}

#[test]
fn history_is_not_dropped_in_silence() {
    let error = study()
        .keep_history()
        .run_shard(shard(0, 1), tempdir().unwrap())
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Options);
}
