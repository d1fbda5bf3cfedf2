//! The verdict on a study's goals, and the plans from which the best was chosen.

use crate::report::figures::ReportFigure;
use crate::report::number::{self, MISSING};
use crate::report::scenario::ReportScenario;
use crate::report::table::TextTable;
use crate::report::{Report, text};

/// Whether a goal is met, from worst to best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(feature = "experiment"), allow(dead_code))]
pub(in crate::report) enum Outcome {
    /// No replication finished, so nothing is known of the goal.
    Failed,
    Missed,
    TooClose,
    Met,
}

impl Outcome {
    pub(in crate::report) fn words(self) -> &'static str {
        match self {
            Self::Failed => "failed",
            Self::Missed => "missed",
            Self::TooClose => "too close to call",
            Self::Met => "met",
        }
    }
}

#[derive(Debug, Clone)]
#[cfg_attr(not(feature = "experiment"), allow(dead_code))]
pub(in crate::report) struct ReportGoal {
    pub metric: String,
    pub bound: f64,
    pub is_floor: bool,
}

impl ReportGoal {
    /// `at least 90%`.
    pub(in crate::report) fn words(&self, figure: &ReportFigure) -> String {
        let side = if self.is_floor { "least" } else { "most" };
        let bound = number::short(self.bound * figure.scale);
        format!("at {side} {}", text::with_unit(&bound, &figure.unit))
    }

    /// How far a scenario is on the right side, as a share of the bound.
    fn margin(&self, of: &ReportScenario) -> f64 {
        let (sign, size) = (if self.is_floor { 1.0 } else { -1.0 }, self.bound.abs());
        let above = (of.estimates.get(&self.metric)).map(|one| one.mean - self.bound);
        above.map_or(f64::MIN, |above| {
            sign * above / if size > 0.0 { size } else { 1.0 }
        })
    }
}

#[derive(Debug, Clone)]
#[cfg_attr(not(feature = "experiment"), allow(dead_code))]
pub(in crate::report) struct ReportSearch {
    /// Each with the replications that it had in the search, and no summary.
    pub tried: Vec<ReportScenario>,
    pub plans: f64,
    pub runs: u64,
}

#[derive(Debug, Clone, Default)]
pub(in crate::report) struct Decision {
    pub goals: Vec<ReportGoal>,
    /// A metric, and whether more of it is better.
    pub objective: Option<(String, bool)>,
    /// Places among the report's scenarios.
    pub best: Option<usize>,
    pub rivals: Vec<usize>,
    pub search: Option<ReportSearch>,
    /// The scenarios are the round of a search that failures ended.
    pub is_failed_round: bool,
}

impl Decision {
    /// The metrics of the objective and of the goals.
    pub(in crate::report) fn metrics(&self) -> impl Iterator<Item = &str> {
        let objective = self.objective.iter().map(|(metric, _)| metric.as_str());
        objective.chain(self.goals.iter().map(|goal| goal.metric.as_str()))
    }

    /// The objective's value, with a sign by which less is better.
    fn cost(&self, of: &ReportScenario) -> f64 {
        let cost = self
            .objective
            .as_ref()
            .map_or(Some(0.0), |(metric, is_maximised)| {
                Some(of.estimates.get(metric)?.mean * if *is_maximised { -1.0 } else { 1.0 })
            });
        cost.unwrap_or(f64::INFINITY)
    }

    fn least_margin(&self, of: &ReportScenario) -> f64 {
        (self.goals.iter().map(|goal| goal.margin(of))).fold(f64::MAX, f64::min)
    }
}

/// The answer of a study, in words.
pub(in crate::report) struct Verdict {
    #[cfg_attr(not(feature = "plots"), allow(dead_code))]
    pub outcome: Outcome,
    pub headline: String,
    /// For the scenario that it is about, a sentence on each goal.
    pub goals: Vec<(Outcome, String)>,
    pub remarks: Vec<String>,
}

impl Verdict {
    pub(in crate::report) fn sentences(self) -> Vec<String> {
        let goals = self.goals.into_iter().map(|(_, sentence)| sentence);
        [self.headline]
            .into_iter()
            .chain(goals)
            .chain(self.remarks)
            .collect()
    }
}

impl Report {
    /// The scenario that the verdict is about: the best, or the closest if none meets the goals.
    pub(in crate::report) fn chosen(&self) -> Option<&ReportScenario> {
        let decision = &self.decision;
        if let Some(best) = decision.best {
            return Some(&self.scenarios[best]);
        }
        let is_choice = decision.objective.is_some() || self.scenarios.len() == 1;
        let rank = |one: &ReportScenario| (one.outcome(), decision.least_margin(one));
        (self
            .scenarios
            .iter()
            .filter(|one| is_choice && one.finished > 0))
        .reduce(|a, b| if rank(b) > rank(a) { b } else { a })
    }

    /// `None` if there is neither a goal nor an objective, or nothing finished outside a search.
    pub(in crate::report) fn verdict(&self) -> Option<Verdict> {
        let decision = &self.decision;
        if decision.is_failed_round {
            return Some(Verdict {
                outcome: Outcome::Failed,
                headline: "The search stopped because replications failed.".to_owned(),
                goals: Vec::new(),
                remarks: ["It chose no plan. The figures are those of its last round.".to_owned()]
                    .into_iter()
                    .chain(self.failed_plans())
                    .collect(),
            });
        }
        decision.metrics().next().zip(self.summaries().next())?;
        let (chosen, goals) = (self.chosen(), decision.goals.len());
        let the_goals = if goals == 1 { "the goal" } else { "the goals" };
        let outcome = self.scenarios.iter().map(ReportScenario::outcome).max()?;
        let count = |outcome| {
            self.scenarios
                .iter()
                .filter(|one| one.outcome() == outcome)
                .count()
        };
        let is_alone = self.scenarios.len() == 1 && decision.search.is_none();
        let no_plan = match &decision.search {
            Some(search) if (search.tried.len() as f64) < search.plans => "No plan that was tried",
            _ if count(Outcome::Failed) > 0 => "No plan that finished",
            _ => "No plan",
        };
        let headline = match (chosen, outcome) {
            (_, Outcome::Met) if is_alone && goals == 0 => return None,
            (_, Outcome::Met) if is_alone && goals > 1 => "Every goal is met.".to_owned(),
            _ if is_alone => {
                let which = if goals == 1 { "The" } else { "A" };
                format!("{which} goal is {}.", outcome.words())
            }
            (Some(best), Outcome::Met) => format!("Best plan: {}.", text::sentence(&best.name)),
            (_, Outcome::Failed | Outcome::Missed) => format!("{no_plan} meets {the_goals}."),
            (_, Outcome::TooClose) => format!("{no_plan} is known to meet {the_goals}."),
            (None, Outcome::Met) => {
                let (met, all) = (count(Outcome::Met), self.scenarios.len());
                let verb = if met == 1 { "meets" } else { "meet" };
                format!("{met} of {all} plans {verb} {the_goals}.")
            }
        };
        let mut verdict = Verdict {
            outcome,
            headline,
            goals: chosen
                .map(|one| self.goal_sentences(one))
                .unwrap_or_default(),
            remarks: Vec::new(),
        };
        match chosen {
            Some(best) if outcome == Outcome::Met && !is_alone => {
                verdict.remarks = self.reasons(best, the_goals);
            }
            Some(closest) if !is_alone => {
                verdict.headline += &format!(" Closest: {}.", text::sentence(&closest.name));
            }
            _ => {}
        }
        let is_open = |one: &ReportScenario| chosen.is_none() && one.outcome() == Outcome::TooClose;
        if outcome == Outcome::TooClose || self.scenarios.iter().any(is_open) {
            (verdict.remarks)
                .push("More replications may settle what is too close to call.".into());
        }
        verdict.remarks.extend(self.failed_plans());
        verdict.remarks.extend(decision.search.iter().map(|search| {
            format!(
                "The search tried {} of {} plans, in {}. The figures here come from fresh seeds.",
                number::plain(search.tried.len() as f64),
                number::plain(search.plans),
                text::count(search.runs, "run"),
            )
        }));
        Some(verdict)
    }

    fn failed_plans(&self) -> Option<String> {
        let failed = self.scenarios.iter().filter(|one| one.has_failed());
        let names = text::list(failed.map(|one| one.label.as_str()));
        (!names.is_empty() && self.scenarios.len() > 1)
            .then(|| format!("{names} failed in every replication."))
    }

    fn goal_sentences(&self, of: &ReportScenario) -> Vec<(Outcome, String)> {
        let sentence = |(goal, &outcome): (&ReportGoal, &Outcome)| {
            let figure = self.figure(&goal.metric);
            let (value, bound) = (figure.in_words(of), goal.words(&figure));
            let words = outcome.words();
            (
                outcome,
                format!("{}: {value}. The goal of {bound} is {words}.", figure.label),
            )
        };
        self.decision
            .goals
            .iter()
            .zip(&of.outcomes)
            .map(sentence)
            .collect()
    }

    /// Why a plan is the best, and which others may be as good.
    fn reasons(&self, best: &ReportScenario, the_goals: &str) -> Vec<String> {
        let Some((metric, is_maximised)) = &self.decision.objective else {
            return Vec::new();
        };
        let figure = self.figure(metric);
        let among = match self.decision.goals.len() {
            0 => "all plans".to_owned(),
            _ => format!("the plans that are known to meet {the_goals}"),
        };
        let (label, value) = (&figure.label, figure.in_words(best));
        let end = if *is_maximised { "highest" } else { "lowest" };
        let rivals = |outcome| {
            let rivals = self.decision.rivals.iter().map(|&at| &self.scenarios[at]);
            let rivals = rivals.filter(|one| one.outcome() == outcome);
            Some(text::list(rivals.map(|one| one.label.as_str()))).filter(|names| !names.is_empty())
        };
        let tied = rivals(Outcome::Met)
            .map(|names| format!("It cannot be told apart from {names} by that figure."));
        let doubtful = rivals(Outcome::TooClose).map(|names| {
            format!(
                "{names} may be as good or better, but too close to call against {the_goals}. \
                 More replications may settle that."
            )
        });
        let reason = format!("{label}: {value}. That is the {end} of {among}.");
        let labels = self
            .label_note()
            .filter(|_| !self.decision.rivals.is_empty());
        [reason]
            .into_iter()
            .chain(tied)
            .chain(doubtful)
            .chain(labels)
            .collect()
    }

    /// The plans to choose from, the best objective first. Fresh seeds stand for those that had them.
    pub(in crate::report) fn plans(&self) -> Vec<&ReportScenario> {
        let tried = self.decision.search.iter().flat_map(|search| &search.tried);
        let others = tried.filter(|one| self.scenarios.iter().all(|known| known.name != one.name));
        let mut plans: Vec<_> = self.scenarios.iter().chain(others).collect();
        plans.sort_by(|a, b| self.decision.cost(a).total_cmp(&self.decision.cost(b)));
        plans
    }

    /// At most so many [plans](Self::plans): the report's own if they are few, and those near the
    /// chosen one that do more for the goals than any with a better objective.
    pub(in crate::report) fn notable_plans(&self, most: usize) -> Vec<&ReportScenario> {
        let (mut plans, decision) = (self.plans(), &self.decision);
        let chosen = self.chosen().map(|one| &one.name);
        if plans.len() > most && decision.objective.is_some() && !decision.goals.is_empty() {
            let mut record = f64::NEG_INFINITY;
            plans.retain(|one| {
                let is_record = decision.least_margin(one) > record;
                record = record.max(decision.least_margin(one));
                let is_finalist = decision.search.is_some() && one.summary.is_some();
                is_record || is_finalist || Some(&one.name) == chosen
            });
        }
        let chosen = plans
            .iter()
            .position(|one| Some(&one.name) == chosen)
            .unwrap_or(0);
        let first = (chosen.saturating_sub(most / 2)).min(plans.len().saturating_sub(most));
        plans.into_iter().skip(first).take(most).collect()
    }

    /// A row for each of the [notable plans](Self::notable_plans), and the number of all plans.
    pub(in crate::report) fn plan_table(&self, most: usize) -> Option<(TextTable, usize)> {
        let (decision, all) = (&self.decision, self.plans().len());
        decision.metrics().next().filter(|_| all > 1)?;
        let figures: Vec<_> = decision
            .metrics()
            .map(|metric| self.figure(metric))
            .collect();
        let row = |plan: &ReportScenario| {
            let values = figures.iter().map(|figure| {
                (figure.of(plan)).map_or(MISSING.to_owned(), |estimate| figure.mean(estimate))
            });
            let is_best = decision
                .best
                .is_some_and(|at| self.scenarios[at].name == plan.name);
            let outcome = match (decision.goals.is_empty(), is_best) {
                _ if plan.has_failed() => Outcome::Failed.words(),
                (true, false) => "",
                (true, true) => "best",
                (false, true) => "met, best",
                // A search stops running a plan that cannot win, whatever its goals.
                (false, false) if plan.outcome() == Outcome::TooClose && plan.summary.is_none() => {
                    "set aside"
                }
                (false, false) => plan.outcome().words(),
            };
            let runs = decision
                .search
                .as_ref()
                .map(|_| number::plain(plan.finished as f64));
            let rest = [outcome.to_owned(), runs.unwrap_or_default()];
            [text::name(&plan.label)]
                .into_iter()
                .chain(values)
                .chain(rest)
                .collect()
        };
        let labels = figures.iter().map(ReportFigure::label_with_unit);
        let table = TextTable {
            header: (["plan".to_owned()].into_iter().chain(labels))
                .chain(["verdict", "runs"].map(Into::into))
                .collect(),
            name_columns: 1,
            rows: self.notable_plans(most).into_iter().map(row).collect(),
        };
        Some((table.without_empty_columns(), all))
    }
}
