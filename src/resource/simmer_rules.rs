//! simmer's rules: when the queue is served, who is preempted, and what becomes of them.

use super::claim::{ClaimId, Key, Place, Record, ordered};
use super::claimant::News;
use super::desk::{Desk, event};
use super::notice::Notice;
use super::{Change, Discipline, Rules, VictimOrder};
use crate::kernel::priority::HAND_OVER;
use crate::kernel::{Kind, WaitId};

/// The least protected holder goes first.
pub(super) fn victim_key(record: &Record, order: VictimOrder) -> Key {
    let entered = match order {
        VictimOrder::Fifo => record.grant_number,
        VictimOrder::Lifo => !record.grant_number,
    };
    Key(-i64::from(record.terms.protection), entered, 0, 0)
}

impl Desk {
    pub fn admit_as_simmer(&mut self, id: ClaimId) {
        let priority = self.claims[id].terms.priority;
        let heads = [
            self.queue.first(&self.claims),
            self.suspended.first(&self.claims),
        ];
        let first_in_line = heads
            .into_iter()
            .flatten()
            .all(|head| priority < self.claims[head].terms.priority);
        match first_in_line.then(|| self.way_in(id)).flatten() {
            Some(victims) => {
                let preempts = !victims.is_empty();
                self.grant_over(id, victims);
                if preempts {
                    self.hand_over_if_front_fits();
                }
            }
            None if self.join_queue(id) => {
                self.tell_hooks(id, Change::Join);
                // Under these, it may have gone to the front.
                if matches!(self.options.discipline, Discipline::Lifo | Discipline::Key) {
                    self.hand_over_if_front_fits();
                }
            }
            None => return self.reject(id),
        }
        self.publish();
        self.record_state_as_simmer();
    }

    /// Queues the claim if there is room, or can be by dropping less urgent ones from the back.
    fn join_queue(&mut self, id: ClaimId) -> bool {
        let terms = self.claims[id].terms;
        if !self.options.queue_priorities.contains(&terms.priority) {
            return false;
        }
        let mut excess = (self.queued_units() + terms.amount).saturating_sub(self.queue_limit);
        let mut dropped = Vec::new();
        if excess > 0 {
            for last in self.queue.iter_back(&self.claims) {
                if excess == 0 || self.claims[last].terms.priority <= terms.priority {
                    break;
                }
                excess = excess.saturating_sub(self.claims[last].terms.amount);
                dropped.push(last);
            }
        }
        if excess == 0 {
            dropped.into_iter().for_each(|last| self.reject(last));
            self.enqueue(id);
        }
        excess == 0
    }

    /// By priority, then `time`, then the longest suspended delay, then order of joining.
    pub fn simmer_queue_key(&mut self, id: ClaimId, time: f64) -> Key {
        let record = &self.claims[id];
        let time_left = if record.was_served {
            record.time_left()
        } else {
            0.0
        };
        Key(
            record.terms.priority.into(),
            ordered(time),
            !ordered(time_left),
            self.next_number(),
        )
    }

    pub fn suspend_as_simmer(&mut self, id: ClaimId) {
        if !self.options.strict {
            let key = self.simmer_queue_key(id, self.claims[id].since);
            self.claims[id].place = Place::Suspended;
            self.suspended.insert(&mut self.claims, id, key);
        } else if !self.join_queue(id) {
            self.reject(id);
        }
    }

    /// What follows the end of a claim that was at `place`.
    pub fn leave_as_simmer(&mut self, place: Place, awaited: bool) -> WaitId {
        match place {
            Place::Using => self.schedule_hand_over(),
            Place::Queued | Place::Suspended => {
                self.record_state_as_simmer();
                self.hand_over_if_front_fits();
            }
            Place::Out | Place::Joint => {}
        }
        if awaited {
            self.sim.state().new_due_wait(Kind::Claim, self.station)
        } else {
            WaitId::DONE
        }
    }

    pub fn schedule_hand_over(&mut self) {
        self.hand_overs += 1;
        let mut state = self.sim.state();
        let now = state.now();
        state.call(self.station, event::HAND_OVER, now, HAND_OVER);
    }

    pub fn hand_over_if_front_fits(&mut self) {
        if self.hand_overs == 0
            && self
                .front()
                .is_some_and(|front| self.way_in(front).is_some())
        {
            self.schedule_hand_over();
        }
        self.offer_to_joint_requests();
    }

    pub fn on_hand_over(&mut self) {
        self.hand_overs -= 1;
        self.serve_all();
        self.publish();
        self.record_state_as_simmer();
    }

    /// Moves the news of a grant ahead of the other notices from `first` on.
    pub fn wake_before_victims(&mut self, first: usize) {
        let is_grant = |notice: &Notice| {
            matches!(
                notice,
                Notice::News {
                    news: News::Granted,
                    ..
                }
            )
        };
        if let Some(offset) = self.notices.range(first..).position(is_grant) {
            (first..first + offset)
                .rev()
                .for_each(|at| self.notices.swap(at, at + 1));
        }
    }

    /// simmer writes a row at certain moments, whether anything has changed or not.
    #[inline]
    pub fn record_state_as_simmer(&mut self) {
        if self.recorder.is_on() && self.options.rules != Rules::SimPy {
            if self.notices.is_empty() {
                self.record_state();
            } else {
                self.notices.push_back(Notice::Row);
            }
        }
    }
}
