//! The flags that every experiment has.

use std::any::TypeId;
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use clap::{Arg, ArgMatches, Args, Command};

use crate::experiment::{Experiment, Precision, Shard};

pub(super) const BAD_FLAG: u8 = 2;

#[derive(Debug, Args)]
#[command(next_help_heading = "Experiment")]
#[group(skip)]
pub(super) struct Flags {
    /// How often to run each scenario; with --precision, how often at least
    #[arg(long, value_name = "N", value_parser = at_least::<u64, 1>)]
    replications: Option<u64>,
    /// The seed from which all random numbers follow
    #[arg(long)]
    seed: Option<u64>,
    /// Clear the statistics at this time
    #[arg(long, value_name = "T", value_parser = time)]
    pub(super) warm_up: Option<f64>,
    /// Replicate until this metric's interval has at most this half-width, such as 0.1 or 5%
    #[arg(long, value_name = "METRIC=WIDTH", value_parser = precision, conflicts_with_all = ["out", "merge"])]
    precision: Vec<Precision>,
    /// Give up on a precision after this many replications
    #[arg(long, value_name = "N", value_parser = at_least::<u64, 2>)]
    max_replications: Option<u64>,
    /// Run this replication alone, counting from 1
    #[arg(long, value_name = "N", value_parser = at_least::<u64, 1>, conflicts_with_all = ["out", "merge"])]
    pub(super) only: Option<u64>,
    /// How many replications run at once [default: the cores, or those that Slurm granted]
    #[arg(long, value_name = "N", value_parser = at_least::<usize, 1>)]
    threads: Option<usize>,
    /// Print JSON in place of tables
    #[arg(long)]
    pub(super) json: bool,
    /// Also write a page with plots
    #[arg(long, value_name = "FILE.html")]
    pub(super) report: Option<PathBuf>,
    /// Run part I of N, counting from 0 [default with --out: from Slurm's job array]
    #[arg(long, value_name = "I/N", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["merge", "only", "precision"])]
    pub(super) shard: Option<Shard>,
    /// The folder to write a shard to
    #[arg(long, value_name = "DIR", conflicts_with = "merge")]
    pub(super) out: Option<PathBuf>,
    /// Join the shards in this folder, and print what a single run would
    #[arg(long, value_name = "DIR")]
    pub(super) merge: Option<PathBuf>,
}

impl Flags {
    /// Lets each flag that was given override the program's own choice.
    pub(super) fn apply<'a>(&self, mut experiment: Experiment<'a>) -> Experiment<'a> {
        if let Some(count) = self.replications {
            experiment = experiment.replications(count);
        }
        if let Some(seed) = self.seed {
            experiment = experiment.seed(seed);
        }
        if let Some(time) = self.warm_up {
            experiment = experiment.warm_up(time);
        }
        if let Some(count) = self.max_replications {
            experiment = experiment.max_replications(count);
        }
        if let Some(count) = self.threads {
            experiment = experiment.threads(count);
        }
        if let Some(number) = self.only {
            experiment = experiment.setting("--only", number);
        }
        if self.report.is_some() {
            experiment = experiment.keep_timeline();
        }
        (self.precision.iter().cloned()).fold(experiment, Experiment::precision)
    }
}

/// Clap checks this in debug builds only.
#[track_caller]
pub(super) fn check_names(own: &Command) {
    for ours in Flags::augment_args(Command::new("")).get_arguments() {
        let same = |arg: &Arg| arg.get_id() == ours.get_id() || arg.get_long() == ours.get_long();
        assert!(
            !own.get_arguments().any(same),
            "--{} is a flag of every experiment: remove the program's own, or rename it",
            ours.get_long().unwrap_or_default()
        );
    }
}

/// Lets `--mean -1` and `--mean -inf` be values, to be judged as such, and not unknown flags.
pub(super) fn allow_minus(arg: Arg) -> Arg {
    if !arg.get_action().takes_values() {
        return arg;
    }
    let is_float = arg.get_value_parser().type_id() == TypeId::of::<f64>();
    let takes_one = !arg.is_positional() && arg.get_num_args().is_none_or(|n| n == 1.into());
    let any_hyphen = arg.is_allow_hyphen_values_set() || (is_float && takes_one);
    arg.allow_negative_numbers(true)
        .allow_hyphen_values(any_hyphen)
}

/// Reads the process's arguments. `--help` and a bad flag end the process.
pub(super) fn read(command: &mut Command) -> ArgMatches {
    (command.try_get_matches_from_mut(std::env::args_os())).unwrap_or_else(|error| exit(&error))
}

pub(super) fn exit(error: &clap::Error) -> ! {
    if !error.use_stderr() {
        error.exit();
    }
    // Clap writes the cause, any tips, the usage and a pointer to --help, as paragraphs.
    let text = error.to_string();
    let mut paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let cause = paragraphs.next().into_iter();
    let tips = paragraphs.filter(|paragraph| paragraph.trim_start().starts_with("tip:"));
    refuse(
        cause
            .chain(tips)
            .map(str::trim)
            .collect::<Vec<_>>()
            .join("; "),
    )
}

/// Ends the process as for a bad flag: with one line on standard error, and exit status 2.
///
/// ```no_run
/// # let servers = 0;
/// if servers == 0 {
///     procsim::cli::refuse("--servers must be at least 1, but is 0");
/// }
/// ```
pub fn refuse(message: impl Display) -> ! {
    let message = message.to_string();
    let lines: Vec<_> = message.lines().map(str::trim).collect();
    eprintln!("error: {}", lines.join(" "));
    std::process::exit(BAD_FLAG.into())
}

fn at_least<T: FromStr + PartialOrd + From<u8>, const LEAST: u8>(text: &str) -> Result<T, String> {
    (text.parse().ok().filter(|count| *count >= T::from(LEAST)))
        .ok_or_else(|| format!("it must be a whole number, at least {LEAST}"))
}

fn time(text: &str) -> Result<f64, &'static str> {
    (text
        .parse()
        .ok()
        .filter(|time: &f64| time.is_finite() && *time >= 0.0))
    .ok_or("it must be a finite number, at least 0")
}

fn precision(text: &str) -> Result<Precision, &'static str> {
    let (metric, width) = (text.rsplit_once('=')).ok_or("write it as METRIC=0.1 or METRIC=5%")?;
    let positive = |text: &str, divisor: f64| {
        let number = text.parse::<f64>().ok().map(|number| number / divisor);
        (number.filter(|number| number.is_finite() && *number > 0.0))
            .ok_or("the half-width must be a finite number above 0")
    };
    Ok(match width.strip_suffix('%') {
        Some(percent) => Precision::relative(metric, positive(percent, 100.0)?),
        None => Precision::absolute(metric, positive(width, 1.0)?),
    })
}
