//! The choices that a resource offers, and the words for what happens at it.

use std::ops::RangeInclusive;
use std::rc::Rc;

/// Whose resources to imitate. They differ in three things.
///
/// | | `SimPy` | `Simmer` |
/// |---|---|---|
/// | The queue is served | by a normal event after each release, one waiter at a time, and when a request arrives | by a hand-over before the normal events, as far as it fits |
/// | The victim of a preemption is | the least urgent holder, then the one who asked last | the least protected holder, then by [`VictimOrder`] |
/// | The victim then | has lost its claim | waits in a line ahead of the queue |
///
/// Under simmer's rules an urgent request also pushes less urgent ones out of a full queue, and a
/// preemptive resource preempts when its capacity falls.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rules {
    /// SimPy's.
    #[default]
    SimPy,
    /// simmer's.
    Simmer(VictimOrder),
}

/// Which of several equally protected holders is preempted first, under simmer's rules.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VictimOrder {
    /// The one who entered service first.
    #[default]
    Fifo,
    /// The one who entered service last.
    Lifo,
}

/// The order of a queue. Only its head is ever served, so a small request does not pass a large one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Discipline {
    /// The lowest priority number first, then first come, first served.
    #[default]
    Priority,
    /// First come, first served, whatever the priority.
    Fifo,
    /// Last come, first served, whatever the priority.
    Lifo,
    /// The lowest priority number first, then the lowest [key](super::Resource::with_key), then first come.
    Key,
}

/// What becomes of work in hand when the capacity falls below what is in use.
///
/// Only as much work stops as has to, that of the least entitled holders first. But under
/// [simmer's rules](Rules::Simmer), a fall in capacity stops holders in their [`VictimOrder`] until
/// the rest fit, and spares nobody: a small holder stops even if the large one after it makes room
/// enough.
///
/// A [job](super::Resource::use_for) that is stopped stays in the machine: it takes no place of the
/// queue limit, and goes on by itself before anyone who could not have preempted it. A process that
/// holds a plain grant is interrupted with a [`Preempted`](super::Preempted).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WorkInHand {
    /// It goes on to its end, over capacity. A job that a request preempts resumes.
    Finish,
    /// It stops, and later goes on where it left off.
    Resume,
    /// It stops, and later begins again. A job longer than any shift therefore never ends.
    Restart,
}

#[derive(Debug, Clone)]
pub(super) struct Options {
    pub rules: Rules,
    pub discipline: Discipline,
    pub preemptive: bool,
    /// The queue never exceeds its limit.
    pub strict: bool,
    /// The capacity may grow, so a request for more than it is no mistake.
    pub resizable: bool,
    /// Each server follows a schedule of its own, which sets the capacity.
    pub has_shifts: bool,
    /// The names of the model's own states.
    pub states: Vec<Rc<str>>,
    /// None leaves each cause its own default.
    pub work_in_hand: Option<WorkInHand>,
    pub queue_priorities: RangeInclusive<i32>,
}

/// Why a holder lost its units.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Eviction {
    /// A more urgent request took them.
    Request,
    /// The capacity fell.
    Capacity,
    /// The resource broke down.
    Breakdown,
}

/// What a [hook](super::Resource::add_hook) is told of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Change {
    /// A new request has to wait.
    Join,
    /// A request gets its units, at once, after waiting or after a preemption.
    Grant,
    /// A holder gives its units back.
    Release,
    /// A request leaves the queue of its own accord.
    Leave,
    /// A request is turned away, or pushed out of the queue.
    Reject,
    /// A holder loses its units.
    Preempt,
}
