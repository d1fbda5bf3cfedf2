//! NumPy's binomial counts, by Kachitvichyanukul and Schmeiser's algorithms BINV and BTPE (1988).

use super::stream::NumpyStream;
use crate::random::btpe::{Btpe, Library};
use crate::random::check;

#[inline]
#[track_caller]
pub(super) fn check(n: u64, p: f64) {
    check::that(i64::try_from(n).is_ok(), "binomial: n", "below 2^63", n);
    check::probability("binomial: p", p);
}

/// The two generators differ in `log_complement`, their way of computing `ln(1 - p)`.
pub(super) fn draw(
    stream: &impl NumpyStream,
    n: u64,
    p: f64,
    log_complement: fn(f64) -> f64,
) -> u64 {
    let rarer = p.min(1.0 - p);
    let count = if rarer * n as f64 <= 30.0 {
        by_inversion(stream, n, rarer, (n as f64 * log_complement(rarer)).exp())
    } else {
        Btpe::new(n, rarer, Library::Numpy).draw(|| stream.unit())
    };
    if p > 0.5 { n - count } else { count }
}

/// Each outcome in turn takes a binomial share of the trials that are left.
#[track_caller]
pub(super) fn multinomial(stream: &impl NumpyStream, n: u64, pvals: &[f64]) -> Vec<u64> {
    check::that(i64::try_from(n).is_ok(), "multinomial: n", "below 2^63", n);
    check::population("multinomial: the number of pvals", pvals.len());
    for &p in pvals {
        check::probability("multinomial: each of pvals", p);
    }
    let others = &pvals[..pvals.len() - 1];
    let total: f64 = others.iter().sum();
    let parameter = "multinomial: the sum of pvals before the last";
    check::that(total <= 1.0 + 1e-12, parameter, "at most 1", total);

    let (mut counts, mut trials, mut rest) = (Vec::with_capacity(pvals.len()), n, 1.0);
    for &p in others {
        let count = match trials == 0 || p == 0.0 {
            true => 0,
            false => draw(stream, trials, (p / rest).min(1.0), |p| (-p).ln_1p()),
        };
        counts.push(count);
        (trials, rest) = (trials - count, rest - p);
    }
    counts.push(trials);
    counts
}

fn by_inversion(stream: &impl NumpyStream, n: u64, p: f64, chance_of_none: f64) -> u64 {
    let (mean, q) = (n as f64 * p, 1.0 - p);
    let limit = n.min((mean + 10.0 * (mean * q + 1.0).sqrt()) as u64);
    loop {
        let (mut left, mut chance) = (stream.unit(), chance_of_none);
        for count in 0..=limit {
            if left <= chance {
                return count;
            }
            left -= chance;
            chance = (n - count) as f64 * p * chance / ((count + 1) as f64 * q);
        }
    }
}
