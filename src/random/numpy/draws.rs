//! The methods that `Generator` and `RandomState` both have.

/// Adds the common methods to a handle that is a `Source`. It needs `binomial`, `check`, `maths`
/// and `poisson` in scope.
macro_rules! impl_draws {
    ($handle:ident) => {
        impl $handle {
            /// A number from 0 up to, but not including, 1.
            #[inline]
            pub fn random(&self) -> f64 {
                self.unit()
            }

            /// A number between `left` and `right`, which must differ, whose density peaks at `mode`.
            #[inline]
            #[track_caller]
            pub fn triangular(&self, left: f64, mode: f64, right: f64) -> f64 {
                check::interval("triangular: left and mode", left, mode);
                check::interval("triangular: mode and right", mode, right);
                check::that(
                    left < right,
                    "triangular: left and right",
                    "different",
                    (left, right),
                );
                let (width, unit) = (right - left, self.unit());
                if unit <= (mode - left) / width {
                    left + (unit * ((mode - left) * width)).sqrt()
                } else {
                    right - ((1.0 - unit) * ((right - mode) * width)).sqrt()
                }
            }

            /// An exponential time with mean 1.
            #[inline]
            pub fn standard_exponential(&self) -> f64 {
                self.unit_exponential()
            }

            /// An exponential time whose *mean* is `scale`.
            #[inline]
            #[track_caller]
            pub fn exponential(&self, scale: f64) -> f64 {
                check::that(
                    scale >= 0.0,
                    "exponential: the scale",
                    "zero or more",
                    scale,
                );
                scale * self.unit_exponential()
            }

            /// A normal number with mean 0 and standard deviation 1.
            #[inline]
            pub fn standard_normal(&self) -> f64 {
                self.unit_normal()
            }

            /// A normal number with mean `loc` and standard deviation `scale`.
            #[inline]
            #[track_caller]
            pub fn normal(&self, loc: f64, scale: f64) -> f64 {
                check::finite("normal: loc", loc);
                check::non_negative("normal: the scale", scale);
                loc + scale * self.unit_normal()
            }

            /// A number whose *logarithm* is normal with this `mean` and standard deviation `sigma`.
            #[inline]
            #[track_caller]
            pub fn lognormal(&self, mean: f64, sigma: f64) -> f64 {
                check::finite("lognormal: the mean", mean);
                check::non_negative("lognormal: sigma", sigma);
                (mean + sigma * self.unit_normal()).exp()
            }

            /// A gamma number, whose mean is `shape * scale`.
            #[inline]
            #[track_caller]
            pub fn gamma(&self, shape: f64, scale: f64) -> f64 {
                check::non_negative("gamma: the shape", shape);
                check::non_negative("gamma: the scale", scale);
                scale * self.unit_gamma(shape)
            }

            /// A gamma number with scale 1.
            #[inline]
            #[track_caller]
            pub fn standard_gamma(&self, shape: f64) -> f64 {
                check::non_negative("standard_gamma: the shape", shape);
                self.unit_gamma(shape)
            }

            /// A Weibull number with shape `a` and scale 1.
            #[inline]
            #[track_caller]
            pub fn weibull(&self, a: f64) -> f64 {
                check::non_negative("weibull: the shape a", a);
                if a == 0.0 {
                    return 0.0;
                }
                maths::pow(self.unit_exponential(), 1.0 / a)
            }

            /// A Poisson count with mean `lam`.
            #[inline]
            #[track_caller]
            pub fn poisson(&self, lam: f64) -> u64 {
                poisson::draw(self, lam)
            }

            /// The number of failures before `n` successes, each trial with probability `p`.
            #[track_caller]
            pub fn negative_binomial(&self, n: f64, p: f64) -> u64 {
                check::positive("negative_binomial: n", n);
                check::chance("negative_binomial: p", p);
                poisson::draw(self, (1.0 - p) / p * self.unit_gamma(n))
            }

            /// How many of `n` trials have each outcome. As in NumPy, the last outcome takes whatever
            /// probability the others leave.
            #[track_caller]
            pub fn multinomial(&self, n: u64, pvals: &[f64]) -> Vec<u64> {
                binomial::multinomial(self, n, pvals)
            }

            /// One item of `a`, each equally likely.
            #[inline]
            #[track_caller]
            pub fn choice<'a, T>(&self, a: &'a [T]) -> &'a T {
                check::population("choice: the number of items", a.len());
                &a[self.up_to(a.len() as u64 - 1) as usize]
            }

            /// `choice(a, p=p)`: one item of `a`, with probabilities that add up to 1.
            #[inline]
            #[track_caller]
            pub fn choice_weighted<'a, T>(&self, a: &'a [T], p: &[f64]) -> &'a T {
                &a[self.weighted_index(p, a.len())]
            }

            /// Puts `x` in a random order.
            #[inline]
            pub fn shuffle<T>(&self, x: &mut [T]) {
                for last in (1..x.len()).rev() {
                    x.swap(last, self.masked_up_to(last as u64) as usize);
                }
            }

            /// The items of `x` in a random order. NumPy's `permutation(n)` is `permutation(0..n)`.
            pub fn permutation<T>(&self, x: impl IntoIterator<Item = T>) -> Vec<T> {
                let mut items: Vec<T> = x.into_iter().collect();
                self.shuffle(&mut items);
                items
            }
        }
    };
}

pub(super) use impl_draws;
