//! Kachitvichyanukul and Schmeiser's algorithm BTPE (1988), for binomial counts with a large mean.

/// Whose departures from the paper to follow.
#[derive(Clone, Copy)]
pub(super) enum Library {
    Numpy,
    R,
}

/// Rejection from a triangle, two parallelograms and two exponential tails, for `p` up to a half.
/// The letters are the paper's.
pub(super) struct Btpe {
    n: i64,
    p: f64,
    q: f64,
    mode: i64,
    variance: f64,
    library: Library,
}

impl Btpe {
    pub(super) fn new(n: u64, p: f64, library: Library) -> Self {
        let (mean, q) = (n as f64 * p, 1.0 - p);
        let (mode, variance) = ((mean + p) as i64, mean * q);
        Self {
            n: n as i64,
            p,
            q,
            mode,
            variance,
            library,
        }
    }

    pub(super) fn draw(&self, unit: impl Fn() -> f64) -> u64 {
        let &Self {
            n,
            p,
            q,
            mode,
            variance,
            ..
        } = self;
        let peak = n as f64 * p + p;
        let p1 = (2.195 * variance.sqrt() - 4.6 * q).floor() + 0.5;
        let middle = mode as f64 + 0.5;
        let (left, right) = (middle - p1, middle + p1);
        let c = 0.134 + 20.5 / (15.3 + mode as f64);
        let decay = |a: f64| a * (1.0 + a / 2.0);
        let left_decay = decay((peak - left) / (peak - left * p));
        let right_decay = decay((right - peak) / (right * q));
        let p2 = p1 * (1.0 + 2.0 * c);
        let p3 = p2 + c / left_decay;
        let p4 = p3 + c / right_decay;
        loop {
            let (u, v) = (unit() * p4, unit());
            let (x, height) = if u <= p1 {
                return (middle - p1 * v + u) as u64;
            } else if u <= p2 {
                let x = left + (u - p1) / c;
                let height = v * c + 1.0 - (mode as f64 - x + 0.5).abs() / p1;
                if height > 1.0 {
                    continue;
                }
                (x, height)
            } else if u <= p3 {
                (left + v.ln() / left_decay, v * (u - p2) * left_decay)
            } else {
                (right - v.ln() / right_decay, v * (u - p3) * right_decay)
            };
            let y = x.floor() as i64;
            if (0..=n).contains(&y) && self.accepts(y, height) {
                return y as u64;
            }
        }
    }

    /// Whether `height` is at most the chance of `y` over that of the mode.
    fn accepts(&self, y: i64, height: f64) -> bool {
        let (k, variance) = ((y - self.mode).abs(), self.variance);
        let gap = k as f64;
        if k <= 20 || gap >= variance / 2.0 - 1.0 {
            return height <= self.ratio(y);
        }
        let margin = (gap / variance) * ((gap * (gap / 3.0 + 0.625) + 1.0 / 6.0) / variance + 0.5);
        // Each library lets the square overflow its integers, which in R takes some 10^8 trials.
        let negated_square = match self.library {
            Library::Numpy => (-k).wrapping_mul(k) as f64,
            Library::R => f64::from((-k).wrapping_mul(k) as i32),
        };
        let estimate = negated_square / (2.0 * variance);
        let log_height = height.ln();
        let rejected = log_height >= estimate - margin
            && (log_height > estimate + margin || log_height > self.log_ratio(y));
        !rejected
    }

    fn ratio(&self, y: i64) -> f64 {
        let odds = self.p / self.q;
        let scaled = odds * (self.n as f64 + 1.0);
        let factor = |i: i64| scaled / i as f64 - odds;
        let above = (self.mode + 1..=y).fold(1.0, |ratio, i| ratio * factor(i));
        (y + 1..=self.mode).fold(above, |ratio, i| ratio / factor(i))
    }

    /// The logarithm of the ratio by Stirling's formula.
    fn log_ratio(&self, y: i64) -> f64 {
        let first_term = match self.library {
            Library::Numpy => 13680.0,
            Library::R => 13860.0,
        };
        let correction = |x: f64| {
            let x2 = x * x;
            (first_term - (462.0 - (132.0 - (99.0 - 140.0 / x2) / x2) / x2) / x2) / x / 166320.0
        };
        let (n, mode, count) = (self.n as f64, self.mode as f64, y as f64);
        let (x1, f1) = (count + 1.0, mode + 1.0);
        let (z, w) = (n + 1.0 - mode, n - count + 1.0);
        (mode + 0.5) * (f1 / x1).ln()
            + ((self.n - self.mode) as f64 + 0.5) * (z / w).ln()
            + (y - self.mode) as f64 * (w * self.p / (x1 * self.q)).ln()
            + correction(f1)
            + correction(z)
            + correction(x1)
            + correction(w)
    }
}
