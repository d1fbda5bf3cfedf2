//! A bad parameter panics at the caller's line and names the value.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use procsim::random::{Continuous, Random, numpy, python, r};

thread_local! {
    static PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

#[track_caller]
fn assert_refused<T>(ending: &str, draw: impl FnOnce() -> T) {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            PLACE.set(info.location().map(|place| place.file().to_owned()));
            previous(info);
        }));
    });
    let payload = panic::catch_unwind(AssertUnwindSafe(draw))
        .err()
        .expect("a panic");
    let message = payload.downcast_ref::<String>().expect("a message");
    assert!(message.ends_with(ending), "{message}");
    assert_eq!(PLACE.take().as_deref(), Some(file!()));
}

#[test]
fn by_the_default_generator() {
    let random = Random::with_seed(1);
    let whole = "exponential_mean: the mean must be finite and not negative, but is -1.0";
    assert_refused(whole, || random.exponential_mean(-1.0));
    assert_refused("is 0.0", || random.exponential_rate(0.0));
    assert_refused("is (2.0, 1.0)", || random.uniform(2.0, 1.0));
    assert_refused("is 3..3", || random.range(3..3));
    assert_refused("is 1.5", || random.bernoulli(1.5));
    assert_refused("is NaN", || random.normal(f64::NAN, 1.0));
    assert_refused("is (5.0, 3.0)", || random.triangular(1.0, 5.0, 3.0));
    assert_refused("is 0", || random.erlang_mean(0, 1.0));
    assert_refused("is inf", || random.poisson(f64::INFINITY));
    assert_refused("is 0", || random.choose::<u8>(&[]));
    assert_refused("there are 1", || random.choose_weighted(&[1, 2], &[1.0]));
    assert_refused("is -1.0", || random.choose_weighted(&[1, 2], &[2.0, -1.0]));
    assert_refused("is 0.0", || random.choose_weighted(&[1], &[0.0]));
}

#[test]
fn by_a_distribution_as_a_value() {
    assert_refused("is 0.0", || Continuous::normal(1.0, 0.0));
    assert_refused("is -1.0", || Continuous::gamma(-1.0, 1.0));
    assert_refused("above low, but is 2.0", || Continuous::uniform(2.0, 2.0));
    assert_refused("is (5.0, 3.0)", || Continuous::triangular(1.0, 5.0, 3.0));
    let whole = Continuous::exponential_mean(1.0);
    assert_refused("is 95.0", || whole.quantile(95.0));
    assert_refused("is NaN", || whole.fraction_at_most(f64::NAN));
}

#[test]
fn by_pythons() {
    let random = python::Random::new(1);
    assert_refused("is 0.0", || random.expovariate(0.0));
    assert_refused("is (2, 1)", || random.randint(2, 1));
    assert_refused("is 2..2", || random.randrange(2, 2));
    assert_refused("is (0, 9, -1)", || random.randrange_step(0, 9, -1));
    assert_refused("is (0, 9, 0)", || random.randrange_step(0, 9, 0));
    assert_refused("is 129", || random.getrandbits(129));
    assert_refused("is 3", || random.sample(&[1, 2], 3));
    assert_refused("is 0", || random.choices::<u8>(&[], None, 1));
    assert_refused("is -2.0", || random.gammavariate(-2.0, 1.0));
    assert_refused("is 0", || python::mean([0.0; 0]));
}

#[test]
fn by_numpys() {
    let (rng, legacy) = (numpy::default_rng(1), numpy::RandomState::new(1));
    assert_refused("is -1", || numpy::default_rng(-1));
    assert_refused("is -2", || numpy::SeedSequence::new([1, -2]));
    assert_refused("is 4294967296", || numpy::RandomState::new(1_u64 << 32));
    assert_refused("is -1", || legacy.seed(-1));
    assert_refused("is 4..4", || rng.integers(4, 4));
    assert_refused("is 0..36893488147419103232", || {
        legacy.randint(0, 1_i128 << 65)
    });
    assert_refused("is NaN", || rng.exponential(f64::NAN));
    assert_refused("is (1.0, 1.0)", || legacy.triangular(1.0, 1.0, 1.0));
    assert_refused("is 0.75", || rng.choice_weighted(&[1, 2], &[0.5, 0.25]));
    assert_refused("is -3.0", || rng.poisson(-3.0));
    assert_refused("is 2.0", || legacy.binomial(3, 2.0));
    assert_refused("is 0.0", || rng.geometric(0.0));
    assert_refused("is 0.0", || rng.negative_binomial(2.0, 0.0));
    assert_refused("is 1.25", || legacy.multinomial(3, &[0.5, 0.75, 0.0]));
    assert_refused("is -1.0", || rng.dirichlet(&[2.0, -1.0]));
    assert_refused("is 0.0", || legacy.dirichlet(&[2.0, 0.0]));
    assert_refused("is 95.0", || numpy::quantile(&[1.0], 95.0));
    assert_refused("is 2", || rng.choice_without_replacement(&[1], 2));
}

#[test]
fn by_rs() {
    let random = r::Random::new(1);
    assert_refused("is -2147483648", || r::Random::new(i32::MIN));
    assert_refused("is -1.0", || random.rexp(-1.0));
    assert_refused("is (1.0, 0.0)", || random.runif(1.0, 0.0));
    assert_refused("is -1.0", || random.rgamma(-1.0, 1.0));
    assert_refused("is 0.0", || random.rbeta(1.0, 0.0));
    assert_refused("is 1.5", || random.rgeom(1.5));
    assert_refused("is -2.0", || random.rnbinom_mu(1.0, -2.0));
    assert_refused("is 0", || random.sample_int(0, 1, true, None));
    assert_refused("is NaN", || random.rpois(f64::NAN));
    assert_refused("is 3", || random.sample(&[1, 2], 3, false, None));
    assert_refused("is 2", || {
        random.sample(&[1, 2], 2, false, Some(&[1.0, 0.0]))
    });
}
