//! The most likely triangular distribution.
//!
//! The best mode is always one of the values, and the likelihood has a local maximum
//! at many of them, so a general optimiser often stops short. This search tries values as the mode,
//! the most promising first, and finds the best ends for each.

use crate::random::Continuous;

/// The modes that are tried first, as shares of the way through the values. They are closer
/// near the ends, where the best ends change most from one mode to the next.
const STARTS: [f64; 11] = [0.0, 0.01, 0.04, 0.12, 0.3, 0.5, 0.7, 0.88, 0.96, 0.99, 1.0];
/// A mode is not tried if it is this much less likely than the best, with any ends found so far.
const MARGIN: f64 = 2.0;
const MOST_TRIES: usize = 36;

/// One of the different values.
#[derive(Clone, Copy)]
struct Level {
    value: f64,
    count: f64,
    /// The distances to the least and to the greatest value, as shares of the range.
    inset: [f64; 2],
}

/// How far the ends lie below the least value and above the greatest, as shares of the range.
type Overhang = [f64; 2];

/// Takes finite values in rising order, not all equal.
pub(super) fn most_likely(sorted: &[f64]) -> Continuous {
    let (least, most) = (sorted[0], sorted[sorted.len() - 1]);
    let (range, count) = (most - least, sorted.len() as f64);
    let level = |equal: &[f64]| Level {
        value: equal[0],
        count: equal.len() as f64,
        inset: [(equal[0] - least) / range, (most - equal[0]) / range],
    };
    let levels: Vec<_> = sorted.chunk_by(|a, b| a == b).map(level).collect();

    // For each mode, the greatest log likelihood seen, or `None` once it has been tried.
    let mut promise = vec![Some(f64::NEG_INFINITY); levels.len()];
    let mut best = (f64::NEG_INFINITY, 0, [0.0, 1.0]);
    let mut starts = (STARTS.iter()).map(|share| (share * (levels.len() - 1) as f64) as usize);
    for _ in 0..MOST_TRIES {
        let most_promising = || {
            let open = (promise.iter().enumerate()).filter_map(|(at, seen)| Some((at, (*seen)?)));
            let (mode, seen) = open.max_by(|a, b| a.1.total_cmp(&b.1))?;
            (seen > best.0 - MARGIN).then_some(mode)
        };
        let Some(mode) = starts.next().or_else(most_promising) else {
            break;
        };
        let overhang = best_overhang(&levels, count, mode);
        let likelihoods = log_likelihoods(&levels, count, overhang);
        if likelihoods[mode] > best.0 {
            best = (likelihoods[mode], mode, overhang);
        }
        promise[mode] = None;
        for (seen, likelihood) in promise.iter_mut().zip(likelihoods) {
            *seen = seen.map(|seen| seen.max(likelihood));
        }
    }

    // An end must not be rounded on to a value, whose density would then be zero.
    let (_, mode, [below, above]) = best;
    let (mut low, mut high) = (least - below * range, most + above * range);
    if below > 0.0 {
        low = low.min(least.next_down());
    }
    if above > 0.0 {
        high = high.max(most.next_up());
    }
    Continuous::triangular(low, levels[mode].value, high)
}

/// The best ends for a mode. At each end, what the values on that side gain as the end moves out
/// must equal what all lose by the greater width. Newton's method solves that in logarithms.
fn best_overhang(levels: &[Level], count: f64, mode: usize) -> Overhang {
    let sides = [&levels[..mode], &levels[mode + 1..]];
    let mut overhang = sides.map(|side| {
        if side.is_empty() {
            0.0
        } else {
            count.powf(-0.5)
        }
    });
    for _ in 0..100 {
        let mut largest_step: f64 = 0.0;
        for end in (0..2).filter(|&end| !sides[end].is_empty()) {
            let (out, peak) = (overhang[end], levels[mode].inset[end]);
            let (mut gain, mut slope) = (0.0, 0.0);
            for level in sides[end] {
                let nearness = 1.0 / (level.inset[end] + out);
                let term = level.count * (peak - level.inset[end]) * nearness;
                gain += term;
                slope += term * nearness;
            }
            let width = 1.0 + overhang[0] + overhang[1];
            let imbalance = (gain / (peak + out) * width / count).ln();
            let elasticity = out * (slope / gain + 1.0 / (peak + out) - 1.0 / width);
            let step = (imbalance / elasticity).clamp(-1.0, 1.0);
            overhang[end] *= step.exp();
            largest_step = largest_step.max(step.abs());
        }
        if largest_step < 1e-9 {
            break;
        }
    }
    overhang
}

/// The log likelihood with these ends and each level as the mode, up to a constant.
fn log_likelihoods(levels: &[Level], count: f64, overhang: Overhang) -> Vec<f64> {
    let mut totals = vec![-count * (1.0 + overhang[0] + overhang[1]).ln(); levels.len()];
    for (end, out) in overhang.into_iter().enumerate() {
        // The number of the values between this end and the mode, and the sum of their logarithms.
        let (mut passed, mut sum) = (0.0, 0.0);
        for inwards in 0..levels.len() {
            let at = [inwards, levels.len() - 1 - inwards][end];
            let log = (levels[at].inset[end] + out).ln();
            if passed > 0.0 {
                totals[at] += sum - passed * log;
            }
            passed += levels[at].count;
            sum += levels[at].count * log;
        }
    }
    totals
}
