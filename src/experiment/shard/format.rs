//! The bytes of a shard's files.
//!
//! A file is lines of text. The first says what it is: `procsim shard, format 2` for a finished
//! shard, and `procsim progress, format 2` for one under way. Each other line is a CRC-32 in hex,
//! a space, and the JSON that it checks: a [`Header`], and then [`Sheet`]s. A finished shard has
//! one sheet for each scenario; progress has any number.
//!
//! Format 1 lacks the fields that are marked `serde(default)`, and is read by the same code.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Shard;
use super::identity::Identity;
use crate::experiment::sheet::Sheet;

const VERSION: u64 = 2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ShardStage {
    Progress,
    Finished,
}

impl ShardStage {
    fn opening(self) -> &'static str {
        match self {
            Self::Progress => "procsim progress, format ",
            Self::Finished => "procsim shard, format ",
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Header {
    shard: u64,
    shards: u64,
    study: Identity,
}

/// Why a file cannot be used. It reads on from the file's name.
#[derive(Debug, thiserror::Error)]
pub(super) enum Flaw {
    #[error("cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("is damaged: it does not begin as a shard does")]
    NoShard,
    #[error("is cut off")]
    CutOff,
    #[error("is damaged")]
    Damaged,
    #[error("has format {0}, which is newer than this program's format {VERSION}")]
    Newer(u64),
    #[error("is from another study ({})", .0.join("; "))]
    Foreign(Vec<String>),
}

pub(super) fn encode(
    stage: ShardStage,
    study: &Identity,
    shard: Shard,
    sheets: &[Sheet],
) -> Vec<u8> {
    let mut bytes = format!("{}{VERSION}\n", stage.opening()).into_bytes();
    bytes.extend(encode_line(&Header {
        shard: shard.index,
        shards: shard.count,
        study: study.clone(),
    }));
    for sheet in sheets {
        bytes.extend(encode_line(sheet));
    }
    bytes
}

pub(super) fn encode_line(value: &impl Serialize) -> Vec<u8> {
    let json = serde_json::to_vec(value).expect("keys are strings or integers");
    [checksum(&json).as_bytes(), &json, b"\n"].concat()
}

fn checksum(json: &[u8]) -> String {
    format!("{:08x} ", crc32fast::hash(json))
}

/// A file of the right study, read as far as its sheets.
pub(super) struct Reader {
    input: BufReader<File>,
    shard: Shard,
    shares: Vec<Range<u64>>,
}

impl Reader {
    pub(super) fn open(path: &Path, stage: ShardStage, study: &Identity) -> Result<Self, Flaw> {
        let mut input = BufReader::new(File::open(path)?);
        read_version(&mut input, stage)?;
        let header: Header = read_line(&mut input)?;
        let differences = study.differences(&header.study);
        if !differences.is_empty() {
            return Err(Flaw::Foreign(differences));
        }
        let shard = Shard::new(header.shard, header.shards).map_err(|_| Flaw::Damaged)?;
        Ok(Self {
            input,
            shard,
            shares: study.shares(shard),
        })
    }

    pub(super) fn shard(&self) -> Shard {
        self.shard
    }

    /// The sheets of a finished shard, if they hold exactly its replications.
    pub(super) fn finished(mut self) -> Result<Vec<Sheet>, Flaw> {
        let mut sheets = Vec::new();
        for (scenario, share) in self.shares.clone().into_iter().enumerate() {
            let sheet = self.sheet()?;
            if sheet.scenario() != scenario || !sheet.numbers().eq(share.map(|index| index + 1)) {
                return Err(Flaw::Damaged);
            }
            sheets.push(sheet);
        }
        match self.input.fill_buf()? {
            [] => Ok(sheets),
            _ => Err(Flaw::Damaged),
        }
    }

    /// Adds every sheet that is whole to `sheets`. The others' replications will be run again.
    pub(super) fn salvage(mut self, sheets: &mut [Sheet]) -> Result<(), Flaw> {
        loop {
            match self.sheet() {
                Ok(sheet) => sheets[sheet.scenario()].absorb(sheet),
                Err(Flaw::Damaged) => {}
                Err(Flaw::CutOff) => return Ok(()),
                Err(flaw) => return Err(flaw),
            }
        }
    }

    fn sheet(&mut self) -> Result<Sheet, Flaw> {
        let sheet: Sheet = read_line(&mut self.input)?;
        let belongs =
            |share: &Range<u64>| sheet.numbers().all(|number| share.contains(&(number - 1)));
        let fits = sheet.is_sound() && self.shares.get(sheet.scenario()).is_some_and(belongs);
        fits.then_some(sheet).ok_or(Flaw::Damaged)
    }
}

/// Reads only a few bytes, since the file may be anything at all.
fn read_version(input: &mut impl BufRead, stage: ShardStage) -> Result<(), Flaw> {
    let mut line = Vec::new();
    input.take(64).read_until(b'\n', &mut line)?;
    let version = (line.strip_prefix(stage.opening().as_bytes())).ok_or(Flaw::NoShard)?;
    let version = version.strip_suffix(b"\n").ok_or(Flaw::Damaged)?;
    match String::from_utf8_lossy(version).parse() {
        Ok(1..=VERSION) => Ok(()),
        Ok(newer) if newer > VERSION => Err(Flaw::Newer(newer)),
        _ => Err(Flaw::Damaged),
    }
}

fn read_line<T: DeserializeOwned>(input: &mut impl BufRead) -> Result<T, Flaw> {
    let mut line = Vec::new();
    input.read_until(b'\n', &mut line)?;
    let line = line.strip_suffix(b"\n").ok_or(Flaw::CutOff)?;
    let (_, json) = (line.split_at_checked(9))
        .filter(|(stated, json)| *stated == checksum(json).as_bytes())
        .ok_or(Flaw::Damaged)?;
    serde_json::from_slice(json).map_err(|_| Flaw::Damaged)
}
