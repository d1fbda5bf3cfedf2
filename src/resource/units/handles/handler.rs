//! A resource as the kernel and the statistics see it.

use super::Resource;
use super::resource::{Directory, ResourceInner};
use crate::kernel::{Blocked, EventHandler, Party, WaitId, WaitKind, Withdraw};
use crate::monitor::{Backlog, History, Ongoing};
use crate::resource::units::claims::{ClaimId, News, Place, Verdict};
use crate::resource::units::state::{ResourceEvent, ResourceState};

impl ResourceInner {
    #[inline(always)]
    fn try_fast_event<const METERED: bool>(&self, argument: u32) -> Option<WaitId> {
        let ResourceEvent::Release(amount) = ResourceEvent::decode(argument) else {
            return None;
        };
        (self.state.borrow_mut()).try_fast_release_event::<METERED>(amount)
    }

    /// As `Resource::update`, but it makes a handle only if there is something to deliver.
    #[inline]
    fn update(&self, change: impl FnOnce(&mut ResourceState)) {
        change(&mut self.state.borrow_mut());
        if !self.notices.is_empty()
            && let Some(this) = self.this.upgrade()
        {
            Resource(this).deliver();
        }
    }
}

impl EventHandler for ResourceInner {
    #[inline(never)]
    fn on_event(&self, argument: u32) {
        self.update(|state| match ResourceEvent::decode(argument) {
            ResourceEvent::Release(amount) => state.on_release_event(amount),
            ResourceEvent::HandOver => state.on_hand_over(),
            ResourceEvent::WorkEnds(claim) => state.tell_claimant(claim, News::TimeUp),
        });
    }

    fn try_notice(&self, argument: u32) -> Option<WaitId> {
        if self.metered {
            self.try_fast_event::<true>(argument)
        } else {
            self.try_fast_event::<false>(argument)
        }
    }

    fn on_wait_over(&self, _: WaitKind) {
        self.update(|state| {
            let amount = state.awaited_releases.pop_front().unwrap_or(0);
            match state.try_fast_release_event::<true>(amount) {
                Some(granted) if granted.is_spent() => {}
                Some(granted) => state.sim.succeed_wait(granted),
                None => state.on_release_event(amount),
            }
        });
    }

    fn describe(&self, kind: WaitKind, argument: u32) -> String {
        let name = &self.name;
        match (kind, ResourceEvent::decode(argument)) {
            (WaitKind::Request, _) => name.to_string(),
            (WaitKind::Job, _) => format!("its job at {name}"),
            (WaitKind::Call, ResourceEvent::HandOver) => format!("a hand-over at {name}"),
            (WaitKind::Call, ResourceEvent::WorkEnds(_)) => format!("the end of work at {name}"),
            _ => format!("a release of {name}"),
        }
    }

    fn party(&self, argument: u32) -> Option<String> {
        let ResourceEvent::WorkEnds(claim) = ResourceEvent::decode(argument) else {
            return None;
        };
        Some(
            self.sim
                .party_name(self.state.borrow().claims[claim].party()),
        )
    }

    fn holders(&self) -> Vec<Party> {
        let state = self.state.borrow();
        let mut holders: Vec<_> = state.holders().map(|(_, record)| record).collect();
        holders.sort_by_key(|record| record.grant_number);
        (holders.into_iter().map(|record| record.party()))
            .chain(
                self.breakdowns
                    .borrow()
                    .iter()
                    .filter_map(|cycle| cycle.repair()),
            )
            .collect()
    }

    fn other_waiters(&self) -> Vec<Party> {
        let state = self.state.borrow();
        if state.nobody_queues() && state.joint.is_empty() {
            return Vec::new();
        }
        let waiter = |id: ClaimId| match &state.claims[id] {
            record if record.place == Place::Joint => {
                (!state.has_spare(&record.terms)).then(|| record.party())
            }
            record if record.agent.is_some() => Some(record.party()),
            _ => None,
        };
        state.waiters_in_order().filter_map(waiter).collect()
    }

    fn blocked(&self, is_stuck: &dyn Fn(&Party) -> bool, events_left: bool) -> Vec<Blocked> {
        self.blocked_claims(is_stuck, events_left)
    }

    fn needs_background(&self) -> bool {
        self.expects_units()
    }

    fn close(&self) {
        let mut state = self.state.borrow_mut();
        let agents: Vec<_> = state
            .claims
            .records
            .iter_mut()
            .filter_map(|record| record.agent.take())
            .collect();
        state.has_hooks = false;
        drop(state);
        drop((agents, self.hooks.take(), self.breakdowns.take()));
        self.sim.extension::<Directory>().clear();
    }
}

impl Withdraw for ResourceInner {
    fn withdraw(&self, claim: u32, _: WaitId) {
        self.update(|state| {
            state.claims[ClaimId(claim)].judge(Verdict::Undelivered);
            state.close(ClaimId(claim), false);
        });
    }
}

impl Ongoing for ResourceInner {
    fn ongoing(&self, now: f64, rows: &mut History) {
        self.state.borrow().ongoing(now, rows);
    }

    fn watching_changed(&self) {
        self.state.borrow_mut().choose_fast_path();
    }
}

impl Backlog for ResourceInner {
    fn count_unfinished(&self, now: f64) {
        self.state.borrow().count_unfinished(now);
    }

    fn repeat_state(&self) {
        self.state.borrow().repeat_offer();
    }

    fn outlast_warm_up(&self) {
        (self.state.borrow_mut().claims.records.iter_mut())
            .for_each(|record| record.visit.outlast_warm_up());
    }
}

impl Drop for ResourceInner {
    fn drop(&mut self) {
        self.sim.remove_handler(self.handler);
    }
}
