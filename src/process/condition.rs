//! Waiting for any or all of several things.

use std::fmt;
use std::ops::{BitAnd, BitOr};
use std::task::{Context, Poll};

use super::group::{Extend, Group};
use super::{Hold, Node, Part, Waitable, Waitables, Waiting, future_and_operators, operators};
use crate::kernel::{Failure, Sim, WaitId};

/// A condition's wait in the kernel. It must be dropped before the parts.
struct Gate {
    sim: Sim,
    wait: WaitId,
    /// `a | b | c` is `(a | b) | c`, with an event for each. This is the gate of `a | b`.
    inner: Option<Box<Gate>>,
}

impl Gate {
    #[inline]
    fn new(sim: &Sim, needed: usize) -> Self {
        let wait = sim.state().new_condition(needed as u32);
        Self {
            sim: sim.clone(),
            wait,
            inner: None,
        }
    }

    #[inline]
    #[track_caller]
    fn over(sim: &Sim, needed: usize, parts: &impl Group) -> Self {
        let gate = Self::new(sim, needed);
        let mut foreign = None;
        parts.each_node(|node| {
            if node.sim.is(sim) {
                gate.add(node)
            } else {
                foreign = Some(node.sim.clone())
            }
        });
        match foreign {
            Some(foreign) => foreign.refuse_foreign("a part of the condition"),
            None => gate,
        }
    }

    #[track_caller]
    fn extended(self, needed: usize, last: &impl Waiting) -> Self {
        let node = last.node();
        if !node.sim.is(&self.sim) {
            node.sim.refuse_foreign("a part of the condition");
        }
        let mut gate = Self::new(&self.sim, needed);
        gate.add(Node::new(&self.sim, self.wait));
        gate.add(node);
        gate.inner = Some(Box::new(self));
        gate
    }

    #[inline]
    fn add(&self, part: Node<'_>) {
        let earlier = self
            .sim
            .state()
            .add_part(self.wait, part.id, part.absorbs_failure);
        drop(earlier);
    }

    #[inline]
    fn dissolve(&self) {
        let mut state = self.sim.state();
        for gate in std::iter::successors(Some(self), |gate| gate.inner.as_deref()) {
            state.dissolve(gate.wait);
        }
    }

    #[inline]
    fn poll(&mut self, parts: &mut impl Group, context: &mut Context<'_>) -> Poll<()> {
        if self.sim.state().is_done(self.wait) {
            self.dissolve();
        } else {
            parts.drive(context);
        }
        self.sim.poll_wait(&mut self.wait, context)
    }
}

impl Drop for Gate {
    #[inline]
    fn drop(&mut self) {
        if !self.wait.is_spent() {
            self.sim.state().dissolve(self.wait);
            self.sim.free_wait(self.wait);
        }
    }
}

/// Waits for the first of its parts, and gives a [`Part`] for each: more than one may have finished.
///
/// Made by `a | b`, [`Sim::any_of`] and [`Sim::at_least`]. Dropping it drops the parts it owns.
#[must_use = "a condition and its parts are cancelled when it is dropped: `.await` it"]
pub struct AnyOf<G> {
    gate: Gate,
    parts: G,
}

/// Waits for all of its parts, and gives their values. It fails as soon as one of them does.
///
/// Made by `a & b` and [`Sim::all_of`]. Dropping it drops the parts it owns.
#[must_use = "a condition and its parts are cancelled when it is dropped: `.await` it"]
pub struct AllOf<G> {
    gate: Gate,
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
        AnyOf {
            gate: Gate::over(self, parts.count().min(1), &parts),
            parts,
        }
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
        AnyOf {
            gate: Gate::over(self, count, &parts),
            parts,
        }
    }

    /// Waits for all of `parts`. With none, it succeeds in this instant.
    #[track_caller]
    pub fn all_of<P: Waitables<Shape>, Shape>(&self, parts: P) -> AllOf<P::Group> {
        let parts = parts.into_group();
        AllOf {
            gate: Gate::over(self, parts.count(), &parts),
            parts,
        }
    }
}

macro_rules! condition {
    ($name:ident, $operator:ident, $method:ident, $needed_of_two:literal, $value:ident, $take:ident) => {
        impl<A: Waiting, B: Waiting> $name<(A, B)> {
            #[inline]
            #[track_caller]
            pub(crate) fn pair(first: A, second: B) -> Self {
                let parts = (first, second);
                Self { gate: Gate::over(parts.0.node().sim, $needed_of_two, &parts), parts }
            }
        }

        impl<G: Group> Waiting for $name<G> {
            type Value = G::$value;
            type Unfinished = G::Parts;

            #[inline]
            fn node(&self) -> Node<'_> {
                Node::new(&self.gate.sim, self.gate.wait)
            }

            #[inline]
            fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
                self.gate.poll(&mut self.parts, context)
            }

            #[inline]
            fn drive(&mut self, context: &mut Context<'_>) {
                self.parts.drive(context);
            }

            #[inline]
            fn failure(&self) -> Option<Failure> {
                // A part that fails once the condition has succeeded is too late to change that.
                let failed = self.gate.sim.state().has_failed(self.gate.wait);
                if failed { self.parts.failure() } else { None }
            }

            #[inline]
            fn take_value(&mut self) -> G::$value {
                self.gate.dissolve();
                self.parts.$take()
            }

            fn give_up(&mut self) -> G::Parts {
                self.gate.dissolve();
                self.parts.take_parts()
            }
        }

        impl<G: Extend<Other::Waiting>, Other: Waitable> $operator<Other> for $name<G> {
            type Output = $name<G::Longer>;

            #[track_caller]
            fn $method(self, other: Other) -> Self::Output {
                let last = other.into_waiting();
                $name { gate: self.gate.extended($needed_of_two, &last), parts: self.parts.extend(last) }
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
    #[inline]
    #[track_caller]
    pub(super) fn new(waiting: W, patience: f64) -> Self {
        let timer = waiting.node().sim.hold(patience);
        Self(AnyOf::pair(waiting, timer))
    }
}

impl<W: Waiting> Waiting for Within<W> {
    type Value = Part<W::Value, W::Unfinished>;
    type Unfinished = Self::Value;

    #[inline]
    fn node(&self) -> Node<'_> {
        self.0.node()
    }

    #[inline]
    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.0.poll_processed(context)
    }

    fn drive(&mut self, context: &mut Context<'_>) {
        self.0.drive(context);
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
