//! The objective against a goal, for every plan that was tried.

use super::drawing::axis::Axis;
use super::drawing::canvas::{BLUE, Canvas, GREY, INK, MUTED, ORANGE, PANEL_WIDTH, Pen, Point};
use super::drawing::frame::{Frame, Ruler};
use super::{PlotError, unknown};
use crate::report::findings::decision::Outcome;
use crate::report::scenario::ReportScenario;
use crate::report::{Report, text};

const MOST_POINTS: usize = 400;
const LEAST_POINTS: usize = 16;
const GOAL: Pen = Pen::Dashes(MUTED);
const BEST: Pen = Pen::Rings(INK);
const OUTCOMES: [(Outcome, Pen); 3] = [
    (Outcome::Missed, Pen::Crosses(ORANGE)),
    (Outcome::TooClose, Pen::Dots(GREY)),
    (Outcome::Met, Pen::Dots(BLUE)),
];

pub(super) fn draw(report: &Report, metric: &str) -> Result<Canvas, PlotError> {
    let decision = &report.decision;
    let (objective, _) = decision.objective.as_ref().ok_or(PlotError::NoObjective)?;
    let known = decision.goals.iter().map(|goal| goal.metric.as_str());
    let goal = (decision.goals.iter().find(|goal| goal.metric == metric))
        .ok_or_else(|| unknown("goal", metric, known))?;
    let (cost, service) = (report.figure(objective), report.figure(metric));
    let mut canvas = Canvas::new(PANEL_WIDTH, &service.label_with_unit());

    let point = |plan: &ReportScenario| {
        let (x, y) = (
            cost.of(plan)?.mean * cost.scale,
            service.of(plan)?.mean * service.scale,
        );
        (x.is_finite() && y.is_finite()).then_some((x, y))
    };
    let (plans, bound) = (report.plans(), goal.bound * service.scale);
    let mut points: Vec<_> = (report.notable_plans(MOST_POINTS).into_iter())
        .filter_map(|plan| Some((plan.outcome(), point(plan)?)))
        .collect();
    let chosen = report.chosen().and_then(point);
    // An overloaded plan's wait would flatten all the others.
    if !goal.is_floor && bound > 0.0 {
        let reach = 4.0 * chosen.map_or(bound, |(_, y)| y.max(bound));
        points.retain(|&(_, (_, y))| y <= reach);
    }
    // So would plans that are much worse by the objective. The points come best first.
    if let (Some((at, _)), Some(&(_, (first, _)))) = (chosen, points.first()) {
        let is_near =
            |&(_, (x, _)): &(Outcome, Point)| (x - first).abs() <= 3.0 * (at - first).abs();
        points.truncate(points.partition_point(is_near).max(LEAST_POINTS));
    }
    let best = chosen.filter(|_| decision.best.is_some());

    let mut legend = vec![(GOAL, format!("goal: {}", goal.words(&service)))];
    legend.extend(best.map(|_| (BEST, "best".to_owned())));
    for (outcome, pen) in OUTCOMES.into_iter().rev() {
        let words = match (outcome, decision.goals.len()) {
            (Outcome::Met, 2..) => "all goals met",
            (Outcome::Missed, 2..) => "some goal missed",
            (Outcome::TooClose, _) if decision.search.is_some() => "not settled",
            _ => outcome.words(),
        };
        let is_there = points.iter().any(|point| point.0 == outcome);
        legend.extend(is_there.then(|| (pen, words.to_owned())));
    }
    canvas.legend(&legend);

    let mut across = Axis::covering(points.iter().map(|&(_, (x, _))| x)).padded(0.04);
    if points.iter().all(|(_, (x, _))| x.fract() == 0.0) {
        across = across.whole();
    }
    let up = Axis::covering(points.iter().map(|&(_, (_, y))| y).chain([bound])).rounded(6);
    let ruler = Ruler::beside(&canvas, across, &[up]);
    let frame = Frame::new(&mut canvas, ruler, up, 190.0, None);
    frame.plot(
        &mut canvas,
        GOAL,
        [(across.low, bound), (across.high, bound)],
    );
    for (outcome, pen) in OUTCOMES {
        let alike = points.iter().filter(|point| point.0 == outcome);
        frame.plot(&mut canvas, pen, alike.map(|point| point.1));
    }
    frame.plot(&mut canvas, Pen::Dots(INK), best);
    frame.plot(&mut canvas, BEST, best);
    ruler.draw(&mut canvas, &text::name(&cost.label_with_unit()));
    canvas.left_out(points.len(), plans.len(), "plans");
    Ok(canvas)
}
