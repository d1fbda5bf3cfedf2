//! Which inputs move a figure most.

use crate::report::Report;
use crate::report::figures::{ReportFigure, signed};
use crate::report::number::MISSING;
use crate::report::scenario::ReportEstimate;
use crate::report::table::TextTable;
use crate::report::text;

/// How one factor moves a figure.
pub(in crate::report) struct Effect<'a> {
    pub factor: &'a str,
    /// Its first and its last value, each with the change from the base case.
    pub ends: [(&'a str, Option<ReportEstimate>); 2],
}

impl Effect<'_> {
    /// The length of the range that the base case and the two ends span.
    pub(in crate::report) fn swing(&self) -> f64 {
        let [a, b] = self
            .ends
            .map(|(_, change)| change.map_or(0.0, |one| one.mean));
        a.max(b).max(0.0) - a.min(b).min(0.0)
    }
}

impl Report {
    /// The widest swing first. There are none unless this is a study of sensitivity.
    pub(in crate::report) fn effects(&self, figure: &ReportFigure) -> Vec<Effect<'_>> {
        let (pairs, _) = self.scenarios[1..].as_chunks::<2>();
        let mut effects: Vec<_> = (pairs.iter().filter(|_| self.is_sensitivity))
            .map(|pair| Effect {
                factor: &pair[0].factors[0].0,
                ends: (pair.each_ref()).map(|one| (&*one.factors[0].1, figure.difference(one))),
            })
            .collect();
        effects.sort_by(|a, b| b.swing().total_cmp(&a.swing()));
        effects
    }

    /// The figures whose sensitivity is shown: the user's, or the first few of the report's own.
    pub(in crate::report) fn sensitive_figures(&self) -> Vec<ReportFigure> {
        let mut figures = if self.is_sensitivity {
            self.figures()
        } else {
            Vec::new()
        };
        figures.retain(|figure| self.effects(figure).iter().any(|one| one.swing() > 0.0));
        figures.truncate(if self.headlines.is_empty() { 3 } else { 12 });
        figures
    }

    /// A sentence that introduces the table, and the table.
    pub(in crate::report) fn sensitivity_table(
        &self,
        figure: &ReportFigure,
    ) -> (String, TextTable) {
        let mut rows = Vec::new();
        for effect in self.effects(figure) {
            let mut factor = text::name(effect.factor);
            for (value, change) in effect.ends {
                rows.push(vec![
                    std::mem::take(&mut factor),
                    text::name(value),
                    change.map_or(MISSING.to_owned(), |one| signed(figure.mean(one), one.mean)),
                    (change.and_then(|one| figure.interval(one))).unwrap_or_default(),
                ]);
            }
        }
        let table = TextTable {
            header: ["input", "value", "change", &self.interval_name()]
                .map(Into::into)
                .to_vec(),
            name_columns: 2,
            rows,
        };
        let (label, base) = (&figure.label, figure.in_words(&self.scenarios[0]));
        let lead = format!("{label}: {base} in the base case. These inputs move it, most first.");
        (lead, table.without_empty_columns())
    }
}
