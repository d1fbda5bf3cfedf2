//! Fitted distributions in words, as a table and as JSON.

use std::fmt;

use super::table::TextTable;
use super::{number, text};
use crate::fit::{Family, Fit, Fits, LEAST_P_VALUE, MOST_TESTED, SMALL_SAMPLE};

pub(super) const COLUMNS: &str = "Fits are ranked by BIC, which weighs the likelihood against the \
    number of parameters; lower is better. The distance is the greatest gap between the cumulative \
    shares of the values and of the fit. The p-value is the chance of such a gap if the family were \
    right, and 0.01 or less rejects the fit.";

impl Fits {
    /// Which distribution to use, in a sentence or two.
    pub(super) fn verdict(&self) -> String {
        const INSTEAD: &str = "The empirical distribution, which draws the values themselves, \
                               is the better choice.";
        if let Some(levels) = self.few_levels() {
            return format!("Nothing fits: there are only {levels} different values. {INSTEAD}");
        }
        let Some(best) = self.recommended() else {
            return format!("Nothing fits: the values are too far from every family. {INSTEAD}");
        };
        let is_close = |fit: &&Fit| **fit != best && !fit.is_rejected() && fit.bic < best.bic + 2.0;
        let close = self.ranked().iter().filter(is_close).map(|fit| fit.family);
        let rivals = families(close).map(|names| format!(" The {names} would do about as well."));
        let rank = match best == self.ranked()[0] {
            true => "fits best",
            false => "is the best fit that is not rejected",
        };
        format!("The {} {rank}.{}", best.family, rivals.unwrap_or_default())
    }

    /// The recommended distribution as code, if there is one.
    pub(super) fn code(&self) -> Option<String> {
        let best = self.recommended()?;
        let bound = best.share_left_out().map_or("", |_| ".truncated(0.0..)?");
        Some(format!(
            "In a model: Continuous::{}{bound}",
            best.distribution
        ))
    }

    /// What to know before relying on the fits: of zeros, negative or rounded values, a small or
    /// very large sample, and a recommended fit that reaches below 0 where the values do not.
    #[must_use]
    pub fn notes(&self) -> Vec<String> {
        let (values, least) = (&self.sorted, self.sorted[0]);
        let mut notes = Vec::new();
        if values.len() < SMALL_SAMPLE {
            notes.push(format!(
                "With only {} values the sample is too small to tell the families apart, and the \
                 parameters are rough. Collect more, or try several fits in the model.",
                values.len()
            ));
        } else if values.len() > MOST_TESTED {
            notes.push(format!(
                "A fit passes if it is as close as {} from the right family would be. Smaller \
                 differences may be real, but are not held against it.",
                text::count(MOST_TESTED as u64, "value")
            ));
        }
        let missing = (Family::ALL.into_iter()).filter(|&family| self.get(family).is_none());
        if let Some(names) = families(missing.clone().filter(|family| !family.allows(least))) {
            let count = |which: fn(&&f64) -> bool| values.iter().filter(which).count() as u64;
            notes.push(if least < 0.0 {
                format!(
                    "The {names} cannot be fitted because of {}, down to {}. A negative time is \
                     usually a mistake in the data.",
                    text::count(count(|x| **x < 0.0), "negative value"),
                    number::short(least)
                )
            } else {
                format!(
                    "The {names} cannot be fitted because of {}. If a zero is a short time that was \
                     rounded down, put a small value in its place. If it is a case that takes no \
                     time, fit the other values and let the model choose between the two.",
                    text::count(count(|x| **x == 0.0), "zero")
                )
            });
        }
        if let Some(names) = families(missing.filter(|family| family.allows(least))) {
            notes.push(format!(
                "The {names} cannot be computed for values of such different sizes."
            ));
        }
        if let Some(step) = self.rounded_to().filter(|_| self.few_levels().is_none()) {
            notes.push(format!(
                "The values seem to be rounded to steps of {}. The distances and p-values allow \
                 for that. The parameters and likelihoods are those of the values as given.",
                number::brief(step, 3)
            ));
        }
        if let Some(best) = self.recommended()
            && let Some(share) = best.share_left_out()
        {
            notes.push(format!(
                "No value is negative, but the whole {} is, with a chance of {}. Draws from the \
                 fit leave that part out.",
                best.family,
                number::brief(share, 2)
            ));
        }
        notes
    }

    /// The fits, best first, with all digits, and the verdict and the notes, as one JSON object.
    ///
    /// `recommended` is the name of a family, or `"empirical"`.
    #[cfg(feature = "json")]
    #[must_use]
    pub fn to_json(&self) -> String {
        use serde_json::{Value, json};

        let fit = |fit: &Fit| {
            json!({
                "family": fit.family.to_string(),
                "parameters": Value::from_iter(fit.distribution.parameters()),
                "mean": fit.distribution.mean(),
                "log_likelihood": fit.log_likelihood,
                "bic": fit.bic,
                "distance": fit.distance,
                "p_value": fit.p_value,
                "rejected": fit.is_rejected(),
            })
        };
        let recommended = self.recommended().map(|fit| fit.family.to_string());
        let all = json!({
            "format": "procsim-fits",
            "version": 1,
            "title": self.title,
            "count": self.sorted.len(),
            "mean": self.sample_mean(),
            "rounded_to": self.rounded_to(),
            "fits": Value::from_iter(self.ranked().iter().map(fit)),
            "recommended": recommended.as_deref().unwrap_or("empirical"),
            "verdict": self.verdict(),
            "notes": self.notes(),
        });
        format!("{all:#}")
    }

    fn sample_mean(&self) -> f64 {
        self.sorted.iter().sum::<f64>() / self.sorted.len() as f64
    }

    pub(super) fn extent(&self) -> String {
        format!(
            "{} from {} to {}, with a mean of {}.",
            text::count(self.sorted.len() as u64, "value"),
            number::short(self.sorted[0]),
            number::short(self.sorted[self.sorted.len() - 1]),
            number::plain(self.sample_mean())
        )
    }

    pub(super) fn table(&self) -> TextTable {
        let row = |fit: &Fit| {
            let bound = if fit.p_value <= LEAST_P_VALUE {
                "≤ "
            } else {
                ""
            };
            vec![
                fit.family.to_string(),
                parameters(fit),
                number::plain(fit.distribution.mean()),
                number::to_place(fit.log_likelihood, -1),
                number::to_place(fit.bic, -1),
                number::percent(fit.distance),
                format!("{bound}{:.3}", fit.p_value),
                if fit.is_rejected() { "rejected" } else { "" }.to_owned(),
            ]
        };
        let header = [
            "family",
            "parameters",
            "mean",
            "log likelihood",
            "BIC",
            "distance",
            "p-value",
            "test",
        ];
        let table = TextTable {
            header: header.map(String::from).into(),
            name_columns: 2,
            rows: self.ranked().iter().map(row).collect(),
        };
        table.without_empty_columns()
    }
}

pub(super) fn parameters(fit: &Fit) -> String {
    let named = |(name, value)| format!("{name} {}", number::plain(value));
    let all: Vec<_> = fit
        .distribution
        .parameters()
        .into_iter()
        .map(named)
        .collect();
    all.join(", ")
}

/// `gamma, lognormal and weibull`, if there are any.
fn families(families: impl Iterator<Item = Family>) -> Option<String> {
    let names: Vec<_> = families.map(|family| family.to_string()).collect();
    Some(match names.split_last()? {
        (only, []) => only.clone(),
        (last, rest) => format!("{} and {last}", rest.join(", ")),
    })
}

impl fmt::Display for Fits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(title) = &self.title {
            writeln!(f, "{}", text::sentence(title))?;
        }
        write!(
            f,
            "{}\n\n{}\n\n{COLUMNS}\n\n{}",
            self.extent(),
            self.table(),
            self.verdict()
        )?;
        if let Some(code) = self.code() {
            write!(f, "\n{code}")?;
        }
        (self.notes().iter()).try_for_each(|note| write!(f, "\nNote: {note}"))
    }
}
