//! Which family is chosen, and when none is.

use procsim::fit::{Family, Fits};
use procsim::random::{Continuous, Random};

use crate::{assert_says, draws};

fn known() -> [(Family, Continuous); 7] {
    [
        (Family::Exponential, Continuous::exponential_mean(20.0)),
        (Family::Gamma, Continuous::gamma(3.0, 7.0)),
        (Family::Lognormal, Continuous::lognormal(2.8, 0.7)),
        (Family::Weibull, Continuous::weibull(1.8, 22.0)),
        (Family::Normal, Continuous::normal(30.0, 5.0)),
        (Family::Uniform, Continuous::uniform(5.0, 35.0)),
        (Family::Triangular, Continuous::triangular(5.0, 12.0, 40.0)),
    ]
}

/// To whole steps, and never to zero, as people write times down.
fn rounded(values: Vec<f64>, step: f64) -> Vec<f64> {
    (values.iter().map(|x| (x / step).round().max(1.0) * step)).collect()
}

#[test]
fn a_large_sample_shows_its_family() {
    for (family, from) in known() {
        let best = Fits::new(draws(from, 1000, 1)).unwrap().recommended();
        assert_eq!(best.map(|fit| fit.family), Some(family));
    }
}

#[test]
fn coarse_rounding_is_not_held_against_the_right_family() {
    for (family, from) in known() {
        let fits = Fits::new(rounded(draws(from, 300, 2), 2.5)).unwrap();
        assert_eq!(fits.rounded_to(), Some(2.5));
        assert!(!fits.get(family).unwrap().is_rejected(), "{fits}");
        assert_says(&fits.to_string(), "rounded to steps of 2.5");
    }
}

#[test]
fn nothing_fits_two_humps_or_a_spike() {
    let hump = |mean, seed| draws(Continuous::normal(mean, 2.0), 100, seed);
    let humps = [hump(10.0, 1), hump(25.0, 2)].concat();
    let spike = [hump(10.0, 1), vec![10.0; 60]].concat();
    let stray = [hump(10.0, 1), vec![1e12]].concat();
    for values in [rounded(humps.clone(), 1.0), humps, spike, stray] {
        let fits = Fits::new(values.clone()).unwrap();
        assert_eq!(fits.recommended(), None, "{fits}");
        assert_says(&fits.to_string(), "Nothing fits");
        assert_says(&fits.to_string(), "The empirical distribution");
        assert!(values.contains(&Random::with_seed(1).sample(fits.empirical())));
    }
}

#[test]
fn a_fit_is_drawn_from_directly() {
    let fits = Fits::new([1.0, 2.0, 9.0]).unwrap();
    let fit = fits.get(Family::Exponential).unwrap();
    let (ours, plain) = (Random::with_seed(1), Random::with_seed(1));
    assert_eq!(ours.sample(fit), plain.exponential_mean(4.0));
}

#[test]
fn the_order_of_the_values_does_not_matter() {
    let values = draws(Continuous::gamma(2.0, 1.0), 20, 1);
    assert_eq!(Fits::new(values.iter().rev().copied()), Fits::new(values));
}

/// Prints the table of docs/fitting.md.
#[test]
#[ignore = "takes minutes, in a release build"]
fn how_often_the_choice_is_right() {
    const TRIALS: u64 = 100;
    let (mut all, mut nothing_fits) = (0, 0);
    for (count, step) in [30, 200, 1000]
        .into_iter()
        .flat_map(|n| [(n, None), (n, Some(1.0))])
    {
        let (mut right, mut rejected, mut none) = ([0; 7], [0; 7], 0);
        for (at, (family, from)) in known().into_iter().enumerate() {
            for trial in 0..TRIALS {
                let values = draws(from, count, all + trial);
                let fits = Fits::new(step.into_iter().fold(values, rounded)).unwrap();
                right[at] += u32::from(fits.ranked()[0].family == family);
                rejected[at] += u32::from(fits.get(family).unwrap().is_rejected());
                none += u64::from(fits.recommended().is_none());
            }
            all += TRIALS;
        }
        nothing_fits += none;
        println!(
            "{count} values, step {step:?}: first {right:?}, rejected {rejected:?}, nothing fits {none}"
        );
    }
    assert!(nothing_fits <= all / 100, "{nothing_fits} of {all}");
}
