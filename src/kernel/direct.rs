//! The direct wait: the one that the running task makes, awaits at once and is resumed by.
//!
//! That is nearly every wait. While the task runs, such a wait lives in a few cells here, so making
//! and polling it touch no table; the executor enters it when the task yields. If anything else
//! looks at the state first, `Sim::state` enters it then, and it is an ordinary wait from there on.

use std::cell::Cell;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use super::agenda::Entry;
use super::body::Body;
use super::priority::NORMAL;
use super::state::State;
use super::wait::{Kind, Listener, NONE, Phase, Wait, WaitId};
use super::{Sim, StationId};

/// The stages of the direct wait, as bits so that each test is one comparison.
mod stage {
    /// No task of this simulation is running.
    pub const CLOSED: u8 = 0;
    pub const VACANT: u8 = 1;
    pub const OVER: u8 = 2;
    /// Made, and due after `delay`.
    pub const TIMER: u8 = 4;
    /// Made, and certain to be the very next event, as is that of a put with room to spare.
    pub const NEXT: u8 = 8;
    /// Made, and due when its station says.
    pub const UNSCHEDULED: u8 = 16;
    /// Added to one of those three.
    pub const AWAITED: u8 = 32;
}

const AWAITED_TIMER: u8 = stage::TIMER | stage::AWAITED;
const AWAITED_NEXT: u8 = stage::NEXT | stage::AWAITED;
const AWAITED_STATION: u8 = stage::UNSCHEDULED | stage::AWAITED;

pub(super) struct Direct {
    stage: Cell<u8>,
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
            stage: Cell::new(stage::CLOSED),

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
        self.stage.set(stage::VACANT);
    }

    /// Before the poll of a task that this wait resumes. Its record is left as it was.
    #[inline(always)]
    pub fn open_over(&self, state: &mut State, record: u32) {
        let spare = self.record.replace(record);
        if spare != NONE {
            state.recycle(spare);
        }
        self.stage.set(stage::OVER);
    }

    /// After the poll of the task in `index`, which gets its body back.
    #[inline(always)]
    pub fn close_after(&self, state: &mut State, index: u32, body: Pin<Box<dyn Body>>) {
        let task = &mut state.tasks[index as usize];
        match &mut task.body {
            place @ None => *place = Some(body),
            // The drop of a finished task's value has spawned another into its slot.
            Some(_) => drop_rarely(body),
        }
        self.is_clear.set(false);
        let (stage, record) = (self.stage.get(), self.record.get());
        let awaited = |kind, detail| Wait {
            listener: Listener::Task,
            target: index,
            ..Wait::new(kind, detail)
        };
        let time = state.agenda.now + self.delay.get();
        if stage == AWAITED_TIMER
            && task.awaited == NONE
            && time > state.agenda.now
            && time < f64::INFINITY
            && let Some(ticket) = state.ticket.checked_add(1)
        {
            (task.awaited, state.ticket) = (record, ticket);
            self.record.set(NONE);
            state.waits[record as usize] = Wait {
                phase: Phase::Scheduled,
                ticket,
                ..awaited(Kind::Timer, NONE)
            };
            state
                .agenda
                .timeline
                .push(time, Entry::wait(record, ticket));
        } else if stage == AWAITED_STATION && task.awaited == NONE {
            task.awaited = record;
            self.record.set(NONE);
            state.waits[record as usize] = awaited(self.kind.get(), self.station.get());
        } else if stage > stage::VACANT {
            self.enter_and_reopen(state);
        }
        self.stage.set(stage::CLOSED);
    }

    /// When there is no poll after all, or the thread turns to another simulation.
    #[cold]
    pub fn close(&self, state: &mut State) {
        self.settle(state);
        self.stage.set(stage::CLOSED);
    }

    /// Before anything else looks at the state.
    #[inline(always)]
    pub fn settle(&self, state: &mut State) {
        self.is_clear.set(false);
        if self.stage.get() > stage::VACANT {
            self.enter_and_reopen(state);
        }
    }

    #[inline(never)]
    fn enter_and_reopen(&self, state: &mut State) {
        let (record, stage) = (self.record.get(), self.stage.replace(stage::VACANT));
        self.record.set(state.new_wait(Kind::Action).0);
        let wait = &mut state.waits[record as usize];
        if stage == stage::OVER {
            (wait.phase, wait.listener) = (Phase::Done, Listener::Nobody);
            return;
        }
        *wait = if stage & stage::TIMER == 0 {
            Wait::new(self.kind.get(), self.station.get())
        } else {
            Wait::new(Kind::Timer, NONE)
        };
        if stage & stage::AWAITED != 0 {
            (wait.listener, wait.target) = (Listener::Task, state.current);
            state.track(state.current, record);
        }
        if stage & stage::TIMER != 0 {
            state.schedule(WaitId(record), state.now() + self.delay.get(), NORMAL);
        } else if stage & stage::NEXT != 0 {
            state.schedule_now(WaitId(record));
        }
    }

    #[inline(always)]
    fn make(&self, stage: u8, kind: Kind, station: StationId) -> WaitId {
        self.stage.set(stage);
        self.kind.set(kind);
        self.station.set(station.0);
        WaitId(self.record.get())
    }
}

#[cold]
#[inline(never)]
fn drop_rarely<T>(value: T) {
    drop(value);
}

impl Sim {
    /// A timer, if the running task has no direct wait and the delay is finite and not negative.
    #[inline(always)]
    pub(crate) fn direct_timer(&self, delay: f64) -> Option<WaitId> {
        let direct = &self.0.direct;
        (direct.stage.get() == stage::VACANT && delay.to_bits() < f64::INFINITY.to_bits()).then(
            || {
                direct.delay.set(delay);
                direct.stage.set(stage::TIMER);
                WaitId(direct.record.get())
            },
        )
    }

    /// A wait that the station will schedule.
    #[inline(always)]
    pub(crate) fn unscheduled_wait(&self, kind: Kind, station: StationId) -> WaitId {
        let direct = &self.0.direct;
        if direct.stage.get() != stage::VACANT {
            return self.any_unscheduled_wait(kind, station);
        }
        direct.make(stage::UNSCHEDULED, kind, station)
    }

    #[cold]
    fn any_unscheduled_wait(&self, kind: Kind, station: StationId) -> WaitId {
        self.state().new_wait_at(kind, station)
    }

    /// Whether the running task can make a direct wait that is the very next event.
    #[inline(always)]
    pub(crate) fn can_be_next(&self) -> bool {
        let direct = &self.0.direct;
        direct.stage.get() == stage::VACANT
            && (direct.is_clear.get() || self.state_as_it_is().is_clear())
    }

    /// That wait, for an event that the station need not hear of.
    #[inline(always)]
    pub(crate) fn next_wait(&self, kind: Kind, station: StationId) -> WaitId {
        self.0.direct.make(stage::NEXT, kind, station)
    }

    /// As `poll_wait`, and quicker for the direct wait.
    #[inline(always)]
    pub(crate) fn poll_direct_wait(&self, id: &mut WaitId, context: &mut Context<'_>) -> Poll<()> {
        let direct = &self.0.direct;
        if id.0 == direct.record.get() {
            if direct.stage.get() == stage::OVER {
                direct.stage.set(stage::VACANT);
                *id = WaitId::DONE;
                return Poll::Ready(());
            } else if direct.is_own(context.waker()) {
                direct.stage.update(|made| made | stage::AWAITED);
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
        let stage = direct.stage.get();
        if !matches!(stage, AWAITED_TIMER | AWAITED_NEXT) || self.0.inbox.has_mail() {
            return false;
        }
        let mut state = self.state_as_it_is();
        if stage == AWAITED_TIMER {
            let time = state.now() + direct.delay.get();
            let first = state.agenda.timeline.is_later_than(time)
                && time < state.horizon
                && time > state.now();
            if !(first && (direct.is_clear.get() || state.is_clear())) {
                return false;
            }
            state.agenda.set_clock(time);
            state.instant_began = state.events;
        }
        direct.stage.set(stage::OVER);
        state.events += 1;
        direct.is_clear.set(state.events < state.check_at);
        true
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
