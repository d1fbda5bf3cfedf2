//! Who is served next, and at whose cost.

use smallvec::SmallVec;

use crate::resource::units::claims::{ClaimId, ClaimRecord, standing};
use crate::resource::units::options::Rules;
use crate::resource::units::state::ResourceState;

pub(in crate::resource::units) type Victims = SmallVec<[ClaimId; 2]>;

/// A claim that can be served now.
pub(in crate::resource::units) struct Turn {
    pub claim: ClaimId,
    /// The holders whom it preempts.
    pub victims: Victims,
    /// In a pool with skills, those ahead of it, who wait for other servers.
    pub ahead: Vec<ClaimId>,
}

impl ResourceState {
    /// Only the first in line can be served, or in a pool with skills the first whose servers
    /// nobody ahead waits for.
    #[inline]
    pub fn next_turn(&self) -> Option<Turn> {
        if self.skills.is_some() {
            return self.next_turn_by_skill();
        }
        let head = (self.suspended.first(&self.claims)).or_else(|| self.queue.first(&self.claims));
        let Some(stopped) = self.stopped.first(&self.claims) else {
            return self.turn_of(head?, Vec::new());
        };
        let passing = head.filter(|&head| self.passes_stopped(head));
        (passing.into_iter().chain([stopped])).find_map(|id| self.turn_of(id, Vec::new()))
    }

    fn next_turn_by_skill(&self) -> Option<Turn> {
        let line = self.contenders();
        let turn =
            |first: usize, place: usize| self.turn_of(line[place], line[first..place].to_vec());
        let stopped = self.stopped.len;
        let passing =
            (stopped..line.len()).filter(|&place| stopped > 0 && self.passes_stopped(line[place]));
        (passing
            .map(|place| (stopped, place))
            .chain((0..line.len()).map(|place| (0, place))))
        .find_map(|(first, place)| turn(first, place))
    }

    /// Stopped work goes on before anyone who could not have preempted it.
    pub fn passes_stopped(&self, id: ClaimId) -> bool {
        (self.stopped.iter(&self.claims))
            .all(|stopped| self.may_preempt(&self.claims[id], &self.claims[stopped]))
    }

    pub fn may_preempt(&self, request: &ClaimRecord, holder: &ClaimRecord) -> bool {
        let (ours, theirs) = (&request.terms, &holder.terms);
        let outranks = || match self.options.rules {
            // Having asked earlier is no reason to preempt an equal whom another discipline served first.
            Rules::SimPy => {
                standing(holder) > standing(request)
                    && (theirs.priority > ours.priority
                        || holder.visit.asked_at == request.visit.asked_at)
            }
            Rules::Simmer(_) => ours.priority < theirs.protection,
        };
        self.options.preemptive && ours.preempt && outranks()
    }

    /// What it takes to serve a claim now, if it can be.
    #[inline]
    pub fn turn_of(&self, claim: ClaimId, ahead: Vec<ClaimId>) -> Option<Turn> {
        let terms = &self.claims[claim].terms;
        let victims = match terms.amount <= self.free_for(terms, &ahead) {
            true => Victims::new(),
            false if self.options.preemptive => self.victims_for(claim, &ahead)?,
            false => return None,
        };
        Some(Turn {
            claim,
            victims,
            ahead,
        })
    }
}
