//! The figures of one set of requests: all of a resource's, or those of one class.

use std::mem::take;

use super::waits::Waits;
use super::{End, Gauge, QueueKind, Setting, Visit};
use crate::monitor::results::{
    Period, QueueSummary, ResourceKind, ResourceSummary, ServiceLevel, Week,
};
use crate::stats::Samples;

/// What became of those who came to one queue.
#[derive(Debug, Clone, Default)]
pub(super) struct Outcomes {
    pub waits: Waits,
    unfinished_waits: Samples,
    requeued_time: f64,
    pub arrived: u64,
    rejected: u64,
    pub gave_up: u64,
    completed: u64,
    service_time: f64,
    cut_short: u64,
    pub preempted: u64,
    pub service_level: ServiceLevel,
}

impl Outcomes {
    #[inline(always)]
    pub fn count(&mut self, visit: &Visit, end: End) {
        self.arrived += u64::from(!visit.asked_early);
        if let Some(wait) = visit.counted_wait(end) {
            self.waits.record(wait);
            self.requeued_time += visit.requeued;
        }
        match end {
            End::Completed(service) => {
                self.completed += 1;
                self.service_time += service;
            }
            End::CutShort => self.cut_short += 1,
            End::GaveUp => self.gave_up += 1,
            End::Rejected => self.rejected += 1,
            End::Unfinished(_) if visit.was_served => {}
            End::Unfinished(now) => self.unfinished_waits.record(now - visit.asked_at),
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct QueueCounts {
    pub length: Gauge,
    pub outcomes: Outcomes,
}

impl QueueCounts {
    fn new(setting: &Setting) -> Self {
        Self {
            length: Gauge::new(setting, 0.0),
            outcomes: Outcomes::default(),
        }
    }

    #[inline(always)]
    fn read(&mut self, now: f64, has_target: bool) -> (QueueSummary, Vec<f64>) {
        let ((length, hours), outcomes) = (self.length.read(now), &mut self.outcomes);
        let summary = QueueSummary {
            length,
            waits: outcomes.waits.read(),
            unfinished_waits: take(&mut outcomes.unfinished_waits),
            arrived: outcomes.arrived,
            rejected: outcomes.rejected,
            gave_up: outcomes.gave_up,
            requeued_time: Some(outcomes.requeued_time),
            service_level: has_target.then_some(outcomes.service_level),
        };
        (summary, hours)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Counts {
    /// The units in use, or the level of a store or container.
    pub in_use: Gauge,
    pub requests: QueueCounts,
    pub puts: Option<Box<QueueCounts>>,
    /// Only the arrivals and waits; the times are in the gauges.
    pub week: Option<Week<Period>>,
}

impl Counts {
    pub fn new(setting: &Setting, kind: ResourceKind) -> Self {
        let has_puts = matches!(kind, ResourceKind::Store | ResourceKind::Container);
        Self {
            in_use: Gauge::new(setting, 0.0),
            requests: QueueCounts::new(setting),
            puts: has_puts.then(|| Box::new(QueueCounts::new(setting))),
            week: setting.calendar.map(|_| Week::new()),
        }
    }

    #[inline(always)]
    pub fn queue(&mut self, queue: QueueKind) -> &mut QueueCounts {
        match queue {
            QueueKind::Requests => &mut self.requests,
            QueueKind::Puts => (self.puts.as_mut()).expect("only stores and containers have puts"),
        }
    }

    /// The units in use, and the lengths of the queues.
    pub fn gauges(&mut self) -> impl Iterator<Item = &mut Gauge> {
        let puts = self.puts.as_mut().map(|puts| &mut puts.length);
        [&mut self.in_use, &mut self.requests.length]
            .into_iter()
            .chain(puts)
    }

    /// Counts a request in its hour, and towards the service level.
    pub fn count_details(&mut self, visit: &Visit, end: End, hour: usize, is_met: Option<bool>) {
        let period = self.week.as_mut().map(|week| &mut week.0[hour]);
        let mut unused = Period::default();
        let period = period.unwrap_or(&mut unused);
        period.arrived += u64::from(!visit.asked_early);
        (visit.counted_wait(end).into_iter()).for_each(|wait| period.waits.record(wait));
        if let Some(is_met) = is_met {
            self.requests.outcomes.service_level.count(is_met);
            period.waits.service_level.count(is_met);
        }
    }

    pub fn restart(&mut self, setting: &Setting) {
        self.gauges().for_each(|gauge| gauge.restart(setting));
        self.week = self
            .week
            .take()
            .or_else(|| setting.calendar.map(|_| Week::new()));
    }

    pub fn reset(&mut self, now: f64) {
        self.gauges().for_each(|gauge| gauge.reset(now));
        self.requests.outcomes = Outcomes::default();
        (self.puts.iter_mut()).for_each(|puts| puts.outcomes = Outcomes::default());
        self.week = self.week.take().map(|_| Week::new());
    }

    /// All but what was offered, which is left at nothing. It takes what it returns, so call it on a copy.
    pub fn read(
        &mut self,
        name: String,
        kind: ResourceKind,
        setting: &Setting,
        now: f64,
        has_target: bool,
    ) -> ResourceSummary {
        let Outcomes {
            completed,
            service_time,
            cut_short,
            preempted,
            ..
        } = self.requests.outcomes;
        let (in_use, busy_times) = self.in_use.read(now);
        let (queue, queue_times) = self.requests.read(now, has_target);
        let mut week = self.week.take();
        for (hour, period) in week
            .iter_mut()
            .flat_map(|week| week.0.iter_mut().enumerate())
        {
            (period.busy_time, period.queue_time) = (busy_times[hour], queue_times[hour]);
        }
        ResourceSummary {
            name,
            kind,
            capacity: 0.0,
            capacity_time: 0.0,
            capacity_curve: setting.curve().into(),
            queue_limit: f64::INFINITY,
            in_use,
            queue,
            put_queue: self
                .puts
                .as_mut()
                .map(|puts| Box::new(puts.read(now, false).0)),
            completed,
            service_time,
            preempted,
            cut_short,
            has_near_miss: false,
            states: None,
            week,
            classes: Vec::new(),
        }
    }
}
