//! Stations: what upper layers (resources, trajectories, the event loop) look like to the kernel.

use std::collections::VecDeque;
use std::rc::{Rc, Weak};

use super::agenda::Entry;
use super::state::State;
use super::wait::{Kind, Listener, Phase, WaitId, flag};
use super::{Sim, TaskId};

/// Someone who can hold units or wait for them.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Party {
    Task(TaskId),
    /// Not a process. The key tells apart those of one name.
    Other {
        key: u64,
        name: String,
    },
}

/// Something that has events but is not a process. The kernel does not keep it alive.
pub(crate) trait Station {
    /// One of its events is due. A `Giving` wait passes `Station::GIVING`, and so on.
    fn on_event(&self, argument: u32);

    /// What a wait or an event of this kind is for, as in "waits for a unit of repairer".
    fn describe(&self, kind: Kind, argument: u32) -> String;

    /// Whose event this is, if not a process's.
    fn party(&self, _argument: u32) -> Option<String> {
        None
    }

    /// Who holds what its waiters wait for.
    fn holders(&self) -> Vec<Party> {
        Vec::new()
    }

    /// Its waiters that are not processes.
    fn other_waiters(&self) -> Vec<Party> {
        Vec::new()
    }

    /// Whether somebody waits for what its background events will bring.
    fn needs_background(&self) -> bool {
        false
    }

    /// The simulation is being dropped: let go of whatever could form a cycle of `Rc`s.
    fn close(&self) {}
}

impl dyn Station {
    pub(crate) const GIVING: u32 = 0;
    pub(crate) const TAKING: u32 = 1;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StationId(pub(super) u32);

/// A station's pending event. It must not be cancelled once the event has begun.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Call(WaitId);

#[derive(Default)]
pub(super) struct Stations {
    slots: Vec<Option<Weak<dyn Station>>>,
    /// For each, whether it can do without hearing of `Giving` and of `Taking` waits.
    indifferent: Vec<[bool; 2]>,
    /// Slots, each with the time it fell free: an event of that instant may still point at it.
    retired: VecDeque<(u32, f64)>,
}

impl Stations {
    #[inline]
    pub fn get(&self, index: u32) -> Option<Rc<dyn Station>> {
        self.slots.get(index as usize)?.as_ref()?.upgrade()
    }

    /// For a `Giving` or `Taking` wait.
    #[inline(always)]
    pub fn must_hear(&self, kind: Kind, station: u32) -> bool {
        let indifferent = |flags: &[bool; 2]| flags[usize::from(kind == Kind::Taking)];
        !self
            .indifferent
            .get(station as usize)
            .is_some_and(indifferent)
    }

    pub fn all(&self) -> Vec<(u32, Rc<dyn Station>)> {
        (0..self.slots.len() as u32)
            .filter_map(|index| Some((index, self.get(index)?)))
            .collect()
    }
}

impl Sim {
    /// Builds a station that knows its own id and can refer to itself.
    pub(crate) fn add_station<S: Station + 'static>(
        &self,
        build: impl FnOnce(StationId, &Weak<S>) -> S,
    ) -> Rc<S> {
        let index = {
            let mut state = self.state();
            let now = state.now();
            let stations = &mut state.stations;
            match stations.retired.pop_front_if(|slot| slot.1 < now) {
                Some((index, _)) => index,
                None => {
                    stations.slots.push(None);
                    stations.indifferent.push([false; 2]);
                    stations.slots.len() as u32 - 1
                }
            }
        };
        let station = Rc::new_cyclic(|this| build(StationId(index), this));
        self.state().stations.slots[index as usize] = Some(Rc::<S>::downgrade(&station));
        station
    }

    /// Whether an event of this priority, if scheduled for now, would be the very next. If so it
    /// is counted, and the station carries it out at once.
    #[inline]
    pub(crate) fn take_turn(&self, priority: i32) -> bool {
        let mut state = self.state();
        let next = state.events < state.check_at
            && state.agenda.is_clear_through(priority)
            && !self.0.inbox.has_mail();
        state.events += u64::from(next);
        next
    }

    /// For the `Drop` of a station that has no call pending beyond this instant.
    pub(crate) fn remove_station(&self, id: StationId) {
        let mut state = self.state();
        let now = state.now();
        state.stations.slots[id.0 as usize] = None;
        state.stations.indifferent[id.0 as usize] = [false; 2];
        state.stations.retired.push_back((id.0, now));
    }
}

impl Kind {
    /// What a station is passed for a `Giving` or `Taking` wait.
    #[inline]
    pub(super) fn argument(self) -> u32 {
        if self == Self::Giving {
            <dyn Station>::GIVING
        } else {
            <dyn Station>::TAKING
        }
    }
}

impl State {
    /// Says whether a station needs to hear of its waits of this kind, as it does at first.
    #[inline]
    pub(crate) fn set_interest(&mut self, station: StationId, kind: Kind, interested: bool) {
        self.stations.indifferent[station.0 as usize][kind.argument() as usize] = !interested;
    }

    /// The cheapest event of a station: due now, of normal priority, and not to be cancelled.
    #[inline]
    pub(crate) fn notify(&mut self, station: StationId, argument: u32) {
        self.agenda.normal.push(Entry::station(station.0, argument));
    }

    /// Schedules `on_event(argument)`, for a time that is not past. At infinity it never comes.
    #[inline]
    pub(crate) fn call(
        &mut self,
        station: StationId,
        argument: u32,
        time: f64,
        priority: i32,
    ) -> Call {
        let id = self.new_wait_at(Kind::Call, station);
        let wait = &mut self.waits[id.0 as usize];
        (wait.listener, wait.target) = (Listener::Detached, argument);
        self.schedule(id, time, priority);
        Call(id)
    }

    /// Marks a call as one that does not keep an open-ended run going.
    pub(crate) fn make_background(&mut self, call: &Call) {
        let wait = &mut self.waits[call.0.0 as usize];
        if wait.phase == Phase::Scheduled {
            wait.flags |= flag::BACKGROUND;
            self.background += 1;
        }
    }

    pub(crate) fn cancel_call(&mut self, call: Call) {
        self.unschedule(call.0);
        self.recycle(call.0.0);
    }
}
