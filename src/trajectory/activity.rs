//! The activities, as data, and the rank of the event in which each is executed.

use futures::future::LocalBoxFuture;

use super::param::Given;
use super::{
    Arrival, Batch, Exit, Handler, Pattern, Policy, Prioritization, Rollback, Target, Trajectory,
    Update,
};

/// simmer's ranks as priorities of events. Those of schedules and hand-overs are the kernel's.
pub(super) mod rank {
    use crate::kernel::priority;

    pub const FIRST: i32 = RELEASE - 1;
    pub const RELEASE: i32 = priority::WORK_ENDS;
    pub const SEND: i32 = priority::HAND_OVER + 1;
    pub const BROADCAST: i32 = SEND + 1;
    pub const TRAP: i32 = BROADCAST + 1;
    pub const GENERAL: i32 = priority::NORMAL;
    pub const LAST: i32 = i32::MAX;

    /// simmer's rank of this number.
    #[inline]
    pub fn own(number: u64) -> i32 {
        GENERAL + number.min((LAST - GENERAL - 1) as u64) as i32
    }
}

/// Whose number a key names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Attribute,
    Global,
}

/// Which number of a resource.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Limit {
    Capacity,
    Queue,
}

pub(super) enum Repeat {
    Times(Given<usize>),
    While(Given<bool>),
}

/// What makes an arrival renege.
pub(super) enum RenegeCondition {
    Chance(Given<f64>),
    Timer(Given<f64>),
    Signal(Given<String>),
}

pub(super) enum Control {
    Activate,
    Deactivate,
    SetTrajectory(Given<Trajectory>),
    SetPattern(Given<Pattern>),
}

pub(super) struct Assignment {
    pub scope: Scope,
    pub keys: Given<Vec<String>>,
    pub values: Given<Vec<f64>>,
    /// With the old value of a key that has none.
    pub update: Option<(Update, Given<f64>)>,
}

pub(super) struct Seize {
    pub target: Given<Target>,
    pub amount: Given<usize>,
    pub served: Trajectory,
    pub rejected: Option<Trajectory>,
}

pub(super) type AsyncBody = Box<dyn Fn(Arrival) -> LocalBoxFuture<'static, ()>>;

pub(super) enum Activity {
    Log(Given<String>),
    Call(Given<()>),
    CallAsync(AsyncBody),
    StopIf(Given<bool>),
    Timeout(Given<f64>),
    TimeoutFrom(Scope, Given<String>),
    Assign(Assignment),
    SetPrioritization(Given<Prioritization>),
    Seize(Seize),
    /// With no amount, all that is held.
    Release(Given<Target>, Option<Given<usize>>),
    ReleaseAll,
    SetLimit(Limit, Given<Target>, Given<usize>),
    UpdateLimit(Limit, Given<Target>, Update, Given<f64>),
    Select(Given<Vec<Target>>, Given<Policy>, Given<usize>),
    Branch(Given<usize>, Vec<Trajectory>),
    Rollback(Given<Rollback>, Repeat),
    Clones(Given<usize>, Vec<Trajectory>),
    Synchronize {
        wait: Given<bool>,
        mon_all: Given<bool>,
    },
    Batch(Batch),
    Separate,
    Send(Given<Vec<String>>, Given<f64>),
    Trap(Given<Vec<String>>, Handler),
    Untrap(Given<Vec<String>>),
    Wait,
    Renege(RenegeCondition, Exit),
    RenegeAbort,
    HandleUnfinished(Option<Trajectory>),
    Control(Given<Vec<String>>, Control),
    Finish,
    /// The step that follows a signal's handler. Only a program has it.
    Return,
}

/// Where an arrival goes at the end of a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum AfterPath {
    /// After the activity that owns the path.
    Rejoin,
    End,
    /// To where it was interrupted.
    Return,
}

/// A trajectory inside an activity.
pub(super) struct Path<'a> {
    pub label: String,
    pub trajectory: &'a Trajectory,
    pub after: AfterPath,
}

impl Activity {
    pub fn rank(&self) -> i32 {
        match self {
            Self::Finish => rank::FIRST,
            Self::Release(..) | Self::ReleaseAll => rank::RELEASE,
            Self::Send(..) => rank::SEND,
            Self::Trap(..) | Self::Untrap(_) | Self::Return => rank::TRAP,
            Self::Timeout(_) | Self::TimeoutFrom(..) => rank::LAST,
            _ => rank::GENERAL,
        }
    }

    pub fn paths(&self) -> Vec<Path<'_>> {
        fn path<'a>(
            label: impl ToString,
            trajectory: &'a Trajectory,
            after: AfterPath,
        ) -> Path<'a> {
            Path {
                label: label.to_string(),
                trajectory,
                after,
            }
        }
        match self {
            Self::Seize(seize) => (["served", "rejected"].into_iter())
                .zip([&seize.served].into_iter().chain(&seize.rejected))
                .map(|(label, steps)| path(label, steps, AfterPath::Rejoin))
                .collect(),
            Self::Branch(_, paths) | Self::Clones(_, paths) => ((1..).zip(paths))
                .map(|(number, steps): (usize, _)| path(number, steps, AfterPath::Rejoin))
                .collect(),
            Self::Trap(_, handler) if !handler.path.is_empty() => {
                vec![path("handler", &handler.path, AfterPath::Return)]
            }
            Self::Renege(_, Exit { out: Some(out), .. }) => vec![path("out", out, AfterPath::End)],
            Self::HandleUnfinished(Some(handler)) => vec![path("handler", handler, AfterPath::End)],
            _ => Vec::new(),
        }
    }
}
