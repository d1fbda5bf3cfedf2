//! Some replications of one scenario, gathered in any order.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::replication::Columns;
use super::summary_tree::SummaryTree;
use super::{Experiment, FailedReplication, Replication, Scenario};
use crate::monitor::{History, Summary};
use crate::random::replication_seed;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Cell(#[serde(with = "crate::stats::exact_float")] f64);

const BLANK: Cell = Cell(f64::NAN);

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
    pool: SummaryTree,
    #[serde(skip)]
    histories: BTreeMap<u64, History>,
}

impl Sheet {
    pub(super) fn empty(scenario: usize) -> Self {
        Self {
            scenario,
            ..Self::default()
        }
    }

    pub(super) fn finished(
        scenario: usize,
        number: u64,
        summary: Summary,
        history: Option<History>,
    ) -> Self {
        let (names, cells): (Vec<_>, Vec<_>) = (summary.metrics().into_iter())
            .map(|(name, value)| (name, Cell(value)))
            .unzip();
        Self {
            scenario,
            first_seen: (0..names.len()).map(|place| (number, place)).collect(),
            columns: names.into(),
            rows: [(number, ReplicationRow::Finished(cells))].into(),
            pool: SummaryTree::of(number, Some(summary)),
            histories: history.map(|rows| (number, rows)).into_iter().collect(),
        }
    }

    pub(super) fn failed(scenario: usize, number: u64, message: String) -> Self {
        Self {
            rows: [(number, ReplicationRow::Failed(message))].into(),
            pool: SummaryTree::of(number, None),
            ..Self::empty(scenario)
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
            && self.pool.is_of(self.numbers())
    }

    /// Adds the replications of `other` that are not here yet.
    pub(super) fn absorb(&mut self, other: Self) {
        let mut places = Vec::with_capacity(other.first_seen.len());
        for (name, seen) in other.columns.names().iter().zip(other.first_seen) {
            let place = self.columns.place_or_add(name);
            match self.first_seen.get_mut(place) {
                Some(first) => *first = seen.min(*first),
                None => self.first_seen.push(seen),
            }
            places.push(place);
        }
        for (number, mut row) in other.rows {
            row.rearrange(&places, self.first_seen.len());
            self.rows.entry(number).or_insert(row);
        }
        self.pool.absorb(other.pool);
        self.histories.extend(other.histories);
    }

    /// Puts the columns in order of first appearance, which hides the order of gathering.
    pub(super) fn tidy(&mut self) {
        let names = self.columns.names();
        let mut order: Vec<_> = self.first_seen.iter().copied().zip(names).collect();
        order.sort();
        let (first_seen, sorted): (Vec<_>, Vec<_>) = (order.into_iter())
            .map(|(seen, name)| (seen, name.clone()))
            .unzip();
        let columns = Columns::from(sorted);
        let places: Vec<_> = names
            .iter()
            .filter_map(|name| columns.place(name))
            .collect();
        for row in self.rows.values_mut() {
            row.rearrange(&places, places.len());
        }
        (self.columns, self.first_seen) = (columns, first_seen);
    }

    pub(super) fn into_scenario(mut self, experiment: &Experiment) -> Scenario {
        self.tidy();
        let (name, value) = experiment.scenarios[self.scenario].clone();
        let columns = Arc::new(self.columns);
        let (mut replications, mut failures) = (Vec::new(), Vec::new());
        for (number, row) in self.rows {
            let seed = replication_seed(experiment.seed, number);
            match row {
                ReplicationRow::Finished(cells) => replications.push(Replication {
                    number,
                    seed,
                    columns: Arc::clone(&columns),
                    values: cells.into_iter().map(|cell| cell.0).collect(),
                }),
                ReplicationRow::Failed(message) => failures.push(FailedReplication {
                    scenario: name.clone(),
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
        Scenario {
            name,
            value,
            confidence: experiment.confidence,
            columns,
            replications,
            failures,
            summary: self.pool.into_summary(),
            history,
            timeline: None,
        }
    }
}

impl ReplicationRow {
    /// Moves each cell to its place in a row of the given width.
    fn rearrange(&mut self, places: &[usize], width: usize) {
        if let Self::Finished(cells) = self {
            let mut moved = vec![BLANK; width];
            for (&place, &cell) in places.iter().zip(&*cells) {
                moved[place] = cell;
            }
            *cells = moved;
        }
    }
}
