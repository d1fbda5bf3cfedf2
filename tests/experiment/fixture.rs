//! Shards of each format, which every release must open. Never write these files again.

use procsim::experiment::Experiment;
use procsim::monitor::ResourceKind::{Container, Queue, Resource, Store};
use procsim::time::{Calendar, TimeUnit};

use crate::models::{assert_mentions, assert_near};

/// In replication n, one job held the desk from 0 to n × size, a tally `work` got that time, the
/// level `stock` stayed at n, the counter `jobs` got 1, and the result `cost` was 10 n. The run
/// stopped at 16, after a warm-up of 0.5. Replication 4 of size 2 failed. An unlimited store `shelf`, a
/// half-full container `tank` and a queue `line` lay idle.
#[test]
fn shards_of_format_1_still_merge() {
    let experiment = Experiment::sweep("Format 1", "size", [1, 2], |_, _| {
        unreachable!("a merge runs no model")
    });
    let experiment = experiment
        .replications(5)
        .seed(1)
        .warm_up(0.5)
        .setting("--until", 16);
    let folder = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/experiment/fixtures/format-1"
    );
    let error = experiment.merge(folder).unwrap_err();
    assert_mentions(&error, &["replication 4 of \"size = 2\"", "out of stock"]);

    let [small, large] = error.study().unwrap().scenarios() else {
        panic!("there are two scenarios");
    };
    assert_eq!(small.mean("cost"), Ok(30.0));
    assert_eq!(large.mean("cost"), Ok(27.5));
    assert_eq!(
        large.replication(5).unwrap().metric("work.mean"),
        Some(10.0)
    );

    assert_eq!(small.pooled("cost"), small.interval("cost"));
    for metric in ["work.mean", "work.p95"] {
        assert_mentions(small.pooled(metric).unwrap_err(), &[metric, "format 1"]);
    }
    assert_mentions(
        error.study().unwrap().report(),
        &["Each figure is a mean over"],
    );

    let pooled = small.summary().unwrap();
    assert_eq!((pooled.runs(), pooled.counter("jobs")), (5, Some(5)));
    assert_eq!(pooled.tally("work").unwrap().quantile(0.5), Some(3.0));
    assert_near(pooled.level("stock").unwrap().mean().unwrap(), 3.0, 1e-12);
    assert_near(
        pooled.resource("desk").unwrap().utilisation().unwrap(),
        2.5 / 15.5,
        1e-12,
    );
    let kinds = pooled.resources().iter().map(|one| one.kind());
    assert!(kinds.eq([Resource, Store, Container, Queue]));
    assert_eq!(pooled.resource("shelf").unwrap().capacity(), f64::INFINITY);
    assert_eq!(pooled.metric("tank.utilisation"), Some(0.5));
}

/// The run went from 08:00 on Monday 2026-03-02 for 20 minutes. In replication n, an urgent job held
/// the desk in the state `set-up` from 0 to n × size, and gave that time to the tally `work`. Behind
/// it, n minor jobs waited from 0, and took no time. The targets were 2 for the desk and 3 for the
/// tally. A press was up and down by turns for 5. Replication 3 of size 2 failed.
#[test]
fn shards_of_format_2_still_merge() {
    let experiment = Experiment::sweep("Format 2", "size", [1, 2], |_, _| {
        unreachable!("a merge runs no model")
    });
    let folder = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/experiment/fixtures/format-2"
    );
    let error = experiment.replications(4).merge(folder).unwrap_err();
    assert_mentions(&error, &["replication 3 of \"size = 2\"", "out of stock"]);
    let [small, large] = error.study().unwrap().scenarios() else {
        panic!("there are two scenarios");
    };

    // In all, 4 urgent jobs did not wait, and n minor ones waited n, for n from 1 to 4.
    for (metric, expected) in [
        ("desk.mean_wait", 30.0 / 14.0),
        ("desk.service_level", 7.0 / 14.0),
        ("desk[minor].mean_wait", 3.0),
        ("desk[minor][08:00].mean_wait", 3.0),
        ("desk[set-up].time_share", 10.0 / 80.0),
        ("work.median", 2.5),
        ("work[urgent].service_level", 0.75),
        ("press.availability", 0.5),
    ] {
        assert_near(small.pooled(metric).unwrap().mean(), expected, 1e-12);
        let summary = small.summary().unwrap();
        assert_near(summary.metric(metric).unwrap(), expected, 1e-12);
    }
    assert_eq!(small.mean("press.failures"), Ok(2.0));
    assert_near(large.pooled("desk.mean_wait").unwrap().mean(), 4.2, 1e-12);
    assert_eq!(
        small.summary().unwrap().calendar(),
        Some(Calendar::new(TimeUnit::Minutes, "2026-03-02 08:00"))
    );
}
