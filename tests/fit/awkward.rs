//! Values that are not a tidy sample get a clear word.

use procsim::fit::{Family, Fits};
use procsim::random::{Continuous, Random};

use crate::{assert_says, draws};

fn families(fits: &Fits) -> Vec<String> {
    let mut names: Vec<_> = fits
        .ranked()
        .iter()
        .map(|fit| fit.family.to_string())
        .collect();
    names.sort();
    names
}

#[test]
fn too_few_equal_or_endless_values_are_refused() {
    for (values, words) in [
        (&[][..], "at least 3, but there are 0"),
        (&[1.0, 2.0], "at least 3, but there are 2"),
        (&[7.5; 40], "all 40 values equal 7.5"),
        (&[0.0, -0.0, 0.0], "use that constant"),
        (&[0.3, 0.1 + 0.2, 0.3], "all 3 values equal 0.3"),
        (
            &[1.0, f64::NAN, 2.0],
            "index 1 must be from -1e100 to 1e100, but is NaN",
        ),
        (&[1.0, 2.0, -1e200], "but is -1e200"),
    ] {
        assert_says(&Fits::new(values.to_vec()).unwrap_err().to_string(), words);
    }
}

#[test]
fn zeros_and_negative_values_rule_out_some_families() {
    let fits = Fits::new([0.0, 0.0, 1.5, 4.25, 9.25]).unwrap();
    assert_eq!(
        families(&fits),
        ["exponential", "normal", "triangular", "uniform"]
    );
    let exponential = fits.get(Family::Exponential).unwrap();
    assert!((exponential.log_likelihood + 5.0 * (1.0 + 3_f64.ln())).abs() < 1e-12);
    assert_says(
        &fits.to_string(),
        "The gamma, lognormal and weibull cannot be fitted because of 2 zeros",
    );
    assert_says(
        &fits.to_string(),
        "With only 5 values the sample is too small",
    );

    let fits = Fits::new([-2.5, 0.0, 1.0, 4.0]).unwrap();
    assert_eq!(families(&fits), ["normal", "triangular", "uniform"]);
    assert_says(
        &fits.to_string(),
        "because of 1 negative value, down to -2.5",
    );
}

#[test]
fn a_few_different_values_are_left_to_the_empirical_distribution() {
    let fits = Fits::new([10.0, 20.0, 20.0, 30.0].repeat(10)).unwrap();
    assert_eq!(fits.recommended(), None);
    assert_says(&fits.to_string(), "only 3 different values");
}

#[test]
fn a_fit_to_times_draws_no_negative_time() {
    let normal = Continuous::normal(10.0, 3.5);
    let even = (0..200).map(|rank| normal.quantile((f64::from(rank) + 0.5) / 200.0));
    let fits = Fits::new(even).unwrap();
    assert_eq!(fits.recommended().unwrap().family, Family::Normal);
    assert_says(&fits.notes().concat(), "with a chance of 0.0021");
    assert_says(&fits.to_string(), ").truncated(0.0..)?");

    // The whole normal would give about 43 negative values.
    let random = procsim::random::Random::with_seed(1);
    let negatives = |fit| (0..20_000).filter(|_| random.sample(fit) < 0.0).count();
    assert_eq!(negatives(fits.recommended().unwrap()), 0);
    let signed = Fits::new([-2.0, -1.0, 0.0, 1.0, 2.0]).unwrap();
    assert!((9_500..10_500).contains(&negatives(signed.get(Family::Normal).unwrap())));
}

#[test]
fn the_step_of_rounded_values_is_found() {
    let values = draws(Continuous::uniform(1.0, 4.0), 80, 1);
    let step = |round: fn(f64) -> f64| {
        Fits::new(values.iter().map(|&x| round(x)))
            .unwrap()
            .rounded_to()
    };
    assert_eq!(step(|x| x), None);
    for (round, expected) in [
        ((|x| (x * 10.0).round() / 10.0) as fn(f64) -> f64, 0.1),
        (|x| (x * 4.0).floor() * 15.0 + 7.5, 15.0),
        // Seconds, written as minutes to three decimals.
        (|x| ((x * 60.0).round() / 0.06).round() / 1000.0, 1.0 / 60.0),
        // The minutes between two dates of a spreadsheet.
        (
            |x| (46e3 * x + (x * 9.0).round() / 1440.0 - 46e3 * x) * 1440.0,
            1.0,
        ),
    ] {
        let found = step(round).unwrap();
        assert!(
            (found / expected - 1.0).abs() < 1e-3,
            "{found}, not {expected}"
        );
    }
}

#[test]
fn values_of_any_size_give_finite_fits() {
    let random = Random::with_seed(1);
    for _ in 0..60 {
        let scale = 10_f64.powi(random.range(-200..=80));
        let offset = *random.choose(&[0.0, 0.0, -1.0, 1e3, 1e11]);
        let (sigma, step) = (
            *random.choose(&[0.1, 1.0, 9.0]),
            *random.choose(&[1e-9, 0.03]),
        );
        let draw = |_| scale * (offset + (random.lognormal(0.0, sigma) / step).round() * step);
        let values: Vec<_> = (0..random.range(5..12)).map(draw).collect();
        let fits = Fits::new(values.clone()).unwrap();
        let ruled_out = values.iter().any(|&x| x <= 0.0);
        assert!(
            fits.ranked().len() >= if ruled_out { 3 } else { 7 },
            "{fits}"
        );
        for fit in fits.ranked() {
            assert!(
                fit.bic.is_finite() && fit.distance <= 1.0 && fit.p_value <= 1.0,
                "{fits}"
            );
        }
        #[cfg(feature = "plots")]
        assert!(!fits.to_html().contains("NaN"), "{values:?}");
    }
}
