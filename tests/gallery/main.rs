//! Holds each port in `examples/gallery` to what SimPy printed for its original.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};

thread_local! {
    static PRINTED: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Stands in for the standard macro in the ports below.
macro_rules! println {
    ($($argument:tt)*) => {{
        let line = format!($($argument)*) + "\n";
        crate::PRINTED.with_borrow_mut(|printed| printed.push_str(&line));
    }};
}

#[path = "../../examples/gallery/ports.rs"]
mod ports;

fn gallery() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/gallery")
}

#[test]
fn each_port_prints_what_simpy_printed() {
    for &(name, length, main) in ports::PORTS {
        main(length).unwrap();
        let printed = PRINTED.take();
        let recorded = fs::read_to_string(gallery().join(format!("{name}.out"))).unwrap();
        for (index, (ours, theirs)) in printed.lines().zip(recorded.lines()).enumerate() {
            assert_eq!(ours, theirs, "line {} of {name}.out", index + 1);
        }
        assert_eq!(
            printed.lines().count(),
            recorded.lines().count(),
            "lines of {name}.out"
        );
    }
}

#[test]
fn each_original_has_a_port() {
    let mut originals: Vec<String> = fs::read_dir(gallery())
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .filter_map(|file| file.strip_suffix(".py").map(String::from))
        .filter(|name| name != "compare")
        .collect();
    originals.sort();
    let ported: Vec<_> = ports::PORTS.iter().map(|port| port.0).collect();
    assert_eq!(originals, ported);
}
