//! Finds the best plan without running every plan equally often.
//!
//! It repeats the subset selection of Nelson, Swann, Goldsman and Song in rounds. A plan is set
//! aside if its interval misses a goal, or if its paired difference from the leader is worse for
//! sure, and the others double their replications. The chance of an error is shared out over the
//! rounds, goals and plans by Bonferroni's inequality.

use std::cmp::{Ordering, Reverse};

use super::Verdict;
use super::choice::{Objective, Standing};
use super::plans::{Plan, Plans};
use super::walk::{Levels, Walk};
use crate::experiment::sheet::Sheet;
use crate::experiment::{Error, ErrorKind, Experiment, Precision, Scenario, Study};

/// The replications that every plan gets, and the most that any does, unless the experiment says.
const FIRST_ROUND: u64 = 5;
const CAP: u64 = 1_000;
/// The fewest replications on fresh seeds.
const CONFIRMATION: u64 = 30;
/// A grid of more plans is walked.
const MOST_TRIED_IN_FULL: f64 = 200.0;
/// So many plans at most are run on fresh seeds.
const MOST_FINALISTS: usize = 4;

/// What a search did on the way to its result.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SearchRecord {
    pub tried: Vec<Scenario>,
    /// How many plans there are.
    pub plans: f64,
    /// All runs of the model, those on fresh seeds included.
    pub runs: u64,
}

impl Study {
    /// The plans that a [search](Experiment::search) tried, each with the replications that it took
    /// and only the metrics of the objective, the goals and the precisions. Otherwise none.
    pub fn tried(&self) -> &[Scenario] {
        self.search.as_ref().map_or(&[], |search| &search.tried)
    }
}

impl Experiment<'_> {
    /// Finds the scenario with the best [objective](Self::minimise) among those that meet the
    /// [goals](Self::goal), and spends few replications on those that clearly lose.
    ///
    /// The study's scenarios are the winner and up to three that cannot be told from it, run again
    /// on fresh seeds. If no plan meets the goals, they are those that came closest. Ask
    /// [`Study::best`] and [`Study::rivals`].
    ///
    /// Each plan starts with 5 [replications](Self::replications). A [grid](Self::grid) of more
    /// than 200 plans is walked from plan to neighbouring plan, which may miss a better one far off.
    ///
    /// ```
    /// use procsim::experiment::{Experiment, Goal};
    ///
    /// let study = Experiment::sweep("Stock", "loaves", 30..=70, |simulation, &loaves| {
    ///     let sim = simulation.handle();
    ///     let demand = sim.random().normal(40.0, 1.0);
    ///     sim.record("loaves", f64::from(loaves));
    ///     sim.record("left over", f64::from(loaves) - demand);
    ///     Ok(())
    /// })
    /// .goal(Goal::at_least("left over", 4.5))
    /// .minimise("loaves")
    /// .search()?;
    ///
    /// assert_eq!(study.best().and_then(|best| best.value()), Some(45.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If there is no objective, or no plan has one of the metrics. A replication that fails ends
    /// the search after its round, and the error [holds](Error::study) the plans of that round.
    pub fn search(&self) -> Result<Study, Error> {
        let refuse = |message| Error::new(ErrorKind::Options, message);
        let objective = (self.objective.as_ref())
            .ok_or_else(|| refuse("a search needs an objective: call `minimise` or `maximise`"))?;
        let (first, cap) = self.first_and_most(FIRST_ROUND, CAP)?;
        let rounds = f64::from(cap.div_ceil(first).next_power_of_two().ilog2() + 1);
        let search = Search {
            experiment: self,
            objective,
            first,
            cap,
            risk: (1.0 - self.confidence).max(1e-6) / rounds,
            trials: Vec::new(),
            runs: 0,
            fresh: 0,
        };
        search.run()
    }
}

/// A plan that has been tried.
struct Trial {
    sheet: Sheet,
    results: Scenario,
    standing: Standing,
    /// It has the cap's replications, or the precision.
    is_exhausted: bool,
    /// Fresh seeds did not bear out that it meets the goals.
    is_unconfirmed: bool,
}

impl Trial {
    fn count(&self) -> u64 {
        self.results.replications().len() as u64
    }

    fn may_lead(&self) -> bool {
        let stays_in_doubt = self.is_exhausted && self.standing.verdict != Verdict::Met;
        self.standing.shortfall == 0.0 && !stays_in_doubt && !self.is_unconfirmed
    }
}

struct Search<'a> {
    experiment: &'a Experiment<'a>,
    objective: &'a Objective,
    first: u64,
    cap: u64,
    /// The chance of an error that one round may take.
    risk: f64,
    trials: Vec<Trial>,
    runs: u64,
    /// No replication with a higher number has been run.
    fresh: u64,
}

impl Search<'_> {
    fn run(mut self) -> Result<Study, Error> {
        let experiment = self.experiment;
        let mut walk = match &experiment.plans {
            Plans::Grid(factors, _) if experiment.plans.count() > MOST_TRIED_IN_FULL => {
                Some((Walk::new(factors), factors))
            }
            _ => None,
        };
        let plans_at = |all: Vec<Levels>, factors: &[_]| {
            Vec::from_iter(all.into_iter().map(|levels| Plan::at(factors, levels)))
        };
        self.advance(
            &[],
            match &walk {
                Some((walk, factors)) => plans_at(walk.start(), factors),
                None => experiment.plans.list()?.to_vec(),
            },
        )?;
        if let Some(error) = experiment.faulty_aim(self.trials.iter().map(|one| &one.results)) {
            return Err(error);
        }
        loop {
            let leader = self.leader();
            if let Some((walk, factors)) = &mut walk {
                let levels = |trial: &Trial| trial.results.plan.levels.clone();
                (walk.seen).extend(self.trials.iter().map(|one| (levels(one), one.standing)));
                let next = walk.next(&levels(
                    &self.trials[leader.unwrap_or_else(|| self.closest())],
                ));
                if !next.is_empty() {
                    self.advance(&[], plans_at(next, factors))?;
                    continue;
                }
            }
            let contenders = self.contenders(leader);
            let open = self.in_need_of_runs(leader, &contenders);
            if !open.is_empty() {
                self.advance(&open, Vec::new())?;
                continue;
            }
            let mut study = self.confirm(leader, contenders)?;
            match leader {
                Some(leader) if self.verdict(study.baseline()) != Verdict::Met => {
                    self.trials[leader].is_unconfirmed = true;
                }
                _ => {
                    study.search = Some(SearchRecord {
                        tried: self.trials.into_iter().map(|one| one.results).collect(),
                        plans: experiment.plans.count(),
                        runs: self.runs,
                    });
                    return experiment.conclude(study);
                }
            }
        }
    }

    /// Doubles the replications of some trials, and gives some new plans their first.
    fn advance(&mut self, old: &[usize], new: Vec<Plan>) -> Result<(), Error> {
        let experiment = self.experiment;
        let (mut plans, mut sheets, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        for &at in old {
            let trial = &mut self.trials[at];
            plans.push(trial.results.plan.clone());
            sheets.push(std::mem::take(&mut trial.sheet));
            numbers.push(trial.count()..self.cap.min(2 * trial.count()));
        }
        plans.extend(new);
        sheets.resize_with(plans.len(), Sheet::default);
        numbers.resize(plans.len(), 0..self.first);

        let count = numbers.iter().map(|range| range.end - range.start).sum();
        let jobs = (numbers.into_iter().enumerate())
            .flat_map(|(at, indices)| indices.map(move |index| (at, index + 1)));
        let precise = experiment.precision.iter().map(Precision::metric);
        let metrics: Vec<_> = experiment.decisive_metrics().chain(precise).collect();
        experiment.fill(&plans, &mut sheets, jobs, count, Some(&metrics))?;
        self.runs += count;

        let level = 1.0 - self.risk / experiment.goals.len().max(1) as f64;
        let scenarios = self.study(&plans, &sheets)?.scenarios;
        for (index, (sheet, results)) in sheets.into_iter().zip(scenarios).enumerate() {
            let trial = Trial {
                standing: Standing::of(&results, &experiment.goals, self.objective, level),
                is_exhausted: self.is_exhausted(&results),
                is_unconfirmed: false,
                sheet,
                results,
            };
            self.fresh = self.fresh.max(trial.count());
            match old.get(index) {
                Some(&at) => self.trials[at] = trial,
                None => self.trials.push(trial),
            }
        }
        Ok(())
    }

    /// The study of some plans, or an error if a replication failed.
    fn study(&self, plans: &[Plan], sheets: &[Sheet]) -> Result<Study, Error> {
        let counts = sheets.iter().map(|sheet| sheet.numbers().count() as u64);
        let mut study = (self.experiment).study(plans, sheets.to_vec(), counts.max().unwrap_or(0));
        study.precision.clear();
        study.is_sensitivity = false;
        match Error::of_failures(study.failures()) {
            Some(error) => {
                // The plans of one round are no basis for a choice.
                (study.objective, study.is_failed_round) = (None, true);
                Err(error.keeping(study))
            }
            None => Ok(study),
        }
    }

    fn is_exhausted(&self, results: &Scenario) -> bool {
        let (count, targets) = (
            results.replications().len() as u64,
            &self.experiment.precision,
        );
        let is_reached = |target: &Precision| target.replications_for(results) == Ok(count);
        count >= self.cap || (!targets.is_empty() && targets.iter().all(is_reached))
    }

    fn verdict(&self, results: &Scenario) -> Verdict {
        let Experiment {
            goals, confidence, ..
        } = self.experiment;
        Standing::of(results, goals, self.objective, *confidence).verdict
    }

    /// The best of the plans that seem to meet the goals.
    fn leader(&self) -> Option<usize> {
        let mut able: Vec<_> = (0..self.trials.len()).collect();
        able.retain(|&at| self.trials[at].may_lead());
        able.sort_by_key(|&at| Reverse(self.trials[at].count()));
        able.into_iter().reduce(|leader, at| {
            let (ours, theirs) = (&self.trials[at], &self.trials[leader]);
            let order = (self.objective.compare(&ours.results, &theirs.results))
                .then(theirs.standing.margin.total_cmp(&ours.standing.margin));
            if order.is_lt() { at } else { leader }
        })
    }

    /// The plan that misses the goals by least.
    fn closest(&self) -> usize {
        let rank = |&at: &usize| {
            (
                self.trials[at].standing.shortfall,
                self.trials[at].standing.cost,
            )
        };
        (0..self.trials.len()).fold(0, |a, b| if rank(&b) < rank(&a) { b } else { a })
    }

    /// The plans that may yet beat the leader or equal it, each with what is sure of its cost.
    fn contenders(&self, leader: Option<usize>) -> Vec<(usize, Option<Ordering>)> {
        let level = 1.0 - self.risk / (self.trials.len() - 1).max(1) as f64;
        let order = |trial: &Trial| match leader {
            Some(at) => (self.objective).surely(&trial.results, &self.trials[at].results, level),
            None => Some(Ordering::Less),
        };
        (self.trials.iter().enumerate())
            .filter(|&(at, one)| Some(at) != leader && one.standing.verdict != Verdict::Missed)
            .map(|(at, trial)| (at, order(trial)))
            .filter(|&(_, order)| order != Some(Ordering::Greater))
            .collect()
    }

    fn in_need_of_runs(
        &self,
        leader: Option<usize>,
        contenders: &[(usize, Option<Ordering>)],
    ) -> Vec<usize> {
        let is_in_doubt = |&at: &usize| self.trials[at].standing.verdict == Verdict::TooClose;
        let mut open: Vec<_> = leader.into_iter().filter(is_in_doubt).collect();
        for &(at, order) in contenders {
            match (leader, order) {
                (_, Some(Ordering::Equal)) => {}
                (_, Some(_)) if is_in_doubt(&at) => open.push(at),
                // Only the seeds that both have count, so the one with fewer catches up.
                (Some(leader), _) if !self.trials[at].is_unconfirmed => {
                    let pair = [at, leader].map(|one| (one, self.trials[one].count()));
                    let fewest = pair[0].1.min(pair[1].1);
                    open.extend(pair.iter().filter(|one| one.1 == fewest).map(|one| one.0));
                }
                _ => {}
            }
        }
        open.retain(|&at| !self.trials[at].is_exhausted && !self.trials[at].is_unconfirmed);
        open.sort_unstable();
        open.dedup();
        open
    }

    /// Runs the leader, first, and its nearest contenders on seeds that had no part in choosing them.
    fn confirm(
        &mut self,
        leader: Option<usize>,
        contenders: Vec<(usize, Option<Ordering>)>,
    ) -> Result<Study, Error> {
        let standing = |&at: &usize| self.trials[at].standing;
        // One that costs just the same is of interest only if it seems to meet the goals.
        let mut others: Vec<_> = (contenders.into_iter())
            .filter(|(at, order)| *order != Some(Ordering::Equal) || standing(at).shortfall == 0.0)
            .map(|(at, _)| at)
            .collect();
        others.sort_by(|a, b| {
            let (a, b) = (standing(a), standing(b));
            a.cost
                .total_cmp(&b.cost)
                .then(b.margin.total_cmp(&a.margin))
        });
        let head = leader.unwrap_or_else(|| self.closest());
        others.retain(|&at| at != head);
        let finalists = [head].into_iter().chain(others).take(MOST_FINALISTS);
        let plans: Vec<_> = (finalists.map(|at| self.trials[at].results.plan.clone())).collect();

        let (mut sheets, start) = (Sheet::for_each(&plans), self.fresh);
        let mut count = CONFIRMATION.max(self.trials[head].count()).min(self.cap);
        loop {
            (self.experiment).extend(&plans, &mut sheets, self.fresh..start + count)?;
            self.runs += (start + count - self.fresh) * plans.len() as u64;
            self.fresh = start + count;
            let study = self.study(&plans, &sheets)?;
            let head = study.baseline();
            if self.verdict(head) != Verdict::TooClose || self.is_exhausted(head) {
                return Ok(study);
            }
            count = self.cap.min(2 * count);
        }
    }
}
