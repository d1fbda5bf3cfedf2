//! Statistics and random numbers.

use std::hint::black_box;

use criterion::Criterion;
use procsim::prelude::*;
use procsim::random::{numpy, python, r};
use procsim::stats::{Samples, TimeWeighted};

use crate::bench_operation;

pub fn bench(c: &mut Criterion) {
    statistics(c);

    let native = Random::with_seed(1);
    bench_call(c, "random/native/uniform", || native.uniform(0.0, 1.0));
    bench_call(c, "random/native/exponential", || {
        native.exponential_mean(1.0)
    });
    bench_call(c, "random/native/normal", || native.normal(0.0, 1.0));
    let python = python::Random::new(1);
    bench_call(c, "random/python/uniform", || python.random());
    bench_call(c, "random/python/exponential", || python.expovariate(1.0));
    bench_call(c, "random/python/normal", || python.normalvariate(0.0, 1.0));
    bench_call(c, "random/python/integer", || python.randint(1, 6));
    let numpy = numpy::default_rng(1);
    bench_call(c, "random/numpy/uniform", || numpy.random());
    bench_call(c, "random/numpy/exponential", || numpy.exponential(1.0));
    bench_call(c, "random/numpy/normal", || numpy.normal(0.0, 1.0));
    let r = r::Random::new(1);
    bench_call(c, "random/r/uniform", || r.runif(0.0, 1.0));
    bench_call(c, "random/r/exponential", || r.rexp(1.0));
    bench_call(c, "random/r/normal", || r.rnorm(0.0, 1.0));
}

fn bench_call<T>(c: &mut Criterion, name: &str, mut call: impl FnMut() -> T) {
    c.bench_function(name, |bencher| bencher.iter(&mut call));
}

fn statistics(c: &mut Criterion) {
    let random = Random::with_seed(1);
    let values: Vec<f64> = (0..4096).map(|_| random.exponential_mean(1.0)).collect();
    let mut values = values.iter().copied().cycle();
    let mut value = || values.next().expect("a cycle has no end");

    let (mut samples, mut over_time) = (Samples::new(), TimeWeighted::new());
    bench_call(c, "statistics/samples", || {
        black_box(&mut samples).record(value())
    });
    bench_call(c, "statistics/time-weighted", || {
        black_box(&mut over_time).record(value(), 1.0)
    });
    let simulation = Simulation::new();
    let tally = simulation.handle().tally("tally");
    bench_call(c, "statistics/tally", || tally.record(value()));
    bench_operation(
        c,
        "statistics/hold and set a level",
        1,
        |sim| sim.level("level", 0.0),
        async |sim, level| {
            sim.hold(1.0).await;
            level.set(1.0 - level.get());
        },
    );
}
