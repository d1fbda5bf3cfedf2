//! A station that has many events in a row takes them itself, without going round the executor.

use super::agenda::{Entry, Source, Target};
use super::priority::{NORMAL, URGENT};
use super::state::State;
use super::wait::{Kind, flag};
use super::{Sim, StationId};

impl Sim {
    /// Begins the next event and returns its argument, if it is a call of this station that the
    /// checkpoint need not see.
    #[inline]
    pub(crate) fn take_call(&self, station: StationId) -> Option<u32> {
        let state = &mut *self.state();
        if state.events >= state.check_at || self.0.inbox.has_mail() {
            return None;
        }
        let index = loop {
            if let Some((source, entry)) = state.agenda.first_now() {
                let index = state
                    .call_of(entry, station)
                    .filter(|_| source != Source::Followers)?;
                state.agenda.remove_first(source);
                break index;
            }
            let next = state
                .agenda
                .timeline
                .first()
                .filter(|next| next.time < state.horizon)?;
            let index = state.call_of(next.entry, station)?;
            let alone = state.agenda.timeline.lone_first().is_some();
            let priority = state.waits[index as usize].priority();
            if alone {
                state.agenda.timeline.remove_first();
                state.agenda.set_clock(next.time);
                state.instant_began = state.events;
                break index;
            } else if priority == NORMAL || priority == URGENT {
                state.advance(next.time);
                continue;
            }
            // It was scheduled before the others of its time, so only their priority can beat it.
            state.agenda.timeline.remove_first();
            state.advance(next.time);
            if state.agenda.is_clear_through(priority.saturating_sub(1)) {
                break index;
            }
            state.agenda.push_now(priority, next.entry);
        };
        let argument = state.waits[index as usize].target;
        state.events += 1;
        state.recycle(index);
        Some(argument)
    }
}

impl State {
    /// The entry's wait, if that is a valid call of the station, and not in the background.
    #[inline(always)]
    fn call_of(&self, entry: Entry, station: StationId) -> Option<u32> {
        let Target::Wait { index, ticket } = entry.target() else {
            return None;
        };
        let wait = &self.waits[index as usize];
        let is_its = wait.kind == Kind::Call && wait.detail == station.0;
        (is_its && wait.holds(ticket) && wait.flags & flag::BACKGROUND == 0).then_some(index)
    }
}
