//! Joins the shards in a folder, or says all that is wrong with them.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::Range;
use std::path::Path;

use super::Shard;
use super::folder::{self, FileRole};
use super::format::{Flaw, Reader, ShardStage};
use super::identity::Identity;
use crate::experiment::error::list;
use crate::experiment::sheet::Sheet;
use crate::experiment::{Error, ErrorKind, Experiment, Study};

impl Experiment<'_> {
    /// Joins the shards in `folder` into the very study that [`run`](Self::run) would give.
    ///
    /// Files that are no shards, such as logs, are left alone, and so are hidden files.
    ///
    /// # Errors
    /// If a shard is missing, cut off, damaged or doubled, or from another study or split or a
    /// newer format; the message names each, and what to run again. Also as for `run`.
    pub fn merge(&self, folder: impl AsRef<Path>) -> Result<Study, Error> {
        let (folder, study) = (folder.as_ref(), Identity::of(self)?);
        let plans = self.plans.list()?;
        let mut sheets = Sheet::for_each(plans);
        let mut survey = FolderContents::default();
        for (path, role) in folder::list(folder)? {
            if let FileRole::Progress(shard) | FileRole::Draft(shard) = role {
                survey.begun.insert(shard);
                continue;
            }
            let name = path.file_name().unwrap_or_default().display().to_string();
            let contents = Reader::open(&path, ShardStage::Finished, &study)
                .and_then(|reader| Ok((reader.shard(), reader.finished()?)));
            match contents {
                Ok((shard, theirs)) => {
                    (sheets.iter_mut().zip(theirs)).for_each(|(ours, theirs)| ours.absorb(theirs));
                    survey.add_whole(shard, name);
                }
                Err(Flaw::NoShard | Flaw::Unreadable(_)) if role == FileRole::Other => {}
                Err(flaw) => survey.add_flawed(role.shard(), &name, &flaw),
            }
        }
        if let Some(troubles) = survey.troubles() {
            let message = format_args!("cannot merge {}:{troubles}", folder.display());
            return Err(Error::new(ErrorKind::Shards, message));
        }
        self.conclude(self.study(plans, sheets, self.fixed_count()))
    }
}

/// What a folder holds.
#[derive(Default)]
struct FolderContents {
    /// The names of the sound files, by number of shards and then by index.
    whole: BTreeMap<u64, BTreeMap<u64, Vec<String>>>,
    flawed: HashSet<Shard>,
    begun: HashSet<Shard>,
    troubles: Vec<String>,
}

impl FolderContents {
    fn add_whole(&mut self, shard: Shard, name: String) {
        let split = self.whole.entry(shard.count).or_default();
        split.entry(shard.index).or_default().push(name);
    }

    fn add_flawed(&mut self, shard: Option<Shard>, name: &str, flaw: &Flaw) {
        let remedy = match (flaw, shard) {
            (Flaw::Unreadable(_), _) => "mend that and merge again".to_owned(),
            (Flaw::Newer(_), Some(shard)) => {
                format!(
                    "merge with the program that wrote it, or move it away and run --shard {shard} again"
                )
            }
            (Flaw::Foreign(_), Some(shard)) => {
                format!("merge with its flags, or move it away and run --shard {shard} again")
            }
            (_, Some(shard)) => format!("run --shard {shard} again"),
            (_, None) => "move it away".to_owned(),
        };
        self.troubles.push(format!("{name} {flaw}: {remedy}"));
        self.flawed.extend(shard);
    }

    /// The number of shards that most sound files agree on, or else one from the files' names.
    fn split(&self) -> Option<u64> {
        let most = self.whole.iter().max_by_key(|(_, shards)| shards.len());
        let named = self
            .flawed
            .iter()
            .chain(&self.begun)
            .map(|shard| shard.count);
        most.map(|(&count, _)| count).or_else(|| named.max())
    }

    fn troubles(mut self) -> Option<String> {
        let Some(count) = self.split() else {
            (self.troubles)
                .push("it holds no shard of this study: run --shard I/N for each I first".into());
            return Some(list(&self.troubles).to_string());
        };
        let whole = self.whole.remove(&count).unwrap_or_default();
        for (other, shards) in &self.whole {
            let note =
                |name| format!("{name} is from a split into {other}, not {count}: move it away");
            self.troubles.extend(shards.values().flatten().map(note));
        }
        for (index, names) in whole.iter().filter(|(_, names)| names.len() > 1) {
            let names = names.join(" and ");
            (self.troubles).push(format!(
                "shard {index}/{count} is doubled, in {names}: keep one"
            ));
        }
        let flawed = self.flawed.iter().filter(|shard| shard.count == count);
        let present = whole.keys().copied().chain(flawed.map(|shard| shard.index));
        for gap in gaps(&present.collect(), count) {
            self.note_missing(gap, count);
        }

        let again: Vec<_> = gaps(&whole.into_keys().collect(), count)
            .iter()
            .map(span)
            .collect();
        let mut text = list(&self.troubles).to_string();
        if !again.is_empty() {
            let again = again.join(",");
            text += &format!(
                "\nshards to run again, of {count}: {again} (with Slurm, --array={again})"
            );
        }
        (!text.is_empty()).then_some(text)
    }

    fn note_missing(&mut self, gap: Range<u64>, count: u64) {
        if gap.end - gap.start > 10 {
            let span = span(&gap);
            (self.troubles).push(format!(
                "shards {span} are missing: run --shard I/{count} for each"
            ));
            return;
        }
        for shard in gap.map(|index| Shard { index, count }) {
            let name = folder::finished_name(shard);
            self.troubles.push(if self.begun.contains(&shard) {
                format!("{name} is missing, but was begun: wait for it, or run --shard {shard} again to resume")
            } else {
                format!("{name} is missing: run --shard {shard}")
            });
        }
    }
}

/// The stretches of indices below `count` that are not present.
fn gaps(present: &BTreeSet<u64>, count: u64) -> Vec<Range<u64>> {
    let starts = [0].into_iter().chain(present.iter().map(|index| index + 1));
    let ends = present.iter().copied().chain([count]);
    (starts.zip(ends).map(|(start, end)| start..end))
        .filter(|gap| !gap.is_empty())
        .collect()
}

/// A stretch as Slurm's `--array` writes it.
fn span(gap: &Range<u64>) -> String {
    match gap.end - 1 {
        last if last == gap.start => last.to_string(),
        last => format!("{}-{last}", gap.start),
    }
}
