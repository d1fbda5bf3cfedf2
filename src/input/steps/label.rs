//! The words that mark a row as a summary of others, or that only look as if they did.

use Statistic::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Statistic {
    Sum,
    Mean,
    SumOrMean,
    Median,
    Min,
    Max,
    Count,
    /// One that is not checked, so it counts only beside one that is.
    Unchecked,
}

/// Each phrase has its spaces taken out.
const WORDS: [(Statistic, &str); 8] = [
    (
        Sum,
        "total totals grandtotal subtotal sum gesamt summe zwischensumme totaal totale totalt somme suma итого 合计 合計",
    ),
    (
        Mean,
        "average avg mean mittelwert durchschnitt moyenne promedio gemiddelde 平均",
    ),
    (SumOrMean, "all overall"),
    (Median, "median"),
    (Min, "min minimum"),
    (Max, "max maximum"),
    (Count, "count n anzahl"),
    (
        Unchecked,
        "sd std stdev stddev standarddeviation var variance range mode iqr percentile quartile",
    ),
];

/// A cell such as `Total`, `Average (min)` or `Total hip`.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub text: String,
    pub statistic: Statistic,
    /// Its place in the whole row.
    pub column: usize,
    /// No cell before it has anything in it.
    pub is_first: bool,
    /// It has no further words, but for the names of columns.
    pub is_exact: bool,
}

impl Label {
    /// The first such cell of a row, in a table whose columns have these `names`.
    pub fn find(cells: &[String], names: &[String]) -> Option<Self> {
        let mut filled = cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.is_empty())
            .enumerate();
        filled.find_map(|(count, (column, text))| {
            let (statistic, is_exact) = read(text, names)?;
            Some(Self {
                text: text.clone(),
                statistic,
                column,
                is_first: count == 0,
                is_exact,
            })
        })
    }
}

fn read(cell: &str, names: &[String]) -> Option<(Statistic, bool)> {
    if cell.len() > 60 || !cell.contains(char::is_alphabetic) {
        return None;
    }
    let cell = cell.to_lowercase();
    let before_remarks = cell.split([':', '(']).next()?;
    let words: Vec<_> = (before_remarks.split(|c: char| !c.is_alphanumeric()))
        .filter(|word| !word.is_empty())
        .collect();
    let named = |word: &str| {
        let entry = WORDS
            .iter()
            .find(|(_, words)| words.split(' ').any(|each| each == word));
        entry.map(|entry| entry.0)
    };
    if let Some(statistic) = named(&words.concat()) {
        return Some((statistic, true));
    }
    let (first, rest) = words.split_first()?;
    let (statistic, rest) = match named(first) {
        Some(statistic) => (statistic, rest),
        None => (named(rest.last()?)?, &words[..rest.len()]),
    };
    let is_in_a_name =
        |word: &&str| word.len() > 2 && names.iter().any(|name| name.to_lowercase().contains(word));
    let is_exact = rest.iter().all(is_in_a_name);
    // "Max Weber" and "Min Li" are people.
    (is_exact || matches!(statistic, Sum | Mean | Unchecked)).then_some((statistic, is_exact))
}
