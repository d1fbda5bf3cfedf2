//! A resource's record of one request, from asking to leaving.

use std::hint::cold_path;
use std::ops::{Index, IndexMut};

use super::Agent;
use crate::kernel::{Actor, ClassId, Party, TaskId, WaitId, sortable};
use crate::monitor::{End, Visit};
use crate::resource::choice::Alternative;
use crate::resource::linked_list::{Linked, Links};

/// A claim's place in its resource's table. Whoever made the claim ends it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClaimId(pub(in crate::resource::units) u32);

const NO_CLAIM: ClaimId = ClaimId(u32::MAX);

/// What is asked for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Terms {
    pub amount: usize,
    pub priority: i32,
    /// Under simmer's rules, only a priority number below this preempts the holder.
    pub protection: i32,
    /// Whether it may preempt.
    pub preempt: bool,
    /// Its place under `Discipline::Key`.
    pub key: f64,
    /// Which servers of a pool will do, as a number in its `Skills`. With 0, any will.
    pub skill: u32,
}

impl Terms {
    pub const PLAIN: Self = Self {
        amount: 1,
        priority: 0,
        protection: 0,
        preempt: true,
        key: 0.0,
        skill: 0,
    };

    /// Plain in all else.
    #[inline(always)]
    pub fn of_priority(priority: i32) -> Self {
        Self {
            priority,
            protection: priority,
            ..Self::PLAIN
        }
    }

    /// An amount must fit the argument of a release event.
    pub const MAX_AMOUNT: usize = 1 << 30;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    /// In no queue and holding nothing: new, rejected, or preempted for good.
    Out,
    Queued,
    /// In simmer's queue of the preempted.
    Suspended,
    /// Stopped by a breakdown or the end of a shift, and still in the machine.
    Stopped,
    /// Part of a request for several resources together.
    Joint,
    Using,
}

/// What is known of how a claim ends, beyond its place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::resource::units) enum Verdict {
    /// A holder completes, and anyone else gives up or is cut short.
    ByPlace,
    /// Its process has not received the grant, whether or not that was made.
    Undelivered,
    /// Its work is not done, though it may hold its units.
    Abandoned,
    /// Its work is done, though it has lost its units.
    Done,
    /// It has been counted already, or is not to be.
    Counted,
}

/// An order among claims: the least comes first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::resource::units) struct SortKey(pub i64, pub u64, pub u64, pub u64);

/// A number as part of a key. Zero and negative zero are the same.
#[inline]
pub(in crate::resource::units) fn ordered(number: f64) -> u64 {
    sortable(number + 0.0)
}

pub(in crate::resource::units) struct ClaimRecord {
    /// These three belong to the `ClaimQueue` that it is in, if any.
    pub links: Links,
    pub key: SortKey,
    pub in_tree: bool,
    pub place: Place,
    pub visit: Visit,
    pub verdict: Verdict,
    /// Nobody can release it or ask for its units again. Such a record is never reused.
    pub is_detached: bool,
    /// The state of its units: 0 for working, or else a position among the model's own, from 1.
    pub state: u8,
    /// If it is for one of several resources, until it is known whether it counts here.
    pub choice: Option<Alternative>,
    pub terms: Terms,
    /// Rises from claim to claim, so it orders them and tells a reused record apart.
    pub number: u64,
    /// Likewise for its latest grant.
    pub grant_number: u64,
    /// When it last began to queue again, after it had been served.
    pub requeued_at: f64,
    /// When it last entered service.
    pub since: f64,
    /// Its time in service before that.
    pub earlier_service: f64,
    /// Scheduled when the claim is first granted or is rejected. Spent if nobody waits for that.
    pub wait: WaitId,
    /// The process that asked, or a task that is none.
    pub asker: TaskId,
    /// With none, a holder that loses its units is interrupted.
    pub agent: Option<Agent>,
    /// Of a vacant record: the next that is.
    pub next_vacant: ClaimId,
}

impl ClaimRecord {
    #[inline(always)]
    fn vacant(next_vacant: ClaimId) -> Self {
        Self {
            links: Links::NONE,
            key: SortKey(0, 0, 0, 0),
            in_tree: false,
            place: Place::Out,
            visit: Visit::new(0.0, ClassId::NONE),
            verdict: Verdict::ByPlace,
            is_detached: false,
            state: 0,
            choice: None,
            terms: Terms::PLAIN,
            number: 0,
            grant_number: 0,
            requeued_at: 0.0,
            since: 0.0,
            earlier_service: 0.0,
            wait: WaitId::DONE,
            asker: TaskId::NONE,
            agent: None,
            next_vacant,
        }
    }

    /// The process that asked, if it was one.
    #[inline]
    pub fn owner(&self) -> Option<TaskId> {
        self.asker.some()
    }

    /// The arrival behind the claim, if it is one.
    #[inline]
    pub fn arrival(&self) -> Option<Party> {
        self.agent
            .as_ref()
            .and_then(|agent| agent.claimant.party(agent.token))
    }

    pub fn party(&self) -> Party {
        let nobody = || Party::Other(Actor::new(self.number, true, "code outside any process"));
        self.arrival()
            .or(self.owner().map(Party::Task))
            .unwrap_or_else(nobody)
    }

    pub fn time_left(&self) -> f64 {
        self.agent
            .as_ref()
            .map_or(0.0, |agent| agent.claimant.time_left(agent.token))
    }

    /// Whether it is in one of the queues.
    pub fn is_waiting(&self) -> bool {
        !matches!(self.place, Place::Out | Place::Using)
    }

    /// Its figures so far.
    pub fn visit_until(&self, now: f64) -> Visit {
        let mut visit = self.visit;
        if visit.was_served && self.is_waiting() {
            visit.requeued += now - self.requeued_at;
        }
        visit
    }

    /// How it ends if it ends now.
    pub fn end(&self, now: f64) -> End {
        match (self.verdict, self.place) {
            (Verdict::Undelivered, _) => End::GaveUp,
            _ if !self.visit.was_served => End::GaveUp,
            (Verdict::Done, _) | (Verdict::ByPlace, Place::Using) => {
                End::Completed(self.service_until(now))
            }
            _ => End::CutShort,
        }
    }

    /// Says how it ends, unless it has been counted.
    pub fn judge(&mut self, verdict: Verdict) {
        if self.verdict != Verdict::Counted {
            self.verdict = verdict;
        }
    }

    #[inline]
    pub fn service_until(&self, now: f64) -> f64 {
        self.earlier_service
            + if self.place == Place::Using {
                now - self.since
            } else {
                0.0
            }
    }
}

impl Linked for ClaimRecord {
    #[inline]
    fn links(&self) -> &Links {
        &self.links
    }

    #[inline]
    fn links_mut(&mut self) -> &mut Links {
        &mut self.links
    }
}

/// A copy of what a claim was at one moment, for hooks and listings.
#[derive(Debug, Clone)]
pub(in crate::resource::units) struct Snapshot {
    pub id: ClaimId,
    pub number: u64,
    pub party: Party,
    pub terms: Terms,
    pub asked_at: f64,
    pub usage_since: Option<f64>,
}

/// A table whose records are written in place, which is quicker for large ones than a slab.
pub(in crate::resource::units) struct Claims {
    /// A vacant record has the number 0 and neither an agent nor a choice.
    pub records: Vec<ClaimRecord>,
    first_vacant: ClaimId,
}

impl Default for Claims {
    fn default() -> Self {
        Self {
            records: Vec::new(),
            first_vacant: NO_CLAIM,
        }
    }
}

impl Claims {
    /// Adds a claim that has no agent and is in no queue. It writes only the fields that are read
    /// before a queue or a grant sets them.
    #[inline(always)]
    pub fn open(
        &mut self,
        terms: Terms,
        number: u64,
        now: f64,
        asker: TaskId,
    ) -> (ClaimId, &mut ClaimRecord) {
        let (id, record) = self.vacancy();
        (record.terms, record.number, record.asker) = (terms, number, asker);
        (record.visit, record.earlier_service) = (Visit::new(now, ClassId::NONE), 0.0);
        (record.verdict, record.state) = (Verdict::ByPlace, 0);
        (record.place, record.wait) = (Place::Out, WaitId::DONE);
        (id, record)
    }

    #[inline(always)]
    fn vacancy(&mut self) -> (ClaimId, &mut ClaimRecord) {
        if self.first_vacant.0 as usize >= self.records.len() {
            self.grow();
        }
        let id = self.first_vacant;
        let record = &mut self.records[id.0 as usize];
        self.first_vacant = record.next_vacant;
        (id, record)
    }

    #[cold]
    fn grow(&mut self) {
        let len = self.records.len() as u32;
        // Few resources need more than four, but one with a queue soon needs many.
        if len == 4 {
            self.records.reserve(28);
        }
        // A push would copy each record twice.
        let next = [1, 2, 3].map(|place| ClaimId(len + place));
        (self.records).extend(
            (0..4).map(|place| ClaimRecord::vacant(next.get(place).copied().unwrap_or(NO_CLAIM))),
        );
        self.first_vacant = ClaimId(len);
    }

    #[inline]
    pub fn add(&mut self, record: ClaimRecord) -> ClaimId {
        let (id, vacant) = self.vacancy();
        *vacant = record;
        id
    }

    #[inline(always)]
    pub fn remove(&mut self, id: ClaimId) {
        self.remove_after(id, |_| ());
    }

    /// Removes a claim after a last look at it, which spares finding it twice.
    #[inline(always)]
    pub fn remove_after<R>(&mut self, id: ClaimId, look: impl FnOnce(&mut ClaimRecord) -> R) -> R {
        let record = &mut self.records[id.0 as usize];
        let seen = look(record);
        (record.number, record.next_vacant) = (0, self.first_vacant);
        self.first_vacant = id;
        if record.agent.is_some() {
            cold_path();
            record.agent = None;
        }
        seen
    }

    pub fn iter(&self) -> impl Iterator<Item = (ClaimId, &ClaimRecord)> {
        (0..)
            .map(ClaimId)
            .zip(&self.records)
            .filter(|(_, record)| record.number != 0)
    }

    pub fn snapshot(&self, id: ClaimId) -> Snapshot {
        let record = &self[id];
        let usage_since = (record.place == Place::Using).then_some(record.since);
        Snapshot {
            id,
            number: record.number,
            party: record.party(),
            terms: record.terms,
            asked_at: record.visit.asked_at,
            usage_since,
        }
    }

    /// Whether the place still holds the claim of this number.
    pub fn is_current(&self, id: ClaimId, number: u64) -> bool {
        self[id].number == number
    }
}

impl Index<ClaimId> for Claims {
    type Output = ClaimRecord;

    #[inline]
    fn index(&self, id: ClaimId) -> &ClaimRecord {
        &self.records[id.0 as usize]
    }
}

impl IndexMut<ClaimId> for Claims {
    #[inline]
    fn index_mut(&mut self, id: ClaimId) -> &mut ClaimRecord {
        &mut self.records[id.0 as usize]
    }
}
