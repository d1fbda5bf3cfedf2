//! A quantity over time, in a bounded number of buckets.

use super::{StatsError, mser, power_of_two_below, series};

/// The mean of a quantity over one stretch of time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// When the stretch starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// The mean of the level over the stretch, or of the samples taken in it.
    pub mean: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
struct Bucket {
    #[cfg_attr(feature = "json", serde(with = "super::exact_float"))]
    sum: f64,
    weight: f64,
}

impl Bucket {
    fn add(&mut self, other: Self) {
        self.sum += other.sum;
        self.weight += other.weight;
    }

    fn mean(self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.sum / self.weight)
    }
}

/// A quantity over a whole run, warm-up included, as means over at most 256 stretches of time.
///
/// The stretches are equally long, and double in length as the run grows. A [`Summary`] has a curve
/// for each tally, level and queue.
///
/// [`Summary`]: crate::monitor::Summary
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct Curve {
    start: f64,
    end: f64,
    /// A power of two. Buckets begin at its multiples, so those of any two curves line up.
    width: f64,
    max_buckets: u16,
    buckets: Vec<Bucket>,
}

impl Curve {
    pub(crate) const FINE: u16 = 256;
    pub(crate) const COARSE: u16 = 4;

    pub(crate) fn new(start: f64, max_buckets: u16) -> Self {
        Self {
            start,
            end: start,
            width: least_width(start),
            max_buckets,
            buckets: Vec::new(),
        }
    }

    /// Moves it out, and leaves one that is empty.
    pub(crate) fn take(&mut self) -> Self {
        let buckets = std::mem::take(&mut self.buckets);
        Self { buckets, ..*self }
    }

    /// Adds `weight` samples, or that much time, with the given sum, to the bucket of `time`.
    #[inline]
    pub(crate) fn add(&mut self, time: f64, sum: f64, weight: f64) {
        let bucket = Bucket { sum, weight };
        let index = self.index(time);
        match self.buckets.get_mut(index) {
            Some(existing) => {
                existing.add(bucket);
                self.end = self.end.max(time);
            }
            None => self.add_beyond_end(time, bucket),
        }
    }

    #[cold]
    fn add_beyond_end(&mut self, time: f64, bucket: Bucket) {
        if self.index(time) >= usize::from(self.max_buckets) {
            self.cover(self.start, time, self.width);
        }
        let index = self.index(time);
        self.buckets.resize(index + 1, Bucket::default());
        self.buckets[index].add(bucket);
        self.end = time;
    }

    pub(crate) fn extend_to(&mut self, time: f64) {
        self.add(time, 0.0, 0.0);
    }

    /// Adds samples, as pairs of time and value in order of time.
    pub(crate) fn add_samples(&mut self, samples: &[(f64, f64)]) {
        let Some(&(end, _)) = samples.last() else {
            return;
        };
        self.extend_to(end);
        let (mut index, mut edge) = (0, f64::NEG_INFINITY);
        for &(time, sum) in samples {
            if time >= edge {
                index = self.index(time);
                edge = self.edge(index + 1);
            }
            self.buckets[index].add(Bucket { sum, weight: 1.0 });
        }
    }

    /// Adds a level that had each state from its time until the next. The last pair only ends it.
    /// `value_of` is told each state with those two times, and gives its finite value.
    #[inline(always)]
    pub(crate) fn add_steps<S: Copy>(
        &mut self,
        steps: &[(f64, S)],
        mut value_of: impl FnMut(S, f64, f64) -> f64,
    ) {
        let (&[(start, mut state), ref rest @ ..], &[.., (end, _)]) = (steps, steps) else {
            return;
        };
        let Some((first, mut edge)) = self.open_last(start, end) else {
            return;
        };
        // The weight of the bucket in hand is the time since `from`, and `earlier` more.
        let (mut sum, mut from, mut earlier, mut time) = (first.sum, start, first.weight, start);
        for &(next, next_state) in rest {
            let value = value_of(state, time, next);
            while next >= edge {
                self.buckets.push(Bucket {
                    sum: sum + value * (edge - time),
                    weight: earlier + (edge - from),
                });
                (sum, earlier, time, from, edge) = (0.0, 0.0, edge, edge, edge + self.width);
            }
            sum += value * (next - time);
            (time, state) = (next, next_state);
        }
        let weight = earlier + (end - from);
        self.buckets.push(Bucket { sum, weight });
    }

    /// Adds a level that stayed at `value`, which may be infinite.
    pub(crate) fn add_spell(&mut self, start: f64, end: f64, value: f64) {
        let Some((mut bucket, edge)) = self.open_last(start, end) else {
            return;
        };
        let spell = |weight: f64| Bucket {
            sum: if weight > 0.0 { value * weight } else { 0.0 },
            weight,
        };
        bucket.add(spell(edge.min(end) - start));
        self.buckets.push(bucket);
        let last = self.index(end);
        if last >= self.buckets.len() {
            self.buckets.resize(last, spell(self.width));
            self.buckets.push(spell(end - self.edge(last)));
        }
    }

    /// For a level from `start`, where the curve ends, to a later `end`: makes the buckets as wide as
    /// they will be, and takes off the one that holds `start`. Returns that, and when it ends.
    fn open_last(&mut self, start: f64, end: f64) -> Option<(Bucket, f64)> {
        if end <= start {
            return None;
        }
        self.cover(self.start, end, self.width);
        let index = self.index(start);
        self.buckets
            .reserve((self.index(end) + 1).saturating_sub(self.buckets.len()));
        self.buckets.resize(index + 1, Bucket::default());
        Some((self.buckets.pop()?, self.edge(index + 1)))
    }

    #[inline]
    fn index(&self, time: f64) -> usize {
        (floor(time / self.width).saturating_sub(floor(self.start / self.width))) as usize
    }

    fn edge(&self, index: usize) -> f64 {
        (floor(self.start / self.width) + index as i64) as f64 * self.width
    }

    /// Has the curve span the times from `start` to `end`, in buckets at least `width` wide. It adds
    /// none at the end.
    fn cover(&mut self, start: f64, end: f64, width: f64) {
        let max_buckets = self.max_buckets.max(Self::COARSE);
        let share = |time: f64| time / f64::from(max_buckets);
        let width = width.max(power_of_two_below(share(end) - share(start)));
        let mut grown = Self {
            start,
            end,
            width: width.max(least_width(start)).max(least_width(end)),
            max_buckets,
            buckets: Vec::new(),
        };
        while grown.index(end) >= usize::from(max_buckets) {
            grown.width *= 2.0;
        }
        if (grown.start, grown.width) != (self.start, self.width) && !self.buckets.is_empty() {
            // In place, so that a long run stops allocating.
            let (place, mut kept) = (grown.places_of(self), 0);
            for old in 0..self.buckets.len() {
                let bucket = std::mem::take(&mut self.buckets[old]);
                kept = place(old) - place(0);
                self.buckets[kept].add(bucket);
            }
            self.buckets.truncate(kept + 1);
            self.buckets
                .splice(..0, (0..place(0)).map(|_| Bucket::default()));
            self.buckets
                .reserve_exact(usize::from(max_buckets).saturating_sub(self.buckets.len()));
        }
        grown.buckets = std::mem::take(&mut self.buckets);
        *self = grown;
    }

    /// For each bucket of a curve that this one spans and whose buckets are no wider, the one here that holds it.
    fn places_of(&self, other: &Self) -> impl Fn(usize) -> usize + use<> {
        let exponent = |width: f64| (width.to_bits() >> 52) as u32;
        let doublings = (exponent(self.width) - exponent(other.width)).min(63);
        let (theirs, ours) = (
            floor(other.start / other.width),
            floor(self.start / self.width),
        );
        move |index| (((theirs + index as i64) >> doublings) - ours) as usize
    }

    /// Pools this curve with that of another run.
    pub fn merge(&mut self, other: &Self) {
        // Runs of one model nearly always have the same buckets.
        let layout = |curve: &Self| (curve.start, curve.width, curve.max_buckets);
        if layout(self) == layout(other) && !other.buckets.is_empty() {
            let count = self.buckets.len().max(other.buckets.len());
            self.buckets.resize(count, Bucket::default());
            (self.buckets.iter_mut().zip(&other.buckets))
                .for_each(|(ours, &theirs)| ours.add(theirs));
            self.end = self.end.max(other.end);
            return;
        }
        self.cover(
            self.start.min(other.start),
            self.end.max(other.end),
            self.width.max(other.width),
        );
        self.buckets
            .resize(self.index(self.end) + 1, Bucket::default());
        let place = self.places_of(other);
        if self.width == other.width {
            (self.buckets[place(0)..].iter_mut().zip(&other.buckets))
                .for_each(|(ours, &theirs)| ours.add(theirs));
        } else {
            (other.buckets.iter().enumerate())
                .for_each(|(index, &theirs)| self.buckets[place(index)].add(theirs));
        }
    }

    fn stretches(&self) -> impl Iterator<Item = (f64, f64, Bucket)> {
        self.buckets.iter().enumerate().map(|(index, &bucket)| {
            (
                self.edge(index).max(self.start),
                self.edge(index + 1).min(self.end),
                bucket,
            )
        })
    }

    /// The stretches in which something was recorded, in order of time.
    pub fn points(&self) -> impl Iterator<Item = CurvePoint> {
        self.stretches().filter_map(|(start, end, bucket)| {
            Some(CurvePoint {
                start,
                end,
                mean: bucket.mean()?,
            })
        })
    }

    /// The time at which to end the warm-up, by [`mser`] on the points.
    ///
    /// A time near the middle of the run says that it has not settled: make it longer.
    ///
    /// # Errors
    /// If there are fewer than four points.
    pub fn mser(&self) -> Result<f64, StatsError> {
        let (starts, means): (Vec<_>, Vec<_>) = self.points().map(|p| (p.start, p.mean)).unzip();
        Ok(starts[mser(&means)?])
    }

    /// The means of `batches` nearly equal periods, made of the stretches from time `from` on.
    ///
    /// # Errors
    /// If there are fewer such stretches than batches, or nothing was recorded in a batch.
    ///
    /// # Panics
    /// If `batches` is 0 or `from` is NaN.
    #[track_caller]
    pub fn batch_means(&self, from: f64, batches: usize) -> Result<Vec<f64>, StatsError> {
        assert!(!from.is_nan(), "batches must start at a time, not NaN");
        let mut stretches: Vec<_> = self
            .stretches()
            .filter(|&(start, ..)| start >= from)
            .collect();
        // A run that stops on an edge leaves a last stretch of no length.
        if let [.., (_, _, before), (start, end, last)] = &mut stretches[..]
            && start == end
        {
            before.add(*last);
            stretches.pop();
        }
        let mean = |batch: &[(f64, f64, Bucket)]| {
            let mut total = Bucket::default();
            batch.iter().for_each(|&(.., bucket)| total.add(bucket));
            let (start, end) = (batch[0].0, batch[batch.len() - 1].1);
            total.mean().ok_or(StatsError::EmptyBatch { start, end })
        };
        series::split(&stretches, batches)?.map(mean).collect()
    }
}

/// The narrowest bucket whose edges near `time` are exact.
fn least_width(time: f64) -> f64 {
    power_of_two_below(time.abs() * (4.0 * f64::EPSILON))
}

/// Rounds down without a call into the C library.
#[inline]
fn floor(value: f64) -> i64 {
    let truncated = value as i64;
    truncated.saturating_sub(i64::from(truncated as f64 > value))
}
