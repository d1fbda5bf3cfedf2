//! Asking at several places, to be served at exactly one.
//!
//! Each place gets an ordinary request, put or get. The first of those to be served or to leave is
//! the one that counts, and the others are withdrawn as if they had never been made.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;
use std::task::{Context, Poll};

use crate::kernel::{Failure, Sim, Wait, Withdrawal};
use crate::process::{WaitRef, Waiting, future_and_operators};

struct Choice {
    sim: Sim,
    /// The position of the one that counts.
    taken: Cell<Option<usize>>,
    /// By position: whether the place has turned it away.
    refused: RefCell<Vec<bool>>,
    withdrawals: RefCell<Vec<(usize, Withdrawal)>>,
}

/// What one place knows of a choice that it is part of.
#[derive(Clone)]
pub(super) struct Alternative {
    choice: Rc<Choice>,
    position: usize,
}

impl Alternative {
    /// Makes this the one that counts, unless another is already.
    pub fn take(&self) -> bool {
        let taken = &self.choice.taken;
        taken.update(|taken| taken.or(Some(self.position)));
        taken.get() == Some(self.position)
    }

    /// Notes that it was turned away here. That counts only if no other place is left.
    pub fn refuse(&self) -> bool {
        let mut refused = self.choice.refused.borrow_mut();
        refused[self.position] = true;
        refused.iter().all(|&refused| refused) && self.take()
    }

    /// Whether this is where it counts for as long as it waits: the first place that still has it.
    pub fn is_first(&self) -> bool {
        let first = || {
            self.choice
                .refused
                .borrow()
                .iter()
                .position(|&refused| !refused)
        };
        self.choice.taken.get().or_else(first) == Some(self.position)
    }

    /// If this is the one that counts, withdraws the others. No place may be borrowed.
    pub fn withdraw_others(&self) {
        if !self.take() {
            return;
        }
        for (position, withdrawal) in self.choice.withdrawals.take() {
            if position != self.position {
                self.choice.sim.withdraw(withdrawal);
            }
        }
    }
}

/// A request, get or put that exactly one of several places serves. Dropping it withdraws it.
///
/// Awaiting it gives the position of that place in the list, and what it gave. It comes from
/// [`Sim::request_one_of`], [`Sim::get_one_of`] and [`Sim::put_one_of`].
#[must_use = "this is withdrawn when it is dropped: `.await` it"]
pub struct OneOf<W> {
    /// A condition on the parts, which must be dropped before them.
    wait: Wait,
    /// From the position `skipped` on, as far as they had to be asked.
    parts: Vec<W>,
    skipped: usize,
    choice: Rc<Choice>,
}

impl<W: Waiting> OneOf<W> {
    /// Asks at the positions from `first` to `count` in turn, until one has served it.
    pub(super) fn new(
        sim: &Sim,
        first: usize,
        count: usize,
        mut ask: impl FnMut(usize, Alternative) -> W,
    ) -> Self {
        let choice = Rc::new(Choice {
            sim: sim.clone(),
            taken: Cell::new(None),
            refused: RefCell::new(vec![false; count]),
            withdrawals: RefCell::default(),
        });
        let mut parts = Vec::new();
        for position in (first..count).take_while(|_| choice.taken.get().is_none()) {
            let choice = choice.clone();
            let part = ask(
                position,
                Alternative {
                    choice: choice.clone(),
                    position,
                },
            );
            part.withdrawals(&mut |part| choice.withdrawals.borrow_mut().push((position, part)));
            parts.push(part);
        }
        if let Some(position) = choice.taken.get() {
            let choice = choice.clone();
            Alternative { choice, position }.withdraw_others();
        }
        let wait = Wait::new(sim.clone(), sim.new_condition(1));
        (parts.iter()).for_each(|part| sim.add_part(wait.id(), part.wait_ref().id, false, false));
        Self {
            wait,
            parts,
            skipped: first,
            choice,
        }
    }

    fn place(&self) -> usize {
        self.choice
            .taken
            .get()
            .map_or(0, |position| position - self.skipped)
    }

    fn take_part(&mut self) -> &mut W {
        self.wait.sim().release_parts(self.wait.id());
        self.choice.withdrawals.take();
        let place = self.place();
        &mut self.parts[place]
    }
}

/// Refuses a list that is empty, has a place twice, or has one of another simulation.
#[track_caller]
pub(super) fn check_places<P: PartialEq>(
    sim: &Sim,
    places: &[P],
    describe: impl Fn(&P) -> (&Sim, &str),
) {
    sim.check_ownership("this handle");
    if places.is_empty() {
        sim.misuse("the list to choose one from is empty, so nothing could ever serve it");
    }
    for (position, place) in places.iter().enumerate() {
        let (owner, name) = describe(place);
        if !owner.is(sim) {
            owner.refuse_foreign(name);
        } else if places[..position].contains(place) {
            sim.misuse(format_args!("{name} is listed twice"));
        }
    }
}

impl<W: Waiting> Waiting for OneOf<W> {
    type Value = (usize, W::Value);
    type Unfinished = W::Unfinished;

    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef::of(&self.wait)
    }

    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        if self.is_processed() {
            self.wait.sim().release_parts(self.wait.id());
        }
        self.wait.poll(context)
    }

    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        self.parts.iter().for_each(|part| part.withdrawals(add));
    }

    fn failure(&self) -> Option<Failure> {
        self.is_processed()
            .then(|| self.parts[self.place()].failure())?
    }

    fn take_value(&mut self) -> Self::Value {
        (self.skipped + self.place(), self.take_part().take_value())
    }

    fn give_up(&mut self) -> W::Unfinished {
        self.take_part().give_up()
    }
}

impl<W> Drop for OneOf<W> {
    /// The waits are about to be freed, and their ids reused.
    fn drop(&mut self) {
        self.choice.withdrawals.take();
    }
}

impl<W: fmt::Debug> fmt::Debug for OneOf<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("OneOf").field(&self.parts).finish()
    }
}

future_and_operators!([W: Waiting,] OneOf<W>);
