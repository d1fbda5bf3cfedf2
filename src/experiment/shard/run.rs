//! Runs one shard, or what is left of it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fmt, fs, io};

use super::Shard;
use super::folder::{self, FileRole};
use super::format::{self, Flaw, Reader, ShardStage};
use super::identity::Identity;
use super::journal::Journal;
use crate::experiment::decide::Plan;
use crate::experiment::run::{ReplicationJob, lock};
use crate::experiment::sheet::Sheet;
use crate::experiment::{Error, ErrorKind, Experiment};

/// What [`Experiment::run_shard`] did. It prints as one line for a job's log.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShardOutcome {
    /// The shard.
    pub shard: Shard,
    /// Its file.
    pub path: PathBuf,
    /// The number of replications run now, over all scenarios.
    pub ran: u64,
    /// The number that earlier jobs had saved.
    pub resumed: u64,
}

impl fmt::Display for ShardOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            shard,
            path,
            ran,
            resumed,
        } = self;
        let path = path.display();
        write!(
            f,
            "shard {shard} is in {path} (replications: {ran} run, {resumed} saved earlier)"
        )
    }
}

impl Experiment<'_> {
    /// Runs one part of the study and leaves one file in `folder`, for [`merge`](Self::merge).
    ///
    /// Progress is saved as replications finish. Running a shard again resumes it, redoes it if its
    /// file is damaged, and does nothing if it is finished. Two jobs may run it at once.
    ///
    /// # Errors
    /// If the folder has another split, or this shard of another study; if writing fails, and then
    /// what was saved stays; if the experiment has a precision or keeps history; or if replications
    /// fail, and then the shard is still written.
    pub fn run_shard(&self, shard: Shard, folder: impl AsRef<Path>) -> Result<ShardOutcome, Error> {
        let task = ShardRun {
            experiment: self,
            plans: self.plans.list()?,
            study: Identity::of(self)?,
            shard,
            folder: folder.as_ref(),
            path: folder.as_ref().join(folder::finished_name(shard)),
        };
        task.prepare_folder()?;
        let (sheets, ran) = match task.read_finished()? {
            Some(sheets) => (sheets, 0),
            // A twin that finishes first removes our files, which may be why we failed.
            None => {
                (task.finish()).or_else(|error| Ok((task.read_finished()?.ok_or(error)?, 0)))?
            }
        };
        folder::sweep(task.folder, shard)?;

        let total: usize = sheets.iter().map(|sheet| sheet.numbers().count()).sum();
        match Error::of_failures(
            self.study(task.plans, sheets, self.fixed_count())
                .failures(),
        ) {
            Some(error) => Err(error),
            None => Ok(ShardOutcome {
                shard,
                path: task.path,
                ran,
                resumed: total as u64 - ran,
            }),
        }
    }
}

struct ShardRun<'a> {
    experiment: &'a Experiment<'a>,
    plans: &'a [Plan],
    study: Identity,
    shard: Shard,
    folder: &'a Path,
    path: PathBuf,
}

impl ShardRun<'_> {
    fn prepare_folder(&self) -> Result<(), Error> {
        fs::create_dir_all(self.folder)
            .map_err(|cause| Error::io("create the folder", self.folder, &cause))?;
        let splits = folder::splits(self.folder)?;
        match splits.iter().find(|&&count| count != self.shard.count) {
            None => Ok(()),
            Some(count) => Err(Error::new(
                ErrorKind::Shards,
                format_args!(
                    "cannot run shard {}: {} holds a split into {count}; run --shard I/{count}, or use another folder",
                    self.shard,
                    self.folder.display()
                ),
            )),
        }
    }

    fn read_finished(&self) -> Result<Option<Vec<Sheet>>, Error> {
        self.read(&self.path, ShardStage::Finished, Reader::finished)
    }

    /// `None` if the file is gone or damaged. Results that are somebody else's are an error.
    fn read<T>(
        &self,
        path: &Path,
        stage: ShardStage,
        read: impl FnOnce(Reader) -> Result<T, Flaw>,
    ) -> Result<Option<T>, Error> {
        let opened = Reader::open(path, stage, &self.study);
        // Another shard of this study under our name is a stray copy, which is no loss.
        let ours = |reader: Reader| (reader.shard() == self.shard).then_some(reader);
        match opened.and_then(|reader| read(ours(reader).ok_or(Flaw::Damaged)?)) {
            Ok(contents) => Ok(Some(contents)),
            Err(Flaw::NoShard | Flaw::CutOff | Flaw::Damaged) => Ok(None),
            Err(Flaw::Unreadable(cause)) if is_gone(&cause) => Ok(None),
            Err(Flaw::Unreadable(cause)) => Err(Error::io("read", path, &cause)),
            Err(flaw @ (Flaw::Newer(_) | Flaw::Foreign(_))) => {
                let (path, shard) = (path.display(), self.shard);
                let remedy = "move it away or use another folder, then run";
                let message = format_args!("{path} {flaw}: {remedy} --shard {shard} again");
                Err(Error::new(ErrorKind::Shards, message))
            }
        }
    }

    /// Runs what no job has saved and writes the shard. Gives its sheets, and how many it ran.
    fn finish(&self) -> Result<(Vec<Sheet>, u64), Error> {
        let mut sheets = Sheet::for_each(self.plans);
        for (path, role) in folder::list(self.folder)? {
            if role == FileRole::Progress(self.shard) {
                self.read(&path, ShardStage::Progress, |reader| {
                    reader.salvage(&mut sheets)
                })?;
            }
        }
        let ran = self.run_rest(&mut sheets)?;
        sheets.iter_mut().for_each(Sheet::tidy);
        let bytes = format::encode(ShardStage::Finished, &self.study, self.shard, &sheets);
        folder::write_whole(&self.path, self.shard, &bytes)
            .map_err(|cause| self.cannot_write(&self.path, &cause))?;
        Ok((sheets, ran))
    }

    fn run_rest(&self, sheets: &mut [Sheet]) -> Result<u64, Error> {
        let saved: HashSet<ReplicationJob> = (sheets.iter())
            .flat_map(|sheet| sheet.numbers().map(|number| (sheet.scenario(), number)))
            .collect();
        let shares = self.study.shares(self.shard);
        let total = (shares.iter()).fold(0, |sum, share| {
            (share.end - share.start).saturating_add(sum)
        });
        let count = total - saved.len() as u64;
        let jobs = (shares.into_iter().enumerate())
            .flat_map(|(scenario, share)| share.map(move |index| (scenario, index + 1)))
            .filter(|job| !saved.contains(job));

        let path = folder::new_progress_path(self.folder, self.shard);
        let failed = |cause| self.cannot_write(&path, &cause);
        let journal =
            Mutex::new(Journal::create(&path, &self.study, self.shard, sheets).map_err(failed)?);
        self.experiment
            .work(jobs, count, |(): &mut (), (at, number)| {
                let mut sheet = Sheet::empty(at);
                sheet.add(
                    number,
                    self.experiment.replicate(&self.plans[at], number),
                    None,
                );
                let line = format::encode_line(&sheet);
                lock(&journal).add(sheet, &line).map_err(failed)
            })?;
        Ok(count)
    }

    fn cannot_write(&self, path: &Path, cause: &io::Error) -> Error {
        let (error, shard) = (Error::io("write", path, cause), self.shard);
        let message =
            format_args!("{error}; what was saved stays, so run --shard {shard} again to resume");
        Error::new(ErrorKind::Io, message)
    }
}

fn is_gone(cause: &io::Error) -> bool {
    use io::ErrorKind::{NotFound, StaleNetworkFileHandle};
    matches!(cause.kind(), NotFound | StaleNetworkFileHandle)
}
