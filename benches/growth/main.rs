//! How time and memory grow: each case at 1, 10 and 100 times its usual size.
//!
//! Usage: `cargo bench --bench growth [-- PART_OF_A_NAME...]`
//!
//! Each size runs in a process of its own, so that the peak memory is its own. Only Linux reports it.

mod crowds;
mod long_runs;
mod model;
mod queues;

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const SCALES: [usize; 3] = [1, 10, 100];
/// A small size is repeated for this long.
const LEAST_TIME: Duration = Duration::from_millis(200);
/// A case that grows with the square of its size would take hours.
const TIME_LIMIT: Duration = Duration::from_secs(60);
const CHILD_FLAG: &str = "--measure";

/// A model that does `size` operations, and checks that it did.
struct Case {
    name: &'static str,
    usual_size: usize,
    run: fn(size: usize) -> Outcome,
}

const fn case(name: &'static str, usual_size: usize, run: fn(usize) -> Outcome) -> Case {
    Case {
        name,
        usual_size,
        run,
    }
}

const GROUPS: [(&str, &[Case]); 4] = [
    ("Many at once", crowds::CASES),
    ("Long queues", queues::CASES),
    ("Scans, whose time grows with the size", queues::SCANS),
    ("Long runs, whose memory is flat", long_runs::CASES),
];

struct Measurement {
    nanoseconds: f64,
    megabytes: Option<f64>,
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

fn measure_here(name: &str, size: usize) -> Outcome {
    let mut cases = GROUPS.iter().flat_map(|group| group.1);
    let case = cases
        .find(|case| case.name == name)
        .ok_or(format!("no case is called `{name}`"))?;
    let start = Instant::now();
    (case.run)(size)?;
    let (mut operations, megabytes) = (size, peak_megabytes());
    while start.elapsed() < LEAST_TIME {
        (case.run)(size)?;
        operations += size;
    }
    println!(
        "{}",
        start.elapsed().as_secs_f64() * 1e9 / operations as f64
    );
    megabytes.inspect(|megabytes| println!("{megabytes}"));
    Ok(())
}

/// None if it takes too long.
fn measure_in_child(case: &Case, size: usize) -> Outcome<Option<Measurement>> {
    let mut child = Command::new(std::env::current_exe()?)
        .args([CHILD_FLAG, case.name, &size.to_string()])
        .stdout(Stdio::piped())
        .spawn()?;
    let start = Instant::now();
    while child.try_wait()?.is_none() {
        if start.elapsed() > TIME_LIMIT {
            child.kill()?;
            child.wait()?;
            return Ok(None);
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let output = child.wait_with_output()?;
    if !output.status.success() {
        return Err(format!("`{}` failed at size {size}: {}", case.name, output.status).into());
    }
    let text = String::from_utf8(output.stdout)?;
    let mut numbers = text.lines().map(str::parse);
    Ok(Some(Measurement {
        nanoseconds: numbers.next().ok_or("the case printed nothing")??,
        megabytes: numbers.next().transpose()?,
    }))
}

/// The value at the usual size, then the others as multiples of it.
fn columns(values: [Option<f64>; 3]) -> String {
    let cell = |index: usize| match (values[0], values[index]) {
        (Some(usual), _) if index == 0 => format!("{usual:8.1}"),
        (Some(usual), Some(value)) => format!("{:7.2}x", value / usual),
        _ => format!("{:>8}", "-"),
    };
    [0, 1, 2].map(cell).join(" ")
}

fn print_row(case: &Case) -> Outcome {
    let (mut times, mut peaks, mut note) = ([None; 3], [None; 3], String::new());
    for (index, scale) in SCALES.into_iter().enumerate() {
        let Some(measured) = measure_in_child(case, case.usual_size * scale)? else {
            note = format!("  stopped after {TIME_LIMIT:?}");
            break;
        };
        (times[index], peaks[index]) = (Some(measured.nanoseconds), measured.megabytes);
    }
    let (times, peaks) = (columns(times), columns(peaks));
    println!(
        "{:44} {:8} {times} {peaks}{note}",
        case.name, case.usual_size
    );
    Ok(())
}

fn main() -> Outcome {
    let args: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, name, size] = args.as_slice()
        && flag == CHILD_FLAG
    {
        return measure_here(name, size.parse()?);
    }
    // `cargo test --all-targets` passes no `--bench`, and gets a check that each case works.
    if !args.iter().any(|arg| arg == "--bench") {
        return GROUPS
            .iter()
            .flat_map(|group| group.1)
            .try_for_each(|case| (case.run)(100));
    }
    let filters: Vec<_> = args.iter().filter(|arg| !arg.starts_with('-')).collect();
    let chosen =
        |case: &&Case| filters.is_empty() || filters.iter().any(|part| case.name.contains(*part));
    if !GROUPS
        .iter()
        .flat_map(|group| group.1)
        .any(|case| chosen(&case))
    {
        eprintln!("no case of `growth` has any of {filters:?} in its name");
    }
    for (title, cases) in GROUPS {
        let mut cases = cases.iter().filter(chosen).peekable();
        if cases.peek().is_some() {
            let heads = [
                "size", "ns each", "at 10x", "at 100x", "peak MB", "at 10x", "at 100x",
            ];
            println!(
                "\n{title:44} {}",
                heads.map(|head| format!("{head:>8}")).join(" ")
            );
        }
        cases.try_for_each(print_row)?;
    }
    Ok(())
}
