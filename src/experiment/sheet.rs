//! Some replications of one scenario, gathered in any order.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::columns::{Columns, Spans};
use super::decide::Plan;
use super::model::Outcome;
use super::pooling::{self, MetricKind};
use super::summary_tree::SummaryTree;
use super::{Experiment, FailedReplication, Replication, Scenario};
use crate::monitor::{History, Summary};
use crate::random::replication_seed;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Cell(#[serde(with = "crate::stats::exact_float")] f64);

const BLANK: Cell = Cell(f64::NAN);

/// Where a column was first seen, if it has had no value yet.
const NEVER: (u64, usize) = (u64::MAX, 0);

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum ReplicationRow {
    /// A cell for each column that there was when the row was added.
    Finished(Vec<Cell>),
    Failed(String),
}

/// Some replications of one scenario. Shard files hold these, so the fields are part of their format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Sheet {
    scenario: usize,
    columns: Columns,
    /// For each column, the least replication that has it, and its place among that one's metrics.
    first_seen: Vec<(u64, usize)>,
    rows: BTreeMap<u64, ReplicationRow>,
    #[serde(default)]
    spans: Spans,
    /// The extras of each finished replication.
    #[serde(default)]
    extras: BTreeMap<u64, Vec<Cell>>,
    pub(super) pool: SummaryTree,
    #[serde(skip)]
    histories: BTreeMap<u64, History>,
}

impl Sheet {
    /// An empty sheet for each plan.
    pub(super) fn for_each(plans: &[Plan]) -> Vec<Self> {
        (0..plans.len()).map(Self::empty).collect()
    }

    pub(super) fn empty(scenario: usize) -> Self {
        Self {
            scenario,
            ..Self::default()
        }
    }

    pub(super) fn scenario(&self) -> usize {
        self.scenario
    }

    /// The numbers of the replications here, in rising order.
    pub(super) fn numbers(&self) -> impl Iterator<Item = u64> {
        self.rows.keys().copied()
    }

    /// Whether the parts agree, as they must before a sheet from a file is used.
    pub(super) fn is_sound(&self) -> bool {
        let width = self.columns.names().len();
        let fits = |row: &_| !matches!(row, ReplicationRow::Finished(cells) if cells.len() > width);
        self.first_seen.len() == width
            && self.rows.values().all(fits)
            && self.spans.is_sound(pooling::MOST_EXTRAS)
            && self.pool.is_of(self.numbers())
    }

    /// Adds a replication that is not here yet, with all its metrics or `only` some.
    pub(super) fn add(&mut self, number: u64, outcome: Outcome, only: Option<&[&str]>) {
        let (row, summary) = match outcome {
            Ok((summary, history)) => {
                let (cells, extras) = self.read(number, &summary, only);
                self.extras.insert(number, extras);
                let history = history.filter(|_| only.is_none());
                self.histories.extend(history.map(|rows| (number, rows)));
                (ReplicationRow::Finished(cells), Some(summary))
            }
            Err(message) => (ReplicationRow::Failed(message), None),
        };
        self.rows.insert(number, row);
        self.pool.add(number, summary);
    }

    /// The cells and the extras of a replication.
    ///
    /// Metrics nearly always come in the order of the columns, so a name is written out and looked
    /// up only if it is not that of the next column.
    fn read(&mut self, number: u64, of: &Summary, only: Option<&[&str]>) -> (Vec<Cell>, Vec<Cell>) {
        let mut row = RowReader {
            cells: vec![BLANK; self.first_seen.len()],
            next: 0,
            seen: (number, 0),
        };
        let mut extras = vec![BLANK; self.spans.width()];
        of.each_metric(|metric| {
            if only.is_some_and(|names| !names.iter().any(|name| metric.is_named(name))) {
                return;
            }
            let place = match self.columns.names().get(row.next) {
                Some(name) if metric.is_named(name) => row.next,
                _ => self.place_or_add(&metric.to_string()),
            };
            if row.set(place, metric.value(), &mut self.first_seen) {
                pooling::with_extras(metric.basis, |numbers| {
                    let span = self.spans.reserve(place, numbers.len());
                    extras.resize(self.spans.width(), BLANK);
                    (extras[span].iter_mut().zip(numbers)).for_each(|(cell, &x)| *cell = Cell(x));
                });
            }
        });
        of.each_result(|name, value| {
            if only.is_none_or(|names| names.contains(&name)) {
                let place = match self.columns.names().get(row.next) {
                    Some(next) if next == name => row.next,
                    _ => self.place_or_add(name),
                };
                row.set(place, Some(value), &mut self.first_seen);
            }
        });
        (row.cells, extras)
    }

    fn place_or_add(&mut self, name: &str) -> usize {
        let place = self.columns.place_or_add(name);
        self.first_seen.resize(self.columns.names().len(), NEVER);
        place
    }

    /// Adds the replications of `other` that are not here yet.
    pub(super) fn absorb(&mut self, other: Self) {
        let order = other.columns_in_use();
        self.take_in(other, &order);
    }

    /// Puts the columns in order of first appearance, which hides the order of gathering.
    pub(super) fn tidy(&mut self) {
        let untidy = std::mem::replace(self, Self::empty(self.scenario));
        let mut order = untidy.columns_in_use();
        order.sort_by_key(|&place| (untidy.first_seen[place], &untidy.columns.names()[place]));
        self.take_in(untidy, &order);
    }

    fn columns_in_use(&self) -> Vec<usize> {
        let places = 0..self.first_seen.len();
        places.filter(|&at| self.first_seen[at] != NEVER).collect()
    }

    /// Takes the replications of `other`, and these of its columns in this order.
    fn take_in(&mut self, mut other: Self, order: &[usize]) {
        let (mut moves, mut extra_moves) = (Vec::new(), Vec::new());
        for &from in order {
            let to = self.place_or_add(&other.columns.names()[from]);
            self.first_seen[to] = self.first_seen[to].min(other.first_seen[from]);
            moves.push((from, to));
            let span = other.spans.of(from);
            extra_moves.extend(span.clone().zip(self.spans.reserve(to, span.len())));
        }
        for (number, mut row) in other.rows {
            if self.rows.contains_key(&number) {
                continue;
            }
            if let ReplicationRow::Finished(cells) = &mut row {
                *cells = moved(cells, &moves, self.first_seen.len());
                let extras = other.extras.remove(&number).unwrap_or_default();
                (self.extras).insert(number, moved(&extras, &extra_moves, self.spans.width()));
            }
            self.rows.insert(number, row);
        }
        self.pool.absorb(other.pool);
        self.histories.extend(other.histories);
    }

    pub(super) fn into_scenario(mut self, plan: &Plan, experiment: &Experiment) -> Scenario {
        self.tidy();
        let columns = Arc::new(self.columns);
        let (mut replications, mut failures) = (Vec::new(), Vec::new());
        let numbers = |cells: Vec<Cell>| cells.into_iter().map(|cell| cell.0).collect();
        for (number, row) in self.rows {
            let seed = replication_seed(experiment.seed, number);
            match row {
                ReplicationRow::Finished(cells) => replications.push(Replication {
                    number,
                    seed,
                    columns: Arc::clone(&columns),
                    values: numbers(cells),
                    extras: numbers(self.extras.remove(&number).unwrap_or_default()),
                }),
                ReplicationRow::Failed(message) => failures.push(FailedReplication {
                    scenario: plan.name.clone(),
                    number,
                    seed,
                    message,
                }),
            }
        }
        let history = self.histories.into_values().reduce(|mut all, next| {
            all.append(next);
            all
        });
        let summary = self.pool.into_summary();
        Scenario {
            plan: plan.clone(),
            confidence: experiment.confidence,
            kinds: MetricKind::of_each(&columns, &self.spans, summary.as_ref()),
            columns,
            replications,
            failures,
            summary,
            history,
            timeline: None,
            #[cfg(feature = "animation")]
            flow_map: None,
        }
    }
}

/// The cells of one replication, as they are filled.
struct RowReader {
    cells: Vec<Cell>,
    /// The column after the one that was set last.
    next: usize,
    /// The number of the replication, and how many values it has had.
    seen: (u64, usize),
}

impl RowReader {
    /// False if the cell is taken, by an earlier metric of the same name.
    #[inline]
    fn set(&mut self, place: usize, value: Option<f64>, first_seen: &mut [(u64, usize)]) -> bool {
        self.next = place + 1;
        if place >= self.cells.len() {
            self.cells.resize(place + 1, BLANK);
        }
        let is_free = self.cells[place].0.is_nan();
        if let Some(value) = value.filter(|_| is_free) {
            self.cells[place] = Cell(value);
            first_seen[place] = first_seen[place].min(self.seen);
            self.seen.1 += 1;
        }
        is_free
    }
}

/// A row of the given width, with each cell moved from its old place to its new one.
fn moved(cells: &[Cell], moves: &[(usize, usize)], width: usize) -> Vec<Cell> {
    let mut row = vec![BLANK; width];
    for &(from, to) in moves {
        row[to] = cells.get(from).copied().unwrap_or(BLANK);
    }
    row
}
