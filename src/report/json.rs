//! A report as JSON.

use serde_json::{Value, json};

use super::Report;
use super::figures::ReportFigure;
use super::findings::decision::Verdict;
use super::scenario::{Estimates, ReportEstimate, ReportScenario};
use crate::monitor::Summary;

const VERSION: u32 = 1;

impl Report {
    /// Every metric of every scenario as one JSON object, with all digits and a `version`.
    ///
    /// A missing value is `null`, and an infinite one `"inf"` or `"-inf"`. Seeds are strings,
    /// since many readers round numbers above 2⁵³.
    ///
    /// ```
    /// let simulation = procsim::Simulation::with_seed(1);
    /// simulation.handle().record("cost", 12.5);
    ///
    /// let json: serde_json::Value = simulation.report().to_json().parse()?;
    /// assert_eq!(json["scenarios"][0]["metrics"]["cost"]["mean"], 12.5);
    /// # Ok::<(), serde_json::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        let headlines = (self.headlines.iter())
            .map(|headline| json!({ "metric": headline.metric, "label": headline.label }));
        let settings = self.settings.iter().cloned();
        let scenarios = self.scenarios.iter().map(|one| self.scenario_json(one));
        let decision = &self.decision;
        let goals = decision.goals.iter().map(|goal| {
            let side = if goal.is_floor { "at_least" } else { "at_most" };
            json!({ "metric": goal.metric, side: goal.bound })
        });
        let objective = decision.objective.as_ref().map(|(metric, is_maximised)| {
            json!({ "metric": metric, "sense": if *is_maximised { "maximise" } else { "minimise" } })
        });
        let name = |&place: &usize| self.scenarios[place].name.as_str();
        let search = decision.search.as_ref().map(|search| {
            let tried = Value::from_iter(search.tried.iter().map(plan));
            json!({ "plans": number(search.plans), "runs": search.runs, "tried": tried })
        });
        let sensitivity = (self.sensitive_figures().into_iter())
            .map(|figure| (figure.headline.metric.clone(), self.effects_json(&figure)));
        let report = json!({
            "format": "procsim-report",
            "version": VERSION,
            "title": self.title,
            "description": self.description,
            "time_unit": self.unit_of_time(),
            "seed": self.seed.to_string(),
            "confidence": self.confidence,
            "settings": Value::from_iter(settings),
            "parameter": self.parameter,
            "headlines": Value::from_iter(headlines),
            "reference_label": self.reference_label,
            "warnings": self.warnings(),
            "notes": self.notes(),
            "verdict": self.verdict().map(Verdict::sentences),
            "goals": Value::from_iter(goals),
            "objective": objective,
            "best": decision.best.as_ref().map(name),
            "rivals": Value::from_iter(decision.rivals.iter().map(name)),
            "search": search,
            "sensitivity": Value::from_iter(sensitivity),
            "scenarios": Value::from_iter(scenarios),
        });
        format!("{report:#}")
    }

    fn effects_json(&self, figure: &ReportFigure) -> Value {
        let effects = self.effects(figure).into_iter().map(|effect| {
            let ends = (effect.ends)
                .map(|(value, by)| json!({ "value": value, "change": by.map(estimate) }));
            json!({ "factor": effect.factor, "swing": number(effect.swing()), "ends": ends })
        });
        effects.collect()
    }

    fn scenario_json(&self, scenario: &ReportScenario) -> Value {
        let summary = scenario.summary.as_ref();
        let resources = summary.iter().flat_map(|summary| summary.resources());
        let resources = resources.map(|resource| {
            json!({
                "name": resource.name(),
                "kind": resource.kind(),
                "capacity": number(resource.capacity()),
                "mean_capacity": resource.mean_capacity().map(number),
                "queue_limit": number(resource.queue_limit()),
            })
        });
        let references = self.headlines.iter().filter_map(|headline| {
            let value = headline.reference_in(&scenario.name)?;
            Some((headline.metric.as_str(), number(value)))
        });
        let failures = scenario.failures.iter().map(|failure| {
            json!({
                "replication": failure.replication,
                "seed": failure.seed.to_string(),
                "message": failure.message,
            })
        });
        let mut all = plan(scenario);
        all["start"] = summary.map(Summary::start).map(number).into();
        all["end"] = summary.map(Summary::end).map(number).into();
        all["warm_up"] = summary.and_then(Summary::warm_up).map(number).into();
        all["resources"] = resources.collect();
        all["differences"] = estimates(&scenario.differences);
        all["references"] = references.collect();
        all["failures"] = failures.collect();
        all
    }
}

/// What is known of a plan that a search only tried, and of any scenario.
fn plan(scenario: &ReportScenario) -> Value {
    json!({
        "name": scenario.name,
        "value": scenario.value.map(number),
        "factors": Value::from_iter(scenario.factors.iter().cloned()),
        "replications": scenario.finished,
        "failed": scenario.has_failed(),
        "verdicts": Value::from_iter(scenario.outcomes.iter().map(|outcome| outcome.words())),
        "metrics": estimates(&scenario.estimates),
    })
}

fn estimates(estimates: &Estimates) -> Value {
    let entries = estimates.iter().map(|entry| {
        let mut both = estimate(entry.of_runs);
        if entry.shown.is_pooled {
            both["pooled"] = estimate(entry.shown);
        }
        (entry.metric.as_str(), both)
    });
    entries.collect()
}

fn estimate(estimate: ReportEstimate) -> Value {
    let interval = (estimate.interval).map(|(low, high)| [number(low), number(high)]);
    json!({ "mean": number(estimate.mean), "interval": interval, "count": estimate.count })
}

fn number(value: f64) -> Value {
    if value.is_infinite() {
        value.to_string().into()
    } else {
        value.into()
    }
}
