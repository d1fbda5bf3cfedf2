//! Finds the step to which values were rounded.

/// How far a value may lie from the grid, in steps. Seconds written as minutes to three decimals
/// are up to 0.06 steps apart from it.
const TOLERANCE: f64 = 0.07;

/// The widest spacing of a grid that holds all the values, which are in rising order.
///
/// Rounding that makes no two values equal is too fine to matter, and is not looked for.
pub(super) fn step(sorted: &[f64]) -> Option<f64> {
    let range = sorted[sorted.len() - 1] - sorted[0];
    // Differences of rounded times can be equal on paper and yet differ in their last bits.
    let noise = |x: f64| (1e-7 * x.abs()).min(1e-4 * range / sorted.len() as f64);
    let mut gaps: Vec<_> = (sorted.windows(2))
        .filter_map(|pair| Some(pair[1] - pair[0]).filter(|&gap| gap > noise(pair[1])))
        .collect();
    if gaps.len() + 1 == sorted.len() {
        return None;
    }
    gaps.sort_unstable_by(f64::total_cmp);
    // A few values would lie near some grid by chance, so they must lie on it.
    let tolerance = if gaps.len() < 20 { 1e-4 } else { TOLERANCE };
    let grid = |parts: u32| {
        // Each gap refines the step before a wider one is measured with it.
        let (mut step, mut length, mut steps) = (gaps[0] / f64::from(parts), 0.0, 0.0);
        for gap in &gaps {
            (length, steps) = (length + gap, steps + (gap / step).round());
            step = length / steps;
        }
        let is_on_grid = |x: &f64| {
            let place = (x - sorted[0]) / step;
            (place - place.round()).abs() <= tolerance
        };
        sorted.iter().all(is_on_grid).then_some(step)
    };
    (1..=20).find_map(grid)
}
