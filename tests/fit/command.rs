//! The example `fit`. Its pages are left in `target/tmp/report-pages`, for `.ci/browser.py`.

use std::fs;
use std::path::Path;

use clap::Parser;
use procsim::random::Continuous;
use serde_json::Value;

use crate::{assert_says, draws};

#[path = "../../examples/fit.rs"]
#[expect(dead_code, reason = "the tests call `run` in place of `main`")]
mod example;

fn run(file: &Path, flags: &[&str]) -> Result<String, String> {
    let args = [&["fit", file.to_str().unwrap()], flags].concat();
    let mut out = Vec::new();
    example::run(&example::Flags::parse_from(args), &mut out, &mut Vec::new())
        .map_err(|error| error.to_string())?;
    Ok(String::from_utf8(out).unwrap())
}

fn fit(table: &str, flags: &[&str]) -> Result<String, String> {
    let saved = tempfile::NamedTempFile::new().unwrap();
    fs::write(&saved, table).unwrap();
    run(saved.path(), flags)
}

fn json(table: &str, flags: &[&str]) -> Value {
    let flags = [&["--column", "minutes", "--json"], flags].concat();
    fit(table, &flags).unwrap().parse().unwrap()
}

/// What the command prints for some values, and its page.
fn page(name: &str, column: &str, values: &[f64]) -> (String, String) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("report-pages");
    fs::create_dir_all(&folder).unwrap();
    let path = folder.join(format!("fit-{name}.html"));
    let rows: Vec<_> = values.iter().map(|x| format!("{x},a\n")).collect();
    let table = format!("{column},other\n{}", rows.concat());
    let printed = fit(
        &table,
        &["--column", column, "--report", path.to_str().unwrap()],
    );
    (printed.unwrap(), fs::read_to_string(path).unwrap())
}

#[test]
fn the_json_has_the_fits_best_first() {
    let all = json(include_str!("../../samples/visits.csv"), &[]);
    let fits = all["fits"].as_array().unwrap();
    assert!(fits.is_sorted_by_key(|fit| fit["bic"].as_f64().unwrap()));
    assert_eq!((fits.len(), &all["recommended"]), (7, &fits[0]["family"]));
    // From SciPy's `lognorm.fit(values, floc=0)`.
    assert_eq!(fits[0]["family"], "lognormal");
    for (key, expected) in [
        ("mean", 14.396037435740517),
        ("log_likelihood", -522.9219821665467),
    ] {
        assert!((fits[0][key].as_f64().unwrap() - expected).abs() < 1e-9);
    }
}

#[test]
fn numbers_and_durations_are_both_read() {
    assert_eq!(json("id;minutes\na;-1,5\nb;2,5\nc;8\n", &[])["mean"], 3.0);
    assert_eq!(
        json("id,minutes\na,0:30:00\nb,1:30:00\nc,15 min\n", &[])["mean"],
        45.0
    );
    assert_eq!(
        json("id,minutes\na,1\nb,NA\nc,2\nd,9\n", &["--skip-missing"])["count"],
        3
    );
}

#[test]
fn a_fault_is_named() {
    for (table, words) in [
        ("id,minutes\na,1:30:00\nb,soon\n", "line 3"),
        ("id,minutes\na,-1\nb,soon\n", "line 3"),
        ("id,hours\na,1\n", "--column NAME"),
        ("id,minutes\na,4\nb,4\nc,4\n", "all 3 values equal 4"),
    ] {
        assert_says(&fit(table, &["--column", "minutes"]).unwrap_err(), words);
    }
    let absent = fit("hours\n1\n", &["--column", "minutes", "--skip-missing"]);
    assert_says(&absent.unwrap_err(), "--column NAME");
}

#[test]
fn the_report_never_replaces_the_data() {
    let (saved, table) = (tempfile::NamedTempFile::new().unwrap(), "x\n1\n2\n9\n");
    fs::write(&saved, table).unwrap();
    let flags = ["--column", "x", "--report", saved.path().to_str().unwrap()];
    assert_says(
        &run(saved.path(), &flags).unwrap_err(),
        "would replace the data",
    );
    assert_eq!(fs::read_to_string(&saved).unwrap(), table);
}

#[test]
fn the_page_has_two_plots_for_each_fit_and_stays_small() {
    let humps = [1.0, 3.0].map(|mu| draws(Continuous::lognormal(mu, 0.3), 5000, 1));
    let (_, html) = page("humps", "minutes", &humps.concat());
    assert_eq!(html.matches("<svg").count(), 14);
    assert_says(&html, "Nothing fits");
    assert!(html.len() < 300_000, "{} bytes", html.len());

    let mut long_tail = draws(Continuous::lognormal(2.0, 1.2), 300, 1);
    long_tail.push(5000.0);
    long_tail.iter_mut().for_each(|x| *x = x.ceil());
    assert_says(
        &page("long-tail", "minutes", &long_tail).1,
        "Off the scale: 3 values",
    );
}

#[test]
fn a_name_stays_text() {
    let (printed, html) = page("names", "<script>\u{1b}[2J", &[0.0, 1.0, 7.0]);
    assert_says(&html, "&lt;script&gt;");
    assert!(!html.contains("<script") && !(printed + &html).contains('\u{1b}'));
}

#[test]
fn flags_choose_the_sheet_the_header_and_the_rows() {
    let twins = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/input/files/xlsxwriter.xlsx");
    let of_book = |more: &[&str]| run(&twins, &[&["--column", "minutes"], more].concat());
    assert_says(&of_book(&[]).unwrap_err(), "--sheet NAME");
    assert_says(&of_book(&["--sheet", "Copy"]).unwrap(), "values from");

    let bare = "10,travel\n30,scene\n14,travel\n18,travel\n";
    let error = fit(bare, &["--column", "minutes"]).unwrap_err();
    assert_says(&error, "--header NAME");
    let flags = ["--header", "minutes,stage", "--filter", "stage=travel"];
    let travel = json(bare, &flags);
    assert_eq!([&travel["count"], &travel["mean"]], [3.0, 14.0]);
}
