//! What all the simulation's futures have in common.

use std::task::{Context, Poll, ready};

use super::{DynWaiting, Event, Map, Outcome, Within};
use crate::kernel::{Error, Failure, HasSim, Sim, Simulation, Turn, Wait, WaitId, Withdrawal};

/// What became of one part of a condition.
///
/// Match on it, so that a grant stays in a variable:
///
/// ```
/// use procsim::prelude::*;
///
/// async fn customer(sim: Sim, counter: Resource) {
///     if let (Done(_grant), _) = (counter.request() | sim.hold(2.0)).await {
///         sim.hold(5.0).await; // served
///     }
/// }
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[must_use = "match on this to keep a grant or an item; if there is none, write `_ = ….await`"]
pub enum Part<T, U = ()> {
    /// It finished, with this value.
    Done(T),
    /// It had not finished, or failed too late to decide the condition. A put hands its item back here, and a nested condition its own parts.
    Unfinished(U),
}

impl<T, U> Part<T, U> {
    /// The value, if the part finished.
    #[must_use = "a grant or an item in here is given up when this is dropped"]
    pub fn done(self) -> Option<T> {
        match self {
            Self::Done(value) => Some(value),
            Self::Unfinished(_) => None,
        }
    }

    /// Whether the part finished. Not offered for a grant, which a mere test would release:
    /// write `if let Done(_grant) = …`.
    pub fn is_done(&self) -> bool
    where
        T: Clone, // for a grant, write `if let Done(_grant) = …`
    {
        matches!(self, Self::Done(_))
    }
}

/// A future's wait in the kernel. Users cannot name this type, so they cannot implement `Waiting`.
#[derive(Debug)]
pub struct WaitRef<'a> {
    pub(crate) sim: &'a Sim,
    pub(crate) id: WaitId,
    /// A failure is this future's value, and no reason to end a condition early.
    pub(crate) absorbs_failure: bool,
    /// It outlives a condition that it is part of.
    pub(crate) is_borrowed: bool,
}

impl<'a> WaitRef<'a> {
    #[inline]
    pub(crate) fn of(wait: &'a Wait<impl HasSim>) -> Self {
        Self::new(wait.sim(), wait.id())
    }

    #[inline]
    pub(crate) fn new(sim: &'a Sim, id: WaitId) -> Self {
        Self {
            sim,
            id,
            absorbs_failure: false,
            is_borrowed: false,
        }
    }
}

/// An operation under way, such as a [`Hold`](super::Hold), a request or a condition.
///
/// Only this crate implements it. [`Sim::adapt`] brings in any other future.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be part of a condition",
    note = "make an `async` block or function a part with `sim.adapt(…)`, or a process with `sim.spawn(…)`",
    note = "to keep a part for later, pass it by `&mut`",
    note = "await the whole condition, not a part: `(a | b).await`"
)]
pub trait Waiting {
    /// What awaiting it gives.
    type Value;

    /// What it hands back when a condition ends without it.
    type Unfinished;

    /// Whether its event has been scheduled or processed.
    #[inline(always)]
    fn is_triggered(&self) -> bool {
        let wait = self.wait_ref();
        wait.sim.is_triggered(wait.id)
    }

    /// Whether its event has been processed, so that awaiting it goes on at once.
    #[inline]
    fn is_processed(&self) -> bool {
        let wait = self.wait_ref();
        wait.sim.is_done(wait.id)
    }

    #[doc(hidden)]
    fn wait_ref(&self) -> WaitRef<'_>;

    #[doc(hidden)]
    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()>;

    /// Polls the foreign futures among its parts.
    #[doc(hidden)]
    fn drive(&mut self, _context: &mut Context<'_>) {}

    /// Goes behind the other waiters of its event, if that can have several.
    #[doc(hidden)]
    fn requeue(&mut self) {}

    /// Says how to take back each wait of its own that does more than wait.
    #[doc(hidden)]
    #[inline]
    fn withdrawals(&self, _add: &mut dyn FnMut(Withdrawal)) {}

    /// For a condition: parts that were not over by this turn count as unfinished.
    #[doc(hidden)]
    #[inline]
    fn fix_at(&mut self, _turn: Turn) {}

    /// A failure that has been processed. The caller takes on handling it.
    #[doc(hidden)]
    fn failure(&self) -> Option<Failure> {
        None
    }

    /// For one that is processed and has no failure.
    #[doc(hidden)]
    fn take_value(&mut self) -> Self::Value;

    /// For one that has no value to give, and is about to be dropped.
    #[doc(hidden)]
    fn give_up(&mut self) -> Self::Unfinished;
}

/// A borrowed part survives its condition, and can be awaited again.
impl<W: Waiting + ?Sized> Waiting for &mut W {
    type Value = W::Value;
    type Unfinished = ();

    fn is_triggered(&self) -> bool {
        W::is_triggered(self)
    }

    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef {
            is_borrowed: true,
            ..W::wait_ref(self)
        }
    }

    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        W::poll_processed(self, context)
    }

    fn drive(&mut self, context: &mut Context<'_>) {
        W::drive(self, context);
    }

    fn fix_at(&mut self, turn: Turn) {
        W::fix_at(self, turn);
    }

    fn failure(&self) -> Option<Failure> {
        W::failure(self)
    }

    fn take_value(&mut self) -> W::Value {
        W::take_value(self)
    }

    fn give_up(&mut self) {}
}

/// Whatever can be part of a condition: an operation under way, an event or a process.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be part of a condition",
    note = "make an `async` block or function a part with `sim.adapt(…)`, or a process with `sim.spawn(…)`",
    note = "to keep a part for later, pass it by `&mut`",
    note = "await the whole condition, not a part: `(a | b).await`"
)]
pub trait Waitable: Sized {
    /// The operation that waits for it.
    type Waiting: Waiting;

    /// Begins to wait, if it has not already.
    fn into_waiting(self) -> Self::Waiting;

    /// Gives a failure as an `Err`, instead of failing the process that awaits it.
    fn outcome(self) -> Outcome<Self::Waiting> {
        Outcome::new(self.into_waiting())
    }

    /// Waits for at most `patience`: `self | sim.hold(patience)`, with only the first part's result.
    ///
    /// A request, put or get is withdrawn when the patience ends, even if this is awaited later or is
    /// part of another condition. One that is only borrowed stays.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn driver(sim: Sim, bay: Resource) {
    ///     match bay.request().within(10.0).await {
    ///         Done(_grant) => sim.hold(12.0).await,
    ///         Unfinished(()) => sim.counter("drove off").increment(), // no longer in the queue
    ///     }
    /// }
    /// ```
    ///
    /// # Panics
    /// If the patience is negative or NaN.
    #[inline(always)]
    #[track_caller]
    fn within(self, patience: f64) -> Within<Self::Waiting> {
        Within::new(self.into_waiting(), patience)
    }

    /// Passes the value through a function.
    fn map_value<T, F>(self, function: F) -> Map<Self::Waiting, F>
    where
        F: FnMut(<Self::Waiting as Waiting>::Value) -> T,
    {
        Map::new(self.into_waiting(), function)
    }

    /// Makes it an [`Event`], which many can wait for and which takes callbacks, as a condition does
    /// in SimPy. A helper process waits for it from now on, so nothing cancels it.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// let mut simulation = Simulation::new();
    /// let sim = simulation.handle();
    /// let both = (sim.timeout(1.0, "fuelled") & sim.timeout(2.0, "loaded")).into_event();
    /// both.add_callback(|_| println!("ready to leave"));
    /// assert_eq!(simulation.run_until_event(&both)?, ("fuelled", "loaded"));
    /// # Ok::<(), procsim::Error>(())
    /// ```
    #[must_use = "this waits for nothing unless you `.await` it"]
    #[track_caller]
    fn into_event(self) -> Event<<Self::Waiting as Waiting>::Value>
    where
        Self::Waiting: Waiting<Value: Clone> + 'static,
    {
        Event::following(self.into_waiting())
    }

    /// Erases the type, so that different things with one type of value can share a `Vec`.
    fn into_dyn<'a>(self) -> DynWaiting<'a, <Self::Waiting as Waiting>::Value>
    where
        Self::Waiting: 'a,
    {
        DynWaiting::new(self.into_waiting())
    }
}

impl<W: Waiting> Waitable for W {
    type Waiting = W;

    #[inline]
    fn into_waiting(self) -> W {
        self
    }
}

impl Simulation {
    /// Runs until an event, a process or a condition has been processed, and returns its value.
    ///
    /// It is an error if that fails, or if the run ends before it.
    ///
    /// ```
    /// let mut simulation = procsim::Simulation::new();
    /// let sim = simulation.handle();
    /// let answer = sim.spawn(async { 6 * 7 });
    /// assert_eq!(simulation.run_until_event(answer)?, 42);
    /// # Ok::<(), procsim::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`run`](Self::run), and if the event fails or the run ends before it. After a
    /// [`stop`](Sim::stop) the error's kind is [`Stopped`](crate::ErrorKind::Stopped), and the run can
    /// be continued.
    #[track_caller]
    pub fn run_until_event<W: Waitable>(
        &mut self,
        event: W,
    ) -> Result<<W::Waiting as Waiting>::Value, Error> {
        let (sim, mut waiting) = (self.handle(), event.into_waiting());
        let wait = waiting.wait_ref();
        if !wait.sim.is(&sim) {
            wait.sim.refuse_foreign("the event to run until");
        }
        let id = wait.id;
        self.run_until_over(id, &mut |context| waiting.drive(context))?;
        if let Some((turn, _)) = sim.ending_of(id) {
            waiting.fix_at(turn);
        }
        let result = match waiting.failure() {
            Some(failure) => Err(sim.error_of_failure(&failure)),
            None => Ok(waiting.take_value()),
        };
        drop(waiting);
        self.conclude_run(result)
    }
}

/// `Future::poll` for any `Waiting`.
#[inline(always)]
pub(crate) fn poll_value<W: Waiting>(waiting: &mut W, context: &mut Context<'_>) -> Poll<W::Value> {
    ready!(waiting.poll_processed(context));
    if let Some(failure) = waiting.failure() {
        waiting.wait_ref().sim.raise(failure);
        return Poll::Pending;
    }
    Poll::Ready(waiting.take_value())
}

/// Implements `|` and `&` for a `Waitable`.
macro_rules! operators {
    ([$($generics:tt)*] $type:ty) => {
        $crate::process::operators!([$($generics)*] $type, BitOr, bitor, AnyOf);
        $crate::process::operators!([$($generics)*] $type, BitAnd, bitand, AllOf);
    };
    ([$($generics:tt)*] $type:ty, $operator:ident, $method:ident, $condition:ident) => {
        impl<$($generics)* Other: $crate::process::Waitable> std::ops::$operator<Other> for $type {
            type Output = $crate::process::$condition<(<Self as $crate::process::Waitable>::Waiting, Other::Waiting)>;

            #[inline(always)]
            #[track_caller]
            fn $method(self, other: Other) -> Self::Output {
                $crate::process::$condition::pair($crate::process::Waitable::into_waiting(self), other.into_waiting())
            }
        }
    };
}

/// Implements `Future` for a `Waiting`, and `|` and `&` for it and for `&mut` of it.
macro_rules! future_and_operators {
    ([$($generics:tt)*] $type:ty) => {
        $crate::process::future_and_operators!([$($generics)*] $type, borrowed_only);
        $crate::process::operators!([$($generics)*] $type);
    };
    ([$($generics:tt)*] $type:ty, borrowed_only) => {
        // Nothing inside is ever pinned.
        impl<$($generics)*> Unpin for $type {}

        impl<$($generics)*> Future for $type {
            type Output = <Self as $crate::process::Waiting>::Value;

            #[inline(always)]
            fn poll(self: std::pin::Pin<&mut Self>, context: &mut std::task::Context<'_>) -> std::task::Poll<Self::Output> {
                $crate::process::poll_value(self.get_mut(), context)
            }
        }

        $crate::process::operators!([$($generics)*] &mut $type);
    };
}

pub(crate) use {future_and_operators, operators};
