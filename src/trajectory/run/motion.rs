//! Scheduling an arrival's next step, and taking it back.

use super::Arrival;
use super::engine::{Engine, EngineEvent};
use super::record::{ArrivalRecord, Delay, Doing, Id};
use crate::trajectory::activity::AsyncBody;
use crate::trajectory::program::Position;

impl Engine {
    #[inline(always)]
    pub fn schedule_step(&self, id: Id, record: &mut ArrivalRecord, time: f64, rank: i32) {
        record.doing = Doing::Due(self.schedule(EngineEvent::Step, id, time, rank));
    }

    /// Schedules the next step of an arrival that has none, for now and at its own rank.
    pub fn wake_at(&self, id: Id, position: Position) {
        let mut record = self.record(id);
        if !record.is_over() {
            (record.position, record.doing) = (position, Doing::Paused);
            self.resume(id, &mut record);
        }
    }

    /// Lets a paused arrival move if it is queueing nowhere, after the rest of any timeout.
    #[inline]
    pub fn resume(&self, id: Id, record: &mut ArrivalRecord) {
        if matches!(record.doing, Doing::Paused) && !record.is_queueing() {
            let now = self.sim.now();
            let left = record.delay.as_mut().map_or(0.0, |delay| {
                delay.since = Some(now);
                delay.left
            });
            self.schedule_step(id, record, now + left, record.own_rank);
        }
    }

    #[inline(always)]
    pub fn begin_timeout(&self, id: Id, node: u32, left: f64) {
        let (now, mut record) = (self.sim.now(), self.record(id));
        // Only a closure that takes the arrival's own units away can have left it queueing.
        let since = (!record.is_queueing()).then_some(now);
        record.delay = Some(Delay { node, since, left });
        if since.is_some() {
            let rank = record.position.node().rank;
            self.schedule_step(id, &mut record, now + left, rank);
        }
    }

    /// Gives up the pending step, and any timeout, wait or async closure.
    pub fn abandon(&self, id: Id) {
        self.pause_timeout(id);
        let mut record = self.record(id);
        record.delay = None;
        if record.is_over() {
            return;
        }
        let earlier = std::mem::replace(&mut record.doing, Doing::Paused);
        drop(record);
        match earlier {
            Doing::Due(call) | Doing::Filling(Some(call)) => self.cancel(call),
            Doing::Process(process, _) => _ = process.kill(),
            _ => {}
        }
    }

    /// Stops an arrival that has been preempted.
    pub fn suspend(&self, id: Id, restart: bool) {
        self.pause_timeout(id);
        let mut record = self.record(id);
        let restart = restart || record.prioritization.restart();
        let delay = record.delay.filter(|delay| delay.left > 0.0);
        let again = match (&record.doing, delay) {
            (&Doing::Process(_, node), _) | (_, Some(Delay { node, .. })) if restart => Some(node),
            _ => None,
        };
        if let Some(node) = again {
            record.position.at = node;
        } else if !matches!(record.doing, Doing::Due(_)) {
            return;
        }
        drop(record);
        self.abandon(id);
        self.record(id).delay = delay.filter(|_| again.is_none());
    }

    fn pause_timeout(&self, id: Id) {
        let now = self.sim.now();
        let served = self.record(id).delay.as_mut().and_then(|delay| {
            delay.left = delay.left_at(now);
            Some(now - delay.since.take()?)
        });
        if let Some(time) = served {
            self.credit(id, time);
        }
    }

    /// Counts activity time for an arrival, its stays and its members.
    #[inline(always)]
    pub fn credit(&self, id: Id, time: f64) {
        let mut record = self.record(id);
        record.activity += time;
        (record.stays.iter_mut()).for_each(|stay| stay.activity += time);
        if record.group().is_some() {
            drop(record);
            self.credit_members(id, time);
        }
    }

    fn credit_members(&self, batch: Id, time: f64) {
        let members = self.record(batch).members();
        members
            .into_iter()
            .for_each(|member| self.credit(member, time));
    }

    /// The activity time of a timeout under way, the arrival's or its batch's, which is not yet credited.
    pub fn uncredited(&self, id: Id) -> f64 {
        let mover = self.batches_of(id).pop().unwrap_or(id);
        let since = self.record(mover).delay.and_then(|delay| delay.since);
        since.map_or(0.0, |since| self.sim.now() - since)
    }

    pub fn call_async(&self, arrival: &Arrival, node: u32, body: &AsyncBody) {
        let (engine, who) = (self.handle(), arrival.who);
        let future = body(Arrival::new(self, who));
        let process = self.sim.spawn(async move {
            future.await;
            if engine.is_alive(who) {
                engine.end_call(who.id);
            }
        });
        let process = process.helper(self.name(who.id)).to_ref();
        self.record(who.id).doing = Doing::Process(process, node);
    }

    fn end_call(&self, id: Id) {
        let (active, mut record) = (self.sim.active_process(), self.record(id));
        if matches!(&record.doing, Doing::Process(process, _) if Some(process) == active.as_ref()) {
            record.doing = Doing::Paused;
            if !record.is_queueing() {
                let rank = record.position.node().rank;
                self.schedule_step(id, &mut record, self.sim.now(), rank);
            }
        }
    }
}
