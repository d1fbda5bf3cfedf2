//! Parts of a study that run apart, and meet in a shared folder.

mod folder;
mod format;
mod identity;
mod journal;
mod merge;
mod run;
pub(super) mod slurm;

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

pub use run::ShardOutcome;

use super::{Error, ErrorKind};

/// Part I of a study that is split into N, written `I/N`, with I counting from 0.
///
/// ```
/// use procsim::experiment::Shard;
///
/// assert_eq!("2/8".parse::<Shard>()?, Shard::new(2, 8)?);
/// assert!("8/8".parse::<Shard>().is_err());
/// # Ok::<(), procsim::experiment::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    /// Shard `index` of `count`.
    ///
    /// # Errors
    /// Unless `index` is below `count`.
    pub fn new(index: u64, count: u64) -> Result<Self, Error> {
        let why = match count.checked_sub(1) {
            None => "a study has at least 1 shard".to_owned(),
            Some(last) if index > last => {
                format!("shards count from 0, so the last is {last}/{count}")
            }
            Some(_) => return Ok(Self { index, count }),
        };
        let message = format_args!("there is no shard {index}/{count}: {why}");
        Err(Error::new(ErrorKind::Options, message))
    }

    /// Which shard this is, counting from 0.
    pub fn index(self) -> u64 {
        self.index
    }

    /// How many shards there are.
    pub fn count(self) -> u64 {
        self.count
    }

    /// The indices, from 0, of this shard's replications of one scenario.
    ///
    /// All runs of the study stand in a line, replication by replication, and each shard takes an
    /// equal stretch. So shards get the same mix of cheap and dear scenarios, and there is work for
    /// more shards than replications. This rule is part of the file format.
    fn share(self, scenario: usize, scenarios: usize, replications: u64) -> Range<u64> {
        let (scenario, scenarios) = (scenario as u128, scenarios as u128);
        let (runs, count) = (u128::from(replications) * scenarios, u128::from(self.count));
        let edge = |index: u64| {
            let index = u128::from(index);
            let run = runs / count * index + runs % count * index / count;
            run.saturating_sub(scenario).div_ceil(scenarios) as u64
        };
        edge(self.index)..edge(self.index + 1)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers = (text.split_once('/'))
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let (index, count) = numbers.ok_or_else(|| {
            let message = format_args!("a shard is written I/N, such as 0/4, not {text:?}");
            Error::new(ErrorKind::Options, message)
        })?;
        Self::new(index, count)
    }
}
