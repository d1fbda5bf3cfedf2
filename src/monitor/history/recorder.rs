//! Takes the rows of a run, and keeps them or streams them to disk.

use std::cell::{Cell, OnceCell, RefCell};
use std::path::Path;
use std::rc::{Rc, Weak};

use super::files::Files;
use super::lives::Lives;
use super::table::Row;
use super::{History, HistoryError, HistoryFormat};
use crate::kernel::{Sim, Simulation, TaskId};

/// Something that knows of arrivals, stays or holdings that have not ended.
pub(crate) trait Ongoing {
    /// Pushes a row with no end time for each, and changes nothing else.
    fn ongoing(&self, now: f64, rows: &mut History);
}

/// Where upper layers send rows. Get it once, and build a row only if [`is_on`](Self::is_on).
///
/// It holds no handle to the simulation, and runs no code of the user's.
#[derive(Debug, Default)]
pub(crate) struct Recorder {
    on: Cell<bool>,
    replication: Cell<Option<u64>>,
    kept: RefCell<Option<History>>,
    stream: RefCell<Option<Result<Files, HistoryError>>>,
    providers: RefCell<Vec<Weak<dyn Ongoing>>>,
    lives: OnceCell<Weak<Lives>>,
}

impl Recorder {
    pub(crate) fn of(sim: &Sim) -> Rc<Self> {
        sim.extension()
    }

    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.on.get()
    }

    fn switch_on(self: &Rc<Self>, sim: &Sim) {
        self.on.set(true);
        self.lives.get_or_init(|| Lives::install(sim, self));
    }

    fn lives(&self) -> Option<Rc<Lives>> {
        self.lives.get()?.upgrade()
    }

    /// Work on a job of this process begins or stops, which the process itself does not hear of.
    pub(crate) fn job_changed(&self, task: TaskId, working: bool) {
        if let Some(lives) = self.lives() {
            lives.job_changed(task, working);
        }
    }

    /// Appends a row to its table, with the number of this replication.
    pub(crate) fn push(&self, mut row: impl Row) {
        *row.replication() = self.replication();
        self.stream_row(&row);
        if let Some(history) = &mut *self.kept.borrow_mut() {
            history.push(row);
        }
    }

    fn stream_row<R: Row>(&self, row: &R) {
        let mut stream = self.stream.borrow_mut();
        if let Some(Ok(files)) = &mut *stream
            && let Err(error) = files.write(R::TABLE, row.fields().as_ref())
            && let Some(Ok(files)) = stream.replace(Err(error.clone()))
        {
            // Save what the other tables have. The first error is the one to report.
            let _ = files.finish();
            if let Some(lives) = self.lives() {
                lives.end_run(error);
            }
        }
    }

    /// Names someone to ask for the rows of those still under way, whether or not history is on yet.
    pub(crate) fn add_provider(&self, provider: Weak<dyn Ongoing>) {
        let mut providers = self.providers.borrow_mut();
        if providers.len() == providers.capacity() {
            providers.retain(|provider| provider.strong_count() > 0);
            let alive = providers.len();
            providers.reserve(alive);
        }
        providers.push(provider);
    }

    fn replication(&self) -> u64 {
        self.replication.get().unwrap_or(1)
    }

    fn ongoing(&self, now: f64) -> History {
        let providers: Vec<_> = self
            .providers
            .borrow()
            .iter()
            .filter_map(Weak::upgrade)
            .collect();
        let mut rows = History::default();
        for provider in providers {
            provider.ongoing(now, &mut rows);
        }
        rows.renumber(self.replication());
        rows
    }

    fn finish(&self, last_rows: &History) -> Result<(), HistoryError> {
        self.on.set(self.kept.borrow().is_some());
        let mut files = self.stream.take().ok_or(HistoryError::NotStreamed)??;
        files.write_all(last_rows).and(files.finish())
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        if let Err(error @ HistoryError::Write { .. }) = self.finish(&History::default()) {
            eprintln!("procsim: {error}");
        }
    }
}

impl Sim {
    /// A copy of the history so far. Reading it changes nothing.
    ///
    /// # Errors
    /// If [`Simulation::keep_history`] has not been called.
    pub fn history(&self) -> Result<History, HistoryError> {
        Recorder::of(self)
            .kept
            .borrow()
            .clone()
            .ok_or(HistoryError::NotKept)
    }

    /// The [history](Self::history), followed by rows with no end time for those still under way.
    ///
    /// # Errors
    /// If [`Simulation::keep_history`] has not been called.
    pub fn history_with_ongoing(&self) -> Result<History, HistoryError> {
        let mut history = self.history()?;
        history.append(Recorder::of(self).ongoing(self.now()));
        Ok(history)
    }

    /// Of the [history with those under way](Self::history_with_ongoing), only the holdings.
    #[cfg(feature = "plots")]
    pub(crate) fn holdings(&self) -> Option<Vec<super::HoldingRow>> {
        let recorder = Recorder::of(self);
        let kept = recorder.kept.borrow();
        let ended = kept.as_ref()?.holdings();
        Some([ended, recorder.ongoing(self.now()).holdings()].concat())
    }
}

impl Simulation {
    /// Keeps a [`History`] in memory from now on. It grows with the run.
    ///
    /// A process that is already under way counts as starting now.
    pub fn keep_history(&mut self) {
        let recorder = Recorder::of(&self.handle());
        recorder.kept.borrow_mut().get_or_insert_default();
        recorder.switch_on(&self.handle());
    }

    /// A copy of the history so far, as [`Sim::history`] gives.
    ///
    /// # Errors
    /// If [`keep_history`](Self::keep_history) has not been called.
    pub fn history(&self) -> Result<History, HistoryError> {
        self.handle().history()
    }

    /// The history with those still under way, as [`Sim::history_with_ongoing`] gives.
    ///
    /// # Errors
    /// If [`keep_history`](Self::keep_history) has not been called.
    pub fn history_with_ongoing(&self) -> Result<History, HistoryError> {
        self.handle().history_with_ongoing()
    }

    /// Writes history to `folder` from now on, in constant memory, as [`History::save`] would.
    ///
    /// A write that fails ends the run with an error; it can be continued without the stream.
    /// Call [`finish_history`](Self::finish_history) after the run. Otherwise the files are closed
    /// when the simulation and its handles are dropped, and an error goes to standard error.
    ///
    /// # Errors
    /// If the files cannot be created, or an earlier stream, which this ends, had failed.
    pub fn stream_history(
        &mut self,
        folder: impl AsRef<Path>,
        format: HistoryFormat,
    ) -> Result<(), HistoryError> {
        let recorder = Recorder::of(&self.handle());
        if recorder.stream.borrow().is_some() {
            self.finish_history()?;
        }
        recorder
            .stream
            .replace(Some(Ok(Files::create(folder.as_ref(), format)?)));
        recorder.switch_on(&self.handle());
        Ok(())
    }

    /// Ends the stream of history and closes its files.
    ///
    /// # Errors
    /// If any row could not be written, or there is no stream.
    pub fn finish_history(&mut self) -> Result<(), HistoryError> {
        Recorder::of(&self.handle()).finish(&History::default())
    }

    /// Adds rows with no end time for those still under way, and ends the stream of history.
    ///
    /// # Errors
    /// As for [`finish_history`](Self::finish_history).
    pub fn finish_history_with_ongoing(&mut self) -> Result<(), HistoryError> {
        let sim = self.handle();
        let recorder = Recorder::of(&sim);
        recorder.finish(&recorder.ongoing(sim.now()))
    }

    /// Sets the `replication` column of the history from now on. It is 1 by default.
    pub fn set_replication(&mut self, number: u64) {
        Recorder::of(&self.handle()).replication.set(Some(number));
    }
}
