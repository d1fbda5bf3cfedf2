//! Exact results against textbook values and those that `expected.py` prints.

mod patience;
mod queues;
mod repair;

#[track_caller]
fn assert_close<const N: usize>(actual: [f64; N], expected: [f64; N]) {
    let close = |(a, e): (&f64, &f64)| (a - e).abs() <= 1e-9 * e.abs() + 1e-13;
    assert!(
        actual.iter().zip(&expected).all(close),
        "{actual:?} is not {expected:?}"
    );
}
