//! A report as text.

use std::fmt;

use super::{Report, details, text};

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in self.title.iter().chain(&self.description) {
            writeln!(f, "{}", text::sentence(line))?;
        }
        f.write_str(&self.extent())?;
        if let Some(settings) = self.settings_line() {
            write!(f, "\n{settings}")?;
        }

        let mut parts = Vec::new();
        if self.is_study() || !self.headlines.is_empty() {
            let table = self.figure_table(&self.figures(), &self.scenarios);
            parts.extend((!table.rows.is_empty()).then(|| table.to_string()));
        }
        if let [only] = &self.scenarios[..] {
            let tables = details::tables(only);
            if self.is_replicated() && !tables.is_empty() {
                parts.push(details::ARE_MEANS.to_owned());
            }
            parts.extend(tables.iter().map(ToString::to_string));
        }
        if parts.is_empty() {
            parts.push("Nothing was measured.".to_owned());
        }
        write!(f, "\n\n{}", parts.join("\n\n"))?;

        if let Some(explanation) = self.difference_note() {
            write!(f, "\n\n{explanation}")?;
        }
        for (at, warning) in self.warnings().iter().enumerate() {
            let gap = if at == 0 { "\n\n" } else { "\n" };
            write!(f, "{gap}Warning: {warning}")?;
        }
        Ok(())
    }
}
