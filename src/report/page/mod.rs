//! A report as one HTML file.

mod cards;
mod fits;
mod markup;
mod plots;

use std::path::Path;
use std::{fs, io};

use super::figures::ReportFigure;
use super::findings::decision::Outcome;
use super::scenario::ReportScenario;
use super::{Report, details, text};
use markup::Page;

/// How many headlines get a card and a plot: of the user's, and of the report's own choice.
const MOST_HEADLINES: usize = 12;
const USUAL_HEADLINES: usize = 6;
const MOST_ROWS: usize = 100;
const MOST_PLANS: usize = 7;
const MOST_DETAILED_SCENARIOS: usize = 6;
const IN_JSON: &str = "The JSON report has them all.";

impl Report {
    /// One page for a reader who has not seen the model: the verdict, headlines, plots and tables.
    ///
    /// It has no scripts and fetches nothing. What does not fit is left out, and the page says so.
    ///
    /// ```
    /// let simulation = procsim::Simulation::with_seed(1);
    /// let page = simulation.report().title("Fish & chips").to_html();
    /// assert!(page.contains("<h1>Fish &amp; chips</h1>"));
    /// ```
    pub fn to_html(&self) -> String {
        let title = text::sentence(self.title.as_deref().unwrap_or("Simulation report"));
        let mut page = Page::new(&title);
        page.within("header", "", |page| {
            page.text("h1", "", &title);
            if let Some(description) = &self.description {
                page.text("p", "lead", &text::sentence(description));
            }
            page.note(&self.extent());
        });
        page.warnings("Before you rely on these figures", &self.warnings());
        self.decision(&mut page);

        let figures = self.figures();
        let mut headlines: Vec<_> = figures.iter().collect();
        if self.headlines.is_empty() {
            let is_zero = |figure: &ReportFigure| {
                let mut estimates = self.scenarios.iter().filter_map(|one| figure.of(one));
                estimates.all(|estimate| estimate.mean == 0.0)
            };
            headlines.sort_by_key(|figure| is_zero(figure));
            headlines.truncate(USUAL_HEADLINES);
        }
        headlines.truncate(MOST_HEADLINES);
        if figures.is_empty() {
            page.text("p", "absent", "Nothing was measured.");
        } else {
            cards::write(&mut page, self, &headlines, figures.len());
            plots::write(&mut page, self, &headlines);
            page.folded("figures", "The figures", |page| self.tables(page, &figures));
        }
        self.settings_line().inspect(|line| page.note(line));
        page.finish()
    }

    /// Writes the [page](Self::to_html) to a file, replacing any that is there.
    ///
    /// # Errors
    /// If the file cannot be written. The message names it.
    pub fn save_html(&self, path: impl AsRef<Path>) -> io::Result<()> {
        save(path.as_ref(), &self.to_html())
    }

    /// The one scenario that the page is about, unless it compares several.
    pub(super) fn focus(&self) -> Option<&ReportScenario> {
        let is_first = self.is_sensitivity || self.scenarios.len() == 1;
        self.scenarios
            .first()
            .filter(|_| is_first)
            .or_else(|| self.chosen())
    }

    /// The verdict, and the plans behind it.
    fn decision(&self, page: &mut Page) {
        if let Some(verdict) = self.verdict() {
            page.within("section", "verdict", |page| {
                // The name of a plan of many factors takes several lines, and must break between them.
                let headline = match verdict.headline.matches(" = ").count() {
                    0..=2 => verdict.headline,
                    _ => verdict.headline.replace(" = ", "\u{a0}=\u{a0}"),
                };
                page.text("h2", class_of(verdict.outcome), &headline);
                page.within("ul", "", |page| {
                    for (outcome, sentence) in &verdict.goals {
                        page.text("li", class_of(*outcome), sentence);
                    }
                });
                verdict
                    .remarks
                    .iter()
                    .for_each(|one| page.text("p", "", one));
            });
        }
        if let Some((table, all)) = self.plan_table(MOST_PLANS) {
            page.section("plans", "The plans compared", |page| {
                plots::trade_offs(page, self);
                page.table(&table);
                self.label_note().inspect(|line| page.note(line));
                page.left_out(table.rows.len(), all, "plans", IN_JSON);
            });
        }
        let figures = self.sensitive_figures();
        if !figures.is_empty() {
            page.section("sensitivity", "Which inputs matter most", |page| {
                page.note("Each input was changed alone, to its first and to its last value.");
                plots::tornadoes(page, self, &figures);
            });
        }
    }

    fn tables(&self, page: &mut Page, figures: &[ReportFigure]) {
        for figure in self.sensitive_figures() {
            let (lead, mut table) = self.sensitivity_table(&figure);
            table.rows.truncate(MOST_ROWS);
            page.note(&lead);
            page.table(&table);
        }
        let all = self.shown();
        if self.is_study() {
            let scenarios = &all[..all.len().min(MOST_ROWS)];
            let shown = &figures[..figures.len().min(2 * MOST_ROWS / scenarios.len())];
            page.table(&self.figure_table(shown, scenarios));
            page.left_out(scenarios.len(), self.scenarios.len(), "scenarios", IN_JSON);
            page.left_out(shown.len(), figures.len(), "figures", IN_JSON);
        }
        let mut units = self.notes();
        let time_unit = self.unit_of_time().as_deref().map(text::name);
        units.extend(time_unit.map(|unit| format!("Times are in {unit}.")));
        units.push("Throughputs and rates are per unit of time.".to_owned());
        page.note(&units.join(" "));

        let detailed = &all[..all.len().min(MOST_DETAILED_SCENARIOS)];
        for scenario in detailed.iter().filter(|one| one.summary.is_some()) {
            if self.scenarios.len() > 1 {
                page.text("h3", "", &text::name(&scenario.label));
            }
            for mut table in details::tables(scenario) {
                let rows = table.rows.len();
                table.rows.truncate(MOST_ROWS / detailed.len());
                page.table(&table);
                page.left_out(table.rows.len(), rows, "rows", IN_JSON);
            }
        }
        page.left_out(detailed.len(), self.scenarios.len(), "scenarios", IN_JSON);
    }
}

fn save(path: &Path, page: &str) -> io::Result<()> {
    fs::write(path, page).map_err(|error| {
        let message = format!("cannot write the report to {}: {error}", path.display());
        io::Error::new(error.kind(), message)
    })
}

fn class_of(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Failed | Outcome::Missed => "missed",
        Outcome::TooClose => "close",
        Outcome::Met => "met",
    }
}
