//! Event handlers: what a resource, a schedule, the trajectories or the event loop is to the kernel.

use std::collections::VecDeque;
use std::fmt::{self, Write};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use smallvec::SmallVec;

use super::WaitKind;
use crate::kernel::ids::{HandlerId, TaskId, WaitId};

/// A process or an arrival by name. All the rows of the history that are about it share one.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Actor {
    /// Tells apart those of one name. Processes and arrivals are counted apart.
    pub number: u64,
    pub is_arrival: bool,
    /// UTF-8, kept in place if it is short, since every process of a history needs one.
    name: SmallVec<[u8; 24]>,
}

impl Actor {
    pub fn new(number: u64, is_arrival: bool, name: impl fmt::Display) -> Arc<Self> {
        let mut actor = Self {
            number,
            is_arrival,
            name: SmallVec::new(),
        };
        _ = write!(actor, "{name}");
        Arc::new(actor)
    }

    /// A process called `function#number`. It avoids `fmt`, which is slow for a name per arrival.
    pub(super) fn of_function(function: &str, number: u64) -> Arc<Self> {
        let (mut ending, mut rest) = ([b'#'; 21], number);
        let mut start = ending.len() - 1;
        while start == ending.len() - 1 || rest > 0 {
            (ending[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
            start -= 1;
        }
        let mut name = SmallVec::from_slice(function.as_bytes());
        name.extend_from_slice(&ending[start..]);
        Arc::new(Self {
            number,
            is_arrival: false,
            name,
        })
    }

    pub fn name(&self) -> &str {
        str::from_utf8(&self.name).expect("it was written as text")
    }
}

impl Write for Actor {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.name.extend_from_slice(text.as_bytes());
        Ok(())
    }
}

/// Someone who can hold units or wait for them.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Party {
    Task(TaskId),
    /// Not a process, but a trajectory's arrival, say.
    Other(Arc<Actor>),
}

/// A request that cannot be granted while certain parties are stuck.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Blocked {
    pub party: Party,
    /// What the party awaits meanwhile, if it is a task.
    pub wait: WaitId,
}

/// Something that has events but is not a process. The kernel does not keep it alive.
pub(crate) trait EventHandler {
    /// An event that it scheduled with this argument is due.
    fn on_event(&self, _argument: u32) {}

    /// Does what `on_event` would for an event of `Sim::notify`, if that is simple, or else nothing. It
    /// may run no users' code and touch no wait, but returns an idle wait that is to succeed, or a spent one.
    fn try_notice(&self, _argument: u32) -> Option<WaitId> {
        None
    }

    /// The event of one of its puts, gets or releases is due. Whoever awaits that goes on next.
    fn on_wait_over(&self, _kind: WaitKind) {}

    /// What a wait or an event of this kind is for, as in "waits for a get from the shelf".
    fn describe(&self, kind: WaitKind, argument: u32) -> String;

    /// The name of whoever the event with this argument concerns.
    fn party(&self, _argument: u32) -> Option<String> {
        None
    }

    /// Who holds what its waiters wait for.
    fn holders(&self) -> Vec<Party> {
        Vec::new()
    }

    /// Its waiters that the kernel cannot see, because they do not await a wait of their own here.
    fn other_waiters(&self) -> Vec<Party> {
        Vec::new()
    }

    /// The requests that it can never grant if those who are stuck never move. Fewer stuck parties
    /// never give more. With `events_left`, whatever the rest of the model might do counts as a way out.
    fn blocked(&self, _is_stuck: &dyn Fn(&Party) -> bool, _events_left: bool) -> Vec<Blocked> {
        Vec::new()
    }

    /// Whether somebody waits for what its background events will bring.
    fn needs_background(&self) -> bool {
        false
    }

    /// The simulation is being dropped: let go of whatever could form a cycle of `Rc`s.
    fn close(&self) {}
}

#[derive(Default)]
struct Slot {
    handler: Option<Weak<dyn EventHandler>>,
    /// Whether it can do without hearing of the events of its puts, and of its gets.
    ignores: [bool; 2],
}

#[derive(Default)]
pub(in crate::kernel) struct Handlers {
    slots: Vec<Slot>,
    /// Free slots, each with the time at which it fell free. An event of that instant may still
    /// point at it, so it is reused only later.
    retired: VecDeque<(HandlerId, f64)>,
}

impl Handlers {
    /// A slot for `set` to fill.
    pub fn reserve(&mut self, now: f64) -> HandlerId {
        let retired = self.retired.pop_front_if(|slot| slot.1 < now);
        retired.map_or_else(
            || {
                self.slots.push(Slot::default());
                HandlerId(self.slots.len() as u32 - 1)
            },
            |slot| slot.0,
        )
    }

    pub fn set(&mut self, id: HandlerId, handler: Weak<dyn EventHandler>) {
        self.slots[id.index()].handler = Some(handler);
    }

    pub fn remove(&mut self, id: HandlerId, now: f64) {
        self.slots[id.index()] = Slot::default();
        self.retired.push_back((id, now));
    }

    #[inline(always)]
    pub fn get(&self, id: HandlerId) -> Option<Rc<dyn EventHandler>> {
        self.slots.get(id.index())?.handler.as_ref()?.upgrade()
    }

    pub fn all(&self) -> Vec<(HandlerId, Rc<dyn EventHandler>)> {
        let ids = (0..self.slots.len() as u32).map(HandlerId);
        ids.filter_map(|id| Some((id, self.get(id)?))).collect()
    }

    /// Whether the kind is a put or a get whose event this handler need not hear of.
    #[inline(always)]
    pub fn ignores(&self, id: HandlerId, kind: WaitKind) -> bool {
        let ignores = |slot: &Slot| slot.ignores[usize::from(kind == WaitKind::Get)];
        matches!(kind, WaitKind::Put | WaitKind::Get)
            && self.slots.get(id.index()).is_some_and(ignores)
    }

    /// For puts or for gets.
    #[inline]
    pub fn set_ignores(&mut self, id: HandlerId, kind: WaitKind, ignores: bool) {
        self.slots[id.index()].ignores[usize::from(kind == WaitKind::Get)] = ignores;
    }
}
