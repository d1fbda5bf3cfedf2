//! A resource's record of one request, from asking to leaving.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use super::chain::{Linked, Links};
use super::claimant::Claimant;
use crate::kernel::{Moment, Party, TaskId, WaitId};

/// A claim's place in its resource's table. Whoever made the claim ends it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClaimId(pub(super) u32);

/// What is asked for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Terms {
    pub amount: usize,
    pub priority: i32,
    /// Under simmer's rules, only a priority number below this preempts the holder.
    pub protection: i32,
    pub preempt: bool,
    pub key: f64,
}

impl Terms {
    pub const PLAIN: Self = Self {
        amount: 1,
        priority: 0,
        protection: 0,
        preempt: true,
        key: 0.0,
    };

    /// An amount must fit the argument of a release event.
    pub const MAX_AMOUNT: usize = 1 << 30;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    /// In no line and holding nothing: new, rejected, or preempted for good.
    Out,
    Queued,
    /// In simmer's line of the preempted.
    Suspended,
    /// Part of a request for several resources together.
    Joint,
    Using,
}

/// An order among claims: the least comes first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(pub i64, pub u64, pub u64, pub u64);

/// A number as an integer that sorts as it does.
#[inline]
pub(super) fn ordered(number: f64) -> u64 {
    Moment::of(number + 0.0).0
}

/// Who is told what becomes of a claim, and how.
#[derive(Clone)]
pub(crate) struct Agent {
    pub claimant: Rc<dyn Claimant>,
    pub token: u32,
}

pub(super) struct Record {
    pub links: Links,
    pub key: Key,
    pub in_tree: bool,
    pub place: Place,
    pub was_served: bool,
    pub terms: Terms,
    /// Counts claims and grants, so that it orders them and tells a reused place apart.
    pub number: u64,
    pub grant_number: u64,
    pub asked_at: f64,
    /// When it last entered service.
    pub since: f64,
    /// Its time in service before that.
    pub earlier_service: f64,
    /// Scheduled when the claim is first granted or is rejected. Spent if nobody waits for that.
    pub wait: WaitId,
    pub owner: Option<TaskId>,
    /// With none, a holder that loses its units is interrupted.
    pub agent: Option<Agent>,
}

impl Record {
    /// A claim of a process, in no line.
    #[inline(always)]
    pub fn new(terms: Terms, number: u64, now: f64, owner: Option<TaskId>) -> Self {
        Self {
            links: Links::default(),
            key: Key::default(),
            in_tree: false,
            place: Place::Out,
            was_served: false,
            terms,
            number,
            grant_number: 0,
            asked_at: now,
            since: now,
            earlier_service: 0.0,
            wait: WaitId::DONE,
            owner,
            agent: None,
        }
    }

    /// The arrival behind the claim, if it is one.
    pub fn arrival(&self) -> Option<Party> {
        self.agent
            .as_ref()
            .and_then(|agent| agent.claimant.party(agent.token))
    }

    pub fn party(&self) -> Party {
        let nobody = || Party::Other {
            key: self.number,
            name: "code outside any process".into(),
        };
        self.arrival()
            .or(self.owner.map(Party::Task))
            .unwrap_or_else(nobody)
    }

    pub fn time_left(&self) -> f64 {
        self.agent
            .as_ref()
            .map_or(0.0, |agent| agent.claimant.time_left(agent.token))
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

impl Linked for Record {
    #[inline]
    fn links(&self) -> &Links {
        &self.links
    }

    #[inline]
    fn links_mut(&mut self) -> &mut Links {
        &mut self.links
    }
}

/// A table whose records are written in place, which is quicker for large ones than a slab.
#[derive(Default)]
pub(super) struct Claims {
    /// A vacant record has the number 0 and no agent.
    pub records: Vec<Record>,
    vacant: Vec<ClaimId>,
}

impl Claims {
    /// A place for a new claim, which the caller fills.
    #[inline(always)]
    pub fn vacancy(&mut self) -> ClaimId {
        self.vacant.pop().unwrap_or_else(|| self.grow())
    }

    #[cold]
    fn grow(&mut self) -> ClaimId {
        self.records.push(Record::new(Terms::PLAIN, 0, 0.0, None));
        self.vacant.reserve(self.records.len());
        ClaimId(self.records.len() as u32 - 1)
    }

    #[inline]
    pub fn add(&mut self, record: Record) -> ClaimId {
        let id = self.vacancy();
        self[id] = record;
        id
    }

    #[inline(always)]
    pub fn remove(&mut self, id: ClaimId) -> Option<Agent> {
        let record = &mut self.records[id.0 as usize];
        record.number = 0;
        let agent = record.agent.take();
        self.vacant.push(id);
        agent
    }

    pub fn iter(&self) -> impl Iterator<Item = (ClaimId, &Record)> {
        (0..)
            .map(ClaimId)
            .zip(&self.records)
            .filter(|(_, record)| record.number != 0)
    }

    /// Whether the place still holds the claim of this number.
    pub fn is_current(&self, id: ClaimId, number: u64) -> bool {
        self[id].number == number
    }
}

impl Index<ClaimId> for Claims {
    type Output = Record;

    #[inline]
    fn index(&self, id: ClaimId) -> &Record {
        &self.records[id.0 as usize]
    }
}

impl IndexMut<ClaimId> for Claims {
    #[inline]
    fn index_mut(&mut self, id: ClaimId) -> &mut Record {
        &mut self.records[id.0 as usize]
    }
}
