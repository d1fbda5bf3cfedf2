//! The headline figures, in plain words.

use super::markup::Page;
use crate::report::figures::ReportFigure;
use crate::report::number::{self, MISSING};
use crate::report::scenario::{ReportEstimate, ReportScenario};
use crate::report::text::with_unit;
use crate::report::{Report, text};

/// With more scenarios, a card has only the lowest and the highest.
const MOST_ROWS: usize = 4;

pub(super) fn write(page: &mut Page, report: &Report, headlines: &[&ReportFigure], all: usize) {
    let heading = match report.focus().filter(|_| report.plans().len() > 1) {
        Some(_) if report.is_sensitivity => "The base case at a glance",
        Some(_) if report.decision.best.is_some() => "The best plan at a glance",
        Some(_) => "The closest plan at a glance",
        None => "At a glance",
    };
    page.section("headlines", heading, |page| {
        page.grid(headlines.len(), |page| {
            for figure in headlines {
                page.within("article", "", |page| card(page, report, figure));
            }
        });
        page.note(&match report.confidence {
            Some(confidence) if report.is_replicated() => format!(
                "Chance makes every run different. The range beside a figure holds its true value \
                 with {}% confidence. {}",
                number::short(confidence * 100.0),
                Vec::from_iter(report.basis().into_iter().chain(report.caveat())).join(" ")
            ),
            _ => "One run cannot show how much of a figure is chance. Replications would give \
                  each a range."
                .to_owned(),
        });
        page.left_out(
            headlines.len(),
            all,
            "figures",
            "More are in the tables below.",
        );
    });
}

fn card(page: &mut Page, report: &Report, figure: &ReportFigure) {
    page.text("h3", "", &figure.label);
    if let Some(only) = report.focus() {
        return row(page, report, figure, only, None);
    }
    let means = (report.scenarios.iter()).filter_map(|one| Some((one, figure.of(one)?.mean)));
    let lowest = means.clone().min_by(|a, b| a.1.total_cmp(&b.1));
    let highest = means.rev().max_by(|a, b| a.1.total_cmp(&b.1));
    match lowest.zip(highest) {
        Some((lowest, highest)) if report.scenarios.len() > MOST_ROWS => {
            let ends = match lowest.1 == highest.1 {
                true => vec![("Lowest and highest alike", lowest.0)],
                false => vec![("Lowest", lowest.0), ("Highest", highest.0)],
            };
            for (end, scenario) in ends {
                let name = format!("{end}: {}", text::name(&scenario.label));
                row(page, report, figure, scenario, Some(&name));
            }
        }
        _ => {
            for scenario in report.scenarios.iter().take(MOST_ROWS) {
                let name = text::name(&scenario.label);
                row(page, report, figure, scenario, Some(&name));
            }
        }
    }
}

fn row(
    page: &mut Page,
    report: &Report,
    figure: &ReportFigure,
    of: &ReportScenario,
    name: Option<&str>,
) {
    page.within("div", name.map_or("only", |_| "row"), |page| {
        if let Some(name) = name {
            page.text("p", "scenario", name);
        }
        let estimate = figure.of(of);
        page.within("p", "value", |page| match estimate {
            Some(estimate) => {
                page.text("strong", "", &figure.mean(estimate));
                page.text("span", "unit", &figure.unit);
                if let Some(range) = range(figure, estimate, "likely ") {
                    page.text("span", "range", &range);
                }
            }
            None => page.text("strong", "", MISSING),
        });
        if let Some(value) = figure.reference(of) {
            let place = match estimate.and_then(|one| one.interval) {
                Some((low, high)) if (low..=high).contains(&value) => ", within the range",
                Some(_) => ", outside the range",
                None => "",
            };
            let (label, value) = (
                text::name(&report.reference_label),
                figure.write(value, estimate),
            );
            let value = with_unit(&value, &figure.unit);
            page.text("p", "reference", &format!("{label}: {value}{place}"));
        }
        let goals = report.decision.goals.iter().zip(&of.outcomes);
        for (goal, &outcome) in goals.filter(|(goal, _)| goal.metric == figure.headline.metric) {
            let words = format!("Goal of {}: {}", goal.words(figure), outcome.words());
            page.text("p", super::class_of(outcome), &words);
        }
        if let Some(difference) = figure.difference(of).filter(|_| name.is_some()) {
            let baseline = text::name(&report.scenarios[0].label);
            compare(page, figure, difference, &baseline);
        }
    });
}

fn range(figure: &ReportFigure, estimate: ReportEstimate, lead: &str) -> Option<String> {
    if estimate.half_width? <= figure.noise {
        return Some("in every run".to_owned());
    }
    Some(format!("{lead}{}", figure.interval(estimate)?))
}

/// A paired difference in words, if it is more than chance.
fn compare(page: &mut Page, figure: &ReportFigure, difference: ReportEstimate, baseline: &str) {
    let (low, high) = difference
        .interval
        .unwrap_or((difference.mean, difference.mean));
    let size = ReportEstimate {
        mean: difference.mean.abs(),
        interval: (difference.interval).map(|_| {
            if high < 0.0 {
                (-high, -low)
            } else {
                (low, high)
            }
        }),
        ..difference
    };
    if low.abs().max(high.abs()) <= figure.noise {
        return page.text("p", "unclear", &format!("Same as “{baseline}”"));
    } else if (low..=high).contains(&0.0) {
        return page.text(
            "p",
            "unclear",
            &format!("No clear difference from “{baseline}”"),
        );
    }
    let unit = if figure.unit == "%" {
        "points"
    } else {
        &figure.unit
    };
    let amount = with_unit(&figure.mean(size), unit);
    let direction = if difference.mean < 0.0 {
        "lower"
    } else {
        "higher"
    };
    let range = range(figure, size, "").unwrap_or_else(|| "in one run".to_owned());
    page.within("p", "clear", |page| {
        page.text(
            "span",
            "",
            &format!("{amount} {direction} than “{baseline}”"),
        );
        page.text("span", "range", &format!("({range})"));
    });
}
