//! simmer's rules: when the queue is served, and what becomes of the preempted.

use crate::kernel::priority::HAND_OVER;
use crate::kernel::{WaitId, WaitKind};
use crate::resource::units::claims::{ClaimId, News, Place, simmer_queue_key};
use crate::resource::units::options::{Change, Discipline};
use crate::resource::units::state::{Notice, ResourceEvent, ResourceState};

impl ResourceState {
    pub fn admit_as_simmer(&mut self, id: ClaimId) {
        let terms = self.claims[id].terms;
        let passes = |head: ClaimId| terms.priority < self.claims[head].terms.priority;
        let is_first = (self.queue.first(&self.claims))
            .is_none_or(|head| self.options.discipline != Discipline::Fifo && passes(head))
            && self.suspended.first(&self.claims).is_none_or(passes)
            && self.passes_stopped(id);
        // With skills, it may also be served by those whom nobody waits for.
        let ahead = match is_first {
            true => Some(Vec::new()),
            false => self.skills.is_some().then(|| self.contenders()),
        };
        match ahead.and_then(|ahead| self.turn_of(id, ahead)) {
            Some(turn) => {
                let preempts = !turn.victims.is_empty();
                self.serve(turn);
                if preempts {
                    self.hand_over_if_front_fits();
                }
            }
            None if self.join_queue(id) => {
                self.tell_hooks(id, Change::Join);
                // Under these, it may have gone to the front.
                if self.skills.is_some()
                    || matches!(self.options.discipline, Discipline::Lifo | Discipline::Key)
                {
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
        let mut excess = (self.limited_units() + terms.amount).saturating_sub(self.queue_limit);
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

    /// Finds a place to wait for a claim that has just lost its units.
    pub fn suspend_as_simmer(&mut self, id: ClaimId) {
        if !self.options.strict {
            let number = self.next_number();
            let key = simmer_queue_key(&self.claims[id], self.claims[id].since, number);
            self.line_up(id, Place::Suspended, key);
        } else if !self.join_queue(id) {
            self.reject(id);
        }
    }

    /// What follows the end of a claim that was at `place`.
    pub fn leave_as_simmer(&mut self, place: Place, awaited: bool) -> WaitId {
        match place {
            Place::Using => self.schedule_hand_over(),
            Place::Queued | Place::Suspended | Place::Stopped => {
                self.record_state_as_simmer();
                self.hand_over_if_front_fits();
            }
            Place::Out | Place::Joint => {}
        }
        if awaited {
            self.sim.new_due_wait(WaitKind::Request, self.handler)
        } else {
            WaitId::DONE
        }
    }

    pub fn schedule_hand_over(&mut self) {
        self.hand_overs += 1;
        let event = ResourceEvent::HandOver.encode();
        self.sim
            .call(self.handler, event, self.sim.now(), HAND_OVER);
    }

    pub fn hand_over_if_front_fits(&mut self) {
        if self.hand_overs == 0 && self.next_turn().is_some() {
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
        let mut notices = self.notices.pending();
        if let Some(offset) = notices.range(first..).position(is_grant) {
            (first..first + offset)
                .rev()
                .for_each(|at| notices.swap(at, at + 1));
        }
    }
}
