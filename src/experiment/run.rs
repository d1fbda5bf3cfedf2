//! Runs replications side by side.

use std::num::NonZero;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::shard::slurm;
use super::sheet::Sheet;
use super::{Error, ErrorKind, Experiment, MetricError, Study};

/// That of a main thread on Linux, so that a model which runs alone also runs here.
const STACK_SIZE: usize = 8 << 20;

/// The replications to start with, on the way to a precision.
const PILOT: u64 = 10;

/// The index of a scenario and the number of a replication.
pub(super) type ReplicationJob = (usize, u64);

impl Experiment<'_> {
    /// Runs every replication of every scenario.
    ///
    /// # Errors
    /// If a replication fails or panics, or lacks the metric of a precision. The others still run,
    /// and the error [holds them](Error::study).
    pub fn run(&self) -> Result<Study, Error> {
        if self.precision.is_empty() {
            let count = self.fixed_count();
            let sheets = self.extend(self.empty_sheets(), 0..count)?;
            self.conclude(self.study(sheets, count))
        } else {
            self.run_to_precision()
        }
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
        let sheets = self.extend(self.empty_sheets(), number - 1..number)?;
        let mut study = self.study(sheets, 1);
        study.precision.clear();
        self.conclude(study)
    }

    pub(super) fn fixed_count(&self) -> u64 {
        self.replications.unwrap_or(1)
    }

    /// Goes in rounds whose sizes follow from the results alone, never from timing.
    fn run_to_precision(&self) -> Result<Study, Error> {
        let cap = self.max_replications;
        let mut wanted = self.replications.unwrap_or(PILOT.min(cap)).max(2);
        if wanted > cap {
            let message = format_args!("{wanted} replications are more than the cap of {cap}");
            return Err(Error::new(ErrorKind::Options, message));
        }
        let (mut sheets, mut count) = (self.empty_sheets(), 0);
        loop {
            sheets = self.extend(sheets, count..wanted)?;
            count = wanted;
            let mut study = self.study(sheets.clone(), count);
            let has_failures = study.failures().next().is_some();
            let excess = match judge(&mut study) {
                Err(error) if !has_failures => {
                    return Err(Error::new(ErrorKind::Metric, error).keeping(study));
                }
                Ok(excess) if !has_failures && excess > 1.0 && count < cap => excess,
                _ => return self.conclude(study),
            };
            // A half-width falls with the root of the count. Early variances are rough, so at most double.
            let growth = (excess * excess).clamp(1.1, 2.0);
            wanted = ((count as f64 * growth).ceil() as u64).min(cap);
        }
    }

    pub(super) fn empty_sheets(&self) -> Vec<Sheet> {
        (0..self.scenarios.len()).map(Sheet::empty).collect()
    }

    /// Adds the replications with these indices, which count from 0.
    fn extend(&self, sheets: Vec<Sheet>, indices: Range<u64>) -> Result<Vec<Sheet>, Error> {
        let scenarios = sheets.len();
        let count = (indices.end - indices.start).saturating_mul(scenarios as u64);
        let jobs = indices.flat_map(|index| (0..scenarios).map(move |at| (at, index + 1)));
        let sheets = Mutex::new(sheets);
        self.work(jobs, count, |sheet| {
            lock(&sheets)[sheet.scenario()].absorb(sheet);
            Ok(())
        })?;
        Ok(sheets.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Runs `count` jobs and hands each result to `keep`, until that fails.
    pub(super) fn work(
        &self,
        jobs: impl Iterator<Item = ReplicationJob> + Send,
        count: u64,
        keep: impl Fn(Sheet) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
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
        // Threads take jobs in order, so that the finished ones are neighbours and pool at once.
        let (jobs, stopped) = (Mutex::new(jobs), AtomicBool::new(false));
        let next = || {
            lock(&jobs)
                .next()
                .filter(|_| !stopped.load(Ordering::Relaxed))
        };
        let outcomes = pool.broadcast(|_| {
            while let Some((scenario, number)) = next() {
                keep(self.replicate(scenario, number))
                    .inspect_err(|_| stopped.store(true, Ordering::Relaxed))?;
                bar.inc(1);
            }
            Ok(())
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

    pub(super) fn study(&self, sheets: Vec<Sheet>, replications: u64) -> Study {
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
            scenarios: (sheets.into_iter())
                .map(|sheet| sheet.into_scenario(self))
                .collect(),
        }
    }

    /// Adds the timelines, and makes an error of a study with failures.
    pub(super) fn conclude(&self, mut study: Study) -> Result<Study, Error> {
        if self.timeline {
            for (index, scenario) in study.scenarios.iter_mut().enumerate() {
                let first = scenario.replications.first();
                scenario.timeline = first.and_then(|first| self.replay_start(index, first.number));
            }
        }
        match Error::of_failures(study.failures()) {
            Some(error) => Err(error.keeping(study)),
            None => Ok(study),
        }
    }
}

/// Marks the precisions that are reached, and gives the worst ratio of half-width to target.
fn judge(study: &mut Study) -> Result<f64, MetricError> {
    let mut worst = 0.0;
    for (target, reached) in &mut study.precision {
        let excess = study.scenarios.iter().try_fold(0.0, |most, scenario| {
            Ok(target.excess(scenario.interval(target.metric())?).max(most))
        })?;
        *reached = excess <= 1.0;
        worst = excess.max(worst);
    }
    Ok(worst)
}

/// No model runs under these locks, and a panic of ours is passed on by the thread pool.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
