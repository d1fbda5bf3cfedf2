//! Putting the events of waits on the agenda, and taking them off.
//!
//! A cancelled event leaves its entry where it is. The entry no longer matches the wait's ticket, so
//! it is skipped when its turn comes, or swept out once such entries are the majority.

use super::{Action, Flag, Life, Listener, Phase, Tables, WaitKind, WaitRecord};
use crate::kernel::agenda::{Due, Entry, Section, Target};
use crate::kernel::ids::{HandlerId, TaskSlot, Ticket, Turn, WaitId};
use crate::kernel::priority::{NORMAL, URGENT};

/// Fewer cancelled entries than this are never swept out.
const SWEEP_FROM: usize = 64;

impl<B> Tables<B> {
    /// Gives an idle wait its event. One due at infinity never comes.
    #[inline]
    pub fn schedule(&mut self, id: WaitId, time: f64, priority: i32) {
        self.waits[id].set_priority(priority);
        if time == self.agenda.now() {
            let entry = self.issue_entry(id);
            self.agenda.push_now(priority, entry);
        } else if time < f64::INFINITY {
            let entry = self.issue_entry(id);
            self.agenda.future.push(time, entry);
        } else {
            let ticket = self.next_ticket();
            self.waits[id].set_ticket(ticket);
        }
    }

    /// Writes a new wait into a record, with a normal event at a finite time later than now.
    #[inline(always)]
    pub fn schedule_as(&mut self, id: WaitId, mut wait: WaitRecord, time: f64) {
        // Apart, so that the usual case has no call to keep its values across.
        let Some(ticket) = self.try_next_ticket() else {
            self.waits[id] = wait;
            return self.schedule_rarely(id, time);
        };
        wait.phase = Phase::Scheduled;
        wait.set_ticket(ticket);
        self.waits[id] = wait;
        self.agenda
            .future
            .push(time, Entry::wait(id, wait.ticket()));
    }

    #[cold]
    #[inline(never)]
    fn schedule_rarely(&mut self, id: WaitId, time: f64) {
        self.schedule(id, time, NORMAL);
    }

    /// Gives an idle wait a normal event in this instant.
    #[inline(always)]
    pub fn schedule_now(&mut self, id: WaitId) {
        let entry = self.issue_entry(id);
        self.agenda.push_now(NORMAL, entry);
    }

    /// Ends an idle wait as part of the event in hand, before any other event.
    #[inline]
    pub fn schedule_follower(&mut self, id: WaitId) {
        let entry = self.issue_entry(id);
        self.agenda.push_follower(entry);
    }

    /// Runs `callback` as part of the event in hand, behind the followers that it has so far.
    pub fn add_follower(&mut self, callback: impl FnOnce() + 'static) {
        let id = self.waits.add(WaitKind::Action);
        self.set_action(id, Action::Callback(Box::new(callback)));
        self.schedule_follower(id);
    }

    /// Adds a wait with a normal event in this instant.
    #[inline(always)]
    pub fn add_due_wait(&mut self, kind: WaitKind, handler: HandlerId) -> WaitId {
        self.add_due(WaitRecord::new(kind, handler), NORMAL)
    }

    #[inline(always)]
    fn add_due(&mut self, mut wait: WaitRecord, priority: i32) -> WaitId {
        let ticket = self.next_ticket();
        wait.phase = Phase::Scheduled;
        wait.set_priority(priority);
        wait.set_ticket(ticket);
        let id = self.waits.insert(wait);
        self.agenda.push_now(priority, Entry::wait(id, ticket));
        id
    }

    /// Makes `action` happen in an event of its own, at this time or with none in this instant.
    #[inline(always)]
    pub fn schedule_action(&mut self, time: Option<f64>, priority: i32, action: Action) -> WaitId {
        let mut wait = WaitRecord::new(WaitKind::Action, HandlerId::NONE);
        wait.set_listener(Listener::Action(self.actions.insert(action)));
        match time {
            Some(time) => self.add_with_event(wait, time, priority),
            None => self.add_due(wait, priority),
        }
    }

    /// Adds a wait that has no handler, with its event.
    #[inline(always)]
    pub fn add_scheduled(&mut self, kind: WaitKind, time: f64, priority: i32) -> WaitId {
        self.add_with_event(WaitRecord::new(kind, HandlerId::NONE), time, priority)
    }

    /// Adds a wait and schedules it, with one write of its record.
    #[inline(always)]
    pub fn add_with_event(&mut self, mut wait: WaitRecord, time: f64, priority: i32) -> WaitId {
        let ticket = self.next_ticket();
        wait.set_priority(priority);
        wait.set_ticket(ticket);
        if time == f64::INFINITY {
            return self.waits.insert(wait);
        }
        wait.phase = Phase::Scheduled;
        let id = self.waits.insert(wait);
        match time == self.agenda.now() {
            true => self.agenda.push_now(priority, Entry::wait(id, ticket)),
            false => self.agenda.future.push(time, Entry::wait(id, ticket)),
        }
        id
    }

    /// Marks a wait's event, if it has one, as one that does not keep an open-ended run going.
    pub fn make_background(&mut self, id: WaitId) {
        if self.waits[id].phase == Phase::Scheduled {
            self.waits[id].set(Flag::Background, true);
            self.background += 1;
        }
    }

    /// Frees the wait of a call whose event has begun.
    #[inline(always)]
    pub fn remove_call(&mut self, id: WaitId) {
        self.background -= usize::from(self.waits[id].has(Flag::Background));
        self.waits.remove(id);
    }

    /// Takes back a wait's event, if it has one.
    #[inline]
    pub fn unschedule(&mut self, id: WaitId) {
        let wait = &mut self.waits[id];
        if wait.phase == Phase::Scheduled {
            wait.phase = Phase::Idle;
            self.background -= usize::from(wait.has(Flag::Background));
            self.cancelled += 1;
            if self.needs_sweep() {
                self.sweep();
            }
        }
    }

    #[inline(always)]
    fn needs_sweep(&self) -> bool {
        self.cancelled >= SWEEP_FROM && 2 * self.cancelled > self.agenda.len()
    }

    /// What `free_wait` comes to for a wait that is over and has no listener or parts. False for any other.
    #[inline(always)]
    pub fn try_free_done(&mut self, id: WaitId) -> bool {
        let wait = &self.waits[id];
        let is_plain = wait.phase == Phase::Done
            && wait.listener() == Listener::Nobody
            && wait.kind != WaitKind::Condition;
        if is_plain {
            self.waits.remove(id);
        }
        is_plain
    }

    /// What `free_wait` comes to for most waits that have no listener but a task. False for any other, and for
    /// one with an event unless `may_cancel`.
    #[inline(always)]
    pub fn try_free_wait(&mut self, id: WaitId, may_cancel: bool) -> bool {
        let wait = &self.waits[id];
        let task = match wait.listener() {
            _ if wait.kind == WaitKind::Condition => return false,
            Listener::Nobody => TaskSlot::NONE,
            Listener::Task(task) if self.tasks[task].awaited() == id => task,
            _ => return false,
        };
        if wait.phase == Phase::Scheduled {
            let is_plain = wait.kind <= WaitKind::Request && !wait.has(Flag::Background);
            if !(may_cancel && is_plain && !self.needs_sweep()) {
                return false;
            }
            self.cancelled += 1;
        }
        if let Some(task) = self.tasks.get_mut(task) {
            task.set_awaited(WaitId::NONE);
        }
        self.waits.remove(id);
        true
    }

    /// Cancels and frees a wait. Returns the action that was its listener, if any.
    #[must_use]
    pub fn free_wait(&mut self, id: WaitId) -> Option<Action> {
        if id.is_spent() {
            return None;
        }
        let action = self.unlisten(id);
        self.unschedule(id);
        self.waits.remove(id);
        action
    }

    /// As `free_wait`, but an event that the wait has already still takes place.
    #[must_use]
    pub fn free_after_event(&mut self, id: WaitId) -> Option<Action> {
        match self.waits[id].phase {
            Phase::Scheduled => self.detach(id),
            _ => self.free_wait(id),
        }
    }

    /// Lets an unfinished wait go on with no listener. It is freed after its event.
    #[must_use]
    pub fn detach(&mut self, id: WaitId) -> Option<Action> {
        let action = self.unlisten(id);
        self.waits[id].set_listener(Listener::Detached);
        action
    }

    /// Whether an entry is still an event.
    #[inline]
    pub fn is_valid(&self, entry: Entry) -> bool {
        match entry.target() {
            Target::Wait(id, ticket) => self.waits[id].holds(ticket),
            Target::Task(task) => self.tasks.life(task) == Life::Alive,
            Target::Handler(..) => true,
        }
    }

    /// Notes that the entry of a cancelled wait has been taken off the agenda.
    #[inline(always)]
    pub fn count_skipped(&mut self) {
        self.cancelled -= 1;
    }

    pub fn is_background(&self, entry: Entry) -> bool {
        matches!(entry.target(), Target::Wait(id, _) if self.waits[id].has(Flag::Background))
    }

    /// Whether every event on the agenda is in the background.
    pub fn has_only_background(&self) -> bool {
        self.agenda.len() - self.cancelled <= self.background
    }

    pub fn priority_of(&self, due: Due) -> i32 {
        match due.section {
            Section::Followers => i32::MIN,
            Section::Urgent => URGENT,
            Section::Normal => NORMAL,
            Section::OtherPriorities | Section::Future => {
                self.waits[due.entry.as_wait().0].priority()
            }
        }
    }

    #[inline(always)]
    fn issue_entry(&mut self, id: WaitId) -> Entry {
        let ticket = self.next_ticket();
        let wait = &mut self.waits[id];
        wait.phase = Phase::Scheduled;
        wait.set_ticket(ticket);
        Entry::wait(id, ticket)
    }

    #[inline(always)]
    pub fn next_ticket(&mut self) -> Ticket {
        self.try_next_ticket().unwrap_or_else(|| self.renumber())
    }

    #[inline(always)]
    fn try_next_ticket(&mut self) -> Option<Ticket> {
        self.ticket.0 = self.ticket.0.checked_add(1)?;
        Some(self.ticket)
    }

    /// The turn of a wait that is over just now, after all that have been marked so.
    #[inline(always)]
    pub fn present_turn(&self) -> Turn {
        Turn(self.ticket.0)
    }

    /// Marks a wait as over, and returns its record. Turns are counted with the tickets.
    #[inline(always)]
    pub fn mark_done(&mut self, id: WaitId) -> WaitRecord {
        let turn = Turn(self.next_ticket().0);
        let wait = &mut self.waits[id];
        wait.phase = Phase::Done;
        wait.set_turn(turn);
        *wait
    }

    /// Starts the tickets over, keeping the order of what is over and of what is pending. Returns the next.
    #[cold]
    fn renumber(&mut self) -> Ticket {
        self.sweep();
        let (waits, mut ticket) = (&mut self.waits, Ticket(0));
        let mut over: Vec<_> = (waits.iter())
            .filter(|(_, wait)| wait.phase == Phase::Done && wait.kind != WaitKind::Region)
            .map(|(id, wait)| (wait.turn(), id))
            .collect();
        over.sort_unstable();
        for (_, id) in over {
            ticket.0 += 1;
            waits[id].set_turn(Turn(ticket.0));
        }
        self.agenda.renumber(|entry| match entry.target() {
            Target::Wait(id, _) => {
                ticket.0 += 1;
                waits[id].set_ticket(ticket);
                Entry::wait(id, ticket)
            }
            _ => entry,
        });
        self.ticket = Ticket(ticket.0 + 1);
        self.ticket
    }

    #[cold]
    fn sweep(&mut self) {
        self.agenda.retain(|entry| match entry.target() {
            Target::Wait(id, ticket) => self.waits[id].holds(ticket),
            _ => true,
        });
        self.cancelled = 0;
    }

    #[cfg(test)]
    pub fn skip_to_ticket(&mut self, ticket: u32) {
        self.ticket = Ticket(ticket);
    }
}
