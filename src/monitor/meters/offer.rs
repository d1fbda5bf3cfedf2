//! What a resource offers over time, and where its units' time goes. These change seldom.

use super::Setting;
use super::hours::HourlyArea;
use crate::monitor::results::{ResourceSummary, States};
use crate::stats::{Curve, LazyCurve};

/// How many of a resource's units there are of each kind. Unlimited is infinite.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Offer {
    /// On shift, and not down.
    pub capacity: f64,
    /// In use beyond that.
    pub overtime: f64,
    /// On shift, but down.
    pub down: f64,
}

#[derive(Debug, Clone)]
pub(super) struct OfferState {
    pub present: Offer,
    pub since: f64,
    /// Each of the three, added up over time.
    areas: Offer,
    curve: Curve,
    /// The time offered and the time measured, by hour.
    hours: Option<Box<[HourlyArea; 2]>>,
    /// The most units that it has had or is to have.
    pub units: f64,
    /// For each of the model's own states: its name, the units in it, and those added up over time.
    /// None if there is nothing to tell but busy and idle.
    pub states: Option<Vec<(String, f64, f64)>>,
    pub failures: Option<u64>,
}

impl OfferState {
    pub fn new(setting: &Setting, present: Offer) -> Self {
        Self {
            present,
            since: setting.start,
            areas: Offer::default(),
            curve: setting.curve(),
            hours: (setting.calendar).map(|calendar| Box::new([calendar; 2].map(HourlyArea::new))),
            units: present.capacity,
            states: None,
            failures: None,
        }
    }

    pub fn restart(&mut self, setting: &Setting) {
        let new = Self::new(setting, self.present);
        (self.since, self.curve, self.hours) = (new.since, new.curve, new.hours);
    }

    pub fn set(&mut self, now: f64, offer: Offer) {
        if offer != self.present {
            self.advance(now);
            self.present = offer;
            self.units = self.units.max(offer.capacity + offer.down);
        }
    }

    pub fn advance(&mut self, now: f64) {
        self.curve.add_spell(self.since, now, self.present.capacity);
        self.advance_figures(now);
    }

    fn advance_figures(&mut self, now: f64) {
        let (since, present) = (std::mem::replace(&mut self.since, now), self.present);
        if now <= since {
            return;
        }
        self.areas.capacity += present.capacity * (now - since);
        self.areas.overtime += present.overtime * (now - since);
        self.areas.down += present.down * (now - since);
        if let Some([offered, measured]) = self.hours.as_deref_mut() {
            offered.add(since, now, present.capacity + present.overtime);
            measured.add(since, now, 1.0);
        }
        for (_, units, area) in self.states.iter_mut().flatten() {
            *area += *units * (now - since);
        }
    }

    pub fn reset(&mut self, now: f64) {
        self.advance(now);
        self.areas = Offer::default();
        (self.hours.iter_mut().flat_map(|hours| hours.iter_mut()))
            .for_each(|hours| hours.areas.fill(0.0));
        self.states
            .iter_mut()
            .flatten()
            .for_each(|state| state.2 = 0.0);
        self.failures = self.failures.map(|_| 0);
    }

    /// Fills in what was offered, for the whole and its classes.
    pub fn read_into(&mut self, whole: &mut ResourceSummary, now: f64) {
        let curve = LazyCurve::of_spell(self.curve.take(), self.since, now, self.present.capacity);
        self.advance_figures(now);
        let fill = |summary: &mut ResourceSummary, capacity_time| {
            (summary.capacity, summary.capacity_time) = (self.present.capacity, capacity_time);
            if let (Some(week), Some([offered, measured])) =
                (&mut summary.week, self.hours.as_deref())
            {
                for (hour, period) in week.0.iter_mut().enumerate() {
                    (period.offered_time, period.duration) =
                        (offered.areas[hour], measured.areas[hour]);
                }
            }
        };
        fill(whole, self.areas.capacity);
        for (_, class) in &mut whole.classes {
            fill(class, self.areas.capacity + self.areas.overtime);
        }
        (whole.capacity_curve, whole.in_use.excess) = (curve, self.areas.overtime);
        let duration = whole.in_use().duration();
        whole.states = self.states.take().map(|states| States {
            all: if duration > 0.0 {
                self.units * duration
            } else {
                0.0
            },
            down: self.areas.down,
            named: states
                .into_iter()
                .map(|(name, _, area)| (name, area))
                .collect(),
            failures: self.failures,
        });
    }
}
