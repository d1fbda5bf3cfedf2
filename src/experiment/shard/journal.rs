//! The progress of a shard, saved as replications finish.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use super::format::{self, ShardStage};
use super::identity::Identity;
use super::{Shard, folder};
use crate::experiment::sheet::Sheet;

/// How many bytes of single replications may pile up, at least, before they are pooled.
const SLACK: usize = 4 << 20;

/// A killed job loses nothing that it has written. Syncing is against the death of its machine.
const SYNC_EVERY: Duration = Duration::from_secs(2);

pub(super) struct Journal<'a> {
    path: &'a Path,
    study: &'a Identity,
    shard: Shard,
    sheets: &'a mut [Sheet],
    file: File,
    /// How much more may be appended before the file is written afresh.
    room: usize,
    synced: Instant,
}

impl<'a> Journal<'a> {
    /// Starts with no sheets in the file, since those of earlier jobs are in theirs.
    pub(super) fn create(
        path: &'a Path,
        study: &'a Identity,
        shard: Shard,
        sheets: &'a mut [Sheet],
    ) -> io::Result<Self> {
        let header = format::encode(ShardStage::Progress, study, shard, &[]);
        Ok(Self {
            file: folder::write_whole(path, shard, &header)?,
            path,
            study,
            shard,
            sheets,
            room: SLACK,
            synced: Instant::now(),
        })
    }

    /// Saves a sheet. `line` is its encoding, which threads can make side by side.
    pub(super) fn add(&mut self, sheet: Sheet, line: &[u8]) -> io::Result<()> {
        self.file.write_all(line)?;
        self.sheets[sheet.scenario()].absorb(sheet);
        self.room = self.room.saturating_sub(line.len());
        if self.room == 0 {
            let bytes = format::encode(ShardStage::Progress, self.study, self.shard, self.sheets);
            self.file = folder::write_whole(self.path, self.shard, &bytes)?;
            self.room = SLACK.max(2 * bytes.len());
        } else if self.synced.elapsed() >= SYNC_EVERY {
            self.file.sync_data()?;
            self.synced = Instant::now();
        }
        Ok(())
    }
}
