//! Random numbers addressed by a counter, so that any thread can draw any of them.

use crate::simd::vectorized;

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The SplitMix64 finaliser.
#[inline(always)]
fn mix(x: u64) -> u64 {
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

#[inline(always)]
fn to_uniform(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (bits >> 12)) - (1.0 - f64::EPSILON / 2.0)
}

#[derive(Debug, Clone, Copy)]
pub struct Stream(u64);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(mix(seed.wrapping_add(GOLDEN)))
    }

    /// An independent stream for each label.
    #[inline(always)]
    pub fn fork(self, label: u64) -> Self {
        Self(mix(!self.bits(label)))
    }

    #[inline(always)]
    pub fn bits(self, counter: u64) -> u64 {
        mix(self.0.wrapping_add(counter.wrapping_mul(GOLDEN)))
    }

    /// A uniform number strictly between 0 and 1.
    #[inline(always)]
    pub fn uniform(self, counter: u64) -> f64 {
        to_uniform(self.bits(counter))
    }

    /// The uniform numbers from the counter `start` on.
    pub fn fill(self, start: u64, out: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                // A running sum spares a 64-bit product, which AVX2 lacks.
                let mut state = self.0.wrapping_add(start.wrapping_mul(GOLDEN));
                for value in out {
                    (*value, state) = (to_uniform(mix(state)), state.wrapping_add(GOLDEN));
                }
            },
        );
    }
}
