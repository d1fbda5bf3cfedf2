//! A log-linear histogram, indexed by the bits of the float.
//!
//! A value is rounded to seven significant bits, which moves it by at most 2^-7 (0.8%) and leaves
//! whole numbers up to 128 as they are. Buckets come in small pages, allocated on first use.

use std::fmt;

const DROPPED_BITS: u32 = 46;
const PAGE: usize = 16;
const LAST_BUCKET: usize = (f64::MAX.to_bits() >> DROPPED_BITS) as usize;

/// The widest that a bucket is, as a share of the power of two below it.
pub(super) const RESOLUTION: f64 = 1.0 / 64.0;

/// The bucket of a number that is not negative.
#[inline]
fn bucket(magnitude: f64) -> usize {
    ((magnitude.to_bits() + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS) as usize
}

fn centre(bucket: usize) -> f64 {
    f64::from_bits((bucket.min(LAST_BUCKET) as u64) << DROPPED_BITS)
}

/// The value that stands for `value` in a sketch.
pub(super) fn rounded(value: f64) -> f64 {
    centre(bucket(value.abs())).copysign(value)
}

/// The weights of the numbers of one sign.
#[derive(Clone, Default)]
struct Side {
    first_page: usize,
    pages: Vec<Option<Box<[f64; PAGE]>>>,
}

impl Side {
    #[inline]
    fn add(&mut self, bucket: usize, weight: f64) {
        match self
            .pages
            .get_mut((bucket / PAGE).wrapping_sub(self.first_page))
        {
            Some(Some(page)) => page[bucket % PAGE] += weight,
            _ => self.add_on_new_page(bucket, weight),
        }
    }

    #[cold]
    fn add_on_new_page(&mut self, bucket: usize, weight: f64) {
        let bucket = bucket.min(LAST_BUCKET);
        let page = bucket / PAGE;
        if self.pages.is_empty() {
            self.first_page = page;
        } else if page < self.first_page {
            self.pages
                .splice(..0, (page..self.first_page).map(|_| None));
            self.first_page = page;
        }
        let index = page - self.first_page;
        if index >= self.pages.len() {
            self.pages.resize(index + 1, None);
        }
        self.pages[index].get_or_insert_default()[bucket % PAGE] += weight;
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = (f64, f64)> {
        let pages = self.pages.iter().enumerate();
        pages
            .filter_map(|(index, page)| Some(((self.first_page + index) * PAGE, page.as_ref()?)))
            .flat_map(|(first, page)| (0..PAGE).map(move |at| (centre(first + at), page[at])))
    }
}

#[derive(Clone, Default)]
#[cfg_attr(
    feature = "json",
    derive(serde::Serialize, serde::Deserialize),
    serde(from = "Vec<(f64, f64)>", into = "Vec<(f64, f64)>")
)]
pub(super) struct Sketch {
    negative: Side,
    zero: f64,
    positive: Side,
}

impl Sketch {
    #[inline]
    pub(super) fn add(&mut self, value: f64, weight: f64) {
        match bucket(value.abs()) {
            0 => self.zero += weight,
            bucket if value > 0.0 => self.positive.add(bucket, weight),
            bucket => self.negative.add(bucket, weight),
        }
    }

    /// Adds values that are known to be above zero, each with a weight of 1.
    #[inline]
    pub(super) fn add_positive(&mut self, values: &[f64]) {
        for &value in values {
            self.positive.add(bucket(value), 1.0);
        }
    }

    /// The (value, weight) of each bucket in use, in rising order of value.
    pub(super) fn iter(&self) -> impl Iterator<Item = (f64, f64)> {
        let negative = self.negative.iter().rev();
        negative
            .map(|(magnitude, weight)| (-magnitude, weight))
            .chain([(0.0, self.zero)])
            .chain(self.positive.iter())
            .filter(|&(_, weight)| weight > 0.0)
    }

    pub(super) fn merge(&mut self, other: &Self) {
        other
            .iter()
            .for_each(|(value, weight)| self.add(value, weight));
    }
}

impl PartialEq for Sketch {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl fmt::Debug for Sketch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

#[cfg(feature = "json")]
impl From<Vec<(f64, f64)>> for Sketch {
    fn from(buckets: Vec<(f64, f64)>) -> Self {
        let mut sketch = Self::default();
        for (value, weight) in buckets {
            sketch.add(value, weight);
        }
        sketch
    }
}

#[cfg(feature = "json")]
impl From<Sketch> for Vec<(f64, f64)> {
    fn from(sketch: Sketch) -> Self {
        sketch.iter().collect()
    }
}
