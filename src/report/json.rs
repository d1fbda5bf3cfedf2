//! A report as JSON.

use serde_json::{Value, json};

use super::Report;
use super::scenario::{Estimates, ReportScenario};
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
        let report = json!({
            "format": "procsim-report",
            "version": VERSION,
            "title": self.title,
            "description": self.description,
            "time_unit": self.time_unit,
            "seed": self.seed.to_string(),
            "confidence": self.confidence,
            "settings": Value::from_iter(settings),
            "parameter": self.parameter,
            "headlines": Value::from_iter(headlines),
            "reference_label": self.reference_label,
            "warnings": self.warnings(),
            "scenarios": Value::from_iter(scenarios),
        });
        format!("{report:#}")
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
        json!({
            "name": scenario.name,
            "value": scenario.value.map(number),
            "replications": scenario.finished(),
            "start": summary.map(Summary::start).map(number),
            "end": summary.map(Summary::end).map(number),
            "warm_up": summary.and_then(Summary::warm_up).map(number),
            "resources": Value::from_iter(resources),
            "metrics": estimates(&scenario.estimates),
            "differences": estimates(&scenario.differences),
            "references": Value::from_iter(references),
            "failures": Value::from_iter(failures),
        })
    }
}

fn estimates(estimates: &Estimates) -> Value {
    let entries = estimates.iter().map(|(metric, estimate)| {
        let interval = (estimate.interval()).map(|(low, high)| [number(low), number(high)]);
        let mean = number(estimate.mean);
        let entry = json!({ "mean": mean, "interval": interval, "count": estimate.count });
        (metric, entry)
    });
    entries.collect()
}

fn number(value: f64) -> Value {
    if value.is_infinite() {
        value.to_string().into()
    } else {
        value.into()
    }
}
