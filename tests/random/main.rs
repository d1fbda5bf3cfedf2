//! The generators, beyond what their recorded cases cover.

mod arithmetic;
mod empirical;
mod handles;
mod native;
mod ports;
mod refusals;
mod seeds;
mod truncated;

const DRAWS: usize = 20_000;

/// Holds the mean and variance of many draws to within five of their standard errors.
#[track_caller]
fn assert_moments(mean: f64, variance: f64, draw: impl FnMut() -> f64) {
    let draws: Vec<f64> = std::iter::repeat_with(draw).take(DRAWS).collect();
    let moment = |power| draws.iter().map(|x| (x - mean).powi(power)).sum::<f64>() / DRAWS as f64;
    let margin = |variance: f64| 5.0 * (variance / DRAWS as f64).sqrt();
    assert!(
        moment(1).abs() <= margin(variance),
        "mean {}, not {mean}",
        mean + moment(1)
    );
    assert!(
        (moment(2) - variance).abs() <= margin(moment(4) - moment(2).powi(2)),
        "variance {}, not {variance}",
        moment(2)
    );
}
