//! Compares our log with SimPy's. They must be equal, but for the differences that README.md lists
//! under "Failures", each of which has its rule here.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use serde_json::Value;

use super::{index, list, word};

type Rules = BTreeSet<&'static str>;

/// In how many matching cases each rule was needed.
static COUNTS: Mutex<BTreeMap<&str, usize>> = Mutex::new(BTreeMap::new());

pub fn print_counts() {
    for (rule, count) in COUNTS.lock().unwrap().iter() {
        println!("{count} by the rule: {rule}");
    }
}

pub fn compare(ours: &[String], case: &Value) -> Result<(), String> {
    let mut rules = BTreeSet::new();
    let mut theirs = expected(case, &mut rules);
    let mut ours = Vec::from_iter(ours.iter().map(String::as_str));
    if case.get("moved").is_some() {
        sort_errors(&mut ours);
        sort_errors(&mut theirs);
    }
    for line in 0..ours.len().max(theirs.len()) {
        let [got, expected] = [&ours, &theirs].map(|log| *log.get(line).unwrap_or(&"nothing more"));
        if !agrees(got, expected, &mut rules) {
            return Err(format!(
                "log line {}: expected `{expected}`, got `{got}`",
                line + 1
            ));
        }
    }
    for rule in rules {
        *COUNTS.lock().unwrap().entry(rule).or_default() += 1;
    }
    Ok(())
}

/// SimPy's log, with each error that it raised out of a condition moved to where we report it.
fn expected<'a>(case: &'a Value, rules: &mut Rules) -> Vec<&'a str> {
    let log = Vec::from_iter(list(&case["log"]).iter().map(word));
    let mut places = Vec::from_iter(log.iter().map(|&line| vec![line]));
    for fault in case.get("moved").map_or(&[][..], list) {
        let lines = Vec::from_iter(list(&fault["lines"]).iter().map(index));
        lines.iter().for_each(|&line| _ = places[line].pop());
        let Some(line) = fault["line"].as_str() else {
            rules.insert("a failure that is taken or reported already is not reported");
            continue;
        };
        let before = index(&fault["before"]);
        places[before].insert(0, line);
        rules.extend((lines.len() > 1).then_some("a failure is reported once"));
        if line.starts_with('*') {
            rules.insert("a failure that a condition still holds is reported at the stop");
        } else if before != lines[0] + 1 {
            rules.insert("a failure is reported when its last condition lets it go");
        }
    }
    places.concat()
}

/// Sorts errors that follow one another by label, since those that were moved have no order.
fn sort_errors(log: &mut [&str]) {
    let is_error = |line: &str| line.contains(" error ");
    for errors in log.chunk_by_mut(|a, b| is_error(a) && is_error(b)) {
        errors.sort_by_key(|line| {
            (
                line.split_once(' ').map(|(_, rest)| rest),
                line.starts_with('*'),
            )
        });
    }
}

/// Whether two lines are equal, but for the marks `!` and `?` of `show` in `record.py`, and `*` for any time.
fn agrees(mut ours: &str, theirs: &str, rules: &mut Rules) -> bool {
    for mark in theirs.chars() {
        let rest = match mark {
            '!' => {
                rules.insert("a part that failed too late is unfinished");
                ours.strip_prefix('-')
            }
            '?' => ours.strip_prefix('-').or_else(|| {
                rules.insert("an inner condition finished after the one around it");
                after_brackets(ours)
            }),
            '*' => ours.find(' ').map(|end| &ours[end..]),
            _ => ours.strip_prefix(mark),
        };
        let Some(rest) = rest else { return false };
        ours = rest;
    }
    ours.is_empty()
}

/// What follows the value of a condition, which `text` begins with.
fn after_brackets(text: &str) -> Option<&str> {
    let mut depth = 0;
    let end = text.find(|c| {
        depth += i32::from("(<".contains(c)) - i32::from(")>".contains(c));
        depth == 0
    })?;
    (end > 0).then(|| &text[end + 1..])
}
