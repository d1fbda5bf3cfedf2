//! Starting processes.

use std::error::Error;

use super::{Fallible, Process, ProcessRef};
use crate::kernel::{Failure, Sim};

fn into_failure<T>(result: Result<T, impl Into<Box<dyn Error>>>) -> Result<T, Failure> {
    result.map_err(Failure::new)
}

impl Sim {
    /// Starts a process, in an urgent event at this instant.
    ///
    /// Await the handle for the result, or drop it: the process runs on. A process that returns a
    /// `Result` belongs in [`spawn_fallible`](Self::spawn_fallible), which can show the error.
    /// Here, an `Err` that nobody can await ends the run with an error that only says so.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn bake(sim: Sim) -> u32 {
    ///     sim.hold(20.0).await;
    ///     12
    /// }
    ///
    /// async fn baker(sim: Sim) {
    ///     let rolls = sim.spawn(bake(sim.clone())).named("first batch").await;
    ///     assert_eq!((rolls, sim.now()), (12, 20.0));
    /// }
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn spawn<F: Future + 'static>(&self, process: F) -> Process<F::Output> {
        self.start(process, Ok, None)
    }

    /// Starts a process after `delay`, before the normal events of that instant.
    ///
    /// # Panics
    /// If the delay is negative or NaN.
    #[track_caller]
    pub fn spawn_after<F: Future + 'static>(&self, delay: f64, process: F) -> Process<F::Output> {
        self.spawn_at(self.time_after(delay), process)
    }

    /// Starts a process at `time`, before the normal events of that instant.
    ///
    /// # Panics
    /// If the time is past or NaN.
    #[track_caller]
    pub fn spawn_at<F: Future + 'static>(&self, time: f64, process: F) -> Process<F::Output> {
        self.start(process, Ok, Some(self.time_ahead(time)))
    }

    /// Starts a process that may fail. Its `Err` goes to whoever awaits it, or else ends the run.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// let mut simulation = Simulation::new();
    /// simulation.handle().spawn_fallible(async { Err::<(), _>("out of flour") });
    /// assert_eq!(simulation.run().unwrap_err().message(), "out of flour");
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn spawn_fallible<T, E, F>(&self, process: F) -> Fallible<T>
    where
        F: Future<Output = Result<T, E>> + 'static,
        T: 'static,
        E: Into<Box<dyn Error>> + 'static,
    {
        Fallible::new(self.start(process, into_failure, None))
    }

    /// Starts a process that [may fail](Self::spawn_fallible) after `delay`, before the normal events
    /// of that instant.
    ///
    /// # Panics
    /// If the delay is negative or NaN.
    #[track_caller]
    pub fn spawn_fallible_after<T, E, F>(&self, delay: f64, process: F) -> Fallible<T>
    where
        F: Future<Output = Result<T, E>> + 'static,
        T: 'static,
        E: Into<Box<dyn Error>> + 'static,
    {
        self.spawn_fallible_at(self.time_after(delay), process)
    }

    /// Starts a process that [may fail](Self::spawn_fallible) at `time`, before the normal events of
    /// that instant.
    ///
    /// # Panics
    /// If the time is past or NaN.
    #[track_caller]
    pub fn spawn_fallible_at<T, E, F>(&self, time: f64, process: F) -> Fallible<T>
    where
        F: Future<Output = Result<T, E>> + 'static,
        T: 'static,
        E: Into<Box<dyn Error>> + 'static,
    {
        Fallible::new(self.start(process, into_failure, Some(self.time_ahead(time))))
    }

    /// SimPy's `start_delayed`, with its order of events: starts a helper that holds for `delay`,
    /// starts the process and returns its handle. New models want [`spawn_after`](Self::spawn_after).
    ///
    /// # Panics
    /// If the delay is negative or NaN.
    #[track_caller]
    pub fn start_delayed<F: Future + 'static>(
        &self,
        process: F,
        delay: f64,
    ) -> Process<Process<F::Output>> {
        self.time_after(delay);
        let sim = self.clone();
        self.spawn(async move {
            sim.hold(delay).await;
            sim.spawn(process)
        })
    }

    /// The process that is running, if the caller is one.
    pub fn active_process(&self) -> Option<ProcessRef> {
        let task = self.current_task()?;
        ProcessRef::find(self, task)
    }

    #[inline(always)]
    #[track_caller]
    fn start<F, R, T>(&self, future: F, into_result: R, time: Option<f64>) -> Process<T>
    where
        F: Future + 'static,
        R: Fn(F::Output) -> Result<T, Failure> + 'static,
        T: 'static,
    {
        Process::adopt(self, self.add_task(future, into_result, time))
    }
}
