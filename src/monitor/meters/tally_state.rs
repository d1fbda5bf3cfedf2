//! What a tally holds, and how it is cleared and read.

use super::Setting;
use super::setting::{Targets, listed};
use crate::kernel::ClassId;
use crate::monitor::results::{Observations, ServiceLevel, TallySummary, Week};
use crate::stats::{Curve, Samples};

/// The samples of all, or of one class.
#[derive(Debug, Clone)]
struct Seen {
    samples: Samples,
    /// The time and value of each sample that is not in the curve yet.
    unplotted: Vec<(f64, f64)>,
    curve: Curve,
    service_level: ServiceLevel,
    week: Option<Week<Observations>>,
}

impl Seen {
    fn new(setting: &Setting) -> Self {
        Self {
            samples: Samples::new(),
            unplotted: Vec::new(),
            curve: setting.curve(),
            service_level: ServiceLevel::default(),
            week: setting.calendar.map(|_| Week::new()),
        }
    }

    #[inline]
    fn record(&mut self, now: f64, value: f64, batch: usize) {
        self.samples.record(value);
        if self.unplotted.len() >= batch {
            self.plot();
        }
        self.unplotted.push((now, value));
    }

    #[inline(never)]
    fn plot(&mut self) {
        self.curve.add_samples(&self.unplotted);
        self.unplotted.clear();
    }

    fn read(&self, now: f64, has_target: bool) -> TallySummary {
        let mut curve = self.curve.clone();
        curve.extend_to(now);
        curve.add_samples(&self.unplotted);
        TallySummary {
            samples: self.samples.clone(),
            curve,
            service_level: has_target.then_some(self.service_level),
            week: self.week.clone(),
            classes: Vec::new(),
        }
    }
}

#[derive(Debug)]
pub(in crate::monitor) struct TallyState {
    setting: Setting,
    whole: Seen,
    /// By class. It is empty for as long as no sample has had one.
    classes: Vec<Seen>,
    targets: Targets,
}

impl TallyState {
    pub fn new(setting: Setting) -> Self {
        Self {
            setting,
            whole: Seen::new(&setting),
            classes: Vec::new(),
            targets: Targets::default(),
        }
    }

    pub fn samples(&self) -> &Samples {
        &self.whole.samples
    }

    pub fn set_target(&mut self, class: Option<ClassId>, limit: f64) {
        self.targets.set(class, limit);
    }

    #[inline]
    pub fn record(&mut self, now: f64, class: ClassId, value: f64) {
        let has_classes = class != ClassId::NONE || !self.classes.is_empty();
        if has_classes || self.setting.calendar.is_some() || self.targets.any() {
            self.record_details(now, has_classes.then_some(class), value);
        }
        self.whole.record(now, value, self.setting.batch());
    }

    #[inline(never)]
    fn record_details(&mut self, now: f64, class: Option<ClassId>, value: f64) {
        let is_met =
            (self.targets.of(class.unwrap_or(ClassId::NONE))).map(|target| value <= target);
        let hour = (self.setting.calendar).map_or(0, |calendar| calendar.hour_of_week(now).0);
        let count = |seen: &mut Seen| {
            is_met
                .into_iter()
                .for_each(|is_met| seen.service_level.count(is_met));
            if let Some(week) = &mut seen.week {
                week.0[hour].record(value);
                is_met
                    .into_iter()
                    .for_each(|is_met| week.0[hour].service_level.count(is_met));
            }
        };
        if let Some(class) = class {
            let setting = self.setting.coarse();
            if self.classes.is_empty() {
                // All that there has been so far had no class.
                self.classes.push(self.whole.clone());
            }
            let len = self.classes.len().max(class.index() + 1);
            self.classes.resize_with(len, || Seen::new(&setting));
            count(&mut self.classes[class.index()]);
            self.classes[class.index()].record(now, value, setting.batch());
        }
        count(&mut self.whole);
    }

    fn each(&mut self) -> impl Iterator<Item = &mut Seen> {
        std::iter::once(&mut self.whole).chain(&mut self.classes)
    }

    /// Begins again under another start or calendar, before any time has passed.
    pub fn restart(&mut self, change: impl Fn(&mut Setting)) {
        change(&mut self.setting);
        let setting = self.setting;
        for seen in self.each() {
            seen.unplotted
                .iter_mut()
                .for_each(|sample| sample.0 = setting.start);
            seen.curve = setting.curve();
            seen.week = seen
                .week
                .take()
                .or_else(|| setting.calendar.map(|_| Week::new()));
        }
    }

    pub fn reset(&mut self) {
        for seen in self.each() {
            (seen.samples, seen.service_level) = Default::default();
            seen.week = seen.week.take().map(|_| Week::new());
        }
    }

    /// `classes` has the name of each class of the model, by id.
    pub fn read(&self, now: f64, classes: &[impl AsRef<str>]) -> TallySummary {
        let read_class = |(id, name): (ClassId, String)| {
            let has_target = self.targets.of(id).is_some();
            let figures = match self.classes.get(id.index()) {
                Some(seen) => seen.read(now, has_target),
                None if id == ClassId::NONE => self.whole.read(now, has_target),
                None => Seen::new(&self.setting.coarse()).read(now, has_target),
            };
            (name, figures)
        };
        TallySummary {
            classes: listed(classes).map(read_class).collect(),
            ..self.whole.read(now, self.targets.any())
        }
    }
}
