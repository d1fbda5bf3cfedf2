//! Tells a summary from data that has the same label, by its place and by arithmetic.
//!
//! "Average" may be the mean of the rows above, or one of the kinds of job. It is a summary if it
//! has the right value and the table ends with summaries. It is data if that label has a wrong
//! value in the middle of the table. What lies between is refused.

use std::collections::{HashMap, HashSet};
use std::io::Read;

use super::label::{Label, Statistic::*};
use super::rows::{DataRow, Rows};
use crate::input::{Error, ErrorKind, Setting, SummaryRows};

/// Collects the values of one column, and then says which of them are summaries.
#[derive(Default)]
pub(in crate::input) struct Summaries {
    values: Vec<f64>,
    candidates: Vec<Candidate>,
}

/// A row with a label.
struct Candidate {
    /// Its place among the values.
    index: usize,
    line: u64,
    label: Label,
    /// The number in its cell, before any change of unit.
    written: Option<f64>,
    /// How far rounding may have moved its value.
    rounding: f64,
}

/// What arithmetic says of a candidate.
#[derive(Clone, Copy, PartialEq)]
enum Finding {
    /// It is the statistic of this many values.
    Agrees(usize),
    /// It stands beside one that agrees, or may do so.
    Accompanies,
    /// It could be a total of rows that have changed since, or an overall mean.
    Near,
    Differs,
}

/// What the first rows without a label have in the column of a label.
#[derive(Clone, Copy, PartialEq)]
enum OtherLabels {
    /// Numbers or times, among which a word cannot be data.
    Numbers,
    /// Words that come more than once, as kinds of job do.
    Repeated,
    Distinct,
}

impl OtherLabels {
    fn of<R>(rows: &Rows<R>, column: usize) -> Self {
        let cells = rows.sample.iter().flatten().map(|cells| &cells[column]);
        let cells: Vec<_> = cells.filter(|cell| !cell.is_empty()).collect();
        if !cells.is_empty() && cells.iter().all(|cell| (rows.is_number_or_time)(cell)) {
            Self::Numbers
        } else if HashSet::<_>::from_iter(&cells).len() < cells.len() {
            Self::Repeated
        } else {
            Self::Distinct
        }
    }
}

impl Summaries {
    /// Has `rows` look for labels from now on.
    pub fn new<R>(rows: &mut Rows<R>) -> Self {
        rows.sample = Some(Vec::new());
        Self::default()
    }

    /// Takes the value that a row has in `column`, and says whether the row may be a summary.
    pub fn add(&mut self, row: &DataRow, column: usize, value: Option<f64>) -> bool {
        let Some(label) = &row.label else {
            self.values.extend(value);
            return false;
        };
        let text = &row.cells[column];
        let written = text.replace(',', ".").parse::<f64>().ok();
        let value = value.or(written).unwrap_or(f64::NAN);
        let decimals = text
            .rsplit_once(['.', ','])
            .map_or(0, |(_, digits)| digits.len().min(15));
        let rounding = match written {
            Some(0.0) => 0.0,
            Some(written) => 0.5 * 0.1_f64.powi(decimals as i32) * (value / written).abs(),
            None => 0.005 * value.abs(),
        };
        let (index, line, label) = (self.values.len(), row.line, (**label).clone());
        self.candidates.push(Candidate {
            index,
            line,
            label,
            written,
            rounding,
        });
        self.values.push(value);
        true
    }

    /// The values that are data, and for each row that may be a summary whether it is one.
    pub fn finish<R: Read>(mut self, rows: &Rows<R>) -> Result<(Vec<f64>, Vec<bool>), Error> {
        let verdicts = match rows.file.csv.summary_rows {
            Some(choice) => vec![choice == SummaryRows::Skip; self.candidates.len()],
            None if self.candidates.is_empty() => Vec::new(),
            None => self.judge(rows)?,
        };
        let mut skipped = HashSet::new();
        for (candidate, _) in self
            .candidates
            .iter()
            .zip(&verdicts)
            .filter(|(_, skip)| **skip)
        {
            rows.note_summary(&candidate.label, candidate.line);
            skipped.insert(candidate.index);
        }
        let mut indices = 0..;
        self.values.retain(|_| {
            indices
                .next()
                .is_some_and(|index| !skipped.contains(&index))
        });
        Ok((self.values, verdicts))
    }

    /// Reads the whole of a small table ahead, and takes out the summaries of `column`.
    pub fn remove_from<R: Read>(
        rows: &mut Rows<R>,
        column: usize,
        number: fn(&str) -> Option<f64>,
    ) -> Result<(), Error> {
        let (mut this, mut all) = (Self::new(rows), Vec::new());
        while let Some(row) = rows.next()? {
            this.add(&row, column, number(&row.cells[column]));
            all.push(row);
        }
        let mut verdicts = this.finish(rows)?.1.into_iter();
        all.retain(|row| row.label.is_none() || verdicts.next() == Some(false));
        rows.ahead = all.into();
        Ok(())
    }

    /// Whether only candidates follow candidate number `number`.
    fn is_at_end(&self, number: usize) -> bool {
        self.values.len() - self.candidates[number].index == self.candidates.len() - number
    }

    /// For each candidate, whether it is a summary. Those that adjoin are judged together.
    fn judge<R: Read>(&self, rows: &Rows<R>) -> Result<Vec<bool>, Error> {
        let categories = self.categories()?;
        let findings = self.check(&categories);
        let label = |number: usize| &self.candidates[number].label;
        let (data, open): (Vec<_>, Vec<_>) =
            (0..findings.len()).partition(|&number| categories.contains(&*label(number).text));
        let exact = data.into_iter().map(label).filter(|label| label.is_exact);
        let columns_of_categories: HashSet<_> = exact.map(|label| label.column).collect();
        // Agreeing with a single value proves little.
        let is_firm = |number: &usize| matches!(findings[*number], Finding::Agrees(2..));
        let any_is_firm = open.iter().any(is_firm);

        let (mut verdicts, mut ends_with_summaries) = (vec![false; findings.len()], false);
        let index = |number: usize| self.candidates[number].index;
        for run in open.chunk_by(|&a, &b| index(a) + 1 == index(b)).rev() {
            let (first, at_end) = (&self.candidates[run[0]], self.is_at_end(run[0]));
            let others = OtherLabels::of(rows, first.label.column);
            let firm = run.iter().copied().filter(is_firm);
            let firm: Vec<_> = firm.map(|number| label(number).statistic).collect();
            let is_of_one_value = findings[run[0]] == Finding::Agrees(1)
                && matches!(first.label.statistic, Sum | Mean)
                && (any_is_firm || (at_end && first.index == 1));
            let agrees =
                is_of_one_value || matches!(firm[..], [Sum | Mean | SumOrMean] | [_, _, ..]);
            let is_in_place =
                at_end || ends_with_summaries || (first.index == 0 && firm.contains(&Sum));
            let is_among_numbers = at_end && first.label.is_first && others == OtherLabels::Numbers;

            if is_among_numbers || (agrees && is_in_place) {
                for &number in run {
                    verdicts[number] = is_among_numbers
                        || matches!(findings[number], Finding::Agrees(_) | Finding::Accompanies);
                }
                ends_with_summaries |= at_end;
            } else if agrees && (firm.contains(&Sum) || others != OtherLabels::Repeated) {
                return Err(first.doubt("has the value of a summary, but more rows follow"));
            } else if at_end && !columns_of_categories.contains(&first.label.column) {
                for &number in run.iter().filter(|&&number| label(number).is_exact) {
                    verdicts[number] = self.judge_alone(number, findings[number], others, rows)?;
                }
            }
        }
        Ok(verdicts)
    }

    /// Judges a row at the end of the table that arithmetic has not shown to be a summary.
    fn judge_alone<R>(
        &self,
        number: usize,
        finding: Finding,
        others: OtherLabels,
        rows: &Rows<R>,
    ) -> Result<bool, Error> {
        let candidate = &self.candidates[number];
        let doubt = || candidate.doubt("could be a summary of the rows above, or data");
        match (finding, candidate.label.statistic) {
            // A summary need not fill every column.
            _ if self.values[candidate.index].is_nan() => Ok(true),
            (Finding::Agrees(2..) | Finding::Near, _) => Err(doubt()),
            (_, Sum | Mean) if others != OtherLabels::Repeated => Err(doubt()),
            (_, Sum | Mean | SumOrMean | Median) => {
                let remark = "is not the summary of the rows above, so it was read as data";
                rows.file.warn(candidate.doubt(remark));
                Ok(false)
            }
            _ => Ok(false),
        }
    }

    /// The labels that are kinds of data, since they have a wrong value in the middle of the table
    /// or come more than once.
    fn categories(&self) -> Result<HashSet<&str>, Error> {
        let findings = self.check(&HashSet::new());
        let mut counts = HashMap::<&str, (usize, usize)>::new();
        for (candidate, finding) in self.candidates.iter().zip(&findings) {
            let (agreeing, all) = counts.entry(&candidate.label.text).or_default();
            *agreeing += usize::from(matches!(finding, Finding::Agrees(2..)));
            *all += 1;
        }
        let is_wrong = |&(number, one): &(usize, &Candidate)| match findings[number] {
            Finding::Agrees(_) => false,
            Finding::Accompanies if one.label.statistic == Unchecked => false,
            _ => !self.is_at_end(number) || counts[&*one.label.text].1 > 1,
        };
        let wrong: Vec<_> = (self.candidates.iter().enumerate().filter(is_wrong))
            .map(|(_, one)| one)
            .collect();
        let is_outvoted = |one: &&&Candidate| {
            let (agreeing, all) = counts[&*one.label.text];
            2 * agreeing > all && one.label.statistic == Sum
        };
        match wrong.iter().find(is_outvoted) {
            Some(odd) => {
                Err(odd.doubt("is not the sum of the rows above, though others of that name are"))
            }
            None => Ok(wrong.iter().map(|one| &*one.label.text).collect()),
        }
    }

    /// Compares each candidate with the data since the last summary, and with all the data above.
    fn check(&self, categories: &HashSet<&str>) -> Vec<Finding> {
        let (mut all, mut block) = (Block::default(), Block::default());
        let (mut findings, mut after_summary) = (Vec::new(), false);
        for (index, &value) in self.values.iter().enumerate() {
            let number = findings.len();
            if let Some(candidate) = self.candidates.get(number).filter(|one| one.index == index) {
                let (label, at_end) = (&candidate.label, self.is_at_end(number));
                // A summary may also head the rows that it sums up.
                let below = (index == 0).then(|| self.values[1..].iter().copied().collect());
                let agreeing = ([&block, &all].into_iter().chain(&below))
                    .find(|block| block.agrees(candidate, value, at_end));
                let finding = match agreeing {
                    _ if categories.contains(&*label.text) => Finding::Differs,
                    Some(block) => Finding::Agrees(block.values.len()),
                    None if label.statistic == Unchecked && (after_summary || at_end) => {
                        Finding::Accompanies
                    }
                    None if at_end && label.is_exact && (after_summary || value.is_nan()) => {
                        Finding::Accompanies
                    }
                    None if label.statistic == Sum && all.is_near_total(value) => Finding::Near,
                    None => Finding::Differs,
                };
                findings.push(finding);
                if matches!(finding, Finding::Agrees(_) | Finding::Accompanies) {
                    after_summary |= finding != Finding::Accompanies;
                    continue;
                } else if label.statistic == Sum
                    && label.is_exact
                    && !categories.contains(&*label.text)
                {
                    // If this is a subtotal gone wrong, the next still begins after it.
                    block = Block::default();
                    all.push(value);
                    continue;
                }
            }
            if std::mem::take(&mut after_summary) {
                block = Block::default();
            }
            all.push(value);
            block.push(value);
        }
        findings
    }
}

impl Candidate {
    fn doubt(&self, complaint: &str) -> Error {
        Error::about(ErrorKind::Ambiguous, &self.label.text, complaint)
            .on_line(self.line)
            .remedy(
                "say whether to skip or keep such rows",
                Setting::SummaryRows,
            )
    }
}

/// Values that a summary may be of.
#[derive(Default)]
struct Block {
    values: Vec<f64>,
    sum: f64,
    range: Option<(f64, f64)>,
}

impl FromIterator<f64> for Block {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut block = Self::default();
        values.into_iter().for_each(|value| block.push(value));
        block
    }
}

impl Block {
    fn push(&mut self, value: f64) {
        let (min, max) = self.range.unwrap_or((value, value));
        (self.sum, self.range) = (self.sum + value, Some((min.min(value), max.max(value))));
        self.values.push(value);
    }

    fn agrees(&self, candidate: &Candidate, value: f64, at_end: bool) -> bool {
        let Some((min, max)) = self.range else {
            return false;
        };
        let count = self.values.len();
        let is =
            |expected: f64| (value - expected).abs() <= candidate.rounding + 1e-9 * value.abs();
        // The values may have been rounded after they were added up.
        let is_sum =
            (value - self.sum).abs() < candidate.rounding * (count as f64).sqrt() || is(self.sum);
        match candidate.label.statistic {
            Sum => is_sum,
            Mean => is(self.sum / count as f64),
            SumOrMean => is_sum || is(self.sum / count as f64),
            Min => is(min),
            Max => is(max),
            Count => candidate.written == Some(count as f64),
            // Sorting a long table for each of many rows would take too long.
            Median if count <= 1000 || (at_end && candidate.label.is_first) => {
                let mut sorted = self.values.clone();
                sorted.sort_by(f64::total_cmp);
                is(sorted[(count - 1) / 2].midpoint(sorted[count / 2]))
            }
            Median | Unchecked => false,
        }
    }

    fn is_near_total(&self, value: f64) -> bool {
        let mean = self.sum / self.values.len() as f64;
        let is_near_sum = self.range.is_some_and(|(_, max)| value > max) && value >= self.sum / 2.0;
        is_near_sum || (value - mean).abs() <= 0.1 * mean
    }
}
