//! Parameters that are constants or closures.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use super::{
    Arrival, Gaps, Pattern, Policy, Prioritization, Rollback, Source, Table, Target, Trajectory,
};
use crate::resource::Resource;

/// A parameter of an activity: a constant, or a closure that is called each time it is needed.
///
/// A closure takes nothing or an [`&Arrival`](Arrival), whose type must be written out. Clones of
/// a trajectory share its closures. `M` only tells these forms apart, and is always inferred.
///
/// | `T` | May be given or returned as |
/// |---|---|
/// | `f64` | `f64`, `i32`, `bool` |
/// | `usize` | `usize`, `bool` |
/// | `String` | `&str`, `String`, a [`Source`] for its name |
/// | [`Target`] | a name, a [`Resource`], [`Selected`](Target::Selected) |
/// | `Vec<_>` of `f64`, `String` or `Target` | one of them, an array, a `Vec` |
/// | [`Prioritization`] | itself, a priority |
/// | [`Rollback`] | a count, a tag |
/// | [`Pattern`] | itself, [`Gaps`], a [`Table`] |
///
/// ```
/// use procsim::trajectory::{Arrival, Trajectory};
///
/// let random = procsim::random::Random::with_seed(1);
/// let waits = Trajectory::new()
///     .timeout(3.0)
///     .timeout(move || random.exponential_mean(3.0))
///     .timeout(|arrival: &Arrival| 24.0 - arrival.now() % 24.0);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a `{T}` nor a closure that gives one",
    note = "a closure takes nothing, or one argument whose type is written out: `|arrival: &{C}|`"
)]
pub trait Param<T, M, C = Arrival> {
    #[doc(hidden)]
    fn given(self) -> Given<T, C>;
}

/// The forms of a parameter, which keep its blanket implementations apart.
pub mod form {
    #[derive(Debug)]
    pub enum Constant {}
    #[derive(Debug)]
    pub enum Nullary {}
    #[derive(Debug)]
    pub enum Unary {}
}

type Closure<T, C> = Rc<RefCell<dyn FnMut(&C) -> T>>;

/// A parameter as it is stored. Users cannot name this type, so they cannot implement `Param`.
pub enum Given<T, C = Arrival> {
    Constant(T),
    Closure(Closure<T, C>),
}

impl<T: Clone, C> Given<T, C> {
    #[inline]
    pub(super) fn value(&self, context: &C) -> Cow<'_, T> {
        match self {
            Self::Constant(value) => Cow::Borrowed(value),
            Self::Closure(closure) => Cow::Owned(closure.borrow_mut()(context)),
        }
    }

    #[inline]
    pub(super) fn constant(&self) -> Option<&T> {
        match self {
            Self::Constant(value) => Some(value),
            Self::Closure(_) => None,
        }
    }
}

impl<T: Clone, C> Clone for Given<T, C> {
    fn clone(&self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(value.clone()),
            Self::Closure(closure) => Self::Closure(closure.clone()),
        }
    }
}

impl<T: fmt::Debug, C> fmt::Debug for Given<T, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => value.fmt(f),
            Self::Closure(_) => f.write_str("<closure>"),
        }
    }
}

impl<T, C, V: Value<T>> Param<T, form::Constant, C> for V {
    fn given(self) -> Given<T, C> {
        Given::Constant(self.convert())
    }
}

impl<T, C, V: Value<T>, F: FnMut() -> V + 'static> Param<T, form::Nullary, C> for F {
    fn given(mut self) -> Given<T, C> {
        Given::Closure(Rc::new(RefCell::new(move |_: &C| self().convert())))
    }
}

impl<T, C, V: Value<T>, F: FnMut(&C) -> V + 'static> Param<T, form::Unary, C> for F {
    fn given(mut self) -> Given<T, C> {
        Given::Closure(Rc::new(RefCell::new(move |context: &C| {
            self(context).convert()
        })))
    }
}

/// What stands for a `T`. Unlike `Into`, it leaves a literal only one type to take.
pub trait Value<T> {
    fn convert(self) -> T;
}

macro_rules! values {
    ($target:ty: $($source:ty => $convert:expr),+ $(,)?) => {$(
        impl Value<$target> for $source {
            #[inline]
            fn convert(self) -> $target {
                let convert: fn(Self) -> $target = $convert;
                convert(self)
            }
        }
    )+};
}

/// As `values`, and a list of the target from one of them or several.
macro_rules! values_and_lists {
    ($target:ty: $($source:ty => $convert:expr),+ $(,)?) => {
        values!($target: $($source => $convert),+);
        values!(Vec<$target>: $($source => |one| vec![one.convert()]),+);
    };
}

values_and_lists!(f64: f64 => |x| x, i32 => f64::from, bool => f64::from);
values_and_lists!(String:
    &str => String::from,
    String => |x| x,
    &String => String::clone,
    Source => |source| source.name().into(),
    &Source => |source| source.name().into(),
);
values_and_lists!(Target:
    Target => |x| x,
    &str => |name| Target::Named(name.into()),
    String => Target::Named,
    &String => |name| Target::Named(name.clone()),
    Resource => Target::Handle,
    &Resource => |resource| Target::Handle(resource.clone()),
);
values!((): () => |x| x);
values!(usize: usize => |x| x, bool => usize::from);
values!(bool: bool => |x| x);
values!(Policy: Policy => |x| x);
values!(Prioritization: Prioritization => |x| x, i32 => Prioritization::new);
values!(Trajectory: Trajectory => |x| x, &Trajectory => Trajectory::clone);
values!(Pattern: Pattern => |x| x, Gaps => Pattern::from, Table => Pattern::from);
values!(Rollback:
    Rollback => |x| x,
    usize => Rollback::Count,
    &str => |tag| Rollback::Tag(tag.into()),
    String => Rollback::Tag,
);

impl<T, V: Value<T>> Value<Vec<T>> for Vec<V> {
    fn convert(self) -> Vec<T> {
        self.into_iter().map(V::convert).collect()
    }
}

impl<T, V: Value<T>, const N: usize> Value<Vec<T>> for [V; N] {
    fn convert(self) -> Vec<T> {
        self.into_iter().map(V::convert).collect()
    }
}
