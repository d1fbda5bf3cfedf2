//! Does what the flags ask, and prints the outcome.

use std::error::Error;
use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::{Args, Command, FromArgMatches};

use super::flags::{self, BAD_FLAG, Flags, complain, refuse};
use super::settings;
use crate::experiment::{self, ErrorKind, Experiment, Shard, Study, printable};
use crate::report::Report;

type Presenter<'a, T> = Box<dyn Fn(&Study) -> Result<T, Box<dyn Error>> + 'a>;

/// A program's command line, read and ready to [run](Self::run) an experiment.
///
/// ```no_run
/// use procsim::cli::{Program, clap};
/// use procsim::experiment::Experiment;
///
/// /// Counts a day's orders.
/// #[derive(clap::Args)]
/// struct Shop {
///     /// Mean orders in a day
///     #[arg(long, default_value_t = 40.0)]
///     demand: f64,
/// }
///
/// fn main() -> std::process::ExitCode {
///     let (program, shop) = Program::with_flags::<Shop>();
///     program.run(Experiment::new("Orders", |simulation| {
///         let sim = simulation.handle();
///         sim.record("orders", sim.random().poisson(shop.demand) as f64);
///         Ok(())
///     }))
/// }
/// ```
#[must_use = "a program does nothing until it is run"]
pub struct Program<'a> {
    flags: Flags,
    settings: Vec<(String, String)>,
    report: Presenter<'a, Report>,
    json: Option<Presenter<'a, String>>,
    is_search: bool,
}

impl<'a> Program<'a> {
    /// Reads the experiment flags. `--help` and a bad flag end the process.
    pub fn from_args() -> Self {
        Self::with_flags::<()>().0
    }

    /// Reads the experiment flags and the program's own. `--help` and a bad flag end the process.
    ///
    /// Each of the program's own becomes a [setting](Experiment::setting) of the study.
    /// If one has the name of an experiment flag it wins, and the other is `--procsim-NAME`.
    pub fn with_flags<T: Args>() -> (Self, T) {
        let own = T::augment_args(Command::new("study"));
        let mut command = flags::beside(&own);
        let matches = flags::read(&mut command);
        let program = Self {
            flags: Flags::from_arg_matches(&matches).unwrap_or_else(|error| flags::exit(&error)),
            settings: settings::of(&own, &matches),
            report: Box::new(|study| Ok(study.report())),
            json: None,
            is_search: false,
        };
        let own = T::from_arg_matches(&matches).unwrap_or_else(|error| flags::exit(&error));
        (program, own)
    }

    /// The value of `--warm-up`, to check against the length of a run.
    pub fn warm_up(&self) -> Option<f64> {
        self.flags.warm_up
    }

    /// Says that one of the program's own flags, such as `--verbose`, has no bearing on the results.
    /// Shards may then differ in it.
    pub fn ignore(mut self, flag: &str) -> Self {
        let flag = flag.trim_start_matches('-');
        (self.settings).retain(|(name, _)| name.trim_start_matches('-') != flag);
        self
    }

    /// Makes the report that is printed and saved, in place of [`Study::report`].
    ///
    /// Should this fail, the plain report is used, and the error is shown after it.
    pub fn report(mut self, make: impl Fn(&Study) -> Result<Report, Box<dyn Error>> + 'a) -> Self {
        self.report = Box::new(make);
        self
    }

    /// Makes what `--json` prints, in place of the report's JSON, which is used should this fail.
    pub fn json(mut self, make: impl Fn(&Study) -> Result<String, Box<dyn Error>> + 'a) -> Self {
        self.json = Some(Box::new(make));
        self
    }

    /// As [`run`](Self::run), but [searches](Experiment::search) for the best plan. That cannot be
    /// split into shards.
    #[must_use = "return it from `main`, so that a failure shows in the exit status"]
    pub fn search(mut self, experiment: Experiment<'_>) -> ExitCode {
        let Flags {
            shard, out, merge, ..
        } = &self.flags;
        if shard.is_some() || out.is_some() || merge.is_some() {
            refuse("a search goes round by round, so it takes no --shard, --out or --merge");
        }
        self.is_search = true;
        self.run(experiment)
    }

    /// Runs the experiment, a shard of it or a merge. Results go to standard output, and all else
    /// to standard error.
    #[must_use = "return it from `main`, so that a failure shows in the exit status"]
    pub fn run(self, experiment: Experiment<'_>) -> ExitCode {
        let experiment = (self.settings.iter())
            .fold(self.flags.apply(experiment), |experiment, (name, value)| {
                experiment.setting(name, value)
            });
        make_panics_printable();
        let mut errors = Vec::new();
        let outcome = match &self.flags.out {
            Some(folder) => self.run_shard(&experiment, folder),
            None if self.flags.shard.is_some() => refuse("--shard needs --out DIR to write to"),
            None => self.run_study(&experiment, &mut errors),
        };
        errors.iter().for_each(complain);
        let Err(error) = outcome else {
            return ExitCode::from(u8::from(!errors.is_empty()));
        };
        complain(&error);
        match error.kind() {
            ErrorKind::Options => return ExitCode::from(BAD_FLAG),
            ErrorKind::Failed if self.flags.keep_going && self.flags.out.is_some() => {
                eprintln!("the shard is written, and the merge will report these failures");
                return ExitCode::SUCCESS;
            }
            ErrorKind::Failed if self.flags.only.is_none() && !self.is_search => {
                eprintln!("the others are kept; --only N repeats replication N alone");
            }
            _ => {}
        }
        ExitCode::FAILURE
    }

    fn run_shard(&self, experiment: &Experiment, folder: &Path) -> Result<(), experiment::Error> {
        let shard = match self.flags.shard {
            Some(shard) => shard,
            None => Shard::from_slurm(folder)?
                .unwrap_or_else(|| refuse("--out needs --shard I/N, except in a Slurm job array")),
        };
        eprintln!("{}", experiment.run_shard(shard, folder)?);
        if self.flags.json || self.flags.report.is_some() || self.flags.csv.is_some() {
            eprintln!("--json, --report and --csv take effect with --merge");
        }
        if self.flags.animation.path.is_some() {
            eprintln!("--animation takes effect with --merge");
        }
        Ok(())
    }

    fn run_study(
        &self,
        experiment: &Experiment,
        errors: &mut Vec<String>,
    ) -> Result<(), experiment::Error> {
        // Better to hear of a mistyped path now than after the run.
        let Flags {
            report, animation, ..
        } = &self.flags;
        for (page, path) in [("report", report), ("animation", &animation.path)] {
            if let Some(path) = path
                && let Some(folder) = path.parent().filter(|it| *it != "" && !it.is_dir())
            {
                let (path, folder) = (path.display(), folder.display());
                refuse(format_args!(
                    "cannot write the {page} {path}: there is no folder {folder}"
                ));
            }
        }
        if let Some(folder) = &self.flags.csv
            && let Err(cause) = std::fs::create_dir_all(folder)
        {
            refuse(format_args!(
                "cannot create the folder {} for --csv: {cause}",
                folder.display()
            ));
        }
        let outcome = match (&self.flags.merge, self.flags.only) {
            (Some(folder), _) => experiment.merge(folder),
            (None, Some(number)) => experiment.run_only(number),
            (None, None) if self.is_search => experiment.search(),
            (None, None) => experiment.run(),
        };
        if let Some(study) = outcome.as_ref().map_or_else(experiment::Error::study, Some) {
            self.present(study, errors);
            let written = animation.write(experiment, study);
            errors.extend(written.err().map(|error| error.to_string()));
        }
        let study = outcome?;
        for (target, _) in study.precisions().filter(|(_, reached)| !reached) {
            let count = study.replication_count();
            errors.push(format!(
                "{count} replications did not give {target}: raise --max-replications"
            ));
        }
        Ok(())
    }

    /// Whatever goes wrong with one output, the others are still written.
    fn present(&self, study: &Study, errors: &mut Vec<String>) {
        let mut note = |error: Box<dyn Error>| errors.push(error.to_string());
        let report = (self.report)(study).map_err(&mut note);
        let report = report.unwrap_or_else(|()| study.report());
        let text = if self.flags.json {
            let own = self
                .json
                .as_ref()
                .and_then(|make| make(study).map_err(&mut note).ok());
            own.unwrap_or_else(|| report.to_json())
        } else {
            report.to_string()
        };
        if let Err(cause) = writeln!(io::stdout(), "{}", text.trim_end())
            && cause.kind() != io::ErrorKind::BrokenPipe
        {
            errors.push(format!("cannot write to standard output: {cause}"));
        }
        if let Some(path) = &self.flags.report
            && let Err(cause) = std::fs::write(path, report.to_html())
        {
            errors.push(format!(
                "cannot write the report {}: {cause}",
                path.display()
            ));
        }
        if let Some(folder) = &self.flags.csv {
            errors.extend(study.save_csv(folder).err().map(|error| error.to_string()));
            if self.flags.merge.is_some() {
                eprintln!(
                    "shards hold no tables of the model's own, so only replications.csv is written"
                );
            }
        }
    }
}

/// A panic's message is printed as it is, before an experiment catches it. The experiment reports
/// those of replications, so only the first few are printed here, for their place in the source.
fn make_panics_printable() {
    const MOST_PRINTED: usize = 3;
    let (usual, count) = (std::panic::take_hook(), AtomicUsize::new(0));
    std::panic::set_hook(Box::new(move |panic| {
        if experiment::is_in_replication() {
            match count.fetch_add(1, Ordering::Relaxed) {
                ..MOST_PRINTED => {}
                MOST_PRINTED => return eprintln!("further panics are reported as failures"),
                _ => return,
            }
        }
        let message = panic.payload_as_str().unwrap_or_default();
        match printable(message).to_string() == message {
            true => usual(panic),
            false => complain(panic),
        }
    }));
}

impl fmt::Debug for Program<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program")
            .field("flags", &self.flags)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
