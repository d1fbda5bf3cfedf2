//! The names of the files in a shared folder, and how they get there whole.
//!
//! A finished shard is `shard-2-of-8.procsim`. Until then each job has files of its own, with a
//! random part in their names. So two jobs on one shard never write to the same file, and no lock
//! is needed, which shared file systems often lack.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::Shard;
use crate::experiment::Error;

/// What a file is for, by its name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FileRole {
    Finished(Shard),
    Progress(Shard),
    /// Being written, to be renamed.
    Draft(Shard),
    Other,
}

impl FileRole {
    fn of(path: &Path) -> Option<Self> {
        let (stem, ending) = path.file_name()?.to_str()?.split_once('.')?;
        let (index, count) = stem.strip_prefix("shard-")?.split_once("-of-")?;
        let shard = Shard::new(index.parse().ok()?, count.parse().ok()?).ok()?;
        match ending.split_once('.') {
            None if ending == "procsim" => Some(Self::Finished(shard)),
            Some((_, "progress")) => Some(Self::Progress(shard)),
            Some((_, "draft")) => Some(Self::Draft(shard)),
            _ => None,
        }
    }

    pub(super) fn shard(self) -> Option<Shard> {
        match self {
            Self::Finished(shard) | Self::Progress(shard) | Self::Draft(shard) => Some(shard),
            Self::Other => None,
        }
    }
}

pub(super) fn finished_name(shard: Shard) -> String {
    format!("shard-{}-of-{}.procsim", shard.index, shard.count)
}

/// A name for saved progress that no other job has.
pub(super) fn new_progress_path(folder: &Path, shard: Shard) -> PathBuf {
    unique(&folder.join(finished_name(shard)), "progress")
}

fn unique(finished: &Path, ending: &str) -> PathBuf {
    let token = RandomState::new().hash_one((std::process::id(), SystemTime::now()));
    finished.with_extension(format!("{token:016x}.{ending}"))
}

/// The files of a folder, in order of name, without hidden ones. NFS and rsync leave those, and
/// they may hold a copy of a shard.
pub(super) fn list(folder: &Path) -> Result<Vec<(PathBuf, FileRole)>, Error> {
    let mut paths = fs::read_dir(folder)
        .and_then(|entries| {
            entries
                .map(|entry| Ok(entry?.path()))
                .collect::<io::Result<Vec<_>>>()
        })
        .map_err(|cause| Error::io("read the folder", folder, &cause))?;
    let is_hidden = |name: &OsStr| name.as_encoded_bytes().starts_with(b".");
    paths.retain(|path| path.is_file() && !path.file_name().is_some_and(is_hidden));
    paths.sort();
    let with_role = |path: PathBuf| {
        let role = FileRole::of(&path).unwrap_or(FileRole::Other);
        (path, role)
    };
    Ok(paths.into_iter().map(with_role).collect())
}

/// Each number of shards for which a folder has files.
pub(super) fn splits(folder: &Path) -> Result<BTreeSet<u64>, Error> {
    let files = if folder.exists() {
        list(folder)?
    } else {
        Vec::new()
    };
    Ok(files
        .iter()
        .filter_map(|(_, role)| Some(role.shard()?.count))
        .collect())
}

/// Puts `bytes` at `path` all at once or not at all, and gives the file, open at its end.
pub(super) fn write_whole(path: &Path, shard: Shard, bytes: &[u8]) -> io::Result<File> {
    let draft = unique(&path.with_file_name(finished_name(shard)), "draft");
    let mut file = File::create_new(&draft)?;
    (file.write_all(bytes))
        .and_then(|()| file.sync_all())
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| _ = fs::remove_file(&draft))?;
    // This makes the new name outlast a power cut, on the systems that allow it.
    if let Some(Ok(folder)) = path.parent().map(File::open) {
        _ = folder.sync_all();
    }
    Ok(file)
}

/// Removes the progress and drafts of a shard that is finished.
pub(super) fn sweep(folder: &Path, shard: Shard) -> Result<(), Error> {
    for (path, role) in list(folder)? {
        if (role == FileRole::Progress(shard) || role == FileRole::Draft(shard))
            && let Err(cause) = fs::remove_file(&path)
            && path.exists()
        {
            return Err(Error::io("remove", &path, &cause));
        }
    }
    Ok(())
}
