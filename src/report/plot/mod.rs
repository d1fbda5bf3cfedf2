//! Plots as SVG.

mod comparison;
mod drawing;
pub(super) mod fit;
#[cfg(feature = "animation")]
mod flow;
mod parts;
mod timeline;
mod tornado;
mod trade_off;
mod typical;
mod usage;
mod waits;
mod warm_up;

pub(super) use parts::time_shares;
pub(super) use timeline::Holdings;

use super::figures::ReportFigure;
use super::scenario::ReportScenario;
use super::{Report, text};
use crate::monitor::{ResourceSummary, Summary};
use drawing::axis::Axis;
use drawing::canvas::Canvas;

/// Which plot [`Report::to_svg`] is to draw.
///
/// ```
/// use procsim::report::Plot;
///
/// let plot = Plot::waits("doctor").scenario("three doctors");
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use = "pass it to `Report::to_svg`"]
pub struct Plot {
    kind: PlotKind,
    scenario: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum PlotKind {
    Comparison(String),
    TradeOff(String),
    Tornado(String),
    Usage(String),
    Day(String),
    Week(String),
    Classes(String),
    States,
    Waits(String),
    WarmUp(String),
    Timeline(Option<f64>),
    #[cfg(feature = "animation")]
    FlowMap,
}

impl Plot {
    fn new(kind: PlotKind) -> Self {
        Self {
            kind,
            scenario: None,
        }
    }

    /// A metric and its interval in every scenario: bars, or for a sweep a line.
    pub fn comparison(metric: impl Into<String>) -> Self {
        Self::new(PlotKind::Comparison(metric.into()))
    }

    /// The metric of a goal against the objective, for every plan that was tried.
    pub fn trade_off(goal_metric: impl Into<String>) -> Self {
        Self::new(PlotKind::TradeOff(goal_metric.into()))
    }

    /// How far each input of a study of sensitivity moves a metric.
    pub fn tornado(metric: impl Into<String>) -> Self {
        Self::new(PlotKind::Tornado(metric.into()))
    }

    /// The use of a resource and its mean wait by hour of the day. It needs a calendar.
    pub fn typical_day(resource: impl Into<String>) -> Self {
        Self::new(PlotKind::Day(resource.into()))
    }

    /// As [`typical_day`](Self::typical_day), by hour of the week.
    pub fn typical_week(resource: impl Into<String>) -> Self {
        Self::new(PlotKind::Week(resource.into()))
    }

    /// The mean wait of each class at a resource, store or container.
    pub fn classes(resource: impl Into<String>) -> Self {
        Self::new(PlotKind::Classes(resource.into()))
    }

    /// The share of each resource's time that it spent working, idle and in other states.
    pub fn states() -> Self {
        Self::new(PlotKind::States)
    }

    /// The use of a resource, store or container over time against its capacity, and its queue.
    pub fn usage(resource: impl Into<String>) -> Self {
        Self::new(PlotKind::Usage(resource.into()))
    }

    /// A histogram of the waits at a resource, store or container.
    pub fn waits(resource: impl Into<String>) -> Self {
        Self::new(PlotKind::Waits(resource.into()))
    }

    /// A tally, a level or a resource's queue over time, with the warm-up and MSER's suggestion.
    pub fn warm_up(name: impl Into<String>) -> Self {
        Self::new(PlotKind::WarmUp(name.into()))
    }

    /// Who held which resource, from the end of the warm-up for as long as can be read.
    pub fn timeline() -> Self {
        Self::new(PlotKind::Timeline(None))
    }

    /// As [`timeline`](Self::timeline), from `time` on.
    ///
    /// # Panics
    /// If `time` is not finite.
    #[track_caller]
    pub fn timeline_from(time: f64) -> Self {
        assert!(time.is_finite(), "a timeline cannot start at {time}");
        Self::new(PlotKind::Timeline(Some(time)))
    }

    /// The sources, resources, stores and exits, with arrows weighted by how many went each way.
    #[cfg(feature = "animation")]
    pub fn flow_map() -> Self {
        Self::new(PlotKind::FlowMap)
    }

    /// Draws the scenario of this name instead of the first. A comparison always has them all.
    pub fn scenario(mut self, name: impl Into<String>) -> Self {
        self.scenario = Some(name.into());
        self
    }
}

/// Why a plot cannot be drawn.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// The report has nothing of that name.
    #[error("there is no {what} named {name:?}; there is {known}")]
    #[non_exhaustive]
    Unknown {
        /// What was looked for, such as a resource.
        what: &'static str,
        /// The name that was asked for.
        name: String,
        /// Some of the names there are, in words.
        known: String,
    },
    /// Every replication of the scenario failed.
    #[error("no replication of {scenario:?} finished")]
    #[non_exhaustive]
    NoRuns {
        /// The name of the scenario.
        scenario: String,
    },
    /// A timeline needs history.
    #[error(
        "a timeline needs history: call keep_history() on the simulation before it runs, or \
         keep_timeline() on the experiment"
    )]
    NoHistory,
    /// A flow map needs a recording.
    #[error(
        "a flow map needs a recording: call keep_animation() on the simulation before it runs, or \
         keep_timeline() on the experiment"
    )]
    NoFlowMap,
    /// A typical day or week needs a calendar.
    #[error("a typical day or week needs a calendar: call set_calendar() on the simulation")]
    NoCalendar,
    /// A trade-off needs an objective.
    #[error("a trade-off needs an objective: call minimise() or maximise() on the experiment")]
    NoObjective,
    /// A tornado needs a study of sensitivity.
    #[error("a tornado needs a study that comes from Experiment::sensitivity")]
    NoSensitivity,
}

fn unknown<'a>(
    what: &'static str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> PlotError {
    let known = Some(text::list(known)).filter(|names| !names.is_empty());
    PlotError::Unknown {
        what,
        name: name.to_owned(),
        known: known.unwrap_or_else(|| "none".to_owned()),
    }
}

/// One scenario to draw, and those beside it whose scales it shares.
struct Panel<'a> {
    report: &'a Report,
    scenario: &'a ReportScenario,
    summary: &'a Summary,
    beside: &'a [&'a ReportScenario],
}

impl<'a> Panel<'a> {
    fn resource(&self, name: &str) -> Result<&'a ResourceSummary, PlotError> {
        let known = self.summary.resources().iter().map(ResourceSummary::name);
        (self.summary.resource(name)).ok_or_else(|| unknown("resource", name, known))
    }

    /// This scenario's summary and its neighbours'.
    fn summaries(&self) -> impl Iterator<Item = &'a Summary> {
        let others = self.beside.iter().filter_map(|one| one.summary.as_ref());
        others.chain([self.summary])
    }

    fn canvas(&self, width: f64, title: &str) -> Canvas {
        let mut canvas = Canvas::new(width, title);
        // A page that is about one scenario has said which.
        if self.report.scenarios.len() > 1
            && (self.beside.len() != 1 || self.report.focus().is_none())
        {
            canvas.subtitle(&self.scenario.label);
        }
        canvas
    }

    fn time_title(&self, axis: Axis) -> String {
        match axis.is_clock() {
            true => format!("from {}", self.report.moment(axis.low)),
            false => self.report.timed("time"),
        }
    }
}

impl Report {
    /// Draws one plot as an SVG document of at most 100 kB, however large the run.
    ///
    /// ```
    /// use procsim::report::Plot;
    ///
    /// let simulation = procsim::Simulation::with_seed(1);
    /// simulation.handle().level("stock", 5.0);
    /// let svg = simulation.report().to_svg(&Plot::warm_up("stock"))?;
    /// assert!(svg.starts_with("<svg"));
    /// # Ok::<(), procsim::report::PlotError>(())
    /// ```
    ///
    /// # Errors
    /// If a name is unknown, the scenario has no finished run, or a timeline has no history.
    pub fn to_svg(&self, plot: &Plot) -> Result<String, PlotError> {
        let names = self.scenarios.iter().map(|one| one.name.as_str());
        let scenario = match &plot.scenario {
            Some(name) => (self.scenarios.iter().find(|one| one.name == *name))
                .ok_or_else(|| unknown("scenario", name, names))?,
            None => &self.scenarios[0],
        };
        self.draw(&plot.kind, scenario, &[])
    }

    pub(super) fn draw(
        &self,
        kind: &PlotKind,
        scenario: &ReportScenario,
        beside: &[&ReportScenario],
    ) -> Result<String, PlotError> {
        let panel = || match &scenario.summary {
            Some(summary) => Ok(Panel {
                report: self,
                scenario,
                summary,
                beside,
            }),
            None => Err(PlotError::NoRuns {
                scenario: scenario.name.clone(),
            }),
        };
        let canvas = match kind {
            PlotKind::Comparison(metric) => Ok(comparison::draw(self, &self.known_figure(metric)?)),
            PlotKind::TradeOff(metric) => trade_off::draw(self, metric),
            PlotKind::Tornado(metric) => tornado::draw(self, &self.known_figure(metric)?),
            PlotKind::Day(resource) => typical::draw(&panel()?, resource, false),
            PlotKind::Week(resource) => typical::draw(&panel()?, resource, true),
            PlotKind::Classes(resource) => parts::classes(&panel()?, resource),
            PlotKind::States => Ok(parts::states(&panel()?)),
            PlotKind::Usage(resource) => usage::draw(&panel()?, resource),
            PlotKind::Waits(resource) => waits::draw(&panel()?, resource),
            PlotKind::WarmUp(name) => warm_up::draw(&panel()?, name),
            PlotKind::Timeline(from) => timeline::draw(&panel()?, *from),
            #[cfg(feature = "animation")]
            PlotKind::FlowMap => flow::draw(&panel()?),
        };
        Ok(canvas?.finish())
    }

    fn known_figure(&self, metric: &str) -> Result<ReportFigure, PlotError> {
        if (self.scenarios.iter()).all(|one| one.estimates.get(metric).is_none()) {
            let known = self.scenarios[0]
                .estimates
                .iter()
                .map(|one| one.metric.as_str());
            return Err(unknown("metric", metric, known));
        }
        Ok(self.figure(metric))
    }

    /// `words`, followed by the unit of time in brackets if there is one.
    fn timed(&self, words: &str) -> String {
        match self.unit_of_time() {
            Some(unit) => format!("{words} ({unit})"),
            None => words.to_owned(),
        }
    }
}
