//! Changes to a resource's capacity and queue limit, and to a claim's priority.

use crate::resource::capacity::UNLIMITED;
use crate::resource::units::claims::{ClaimId, Place, SortKey};
use crate::resource::units::options::{Discipline, Eviction, WorkInHand};
use crate::resource::units::state::ResourceState;

impl ResourceState {
    /// Applies a change to `planned` or `down`.
    pub fn resize(&mut self, reason: Eviction, work: WorkInHand) {
        let left = (self.planned as u128).saturating_sub(self.down) as usize;
        let capacity = if self.planned == UNLIMITED && left > 0 {
            UNLIMITED
        } else {
            left
        };
        let earlier = std::mem::replace(&mut self.capacity, capacity);
        if capacity == earlier {
            return;
        }
        if let Some(servers) = &mut self.servers {
            self.overtime = servers.set_on_duty(capacity, self.sim.now());
        }
        if capacity < earlier && work != WorkInHand::Finish {
            self.evict_excess(reason, work);
        }
        if capacity > earlier {
            self.serve_all();
        } else {
            self.reconsider();
        }
        self.publish_limits();
    }

    pub fn set_queue_limit(&mut self, limit: usize) {
        if std::mem::replace(&mut self.queue_limit, limit) == limit {
            return;
        }
        self.choose_fast_path();
        while self.options.strict && self.queued_units() > limit {
            let Some(last) = self.queue.iter_back(&self.claims).next() else {
                break;
            };
            self.reject(last);
        }
        self.offer_to_joint_requests();
        self.publish_limits();
    }

    /// Gives a claim another priority, wherever it is.
    pub fn reprioritise(&mut self, id: ClaimId, priority: i32, protection: i32) {
        let record = &self.claims[id];
        let (place, key, old) = (
            record.place,
            record.key,
            (record.terms.priority, record.number),
        );
        let queue = match place {
            Place::Queued => Some(&mut self.queue),
            Place::Suspended => Some(&mut self.suspended),
            Place::Using => self.users.as_mut(),
            Place::Out | Place::Joint => None,
        };
        let terms = &mut self.claims[id].terms;
        (terms.priority, terms.protection) = (priority, protection);
        if let Some(queue) = queue {
            queue.remove(&mut self.claims, id);
            let ranked = place == Place::Suspended
                || matches!(
                    self.options.discipline,
                    Discipline::Priority | Discipline::Key
                );
            match place {
                Place::Using => self.rank_user(id),
                _ => queue.insert(
                    &mut self.claims,
                    id,
                    if ranked {
                        SortKey(priority.into(), key.1, key.2, key.3)
                    } else {
                        key
                    },
                ),
            }
        } else if let Some(entry) = self.joint.remove(&old) {
            self.joint.insert((priority, old.1), entry);
        }
        self.reconsider();
    }
}
