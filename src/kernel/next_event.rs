//! Finding the next event, and beginning it.

use std::hint::black_box;
use std::ops::BitXor;

use super::agenda::{Due, Entry, Source, Target};
use super::buckets::Timed;
use super::priority::{NORMAL, URGENT};
use super::state::State;
use super::wait::{Kind, Listener, Phase, flag};
use super::waker::Inbox;
use super::{Life, TaskId};

/// What an event that has begun calls for.
pub(super) enum Step {
    Resume(u32),
    /// The wait is over and is to be the task's direct wait. Its record does not say so yet.
    ResumeDirectly {
        task: u32,
        wait: u32,
    },
    CallStation {
        index: u32,
        argument: u32,
    },
    /// A wait is over, and more is to be done than to resume a task.
    Conclude(u32),
    /// The entry was no longer valid.
    Skip,
}

/// With more tasks than this, they no longer fit the cache.
const PREFETCH_FROM: usize = 8192;

impl State {
    #[inline]
    pub(super) fn is_valid(&self, entry: Entry) -> bool {
        match entry.target() {
            Target::Wait { index, ticket } => self.waits[index as usize].holds(ticket),
            Target::Task { index, stamp } => self.life(TaskId { index, stamp }) == Life::Alive,
            Target::Station { .. } => true,
        }
    }

    /// The next event, after discarding cancelled ones. If it is not due yet, another of its time
    /// may still go before it.
    #[inline]
    pub(super) fn first_valid(&mut self) -> Option<Due> {
        loop {
            let due = match self.agenda.first_now() {
                Some((source, entry)) => Due {
                    time: self.now(),
                    source,
                    entry,
                },
                None => {
                    let Timed { time, entry } = self.first_later()?;
                    Due {
                        time,
                        source: Source::Timeline,
                        entry,
                    }
                }
            };
            if self.is_valid(due.entry) {
                return Some(due);
            }
            self.agenda.remove_first(due.source);
            self.cancelled -= usize::from(matches!(due.entry.target(), Target::Wait { .. }));
        }
    }

    #[inline]
    fn first_later(&mut self) -> Option<Timed> {
        let refills = self.agenda.timeline.near().is_empty();
        let first = self.agenda.timeline.first();
        if refills && self.tasks.len() > PREFETCH_FROM {
            self.prefetch();
        }
        first
    }

    /// Reads what the next events will need. Each event has three cache misses in a chain; in
    /// loops like these, the processor waits for those of many events at once.
    fn prefetch(&self) {
        let near = self.agenda.timeline.near().iter().rev().take(64);
        let targets = near.map(|event| self.waits[event.entry.as_wait().0 as usize].target);
        black_box(targets.clone().fold(0, BitXor::bitxor));
        let tasks = targets.filter_map(|target| self.tasks.get(target as usize));
        black_box(tasks.clone().fold(0, |sum, task| {
            sum ^ task.awaited ^ u32::from(task.body.is_some())
        }));
        black_box(
            tasks
                .filter_map(|task| task.body.as_ref())
                .fold(false, |sum, body| sum ^ body.touch()),
        );
    }

    /// Moves the clock to a time with no event before it, and lines up the events that are then due.
    pub(super) fn advance(&mut self, time: f64) {
        self.agenda.set_clock(time);
        self.instant_began = self.events;
        while let Some(Timed { entry, .. }) = self.first_later().filter(|event| event.time == time)
        {
            self.agenda.timeline.remove_first();
            let (index, ticket) = entry.as_wait();
            let wait = &self.waits[index as usize];
            if wait.holds(ticket) {
                self.agenda.push_now(wait.priority(), entry);
            } else {
                self.cancelled -= 1;
            }
        }
    }

    pub(super) fn is_background(&self, entry: Entry) -> bool {
        matches!(entry.target(), Target::Wait { index, .. } if self.waits[index as usize].flags & flag::BACKGROUND != 0)
    }

    pub(super) fn priority_of(&self, due: Due) -> i32 {
        match due.source {
            Source::Followers => i32::MIN,
            Source::Urgent => URGENT,
            Source::Normal => NORMAL,
            Source::Ranked | Source::Timeline => {
                self.waits[due.entry.as_wait().0 as usize].priority()
            }
        }
    }

    /// Takes the next event and moves the clock to it, if it is an ordinary one with its instant to itself.
    #[inline(always)]
    pub(super) fn take_lone_timer(&mut self) -> Option<u32> {
        let Timed { time, entry } = self.agenda.timeline.lone_first()?;
        let (index, ticket) = entry.as_wait();
        let wait = self.waits.get(index as usize)?;
        if !(time < self.horizon && wait.holds(ticket) && wait.flags & flag::BACKGROUND == 0) {
            return None;
        }
        self.agenda.timeline.remove_first();
        self.agenda.set_clock(time);
        self.instant_began = self.events;
        Some(index)
    }

    #[inline(always)]
    pub(super) fn begin_any(&mut self, mut approved: bool) -> Option<Step> {
        loop {
            let due = self.first_valid().filter(|due| due.time < self.horizon)?;
            if self.open_ended && !approved && self.is_background(due.entry) {
                return None;
            }
            if due.source != Source::Timeline {
                self.agenda.remove_first(due.source);
                let step = self.begin(due.entry);
                // Followers are part of an event that has been counted.
                self.events -= u64::from(due.source == Source::Followers);
                return Some(step);
            }
            self.advance(due.time);
            approved = true;
        }
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, entry: Entry) -> Step {
        match entry.target() {
            Target::Wait { index, ticket } if self.waits[index as usize].holds(ticket) => {
                self.end_wait(index)
            }
            Target::Wait { .. } => {
                self.cancelled -= 1;
                Step::Skip
            }
            Target::Task { index, stamp } if self.life(TaskId { index, stamp }) == Life::Alive => {
                self.events += 1;
                Step::Resume(index)
            }
            Target::Task { .. } => Step::Skip,
            Target::Station { index, argument } => {
                self.events += 1;
                Step::CallStation { index, argument }
            }
        }
    }

    #[inline(always)]
    pub(super) fn end_wait(&mut self, index: u32) -> Step {
        self.events += 1;
        let wait = &mut self.waits[index as usize];
        let unheard = || {
            matches!(wait.kind, Kind::Giving | Kind::Taking)
                && !self.stations.must_hear(wait.kind, wait.detail)
        };
        if wait.listener == Listener::Task
            && wait.flags == 0
            && (wait.kind <= Kind::Claim || unheard())
        {
            return Step::ResumeDirectly {
                task: wait.target,
                wait: index,
            };
        }
        wait.phase = Phase::Done;
        Step::Conclude(index)
    }

    /// Gives each task that foreign code has woken an event.
    pub(super) fn collect_mail(&mut self, inbox: &Inbox) {
        if inbox.has_mail() {
            inbox.drain(|task| self.agenda.normal.push(Entry::task(task.index, task.stamp)));
        }
    }
}
