//! A figure that a report shows first.

/// A figure that a [`Report`](super::Report) shows first, under a label that its reader knows.
///
/// ```
/// use procsim::report::Headline;
///
/// let wait = Headline::new("doctor.mean_wait", "Mean wait for a doctor");
/// let cost = Headline::new("cost", "Cost of a day").unit("euros");
/// let up = Headline::new("up.mean", "Machines working").percent().reference(0.87);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use = "pass it to `Report::headline`"]
pub struct Headline {
    pub(super) metric: String,
    pub(super) label: String,
    pub(super) unit: Option<Unit>,
    /// Each for one scenario, or for all.
    references: Vec<(Option<String>, f64)>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Unit {
    Percent,
    Named(String),
}

impl Headline {
    /// Shows one of the [metrics](crate::monitor::Summary::metrics) under `label`.
    ///
    /// If no run has such a metric, the report shows a dash and says so.
    pub fn new(metric: impl Into<String>, label: impl Into<String>) -> Self {
        Self {
            metric: metric.into(),
            label: label.into(),
            unit: None,
            references: Vec::new(),
        }
    }

    /// Names the unit. A resource's waits have the report's unit of time without this.
    pub fn unit(mut self, unit: impl Into<String>) -> Self {
        self.unit = Some(Unit::Named(unit.into()));
        self
    }

    /// Shows a share from 0 to 1 as a percentage, as a resource's utilisation is without this.
    pub fn percent(mut self) -> Self {
        self.unit = Some(Unit::Percent);
        self
    }

    /// Shows a value from theory or observation beside the simulated one.
    pub fn reference(mut self, value: f64) -> Self {
        self.references.push((None, value));
        self
    }

    /// As [`reference`](Self::reference), for the scenario of this name only.
    pub fn reference_for(mut self, scenario: impl Into<String>, value: f64) -> Self {
        self.references.push((Some(scenario.into()), value));
        self
    }

    pub(super) fn reference_in(&self, scenario: &str) -> Option<f64> {
        let latest = |wanted: Option<&str>| {
            let mut references = self.references.iter().rev();
            references.find_map(|(name, value)| (name.as_deref() == wanted).then_some(*value))
        };
        latest(Some(scenario)).or_else(|| latest(None))
    }

    /// The scenarios that have a reference value of their own.
    pub(super) fn scenarios(&self) -> impl Iterator<Item = &str> {
        (self.references.iter()).filter_map(|(name, _)| name.as_deref())
    }
}
