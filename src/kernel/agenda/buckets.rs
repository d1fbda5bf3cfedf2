//! Unsorted bags of events that draw their memory from one pool, so that a steady run allocates none.

use super::entry::FutureEvent;

const CHUNK_LEN: usize = 16;
const NO_CHUNK: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Chunk {
    /// The chunk that was filled before it, or the next free one.
    next: u32,
    events: [FutureEvent; CHUNK_LEN],
}

/// A chain of chunks, all full but the first.
#[derive(Clone, Copy, Default)]
pub(super) struct Bucket {
    first: u32,
    len: u32,
}

impl Bucket {
    #[inline]
    pub fn len(self) -> usize {
        self.len as usize
    }

    #[inline]
    fn len_of_first(self) -> usize {
        (self.len() - 1) % CHUNK_LEN + 1
    }
}

/// The chunks of all buckets.
pub(super) struct BucketMemory {
    chunks: Vec<Chunk>,
    /// The first of the chunks that no bucket uses.
    free: u32,
    /// How many events all buckets have.
    len: usize,
}

impl Default for BucketMemory {
    fn default() -> Self {
        Self {
            chunks: Vec::new(),
            free: NO_CHUNK,
            len: 0,
        }
    }
}

impl BucketMemory {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn add(&mut self, bucket: &mut Bucket, event: FutureEvent) {
        let place = bucket.len() % CHUNK_LEN;
        if place == 0 {
            if self.free == NO_CHUNK {
                self.grow(event);
            }
            let next = std::mem::replace(&mut bucket.first, self.free);
            self.free = std::mem::replace(&mut self.chunks[self.free as usize].next, next);
        }
        self.chunks[bucket.first as usize].events[place] = event;
        bucket.len += 1;
        self.len += 1;
    }

    #[cold]
    fn grow(&mut self, filler: FutureEvent) {
        if self.chunks.len() == self.chunks.capacity() {
            // Room to spare for the ups and downs of half-filled chunks. Untouched, it costs nothing.
            self.chunks
                .reserve(3 * self.chunks.len() + self.len / 2 + 256);
        }
        self.free = self.chunks.len() as u32;
        self.chunks.push(Chunk {
            next: NO_CHUNK,
            events: [filler; CHUNK_LEN],
        });
    }

    /// Empties a bucket a chunk at a time, the events added last first. `take` may add to other buckets.
    #[inline]
    pub fn drain(&mut self, mut bucket: Bucket, mut take: impl FnMut(&mut Self, FutureEvent)) {
        self.len -= bucket.len();
        while bucket.len > 0 {
            let (index, count) = (bucket.first as usize, bucket.len_of_first());
            for place in (0..count).rev() {
                take(self, self.chunks[index].events[place % CHUNK_LEN]);
            }
            bucket.first = std::mem::replace(&mut self.chunks[index].next, self.free);
            self.free = index as u32;
            bucket.len -= count as u32;
        }
    }

    /// The events of a bucket, a chunk at a time.
    pub fn slices(&self, bucket: Bucket) -> impl Iterator<Item = &[FutureEvent]> {
        let rest = |bucket: &Bucket| {
            let len = bucket.len - bucket.len_of_first() as u32;
            (len > 0).then(|| Bucket {
                first: self.chunks[bucket.first as usize].next,
                len,
            })
        };
        std::iter::successors((bucket.len > 0).then_some(bucket), rest)
            .map(|bucket| &self.chunks[bucket.first as usize].events[..bucket.len_of_first()])
    }
}
