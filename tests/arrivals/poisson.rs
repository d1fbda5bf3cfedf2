use procsim::prelude::*;
use procsim::rand_distr::Exp1;

use crate::times_from;

const SEED: u64 = 3;

fn poisson(rates: &Schedule<f64>) -> Arrivals {
    Arrivals::poisson(rates.clone(), Random::with_seed(SEED))
}

/// The expected number of arrivals between two times, for rates that change only at whole times.
fn expected(rates: &Schedule<f64>, mut from: f64, to: f64) -> f64 {
    let mut sum = 0.0;
    while from < to {
        let next = (from.floor() + 1.0).min(to);
        sum += (next - from) * rates.value_at(from).unwrap_or(0.0);
        from = next;
    }
    sum
}

/// A process is Poisson exactly if its gaps, measured in expected arrivals, are unit exponentials.
#[test]
fn each_gap_spans_the_expected_arrivals_that_were_drawn_for_it() {
    let day = |scale: f64| Schedule::new([(2.0, scale), (3.0, 0.0), (5.0, 3.0 * scale)]);
    let no_last_spell = Schedule::new([(0.0, 1.0), (4.0, 9.0)]).repeat_every(4.0);
    let schedules = [
        day(1.0),
        day(1.0).repeat_every(6.0),
        day(0.003).repeat_every(6.0),
        no_last_spell,
    ];
    for rates in schedules {
        for start in [-20.5, 0.0, 2.0, 3.5, 7.25, 1000.5] {
            let times = times_from(start, poisson(&rates).limit(100));
            assert_eq!(times.len(), 100);
            let (random, mut last) = (Random::with_seed(SEED), start);
            for time in times {
                let drawn: f64 = random.sample(Exp1);
                let spanned = expected(&rates, last, time);
                assert!(
                    (spanned - drawn).abs() < 1e-8,
                    "{rates:?} from {start}: {last} to {time}"
                );
                assert!(rates.value_at(time) > Some(0.0));
                last = time;
            }
        }
    }
}

#[test]
fn counts_follow_the_rates() {
    let rates = Schedule::new([(0.0, 1.0), (1.0, 0.0), (2.0, 4.0)]).repeat_every(3.0);
    let mut counts = [0.0_f64; 3];
    for time in times_from(0.0, poisson(&rates).until(6000.0)) {
        counts[time as usize % 3] += 1.0;
    }
    for (count, mean) in counts.into_iter().zip([2000.0_f64, 0.0, 8000.0]) {
        assert!((count - mean).abs() <= 4.0 * mean.sqrt(), "{counts:?}");
    }
}

#[test]
fn a_rate_of_zero_for_good_ends_the_arrivals() {
    let never = Schedule::new([(0.0, 0.0), (1.0, 0.0)]);
    assert!(times_from(0.0, poisson(&never)).is_empty());
    assert!(times_from(-5.0, poisson(&never.repeat_every(2.0))).is_empty());

    let morning = Schedule::new([(8.0, 25.0), (12.0, 0.0)]);
    let times = times_from(0.0, poisson(&morning));
    assert!((60..140).contains(&times.len()));
    assert!(times.iter().all(|time| (8.0..12.0).contains(time)));
    assert!(times_from(12.0, poisson(&morning)).is_empty());
}

#[test]
fn a_gap_may_outlast_more_periods_than_could_be_counted() {
    let rates = Schedule::new([(0.0, 2e-100), (1.0, 0.0)]).repeat_every(2.0);
    let drawn: f64 = Random::with_seed(SEED).sample(Exp1);
    let times = times_from(0.0, poisson(&rates).limit(1));
    assert!((times[0] * 1e-100 / drawn - 1.0).abs() < 1e-12);
}

#[test]
#[should_panic(expected = "the rate -2 from time 5 is negative or not finite")]
fn a_bad_rate_is_named() {
    _ = poisson(&Schedule::new([(0.0, 1.0), (5.0, -2.0)]));
}
