//! Waiting for any or all of several things.

use std::fmt;
use std::mem::ManuallyDrop;
use std::ops::{BitAnd, BitOr};
use std::task::{Context, Poll};

use super::group::{Extend, Group};
use super::{Hold, Part, WaitRef, Waitable, Waitables, Waiting, future_and_operators, operators};
use crate::kernel::{Failure, Sim, Turn, Wait, WaitId, Withdrawal};

/// A condition's wait in the kernel. It must be dropped before the parts.
struct ConditionWait {
    wait: Wait,
    /// `a | b | c` is `(a | b) | c`, with an event for each. This is the wait of `a | b`.
    inner: Option<Box<ConditionWait>>,
    /// When it was processed, or the outermost condition that it is part of. Later parts do not count.
    turn: Turn,
}

impl ConditionWait {
    /// The wait of a condition in the simulation that `sim_of` gives, and its parts.
    #[inline(always)]
    #[track_caller]
    fn over<G: Group>(parts: G, needed: usize, sim_of: impl FnOnce(&G) -> Sim) -> (Self, G) {
        // With no drop to prepare for a panic, the compiler need not copy the parts from place to place.
        let parts = ManuallyDrop::new(parts);
        let sim = ManuallyDrop::new(sim_of(&parts));
        let mut foreign = None;
        parts.each_wait(
            #[inline(always)]
            |part| {
                if !part.sim.is(&sim) {
                    foreign = Some(part.sim.clone());
                }
            },
        );
        if let Some(foreign) = foreign {
            drop((
                ManuallyDrop::into_inner(parts),
                ManuallyDrop::into_inner(sim),
            ));
            foreign.refuse_foreign("a part of the condition");
        }
        let id = sim.new_condition(needed as u32);
        parts.each_wait(
            #[inline(always)]
            |part| sim.add_part(id, part.id, part.absorbs_failure, part.is_borrowed),
        );
        let condition = Self {
            wait: Wait::new(ManuallyDrop::into_inner(sim), id),
            inner: None,
            turn: Turn::default(),
        };
        (condition, ManuallyDrop::into_inner(parts))
    }

    #[track_caller]
    fn extended(self, needed: usize, last: &impl Waiting) -> Self {
        let last = last.wait_ref();
        if !last.sim.is(self.wait.sim()) {
            last.sim.refuse_foreign("a part of the condition");
        }
        let (sim, id) = (last.sim, last.sim.new_condition(needed as u32));
        for part in [WaitRef::of(&self.wait), last] {
            sim.add_part(id, part.id, part.absorbs_failure, part.is_borrowed);
        }
        Self {
            wait: Wait::new(sim.clone(), id),
            inner: Some(Box::new(self)),
            turn: Turn::default(),
        }
    }

    #[inline(always)]
    fn release_parts(&self) {
        // One that has been polled to its end has let them go.
        if !self.wait.id().is_spent() {
            self.release_all_parts();
        }
    }

    fn release_all_parts(&self) {
        for condition in std::iter::successors(Some(self), |condition| condition.inner.as_deref()) {
            condition.wait.sim().release_parts(condition.wait.id());
        }
    }

    #[inline]
    fn poll(&mut self, parts: &mut impl Group, context: &mut Context<'_>) -> Poll<()> {
        let Poll::Ready(turn) = self.wait.poll_condition(context) else {
            parts.drive(context);
            return Poll::Pending;
        };
        if let Some(turn) = turn {
            self.turn = turn;
            self.inner.iter().for_each(|inner| inner.release_parts());
        }
        Poll::Ready(())
    }

    /// The failure that decided it. A part that fails later changes nothing.
    #[inline]
    fn failure(&self, parts: &impl Group) -> Option<Failure> {
        let id = self.wait.id();
        (id != WaitId::DONE && self.wait.sim().has_failed(id)).then(|| self.find_failure(parts))?
    }

    #[cold]
    fn find_failure(&self, parts: &impl Group) -> Option<Failure> {
        let (sim, mut condition, mut later_parts) = (self.wait.sim(), self, 0);
        let mut decider = sim.decider(self.wait.id())?;
        while let Some(inner) =
            (condition.inner.as_deref()).filter(|inner| inner.wait.id() == decider)
        {
            (condition, decider, later_parts) = (inner, sim.decider(decider)?, later_parts + 1);
        }
        // Parts that had failed beforehand all look alike, so those of an inner condition are skipped.
        let first = (condition.inner.as_ref()).map_or(0, |_| parts.count() - 1 - later_parts);
        let mut place = 0;
        parts.failure(&mut |part| {
            place += 1;
            place > first && part.id == decider && !part.absorbs_failure
        })
    }
}

/// Waits for the first of its parts, and gives a [`Part`] for each: more than one may have finished.
///
/// The result is fixed when the condition is processed, however late it is awaited.
///
/// Made by `a | b`, [`Sim::any_of`] and [`Sim::at_least`]. Dropping it drops the parts it owns.
#[must_use = "a condition and its parts are cancelled when it is dropped: `.await` it"]
pub struct AnyOf<G> {
    condition: ConditionWait,
    parts: G,
}

/// Waits for all of its parts, and gives their values. It fails as soon as one of them does.
///
/// Made by `a & b` and [`Sim::all_of`]. Dropping it drops the parts it owns.
#[must_use = "a condition and its parts are cancelled when it is dropped: `.await` it"]
pub struct AllOf<G> {
    condition: ConditionWait,
    parts: G,
}

impl Sim {
    /// Waits for the first of `parts`. With none, it succeeds in this instant.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn race(sim: Sim) {
    ///     let runners = [9.9, 9.8, 9.8].map(|seconds| sim.hold(seconds));
    ///     let finished = sim.any_of(runners).await;
    ///     assert_eq!(finished, [Unfinished(()), Done(()), Done(())]);
    /// }
    /// ```
    #[track_caller]
    pub fn any_of<P: Waitables<Shape>, Shape>(&self, parts: P) -> AnyOf<P::Group> {
        let parts = parts.into_group();
        let needed = parts.count().min(1);
        let (condition, parts) = ConditionWait::over(parts, needed, |_| self.clone());
        AnyOf { condition, parts }
    }

    /// Waits for the first `count` of `parts`.
    ///
    /// # Panics
    /// If there are fewer.
    #[track_caller]
    pub fn at_least<P: Waitables<Shape>, Shape>(&self, count: usize, parts: P) -> AnyOf<P::Group> {
        let parts = parts.into_group();
        if count > parts.count() {
            self.misuse(format_args!(
                "cannot wait for {count} of only {} parts",
                parts.count()
            ));
        }
        let (condition, parts) = ConditionWait::over(parts, count, |_| self.clone());
        AnyOf { condition, parts }
    }

    /// Waits for all of `parts`. With none, it succeeds in this instant.
    #[track_caller]
    pub fn all_of<P: Waitables<Shape>, Shape>(&self, parts: P) -> AllOf<P::Group> {
        let parts = parts.into_group();
        let needed = parts.count();
        let (condition, parts) = ConditionWait::over(parts, needed, |_| self.clone());
        AllOf { condition, parts }
    }
}

macro_rules! condition {
    ($name:ident, $operator:ident, $method:ident, $needed_of_two:literal, $value:ident, $take:ident) => {
        impl<A: Waiting, B: Waiting> $name<(A, B)> {
            #[inline(always)]
            #[track_caller]
            pub(crate) fn pair(first: A, second: B) -> Self {
                let sim_of = |parts: &(A, B)| parts.0.wait_ref().sim.clone();
                let (condition, parts) = ConditionWait::over((first, second), $needed_of_two, sim_of);
                Self { condition, parts }
            }
        }

        impl<G: Group> Waiting for $name<G> {
            type Value = G::$value;
            type Unfinished = G::Parts;

            #[inline]
            fn wait_ref(&self) -> WaitRef<'_> {
                WaitRef::of(&self.condition.wait)
            }

            #[inline]
            fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
                self.condition.poll(&mut self.parts, context)
            }

            #[inline]
            fn drive(&mut self, context: &mut Context<'_>) {
                self.parts.drive(context);
            }

            #[inline]
            fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
                self.parts.withdrawals(add);
            }

            #[inline]
            fn fix_at(&mut self, turn: Turn) {
                self.condition.turn = turn;
            }

            #[inline]
            fn failure(&self) -> Option<Failure> {
                self.condition.failure(&self.parts)
            }

            #[inline]
            fn take_value(&mut self) -> G::$value {
                self.condition.release_parts();
                self.parts.$take(self.condition.turn)
            }

            fn give_up(&mut self) -> G::Parts {
                self.condition.release_parts();
                self.parts.take_parts(self.condition.turn)
            }
        }

        impl<G: Extend<Other::Waiting>, Other: Waitable> $operator<Other> for $name<G> {
            type Output = $name<G::Longer>;

            #[track_caller]
            fn $method(self, other: Other) -> Self::Output {
                let last = other.into_waiting();
                $name { condition: self.condition.extended($needed_of_two, &last), parts: self.parts.extend(last) }
            }
        }

        impl<G> fmt::Debug for $name<G> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }

        future_and_operators!([G: Group,] $name<G>, borrowed_only);
    };
}

condition!(AnyOf, BitOr, bitor, 1, Parts, take_parts);
condition!(AllOf, BitAnd, bitand, 2, Values, take_values);
operators!([G: Group,] AnyOf<G>, BitAnd, bitand, AllOf);
operators!([G: Group,] AllOf<G>, BitOr, bitor, AnyOf);

/// A wait with a time limit, from [`Waitable::within`]. Dropping it cancels both.
#[derive(Debug)]
#[must_use = "this is cancelled when it is dropped: `.await` it"]
pub struct Within<W>(AnyOf<(W, Hold)>);

impl<W: Waiting> Within<W> {
    #[inline(always)]
    #[track_caller]
    pub(super) fn new(waiting: W, patience: f64) -> Self {
        let timer = waiting.wait_ref().sim.hold(patience);
        let race = ManuallyDrop::new(AnyOf::pair(waiting, timer));
        let wait = &race.condition.wait;
        (race.parts.0).withdrawals(&mut |part| wait.sim().add_withdrawal(wait.id(), part));
        Self(ManuallyDrop::into_inner(race))
    }
}

impl<W: Waiting> Waiting for Within<W> {
    type Value = Part<W::Value, W::Unfinished>;
    type Unfinished = Self::Value;

    #[inline]
    fn wait_ref(&self) -> WaitRef<'_> {
        self.0.wait_ref()
    }

    #[inline]
    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.0.poll_processed(context)
    }

    fn drive(&mut self, context: &mut Context<'_>) {
        self.0.drive(context);
    }

    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        self.0.withdrawals(add);
    }

    /// What finishes after the patience has ended is too late, whatever an outer condition waits for.
    fn fix_at(&mut self, turn: Turn) {
        let wait = self.wait_ref();
        let own = wait.sim.ending_of(wait.id).filter(|_| !wait.id.is_spent());
        self.0.fix_at(own.map_or(turn, |own| own.0.min(turn)));
    }

    #[inline]
    fn failure(&self) -> Option<Failure> {
        self.0.failure()
    }

    #[inline]
    fn take_value(&mut self) -> Self::Value {
        self.0.take_value().0
    }

    fn give_up(&mut self) -> Self::Value {
        self.0.give_up().0
    }
}

future_and_operators!([W: Waiting,] Within<W>);
