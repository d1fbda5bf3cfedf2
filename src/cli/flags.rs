//! The flags that every experiment has.

use std::any::TypeId;
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use clap::{Arg, ArgMatches, Args, Command};

use super::animation::AnimationFlags;
use crate::experiment::{Experiment, Goal, Precision, Shard, printable};

pub(super) const BAD_FLAG: u8 = 2;

// Each id has a space, so that no field of a program's own can have it.
#[derive(Debug, Args)]
#[command(next_help_heading = "Experiment")]
#[group(skip)]
pub(super) struct Flags {
    /// How often to run each scenario; with --precision, how often at least
    #[arg(id = "our replications", long = "replications", value_name = "N", value_parser = at_least::<u64, 1>)]
    replications: Option<u64>,
    /// The seed from which all random numbers follow
    #[arg(id = "our seed", long = "seed", value_name = "SEED")]
    seed: Option<u64>,
    /// Clear the statistics at this time
    #[arg(id = "our warm_up", long = "warm-up", value_name = "T", value_parser = time)]
    pub(super) warm_up: Option<f64>,
    /// Replicate until this metric's interval has at most this half-width, such as 0.1 or 5%
    #[arg(id = "our precision", long = "precision", value_name = "METRIC=WIDTH", value_parser = precision, conflicts_with_all = ["our out", "our merge"])]
    precision: Vec<Precision>,
    /// Give up on a precision after this many replications
    #[arg(id = "our max_replications", long = "max-replications", value_name = "N", value_parser = at_least::<u64, 2>)]
    max_replications: Option<u64>,
    /// Say whether a metric keeps a bound, such as 'desk.service_level>=90%' or 'cost<=500'
    #[arg(id = "our goal", long = "goal", value_name = "METRIC>=BOUND", value_parser = goal)]
    goal: Vec<Goal>,
    /// Run this replication alone, counting from 1
    #[arg(id = "our only", long = "only", value_name = "N", value_parser = at_least::<u64, 1>, conflicts_with_all = ["our out", "our merge"])]
    pub(super) only: Option<u64>,
    /// How many replications run at once [default: the cores, or those that Slurm granted]
    #[arg(id = "our threads", long = "threads", value_name = "N", value_parser = at_least::<usize, 1>)]
    threads: Option<usize>,
    /// Print JSON in place of tables
    #[arg(id = "our json", long = "json")]
    pub(super) json: bool,
    /// Also write a page with plots
    #[arg(id = "our report", long = "report", value_name = "FILE.html")]
    pub(super) report: Option<PathBuf>,
    #[command(flatten)]
    pub(super) animation: AnimationFlags,
    /// Also write replications.csv and the model's own tables to this folder
    #[arg(id = "our csv", long = "csv", value_name = "DIR")]
    pub(super) csv: Option<PathBuf>,
    /// Run part I of N, counting from 0 [default with --out: from Slurm's job array]
    #[arg(
        id = "our shard",
        long = "shard",
        value_name = "I/N",
        allow_hyphen_values = true
    )]
    #[arg(conflicts_with_all = ["our merge", "our only", "our precision"])]
    pub(super) shard: Option<Shard>,
    /// The folder to write a shard to
    #[arg(
        id = "our out",
        long = "out",
        value_name = "DIR",
        conflicts_with = "our merge"
    )]
    pub(super) out: Option<PathBuf>,
    /// Let a shard exit with status 0 although replications failed; the merge reports them
    #[arg(id = "our keep_going", long = "keep-going")]
    pub(super) keep_going: bool,
    /// Join the shards in this folder, and print what a single run would
    #[arg(id = "our merge", long = "merge", value_name = "DIR")]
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
        if self.csv.is_some() && self.out.is_none() && self.merge.is_none() {
            experiment = experiment.keep_tables();
        }
        experiment = (self.goal.iter().cloned()).fold(experiment, Experiment::goal);
        (self.precision.iter().cloned()).fold(experiment, Experiment::precision)
    }
}

/// The program's own flags and ours. Where a name is taken, ours becomes `--procsim-NAME`.
pub(super) fn beside(own: &Command) -> Command {
    let is_taken = |name: &str| {
        let has_it = |arg: &Arg| {
            arg.get_long() == Some(name)
                || arg.get_all_aliases().is_some_and(|all| all.contains(&name))
        };
        own.get_arguments().any(has_it)
            || own
                .get_subcommands()
                .any(|one| one.get_long_flag() == Some(name))
    };
    let ours = Flags::augment_args(Command::new("")).mut_args(|arg| {
        let mut name = arg.get_long().unwrap_or_default().to_owned();
        while is_taken(&name) {
            name.insert_str(0, "procsim-");
        }
        arg.long(name)
    });
    own.clone().args(ours.get_arguments()).mut_args(allow_minus)
}

/// Lets `--mean -1` and `--mean -inf` be values, to be judged as such, and not unknown flags.
fn allow_minus(arg: Arg) -> Arg {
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
    complain(lines.join(" "));
    std::process::exit(BAD_FLAG.into())
}

/// Writes an error, in which a model's own text cannot steer the terminal.
pub(super) fn complain(error: impl Display) {
    eprintln!("error: {}", printable(&error.to_string()));
}

pub(super) fn at_least<T: FromStr + PartialOrd + From<u8>, const LEAST: u8>(
    text: &str,
) -> Result<T, String> {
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

fn goal(text: &str) -> Result<Goal, &'static str> {
    let wrong =
        "write it as METRIC>=0.9 or METRIC<=15, in quotes so that the shell leaves it alone";
    let (left, bound) = text.rsplit_once('=').ok_or(wrong)?;
    let (bound, divisor) = bound
        .strip_suffix('%')
        .map_or((bound, 1.0), |it| (it, 100.0));
    let bound = bound.trim().parse::<f64>().ok().filter(|it| it.is_finite());
    let bound = bound.ok_or("the bound must be a finite number")? / divisor;
    match (left.strip_suffix('>'), left.strip_suffix('<')) {
        (Some(metric), _) => Ok(Goal::at_least(metric.trim_end(), bound)),
        (_, Some(metric)) => Ok(Goal::at_most(metric.trim_end(), bound)),
        _ => Err(wrong),
    }
}
