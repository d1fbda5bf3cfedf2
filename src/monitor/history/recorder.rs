//! Takes the rows of a run, and keeps them or streams them to disk.

use std::cell::{Cell, OnceCell, Ref, RefCell};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use super::files::Files;
use super::list::Unwritten;
use super::lives::Lives;
use super::table::{Row, Schema};
use super::{EventRow, Fact, History, HistoryError, HistoryFormat, Observer, TableValue};
use crate::kernel::{Actor, ClassId, Sim, Simulation, TaskId};
use crate::monitor::class::NO_CLASS;
use crate::monitor::registry::follow_calendar;
use crate::time::Calendar;

/// Something that knows of arrivals, stays or holdings that have not ended.
pub(crate) trait Ongoing {
    /// Pushes a row with no end time for each, and changes nothing else.
    fn ongoing(&self, _now: f64, _rows: &mut History) {}

    /// [`Recorder::is_watching`] has changed.
    fn watching_changed(&self) {}
}

/// Where upper layers send rows. Get it once, and build a row only if [`is_on`](Self::is_on).
///
/// It holds no handle to the simulation, and runs no code of the user's.
#[derive(Debug, Default)]
pub(crate) struct Recorder {
    on: Cell<bool>,
    /// Cache of "it is on, or the model has classes".
    watching: Cell<bool>,
    /// Whether `kept` is for every row, and not only for those of the user's tables.
    keeps_all: Cell<bool>,
    /// Cache of "rows are kept, and go nowhere else".
    only_keeps: Cell<bool>,
    /// The name of each class by id, or nothing if the model has none.
    classes: RefCell<Vec<Arc<str>>>,
    /// The arrival whose step is under way, while it is on.
    arrival: RefCell<Option<Arc<Actor>>>,
    events: Cell<u64>,
    pub(in crate::monitor) calendar: Cell<Option<Calendar>>,
    tables: RefCell<Vec<Arc<Schema>>>,
    replication: Cell<Option<u64>>,
    kept: RefCell<Option<History>>,
    stream: RefCell<Option<Result<Files, HistoryError>>>,
    providers: RefCell<Vec<Weak<dyn Ongoing>>>,
    lives: OnceCell<Weak<Lives>>,
    observer: OnceCell<Rc<dyn Observer>>,
    /// While it is set, events only repeat for a new observer how things stand.
    is_repeating: Cell<bool>,
}

impl Recorder {
    pub(crate) fn of(sim: &Sim) -> Rc<Self> {
        sim.extension()
    }

    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.on.get()
    }

    /// Whether it matters who does something: for the history, or for the figures of classes.
    #[inline]
    pub(crate) fn is_watching(&self) -> bool {
        self.watching.get()
    }

    pub(crate) fn classes(&self) -> Ref<'_, Vec<Arc<str>>> {
        self.classes.borrow()
    }

    pub(in crate::monitor) fn add_class(&self, name: &str) {
        let mut classes = self.classes.borrow_mut();
        if classes.is_empty() {
            classes.push(NO_CLASS.into());
        }
        classes.push(name.into());
        drop(classes);
        self.set_on(self.is_on());
    }

    /// The running process, or else the arrival that `set_arrival` has named.
    pub(crate) fn actor(&self, sim: &Sim) -> Option<Arc<Actor>> {
        (sim.current_task().map(|task| sim.actor_of(task)))
            .or_else(|| self.arrival.borrow().clone())
    }

    pub(crate) fn set_arrival(&self, arrival: Option<Arc<Actor>>) {
        self.arrival.replace(arrival);
    }

    #[inline(always)]
    pub(crate) fn push_event(&self, event: EventRow, class: ClassId) {
        let mut entry = ManuallyDrop::new((event, ()));
        let event = &mut entry.0;
        (event.order, event.replication) = (self.events.get() + 1, self.replication());
        if !self.only_keeps.get() {
            return self.pass_on_event(ManuallyDrop::into_inner(entry).0, class);
        }
        self.events.set(event.order);
        // Few rows have these, and adding them in the list spares the others a copy.
        self.keep(entry, |event| {
            if class != ClassId::NONE || self.calendar.get().is_some() {
                self.add_details(event, class);
            }
        });
    }

    #[inline(never)]
    fn add_details(&self, event: &mut EventRow, class: ClassId) {
        event.calendar = self.calendar.get();
        if class != ClassId::NONE {
            event.class = Some(self.classes()[class.index()].clone());
        }
    }

    #[inline(never)]
    fn pass_on_event(&self, mut event: EventRow, class: ClassId) {
        self.add_details(&mut event, class);
        self.tell(Fact::Event(&event));
        if !self.is_repeating.get() {
            self.events.set(event.order);
            event.rank = None;
            self.pass_on(event, ());
        }
    }

    #[inline]
    pub(crate) fn is_observed(&self) -> bool {
        self.observer.get().is_some()
    }

    pub(crate) fn tell(&self, fact: Fact<'_>) {
        if let Some(observer) = self.observer.get() {
            observer.observe(fact);
        }
    }

    /// Sends all facts to `observer` from now on, first the capacities and levels there are.
    #[cfg(feature = "animation")]
    pub(crate) fn set_observer(self: &Rc<Self>, sim: &Sim, observer: Rc<dyn Observer>) {
        self.observer.get_or_init(|| observer);
        self.switch_on(sim);
        self.is_repeating.set(true);
        crate::monitor::registry::repeat_state(sim);
        self.is_repeating.set(false);
    }

    /// The table with this schema, which is added if it is new. None if another has its name.
    pub(super) fn declare_table(&self, schema: Schema) -> Option<Arc<Schema>> {
        let mut tables = self.tables.borrow_mut();
        // Some file systems do not tell capitals from small letters.
        if let Some(known) = tables
            .iter()
            .find(|known| known.name.to_lowercase() == schema.name.to_lowercase())
        {
            return (**known == schema).then(|| known.clone());
        }
        let schema = tables.push_mut(Arc::new(schema)).clone();
        (self.kept.borrow_mut().iter_mut()).for_each(|history| _ = history.values_of(&schema));
        self.stream(|files| files.place_of(&schema).map(drop));
        Some(schema)
    }

    pub(super) fn push_user_row<V: Iterator<Item = TableValue>>(
        &self,
        schema: &Arc<Schema>,
        values: impl FnOnce() -> V,
    ) {
        if !self.is_on() && self.kept.borrow().is_none() {
            return;
        }
        let row: Vec<_> = values()
            .chain([TableValue::Unsigned(self.replication())])
            .collect();
        self.stream(|files| {
            let place = files.place_of(schema)?;
            files.write(
                place,
                &row.iter().map(TableValue::field).collect::<Vec<_>>(),
            )
        });
        if let Some(history) = &mut *self.kept.borrow_mut() {
            history.values_of(schema).extend(row);
        }
    }

    fn keep_tables(&self) {
        let mut kept = self.kept.borrow_mut();
        let history = kept.get_or_insert_default();
        (self.tables.borrow().iter()).for_each(|schema| _ = history.values_of(schema));
    }

    fn set_on(&self, on: bool) {
        self.on.set(on);
        let goes_elsewhere = self.is_observed() || self.stream.borrow().is_some();
        self.only_keeps.set(self.keeps_all.get() && !goes_elsewhere);
        let watching = on || !self.classes().is_empty();
        if self.watching.replace(watching) != watching {
            self.providers()
                .iter()
                .for_each(|provider| provider.watching_changed());
        }
    }

    fn switch_on(self: &Rc<Self>, sim: &Sim) {
        self.set_on(true);
        self.calendar.set(sim.calendar());
        follow_calendar(sim);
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
    #[inline(always)]
    pub(crate) fn push<R: Row>(&self, mut row: R, names: R::Names) {
        *row.replication() = self.replication();
        match self.only_keeps.get() {
            true => self.keep(ManuallyDrop::new((row, names)), |_| ()),
            false => self.pass_on(row, names),
        }
    }

    #[inline(never)]
    fn pass_on<R: Row>(&self, row: R, names: R::Names) {
        self.stream(|files| {
            let row = row.clone().named(&names);
            files.write(R::TABLE as usize, row.fields().as_ref())
        });
        if self.keeps_all.get() {
            self.keep(ManuallyDrop::new((row, names)), |_| ());
        }
    }

    #[inline(always)]
    fn keep<R: Row>(&self, entry: Unwritten<R>, finish: impl FnOnce(&mut R)) {
        let mut kept = self.kept.borrow_mut();
        finish(R::rows(kept.as_mut().expect("the history is kept")).push(entry));
    }

    fn stream(&self, write: impl FnOnce(&mut Files) -> Result<(), HistoryError>) {
        let mut stream = self.stream.borrow_mut();
        if let Some(Ok(files)) = &mut *stream
            && let Err(error) = write(files)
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

    fn providers(&self) -> Vec<Rc<dyn Ongoing>> {
        (self.providers.borrow().iter().filter_map(Weak::upgrade)).collect()
    }

    #[inline]
    fn replication(&self) -> u64 {
        self.replication.get().unwrap_or(1)
    }

    fn ongoing(&self, now: f64) -> History {
        let mut rows = History::default();
        for provider in self.providers() {
            provider.ongoing(now, &mut rows);
        }
        rows.renumber(self.replication());
        rows
    }

    fn finish(&self, last_rows: &History) -> Result<(), HistoryError> {
        let stream = self.stream.take();
        self.set_on(self.keeps_all.get() || self.is_observed());
        let mut files = stream.ok_or(HistoryError::NotStreamed)??;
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
    /// The number of this replication, counted from 1. Outside an experiment it is 1, unless
    /// [`Simulation::set_replication`] says otherwise.
    ///
    /// A model that has a generator of its own can seed it from this.
    pub fn replication(&self) -> u64 {
        Recorder::of(self).replication()
    }

    pub(crate) fn keep_history(&self) {
        let recorder = Recorder::of(self);
        recorder.keep_tables();
        recorder.keeps_all.set(true);
        recorder.switch_on(self);
    }

    /// A copy of the history so far. Reading it changes nothing.
    ///
    /// # Errors
    /// If [`Simulation::keep_history`] has not been called.
    pub fn history(&self) -> Result<History, HistoryError> {
        let recorder = Recorder::of(self);
        let copy = recorder.kept.borrow_mut().as_mut().map(History::share);
        copy.ok_or(HistoryError::NotKept)
    }

    /// The [history](Self::history), followed by rows with no end time for those still under way.
    ///
    /// # Errors
    /// If [`Simulation::keep_history`] has not been called.
    pub fn history_with_ongoing(&self) -> Result<History, HistoryError> {
        let (mut history, recorder) = (self.history()?, Recorder::of(self));
        if recorder.keeps_all.get() {
            history.append(recorder.ongoing(self.now()));
        }
        Ok(history)
    }

    /// Of the [history with those under way](Self::history_with_ongoing), only the holdings.
    #[cfg(feature = "plots")]
    pub(crate) fn holdings(&self) -> Option<Vec<super::HoldingRow>> {
        let history = self.history_with_ongoing().ok()?;
        (Recorder::of(self).keeps_all.get()).then(|| history.holdings.iter().collect())
    }
}

impl Simulation {
    /// Keeps a [`History`] in memory from now on. It grows with the run.
    ///
    /// A process that is already under way counts as starting now.
    pub fn keep_history(&mut self) {
        self.handle().keep_history();
    }

    /// Keeps the rows of the model's [own tables](Sim::table) from now on, for
    /// [`history`](Self::history). Unlike the whole history, that does not slow the run down.
    pub fn keep_tables(&mut self) {
        Recorder::of(&self.handle()).keep_tables();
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
        let mut files = Files::create(folder.as_ref(), format)?;
        for table in recorder.tables.borrow().iter() {
            files.place_of(table)?;
        }
        recorder.stream.replace(Some(Ok(files)));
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

    /// Sets [`Sim::replication`], and so the `replication` column of the history from now on. It is 1 by default.
    pub fn set_replication(&mut self, number: u64) {
        Recorder::of(&self.handle()).replication.set(Some(number));
    }
}
