//! Imports point down the layers of `src/`, so there are no cycles, and no folder is crowded.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up. Modules of one layer know nothing of one another.
const LAYERS: [&[&str]; 10] = [
    &["stats", "random", "theory"],
    &["kernel", "fit"],
    &["process", "time"],
    &["monitor"],
    &["resource"],
    &["arrivals"],
    &["trajectory", "event_loop", "animation"],
    &["experiment"],
    &["report", "input"],
    &["cli", "prelude"],
];

/// A folder of `src/`, and its levels from the bottom up.
///
/// A level lists sub-folders (`"name/"`) and files that lie directly in the folder (`"name.rs"`).
/// Each may name what is at its own level or below. Every sub-folder must be listed. Files that are
/// not listed, `mod.rs` included, are above all levels. A re-export counts as the file it comes from.
type Levels = (&'static str, &'static [&'static [&'static str]]);

const SUB_LAYERS: &[Levels] = &[
    (
        "kernel",
        &[
            &[
                "callbacks.rs",
                "ending.rs",
                "error.rs",
                "ids.rs",
                "priority.rs",
            ],
            &["failure.rs"],
            &["agenda/"],
            &["tables/"],
            &["run/"],
            &["inspect/"],
            &["control/"],
        ],
    ),
    (
        "monitor",
        &[
            &["results/"],
            &[
                "history/",
                "meters/",
                "class.rs",
                "handles.rs",
                "named.rs",
                "registry.rs",
            ],
        ],
    ),
    (
        "resource",
        &[
            &["capacity.rs", "choice.rs", "linked_list.rs"],
            &["stock/"],
            &["units/"],
        ],
    ),
    (
        "resource/units",
        &[
            &["options.rs"],
            &["claims/"],
            &["state/"],
            &["rules/"],
            &["handles/"],
        ],
    ),
    (
        "input",
        &[
            &[
                "choices.rs",
                "column.rs",
                "csv.rs",
                "error.rs",
                "unit_names.rs",
            ],
            &["decode/"],
            &["steps/"],
            &["parse/"],
        ],
    ),
];

const MOST_FILES_IN_A_FOLDER: usize = 15;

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

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|one| one.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files_under(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

fn src() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Every file, by its path within `src/`.
fn files() -> Vec<String> {
    let within_src = |path: &PathBuf| {
        let path = path.strip_prefix(src()).unwrap();
        path.to_str().unwrap().replace('\\', "/")
    };
    files_under(&src()).iter().map(within_src).collect()
}

/// The text of Rust files, by their paths within `src/`.
type Sources = BTreeMap<String, String>;

fn sources() -> Sources {
    let rust = files().into_iter().filter(|file| file.ends_with(".rs"));
    rust.map(|file| {
        let text = fs::read_to_string(src().join(&file)).unwrap();
        (file, text)
    })
    .collect()
}

/// Words, `::` and single marks, without comments, strings and character literals.
fn tokens(mut text: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let past = |from: usize, end: &str| {
            (text[from..].find(end)).map_or(text.len(), |at| from + at + end.len())
        };
        let hashes = text.bytes().skip(1).take_while(|&b| b == b'#').count();
        let (length, is_code) = match first {
            '/' if text.starts_with("//") => (past(2, "\n"), false),
            '/' if text.starts_with("/*") => (past(2, "*/"), false),
            'r' if text[1 + hashes..].starts_with('"') => (
                past(2 + hashes, &format!("\"{}", "#".repeat(hashes))),
                false,
            ),
            '"' => {
                let mut end = 1;
                while text.as_bytes()[end] != b'"' {
                    end += 1 + usize::from(text.as_bytes()[end] == b'\\');
                }
                (end + 1, false)
            }
            '\'' if text.starts_with("'\\") => (past(3, "'"), false),
            '\'' if text.chars().nth(2) == Some('\'') => (past(1, "'"), false),
            ':' if text.starts_with("::") => (2, true),
            _ if is_word(first) => (text.find(|c| !is_word(c)).unwrap_or(text.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(is_code.then_some(&text[..length]));
        text = &text[length..];
    }
    tokens
}

/// A path from the crate's root, and the name that importing it binds.
type Named<'a> = (Vec<&'a str>, &'a str);

/// Adds the path that `tokens` start with, or each path of a group such as `a::{b, c as d}`, taken
/// relative to the module `base`. Returns the tokens that follow.
fn read_paths<'a, 't>(
    mut tokens: &'t [&'a str],
    mut base: Vec<&'a str>,
    found: &mut Vec<Named<'a>>,
) -> &'t [&'a str] {
    loop {
        match tokens[0] {
            "{" => {
                while tokens[0] != "}" {
                    tokens = match &tokens[1..] {
                        end @ ["}", ..] => end,
                        member => read_paths(member, base.clone(), found),
                    };
                }
                return &tokens[1..];
            }
            "crate" => base.clear(),
            "super" => drop(base.pop()),
            "self" => {}
            name => base.push(name),
        }
        let (name, rest) = match &tokens[1..] {
            ["::", rest @ ..] if rest[0] != "<" => {
                tokens = rest;
                continue;
            }
            ["as", alias, rest @ ..] => (*alias, rest),
            rest => (base.last().copied().unwrap_or("crate"), rest),
        };
        found.push((base, name));
        return rest;
    }
}

/// What a file names: by `use`, or by a path that starts with `crate::` or `super::`.
fn named_by<'a>(file: &'a str, text: &'a str) -> Vec<Named<'a>> {
    let parts = file.trim_end_matches(".rs").split('/');
    let mut module: Vec<_> = parts.filter(|p| !["mod", "lib"].contains(p)).collect();
    // For each open brace, whether it is that of an inline module.
    let mut braces = Vec::new();
    let (tokens, mut found) = (tokens(text), Vec::new());
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        rest = match rest {
            ["mod", name, "{", rest @ ..] => {
                module.push(name);
                braces.push(true);
                rest
            }
            ["{", rest @ ..] => {
                braces.push(false);
                rest
            }
            ["}", rest @ ..] => {
                module.truncate(module.len() - usize::from(braces.pop().unwrap()));
                rest
            }
            // A visibility imports nothing.
            ["pub", "(", "in", path @ ..] => read_paths(path, Vec::new(), &mut Vec::new()),
            ["use", path @ ..] if path[0] != "<" => read_paths(path, module.clone(), &mut found),
            ["crate" | "super", "::", ..] => read_paths(rest, module.clone(), &mut found),
            _ => &rest[1..],
        };
    }
    found
}

/// The sub-folder or file of `folder` that a path leads into, following re-exports.
fn part_named(folder: &str, path: &[&str], sources: &Sources) -> Option<String> {
    let reexported = |file: &str, name: &str| {
        let named = named_by(file, sources.get(file)?);
        let is_new = |(target, bound): &&Named| *bound == name && target != path;
        part_named(folder, &named.iter().find(is_new)?.0, sources)
    };
    let folder_path: Vec<_> = folder.split('/').collect();
    let Some(inside) = path.strip_prefix(&folder_path[..]) else {
        let name = path.first().filter(|name| layer(name).is_none())?;
        return reexported("lib.rs", name);
    };
    let name = inside.first().unwrap_or(&"mod");
    let exists = |part: &String| {
        let start = format!("{folder}/{part}");
        sources.keys().any(|file| file.starts_with(&start))
    };
    let parts = [format!("{name}/"), format!("{name}.rs")];
    (parts.into_iter().find(exists))
        .or_else(|| reexported(&format!("{folder}/mod.rs"), name))
        .or_else(|| Some("mod.rs".into()))
}

/// Each import that points up the levels of a folder, and each mistake in the levels themselves.
fn level_faults((folder, levels): Levels, sources: &Sources) -> Vec<String> {
    let level = |part: &str| levels.iter().position(|level| level.contains(&part));
    let mut absent = levels.concat();
    let mut faults = Vec::new();
    for (file, text) in sources {
        let Some(inside) = file.strip_prefix(&format!("{folder}/")) else {
            continue;
        };
        let own = inside.split_inclusive('/').next().unwrap();
        absent.retain(|part| *part != own);
        let Some(own_level) = level(own) else {
            if own.ends_with('/') {
                faults.push(format!("give `{folder}/{own}` a place in `SUB_LAYERS`"));
            }
            continue;
        };
        for (path, _) in named_by(file, text) {
            if let Some(part) = part_named(folder, &path, sources)
                && level(&part).is_none_or(|level| level > own_level)
            {
                faults.push(format!("src/{file} uses `{part}`"));
            }
        }
    }
    faults.extend((absent.iter()).map(|part| format!("`{folder}/{part}` does not exist")));
    faults.dedup();
    faults
}

/// The folders in which too many of `files` lie side by side.
fn crowded_folders(files: &[String]) -> Vec<String> {
    let mut counts = BTreeMap::<_, usize>::new();
    for file in files {
        let folder = file.rsplit_once('/').map_or("", |(folder, _)| folder);
        *counts.entry(folder).or_default() += 1;
    }
    counts.retain(|_, count| *count > MOST_FILES_IN_A_FOLDER);
    (counts.iter())
        .map(|(folder, count)| format!("src/{folder} has {count} files"))
        .collect()
}

#[test]
fn imports_point_down() {
    let sources = sources();
    assert!(sources.contains_key("kernel/mod.rs"));
    let mut faults = Vec::new();
    for (file, text) in sources.iter().filter(|(file, _)| *file != "lib.rs") {
        for module in forbidden(Path::new(file), text) {
            faults.push(format!("src/{file} uses `{module}`"));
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

#[test]
fn imports_within_a_folder_point_down() {
    let sources = sources();
    let faults: Vec<_> = (SUB_LAYERS.iter())
        .flat_map(|&levels| level_faults(levels, &sources))
        .collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

const SAMPLE_LEVELS: Levels = ("kernel", &[&["ids.rs"], &["low/"], &["high/", "state.rs"]]);

/// A small crate that keeps to `SAMPLE_LEVELS`, with one file added or replaced.
fn sample_with(file: &str, text: &str) -> Sources {
    let exports = "pub use high::Task as Job; pub use {ids::Id, sim::Sim}; struct Own;";
    [
        ("lib.rs", "pub use kernel::{Id, Sim};"),
        ("kernel/mod.rs", exports),
        ("kernel/ids.rs", ""),
        ("kernel/low/mod.rs", ""),
        ("kernel/high/mod.rs", ""),
        ("kernel/state.rs", ""),
        ("kernel/sim.rs", ""),
        (file, text),
    ]
    .map(|(file, text)| (file.into(), text.into()))
    .into_iter()
    .collect()
}

#[test]
fn an_import_that_points_up_within_a_folder_is_caught() {
    for (file, text, expected) in [
        ("low/a.rs", "use crate::kernel::high::Task;", "high/"),
        ("low/a.rs", "fn f(_: super::super::high::Task) {}", "high/"),
        (
            "low/mod.rs",
            "use super::{ids::Id, high::{A, B},};",
            "high/",
        ),
        (
            "low/a/b.rs",
            "use crate::{kernel::{Id, state}};",
            "state.rs",
        ),
        ("low/a.rs", "use crate::kernel::Job;", "high/"),
        ("high/a.rs", "use crate::kernel::sim::Sim;", "sim.rs"),
        ("high/a.rs", "fn f() { crate::Sim::new::<u8>() }", "sim.rs"),
        ("high/a.rs", "use crate::kernel::Own;", "mod.rs"),
        ("high/mod.rs", "use super::*;", "mod.rs"),
        ("ids.rs", "use super::low::Heap;", "low/"),
        ("ids.rs", "mod tests { use super::super::low; }", "low/"),
        (
            "ids.rs",
            "mod a { f('{', \"\\\"{\"); } use super::low;",
            "low/",
        ),
        ("low/a.rs", "use crate::{Id, kernel::Id, stats::Sim};", ""),
        ("low/a.rs", "use super::high;", ""),
        ("low/mod.rs", "mod tests { use super::*; }", ""),
        ("low/a.rs", "pub(in crate::kernel) struct A;", ""),
        ("low/a.rs", "/// See [`crate::Sim`].", ""),
        ("high/mod.rs", "use super::{low::Heap, state::State};", ""),
        ("sim.rs", "use super::high::Task;", ""),
    ] {
        let file = format!("kernel/{file}");
        let expected = (!expected.is_empty()).then(|| format!("src/{file} uses `{expected}`"));
        let faults = level_faults(SAMPLE_LEVELS, &sample_with(&file, text));
        assert_eq!(faults, expected.as_slice(), "{text}");
    }
}

#[test]
fn levels_that_do_not_match_the_folder_are_caught() {
    let mut sources = sample_with("kernel/new/mod.rs", "");
    sources.remove("kernel/state.rs");
    assert_eq!(
        level_faults(SAMPLE_LEVELS, &sources),
        [
            "give `kernel/new/` a place in `SUB_LAYERS`",
            "`kernel/state.rs` does not exist"
        ]
    );
}

#[test]
fn no_folder_is_crowded() {
    let crowded = crowded_folders(&files());
    assert!(
        crowded.is_empty(),
        "a folder of over {MOST_FILES_IN_A_FOLDER} files needs sub-folders:\n{}",
        crowded.join("\n")
    );
}

#[test]
fn a_crowded_folder_is_caught() {
    let fill = |folder, count| (0..count).map(move |number| format!("{folder}/{number}.rs"));
    let files: Vec<_> = fill("full", 15).chain(fill("full/over", 16)).collect();
    assert_eq!(crowded_folders(&files), ["src/full/over has 16 files"]);
}
