//! The direct wait: the one that the running task makes, awaits at once and is resumed by.
//!
//! That is nearly every wait. While the task runs, such a wait lives in a few cells here, so making
//! and polling it touch no table; the executor enters it when the task yields. If anything else
//! looks at the state first, `Sim::state` enters it then, and it is an ordinary wait from there on.

use std::cell::Cell;
use std::task::{Context, Poll, Waker};

use super::state::State;
use super::wait::{Kind, Listener, NONE, Phase, Wait, WaitId};
use super::{Sim, StationId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// No task of this simulation is running.
    Closed,
    Vacant,
    Made,
    Awaited,
    Over,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Due {
    AfterDelay,
    /// Certain to be the very next event, as is that of a put with room to spare.
    Next,
    /// When its station says.
    Unscheduled,
}

pub(super) struct Direct {
    stage: Cell<Stage>,
    due: Cell<Due>,
    kind: Cell<Kind>,
    /// Known to hold: an event scheduled for now would be the very next.
    pub is_clear: Cell<bool>,
    station: Cell<u32>,
    /// The record that the wait has or will have. Between polls there may be none.
    record: Cell<u32>,
    delay: Cell<f64>,
    /// The address behind the waker that tasks are polled with.
    pub own_waker: Cell<usize>,
}

impl Default for Direct {
    fn default() -> Self {
        Self {
            stage: Cell::new(Stage::Closed),
            due: Cell::new(Due::Unscheduled),
            kind: Cell::new(Kind::Action),
            is_clear: Cell::new(false),
            station: Cell::new(NONE),
            record: Cell::new(NONE),
            delay: Cell::new(0.0),
            own_waker: Cell::new(usize::MAX),
        }
    }
}

impl Direct {
    #[inline(always)]
    pub fn is_own(&self, waker: &Waker) -> bool {
        waker.data().addr() == self.own_waker.get()
    }

    /// Before the poll of a task that no direct wait has resumed.
    #[inline(always)]
    pub fn open(&self, state: &mut State) {
        if self.record.get() == NONE {
            self.record.set(state.new_wait(Kind::Action).0);
        }
        self.stage.set(Stage::Vacant);
    }

    /// Before the poll of a task that this wait resumes. Its record is left as it was.
    #[inline(always)]
    pub fn open_over(&self, state: &mut State, record: u32) {
        let spare = self.record.replace(record);
        if spare != NONE {
            state.recycle(spare);
        }
        self.stage.set(Stage::Over);
    }

    /// After a poll, or when the thread turns to another simulation.
    #[inline(always)]
    pub fn close(&self, state: &mut State) {
        self.is_clear.set(false);
        if self.stage.get() > Stage::Vacant {
            self.enter(state);
        }
        self.stage.set(Stage::Closed);
    }

    /// Before anything else looks at the state.
    #[inline(always)]
    pub fn settle(&self, state: &mut State) {
        self.is_clear.set(false);
        if self.stage.get() > Stage::Vacant {
            self.enter_and_reopen(state);
        }
    }

    #[cold]
    #[inline(never)]
    fn enter_and_reopen(&self, state: &mut State) {
        self.enter(state);
        self.open(state);
    }

    #[inline(always)]
    fn enter(&self, state: &mut State) {
        let (record, stage, due) = (self.record.replace(NONE), self.stage.get(), self.due.get());
        let wait = &mut state.waits[record as usize];
        if stage == Stage::Over {
            (wait.phase, wait.listener) = (Phase::Done, Listener::Nobody);
            return;
        }
        let listener = if stage == Stage::Awaited {
            Listener::Task
        } else {
            Listener::Nobody
        };
        *wait = Wait {
            listener,
            target: state.current,
            ..Wait::new(self.kind.get(), self.station.get())
        };
        match due {
            Due::AfterDelay => {
                state.schedule_normal(WaitId(record), state.now() + self.delay.get())
            }
            Due::Next => state.schedule_now(WaitId(record)),
            Due::Unscheduled => {}
        }
        if stage == Stage::Awaited {
            state.track(state.current, record);
        }
    }

    #[inline(always)]
    fn make(&self, kind: Kind, due: Due) -> WaitId {
        self.stage.set(Stage::Made);
        self.due.set(due);
        self.kind.set(kind);
        WaitId(self.record.get())
    }
}

impl Sim {
    /// A timer, if the running task has no direct wait and the delay is finite and not negative.
    #[inline(always)]
    pub(crate) fn direct_timer(&self, delay: f64) -> Option<WaitId> {
        let direct = &self.0.direct;
        (direct.stage.get() == Stage::Vacant && delay.to_bits() < f64::INFINITY.to_bits()).then(
            || {
                direct.delay.set(delay);
                direct.make(Kind::Timer, Due::AfterDelay)
            },
        )
    }

    /// A wait that the station will schedule.
    #[inline(always)]
    pub(crate) fn unscheduled_wait(&self, kind: Kind, station: StationId) -> WaitId {
        let direct = &self.0.direct;
        if direct.stage.get() != Stage::Vacant {
            return self.state().new_wait_at(kind, station);
        }
        direct.station.set(station.0);
        direct.make(kind, Due::Unscheduled)
    }

    /// Whether the running task can make a direct wait that is the very next event.
    #[inline(always)]
    pub(crate) fn can_be_next(&self) -> bool {
        let direct = &self.0.direct;
        direct.stage.get() == Stage::Vacant
            && (direct.is_clear.get() || self.state_as_it_is().is_clear())
    }

    /// That wait, for an event that the station need not hear of.
    #[inline(always)]
    pub(crate) fn next_wait(&self, kind: Kind, station: StationId) -> WaitId {
        self.0.direct.station.set(station.0);
        self.0.direct.make(kind, Due::Next)
    }

    /// As `poll_wait`, and quicker for the direct wait.
    #[inline(always)]
    pub(crate) fn poll_direct_wait(&self, id: &mut WaitId, context: &mut Context<'_>) -> Poll<()> {
        let direct = &self.0.direct;
        if id.0 == direct.record.get() {
            if direct.stage.get() == Stage::Over {
                direct.stage.set(Stage::Vacant);
                *id = WaitId::DONE;
                return Poll::Ready(());
            } else if direct.is_own(context.waker()) {
                direct.stage.set(Stage::Awaited);
                return Poll::Pending;
            }
        }
        let (poll, left) = self.poll_any_wait(*id, context.waker());
        *id = left;
        poll
    }

    /// If the task that has just yielded awaits the very next event, processes that, so that the
    /// task can be polled again at once. It had to yield: under `join!`, other branches go first.
    #[inline(always)]
    pub(super) fn goes_on(&self) -> bool {
        let direct = &self.0.direct;
        let goes_on = direct.due.get() == Due::Next
            && direct.stage.get() == Stage::Awaited
            && !self.0.inbox.has_mail();
        if goes_on {
            direct.stage.set(Stage::Over);
            let mut state = self.state_as_it_is();
            state.events += 1;
            direct.is_clear.set(state.events < state.check_at);
        }
        goes_on
    }
}

impl State {
    #[inline(always)]
    fn is_clear(&self) -> bool {
        let agenda = &self.agenda;
        let nothing_due = agenda.normal.is_empty() && agenda.urgent.is_empty() && !agenda.unusual;
        nothing_due && self.events < self.check_at && self.doom.is_none()
    }
}
