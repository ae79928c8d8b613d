//! Bernegger's MBBEFD distribution of a loss to a risk of known size.
//!
//! With k = -ln b, the damage ratio that is exceeded with the chance u is
//! ln(1 + slope (1 - u) / u) / k, where slope = (e^k - 1) / (g - 1). Up to u = 1 / g it is 1.

use crate::Result;
use crate::distribution::map;
use crate::error::require;
use crate::math::ln;
use crate::simd::vectorized;
use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

/// The formula has a limit at b = 1, which it meets to twelve digits from here.
const LEAST_DECAY: f64 = 1e-12;
const RUN: usize = 256;

#[derive(Debug, Clone, PartialEq)]
pub struct Mbbefd {
    decay: f64,
    slope: f64,
    g: f64,
    maximum: f64,
}

impl Mbbefd {
    pub fn new(b: f64, g: f64, maximum: f64) -> Result<Self> {
        require(b > 0.0 && g >= 1.0, "an MBBEFD needs b above 0, and g of at least 1")?;
        let decay = -libm::log(b);
        let decay = if decay.abs() < LEAST_DECAY { LEAST_DECAY } else { decay };
        let slope = if g > 1.0 { libm::expm1(decay) / (g - 1.0) } else { 0.0 };
        Ok(Self { decay, slope, g, maximum })
    }

    /// Replaces each chance of exceedance with its loss. `quick` allows single precision, with a
    /// relative error under two millionths. A total loss is exactly the maximum either way.
    pub fn transform(&self, chances: &mut [f64], quick: bool) {
        let Self { decay, slope, g, maximum } = *self;
        let (total, unit) = (g.recip(), maximum / decay);
        if quick && (-3.5..40.0).contains(&decay) && g < 1e12 {
            return self.transform_quickly(chances);
        }
        map(chances, move |chance| {
            let rise = slope * ((1.0 - chance) / chance).min(g - 1.0);
            let sum = (1.0 + rise).max(f64::MIN_POSITIVE);
            // The second term is what the sum lost in rounding.
            let partial = unit * (ln(sum) + (rise - (sum - 1.0)) / sum);
            if chance <= total { maximum } else { partial.min(maximum) }
        });
    }

    fn transform_quickly(&self, chances: &mut [f64]) {
        let (slope, most) = (self.slope as f32, (self.g - 1.0) as f32);
        let (total, unit, maximum) = (self.g.recip(), self.maximum / self.decay, self.maximum);
        vectorized(
            #[inline(always)]
            || {
                let mut values = [0f32; RUN];
                for run in chances.chunks_mut(RUN) {
                    // Short loops keep more of their long chains of steps in flight at once.
                    for (value, &chance) in values.iter_mut().zip(&*run) {
                        let odds = (1.0 - chance) as f32 / chance as f32;
                        *value = slope * if odds < most { odds } else { most };
                    }
                    for value in &mut values[..run.len().next_multiple_of(32)] {
                        *value = ln_1p(*value);
                    }
                    for (chance, &value) in run.iter_mut().zip(&values) {
                        let partial = unit * f64::from(value);
                        let whole = (*chance <= total) | (partial > maximum);
                        *chance = if whole { maximum } else { partial };
                    }
                }
            },
        );
    }
}

/// ln(1 + x), which keeps its digits near 0.
#[inline(always)]
fn ln_1p(x: f32) -> f32 {
    let moved = (1.0 + x).to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits());
    let twos = moved as i32 >> 23;
    let mantissa = f32::from_bits((moved & ((1 << 23) - 1)) + FRAC_1_SQRT_2.to_bits());
    let rest = if twos == 0 { x } else { mantissa - 1.0 };
    let ratio = rest / (2.0 + rest);
    let square = ratio * ratio;
    let series = square.mul_add(2.0 / 7.0, 0.4).mul_add(square, 2.0 / 3.0).mul_add(square, 2.0);
    (twos as f32).mul_add(LN_2, ratio * series)
}

#[cfg(test)]
mod tests {
    use super::Mbbefd;

    #[test]
    fn single_precision_keeps_its_bound() {
        for c in [0.0, 0.1, 1.5, 3.0, 4.0, 4.0735, 5.0, 10.0] {
            let (b, g) = (3.1 - 0.15 * c * (1.0 + c), c * (0.78 + 0.12 * c));
            let law = Mbbefd::new(libm::exp(b), libm::exp(g), 70.0).unwrap();
            let mut exact: Vec<f64> = (1..200_003).map(|k| f64::from(k) / 200_003.0).collect();
            let mut quick = exact.clone();
            law.transform(&mut exact, false);
            law.transform(&mut quick, true);
            let error = exact.iter().zip(&quick).map(|(a, b)| (b / a - 1.0).abs());
            assert!(error.fold(0.0, f64::max) < 2e-6, "c = {c}");
        }
    }
}
