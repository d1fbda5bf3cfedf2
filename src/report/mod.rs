//! Results as a table in the terminal, as JSON, and as a page with plots.
//!
//! ```
//! use procsim::Simulation;
//! use procsim::report::Headline;
//!
//! let simulation = Simulation::with_seed(1);
//! simulation.handle().tally("wait").record(2.5);
//!
//! let report = (simulation.report().title("Front desk"))
//!     .headline(Headline::new("wait.mean", "Mean wait").unit("minutes"));
//! println!("{report}");
//! ```

mod details;
mod figures;
mod findings;
mod fits;
mod headline;
#[cfg(feature = "json")]
mod json;
mod number;
#[cfg(feature = "plots")]
mod page;
#[cfg(feature = "plots")]
mod plot;
mod scenario;
#[cfg(feature = "experiment")]
mod study;
mod table;
mod terminal;
mod text;

pub use headline::Headline;
#[cfg(feature = "plots")]
pub use plot::{Plot, PlotError};

use crate::kernel::{Deadlock, Simulation};
use crate::monitor::Summary;
use findings::decision::Decision;
use scenario::ReportScenario;

/// The results of a run or a study, ready to be shown. Printing it gives tables for a terminal.
///
/// A report is plain data, and what it writes depends on nothing else: no date, host or timing.
#[derive(Debug, Clone)]
#[must_use = "a report shows nothing until it is printed or saved"]
pub struct Report {
    title: Option<String>,
    description: Option<String>,
    time_unit: Option<String>,
    reference_label: String,
    headlines: Vec<Headline>,
    seed: u64,
    /// The confidence of the intervals; a single run has none.
    confidence: Option<f64>,
    /// What a sweep varies.
    #[cfg(any(feature = "json", feature = "plots"))]
    parameter: Option<String>,
    settings: Vec<(String, String)>,
    missed_precisions: Vec<String>,
    /// Those who waited for one another when a single run's report was taken.
    deadlock: Option<Deadlock>,
    decision: Decision,
    /// The scenarios are a base case, and then two for each factor.
    is_sensitivity: bool,
    scenarios: Vec<ReportScenario>,
}

impl Report {
    fn new(seed: u64, scenarios: Vec<ReportScenario>) -> Self {
        Self {
            title: None,
            description: None,
            time_unit: None,
            reference_label: "reference".to_owned(),
            headlines: Vec::new(),
            seed,
            confidence: None,
            #[cfg(any(feature = "json", feature = "plots"))]
            parameter: None,
            settings: Vec::new(),
            missed_precisions: Vec::new(),
            deadlock: None,
            decision: Decision::default(),
            is_sensitivity: false,
            scenarios,
        }
    }

    /// Sets the title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = Some(title.into());
        self
    }

    /// Sets a line of description, shown under the title.
    pub fn description(mut self, description: impl Into<String>) -> Self {
        self.description = Some(description.into());
        self
    }

    /// Names the unit of simulated time, in the plural: `"minutes"`, say.
    pub fn time_unit(mut self, unit: impl Into<String>) -> Self {
        self.time_unit = Some(unit.into());
        self
    }

    /// Adds a figure to those shown first. Without any, the report chooses its own.
    pub fn headline(mut self, headline: Headline) -> Self {
        self.headlines.push(headline);
        self
    }

    /// Says what the [reference values](Headline::reference) are: `"exact"` or `"observed"`, say.
    pub fn reference_label(mut self, label: impl Into<String>) -> Self {
        self.reference_label = label.into();
        self
    }
}

impl From<Summary> for Report {
    fn from(summary: Summary) -> Self {
        Self::new(summary.seed(), vec![ReportScenario::of_summary(summary)])
    }
}

impl Simulation {
    /// A [`Report`] of the statistics as they stand. Taking one changes nothing.
    ///
    /// ```
    /// let simulation = procsim::Simulation::with_seed(1);
    /// simulation.handle().counter("served").add(3);
    /// println!("{}", simulation.report());
    /// ```
    pub fn report(&self) -> Report {
        self.answer_for_warm_up();
        let scenario = ReportScenario {
            #[cfg(feature = "plots")]
            holdings: (self.handle().holdings()).map(|all| plot::Holdings::new(all, self.now())),
            #[cfg(all(feature = "plots", feature = "animation"))]
            flow_map: self.handle().flow_map(),
            ..ReportScenario::of_summary(self.summary())
        };
        Report {
            deadlock: self.handle().deadlock(),
            ..Report::new(self.handle().seed(), vec![scenario])
        }
    }
}
