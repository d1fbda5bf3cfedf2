//! What was run, and what a reader must know before trusting the figures.

use super::{Report, number, text};
use crate::monitor::Summary;

impl Report {
    /// The runs, the seed and the time measured, in a sentence or two.
    pub(super) fn setting(&self) -> String {
        let finished = || self.scenarios.iter().map(|scenario| scenario.finished());
        let (least, most) = (finished().min().unwrap_or(0), finished().max().unwrap_or(0));
        let mut runs = match (least, most) {
            (1, 1) => "1 run".to_owned(),
            _ if least == most => text::count(most, "replication"),
            _ => format!("{least} to {}", text::count(most, "replication")),
        };
        if self.scenarios.len() > 1 {
            runs += &format!(" of each of {} scenarios", self.scenarios.len());
        }
        let mut setting = format!("{runs} with seed {}", self.seed);
        let start = self.summaries().map(Summary::start).reduce(f64::min);
        let end = self.summaries().map(Summary::end).reduce(f64::max);
        if let Some((start, end)) = start.zip(end) {
            let (start, end) = (number::short(start), number::short(end));
            setting += &match &self.time_unit {
                Some(unit) => format!(", measured from {start} to {end} {}", text::name(unit)),
                None => format!(", measured from time {start} to {end}"),
            };
        }
        if self.summaries().any(|summary| summary.warm_up().is_some()) {
            setting += " after a warm-up";
        }
        setting + "."
    }

    /// Each reason to doubt the figures.
    pub(super) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(time) = self.summaries().find_map(Summary::pending_warm_up) {
            warnings.push(format!(
                "A run ended before its warm-up did, at time {}: its figures are those of the \
                 warm-up.",
                number::short(time)
            ));
        }
        if let Some(count @ 1..) = self.summaries().map(Summary::unmeasured_resources).max() {
            let resources = text::count(count, "resource");
            warnings.push(format!("Statistics were off for {resources}."));
        }
        for headline in &self.headlines {
            let metric = text::name(&headline.metric);
            if (self.scenarios.iter()).all(|one| one.estimates.get(&headline.metric).is_none()) {
                warnings.push(format!(
                    "No run has a value for “{metric}”: nothing was recorded, or the name is wrong."
                ));
            }
            let is_unknown = |name: &&str| self.scenarios.iter().all(|one| one.name != *name);
            let unknown = text::list(headline.scenarios().filter(is_unknown));
            if !unknown.is_empty() {
                warnings.push(format!(
                    "“{metric}” has a reference value for {unknown}, but there is no such scenario."
                ));
            }
        }
        warnings
    }
}
