//! Writes HTML. Text goes in only through here, where it is escaped.

use crate::report::table::TextTable;
use crate::report::text::escape;

pub(super) struct Page(String);

impl Page {
    pub(super) fn new(title: &str) -> Self {
        Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n<main>\n",
            escape(title),
            include_str!("style.css")
        ))
    }

    pub(super) fn finish(self) -> String {
        self.0 + "</main>\n</body>\n</html>\n"
    }

    pub(super) fn within(
        &mut self,
        tag: &'static str,
        class: &'static str,
        content: impl FnOnce(&mut Self),
    ) {
        self.0 += &match class {
            "" => format!("<{tag}>"),
            _ => format!("<{tag} class=\"{class}\">"),
        };
        content(self);
        self.0 += &format!("</{tag}>\n");
    }

    pub(super) fn text(&mut self, tag: &'static str, class: &'static str, text: &str) {
        self.within(tag, class, |page| page.0 += &escape(text));
    }

    pub(super) fn note(&mut self, text: &str) {
        self.text("p", "note", text);
    }

    /// A box that stands out, if there is anything to put in it.
    pub(super) fn warnings(&mut self, heading: &str, warnings: &[String]) {
        if !warnings.is_empty() {
            self.within("aside", "", |page| {
                page.text("h2", "", heading);
                page.within("ul", "", |page| {
                    warnings.iter().for_each(|one| page.text("li", "", one));
                });
            });
        }
    }

    /// Says so, if fewer than all are shown.
    pub(super) fn left_out(&mut self, shown: usize, all: usize, things: &str, advice: &str) {
        if shown < all {
            let verb = if shown == 1 { "is" } else { "are" };
            let words = format!("Only {shown} of {all} {things} {verb} shown. {advice}");
            self.note(words.trim_end());
        }
    }

    pub(super) fn section(
        &mut self,
        class: &'static str,
        heading: &str,
        content: impl FnOnce(&mut Self),
    ) {
        self.within("section", class, |page| {
            page.text("h2", "", heading);
            content(page);
        });
    }

    /// A section that shows only its heading until it is opened.
    pub(super) fn folded(
        &mut self,
        class: &'static str,
        heading: &str,
        content: impl FnOnce(&mut Self),
    ) {
        self.within("section", class, |page| {
            page.within("details", "", |page| {
                page.within("summary", "", |page| page.text("h2", "", heading));
                content(page);
            });
        });
    }

    pub(super) fn figure(&mut self, svg: &str) {
        self.within("figure", "", |page| page.0 += svg);
    }

    /// Lays out `count` things in rows of three, or of two where that leaves no gap.
    pub(super) fn grid(&mut self, count: usize, content: impl FnOnce(&mut Self)) {
        let class = match count {
            1 => "grid one",
            2 | 4 => "grid pairs",
            _ => "grid",
        };
        self.within("div", class, content);
    }

    pub(super) fn figures(&mut self, plots: &[String]) {
        self.grid(plots.len(), |page| {
            plots.iter().for_each(|svg| page.figure(svg))
        });
    }

    pub(super) fn table(&mut self, table: &TextTable) {
        let cells = |page: &mut Self, tag, row: &[String]| {
            for (column, cell) in row.iter().enumerate() {
                let class = if column < table.name_columns {
                    "name"
                } else {
                    ""
                };
                page.text(tag, class, cell);
            }
        };
        self.within("div", "table", |page| {
            page.within("table", "", |page| {
                page.within("tr", "", |page| cells(page, "th", &table.header));
                for row in &table.rows {
                    let class = if row[0].is_empty() { "same" } else { "" };
                    page.within("tr", class, |page| cells(page, "td", row));
                }
            });
        });
    }
}
