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

        let mut tables = Vec::new();
        if self.is_study() || !self.headlines.is_empty() {
            tables.push(self.figure_table(&self.figures(), &self.scenarios));
        }
        if let [only] = &self.scenarios[..] {
            tables.extend(details::tables(only));
        }
        tables.retain(|table| !table.rows.is_empty());
        if tables.is_empty() {
            f.write_str("\n\nNothing was measured.")?;
        }
        for table in tables {
            write!(f, "\n\n{table}")?;
        }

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
