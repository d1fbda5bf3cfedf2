//! What the recorded cases cannot hold. The figures are from Python 3.11, NumPy 2.4 and R 4.2.

use procsim::random::numpy::{SeedSequence, default_rng};
use procsim::random::{python, r};

#[test]
fn a_range_may_fill_its_integer_type() {
    let random = python::Random::new(1);
    assert_eq!(random.randint(i8::MIN, i8::MAX), -60);
    assert_eq!(
        random.randint(0, 1_u128 << 100),
        1197764919810159909144216716497
    );
    assert_eq!(
        random.randrange(i128::MIN, i128::MAX),
        51584416780819633034468256778378178372
    );
}

#[test]
fn single_draws_make_up_numpys_arrays() {
    let rng = default_rng(1);
    assert_eq!([(); 3].map(|()| rng.integers(-100_i8, 100)), [-6, 2, 51]);
    assert_eq!(
        [(); 2].map(|()| rng.exponential(2.0)),
        [0.14681560436254845, 10.750873745216253]
    );
}

#[test]
fn a_generator_and_its_seed_sequence_count_their_children_together() {
    let sequence = SeedSequence::new(5);
    assert_eq!(sequence.spawn(2).len(), 2);
    assert_eq!(
        default_rng(&sequence).spawn(1)[0].random(),
        0.6337294897074003
    );
    assert_eq!(
        default_rng(&sequence.spawn(1)[0]).random(),
        0.7201956883590646
    );
}

#[test]
fn a_child_of_a_long_seed_works_on_another_thread() {
    let child = SeedSequence::new([1, 2, 3, 4, 5]).spawn(2).remove(1);
    let drawn = std::thread::spawn(move || default_rng(child).random());
    assert_eq!(drawn.join().unwrap(), 0.16216633126784186);
}

/// Enough draws to reach the wedge of every layer, and both tails.
#[test]
fn long_runs_of_the_ziggurats_add_up_as_numpys_do() {
    let rng = default_rng(1);
    let total = |draw: &dyn Fn() -> f64| python::fsum(std::iter::repeat_with(draw).take(100_000));
    assert_eq!(total(&|| rng.standard_exponential()), 99599.58267444362);
    assert_eq!(total(&|| rng.standard_normal()), -124.8201647770071);
}

#[test]
fn r_draws_a_few_of_very_many_by_rejecting_repeats() {
    let random = r::Random::new(1);
    let mut items = vec![0_u8; 20_000_000];
    (items[10938496], items[17633233], items[12201266]) = (1, 2, 3);
    assert_eq!(random.sample(&items, 3, false, None), [1, 2, 3]);
    assert_eq!(random.rgamma_scale(2.0, 49.0), 105.6622771184272);
}
