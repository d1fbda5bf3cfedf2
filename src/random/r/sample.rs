//! R's `sample`.

use std::collections::HashSet;

use super::Random;
use crate::random::{check, maths};

impl Random {
    /// `size` items of `x`, with or without replacement, in proportion to `prob` if it is given.
    ///
    /// R reads a single number `n` as `1:n`, even in a vector that has shrunk to one item. This
    /// never does: that is [`sample_int`](Self::sample_int).
    ///
    /// ```
    /// let r = procsim::random::r::Random::new(42);
    /// assert_eq!(r.sample(&[1, 2, 3, 4, 5], 3, false, None), [1, 5, 4]);
    /// ```
    #[track_caller]
    pub fn sample<T: Clone>(
        &self,
        x: &[T],
        size: usize,
        replace: bool,
        prob: Option<&[f64]>,
    ) -> Vec<T> {
        let numbers = self.sample_int(x.len(), size, replace, prob);
        numbers
            .into_iter()
            .map(|number| x[number - 1].clone())
            .collect()
    }

    /// `sample.int(n, …)`, and `sample(n, …)` of one number: `size` of the numbers from 1 to `n`.
    ///
    /// ```
    /// let r = procsim::random::r::Random::new(42);
    /// assert_eq!(r.sample_int(5, 3, false, None), [1, 5, 4]);
    /// ```
    #[track_caller]
    pub fn sample_int(
        &self,
        n: usize,
        size: usize,
        replace: bool,
        prob: Option<&[f64]>,
    ) -> Vec<usize> {
        if size > 0 {
            check::population("sample: the number of items", n);
        }
        let holds = n as u64 <= 4_500_000_000_000_000;
        check::that(holds, "sample: the number of items", "at most 4.5e15", n);
        let indices = match prob {
            Some(weights) => self.weighted_indices(weights, n, size, replace),
            None if replace || size < 2 => (0..size).map(|_| self.index_below(n)).collect(),
            None => self.distinct_indices(n, size),
        };
        indices.into_iter().map(|index| index + 1).collect()
    }

    /// Joins the top 16 bits of some words and masks them, until they make a small enough number.
    fn index_below(&self, count: usize) -> usize {
        let range = count.next_power_of_two();
        loop {
            let pieces = 0..=range.ilog2() / 16;
            let bits = pieces.fold(0, |bits, _| bits << 16 | (self.bits32() >> 16) as usize);
            if bits % range < count {
                return bits % range;
            }
        }
    }

    #[track_caller]
    fn distinct_indices(&self, count: usize, size: usize) -> Vec<usize> {
        check::sample_size("sample: the size", size, count);
        if count > 10_000_000 && size <= count / 2 {
            let mut taken = HashSet::with_capacity(size);
            let drawn = std::iter::repeat_with(|| self.index_below(count));
            return drawn.filter(|&i| taken.insert(i)).take(size).collect();
        }
        let mut pool: Vec<usize> = (0..count).collect();
        let take = |_| pool.swap_remove(self.index_below(pool.len()));
        (0..size).map(take).collect()
    }

    #[track_caller]
    fn weighted_indices(
        &self,
        weights: &[f64],
        count: usize,
        size: usize,
        replace: bool,
    ) -> Vec<usize> {
        let total = check::weights("sample", weights, count);
        let mut chances: Vec<f64> = weights.iter().map(|weight| weight / total).collect();
        if !replace {
            let possible = weights.iter().filter(|&&weight| weight > 0.0).count();
            check::sample_size("sample: the size", size, possible);
        }
        let probable = chances.iter().filter(|&&p| count as f64 * p > 0.1).count();
        if replace && probable > 200 {
            return self.by_alias(&chances, size);
        }
        let mut order = falling_order(&chances);
        chances = order.iter().map(|&index| chances[index]).collect();
        let mut left = 1.0;
        let take = |_| {
            let point = left * self.unit();
            let place = maths::search_running_sum(&chances, |sum| point <= sum);
            if replace {
                return order[place];
            }
            left -= chances.remove(place);
            order.remove(place)
        };
        (0..size).map(take).collect()
    }

    /// Walker's alias method, set up as in Ripley's *Stochastic Simulation* (1987).
    fn by_alias(&self, chances: &[f64], size: usize) -> Vec<usize> {
        let count = chances.len();
        let mut kept: Vec<f64> = chances.iter().map(|p| p * count as f64).collect();
        let (mut queue, over): (Vec<usize>, Vec<usize>) = (0..count).partition(|&i| kept[i] < 1.0);
        let mut donor = queue.len();
        queue.extend(over.into_iter().rev());
        let mut alias: Vec<usize> = (0..count).collect();
        for place in 0..count {
            if place >= donor || donor == count {
                break;
            }
            let (short, giver) = (queue[place], queue[donor]);
            alias[short] = giver;
            kept[giver] += kept[short] - 1.0;
            donor += usize::from(kept[giver] < 1.0);
        }
        let take = |_| {
            let index = self.index_below(count);
            if self.unit() < kept[index] {
                index
            } else {
                alias[index]
            }
        };
        (0..size).map(take).collect()
    }
}

/// The indices by falling chance. Equal chances end up as Williams's heapsort leaves them, and
/// that decides which of them is drawn.
fn falling_order(chances: &[f64]) -> Vec<usize> {
    let sift = |heap: &mut [usize], mut parent: usize| {
        while 2 * parent + 1 < heap.len() {
            let mut child = 2 * parent + 1;
            if child + 1 < heap.len() && chances[heap[child]] > chances[heap[child + 1]] {
                child += 1;
            }
            if chances[heap[parent]] <= chances[heap[child]] {
                break;
            }
            heap.swap(parent, child);
            parent = child;
        }
    };
    let mut order: Vec<usize> = (0..chances.len()).collect();
    for parent in (0..order.len() / 2).rev() {
        sift(&mut order, parent);
    }
    for end in (1..order.len()).rev() {
        order.swap(0, end);
        sift(&mut order[..end], 0);
    }
    order
}
