//! Which study a file belongs to.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Shard;
use crate::experiment::model::Keep;
use crate::experiment::{Error, ErrorKind, Experiment};

/// All that the library knows to decide the results of a study.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Identity {
    title: String,
    seed: u64,
    replications: u64,
    warm_up: Option<f64>,
    scenarios: Vec<String>,
    settings: BTreeMap<String, String>,
}

impl Identity {
    /// Fails if the experiment cannot be split.
    pub(super) fn of(experiment: &Experiment) -> Result<Self, Error> {
        let refuse = |message| Err(Error::new(ErrorKind::Options, message));
        if !experiment.precision.is_empty() {
            return refuse("shards need a fixed number of replications, not a precision");
        }
        if experiment.history != Keep::Nothing {
            return refuse("shards keep no history: let the model call `stream_history` instead");
        }
        Ok(Self {
            title: experiment.title.clone(),
            seed: experiment.seed,
            replications: experiment.fixed_count(),
            warm_up: experiment.warm_up,
            scenarios: (experiment.plans.list()?.iter())
                .map(|plan| plan.name.clone())
                .collect(),
            settings: experiment.settings.iter().cloned().collect(),
        })
    }

    /// For each scenario, the indices of the replications that fall to a shard.
    pub(super) fn shares(&self, shard: Shard) -> Vec<Range<u64>> {
        let scenarios = self.scenarios.len();
        (0..scenarios)
            .map(|at| shard.share(at, scenarios, self.replications))
            .collect()
    }

    /// Each way in which a file's study differs from this one, such as `seed is 2 there and 1 here`.
    pub(super) fn differences(&self, file: &Self) -> Vec<String> {
        let mut found = Vec::new();
        let mut compare = |name: &str, show: &dyn Fn(&Self) -> Option<String>| {
            let (there, here) = (show(file), show(self));
            if there != here {
                let [there, here] = [there, here].map(|text| text.unwrap_or("not set".into()));
                found.push(format!("{name} is {there} there and {here} here"));
            }
        };
        compare("the title", &|study| Some(format!("{:?}", study.title)));
        compare("the seed", &|study| Some(study.seed.to_string()));
        compare("the number of replications", &|study| {
            Some(study.replications.to_string())
        });
        compare("the warm-up", &|study| {
            study.warm_up.map(|time| time.to_string())
        });
        compare("the list of scenarios", &|study| {
            Some(format!("{:?}", study.scenarios))
        });
        let only_there = file
            .settings
            .keys()
            .filter(|name| !self.settings.contains_key(*name));
        for name in self.settings.keys().chain(only_there) {
            compare(name, &|study| study.settings.get(name).cloned());
        }
        found
    }
}
