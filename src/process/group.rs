//! The parts of a condition: a tuple of different things, or a list of like ones.

use std::task::Context;

use super::{Part, WaitRef, Waitable, Waiting};
use crate::kernel::{Failure, Turn, Withdrawal};

/// What [`any_of`](crate::Sim::any_of) and [`all_of`](crate::Sim::all_of) take: a tuple of up to
/// eight [`Waitable`]s of any types, or any collection or iterator of one type.
///
/// A tuple gives a tuple of results, and the others a `Vec`. The compiler infers `Shape`, which only
/// tells the two apart.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tuple, a collection or an iterator of things to wait for",
    note = "make an `async` block or function a part with `sim.adapt(…)`, or a process with `sim.spawn(…)`"
)]
pub trait Waitables<Shape> {
    #[doc(hidden)]
    type Group: Group;

    #[doc(hidden)]
    fn into_group(self) -> Self::Group;
}

#[derive(Debug)]
pub enum Tuple {}

#[derive(Debug)]
pub enum List {}

/// Parts under way. Users cannot name this trait.
pub trait Group {
    /// A `Part` for each.
    type Parts;
    /// A value for each.
    type Values;

    fn count(&self) -> usize;
    fn each_wait(&self, visit: impl FnMut(WaitRef<'_>));
    fn drive(&mut self, context: &mut Context<'_>);
    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal));
    /// The failure of the first part that `is_decider`, which is asked of each in turn.
    fn failure(&self, is_decider: &mut dyn FnMut(WaitRef<'_>) -> bool) -> Option<Failure>;
    /// These two give the parts as they were at this turn.
    fn take_parts(&mut self, turn: Turn) -> Self::Parts;
    fn take_values(&mut self, turn: Turn) -> Self::Values;
}

/// A tuple with room for one more, so that `a | b | c` gives three results side by side.
pub trait Extend<W> {
    type Longer: Group;

    fn extend(self, last: W) -> Self::Longer;
}

#[inline(always)]
fn take_part<W: Waiting>(waiting: &mut W, turn: Turn) -> Part<W::Value, W::Unfinished> {
    waiting.fix_at(turn);
    let wait = waiting.wait_ref();
    match wait.sim.ending_of(wait.id) {
        Some((over, failed)) if over <= turn && (wait.absorbs_failure || !failed) => {
            Part::Done(waiting.take_value())
        }
        _ => Part::Unfinished(waiting.give_up()),
    }
}

#[inline]
fn take_value<W: Waiting>(waiting: &mut W, turn: Turn) -> W::Value {
    waiting.fix_at(turn);
    waiting.take_value()
}

fn failure_of<W: Waiting>(
    waiting: &W,
    is_decider: &mut dyn FnMut(WaitRef<'_>) -> bool,
) -> Option<Failure> {
    is_decider(waiting.wait_ref()).then(|| waiting.failure())?
}

impl<W: Waiting> Group for Vec<W> {
    type Parts = Vec<Part<W::Value, W::Unfinished>>;
    type Values = Vec<W::Value>;

    fn count(&self) -> usize {
        self.len()
    }

    #[inline]
    fn each_wait(&self, mut visit: impl FnMut(WaitRef<'_>)) {
        for part in self {
            visit(part.wait_ref());
        }
    }

    fn drive(&mut self, context: &mut Context<'_>) {
        self.iter_mut().for_each(|part| part.drive(context));
    }

    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        self.iter().for_each(|part| part.withdrawals(add));
    }

    fn failure(&self, is_decider: &mut dyn FnMut(WaitRef<'_>) -> bool) -> Option<Failure> {
        self.iter().find_map(|part| failure_of(part, is_decider))
    }

    fn take_parts(&mut self, turn: Turn) -> Self::Parts {
        self.iter_mut().map(|part| take_part(part, turn)).collect()
    }

    fn take_values(&mut self, turn: Turn) -> Self::Values {
        self.iter_mut().map(|part| take_value(part, turn)).collect()
    }
}

/// A list that is followed by one more part gives its own results as the first of two.
impl<W: Waiting, Last: Waiting> Extend<Last> for Vec<W> {
    type Longer = Followed<W, Last>;

    fn extend(self, last: Last) -> Followed<W, Last> {
        Followed(self, (last,))
    }
}

/// The parts of `any_of(list) | last` or `all_of(list) & last`.
#[derive(Debug)]
pub struct Followed<W, Last>(Vec<W>, (Last,));

impl<W: Waiting, Last: Waiting> Group for Followed<W, Last> {
    type Parts = (
        <Vec<W> as Group>::Parts,
        Part<Last::Value, Last::Unfinished>,
    );
    type Values = (Vec<W::Value>, Last::Value);

    fn count(&self) -> usize {
        self.0.len() + 1
    }

    fn each_wait(&self, mut visit: impl FnMut(WaitRef<'_>)) {
        self.0.each_wait(&mut visit);
        self.1.each_wait(visit);
    }

    fn drive(&mut self, context: &mut Context<'_>) {
        self.0.drive(context);
        self.1.drive(context);
    }

    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        self.0.withdrawals(add);
        self.1.withdrawals(add);
    }

    fn failure(&self, is_decider: &mut dyn FnMut(WaitRef<'_>) -> bool) -> Option<Failure> {
        self.0
            .failure(is_decider)
            .or_else(|| self.1.failure(is_decider))
    }

    fn take_parts(&mut self, turn: Turn) -> Self::Parts {
        (self.0.take_parts(turn), self.1.take_parts(turn).0)
    }

    fn take_values(&mut self, turn: Turn) -> Self::Values {
        (self.0.take_values(turn), self.1.take_values(turn).0)
    }
}

impl<I: IntoIterator<Item: Waitable>> Waitables<List> for I {
    type Group = Vec<<I::Item as Waitable>::Waiting>;

    fn into_group(self) -> Self::Group {
        self.into_iter().map(I::Item::into_waiting).collect()
    }
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),+) $(then $next:ident)?;)+) => {$(
        impl<$($part: Waitable),+> Waitables<Tuple> for ($($part,)+) {
            type Group = ($($part::Waiting,)+);

            #[inline]
            fn into_group(self) -> Self::Group {
                ($(self.$index.into_waiting(),)+)
            }
        }

        impl<$($part: Waiting),+> Group for ($($part,)+) {
            type Parts = ($(Part<$part::Value, $part::Unfinished>,)+);
            type Values = ($($part::Value,)+);

            #[inline]
            fn count(&self) -> usize {
                [$($index),+].len()
            }

            #[inline(always)]
            fn each_wait(&self, mut visit: impl FnMut(WaitRef<'_>)) {
                $(visit(self.$index.wait_ref());)+
            }

            #[inline]
            fn drive(&mut self, context: &mut Context<'_>) {
                $(self.$index.drive(context);)+
            }

            #[inline]
            fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
                $(self.$index.withdrawals(add);)+
            }

            fn failure(&self, is_decider: &mut dyn FnMut(WaitRef<'_>) -> bool) -> Option<Failure> {
                None$(.or_else(|| failure_of(&self.$index, is_decider)))+
            }

            #[inline]
            fn take_parts(&mut self, turn: Turn) -> Self::Parts {
                ($(take_part(&mut self.$index, turn),)+)
            }

            #[inline]
            fn take_values(&mut self, turn: Turn) -> Self::Values {
                ($(take_value(&mut self.$index, turn),)+)
            }
        }

        tuples!(@extend ($($part $index),+) $($next)?);
    )+};
    (@extend ($($part:ident $index:tt),+)) => {};
    (@extend ($($part:ident $index:tt),+) $next:ident) => {
        impl<$($part: Waiting,)+ $next: Waiting> Extend<$next> for ($($part,)+) {
            type Longer = ($($part,)+ $next);

            fn extend(self, last: $next) -> Self::Longer {
                ($(self.$index,)+ last)
            }
        }
    };
}

tuples! {
    (A 0) then B;
    (A 0, B 1) then C;
    (A 0, B 1, C 2) then D;
    (A 0, B 1, C 2, D 3) then E;
    (A 0, B 1, C 2, D 3, E 4) then F;
    (A 0, B 1, C 2, D 3, E 4, F 5) then G;
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6) then H;
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7);
}
