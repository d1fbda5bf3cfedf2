//! Handles to processes.

use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use super::subscription::{Copier, awaitable, lendable};
use super::{Event, Hold, Map, Outcome, Subscription, Waitable, operators};
use crate::kernel::{Failure, Sim, TaskId};

/// A handle to a process, whatever it returns. Every [`Process`] dereferences to one.
pub struct ProcessRef {
    pub(super) sim: Sim,
    pub(super) task: TaskId,
}

impl ProcessRef {
    /// A new handle, unless the task has been forgotten.
    pub(crate) fn find(sim: &Sim, task: TaskId) -> Option<Self> {
        sim.add_handle(task).then(|| Self {
            sim: sim.clone(),
            task,
        })
    }

    pub(crate) fn parts(&self) -> (&Sim, TaskId) {
        (&self.sim, self.task)
    }

    /// Its number: processes are counted from 0 in order of creation.
    pub fn id(&self) -> u64 {
        self.sim.task_number(self.task)
    }

    /// The name it was [given](Process::named), or else its function and number, as in `machine#3`.
    pub fn name(&self) -> String {
        self.sim.task_name(self.task)
    }

    /// Whether it has yet to finish, fail or be killed.
    pub fn is_alive(&self) -> bool {
        self.sim.is_alive(self.task)
    }

    /// Whether it waits to be reactivated.
    pub fn is_passive(&self) -> bool {
        self.sim.is_passive(self.task)
    }

    /// Wakes the process if it is passive, and says whether it was.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// let mut simulation = Simulation::new();
    /// let sim = simulation.handle();
    /// let sleeper = sim.spawn(sim.passivate());
    /// simulation.run()?;
    /// assert!(sleeper.reactivate().woke());
    /// assert!(!sleeper.reactivate().woke());
    /// # Ok::<(), procsim::Error>(())
    /// ```
    #[track_caller]
    pub fn reactivate(&self) -> Reactivation {
        self.reactivate_after(0.0)
    }

    /// Wakes the process after `delay` if it is passive now. From now on it is not.
    ///
    /// # Panics
    /// If the delay is negative or NaN.
    #[track_caller]
    pub fn reactivate_after(&self, delay: f64) -> Reactivation {
        self.reactivate_at(self.sim.time_after(delay))
    }

    /// Wakes the process at `time` if it is passive now. From now on it is not.
    ///
    /// # Panics
    /// If the time is past or NaN.
    #[track_caller]
    pub fn reactivate_at(&self, time: f64) -> Reactivation {
        self.sim.check_ownership(self);
        let time = self.sim.time_ahead(time);
        let woke = self.sim.reactivate(self.task, time);
        Reactivation {
            sim: self.sim.clone(),
            woke,
        }
    }

    /// Withdraws the holds that the process awaits, or its delayed start or reactivation, and leaves
    /// it passive: they end when it is reactivated. False if it awaits none.
    #[track_caller]
    pub fn cancel(&self) -> bool {
        self.sim.check_ownership(self);
        self.sim.withdraw_timers(self.task)
    }

    /// Drops the process, which releases what it holds and cancels what it waits for. False if it
    /// was no longer alive.
    ///
    /// A process that kills itself ends at its next await. Whoever awaits a killed process gets a
    /// [`Failure`] that holds a [`Killed`](crate::Killed).
    #[track_caller]
    pub fn kill(&self) -> bool {
        self.sim.check_ownership(self);
        self.sim.kill_task(self.task)
    }

    /// Keeps a failure of the process from ending the run when nobody waits for it.
    pub fn defuse(&self) {
        self.sim.end_of(self.task).defuse();
    }
}

impl Clone for ProcessRef {
    fn clone(&self) -> Self {
        self.sim.add_handle(self.task);
        Self {
            sim: self.sim.clone(),
            task: self.task,
        }
    }
}

impl Drop for ProcessRef {
    #[inline(always)]
    fn drop(&mut self) {
        self.sim.drop_handle(self.task);
    }
}

impl PartialEq for ProcessRef {
    fn eq(&self, other: &Self) -> bool {
        self.task == other.task && self.sim.is(&other.sim)
    }
}

impl Eq for ProcessRef {}

impl Hash for ProcessRef {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.task.hash(state);
    }
}

impl fmt::Display for ProcessRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}

impl fmt::Debug for ProcessRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Process({self})")
    }
}

/// What a call of [`reactivate`](ProcessRef::reactivate) did. It need not be awaited.
///
/// Awaiting it lets the events now due go first, the woken process's among them, and gives
/// [`woke`](Self::woke).
#[derive(Debug, Clone)]
pub struct Reactivation {
    sim: Sim,
    woke: bool,
}

impl Reactivation {
    /// Whether the process was passive.
    pub fn woke(&self) -> bool {
        self.woke
    }
}

impl IntoFuture for Reactivation {
    type Output = bool;
    type IntoFuture = Map<Hold, fn(()) -> bool>;

    fn into_future(self) -> Self::IntoFuture {
        self.sim
            .hold(0.0)
            .map_value(if self.woke { |()| true } else { |()| false })
    }
}

/// A handle to a process that returns a `T`. Await it for that; dropped, the process runs on.
///
/// If `T` is `Clone`, any number of processes can await a clone of the handle, or a reference to it.
/// If not, [`into_waiting`](Waitable::into_waiting) gives a wait that a condition can borrow.
pub struct Process<T = ()> {
    process: ProcessRef,
    /// Set once there may be several waiters, each of which then gets a copy of the value.
    copier: Cell<Copier<T>>,
}

impl<T: 'static> Process<T> {
    /// Takes over the handle that a new task has.
    #[inline]
    pub(super) fn adopt(sim: &Sim, task: TaskId) -> Self {
        Self {
            process: ProcessRef {
                sim: sim.clone(),
                task,
            },
            copier: Cell::new(None),
        }
    }

    /// Gives the process the name by which errors, traces and tables call it.
    pub fn named(self, name: impl AsRef<str>) -> Self {
        let name = name.as_ref().into();
        self.sim.rename_task(self.task, name);
        self
    }

    /// Names a process that works for the library, and leaves it out of the counts and the history.
    pub(crate) fn helper(self, name: impl AsRef<str>) -> Self {
        self.sim.mark_helper(self.task);
        self.named(name)
    }

    /// A handle without the type of the result.
    pub fn to_ref(&self) -> ProcessRef {
        self.process.clone()
    }

    /// The end of the process as an event: for callbacks, and for its state and value.
    pub fn as_event(&self) -> Event<T>
    where
        T: Clone,
    {
        self.copier.set(Some(T::clone));
        Event::of(self.sim.end_of(self.task))
    }
}

impl<T: Clone> Process<T> {
    #[inline]
    fn subscribe_for_copy(&self) -> Subscription<T> {
        self.copier.set(Some(T::clone));
        Subscription::new(self.sim.end_of(self.task), Some(T::clone))
    }
}

impl<T> Deref for Process<T> {
    type Target = ProcessRef;

    fn deref(&self) -> &ProcessRef {
        &self.process
    }
}

impl<T: Clone> Clone for Process<T> {
    fn clone(&self) -> Self {
        self.copier.set(Some(T::clone));
        Self {
            process: self.process.clone(),
            copier: self.copier.clone(),
        }
    }
}

impl<T> fmt::Debug for Process<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.process.fmt(f)
    }
}

impl<T: 'static> Waitable for Process<T> {
    type Waiting = Subscription<T>;

    #[inline]
    fn into_waiting(self) -> Subscription<T> {
        Subscription::new(self.sim.end_of(self.task), self.copier.get())
    }
}

/// A handle to a process that may fail. Awaiting it gives a `Result`.
///
/// As part of a condition it is a plain [`Process`]: its failure fails the condition, as in SimPy.
#[derive(Debug)]
pub struct Fallible<T = ()>(Process<T>);

impl<T: 'static> Fallible<T> {
    pub(super) fn new(process: Process<T>) -> Self {
        Self(process)
    }

    /// Gives the process the name by which errors, traces and tables call it.
    pub fn named(self, name: impl AsRef<str>) -> Self {
        Self(self.0.named(name))
    }
}

impl<T> Deref for Fallible<T> {
    type Target = Process<T>;

    fn deref(&self) -> &Process<T> {
        &self.0
    }
}

impl<T: Clone> Clone for Fallible<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: 'static> Waitable for Fallible<T> {
    type Waiting = Subscription<T>;

    fn into_waiting(self) -> Subscription<T> {
        self.0.into_waiting()
    }
}

awaitable!([T: 'static,] Process<T>, into_waiting -> Subscription<T>, T);
lendable!(Process, into_waiting -> Subscription<T>, T);
awaitable!([T: 'static,] Fallible<T>, outcome -> Outcome<Subscription<T>>, Result<T, Failure>);
lendable!(Fallible, outcome -> Outcome<Subscription<T>>, Result<T, Failure>);
