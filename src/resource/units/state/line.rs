//! The queues of a resource taken together: joining, leaving, and whose turn it is.
//!
//! Stopped work goes first, then those whom simmer's rules have suspended, then the queue proper.

use super::ResourceState;
use crate::kernel::WaitId;
use crate::monitor::{End, EventKind};
use crate::resource::units::claims::{
    ClaimId, News, Place, Skills, SortKey, Terms, ordered, simmer_queue_key, simpy_queue_key,
};
use crate::resource::units::options::{Change, Discipline, Rules};

impl ResourceState {
    #[inline]
    pub fn queued_units(&self) -> usize {
        self.queue.units + self.suspended.units + self.stopped.units
    }

    /// Those that count towards the queue limit.
    #[inline]
    pub fn limited_units(&self) -> usize {
        let stopped = if self.options.strict {
            self.stopped.units
        } else {
            0
        };
        self.queue.units + self.suspended.units + stopped
    }

    #[inline]
    pub fn nobody_queues(&self) -> bool {
        self.queue.is_empty() && self.suspended.is_empty() && self.stopped.is_empty()
    }

    /// The place that the discipline gives a claim.
    #[inline]
    fn key_of(&mut self, id: ClaimId) -> SortKey {
        let record = &self.claims[id];
        let (priority, number) = (i64::from(record.terms.priority), record.number);
        match (self.options.discipline, self.options.rules) {
            (Discipline::Priority, Rules::SimPy) => simpy_queue_key(record),
            (Discipline::Priority, Rules::Simmer(_)) => {
                let number = self.next_number();
                simmer_queue_key(&self.claims[id], self.sim.now(), number)
            }
            (Discipline::Key, _) => SortKey(priority, ordered(record.terms.key), 0, number),
            (Discipline::Fifo, _) => SortKey(0, 0, 0, number),
            (Discipline::Lifo, _) => SortKey(0, 0, 0, !number),
        }
    }

    /// Stopped jobs go on in the order in which they would have been served.
    pub fn stopped_key(&mut self, id: ClaimId) -> SortKey {
        match self.options.discipline {
            Discipline::Priority => simpy_queue_key(&self.claims[id]),
            _ => self.key_of(id),
        }
    }

    /// Puts a claim into the queue proper.
    #[inline]
    pub fn enqueue(&mut self, id: ClaimId) {
        let key = self.key_of(id);
        self.line_up(id, Place::Queued, key);
    }

    /// Puts a claim into one of the three queues.
    #[inline]
    pub fn line_up(&mut self, id: ClaimId, place: Place, key: SortKey) {
        self.claims[id].place = place;
        match place {
            Place::Stopped => self.stopped.insert(&mut self.claims, id, key),
            Place::Suspended => self.suspended.insert(&mut self.claims, id, key),
            _ => {
                self.queue.insert(&mut self.claims, id, key);
                if let Some(skills) = &mut self.skills {
                    skills.join(id, &self.claims[id]);
                }
            }
        }
        self.note(id, EventKind::Queued, [0, 0]);
    }

    /// Takes a claim out of whichever queue it waits in.
    #[inline]
    pub fn dequeue(&mut self, id: ClaimId) {
        let record = &mut self.claims[id];
        match std::mem::replace(&mut record.place, Place::Out) {
            Place::Queued => {
                if let Some(skills) = &mut self.skills {
                    skills.leave(id, record);
                }
                self.queue.remove(&mut self.claims, id);
            }
            Place::Suspended => self.suspended.remove(&mut self.claims, id),
            Place::Stopped => self.stopped.remove(&mut self.claims, id),
            Place::Joint => {
                self.joint_units -= record.terms.amount;
                self.joint.remove(&(record.terms.priority, record.number));
                self.choose_fast_path();
            }
            Place::Out | Place::Using => {}
        }
    }

    /// Notes that a claim which has lost its units wants them again. It is in no queue yet.
    pub fn begin_to_queue_again(&mut self, id: ClaimId) {
        self.claims[id].requeued_at = self.sim.now();
        self.shift_class(id, [0, 1]);
    }

    /// Turns away a claim that waits in a queue, or is about to.
    pub fn reject(&mut self, id: ClaimId) {
        if let Some(choice) = self.claims[id].choice.clone() {
            self.settle_choice(id, choice.refuse());
        }
        self.count_end(id, End::Rejected, [0, -1]);
        self.dequeue(id);
        self.tell_hooks(id, Change::Reject);
        self.tell_claimant(id, News::Dropped);
        let wait = std::mem::replace(&mut self.claims[id].wait, WaitId::DONE);
        if !wait.is_spent() {
            self.sim.fail_wait(wait);
        }
    }

    /// Everyone who waits, in their usual order.
    pub fn waiters_in_order(&self) -> impl Iterator<Item = ClaimId> {
        (self.stopped.iter(&self.claims))
            .chain(self.suspended.iter(&self.claims))
            .chain(self.queue.iter(&self.claims))
            .chain(self.joint.values().map(|entry| entry.0))
    }

    /// The number of a set of a pool's servers.
    pub fn skill_of(&mut self, servers: &[bool]) -> u32 {
        let skills = self.skills.get_or_insert_with(|| {
            let mut skills = Box::<Skills>::default();
            (self.queue.iter(&self.claims)).for_each(|id| skills.join(id, &self.claims[id]));
            skills
        });
        skills.number_of(servers)
    }

    /// Whether a server has a skill, and none of those who are `ahead` waits for it.
    pub fn may_take(&self, server: usize, skill: u32, ahead: &[ClaimId]) -> bool {
        self.skills.as_ref().is_none_or(|skills| {
            let wants = |&other: &ClaimId| skills.has(server, self.claims[other].terms.skill);
            skills.has(server, skill) && !ahead.iter().any(wants)
        })
    }

    /// How many units could be granted on these terms now, to someone behind those who are `ahead`.
    #[inline]
    pub fn free_for(&self, terms: &Terms, ahead: &[ClaimId]) -> usize {
        match (&self.skills, &self.servers) {
            (Some(_), Some(servers)) => (servers
                .idle()
                .filter(|&server| self.may_take(server, terms.skill, ahead)))
            .count(),
            _ => self.free(),
        }
    }

    /// Of a pool with skills: all who could be next, in their usual order. Otherwise nobody.
    pub fn contenders(&self) -> Vec<ClaimId> {
        self.skills.as_ref().map_or_else(Vec::new, |skills| {
            (self
                .stopped
                .iter(&self.claims)
                .chain(self.suspended.iter(&self.claims))
                .chain(skills.heads()))
            .collect()
        })
    }

    /// Whether the units are free and no ordinary request waits for them.
    pub fn has_spare(&self, terms: &Terms) -> bool {
        self.may_have_spare() && terms.amount <= self.free_for(terms, &self.contenders())
    }

    pub fn may_have_spare(&self) -> bool {
        self.free() > 0 && (self.nobody_queues() || self.skills.is_some())
    }
}
