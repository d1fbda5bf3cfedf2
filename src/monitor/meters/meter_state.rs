//! What a meter holds, and how it is cleared and read.

use std::hint::cold_path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::counts::Counts;
use super::offer::OfferState;
use super::setting::{Targets, listed};
use super::{End, Offer, QueueKind, Setting, Visit};
use crate::kernel::ClassId;
use crate::monitor::results::{ResourceKind, ResourceSummary};

#[derive(Debug, Clone)]
pub(in crate::monitor) struct MeterState {
    pub(super) kind: ResourceKind,
    pub(super) setting: Setting,
    pub(super) whole: Counts,
    /// By class. It is empty for as long as no request has had one.
    pub(super) classes: Vec<Counts>,
    /// What those who have a class add to each gauge of the whole.
    classed: [f64; 3],
    pub(super) offer: OfferState,
    pub(super) queue_limit: f64,
    pub(super) has_near_miss: Option<Arc<AtomicBool>>,
    pub(super) targets: Targets,
    /// Whether it has classes, a calendar or a target.
    pub(super) has_details: bool,
    /// A server of a pool has no classes or hours of its own.
    pub(super) is_server: bool,
}

impl MeterState {
    pub(super) fn new(
        mut setting: Setting,
        kind: ResourceKind,
        offer: Offer,
        is_server: bool,
    ) -> Self {
        setting.calendar = setting.calendar.filter(|_| !is_server);
        Self {
            kind,
            setting,
            whole: Counts::new(&setting, kind),
            classes: Vec::new(),
            classed: [0.0; 3],
            offer: OfferState::new(&setting, offer),
            queue_limit: f64::INFINITY,
            has_near_miss: None,
            targets: Targets::default(),
            has_details: setting.calendar.is_some(),
            is_server,
        }
    }

    /// Begins again under another start or calendar, before any time has passed.
    pub fn restart(&mut self, change: impl Fn(&mut Setting)) {
        change(&mut self.setting);
        self.setting.calendar = self.setting.calendar.filter(|_| !self.is_server);
        self.has_details |= self.setting.calendar.is_some();
        self.whole.restart(&self.setting);
        (self.classes.iter_mut()).for_each(|class| class.restart(&self.setting.coarse()));
        self.offer.restart(&self.setting);
    }

    pub(super) fn class(&mut self, class: ClassId) -> &mut Counts {
        if self.classes.is_empty() {
            // All that there has been so far had no class.
            self.classes.push(self.whole.clone());
            self.has_details = true;
        }
        while self.classes.len() <= class.index() {
            self.classes
                .push(Counts::new(&self.setting.coarse(), self.kind));
        }
        &mut self.classes[class.index()]
    }

    /// The whole, and the class if classes are being told apart.
    pub(super) fn for_whole_and(&mut self, class: ClassId, mut change: impl FnMut(&mut Counts)) {
        if class != ClassId::NONE || !self.classes.is_empty() {
            change(self.class(class));
        }
        change(&mut self.whole);
    }

    /// Adds to the gauges of a class. The owner then tells the new state of the whole.
    pub(super) fn shift_class(&mut self, now: f64, class: ClassId, changes: [f64; 3]) {
        for (gauge, change) in self.class(class).gauges().zip(changes) {
            gauge.set(now, gauge.value() + change);
        }
        self.classed = std::array::from_fn(|gauge| self.classed[gauge] + changes[gauge]);
    }

    /// Gives those who have no class what the others leave of the whole.
    #[inline(never)]
    pub(super) fn follow_whole(&mut self, now: f64) {
        if let Some(rest) = self.classes.first_mut() {
            for ((rest, whole), classed) in rest.gauges().zip(self.whole.gauges()).zip(self.classed)
            {
                rest.set(now, whole.value() - classed);
            }
        }
    }

    #[inline(always)]
    pub(super) fn count(&mut self, queue: QueueKind, visit: &Visit, end: End) {
        if self.has_details || visit.class != ClassId::NONE {
            cold_path();
            self.count_in_detail(queue, visit, end);
        } else {
            self.whole.queue(queue).outcomes.count(visit, end);
        }
    }

    #[inline(never)]
    fn count_in_detail(&mut self, queue: QueueKind, visit: &Visit, end: End) {
        let target = self.targets.of(visit.class);
        let is_met = target.and_then(|target| visit.meets(target, end, self.setting.measured_from));
        let hour =
            (self.setting.calendar).map_or(0, |calendar| calendar.hour_of_week(visit.asked_at).0);
        self.for_whole_and(visit.class, |counts| {
            counts.queue(queue).outcomes.count(visit, end);
            if queue == QueueKind::Requests {
                counts.count_details(visit, end, hour, is_met);
            }
        });
    }

    pub fn reset(&mut self, now: f64) {
        self.setting.measured_from = now;
        self.whole.reset(now);
        self.classes.iter_mut().for_each(|class| class.reset(now));
        self.offer.reset(now);
    }

    /// What a meter that its owner has dropped measured until its last change.
    pub fn read_lifetime(&mut self, classes: &[impl AsRef<str>]) -> ResourceSummary {
        let changes = self.whole.gauges().map(|gauge| gauge.since());
        let (last_change, kind) = (changes.fold(self.offer.since, f64::max), self.kind);
        self.read(&format!("(other {kind}s)"), last_change, classes)
    }

    /// `classes` has the name of each class of the model, by id. It takes what it returns, so call it on a copy.
    pub fn read(&mut self, name: &str, now: f64, classes: &[impl AsRef<str>]) -> ResourceSummary {
        let (kind, setting, is_server) = (self.kind, self.setting, self.is_server);
        let read_class = |(id, class): (ClassId, String)| {
            let (name, has_target) = (format!("{name}[{class}]"), self.targets.of(id).is_some());
            let mut counts = self.class(id).clone();
            (
                class,
                counts.read(name, kind, &setting.coarse(), now, has_target),
            )
        };
        let classes = listed(classes)
            .filter(|_| !is_server)
            .map(read_class)
            .collect();
        let mut whole = (self.whole).read(name.to_owned(), kind, &setting, now, self.targets.any());
        (whole.classes, whole.queue_limit) = (classes, self.queue_limit);
        whole.has_near_miss = self
            .has_near_miss
            .as_ref()
            .is_some_and(|flag| flag.load(Relaxed));
        self.offer.read_into(&mut whole, now);
        whole
    }
}
