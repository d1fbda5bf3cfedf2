//! Runs replications side by side.

use std::collections::HashMap;
use std::num::NonZero;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::decide::{Plan, Plans};
use super::shard::slurm;
use super::sheet::Sheet;
use super::{Error, ErrorKind, Experiment, MetricError, Study};

/// That of a main thread on Linux, so that a model which runs alone also runs here.
const STACK_SIZE: usize = 8 << 20;

/// The replications to start with, on the way to a precision.
const PILOT: u64 = 10;

/// The replications at which to give up on a precision, unless the experiment says otherwise.
const CAP: u64 = 10_000;

/// The index of a scenario and the number of a replication.
pub(super) type ReplicationJob = (usize, u64);

impl Experiment<'_> {
    /// Runs every replication of every scenario.
    ///
    /// # Errors
    /// If a replication fails or panics, or lacks the metric of a precision, or if none has that of
    /// a goal. The others still run, and the error [holds them](Error::study).
    pub fn run(&self) -> Result<Study, Error> {
        let plans = self.plans.list()?;
        if !self.precision.is_empty() {
            return self.run_to_precision(plans);
        }
        let (mut sheets, count) = (Sheet::for_each(plans), self.fixed_count());
        self.extend(plans, &mut sheets, 0..count)?;
        self.conclude(self.study(plans, sheets, count))
    }

    /// Runs one replication of every scenario, exactly as [`run`](Self::run) would.
    ///
    /// # Errors
    /// If it fails or panics.
    ///
    /// # Panics
    /// If `number` is 0, since replications count from 1.
    #[track_caller]
    pub fn run_only(&self, number: u64) -> Result<Study, Error> {
        assert!(
            number > 0,
            "replications count from 1, so there is no replication 0"
        );
        let plans = self.plans.list()?;
        let mut sheets = Sheet::for_each(plans);
        self.extend(plans, &mut sheets, number - 1..number)?;
        let mut study = self.study(plans, sheets, 1);
        study.precision.clear();
        self.conclude(study)
    }

    pub(super) fn fixed_count(&self) -> u64 {
        self.replications.unwrap_or(1)
    }

    /// The replications to start with and to give up at, given the defaults for both.
    pub(super) fn first_and_most(&self, first: u64, most: u64) -> Result<(u64, u64), Error> {
        let cap = self.max_replications.unwrap_or(most);
        let first = self.replications.unwrap_or(first.min(cap)).max(2);
        if first > cap {
            let message = format_args!("{first} replications are more than the cap of {cap}");
            return Err(Error::new(ErrorKind::Options, message));
        }
        Ok((first, cap))
    }

    /// Goes in rounds whose sizes follow from the results alone, never from timing.
    fn run_to_precision(&self, plans: &[Plan]) -> Result<Study, Error> {
        let (mut wanted, cap) = self.first_and_most(PILOT, CAP)?;
        let (mut sheets, mut count) = (Sheet::for_each(plans), 0);
        loop {
            self.extend(plans, &mut sheets, count..wanted)?;
            count = wanted;
            let mut study = self.study(plans, sheets.clone(), count);
            let has_failures = study.failures().next().is_some();
            wanted = match judge(&mut study) {
                Err(error) if !has_failures => {
                    return Err(Error::new(ErrorKind::Metric, error).keeping(study));
                }
                Ok(wanted) if !has_failures && wanted.min(cap) > count => wanted.min(cap),
                _ => return self.conclude(study),
            };
        }
    }

    /// Adds to each sheet the replications with these indices, which count from 0.
    pub(super) fn extend(
        &self,
        plans: &[Plan],
        sheets: &mut [Sheet],
        indices: Range<u64>,
    ) -> Result<(), Error> {
        let count = (indices.end - indices.start).saturating_mul(plans.len() as u64);
        let jobs = indices.flat_map(|index| (0..plans.len()).map(move |at| (at, index + 1)));
        self.fill(plans, sheets, jobs, count, None)
    }

    /// Runs `count` jobs and adds them to the sheets, with all metrics or `only` some.
    pub(super) fn fill(
        &self,
        plans: &[Plan],
        sheets: &mut [Sheet],
        jobs: impl Iterator<Item = ReplicationJob> + Send,
        count: u64,
        only: Option<&[&str]>,
    ) -> Result<(), Error> {
        let trees = Vec::from_iter(sheets.iter().map(|_| Mutex::default()));
        // Each thread keeps its own rows, so that it names a metric once and waits for no other.
        let collected = self.work(jobs, count, |own: &mut HashMap<_, _>, (at, number)| {
            let sheet: &mut Sheet = own.entry(at).or_default();
            sheet.add(number, self.replicate(&plans[at], number), only);
            sheet.pool.move_to(&trees[at]);
            Ok(())
        })?;
        for (at, sheet) in collected.into_iter().flatten() {
            sheets[at].absorb(sheet);
        }
        for (sheet, tree) in sheets.iter_mut().zip(&trees) {
            sheet.pool.absorb(std::mem::take(&mut lock(tree)));
        }
        Ok(())
    }

    /// Does `count` jobs side by side, until one fails. Each thread has a state, which it gives back.
    pub(super) fn work<S: Default + Send>(
        &self,
        jobs: impl Iterator<Item = ReplicationJob> + Send,
        count: u64,
        run: impl Fn(&mut S, ReplicationJob) -> Result<(), Error> + Sync,
    ) -> Result<Vec<S>, Error> {
        let threads = self
            .thread_count()?
            .min(count.try_into().unwrap_or(usize::MAX));
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.max(1))
            .stack_size(STACK_SIZE)
            .thread_name(|index| format!("replications-{index}"))
            .build()
            .map_err(|cause| {
                Error::new(
                    ErrorKind::Io,
                    format_args!("cannot start {threads} threads: {cause}"),
                )
            })?;
        let bar = self.progress_bar(count);
        let is_shown = !bar.is_hidden();
        // Threads take jobs in order, so that the finished ones are neighbours and pool at once.
        let (jobs, stopped) = (Mutex::new(jobs), AtomicBool::new(false));
        let next = || {
            lock(&jobs)
                .next()
                .filter(|_| !stopped.load(Ordering::Relaxed))
        };
        let outcomes = pool.broadcast(|_| {
            let mut state = S::default();
            while let Some(job) = next() {
                run(&mut state, job).inspect_err(|_| stopped.store(true, Ordering::Relaxed))?;
                if is_shown {
                    bar.inc(1);
                }
            }
            Ok(state)
        });
        outcomes.into_iter().collect()
    }

    fn thread_count(&self) -> Result<usize, Error> {
        if let Some(threads) = self.threads {
            return Ok(threads);
        }
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        slurm::threads(cores)
    }

    fn progress_bar(&self, count: u64) -> ProgressBar {
        if !self.progress || count < 2 {
            return ProgressBar::hidden();
        }
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} replications, {eta} left")
            .expect("the template is valid");
        let bar = (ProgressBar::new(count).with_style(style)).with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        bar
    }

    pub(super) fn study(&self, plans: &[Plan], sheets: Vec<Sheet>, replications: u64) -> Study {
        Study {
            title: self.title.clone(),
            seed: self.seed,
            confidence: self.confidence,
            warm_up: self.warm_up,
            replications,
            settings: self.settings.clone(),
            parameter: self.parameter.clone(),
            precision: (self.precision.iter())
                .map(|target| (target.clone(), false))
                .collect(),
            goals: self.goals.clone(),
            objective: self.objective.clone(),
            search: None,
            is_failed_round: false,
            is_sensitivity: matches!(self.plans, Plans::OneAtATime(_)),
            scenarios: (sheets.into_iter().zip(plans))
                .map(|(sheet, plan)| sheet.into_scenario(plan, self))
                .collect(),
        }
    }

    /// Adds the timelines, and makes an error of a study with failures or a faulty goal.
    pub(super) fn conclude(&self, mut study: Study) -> Result<Study, Error> {
        for scenario in study.scenarios.iter_mut().filter(|_| self.timeline) {
            if let Some(number) = scenario.replications.first().map(|one| one.number) {
                self.replay(scenario, number);
            }
        }
        let error = Error::of_failures(study.failures());
        match error.or_else(|| self.faulty_aim(study.scenarios.iter().chain(study.tried()))) {
            Some(error) => Err(error.keeping(study)),
            None => Ok(study),
        }
    }
}

/// Marks the precisions that are reached, and gives the number of replications to go on to.
fn judge(study: &mut Study) -> Result<u64, MetricError> {
    let mut most = 0;
    for (target, reached) in &mut study.precision {
        let mut is_enough = true;
        for scenario in &study.scenarios {
            let wanted = target.replications_for(scenario)?;
            is_enough &= wanted == scenario.replications.len() as u64;
            most = wanted.max(most);
        }
        *reached = is_enough;
    }
    Ok(most)
}

/// No model runs under these locks, and a panic of ours is passed on by the thread pool.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
