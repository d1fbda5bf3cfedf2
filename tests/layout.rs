//! Imports point down the layers of `src/`, so there are no cycles.

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up. Modules of one layer know nothing of one another.
const LAYERS: [&[&str]; 10] = [
    &["stats", "random", "theory"],
    &["kernel"],
    &["process"],
    &["monitor"],
    &["resource"],
    &["arrivals"],
    &["trajectory", "event_loop"],
    &["experiment"],
    &["report", "input"],
    &["cli", "prelude"],
];

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

/// The first name of a path, or of each path in a group such as `{a::{b, c}, d}`.
fn heads(path: &str) -> Vec<&str> {
    fn word(text: &str) -> &str {
        let mut words = (text.trim_start()).split(|c: char| !c.is_alphanumeric() && c != '_');
        words.next().unwrap_or_default()
    }
    if !path.starts_with('{') {
        return vec![word(path)];
    }
    let (mut depth, mut heads) = (0, Vec::new());
    for (at, character) in path.char_indices() {
        depth += i32::from(character == '{') - i32::from(character == '}');
        match (depth, character) {
            (0, _) => break,
            (1, '{' | ',') => heads.push(word(&path[at + 1..])),
            _ => {}
        }
    }
    heads.retain(|head| !head.is_empty());
    heads
}

/// The modules that a file, given by its path within `src/`, names and must not.
fn forbidden(file: &Path, source: &str) -> Vec<String> {
    let stem = file.with_extension("");
    let parts: Vec<_> = stem.iter().filter(|part| *part != "mod").collect();
    let own = parts[0].to_str().unwrap();
    let own_layer = layer(own).unwrap_or_else(|| panic!("give `{own}` a place in `LAYERS`"));

    let lines = source.lines().filter(|line| !line.trim().starts_with("//"));
    let code = lines.collect::<Vec<_>>().join("\n");
    let roots = ["crate::".to_owned(), "super::".repeat(parts.len())];
    let from_root = |root| code.split(root).skip(1).flat_map(heads);
    // A module's own `super::` is the root too, but that of its inline tests is not.
    let roots = roots
        .iter()
        .filter(|root| *root != "super::" || !code.contains("mod tests"));
    roots
        .map(String::as_str)
        .flat_map(from_root)
        // What else the root has comes from the kernel.
        .map(|name| {
            if layer(name).is_some() {
                name
            } else {
                "kernel"
            }
        })
        .filter(|&name| name != own && layer(name) >= Some(own_layer))
        .map(String::from)
        .collect()
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|one| one.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                rust_files(&path)
            } else {
                vec![path]
            }
        })
        .filter(|path| path.extension().is_some_and(|ending| ending == "rs"))
        .collect()
}

#[test]
fn imports_point_down() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = rust_files(&src);
    assert!(files.contains(&src.join("kernel/mod.rs")));
    let mut faults = Vec::new();
    for path in files.iter().filter(|path| **path != src.join("lib.rs")) {
        let file = path.strip_prefix(&src).unwrap();
        for module in forbidden(file, &fs::read_to_string(path).unwrap()) {
            faults.push(format!("src/{} uses `{module}`", file.display()));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn an_import_that_points_up_or_sideways_is_caught() {
    for (file, source, expected) in [
        (
            "kernel/sim.rs",
            "use crate::resource::Resource;",
            "resource",
        ),
        (
            "kernel/sim.rs",
            "fn f(_: &crate::process::Hold) {}",
            "process",
        ),
        (
            "kernel/sim.rs",
            "use super::super::monitor::Tally;",
            "monitor",
        ),
        ("process/mod.rs", "use super::report::Report;", "report"),
        (
            "monitor/a/b.rs",
            "use crate::{\n kernel::{A, B},\n input::Csv,\n};",
            "input",
        ),
        ("stats/curve.rs", "use crate::Simulation;", "kernel"),
        ("input/csv.rs", "use crate::report::Report;", "report"),
        (
            "resource/desk.rs",
            "use crate::{Sim, monitor::Meter}; use super::Pool;",
            "",
        ),
        ("kernel/sim.rs", "/// See [`crate::report::Report`].", ""),
    ] {
        assert_eq!(
            forbidden(Path::new(file), source).concat(),
            expected,
            "{source}"
        );
    }
}
