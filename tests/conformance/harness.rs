//! Finds a suite's recorded cases, runs them and reports.
//!
//! A suite is selected by its name as a test filter, so no test's path may hold another suite's name.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use serde_json::Value;

/// Runs one case. The error is the first difference from the recording.
pub type Check = fn(&Value) -> Result<(), String>;

const FAILURES_SHOWN: usize = 5;

/// Checks every case in the folder that the environment `variable` names, or else in the suite's
/// own, and fails unless there are some and all match.
pub fn run(suite: &str, variable: &str, check: Check) {
    let folder = std::env::var_os(variable).map_or_else(
        || Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/conformance/{suite}/cases")),
        PathBuf::from,
    );
    let (mut matching, mut total) = (0, 0);
    for path in case_files(&folder) {
        let name = path.display();
        let file = File::open(&path).unwrap_or_else(|error| panic!("cannot open {name}: {error}"));
        for (number, line) in (1..).zip(BufReader::new(MultiGzDecoder::new(file)).lines()) {
            let line = line.unwrap_or_else(|error| panic!("cannot read {name}: {error}"));
            if line.trim().is_empty() {
                continue;
            }
            total += 1;
            match check_line(&line, check) {
                Ok(()) => matching += 1,
                Err(difference) if total - matching <= FAILURES_SHOWN => {
                    println!("\n{name}, line {number}: {difference}");
                }
                Err(_) => {}
            }
        }
    }
    // On one thread, the test runner leaves its own line unfinished.
    println!("\n{matching} of {total} cases match");
    assert!(total > 0, "no cases in {}/*.jsonl.gz", folder.display());
    assert!(matching == total, "{} cases differ", total - matching);
}

fn case_files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .unwrap_or_else(|error| panic!("cannot list {}: {error}", folder.display()));
    paths.retain(|path| path.to_string_lossy().ends_with(".jsonl.gz"));
    paths.sort();
    paths
}

fn check_line(line: &str, check: Check) -> Result<(), String> {
    let case = serde_json::from_str(line).map_err(|error| format!("not JSON: {error}"))?;
    panic::catch_unwind(AssertUnwindSafe(|| check(&case))).unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        let message = message.or_else(|| payload.downcast_ref::<&str>().copied());
        Err(format!("panicked: {}", message.unwrap_or("no message")))
    })
}
