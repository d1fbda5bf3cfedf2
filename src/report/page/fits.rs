//! Fitted distributions as one HTML file.

use std::io;
use std::path::Path;

use super::markup::Page;
use crate::fit::Fits;
use crate::report::fits::{COLUMNS, parameters};
use crate::report::plot::fit::{histogram, quantiles};
use crate::report::text;

impl Fits {
    /// One page with the verdict, the table, and a histogram and a Q-Q plot for each fit.
    ///
    /// It has no scripts and fetches nothing, and its size does not grow with the number of values.
    #[must_use]
    pub fn to_html(&self) -> String {
        let title = text::sentence(self.title.as_deref().unwrap_or("Fitted distributions"));
        let mut page = Page::new(&title);
        page.within("header", "", |page| {
            page.text("h1", "", &title);
            page.text("p", "lead", &self.extent());
        });
        page.within("article", "", |page| {
            page.text("h3", "", &self.verdict());
            if let Some(code) = self.code() {
                page.text("p", "", &code);
            }
        });
        page.warnings("Before you rely on these fits", &self.notes());
        page.section("figures", "The fits", |page| {
            page.note(COLUMNS);
            page.table(&self.table());
        });
        page.section("fits", "Each fit against the values", |page| {
            page.note(
                "A good fit follows the bars of the histogram, and its points in the Q-Q plot lie \
                 along the line. Points above the line on the right mean that the fit has too few \
                 large values, which makes queues look shorter than they are.",
            );
            for (rank, fit) in (1..).zip(self.ranked()) {
                let rejected = if fit.is_rejected() { " (rejected)" } else { "" };
                let heading = format!("{rank}. {}: {}{rejected}", fit.family, parameters(fit));
                page.text("h3", "", &heading);
                page.figures(&[histogram(self, fit), quantiles(self, fit)]);
            }
        });
        page.finish()
    }

    /// Writes the [page](Self::to_html) to a file, replacing any that is there.
    ///
    /// # Errors
    /// If the file cannot be written. The message names it.
    pub fn save_html(&self, path: impl AsRef<Path>) -> io::Result<()> {
        super::save(path.as_ref(), &self.to_html())
    }
}
