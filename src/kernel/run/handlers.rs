//! What an event handler can ask of the kernel: events of its own, and ways to take them sooner.

use std::rc::{Rc, Weak};

use super::executor::call_handler;
use super::{Sim, State};
use crate::kernel::agenda::{Entry, Section, Target};
use crate::kernel::ids::{HandlerId, WaitId};
use crate::kernel::priority::{NORMAL, URGENT};
use crate::kernel::tables::{EventHandler, Flag, Listener, WaitKind, WaitRecord};

/// A handler's pending event. It must not be cancelled once the event has begun.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Call(WaitId);

impl Sim {
    /// Builds a handler that knows its own id and can refer to itself.
    pub(crate) fn add_handler<H: EventHandler + 'static>(
        &self,
        build: impl FnOnce(HandlerId, &Weak<H>) -> H,
    ) -> Rc<H> {
        let now = self.now();
        let id = self.state().tables.handlers.reserve(now);
        let handler = Rc::new_cyclic(|this| build(id, this));
        (self.state().tables.handlers).set(id, Rc::<H>::downgrade(&handler));
        handler
    }

    /// For the `Drop` of a handler that has no call pending beyond this instant.
    pub(crate) fn remove_handler(&self, id: HandlerId) {
        let now = self.now();
        self.state().tables.handlers.remove(id, now);
    }

    /// Says whether a handler needs to hear of the events of its puts, or of its gets. At first it does.
    #[inline]
    pub(crate) fn set_interest(&self, handler: HandlerId, kind: WaitKind, interested: bool) {
        (self.raw_state().tables.handlers).set_ignores(handler, kind, !interested);
    }

    /// The cheapest event of a handler: due now, of normal priority, and not to be cancelled.
    #[inline(always)]
    pub(crate) fn notify(&self, handler: HandlerId, argument: u32) {
        (self.state().tables.agenda).push_now(NORMAL, Entry::handler(handler, argument));
    }

    /// Schedules `on_event(argument)`, for a time that is not past. At infinity it never comes.
    #[inline]
    pub(crate) fn call(&self, handler: HandlerId, argument: u32, time: f64, priority: i32) -> Call {
        let mut wait = WaitRecord::new(WaitKind::Call, handler);
        wait.set_listener(Listener::Detached);
        wait.set_argument(argument);
        Call(self.state().tables.add_with_event(wait, time, priority))
    }

    /// Marks a call as one that does not keep an open-ended run going.
    pub(crate) fn make_background(&self, call: &Call) {
        self.state().tables.make_background(call.0);
    }

    pub(crate) fn cancel_call(&self, call: Call) {
        let tables = &mut self.state().tables;
        tables.unschedule(call.0);
        tables.waits.remove(call.0);
    }

    /// Whether an event of this priority, if scheduled for now, would be the very next. If so it
    /// is counted, and the handler carries it out at once.
    #[inline]
    pub(crate) fn take_turn(&self, priority: i32) -> bool {
        let mut state = self.state();
        let is_next = state.may_go_on()
            && state.tables.agenda.is_clear_through(priority)
            && !self.0.inbox.has_wakes();
        state.events += u64::from(is_next);
        is_next
    }

    /// As `take_turn` at the normal priority, for a task that has just yielded or ended. If only a
    /// simple notice is in the way, it processes that first.
    #[inline(always)]
    pub(super) fn take_turn_behind_notice(&self) -> bool {
        let mut state = self.raw_state();
        if state.events + 1 >= state.check_at
            || state.pending_failure.is_some()
            || self.0.inbox.holds_up()
        {
            return false;
        }
        if !state.tables.agenda.is_clear() {
            let first = state.tables.agenda.only_due().map(Entry::target);
            let Some(Target::Handler(id, argument)) = first else {
                return false;
            };
            let granted = call_handler(
                state,
                id,
                #[inline(always)]
                |handler| handler.try_notice(argument),
            );
            let Some(granted) = granted.flatten() else {
                return false;
            };
            state = self.raw_state();
            state.tables.agenda.remove_only_due();
            state.events += 1;
            if !granted.is_spent() {
                state.tables.schedule_now(granted);
            }
        }
        state.events += 1;
        true
    }

    /// Begins the next event and returns its argument, if it is a call of this handler that the
    /// checkpoint need not see. So a handler with many events in a row need not return to the executor.
    #[inline]
    pub(crate) fn take_call(&self, handler: HandlerId) -> Option<u32> {
        let state = &mut *self.state();
        if !state.may_go_on() || self.0.inbox.has_wakes() {
            return None;
        }
        let id = loop {
            if let Some((section, entry)) = state.tables.agenda.first_now() {
                let id =
                    (state.call_of(entry, handler)).filter(|_| section != Section::Followers)?;
                state.tables.agenda.remove_first(section);
                break id;
            }
            let next = state.first_future()?;
            let time = next.time;
            let id = (state.call_of(next.entry, handler)).filter(|_| time < state.horizon)?;
            let priority = state.tables.waits[id].priority();
            if !next.ties() {
                state.tables.agenda.future.remove_first();
                state.set_clock(time);
                break id;
            } else if priority == NORMAL || priority == URGENT {
                state.advance(time);
                continue;
            }
            // It was scheduled before the others of its time, so only their priority can beat it.
            state.tables.agenda.future.remove_first();
            state.advance(time);
            if (state.tables.agenda).is_clear_through(priority.saturating_sub(1)) {
                break id;
            }
            state.tables.agenda.push_now(priority, next.entry);
        };
        let argument = state.tables.waits[id].argument();
        state.events += 1;
        state.tables.waits.remove(id);
        Some(argument)
    }
}

impl State {
    /// The entry's wait, if that is a valid call of the handler, and not in the background.
    #[inline(always)]
    fn call_of(&self, entry: Entry, handler: HandlerId) -> Option<WaitId> {
        let Target::Wait(id, ticket) = entry.target() else {
            return None;
        };
        let wait = &self.tables.waits[id];
        let is_its = wait.kind == WaitKind::Call && wait.handler() == handler;
        (is_its && wait.holds(ticket) && !wait.has(Flag::Background)).then_some(id)
    }
}
