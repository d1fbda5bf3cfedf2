//! Which figures come first, and how their estimates are written.

use std::collections::HashSet;

use super::details::{LOSSES, names};
use super::headline::Unit;
use super::number::{self, MISSING};
use super::scenario::{ReportEstimate, ReportScenario};
use super::table::TextTable;
use super::{Headline, Report, text};
use crate::monitor::{ResourceKind, Summary};

/// A headline, with its unit and its digits settled for all scenarios.
#[derive(Debug)]
pub(super) struct ReportFigure {
    pub(super) headline: Headline,
    pub(super) label: String,
    /// Empty if there is none.
    pub(super) unit: String,
    /// What a value is multiplied by to be in that unit.
    pub(super) scale: f64,
    /// The last digit worth writing in the least precise scenario, which the others share.
    place: i32,
    /// A half-width or a difference up to this comes from rounding.
    pub(super) noise: f64,
}

impl ReportFigure {
    pub(super) fn of(&self, scenario: &ReportScenario) -> Option<ReportEstimate> {
        scenario.estimates.get(&self.headline.metric)
    }

    pub(super) fn difference(&self, scenario: &ReportScenario) -> Option<ReportEstimate> {
        scenario.differences.get(&self.headline.metric)
    }

    pub(super) fn reference(&self, scenario: &ReportScenario) -> Option<f64> {
        self.headline.reference_in(&scenario.name)
    }

    pub(super) fn label_with_unit(&self) -> String {
        match &*self.unit {
            "" => self.label.clone(),
            unit => format!("{} ({unit})", self.label),
        }
    }

    /// A value in this unit, to as many digits as the interval of `like` warrants.
    pub(super) fn write(&self, value: f64, like: Option<ReportEstimate>) -> String {
        let value = value * self.scale;
        match like.and_then(|like| like.half_width) {
            Some(half_width) if half_width > self.noise => {
                let own = number::place_of(half_width * self.scale, 1);
                number::to_place(value, own.min(self.place))
            }
            _ => number::brief(value, 4),
        }
    }

    pub(super) fn mean(&self, estimate: ReportEstimate) -> String {
        self.write(estimate.mean, Some(estimate))
    }

    pub(super) fn interval(&self, estimate: ReportEstimate) -> Option<String> {
        let (low, high) = estimate.interval()?;
        let [low, high] = [low, high].map(|end| self.write(end, Some(estimate)));
        Some(format!("{low} to {high}"))
    }
}

impl Report {
    pub(super) fn summaries(&self) -> impl Iterator<Item = &Summary> {
        (self.scenarios.iter()).filter_map(|scenario| scenario.summary.as_ref())
    }

    /// The user's headlines, or else the main figure or two of everything measured.
    pub(super) fn figures(&self) -> Vec<ReportFigure> {
        let mut headlines = self.headlines.clone();
        if headlines.is_empty() {
            let mut seen = HashSet::new();
            headlines.extend(
                (self.scenarios.iter().flat_map(usual_headlines))
                    .filter(|headline| seen.insert(headline.metric.clone())),
            );
        }
        self.settle(headlines)
    }

    pub(super) fn settle(&self, headlines: Vec<Headline>) -> Vec<ReportFigure> {
        let resources = self.summaries().flat_map(Summary::resources);
        let resources: HashSet<_> = resources.map(|resource| resource.name()).collect();
        let settle = |headline: Headline| {
            let known = (headline.metric.rsplit_once('.'))
                .filter(|(owner, _)| resources.contains(owner))
                .and_then(|(_, figure)| self.unit_of(figure));
            let (unit, scale) = match headline.unit.clone().or(known) {
                Some(Unit::Percent) => ("%".to_owned(), 100.0),
                Some(Unit::Named(unit)) => (text::name(&unit), 1.0),
                None => (String::new(), 1.0),
            };
            let estimates = || {
                let scenarios = self.scenarios.iter();
                scenarios.filter_map(|one| one.estimates.get(&headline.metric))
            };
            let size = estimates().map(|one| one.mean.abs()).fold(0.0, f64::max);
            let widest = estimates()
                .filter_map(|one| one.half_width)
                .fold(0.0, f64::max);
            // Two digits of the half-width; between scenarios, only one unless it starts with 1 or 2.
            let coarseness = if self.scenarios.len() > 1 { 3.0 } else { 1.0 };
            let place = number::place_of(coarseness * widest * scale, 2);
            ReportFigure {
                label: text::name(&headline.label),
                place: place.min(number::place_of(size.max(widest) * scale, 3)),
                noise: size * 1e-13,
                headline,
                unit,
                scale,
            }
        };
        headlines.into_iter().map(settle).collect()
    }

    fn unit_of(&self, figure: &str) -> Option<Unit> {
        match figure {
            "utilisation" | "no_wait_fraction" | "availability" | "service_level" => {
                Some(Unit::Percent)
            }
            _ if figure.ends_with("_wait")
                || matches!(figure, "mean_service" | "mean_time_queued" | "overtime") =>
            {
                self.time_unit.clone().map(Unit::Named)
            }
            _ => None,
        }
    }

    /// `95% interval`.
    pub(super) fn interval_name(&self) -> String {
        match self.confidence {
            Some(confidence) => format!("{}% interval", number::short(confidence * 100.0)),
            None => "interval".to_owned(),
        }
    }

    /// A row for each figure in each scenario.
    pub(super) fn figure_table(
        &self,
        figures: &[ReportFigure],
        scenarios: &[ReportScenario],
    ) -> TextTable {
        let several = self.scenarios.len() > 1;
        let mut rows = Vec::new();
        for figure in figures {
            let mut label = figure.label_with_unit();
            for scenario in scenarios {
                let (estimate, difference) = (figure.of(scenario), figure.difference(scenario));
                let reference = figure.reference(scenario);
                let cells = [
                    Some(std::mem::take(&mut label)),
                    several.then(|| text::name(&scenario.name)),
                    Some(estimate.map_or(MISSING.to_owned(), |one| figure.mean(one))),
                    estimate.and_then(|one| figure.interval(one)),
                    reference.map(|value| figure.write(value, estimate)),
                    difference.map(|one| signed(figure.mean(one), one.mean)),
                    difference.and_then(|one| figure.interval(one)),
                ];
                rows.push(cells.map(Option::unwrap_or_default).to_vec());
            }
        }
        let has_references = rows.iter().any(|row| !row[4].is_empty());
        let value = match (has_references, self.is_replicated()) {
            (true, _) => "simulated",
            (false, true) => "mean",
            (false, false) => "value",
        };
        let (interval, reference) = (self.interval_name(), text::name(&self.reference_label));
        let header = [
            "figure",
            "scenario",
            value,
            &interval,
            &reference,
            "difference",
            &interval,
        ];
        let table = TextTable {
            header: header.map(Into::into).to_vec(),
            name_columns: 2,
            rows,
        };
        table.without_empty_columns()
    }

    pub(super) fn is_study(&self) -> bool {
        self.is_replicated() || self.scenarios.len() > 1
    }

    pub(super) fn is_replicated(&self) -> bool {
        self.confidence.is_some() && self.scenarios.iter().any(|one| one.finished() > 1)
    }
}

fn signed(written: String, value: f64) -> String {
    if value > 0.0 {
        format!("+{written}")
    } else {
        written
    }
}

/// What the model recorded of its own accord comes first.
fn usual_headlines(scenario: &ReportScenario) -> Vec<Headline> {
    let Some(summary) = &scenario.summary else {
        return Vec::new();
    };
    let of = |owner: &str, figure: &str, words: &str| {
        Headline::new(format!("{owner}.{figure}"), format!("{owner}: {words}"))
    };
    let mut headlines: Vec<_> = (names(summary.results()))
        .map(|name| Headline::new(name, name))
        .collect();
    let averaged = names(summary.tallies()).chain(names(summary.levels()));
    headlines.extend(averaged.map(|name| of(name, "mean", "mean")));
    headlines.extend(names(summary.counters()).map(|name| of(name, "count", "count")));
    for resource in summary.resources() {
        let name = resource.name();
        match resource.kind() {
            ResourceKind::Resource if resource.offered_time().is_infinite() => {
                headlines.push(of(name, "mean_in_use", "mean in use"));
            }
            ResourceKind::Resource => headlines.push(of(name, "utilisation", "utilisation")),
            ResourceKind::Queue => {}
            _ => headlines.push(of(name, "mean_level", "mean level")),
        }
        headlines.push(of(name, "mean_wait", "mean wait"));
        if resource.queue().mean_time_queued() > resource.queue().waits().mean() {
            headlines.push(of(name, "mean_time_queued", "mean time queued"));
        }
        headlines.push(of(name, "mean_queue", "mean queue"));
        for (words, figure) in &LOSSES[..4] {
            if scenario.mean(name, figure).is_some_and(|mean| mean > 0.0) {
                headlines.push(of(name, figure, words));
            }
        }
    }
    headlines
}
