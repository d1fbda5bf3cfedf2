//! What travels between processes when something does not go as planned.

use std::any::{Any, type_name};
use std::cell::OnceCell;
use std::error::Error;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::rc::Rc;

use super::ids::TaskId;

trait Cause: Any + fmt::Debug {}

impl<C: Any + fmt::Debug> Cause for C {}

/// What an [interruptible](crate::Sim::interruptible) region returns when it is cut short.
#[derive(Clone)]
pub struct Interrupt(Rc<dyn Cause>);

impl Interrupt {
    pub(crate) fn new(cause: impl Any + fmt::Debug) -> Self {
        // Most have no cause, and those share one allocation.
        thread_local!(static NO_CAUSE: Rc<()> = Rc::new(()));
        let shared = (&cause as &dyn Any)
            .is::<()>()
            .then(|| NO_CAUSE.try_with(Rc::clone));
        match shared {
            Some(Ok(shared)) => Self(shared),
            _ => Self(Rc::new(cause)),
        }
    }

    /// The cause, if it is a `C`. That of a preemption is a [`Preempted`](crate::resource::Preempted).
    ///
    /// The type must be the very one that was sent: a string literal is a `&str`, not a `String`.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// let mut simulation = Simulation::new();
    /// let sim = simulation.handle();
    /// let inner = sim.clone();
    /// let drone = sim.spawn(async move { inner.interruptible(inner.hold(9.0)).await });
    /// drone.interrupt("wind");
    /// let interrupt = simulation.run_until_event(drone)?.unwrap_err();
    /// assert_eq!(interrupt.cause::<&str>(), Some(&"wind"));
    /// assert_eq!(interrupt.cause::<String>(), None);
    /// # Ok::<(), procsim::Error>(())
    /// ```
    pub fn cause<C: Any>(&self) -> Option<&C> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

impl fmt::Debug for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Interrupt").field(&self.0).finish()
    }
}

impl fmt::Display for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "interrupted by {:?}", self.0)
    }
}

impl Error for Interrupt {}

/// The failure of a process that was [killed](crate::process::ProcessRef::kill).
#[derive(Debug, Clone, thiserror::Error)]
#[error("{name} was killed")]
pub struct Killed {
    pub(super) task: TaskId,
    pub(super) name: String,
}

/// Why an event, a process or a request failed: an error of any type, shared by all who waited.
///
/// It plays the part of an exception in SimPy. A process that awaits something that fails, other
/// than through [`outcome`](crate::process::Waitable::outcome), fails in turn. A failure that
/// nobody waits for ends the run with an [`Error`](crate::Error).
#[derive(Clone)]
pub struct Failure(Rc<Details>);

struct Details {
    error: Box<dyn Error>,
    process: OnceCell<String>,
}

impl Failure {
    /// A failure from any error, or from a message.
    pub fn new(error: impl Into<Box<dyn Error>>) -> Self {
        match error.into().downcast::<Self>() {
            Ok(failure) => *failure,
            Err(error) => Self(Rc::new(Details {
                error,
                process: OnceCell::new(),
            })),
        }
    }

    /// The error, if it is an `E`: one of yours, or an [`Interrupt`], a [`Killed`] or a
    /// [`Rejected`](crate::resource::Rejected).
    pub fn downcast_ref<E: Error + 'static>(&self) -> Option<&E> {
        self.0.error.downcast_ref()
    }

    /// Whether the error is an `E`.
    pub fn is<E: Error + 'static>(&self) -> bool {
        self.0.error.is::<E>()
    }

    /// The name of the first process that ended with this failure.
    pub fn process(&self) -> Option<&str> {
        self.0.process.get().map(String::as_str)
    }

    pub(super) fn began_in(&self, process: impl FnOnce() -> String) {
        self.0.process.get_or_init(process);
    }
}

impl From<Interrupt> for Failure {
    fn from(interrupt: Interrupt) -> Self {
        Self::new(interrupt)
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Failure").field(&self.0.error).finish()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.error.fmt(f)
    }
}

impl Error for Failure {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.error.source()
    }
}

pub(super) const UNSEEN_ERR: &str = "the process returned an `Err` that nobody awaits; start it with `spawn_fallible` to see the error";

/// Whether a value of any type is an `Err`. Without specialisation, its type's name and its
/// discriminant are all there is to go by; for other types this compiles to nothing.
#[inline(always)]
pub(super) fn is_err<T>(value: &T) -> bool {
    /// A discriminant gives its number only to a hasher. This one keeps it, and compiles to nothing.
    struct Number(u64);

    impl Hasher for Number {
        #[inline(always)]
        fn write(&mut self, bytes: &[u8]) {
            self.0 = bytes
                .iter()
                .fold(self.0, |all, &byte| all << 8 | u64::from(byte));
        }

        #[inline(always)]
        fn finish(&self) -> u64 {
            self.0
        }
    }

    #[inline(always)]
    fn variant<T>(value: &T) -> u64 {
        let mut number = Number(0);
        discriminant(value).hash(&mut number);
        number.finish()
    }
    let result = type_name::<Result<(), ()>>()
        .strip_suffix("(), ()>")
        .unwrap_or("Result<");
    type_name::<T>().starts_with(result) && variant(value) == variant(&Err::<(), ()>(()))
}

/// An error and then its causes, without those that it has already named.
pub(crate) fn with_causes(error: &dyn Error) -> String {
    let causes = std::iter::successors(error.source(), |&cause| cause.source());
    causes.fold(error.to_string(), |text, cause| match cause.to_string() {
        cause if text.contains(&cause) => text,
        cause => format!("{text}: {cause}"),
    })
}
