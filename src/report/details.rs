//! The tables of everything that one scenario measured.

use super::number::{self, MISSING};
use super::scenario::ReportScenario;
use super::table::TextTable;
use super::text;
use crate::monitor::{ResourceKind, ResourceSummary, Summary};

pub(super) const ARE_MEANS: &str = "Below, each figure is a mean over the replications.";

/// A heading, and the last part of the name of the metric under it.
type MetricColumn = (&'static str, &'static str);

const QUEUE: [MetricColumn; 3] = [
    ("mean queue", "mean_queue"),
    ("mean wait", "mean_wait"),
    ("throughput", "throughput"),
];
const STOCK: [MetricColumn; 5] = [
    ("mean level", "mean_level"),
    ("final level", "level_at_end"),
    ("mean get wait", "mean_wait"),
    ("mean put wait", "mean_put_wait"),
    ("throughput", "throughput"),
];
const SPREAD: [MetricColumn; 6] = [
    ("mean", "mean"),
    ("std dev", "std_dev"),
    ("min", "min"),
    ("median", "median"),
    ("95th pct", "p95"),
    ("max", "max"),
];

/// What is shown only where it happened.
pub(super) const LOSSES: [MetricColumn; 9] = [
    ("rejected", "rejected"),
    ("gave up", "gave_up"),
    ("preempted", "preempted"),
    ("cut short", "cut_short"),
    ("still queueing", "queue_at_end"),
    ("still in use", "in_use_at_end"),
    ("puts rejected", "puts_rejected"),
    ("puts given up", "puts_given_up"),
    ("puts waiting", "put_queue_at_end"),
];

/// The tables that have rows.
pub(super) fn tables(scenario: &ReportScenario) -> Vec<TextTable> {
    let Some(summary) = &scenario.summary else {
        return Vec::new();
    };
    let of_kind = |kind: ResourceKind, columns: &[MetricColumn]| {
        let resources = || summary.resources().iter().filter(|one| one.kind() == kind);
        let names = resources().map(ResourceSummary::name);
        let mut table = table(scenario, &kind.to_string(), names, columns);
        if kind != ResourceKind::Queue {
            table.header.insert(1, "capacity".to_owned());
            for (row, resource) in table.rows.iter_mut().zip(resources()) {
                // A share of no limit says nothing.
                if kind == ResourceKind::Resource && resource.offered_time().is_infinite() {
                    row[1] = MISSING.to_owned();
                }
                row.insert(1, capacity(resource));
            }
        }
        table
    };
    let mut servers = [&[("utilisation", "utilisation")], &QUEUE[..]].concat();
    if (summary.resources().iter())
        .any(|one| one.queue().mean_time_queued() > one.queue().waits().mean())
    {
        servers.insert(3, ("mean time queued", "mean_time_queued"));
    }
    let samples = [&[("count", "count")], &SPREAD[..]].concat();
    let counts = [("count", "count"), ("rate", "rate")];
    let mut tables = vec![
        of_kind(ResourceKind::Resource, &servers),
        of_kind(ResourceKind::Store, &STOCK),
        of_kind(ResourceKind::Container, &STOCK),
        of_kind(ResourceKind::Queue, &QUEUE),
        losses(scenario, summary),
        table(scenario, "tally", names(summary.tallies()), &samples),
        table(scenario, "level", names(summary.levels()), &SPREAD),
        table(scenario, "counter", names(summary.counters()), &counts),
        results(summary),
    ];
    tables.retain(|table| !table.rows.is_empty());
    tables
}

pub(super) fn names<'a, T>(
    named: impl Iterator<Item = (&'a str, T)>,
) -> impl Iterator<Item = &'a str> {
    named.map(|(name, _)| name)
}

fn table<'a>(
    scenario: &ReportScenario,
    kind: &str,
    owners: impl Iterator<Item = &'a str>,
    columns: &[MetricColumn],
) -> TextTable {
    let row = |owner| {
        let cell = |&(_, figure): &MetricColumn| match scenario.mean(owner, figure) {
            Some(share) if figure == "utilisation" => number::percent(share),
            Some(value) => number::plain(value),
            None => MISSING.to_owned(),
        };
        let cells = columns.iter().map(cell);
        [text::name(owner)].into_iter().chain(cells).collect()
    };
    let headings = columns.iter().map(|&(heading, _)| heading);
    TextTable {
        header: [kind].into_iter().chain(headings).map(Into::into).collect(),
        name_columns: 1,
        rows: owners.map(row).collect(),
    }
}

fn capacity(resource: &ResourceSummary) -> String {
    let last = resource.capacity();
    match resource.mean_capacity().unwrap_or(last) {
        f64::INFINITY if last.is_infinite() => "unlimited".to_owned(),
        f64::INFINITY => "varies".to_owned(),
        mean if last.is_finite() && (mean - last).abs() <= last * 1e-9 => number::short(last),
        mean => format!("mean {}", number::plain(mean)),
    }
}

fn losses(scenario: &ReportScenario, summary: &Summary) -> TextTable {
    let happened = |owner, figure| scenario.mean(owner, figure).is_some_and(|mean| mean > 0.0);
    let owners = || summary.resources().iter().map(ResourceSummary::name);
    let mut columns = LOSSES.to_vec();
    columns.retain(|(_, figure)| owners().any(|owner| happened(owner, figure)));
    let affected = owners().filter(|owner| columns.iter().any(|(_, one)| happened(owner, one)));
    table(scenario, "unfinished work", affected, &columns)
}

fn results(summary: &Summary) -> TextTable {
    let row = |(name, value)| vec![text::name(name), number::plain(value)];
    TextTable {
        header: vec!["result".to_owned(), "value".to_owned()],
        name_columns: 1,
        rows: summary.results().map(row).collect(),
    }
}
