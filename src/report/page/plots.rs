//! Which plots a page has.

use std::collections::HashSet;

use super::markup::Page;
use crate::monitor::{ResourceSummary, Summary};
use crate::report::figures::ReportFigure;
use crate::report::plot::{PlotKind, time_shares};
use crate::report::scenario::ReportScenario;
use crate::report::{Report, text};
use crate::time::TimeUnit;

const MOST_RESOURCES: usize = 6;
const SIDE_BY_SIDE: usize = 3;
const AS_SVG: &str = "The others can be drawn singly, as SVG.";

pub(super) fn write(page: &mut Page, report: &Report, headlines: &[&ReportFigure]) {
    let (comparisons, heading) = (comparisons(report, headlines), "Scenarios compared");
    if !comparisons.is_empty() && report.focus().is_none() {
        page.section("comparison", heading, |page| page.figures(&comparisons));
    }
    let mut scenarios: Vec<_> = (report.scenarios.iter())
        .filter(|one| one.summary.is_some())
        .collect();
    if let [first, _, _, .., last] = scenarios[..] {
        scenarios = vec![first, scenarios[scenarios.len() / 2], last];
    }
    if let Some(focus) = report.focus().filter(|one| one.summary.is_some()) {
        scenarios = vec![focus];
    }
    let plotted = PlottedScenarios { report, scenarios };
    #[cfg(feature = "animation")]
    plotted.flow_map(page);
    plotted.classes(page);
    plotted.states(page);
    if !plotted.typical_days(page) {
        plotted.usage(page);
    }
    if !comparisons.is_empty() && report.focus().is_some() {
        page.folded("comparison", heading, |page| page.figures(&comparisons));
    }
    plotted.waits(page);
    plotted.warm_up(page, headlines);
    plotted.timeline(page);
}

/// The plots of some metrics, each over all scenarios, that can be drawn.
fn of_metrics<'a>(
    report: &Report,
    metrics: impl Iterator<Item = &'a String>,
    kind: fn(String) -> PlotKind,
) -> Vec<String> {
    let draw = |metric: &String| report.draw(&kind(metric.clone()), &report.scenarios[0], &[]);
    metrics.filter_map(|metric| draw(metric).ok()).collect()
}

pub(super) fn trade_offs(page: &mut Page, report: &Report) {
    let goals = report.decision.goals.iter().map(|goal| &goal.metric);
    let plots = of_metrics(report, goals.take(MOST_RESOURCES), PlotKind::TradeOff);
    if !plots.is_empty() {
        page.figures(&plots);
    }
}

pub(super) fn tornadoes(page: &mut Page, report: &Report, figures: &[ReportFigure]) {
    let metrics = figures.iter().map(|figure| &figure.headline.metric);
    page.figures(&of_metrics(report, metrics, PlotKind::Tornado));
}

/// A plot of each headline over the scenarios.
fn comparisons(report: &Report, headlines: &[&ReportFigure]) -> Vec<String> {
    let is_worth_it = report.scenarios.len() > 1 && !report.is_sensitivity;
    let metrics = headlines.iter().map(|figure| &figure.headline.metric);
    of_metrics(
        report,
        metrics.filter(|_| is_worth_it),
        PlotKind::Comparison,
    )
}

/// The scenarios that are drawn side by side.
struct PlottedScenarios<'a> {
    report: &'a Report,
    scenarios: Vec<&'a ReportScenario>,
}

impl PlottedScenarios<'_> {
    /// The names of the resources that pass a test, those with the longest queues first if there
    /// are too many to draw.
    fn resources(&self, wanted: impl Fn(&ResourceSummary) -> bool) -> Vec<&str> {
        let summaries = self.scenarios.iter().filter_map(|one| one.summary.as_ref());
        let mut all: Vec<_> = summaries.flat_map(Summary::resources).collect();
        all.retain(|one| wanted(one));
        let mut seen: HashSet<_> = all.iter().map(|one| one.name()).collect();
        if seen.len() > MOST_RESOURCES {
            let queue = |one: &ResourceSummary| one.queue().length().mean().unwrap_or(0.0);
            let load = |one: &ResourceSummary| one.utilisation().unwrap_or(0.0);
            all.sort_by(|a, b| (queue(b).total_cmp(&queue(a))).then(load(b).total_cmp(&load(a))));
        }
        let names = all.into_iter().map(ResourceSummary::name);
        names.filter(|name| seen.remove(name)).collect()
    }

    /// A row for each name, or with one scenario a single grid.
    fn panels(&self, page: &mut Page, names: &[&str], kind: fn(String) -> PlotKind) {
        let row = |name: &&str| -> Vec<_> {
            let kind = kind((*name).to_owned());
            let draw = |scenario: &&ReportScenario| {
                self.report.draw(&kind, scenario, &self.scenarios).ok()
            };
            self.scenarios.iter().filter_map(draw).collect()
        };
        if self.scenarios.len() == 1 {
            page.figures(&names.iter().flat_map(row).collect::<Vec<_>>());
        } else {
            names.iter().for_each(|name| page.figures(&row(name)));
        }
        if self.report.focus().is_none() {
            let (shown, all) = (self.scenarios.len(), self.report.scenarios.len());
            page.left_out(shown, all, "scenarios", AS_SVG);
        }
    }

    /// Open if it is about one scenario, and folded if it would be long.
    fn section(
        &self,
        page: &mut Page,
        (class, heading): (&'static str, &str),
        plots_in_each: usize,
        content: impl FnOnce(&mut Page),
    ) {
        match plots_in_each * self.scenarios.len() {
            ..=SIDE_BY_SIDE => page.section(class, heading, content),
            _ => page.folded(class, heading, content),
        }
    }

    fn classes(&self, page: &mut Page) {
        let has_waited = |one: &ResourceSummary| one.queue().waits().max() > Some(0.0);
        let names = self.resources(|one| one.classes().count() > 1 && has_waited(one));
        if !names.is_empty() {
            self.section(page, ("classes", "Waits by class"), names.len(), |page| {
                self.resource_panels(page, &names, PlotKind::Classes);
            });
        }
    }

    /// False if there is no calendar, or the runs are so short that they can be drawn whole.
    fn typical_days(&self, page: &mut Page) -> bool {
        let summary = self.scenarios.first().and_then(|one| one.summary.as_ref());
        let days = summary.and_then(|all| {
            Some((all.calendar()?.unit()).convert(all.end() - all.start(), TimeUnit::Days))
        });
        let names = self.resources(|one| one.week().is_some());
        if names.is_empty() || days.is_none_or(|days| days < 2.0) {
            return false;
        }
        let note =
            "The mean over all days and replications. A wait counts in the hour in which it began.";
        self.section(page, ("usage", "A typical day"), names.len(), |page| {
            page.note(note);
            self.resource_panels(page, &names, PlotKind::Day);
        });
        page.folded("week", "A typical week", |page| {
            self.resource_panels(page, &names, PlotKind::Week);
        });
        true
    }

    fn states(&self, page: &mut Page) {
        let names = self.resources(|one| time_shares(one).is_some());
        let is_plain = self.resources(|one| !one.states().is_empty()).is_empty();
        // The one plain bar of a lone resource is its utilisation.
        if names.len() > usize::from(is_plain) {
            self.section(page, ("states", "Where the time goes"), 1, |page| {
                self.panels(page, &[""], |_| PlotKind::States);
            });
        }
    }

    fn resource_panels(&self, page: &mut Page, names: &[&str], kind: fn(String) -> PlotKind) {
        let shown = &names[..names.len().min(MOST_RESOURCES)];
        self.panels(page, shown, kind);
        let advice = format!("They have the longest queues. {AS_SVG}");
        page.left_out(shown.len(), names.len(), "resources", &advice);
    }

    fn usage(&self, page: &mut Page) {
        let names = self.resources(|_| true);
        if names.is_empty() {
            return;
        }
        self.section(
            page,
            ("usage", "Resources over time"),
            names.len(),
            |page| {
                page.note(match self.report.is_replicated() {
                    true => {
                        "How much of each resource was in use, and how many were queueing for \
                         it, averaged over the replications."
                    }
                    false => {
                        "How much of each resource was in use, and how many were queueing for \
                          it, averaged over short periods."
                    }
                });
                self.resource_panels(page, &names, PlotKind::Usage);
            },
        );
    }

    fn waits(&self, page: &mut Page) {
        let all = self.resources(|_| true);
        let names = self.resources(|one| one.queue().waits().max() > Some(0.0));
        if all.is_empty() {
            return;
        }
        page.folded("waits", "How long the waits are", |page| {
            if names.is_empty() {
                return page.text("p", "absent", "Nobody who was served had to wait.");
            }
            page.note("Each bar is the share of those served who waited that long.");
            self.resource_panels(page, &names, PlotKind::Waits);
            let drawn: HashSet<_> = names.iter().collect();
            let others = text::list(all.iter().copied().filter(|name| !drawn.contains(name)));
            if !others.is_empty() {
                page.note(&format!("Nobody who was served had to wait for {others}."));
            }
        });
    }

    /// Draws what lies behind the first headlines, or else the queues.
    fn warm_up(&self, page: &mut Page, headlines: &[&ReportFigure]) {
        let Some(summary) = self.scenarios.first().and_then(|one| one.summary.as_ref()) else {
            return;
        };
        let queues = self.resources(|one| one.queue().length().mean() > Some(0.0));
        let owners = (headlines.iter())
            .filter_map(|figure| Some(figure.headline.metric.rsplit_once('.')?.0))
            .filter(|name| match summary.curve(name) {
                Some(curve) => curve.mser().is_ok(),
                None => queues.contains(name),
            });
        // The three plots of a lone resource share a row.
        let room = match summary.resources() {
            [_] => 1,
            _ => SIDE_BY_SIDE / self.scenarios.len(),
        };
        let mut seen = HashSet::new();
        let names: Vec<_> = (owners.chain(queues.iter().copied()))
            .filter(|name| seen.insert(*name))
            .take(room)
            .collect();
        if names.is_empty() {
            return;
        }
        page.folded("warm-up", "Warm-up", |page| {
            page.note(
                "A model that starts empty takes a while to settle, and a warm-up keeps that \
                 time out of the figures. MSER is a rule that suggests how long it should be. \
                 The trend is a moving average of the pale line.",
            );
            self.panels(page, &names, PlotKind::WarmUp);
        });
    }

    #[cfg(feature = "animation")]
    fn flow_map(&self, page: &mut Page) {
        let scenario = self.scenarios[0];
        if (scenario.flow_map.as_ref()).is_some_and(|map| !map.arrows.is_empty())
            && let Ok(svg) = self.report.draw(&PlotKind::FlowMap, scenario, &[])
        {
            page.section("flow", "The flow", |page| page.figure(&svg));
        }
    }

    fn timeline(&self, page: &mut Page) {
        if self.resources(|one| one.put_queue().is_none()).is_empty() {
            return;
        }
        page.folded("timeline", "Timeline", |page| {
            match (self.report).draw(&PlotKind::Timeline(None), self.scenarios[0], &[]) {
                Ok(svg) => {
                    page.figure(&svg);
                    page.left_out(1, self.report.scenarios.len(), "scenarios", AS_SVG);
                }
                Err(error) => page.text("p", "absent", &format!("Not drawn, since {error}.")),
            }
        });
    }
}
