//! Marsaglia and Tsang's ziggurats (2000), with NumPy's use of the 64 bits.

use super::stream::NumpyStream;
use super::ziggurat_tables::{EXPONENTIAL, NORMAL, Ziggurat};

impl Ziggurat {
    /// Whether a random height within a layer above the base lies under `density`.
    #[inline]
    fn accepts(&self, stream: &impl NumpyStream, layer: usize, density: f64) -> bool {
        let (top, bottom) = (self.layers[layer - 1].2, self.layers[layer].2);
        (top - bottom) * stream.unit() + bottom < density
    }
}

#[inline]
fn by_inversion(stream: &impl NumpyStream) -> f64 {
    -(-stream.unit()).ln_1p()
}

#[inline]
pub(super) fn exponential(stream: &impl NumpyStream) -> f64 {
    loop {
        let bits = stream.bits64();
        let (layer, steps) = ((bits >> 3) as usize & 0xff, bits >> 11);
        let (inner, width, _) = EXPONENTIAL.layers[layer];
        let x = steps as f64 * width;
        if steps < inner {
            return x;
        }
        if layer == 0 {
            return EXPONENTIAL.edge + by_inversion(stream);
        }
        if EXPONENTIAL.accepts(stream, layer, (-x).exp()) {
            return x;
        }
    }
}

#[inline]
pub(super) fn normal(stream: &impl NumpyStream) -> f64 {
    // Without a branch, which would be mispredicted every other time.
    let signed = |size: f64, sign: u64| f64::from_bits(size.to_bits() | sign << 63);
    loop {
        let bits = stream.bits64();
        let (layer, steps) = (bits as usize & 0xff, (bits >> 9) & ((1 << 52) - 1));
        let (inner, width, _) = NORMAL.layers[layer];
        let x = signed(steps as f64 * width, bits >> 8);
        if steps < inner {
            return x;
        }
        if layer == 0 {
            return signed(normal_tail(stream), steps >> 8);
        }
        if NORMAL.accepts(stream, layer, (-0.5 * x * x).exp()) {
            return x;
        }
    }
}

#[cold]
fn normal_tail(stream: &impl NumpyStream) -> f64 {
    /// NumPy's figure for the reciprocal of the edge.
    const RECIPROCAL: f64 = 0.2736612373297583;
    loop {
        let excess = RECIPROCAL * by_inversion(stream);
        if 2.0 * by_inversion(stream) > excess * excess {
            return NORMAL.edge + excess;
        }
    }
}
