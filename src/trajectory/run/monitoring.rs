//! The rows that arrivals add to the history, and what they tell the statistics.

use super::ending::EndKind;
use super::engine::Engine;
use super::record::{Doing, Id, NameOrigin, Stay};
use crate::kernel::{Actor, Party};
use crate::monitor::{ArrivalRow, Fact, Flow, History, Names, Ongoing, StayRow};
use crate::resource::Resource;

impl Engine {
    #[inline]
    pub fn has_rows(&self, id: Id) -> bool {
        self.recorder.is_on() && self.is_monitored(id)
    }

    /// Says whose step is under way, so that its requests and samples have its class and name.
    #[inline(never)]
    pub fn act_as(&self, id: Option<Id>) {
        (self.sim).set_outside_class(id.map(|id| self.record(id).class).unwrap_or_default());
        let named = id.filter(|_| self.recorder.is_on());
        let actor = named.map(|id| self.sim.actor(self.party_of(id)));
        if let Some((id, actor)) = id.zip(actor.as_ref())
            && self.recorder.is_observed()
        {
            self.tell_alive(id, actor);
        }
        self.recorder.set_arrival(actor);
    }

    fn tell_alive(&self, id: Id, actor: &Actor) {
        let member = (self.record(id).group()).and_then(|group| group.members.first().copied());
        member.inspect(|&member| self.tell_branched(id, member));
        let record = self.record(id);
        let source = match record.origin {
            NameOrigin::Source(index) => Some(self.generator(index).name.clone()),
            _ => None,
        };
        (self.recorder).tell(Fact::Alive(actor, source.as_deref(), record.class));
    }

    pub fn tell_branched(&self, new: Id, from: Id) {
        if self.recorder.is_observed() {
            let [new, from] = [new, from].map(|id| self.sim.actor(self.party_of(id)));
            self.recorder.tell(Fact::Branched(&new, &from));
        }
    }

    /// A process that has followed the arrival lives on.
    pub fn tell_ended(&self, id: Id, end_kind: EndKind, is_batch: bool) {
        if self.recorder.is_observed()
            && let Party::Other(actor) = self.party_of(id)
        {
            self.recorder.tell(match end_kind {
                EndKind::Finished if !is_batch => Fact::Ended(&actor, true),
                EndKind::Failed if !is_batch => Fact::Ended(&actor, false),
                _ => Fact::Vanished(&actor),
            });
        }
    }

    fn is_monitored(&self, id: Id) -> bool {
        match self.record(id).origin {
            NameOrigin::Source(index) => self.generator(index).monitored.get(),
            _ => true,
        }
    }

    /// Tells the statistics of the arrival's source, if it keeps any.
    #[inline]
    pub fn tell_flow(&self, origin: &NameOrigin, tell: impl FnOnce(&Flow)) {
        if let &NameOrigin::Source(index) = origin
            && let Some(Some(flow)) = self.sources.borrow()[index as usize].flow.get()
        {
            tell(flow);
        }
    }

    /// The arrival itself, or the members of a batch through any nesting, in order of joining.
    pub fn individuals(&self, id: Id) -> Vec<Id> {
        let members = self.record(id).group().map(|group| group.members.clone());
        match members {
            Some(members) => members
                .into_iter()
                .flat_map(|id| self.individuals(id))
                .collect(),
            None => vec![id],
        }
    }

    /// Writes the row of the stay at a resource. What the arrival keeps of it begins another.
    #[inline]
    pub fn end_stay(&self, id: Id, resource: &Resource) {
        if self.recorder.is_on() {
            self.write_stays(id, id, Some(resource), 0.0);
        }
        let mut record = self.record(id);
        for stay in record
            .stays
            .iter_mut()
            .filter(|stay| stay.resource == *resource)
        {
            (stay.start, stay.activity) = (self.sim.now(), 0.0);
        }
    }

    /// Writes rows in the names of `named` for the stays of `holder`, at one resource or at all.
    pub fn write_stays(&self, named: Id, holder: Id, at: Option<&Resource>, uncredited: f64) {
        for row in self.stay_rows(holder, at, uncredited) {
            self.push_stay(named, row);
        }
    }

    /// Writes the row of a stay that is no longer in a record.
    pub fn write_stay(&self, named: Id, stay: &Stay, uncredited: f64) {
        self.push_stay(named, stay_row(stay, uncredited));
    }

    fn push_stay(&self, named: Id, row: StayRow) {
        for id in self
            .individuals(named)
            .into_iter()
            .filter(|&id| self.has_rows(id))
        {
            let end_time = Some(self.sim.now());
            self.recorder.push(
                StayRow {
                    end_time,
                    ..row.clone()
                },
                self.names(id),
            );
        }
    }

    fn stay_rows(&self, id: Id, at: Option<&Resource>, uncredited: f64) -> Vec<StayRow> {
        let record = self.record(id);
        (record.stays.iter().enumerate())
            .filter(|(index, stay)| record.stay_at(&stay.resource) == Some(*index))
            .filter(|(_, stay)| at.is_none_or(|resource| *resource == stay.resource))
            .map(|(_, stay)| stay_row(stay, uncredited))
            .collect()
    }

    pub fn names(&self, id: Id) -> Names {
        Names::of(self.actor(id))
    }

    /// With neither name nor end.
    pub fn arrival_row(&self, id: Id) -> ArrivalRow {
        let uncredited = self.uncredited(id);
        let record = self.record(id);
        ArrivalRow {
            start_time: record.start.unwrap_or_else(|| self.sim.now()),
            activity_time: Some(record.activity + uncredited),
            ..ArrivalRow::default()
        }
    }
}

/// With neither name nor end.
fn stay_row(stay: &Stay, uncredited: f64) -> StayRow {
    StayRow {
        start_time: stay.start,
        activity_time: Some(stay.activity + uncredited),
        resource: stay.resource.name().into(),
        ..StayRow::default()
    }
}

impl Ongoing for Engine {
    fn ongoing(&self, _: f64, rows: &mut History) {
        for id in self.all(|record| !record.is_over() && record.start.is_some()) {
            let mut individuals = self.individuals(id);
            individuals.retain(|&id| self.is_monitored(id));
            if individuals == [id] && !matches!(self.record(id).doing, Doing::Parked) {
                rows.push(self.arrival_row(id), self.names(id));
            }
            for row in self.stay_rows(id, None, self.uncredited(id)) {
                for &id in &individuals {
                    rows.push(row.clone(), self.names(id));
                }
            }
        }
    }
}
