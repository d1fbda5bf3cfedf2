//! What Slurm's variables say, as sbatch(1) describes them.

use std::env;
use std::path::Path;

use super::{Shard, folder};
use crate::experiment::{Error, ErrorKind};

impl Shard {
    /// The shard for this task of a Slurm job array that writes to `folder`; `None` outside an array.
    ///
    /// Task I runs shard I, and in an array from 1 to N, task N runs shard 0. So an index means the
    /// same shard when it is run again alone. N is that of the files in `folder`, if there are any.
    /// Only a whole array, from 0 or 1 with no step or gap, can set N for an empty folder.
    ///
    /// # Errors
    /// If the array does not show N, or does not fit the folder's.
    pub fn from_slurm(folder: impl AsRef<Path>) -> Result<Option<Self>, Error> {
        let Some(task) = variable("SLURM_ARRAY_TASK_ID")? else {
            return Ok(None);
        };
        let refuse = |why: String| {
            let message = format_args!(
                "cannot tell which shard task {task} is: {why}; state it with --shard I/N"
            );
            Error::new(ErrorKind::Options, message)
        };
        let required = |name| variable(name)?.ok_or_else(|| refuse(format!("{name} is not set")));
        let tasks = required("SLURM_ARRAY_TASK_COUNT")?;
        let (first, last) = (
            required("SLURM_ARRAY_TASK_MIN")?,
            required("SLURM_ARRAY_TASK_MAX")?,
        );
        if !(first..=last).contains(&task) {
            return Err(refuse(format!(
                "it is not in the array from {first} to {last}"
            )));
        }

        let is_whole = first <= 1 && tasks > 1 && last - first == tasks - 1;
        let splits = Vec::from_iter(folder::splits(folder.as_ref())?);
        let folder = folder.as_ref().display();
        let count = match splits[..] {
            [] if is_whole => Ok(tasks),
            [] => Err(format!("an array of {tasks} from {first} to {last} may be part of a larger one, and {folder} has no shard yet")),
            [count] if last <= count && last - first < count => Ok(count),
            [count] => Err(format!("an array from {first} to {last} does not fit the split into {count} that {folder} holds")),
            _ => Err(format!("{folder} holds several splits, into {splits:?}")),
        }
        .map_err(refuse)?;
        Self::new(task % count, count).map(Some)
    }
}

/// How many threads to use on a machine with this many cores.
pub(in crate::experiment) fn threads(cores: usize) -> Result<usize, Error> {
    // The first is set only by --cpus-per-task. The second counts the job's share of the node.
    let threads = match variable("SLURM_CPUS_PER_TASK")? {
        Some(cpus) => cpus,
        None => variable("SLURM_CPUS_ON_NODE")?
            .unwrap_or(u64::MAX)
            .min(cores as u64),
    };
    Ok(threads.max(1).try_into().unwrap_or(cores))
}

fn variable(name: &str) -> Result<Option<u64>, Error> {
    let Some(text) = env::var_os(name).filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    text.to_string_lossy().parse().map(Some).map_err(|_| {
        let message = format_args!("{name} must be a whole number, but is {text:?}");
        Error::new(ErrorKind::Options, message)
    })
}
