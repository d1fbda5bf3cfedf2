//! What every generator does as a handle.

use procsim::rand::{Rng, RngExt};
use procsim::rand_distr::{Distribution, Exp};
use procsim::random::{Random, numpy, python, r};

use crate::assert_moments;

fn check_handle<H: Rng + Clone>(make: impl Fn() -> H)
where
    for<'a> &'a H: Rng,
{
    let (mut alone, mut shared) = (make(), make());
    let mut clone = shared.clone();
    let by_turns = [
        shared.next_u64(),
        clone.next_u64(),
        (&mut &shared).next_u64(),
    ];
    assert_eq!(by_turns, [(); 3].map(|()| alone.next_u64()));

    let exponential = Exp::new(0.5).unwrap();
    assert_moments(2.0, 4.0, || exponential.sample(&mut &shared));
    assert_moments(0.5, 1.0 / 12.0, || f64::from(shared.random::<f32>()));
}

#[test]
fn clones_and_references_share_one_stream_that_rand_can_use() {
    check_handle(|| Random::with_seed(1));
    check_handle(|| python::Random::new(1));
    check_handle(|| numpy::default_rng(1));
    check_handle(|| numpy::RandomState::new(1));
    check_handle(|| r::Random::new(1));
}

#[test]
fn a_distribution_may_use_the_handle_that_samples_it() {
    struct Both(Random);

    impl Distribution<[u64; 2]> for Both {
        fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> [u64; 2] {
            [rng.next_u64(), self.0.clone().next_u64()]
        }
    }

    let (random, mut alone) = (Random::with_seed(1), Random::with_seed(1));
    assert_eq!(
        random.sample(Both(random.clone())),
        [alone.next_u64(), alone.next_u64()]
    );
}
