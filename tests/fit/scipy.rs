//! `expected.py` writes the cases.

use std::collections::BTreeMap;

use procsim::fit::Fits;

#[derive(serde::Deserialize)]
struct Case {
    name: String,
    values: Vec<f64>,
    /// For each family: the mean, the log likelihood and the distance.
    expected: BTreeMap<String, [f64; 3]>,
    #[serde(default)]
    p_values: BTreeMap<String, f64>,
}

#[test]
fn every_fit_is_scipys() {
    let cases: Vec<Case> = serde_json::from_str(include_str!("cases.json")).unwrap();
    assert!(cases.iter().any(|case| !case.p_values.is_empty()));
    for case in cases {
        let fits = Fits::new(case.values).unwrap();
        assert_eq!(fits.ranked().len(), 7);
        assert!(fits.ranked().is_sorted_by_key(|fit| fit.bic));
        for fit in fits.ranked() {
            let family = fit.family.to_string();
            let [mean, log_likelihood, distance] = case.expected[&family];
            let agrees = (fit.distribution.mean() / mean - 1.0).abs() < 1e-6
                && (fit.log_likelihood - log_likelihood).abs() < 1e-6
                && (fit.distance - distance).abs() < 1e-6;
            assert!(
                agrees,
                "{}: {fit:?}, not {:?}",
                case.name, case.expected[&family]
            );
            if let Some(p) = case.p_values.get(&family) {
                // Three standard errors of 200 samples, and the least that they can give.
                let margin = 3.0 * (p * (1.0 - p) / 200.0).sqrt() + 0.005;
                assert!((fit.p_value - p).abs() < margin, "{fit:?}, not {p}");
            }
        }
    }
}
