//! A log-linear histogram, indexed by the bits of the float.
//!
//! A value is rounded to seven significant bits, which moves it by at most 2^-7 (0.8%) and leaves
//! whole numbers up to 128 as they are. Buckets come in small pages, added on first use. The first
//! values are only listed, since after a short run few ask for quantiles.

use std::fmt;
use std::sync::OnceLock;

const DROPPED_BITS: u32 = 46;
const PAGE: usize = 16;
/// How many values are listed before they go into buckets.
const MOST_LISTED: usize = 256;
const ABSENT: u16 = u16::MAX;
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
    /// For each page from the first on, its place in `pages`, or `ABSENT`.
    places: Vec<u16>,
    pages: Vec<[f64; PAGE]>,
}

impl Side {
    #[inline]
    fn add(&mut self, bucket: usize, weight: f64) {
        let place = self
            .places
            .get((bucket / PAGE).wrapping_sub(self.first_page));
        match place.and_then(|&place| self.pages.get_mut(usize::from(place))) {
            Some(page) => page[bucket % PAGE] += weight,
            None => self.add_on_new_page(bucket.min(LAST_BUCKET), weight),
        }
    }

    #[cold]
    fn add_on_new_page(&mut self, bucket: usize, weight: f64) {
        self.page(bucket / PAGE)[bucket % PAGE] += weight;
    }

    #[inline]
    fn page(&mut self, number: usize) -> &mut [f64; PAGE] {
        if number.wrapping_sub(self.first_page) >= self.places.len() {
            self.make_room(number);
        }
        let place = &mut self.places[number - self.first_page];
        if *place == ABSENT {
            *place = self.pages.len() as u16;
            // Counts need few pages, but times soon need many.
            if self.pages.len() == 8 {
                self.pages.reserve(24);
            }
            self.pages.push([0.0; PAGE]);
        }
        &mut self.pages[usize::from(*place)]
    }

    /// With a margin, since the next values are likely to be near.
    #[cold]
    fn make_room(&mut self, number: usize) {
        const MARGIN: usize = 24;
        let first = number.saturating_sub(MARGIN);
        if self.places.is_empty() {
            self.first_page = first;
            self.places.reserve(4 * MARGIN);
            self.pages.reserve(8);
        } else if number < self.first_page {
            self.places
                .splice(..0, (first..self.first_page).map(|_| ABSENT));
            self.first_page = first;
        }
        let len = self.places.len().max(number - self.first_page + MARGIN);
        self.places.resize(len, ABSENT);
    }

    /// Each page with its number, in rising order.
    fn pages(&self) -> impl DoubleEndedIterator<Item = (usize, &[f64; PAGE])> {
        (self.places.iter().enumerate()).filter_map(|(index, &place)| {
            Some((self.first_page + index, self.pages.get(usize::from(place))?))
        })
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = (f64, f64)> {
        self.pages().flat_map(|(number, page)| {
            (0..PAGE).map(move |at| (centre(number * PAGE + at), page[at]))
        })
    }

    fn merge(&mut self, other: &Self) {
        for (number, theirs) in other.pages() {
            let ours = self.page(number);
            *ours = std::array::from_fn(|at| ours[at] + theirs[at]);
        }
    }
}

#[derive(Clone, Default)]
struct Buckets {
    negative: Side,
    zero: f64,
    positive: Side,
}

impl Buckets {
    #[inline]
    fn add(&mut self, value: f64, weight: f64) {
        match bucket(value.abs()) {
            0 => self.zero += weight,
            bucket if value > 0.0 => self.positive.add(bucket, weight),
            bucket => self.negative.add(bucket, weight),
        }
    }
}

#[derive(Clone, Default)]
#[cfg_attr(
    feature = "json",
    derive(serde::Serialize, serde::Deserialize),
    serde(from = "Vec<(f64, f64)>", into = "Vec<(f64, f64)>")
)]
pub(super) struct Sketch {
    /// Each value and its weight. It no longer counts once there are buckets.
    listed: Vec<(f64, f64)>,
    buckets: OnceLock<Box<Buckets>>,
}

impl Sketch {
    #[inline]
    pub(super) fn add(&mut self, value: f64, weight: f64) {
        match self.buckets.get_mut() {
            Some(buckets) => buckets.add(value, weight),
            None if self.listed.len() < self.listed.capacity() => self.listed.push((value, weight)),
            None => self.add_beyond_list(value, weight),
        }
    }

    #[cold]
    fn add_beyond_list(&mut self, value: f64, weight: f64) {
        match self.listed.len() {
            len @ ..MOST_LISTED => {
                self.listed
                    .reserve_exact((4 * len).clamp(16, MOST_LISTED) - len);
                self.listed.push((value, weight));
            }
            _ => self.buckets_mut().add(value, weight),
        }
    }

    /// Adds values that are known to be above zero, each with a weight of 1.
    #[inline]
    pub(super) fn add_positive(&mut self, values: &[f64]) {
        let len = self.listed.len();
        if self.buckets.get_mut().is_none() && len + values.len() <= MOST_LISTED {
            self.listed.reserve_exact(MOST_LISTED - len);
            return self.listed.extend(values.iter().map(|&value| (value, 1.0)));
        }
        let side = &mut self.buckets_mut().positive;
        for &value in values {
            side.add(bucket(value), 1.0);
        }
    }

    fn buckets(&self) -> &Buckets {
        self.buckets.get_or_init(|| {
            let mut buckets = Box::<Buckets>::default();
            (self.listed.iter()).for_each(|&(value, weight)| buckets.add(value, weight));
            buckets
        })
    }

    fn buckets_mut(&mut self) -> &mut Buckets {
        self.buckets();
        self.listed = Vec::new();
        self.buckets.get_mut().expect("they have just been made")
    }

    /// The (value, weight) of each bucket in use, in rising order of value.
    pub(super) fn iter(&self) -> impl Iterator<Item = (f64, f64)> {
        let buckets = self.buckets();
        (buckets.negative.iter().rev())
            .map(|(magnitude, weight)| (-magnitude, weight))
            .chain([(0.0, buckets.zero)])
            .chain(buckets.positive.iter())
            .filter(|&(_, weight)| weight > 0.0)
    }

    /// For each of some rising weights, the least value with at least that much at or below it, or
    /// else the greatest value.
    pub(super) fn values_at<const N: usize>(&self, weights: [f64; N]) -> [f64; N] {
        let (mut values, mut done, mut below) = ([0.0; N], 0, 0.0);
        let (buckets, mut latest) = (self.buckets(), 0.0);
        // True once all are found.
        let mut pass = |value: f64, weight: f64| {
            (below, latest) = (below + weight, value);
            while done < N && below >= weights[done] {
                values[done] = value;
                done += 1;
            }
            done == N
        };
        'buckets: {
            for (magnitude, weight) in buckets.negative.iter().rev().chain([(-0.0, buckets.zero)]) {
                if weight > 0.0 && pass(-magnitude, weight) {
                    break 'buckets;
                }
            }
            // Plain loops, since an experiment comes here for every queue of every replication.
            for (number, page) in buckets.positive.pages() {
                for (at, &weight) in page.iter().enumerate() {
                    if weight > 0.0 && pass(centre(number * PAGE + at), weight) {
                        break 'buckets;
                    }
                }
            }
        }
        values[done..].fill(latest);
        values
    }

    pub(super) fn merge(&mut self, other: &Self) {
        let (ours, theirs) = (self.buckets_mut(), other.buckets());
        ours.negative.merge(&theirs.negative);
        ours.zero += theirs.zero;
        ours.positive.merge(&theirs.positive);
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
