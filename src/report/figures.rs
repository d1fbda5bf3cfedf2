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
        let mut estimate = scenario.estimates.get(&self.headline.metric)?;
        // Only its headline can say that a result of the model's own is a share.
        if self.scale != 1.0 && (0.0..=1.0).contains(&estimate.mean) {
            estimate.interval =
                (estimate.interval).map(|(low, high)| (low.max(0.0), high.min(1.0)));
        }
        Some(estimate)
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
        let (low, high) = estimate.interval?;
        let [low, high] = [low, high].map(|end| self.write(end, Some(estimate)));
        Some(format!("{low} to {high}"))
    }

    /// `12.3 minutes (likely 11.9 to 12.8)`.
    pub(super) fn in_words(&self, scenario: &ReportScenario) -> String {
        let Some(estimate) = self.of(scenario) else {
            return "no value".to_owned();
        };
        let value = text::with_unit(&self.mean(estimate), &self.unit);
        match self
            .interval(estimate)
            .filter(|_| estimate.half_width > Some(self.noise))
        {
            Some(range) => format!("{value} (likely {range})"),
            None => value,
        }
    }
}

impl Report {
    pub(super) fn summaries(&self) -> impl Iterator<Item = &Summary> {
        (self.scenarios.iter()).filter_map(|scenario| scenario.summary.as_ref())
    }

    /// The user's headlines and what the goals are about, and without headlines also the main
    /// figure or two of everything measured.
    pub(super) fn figures(&self) -> Vec<ReportFigure> {
        let mut headlines = self.headlines.clone();
        let mut seen: HashSet<_> = headlines.iter().map(|one| one.metric.clone()).collect();
        let usual =
            (self.scenarios.iter().filter(|_| self.headlines.is_empty())).flat_map(usual_headlines);
        let more = self
            .decision
            .metrics()
            .map(|metric| self.headline_of(metric))
            .chain(usual);
        headlines.extend(more.filter(|headline| seen.insert(headline.metric.clone())));
        self.settle(headlines)
    }

    pub(super) fn figure(&self, metric: &str) -> ReportFigure {
        self.settle(vec![self.headline_of(metric)]).remove(0)
    }

    /// The user's headline for a metric, or else one whose label is its name in words.
    fn headline_of(&self, metric: &str) -> Headline {
        let own = self.headlines.iter().find(|one| one.metric == metric);
        own.cloned()
            .unwrap_or_else(|| match self.owner_and_figure(metric) {
                Some((owner, figure)) => {
                    let owner = owner
                        .replace("][", ", ")
                        .replace('[', " (")
                        .replace(']', ")");
                    Headline::new(metric, format!("{owner}: {}", figure.replace('_', " ")))
                }
                None => Headline::new(metric, metric),
            })
    }

    /// The two parts of a metric's name, unless it is a single result.
    fn owner_and_figure<'a>(&self, metric: &'a str) -> Option<(&'a str, &'a str)> {
        let mut first = self.summaries().take(1);
        (metric.rsplit_once('.')).filter(|_| first.all(|summary| summary.result(metric).is_none()))
    }

    /// The scenarios whose figures are shown: of many, only the one that the study is about.
    pub(super) fn shown(&self) -> &[ReportScenario] {
        match self.chosen() {
            _ if self.is_sensitivity => &self.scenarios[..1],
            Some(chosen) if self.scenarios.len() > 4 => std::slice::from_ref(chosen),
            _ => &self.scenarios,
        }
    }

    /// The user's word for the unit of time, or else the calendar's.
    pub(super) fn unit_of_time(&self) -> Option<String> {
        let calendar = self.summaries().next().and_then(Summary::calendar);
        let own = self.time_unit.clone();
        own.or_else(|| Some(format!("{:?}", calendar?.unit()).to_lowercase()))
    }

    pub(super) fn settle(&self, headlines: Vec<Headline>) -> Vec<ReportFigure> {
        let settle = |headline: Headline| {
            let is_automatic = |&(_, figure): &(&str, &str)| self.unit_of(figure).is_some();
            let known = (headline.metric.rsplit_once('.').filter(is_automatic))
                .and_then(|_| self.owner_and_figure(&headline.metric))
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
            "utilisation" | "no_wait_fraction" | "availability" | "service_level"
            | "time_share" => Some(Unit::Percent),
            _ if figure.ends_with("_wait")
                || matches!(figure, "mean_service" | "mean_time_queued" | "overtime") =>
            {
                self.unit_of_time().map(Unit::Named)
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
                    several.then(|| text::name(&scenario.label)),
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
            (false, true) => "estimate",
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
        self.confidence.is_some() && self.scenarios.iter().any(|one| one.finished > 1)
    }
}

pub(super) fn signed(written: String, value: f64) -> String {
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
    let resources: HashSet<_> = summary.resources().iter().map(|one| one.name()).collect();
    let owners = names(summary.tallies()).chain(summary.resources().iter().map(|one| one.name()));
    let with_target = owners.filter(|name| scenario.mean(name, "service_level").is_some());
    headlines.extend(with_target.map(|name| of(name, "service_level", "service level")));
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
        // A server has no queue of its own, so its pool's figures say the rest.
        let is_in_pool = (name.match_indices('/')).any(|(at, _)| resources.contains(&name[..at]));
        if is_in_pool && scenario.mean(name, "max_queue") == Some(0.0) {
            continue;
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
