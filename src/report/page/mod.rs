//! A report as one HTML file.

mod cards;
mod fits;
mod markup;
mod plots;

use std::path::Path;
use std::{fs, io};

use super::figures::ReportFigure;
use super::{Report, details, text};
use markup::Page;

/// How many headlines get a card and a plot: of the user's, and of the report's own choice.
const MOST_HEADLINES: usize = 12;
const USUAL_HEADLINES: usize = 6;
const MOST_ROWS: usize = 100;
const MOST_DETAILED_SCENARIOS: usize = 6;
const IN_JSON: &str = "The JSON report has them all.";

impl Report {
    /// One page for a reader who has not seen the model: headlines, plots and tables.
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
            for line in [self.extent()].into_iter().chain(self.settings_line()) {
                page.note(&line);
            }
        });
        page.warnings("Before you rely on these figures", &self.warnings());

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
            page.section("figures", "The figures", |page| self.tables(page, &figures));
        }
        page.finish()
    }

    /// Writes the [page](Self::to_html) to a file, replacing any that is there.
    ///
    /// # Errors
    /// If the file cannot be written. The message names it.
    pub fn save_html(&self, path: impl AsRef<Path>) -> io::Result<()> {
        save(path.as_ref(), &self.to_html())
    }

    fn tables(&self, page: &mut Page, figures: &[ReportFigure]) {
        if self.is_study() {
            let scenarios = &self.scenarios[..self.scenarios.len().min(MOST_ROWS)];
            let shown = &figures[..figures.len().min(2 * MOST_ROWS / scenarios.len())];
            page.table(&self.figure_table(shown, scenarios));
            if let Some(explanation) = self.difference_note() {
                page.note(&explanation);
            }
            page.left_out(scenarios.len(), self.scenarios.len(), "scenarios", IN_JSON);
            page.left_out(shown.len(), figures.len(), "figures", IN_JSON);
        }
        let mut units = Vec::new();
        if self.is_replicated() {
            units.push(details::ARE_MEANS.to_owned());
        }
        let time_unit = self.time_unit.as_deref().map(text::name);
        units.extend(time_unit.map(|unit| format!("Times are in {unit}.")));
        units.push("Throughputs and rates are per unit of time.".to_owned());
        page.note(&units.join(" "));

        let detailed = &self.scenarios[..self.scenarios.len().min(MOST_DETAILED_SCENARIOS)];
        for scenario in detailed.iter().filter(|one| one.summary.is_some()) {
            if self.scenarios.len() > 1 {
                page.text("h3", "", &text::name(&scenario.name));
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
