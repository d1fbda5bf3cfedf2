//! Which plots a page has.

use std::collections::HashSet;

use super::markup::Page;
use crate::monitor::{ResourceSummary, Summary};
use crate::report::figures::ReportFigure;
use crate::report::plot::PlotKind;
use crate::report::scenario::ReportScenario;
use crate::report::{Report, text};

const MOST_RESOURCES: usize = 6;
const SIDE_BY_SIDE: usize = 3;
const AS_SVG: &str = "The others can be drawn singly, as SVG.";

pub(super) fn write(page: &mut Page, report: &Report, headlines: &[&ReportFigure]) {
    comparisons(page, report, headlines);
    let mut scenarios: Vec<_> = (report.scenarios.iter())
        .filter(|one| one.summary.is_some())
        .collect();
    if let [first, _, _, .., last] = scenarios[..] {
        scenarios = vec![first, scenarios[scenarios.len() / 2], last];
    }
    let plotted = PlottedScenarios { report, scenarios };
    plotted.usage(page);
    plotted.waits(page);
    plotted.warm_up(page, headlines);
    plotted.timeline(page);
}

fn comparisons(page: &mut Page, report: &Report, headlines: &[&ReportFigure]) {
    if report.scenarios.len() == 1 {
        return;
    }
    let draw = |figure: &&ReportFigure| {
        let kind = PlotKind::Comparison(figure.headline.metric.clone());
        report.draw(&kind, &report.scenarios[0], &[]).ok()
    };
    let plots: Vec<_> = headlines.iter().filter_map(draw).collect();
    if !plots.is_empty() {
        page.section("comparison", "Scenarios compared", |page| {
            page.figures(&plots)
        });
    }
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
        page.left_out(
            self.scenarios.len(),
            self.report.scenarios.len(),
            "scenarios",
            AS_SVG,
        );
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
        page.section("usage", "Resources over time", |page| {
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
        });
    }

    fn waits(&self, page: &mut Page) {
        let all = self.resources(|_| true);
        let names = self.resources(|one| one.queue().waits().max() > Some(0.0));
        if all.is_empty() {
            return;
        }
        page.section("waits", "Waits", |page| {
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
        page.section("warm-up", "Warm-up", |page| {
            page.note(
                "A model that starts empty takes a while to settle, and a warm-up keeps that \
                 time out of the figures. MSER is a rule that suggests how long it should be. \
                 The trend is a moving average of the pale line.",
            );
            self.panels(page, &names, PlotKind::WarmUp);
        });
    }

    fn timeline(&self, page: &mut Page) {
        if self.resources(|one| one.put_queue().is_none()).is_empty() {
            return;
        }
        page.section("timeline", "Timeline", |page| {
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
