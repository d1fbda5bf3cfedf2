//! The rows of one table. Adding a row copies no name, and a copy of the list copies no row.

use std::fmt;
use std::mem::ManuallyDrop;
use std::sync::{Arc, OnceLock};

use super::table::Row;
use crate::kernel::Actor;

/// Rows are kept in blocks of this many, so that the list grows without moving them.
const BLOCK: usize = 256;

/// The names in a row, which become its strings only when it is read.
#[derive(Debug, Clone, Default)]
pub(crate) struct Names {
    pub actor: Option<Arc<Actor>>,
    pub subject: Option<Arc<str>>,
}

impl Names {
    #[inline]
    pub fn of(actor: Arc<Actor>) -> Self {
        let (actor, subject) = (Some(actor), None);
        Self { actor, subject }
    }

    #[inline]
    pub fn new(actor: Option<Arc<Actor>>, subject: &Arc<str>) -> Self {
        let subject = Some(subject.clone());
        Self { actor, subject }
    }
}

type Block<R> = Vec<(R, <R as Row>::Names)>;

/// A row on its way into a list. As no panic has to drop it, it need not be put together anywhere else.
pub(super) type Unwritten<R> = ManuallyDrop<(R, <R as Row>::Names)>;

pub(crate) struct RowList<R: Row> {
    shared: Vec<Arc<Block<R>>>,
    /// The block after those, which is being filled.
    open: Block<R>,
    /// All the rows with their names, once someone has asked for them.
    whole: OnceLock<Vec<R>>,
}

impl<R: Row> RowList<R> {
    #[inline(always)]
    pub(super) fn push(&mut self, entry: Unwritten<R>) -> &mut R {
        // A loop, so that the compiler knows that `push` has room.
        while self.open.len() == self.open.capacity() {
            self.open_block();
        }
        &mut self.open.push_mut(ManuallyDrop::into_inner(entry)).0
    }

    #[cold]
    fn open_block(&mut self) {
        self.share();
        self.open.reserve_exact(BLOCK);
    }

    /// Closes the open block, so that copies of the list have it in common.
    #[cold]
    pub fn share(&mut self) {
        self.whole.take();
        let mut block = std::mem::take(&mut self.open);
        if !block.is_empty() {
            block.shrink_to_fit();
            self.shared.push(Arc::new(block));
        }
    }

    pub fn append(&mut self, mut other: Self) {
        self.share();
        other.share();
        self.shared.extend(other.shared);
    }

    pub fn renumber(&mut self, replication: u64) {
        self.share();
        (self.shared.iter_mut().flat_map(Arc::make_mut))
            .for_each(|(row, _)| *row.replication() = replication);
    }

    /// Makes each row in turn, and keeps none.
    pub fn iter(&self) -> impl Iterator<Item = R> {
        let blocks = self.shared.iter().flat_map(|block| block.iter());
        (blocks.chain(&self.open)).map(|(row, names)| row.clone().named(names))
    }

    /// Only for a list that is not pushed to afterwards.
    pub fn as_slice(&self) -> &[R] {
        self.whole.get_or_init(|| {
            let length: usize = self.shared.iter().map(|block| block.len()).sum();
            let mut rows = Vec::with_capacity(length + self.open.len());
            self.iter().for_each(|row| rows.push(row));
            rows
        })
    }
}

impl<R: Row> Default for RowList<R> {
    fn default() -> Self {
        Self {
            shared: Vec::new(),
            open: Vec::new(),
            whole: OnceLock::new(),
        }
    }
}

impl<R: Row> Clone for RowList<R> {
    fn clone(&self) -> Self {
        Self {
            shared: self.shared.clone(),
            open: self.open.clone(),
            whole: OnceLock::new(),
        }
    }
}

impl<R: Row + PartialEq> PartialEq for RowList<R> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<R: Row + fmt::Debug> fmt::Debug for RowList<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
