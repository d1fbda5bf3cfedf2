//! Finding the resources that an activity means, and choosing among them.

use std::borrow::Cow;
use std::rc::Rc;

use crate::resource::{Resource, UNLIMITED};
use crate::trajectory::param::Given;
use crate::trajectory::program::Position;
use crate::trajectory::run::Arrival;
use crate::trajectory::run::engine::Engine;
use crate::trajectory::run::record::Id;
use crate::trajectory::run::step::StepResult;
use crate::trajectory::{Policy, Target, check};

impl Engine {
    #[inline(always)]
    pub fn resource<'a>(
        &self,
        arrival: &Arrival,
        here: &'a Position,
        target: &Given<Target>,
    ) -> StepResult<Cow<'a, Resource>> {
        match here.node().resources.get() {
            Some(known) => Ok(Cow::Borrowed(&known[0])),
            None => self.find_one(arrival, here, target).map(Cow::Owned),
        }
    }

    #[inline(never)]
    fn find_one(
        &self,
        arrival: &Arrival,
        here: &Position,
        given: &Given<Target>,
    ) -> StepResult<Resource> {
        let resource = self.find_target(arrival, &*given.of(arrival)?)?;
        if given.constant().is_some_and(is_fixed) {
            _ = here.node().resources.set(vec![resource.clone()]);
        }
        Ok(resource)
    }

    pub fn resources<'a>(
        &self,
        arrival: &Arrival,
        here: &'a Position,
        given: &Given<Vec<Target>>,
    ) -> StepResult<Cow<'a, [Resource]>> {
        if let Some(known) = here.node().resources.get() {
            return Ok(Cow::Borrowed(known));
        }
        let targets = given.of(arrival)?;
        let found = targets
            .iter()
            .map(|target| self.find_target(arrival, target));
        let found: Vec<_> = found.collect::<StepResult<_>>()?;
        if given.constant().is_some_and(|all| all.iter().all(is_fixed)) {
            _ = here.node().resources.set(found.clone());
        }
        Ok(Cow::Owned(found))
    }

    fn find_target(&self, arrival: &Arrival, target: &Target) -> StepResult<Resource> {
        let found = match target {
            Target::Selected(slot) => arrival.selected(*slot),
            _ => check::resource(&self.sim, target)?,
        };
        Ok(found
            .ok_or_else(|| format!("the arrival has no {target:?}; `select` must come first"))?)
    }

    pub fn select(
        &self,
        id: Id,
        here: &Position,
        resources: &[Resource],
        policy: Policy,
        slot: usize,
    ) -> StepResult {
        let Some(index) = self.choose(here, resources, policy) else {
            let names: Vec<_> = resources.iter().map(Resource::name).collect();
            return Err(format!("none of the resources {names:?} is open").into());
        };
        let mut record = self.record(id);
        let selected = &mut record.extras().selected;
        selected.retain(|(used, _)| *used != slot);
        selected.push((slot, resources[index].clone()));
        Ok(())
    }

    fn choose(&self, here: &Position, resources: &[Resource], policy: Policy) -> Option<usize> {
        use Policy::*;
        let closed_too = matches!(policy, ShortestQueue | RoundRobin | Random);
        let mut candidates =
            (0..resources.len()).filter(|&index| closed_too || resources[index].capacity() != 0);
        match policy {
            ShortestQueue | ShortestQueueAvailable => {
                candidates.min_by_key(|&index| load(&resources[index]))
            }
            FirstAvailable => candidates.min_by_key(|&index| match &resources[index] {
                resource if resource.available() > 0 => 0,
                resource if resource.queued_units() < resource.queue_limit() => 1,
                _ => 2,
            }),
            RoundRobin | RoundRobinAvailable => {
                let (activity, mut turns) = (&here.node().entry.activity, self.turns.borrow_mut());
                let turn = turns.entry(Rc::as_ptr(activity).addr());
                let (_, next) = turn.or_insert_with(|| (Rc::downgrade(activity), 0));
                let later = candidates.clone().find(|index| index >= next);
                later
                    .or(candidates.next())
                    .inspect(|chosen| *next = chosen + 1)
            }
            Random | RandomAvailable => match candidates.clone().count() {
                0 => None,
                count => candidates.nth(self.random_index(count)),
            },
        }
    }
}

fn is_fixed(target: &Target) -> bool {
    !matches!(target, Target::Selected(_))
}

fn load(resource: &Resource) -> i128 {
    match resource.capacity() {
        UNLIMITED => i128::MIN,
        capacity => (resource.count() + resource.queued_units()) as i128 - capacity as i128,
    }
}
