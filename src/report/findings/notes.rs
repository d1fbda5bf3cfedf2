//! What was run, and what a reader must know before trusting the figures.

use std::collections::{BTreeSet, HashSet};

use crate::monitor::{ResourceKind, ResourceSummary, Summary};
use crate::report::scenario::{ReportFailure, ReportScenario};
use crate::report::{Headline, Report, number, text};

const FAILURES_SHOWN: usize = 10;

impl Report {
    /// The runs, the seed and the time measured, in a sentence or two.
    pub(in crate::report) fn extent(&self) -> String {
        let finished = || self.scenarios.iter().map(|scenario| scenario.finished);
        let (least, most) = (finished().min().unwrap_or(0), finished().max().unwrap_or(0));
        let mut runs = match (least, most) {
            (1, 1) => "1 run".to_owned(),
            _ if least == most => text::count(most, "replication"),
            _ => format!("{least} to {}", text::count(most, "replication")),
        };
        if self.scenarios.len() > 1 {
            runs += &format!(" of each of {} scenarios", self.scenarios.len());
        }
        let mut setting = match self.summaries().any(|summary| summary.is_seed_unused) {
            true => runs,
            false => format!("{runs} with seed {}", self.seed),
        };
        let start = self.summaries().map(Summary::start).reduce(f64::min);
        let end = self.summaries().map(Summary::end).reduce(f64::max);
        if let Some((start, end)) = start.zip(end) {
            let (from, to) = (self.moment(start), self.moment(end));
            setting += &match (
                &self.time_unit,
                self.summaries().find_map(Summary::calendar),
            ) {
                (_, Some(_)) => format!(", measured from {from} to {to}"),
                (Some(unit), _) => format!(", measured from {from} to {to} {}", text::name(unit)),
                (None, _) => format!(", measured from time {from} to {to}"),
            };
        }
        if self.summaries().any(|summary| summary.warm_up().is_some()) {
            setting += " after a warm-up";
        }
        setting + "."
    }

    /// A time as a date if there is a calendar, and otherwise as a number.
    pub(in crate::report) fn moment(&self, time: f64) -> String {
        let calendar = self.summaries().find_map(Summary::calendar);
        calendar.map_or_else(|| number::short(time), |it| it.date_time(time).to_string())
    }

    /// The inputs that the model declared.
    pub(in crate::report) fn settings_line(&self) -> Option<String> {
        let settings = (self.settings.iter()).map(|(name, value)| format!("{name} = {value}"));
        let line = text::sentence(&settings.collect::<Vec<_>>().join(", "));
        (!line.is_empty()).then(|| format!("Settings: {line}."))
    }

    /// How to read the figures.
    pub(in crate::report) fn notes(&self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.basis());
        notes.extend(self.incomplete_figures(true));
        notes.extend(self.caveat());
        notes.extend(self.label_note());
        if let [baseline, _, ..] = &self.scenarios[..]
            && !self.is_sensitivity
        {
            notes.push(format!(
                "Differences are from “{}”, between runs with the same seed.",
                text::name(&baseline.label)
            ));
        }
        notes
    }

    /// Which figures are pooled, and which are means of the runs' own.
    pub(in crate::report) fn basis(&self) -> Option<String> {
        let mut all = self.scenarios.iter().flat_map(|one| one.estimates.iter());
        let words = match all.any(|entry| entry.shown.is_pooled) {
            true => {
                "Waits, service levels, and a tally's mean and percentiles are pooled over all \
                 customers. Any other figure is a mean over the replications."
            }
            false => "Each figure is a mean over the replications.",
        };
        (self.is_replicated() && self.summaries().next().is_some()).then(|| words.to_owned())
    }

    /// What the numbers in the scenarios' labels are, where their names were too long.
    pub(in crate::report) fn label_note(&self) -> Option<String> {
        let first = self.scenarios.first().filter(|one| one.label != one.name)?;
        let names: Vec<_> = first
            .factors
            .iter()
            .map(|(name, _)| name.as_str())
            .collect();
        Some(format!(
            "Plans are written as {}.",
            text::sentence(&names.join(" / "))
        ))
    }

    /// Each reason to doubt the figures.
    pub(in crate::report) fn warnings(&self) -> Vec<String> {
        let mut warnings = self.failures();
        warnings.extend(self.missed_precisions.iter().map(|target| {
            let target = text::sentence(target);
            format!("The precision asked for was not reached: {target}.")
        }));
        if let Some(time) = self.summaries().find_map(Summary::pending_warm_up) {
            warnings.push(format!(
                "A run stopped before its warm-up ended at time {}, so its figures are those of \
                 the warm-up.",
                number::short(time)
            ));
        }
        if (self.summaries()).any(|one| one.warm_up().is_some() && one.duration() == 0.0) {
            warnings.push("A run stopped as its warm-up ended, so it measured no time.".into());
        }
        if let Some(count @ 1..) = self.summaries().map(Summary::unmeasured_resources).max() {
            let resources = text::count(count, "resource");
            warnings.push(format!("Statistics were off for {resources}."));
        }
        warnings.extend(self.deadlock.iter().map(|deadlock| {
            let deadlock = text::sentence(&deadlock.to_string());
            format!("Unless a timeout or a release was still to come, the run had a {deadlock}.")
        }));
        warnings.extend(self.checks());
        warnings.extend(self.backlogs());
        warnings.extend(self.unheld_grants());
        warnings.extend(self.incomplete_figures(false));
        // If no run finished, a name that has no value may well be right.
        if !self.scenarios.iter().all(ReportScenario::has_failed) {
            warnings.extend(self.unknown_names());
        }
        warnings
    }

    fn failures(&self) -> Vec<String> {
        let all = || {
            let scenarios = self.scenarios.iter();
            scenarios.flat_map(|one| one.failures.iter().map(move |failure| (one, failure)))
        };
        let describe = |(scenario, failure): (&ReportScenario, &ReportFailure)| {
            let of = match &*scenario.name {
                "" => String::new(),
                name => format!(" of “{}”", text::name(name)),
            };
            let (number, seed) = (failure.replication, failure.seed);
            let message = text::sentence(&failure.message);
            format!("Replication {number}{of} (seed {seed}) failed: {message}")
        };
        let mut lines: Vec<_> = all().take(FAILURES_SHOWN).map(describe).collect();
        if let failed @ 1.. = all().count() {
            let shown = match failed > FAILURES_SHOWN {
                true => format!(" The first {FAILURES_SHOWN} follow; the JSON has them all."),
                false => String::new(),
            };
            let failed = text::count(failed as u64, "replication");
            let bias = match self.summaries().next() {
                Some(_) => "The figures come from the rest, and may be biased.",
                None => "None finished.",
            };
            lines.insert(0, format!("{failed} failed. {bias}{shown}"));
        }
        lines
    }

    /// The resources that pass the test in any scenario, as a list in words.
    fn resources_where(&self, test: impl Fn(&ResourceSummary) -> bool) -> String {
        let mut seen = HashSet::new();
        let resources = self.summaries().flat_map(Summary::resources);
        let passing = resources.filter(|one| one.kind() == ResourceKind::Resource && test(one));
        text::list(
            passing
                .map(|one| one.name())
                .filter(|name| seen.insert(*name)),
        )
    }

    fn unheld_grants(&self) -> Option<String> {
        let names = self.resources_where(|one| one.mean_service_time() == Some(0.0));
        (!names.is_empty()).then(|| {
            format!(
                "Every grant of {names} was released in the instant it was given. To keep one, \
                 write `let _grant =`, not `let _ =`."
            )
        })
    }

    fn backlogs(&self) -> Option<String> {
        let names =
            self.resources_where(|one| one.queue().length_at_end() > one.queue().served() / 9);
        (!names.is_empty()).then(|| {
            format!(
                "More than a tenth of those who asked for {names} were still queueing at the \
                 end. Their waits are not counted."
            )
        })
    }

    /// That may bias a mean over the replications, but not a pooled figure.
    fn incomplete_figures(&self, is_pooled: bool) -> Option<String> {
        let figures = self.figures();
        let incomplete = figures.iter().filter(|figure| {
            let lacks = |one: &ReportScenario| {
                (figure.of(one))
                    .is_some_and(|of| of.count < one.finished && of.is_pooled == is_pooled)
            };
            self.scenarios.iter().any(lacks)
        });
        let names = text::list(incomplete.map(|figure| figure.label.as_str()));
        let way = if is_pooled { "pooled" } else { "averaged" };
        (!names.is_empty())
            .then(|| format!("Some replications have no value for {names}; the rest are {way}."))
    }

    fn unknown_names(&self) -> impl Iterator<Item = String> {
        let metrics = self.headlines.iter().map(|one| one.metric.as_str());
        let metrics = BTreeSet::from_iter(metrics.chain(self.decision.metrics())).into_iter();
        let metrics = text::list(metrics.filter(|metric| {
            (self.scenarios.iter()).all(|one| one.estimates.get(metric).is_none())
        }));
        let known: HashSet<_> = self.plans().iter().map(|one| one.name.as_str()).collect();
        let scenarios = self.headlines.iter().flat_map(Headline::scenarios);
        let scenarios = text::list(scenarios.filter(|name| !known.contains(name)));
        let no_value = (!metrics.is_empty()).then(|| {
            format!(
                "No run has a value for {metrics}: nothing was recorded, or the name is wrong. \
                 A metric of a tally or a resource ends in its figure, as in “stay.mean”."
            )
        });
        let no_scenario = (!scenarios.is_empty()).then(|| {
            format!("There is a reference value for {scenarios}, but no scenario of that name.")
        });
        no_value.into_iter().chain(no_scenario)
    }
}
