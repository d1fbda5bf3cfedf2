//! The tables of everything that one scenario measured.

use super::number::{self, MISSING};
use super::scenario::ReportScenario;
use super::table::TextTable;
use super::text;
use crate::monitor::{ResourceKind, ResourceSummary, Summary};

/// A heading, and the last part of the name of the metric under it.
type MetricColumn = (&'static str, &'static str);

const QUEUE: [MetricColumn; 3] = [
    ("mean queue", "mean_queue"),
    ("mean wait", "mean_wait"),
    ("throughput", "throughput"),
];
const ON_TARGET: MetricColumn = ("on target", "service_level");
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
    let counts = [("count", "count"), ("rate", "rate")];
    let mut tables = vec![
        of_kind(ResourceKind::Resource, &servers),
        of_kind(ResourceKind::Store, &STOCK),
        of_kind(ResourceKind::Container, &STOCK),
        of_kind(ResourceKind::Queue, &QUEUE),
        waits(scenario, summary),
        losses(scenario, summary),
        states(scenario, summary),
        tallies(scenario, summary),
        table(scenario, "level", names(summary.levels()), &SPREAD),
        table(scenario, "counter", names(summary.counters()), &counts),
        results(summary),
    ];
    tables.extend(summary.resources().iter().map(|one| hours(scenario, one)));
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
            Some(share) if matches!(figure, "utilisation" | "service_level") => {
                number::percent(share)
            }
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

/// Those who have a target or classes, each followed by its classes.
fn waits(scenario: &ReportScenario, summary: &Summary) -> TextTable {
    let has_target = |one: &ResourceSummary| one.queue().service_level().is_some();
    let mut rows = Vec::new();
    for resource in summary.resources() {
        let classes = resource.classes().map(|(_, class)| class);
        let classes: Vec<_> = classes
            .filter(|class| class.queue().arrived() > 0)
            .collect();
        rows.extend((has_target(resource) || classes.len() > 1).then_some(resource));
        rows.extend(classes.iter().filter(|_| classes.len() > 1));
    }
    let mut columns = vec![
        ("served", "served"),
        ("mean wait", "mean_wait"),
        ("95th pct", "p95_wait"),
    ];
    columns.extend(rows.iter().any(|one| has_target(one)).then_some(ON_TARGET));
    table(
        scenario,
        "waits",
        rows.iter().map(|one| one.name()),
        &columns,
    )
}

/// The mean wait at a resource that has a target, by class and for each hour of the day that has one.
fn hours(scenario: &ReportScenario, resource: &ResourceSummary) -> TextTable {
    let classes = resource
        .classes()
        .filter(|(_, class)| class.queue().served() > 0);
    let mut parts: Vec<_> = classes.map(|(name, class)| (name, class.name())).collect();
    parts.push(("all", resource.name()));
    let wait_of =
        |owner: &str, hour: usize| scenario.mean(&format!("{owner}[{hour:02}:00]"), "mean_wait");
    let row = |hour: usize| {
        let wait = |&(_, owner): &(&str, &str)| {
            wait_of(owner, hour).map_or(MISSING.to_owned(), |wait| number::brief(wait, 3))
        };
        [format!("{hour:02}:00")]
            .into_iter()
            .chain(parts.iter().map(wait))
            .collect()
    };
    let is_wanted = resource.week().is_some() && resource.queue().service_level().is_some();
    let title = format!("mean wait for {}", resource.name());
    let headings = [&*title]
        .into_iter()
        .chain(parts.iter().map(|&(name, _)| name));
    TextTable {
        header: headings.map(text::name).collect(),
        name_columns: 1,
        rows: (0..24)
            .filter(|&hour| is_wanted && wait_of(resource.name(), hour).is_some())
            .map(row)
            .collect(),
    }
}

/// Each tally, followed by its classes.
fn tallies(scenario: &ReportScenario, summary: &Summary) -> TextTable {
    let mut owners = Vec::new();
    for name in names(summary.tallies()) {
        let classes = summary
            .tally_summary(name)
            .into_iter()
            .flat_map(|one| one.classes());
        let classes = Vec::from_iter(names(classes.filter(|(_, one)| one.samples().count() > 0)));
        owners.push(name.to_owned());
        owners.extend(
            (classes.iter().filter(|_| classes.len() > 1)).map(|class| format!("{name}[{class}]")),
        );
    }
    let mut columns = [&[("count", "count")], &SPREAD[..]].concat();
    let has_target = |owner: &String| scenario.mean(owner, ON_TARGET.1).is_some();
    columns.extend(owners.iter().any(has_target).then_some(ON_TARGET));
    table(
        scenario,
        "tally",
        owners.iter().map(String::as_str),
        &columns,
    )
}

/// Where the time of each resource with shifts, breakdowns or states of the model's own went.
fn states(scenario: &ReportScenario, summary: &Summary) -> TextTable {
    let mut resources = Vec::from_iter(summary.resources());
    resources.retain(|one| !one.states().is_empty());
    let mut states = Vec::new();
    for (state, time) in resources.iter().flat_map(|one| one.states()) {
        states.extend((time > 0.0 && !states.contains(&state)).then_some(state));
    }
    let row = |resource: &&ResourceSummary| {
        let share = |state| scenario.mean(&format!("{}[{state}]", resource.name()), "time_share");
        let cells = states
            .iter()
            .map(|state| share(state).map_or(MISSING.to_owned(), number::percent));
        [text::name(resource.name())]
            .into_iter()
            .chain(cells)
            .collect()
    };
    TextTable {
        header: ["share of time"]
            .iter()
            .chain(&states)
            .map(|one| text::name(one))
            .collect(),
        name_columns: 1,
        rows: resources
            .iter()
            .filter(|_| !states.is_empty())
            .map(row)
            .collect(),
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
