//! A report as text.

use std::fmt;

use super::{Report, details, text};

/// The most plans that a table of them lists.
const MOST_PLANS: usize = 12;

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heading = self.title.iter().chain(&self.description);
        let heading = heading
            .map(|line| text::sentence(line))
            .chain([self.extent()]);
        let mut parts = vec![paragraph(heading.chain(self.settings_line()))];
        parts.extend(self.verdict().map(|verdict| paragraph(verdict.sentences())));
        let before_figures = parts.len();
        if let Some((table, all)) = self.plan_table(MOST_PLANS) {
            parts.push(match table.rows.len() {
                shown if shown < all => format!("{table}\nThese are {shown} of {all} plans."),
                _ => table.to_string(),
            });
        }
        for figure in self.sensitive_figures() {
            let (lead, table) = self.sensitivity_table(&figure);
            parts.push(format!("{}\n{table}", paragraph([lead])));
        }
        // The round of a search may have hundreds of plans, and they have only the goals' metrics.
        let has_figures =
            self.is_study() || !self.headlines.is_empty() || self.decision.metrics().count() > 0;
        if has_figures && !self.decision.is_failed_round {
            let table = self.figure_table(&self.figures(), self.shown());
            parts.extend((!table.rows.is_empty()).then(|| table.to_string()));
        }
        if let Some(only) = self.chosen() {
            if self.scenarios.len() > 1 {
                parts.push(format!(
                    "The tables below are for “{}”.",
                    text::name(&only.label)
                ));
            }
            parts.extend(details::tables(only).iter().map(ToString::to_string));
        }
        if parts.len() == before_figures && !self.decision.is_failed_round {
            parts.push("Nothing was measured.".to_owned());
        }
        parts.push(paragraph(self.notes()));
        parts.push(paragraph(
            self.warnings().iter().map(|one| format!("Warning: {one}")),
        ));
        parts.retain(|part| !part.is_empty());
        f.write_str(&parts.join("\n\n"))
    }
}

fn paragraph(lines: impl IntoIterator<Item = String>) -> String {
    let lines: Vec<_> = lines.into_iter().map(|line| text::wrap(&line)).collect();
    lines.join("\n")
}
