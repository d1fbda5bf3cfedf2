//! The recorded draws of Python, NumPy and R.

use procsim::random::numpy::{self, Generator, RandomState, SeedSequence};
use procsim::random::{pandas::Adding, python, r};
use serde_json::{Value, json};

#[test]
fn recorded_draws_match() {
    crate::harness::run("random", "PROCSIM_RANDOM_CASES", check);
}

fn check(case: &Value) -> Result<(), String> {
    let seed = &case["seed"];
    match case["family"].as_str() {
        Some("python") => replay(case, &python::Random::new(signed(seed)), on_python),
        Some("numpy") => replay(case, &numpy::default_rng(sequence(case)), on_generator),
        Some("numpy_legacy") => replay(case, &RandomState::new(signed(seed)), on_legacy),
        Some("r") => replay(case, &r::Random::new(signed(seed)), on_r),
        Some("arithmetic") => replay(case, &(), on_floats),
        _ => Err(format!("unknown family {}", case["family"])),
    }
}

/// Makes one call and returns its result, or `None` if there is no such function.
type Call<G> = fn(&G, &str, Arguments<'_>) -> Option<Value>;

fn replay<G>(case: &Value, generator: &G, make: Call<G>) -> Result<(), String> {
    let calls = case["calls"].as_array().ok_or("the case has no calls")?;
    for (index, call) in calls.iter().enumerate() {
        let (name, expected) = (call[0].as_str().unwrap_or_default(), &call[2]);
        let got = make(generator, name, Arguments(&call[1]))
            .ok_or_else(|| format!("unknown function {}", call[0]))?;
        if !same(&got, expected) {
            let (family, seed, arguments) = (&case["family"], &case["seed"], &call[1]);
            return Err(format!(
                "{family}, seed {seed}, call {index}, {name}{arguments}: expected {expected}, got {got}"
            ));
        }
    }
    Ok(())
}

/// Floats are compared by their bits, which tells the two zeros apart.
fn same(got: &Value, expected: &Value) -> bool {
    if got.is_f64() {
        got.as_f64().map(f64::to_bits) == expected.as_f64().map(f64::to_bits)
    } else if let (Some(got), Some(expected)) = (got.as_array(), expected.as_array()) {
        got.len() == expected.len() && got.iter().zip(expected).all(|(a, b)| same(a, b))
    } else {
        got == expected
    }
}

/// An integer that needs more than 64 bits is recorded as text.
fn digits(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

fn signed(value: &Value) -> i128 {
    digits(value).parse().expect("an integer")
}

fn list<T>(value: &Value, read: impl Fn(&Value) -> T) -> Option<Vec<T>> {
    Some(value.as_array()?.iter().map(read).collect())
}

fn sequence(case: &Value) -> SeedSequence {
    let unsigned = |value: &Value| digits(value).parse::<u128>().expect("a seed");
    let root = match list(&case["seed"], unsigned) {
        Some(seeds) => SeedSequence::new(&seeds[..]),
        None => SeedSequence::new(unsigned(&case["seed"])),
    };
    let path = list(&case["spawn"], |child| signed(child) as usize).unwrap_or_default();
    let descend = |parent: SeedSequence, child: usize| parent.spawn(child + 1).remove(child);
    path.into_iter().fold(root, descend)
}

#[derive(Clone, Copy)]
struct Arguments<'a>(&'a Value);

impl Arguments<'_> {
    fn float(self, place: usize) -> f64 {
        self.0[place].as_f64().expect("a number")
    }

    fn integer(self, place: usize) -> i128 {
        signed(&self.0[place])
    }

    fn count(self, place: usize) -> usize {
        self.integer(place).try_into().expect("a count")
    }

    /// A missing value is `null`.
    fn floats(self, place: usize) -> Option<Vec<f64>> {
        list(&self.0[place], |value| value.as_f64().unwrap_or(f64::NAN))
    }

    /// `0..n`, where the first argument is `n` or a list of `n` weights.
    fn items(self) -> Vec<usize> {
        (0..self.0[0].as_array().map_or_else(|| self.count(0), Vec::len)).collect()
    }

    fn shuffled(self, shuffle: impl Fn(&mut [usize])) -> Vec<usize> {
        let mut items = self.items();
        shuffle(&mut items);
        items
    }
}

fn on_python(rng: &python::Random, name: &str, a: Arguments<'_>) -> Option<Value> {
    Some(match name {
        "seed" => json!(rng.seed(a.integer(0))),
        "random" => json!(rng.random()),
        "getrandbits" => json!(rng.getrandbits(a.count(0) as u32).to_string()),
        "randint" => json!(rng.randint(a.integer(0), a.integer(1))),
        "randrange" if a.0[2].is_null() => json!(rng.randrange(a.integer(0), a.integer(1))),
        "randrange" => json!(rng.randrange_step(a.integer(0), a.integer(1), a.integer(2))),
        "choice" => json!(rng.choice(&a.items())),
        "weighted_choice" => json!(rng.choices(&a.items(), a.floats(0).as_deref(), 1)[0]),
        "choices" => json!(rng.choices(&a.items(), a.floats(0).as_deref(), a.count(1))),
        "shuffle" => json!(a.shuffled(|items| rng.shuffle(items))),
        "sample" => json!(rng.sample(&a.items(), a.count(1))),
        "uniform" => json!(rng.uniform(a.float(0), a.float(1))),
        "triangular" => json!(rng.triangular(a.float(0), a.float(1), a.0[2].as_f64())),
        "expovariate" => json!(rng.expovariate(a.float(0))),
        "normalvariate" => json!(rng.normalvariate(a.float(0), a.float(1))),
        "gauss" => json!(rng.gauss(a.float(0), a.float(1))),
        "lognormvariate" => json!(rng.lognormvariate(a.float(0), a.float(1))),
        "gammavariate" => json!(rng.gammavariate(a.float(0), a.float(1))),
        "betavariate" => json!(rng.betavariate(a.float(0), a.float(1))),
        "weibullvariate" => json!(rng.weibullvariate(a.float(0), a.float(1))),
        "paretovariate" => json!(rng.paretovariate(a.float(0))),
        _ => return None,
    })
}

/// The calls that are spelt alike on NumPy's two generators.
macro_rules! on_numpy {
    ($rng:ident, $name:ident, $a:ident) => {
        match $name {
            "random" => json!($rng.random()),
            "uniform" => json!($rng.uniform($a.float(0), $a.float(1))),
            "triangular" => json!($rng.triangular($a.float(0), $a.float(1), $a.float(2))),
            "standard_exponential" => json!($rng.standard_exponential()),
            "exponential" => json!($rng.exponential($a.float(0))),
            "standard_normal" => json!($rng.standard_normal()),
            "normal" => json!($rng.normal($a.float(0), $a.float(1))),
            "lognormal" => json!($rng.lognormal($a.float(0), $a.float(1))),
            "gamma" => json!($rng.gamma($a.float(0), $a.float(1))),
            "standard_gamma" => json!($rng.standard_gamma($a.float(0))),
            "dirichlet" => json!($rng.dirichlet(&$a.floats(0)?)),
            "multinomial" => json!($rng.multinomial($a.integer(0) as u64, &$a.floats(1)?)),
            "negative_binomial" => json!($rng.negative_binomial($a.float(0), $a.float(1))),
            "beta" => json!($rng.beta($a.float(0), $a.float(1))),
            "weibull" => json!($rng.weibull($a.float(0))),
            "pareto" => json!($rng.pareto($a.float(0))),
            "poisson" => json!($rng.poisson($a.float(0))),
            "binomial" => json!($rng.binomial($a.integer(0) as u64, $a.float(1))),
            "geometric" => json!($rng.geometric($a.float(0))),
            "choice" => json!($rng.choice(&$a.items())),
            "weighted_choice" => json!($rng.choice_weighted(&$a.items(), &$a.floats(0)?)),
            "sample" => json!($rng.choice_without_replacement(&$a.items(), $a.count(1))),
            "shuffle" => json!($a.shuffled(|items| $rng.shuffle(items))),
            "permutation" => json!($rng.permutation(0..$a.count(0))),
            _ => return None,
        }
    };
}

fn on_generator(rng: &Generator, name: &str, a: Arguments<'_>) -> Option<Value> {
    Some(match name {
        "integers" => json!(rng.integers(a.integer(0), a.integer(1))),
        "spawn" => json!(rng.spawn(a.count(0)).last()?.random()),
        _ => on_numpy!(rng, name, a),
    })
}

fn on_legacy(rng: &RandomState, name: &str, a: Arguments<'_>) -> Option<Value> {
    Some(match name {
        "seed" => json!(rng.seed(a.integer(0))),
        "randint" => json!(rng.randint(a.integer(0), a.integer(1))),
        _ => on_numpy!(rng, name, a),
    })
}

fn on_r(rng: &r::Random, name: &str, a: Arguments<'_>) -> Option<Value> {
    Some(match name {
        "set.seed" => json!(rng.set_seed(a.integer(0))),
        "runif" => json!(rng.runif(a.float(0), a.float(1))),
        "rexp" => json!(rng.rexp(a.float(0))),
        "rnorm" => json!(rng.rnorm(a.float(0), a.float(1))),
        "rlnorm" => json!(rng.rlnorm(a.float(0), a.float(1))),
        "rgamma" => json!(rng.rgamma(a.float(0), a.float(1))),
        "rpois" => json!(rng.rpois(a.float(0))),
        "rbinom" => json!(rng.rbinom(a.integer(0) as u64, a.float(1))),
        "rbeta" => json!(rng.rbeta(a.float(0), a.float(1))),
        "rgeom" => json!(rng.rgeom(a.float(0))),
        "rnbinom" => json!(rng.rnbinom(a.float(0), a.float(1))),
        "rnbinom_mu" => json!(rng.rnbinom_mu(a.float(0), a.float(1))),
        "sample_int" => json!(rng.sample_int(a.count(0), a.count(1), a.0[2] == true, None)),
        "sum" => json!(r::sum(&a.floats(0)?)),
        "cumsum" => json!(r::cumsum(&a.floats(0)?)),
        "mean" => json!(r::mean(&a.floats(0)?)),
        "rweibull" => json!(rng.rweibull(a.float(0), a.float(1))),
        "sample" => {
            let (size, replace) = (a.count(1), a.0[2] == true);
            json!(rng.sample(&a.items(), size, replace, a.floats(0).as_deref()))
        }
        _ => return None,
    })
}

fn on_floats((): &(), name: &str, a: Arguments<'_>) -> Option<Value> {
    Some(match name {
        "repr" => json!(python::Float(a.float(0)).to_string()),
        "format" => json!(format!("{:9.*}", a.count(1), python::Float(a.float(0)))),
        "round" => json!(python::round(a.float(0), a.integer(1) as i32)),
        "sum" => json!(python::sum(a.floats(0)?)),
        "compensated_sum" => json!(python::compensated_sum(a.floats(0)?)),
        "math.fsum" => json!(python::fsum(a.floats(0)?)),
        "statistics.mean" => json!(python::mean(a.floats(0)?)),
        "np.round" => json!(numpy::round(a.float(0), a.integer(1) as i32)),
        "np.sum" => json!(numpy::sum(&a.floats(0)?)),
        "np.mean" => json!(numpy::mean(&a.floats(0)?)),
        "pow" => json!(python::pow(a.float(0), a.float(1))),
        "np.quantile" => json!(numpy::quantile(&a.floats(0)?, a.float(1))),
        "np.percentile" => json!(numpy::quantile(&a.floats(0)?, a.float(1) / 100.0)),
        "np.median" => json!(numpy::median(&a.floats(0)?)),
        "pd.series" => sum_and_mean(Adding::Series, &a.floats(0)?),
        "pd.rows" => sum_and_mean(Adding::Rows, &a.floats(0)?),
        "pd.groupby" => sum_and_mean(Adding::GroupBy, &a.floats(0)?),
        "pd.sorted_groupby" => sum_and_mean(Adding::SortedGroupBy, &a.floats(0)?),
        "np.std" => json!(numpy::std(&a.floats(0)?, a.count(1))),
        _ => return None,
    })
}

fn sum_and_mean(adding: Adding, values: &[f64]) -> Value {
    json!([adding.sum(values), adding.mean(values)])
}
