//! Marsaglia and Tsang's ziggurats (2000), with NumPy's use of the 64 bits.

use super::source::Source;
use super::ziggurat_tables::{EXPONENTIAL, NORMAL, Ziggurat};

impl Ziggurat {
    /// Whether a random height within a layer above the base lies under `density`.
    #[inline]
    fn accepts(&self, source: &impl Source, layer: usize, density: f64) -> bool {
        let (top, bottom) = (self.layers[layer - 1].2, self.layers[layer].2);
        (top - bottom) * source.unit() + bottom < density
    }
}

#[inline]
fn by_inversion(source: &impl Source) -> f64 {
    -(-source.unit()).ln_1p()
}

#[inline]
pub(super) fn exponential(source: &impl Source) -> f64 {
    loop {
        let bits = source.bits64();
        let (layer, steps) = ((bits >> 3) as usize & 0xff, bits >> 11);
        let (inner, width, _) = EXPONENTIAL.layers[layer];
        let x = steps as f64 * width;
        if steps < inner {
            return x;
        }
        if layer == 0 {
            return EXPONENTIAL.edge + by_inversion(source);
        }
        if EXPONENTIAL.accepts(source, layer, (-x).exp()) {
            return x;
        }
    }
}

#[inline]
pub(super) fn normal(source: &impl Source) -> f64 {
    // Without a branch, which would be mispredicted every other time.
    let signed = |size: f64, sign: u64| f64::from_bits(size.to_bits() | sign << 63);
    loop {
        let bits = source.bits64();
        let (layer, steps) = (bits as usize & 0xff, (bits >> 9) & ((1 << 52) - 1));
        let (inner, width, _) = NORMAL.layers[layer];
        let x = signed(steps as f64 * width, bits >> 8);
        if steps < inner {
            return x;
        }
        if layer == 0 {
            return signed(normal_tail(source), steps >> 8);
        }
        if NORMAL.accepts(source, layer, (-0.5 * x * x).exp()) {
            return x;
        }
    }
}

#[cold]
fn normal_tail(source: &impl Source) -> f64 {
    /// NumPy's figure for the reciprocal of the edge.
    const RECIPROCAL: f64 = 0.2736612373297583;
    loop {
        let excess = RECIPROCAL * by_inversion(source);
        if 2.0 * by_inversion(source) > excess * excess {
            return NORMAL.edge + excess;
        }
    }
}
